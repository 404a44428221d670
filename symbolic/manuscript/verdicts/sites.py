"""The site of one formula in the manuscript, at which it is read and what it gives is entered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from symbolic.calculus.quantities import free_in, names_called
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import LawLetter, Topic
from symbolic.manuscript.declarations.sentences import Place
from symbolic.manuscript.declarations.table import Entry, Table
from symbolic.manuscript.declarations.wording import Wording
from symbolic.manuscript.statements.conditions import Thing, things_in
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.syntax.tree import Row
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts.trying import Trier
from symbolic.proof.deadline import OutOfTime, within


@dataclass(frozen=True)
class Site:
    """`said` has the source and the scope of whatever the formula gives. An equation that
    `is_alone` was given to `check`: it is meant in general, and no text can excuse it."""

    context: Context
    wording: Wording
    trier: Trier
    said: Entry
    is_alone: bool = False

    @property
    def table(self) -> Table:
        return self.context.table

    @property
    def place(self) -> Place:
        return self.context.place

    @property
    def is_displayed(self) -> bool:
        return self.wording.formula.display is not None

    def with_statement(self, rows: tuple[Row, ...]) -> "Site":
        return replace(self, context=replace(self.context, statement=rows))

    def saying(self, **changes: Any) -> "Site":
        """The site, with those changes to the entries that it makes."""
        return replace(self, said=replace(self.said, **changes))

    def for_its_own_sentence(self) -> "Site":
        displays = (formula.display for formula in self.wording.sentence.displays)
        return self.saying(only_for=frozenset(display.position for display in displays if display))

    def read(
        self, row: Row, bound: Mapping[str, sp.Expr] = {}, is_random: bool = False
    ) -> Side | Unread:
        """Read a side within the time limit, or say why it cannot be read."""
        if not row:
            return Unread("a relation has nothing on one side; complete it")
        try:
            return within(self.trier.seconds, lambda: self.context.read(row, bound, is_random))
        except Unread as fault:
            return fault
        except OutOfTime:
            return Unread(f"reading it took over the limit of {self.trier.seconds:g} s; split it")

    def note_the_use_of(self, sides: Iterable[Side | Unread]) -> None:
        """Record the names and the declarations that a display has used."""
        for side in sides:
            if isinstance(side, Side) and self.is_displayed:
                symbols = (s.name for s in free_in(side.expr) if not isinstance(s, RandomTime))
                self.table.in_use.update(symbols, names_called(side.expr))
                self.table.used.update(dict.fromkeys(side.reading.entries))

    def name(self, name: str, meaning: object, **changes: Any) -> Entry:
        """Give a name a meaning, which outlasts the sentence whatever its mood."""
        entry = replace(self.said, subject=name, content=meaning, only_for=None)
        return self.table.add(replace(entry, **changes))

    def state(self, topic: Topic, subject: object, fact: object, **changes: Any) -> None:
        self.table.add(replace(self.said, subject=subject, content=fact, **changes), topic)

    def things_in(self, *exprs: sp.Basic) -> set[Thing]:
        return things_in(self.table, *exprs)

    def fact(self, topic: Topic, subject: object) -> Entry | None:
        return self.table.fact(topic, subject, self.place)

    def facts(self, topic: Topic, things: Iterable[Thing]) -> list[Entry]:
        """Each fact about any of the things: the user's, and then the latest first."""
        every = (self.table.facts(topic, thing, self.place) for thing in sorted(things, key=str))
        found = {(entry.content, entry.place): entry for some in every for entry in some}
        return sorted(found.values(), key=lambda e: -e.place.position if e.place else -sp.oo)

    def is_own(self, entry: Entry) -> bool:
        """Whether a fact is the user's, or was said for this very statement."""
        is_beside = entry.place is None or entry.place.position == self.place.position
        return (is_beside or entry.only_for is not None) and entry.is_sure_at(self.place)

    def own_ranges(self, things: set[Thing]) -> list[sp.Expr]:
        """Those of the things, and of the symbols that these ranges tie them to."""
        forms: dict[sp.Expr, None] = {}
        for _ in range(4):
            own = (entry for entry in self.facts(Topic.RANGE, things)[::-1] if self.is_own(entry))
            forms |= dict.fromkeys(entry.content for entry in own)
            things = things.union(*(form.free_symbols for form in forms))
        return [form for form in forms if not form.is_Symbol]

    def is_open(self, time: RandomTime) -> bool:
        """Whether a time has no formulas, and no display has used a letter of its law."""
        law, letters = self.fact(Topic.LAW, time), (e.content for e in self.table.used)
        is_used = any(isinstance(x, LawLetter) and x.variable.value == time for x in letters)
        return not (is_used or (law and law.content.formulas))

    def is_lawless(self, time: RandomTime) -> bool:
        """Whether the manuscript gives a time no letter and no law."""
        return time not in self.table.lettered and not self.fact(Topic.LAW, time)
