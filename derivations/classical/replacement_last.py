"""Replace at a failure, or else at the later of a fixed age and the end of a job."""

from sympy import Max, Min, Piecewise, oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, X

tau, c_p, c_f, c_r = symbols("tau c_p c_f c_r", nonnegative=True)

planned = Max(X, tau)
cost = Piecewise((c_f, planned > T), (c_r, tau <= X), (c_p, True))

C = Quantity("C", (tau,), Expected(cost), "cost of a cycle", "cost")
L = Quantity("L", (tau,), Expected(Min(T, planned)), "length of a cycle", "cycle_length")
K = Quantity("K", (tau,), C() / L(), "long-run cost rate", "cost_rate")

MODEL = Model(
    name="replacement-last",
    description=__doc__,
    times={"lifetime": T, "working_time": X},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f, "random": c_r},
    aliases={"corrective": "failure"},
    quantities=[C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[
        Policy("planned", tau, "replace once a fixed age and the end of a job are both past")
    ],
    never=Policy("replace_at_failure", oo, "replace only at a failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "working_time": "erlang(shape=2, mean=300)",
        "costs": {"preventive": 1, "failure": 5, "random": "0.8"},
    },
    headline=["K"],
    remarks=why_never,
)
