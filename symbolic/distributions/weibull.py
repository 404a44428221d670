"""The Weibull law, with cumulative hazard (t / scale)^shape."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import Age, ByCumulativeHazard, Enclosures, WithMoments
from symbolic.distributions.law import (
    Array,
    Distribution,
    Trend,
    require_a_usable_shape,
    require_positive,
)
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, register
from symbolic.distributions.special import cumulative_hazard_at, upper_gamma


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: sp.Expr
    scale: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, shape=self.shape, scale=self.scale)

    @property
    def mean(self) -> sp.Expr:
        return self.scale * sp.gamma(1 + 1 / self.shape)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-((t / self.scale) ** self.shape))

    @property
    def final_hazard(self) -> sp.Expr:
        shape = self.shape
        return sp.Piecewise((sp.oo, shape > 1), (0, shape < 1), (1 / self.scale, True))

    @property
    def trend(self) -> Trend:
        return Trend.of_shape(self.shape)

    @property
    def pieces(self) -> Pieces | None:
        """Shape 1 is the exponential law."""
        return ((sp.S.One, Stages(sp.S.One, 1 / self.scale)),) if self.shape == 1 else None

    def enclosures(self) -> Enclosures:
        require_a_usable_shape(self, self.shape)
        return _WeibullEnclosures(self.shape, self.scale)

    def sample(self, generator: Any, size: int) -> Array:
        return float(self.scale) * generator.weibull(float(self.shape), size)


class _WeibullEnclosures(ByCumulativeHazard, WithMoments):
    def find_constants(self) -> tuple[Age, ...]:
        shape, scale = self.parameters
        return shape, scale, shape - 1, shape / scale, scale * arb(1 + 1 / shape).gamma()

    def cumulative_hazard(self, t: arb) -> arb:
        shape, scale, *_ = self.constants
        return (t / scale) ** shape

    def density(self, t: arb) -> arb:
        _, scale, exponent, height, _ = self.constants
        x = t / scale
        power = x**exponent
        return height * power * (-power * x).exp()

    def survival_integral(self, t: arb) -> arb:
        """mean Q(1 / shape, H(t))"""
        mean = self.constants[-1]
        if t.is_zero():
            return mean
        return mean * upper_gamma(1 / self.parameters[0], self.cumulative_hazard(t))

    def moment_beyond(self, power: int, t: arb) -> arb:
        """scale^p Gamma(1 + p / shape) Q(1 + p / shape, H(t))"""
        shape, scale = self.parameters
        order = 1 + power / shape
        return scale**power * arb(order).gamma() * upper_gamma(order, self.cumulative_hazard(t))

    def estimate_quantile(self, score: float) -> arb:
        shape, scale = self.parameters
        return scale * cumulative_hazard_at(score) ** arb(1 / shape)


register(
    Family(
        "weibull", Weibull, parameters=["shape", "scale"], example="weibull(shape=2.5, scale=1000)"
    )
)
