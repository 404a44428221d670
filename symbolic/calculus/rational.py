"""Normal forms as rational functions of their atoms."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symbolic.calculus.atoms import LawFunction

_MOST_TERMS = 10**6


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


def _is_zero_in_its_leaves(expr: sp.Expr) -> bool:
    """Whether it is zero with each leaf taken for an unknown. False also if it is too large to
    multiply out. FLINT does that far faster than SymPy."""
    leaves = list(dict.fromkeys(_leaves(expr)))
    ring = fmpq_mpoly_ctx.get(("x", len(leaves) + 1))
    generators, one = dict(zip(leaves, ring.gens(), strict=False)), ring.constant(1)

    @cache
    def fraction(part: sp.Expr) -> tuple[Any, Any]:
        if part in generators:
            return generators[part], one
        if part.is_Rational:
            return one * fmpq(part.p, part.q), one
        if part.is_Pow:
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

    try:
        return bool(fraction(expr)[0].is_zero())
    except (OverflowError, ZeroDivisionError):
        return False
