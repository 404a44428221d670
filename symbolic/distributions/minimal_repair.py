"""Times to later failures of a unit that is minimally repaired, which are functions of its own
cumulative hazard H."""

from dataclasses import dataclass
from math import factorial
from typing import Any

import sympy as sp
from flint import arb, arb_series, fmpq

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, Trend, written
from symbolic.distributions.segments import (
    NO_BOUND,
    NONE_ALIVE,
    Age,
    Along,
    Ball,
    Envelope,
    Segment,
)
from symbolic.errors import InputError
from symbolic.spans import Span


def thinned(law: Distribution, chance: sp.Expr) -> Distribution:
    """The law of the first major failure, if each failure is major with that chance."""
    if chance.is_number and not 0 < chance <= 1:
        raise InputError(
            f"the chance of a major failure must be above 0 and at most 1, not {written(chance)}"
        )
    if law.masses:
        raise InputError("minimal repair needs a life that has a density; fit a law")
    own = law if chance == 1 else law.with_hazard_times(chance)
    return own if own is not None and (own.pieces or chance == 1) else Thinned(law, chance)


@dataclass(frozen=True)
class Thinned(Distribution):
    """Its survival function is that of the `law` to the power `chance`."""

    law: Distribution
    chance: sp.Expr

    @property
    def mean(self) -> sp.Expr:
        if own := self.law.with_hazard_times(self.chance):
            return own.mean
        u, unit = sp.Dummy("u", positive=True), self.law.mean
        return unit * sp.Integral(self.survival(unit * u), (u, 0, sp.oo))

    def survival(self, t: sp.Expr) -> sp.Expr:
        own = self.law.with_hazard_times(self.chance)
        return own.survival(t) if own else self.law.survival(t) ** self.chance

    def mean_up_to(self, t: sp.Expr) -> sp.Expr | None:
        own = self.law.with_hazard_times(self.chance)
        return own.mean_up_to(t) if own else None

    @property
    def final_hazard(self) -> sp.Expr | None:
        return None if (limit := self.law.final_hazard) is None else self.chance * limit

    @property
    def trend(self) -> Trend:
        return self.law.trend

    @property
    def tail_power(self) -> sp.Expr:
        return self.chance * self.law.tail_power

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return self.law.knots

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return (*self.law.parameters, self.chance)

    def enclosures(self) -> Enclosures:
        law, chance = self.law.enclosures(), fraction(self.chance)
        segments = (s if s.is_past_the_end else _Power(s, chance) for s in law.segments)
        return Piecewise(list(zip(law.knots, segments, strict=True)), never_falls=law.never_falls)

    def sample(self, generator: Any, size: int) -> Array:
        raise NotImplementedError("a simulation plays out the failures one by one")


def nth_failure_of(law: Enclosures, n: int) -> Enclosures:
    """The survival function of the n-th failure, for its mean. It has no other function."""
    segments = (NONE_ALIVE if s.is_past_the_end else _FewerThan(s, n) for s in law.segments)
    return Piecewise(list(zip(law.knots, segments, strict=True)))


class _OfTheHazard(Segment):
    """A survival function that is a function of the cumulative hazard of another segment."""

    def __init__(self, segment: Segment) -> None:
        self._segment, self.has_no_density = segment, segment.has_no_density

    def survival_at(self, hazard: Any) -> Any:
        raise NotImplementedError

    def tail(self, order: int, t: Age) -> arb:
        if (alive := self._segment.tail(0, t)).is_zero():
            return alive if order == 0 else arb.nan()
        if order == 0:
            return self.survival_at(self._segment.cumulative_hazard(t))
        terms = [(-1) ** k * self._segment.tail(-k, t) / factorial(k) for k in range(1 - order)]
        if not (alive > 0 and all(term.is_finite() for term in terms)):
            return arb.nan()
        series = self.survival_at(-arb_series(terms, prec=1 - order).log())
        return series[-order] * factorial(-order) * (-1) ** -order

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        if order:
            return lambda *_: arb.nan()
        hazard = self._segment.cumulative_hazard_along(base, slope)
        return lambda y, u: self.survival_at(hazard(y, u))

    def is_singular_at(self, t: Age) -> bool:
        return self._segment.is_singular_at(t) or self._segment.tail(0, t).is_zero()


class _Power(_OfTheHazard):
    def __init__(self, segment: Segment, chance: fmpq) -> None:
        super().__init__(segment)
        self._chance = chance

    def survival_at(self, hazard: Any) -> Any:
        return (-hazard * self._chance).exp()

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        if order != -1:
            return super().along(order, base, slope)
        hazard = self._segment.cumulative_hazard_along(base, slope)
        density, chance = self._segment.along(-1, base, slope), self._chance
        return lambda y, u: chance * density(y, u) * (hazard(y, u) * (1 - chance)).exp()

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        if order:
            return NO_BOUND
        size, power = self._segment.envelope(0, base, slope, y, side)
        return Envelope(size.abs_upper() ** arb(self._chance), power * self._chance)

    def hazard(self, t: Age) -> arb:
        return self._chance * self._segment.hazard(t)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        return self._segment.hazard_over(early, late) * self._chance

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        return self._segment.trend_over(early, late)


class _FewerThan(_OfTheHazard):
    """The chance of fewer than n failures, exp(-H) times the sum of H^j / j! over j < n."""

    def __init__(self, segment: Segment, n: int) -> None:
        super().__init__(segment)
        self._n = n

    def survival_at(self, hazard: Ball) -> Ball:
        total = arb(1)
        for count in range(self._n - 1, 0, -1):
            total = 1 + total * hazard / count
        return total * (-hazard).exp()

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        """It is at most 2^n exp(-H / 2)."""
        if side < 0:
            return Envelope(arb(1), arb(0))
        size, power = self._segment.envelope(0, base, slope, y, side)
        return Envelope(2**self._n * size.abs_upper().sqrt(), power / 2)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        return Span.between(0, self._segment.hazard_over(early, late).high)

    def trend_over(self, early: Age, late: Age | None) -> None:
        return None
