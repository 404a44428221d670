"""A normal form, rewritten so that its large parts cancel exactly, as symbols."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp
from flint import fmpq

from symbolic.calculus.atoms import Cdf, Overlap, Tail, time_and_rate
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.region import Region
from symbolic.calculus.settling import settle
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.numeric.arithmetic import exact, rational
from symbolic.numeric.enclosed.compiling import PartialOverlap
from symbolic.numeric.enclosed.nodes import Inputs
from symbolic.numeric.reals import Unresolved

_MOST_MASSES = 50


@lru_cache(maxsize=256)
def with_discounted_overlaps_as_tails(
    formula: sp.Expr, constants: tuple[tuple[RandomTime, sp.Expr], ...]
) -> sp.Expr:
    """An overlap with a constant time is a tail. Under discounting, only tails' slopes cancel."""
    tails, values = {}, dict(constants)
    for atom in formula.atoms(Overlap):
        other, rate = time_and_rate(atom.other)
        if other in values and atom.start == 0 and (rate != 0 or not atom.law.is_Symbol):
            x = values[other]
            tails[atom] = (
                sp.exp(-rate * x) * x**atom.power * Tail(atom.law, atom.order, atom.age_at(x))
            )
    return formula.xreplace(tails)


def without_cancelling(
    reduced: sp.Expr,
    inputs: Inputs,
    point: Mapping[sp.Symbol, fmpq],
    laws: Mapping[RandomTime, Distribution],
) -> tuple[sp.Expr, sp.Expr]:
    """The numerator and the denominator at a point.

    Below the median, a survival function becomes 1 - cdf, and an overlap becomes the integral from
    zero minus the part before its start.
    """

    def is_below_median(law: sp.Expr, age: sp.Expr) -> bool:
        return bool(rational(age) <= inputs.laws[time_and_rate(law)[0]].rough_quantile(0))

    def rewritten(atom: sp.Expr) -> sp.Expr:
        if isinstance(atom, Tail):
            is_plain = atom.order == 0 and atom.law.is_Symbol
            is_early = is_plain and is_below_median(atom.law, atom.age)
            return 1 - Cdf(atom.law, atom.age) if is_early else atom
        masses = laws[atom.other].masses if atom.other.is_Symbol else ()
        if sum(mass for _, mass in masses) == 1 and len(masses) <= _MOST_MASSES:
            tails = (
                mass * x**atom.power * Tail(atom.law, atom.order, atom.age_at(x))
                for x, mass in masses
                if x >= atom.start
            )
            return sp.Add(*tails).replace(lambda part: isinstance(part, Tail), rewritten)
        if atom.start > 0 and is_below_median(atom.other, atom.start):
            whole = atom.with_fields(start=0)
            return whole - PartialOverlap(whole, atom.start)
        return atom

    numbers = {symbol: exact(at) for symbol, at in {**inputs.values, **point}.items()}
    at_point = reduced.xreplace(numbers)
    if at_point.has(sp.nan, sp.zoo):
        raise Unresolved("it divides by zero")
    at_point = settle(at_point, Region())
    plain = at_point.xreplace({a: rewritten(a) for a in at_point.atoms(Tail, Overlap)})
    means = {time.mean: law.mean for time, law in laws.items() if law.pieces}
    top, bottom = (sp.expand(part) for part in as_fraction(plain.xreplace(means)))
    if bottom == 0:
        raise Unresolved("it divides by zero")
    return top, bottom
