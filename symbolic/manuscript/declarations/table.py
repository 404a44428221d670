"""The table of a manuscript's declarations, each with its source and its scope."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import sympy as sp

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    LawLetter,
    Shorthand,
    Topic,
    Unknown,
    Variable,
)
from symbolic.manuscript.declarations.sentences import Place

_MOST_RECALLED = 40  # Of one name or subject; it keeps the work linear in the manuscript's length.


class Origin(StrEnum):
    USER = "the user's notation"
    MODEL = "the model"
    MANUSCRIPT = "the manuscript"
    DEFAULT = "the defaults"
    ASSUMED = "a guess"


@dataclass(frozen=True, eq=False)
class Entry:
    """What is declared of a `subject`: the meaning of a name, or a fact.

    One from the manuscript has a `place`. If it was said in passing, as after "if", `only_for` has
    the displays for which it was said. One that `is_local` ends with its section. One from the
    user may be for some `lines` of a `file`.
    """

    subject: Any
    content: Any
    origin: Origin
    place: Place | None = None
    doubt: Doubt | None = None
    only_for: frozenset[int] | None = None
    is_local: bool = False
    lines: range | None = None
    file: str = ""

    @property
    def source(self) -> str:
        return self.place.label if self.place and self.origin is Origin.MANUSCRIPT else self.origin

    def is_sure_at(self, place: Place) -> bool:
        """Whether its own sentence or scope takes in the place."""
        if self.only_for is not None:
            return place.block in self.only_for or (place.block is None and place == self.place)
        return self.place is None or self.place.encloses(place)

    def is_within_reach(self, place: Place) -> bool:
        """Whether the user gave it for that place, or it is from no example that has ended."""
        if self.lines is not None:
            return place.line in self.lines and self.file in ("", place.file)
        if self.place and self.is_local:
            return self.place.encloses(place)
        return self.place is None or self.place.example in (None, *place.scope)


class Table:
    """Entries are added as the manuscript is read, and looked up for a place.

    `lifetime` and `lead_time` are the random times whose letters are f, F and g, G by default.
    `lettered` are the random times that have a letter, and `declared` those that were given one.
    `in_use` has the names that displays have shown so far, and `used` the entries they rested on.
    `unchecked` has the doubt about each formula taken as given, and whether it still stands.
    `optimised` pairs a starred name with each criterion at whose optimum a claim about it has held.
    """

    def __init__(
        self, quantities: dict[str, Quantity], lifetime: RandomTime, lead_time: RandomTime
    ) -> None:
        self.quantities, self.lifetime, self.lead_time = quantities, lifetime, lead_time
        self.entries: list[tuple[Topic | None, Entry]] = []
        self._fixed: dict[Hashable, list[Entry]] = defaultdict(list)
        self._found: dict[Hashable, list[Entry]] = defaultdict(list)
        self.in_use: set[str] = set()
        self.used: dict[Entry, None] = {}
        self._functions: list[Entry] = []
        self._variable_names: dict[sp.Expr, str] = {}
        self.lettered: set[sp.Expr] = set()
        self.declared: set[sp.Expr] = set()
        self.unchecked: dict[Doubt, bool] = {}
        self.optimised: set[tuple[str, str]] = set()

    def add(self, entry: Entry, topic: Topic | None = None) -> Entry:
        """Add the meaning of a name, or with a `topic` a fact."""
        is_fixed = entry.origin in (Origin.USER, Origin.MODEL)
        (self._fixed if is_fixed else self._found)[topic, entry.subject].append(entry)
        self.entries.append((topic, entry))
        if isinstance(entry.content, Defined) and entry.content.quantity.arguments:
            self._functions.append(entry)
        if isinstance(entry.content, Variable):
            self._variable_names[entry.content.value] = entry.subject.rstrip("_")
        if isinstance(entry.content, LawLetter):
            self.lettered.add(time := entry.content.variable.value)
            self.declared |= set() if entry.origin is Origin.DEFAULT else {time}
        return entry

    def withdraw_ranges(self, since: int) -> None:
        """Take back the ranges that were added once there were that many entries."""
        for topic, entry in self.entries[since:]:
            if topic is Topic.RANGE and entry in (found := self._found[topic, entry.subject]):
                found.remove(entry)

    def rename(self, time: sp.Expr, variable: Variable) -> None:
        """Let the name of a random time stand for another variable instead."""
        entries = self._found[None, self._variable_names.pop(time)]
        earlier = entries.pop()
        self.entries.remove((None, earlier))
        self.add(replace(earlier, content=variable))

    def has_a_variable(self, time: sp.Expr) -> bool:
        return time in self._variable_names

    def name_of(self, time: sp.Symbol) -> str:
        """What the manuscript has last called a random time."""
        return self._variable_names.get(time, time.name)

    def new_quantity(self, name: str, arguments: tuple[sp.Symbol, ...], body: sp.Expr) -> Quantity:
        """A quantity that a number keeps apart from all others, and from unknown functions."""
        quantity = Quantity(f"{name}#{len(self.quantities)}", arguments, body)
        self.quantities[quantity.name] = quantity
        return quantity

    def functions_at(self, place: Place) -> list[Entry]:
        """The latest functions that the manuscript has defined before a place, the last first."""
        entries = reversed(self._functions[-_MOST_RECALLED:])
        return [
            e
            for e in entries
            if e.place and e.place.position <= place.position and e.is_within_reach(place)
        ]

    def meaning(self, name: str, place: Place, count: int | None = None) -> Entry | None:
        """What a name means at a place: as the user or the model says, or else as it was last
        declared outside the examples that have ended. It is in doubt if the name has been given
        other meanings too. Of several formulas, those with `count` arguments are preferred."""
        for entry in self._fixed_at((None, name), place):
            return entry
        entries = self._found.get((None, name), [])[-_MOST_RECALLED:]
        unlike = [
            e
            for e in entries
            if isinstance(e.content, Defined) and len(e.content.quantity.arguments) != count
        ]
        if count and any(isinstance(e.content, Defined) and e not in unlike for e in entries):
            entries = [entry for entry in entries if entry not in unlike]
        declared = [entry for entry in entries if entry.origin is Origin.MANUSCRIPT]
        near = [entry for entry in declared if entry.is_within_reach(place)]
        usual = [entry for entry in entries if entry.origin is Origin.DEFAULT]
        formulas = [
            e for e in declared if isinstance(e.content, Defined | Shorthand) and not e.is_local
        ]
        guesses = [entry for entry in entries if entry.origin is Origin.ASSUMED]
        if not (choices := near or usual or formulas or guesses):
            return None
        chosen = choices[-1]
        if chosen.doubt or isinstance(chosen.content, Free):
            return chosen
        own = declared if isinstance(chosen.content, Defined | Shorthand) else near
        rivals = [e for e in own if e.content != chosen.content and not _describes(e, chosen)]
        rivals = [e for e in rivals if not isinstance(e.content, Free) or e is own[-1]]
        if rivals and not (chosen is own[-1] and chosen.is_sure_at(place)):
            reason = f"{name} is taken from {chosen.source}, but {rivals[-1].source} differs"
        elif not chosen.is_within_reach(place):
            reason = f"{name} is taken from an example that has ended, in {chosen.source}"
        else:
            return chosen
        return replace(chosen, doubt=Doubt(reason, "say in a notation file what it means here"))

    def facts(self, topic: Topic, subject: Hashable, place: Place) -> list[Entry]:
        """What has been said of a subject before a place and is within reach, the latest first."""
        found = self._found.get((topic, subject), [])[: -_MOST_RECALLED - 1 : -1]
        earlier = (e for e in found if e.place is None or e.place.position <= place.position)
        return [
            *self._fixed_at((topic, subject), place),
            *(entry for entry in earlier if entry.is_within_reach(place)),
        ]

    def fact(self, topic: Topic, subject: Hashable, place: Place) -> Entry | None:
        """The latest fact that is not about another case than the one at hand."""
        facts = self.facts(topic, subject, place)
        own = (entry for entry in facts if entry.only_for and entry.is_sure_at(place))
        is_the_users = bool(facts) and facts[0].origin is Origin.USER
        return facts[0] if is_the_users else next(own, facts[0] if facts else None)

    def _fixed_at(self, key: Hashable, place: Place) -> list[Entry]:
        return [entry for entry in self._fixed.get(key, [])[::-1] if entry.is_within_reach(place)]


def _describes(words: Entry, formula: Entry) -> bool:
    """Whether one entry only says in words what the same sentence then gives a formula."""
    places = {entry.place.position for entry in (words, formula) if entry.place}
    return isinstance(words.content, Unknown) and not words.doubt and len(places) == 1
