"""The verdict on one statement of a manuscript, once it has been read."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import sympy as sp

from symbolic.jobs.manuscripts.context import Reading
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.matching import match
from symbolic.proof.prover import Prover, malformation
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Evidence, Verdict, suspect, undecided
from symbolic.read.latex.sentences import Sentence
from symbolic.read.latex.statements import Chain

Ranges = list[tuple[sp.Expr, Sentence]]  # Linear forms that are said not to be negative.


@dataclass(frozen=True)
class Judge:
    """Gives the verdict on one statement.

    Attributes:
        prover: The prover, which knows the definitions read so far.
        chain: The statement's sides and the relations between them.
        conditions: Linear forms that are assumed not to be negative.
        known: Formulas with which a formula that is equated to nothing is compared.
        reading: The laws and trends for which the prose makes the statement.
        ranges: Gives the ranges that the prose has for some symbols.
        weigh: Turns a refutation into a milder verdict, if the manuscript gives cause.
        is_alone: Whether there is no text around it that could hold a hypothesis.
    """

    prover: Prover
    chain: Chain
    conditions: Sides
    known: list[sp.Expr]
    reading: Reading
    ranges: Callable[[set[sp.Symbol]], Ranges]
    weigh: Callable[[Verdict], Verdict]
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
        notes = (*verdict.notes, *dict.fromkeys(self.reading.notes))
        return replace(verdict, sides=shown, relations=relations, notes=notes)

    def _equation(self, sides: Sides) -> Verdict:
        """Judge a chain of equal sides. A refutation stands only if `weigh` finds no excuse."""
        verdict = self._within_the_ranges(self._under(sides, self.conditions))
        if verdict.verdict != "refuted":
            return verdict
        if self._is_outside_a_law(verdict):
            return suspect(verdict, "it fails outside the range of its law; give the range meant")
        for early, late in _numbered_pairs(sides):
            ordered = self.prover.judge(sides, (*self.conditions, late - early), repair=False)
            if ordered.verdict == "proved":
                note = f"It holds where {early} <= {late}; say so with --assume."
                return replace(verdict, notes=(note,))
        if sides[2:] and not verdict.repair:
            return self._link_by_link(sides)
        return self.weigh(verdict)

    def _under(self, sides: Sides, conditions: Sides) -> Verdict:
        is_named, reading = self.chain.head is not None, self.reading
        return self.prover.judge(
            sides, conditions, True, self.chain.cancelled, is_named, reading.laws, reading.trends
        )

    def _within_the_ranges(self, verdict: Verdict) -> Verdict:
        """Judge anew if the counterexample lies outside a range that the prose gives."""
        point = verdict.counterexample.point if verdict.counterexample else {}
        ranges = self.ranges({*point}) if point else []
        broken = [s for form, s in ranges if form.xreplace(point).is_nonpositive]
        if not broken:
            return verdict
        conditions = (*self.conditions, *(form for form, _ in ranges))
        if not self.prover.reducer.region.where(*conditions).is_empty:
            inside = self._under(verdict.sides, conditions)
            if inside.has_failed or not any(s.is_for_a_case for _, s in ranges):
                return replace(inside, notes=(f"A range is taken from {broken[0].place}.",))
        reason = f"it fails outside a range in {broken[0].place}; if that holds, give --assume"
        return suspect(verdict, reason)

    def _is_outside_a_law(self, refuted: Verdict) -> bool:
        """Whether a value of the counterexample is an age that a declared law never reaches."""
        example, declared = refuted.counterexample, self.reading.laws
        if example is None:
            return False
        parameters = {symbol for law in declared.values() for symbol in law.free_symbols}
        ages = [value for symbol, value in example.point.items() if symbol not in parameters]
        bounded = [law for t, law in example.laws.items() if t in declared and law.knots != (0,)]
        return any(not min(law.knots) < age < max(law.knots) for law in bounded for age in ages)

    def _link_by_link(self, sides: Sides) -> Verdict:
        """Judge each pair of neighbouring sides, as one may be no claim while another is false."""
        links = list(pairwise(sides))
        if isinstance(sides[0], sp.Derivative) and sides[-1] == 0:
            links[-1] = (sides[0], sides[-1])
        verdicts = []
        for number, link in enumerate(links, 1):
            verdict = self._equation(link)
            differ = f"sides {sides.index(link[0]) + 1} and {number + 1} differ"
            if verdict.has_failed:
                return replace(verdict, reason=differ, repair=None)
            if verdict.suspect:
                verdict = replace(verdict, reason=f"{differ}; {verdict.reason}", repair=None)
            verdicts.append(verdict)
        return _weakest(sides, verdicts)

    def _inequality(self) -> Verdict:
        """Judge a chain that has other relations than equality, starting with its equalities."""
        sides, relations, verdicts = self.chain.sides, self.chain.relations, []
        for link, relation in enumerate(relations):
            pair = sides[link : link + 2]
            if relation == "=" or (relation == "~" and self._are_numbers(pair)):
                verdict = replace(self._equation(pair), repair=None)
                if verdict.has_failed and relation == "=":
                    return verdict
                if verdict.verdict == "refuted":
                    verdict = suspect(verdict, "the figure is off by more than its last digit")
                verdicts.append(verdict)
        if len(verdicts) == len(relations):
            return _weakest(sides, verdicts)
        if {*relations} & {"~", "!="}:
            return undecided(
                sides, "it is neither an equality nor an inequality that can be tested"
            )
        return self.prover.judge_inequality(
            sides, relations, self.conditions, self.chain.cancelled, self.is_alone,
            self.reading.laws, self.reading.trends,
        )  # fmt: skip

    def _are_numbers(self, sides: Sides) -> bool:
        statement = self.prover.statement(sides, self.conditions)
        return not (statement.symbols or statement.times)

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


def _weakest(sides: Sides, links: list[Verdict]) -> Verdict:
    """The verdict on a chain of which no link is refuted. It is tested if every link holds."""
    if doubted := next((link for link in links if link.suspect), None):
        return doubted
    tested = [link for link in links if link.tested]
    if unclear := [link for link in links if not (link.tested or link.verdict == "proved")]:
        return undecided(sides, f"in one link, {unclear[0].reason}")
    if not tested:
        return undecided(sides, "its links are unclear")
    evidence = Evidence.joined([link.evidence for link in tested if link.evidence])
    return replace(undecided(sides, f"in one link, {tested[0].reason}"), evidence=evidence)


def _numbered_pairs(sides: Sides) -> list[tuple[sp.Symbol, sp.Symbol]]:
    """Find up to two pairs such as a1 and a2, which authors often take to be in order."""
    by_name = {symbol.name: symbol for symbol in sp.Tuple(*sides).free_symbols}
    numbered = (re.fullmatch(r"(\D+)(\d+)", name) for name in sorted(by_name))
    pairs = ((found[0], f"{found[1]}{int(found[2]) + 1}") for found in numbered if found)
    return [(by_name[early], by_name[late]) for early, late in pairs if late in by_name][:2]
