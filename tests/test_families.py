"""The contract that every registered family of laws meets, and a new family in one file."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise, product

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb, fmpq, fmpq_poly
from scipy import optimize, stats

from symbolic import evaluate, scenario, simulate, solve
from symbolic.distributions import Distribution, Trend
from symbolic.distributions.law import require_positive
from symbolic.distributions.registry import FAMILIES, Family, register
from symbolic.distributions.segments import logarithm
from symbolic.distributions.smooth import ByCumulativeHazard
from symbolic.distributions.special import cumulative_hazard_at
from symbolic.numeric.enclosed.integrals import Moving, tail
from symbolic.numeric.exact.piecewise_law import piecewise_law
from symbolic.precision import working
from symbolic.proof.direct.estimates import Estimate
from symbolic.proof.direct.laws import float_law
from symbolic.read.laws import parse_law
from tests.oracle import ROOT

t = sp.Symbol("t", positive=True)
SHARES_OF_THE_MEAN = [sp.Rational(3, 10), sp.Rational(11, 10), sp.Rational(5, 2)]


@dataclass(frozen=True)
class Lomax(Distribution):
    """Survival (1 + t / scale)^-3. It is defined here and nowhere else."""

    scale: sp.Expr

    def __post_init__(self):
        require_positive(self.family, scale=self.scale)

    @property
    def mean(self):
        return self.scale / 2

    def survival(self, t):
        return (1 + t / self.scale) ** -3

    @property
    def final_hazard(self):
        return sp.S.Zero

    def enclosures(self):
        return LomaxEnclosures(self.scale)

    def sample(self, generator, size):
        return float(self.scale) * generator.pareto(3, size)


class LomaxEnclosures(ByCumulativeHazard):
    trend, uses_logarithms = -1, False

    def total_hazard(self, t, log_t):
        return 3 * logarithm(1 + t / self.constants[0])

    def log_density(self, t, log_t):
        return (3 / self.constants[0]).log() - self.total_hazard(t, log_t) * 4 / 3

    def steepness(self, t, log_t):
        return 4 / (self.constants[0] + t)

    def hazard_limits(self):
        return 3 / self.constants[0], arb(0)

    def estimate_quantile(self, score):
        return self.constants[0] * (cumulative_hazard_at(score) / 3).expm1()


LOMAX = Family("lomax", Lomax, parameters=["scale"], example="lomax(scale=200)")


@pytest.fixture
def with_lomax():
    register(LOMAX)
    yield
    del FAMILIES["lomax"]


def test_a_new_family_solves_evaluates_and_simulates(with_lomax):
    """As the lead time of an exponential life, whose quantities then need one quadrature each."""
    given = scenario("park-sun", lifetime="exponential(mean=1000)", lead_time="lomax(scale=200)")
    outlives = stats.lomax(3, scale=200).expect(lambda x: math.exp(-x / 1000))
    at = {"order_time": 400, "replacement_time": 400}
    uptime = 1000 * (1 - math.exp(-0.4) * outlives)
    assert float(evaluate(given, **at).uptime) == pytest.approx(uptime, rel=1e-9)
    assert all(found.agrees for found in simulate(given, cycles=50_000, **at).intervals.values())

    life = "mixture(0.1: lomax(scale=2000), 0.9: weibull(shape=3, scale=1000))"
    best = solve(scenario("age-replacement", lifetime=life), digits=8)

    def cost_rate(age):
        def survival(u):
            return 0.1 * (1 + u / 2000) ** -3 + 0.9 * mpmath.exp(-((u / 1000) ** 3))

        return float((5 - 4 * survival(age)) / mpmath.quad(survival, [0, age]))

    expected = optimize.minimize_scalar(cost_rate, (300, 500, 900))
    assert float(best.replacement_time) == pytest.approx(expected.x, rel=1e-6)
    assert float(best.cost_rate) == pytest.approx(expected.fun, rel=1e-7)


def integral(formula, low, knots, mean):
    """Of a formula in t, from low to infinity, by mpmath."""
    mean = float(mean)
    marks = sorted({float(at) for at in (*knots, mean / 10, mean, 3 * mean, 10 * mean) if at > low})
    function = sp.lambdify(t, formula, "mpmath")
    marks.append(40 * float(mean))
    if function(marks[-1]) > 1e-30:
        marks += [100 * marks[-1], mpmath.inf]
    return float(mpmath.quad(function, [float(low), *marks]))


@pytest.mark.parametrize("family", [*FAMILIES.values(), LOMAX], ids=lambda family: family.name)
class TestEveryFamily:
    """Each member is held to the formula of the survival function."""

    @pytest.fixture
    def law(self, family, with_lomax):
        return parse_law(family.example)

    @pytest.fixture
    def ages(self, law):
        mean = sp.Rational(f"{float(law.mean):.3g}")
        return [share * mean for share in SHARES_OF_THE_MEAN]

    def test_it_reads_back_as_it_prints(self, law):
        assert parse_law(str(law)) == law == law.with_values({})

    def test_its_mean(self, law):
        expected = integral(law.survival(t), 0, law.knots, law.mean)
        assert float(law.mean) == pytest.approx(expected, rel=1e-9)

    def test_its_enclosures(self, law, ages):
        own, survival = law.enclosures(), law.survival(t)
        assert {*own.knots} == {fmpq(knot.p, knot.q) for knot in (sp.S.Zero, *law.knots)}
        assert [*own.jumps] == sorted({fmpq(at.p, at.q) for at, _ in law.masses})
        for age in ages:
            at = fmpq(age.p, age.q)
            beyond = sp.Float(integral(survival, age, law.knots, law.mean))
            expected = [beyond, *((-1) ** n * survival.diff(t, n) for n in range(4)), 1 - survival]
            with working(80):
                found = [tail(own, 1 - n, Moving.fixed(at), fmpq(0), 50) for n in range(5)]
                found.append(own.cdf(at))
            assert [float(ball) for ball in found] == pytest.approx(
                [float(formula.subs(t, age)) for formula in expected], rel=1e-8, abs=1e-16
            )

    def test_its_ranges_and_envelopes_hold(self, law, ages):
        """At many ages, against its own values, which the test above holds to the formula."""
        own = law.enclosures()
        with working(80):
            for early in (fmpq(age.p, age.q) * n / 4 for age in ages for n in (1, 4)):
                segment = own.segment_at(early)
                end = next((knot for knot in own.knots if knot > early), None)
                later = [early * (1 + fmpq(2) ** n) for n in range(-6, 3)]
                later = [age for age in later if end is None or age < end]
                if segment.is_past_the_end or not later:
                    continue
                for late in (later[1 % len(later)], later[-1], end):
                    span = segment.hazard_over(early, late)
                    hazards = [segment.hazard(a) for a in (early, *later) if a <= (late or a)]
                    assert not any(h < span.low or h > span.high for h in hazards)
                    if trend := segment.trend_over(early, late):
                        assert not any(trend * (b - a) < 0 for a, b in pairwise(hazards))
                for order, side in product((0, -1), (1, -1)):
                    if end if side > 0 else segment is not own.segments[0]:
                        continue
                    size, power = segment.envelope(order, fmpq(0), fmpq(1), arb(early), side)
                    for age in later if side > 0 else (early * early / age for age in later):
                        assert not segment.tail(order, age) > size * arb(age / early) ** power

    def test_its_quantiles_are_roughly_right(self, law):
        for _, part in law.components:
            for score in (-1, 0, 1) if not part.masses else ():
                age = sp.Rational(str(part.enclosures().rough_quantile(score)))
                assert float(part.survival(age)) == pytest.approx(stats.norm.sf(score), abs=0.1)

    def test_its_optimum_is_certified(self, law):
        assert solve(scenario("age-replacement", lifetime=law), 5).certified
        assert solve(scenario("park-sun", lead_time=law), 5).certified

    def test_its_samples(self, law, ages):
        draws = law.sample(np.random.default_rng(1), 40_000)
        shares = [np.mean(draws >= float(age)) for age in ages]
        assert shares == pytest.approx([float(law.survival(age)) for age in ages], abs=0.01)

    def test_its_functions_in_doubles(self, law, ages):
        for order in (0, 1):
            with np.errstate(all="ignore"):
                found = float_law(law).survival_derivative(
                    order, Estimate.of(np.array(ages, float))
                )
            expected = [float(law.survival(t).diff(t, order).subs(t, age)) for age in ages]
            assert list(found.value) == pytest.approx(expected, rel=1e-9, abs=1e-15)

    def test_its_pieces_add_up_to_it(self, law, ages):
        for age in ages if law.pieces else ():
            at = fmpq(age.p, age.q)
            with working(64):
                found = piecewise_law(law).tail(0, fmpq_poly(at), at).ball(arb(0))
            assert float(found) == pytest.approx(float(law.survival(age)), rel=1e-12)

    def test_its_failure_rate(self, law, ages):
        survival = law.survival(t)
        if law.final_hazard is None:
            assert survival.subs(t, max(law.knots) + 1) == 0
            return
        hazard = sp.lambdify(t, -survival.diff(t) / survival, "mpmath")
        with mpmath.workdps(60):
            early, late, final = (hazard(mpmath.mpf(age)) for age in (*ages[:2], 1000 * ages[1]))
        if law.final_hazard is sp.oo:
            assert final > 10 * late
        else:
            assert float(final) == pytest.approx(float(law.final_hazard), abs=0.05 * float(late))
        trend = np.sign(round(float(late / early - 1), 9))
        claimed = {Trend.INCREASING: 1, Trend.CONSTANT: 0, Trend.DECREASING: -1}
        assert claimed.get(law.trend, trend) == trend


def test_no_code_outside_their_folder_asks_which_family_a_law_has():
    names = "|".join(law.__name__ for law in subclasses(Distribution))
    asks = re.compile(rf"isinstance\([^()]*\b({names})\b|case ({names})\(|\.family ==")
    sources = [p for p in (ROOT / "symbolic").rglob("*.py") if p.parent.name != "distributions"]
    assert [p.name for p in sources if asks.search(p.read_text())] == []


def subclasses(kind):
    return [below for own in kind.__subclasses__() for below in (own, *subclasses(own))]
