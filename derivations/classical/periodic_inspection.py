"""Inspect at fixed intervals until a hidden failure is found, at the least total cost."""

from sympy import ceiling, oo, symbols

from symbolic import Criterion, Expected, Model, Policy, Quantity, T

tau, c_i, c_d = symbols("tau c_i c_d", nonnegative=True)

inspections = ceiling(T / tau)

N = Quantity("N", (tau,), Expected(inspections), "number of inspections", "inspections")
D = Quantity("D", (tau,), Expected(inspections * tau - T), "time down unseen", "downtime")
C = Quantity("C", (tau,), c_i * N() + c_d * D(), "cost until the failure is found", "cost")

MODEL = Model(
    name="periodic-inspection",
    description=__doc__,
    times={"lifetime": T},
    decisions={"interval": tau},
    costs={"inspection": c_i, "downtime": c_d},
    quantities=[N, D, C],
    criterion=Criterion("cost", 1, C(), inverted=True),
    policies=[Policy("planned", tau, "inspect at fixed intervals")],
    never=Policy("never_inspect", oo, "never inspect"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"inspection": 1, "downtime": "0.02"},
    },
    headline=["C"],
)
