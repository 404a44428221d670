"""Laws as users have them: their names, their data, their tables, and the advice that they get."""

import math
import pickle
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

from symbolic import InputError, batch, derive, evaluate, scenario, solve
from symbolic.errors import InputWarning
from symbolic.read.laws import parse_law
from tests.runners import LANGUAGES, spreadsheet


def aged(life, **settings):
    return scenario("age-replacement", lifetime=life, **settings)


def cost_rate(survival, age, corners=()):
    """Of age replacement at the costs 1 and 5."""
    points = [corner for corner in corners if corner < age] or None
    return (5 - 4 * survival(age)) / integrate.quad(survival, 0, age, points=points)[0]


def with_moments(family, mean, sd, bracket):
    shape = optimize.brentq(lambda s: family(s).std() / family(s).mean() - sd / mean, *bracket)
    return family(shape, scale=mean / family(shape).mean())


def bathtub(t):
    return math.exp(-((t / 9000) ** 0.5) - (t / 800) ** 4)


SURVIVALS = {
    "Weibull(β=2.5, η=1000)": stats.weibull_min(2.5, scale=1000).sf,
    "weibull(beta=2, eta=700, gamma=100)": stats.weibull_min(2, 100, 700).sf,
    "weibull(shape=2.5, rate=0.001)": stats.weibull_min(2.5, scale=1000).sf,
    "weibull(shape=2, mean=500)": stats.weibull_min(2, scale=1000 / math.sqrt(math.pi)).sf,
    "weibull(mean=1000, sd=400)": with_moments(stats.weibull_min, 1000, 400, (1, 9)).sf,
    "gamma(mean=1000, sd=400)": with_moments(stats.gamma, 1000, 400, (1, 20)).sf,
    "lognormal(mean=1000, sd=400)": with_moments(stats.lognorm, 1000, 400, (0.1, 2)).sf,
    "lognormal(meanlog=6, sdlog=0.4, loc=50)": stats.lognorm(0.4, 50, math.exp(6)).sf,
    "erlang(shape=3, mean=900, location=30)": stats.gamma(3, 30, 300).sf,
    "hypoexponential(0.004, 0.004, 0.004, location=30)": stats.gamma(3, 30, 250).sf,
    "normal(mean=600, sd=300)": stats.truncnorm(-2, math.inf, 600, 300).sf,
    "loglogistic(shape=4, scale=750)": stats.fisk(4, scale=750).sf,
    "triangular(low=100, mode=700, high=1100)": stats.triang(0.6, 100, 1000).sf,
    "min(weibull(shape=0.5, scale=9000), weibull(shape=4, scale=800))": bathtub,
    "min(erlang(shape=4, mean=900), exponential(mean=5000))": (
        lambda t: stats.gamma(4, scale=225).sf(t) * math.exp(-t / 5000)
    ),
}


@pytest.mark.parametrize("life", SURVIVALS)
def test_each_way_to_write_a_law_gives_its_optimum(life):
    def rate(age):
        return cost_rate(SURVIVALS[life], age, (30, 50, 100))

    expected, best = optimize.minimize_scalar(rate, bounds=(110, 1000)), solve(aged(life), 10)
    assert best.certified and parse_law(str(parse_law(life))) == parse_law(life)
    assert float(best.replacement_time) == pytest.approx(expected.x, rel=1e-5)
    assert float(best.cost_rate) == pytest.approx(expected.fun, rel=1e-8)
    low, high = map(float, best.within_one_percent)
    assert (
        max(rate(low), rate(high)) <= 1.01 * expected.fun < min(rate(low - 1.3), rate(high + 1.3))
    )


@pytest.mark.parametrize(
    ("life", "corner", "rate"),
    [
        ("weibull(shape=0.8, scale=10, location=3.3)", "3.3", 1 / 3.3),
        ("piecewise_exponential(0: 0, 400: 0.02, 900: 0.001)", "400", 1 / 400),
        ("min(exponential(mean=1e6), 100)", "100", cost_rate(stats.expon(0, 1e6).sf, 100)),
        (21, "21", 1 / 21),
    ],
)
def test_an_optimum_at_a_corner_is_exact(life, corner, rate):
    best = solve(aged(life), 40)
    assert best.certified and best.replacement_time == Decimal(corner)
    assert float(best.cost_rate) == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize(
    ("life", "parts"),
    [
        ("weibull(alpha=1000, beta=2.5)", ["shape=2.5, scale=1000", "shape=1000, scale=2.5"]),
        ("weibull(rho=2, lambda_=0.01)", ["scale=0.01)", "scale=100)", "scale=10)"]),
        ("gamma(alpha=2, beta=3)", ["shape=2, rate=3", "shape=2, scale=3", "shape=3, scale=2"]),
        ("lognormal(mean=5, sigma=1)", ["mu=5, sigma=1", "mean=5, sd=1"]),
        ("weibull(shape=2, theta=3)", ["'theta'; give shape"]),
        ("weibull(shape=2, beta=2, eta=3)", ["given twice"]),
        ("weibull(shape=2, scale=9, location=-1)", ["mass below zero"]),
        ("loglogistic(shape=1, scale=9)", ["infinite mean"]),
        ("piecewise_exponential(5: 0.1)", ["start at 0"]),
        ("triangular(low=0, mode=5, high=4)", ["low <= mode <= high"]),
        ("empirical(10, 20+, 30)", ["censored", "CensoredData"]),
        ("empirical(10, -1)", ["not negative"]),
        ([1, float("nan")], ["observed time 2"]),
        ([(10, True), (20, False)], ["censored"]),
        (np.arange(10_001), ["10,000"]),
        (stats.CensoredData([1, 2], right=[3]), ["censored"]),
        (stats.weibull_min, ["call it with its parameters"]),
    ],
    ids=range(17),
)
def test_what_is_unclear_or_impossible_is_refused_with_its_cause(life, parts):
    with pytest.raises(InputError) as caught:
        aged(life)
    assert all(part in str(caught.value) for part in parts)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.weibull_min(2.5, 20, 900),
        stats.norm(900, 100),
        stats.truncnorm(-2, math.inf, 600, 300),
        stats.triang(0.25, 100, 900),
        stats.fisk(3, scale=500),
        stats.gompertz(0.1, 5, 300),
        stats.rayleigh(scale=400),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_frozen_laws_of_scipy(frozen):
    found = evaluate(aged(frozen), replacement_time=650, digits=12)
    corners = (5, 20, 100, 325)
    assert float(found.cost_rate) == pytest.approx(cost_rate(frozen.sf, 650, corners), rel=1e-8)


def test_a_converted_law_is_held_to_the_objects_own_survival_function():
    frozen = stats.weibull_min(2.5, scale=900)
    frozen.sf = stats.weibull_min(900, scale=2.5).sf
    with pytest.raises(InputError, match="own survival function differs"):
        aged(frozen)


def test_a_law_is_shown_back_as_it_was_understood():
    gompertz, normal = "gompertz(shape=0.05, rate=0.003)", "normal(mean=900, sd=300)"
    mean = stats.gompertz(0.05, scale=1 / 0.003).mean()
    assert f"is 0.00015 exp(0.003 t), with mean {mean:.6g}" in str(solve(aged(gompertz)))
    assert "given that it is positive" in str(evaluate(aged(normal), replacement_time=1))
    assert f"cuts off {100 * stats.norm.cdf(-3):.2g}%" in solve(aged(normal)).as_json()["notes"][0]


LIVES = 1000 * np.random.default_rng(0).weibull(2.5, 600)


@pytest.mark.parametrize("discount", [0, 0.001])
def test_many_observed_times_against_trying_each(discount):
    def rate(age):
        ends = np.minimum(LIVES, age)
        cost = np.where(age > LIVES, 5, 1) * np.exp(-discount * ends)
        return cost.mean() / (-np.expm1(-discount * ends) / discount if discount else ends).mean()

    best, expected = solve(aged(LIVES, discount_rate=discount), 12), min(LIVES, key=rate)
    assert best.certified and float(best.replacement_time) == pytest.approx(expected, rel=1e-11)
    assert float(best.cost_rate) == pytest.approx(rate(expected), rel=1e-10)
    low, high = map(float, best.within_one_percent)
    inside = [age * side for age in LIVES for side in (1, 1 + 1e-9) if low <= age * side <= high]
    assert max(map(rate, [low, high, *inside])) <= 1.01 * rate(expected)


@pytest.mark.parametrize(
    ("lead", "delay"),
    [
        ("erlang(shape=2, mean=100)", stats.gamma(2, scale=50)),
        ("uniform(40, 160)", stats.uniform(40, 120)),
    ],
)
def test_observed_lives_with_a_random_lead_time(lead, delay):
    lives, delays = LIVES[:70, None], delay.ppf((np.arange(20_000) + 0.5) / 20_000)

    def effectiveness(order):
        ordered = np.minimum(lives, order)
        up, down = np.minimum(lives, order + delays), np.maximum(ordered + delays - lives, 0)
        return up.mean() / (8000 + 10 * up + 80 * down - 5 * (lives - up)).mean()

    best = solve(scenario("park-sun", lifetime=lives[:, 0], lead_time=lead), 10)
    assert best.certified and best.policy == "replace_on_arrival"
    assert float(best.effectiveness) == pytest.approx(
        effectiveness(float(best.order_time)), rel=1e-5
    )
    assert max(map(effectiveness, range(300, 900, 40))) < float(best.effectiveness) * (1 + 1e-5)


def test_a_column_of_a_file_beside_its_scenario(tmp_path):
    (tmp_path / "lives.csv").write_text("Lives of 2024\n\nunit;Hours\na;17,5\nb;\nc;30\n", "utf-16")
    law = 'empirical(file="lives.csv", column="hours")'
    (tmp_path / "pump.toml").write_text(f"model = 'age-replacement'\nlifetime = '{law}'")
    with pytest.warns(InputWarning, match="1 of the rows"):
        assert scenario(tmp_path / "pump.toml").laws["lifetime"] == parse_law("empirical(17.5, 30)")


@pytest.mark.parametrize("other", ["censored\n1,0\n2,1", "state\n1,F\n2,S", "x\n1+,\n2,"])
def test_a_file_of_censored_times_is_refused(other, tmp_path):
    (tmp_path / "lives.csv").write_text(f"hours,{other}\n")
    with pytest.raises(InputError, match="censored times"):
        parse_law("empirical(file='lives.csv', column=hours)", tmp_path)


def test_parameters_from_columns(tmp_path):
    (table := tmp_path / "parts.csv").write_text(
        "part;Beta;eta\na;1,02;9000\nb;2;500\nc;;1\nd;-1;1\n"
    )
    given = aged("weibull(shape=beta, scale=eta)", costs={"corrective": 5})
    slow, quick, empty, negative = batch(table, given, digits=8)
    expected = optimize.minimize_scalar(
        lambda age: cost_rate(stats.weibull_min(2, scale=500).sf, age), bounds=(50, 900)
    )
    assert float(quick["replacement_time"]) == pytest.approx(expected.x, rel=1e-5)
    assert "negligible" in slow["note"] and not quick["note"]
    assert "beta is empty" in empty["error"] and "must be positive" in negative["error"]
    with pytest.raises(InputError, match="no column k"):
        batch(table, aged("weibull(shape=k, scale=eta)"))


def test_a_model_for_each_row(tmp_path):
    (table := tmp_path / "parts.csv").write_text(
        "model,lifetime,preventive,corrective\nage-replacement,100,1,5\n,,,\npark-sun,,,\n"
    )
    age, ordering = batch(table, "park-sun", digits=6)
    assert (age["order_time"], age["cost_rate"]) == ("", "0.0100000")
    assert (ordering["order_time"], ordering["cost_rate"]) == ("540.738", "")


def test_a_negligible_gain_is_said_plainly_and_the_optimum_is_kept():
    best = pickle.loads(pickle.dumps(solve(aged("weibull(shape=1.01, scale=1000)"))))
    # Far out, the optimum is where the failure rate is 5 / (4 mean).
    expected = 1000 * (5 / 4 / 1.01 / math.gamma(1 + 1 / 1.01)) ** 100
    assert float(best.replacement_time) == pytest.approx(expected, rel=1e-9)
    assert "negligible" in best.notes[-1] and "less than 0.001% better" in str(best)
    assert best.as_json()["within_one_percent"][1] == "inf"


EXPORTED = {
    "weibull(shape=2.5, scale=1000)": stats.weibull_min(2.5, scale=1000),
    "weibull(shape=40.3, scale=900, location=100)": stats.weibull_min(40.3, 100, 900),
    "gamma(shape=300.3, scale=3)": stats.gamma(300.3, scale=3),
    "lognormal(mean=1000, sd=400)": with_moments(stats.lognorm, 1000, 400, (0.1, 2)),
    "normal(mean=600, sd=300)": stats.truncnorm(-2, math.inf, 600, 300),
    "triangular(low=100, mode=700, high=1100)": stats.triang(0.6, 100, 1000),
}


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("life", EXPORTED)
def test_exports_with_special_functions(life, language, tmp_path):
    law, ages = EXPORTED[life], [0.0, 50.0, 880.0, 990.0, math.inf]
    code = derive(aged(life)).export(language)
    found = LANGUAGES[language](code, [(q, [age]) for q in "LQ" for age in ages], tmp_path)
    lengths = [
        integrate.quad(law.sf, 0, age, points=[100, 700], epsrel=1e-12)[0] for age in ages[:-1]
    ]
    assert found == pytest.approx([*lengths, law.mean(), *law.sf(ages)], rel=1e-9, abs=1e-11)


def test_a_workbook_and_a_formula_for_a_weibull_life(tmp_path):
    formulas = derive(aged("weibull(shape=2.5, scale=1000)"), "K,L")
    expected = cost_rate(stats.weibull_min(2.5, scale=1000).sf, 500)
    (cells,) = spreadsheet(formulas.export("excel"), [{"tau": 500}], tmp_path)
    assert float(cells["K"]) == pytest.approx(expected, rel=1e-9)
    (tau,) = formulas["L"].free_symbols
    assert not formulas["L"].has(sp.Integral)
    length = integrate.quad(stats.weibull_min(2.5, scale=1000).sf, 0, 500)[0]
    assert float(formulas["L"].subs(tau, 500)) == pytest.approx(length, rel=1e-9)
