"""What carries over from cost effectiveness to the cost rate."""

from sympy import Derivative, Eq, Or, oo

from derivations.park_sun.equations import Fbar, G, gap, k, m_x, on_the_shelf, until_order
from derivations.park_sun.model import C, H, L, S, t0, t1
from derivations.park_sun_cost_rate.model import MODEL, K
from symbolic import Equation, Paper, Theorem

advantage = k * L() - C()

PAPER = Paper(
    "The Park-Sun cycle under the cost-rate criterion",
    MODEL,
    [
        Equation("1", "cost rate", [K(), C() / (m_x + until_order + on_the_shelf)]),
        Equation(
            "2", "slope in t1", [Derivative(K(), t1), advantage * Fbar(t1) * G(gap) / L() ** 2]
        ),
        Equation("3", "its sign is free of t1", [advantage, k * L(t0, t0) - C(t0, t0)]),
        Theorem(
            "theorem-1",
            "t1 is best at t0 or at infinity",
            hypotheses=[L(t0, t0) > 0],
            conclusion=Or(K(t0, t0) <= K(), K(t0, oo) <= K()),
            argument=[
                H() >= 0,
                S() >= 0,
                Eq(L() - L(t0, t0), H()),
                Eq(L(t0, oo) - L(), S()),
                Eq(K() - K(t0, t0), advantage * H() / (L() * L(t0, t0))),
                Eq(K(t0, oo) - K(), advantage * S() / (L() * L(t0, oo))),
            ],
        ),
    ],
)
