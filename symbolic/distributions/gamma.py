"""The gamma law, with density rate (rate t)^(shape - 1) exp(-rate t) / Gamma(shape)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import (
    MAX_STAGES,
    Array,
    Distribution,
    RateDerivative,
    Trend,
    require_a_usable_shape,
    require_positive,
    written,
)
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import FAMILIES, Family, register
from symbolic.distributions.renewal import of_a_gamma_law
from symbolic.distributions.segments import Age, Along, Ball
from symbolic.distributions.smooth import SmoothLaw
from symbolic.distributions.special import (
    accurately,
    lower_gamma_share,
    normal_tail,
    power_law_limits,
    upper_gamma,
)
from symbolic.errors import InputError

_FEW_STAGES = 20


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: sp.Expr
    rate: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, shape=self.shape, rate=self.rate)
        if self.shape.is_Rational and self.shape.p > MAX_STAGES * self.shape.q:
            raise InputError(
                f"{self.family}: shape {written(self.shape)} is past the limit of {MAX_STAGES}"
            )

    @property
    def mean(self) -> sp.Expr:
        return self.shape / self.rate

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.uppergamma(self.shape, self.rate * t) / sp.gamma(self.shape)

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        """t S(t) + mean P(shape + 1, rate t)"""
        return t * self.survival(t) + self.mean * lower_gamma_share(self.shape + 1, self.rate * t)

    @property
    def final_hazard(self) -> sp.Expr:
        return self.rate

    @property
    def trend(self) -> Trend:
        return Trend.of_shape(self.shape)

    @property
    def pieces(self) -> Pieces | None:
        return ((sp.S.One, Stages(self.shape, self.rate)),) if self.shape.is_integer else None

    def with_hazard_times(self, factor: sp.Expr) -> "Gamma | None":
        return type(self)(self.shape, self.rate * factor) if self.shape == 1 else None

    def rate_derivatives(self) -> Iterator[RateDerivative]:
        yield RateDerivative("rate", self.mean, self, type(self)(self.shape + 1, self.rate))

    def enclosures(self) -> Enclosures:
        require_a_usable_shape(self, self.shape)
        return _GammaEnclosures(self.shape, self.rate)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.gamma(float(self.shape), 1 / float(self.rate), size)

    def in_doubles(self, order: int) -> Callable[[Array], Array] | None:
        """NumPy has no incomplete gamma function, and large shapes need logarithms."""
        shape, rate = float(self.shape), float(self.rate)
        if order == 0:
            return lambda t: _upper_gamma_in_doubles(shape, rate * t)
        return (lambda t: -rate * _poisson(shape - 1, rate * t)) if order == 1 else None


class _GammaEnclosures(SmoothLaw):
    def __init__(self, shape: sp.Rational | fmpq, rate: sp.Rational | fmpq) -> None:
        super().__init__(shape, rate)
        self.trend = int(shape.p > shape.q) - int(shape.p < shape.q)
        self.uses_logarithms = bool(self.trend)
        if shape.q == 1 and shape.p <= _FEW_STAGES:
            self.stages = int(shape.p), self.parameters[1]

    def find_constants(self) -> tuple[Age, ...]:
        shape, rate = map(arb, self.parameters)
        return shape, rate, shape * rate.log() - shape.lgamma()

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        shape, rate, log_height = self.constants
        return log_height - rate * t + (shape - 1) * log_t if self.trend else log_height - rate * t

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        shape, rate, _ = self.constants
        return rate - (shape - 1) * (-log_t).exp() if self.trend else rate

    def survival(self, t: Ball) -> Ball:
        """For a whole shape, the chance that fewer than so many stages are done."""
        shape, rate, _ = self.constants
        x = rate * t
        if not self.stages:
            return upper_gamma(shape, x)
        total = arb(1)
        for count in range(self.stages[0] - 1, 0, -1):
            total = 1 + total * x / count
        return total * (-x).exp()

    def formula(self, order: int) -> Along | None:
        if order == 0 and not self.trend:  # Quadrature calls this most of all.
            decay = -self.constants[1]
            return lambda t, _: (decay * t).exp()
        if order == 0 and self.stages:
            return lambda t, _: self.survival(t)
        return super().formula(order)

    def hazard(self, t: Age) -> arb:
        return super().hazard(t) if self.trend else self.constants[1]

    def hazard_limits(self) -> tuple[arb, arb]:
        rate = arb(self.parameters[1])
        return power_law_limits(self.trend, rate)[0], rate

    def cdf(self, t: fmpq) -> arb:
        shape, rate = self.parameters
        return accurately(lambda: arb(rate * t).gamma_lower(arb(shape), regularized=1))

    def closed_tail(self, order: int, t: Age) -> arb | None:
        if order > 1 or t == 0:
            return super().closed_tail(order, t)
        shape, rate, _ = self.constants
        return (shape / rate - t) * self.tail(0, t) + t * self.tail(-1, t) / rate

    def moment_beyond(self, power: int, t: arb) -> arb:
        shape, rate, _ = self.constants
        return shape.rising(power) / rate**power * upper_gamma(shape + power, rate * t)

    def renewals(self, derivatives: int, t: arb) -> arb:
        shape, rate = self.parameters
        return of_a_gamma_law(shape, rate, derivatives, t)

    def delayed_density(self, t: arb, rate: arb) -> arb:
        """r exp(-r t) x^shape / shape! 1F1(shape; shape + 1; r t - x), at x = own rate t."""
        shape, own, _ = self.constants
        series = (t * (rate - own)).hypgeom_1f1(shape, shape + 1, regularized=True)
        return rate * (shape * (own * t).log() - rate * t).exp() * series

    def discounted(self, discount: fmpq) -> tuple[arb, Enclosures]:
        """A gamma law of rate + discount, times (rate / (rate + discount))^shape."""
        shape, rate = self.parameters
        share = arb(rate / (rate + discount)) ** arb(shape)
        return share, _GammaEnclosures(shape, rate + discount)

    def estimate_quantile(self, score: float) -> arb:
        """Wilson and Hilferty's cube, or the leading power near zero."""
        shape, rate = map(arb, self.parameters)
        cube = shape * (1 - 1 / (9 * shape) + score / (3 * shape.sqrt())) ** 3
        power = (normal_tail(arb(-min(score, 9))) * (shape + 1).gamma()) ** (1 / shape)
        return cube.max(power) / rate


def _poisson(count: float, x: Array) -> Array:
    """x^count exp(-x) / count!"""
    import numpy as np

    return np.exp(count * np.log(x) - x - math.lgamma(count + 1)) if count else np.exp(-x)


def _upper_gamma_in_doubles(shape: float, x: Array) -> Array:
    """Q(shape, x), which for a whole shape is a sum of Poisson probabilities."""
    import numpy as np

    if not shape.is_integer():
        return np.vectorize(lambda y: float(mpmath.gammainc(shape, y, regularized=True)))(x)
    if shape > _FEW_STAGES:
        return sum(_poisson(count, x) for count in range(int(shape)))
    x, total = np.minimum(x, 1e3), 1.0
    for count in range(int(shape) - 1, 0, -1):
        total = 1 + total * x / count
    return total * np.exp(-x)


def rate_of(family: str, shape: sp.Expr, size: dict[str, sp.Expr]) -> sp.Expr:
    """The rate, from `size`, which holds one of the rate, the scale and the mean."""
    require_positive(family, shape=shape, **size)
    return size.get("rate") or (1 / size["scale"] if "scale" in size else shape / size["mean"])


def _gamma(shape: sp.Expr, **size: sp.Expr) -> Distribution:
    """A whole shape gives an Erlang law."""
    rate = rate_of("gamma", shape, size)
    return FAMILIES["erlang"].build(shape, rate=rate) if shape.is_integer else Gamma(shape, rate)


register(
    Family(
        "gamma",
        _gamma,
        parameters=["shape", "rate|scale|mean"],
        by_moments=lambda mean, sd: _gamma((mean / sd) ** 2, mean=mean),
        example="gamma(shape=2.5, scale=400)",
    )
)
