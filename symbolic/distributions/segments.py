"""A law between two neighbouring knots, where its survival function is analytic.

S_0 is the survival function, S_-1 the density, and each lower order is minus the derivative of the
one above. Every value is a ball that holds the true one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from flint import acb, arb, arb_poly, fmpq, fmpq_poly

from symbolic.spans import NOT_NEGATIVE, Span, monotone

# An age stays exact for as long as it can, so that it can be told from a law's corner.
Age: TypeAlias = fmpq | arb
Ball: TypeAlias = arb | acb

Along: TypeAlias = Callable[[Ball, Ball | None], Ball]
"""A function of a distance y, which is also given u = log(y) where that is the variable.

At a complex ball it need only bound the function's analytic continuation, and it is not finite
where there may be none.
"""


class Envelope(NamedTuple):
    """A bound size (x / y)^power on a function, for all x beyond a distance y, or short of it."""

    size: arb
    power: arb

    def __mul__(self, other: "Envelope") -> "Envelope":  # type: ignore[override]
        return Envelope(self.size * other.size, self.power + other.power)

    @classmethod
    def of_a_sum(cls, terms: Iterable["Envelope"], side: int) -> "Envelope":
        kept = [term for term in terms if not term.size.is_zero()] or [cls(arb(0), arb(0))]
        power = kept[0].power
        for term in kept[1:]:
            power = power.max(term.power) if side > 0 else power.min(term.power)
        return cls(sum((term.size for term in kept), arb(0)), power)


NO_BOUND = Envelope(arb.pos_inf(), arb(0))


class Segment(ABC):
    """Its formulas hold up to its ends, as one-sided limits. An end of None is infinite."""

    is_past_the_end = False  # Whether no unit survives to it.
    has_no_density = False

    @abstractmethod
    def tail(self, order: int, t: Age) -> arb:
        """S_order(t), for an order of at most 0."""

    @abstractmethod
    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        """S_order(base + slope y), for the orders 0, -1 and -2."""

    @abstractmethod
    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        """A bound on that function from y to infinity (side 1), or from 0 to y (side -1).

        For order -2 the size bounds the integral of its absolute value over the age.
        """

    @abstractmethod
    def hazard_over(self, early: Age, late: Age | None) -> Span:
        """The range of the failure rate between two ages."""

    @abstractmethod
    def trend_over(self, early: Age, late: Age | None) -> int | None:
        """Whether the failure rate rises (1), falls (-1) or stays (0) there, if that is known."""

    def hazard(self, t: Age) -> arb:
        return arb(0) if self.has_no_density else self.tail(-1, t) / self.tail(0, t)

    def cumulative_hazard(self, t: Age) -> arb:
        return -self.tail(0, t).log()

    def cumulative_hazard_along(self, base: Age, slope: fmpq) -> Along:
        """-log S_0(base + slope y)"""
        survival = self.along(0, base, slope)
        return lambda y, u: -logarithm(survival(y, u))

    def decay_beyond(self, order: int, t: arb) -> Envelope:
        """A bound on |S_order| at every age from t on, for the last segment."""
        if order < -1:
            return Envelope(arb(0) if self.has_no_density else arb.pos_inf(), arb(0))
        return self.envelope(order, fmpq(0), fmpq(1), t, 1)

    def is_singular_at(self, t: Age) -> bool:
        """Whether its formulas may fail to be analytic at that end."""
        return False

    def least_steepness(self, t: Age) -> arb:
        """A lower bound on -f' / f from t on, where f is the density."""
        return arb.neg_inf()


def logarithm(z: Ball) -> Ball:
    """It is not finite at a complex ball that meets the cut."""
    return z.log(analytic=True) if type(z) is acb else z.log()


def by_its_derivative(real: Along, minus_derivative: Along, slope: fmpq) -> Along:
    """Bound a function at a complex ball by its value at the centre and its derivative in the age.

    That is tighter than Arb's own bounds on special functions of wide balls.
    """

    def function(y: Ball, u: Ball | None) -> Ball:
        if type(y) is arb:
            return real(y, u)
        if u is None:
            centre = y.real.mid()
            return real(centre, None) - minus_derivative(y, None) * (y - centre) * slope
        centre = u.real.mid()
        return real(centre.exp(), centre) - minus_derivative(y, u) * y * (u - centre) * slope

    return function


def bound_near_zero(segment: Segment, order: int, base: Age, slope: fmpq, y: arb) -> Envelope:
    """The envelope from 0 to y, where the segment is analytic there."""
    most = segment.along(order, base, slope)(acb(arb(0).union(y)), None).abs_upper()
    return Envelope(most * abs(slope) * y if order < -1 else most, arb(0))


class Elementary(Segment):
    """The survival function P(t) exp(offset - rate t), whose failure rate has that `trend`.

    On a segment without end, the polynomial P is a constant.
    """

    def __init__(
        self, poly: fmpq_poly | fmpq | int, trend: int = 0, rate: fmpq | int = 0,
        offset: fmpq | int = 0,
    ) -> None:  # fmt: skip
        self._poly, self._trend = fmpq_poly(poly), trend
        self._rate, self._offset = fmpq(rate), fmpq(offset)
        self.is_past_the_end = not self._poly
        self.has_no_density = not self._poly_of(-1)

    def _poly_of(self, order: int) -> fmpq_poly:
        poly = self._poly
        for _ in range(-order):
            poly = self._rate * poly - poly.derivative()
        return poly

    def tail(self, order: int, t: Age) -> arb:
        poly = self._poly_of(order)
        value = arb(poly(t)) if isinstance(t, fmpq) else arb_poly(poly)(t)
        is_plain = not (self._rate or self._offset)
        return value if is_plain else value * arb(self._offset - self._rate * t).exp()

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        poly = arb_poly(self._poly_of(order))(arb_poly([base, slope]))
        if not (self._rate or self._offset):
            return lambda y, _: poly(y)
        start, speed = arb(self._offset - self._rate * base), arb(self._rate * slope)
        return lambda y, _: poly(y) * (start - speed * y).exp()

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        if side < 0 and order == -1 and self.tail(-1, base).is_zero():
            return Envelope(bound_near_zero(self, -2, base, slope, y).size, arb(1))
        if side < 0:
            return bound_near_zero(self, order, base, slope, y)
        return Envelope(self.tail(max(order, -1), base + slope * y), -self._rate * slope * y)

    def decay_beyond(self, order: int, t: arb) -> Envelope:
        return Envelope(self.tail(order, t), -self._rate * t)

    def hazard(self, t: Age) -> arb:
        return arb(self._rate) if self._poly.degree() < 1 else super().hazard(t)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        ends = self.hazard(early), self.hazard(early if late is None else late)
        return monotone(self._trend, *ends) & NOT_NEGATIVE

    def trend_over(self, early: Age, late: Age | None) -> int:
        return self._trend


ALL_ALIVE, NONE_ALIVE = Elementary(1), Elementary(0)
