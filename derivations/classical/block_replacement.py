"""Replace at fixed intervals whatever the age, and at each failure in between."""

from sympy import oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, renewals

tau, c_p, c_f = symbols("tau c_p c_f", nonnegative=True)

N = Quantity("N", (tau,), Expected(renewals(T, tau)), "failures in an interval", "failures")
C = Quantity("C", (tau,), c_p + c_f * N(), "cost of an interval", "cost")
K = Quantity("K", (tau,), C() / tau, "long-run cost rate", "cost_rate")

MODEL = Model(
    name="block-replacement",
    description=__doc__,
    times={"lifetime": T},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f},
    aliases={"corrective": "failure"},
    quantities=[N, C, K],
    criterion=Criterion.cost_rate(C(), tau),
    policies=[Policy("planned", tau, "replace at fixed intervals, and at each failure")],
    never=Policy("replace_at_failure", oo, "replace only at a failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"preventive": 1, "failure": 10},
    },
    headline=["K"],
    remarks=why_never,
)
