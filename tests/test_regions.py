"""Linear feasibility and regions, which proofs trust, against SciPy's linear programming."""

from random import Random

import pytest
import sympy as sp
from scipy.optimize import linprog

from symbolic.calculus.feasibility import Unknowns, is_feasible, row
from symbolic.calculus.region import Region, bounds, is_linear, sides_of

a, b, c = sp.symbols("a b c", nonnegative=True)
y = sp.Symbol("y", real=True)
SYMBOLS = (a, b, c, y)


def random_form(random):
    terms = (sp.Rational(random.randint(-3, 3), random.choice([1, 1, 2])) * s for s in SYMBOLS)
    return sp.Add(*(term for term in terms if random.random() < 0.6), random.choice([0, 0, 1, -2]))


def has_room(positive, zero=()):
    """Whether the forms can all be positive, by maximising the least of them."""

    def coefficients(form):
        return [float(form.coeff(s)) for s in SYMBOLS], float(form.subs(dict.fromkeys(SYMBOLS, 0)))

    above, level = ([coefficients(sp.sympify(f)) for f in forms] for forms in (positive, zero))
    found = linprog(
        [0, 0, 0, 0, -1],
        A_ub=[[*(-k for k in slopes), 1] for slopes, _ in above] or None,
        b_ub=[constant for _, constant in above] or None,
        A_eq=[[*slopes, 0] for slopes, _ in level] or None,
        b_eq=[-constant for _, constant in level] or None,
        bounds=[(None, None)] * 4 + [(None, 1)],
    )
    return found.success and -found.fun > 1e-7


def test_feasibility():
    random, answers = Random(1), set()
    for _ in range(300):
        positive = [random_form(random) for _ in range(random.randint(1, 6))]
        zero, unknowns = [random_form(random) for _ in range(random.randint(0, 2))], Unknowns()
        signed = [(form, 1) for form in positive] + [(form, 0) for form in zero]
        answer = is_feasible(frozenset(row(unknowns.coefficients(f), 1, s) for f, s in signed))
        assert answer == has_room(positive, zero), (positive, zero)
        answers.add(answer)
    assert answers == {True, False}


def test_what_a_region_keeps_nonnegative():
    random, answers = Random(2), set()
    for _ in range(300):
        forms, asked = (
            [random_form(random) for _ in range(random.randint(0, 3))],
            random_form(random),
        )
        region = Region().where(*forms)
        assert region.is_empty != has_room([*forms, a, b, c]), forms
        if not region.is_empty:
            answers.add(answer := region.keeps_nonnegative(asked))
            assert answer != has_room([*forms, -asked, a, b, c]), (forms, asked)
    assert answers == {True, False}


def test_a_boundary_alone_is_no_region():
    assert Region.ordered([a, b, a]).is_empty
    assert not Region.ordered([a, b, c]).is_empty
    assert Region.ordered([a, b, c]).keeps_below_zero(a - c)
    assert not Region().keeps_below_zero(sp.S.Zero)


@pytest.mark.parametrize("form", [a * b - a, sp.exp(y) - 1, sp.sqrt(2) * a - b])
def test_what_is_not_linear_is_not_guessed(form):
    assert not is_linear(form)
    assert not Region.ordered([b, a]).keeps_nonnegative(a * b - a)
    assert not Region().keeps_nonnegative(form)


def test_bounds_and_sides():
    assert bounds([2 * a - b, c - a + 1, b - c], a) == ([b / 2], [c + 1], [b - c])
    assert sides_of(2 * a - b - 1) == (b + 1, 2 * a)
