"""How the rush order changes the integrals of Park and Sun."""

from sympy import Derivative

from derivations.expedited_orders.model import MODEL, C, D, H, K, L, P, U, Y
from derivations.park_sun import equations as regular
from derivations.park_sun.equations import F, Fbar, G, gap, k, m_x, on_the_shelf
from derivations.park_sun.model import t0, t1
from symbolic import Equation, Paper

saved = (m_x - Y.mean) * F(t0)

PAPER = Paper(
    "Expedited orders",
    MODEL,
    [
        Equation("1", "chance of a rush order", [P(), F(t0)]),
        Equation("2", "uptime is unchanged", [U(), regular.until_arrival + on_the_shelf]),
        Equation("3", "holding time is unchanged", [H(), on_the_shelf]),
        Equation("4", "downtime", [D(), regular.down - saved]),
        Equation("5", "cycle length", [L(), m_x + regular.until_order + on_the_shelf - saved]),
        Equation(
            "6",
            "slope in t1",
            [Derivative(K(), t1), (k * L() - C()) * Fbar(t1) * G(gap) / L() ** 2],
        ),
        Equation("7", "its sign is free of t1", [k * L() - C(), k * L(t0, t0) - C(t0, t0)]),
    ],
)
