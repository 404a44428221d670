"""Users' models whose rewards jump: strict and weak conditions, and laws with a point mass."""

import math
from itertools import product
from operator import ge, gt, le, lt

import pytest
from sympy import Max, Min, Piecewise, symbols

from symbolic import (
    Criterion,
    Expected,
    InputError,
    Model,
    Quantity,
    T,
    X,
    derive,
    evaluate,
    scenario,
    solve,
)

tau, t0, t1 = symbols("tau t0 t1", nonnegative=True)


def aged(cost, life="exponential(mean=100)"):
    C = Quantity("C", (tau,), Expected(cost), key="cost")
    L = Quantity("L", (tau,), Expected(Min(T, tau)))
    model = Model("aged", {"lifetime": T}, {"age": tau}, {}, [C, L], Criterion.cost_rate(C(), L()))
    return scenario(model, lifetime=life)


def cheap_if(condition):
    return Piecewise((1, condition), (3, True))


@pytest.mark.parametrize("compare", [lt, le, gt, ge])
@pytest.mark.parametrize(
    ("left", "life"),
    [(tau, "exponential(mean=100)"), (tau, "weibull(shape=2, scale=9)"), (T, "constant(200)")],
)
def test_a_boundary_goes_as_written(compare, left, life):
    case, exported = aged(cheap_if(compare(left, 200 if left == tau else tau)), life), {}
    expected = 1 if compare(0, 0) else 3
    assert evaluate(case, age=200).cost == expected
    exec(derive(case, "C").export("python"), exported)
    assert exported["C"](200) == expected


# Each length is the integral of the survival function from 0 to 200, in closed form.
@pytest.mark.parametrize(
    ("life", "length"),
    [
        ("exponential(mean=100)", 100 * (1 - math.exp(-2))),
        ("weibull(shape=2, scale=100)", 50 * math.sqrt(math.pi) * math.erf(2)),
    ],
)
def test_a_best_value_that_is_only_approached_is_not_certified(life, length):
    reached, approached = (solve(aged(cheap_if(c(tau, 200)), life)) for c in (le, lt))
    for found in (reached, approached):
        assert (found.age, float(found.cost_rate)) == (200, pytest.approx(1 / length, rel=1e-13))
    assert reached.certified
    assert not approached.certified and "limit from below" in approached.reason


def test_optima_at_and_between_jumps():
    # By hand: the cost rate is (2^2 + 1) / 2 just above the jump at 2, and 1/10 from 20 to 30.
    assert solve(aged(cheap_if((tau >= 200) & (tau <= 200)))).age == 200
    falling = solve(aged(Min(tau, 90) ** 2 * cheap_if(tau > 2) + 1, "constant(50)"))
    assert (falling.age, falling.cost_rate) == (2, 2.5) and "from above" in falling.reason
    flat = solve(aged(cheap_if((tau > 20) & (tau < 30)), "constant(10)"))
    assert 20 < flat.age < 30 and flat.certified and float(flat.cost_rate) == 0.1
    assert "limit from below" in solve(aged(cheap_if(tau < T), "constant(7)")).reason


REWARDS = [
    lambda: cheap_if(t1 > t0) * T,
    lambda: cheap_if(t0 + X <= T) + cheap_if(t0 + X >= t1) * X,
    lambda: cheap_if(Max(T, t1) < 2 + t0) + cheap_if(t0 <= X),
    lambda: cheap_if(Min(T, t0) + X < T) * cheap_if(t1 < X),
    lambda: cheap_if((t1 < T) | (t0 + T >= X)),
]


@pytest.mark.parametrize("reward", REWARDS)
@pytest.mark.parametrize(("lives", "leads"), [([2], [1]), ([1, 2], [1]), ([1, 3], [0, 2])])
def test_point_masses_give_the_enumerated_mean_or_a_refusal(reward, lives, leads):
    def law(points):
        parts = ", ".join(f"1/{len(points)}: constant({point})" for point in points)
        return f"mixture({parts})" if points[1:] else f"constant({points[0]})"

    C = Quantity("C", (t0, t1), Expected(reward()), key="cost")
    criterion = Criterion.cost_rate(C(), T.mean)
    model = Model("m", {"lifetime": T, "lead_time": X}, {"a": t0, "b": t1}, {}, [C], criterion)
    case = scenario(model, lifetime=law(lives), lead_time=law(leads))
    if lives[1:] and reward in REWARDS[3:]:
        with pytest.raises(InputError, match="can be an equality"):
            evaluate(case, a=1, b=2)
        return
    exec(derive(case, "C").export("python"), exported := {})
    for a, b in [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (1, 3), (2, 2), (2, 3)]:
        values = [reward().subs({T: t, X: x, t0: a, t1: b}) for t, x in product(lives, leads)]
        mean = float(sum(values) / len(values))
        assert evaluate(case, a=a, b=b).cost == mean == exported["C"](a, b), (a, b)


def test_a_piecewise_needs_a_value_in_every_case():
    with pytest.raises(InputError, match="end its Piecewise"):
        solve(aged(Piecewise((1, tau > T))))
