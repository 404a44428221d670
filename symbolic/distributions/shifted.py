"""A time to which a fixed `location` is added, so that no unit fails before that age."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, written
from symbolic.distributions.segments import Age, Along, Envelope, Segment
from symbolic.errors import InputError
from symbolic.spans import Span


def shifted(law: Distribution, location: sp.Expr) -> Distribution:
    """The law of the time plus `location`."""
    if location == 0:
        return law
    if (location + law.knots[0]).is_negative:
        raise InputError(
            f"the location {written(location)} puts some of the law's mass below zero, where no "
            "time can be; fit it again with the location fixed at 0"
        )
    return law.shifted(location) or Shifted(law, location)


@dataclass(frozen=True)
class Shifted(Distribution):
    """Of a law that has no point masses, since those that have any shift themselves."""

    law: Distribution
    location: sp.Expr

    def __post_init__(self) -> None:
        if self.location.is_negative:
            raise InputError(f"the location must not be negative, as {written(self.location)} is")

    @property
    def mean(self) -> sp.Expr:
        return self.location + self.law.mean

    def survival(self, t: sp.Expr) -> sp.Expr:
        if (t <= self.location) is sp.true:
            return sp.S.One
        return sp.Piecewise((1, t <= self.location), (self.law.survival(t - self.location), True))

    def mean_up_to(self, t: sp.Expr) -> sp.Expr | None:
        if (later := self.law.mean_up_to(t - self.location)) is None:
            return None
        return sp.Piecewise((t, t <= self.location), (self.location + later, True))

    @property
    def final_hazard(self) -> sp.Expr | None:
        return self.law.final_hazard

    @property
    def tail_power(self) -> sp.Expr:
        return self.law.tail_power

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return tuple(knot + self.location for knot in self.law.knots)

    @property
    def counts(self) -> tuple[sp.Expr, ...]:
        return self.law.counts

    @property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        return tuple((weight, Shifted(law, self.location)) for weight, law in self.law.components)

    def shifted(self, location: sp.Expr) -> Distribution:
        return shifted(self.law, self.location + location)

    @property
    def remark(self) -> str:
        return self.law.remark and f"{self.law.remark} before the location is added"

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.law.caveats

    def in_doubles(self, order: int) -> Callable[[Array], Array] | None:
        import numpy as np

        if (own := self.law.in_doubles(order)) is None:
            return None
        start = float(self.location)
        return lambda t: np.where(t > start, own(np.maximum(t - start, 1e-300)), float(order == 0))

    def enclosures(self) -> Enclosures:
        return _ShiftedEnclosures(self.law.enclosures(), fraction(self.location))

    def sample(self, generator: Any, size: int) -> Array:
        return float(self.location) + self.law.sample(generator, size)

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return (*self.law.parameters, self.location)

    def __str__(self) -> str:
        return f"{str(self.law).removesuffix(')')}, location={written(self.location)})"


class _ShiftedEnclosures(Piecewise):
    def __init__(self, law: Enclosures, location: fmpq) -> None:
        self._law, self._location = law, location
        pairs = zip(law.knots, law.segments, strict=True)
        starts = [(knot + location, _Later(segment, location)) for knot, segment in pairs]
        super().__init__(starts, never_falls=law.never_falls)

    def closed_tail(self, order: int, t: Age) -> arb | None:
        """Before the location, S_k(t) is the sum over j of S_(k-j)(location) gap^j / j!."""
        age = t - self._location
        if age >= 0:
            return self._law.closed_tail(order, age)
        if not age < 0:  # It falls with t.
            early = self.closed_tail(order, self._location - 2 * age.abs_upper().fmpq())
            late = self._law.closed_tail(order, age.abs_upper())
            return None if early is None or late is None else early.union(late)
        total = arb(1)
        for lower in range(1, order + 1):
            if (at_the_start := self._law.closed_tail(lower, fmpq(0))) is None:
                return None
            total = at_the_start - total * age / (order - lower + 1)
        return total

    def cdf(self, t: fmpq) -> arb:
        return self._law.cdf(t - self._location) if t > self._location else arb(0)

    def estimate_quantile(self, score: float) -> arb:
        return self._law.estimate_quantile(score) + self._location


class _Later(Segment):
    """A segment that is moved to greater ages."""

    def __init__(self, segment: Segment, delay: fmpq) -> None:
        self._segment, self._delay = segment, delay
        self.is_past_the_end, self.has_no_density = segment.is_past_the_end, segment.has_no_density

    def tail(self, order: int, t: Age) -> arb:
        return self._segment.tail(order, t - self._delay)

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        return self._segment.along(order, base - self._delay, slope)

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        return self._segment.envelope(order, base - self._delay, slope, y, side)

    def decay_beyond(self, order: int, t: arb) -> Envelope:
        """The age since the delay grows at least as fast as the age itself."""
        size, power = self._segment.decay_beyond(order, t - self._delay)
        return Envelope(size if power <= 0 else arb.pos_inf(), power)

    def hazard(self, t: Age) -> arb:
        return self._segment.hazard(t - self._delay)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        return self._segment.hazard_over(*self._earlier(early, late))

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        return self._segment.trend_over(*self._earlier(early, late))

    def _earlier(self, early: Age, late: Age | None) -> tuple[Age, Age | None]:
        return early - self._delay, None if late is None else late - self._delay

    def is_singular_at(self, t: Age) -> bool:
        return self._segment.is_singular_at(t - self._delay)

    def least_steepness(self, t: Age) -> arb:
        return self._segment.least_steepness(t - self._delay)
