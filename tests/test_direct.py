"""The direct evaluator on its own, against closed forms, SciPy and mpmath."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import (
    Abs,
    Derivative,
    Integral,
    Limit,
    Max,
    Min,
    Piecewise,
    Product,
    Rational,
    Subs,
    Sum,
    besselj,
    exp,
    factorial,
    floor,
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
j, k = symbols("j k", integer=True, nonnegative=True)
E = math.e


def poisson(count, mean):
    return mean**count * exp(-mean) / factorial(count)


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
        (Expected((T + X - Expected(T + X)) ** 2), 1.25),
        (Expected(floor(T)), 1 / (E - 1)),
        (Sum(j, (j, 1, k), (k, 0, 6)), 56),
        (Sum(Piecewise((1, k + 1 <= 7 * a), (0, True)) + floor(k / 2), (k, 0, 9)), 27),
        (Product(a - 2 * k, (k, 1, 3)), -15),
        (Product(1 + 2 ** -(2**k), (k, 0, oo)), 2),
        (Sum(k * poisson(k, 2000 * a), (k, 0, oo)), 2000),
        (Sum((1 + (-1) ** k) / factorial(k), (k, 0, oo)), E + 1 / E),
        (Sum(2**-k + Piecewise((1, sp.Eq(k, 777)), (0, True)), (k, 0, oo)), 3),
        (Integral(Sum(Fbar(t + k), (k, 0, oo)), (t, 0, a)), 1),
        (Sum(poisson(j, 2 * a), (j, k, oo), (k, 1, oo)), 2),
        (Limit((1 + a / k) ** k, k, oo), E),
        (Limit(Sum(1 / j**2, (j, 1, k)), k, oo), math.pi**2 / 6),
        (Limit((F(a + u) - F(a)) / u, u, 0), 1 / E),
        (Limit(floor(u), u, 3, "-"), 2),
        (Limit((u**2 - 1) / (u - 1), u, a, "+-"), 2),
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
        Sum(k, (k, 5, 2 * a)),
        Sum(k, (k, 0, a / 2)),
        Sum(1 / k, (k, 1, oo)),
        Sum((-1) ** k, (k, 0, oo)),
        Sum(factorial(k) / 100**k, (k, 0, oo)),
        Sum(2**-k + Rational(1, 10**20) / (k + 1), (k, 0, oo)),
        Sum(2**-k + poisson(k, 10**9 * a), (k, 0, oo)),
        Limit((-1) ** k, k, oo),
        Limit(sin(2 * sp.pi * u), u, oo),
        Limit(log(log(u)), u, oo),
        Limit(F(100 * a) ** k, k, oo),  # In doubles it is 1 for ever.
        Limit(Abs(u - a) / (u - a), u, a, "+-"),
    ],
)
def test_what_has_no_value_gets_none(expr):
    assert Readings({}, ()).first(expr, EXPONENTIAL) is None


@pytest.mark.parametrize(
    ("function", "reference", "firsts"),
    [
        (lambda x, _: sp.gamma(x), lambda x, _: mpmath.gamma(x), ["-2.5", "0.01", "7", "150.5"]),
        (lambda x, _: sp.loggamma(x), lambda x, _: mpmath.loggamma(x), ["0.01", "9000"]),
        (lambda x, _: sp.erfc(x), lambda x, _: mpmath.erfc(x), ["-1", "0.3", "20"]),
        (sp.beta, mpmath.beta, ["0.01", "3", "400"]),
        (sp.binomial, mpmath.binomial, ["2.5", "6", "400"]),
        (sp.lowergamma, lambda s, x: mpmath.gammainc(s, 0, x), ["0.01", "2.5", "30", "120"]),
        (sp.uppergamma, mpmath.gammainc, ["0.01", "2.5", "30", "120"]),
    ],
)
def test_special_functions_lie_within_their_errors(function, reference, firsts):
    evaluator, z = Readings({}, ()).evaluator(Setting({}, {}), GAUSS), sp.Symbol("z", real=True)
    for first in firsts:
        for second in ("0.001", "1.2", "3", "31", "125"):
            found = evaluator.value(function(z, u), {z: Rational(first), u: Rational(second)})
            with mpmath.workdps(40):
                expected = reference(mpmath.mpf(first), mpmath.mpf(second))
                assert abs(found.value - expected) <= found.error <= 1e-9 * abs(expected) + 1e-280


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
