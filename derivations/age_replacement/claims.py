"""The classical formulas, at a discount rate delta."""

from sympy import Derivative, Integral, Symbol, log

from derivations.age_replacement.model import MODEL, C, K, L, c_f, c_p, tau
from symbolic import Equation, Paper, T, paid_at

t = Symbol("t", nonnegative=True)
f, Fbar = T.pdf, T.survival
delta = -log(paid_at(1))
alive = paid_at(tau) * Fbar(tau)

PAPER = Paper(
    "Age replacement with continuous discounting",
    MODEL,
    [
        Equation("1", "cost", [C(), c_f * Integral(paid_at(t) * f(t), (t, 0, tau)) + c_p * alive]),
        Equation("2", "cycle length", [L(), Integral(paid_at(t) * Fbar(t), (t, 0, tau))]),
        Equation(
            "3",
            "the slope is zero where the marginal cost meets the mean cost",
            [
                Derivative(K(), tau),
                alive / L() * ((c_f - c_p) * f(tau) / Fbar(tau) - delta * c_p - K()),
            ],
        ),
    ],
)
