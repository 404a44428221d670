"""Models as users write them, against quadrature of their timelines."""

import math

import pytest
import sympy as sp
from scipy import integrate, optimize, stats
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
    paid_at,
    scenario,
    simulate,
    solve,
)

tau, t0, t1 = symbols("tau t0 t1", nonnegative=True)


def own(cost, length, life, delay="constant(0)", criterion=Criterion.cost_rate):
    decisions = {"a": t0, "b": t1} if sp.Tuple(cost, length).has(t1) else {"a": tau}
    C, L = (
        Quantity(name, (*decisions.values(),), Expected(reward), key=name)
        for name, reward in (("C", cost), ("L", length))
    )
    model = Model(
        "own", {"lifetime": T, "lead_time": X}, decisions, {}, [C, L], criterion(C(), L())
    )
    return scenario(model, lifetime=life, lead_time=delay)


def exported(case, name):
    exec(derive(case, name).export("python"), functions := {})
    return functions[name]


def least(function, low, high):
    return optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-7})


def integral(function, low, high):
    return integrate.quad(function, low, high, epsabs=1e-10, epsrel=1e-10, limit=200)[0]


FAILURE_COSTS_TEN = Piecewise((10, tau > T), (1, True))


def test_a_criterion_that_is_negative_without_action():
    """The return on money spent is a profit at a finite age, and a loss at infinity."""
    life = "mixture(0.9: erlang(shape=10, mean=500), 0.1: exponential(mean=5000))"
    found = solve(
        own(
            FAILURE_COSTS_TEN,
            Min(T, tau),
            life,
            criterion=lambda c, u: Criterion.cost_effectiveness(u / 125 - c, c),
        )
    )

    def survival(t):
        return 0.9 * stats.erlang.sf(t, 10, scale=50) + 0.1 * math.exp(-t / 5000)

    best = least(lambda t: 1 - integral(survival, 0, t) / 125 / (10 - 9 * survival(t)), 50, 600)
    assert found.certified and float(found.a) == pytest.approx(best.x, rel=1e-6)
    # Without action the return is (950 / 125 - 10) / 10 = -0.24, as the mean life is 950.
    assert float(found.improvement) == pytest.approx((0.24 - best.fun) / 0.24)


def test_a_cycle_that_grows_with_the_decision():
    """A failure is hidden until the inspection, and each unit of downtime costs."""
    case = own(100 + Max(tau - T, 0), tau, "exponential(mean=1000)")
    best = least(lambda t: (100 + t - 1000 * (1 - math.exp(-t / 1000))) / t, 10, 5000)
    found = solve(case)
    assert found.certified and float(found.a) == pytest.approx(best.x, rel=1e-6)
    assert (found.never.value, float(found.improvement)) == (1, pytest.approx(1 - best.fun))
    never = solve(own(2000 + Max(tau - T, 0), tau, "exponential(mean=1000)"))
    assert (never.a, never.cost_rate) == (math.inf, 1)
    # By hand, (9 + tau^2) / tau is least at 3.
    square = solve(own(9 + tau**2, tau, "exponential(mean=1)"))
    assert (square.a, square.cost_rate, square.never.value) == (3, 6, math.inf)
    with pytest.raises(InputError, match="must grow"):
        solve(own(FAILURE_COSTS_TEN, tau, "exponential(mean=1000)"))


LAWS = {
    "erlang(shape=2, scale=400)": stats.erlang(2, scale=400),
    "erlang(shape=3, scale=400)": stats.erlang(3, scale=400),
    "exponential(mean=200)": stats.expon(scale=200),
    "uniform(low=50, high=300)": stats.uniform(50, 250),
    "weibull(shape=2, scale=500)": stats.weibull_min(2, scale=500),
}
ERLANG, SAME_RATE, EXPONENTIAL, UNIFORM, WEIBULL = LAWS


@pytest.mark.parametrize(
    ("life", "delay"),
    [
        (ERLANG, EXPONENTIAL),
        (ERLANG, SAME_RATE),
        (UNIFORM, ERLANG),
        (ERLANG, UNIFORM),
        (ERLANG, "constant(150)"),
        (WEIBULL, "constant(150)"),
        (WEIBULL, EXPONENTIAL),
    ],
)
def test_formulas_for_a_sum_of_times(life, delay):
    case = own(1 + Piecewise((X, tau > T + X), (0, True)), Min(T + X, tau), life, delay)
    formulas = derive(case, "C,L")
    is_closed = life != WEIBULL

    unit, wait = LAWS[life], LAWS.get(delay)
    for age in (100, 700):
        if wait:
            cost = 1 + integral(lambda x, a=age: x * unit.cdf(a - x) * wait.pdf(x), 0, age)
            idle = integral(lambda x, a=age: unit.cdf(a - x) * wait.cdf(x), 0, age)
        else:
            cost, idle = 1 + 150 * unit.cdf(age - 150), integral(unit.cdf, 0, age - 150)
        assert float(formulas["C"].subs(tau, age).evalf(10)) == pytest.approx(cost, rel=1e-7)
        if is_closed:
            assert exported(case, "C")(age) == pytest.approx(cost, rel=1e-7)
            assert exported(case, "L")(age) == pytest.approx(age - idle, rel=1e-7)


def test_a_sum_of_times_that_would_cancel_in_doubles_is_not_exported():
    with pytest.raises(InputError, match="keeps an integral"):
        exported(own(T, Min(T + X, tau), ERLANG, "erlang(shape=3, scale=401)"), "L")


def test_a_constant_beside_a_law_with_no_closed_form():
    life, args = LAWS[WEIBULL], {"quantities": "D", "order_time": 500}
    downtime = derive(scenario("park-sun", lifetime=WEIBULL, lead_time="constant(100)"), **args)
    assert float(downtime["D"].evalf()) == pytest.approx(integral(life.cdf, 500, 600))
    lead = f"mixture(0.5: constant(100), 0.5: {WEIBULL})"
    chance = derive(scenario("park-sun", lifetime=EXPONENTIAL, lead_time=lead), "r", order_time=9)
    expected = 1 - (math.exp(-0.5) + life.expect(lambda x: math.exp(-x / 200))) / 2
    assert float(chance["r"].evalf()) == pytest.approx(expected)


def test_exported_code_holds_at_huge_times():
    # By then the unit has surely failed, so the cost is 5000 + 2 * 800.
    cost = exported(own(Piecewise((5000 + 2 * T, tau > T), (1000, True)), tau, ERLANG), "C")
    assert [cost(age) for age in (1e12, 1e18, math.inf)] == pytest.approx([6600] * 3, rel=1e-13)


def test_a_peak_beyond_the_life_alone():
    """With a life of exactly 100, this is age replacement of the delay."""
    case = own(
        Piecewise((10, tau > T + X), (1, True)),
        Min(T + X, tau),
        "constant(100)",
        "weibull(shape=4, scale=2000)",
    )
    law = stats.weibull_min(4, loc=100, scale=2000)
    best = least(lambda t: (1 + 9 * law.cdf(t)) / (100 + integral(law.sf, 100, t)), 200, 3000)
    assert float(solve(case, 8).a) == pytest.approx(best.x, rel=1e-6)


@pytest.mark.long
def test_a_sum_of_times_with_an_infinite_density():
    """Gamma laws of one scale add their shapes, so the sum is Erlang."""
    laws = "gamma(shape=0.5, scale=100)", "gamma(shape=2.5, scale=100)"
    found = solve(own(Piecewise((10, tau > T + X), (1, True)), Min(T + X, tau), *laws), 10)
    whole = solve(own(FAILURE_COSTS_TEN, Min(T, tau), "erlang(shape=3, scale=100)"), 10)
    assert (found.a, found.cost_rate) == (whole.a, whole.cost_rate)


def test_a_shape_below_the_limit_is_refused():
    with pytest.raises(InputError, match="below the limit"):
        solve(own(FAILURE_COSTS_TEN, Min(T, tau), "gamma(shape=1e-9, mean=100)"))


def test_the_condition_for_an_optimum_under_discounting():
    end = Min(T, tau)
    case = own(
        FAILURE_COSTS_TEN * paid_at(end),
        end,
        ERLANG,
        criterion=lambda c, _: Criterion.discounted_cost(c, end),
    )
    case = scenario(case, discount_rate="0.001")
    slope, best = derive(case, optimum=True)["slope(tau)"], float(solve(case).a)
    assert slope.subs(tau, best * 0.999) > 0 > slope.subs(tau, best * 1.001)


def test_a_condition_on_a_time_or_a_decision_is_simulated():
    case = own(Piecewise((3, (T < 100) | (tau < 6)), (1, True)), Min(T, tau), EXPONENTIAL)
    found = simulate(case, cycles=20_000, a=50).intervals["C"]
    assert found.low < 3 - 2 * math.exp(-0.5) < found.high


arrival = Min(T, t0) + X
end = Max(arrival, Min(T, t1))
WAITING = 50 * (end - Min(T, end)) + end - arrival


def test_an_optimum_on_a_ridge():
    """No unit fails before 500, so it is replaced just then. The order time is smooth."""
    cost = Piecewise((5000, end > T), (5000, t1 > T), (1000, True)) + WAITING
    case = own(cost, end, "uniform(low=500, high=1500)", "exponential(mean=100)")

    def cost_rate(order_time):
        late = math.exp(-(500 - order_time) / 100)
        failed = integral(lambda u: math.exp(-u / 100) / 1000, 0, 1000)
        shelf = 500 - order_time - 100 * (1 - late)
        return (1000 + late * failed * (4000 + 50 * 100) + shelf) / (500 + 100 * late)

    found, best = solve(case, 10), least(cost_rate, 0, 500)
    assert (found.b, float(found.cost_rate)) == (500, pytest.approx(best.fun, rel=1e-9))
    assert float(found.a) == pytest.approx(best.x, rel=1e-6)


@pytest.mark.parametrize(("late", "is_reached"), [(t1 > 400, True), (t1 >= 400, False)])
def test_an_optimum_at_a_jump_between_the_policies(late, is_reached):
    case = own(
        1000 + Piecewise((9000, late), (0, True)) + WAITING, end, "constant(900)", EXPONENTIAL
    )
    found = solve(case, 10)
    waited = 200 * math.exp(-(400 - float(found.a)) / 200)
    down = 200 * math.exp(-(900 - float(found.a)) / 200)
    rate = (1000 + 50 * down + 200 - float(found.a) + waited) / (400 + waited)
    assert found.b == 400 or found.a == 400
    assert float(found.cost_rate) == pytest.approx(rate, rel=1e-8)
    assert ("jumps" not in found.reason) == is_reached


def test_exported_cases_agree_with_evaluate():
    cost = Piecewise((1000, end < T), (1500, T < 600), (5000, True)) + WAITING
    case = own(cost, end, ERLANG, "constant(100)")
    function = exported(case, "C")
    for a, b in [(0, 0), (50, 100), (50, 150), (50, 400), (500, 600), (550, 620), (700, 900)]:
        assert function(a, b) == pytest.approx(float(evaluate(case, a=a, b=b).C), rel=1e-11)
