"""What a formula was read as, and what that reading rests on."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import NamedTuple

import sympy as sp

from symbolic.manuscript.declarations.meanings import Doubt
from symbolic.manuscript.declarations.table import Entry


@dataclass
class Reading:
    """The record that is kept while a formula is read.

    Attributes:
        entries: The declarations that were used.
        doubts: Each reason why the reading is not settled.
        fragile: The parts that may have no value, since SymPy cancels them unchecked.
        figures: The numbers in it, as they were printed.
        counted: The random times that it shows to be discrete, as P(X = k) does.
        ranges: What the definitions that it uses need not to be negative.
        specialised: Each unknown function that stands for only part of what the formula covers.
        only_tested: Each quantity whose formula has given way to a simpler one that is not proved.
    """

    entries: list[Entry] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    fragile: list[sp.Expr] = field(default_factory=list)
    figures: list[str] = field(default_factory=list)
    counted: list[sp.Symbol] = field(default_factory=list)
    ranges: list[sp.Expr] = field(default_factory=list)
    specialised: list[str] = field(default_factory=list)
    only_tested: list[str] = field(default_factory=list)

    @classmethod
    def of_all(cls, readings: Iterable["Reading"]) -> "Reading":
        whole = cls()
        for reading in readings:
            whole.include(reading)
        return whole

    def include(self, other: "Reading") -> None:
        for part in fields(self):
            own = getattr(self, part.name)
            own[:] = dict.fromkeys([*own, *getattr(other, part.name)])


class Side(NamedTuple):
    """One side of a statement."""

    expr: sp.Expr
    reading: Reading

    @property
    def cancelled(self) -> tuple[sp.Expr, ...]:
        """The parts that may have no value and no longer show."""
        shown = {*sp.preorder_traversal(self.expr)}
        return tuple(part for part in self.reading.fragile if part not in shown)
