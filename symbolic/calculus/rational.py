"""Normal forms as rational functions of their atoms."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.obstacles import NotReducible

_MOST_TERMS, _MOST_POWER = 10**6, 10**4
_MOST_TERMS_TO_FACTOR, _MOST_DEGREE_TO_FACTOR = 3000, 200


def is_zero(expr: sp.Expr) -> bool:
    """Whether a normal form is the zero rational function of its atoms."""
    if _is_zero_in_its_leaves(expr):
        return True
    if all(leaf.is_Symbol or isinstance(leaf, LawFunction) for leaf in _leaves(expr)):
        return False
    # Exponentials and roots are related to each other in ways that SymPy knows.
    return bool(sp.expand(sp.together(sp.expand(expr)).as_numer_denom()[0]) == 0)


@lru_cache(maxsize=1024)
def as_fraction(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The numerator and the denominator of a normal form, neither of which holds a division."""
    if not any(power.exp.is_negative for power in expr.atoms(sp.Pow)):
        return expr, sp.S.One
    # SymPy would move a decaying exponential below the line.
    hidden = {function: sp.Dummy() for function in expr.atoms(sp.Function)}
    shown = {dummy: function for function, dummy in hidden.items()}
    top, bottom = expr.xreplace(hidden).as_numer_denom()
    return top.xreplace(shown), bottom.xreplace(shown)


def _leaves(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The parts that sums, products and whole powers are built from, other than numbers."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        for part in expr.args:
            yield from _leaves(part)
    elif not expr.is_Rational:
        yield expr


def factored(expr: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    """A fraction, and the irreducible polynomials in the leaves with their exponents.

    Raises NotReducible if it is too large to multiply out, or if it divides by zero.
    """
    leaves = [*sp.ordered({*_leaves(expr)})]
    try:
        top, bottom = _as_polynomials(expr, leaves)
    except (OverflowError, ZeroDivisionError):
        raise NotReducible("a formula is too large, or divides by zero") from None
    degree = max(top.total_degree(), bottom.total_degree())
    if max(len(top), len(bottom)) > _MOST_TERMS_TO_FACTOR or degree > _MOST_DEGREE_TO_FACTOR:
        raise NotReducible("a formula is too large to factor")

    def formula(polynomial: Any) -> sp.Expr:
        terms = ((size, zip(leaves, powers, strict=False)) for powers, size in polynomial.terms())
        return sp.Add(*(sp.Mul(_number(c), *(x ** int(n) for x, n in some)) for c, some in terms))

    common = top.gcd(bottom)
    (size, above), (divisor, below) = (top / common).factor(), (bottom / common).factor()
    signed = [*above, *((factor, -count) for factor, count in below)]
    return _number(size / divisor), [(formula(factor), int(count)) for factor, count in signed]


def _number(fraction: fmpq) -> sp.Expr:
    return sp.Rational(int(fraction.p), int(fraction.q))


def _is_zero_in_its_leaves(expr: sp.Expr) -> bool:
    """Whether it is zero with each leaf taken for an unknown. False also if it is too large to
    multiply out."""
    try:
        return bool(_as_polynomials(expr, list(dict.fromkeys(_leaves(expr))))[0].is_zero())
    except (OverflowError, ZeroDivisionError):
        return False


def _as_polynomials(expr: sp.Expr, leaves: list[sp.Expr]) -> tuple[Any, Any]:
    """A numerator and a denominator in the leaves. FLINT multiplies out far faster than SymPy."""
    ring = fmpq_mpoly_ctx.get(("x", len(leaves) + 1))
    generators, one = dict(zip(leaves, ring.gens(), strict=False)), ring.constant(1)

    @cache
    def fraction(part: sp.Expr) -> tuple[Any, Any]:
        if part in generators:
            return generators[part], one
        if part.is_Rational:
            return one * fmpq(part.p, part.q), one
        if part.is_Pow:
            if abs(part.exp) > _MOST_POWER:
                raise OverflowError
            factors = [fraction(part.base)[:: 1 if part.exp > 0 else -1]] * abs(int(part.exp))
        else:
            factors = [fraction(argument) for argument in part.args]
        (top, bottom), *rest = factors
        for above, below in rest:
            if max(len(top), len(bottom)) * max(len(above), len(below)) > _MOST_TERMS:
                raise OverflowError
            if part.is_Add:
                common = bottom.gcd(below)
                top, below = top * (below / common) + above * (bottom / common), below / common
            else:
                top *= above
            bottom *= below
        if bottom.is_zero():
            raise ZeroDivisionError
        return top, bottom

    return fraction(expr)
