"""The uniform law from `low` to `high`."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq_poly

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, Trend
from symbolic.distributions.pieces import Linear, Pieces
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.segments import NONE_ALIVE, Elementary
from symbolic.errors import InputError


@dataclass(frozen=True)
class Uniform(Distribution):
    low: sp.Expr
    high: sp.Expr

    def __post_init__(self) -> None:
        if self.low.is_negative or (self.high - self.low).is_positive is False:
            raise InputError(f"{self}: the ends must satisfy 0 <= low < high")

    @property
    def mean(self) -> sp.Expr:
        return (self.low + self.high) / 2

    def survival(self, t: sp.Expr) -> sp.Expr:
        falling = (self.high - t) / (self.high - self.low)
        return sp.Piecewise((1, t <= self.low), (falling, t <= self.high), (0, True))

    @property
    def final_hazard(self) -> None:
        return None

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING if self.low == 0 else Trend.UNKNOWN

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return self.low, self.high

    @property
    def pieces(self) -> Pieces:
        return ((sp.S.One, Linear(self.low, self.high)),)

    def shifted(self, location: sp.Expr) -> "Uniform":
        return Uniform(self.low + location, self.high + location)

    def enclosures(self) -> Enclosures:
        low, high = fraction(self.low), fraction(self.high)
        falling = Elementary(fmpq_poly([high, -1]) / (high - low), trend=1)
        return Piecewise([(low, falling), (high, NONE_ALIVE)], never_falls=True)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.uniform(float(self.low), float(self.high), size)


register(
    Family(
        "uniform",
        Uniform,
        parameters=["low", "high"],
        syntax=Syntax.NAMED_OR_IN_ORDER,
        example="uniform(low=200, high=1800)",
    )
)
