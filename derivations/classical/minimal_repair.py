"""Replace at fixed intervals, and minimally repair each failure in between."""

from sympy import oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, minimal_repairs

tau, c_p, c_m = symbols("tau c_p c_m", nonnegative=True)

H = Quantity("H", (tau,), Expected(minimal_repairs(T, tau)), "repairs in a cycle", "repairs")
C = Quantity("C", (tau,), c_p + c_m * H(), "cost of a cycle", "cost")
K = Quantity("K", (tau,), C() / tau, "long-run cost rate", "cost_rate")

MODEL = Model(
    name="minimal-repair",
    description=__doc__,
    times={"lifetime": T},
    decisions={"interval": tau},
    costs={"replacement": c_p, "repair": c_m},
    aliases={"preventive": "replacement"},
    quantities=[H, C, K],
    criterion=Criterion.cost_rate(C(), tau),
    policies=[Policy("planned", tau, "replace at fixed intervals")],
    never=Policy("repair_for_ever", oo, "repair every failure, and never replace"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"replacement": 1, "repair": 1},
    },
    headline=["K"],
    remarks=why_never,
)
