"""Replace at a failure, or at the first opportunity after a fixed age, which comes a wait later."""

from sympy import Min, Piecewise, oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, X

tau, c_p, c_f = symbols("tau c_p c_f", nonnegative=True)

C = Quantity(
    "C", (tau,), Expected(Piecewise((c_f, tau + X > T), (c_p, True))), "cost of a cycle", "cost"
)
L = Quantity("L", (tau,), Expected(Min(T, tau + X)), "length of a cycle", "cycle_length")
K = Quantity("K", (tau,), C() / L(), "long-run cost rate", "cost_rate")

MODEL = Model(
    name="opportunistic",
    description=__doc__,
    times={"lifetime": T, "wait": X},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f},
    aliases={"corrective": "failure"},
    quantities=[C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[Policy("planned", tau, "replace at the first opportunity after a fixed age")],
    never=Policy("replace_at_failure", oo, "replace only at a failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "wait": "exponential(mean=200)",
        "costs": {"preventive": 1, "failure": 5},
    },
    headline=["K"],
    remarks=why_never,
)
