import math
from decimal import Decimal
from random import Random

import mpmath
import pytest
import sympy as sp
import sympy.stats
from scipy import stats

from symbolic import InputError, evaluate, lambdify, scenario
from tests.oracle import COSTS, REFERENCES, agrees, park_sun

LAWS = {
    "erlang(shape=3, scale={s})": lambda s: stats.erlang(3, scale=s),
    "exponential(mean={s})": lambda s: stats.expon(scale=s),
    "gamma(shape=2.5, scale={s})": lambda s: stats.gamma(2.5, scale=s),
    "uniform(low=20, high={s})": lambda s: stats.uniform(20, s - 20),
    "weibull(shape=1.7, scale={s})": lambda s: stats.weibull_min(1.7, scale=s),
    "lognormal(median={s}, sigma=0.4)": lambda s: stats.lognorm(0.4, scale=s),
    "gompertz(shape=0.1, rate=1/{s})": lambda s: stats.gompertz(0.1, scale=s),
}


def assert_matches(case, life, lead, t0, t1):
    found = evaluate(case, digits=10, order_time=t0, replacement_time=t1)
    for key, value in park_sun(life, lead, COSTS, t0, t1).items():
        assert float(found.values[key]) == pytest.approx(value, rel=1e-7, abs=1e-6), key


@pytest.mark.parametrize("seed", range(8))
def test_random_erlang_scenarios_match_the_double_integrals(seed):
    random = Random(seed)
    n, k, scale = random.randint(1, 8), random.randint(1, 5), random.randint(50, 150)
    other = random.choice([scale, 20])
    t0 = random.choice([0, random.randint(1, 500)])
    t1 = random.choice([t0, t0 + random.randint(1, 500), math.inf])
    laws = {
        "lifetime": f"erlang(shape={n}, scale={scale})",
        "lead_time": f"erlang(shape={k}, scale={other})",
    }
    assert_matches(
        scenario("park-sun", **laws),
        stats.erlang(n, scale=scale),
        stats.erlang(k, scale=other),
        t0,
        t1,
    )


@pytest.mark.parametrize("index", range(len(LAWS)))
def test_each_family_as_lifetime_and_as_lead_time(index):
    life, lead = list(LAWS)[index], list(LAWS)[(index + 3) % len(LAWS)]
    case = scenario("park-sun", lifetime=life.format(s=500), lead_time=lead.format(s=90))
    assert_matches(case, LAWS[life](500), LAWS[lead](90), 200, 290)


@pytest.mark.parametrize("life", ["erlang(shape=3, scale={s})", "weibull(shape=1.7, scale={s})"])
@pytest.mark.parametrize("lead", [0, 90, 150])
def test_constant_lead_times(life, lead):
    case = scenario("park-sun", lifetime=life.format(s=400), lead_time=f"constant({lead})")
    assert_matches(case, LAWS[life](400), lead, 200, 290)


def test_a_constant_life():
    # By hand: the spare comes at 400 + X, so the downtime and the holding time are the means of
    # max(X - 100, 0) and max(100 - X, 0). An order at the failure waits the mean lead time.
    case = scenario("park-sun", lifetime="constant(500)", lead_time="uniform(0, 200)")
    found = evaluate(case, order_time=400, replacement_time="inf")
    assert (found.uptime, found.downtime, found.holding_time) == (500, 25, 25)
    late = evaluate(case, order_time=600, replacement_time=600)
    assert (late.downtime, late.p1) == (100, None)
    assert "divides by zero" in late.undefined["p1"]


def test_stages_in_series_are_a_sum_of_exponentials():
    """Rates 1 and 2 in series have the law of the larger of two exponentials of rate 1."""
    case = scenario("park-sun", lifetime="hypoexponential(0.001, 0.002)")
    assert_matches(case, stats.exponweib(2, 1, scale=1000), stats.erlang(2, scale=50), 400, 700)


# By hand, r(inf) = 1 - E exp(-h X) for the final failure rate h, which is 0.003, infinite and 0.
# For the example's lead time, E exp(-0.003 X) = (20/23)^2.
@pytest.mark.parametrize(
    ("life", "r"),
    [
        ("erlang(shape=3, rate=0.003)", 1 - Decimal(400) / 529),
        ("weibull(shape=2, scale=1000)", 1),
        ("lognormal(mu=7, sigma=0.5)", 0),
    ],
)
def test_limits_at_an_infinite_order_time(life, r):
    found = evaluate(
        scenario("park-sun", lifetime=life, costs={"salvage": 0}),
        digits=20,
        order_time="inf",
        replacement_time="inf",
    )
    assert (found.downtime, found.holding_time) == (100, 0)
    assert agrees(found.p2, -found.uptime * (100 * r - 20), 19)


def test_lambdified_functions_follow_mpmath_s_precision():
    expected = REFERENCES[0]
    with mpmath.workdps(60):
        assert (
            abs(
                lambdify("park-sun", "U")(400, 700) / mpmath.mpf(expected["evaluate"]["uptime"]) - 1
            )
            < 1e-59
        )
        root = mpmath.findroot(lambdify("park-sun", "p1"), (500, 600), solver="anderson")
        assert abs(root - mpmath.mpf(expected["solve"]["order_time"])) < 1e-50


@pytest.mark.parametrize(
    ("foreign", "text"),
    [
        *((make(500), text.format(s=500)) for text, make in LAWS.items()),
        (stats.lognorm(0.4, scale=math.exp(4.5)), "lognormal(mu=4.5, sigma=0.4)"),
        (sympy.stats.Erlang("a", 3, sp.Rational(3, 1000)), "erlang(shape=3, rate=0.003)"),
        (sympy.stats.Exponential("a", 0.25), "exponential(mean=4)"),
        (sympy.stats.Weibull("a", 1000, 2.5), "weibull(shape=2.5, scale=1000)"),
        (sympy.stats.LogNormal("a", 4.5, 0.4), "lognormal(mu=4.5, sigma=0.4)"),
        (sympy.stats.Uniform("a", 1, 3), "uniform(1, 3)"),
        (sympy.stats.Gompertz("a", 0.07, 0.004), "gompertz(shape=0.004, rate=0.07)"),
    ],
)
def test_laws_from_scipy_and_sympy(foreign, text):
    assert scenario(lifetime=foreign).laws == scenario(lifetime=text).laws


@pytest.mark.parametrize("law", [stats.cauchy(), stats.expon(loc=-1), {"mean": 3}])
def test_other_foreign_laws_are_refused(law):
    with pytest.raises(InputError, match="lifetime"):
        scenario(lifetime=law)
