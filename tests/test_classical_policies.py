"""The classical policies: reference optima, other laws against SciPy, and what is refused."""

import json
import math
from decimal import Decimal

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, optimize, stats

from derivations.classical import imperfect_repair, minimal_repair
from symbolic import (
    Criterion,
    Equation,
    Expected,
    InputError,
    Model,
    Paper,
    T,
    benchmark,
    compare,
    derive,
    evaluate,
    minimal_repairs,
    scenario,
    simulate,
    solve,
    verify,
)
from symbolic.jobs.cataloguing import Catalogue
from tests.oracle import ROOT
from tests.textbook_policies import POLICIES

# Found with mpmath at two precisions, and each checked by a million simulated cycles.
REFERENCES = json.loads((ROOT / "tests/data/textbook-optima.json").read_text())
SLOW = ("delay-time", "ordering", "two-of-three")


def cases():
    for name, entries in REFERENCES.items():
        for number, entry in enumerate(entries):
            marks = [pytest.mark.long] * (name in SLOW and number > 0)
            yield pytest.param(name, entry, id=f"{name}-{number}", marks=marks)


@pytest.mark.parametrize(("name", "entry"), list(cases()))
def test_each_reference_optimum_to_24_digits(name, entry):
    costs, laws = dict(entry["costs"]), dict(entry["laws"])
    laws |= {key: costs.pop(key) for key in list(costs) if key.endswith("_lead")}
    model, rate = POLICIES[name]() if name in POLICIES else name, costs.pop("discount_rate", None)
    best = solve(scenario(model=model, costs=costs, discount_rate=rate, **laws), 25)
    found = [*best.decisions.values(), best.value]
    found[0] += Decimal(costs["age"]) if name == "current-age" else 0
    expected = map(Decimal, [*entry["decision"].values(), entry["criterion"]])
    assert best.certified
    assert all(a == b or abs(a / b - 1) < 2e-24 for a, b in zip(found, expected, strict=True))


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("minimal-repair", 1),
        ("block-replacement", 10),
        ("nth-failure", 1),
        ("imperfect-repair", 0.25 * 5 + 0.75 * 0.2),
        ("replacement-last", 5),
        ("opportunistic", 5),
    ],
)
def test_an_exponential_life_is_never_replaced(name, rate):
    best = solve(scenario(name, lifetime="exponential(mean=1000)"))
    assert best.certified and best.policy == best.never.policy and "never rises" in best.notes[0]
    assert float(best.cost_rate) == pytest.approx(rate / 1000)


def renewal_function(law, t, steps=2000):
    """By the renewal equation, on a grid."""
    ages, counts = np.linspace(0, t, steps + 1), np.zeros(steps + 1)
    failed, chances = law.cdf(ages), np.diff(law.cdf(ages))
    for n in range(1, steps + 1):
        earlier = (counts[n - 1 :: -1][:n] + np.append(0, counts[n - 1 : 0 : -1])) / 2
        counts[n] = (failed[n] + earlier @ chances[:n]) / (1 - chances[0] / 2)
    return counts[-1]


MIXED = stats.Mixture(
    [stats.make_distribution(stats.gamma)(a=a) * scale for a, scale in ((2, 50), (5, 200))],
    weights=[0.25, 0.75],
)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ("gamma(shape=2.5, scale=300)", stats.gamma(2.5, scale=300)),
        ("weibull(shape=3.7, scale=800)", stats.weibull_min(3.7, scale=800)),
        ("mixture(0.25: erlang(shape=2, scale=50), 0.75: erlang(shape=5, scale=200))", MIXED),
    ],
)
def test_the_renewal_function(life, law):
    found = evaluate(scenario("block-replacement", lifetime=life), interval=1500)
    assert float(found.failures) == pytest.approx(renewal_function(law, 1500), rel=1e-5)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ("lognormal(mu=6, sigma=0.3)", stats.lognorm(0.3, scale=math.exp(6))),
        ("weibull(shape=9, scale=500)", stats.weibull_min(9, scale=500)),
    ],
)
def test_the_best_of_several_dips_in_the_cost_of_inspection(life, law):
    def cost(t):
        return (1 + 0.02 * t) * law.sf(t * np.arange(400)).sum() - 0.02 * law.mean()

    start = min(np.arange(50, 900, 2), key=cost)
    expected = optimize.minimize_scalar(cost, bounds=(start - 2, start + 2))
    best = solve(scenario("periodic-inspection", lifetime=life), 8)
    assert best.certified and float(best.interval) == pytest.approx(expected.x, rel=1e-5)


def test_a_tie_of_whole_numbers_gives_the_least_and_is_not_certified():
    """At shape 2, N and N + 1 tie where N = replacement / repair - 1."""
    case = scenario("nth-failure", lifetime="weibull(shape=2, scale=1)", costs={"replacement": 5})
    best = solve(case)
    assert (best.failures, best.certified) == (4, False) and "tie" in best.reason


def test_a_constraint_that_does_not_bind_and_one_that_nothing_meets():
    entry, law = REFERENCES["availability-floor"][1], stats.weibull_min(2.5, scale=1000)

    def at_least(share):
        costs = entry["costs"] | {"least_availability": share}
        return scenario(model=POLICIES["availability-floor"](), costs=costs, **entry["laws"])

    def rate(t):
        return (1 + 4 * law.cdf(t)) / (integrate.quad(law.sf, 0, t)[0] + 10 + 10 * law.cdf(t))

    expected = optimize.minimize_scalar(rate, bounds=(100, 900))
    assert float(solve(at_least("0.9")).interval) == pytest.approx(expected.x, rel=1e-5)
    with pytest.raises(InputError, match="meet the constraint"):
        solve(at_least("0.999"))


def test_the_explicit_optimum_of_minimal_repair():
    formulas = derive(
        scenario(model="minimal-repair", lifetime="weibull(shape=k, scale=s)"), optimum=True
    )
    root, values = formulas["tau*"], {"k": 2.5, "s": 1000, "c_p": 3, "c_m": 2}
    found = root.subs({symbol: values[symbol.name] for symbol in root.free_symbols})
    assert float(found) == pytest.approx(1000 * (3 / (2 * 1.5)) ** 0.4)


def test_false_claims_about_failures_are_not_proved():
    tau, y = minimal_repair.tau, imperfect_repair.Y
    false = Equation("1", "", [minimal_repair.H(), T.cdf(tau)])
    assert [c.verdict for c in verify(Paper("", minimal_repair.MODEL, [false]))] == ["refuted"]
    true = Equation("1", "", [y.survival(tau), T.survival(tau) ** imperfect_repair.p])
    assert [c.verdict for c in verify(Paper("", imperfect_repair.MODEL, [true]))] == ["undecided"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: solve(scenario("block-replacement", lifetime="uniform(0, 9)")),
            "only for Weibull",
        ),
        (lambda: solve(scenario("one-cycle", lifetime="exponential(mean=9)")), "is infinite"),
        (lambda: scenario("delay-time", delay="uniform(0, 9)"), "exponential law"),
        (lambda: scenario("minimal-repair", lifetime=[1, 2]), "a density"),
        (lambda: solve(scenario("imperfect-repair", costs={"major_share": 2})), "at most 1"),
        (lambda: evaluate("nth-failure", failures=2.5), "whole number from 1"),
        (
            lambda: simulate("block-replacement", interval=10**7, cycles=100),
            "limit of a simulation",
        ),
        (lambda: solve("minimal-repair", sensitivities=True), "use sweep"),
        (lambda: Expected(minimal_repairs(T, sp.Min(T, 1))), "is random"),
        (lambda: compare(lifetime=9, costs={"preventiv": 1}), "did you mean"),
    ],
    ids=range(10),
)
def test_what_is_out_of_reach_is_refused_with_its_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def profit(formula):
    tau = minimal_repair.tau
    return Model("own", {"lifetime": T}, {"age": tau}, {}, [], Criterion("profit", formula(tau), 1))


@pytest.mark.parametrize(
    ("formula", "life", "message"),
    [
        (lambda t: sp.exp(t) * T.survival(t), "exponential(mean=2)", "no rule for the limit"),
        (
            lambda t: t**5 * T.survival(t),
            "loglogistic(shape=4, scale=1)",
            r"T\^5, which is infinite",
        ),
    ],
)
def test_what_outgrows_a_tail_is_not_taken_to_vanish(formula, life, message):
    with pytest.raises(InputError, match=message):
        solve(scenario(model=profit(formula), lifetime=life))


def test_a_profit_that_falls_without_bound():
    best = solve(
        scenario(
            model=profit(lambda t: 3 * Expected(sp.Min(T, t)) - t), lifetime="exponential(mean=2)"
        )
    )
    assert best.certified and float(best.age) == pytest.approx(2 * math.log(3))


def test_one_cycle_with_a_density_that_starts_in_a_line():
    """Up to the mode, the rate is 1 / t + 5 t / 64 - t / 128."""
    best = solve(scenario("one-cycle", lifetime="triangular(low=0, mode=8, high=16)"))
    assert best.certified and float(best.interval) == pytest.approx((128 / 9) ** 0.5)


def test_times_that_may_tie_are_not_compared_three_at_once():
    laws = {"lifetime": 500, "second": 500, "third": "exponential(mean=900)"}
    with pytest.raises(InputError, match="could be equal"):
        solve(
            scenario(
                model=POLICIES["two-of-three"](), costs={"preventive": 1, "failure": 5}, **laws
            )
        )


def test_compare_ranks_only_what_shares_a_criterion(cli):
    flags = ["--lifetime", "weibull(shape=2.5, scale=1000)", "--cost", "preventive=1"]
    run = cli("compare", *flags, "--cost", "failure=5", "--cost", "repair=1", "--json")
    found = json.loads(run.out)
    names = {key: [row["model"] for row in rows] for key, rows in found["rankings"].items()}
    assert names == {
        "cost_rate": ["minimal-repair", "age-replacement", "block-replacement"],
        "cost_rate_of_one_cycle": ["one-cycle"],
    }
    assert found["rankings"]["cost_rate"][0]["interval"] == f"{1000 / 1.5**0.4:.6g}"
    assert all(row["certified"] for row in found["rankings"]["cost_rate"])
    assert found["left_out"]["opportunistic"] == "needs wait"


@pytest.mark.parametrize("model", ["periodic-inspection", "delay-time"])
def test_inspections_at_an_interval_of_zero_give_no_figure(cli, model):
    found = json.loads(cli("evaluate", model, "--at", "interval=0", "--json").out)
    assert found["cost"] is None and found.get("downtime", found.get("cycle_length")) is None


def test_inspections_that_are_frequent_beside_the_life_are_certified():
    """For an exponential life, exp(x) - 1 - x = c_i / (c_d m), where x = tau / m."""
    costs = {"inspection": "0.05", "downtime": "0.02"}
    best = solve(scenario("periodic-inspection", lifetime="exponential(mean=1000)", costs=costs), 9)
    x = optimize.brentq(lambda x: math.expm1(x) - x - 0.0025, 0.01, 1)
    assert best.certified and float(best.interval) == pytest.approx(1000 * x, rel=1e-8)


def test_the_catalogue_is_current(cli):
    page = (ROOT / "docs/models.md").read_text()
    assert Catalogue.of_installed_models().as_markdown() == page, "run: make docs"
    assert json.loads(cli("models", "--json").out)["delay-time"]["laws"] == ["lifetime", "delay"]


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name in REFERENCES if name not in POLICIES])
def test_each_suite_holds_a_reference_optimum(name):
    """Its first life is the references' Erlang law, with the costs of the Weibull case."""
    suite, entry = list(benchmark(12, model=name)), REFERENCES[name][0]
    assert len(suite) == 4
    if entry["costs"] == REFERENCES[name][1]["costs"]:
        criterion = suite[0]["solve"].get("cost_rate") or suite[0]["solve"]["cost"]
        assert float(criterion) == pytest.approx(float(entry["criterion"]), rel=1e-11)
