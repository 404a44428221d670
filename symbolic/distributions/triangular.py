"""The triangular law, whose density rises in a line from `low` to `mode`, and falls to `high`."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq_poly

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, Trend
from symbolic.distributions.pieces import Linear, Pieces
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import NONE_ALIVE, Elementary
from symbolic.errors import InputError


@dataclass(frozen=True)
class Triangular(Distribution):
    low: sp.Expr
    mode: sp.Expr
    high: sp.Expr

    def __post_init__(self) -> None:
        gaps = self.low, self.mode - self.low, self.high - self.mode
        if any(gap.is_negative for gap in gaps) or self.low == self.high:
            raise InputError(f"{self}: give 0 <= low <= mode <= high, with low < high")

    @property
    def mean(self) -> sp.Expr:
        return (self.low + self.mode + self.high) / 3

    def survival(self, t: sp.Expr) -> sp.Expr:
        low, mode, high = self.low, self.mode, self.high
        cases = [(sp.S.One, t <= low)]
        if mode != low:
            cases.append((1 - (t - low) ** 2 / ((high - low) * (mode - low)), t <= mode))
        if mode != high:
            cases.append(((high - t) ** 2 / ((high - low) * (high - mode)), t <= high))
        return sp.Piecewise(*cases, (0, True))

    @property
    def final_hazard(self) -> None:
        return None

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING if self.low == 0 else Trend.UNKNOWN

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return tuple(dict.fromkeys(self.parameters))

    @property
    def pieces(self) -> Pieces:
        sides = Linear(self.low, self.mode, 1), Linear(self.mode, self.high, -1)
        width = self.high - self.low
        return tuple(((s.high - s.low) / width, s) for s in sides if s.high != s.low)

    def shifted(self, location: sp.Expr) -> "Triangular":
        return Triangular(*(age + location for age in self.parameters))

    def enclosures(self) -> Enclosures:
        low, mode, high = map(fraction, self.parameters)
        t, starts = fmpq_poly([0, 1]), []
        if mode > low:
            starts.append((low, Elementary(1 - (t - low) ** 2 / (high - low) / (mode - low), 1)))
        if mode < high:
            starts.append((mode, Elementary((high - t) ** 2 / (high - low) / (high - mode), 1)))
        return Piecewise([*starts, (high, NONE_ALIVE)], never_falls=True)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.triangular(*map(float, self.parameters), size)


register(
    Family(
        "triangular",
        Triangular,
        parameters=["low", "mode", "high"],
        example="triangular(low=0, mode=200, high=900)",
    )
)
