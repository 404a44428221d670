"""The lognormal law: the logarithm of the time is normal, with mean mu and deviation sigma."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import Age, Enclosures, WithMoments
from symbolic.distributions.law import Array, Distribution, require_positive, written
from symbolic.distributions.registry import Family, register
from symbolic.distributions.special import normal_tail


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: sp.Expr
    sigma: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, sigma=self.sigma)

    @property
    def mean(self) -> sp.Expr:
        return sp.exp(self.mu + self.sigma**2 / 2)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.erfc((sp.log(t) - self.mu) / (self.sigma * sp.sqrt(2))) / 2

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.S.Zero

    def enclosures(self) -> Enclosures:
        mu, scale = (self.mu, sp.S.One) if self.mu.is_Rational else (sp.S.Zero, sp.exp(self.mu))
        return _LognormalEnclosures(mu, self.sigma, scale)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.lognormal(float(self.mu), float(self.sigma), size)

    def __str__(self) -> str:
        if self.mu.has(sp.log):
            return f"lognormal(median={written(sp.exp(self.mu))}, sigma={written(self.sigma)})"
        return super().__str__()


class _LognormalEnclosures(WithMoments):
    """The median is scale exp(mu), so that either can be given as an exact number."""

    def find_constants(self) -> tuple[Age, ...]:
        mu, sigma, scale = self.parameters
        mean = scale * arb(mu + sigma**2 / 2).exp()
        return mu + arb(scale).log(), sigma, sigma * (2 * arb.pi()).sqrt(), mean

    def density(self, t: arb) -> arb:
        if t.is_zero():
            return t
        z = self._score(t)
        return (-z * z / 2).exp() / (t * self.constants[2])

    def survival(self, t: arb) -> arb:
        return normal_tail(self._score(t))

    def cdf(self, t: Age) -> arb:
        return normal_tail(-self._score(arb(t)))

    def survival_integral(self, t: arb) -> arb:
        """mean (1 - Phi(z - sigma)) - t (1 - Phi(z))"""
        _, sigma, _, mean = self.constants
        if t.is_zero():
            return mean
        z = self._score(t)
        return mean * normal_tail(z - sigma) - t * normal_tail(z)

    def moment_beyond(self, power: int, t: arb) -> arb:
        """median^p exp((p sigma)^2 / 2) (1 - Phi(z - p sigma))"""
        log_median, sigma, *_ = self.constants
        whole = (power * log_median + (power * sigma) ** 2 / 2).exp()
        return whole if t.is_zero() else whole * normal_tail(self._score(t) - power * sigma)

    def estimate_quantile(self, score: float) -> arb:
        mu, sigma, scale = self.parameters
        # Far out, the age is kept to a size that can be written as a fraction.
        return scale * (mu + sigma * arb(min(score, 9 + round(score).bit_length()))).exp()

    def _score(self, t: arb) -> arb:
        """z = log(t / median) / sigma"""
        log_median, sigma, *_ = self.constants
        return (t.log() - log_median) / sigma


def _lognormal(
    sigma: sp.Expr, mu: sp.Expr | None = None, median: sp.Expr | None = None
) -> Lognormal:
    if median is not None:
        require_positive("lognormal", median=median)
    return Lognormal(sp.log(median) if mu is None else mu, sigma)


register(
    Family(
        "lognormal",
        _lognormal,
        parameters=["mu|median", "sigma"],
        example="lognormal(mu=4.5, sigma=0.4)",
    )
)
