"""The interface through which the optimiser and the prover get numbers for normal forms."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

import sympy as sp
from flint import fmpq

from symbolic.numeric.caveats import Doubt
from symbolic.numeric.knots import Knots
from symbolic.numeric.reals import Real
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
    why the best of them may be missing. Others may be missing unless it `is_complete`.
    """

    low: fmpq
    high: fmpq | None
    first: int
    last: int
    roots: list[Root] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    is_complete: bool = True

    @classmethod
    def beaten(cls, low: fmpq, high: fmpq | None) -> "Stretch":
        """One that cannot hold the optimum. Its signs make neither end a candidate."""
        return cls(low, high, 1, -1, is_complete=False)

    @property
    def middle(self) -> fmpq | None:
        """The midpoint, or None if the interval has no upper end."""
        return None if self.high is None else (self.low + self.high) / 2


class Evaluator(Protocol):
    """Computes normal forms at concrete laws and costs, with proof. One that `is_exact` can also
    decide whether two values are equal."""

    is_exact: bool
    knots: Knots

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        """Return a normal form's value at finite decisions.

        At most one of them may be a root or a one-sided limit; the others are fractions.
        """

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        """Find where gain / outlay rises and falls for t >= 0, given a positive outlay.

        Returns one stretch for each interval between knots, in order. Several that cannot hold the
        greatest value may be joined to one that is not complete.
        """

    def stays_positive(self, formula: sp.Expr, t: sp.Symbol) -> bool:
        """Whether a quick test shows a normal form to be positive for 0 <= t <= infinity."""


def inside(low: fmpq, high: fmpq | None) -> fmpq:
    """Return a point strictly between low and high, where None stands for infinity."""
    return low + 1 if high is None else (low + high) / 2


def stretch_around(at: Root | Beside, knots: list[fmpq]) -> tuple[fmpq, fmpq | None]:
    """Return the interval between knots that holds a root or a one-sided limit."""
    if isinstance(at, Beside):
        index = (bisect_right if at.side > 0 else bisect_left)(knots, at.knot)
    else:
        bits = 8
        while not all(
            map(at.equals, knots[bisect_right(knots, at.low) : bisect_left(knots, at.high)])
        ):
            at.ball(bits := 2 * bits)
        index = bisect_left(knots, (at.low + at.high) / 2)
    return knots[index - 1] if index else fmpq(0), knots[index] if index < len(knots) else None
