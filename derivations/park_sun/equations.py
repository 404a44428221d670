"""Equations (1) to (21) as they stand in the text checked, each beside the model's own quantity.

An equation with a slip is a function of the limit at fault, and is recorded with both values.
"""

from sympy import Derivative, Expr, Integral, Symbol, oo

from derivations.park_sun.model import (
    C1,
    C2,
    E1,
    E2,
    U1,
    U2,
    A,
    C,
    D,
    E,
    H,
    L,
    S,
    U,
    c_d,
    c_h,
    c_o,
    c_u,
    p1,
    p2,
    t0,
    t1,
    v_s,
    x,
)  # fmt: skip
from symbolic import Equation, T, X

t = Symbol("t", nonnegative=True)
f, F, Fbar, m = T.pdf, T.cdf, T.survival, T.mean
g, G, m_x = X.pdf, X.cdf, X.mean
k = c_u + c_h + v_s
gap, arrival = t1 - t0, t0 + x
h_x = (F(t0 + x) - F(t0)) / Fbar(t0)


def double_integral(
    integrand: Expr, t_range: tuple[Expr, Expr], x_range: tuple[Expr, Expr]
) -> Expr:
    """Integrate integrand g(x) over t in `t_range`, and then over x in `x_range`."""
    return Integral(integrand * g(x), (t, *t_range), (x, *x_range))


def over_lead_time(integrand: Expr) -> Expr:
    """Return the mean over the lead time: the integral of integrand g(x) from 0 to infinity."""
    return Integral(integrand * g(x), (x, 0, oo))


until_arrival = double_integral(Fbar(t), (0, arrival), (0, oo))
on_the_shelf = double_integral(Fbar(t), (arrival, t1), (0, gap))
after_arrival = double_integral(Fbar(t), (arrival, oo), (0, oo))
down = double_integral(F(t), (t0, arrival), (0, oo))
salvaged = Integral(Fbar(arrival) * G(x), (x, gap, oo))
until_order = Integral(Fbar(t), (t, 0, t0))


def cycle_length(start: Expr) -> list[Expr]:
    """State (1), with `start` as the lower limit of t in the fourth of its five cases."""
    five_cases = (
        Integral((t + m_x) * f(t), (t, 0, t0))
        + double_integral(arrival * f(t), (t0, arrival), (0, oo))
        + double_integral(t * f(t), (arrival, t1), (0, gap))
        + double_integral(t1 * f(t), (start, oo), (0, gap))
        + double_integral(arrival * f(t), (arrival, oo), (gap, oo))
    )
    return [L(), five_cases, m_x + until_order + on_the_shelf]


def uptime_cost(start: Expr) -> list[Expr]:
    """State (4), with `start` as the lower limit of t in the uptime after the spare arrives."""
    return [c_u * U(), c_u * (until_arrival + double_integral(Fbar(t), (start, t1), (0, gap)))]


def cost(end: Expr) -> list[Expr]:
    """State (8), with `end` as the upper limit of t in the holding time."""
    holding = double_integral(Fbar(t), (arrival, end), (0, gap))
    running = c_u * (until_arrival + on_the_shelf)
    return [C(), c_o + running + c_d * down + c_h * holding - v_s * salvaged]


def sign_of_slope(start: Expr) -> list[Expr]:
    """State (11), with `start` as the lower limit of t in the term of the holding cost."""
    return [
        A(),
        c_o - v_s * m + c_d * down - c_h * double_integral(Fbar(t), (start, arrival), (0, oo)),
    ]


down_by_case = m_x * Integral(f(t), (t, 0, t0)) + double_integral(
    (arrival - t) * f(t), (t0, arrival), (0, oo)
)
held_by_case = double_integral((t - arrival) * f(t), (arrival, t1), (0, gap)) + double_integral(
    (gap - x) * f(t), (t1, oo), (0, gap)
)
salvaged_by_case = double_integral(Fbar(t), (t1, oo), (0, gap)) + double_integral(
    Fbar(t), (arrival, oo), (gap, oo)
)
salvaged_on_arrival = Integral(Fbar(arrival) * G(x), (x, 0, oo))
mean_h, mean_h_slope = over_lead_time(h_x), over_lead_time(Derivative(h_x, t0))
margin = c_d - c_u - v_s

UP_TO_THEOREM_1 = [
    Equation("1", "cycle length", cycle_length(arrival), corrected=cycle_length(t1)),
    Equation("2", "downtime", [D(), down_by_case, down]),
    Equation(
        "3", "uptime", [U(), m_x + until_order + on_the_shelf - down, until_arrival + on_the_shelf]
    ),
    Equation("4", "uptime cost", uptime_cost(t + x), corrected=uptime_cost(arrival)),
    Equation("5", "downtime cost", [c_d * D(), c_d * down]),
    Equation("6", "holding cost", [c_h * H(), c_h * held_by_case, c_h * on_the_shelf]),
    Equation("7", "salvage value", [v_s * S(), v_s * salvaged_by_case, v_s * salvaged]),
    Equation("8", "cost per cycle", cost(gap), corrected=cost(t1)),
    Equation("9", "cost effectiveness", [E(), U() / C()]),
    Equation("10", "slope in t1", [Derivative(E(), t1), A() * Fbar(t1) * G(gap) / C() ** 2]),
    Equation("11", "the sign of that slope", sign_of_slope(t0), corrected=sign_of_slope(0)),
]

POLICY_1 = [
    Equation("12", "effectiveness of Policy 1", [E1(), E(t0, t0), U1() / C1()]),
    Equation("13", "uptime of Policy 1", [U1(), until_arrival]),
    Equation(
        "14",
        "cost of Policy 1",
        [C1(), c_o + c_u * until_arrival + c_d * down - v_s * salvaged_on_arrival],
    ),
    Equation(
        "15",
        "numerator of the slope of E1",
        [
            p1(),
            Derivative(E1(), t0) * C1() ** 2 / Fbar(t0),
            (1 - mean_h) * C1() - U1() * (margin * mean_h + c_u + v_s),
        ],
    ),
    Equation(
        "16",
        "slope of p1",
        [Derivative(p1(), t0), -mean_h_slope * C1() - U1() * margin * mean_h_slope],
    ),
]

POLICY_2 = [
    Equation("17", "effectiveness of Policy 2", [E2(), E(t0, oo), U2() / C2()]),
    Equation("18", "uptime of Policy 2", [U2(), until_arrival + after_arrival, m]),
    Equation("19", "cost of Policy 2", [C2(), c_o + c_u * m + c_d * down + c_h * after_arrival]),
    Equation(
        "20",
        "numerator of the slope of E2",
        [p2(), Derivative(E2(), t0) * C2() ** 2 / Fbar(t0), -m * ((c_d + c_h) * mean_h - c_h)],
    ),
]

A_BY_EFFECTIVENESS = Equation("21", "A in terms of E", [A(), (1 - k * E()) * C()])
