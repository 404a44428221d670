"""Formulas that are equated to nothing, which are compared with those already shown."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts.sites import Site
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.matching import match
from symbolic.proof.prover import malformation
from symbolic.proof.verdicts import Verdict, undecided

_MOST_RECALLED = 20


class Formulas:
    """A model's quantities, and the latest integrals that displays have ended in."""

    def __init__(self, of_the_model: Sequence[sp.Expr]) -> None:
        self._of_the_model, self._shown = of_the_model, list[sp.Expr]()

    def add(self, sides: Sequence[sp.Expr]) -> None:
        if sides[-1].has(sp.Integral) and not malformation(sides[-1]):
            self._shown = [*self._shown[-_MOST_RECALLED:], sides[-1]]

    def verdict_on(self, site: Site, side: Side, is_named: bool) -> Verdict:
        """A formula that `is_named` is a definition's body, and is compared only for a repair."""
        expr, doubts, found = side.expr, side.reading.doubts, None
        fault = malformation(expr)
        if doubts and not is_named:
            raise Unread(str(doubts[0]))
        if expr.has(sp.Integral) and (fault or not (is_named or side.cancelled)):
            found = self._match(site, expr)
        if fault:
            repair = replace(found, sides=found.sides[1:]) if found and is_named else found
            return Verdict("malformed", (expr,), scope="all", reason=fault, repair=repair)
        if found and found.change:
            reason = "it is equated to nothing, but is one edit away from a known quantity"
            return replace(undecided((expr,), reason), repair=found)
        remark = None if is_named else "it is equated to nothing"
        return found or Verdict("definition", (expr,), scope="all", reason=remark)

    def _match(self, site: Site, expr: sp.Expr) -> Verdict | None:
        known, trier = [*self._of_the_model, *self._shown], site.trier
        conditions = tuple(site.own_ranges(site.things_in(expr)))
        with suppress(OutOfTime, ValueError):
            return within(trier.seconds_left, lambda: match(trier.prover, expr, known, conditions))
        return None
