"""The lognormal law: the logarithm of the time is normal, with mean mu and deviation sigma."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import Array, Distribution, require_positive, written
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import Age, Ball
from symbolic.distributions.smooth import SmoothLaw
from symbolic.distributions.special import normal_tail
from symbolic.spans import Span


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

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        """t S(t) + mean Phi(z - sigma), at the score z of log t."""
        short = (self.mu + self.sigma**2 - sp.log(t)) / (self.sigma * sp.sqrt(2))
        return t * self.survival(t) + self.mean * sp.erfc(short) / 2

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.S.Zero

    def enclosures(self) -> Enclosures:
        if not self.sigma.is_Rational:
            return _ByMoments(self.mean, sp.exp(self.sigma**2))
        mu, scale = (self.mu, sp.S.One) if self.mu.is_Rational else (sp.S.Zero, sp.exp(self.mu))
        return _LognormalEnclosures(mu, self.sigma, scale)

    def sample(self, generator: Any, size: int) -> Array:
        return generator.lognormal(float(self.mu), float(self.sigma), size)

    def __str__(self) -> str:
        if self.sigma.has(sp.log):
            sd = self.mean * sp.sqrt(sp.exp(self.sigma**2) - 1)
            return f"lognormal(mean={written(self.mean)}, sd={written(sd)})"
        if self.mu.has(sp.log):
            return f"lognormal(median={written(sp.exp(self.mu))}, sigma={written(self.sigma)})"
        return super().__str__()


class _LognormalEnclosures(SmoothLaw):
    """The median is scale exp(mu), so that either can be given as an exact number.

    With the score z = log(t / median) / sigma, the failure rate is the normal law's at z over
    sigma t. It rises to one peak, and then falls.
    """

    def find_constants(self) -> tuple[Age, ...]:
        mu, sigma = self._mu_and_sigma()
        return mu, sigma, (sigma * (2 * arb.pi()).sqrt()).log()

    def _mu_and_sigma(self) -> tuple[arb, arb]:
        mu, sigma, scale = self.parameters
        return mu + arb(scale).log(), arb(sigma)

    def _score(self, log_t: Ball) -> Ball:
        log_median, sigma, _ = self.constants
        return (log_t - log_median) / sigma

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        z = self._score(log_t)
        return -z * z / 2 - log_t - self.constants[2]

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        return (1 + self._score(log_t) / self.constants[1]) * (-log_t).exp()

    def survival(self, t: arb) -> arb:
        return normal_tail(self._score(t.log()))

    def cdf(self, t: fmpq) -> arb:
        return normal_tail(-self._score(arb(t).log()))

    def hazard_limits(self) -> tuple[arb, arb]:
        return arb(0), arb(0)

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        """It rises where it exceeds the steepness."""
        if late is not None and self._excess(late) > 0:
            return 1
        return -1 if early > 0 and self._excess(early) < 0 else None

    def _excess(self, t: Age) -> arb:
        return self.hazard(t) - self.steepness(arb(t), arb(t).log())

    def hazard_around_its_peak(self, early: Age, late: Age | None) -> Span:
        """At its peak it equals the steepness, which is at most that at z = 1 / sigma - sigma."""
        log_median, sigma, _ = self.constants
        steepest = log_median + 1 - sigma**2
        most = self.steepness(steepest.exp(), steepest)
        if late is None:
            return Span.between(0, most)
        first, last = self.hazard(early), self.hazard(late)
        return Span.between(first.min(last), most.min(last * late / early) if early > 0 else most)

    def moment_beyond(self, power: int, t: arb) -> arb:
        """median^p exp((p sigma)^2 / 2) (1 - Phi(z - p sigma))"""
        log_median, sigma, _ = self.constants
        whole = (power * log_median + (power * sigma) ** 2 / 2).exp()
        return whole if t.is_zero() else whole * normal_tail(self._score(t.log()) - power * sigma)

    def estimate_quantile(self, score: float) -> arb:
        log_median, sigma, _ = self.constants
        return (log_median + sigma * arb(score)).exp()


class _ByMoments(_LognormalEnclosures):
    """Its parameters are the mean and exp(sigma^2), which is 1 + (sd / mean)^2."""

    def _mu_and_sigma(self) -> tuple[arb, arb]:
        mean, spread = self.parameters
        variance = arb(spread - 1).log1p()
        return arb(mean).log() - variance / 2, variance.sqrt()


def _by_moments(mean: sp.Expr, sd: sp.Expr) -> Lognormal:
    variance = sp.log(1 + (sd / mean) ** 2)
    return Lognormal(sp.log(mean) - variance / 2, sp.sqrt(variance))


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
        by_moments=_by_moments,
        example="lognormal(mu=4.5, sigma=0.4)",
    )
)
