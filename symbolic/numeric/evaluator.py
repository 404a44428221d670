"""The interface through which the optimiser and the prover get numbers for normal forms."""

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
    """A one-sided limit at a knot: from below (side -1) or from above (side 1)."""

    knot: fmpq
    side: int


Place: TypeAlias = fmpq | Root | Beside
Point = Mapping[sp.Symbol, Place]


@dataclass
class Stretch:
    """An interval of one decision on which a ratio is smooth, with the signs of its slope.

    `high` is None for infinity. `first` and `last` are the slope's signs just inside the two ends,
    and are zero if the ratio is constant. `roots` are the slope's sign changes, and `doubts` say
    why some may be missing.
    """

    low: fmpq
    high: fmpq | None
    first: int
    last: int
    roots: list[Root] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def middle(self) -> fmpq | None:
        """The midpoint, or None if the interval has no upper end."""
        return None if self.high is None else (self.low + self.high) / 2


class Evaluator(Protocol):
    """Computes normal forms at concrete laws and costs."""

    rigour: Rigour

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        """Return a normal form's value at finite decisions.

        At most one of them may be a root or a one-sided limit; the others are fractions.
        """

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        """Find where gain / outlay rises and falls for t >= 0, given a positive outlay.

        Returns one stretch for each interval between knots, in order.
        """
