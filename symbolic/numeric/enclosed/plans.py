"""The symbolic work for a search along an edge, done once for a model.

The derivatives of the gain A and the outlay B are written as w sum a_j phi_j and w sum b_j phi_j.
The a_j and b_j are constants. The positive factor w holds the survival functions that all terms
share, so the phi_j are ratios such as the failure rate, which do not vanish in the tail.
"""

from collections import Counter
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symbolic.calculus.atoms import Overlap, Tail
from symbolic.calculus.cycle_means import CycleMean, Found, Renewals, Survived
from symbolic.calculus.limits import without_vanishing_terms
from symbolic.calculus.needs import Needs
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.settling import without_spikes
from symbolic.calculus.times import RandomTime
from symbolic.numeric.arithmetic import by_shape
from symbolic.numeric.enclosed.compiling import OverSurvival, PerTime, Ripple, Window, node_of
from symbolic.numeric.enclosed.nodes import Node
from symbolic.numeric.roots import Root

_MOST_NESTED = 40


class Term(NamedTuple):
    """One phi_j, with its coefficients in the gain's derivative and in the outlay's."""

    shape: Node
    of_gain: Node
    of_outlay: Node


class Plan:
    """The nodes that a search of gain / outlay needs. A search starts near the `last_peak`, which
    is kept with the median of its life, since the rows of a table tend to be alike."""

    def __init__(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> None:
        self._t, self._given = t, (gain, outlay)
        self._formulas = _with_ripples(*_with_windows(gain, outlay, t))
        self.gain, self.outlay = (node_of(collected(f, t), t) for f in self._formulas)
        self.terms, self.shared, slopes = self._terms(1)
        top, bottom = (collected(f, t) for f in self._formulas)
        self.scaled_slope = node_of(slopes[0] * bottom - slopes[1] * top, t)  # (A' B - A B') / w
        self.may_jump = sp.Tuple(gain, outlay).has(sp.Heaviside)
        self.has_series = sp.Tuple(gain, outlay).has(Renewals, Survived, Found)
        self.needs_quadrature = sp.Tuple(gain, outlay).has(Overlap, CycleMean) or any(
            type(atom.law) is not RandomTime for atom in sp.Tuple(gain, outlay).atoms(Tail)
        )
        self.last_peak: tuple[Root, fmpq] | None = None

    @cached_property
    def second_derivatives(self) -> list[Term]:
        return self._terms(2)[0]

    @cached_property
    def at_zero(self) -> list[Node] | None:
        """A, B and A' B - A B' at 0, with all cancelled that can be; None if they may jump."""
        if self.may_jump or any(tail.order < 0 for tail in sp.Tuple(*self._given).atoms(Tail)):
            return None
        if sp.Tuple(*self._given).has(CycleMean, sp.log):
            return None
        (gain, outlay), t = self._formulas, self._t
        formulas = (gain, outlay, gain.diff(t) * outlay - gain * outlay.diff(t))
        values = sp.Tuple(*(sp.expand(f.xreplace({t: sp.S.Zero})) for f in formulas))
        return None if values.has(sp.zoo, sp.nan) else [node_of(value, None) for value in values]

    @cached_property
    def _asymptotes(self) -> tuple[sp.Expr, sp.Expr] | None:
        """The polynomials in t that the gain and the outlay approach."""
        with suppress(NotReducible):
            gain, outlay = (without_vanishing_terms(f, self._t, Needs()) for f in self._given)
            if gain.is_polynomial(self._t) and outlay.is_polynomial(self._t):
                return sp.expand(gain), sp.expand(outlay)
        return None

    @cached_property
    def is_bounded(self) -> bool:
        """Whether the gain and the outlay both have limits."""
        return self._asymptotes is not None and not sp.Tuple(*self._asymptotes).has(self._t)

    @cached_property
    def limits(self) -> tuple[Node, Node] | None:
        """Those of the gain and the outlay, over the highest power of t with which either grows."""
        if self._asymptotes is None:
            return None
        degree = max(0, *(sp.degree(part, self._t) for part in self._asymptotes))
        gain, outlay = (node_of(part.coeff(self._t, degree), None) for part in self._asymptotes)
        return gain, outlay

    @cached_property
    def final_slope(self) -> list[Node]:
        """The coefficients of the polynomial that A' B - A B' tends to, the highest first."""
        if self._asymptotes is None or self.is_bounded:
            return []
        (gain, outlay), t = self._asymptotes, self._t
        slope = sp.expand(gain.diff(t) * outlay - gain * outlay.diff(t))
        powers = range(sp.degree(slope, t), -1, -1) if slope != 0 else ()
        return [node_of(slope.coeff(t, power), None) for power in powers]

    @cached_property
    def excess(self) -> Node:
        """gain / outlay, less its limit if it is bounded, which then cancels exactly."""
        (gain, outlay), t = self._formulas, self._t
        if self._asymptotes is None and (outlay / t).is_number:
            # Term by term, each part of a cost rate has a range that stays finite far out.
            rates = {m: m.age * PerTime(m) for m in gain.atoms(Renewals)}
            return node_of(collected(gain.xreplace(rates) / outlay, t), t)
        if self._asymptotes is None and outlay.is_number and t.is_integer:
            return node_of(sp.collect(sp.expand(gain / outlay), t), t)
        if not (self.is_bounded and self._asymptotes):
            return node_of(collected(gain, t) / collected(outlay, t), t)
        top, bottom = self._asymptotes
        if bottom == 0:
            return node_of(collected(gain, t) / collected(outlay, t), t)
        extra = collected(sp.expand(gain - top) * bottom - sp.expand(outlay - bottom) * top, t)
        return node_of(extra / (collected(outlay, t) * bottom), t)

    def _terms(self, order: int) -> tuple[list[Term], list[Node], list[sp.Expr]]:
        """The terms of that derivative, the factors of w, and the two derivatives over w."""
        t = self._t
        gain, outlay = (by_shape(without_spikes(f.diff(t, order)), t) for f in self._formulas)
        shapes = list({**gain, **outlay})
        scaled = [_in_ratios(shape) for shape in shapes]
        shared = Counter(scaled[0][1]) if scaled else Counter()
        for _, factors in scaled:
            shared &= factors
        lowest = min((shape.as_powers_dict()[t] for shape in shapes), default=0)
        if lowest < 0:  # A power of 1 / t dies away too.
            scaled = [
                (ratios / t**lowest, factors + Counter([t**lowest])) for ratios, factors in scaled
            ]
            shared[t**lowest] = 1
        terms, slopes = [], [sp.S.Zero, sp.S.Zero]
        for shape, (ratios, factors) in zip(shapes, scaled, strict=True):
            rest = sp.Mul(ratios, *(factors - shared).elements())
            parts = (rest, gain.get(shape, sp.S.Zero), outlay.get(shape, sp.S.Zero))
            terms.append(Term(*(node_of(part, t) for part in parts)))
            slopes = [total + size * rest for total, size in zip(slopes, parts[1:], strict=True)]
        return terms, [node_of(factor, t) for factor in shared], slopes


@lru_cache(maxsize=256)
def plan_for(gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> Plan:
    return Plan(gain, outlay, t)


@lru_cache(maxsize=1024)
def collected(formula: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """With each function of t in one term, so that its range counts only once, and with the plain
    powers of t in Horner's form."""
    terms, polynomial = dict(by_shape(formula, t)), sp.S.Zero
    degree = max((sp.degree(shape, t) for shape in terms if shape.is_polynomial(t)), default=0)
    for power in range(degree, -1, -1) if degree <= _MOST_NESTED else ():
        polynomial = polynomial * t + terms.pop(t**power, 0)
    return polynomial + sp.Add(*(constant * shape for shape, constant in terms.items()))


def _is_plain(overlap: Overlap) -> bool:
    """Whether it is E S_k(t + c X), with c positive and no discount."""
    is_whole = overlap.start == 0 and overlap.power == 0 and overlap.slope > 0
    return bool(is_whole and overlap.law.is_Symbol and overlap.other.is_Symbol)


def _with_windows(gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """Write an overlap as its tail less a window, if the formulas have that tail too."""
    both = sp.Tuple(gain, outlay)
    tails = {(tail.law, tail.age) for tail in both.atoms(Tail)}
    windows = {
        overlap: Tail(overlap.law, overlap.order, overlap.shift) - Window(overlap)
        for overlap in both.atoms(Overlap)
        if overlap.has(t) and _is_plain(overlap) and (overlap.law, overlap.shift) in tails
    }
    return gain.xreplace(windows), outlay.xreplace(windows)


def _with_ripples(gain: sp.Expr, outlay: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Write the number of inspections as m / t - 1/2 and a ripple, so that the large part cancels
    in the time down, t (1 + n) - m. With a delay that would blur the limit at infinity."""
    both = sp.Tuple(gain, outlay)
    sums = () if both.has(Found) else both.atoms(Survived)
    ripples = {n: n.law.mean / n.age - sp.S.Half + Ripple(*n.args) for n in sums}
    return gain.xreplace(ripples), outlay.xreplace(ripples)


def _in_ratios(shape: sp.Expr) -> tuple[sp.Expr, Counter[sp.Expr]]:
    """A product as ratios and other factors, times the positive factors that die away with age."""
    ratios, factors = sp.S.One, Counter[sp.Expr]()
    for factor in sp.Mul.make_args(shape):
        base, count = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        survival = _survival_of(base) if count > 0 else None
        if survival is not None:
            factors[survival] += int(count)
        ratios *= (
            factor if survival is None else 1 if base == survival else OverSurvival(base) ** count
        )
    for survival in list(factors):  # As in the failure rate, f / S_0.
        cancelled = min(factors[survival], max(-ratios.as_powers_dict()[survival], 0))
        ratios, factors = (
            ratios * survival**cancelled,
            factors - Counter({survival: int(cancelled)}),
        )
    return ratios, factors


def _survival_of(function: sp.Expr) -> sp.Expr | None:
    """The survival function, or discount factor, that a function dies away with."""
    if isinstance(function, Tail) and function.law.is_Symbol and function.order in (0, -1):
        return function.with_fields(order=0)
    if isinstance(function, Window) and function.overlap.order == 0:
        return Tail(function.overlap.law, 0, function.overlap.shift)
    if isinstance(function, Overlap) and _is_plain(function) and function.order in (0, -1):
        return function.with_fields(order=0)
    return function if isinstance(function, sp.exp) else None
