"""Convex regions cut out by linear inequalities."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from symbolic.calculus.feasibility import Unknowns, is_feasible, row


def is_linear(expr: sp.Expr) -> bool:
    """Whether an expanded expression is a rational combination of symbols and 1."""
    return all(
        (term is sp.S.One or term.is_Symbol) and coefficient.is_Rational
        for term, coefficient in expr.as_coefficients_dict().items()
    )


@dataclass(frozen=True)
class Region:
    """The points at which each of the linear `forms` is positive, and so is each symbol that is
    declared non-negative.

    The boundary is not told apart from the inside, so a region with no inside is empty.
    """

    forms: tuple[sp.Expr, ...] = ()

    @classmethod
    def ordered(cls, chain: Iterable[sp.Expr]) -> "Region":
        """The region in which each link of the chain is less than the next."""
        return cls(tuple(later - earlier for earlier, later in pairwise(chain)))

    def where(self, *forms: sp.Expr) -> "Region":
        """The part of the region in which these forms are positive too."""
        return Region((*self.forms, *map(sp.expand, forms)))

    @property
    def is_empty(self) -> bool:
        return _is_empty(self.forms)

    def keeps_nonnegative(self, form: sp.Expr) -> bool:
        """Whether form >= 0 throughout. False if that is not known."""
        form = sp.expand(form)
        if form.is_number or not is_linear(form):
            return bool(form.is_extended_nonnegative)
        return self.where(-form).is_empty

    def keeps_below_zero(self, form: sp.Expr) -> bool:
        """Whether an expanded form is linear, and negative inside the region."""
        return form != 0 and is_linear(form) and self.keeps_nonnegative(-form)


def sides_of(form: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The smaller and the larger side of form > 0, with no minus signs: (a, b) for b - a."""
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
def _is_empty(forms: tuple[sp.Expr, ...]) -> bool:
    terms = (term for form in forms for term in form.as_coefficients_dict())
    declared = dict.fromkeys(term for term in terms if term.is_Symbol and term.is_nonnegative)
    unknowns = Unknowns()
    rows = (row(unknowns.coefficients(form), 1, 1) for form in (*forms, *declared))
    return not is_feasible(frozenset(rows))
