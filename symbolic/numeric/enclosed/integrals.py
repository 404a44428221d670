"""Tails of any order, and integrals of products of tails, for laws that are given by segments.

Which segment an age lies in is decided at a *probe*: an exact value of the decision in the same
stretch between knots. The decision itself may then be a ball, or an end of that stretch.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import comb, factorial
from typing import NamedTuple

from flint import arb, ctx, fmpq

from symbolic.distributions.discrete import Discrete
from symbolic.distributions.enclosures import ZERO, Enclosures
from symbolic.distributions.segments import (
    Age,
    Along,
    Ball,
    Envelope,
    Segment,
    by_its_derivative,
)
from symbolic.numeric.enclosed.quadrature import from_an_end, over_a_range, with_enough_precision
from symbolic.numeric.enclosed.stage_delays import after_stages
from symbolic.precision import whole_power, working

_ONE = fmpq(1)


class Moving(NamedTuple):
    """A linear function of the decision: its value there, and at the probe."""

    value: Age
    probe: fmpq

    @classmethod
    def fixed(cls, value: fmpq) -> "Moving":
        return cls(value, value)

    def plus(self, slope: fmpq, other: "Moving") -> "Moving":
        return Moving(self.value + slope * other.value, self.probe + slope * other.probe)


ORIGIN = Moving.fixed(ZERO)


@dataclass(frozen=True)
class Factor:
    """S_order(shift + slope x), for a law whose density is multiplied by exp(-discount t).

    Order -1 stands for the law's point masses too.
    """

    law: Enclosures
    order: int
    shift: Moving = ORIGIN
    slope: fmpq = _ONE
    discount: fmpq = ZERO


@dataclass(frozen=True)
class Integrand:
    """(x - origin)^power exp(-rate x) times the factors."""

    factors: Sequence[Factor]
    power: int = 0
    rate: fmpq = ZERO
    origin: Moving = ORIGIN


def tail(law: Enclosures, order: int, age: Moving, discount: fmpq, bits: int) -> arb:
    """E[(T - t)^order / order! exp(-discount T); T >= t] at t = age, and its derivatives.

    At a knot the survival function includes the mass there, and a density is the one to its right.
    """
    t = age.value
    if order >= 0 and isinstance(law, Discrete):
        return law.moment_about(t, order, age.probe, discount)
    if order < 0 or (order == 0 and not discount):
        segment = law.segment_at(age.probe, 1 if order else -1)
        return (
            _discounted_density(segment, order, t, discount) if discount else segment.tail(order, t)
        )
    if law.parts:
        return sum((tail(part, order, age, discount, bits) * w for w, part in law.parts), arb(0))
    if age.probe < 0:
        lower = (tail(law, order - j, ORIGIN, discount, bits) for j in range(order + 1))
        return sum(
            (value * whole_power(-t, j) / factorial(j) for j, value in enumerate(lower)), arb(0)
        )
    if discount and (faster := law.discounted(discount)):
        return faster[0] * tail(faster[1], order, age, ZERO, bits)
    if discount:
        return _discounted_tail(law, order, age, discount, bits)
    if (closed := law.closed_tail(order, t)) is not None:
        return closed
    whole = Integrand([Factor(law, 0)], order - 1, origin=age)
    return integral(whole, age, None, bits) / factorial(order - 1)


def _discounted_tail(law: Enclosures, order: int, age: Moving, discount: fmpq, bits: int) -> arb:
    """By parts, E[g(T); T >= t] is g(t) S_0(t) plus the integral of g' S_0. A survival function is
    bounded where a density may not be, but the two terms may cancel."""

    def weighted(factor_order: int, power: int) -> arb:
        whole = Integrand([Factor(law, factor_order)], power, discount, age)
        return integral(whole, age, None, bits + 8) / factorial(power)

    if not law.is_discrete:
        at_once = tail(law, 0, age, ZERO, bits) * arb(-discount * age.value).exp()
        first = weighted(0, order - 1) if order else at_once
        if (value := first - discount * weighted(0, order)) > first / 2**16:
            return value
    return weighted(-1, order)


def _discounted_density(segment: Segment, order: int, t: Age, discount: fmpq) -> arb:
    """By Leibniz's rule, for the orders below 0."""
    count = -1 - order
    terms = (
        arb.bin_uiui(count, j) * discount ** (count - j) * segment.tail(-1 - j, t)
        for j in range(count + 1)
    )
    return sum(terms, arb(0)) * arb(-discount * t).exp()


def integral(integrand: Integrand, start: Moving, end: Moving | None, bits: int) -> arb:
    """The integral over start <= x < end, where an end of None is infinite."""
    if end is not None and end.probe <= start.probe:
        return arb(0)
    if integrand.rate < 0 or any(factor.discount < 0 for factor in integrand.factors):
        return arb.nan()
    if end is None and _is_over_many_masses(integrand, start):
        return _over_many_masses(integrand, start, bits)
    if (start, end) == (ORIGIN, None) and (closed := _after_stages(integrand, bits)) is not None:
        return closed
    total = sum(_at_the_masses(integrand, start, end, bits), arb(0))
    if any(factor.order < 0 and factor.law.is_discrete for factor in integrand.factors):
        return total
    cuts = {start.probe: start}
    for factor in integrand.factors:
        for knot in factor.law.knots:
            x = _meeting(factor, knot)
            if start.probe < x.probe and (end is None or x.probe < end.probe):
                cuts.setdefault(x.probe, x)
                if factor.order < -1 and not _has_no_step(factor.law, knot):
                    return arb.nan()
    for low, high in pairwise([*(cuts[probe] for probe in sorted(cuts)), end]):
        assert low is not None
        total += with_enough_precision(_Panel(integrand, low, high, bits).integral)
    return total


def _after_stages(integrand: Integrand, bits: int) -> arb | None:
    """The closed form for a delay that is made of stages, if it has one that keeps its bits."""
    if len(integrand.factors) != 2 or integrand.power or integrand.rate:
        return None
    first, second = integrand.factors
    is_a_delay = second.order in (0, -1) and second == Factor(second.law, second.order)
    is_later = first.slope > 0 and first.shift.probe >= 0 and first.order >= -1
    if not (is_a_delay and is_later) or first.discount:
        return None

    def at(t: Age) -> arb | None:
        for extra in (64, 256):
            with working(ctx.prec + extra):
                value = after_stages(
                    first.law, first.order, t, first.slope, second.law, second.order
                )
            if value is None or value.rel_accuracy_bits() >= bits:
                return value
        return None

    if isinstance(age := first.shift.value, fmpq) or first.order < 0 or not age > 0:
        return at(age)
    # Its terms would magnify the width of a ball, and it falls with the age.
    early, late = (at(end.fmpq()) for end in (age.lower(), age.upper()))
    return None if early is None or late is None else early.union(late)


def _is_over_many_masses(integrand: Integrand, start: Moving) -> bool:
    """Whether it is a discrete law's tail at a growing age, times the tail of a continuous law."""
    if len(integrand.factors) != 2 or integrand.power or start.probe < 0:
        return False
    first, second = integrand.factors
    is_discrete = isinstance(first.law, Discrete) and len(first.law.jumps) > 1 and first.slope > 0
    is_plain = (second.shift, second.slope) == (ORIGIN, 1) and not second.law.jumps
    is_integrable = second.order == -1 or (second.order >= 0 and not integrand.rate)
    return is_discrete and is_plain and is_integrable and first.order >= -1


def _over_many_masses(integrand: Integrand, start: Moving, bits: int) -> arb:
    """By parts, until only a sum over the masses is left: the integral of S_k(s + c x) R_j(x) from
    a on is S_k(s + c a) R_(j+1)(a), less c times that of S_(k-1)(s + c x) R_(j+1)(x)."""
    first, second = integrand.factors
    second = replace(second, discount=second.discount + integrand.rate)
    total, size, age = arb(0), _ONE, first.shift.plus(first.slope, start)
    for order in range(first.order, -1, -1):
        second = replace(second, order=second.order + 1)
        ends = tail(first.law, order, age, first.discount, bits)
        total += size * ends * tail(second.law, second.order, start, second.discount, bits)
        size *= -first.slope
    measure = replace(first, order=-1)
    if second.law.stages and not second.discount:
        return total + size * _masses_against_stages(measure, second, age.probe)
    return total + size * sum(
        _at_the_masses(Integrand([measure, second]), start, None, bits), arb(0)
    )


def _masses_against_stages(measure: Factor, other: Factor, first_age: fmpq) -> arb:
    """An Erlang tail is a polynomial times an exponential, so its sum over the masses is made of
    their discounted moments, which are kept. See `pieces.Stages` for the tail."""
    assert isinstance(measure.law, Discrete) and other.law.stages
    (count, rate), order, shift = other.law.stages, other.order, measure.shift.value
    speed, total = rate / measure.slope, arb(0)
    for done in range(count) if order >= 0 else [count - 1]:
        moment = measure.law.moment_about(shift, done, first_age, speed + measure.discount)
        total += comb(count - 1 - done + max(order, 0), max(order, 0)) * speed**done * moment
    return total * arb(speed * shift).exp() / (rate**order * measure.slope)


def _has_no_step(law: Enclosures, knot: fmpq) -> bool:
    """Whether the density is plainly continuous at a knot, so that its derivative has no spike."""
    before, after = (law.segment_at(knot, side).tail(-1, knot) for side in (-1, 1))
    return bool(before == after) and knot not in law.jumps


def _meeting(factor: Factor, knot: fmpq) -> Moving:
    """The x at which a factor's age is that knot."""
    return Moving(
        (knot - factor.shift.value) / factor.slope, (knot - factor.shift.probe) / factor.slope
    )


def _at_the_masses(
    integrand: Integrand, start: Moving, end: Moving | None, bits: int
) -> Iterator[arb]:
    for measure in (factor for factor in integrand.factors if factor.order == -1):
        others = [factor for factor in integrand.factors if factor is not measure]
        if not measure.law.jumps or any(f.order < 0 and f.law.is_discrete for f in others):
            continue
        first = measure.shift.probe + measure.slope * start.probe
        passed = bisect_left(measure.law.jumps, first) if measure.slope > 0 else 0
        for knot in measure.law.jumps[passed:]:
            x = _meeting(measure, knot)
            if x.probe < start.probe or (end is not None and x.probe >= end.probe):
                continue
            term = measure.law.mass_at(knot) / abs(measure.slope)
            if integrand.rate or measure.discount:
                term *= arb(-integrand.rate * x.value - measure.discount * knot).exp()
            for other in others:
                age = other.shift.plus(other.slope, x)
                term *= tail(other.law, other.order, age, other.discount, bits)
            yield term * whole_power(x.value - integrand.origin.value, integrand.power)


class _Panel:
    """The range between two neighbouring cuts, on which each factor keeps to one segment."""

    def __init__(self, integrand: Integrand, low: Moving, high: Moving | None, bits: int) -> None:
        self._integrand, self._low, self._high, self._bits = integrand, low, high, bits
        self._inside = low.probe + 1 if high is None else (low.probe + high.probe) / 2

    def integral(self, may_ask: bool) -> arb:
        low, high, bits = self._low, self._high, self._bits
        first = self._seen_from(low, 1)
        if any(view.vanishes for view in first.views):
            return arb(0)
        if high is None:
            return from_an_end(first.function(), first.rest, None, first.guides(), bits, may_ask)
        width, last = arb(high.value - low.value), self._seen_from(high, -1)
        if width.is_zero():
            return width
        if not (first.is_singular or last.is_singular):
            return over_a_range(first.function(), width, bits, may_ask)
        ends = [end for end in (first, last) if end.is_singular]
        reach = width / len(ends)
        parts = (from_an_end(e.function(), e.rest, reach, e.guides(), bits, may_ask) for e in ends)
        return sum(parts, arb(0))

    def _seen_from(self, end: Moving, direction: int) -> "_End":
        views = []
        for factor in self._integrand.factors:
            age = factor.shift.plus(factor.slope, end)
            # An age that is at a knot by construction must be so exactly.
            base = age.probe if factor.law.has_a_knot_at(age.probe) else age.value
            probe = factor.shift.probe + factor.slope * self._inside
            views.append(_View(factor, base, factor.slope * direction, probe, self._bits))
        return _End(self._integrand, end, direction, views)


@dataclass(frozen=True)
class _View:
    """A factor at the age base + slope y. The `probe` is an age in the same segment."""

    factor: Factor
    base: Age
    slope: fmpq
    probe: fmpq
    bits: int

    @property
    def segment(self) -> Segment:
        return self.factor.law.segment_at(self.probe)

    @property
    def vanishes(self) -> bool:
        return (
            self.segment.has_no_density if self.factor.order < 0 else self.segment.is_past_the_end
        )

    def _at(self, y: arb) -> arb:
        factor, age = self.factor, Moving(self.base + self.slope * y, self.probe)
        if self.segment.is_singular_at(self.base) and not age.value > self.base:
            # The distance is lost in rounding, and the tail is monotone.
            near = Moving(self.base + 2 * (age.value - self.base).abs_upper(), self.probe)
            ends = (near, Moving(self.base, self.probe))
            return arb.union(
                *(tail(factor.law, factor.order, t, factor.discount, self.bits) for t in ends)
            )
        return tail(factor.law, factor.order, age, factor.discount, self.bits)

    def _one_order_lower(self) -> "_View":
        return replace(self, factor=replace(self.factor, order=self.factor.order - 1))

    def function(self) -> Along:
        order, discount = self.factor.order, self.factor.discount
        if order > 0 or (order == 0 and discount):
            lower = self._one_order_lower().function()
            return by_its_derivative(lambda y, _: self._at(y), lower, self.slope)
        plain = self.segment.along(order, self.base, self.slope)
        if not discount:
            return plain
        if order < -1:
            return lambda *_: arb.nan()
        return lambda y, u: plain(y, u) * (-discount * (self.base + self.slope * y)).exp()

    def envelope(self, y: arb, side: int) -> Envelope:
        """A discount can only lower a density or a tail."""
        order = self.factor.order
        if order <= 0:
            return self.segment.envelope(order, self.base, self.slope, y, side)
        if side < 0:
            return Envelope(self._at(y if self.slope < 0 else arb(0)), arb(0))
        if self.slope < 0:
            return Envelope(self._at(y), arb(order))
        size, power = self._one_order_lower().envelope(y, side)
        if not power < -1:
            return Envelope(self._at(y), arb(0))
        return Envelope(size * self.slope * y / (-1 - power), power + 1)


@dataclass(frozen=True)
class _End:
    """An integrand as a function of the distance y from one end of a panel, in that `direction`."""

    integrand: Integrand
    at: Moving
    direction: int
    views: list[_View]

    @property
    def _offset(self) -> Age:
        """x - origin, at this end."""
        origin = self.integrand.origin
        return ZERO if origin.probe == self.at.probe else self.at.value - origin.value

    @property
    def is_singular(self) -> bool:
        is_a_pole = self.integrand.power < 0 and self._offset == 0
        return is_a_pole or any(view.segment.is_singular_at(view.base) for view in self.views)

    def function(self) -> Along:
        first, *others = (view.function() for view in self.views)
        power, rate, direction = self.integrand.power, arb(self.integrand.rate), self.direction
        offset, start = arb(self._offset), arb(self.at.value)

        def product(y: Ball, u: Ball | None) -> Ball:
            value = first(y, u)
            for other in others:
                value *= other(y, u)
            if power and u is not None and offset.is_zero():
                value *= (power * u).exp() * direction**power
            elif power:
                value *= whole_power(offset + direction * y, power)
            return value if rate.is_zero() else value * (-rate * (start + direction * y)).exp()

        return product

    def rest(self, y: arb, side: int) -> arb:
        """The integral of the product of the factors' envelopes."""
        whole = self._envelope_of_the_weight(y, side)
        slopes = [view for view in self.views if view.factor.order < -1]
        for view in self.views:
            envelope = view.envelope(y, side)
            whole *= (
                Envelope(envelope.size / abs(view.slope), arb(0)) if view in slopes else envelope
            )
        if slopes:
            return whole.size if side * whole.power <= 0 and not slopes[1:] else arb.pos_inf()
        fall = -side * (whole.power + 1)
        return whole.size * y / fall if fall > 0 else arb.pos_inf()

    def _envelope_of_the_weight(self, y: arb, side: int) -> Envelope:
        power, rate, offset = self.integrand.power, self.integrand.rate, self._offset
        if offset == 0:
            whole = Envelope(y**power, arb(power))
        elif side < 0:
            whole = Envelope(
                whole_power(offset + self.direction * arb(0).union(y), power).abs_upper(), arb(0)
            )
        else:
            whole = Envelope((abs(offset) + y) ** power, arb(max(power, 0)))
        if side < 0:
            return whole * Envelope((-rate * (self.at.value - y)).exp(), arb(0))
        return whole * Envelope((-rate * (self.at.value + y)).exp(), -rate * y)

    def guides(self) -> list[arb]:
        """The distances to each law's bulk, and those over which each factor falls away."""
        found = [arb(1 / self.integrand.rate)] if self.integrand.rate else []
        for view in self.views:
            laws = [part for _, part in view.factor.law.parts] or [view.factor.law]
            distances = [arb((law.rough_quantile(0) - view.base) / view.slope) for law in laws]
            found += distances
            if view.slope > 0 and view.base > 0 and not all(y > 0 for y in distances):
                found.append((1 / (view.segment.hazard(view.base) * view.slope)).mid())
        return [guide for guide in found if guide.is_finite()]
