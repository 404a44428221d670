"""The split of a cycle into cases, and the integrals over them, which every proof trusts.

Expected values come from the rewards as written, in exact arithmetic, and from SciPy's quadrature.
"""

import math
import random
from itertools import product

import pytest
import sympy as sp
from scipy.integrate import quad
from sympy import Max, Min, Piecewise

from symbolic import InputError, T, X
from symbolic.calculus.region import Region
from symbolic.model.cases import find_cases, integrate_case

a, b, c = sp.symbols("a b c", nonnegative=True)
DOMAIN = Region.ordered([a, b])


def indicator(condition):
    return Piecewise((1, condition), (0, True))


def holding(cases, point):
    return [
        case
        for case in cases
        if all(form.xreplace(point) > 0 for form in case.conditions)
        and all(switch.xreplace(point) for switch in case.switches)
    ]


def random_point(rng):
    """Exact, and so fine-grained that it lies on no boundary."""
    t, x, cost, *decisions = (sp.Rational(rng.randrange(1, 4 * 10**9), 10**9) for _ in range(5))
    return {T: t, X: x, c: cost, a: min(decisions), b: max(decisions)}


def assert_one_right_case(rewards, points):
    cases = find_cases(rewards, DOMAIN)
    assert not any(value.has(Min, Max, Piecewise) for case in cases for value in case.values)
    for point in points:
        found = holding(cases, point)
        assert len(found) == 1, point
        values = [value.xreplace(point) for value in found[0].values]
        assert values == [reward.xreplace(point) for reward in rewards], point


arrival = Min(T, a) + X
REWARDS = {
    "age replacement": [Min(T, a), Piecewise((c, a > T), (1, True))],
    "spare ordering": [Min(T, Max(arrival, b)), Max(arrival - T, 0), Max(Min(T, b) - arrival, 0)],
    "three arguments": [Min(T, 2 * X, b) * Max(T, a, 1)],
    "and, or": [indicator((a < T) & (b >= X)) + T * indicator((c > T + X) | (X > 2))],
    "a choice in a condition": [Piecewise((T**2, Min(T, X) < a), (X, b < T), (c, True))],
    "switches": [Piecewise((Min(T, c), a < c), (X, b - a >= 1), (Max(T, b), True))],
    "a choice among decisions": [Min(a, c) * Max(b, 2) + Min(T, c)],
}


@pytest.mark.parametrize("rewards", REWARDS.values(), ids=REWARDS)
def test_exactly_one_case_holds_and_has_the_rewards_values(rewards):
    rng = random.Random(1)
    assert_one_right_case(rewards, [random_point(rng) for _ in range(100)])


def random_reward(rng, depth):
    if depth == 0:
        first, second = rng.sample([T, X, a, b, c, sp.S.One], 2)
        return first + rng.choice([-1, 0, 0, 2]) * second
    first, second = random_reward(rng, depth - 1), random_reward(rng, depth - 1)
    kind = rng.choice([Min, Max, sp.Lt, sp.Ge])
    if kind in (Min, Max):
        return kind(first, second)
    return Piecewise((first, kind(random_reward(rng, 0), random_reward(rng, 0))), (second, True))


@pytest.mark.parametrize("seed", range(12))
def test_random_rewards_are_split_rightly(seed):
    rng = random.Random(seed)
    assert_one_right_case([random_reward(rng, 2)], [random_point(rng) for _ in range(30)])


def test_cases_outside_the_domain_are_left_out():
    (case,) = find_cases([Min(a, b) + Max(T + b, a)], DOMAIN)
    assert (case.conditions, case.values) == ((), (T + a + b,))


def test_equal_cases_are_joined_only_where_their_union_is_convex():
    # The reward is 0 on three quadrants. Two can be joined, but all three form an L.
    cases = find_cases([indicator((a > T) & (a > X))], DOMAIN)
    assert sorted(case.values for case in cases) == [(0,), (0,), (1,)]


@pytest.mark.parametrize(("first", "second"), [*product([sp.Lt, sp.Le, sp.Gt, sp.Ge], repeat=2)])
def test_switches_keep_their_boundaries(first, second):
    reward = indicator(first(a, c)) + 2 * indicator(second(a, c)) + 4 * indicator(second(a, b))
    cases = find_cases([reward], DOMAIN)
    for numbers in product(map(sp.Integer, range(3)), repeat=3):
        point = dict(zip((a, b, c), numbers, strict=True))
        if point[a] <= point[b]:
            (case,) = holding(cases, point)
            assert case.values == (reward.xreplace(point),)
            indicators = [other.switched.xreplace(point) for other in cases]
            assert indicators == [int(other is case) for other in cases]


@pytest.mark.parametrize(
    ("reward", "message"),
    [
        (Min(T * X, a), "cannot tell the sign"),
        (Min(c * T, a), "cannot tell the sign"),
        (indicator(sp.Eq(T, a)), "must be an inequality"),
        (Piecewise((1, a > T)), "undefined at times"),
    ],
)
def test_a_reward_that_cannot_be_split_is_refused(reward, message):
    with pytest.raises(InputError, match=message):
        find_cases([reward], DOMAIN)


DENSITIES = {T: lambda t: t * sp.exp(-t), X: lambda x: 2 * sp.exp(-2 * x)}


def by_quadrature(expr, point):
    """The value of a result of integrate_case, each integral between the limits that it states."""

    def nested(function, limits, *outer):
        if not limits:
            return function(*outer)
        low, high = limits[-1](*outer)
        return quad(lambda x: nested(function, limits[:-1], x, *outer), low, high)[0]

    def value(integral):
        names = integral.variables
        integrand = integral.function.xreplace(
            {time.pdf(x): density(x) for time, density in DENSITIES.items() for x in names}
        )
        limits = [
            sp.lambdify(names[i + 1 :], [low, high], "math")
            for i, (_, low, high) in enumerate(integral.limits)
        ]
        return sp.Float(nested(sp.lambdify(names, integrand, "math"), limits))

    expr = sp.S(expr).xreplace(point)
    return float(expr.xreplace({part: value(part) for part in expr.atoms(sp.Integral)}))


def mean_by_quadrature(reward, point):
    """The double integral of the reward as written, cut at every corner of those in REWARDS."""
    function = sp.lambdify([T, X], reward.xreplace(point), "math")
    first, second, cost = (float(point[symbol]) for symbol in (a, b, c))
    fixed = [first, second, cost, 1, 2]

    def over_t(x):
        cuts = [*fixed, x, 2 * x, first + x, second - x, cost - x]
        cuts = [cut for cut in cuts if 0 < cut < 50]
        return quad(lambda t: function(t, x) * t * math.exp(-t), 0, 50, points=cuts)[0]

    cuts = [*fixed, second - first, second / 2, first / 2, abs(cost - first)]
    return quad(lambda x: over_t(x) * 2 * math.exp(-2 * x), 0, 20, points=cuts)[0]


@pytest.mark.parametrize(
    "name", ["spare ordering", "and, or", "a choice in a condition", "switches"]
)
@pytest.mark.parametrize(("times", "cost"), [([T, X], "7/5"), ([X, T], "2/5")])
def test_the_cases_integrals_add_up_to_the_mean(name, times, cost):
    reward = sp.Add(*REWARDS[name])
    point = {a: sp.Rational(7, 10), b: sp.Rational(19, 10), c: sp.Rational(cost)}
    total = sum(
        case.switched * integrate_case(case.values[0], case.conditions, times, DOMAIN)
        for case in find_cases([reward], DOMAIN)
    )
    assert by_quadrature(total, point) == pytest.approx(mean_by_quadrature(reward, point), rel=1e-7)


@pytest.mark.parametrize("cost", ["1/2", "1", "3/2", "2", "3"])
def test_the_tightest_of_several_bounds_is_used_once(cost):
    # At costs 1 and 2, two of the bounds are equal.
    point = {a: sp.Integer(1), b: sp.Integer(2), c: sp.Rational(cost)}
    for conditions, low, high in [
        ([T - a, T - c, b - T], max(1, float(point[c])), 2),
        ([T - a, c - T, b - T], 1, min(2, float(point[c]))),
    ]:
        expected = quad(lambda t: t**2 * math.exp(-t), low, max(low, high))[0]
        found = by_quadrature(integrate_case(T, conditions, [T, X], DOMAIN), point)
        assert found == pytest.approx(expected)


def test_a_choice_among_decisions_counts_once_where_they_are_equal():
    cases = find_cases([Min(a, c)], DOMAIN)
    total = sum(integrate_case(case.values[0], case.conditions, [T], DOMAIN) for case in cases)
    assert [total.xreplace({a: sp.Integer(2), c: sp.Integer(n)}) for n in (1, 2, 3)] == [1, 2, 2]
