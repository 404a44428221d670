"""The enclosures of a law that is analytic at all positive ages, as a Weibull or a gamma law is."""

from abc import abstractmethod
from math import comb, factorial

import sympy as sp
from flint import arb, arb_series, ctx, fmpq

from symbolic.distributions.enclosures import Enclosures, fraction
from symbolic.distributions.segments import (
    NO_BOUND,
    Age,
    Along,
    Ball,
    Envelope,
    Segment,
    bound_near_zero,
    by_its_derivative,
    logarithm,
)
from symbolic.precision import whole_power
from symbolic.spans import EVERYTHING, NOT_NEGATIVE, Span, monotone

_ONE = arb(1)


class SmoothLaw(Segment, Enclosures):
    """Made from a law's parameters, which it holds as exact fractions in `parameters`.

    The bounds on the ends of integrals rest on the steepness s(t) = -f'(t) / f(t) of the density:
    t s(t) must rise wherever it is positive, and also near 0 unless f(0) is positive and finite.
    If the failure rate rises, so must s. Where t s(t) >= 1, -t f''(t) / f'(t) must rise too.
    """

    trend: int | None = None  # That of the failure rate, at all ages.
    uses_logarithms = True  # Whether its formulas are singular at 0.

    def __init__(self, *parameters: sp.Rational | fmpq) -> None:
        self.parameters = tuple(map(fraction, parameters))
        self._constants_at: dict[int, tuple[arb, ...]] = {}

    @abstractmethod
    def log_density(self, t: Ball, log_t: Ball) -> Ball:
        """It is given balls, complex balls or power series, and must be analytic in log t."""

    @abstractmethod
    def steepness(self, t: Ball, log_t: Ball) -> Ball: ...

    @abstractmethod
    def survival(self, t: arb) -> arb:
        """For t > 0."""

    @abstractmethod
    def hazard_limits(self) -> tuple[arb, arb]:
        """Those of the failure rate at 0 and at infinity, which may be infinite."""

    def moment_beyond(self, power: int, t: arb) -> arb | None:
        """E[T^power; T > t], if it has a closed form; t may be zero."""
        return None

    def find_constants(self) -> tuple[Age, ...]:
        """The numbers in the law's formulas that do not depend on the age."""
        return self.parameters

    # The rest follows from the above.

    @property
    def constants(self) -> tuple[arb, ...]:
        """`find_constants` as balls, worked out once for each precision."""
        if (constants := self._constants_at.get(ctx.prec)) is None:
            constants = self._constants_at[ctx.prec] = tuple(map(arb, self.find_constants()))
        return constants

    @property
    def segments(self) -> tuple[Segment]:  # type: ignore[override]
        return (self,)

    @property
    def never_falls(self) -> bool:  # type: ignore[override]
        return self.trend in (0, 1)

    def tail(self, order: int, t: Age) -> arb:
        if t == 0:
            if order >= -1:
                return self.hazard_limits()[0] if order else _ONE
            if self.uses_logarithms:
                return arb.nan()
        t = arb(t)
        if order == 0:
            return self.survival(t)
        if order == -1:
            return self.log_density(t, t.log()).exp()
        age = arb_series([t, 1], prec=-order)
        series = self.log_density(age, age.log() if self.uses_logarithms else age).exp()
        return series[-1 - order] * factorial(-1 - order) * (-1) ** (-1 - order)

    def closed_tail(self, order: int, t: Age) -> arb | None:
        t, total = arb(t), arb(0)
        for power in range(order + 1):
            if t.is_zero() and power < order:
                continue
            if (moment := self.moment_beyond(power, t)) is None:
                return None
            total += comb(order, power) * whole_power(-t, order - power) * moment
        return total / factorial(order)

    def is_singular_at(self, t: Age) -> bool:
        return self.uses_logarithms and bool(t == 0)

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        formula, start, speed = self.formula(order), arb(base), arb(slope)
        if formula is None:
            density = self.along(-1, base, slope)
            return by_its_derivative(lambda y, _: self.survival(start + speed * y), density, slope)
        return self._at_the_age(formula, base, slope)

    def _at_the_age(self, formula: Along, base: Age, slope: fmpq) -> Along:
        """A formula in t and log t, as a function of the distance y, where t = base + slope y."""
        start, speed = arb(base), arb(slope)
        if not self.uses_logarithms:
            return lambda y, _: formula(t := start + speed * y, t)
        log_speed = speed.log() if base == 0 else None

        def function(y: Ball, u: Ball | None) -> Ball:
            t = start + speed * y
            if log_speed is not None and u is not None:
                return formula(t, log_speed + u)
            return formula(t, logarithm(t))

        return function

    def formula(self, order: int) -> Along | None:
        """S_order as a function of t and log t, if it has one that holds at complex balls."""
        if order == -1:
            return lambda t, log_t: self.log_density(t, log_t).exp()
        if order == -2:
            return lambda t, log_t: self.log_density(t, log_t).exp() * self.steepness(t, log_t)
        return None

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        if side < 0 and order == 0:
            return Envelope(self.tail(0, base) if slope > 0 else _ONE, arb(0))
        if side < 0 and not self.is_singular_at(base):
            return bound_near_zero(self, order, base, slope, y)
        t = base + slope * y
        log_t = t.log()
        density, decay = self.log_density(t, log_t).exp(), t * self.steepness(t, log_t)
        if side < 0:
            starts_level = self.hazard_limits()[0].is_finite() and self.hazard_limits()[0] > 0
            power = -(decay.max(arb(0)) if starts_level else decay)
            return Envelope(density, power) if order == -1 or power > 0 else NO_BOUND
        # The age grows at least as fast as the distance to this power.
        growth = (slope * y / t).min(_ONE)
        if order == 0:
            if not decay > 1:
                return Envelope(_ONE, arb(0))
            return Envelope(density * t / (decay - 1), (1 - decay) * growth)
        return Envelope(density, -decay * growth) if decay > 0 else NO_BOUND

    def decay_beyond(self, order: int, t: arb) -> Envelope:
        if order >= -1 or not t * self.steepness(t, t.log()) >= 1:
            return super().decay_beyond(order, t)
        return Envelope(fall := self.tail(-2, t), -t * self.tail(-3, t) / fall)

    def hazard(self, t: Age) -> arb:
        return self.hazard_limits()[0] if t == 0 else super().hazard(t)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        if (trend := self.trend_over(early, late)) is not None:
            last = self.hazard_limits()[1] if late is None else self.hazard(late)
            return monotone(trend, self.hazard(early), last) & NOT_NEGATIVE
        return self.hazard_around_its_peak(early, late) & NOT_NEGATIVE

    def hazard_around_its_peak(self, early: Age, late: Age | None) -> Span:
        """A family whose failure rate is not monotone gives its range here."""
        return EVERYTHING

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        return self.trend

    def least_steepness(self, t: Age) -> arb:
        if self.trend != 1 or not t > 0:
            return arb.neg_inf()
        return self.steepness(arb(t), arb(t).log())


class ByCumulativeHazard(SmoothLaw):
    """For a law whose survival function is given as exp(-H(t))."""

    @abstractmethod
    def total_hazard(self, t: Ball, log_t: Ball) -> Ball:
        """H(t), on the same terms as `log_density`."""

    def cumulative_hazard(self, t: Age) -> arb:
        t = arb(t)
        return t if t.is_zero() else self.total_hazard(t, t.log())

    def cumulative_hazard_along(self, base: Age, slope: fmpq) -> Along:
        return self._at_the_age(self.total_hazard, base, slope)

    def survival(self, t: Age) -> arb:
        return (-self.cumulative_hazard(t)).exp()

    def tail(self, order: int, t: Age) -> arb:
        return super().tail(order, t) if order else self.survival(t)

    def cdf(self, t: fmpq) -> arb:
        return -(-self.cumulative_hazard(t)).expm1()

    def formula(self, order: int) -> Along | None:
        if order == 0:
            return lambda t, log_t: (-self.total_hazard(t, log_t)).exp()
        return super().formula(order)
