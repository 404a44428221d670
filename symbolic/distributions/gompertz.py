"""The Gompertz law, with cumulative hazard shape (exp(rate t) - 1)."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import Array, Distribution, Trend, require_positive, written
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import Age, Ball
from symbolic.distributions.smooth import ByCumulativeHazard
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

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        later = sp.expint(1, self.shape * sp.exp(self.rate * t))
        return self.mean - sp.exp(self.shape) * later / self.rate

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.oo

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING

    @property
    def remark(self) -> str:
        """Other tools use the names shape and rate for other things."""
        start, rate = written(self.shape * self.rate), written(self.rate)
        return f"whose failure rate is {start} exp({rate} t)"

    def enclosures(self) -> Enclosures:
        return _GompertzEnclosures(self.shape, self.rate)

    def sample(self, generator: Any, size: int) -> Array:
        """The cumulative hazard at a failure is exponential with mean 1."""
        import numpy as np

        return np.log1p(generator.exponential(1, size) / float(self.shape)) / float(self.rate)


class _GompertzEnclosures(ByCumulativeHazard):
    trend, uses_logarithms = 1, False

    def total_hazard(self, t: Ball, log_t: Ball) -> Ball:
        shape, rate = self.constants
        if type(t) is arb:  # Past this, Arb bounds the survival by one tiny number, or gives up.
            return shape * (rate * t).min(arb(1 << 64)).expm1()
        return shape * ((rate * t).exp() - 1)

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        shape, rate = self.constants
        return (shape * rate).log() + rate * t - self.total_hazard(t, log_t)

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        shape, rate = self.constants
        return shape * rate * (rate * t).exp() - rate

    def hazard(self, t: Age) -> arb:
        shape, rate = self.constants
        return shape * rate * (rate * t).exp()

    def hazard_limits(self) -> tuple[arb, arb]:
        return self.hazard(arb(0)), arb.pos_inf()

    def closed_tail(self, order: int, t: Age) -> arb | None:
        """The integral of the survival function is exp(shape) E_1(shape exp(rate t)) / rate."""
        if order > 1:
            return None
        shape, rate = self.constants
        x = shape * (rate * t).exp()
        if not x.rad() < x.mid().min(arb(1)) / 2:
            return arb(0).union(self.tail(0, t) / (rate * shape))
        middle = x.mid()
        integral = accurately(lambda: middle.expint(1)) + (-x).exp() / x * (x - middle)
        return shape.exp() * integral / rate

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
