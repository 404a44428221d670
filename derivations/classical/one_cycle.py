"""Replace at a fixed age or at an earlier failure, judged by one cycle's cost over its length."""

from sympy import Piecewise, oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T

tau, c_p, c_f = symbols("tau c_p c_f", nonnegative=True)

rate = Piecewise((c_f / T, tau > T), (c_p / tau, True))

K = Quantity("K", (tau,), Expected(rate), "mean cost rate of one cycle", "cost_rate")

MODEL = Model(
    name="one-cycle",
    description=__doc__,
    times={"lifetime": T},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f},
    aliases={"corrective": "failure"},
    quantities=[K],
    criterion=Criterion.cost_rate(K(), 1),
    policies=[Policy("planned", tau, "replace at a fixed age, or at an earlier failure")],
    never=Policy("replace_at_failure", oo, "replace only at a failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"preventive": 1, "failure": 5},
    },
    headline=["K"],
    remarks=why_never,
)
