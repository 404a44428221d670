"""Inspect at fixed intervals for a defect, which fails an exponential delay after it appears."""

from sympy import Min, Piecewise, ceiling, oo, symbols

from symbolic import Criterion, Expected, Model, Policy, Quantity, T, X

tau, c_p, c_f, c_i = symbols("tau c_p c_f c_i", nonnegative=True)

n = ceiling(T / tau)
fails = n * tau > T + X
cost = Piecewise((c_f + (n - 1) * c_i, fails), (c_p + n * c_i, True))

P = Quantity("P", (tau,), Expected(Piecewise((1, fails), (0, True))), "chance of a failure")
C = Quantity("C", (tau,), Expected(cost), "cost of a cycle", "cost")
L = Quantity("L", (tau,), Expected(Min(T + X, n * tau)), "length of a cycle", "cycle_length")
K = Quantity("K", (tau,), C() / L(), "long-run cost rate", "cost_rate")

MODEL = Model(
    name="delay-time",
    description=__doc__,
    times={"lifetime": T, "delay": X},
    decisions={"interval": tau},
    costs={"preventive": c_p, "failure": c_f, "inspection": c_i},
    aliases={"corrective": "failure"},
    quantities=[P, C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[
        Policy("planned", tau, "inspect at fixed intervals, and replace on finding the defect")
    ],
    never=Policy("replace_at_failure", oo, "never inspect, and replace at a failure"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "delay": "exponential(mean=200)",
        "costs": {"preventive": 1, "failure": 5, "inspection": "0.1"},
    },
    headline=["K"],
)
