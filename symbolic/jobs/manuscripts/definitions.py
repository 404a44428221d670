"""A manuscript's own definitions, and the conditions that they put on claims that use them."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region, sides_of
from symbolic.proof.prover import Prover
from symbolic.proof.statements import Sides
from symbolic.read.latex.notation import Notation, Unknown
from symbolic.read.latex.statements import Head
from symbolic.read.latex.tokens import Unread


@dataclass(frozen=True)
class _Definition:
    """A quantity that the manuscript defines in a `section`.

    Each of its `conditions` is a linear form that must not be negative. `cancelled` has the parts
    that SymPy removed while building its body, which must still exist for it to be defined.
    """

    name: str
    quantity: Quantity
    conditions: Sides
    cancelled: Sides
    section: int


class Definitions:
    """The definitions read so far. Adding one makes it known to the notation and the prover."""

    def __init__(self, notation: Notation, prover: Prover) -> None:
        self._notation, self._prover = notation, prover
        self._own: dict[str, _Definition] = {}

    def __contains__(self, name: str) -> bool:
        return any(definition.name == name for definition in self._own.values())

    def add(
        self, head: Head, body: sp.Expr, conditions: Sides, cancelled: Sides, section: int
    ) -> sp.Expr:
        """Define the name in `head` as `body` where the conditions hold, and return its call."""
        name, arguments = head
        quantity = self._notation.define(name, arguments, body)
        self._prover.reducer.quantities[quantity.name] = quantity
        self._own[quantity.name] = _Definition(name, quantity, conditions, cancelled, section)
        return quantity()

    def section_of(self, name: str) -> int:
        """Return the last section in which the name was defined."""
        return max(own.section for own in self._own.values() if own.name == name)

    def cancelled_in(self, sides: Sides) -> Sides:
        """Return the cancelled parts of the definitions that the sides use, at their arguments."""
        parts = []
        for call, used in self._calls(sides):
            pairs = zip(used.quantity.arguments, call.args, strict=True)
            moved = {own: at for own, at in pairs if at not in (own, sp.oo)}
            for part in used.cancelled:
                is_moved = part.is_Pow and part.free_symbols & {*moved}
                parts.append(sp.Subs(part, [*moved], [*moved.values()]) if is_moved else part)
        return tuple(dict.fromkeys(parts))

    def conditions_for(self, sides: Sides, conditions: Sides) -> Sides:
        """Return a claim's conditions, together with those of the definitions that it uses.

        A definition's condition is taken over only if the claim calls it with its own arguments.
        Raises Unread if any other call may leave the range on which the name is defined.
        """
        bound = {x for part in sp.Tuple(*sides).atoms(sp.Integral, sp.Subs) for x in part.variables}
        everywhere = self._prover.reducer.region
        for call, used in self._calls(sides):
            for condition in used.conditions:
                needed = condition.xreplace(
                    dict(zip(used.quantity.arguments, call.args, strict=True))
                )
                is_free = bound.isdisjoint(needed.free_symbols)
                region: Region = everywhere.where(*conditions) if is_free else everywhere
                if region.keeps_nonnegative(needed):
                    continue
                reason = "{} is defined only where {} <= {}".format(used.name, *sides_of(condition))
                if not is_free or needed != condition:
                    raise Unread(reason)
                if region.where(needed).is_empty:
                    reason += "; a definition by cases is not read"
                    self._notation.meanings[used.name] = Unknown(reason)
                    raise Unread(reason)
                conditions = (*conditions, needed)
        return conditions

    def _calls(self, sides: Sides) -> Iterator[tuple[AppliedUndef, _Definition]]:
        calls = sp.ordered(sp.Tuple(*sides).atoms(AppliedUndef))
        return ((call, self._own[call.name]) for call in calls if call.name in self._own)
