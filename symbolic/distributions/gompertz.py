"""The Gompertz law, with cumulative hazard shape (exp(rate t) - 1)."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import ByCumulativeHazard, Enclosures
from symbolic.distributions.law import Array, Distribution, Trend, require_positive
from symbolic.distributions.registry import Family, register
from symbolic.distributions.special import accurately, cumulative_hazard_at


@dataclass(frozen=True)
class Gompertz(Distribution):
    shape: sp.Expr
    rate: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, shape=self.shape, rate=self.rate)

    @property
    def mean(self) -> sp.Expr:
        return sp.exp(self.shape) * sp.expint(1, self.shape) / self.rate

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-self.shape * (sp.exp(self.rate * t) - 1))

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.oo

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING

    def enclosures(self) -> Enclosures:
        return _GompertzEnclosures(self.shape, self.rate)

    def sample(self, generator: Any, size: int) -> Array:
        """The cumulative hazard at a failure is exponential with mean 1."""
        import numpy as np

        return np.log1p(generator.exponential(1, size) / float(self.shape)) / float(self.rate)


class _GompertzEnclosures(ByCumulativeHazard):
    def cumulative_hazard(self, t: arb) -> arb:
        shape, rate = self.constants
        # Past this, Arb bounds the survival by the same tiny number, or else gives up.
        return shape * (rate * t).min(arb(1 << 64)).expm1()

    def density(self, t: arb) -> arb:
        shape, rate = self.parameters
        return shape * rate * (rate * t - self.cumulative_hazard(t)).exp()

    def survival_integral(self, t: arb) -> arb:
        """exp(shape) E_1(shape exp(rate t)) / rate"""
        shape, rate = self.parameters
        x = shape * (rate * t).exp()
        if not x.rad() < 1:
            return arb(0).union(self.survival(t) / (rate * shape))
        middle = x.mid()
        integral = accurately(lambda: middle.expint(1)) + (-x).exp() / x * (x - middle)
        return arb(shape).exp() * integral / rate

    def estimate_quantile(self, score: float) -> arb:
        shape, rate = self.parameters
        return (cumulative_hazard_at(score) / shape).log1p() / rate


register(
    Family(
        "gompertz",
        Gompertz,
        parameters=["shape", "rate"],
        example="gompertz(shape=0.05, rate=0.003)",
    )
)
