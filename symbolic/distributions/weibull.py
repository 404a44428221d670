"""The Weibull law, with cumulative hazard (t / scale)^shape."""

from dataclasses import dataclass
from functools import cached_property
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
    written,
)
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, register
from symbolic.distributions.renewal import WeibullSeries
from symbolic.distributions.segments import Age, Ball
from symbolic.distributions.smooth import ByCumulativeHazard
from symbolic.distributions.special import cumulative_hazard_at, power_law_limits, upper_gamma
from symbolic.distributions.weibull_shape import shape_for, weibull_shape
from symbolic.errors import InputError

_LEAST_VARIATION = sp.Rational(1, 10**6)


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

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        """mean P(1 / shape, H(t))"""
        lower = sp.lowergamma(1 / self.shape, (t / self.scale) ** self.shape, evaluate=False)
        return self.scale / self.shape * lower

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

    def with_hazard_times(self, factor: sp.Expr) -> "Weibull":
        return Weibull(self.shape, self.scale / factor ** (1 / self.shape))

    def enclosures(self) -> Enclosures:
        require_a_usable_shape(self, self.shape)
        if self.scale.is_Rational and self.shape.is_Rational:
            return _WeibullEnclosures(self.shape, self.scale)
        if self.shape.is_Rational:
            return _ByShapeAndMean(self.shape, self.mean)
        return _ByMoments(1 / self.shape.args[0], self.mean)

    def sample(self, generator: Any, size: int) -> Array:
        return float(self.scale) * generator.weibull(float(self.shape), size)

    def __str__(self) -> str:
        if isinstance(self.shape, weibull_shape):
            sd = self.mean * self.shape.args[0]
            return f"weibull(mean={written(self.mean)}, sd={written(sd)})"
        if self.scale.has(sp.gamma, sp.pi):
            return f"weibull(shape={written(self.shape)}, mean={written(self.mean)})"
        if self.scale.is_Pow:
            return f"weibull(shape={written(self.shape)}, rate={written(1 / self.scale)})"
        return super().__str__()


class _WeibullEnclosures(ByCumulativeHazard):
    def __init__(self, shape: sp.Rational, scale: sp.Rational) -> None:
        super().__init__(shape, scale)
        self.trend = (shape.p > shape.q) - (shape.p < shape.q)
        self._last: tuple[Age | None, int, arb] = (None, 0, arb(0))

    def find_constants(self) -> tuple[Age, ...]:
        shape, scale = map(arb, self._shape_and_scale())
        return shape, scale.log(), shape.log(), scale * (1 + 1 / shape).gamma(), 1 / shape

    def _shape_and_scale(self) -> tuple[Age, ...]:
        return self.parameters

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
        shape, log_scale, *_ = self.constants
        order = 1 + power / shape
        return (
            (power * log_scale).exp()
            * order.gamma()
            * upper_gamma(order, self.cumulative_hazard(t))
        )

    def renewals(self, derivatives: int, t: arb) -> arb:
        return self._renewal_series(derivatives, t)

    @cached_property
    def _renewal_series(self) -> WeibullSeries:
        return WeibullSeries(lambda: self.constants[:2])

    def mean_nth_failure(self, n: int) -> arb:
        """scale Gamma(n + 1 / shape) / Gamma(n)"""
        shape, log_scale, *_ = self.constants
        return (log_scale + (n + 1 / shape).lgamma() - arb(n).lgamma()).exp()

    def estimate_quantile(self, score: float) -> arb:
        shape, scale = self._shape_and_scale()
        return cumulative_hazard_at(score) ** (1 / arb(shape)) * scale


class _ByShapeAndMean(_WeibullEnclosures):
    def _shape(self) -> arb:
        return arb(self.parameters[0])

    def _shape_and_scale(self) -> tuple[Age, ...]:
        shape = self._shape()
        return shape, self.parameters[1] / (1 + 1 / shape).gamma()


class _ByMoments(_ByShapeAndMean):
    """Its first parameter is mean / sd, which is above 1 just if the shape is."""

    def _shape(self) -> arb:
        return shape_for(1 / self.parameters[0])


def _weibull(shape: sp.Expr, **size: sp.Expr) -> Weibull:
    """`size` holds one of the scale, the rate and the mean."""
    if "scale" in size:
        return Weibull(shape, size["scale"])
    require_positive("weibull", shape=shape, **size)
    is_by_rate = "rate" in size
    return Weibull(
        shape, 1 / size["rate"] if is_by_rate else size["mean"] / sp.gamma(1 + 1 / shape)
    )


def _by_moments(mean: sp.Expr, sd: sp.Expr) -> Weibull:
    if (sd / mean).is_number and not _LEAST_VARIATION <= sd / mean <= 1 / _LEAST_VARIATION:
        raise InputError("weibull: sd / mean must lie between 1e-6 and 1e6; check both")
    return _weibull(weibull_shape(sd / mean), mean=mean)


register(
    Family(
        "weibull",
        _weibull,
        parameters=["shape", "scale|rate|mean"],
        by_moments=_by_moments,
        example="weibull(shape=2.5, scale=1000)",
    )
)
