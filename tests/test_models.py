import math
from dataclasses import replace
from decimal import Decimal

import pytest
from scipy import stats
from sympy import Min, Piecewise, Symbol

from derivations.park_sun import model as park
from symbolic import (
    Criterion,
    Expected,
    InputError,
    Quantity,
    T,
    X,
    derive,
    evaluate,
    scenario,
    simulate,
    solve,
    verify,
)
from symbolic.read.registry import installed
from tests.oracle import COSTS, agrees, cycle_means, park_sun


def aged(lifetime, preventive, failure, discount_rate=0):
    costs = {"preventive": preventive, "failure": failure}
    return scenario(
        model="age-replacement", lifetime=lifetime, costs=costs, discount_rate=discount_rate
    )


# Each long decimal agrees with mpmath's root, at 35 digits, of the classical condition
# (c_f - c_p) (h(tau) L(tau) - P(tau)) = c_p, with L by quadrature. The second and third are the
# first in other units. The uniform and constant lives have closed forms.
@pytest.mark.parametrize(
    ("case", "age"),
    [
        (aged("weibull(shape=2.5, scale=1000)", 1, 5), "493.0469575966341022916"),
        (aged("weibull(shape=2.5, scale=1)", 1, 5), "0.4930469575966341022916"),
        (aged("weibull(shape=2.5, scale=1e6)", 1, 5), "493046.9575966341022916"),
        (aged("weibull(shape=6, scale=10000)", 30, 5000), "3263.162624673"),
        (aged("weibull(shape=1.2, scale=1000)", 1, 2), "17461.8368"),
        (aged("erlang(shape=2, scale=100)", 1, "2.2"), "1099.989977975166364"),
        (aged("uniform(low=0, high=40000)", 100, 200), str(40000 * (Decimal(3).sqrt() - 1))[:22]),
        (aged("gompertz(shape=0.00390781, rate=0.07579546)", 10, 900, "0.04"), "20.918591967179"),
        # So far out the unit has surely failed, and the condition is h(t) m = 2.
        (
            aged("weibull(shape=1.02, scale=1)", 1, 2),
            f"{(2 / 1.02 / math.gamma(1 + 1 / 1.02)) ** 50:.9e}",
        ),
        (aged("constant(7)", 1, 2), "7"),
    ],
)
def test_age_replacement(case, age):
    digits = len(Decimal(age).as_tuple().digits)
    assert agrees(solve(case, digits).replacement_time, age, digits)


@pytest.mark.parametrize(
    "life", ["exponential(mean=200)", "weibull(shape=0.8, scale=100)", "erlang(shape=2, scale=100)"]
)
def test_age_replacement_that_never_pays(life):
    found = solve(aged(life, 1, 2))
    assert found.replacement_time == Decimal("inf")
    assert "never rises" in found.notes[0]


# These agree with mpmath's stationary point, at 35 digits, of the cost rate along t1 = t0, with
# the means of a cycle by quadrature.
@pytest.mark.parametrize(
    ("name", "order_time", "cost_rate"),
    [
        ("park-sun-cost-rate", "703.39984325167092", "22.908219402854842"),
        ("expedited-orders", "782.00145377678818", "22.602681512425248"),
    ],
)
def test_the_cost_rate_models(name, order_time, cost_rate):
    found = solve(name, 17)
    assert (found.policy, found.certified) == ("replace_on_arrival", True)
    assert (found.order_time, found.cost_rate) == (Decimal(order_time), Decimal(cost_rate))


def at_a_point(case):
    is_whole = any(symbol.is_integer for symbol in case.model.decisions.values())
    return dict(zip(case.model.decisions, (3,) if is_whole else (400, 700), strict=False))


CASES = [*map(scenario, installed("model")), scenario("age-replacement", discount_rate="0.001")]
NO_CLOSED_FORM = ("nth-failure", "delay-time")
OTHER_LAWS = [
    scenario(
        "park-sun",
        lifetime="mixture(0.3: weibull(shape=2, scale=300), 0.7: gompertz(shape=0.1, rate=0.002))",
        lead_time="constant(80)",
    ),
    scenario("park-sun", lifetime="hypoexponential(0.002, 0.004)", lead_time="uniform(20, 400)"),
    aged("lognormal(mu=6, sigma=0.5)", 1, 5, "0.002"),
]


@pytest.mark.parametrize("case", CASES + OTHER_LAWS, ids=lambda case: case.model.name)
def test_each_model_agrees_with_its_simulation(case):
    intervals = simulate(case, cycles=200_000, seed=3, **at_a_point(case)).intervals
    assert case.model.criterion.key in intervals
    for key, found in intervals.items():
        # One and a half times the 99% interval is about four standard errors.
        assert abs(found.estimate - float(found.exact)) <= 1.5 * (found.high - found.estimate), key
        assert found.high - found.low < 0.1 * abs(found.estimate), key


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.model.name)
def test_each_model_exports_its_criterion(case):
    if case.model.name in NO_CLOSED_FORM:
        with pytest.raises(InputError, match="only closed forms"):
            derive(case).export("python")
        return
    if case.model.name not in ("minimal-repair", "imperfect-repair"):
        case = scenario(case, lifetime="erlang(shape=3, mean=1000)")
    name, point, exported = case.model.criterion_name, at_a_point(case), {}
    exec(derive(case, name).export("python"), exported)
    expected = evaluate(case, **point).values[case.model.criterion.key]
    assert exported[name](*point.values()) == pytest.approx(float(expected), rel=1e-12)
    assert "criterion improves with" in " ".join(str(derive(case, optimum=True)).split())


@pytest.mark.parametrize("name", [name for name in installed("model") if name != "park-sun"])
def test_each_model_has_claims_that_hold(name):
    assert {claim.verdict for claim in verify(name)} == {"proved"}


def test_a_simulation_follows_its_seed():
    first, again, other = (
        simulate("park-sun", cycles=1000, seed=seed).as_json() for seed in (1, 1, 2)
    )
    assert first == again != other


def test_availability():
    model = replace(park.MODEL, criterion=Criterion.availability(park.U(), park.L()), remarks=None)
    found = solve(scenario(model))
    means = cycle_means(stats.erlang(3, scale=1000 / 3), stats.erlang(2, scale=50), 0, math.inf)
    assert (found.order_time, found.replacement_time) == (0, Decimal("inf"))
    assert float(found.availability) == pytest.approx(
        means["uptime"] / means["cycle_length"], rel=1e-9
    )


def test_an_optimum_between_the_policies():
    """A penalty on failures makes it pay to hold the spare for a while, but not for ever."""
    penalty = Symbol("c_f", nonnegative=True)
    failed = Quantity(
        "P", (park.t0, park.t1), Expected(Piecewise((1, park.replacement >= T), (0, True)))
    )
    model = replace(
        park.MODEL,
        costs={**park.MODEL.costs, "failure": penalty},
        quantities=[*park.MODEL.quantities, failed],
        criterion=Criterion.cost_effectiveness(park.U(), park.C() + penalty * failed()),
        remarks=None,
    )
    costs = COSTS | {"holding": 2, "salvage": 0}
    found = solve(
        scenario(model, lifetime="erlang(shape=6, mean=1000)", costs=costs | {"failure": 20000}), 12
    )
    life, lead = stats.erlang(6, scale=1000 / 6), stats.erlang(2, scale=50)

    def effectiveness(t0, t1):
        values = park_sun(life, lead, costs, t0, t1)
        late = lead.expect(lambda x: life.cdf(t0 + x), lb=t1 - t0)
        return values["uptime"] / (
            values["cost"] + 20000 * (late + life.cdf(t1) * lead.cdf(t1 - t0))
        )

    t0, t1 = float(found.order_time), float(found.replacement_time)
    assert (found.policy, found.certified) == ("interior", False)
    assert effectiveness(t0, t1) == pytest.approx(float(found.effectiveness), rel=1e-8)
    assert all(
        effectiveness(t0 + a, t1 + b) < effectiveness(t0, t1)
        for a, b in ((2, 0), (-2, 0), (0, 2), (0, -2))
    )


@pytest.mark.parametrize(
    ("reward", "message"),
    [(Min(T * X, park.t0), "sums of times"), (Symbol("stray") * T, "list stray")],
)
def test_a_model_outside_the_class_is_refused(reward, message):
    with pytest.raises(InputError, match=message):
        solve(
            replace(park.MODEL, criterion=Criterion.cost_effectiveness(Expected(reward), park.C()))
        )
