"""The normal law with mean mu and standard deviation sigma, given that the time is positive."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import Array, Distribution, Trend, require_positive, written
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import Age, Ball
from symbolic.distributions.smooth import SmoothLaw
from symbolic.distributions.special import normal_tail
from symbolic.errors import InputError

_LEAST_SCORE = -5


@dataclass(frozen=True)
class Normal(Distribution):
    mu: sp.Expr
    sigma: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, sd=self.sigma)
        if (self.mu - _LEAST_SCORE * self.sigma).is_negative:
            raise InputError(f"{self} has next to no mass above zero; raise its mean")

    def _above(self, t: sp.Expr) -> sp.Expr:
        """1 - Phi(z), at the score z of t."""
        return sp.erfc((t - self.mu) / (self.sigma * sp.sqrt(2))) / 2

    def _excess(self, t: sp.Expr) -> sp.Expr:
        """The integral of that from t on: sigma phi(z) - (t - mu) (1 - Phi(z))."""
        height = sp.exp(-(((t - self.mu) / self.sigma) ** 2) / 2) / sp.sqrt(2 * sp.pi)
        return self.sigma * height - (t - self.mu) * self._above(t)

    @property
    def mean(self) -> sp.Expr:
        return self._excess(sp.S.Zero) / self._above(sp.S.Zero)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return self._above(t) / self._above(sp.S.Zero)

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        return self.mean - self._excess(t) / self._above(sp.S.Zero)

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.oo

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING

    @property
    def remark(self) -> str:
        return "given that it is positive"

    @property
    def caveats(self) -> tuple[str, ...]:
        if self.free_symbols:
            return ()
        lost = float(sp.erfc(self.mu / (self.sigma * sp.sqrt(2))) / 2)
        share = f"{100 * lost:.2g}%" if lost > 1e-6 else "less than 0.0001%"
        return (f"{self} is truncated at zero, which cuts off {share} of its mass",)

    def enclosures(self) -> Enclosures:
        return _NormalEnclosures(self.mu, self.sigma)

    def sample(self, generator: Any, size: int) -> Array:
        """By inverting the survival function."""
        from statistics import NormalDist

        import numpy as np

        shares = (1 - generator.random(size)) * float(self._above(sp.S.Zero))
        scores = np.vectorize(NormalDist().inv_cdf)(np.minimum(shares, 1 - 1e-16))
        return np.maximum(float(self.mu) - float(self.sigma) * scores, 0)

    def __str__(self) -> str:
        return f"normal(mean={written(self.mu)}, sd={written(self.sigma)})"


class _NormalEnclosures(SmoothLaw):
    trend, uses_logarithms = 1, False

    def find_constants(self) -> tuple[Age, ...]:
        mu, sigma = self.parameters
        kept = normal_tail(arb(-mu / sigma))
        return mu, sigma, kept, (sigma * kept * (2 * arb.pi()).sqrt()).log()

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        mu, sigma, _, log_divisor = self.constants
        z = (t - mu) / sigma
        return -z * z / 2 - log_divisor

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        mu, sigma, *_ = self.constants
        return (t - mu) / (sigma * sigma)

    def survival(self, t: arb) -> arb:
        mu, sigma, kept, _ = self.constants
        return normal_tail((t - mu) / sigma) / kept

    def cdf(self, t: fmpq) -> arb:
        mu, sigma, kept, _ = self.constants
        return (normal_tail((mu - t) / sigma) - normal_tail(mu / sigma)) / kept

    def hazard_limits(self) -> tuple[arb, arb]:
        return self.log_density(arb(0), arb(0)).exp(), arb.pos_inf()

    def moment_beyond(self, power: int, t: arb) -> arb:
        """M_p = mu M_(p-1) + sigma^2 ((p - 1) M_(p-2) + t^(p-1) f(t))"""
        mu, sigma, *_ = self.constants
        before, moment, edge = arb(0), self.tail(0, t), self.log_density(t, t).exp()
        for lower in range(power):
            before, moment = moment, mu * moment + sigma * sigma * (lower * before + edge)
            edge *= t
        return moment


register(
    Family(
        "normal",
        lambda mean, sd: Normal(mean, sd),
        parameters=["mean", "sd"],
        example="normal(mean=900, sd=300)",
    )
)
