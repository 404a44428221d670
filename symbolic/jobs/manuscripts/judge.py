"""The verdict on one statement of a manuscript, once it has been read."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.matching import match
from symbolic.proof.prover import Prover, malformation
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Verdict, undecided
from symbolic.read.latex.statements import Chain


@dataclass(frozen=True)
class Judge:
    """Gives the verdict on one statement.

    Attributes:
        prover: The prover, which knows the definitions read so far.
        chain: The statement's sides and the relations between them.
        conditions: Linear forms that are assumed not to be negative.
        known: Formulas with which a formula that is equated to nothing is compared.
        doubt: Gives the reason, if any, why a refuted equation may be no claim at all.
        is_alone: Whether there is no text around it that could hold a hypothesis.
    """

    prover: Prover
    chain: Chain
    conditions: Sides
    known: list[sp.Expr]
    doubt: Callable[[Verdict], str | None]
    is_alone: bool

    def verdict(self) -> Verdict:
        sides, relations = self.chain.sides, self.chain.relations
        if any("*" in symbol.name for symbol in sp.Tuple(*sides).free_symbols):
            verdict = undecided(sides, "it speaks of a starred value, not of all values")
        elif {*relations} - {"="}:
            verdict = self._inequality()
        elif len(sides) > 1:
            verdict = self._equation(sides)
        else:
            verdict = self._expression(*sides)
        shown = verdict.sides if len(verdict.sides) > len(sides) else sides
        return replace(verdict, sides=shown, relations=relations)

    def _equation(self, sides: Sides) -> Verdict:
        """Judge a chain of equal sides. A refutation stands only if `doubt` finds no excuse."""
        cancelled, is_named = self.chain.cancelled, self.chain.head is not None
        verdict = self.prover.judge(sides, self.conditions, True, cancelled, keeps_first=is_named)
        if verdict.verdict != "refuted":
            return verdict
        for early, late in _numbered_pairs(sides):
            ordered = self.prover.judge(sides, (*self.conditions, late - early), repair=False)
            if ordered.verdict == "proved":
                note = f"It holds where {early} <= {late}; say so with --assume."
                return replace(verdict, notes=(note,))
        if sides[2:] and not verdict.repair:
            return self._link_by_link(sides)
        doubt = self.doubt(verdict)
        return replace(undecided(sides, doubt), repair=verdict.repair) if doubt else verdict

    def _link_by_link(self, sides: Sides) -> Verdict:
        """Judge each pair of neighbouring sides, as one may be no claim while another is false."""
        links = list(pairwise(sides))
        if isinstance(sides[0], sp.Derivative) and sides[-1] == 0:
            links[-1] = (sides[0], sides[-1])
        reasons = []
        for number, link in enumerate(links, 1):
            verdict = self._equation(link)
            if verdict.has_failed:
                first = sides.index(link[0]) + 1
                reason = f"sides {first} and {number + 1} differ"
                return replace(verdict, reason=reason, repair=None)
            if verdict.verdict == "undecided":
                reasons.append(verdict.reason)
        return undecided(
            sides, f"in one link, {reasons[0]}" if reasons else "its links are unclear"
        )

    def _inequality(self) -> Verdict:
        """Judge a chain that has other relations than equality, starting with its equalities."""
        sides = self.chain.sides
        for link, relation in enumerate(self.chain.relations):
            if relation == "=" and (verdict := self._equation(sides[link : link + 2])).has_failed:
                return replace(verdict, repair=None)
        if {*self.chain.relations} & {"~", "!="}:
            return undecided(
                sides, "it is neither an equality nor an inequality that can be tested"
            )
        return self.prover.judge_inequality(
            sides, self.chain.relations, self.conditions, self.chain.cancelled, refute=self.is_alone
        )

    def _expression(self, expr: sp.Expr) -> Verdict:
        """Judge a formula that is equated to nothing, by comparing it with the known ones."""
        fault, is_named, found = malformation(expr), self.chain.head is not None, None
        if expr.has(sp.Integral) and (fault or not (is_named or self.chain.cancelled)):
            with suppress(OutOfTime, ValueError):
                found = within(
                    self.prover.seconds,
                    lambda: match(self.prover, expr, self.known, self.conditions),
                )
        if fault:
            repair = replace(found, sides=found.sides[1:]) if found and is_named else found
            return Verdict("malformed", (expr,), scope="all", reason=fault, repair=repair)
        if found and found.change:
            reason = "it is equated to nothing, but is one edit away from a known quantity"
            return replace(undecided((expr,), reason), repair=found)
        return found or Verdict(
            "definition",
            (expr,),
            scope="all",
            reason=None if is_named else "it is equated to nothing",
        )


def _numbered_pairs(sides: Sides) -> list[tuple[sp.Symbol, sp.Symbol]]:
    """Find up to two pairs such as a1 and a2, which authors often take to be in order."""
    by_name = {symbol.name: symbol for symbol in sp.Tuple(*sides).free_symbols}
    numbered = (re.fullmatch(r"(\D+)(\d+)", name) for name in sorted(by_name))
    pairs = ((found[0], f"{found[1]}{int(found[2]) + 1}") for found in numbered if found)
    return [(by_name[early], by_name[late]) for early, late in pairs if late in by_name][:2]
