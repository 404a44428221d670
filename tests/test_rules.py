"""The rules of calculus. Each true claim is a textbook identity or inequality, and each false one
is a true one with a slip. A false claim is put to the rules directly, since a test would otherwise
refute it before they are asked."""

import random
from dataclasses import replace

import mpmath
import pytest
import sympy as sp
from sympy import (
    Derivative,
    Integral,
    Limit,
    Product,
    Sum,
    binomial,
    exp,
    factorial,
    gamma,
    log,
    oo,
)

from symbolic import T, prove
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.region import Region
from symbolic.distributions.law import Trend
from symbolic.proof.prover import Prover
from symbolic.proof.rules.derivation import derivation
from symbolic.proof.rules.scope import Scope
from symbolic.proof.rules.signs import Sign

a, b, s, t, u, x = sp.symbols("a b s t u x", nonnegative=True)
k, n = sp.symbols("k n", nonnegative=True, integer=True)
R, F, f, c = T.survival, T.cdf, T.pdf, sp.Function("c")
H = Integral(f(u) / R(u), (u, 0, t))


def is_derived(left, relation, right, conditions=(), trend=Trend.UNKNOWN):
    statement = Prover().statement(tuple(map(sp.sympify, (left, right))), conditions)
    statement = replace(statement, relations=(relation,), trends={T: trend})
    return derivation(statement, conditions) is not None


EQUATIONS = {
    "power": (Integral(R(t) ** a * f(t), (t, 0, oo)), 1 / (a + 1), 1 / a),
    "gamma": (Integral(t**a * exp(-b * t), (t, 0, oo)), gamma(a + 1) / b**a / b, gamma(a) / b**a),
    "weibull": (Integral(exp(-((t / s) ** a)), (t, 0, oo)), s * gamma(1 + 1 / a), s * gamma(1 / a)),
    "poisson": (Integral(H**n * f(t) / factorial(n), (t, 0, oo)), 1, n),
    "normal": (Integral(t * exp(-((t - a) ** 2)), (t, -oo, oo)), a * sp.sqrt(sp.pi), a),
    "beta": (
        Integral(F(t) ** a * R(t) ** b * f(t), (t, 0, oo)),
        gamma(a + 1) * gamma(b + 1) / gamma(a + b + 2),
        gamma(a + 1) * gamma(b + 1) / gamma(a + b + 1),
    ),
    "ratio": (Integral(1 / (1 + a * u), (u, 0, t)), log(1 + a * t) / a, log(1 + a * t)),
    "parts": (
        Integral(c(u) * f(u), (u, 0, t)) - Integral(Derivative(c(u), u) * R(u), (u, 0, t)),
        c(0) - c(t) * R(t),
        -c(t) * R(t),
    ),
    "shift": (
        Integral(R(t + x) ** a, (x, 0, oo)),
        Integral(R(u) ** a, (u, t, oo)),
        Integral(R(u) ** a, (u, 0, oo)),
    ),
    "fubini": (
        Integral(R(u) ** a, (u, 0, x), (x, 0, t)),
        Integral((t - u) * R(u) ** a, (u, 0, t)),
        Integral(u * R(u) ** a, (u, 0, t)),
    ),
    "corner": (Integral(sp.Min(u, a) * exp(-u), (u, 0, oo)), 1 - exp(-a), 1 - a * exp(-a)),
    "faulhaber": (Sum(k**2, (k, 1, n)), n * (n + 1) * (2 * n + 1) / 6, n**2 * (n + 1) / 2),
    "geometric": (Sum(k * exp(-a * k), (k, 0, oo)), exp(a) / (exp(a) - 1) ** 2, 1 / (exp(a) - 1)),
    "exponential": (Sum(k**2 * a**k / factorial(k), (k, 0, oo)), (a + a**2) * exp(a), a * exp(a)),
    "binomial": (Sum(k * binomial(n, k) * x**k, (k, 0, n)), n * x * (1 + x) ** (n - 1), n * x**n),
    "hyperbolic": (Sum(x ** (2 * k) / factorial(2 * k), (k, 0, oo)), sp.cosh(x), sp.sinh(x)),
    "telescope": (Sum(1 / (k * (k + 1)), (k, 1, n)), n / (n + 1), 1 / (n + 1)),
    "summed by parts": (
        Sum((k + 1) * (F(k * x + x) - F(k * x)), (k, 0, oo)),
        Sum(R(k * x), (k, 0, oo)),
        Sum(R(k * x), (k, 1, oo)),
    ),
    "induction": (
        Sum(gamma(k + a) / factorial(k), (k, 0, n - 1)),
        gamma(n + a) / (a * gamma(n)),
        gamma(n + a) / (a * gamma(n)) + 1,
    ),
    "product": (Product((k + 1) / k, (k, 1, n)), n + 1, n),
    "l'hopital": (Limit((1 - exp(-a * x)) / x, x, 0), a, 0),
    "growth": (Limit((a * t + log(t)) / (b * t + exp(-t)), t, oo), a / b, 0),
}  # fmt: skip


@pytest.mark.parametrize(("left", "true", "false"), EQUATIONS.values(), ids=EQUATIONS)
def test_an_identity_is_derived_and_its_slip_is_not(left, true, false):
    assert is_derived(left, "=", true)
    assert not is_derived(left, "=", false)


@pytest.mark.parametrize(
    ("less", "more", "trend"),
    [
        (f(t), f(t) / R(t), Trend.UNKNOWN),
        (t * R(t), Integral(R(u), (u, 0, t)), Trend.UNKNOWN),
        (F(t), H, Trend.UNKNOWN),
        (1 - exp(-x), x, Trend.UNKNOWN),
        (R(s + t), R(s) * R(t), Trend.INCREASING),
        (R(s) * R(t), R(s + t), Trend.DECREASING),
        (H, t * f(t) / R(t), Trend.INCREASING),
        (Integral(R(u), (u, t, oo)) / R(t), R(t) / f(t), Trend.INCREASING),
    ],
)
def test_an_inequality_is_derived_one_way_only(less, more, trend):
    assert is_derived(less, "<=", more, trend=trend)
    assert not is_derived(less, ">=", more, trend=trend)
    assert trend is Trend.UNKNOWN or not is_derived(less, "<=", more)


@pytest.mark.parametrize(
    ("left", "relation", "right"),
    [
        (Integral(1 / (t - a) ** 2, (t, 0, oo)), "=", -1 / a),  # A pole lies within the range.
        (Integral(1 / t, (t, 0, 1)), "=", 0),
        (Integral(t ** (a - 2), (t, 0, 1)), "=", 1 / (a - 1)),  # It needs a > 1.
        (Sum(2**k, (k, 0, oo)), "=", -1),
        (Sum(log(k + 1) - log(k), (k, 1, oo)), "=", 0),  # Its last term does not vanish.
        (sp.sqrt((a - b) ** 2), "=", a - b),
        (log((a - b) ** 2), "=", 2 * log(a - b) + 1),
        (Limit(t * exp((a - b) * t), t, oo), "=", 0),
        (Limit((1 + a / t) ** t, t, oo), "=", 1),
        (Limit(f(t) / R(t), t, oo), "=", 0),
        (F(t), "<", F(t + a)),  # A law may have no mass there.
        (n, ">", 1),
    ],
)
def test_what_holds_only_formally_is_not_derived(left, relation, right):
    assert not is_derived(left, relation, right)


def test_a_proof_lists_its_assumptions_and_is_cross_checked():
    claim = prove(Sum(x**k * R(t) ** k, (k, 0, oo)), 1 / (1 - x * R(t)), assume=[x <= 1])
    assert claim.verdict == "proved" and len(claim.cross_check.settings) >= 5
    assert {"x <= 1", "each integral and series in it converges"} <= {*claim.assumptions}


def test_a_proof_for_one_family_says_so():
    claim = prove(T.mean, s * gamma(1 + 1 / b), laws={T: "weibull(shape=b, scale=s)"})
    assert claim.verdict == "proved" and claim.scope != "all"


P, Q, Y = sp.symbols("p q y", positive=True)
POINT = {P: sp.Rational(7, 5), Q: sp.Rational(3, 7)}
FACTORS = [
    Y, Y**2, Y**P, 1 / Y, 1 + Y, 1 / (Q + Y), (1 + Y) ** -P, (Q + Y) ** -3, exp(-Y), exp(-P * Y),
    exp(-(Y**2)), exp(-(Y**P)), exp(-Q / Y), 1 - exp(-Q * Y), 1 / (1 + exp(Y)), log(Y), log(1 + Y),
    sp.erfc(Y), sp.uppergamma(P, Y), sp.sqrt(Y), Y - Q, exp(-log(Y) ** 2), Q**Y, 1 / gamma(Y + 1),
]  # fmt: skip


def random_products(seed, count):
    generator = random.Random(seed)
    return [sp.Mul(*generator.sample(FACTORS, generator.randint(1, 3))) for _ in range(count)]


def plain_value(expr):
    """The number that the plain form gives at the point, or None if it is left open."""
    try:
        form = Scope(Region(), Reducer())(expr)
    except NotReducible:
        return None
    return None if form.has(Integral, Sum) else float(form.subs(POINT).evalf(30))


def numeric(expr):
    return sp.lambdify(Y, expr.subs(POINT), "mpmath")


def test_random_integrals_agree_with_quadrature(count=25):
    pairs = [
        (value, float(mpmath.quad(numeric(term), [0.5, 1, 3])))
        for term in random_products(1, count)
        if (value := plain_value(Integral(term, (Y, sp.S.Half, 3)))) is not None
    ]
    assert len(pairs) > count / 5
    assert [got for got, _ in pairs] == pytest.approx([expected for _, expected in pairs])


@pytest.mark.parametrize(("place", "near"), [(oo, "1e80"), (0, "1e-80")])
def test_random_limits_agree_with_values_near_them(place, near, count=60):
    found = 0
    for term in random_products(2, count):
        if (value := plain_value(Limit(term, Y, place))) is not None:
            with mpmath.workdps(120):
                assert abs(numeric(term)(mpmath.mpf(near)) - value) < 1e-9, term
            found += 1
    assert found > count / 4


def test_random_signs_agree_with_samples(count=60):
    found = 0
    for first, second in zip(random_products(3, count), random_products(4, count), strict=True):
        scope = Scope(Region(), Reducer())
        for form in (first - first * second, first + second):
            if (sign := scope.sign(scope(form))) is not Sign.UNKNOWN:
                values = (numeric(form)(mpmath.mpf(y)) for y in (0.03, 0.4, 1.1, 2.5))
                assert {int(mpmath.sign(value)) for value in values} <= sign.value | {0}, form
                found += 1
    assert found > count / 3
