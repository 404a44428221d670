"""Minimally repair the first N - 1 failures, and replace at the N-th."""

from sympy import Symbol, oo, symbols

from derivations.classical.remarks import why_never
from symbolic import Criterion, Expected, Model, Policy, Quantity, T, nth_failure

N = Symbol("N", integer=True, positive=True)
c_p, c_m = symbols("c_p c_m", nonnegative=True)

C = Quantity("C", (N,), c_p + (N - 1) * c_m, "cost of a cycle", "cost")
L = Quantity("L", (N,), Expected(nth_failure(T, N)), "length of a cycle", "cycle_length")
K = Quantity("K", (N,), C() / L(), "long-run cost rate", "cost_rate")

MODEL = Model(
    name="nth-failure",
    description=__doc__,
    times={"lifetime": T},
    decisions={"failures": N},
    # It replaces a failed unit, so `compare` must not lend it the preventive cost.
    costs={"replacement": c_p, "repair": c_m},
    quantities=[C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[Policy("planned", N, "replace at a fixed number of failures")],
    never=Policy("repair_for_ever", oo, "repair every failure, and never replace"),
    example={
        "lifetime": "weibull(shape=2.5, scale=1000)",
        "costs": {"replacement": 9, "repair": 1},
    },
    headline=["K"],
    remarks=why_never,
)
