"""The direct evaluator on its own, against closed forms, SciPy and mpmath."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats
from sympy import (
    Abs,
    Derivative,
    Integral,
    Max,
    Min,
    Piecewise,
    Rational,
    Subs,
    besselj,
    exp,
    log,
    oo,
    sin,
    sqrt,
    symbols,
)

from derivations.park_sun.model import MODEL, D, H, U
from symbolic import Expected, Quantity, T, X, scenario
from symbolic.proof.direct.evaluator import GAUSS, TANH_SINH
from symbolic.proof.readings import Readings
from symbolic.proof.settings import Setting, for_a_test
from tests.identities import F, Fbar, f, g, t, t0, t1, x
from tests.oracle import cycle_means

a, u = symbols("a u", nonnegative=True)
E = math.e


def law(text):
    return scenario(lifetime=text).laws["lifetime"]


EXPONENTIAL = Setting(
    {T: law("exponential(rate=1)"), X: law("exponential(rate=2)")}, {a: Rational(1)}
)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (Integral(t**2 * f(t), (t, 0, oo)), 2),
        (Integral(1 - F(t), (t, -a, oo)), 2),
        (Integral(f(t), (t, oo, a)), -1 / E),
        (Integral(f(a - t), (t, -oo, oo)), 1),
        (Integral(F(t), (t, 0, 10**6)), 10**6 - 1),
        (Expected(Piecewise((X, a > T), (0, True))), (1 - 1 / E) / 2),
        (Integral(1 / (1 + t) ** 2, (t, 0, oo)), 1),
        (Integral(log(t) / sqrt(t), (t, 0, a)), -4),
        (Integral(f(t) * g(x), (t, x, oo), (x, 0, oo)), 2 / 3),
        (Integral(f(t) * g(x) * f(u), (u, t, oo), (t, x, oo), (x, 0, oo)), 1 / 4),
        (Integral(exp(-Integral(f(u) / Fbar(u), (u, 0, t))), (t, 0, oo)), 1),
        (Integral(Piecewise((t, t < a), (0, True)) * f(t), (t, 0, oo)), 1 - 2 / E),
        (Integral(besselj(1, t), (t, 0, a)), 1 - float(mpmath.besselj(0, 1))),
        (Derivative(Integral(Fbar(a + x) * g(x), (x, 0, oo)), a, 2), 2 / 3 / E),
        (Subs(Derivative(sin(t) * x**2, t, x), (t, x), (a, 3)), 6 * math.cos(1)),
        (Subs(Derivative(Min(t, a), t), t, Rational(999, 1000)), 1),
        (Subs(t * Fbar(t) + F(t - 1000) + 1 / t, t, oo), 1),
        (Expected(Min(T, X)), 1 / 3),
        (Expected(Max(T - a, 0) * T.mean), 1 / E),
    ],
)
def test_values(expr, expected):
    reading = Readings({}, ()).first(expr, EXPONENTIAL)
    assert reading.contains(expected)
    assert reading.rad() < 1e-5 * abs(expected)


@pytest.mark.parametrize(
    "expr",
    [
        Integral(F(t), (t, 0, oo)),
        Integral(1 / (1 + t), (t, 0, oo)),
        Integral(1 / t, (t, 0, a)),
        Integral(1 / (t - a), (t, 0, 2)),
        Integral(sin(t), (t, 0, oo)),
        Integral(log(100 - t) * f(t), (t, 0, oo)),
        Subs(Derivative(Min(t, a), t), t, a),
        Subs(log(t), t, oo),
        exp(log(a - 2, evaluate=False), evaluate=False),
        1 / (1 - F(a) - Fbar(a)),
        Integral(f(t) / (1 - F(t)), (t, 0, 50)),  # Doubles lose every digit of it.
    ],
)
def test_what_has_no_value_gets_none(expr):
    assert Readings({}, ()).first(expr, EXPONENTIAL) is None


def test_a_corner_that_has_no_hint_is_found():
    reading = Readings({}, ()).first(Integral(Abs(t**2 - 2), (t, 0, 2)), EXPONENTIAL)
    assert float(reading.mid()) == pytest.approx((8 * math.sqrt(2) - 4) / 3, rel=1e-9)


def test_a_definition_keeps_its_own_variables_and_domain():
    used = Quantity("W", (x,), Integral(Min(t, x) * f(t), (t, 0, oo)))
    readings = Readings({"W": used}, ())
    assert readings.first(Integral(used(t), (t, 0, a)), EXPONENTIAL).contains(1 / E)
    assert readings.first(used(a - 2), EXPONENTIAL) is None


@pytest.mark.parametrize("method", [GAUSS, TANH_SINH])
def test_a_timeline_is_integrated_without_its_cases(method):
    laws = {T: law("weibull(shape=2, scale=2)"), X: law("uniform(0.2, 1.7)")}
    setting = Setting(laws, {t0: Rational(1, 2), t1: Rational(3, 2)})
    evaluator = Readings({q.name: q for q in MODEL.quantities}, ()).evaluator(setting, method)
    means = cycle_means(stats.weibull_min(2, scale=2), stats.uniform(0.2, 1.5), 0.5, 1.5)
    assert [evaluator.value(q(), setting.point).value for q in (U, D, H)] == pytest.approx(
        [means[key] for key in ("uptime", "downtime", "holding_time")], rel=1e-9
    )


def test_a_mass_counts_in_an_expectation():
    setting = Setting({T: law("mixture(0.5: constant(3), 0.5: exponential(rate=1))")}, {})
    assert Readings({}, ()).first(Expected(T**2), setting).contains(5.5)


def test_an_enclosure_holds_the_value_to_many_digits():
    ball = Readings({}, ()).enclosed(Integral(exp(-(t**2)) * F(t + a / 2), (t, 0, a)), EXPONENTIAL)
    with mpmath.workdps(40):
        expected = mpmath.quad(lambda t: mpmath.exp(-t * t) * -mpmath.expm1(-0.5 - t), [0, 1])
        assert abs(mpmath.mpf(ball.mid().str(40, radius=False)) - expected) < 1e-30


def test_the_stock_has_rising_falling_and_bathtub_failure_rates():
    def turns(of):
        readings, ages = Readings({}, ()), [Rational(n, 10) for n in range(1, 40, 2)]
        rates = [readings.first(f(age) / Fbar(age), Setting({T: of}, {})) for age in ages]
        signs = np.sign(np.diff([float(rate.mid()) for rate in rates]))
        return tuple(signs[np.append(True, np.diff(signs) != 0)])

    assert {(1,), (-1,), (-1, 1)} <= {*map(turns, for_a_test(Rational(1)))}
