"""The uniform law from `low` to `high`."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import Age, Enclosures, ball_where
from symbolic.distributions.law import Array, Distribution, Trend
from symbolic.distributions.pieces import Flat, Pieces
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.special import normal_tail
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
        return ((sp.S.One, Flat(self.low, self.high)),)

    def enclosures(self) -> Enclosures:
        return _UniformEnclosures(self.low, self.high)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.uniform(float(self.low), float(self.high), size)


class _UniformEnclosures(Enclosures):
    def __init__(self, low: sp.Rational, high: sp.Rational) -> None:
        super().__init__(low, high)
        self.knots = self.parameters
        self.cuts = list(self.parameters)

    def density(self, t: arb) -> arb:
        """An integral over the law stays within its range."""
        low, high = self.parameters
        return arb(1 / (high - low))

    def density_at_any_age(self, t: Age) -> arb:
        low, high = self.parameters
        return ball_where(low <= t <= high, t < low or t > high, self.density(arb(t)))

    def survival(self, t: Age) -> arb:
        low, high = self.parameters
        return arb(1 if t <= low else 0 if t >= high else (high - t) / (high - low))

    def survival_integral(self, t: Age) -> arb:
        low, high = self.parameters
        return arb((low + high) / 2 - t if t <= low else (high - t) * self.survival(t) / 2)

    def tail_at_any_age(self, order: int, t: Age) -> arb:
        return self.survival_integral(t) if order else self.survival(t)

    def estimate_quantile(self, score: float) -> arb:
        low, high = self.parameters
        return high - (high - low) * normal_tail(arb(min(score, 5)))


register(
    Family(
        "uniform",
        Uniform,
        parameters=["low", "high"],
        syntax=Syntax.NAMED_OR_IN_ORDER,
        example="uniform(low=200, high=1800)",
    )
)
