"""Convex regions cut out by linear inequalities, decided by Fourier-Motzkin elimination."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import sympy as sp


def is_linear(expr: sp.Expr) -> bool:
    """Whether an expanded expression is a rational combination of symbols and 1."""
    return all(
        (term is sp.S.One or term.is_Symbol) and coefficient.is_Rational
        for term, coefficient in expr.as_coefficients_dict().items()
    )


@dataclass(frozen=True)
class Region:
    """Where each form is positive, and so is each symbol declared non-negative.

    Boundaries are not told apart from the inside: a region with no inside is empty.
    """

    forms: tuple[sp.Expr, ...] = ()

    @classmethod
    def ordered(cls, chain: Iterable[sp.Expr]) -> "Region":
        """Where each link of the chain is at most the next."""
        return cls(tuple(later - earlier for earlier, later in pairwise(chain)))

    def where(self, *forms: sp.Expr) -> "Region":
        return Region((*self.forms, *map(sp.expand, forms)))

    @property
    def is_empty(self) -> bool:
        symbols = set().union(*(form.free_symbols for form in self.forms))
        return _is_empty(frozenset(self.forms) | {s for s in symbols if s.is_nonnegative})

    def keeps_nonnegative(self, form: sp.Expr) -> bool:
        """Whether form >= 0 throughout. False if that is not known."""
        form = sp.expand(form)
        if form.is_number or not is_linear(form):
            return bool(form.is_extended_nonnegative)
        return self.where(-form).is_empty


def bounds(
    forms: Iterable[sp.Expr], variable: sp.Symbol
) -> tuple[list[sp.Expr], list[sp.Expr], list[sp.Expr]]:
    """The lower and upper bounds that the forms put on a variable, and the forms free of it."""
    lower, upper, free = list[sp.Expr](), list[sp.Expr](), []
    for form in forms:
        slope = form.as_coefficients_dict().get(variable, 0)
        if slope == 0:
            free.append(form)
        else:
            (lower if slope > 0 else upper).append(variable - form * (1 / slope))
    return lower, upper, free


@lru_cache(maxsize=20_000)
def _is_empty(forms: frozenset[sp.Expr]) -> bool:
    if any(form.is_number and form <= 0 for form in forms):
        return True
    symbols = set().union(*(form.free_symbols for form in forms))
    if not symbols:
        return False
    lower, upper, free = bounds(forms, min(symbols, key=str))
    return _is_empty(frozenset(free + [high - low for low in lower for high in upper]))
