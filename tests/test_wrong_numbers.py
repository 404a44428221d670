"""Numbers at the ends of what the laws allow, and what a result says of its own rigour."""

from decimal import Decimal

import mpmath as mp
import pytest
from flint import arb, fmpq
from sympy import Max, Min, Piecewise, Rational, exp, symbols

from symbolic import (
    Criterion,
    Expected,
    InputError,
    Model,
    T,
    evaluate,
    lambdify,
    plot,
    scenario,
    solve,
)
from symbolic.distributions import Gamma
from symbolic.jobs.solving import best_choice
from symbolic.numeric.enclosed.quadrature import from_an_end
from symbolic.numeric.enclosed.stage_delays import after_stages
from symbolic.numeric.reals import Real, Rigour, Rounding
from symbolic.precision import working
from symbolic.read.laws import parse_law

tau = symbols("tau", nonnegative=True)
WEIBULL = "weibull(shape=2.5, scale=1000)"


@pytest.fixture(autouse=True)
def thirty_digits():
    with mp.workdps(30):
        yield


def is_near(found, expected, digits=10):
    return abs(mp.mpf(str(found)) / expected - 1) < 10.0 ** (1 - digits)


def rate_of(cost, length, life):
    model = Model("own", {"lifetime": T}, {"age": tau}, {}, [], Criterion.cost_rate(cost, length))
    return scenario(model, lifetime=life)


def over_logarithm(function, *cuts):
    """The integral of a function of x, between these values of log x."""
    return mp.quad(lambda u: function(mp.exp(u)) * mp.exp(u), cuts)


def aged(life, failure=5, **more):
    costs = {"preventive": 1, "failure": failure}
    return scenario(model="age-replacement", lifetime=life, costs=costs, **more)


def test_a_number_must_state_its_rigour_and_one_estimate_taints_a_result():
    with pytest.raises(TypeError):
        Real(lambda _: arb(1))
    rounded = Rounding(3)
    rounded(Real.exactly(fmpq(1, 3)))
    assert rounded.rigour is Rigour.PROVED
    rounded(Real(lambda _: arb(2), Rigour.ESTIMATED))
    rounded(Real.exactly(fmpq(1)))
    assert rounded.rigour is Rigour.ESTIMATED


@pytest.mark.parametrize(
    ("life", "certified", "said"),
    [
        ("erlang(shape=3, mean=5)", True, ""),
        ("weibull(shape=2, scale=5)", True, ""),
        ("constant(5)", True, ""),
    ],
)
def test_a_row_of_a_table_is_certified_as_its_solution_is(life, certified, said):
    row, whole = best_choice(aged(life), 10), solve(aged(life), 10)
    assert row.certified == whole.certified == certified
    assert said in row.note and row.note == (whole.reason or "")
    assert list(row.as_json()) == ["policy", "replacement_time", "cost_rate"]


def test_a_row_of_a_table_says_that_its_value_is_only_a_limit():
    problem = scenario(
        "expedited-orders",
        lifetime="mixture(0.5: constant(100), 0.5: constant(1000))",
        lead_time="constant(1000)",
        rush_lead_time="constant(200)",
        costs={"downtime": 500},
    )
    row = best_choice(problem, 6)
    assert not row.certified and "limit from above" in row.note


@pytest.mark.parametrize("power", [fmpq(1, 2), fmpq(1, 10**4), fmpq(1, 10**6), fmpq(1, 10**15)])
def test_the_error_of_a_quadrature_covers_a_singular_end(power):
    """The integral of x^(power - 1) up to 1 is 1 / power."""

    def rest(y, side):
        return y ** arb(-side * power) / power

    with working(192):
        near = from_an_end(lambda _, u: (u * (power - 1)).exp(), rest, arb(1), [], 40, False)
        assert near.contains(arb(1 / power))
        assert near.rel_accuracy_bits() > 25 or power < fmpq(1, 10**3)


def test_a_tiny_gamma_shape_with_discounting():
    """The mean of exp(-T) is 2^-shape."""
    case = aged("gamma(shape=0.0001, rate=1)", discount_rate=1)
    worth = mp.mpf(2) ** mp.mpf("-0.0001")
    # 7.2e4 is 5 worth / (1 - worth), to two digits.
    assert evaluate(case, replacement_time="inf", digits=2).cost_rate == Decimal("7.2e4")
    assert is_near(solve(case, 12).cost_rate, 5 * worth / (1 - worth), 12)


SURVIVALS = {
    "weibull(shape=0.0001, scale=1)": lambda x: mp.exp(-(x ** mp.mpf("0.0001"))),
    "weibull(shape=0.05, scale=1)": lambda x: mp.exp(-(x ** mp.mpf("0.05"))),
    "weibull(shape=3, scale=1)": lambda x: mp.exp(-(x**3)),
    "lognormal(mu=0, sigma=12)": lambda x: mp.ncdf(-mp.log(x) / 12),
}


@pytest.mark.parametrize("life", SURVIVALS)
@pytest.mark.parametrize(
    ("rate", "age"), [("1", "1e-30"), ("1", "inf"), ("1e9", "2"), ("1e-20", "2")]
)
def test_discounted_lengths_at_extreme_shapes_rates_and_ages(life, rate, age):
    delta = mp.mpf(rate)
    top = mp.log(min(mp.mpf(age), 60 / delta))
    expected = over_logarithm(
        lambda x: mp.exp(-delta * x) * SURVIVALS[life](x), top - 50, top - 15, top - 5, top - 2, top
    )
    found = evaluate(aged(life, discount_rate=rate), replacement_time=age, digits=10)
    assert is_near(found.cycle_length, expected)


def test_a_falling_failure_rate_has_no_stationary_point_under_discounting():
    found = solve(aged("weibull(shape=0.4, scale=1000)", discount_rate="1e-4"), 8)
    assert found.replacement_time.is_infinite() and not found.stationary_points


def test_a_tiny_discount_rate_changes_no_digit():
    plain, discounted = (solve(aged(WEIBULL, discount_rate=rate), 6) for rate in (0, "1e-30"))
    assert discounted.replacement_time == plain.replacement_time
    assert solve(aged(WEIBULL, discount_rate="1e-100"), 6).cost_rate == plain.cost_rate


@pytest.mark.parametrize(
    ("lead_time", "survival"),
    [
        ("gamma(shape=0.0001, rate=1)", lambda x: mp.gammainc(mp.mpf("1e-4"), x, regularized=True)),
        ("weibull(shape=0.2, scale=1)", lambda x: mp.exp(-(x ** mp.mpf("0.2")))),
    ],
)
def test_a_lead_time_with_an_infinite_density(lead_time, survival):
    """The downtime is the integral of F(t0 + x) P(X > x)."""
    case = scenario("park-sun", lifetime="weibull(shape=2, scale=1000)", lead_time=lead_time)
    with mp.workdps(15):
        expected = over_logarithm(
            lambda x: -mp.expm1(-(((500 + x) / 1000) ** 2)) * survival(x), -40, -9, 0, 3, 7, 12, 21
        )
    assert is_near(
        evaluate(case, order_time=500, replacement_time=500, digits=10).downtime, expected
    )


@pytest.mark.parametrize("constant", ["100", "0.1"])
@pytest.mark.parametrize(("side", "mass"), [(-1, 0), (0, 0), (1, 0.5)])
@pytest.mark.parametrize("rate", [0, "1e-15"])
def test_an_age_beside_a_constant(constant, side, mass, rate):
    life = f"mixture(0.5: constant({constant}), 0.5: weibull(shape=2, scale=1000))"
    age = Rational(constant) + side * Rational(1, 10**30)
    failed = mass - mp.expm1(-((mp.mpf(constant) / 1000) ** 2)) / 2
    found = evaluate(aged(life, discount_rate=rate), replacement_time=age, digits=6)
    assert is_near(found.cost, 1 + 4 * failed, 6)


def test_an_age_beside_the_end_of_a_uniform_law():
    life = "mixture(0.5: uniform(0.1, 0.3), 0.5: weibull(shape=1000, scale=0.01))"
    # Half of the units outlive the age with the chance 1e-30 / 0.2.
    case = rate_of(1, Expected(Piecewise((0, tau > T), (1, True))), life)
    found = evaluate(case, age=Rational(3, 10) - Rational(1, 10**30), digits=6)
    assert found.cost_rate == Decimal("4e29")


def test_a_limit_at_zero_where_most_of_the_mass_is_closer_than_any_step():
    """Failures cost 4 more, and there are none before an age of zero."""
    age = symbols("age", positive=True)
    criterion = Criterion.cost_rate(Expected(Piecewise((5, age > T), (1, True))), 1)
    model = Model("own", {"lifetime": T}, {"age": age}, {}, [], criterion)
    found = solve(scenario(model, lifetime="gamma(shape=0.0001, rate=1)"), 2)
    assert (found.age, found.cost_rate) == (0, 1)


# E T^2 in closed form: scale^2 Gamma(1 + 2 / shape), and half of shape (shape + 1).
@pytest.mark.parametrize(
    ("life", "square"),
    [
        (WEIBULL, lambda: 10**6 * mp.gamma(1.8)),
        ("mixture(0.5: constant(0), 0.5: gamma(shape=0.5, rate=1))", lambda: mp.mpf(3) / 8),
    ],
)
def test_an_optimum_far_beyond_the_life(life, square):
    """Far out the cost is 10^14 + E T^2 - 2 m tau + tau^2."""
    found = solve(rate_of(10**14 + Expected(Max(tau - T, 0) ** 2), tau, life), 20)
    assert is_near(found.age, mp.sqrt(10**14 + square()), 14)


def test_an_optimum_on_the_scale_of_an_exponential():
    """Far beyond the life the slope of the cost is 1 - 1000 exp(-tau / 10^9)."""
    cost = 1 + tau + 10**12 * exp(-tau / 10**9) + Expected(Min(T, tau))
    assert is_near(solve(rate_of(cost, 1, WEIBULL), 10).age, 10**9 * mp.log(1000))


def test_an_optimum_far_in_the_tail():
    """There the condition for an optimum is h(tau) m (c_f - c_p) = c_f."""
    hazard = (10**12 + 1) / (1000 * mp.gamma(mp.mpf("1.4")))
    found = solve(aged(WEIBULL, failure="1.000000000001"), 10)
    assert is_near(found.replacement_time, 1000 * (400 * hazard) ** (mp.mpf(2) / 3))


def test_a_tiny_cost_that_outlasts_the_life():
    """The density has to fall to 1e-300 before waiting stops paying."""
    cost = 1 + tau / 10**300 + Expected(Piecewise((0, tau > T), (1, True)))
    found = solve(rate_of(cost, 1, "weibull(shape=2, scale=1)"), 10)
    root = mp.findroot(lambda t: mp.log(2 * t) - t**2 + 300 * mp.log(10), 26)
    assert is_near(found.stationary_points[-1].age, root)


def test_a_slope_that_only_tends_to_zero_raises_no_doubt():
    assert solve(rate_of(100 + Expected(Max(tau - T, 0)), tau, WEIBULL)).certified


def test_an_optimum_at_a_googol_is_certified_and_one_beyond_reach_is_not():
    """There h(tau) m = 5 / 4."""
    found = solve(aged("weibull(shape=1.001, scale=1000)"), 10)
    shape = mp.mpf("1.001")
    assert found.certified
    assert is_near(
        found.replacement_time, 1000 * (5 / (4 * shape * mp.gamma(1 + 1 / shape))) ** 1000
    )
    assert "beyond" in solve(aged("weibull(shape=1.0000001, scale=1000)"), 3).reason


@pytest.mark.parametrize("model", ["age-replacement", "park-sun-cost-rate"])
def test_the_slope_of_a_cost_rate_is_drawn_with_its_own_sign(model):
    values, slopes = (plot(model, kind).axes[0].lines[0] for kind in ("effectiveness", "slopes"))
    rate, slope = values.get_ydata(), slopes.get_ydata()
    rises = [(rate[i + 1] > rate[i - 1], slope[i] > 0) for i in range(5, 150, 12)]
    assert {*rises} == {(True, True), (False, False)}


def test_lambdify_at_five_thousand_digits():
    length = lambdify(aged("exponential(mean=1)"), "L")
    with mp.workdps(5000):
        age = mp.mpf(1) / 3
        assert abs(length(age) + mp.expm1(-age)) < mp.mpf(10) ** -4998
    with pytest.raises(InputError, match="not negative"):
        length(-1)


@pytest.mark.parametrize("order", [-1, 0, 1])
@pytest.mark.parametrize("delay_order", [-1, 0])
def test_a_gamma_life_after_a_delay_of_stages(order, delay_order):
    """The delay has stages of rates 2 and 5, and the life has shape 7/2 and rate 3."""
    life = Gamma(Rational(7, 2), Rational(3)).enclosures()
    delay = parse_law("hypoexponential(2, 5)").enclosures()

    def tail(t):
        if order < 0:
            return 3 * (3 * t) ** 2.5 * mp.exp(-3 * t) / mp.gamma(3.5)
        survival = mp.gammainc(3.5, 3 * t, regularized=True)
        return (
            survival if order == 0 else mp.gammainc(4.5, 3 * t) / mp.gamma(3.5) / 3 - t * survival
        )

    def weight(x):
        sizes = (10, 10) if delay_order else (5, 2)
        return (sizes[0] * mp.exp(-2 * x) - sizes[1] * mp.exp(-5 * x)) / 3

    with working(120):
        found = after_stages(life, order, fmpq(3, 4), fmpq(1, 2), delay, delay_order)
    expected = mp.quad(lambda x: tail(0.75 + x / 2) * weight(x), [0, 2, 10, 40])
    assert is_near(found.str(25, radius=False), expected, 20)
