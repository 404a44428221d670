"""A chain of sides as it was typed and read, and its verdict from those on its links."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from symbolic.manuscript.statements.reading import Reading, Side
from symbolic.manuscript.syntax.tree import Row
from symbolic.manuscript.unread import Unread
from symbolic.proof.verdicts import Evidence, Verdict, undecided

_GRAVEST_FIRST = "malformed refuted suspect unread undecided tested proved definition".split()


class Finding(NamedTuple):
    """A verdict. A statement that is no identity has an `opening`: the link that gives a formula or
    a value, or ties two things together."""

    verdict: Verdict
    opening: tuple[sp.Expr, sp.Expr] | None = None


@dataclass(frozen=True)
class Chain:
    """Sides as they were typed and as they were read, and the relations between them."""

    rows: tuple[Row, ...]
    sides: tuple[Side | Unread, ...]
    relations: tuple[str, ...]

    @property
    def read(self) -> list[Side]:
        return [side for side in self.sides if isinstance(side, Side)]

    @property
    def faults(self) -> list[Unread]:
        return [side for side in self.sides if isinstance(side, Unread)]

    @property
    def exprs(self) -> tuple[sp.Expr, ...]:
        return tuple(side.expr for side in self.read)

    @property
    def reading(self) -> Reading:
        return Reading.of_all(side.reading for side in self.read)

    @property
    def rest(self) -> "Chain":
        """All but its first side."""
        return Chain(self.rows[1:], self.sides[1:], self.relations[1:])

    def links(self) -> dict[tuple[int, int], "Chain"]:
        """What it says of each two neighbours among the sides that were read, by their places. In
        dC/dT = ... = 0, the zero is said of the derivative."""
        places = [at for at, side in enumerate(self.sides) if isinstance(side, Side)]
        pairs = list(pairwise(places))
        if pairs[1:] and isinstance(self.exprs[0], sp.Derivative) and self.exprs[-1] == 0:
            pairs[-1] = (places[0], places[-1])
        return {pair: link for pair in pairs if (link := self._between(*pair))}

    def _between(self, first: int, second: int) -> "Chain | None":
        """None if the relations between the two do not combine."""
        kinds = {*self.relations[first:second]} - {"="} or {"="}
        directions = {kind[0] for kind in kinds}
        if len(kinds) > 1 and directions not in ({"<"}, {">"}):
            return None
        relation = kinds.pop() if len(kinds) == 1 else directions.pop()
        pair = (self.sides[first], self.sides[second])
        return Chain((self.rows[first], self.rows[second]), pair, (relation,))

    def shown_in(self, verdict: Verdict) -> Verdict:
        """The verdict with the sides that were read."""
        if verdict.verdict == "unread" or len(verdict.sides) > len(self.sides):
            return verdict
        places = [at for at, side in enumerate(self.sides) if isinstance(side, Side)]
        relations = tuple(self.relations[at - 1] for at in places[1:])
        return replace(verdict, sides=self.exprs, relations=relations)

    def joined(self, findings: dict[tuple[int, int], Finding]) -> Finding:
        """The finding on the chain, from those on its links. It names the first link that is as
        bad as any. Raises Unread if a side is, and nothing was found out about the others."""
        verdicts = [finding.verdict for finding in findings.values()]
        if self.faults and not any(v.holds or v.counterexample or v.has_failed for v in verdicts):
            raise self.faults[0]
        worst = gravest(verdicts)
        first, second = [*findings][verdicts.index(worst)]
        which = f"sides {first + 1} and {second + 1}"
        if worst.verdict == "refuted":
            reason = (worst.reason or "").replace("the sides", which, 1)
            worst = replace(worst, reason=reason if which in reason else f"in {which}, {reason}")
        elif worst.holds and self.faults:
            at = self.sides.index(fault := self.faults[0])
            reason = f"side {at + 1} is not read, though the others agree: {fault}"
            worst = replace(undecided((), reason), settle=fault.mend)
        elif worst.holds:
            worst = _all_holding(verdicts)
        elif worst.verdict != "malformed":
            others = [verdict for verdict in verdicts if verdict is not worst]
            are_fine = others and all(verdict.holds for verdict in others) and not self.faults
            reason = f"in {which}, {worst.reason}" + "; the other links hold" * bool(are_fine)
            worst = replace(worst, reason=reason)
        notes = tuple(dict.fromkeys(note for verdict in verdicts for note in verdict.notes))
        openings = (finding.opening for finding in findings.values())
        return Finding(replace(worst, notes=notes), next(filter(None, openings), None))


def gravest(verdicts: Sequence[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: _GRAVEST_FIRST.index(verdict.outcome))


def _all_holding(verdicts: list[Verdict]) -> Verdict:
    """The verdict on a chain of which each link is proved or tested."""
    if tested := [verdict for verdict in verdicts if verdict.tested]:
        evidence = Evidence.joined([verdict.evidence for verdict in tested if verdict.evidence])
        return replace(tested[0], reason=f"in one link, {tested[0].reason}", evidence=evidence)
    return replace(
        max(verdicts, key=lambda verdict: verdict.scope != "all"),
        premises=tuple(dict.fromkeys(p for verdict in verdicts for p in verdict.premises or ())),
        steps=tuple(step for verdict in verdicts for step in verdict.steps),
        cross_check=Evidence.joined([v.cross_check for v in verdicts if v.cross_check]),
    )
