"""The standard series, known by the ratio of each term to the one before.

A term is a polynomial P(k) times a kernel. With j = k - k0, a standard kernel is c a_j z^j, and its
series has a generating function G(z); then the sum is c P(k0 + z d/dz) G(z).
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from symbolic.calculus.atoms import LawAtom
from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.assumptions import Granted, Ordered
from symbolic.proof.rules.algebra import cancelled, factors_of, is_zero
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_ADDED = 12


class _Series(NamedTuple):
    """Its terms start at the index `first`. `up_to(y, J)` is its generating function at y, up to
    the term j = J. If it has a `last` term, that is the only J."""

    name: str
    z: sp.Expr
    first: sp.Expr
    up_to: Callable[[sp.Expr, sp.Expr], sp.Expr]
    last: sp.Expr | None = None


def closed_sum(
    scope: "Scope", inside: "Scope", kernel: sp.Expr, degree: int, limits: tuple[sp.Expr, ...]
) -> tuple[str, sp.Expr] | None:
    """The name of the rule and the sum of k^degree times the kernel, if that is a standard series.
    The index k keeps to its range `inside`."""
    k, low, high = limits
    if kernel == 1:
        if high is sp.oo:
            return None
        ends = (sp.bernoulli(degree + 1, at) for at in (high + 1, low))
        return "By Faulhaber's formula:", scope((next(ends) - next(ends)) / (degree + 1))
    series = _recognised(scope, inside(kernel.xreplace({k: k + 1}) / kernel), k, low, high)
    if series is None:
        return None
    last = high - series.first if series.last is None else series.last
    y = sp.Dummy("z", real=True, positive=scope.sign(series.z).is_nonnegative or None)
    whole = series.up_to(y, last)
    for _ in range(degree):
        whole = series.first * whole + y * _slope(scope, whole, y)
    total = scope.at(kernel, k, series.first) * scope.at(whole, y, series.z)
    if is_zero(total):
        return None
    term = k**degree * kernel
    total -= terms_between(scope, term, k, series.first, low - 1)
    if series.last is not None and high is not sp.oo:
        total += terms_between(scope, term, k, series.first + series.last + 1, high)
    return f"By the {series.name} series:", total


def terms_between(
    scope: "Scope", term: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> sp.Expr:
    """The sum of a few terms. From a to b with b < a - 1, it is minus that from b + 1 to a - 1."""
    count = sp.expand(high - low + 1)
    if not count.is_Integer or abs(count) > _MOST_ADDED:
        raise NotReducible("a sum does not start or end near a known one")
    start = low if count >= 0 else high + 1
    return sp.sign(count) * sp.Add(*(scope.at(term, k, start + j) for j in range(abs(count))))


def _slope(scope: "Scope", formula: sp.Expr, y: sp.Symbol) -> sp.Expr:
    return slope(scope, formula, y) if formula.has(sp.uppergamma) else formula.diff(y)


def _recognised(
    scope: "Scope", ratio: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> _Series | None:
    """The series whose terms have the ratio z (k + a) ... / ((k + b) ...)."""
    z, factors = factors_of(ratio)
    above, below = list[sp.Expr](), list[sp.Expr]()
    for factor, count in factors:
        rise = factor.diff(k) if factor.is_polynomial(k) else k
        if k in factor.free_symbols and k in rise.free_symbols:
            return None
        z *= (rise if k in factor.free_symbols else factor) ** count
        if k in factor.free_symbols:
            (above if count > 0 else below).extend([sp.expand(factor / rise - k)] * abs(count))
    z, below = cancelled(z), sorted(below, key=lambda b: not b.is_integer)
    if not (above or below):
        return _geometric(scope, z, low, high)
    first = 1 - below[0] if below and below[0].is_integer else None
    if first is not None and len(below) == 1 and not above:
        is_usable = high is sp.oo or scope.sign(z).is_nonnegative
        return _Series("exponential", z, first, _exponential) if is_usable else None
    if first is not None and len(below) == len(above) == 1:
        return _binomial(scope, z, first, -above[0] - first, high)
    if first is not None and len(below) == 2 and not above and high is sp.oo:
        return _hyperbolic(scope, z, first, below[1] - below[0])
    return None


def _geometric(scope: "Scope", z: sp.Expr, low: sp.Expr, high: sp.Expr) -> _Series | None:
    """1 + y + ... + y^J = (1 - y^(J + 1)) / (1 - y)"""
    if high is not sp.oo:
        return _Series("geometric", z, low, lambda y, last: (1 - y ** (last + 1)) / (1 - y))
    return _Series("geometric", z, low, lambda y, _: 1 / (1 - y)) if _is_small(scope, z) else None


def _exponential(y: sp.Expr, last: sp.Expr) -> sp.Expr:
    """1 + y + ... + y^J / J! = exp(y) Gamma(J + 1, y) / J!"""
    if last is sp.oo or last.has(sp.oo):
        return sp.exp(y)
    return sp.exp(y) * sp.uppergamma(last + 1, y, evaluate=False) / sp.gamma(last + 1)


def _binomial(
    scope: "Scope", z: sp.Expr, first: sp.Expr, n: sp.Expr, high: sp.Expr
) -> _Series | None:
    """The sum of C(n, j) (-y)^j is (1 - y)^n. Unless n is a count, it needs |y| < 1."""
    is_a_count = n.is_integer and scope.sign(n).is_nonnegative
    if is_a_count or (high is sp.oo and _is_small(scope, z)):
        return _Series("binomial", z, first, lambda y, _: (1 - y) ** n, n)
    return None


def _hyperbolic(scope: "Scope", z: sp.Expr, first: sp.Expr, gap: sp.Expr) -> _Series | None:
    """The sum of r^(2j) / (2j)! is cosh r, and over (2j + 1)! it is sinh(r) / r; r = 2 sqrt y."""
    if abs(gap) != sp.S.Half or scope.sign(z) is not Sign.POSITIVE:
        return None

    def whole(y: sp.Expr, _: sp.Expr) -> sp.Expr:
        root = 2 * sp.sqrt(y)
        return sp.sinh(root) / root if gap > 0 else sp.cosh(root)

    return _Series("hyperbolic", z, first, whole)


def _is_small(scope: "Scope", z: sp.Expr) -> bool:
    """Whether |z| < 1. Where that is open for a transform of a law, it is assumed."""
    gaps = {gap: scope.sign(gap) for gap in (1 - z, 1 + z)}
    is_open = any(not sign.is_nonnegative for sign in gaps.values())
    if any(sign.is_nonpositive for sign in gaps.values()) or (is_open and not z.has(LawAtom)):
        return False
    scope.notes.assume(Granted.CONVERGENCE)
    for gap in (gap for gap, sign in gaps.items() if sign is not Sign.POSITIVE):
        scope.notes.assume(Ordered(gap, is_strict=True))
    return True
