"""A statement to be judged, with all that gives it its meaning."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.quantities import (
    BINDERS,
    Quantity,
    bound_by,
    free_in,
    hidden_symbols,
    whole_in,
    with_their_definitions,
)
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime

Sides = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Statement:
    """A chain of `sides`, with one of =, <, <=, > and >= between each two, throughout a region.

    `cancelled` are parts that SymPy took out of the sides, which must have a value too. It
    is made only for the `laws` of some times, each a Distribution whose parameters may hold
    symbols, and for the `trends` of the failure rates of others. The symbols that are `counts` must
    be whole, and the `hypotheses`, which are any formulas, positive. A proof uses none of these.
    """

    sides: Sides
    relations: tuple[str, ...]
    region: Region
    quantities: Mapping[str, Quantity]
    cancelled: Sides = ()
    laws: Mapping[RandomTime, Any] = field(default_factory=dict)
    trends: Mapping[RandomTime, str] = field(default_factory=dict)
    counts: frozenset[sp.Symbol] = frozenset()
    hypotheses: Sides = ()

    def between(self, first: int, second: int) -> "Statement":
        """What it says of two of its sides."""
        sides = (self.sides[first], self.sides[second])
        return replace(self, sides=sides, relations=self.relations[first : first + 1])

    @cached_property
    def parts(self) -> Sides:
        """The sides, then each cancelled part that does not lie within an integral or its kin."""
        everything = sp.Tuple(*self.sides, *self.cancelled)
        bound = {x for part in everything.atoms(*BINDERS) for x in bound_by(part)}
        bound -= free_in(sp.Tuple(*self.sides))
        return (*self.sides, *(p for p in self.cancelled if bound.isdisjoint(p.free_symbols)))

    @cached_property
    def times(self) -> tuple[RandomTime, ...]:
        return tuple(s for s in self._free_symbols if isinstance(s, RandomTime))

    @cached_property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        """Those that stand for numbers, with those that its quantities and its laws hide."""
        laws = (self.laws[time] for time in self.times if time in self.laws)
        symbols = dict.fromkeys(self._free_symbols)
        symbols |= dict.fromkeys(s for law in laws for s in law.free_symbols)
        return tuple(sorted((s for s in symbols if not isinstance(s, RandomTime)), key=str))

    @cached_property
    def open_times(self) -> tuple[RandomTime, ...]:
        """The times that have no declared law."""
        return tuple(time for time in self.times if time not in self.laws)

    @cached_property
    def whole_symbols(self) -> frozenset[sp.Symbol]:
        """The symbols that count something, whatever they were declared to be."""
        return self.counts | whole_in(self.unfolded)

    @cached_property
    def unknown_calls(self) -> list[AppliedUndef]:
        """The calls of functions that have no definition, in the order of their names."""
        calls = sorted(sp.ordered(self.unfolded.atoms(AppliedUndef)), key=lambda call: call.name)
        return [call for call in calls if call.name not in self.quantities]

    @cached_property
    def unfolded(self) -> sp.Tuple:
        """Its parts and hypotheses, and the definition of every quantity that they use."""
        return with_their_definitions(sp.Tuple(*self.parts, *self.hypotheses), self.quantities)

    @cached_property
    def unit_of_time(self) -> sp.Expr:
        """A power of ten near the greatest number in its ages, limits and conditions, or 1."""
        whole = self.unfolded
        ages = [function.age for function in whole.atoms(Tail, Cdf)]
        ages += [end for i in whole.atoms(sp.Integral) for _, *ends in i.limits for end in ends]
        constants = (abs(age.as_coeff_Add()[0]) for age in (*ages, *self.region.forms))
        greatest = max((c for c in constants if c.is_Rational), default=sp.S.Zero)
        return sp.Integer(10) ** (len(str(int(greatest))) - 1) if greatest > 30 else sp.S.One

    @cached_property
    def _free_symbols(self) -> list[sp.Symbol]:
        shown = sp.Tuple(*self.parts, *self.region.forms, *self.hypotheses)
        return sorted(free_in(shown) | hidden_symbols(shown, self.quantities), key=str)
