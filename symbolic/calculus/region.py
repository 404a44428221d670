"""Convex regions cut out by linear inequalities, decided by Fourier-Motzkin elimination."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import sympy as sp

_Row = frozenset[tuple[sp.Expr, Fraction]]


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
        rows = frozenset(map(_row, self.forms))
        declared = {
            term for row in rows for term, _ in row if term.is_Symbol and term.is_nonnegative
        }
        return _is_empty(rows | {_row(symbol) for symbol in declared})

    def keeps_nonnegative(self, form: sp.Expr) -> bool:
        """Whether form >= 0 throughout. False if that is not known."""
        form = sp.expand(form)
        if form.is_number or not is_linear(form):
            return bool(form.is_extended_nonnegative)
        return self.where(-form).is_empty


def sides_of(form: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The smaller and the larger side of form > 0, as a person writes it: with no minus signs."""
    larger = sp.Add(*(term for term in sp.Add.make_args(form) if term.as_coeff_Mul()[0] > 0))
    return larger - form, larger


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
def _row(form: sp.Expr) -> _Row:
    coefficients = form.as_coefficients_dict().items()
    return frozenset((term, Fraction(c.p, c.q)) for term, c in coefficients if c != 0)


@lru_cache(maxsize=20_000)
def _is_empty(rows: frozenset[_Row]) -> bool:
    forms = [dict(row) for row in rows]
    if any({*form} <= {sp.S.One} and form.get(sp.S.One, 0) <= 0 for form in forms):
        return True
    x = next((term for form in forms for term in form if term is not sp.S.One), None)
    if x is None:
        return False
    sums = (
        ((term, a.get(term, 0) / a[x] - b.get(term, 0) / b[x]) for term in a | b)
        for a in forms
        for b in forms
        if a.get(x, 0) > 0 > b.get(x, 0)
    )
    combined = {frozenset(pair for pair in pairs if pair[1]) for pairs in sums}
    return _is_empty(
        frozenset(combined | {frozenset(form.items()) for form in forms if x not in form})
    )
