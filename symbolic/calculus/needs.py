"""What a reduction has taken for granted."""

from dataclasses import dataclass, field
from enum import Enum

import sympy as sp

from symbolic.calculus.atoms import LawAtom, time_and_rate
from symbolic.calculus.times import RandomTime


class Defined(Enum):
    """A kind of operation that must have a value wherever it is used."""

    DIVISION = "no divisor is zero"
    ROOT_OR_LOGARITHM = "every root and logarithm is real"
    DERIVATIVE = "no derivative is taken at a corner"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class DensityVanishes:
    """t^power times that `derivative` of the density of a time tends to 0 as t grows."""

    time: RandomTime
    derivative: int
    power: int

    def __str__(self) -> str:
        weight = {0: "", 1: "t "}.get(self.power, f"t^{self.power} ")
        primes = "'" * self.derivative
        return f"{weight}{self.time.letters[0]}{primes}(t) tends to 0 as t grows"


@dataclass
class Needs:
    """What the laws and symbols must be like for a reduction to hold.

    `moments` says how many moments of each time must be finite, and `smoothness` how many
    continuous derivatives its density needs. `positive` has the symbols in rates, which must not
    be zero.
    """

    moments: dict[RandomTime, int] = field(default_factory=dict)
    smoothness: dict[RandomTime, int] = field(default_factory=dict)
    positive: set[sp.Symbol] = field(default_factory=set)
    provisos: set[Defined | DensityVanishes] = field(default_factory=set)

    def include(self, other: "Needs") -> None:
        """Add all of another reduction's needs."""
        for mine, theirs in ((self.moments, other.moments), (self.smoothness, other.smoothness)):
            for time, count in theirs.items():
                _raise_to(mine, time, count)
        self.positive |= other.positive
        self.provisos |= other.provisos

    def note_atoms(self, expr: sp.Expr) -> None:
        """Add what it takes for an expression's atoms to be finite."""
        for atom in expr.atoms(LawAtom):
            atom.note_existence(self)

    def note_moments(self, law: sp.Expr, count: int) -> None:
        _raise_to(self.moments, law, count)

    def note_smoothness(self, law: sp.Expr, derivatives: int) -> None:
        _raise_to(self.smoothness, law, derivatives)

    def note_rate(self, rate: sp.Expr) -> None:
        """A rate was divided by, or taken to make its exponential decay."""
        self.positive |= {s for s in rate.free_symbols if s.is_nonnegative and not s.is_positive}

    def note_decay(self, law: sp.Expr, order: int, power: int) -> None:
        """Add what it takes for t^power Tail(law, order, t) to tend to zero as t grows."""
        if order >= 0:
            _raise_to(self.moments, law, order + power)
        else:
            # Finite moments leave room for ever narrower spikes.
            self.provisos.add(DensityVanishes(time_and_rate(law)[0], int(-1 - order), int(power)))


def _raise_to(counts: dict[RandomTime, int], law: sp.Expr, count: int) -> None:
    """Make the count for a law's time at least this one."""
    time = time_and_rate(law)[0]
    counts[time] = max(counts.get(time, 0), int(count))
