"""The Weibull law, with cumulative hazard (t / scale)^shape."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, ctx

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import (
    Array,
    Distribution,
    Trend,
    require_a_usable_shape,
    require_positive,
)
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import Age, Ball
from symbolic.distributions.smooth import ByCumulativeHazard
from symbolic.distributions.special import cumulative_hazard_at, power_law_limits, upper_gamma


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


class _WeibullEnclosures(ByCumulativeHazard):
    def __init__(self, shape: sp.Rational, scale: sp.Rational) -> None:
        super().__init__(shape, scale)
        self.trend = (shape.p > shape.q) - (shape.p < shape.q)
        self._last: tuple[Age | None, int, arb] = (None, 0, arb(0))

    def find_constants(self) -> tuple[Age, ...]:
        shape, scale = map(arb, self.parameters)
        return shape, scale.log(), shape.log(), scale * (1 + 1 / shape).gamma(), 1 / shape

    def total_hazard(self, t: Ball, log_t: Ball) -> Ball:
        shape, log_scale, *_ = self.constants
        return (shape * (log_t - log_scale)).exp()

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        shape, log_scale, log_shape, *_ = self.constants
        x = log_t - log_scale
        return log_shape - log_scale + (shape - 1) * x - (shape * x).exp()

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        shape = self.constants[0]
        return (1 - shape + shape * self.total_hazard(t, log_t)) * (-log_t).exp()

    def cumulative_hazard(self, t: Age) -> arb:
        """The last one is kept, as a formula mostly asks for several functions at one age."""
        age, bits, value = self._last
        if t is not age or bits != ctx.prec:
            constants, ball = self.constants, arb(t)
            value = ball if ball.is_zero() else (constants[0] * (ball.log() - constants[1])).exp()
            self._last = t, ctx.prec, value
        return value

    def hazard(self, t: Age) -> arb:
        if not self.trend or t == 0:
            return self.hazard_limits()[0]
        return self.constants[0] * self.cumulative_hazard(t) / t

    def hazard_limits(self) -> tuple[arb, arb]:
        return power_law_limits(self.trend, arb(1 / self.parameters[1]))

    def closed_tail(self, order: int, t: Age) -> arb | None:
        """The integral of the survival function is mean Q(1 / shape, H(t))."""
        if order > 1:
            return super().closed_tail(order, t)
        mean, inverse_shape = self.constants[3:]
        return mean * upper_gamma(inverse_shape, self.cumulative_hazard(t))

    def moment_beyond(self, power: int, t: arb) -> arb:
        """scale^p Gamma(1 + p / shape) Q(1 + p / shape, H(t))"""
        shape, scale = self.parameters
        order = arb(1 + power / shape)
        return scale**power * order.gamma() * upper_gamma(order, self.cumulative_hazard(t))

    def estimate_quantile(self, score: float) -> arb:
        shape, scale = self.parameters
        return cumulative_hazard_at(score) ** (1 / arb(shape)) * scale


register(
    Family(
        "weibull", Weibull, parameters=["shape", "scale"], example="weibull(shape=2.5, scale=1000)"
    )
)
