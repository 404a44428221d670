"""Sums over the inspections at t, 2 t, 3 t and so on, with a bound on the terms that are left out.

The j-th derivative of the sum of a function at k t is the sum of k^j times its own j-th derivative.
"""

from collections.abc import Callable

from flint import arb, fmpq

from symbolic.calculus.times import RandomTime
from symbolic.distributions.enclosures import ZERO, Enclosures
from symbolic.distributions.segments import Age, Envelope
from symbolic.numeric.enclosed.integrals import ORIGIN, Factor, Integrand, Moving, integral, tail
from symbolic.numeric.enclosed.nodes import At, Node, Over
from symbolic.precision import centre
from symbolic.progress import tick
from symbolic.spans import EVERYTHING, NOT_NEGATIVE, Span

_MOST_TERMS = 100_000
_BITS_OF_A_RANGE = 20


class _Sum(Node):
    """The sum, or a derivative of it up to the second. The period `age` rises with the decision."""

    def __init__(self, time: RandomTime, age: Node, derivatives: int, slope: "_Sum | None") -> None:
        self.time, self.age, self.moves = time, age, age.moves
        self.derivatives, self._slope = derivatives, slope

    def term(self, at: At, k: int) -> arb:
        raise NotImplementedError

    def range_of_a_term(self, start: At, k: int, early: fmpq, late: fmpq) -> arb:
        """A ball that holds it while k t runs from one age to another."""
        raise NotImplementedError

    def decay(self, at: At, k: int, age: arb) -> Envelope:
        """A bound on the function from the age k t on."""
        raise NotImplementedError

    def value(self, at: At) -> arb:
        if not at[self.age] > 0:
            return arb.nan()
        return self._total(at, lambda k: self.term(at, k), at.bits + 4)

    def span(self, over: Over) -> Span:
        start, early = over.start, over.start[self.age]
        found = EVERYTHING if self.derivatives else NOT_NEGATIVE
        if over.end is None or not 0 < (late := over.end[self.age]) / 2 < early:
            return found
        terms = self._total(
            start, lambda k: self.range_of_a_term(start, k, k * early, k * late), _BITS_OF_A_RANGE
        )
        if self._slope is not None:
            found &= over[self._slope] * Span.between(0, late - early) + start[self]
        return found & Span.of(terms)

    def _total(self, at: At, term: Callable[[int], arb], bits: int) -> arb:
        """The terms beyond the K-th add at most size K^(j + 1) / (-power - j - 1)."""
        law, period = at.inputs.laws[self.time], arb(at[self.age]).lower()
        total, scale, next_check = arb(0), arb(0), 1
        for k in range(1, _MOST_TERMS):
            value = term(k) * k**self.derivatives
            if not value.is_finite():
                break
            total, scale = total + value, scale + value.abs_upper()
            if k < next_check or not k * period > law.knots[-1]:
                continue
            tick("sums over inspections")
            size, power = self.decay(at, k, k * period)
            fall, next_check = -power - self.derivatives - 1, k + 1 + k // 6
            if size.is_zero():
                return total
            rest = (size * k ** (self.derivatives + 1) / fall).abs_upper()
            if fall > 0 and rest < scale * arb(2) ** -bits:
                return total + arb(0, rest)
        return arb.nan()


def _derivative(law: Enclosures, count: int, age: Age) -> arb:
    """That derivative of the survival function."""
    place = age if isinstance(age, fmpq) else centre(age)
    return law.segment_at(place).tail(-count, age) * (-1) ** count


def _derivative_over(law: Enclosures, count: int, early: fmpq, late: fmpq) -> arb:
    if law.segment_at(early) is not law.segment_at(late, -1):
        return arb.nan()
    return _derivative(law, count, arb(early).union(arb(late)))


class SurvivedNode(_Sum):
    """Of the survival function."""

    def term(self, at: At, k: int) -> arb:
        return _derivative(at.inputs.laws[self.time], self.derivatives, k * at[self.age])

    def range_of_a_term(self, start: At, k: int, early: fmpq, late: fmpq) -> arb:
        return _derivative_over(start.inputs.laws[self.time], self.derivatives, early, late)

    def decay(self, at: At, k: int, age: arb) -> Envelope:
        return at.inputs.laws[self.time].segments[-1].decay_beyond(-self.derivatives, age)

    def span(self, over: Over) -> Span:
        if self.derivatives:
            return super().span(over)
        return (
            Span.between(0 if over.end is None else over.end[self], over.start[self]) & NOT_NEGATIVE
        )


class DelayedDensity(Node):
    """The rate r of an exponential delay X, and the density g of T + X at the multiples of t."""

    def __init__(self, time: RandomTime, delay: RandomTime, age: Node) -> None:
        self.time, self.age, self._delay, self.moves = time, age, delay, age.moves

    def value(self, at: At) -> list[arb]:
        return [arb(0)]

    def rate(self, at: At) -> fmpq:
        stages = at.inputs.laws[self._delay].stages
        assert stages
        return stages[1]

    def at_multiple(self, at: At, k: int) -> arb:
        """g(z) = g(z - t) exp(-r t) + the integral of f(z - x) r exp(-r x) from 0 to t."""
        law, known, t, rate = at.inputs.laws[self.time], at[self], at[self.age], self.rate(at)
        while (n := len(known)) <= k:
            if (value := law.delayed_density(arb(n * t), arb(rate))) is None:
                place = t if isinstance(t, fmpq) else centre(t)
                recent = Integrand([Factor(law, -1, Moving(n * t, n * place), fmpq(-1))], 0, rate)
                value = known[-1] * arb(-rate * t).exp()
                share = value.abs_lower() * arb(2) ** -(at.bits + 12)
                gained = tail(law, 0, Moving((n - 1) * t, (n - 1) * place), ZERO, at.bits) * rate
                value += (
                    arb(0).union(gained)
                    if gained < share
                    else rate * integral(recent, ORIGIN, Moving(t, place), at.bits + 4)
                )
            known.append(value)
        return known[k]


class DelayedDensitiesNode(_Sum):
    """Of the density g of T + X, for which g' = r (f - g)."""

    def __init__(self, density: DelayedDensity, derivatives: int, slope: _Sum | None) -> None:
        super().__init__(density.time, density.age, derivatives, slope)
        self.density = density

    def _from(self, at: At, value: arb, of_the_life: Callable[[int], arb]) -> arb:
        for count in range(1, self.derivatives + 1):
            value = -self.density.rate(at) * (of_the_life(count) + value)
        return value

    def term(self, at: At, k: int) -> arb:
        law, age = at.inputs.laws[self.time], k * at[self.age]
        return self._from(at, self.density.at_multiple(at, k), lambda n: _derivative(law, n, age))

    def range_of_a_term(self, start: At, k: int, early: fmpq, late: fmpq) -> arb:
        """g moves toward f, by the share 1 - exp(-r (late - early)) of the gap at most."""
        law, first = start.inputs.laws[self.time], self.density.at_multiple(start, k)
        density = -_derivative_over(law, 1, early, late)
        share = arb(0).union(-arb(self.density.rate(start) * (early - late)).expm1())
        value = first + share * (density - first)
        return self._from(
            start, value, lambda n: -density if n == 1 else _derivative_over(law, n, early, late)
        )

    def decay(self, at: At, k: int, age: arb) -> Envelope:
        """If f <= A (x / y)^-a beyond y, then g <= max(g(y), 2 A) (x / y)^-min(a, r y / 2)."""
        last, rate = at.inputs.laws[self.time].segments[-1], self.density.rate(at)
        own = last.decay_beyond(-1, age)
        slowest = -rate * age / 2
        power = slowest if own.size.is_zero() else own.power.max(slowest)
        bound = Envelope(abs(self.density.at_multiple(at, k)).max(2 * own.size), power)
        for count in range(1, self.derivatives + 1):
            size, power = Envelope.of_a_sum([bound, last.decay_beyond(-count, age)], 1)
            bound = Envelope(size * rate, power)
        return bound

    def span(self, over: Over) -> Span:
        """The sum is within the total variation of g, which is at most 2 r, of 1 / t. And as g is
        at most r P(T + X > x), it is at most r E[T + X] / t."""
        found = super().span(over)
        if self.derivatives:
            return found
        rate, law = self.density.rate(over.start), over.start.inputs.laws[self.time]
        most = 1 + rate * tail(law, 1, ORIGIN, ZERO, 30)
        per_time = over[self.age] ** -1
        return (
            found & per_time + Span.between(-2 * rate, 2 * rate) & per_time * Span.between(0, most)
        )


class Cancelling(Node):
    """A function of the period whose `formula` has parts that cancel, as the chance that a defect
    is found has. So its range is narrowed by its `slope`, and by any `bounds` that it keeps to."""

    def __init__(
        self, formula: Node, age: Node, slope: Node | None, bounds: tuple[Node, Node] | None
    ) -> None:
        self._formula, self._age, self._slope, self._bounds = formula, age, slope, bounds
        self.moves = age.moves

    def value(self, at: At) -> arb:
        return at[self._formula]

    def span(self, over: Over) -> Span:
        found = over[self._formula]
        if self._slope is not None and over.end is not None:
            width = over.end[self._age] - over.start[self._age]
            found &= over[self._slope] * Span.between(0, width) + over.start[self]
        if self._bounds is None:
            return found
        least, most = self._bounds
        return found & Span(over[least].low, over[most].high)
