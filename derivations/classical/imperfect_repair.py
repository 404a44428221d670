"""Replace at a fixed age or at an earlier major failure, and minimally repair the minor ones."""

from sympy import Min, Piecewise, oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, major_failure, minimal_repairs

tau, c_p, c_f, c_m, p = symbols("tau c_p c_f c_m p", nonnegative=True)

Y = major_failure(T, p)
cost = Piecewise((c_f, tau > Y), (c_p, True)) + c_m * minimal_repairs(Y, tau)

C = Quantity("C", (tau,), Expected(cost), "cost of a cycle", "cost")
L = Quantity("L", (tau,), Expected(Min(Y, tau)), "length of a cycle", "cycle_length")
K = Quantity("K", (tau,), C() / L(), "long-run cost rate", "cost_rate")

MODEL = Model(
    name="imperfect-repair",
    description=__doc__,
    times={"lifetime": T},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f, "repair": c_m, "major_share": p},
    aliases={"corrective": "failure"},
    quantities=[C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[Policy("planned", tau, "replace at a fixed age, or at an earlier major failure")],
    never=Policy("replace_at_failure", oo, "replace only at a major failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"preventive": 1, "failure": 5, "repair": "0.2", "major_share": "0.25"},
    },
    headline=["K"],
    remarks=why_never,
)
