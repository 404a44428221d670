"""What the formula of a slope says about where to look for its roots."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, time_and_rate
from symbolic.calculus.limits import without_vanishing_terms
from symbolic.calculus.needs import Needs
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.settling import without_spikes
from symbolic.calculus.times import RandomTime


def adds_delays(formulas: sp.Tuple, t: sp.Symbol, life: RandomTime) -> bool:
    """Whether t is compared with anything but the life, or the life minus a delay.

    If so, the slope may change sign near a delay's quantiles, or near sums of quantiles.
    """
    for atom in (atom for atom in formulas.atoms(LawAtom) if atom.has(t)):
        is_plain = isinstance(atom, Tail) or (
            isinstance(atom, Overlap) and atom.slope > 0 and not atom.start.has(t)
        )
        if time_and_rate(atom.law)[0] != life or not is_plain:
            return True
    return False


def is_a_plain_density(term: sp.Expr, t: sp.Symbol) -> bool:
    """Whether a term is a constant times a density at t, and so never changes sign."""
    moving = term.as_independent(t, as_Add=False)[1]
    return isinstance(moving, Tail) and (moving.order, moving.age) == (-1, t)


@lru_cache(maxsize=256)
def asymptotic_slope(
    gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]:
    """Describe the slope at ages so great that the laws' atoms have vanished.

    Returns the coefficients of the polynomial that gain' outlay - gain outlay' tends to, constant
    first; and the coefficients of t in the exponentials that are left.
    """
    formulas = sp.Tuple(gain, outlay)
    vanished = {atom: sp.S.Zero for atom in formulas.atoms(LawAtom) if atom.has(t)}
    rates = {power.exp.diff(t) for power in formulas.xreplace(vanished).atoms(sp.exp)}
    coefficients = []
    with suppress(NotReducible):
        top, bottom = (without_vanishing_terms(formula, t, Needs()) for formula in (gain, outlay))
        slope = sp.expand(top.diff(t) * bottom - top * bottom.diff(t))
        if slope != 0 and slope.is_polynomial(t):
            coefficients = [slope.coeff(t, power) for power in range(sp.degree(slope, t) + 1)]
    return tuple(coefficients), tuple(rates)


@lru_cache(maxsize=256)
def slope_terms(formula: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Return the terms of the derivative in t, joining those that are multiples of each other."""
    slope = sp.expand(without_spikes(formula.diff(t)))
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(slope):
        constant, moving = term.as_independent(t, as_Add=False)
        coefficients[moving] = coefficients.get(moving, 0) + constant
    return tuple(constant * moving for moving, constant in coefficients.items())
