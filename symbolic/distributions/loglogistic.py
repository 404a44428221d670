"""The log-logistic law, with survival function 1 / (1 + (t / scale)^shape)."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.law import Array, Distribution, require_positive
from symbolic.distributions.registry import Family, register
from symbolic.distributions.segments import Age, Along, Ball
from symbolic.distributions.smooth import SmoothLaw
from symbolic.distributions.special import accurately, normal_tail
from symbolic.errors import InputError
from symbolic.spans import Span


@dataclass(frozen=True)
class Loglogistic(Distribution):
    shape: sp.Expr
    scale: sp.Expr

    def __post_init__(self) -> None:
        require_positive(self.family, shape=self.shape, scale=self.scale)
        if (self.shape - 1).is_nonpositive:
            raise InputError(
                f"{self} has an infinite mean, as its shape is at most 1, and long-run rates "
                "need a finite one; fit another family, or check the shape"
            )

    @property
    def mean(self) -> sp.Expr:
        return self.scale * (sp.pi / self.shape) / sp.sin(sp.pi / self.shape)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return 1 / (1 + (t / self.scale) ** self.shape)

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.S.Zero

    @property
    def tail_power(self) -> sp.Expr:
        return self.shape

    def enclosures(self) -> Enclosures:
        return _LoglogisticEnclosures(self.shape, self.scale)

    def sample(self, generator: Any, size: int) -> Array:
        import numpy as np

        return float(self.scale) * np.exp(generator.logistic(0, 1 / float(self.shape), size))


class _LoglogisticEnclosures(SmoothLaw):
    """With the odds of failure x = (t / scale)^shape, the failure rate is shape x / (t (1 + x)).
    It rises until x = shape - 1, and then falls."""

    def find_constants(self) -> tuple[Age, ...]:
        shape, scale = map(arb, self.parameters)
        return shape, scale.log(), scale * (shape - 1) ** (1 / shape)

    def _odds(self, log_t: Ball) -> Ball:
        shape, log_scale, _ = self.constants
        return (shape * (log_t - log_scale)).exp()

    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        shape, log_scale, _ = self.constants
        return shape.log() + shape * (log_t - log_scale) - log_t - 2 * (1 + self._odds(log_t)).log()

    def steepness(self, t: Ball, log_t: Ball) -> Ball:
        shape = self.constants[0]
        return (1 + shape - 2 * shape / (1 + self._odds(log_t))) * (-log_t).exp()

    def survival(self, t: arb) -> arb:
        return 1 / (1 + self._odds(t.log()))

    def formula(self, order: int) -> Along:
        """Without the logarithm of 1 + x, whose cut would cross the range of integration."""

        def function(t: Ball, log_t: Ball) -> Ball:
            odds = self._odds(log_t)
            alive = 1 / (1 + odds)
            if order == 0:
                return alive
            density = self.constants[0] * odds * alive * alive * (-log_t).exp()
            return density if order == -1 else density * self.steepness(t, log_t)

        return function

    def cdf(self, t: fmpq) -> arb:
        return 1 / (1 + 1 / self._odds(arb(t).log()))

    def hazard_limits(self) -> tuple[arb, arb]:
        return arb(0), arb(0)

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        peak = self.constants[2]
        return 1 if late is not None and late < peak else -1 if early > peak else None

    def hazard_around_its_peak(self, early: Age, late: Age | None) -> Span:
        least = arb(0) if late is None else self.hazard(early).min(self.hazard(late))
        return Span.between(least, self.hazard(self.constants[2]))

    def moment_beyond(self, power: int, t: arb) -> arb:
        """scale^p B(S(t); 1 - p / shape, 1 + p / shape), the incomplete beta function."""
        shape, scale = self.parameters
        if power >= shape:
            return arb.nan()
        if power == 0:
            return self.tail(0, t)
        if not t.is_exact():  # It falls with t, and Arb's bound over a wide ball is loose.
            ends = t.lower().max(arb(0)), t.upper()
            return arb.union(*(self.moment_beyond(power, end) for end in ends))

        def beta() -> arb:
            a, b = arb(1 - power / shape), arb(1 + power / shape)
            if t.is_zero():
                return a.gamma() * b.gamma()
            odds = self._odds(t.log())
            if odds > 1:
                return (1 / (1 + odds)).beta_lower(a, b)
            return a.gamma() * b.gamma() - (odds / (1 + odds)).beta_lower(b, a)

        return scale**power * accurately(beta)

    def estimate_quantile(self, score: float) -> arb:
        shape, scale = self.parameters
        return scale * (normal_tail(arb(-score)) / normal_tail(arb(score))) ** (1 / arb(shape))


register(
    Family(
        "loglogistic",
        Loglogistic,
        parameters=["shape", "scale"],
        example="loglogistic(shape=4, scale=75)",
    )
)
