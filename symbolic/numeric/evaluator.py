"""What the optimiser and the prover need from a way of putting numbers to normal forms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

import sympy as sp
from flint import fmpq

from symbolic.numeric.caveats import Doubt
from symbolic.numeric.reals import Real, Rigour
from symbolic.numeric.roots import Root


@dataclass(frozen=True)
class Beside:
    """The limit at a knot from below (side -1) or above (side 1)."""

    knot: fmpq
    side: int


Place: TypeAlias = fmpq | Root | Beside
Point = Mapping[sp.Symbol, Place]


@dataclass
class Stretch:
    """A range of one decision, up to None for infinity, on which a ratio is smooth.

    `first` and `last` are the signs of its slope just inside the ends, and `roots` its
    sign changes.
    """

    low: fmpq
    high: fmpq | None
    first: int
    last: int
    roots: list[Root] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def middle(self) -> fmpq | None:
        return self.high and (self.low + self.high) / 2


class Evaluator(Protocol):
    """Concrete laws and costs."""

    rigour: Rigour

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        """A normal form at finite decisions, of which at most one is not a plain number."""

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        """Where gain / outlay rises and falls, from t = 0 on. The outlay is positive."""
