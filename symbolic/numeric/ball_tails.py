"""What every law does alike in ball arithmetic: its tails, and integrals over it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from math import comb, factorial

from flint import arb, ctx, fmpq

from symbolic.numeric.precision import centre, working
from symbolic.numeric.quadrature import WIDE, Age, Measure

_ONE = fmpq(1)
# A very small shape has quantiles with millions of digits. Landmarks stop short of those.
_LEAST_LANDMARK, _GREATEST_LANDMARK = arb((1, -(1 << 14))), arb((1, 1 << 14))


class BallLaw(ABC):
    """A law that is no mixture. The abstract methods take positive ages."""

    knots: tuple[fmpq, ...] = (fmpq(0),)

    def __init__(self, *parameters: fmpq) -> None:
        self.parameters = parameters
        self._landmarks: dict[float, fmpq] = {}
        self._measures: dict[fmpq, Measure] = {}
        self._wholes: dict[tuple[fmpq, int, int], arb] = {}
        self._factors_at: dict[int, tuple[arb, ...]] = {}

    @abstractmethod
    def density(self, t: arb) -> arb: ...

    @abstractmethod
    def survival(self, t: arb) -> arb: ...

    @abstractmethod
    def life_left(self, t: arb) -> arb:
        """The integral of the survival function from t on; t may be zero."""

    @abstractmethod
    def _quantile(self, score: float) -> arb: ...

    def cdf(self, t: Age) -> arb:
        return 1 - self._plain_tail(0, t)

    def landmark(self, score: float) -> fmpq:
        """Roughly the quantile that has this normal score."""
        if score not in self._landmarks:
            with working(64):
                age = self._quantile(score).mid().max(_LEAST_LANDMARK).min(_GREATEST_LANDMARK)
                self._landmarks[score] = centre(age)
        return self._landmarks[score]

    @cached_property
    def cuts(self) -> list[fmpq]:
        """Where to split an integral, so that no panel hides a narrow peak."""
        low, median, high = (self.landmark(score) for score in (-4, 0, 4))
        return [*self.knots, median, *([low, high] if high < 2 * median else [])]

    def tail(self, order: int, t: Age, discount: fmpq, bits: int) -> arb:
        """The integral of (x - t)^order / order! exp(-discount x) over the law, from x = t on.
        Order -1 is the discounted density, and each lower order minus the derivative of the next.
        """
        if order < -1:
            return self._falling_slope(order + 1, arb(t), discount, bits)
        if order == -1:
            density = self._density_anywhere(t)
            return density * arb(-discount * t).exp() if discount else density
        if not discount and order < 2:
            return self._plain_tail(order, t)
        if not discount and isinstance(self, WithMoments) and (0 < t < self.landmark(0) or t <= 0):
            moments = (self.moment_beyond(j, arb(max(t, 0))) for j in range(order + 1))
            terms = (comb(order, j) * (-t) ** (order - j) * m for j, m in enumerate(moments))
            return sum(terms, arb(0)) / factorial(order)
        if order == 0 and t <= self.knots[0]:
            return self._whole(discount, bits)
        if order == 0 and t < self.landmark(0) and discount * t < 1:
            # At an early age the part to take off is small, and so needs few digits.
            whole = self._whole(discount, bits)
            return whole - self.expectation(_one, discount, fmpq(0), t, [], bits, whole)
        excess = self.expectation(lambda x: (x - t) ** order, discount, t, None, [], bits)
        return excess / factorial(order)

    def expectation(
        self, f: Callable[[Age], Age], discount: fmpq,
        start: Age, end: Age | None, corners: list[Age], bits: int, beside: arb | None = None,
    ) -> arb:  # fmt: skip
        """The integral of f(x) exp(-discount x) over the law, for start <= x < end."""
        start = _later(start, self.knots[0])
        if len(self.knots) > 1:
            end = self.knots[-1] if end is None else -_later(-end, -self.knots[-1])
        if end is not None and end <= start:
            return arb(0)
        marks = [*self.cuts, *corners]
        if discount * self.landmark(0) > 16:
            marks.append(start + 1 / discount)
        inside = (cut for cut in marks if cut > start and (end is None or cut < end))
        cuts = [start, *sorted(inside, key=lambda cut: arb(cut).mid())]
        scale = None
        if end is None:
            while (scale := self._decay_length(arb(cuts[-1]), discount)) > WIDE * cuts[-1] > 0:
                cuts.append(scale)
        else:
            cuts.append(end)
        if discount not in self._measures:
            self._measures[discount] = Measure(partial(self._discounted_density, discount))
        return self._measures[discount].integrate(f, cuts, scale, bits, beside)

    def time_to_fail(self, t: arb) -> arb:
        """One over the failure rate, roughly."""
        return (self.survival(t) / self.density(t)).mid()

    @property
    def _factors(self) -> tuple[arb, ...]:
        """The numbers in the law's formulas, worked out once for each precision."""
        if (factors := self._factors_at.get(ctx.prec)) is None:
            factors = self._factors_at[ctx.prec] = tuple(map(arb, self._find_factors()))
        return factors

    def _find_factors(self) -> tuple[Age, ...]:
        return self.parameters

    def _discounted_density(self, discount: fmpq, t: arb) -> arb:
        return self.density(t) * (-discount * t).exp() if discount else self.density(t)

    def _density_anywhere(self, t: Age) -> arb:
        return arb(0) if t < 0 else self.density(arb(t))

    def _plain_tail(self, order: int, t: Age) -> arb:
        """The survival function, or its integral, at an age of any sign."""
        if t > 0:
            return self.life_left(arb(t)) if order else self.survival(arb(t))
        if t <= 0:
            return self.life_left(arb(0)) - t if order else arb(1)
        return self._plain_tail(order, t.lower()).union(self._plain_tail(order, t.upper()))

    def _whole(self, discount: fmpq, bits: int) -> arb:
        """The mean of exp(-discount x)."""
        if (key := (discount, bits, ctx.prec)) not in self._wholes:
            self._wholes[key] = self.expectation(_one, discount, fmpq(0), None, [], bits)
        return self._wholes[key]

    def _falling_slope(self, order: int, t: arb, discount: fmpq, bits: int) -> arb:
        """Minus the derivative of a tail, by a central difference at twice the precision."""
        accuracy, middle = min(ctx.prec, t.rel_accuracy_bits()), t.mid()
        with working(2 * ctx.prec):
            step = (middle / 2 ** (ctx.prec // 3)).mid()
            left, right = (self.tail(order, middle + h, discount, bits) for h in (-step, step))
            return (left - right) / (2 * step) * arb(1, arb(2) ** (8 - accuracy))

    def _decay_length(self, t: arb, discount: fmpq) -> arb:
        length = self.life_left(t.mid()) / self.survival(t.mid())
        length = length.mid() if length > 0 else t.mid()
        return (length / (1 + discount * length)).mid()


def _one(_: Age) -> fmpq:
    return _ONE


def _later(first: Age, second: Age) -> Age:
    return first if first >= second else second if second >= first else arb(first).max(arb(second))


def ball_where(holds: bool, fails: bool, value: arb) -> arb:
    """The value where a condition holds, zero where it fails, and both where that is not known."""
    return value if holds else arb(0) if fails else value.union(arb(0))


class WithMoments(BallLaw):
    """A law whose higher tails need no quadrature, at ages early enough not to cancel."""

    @abstractmethod
    def moment_beyond(self, power: int, t: arb) -> arb:
        """The integral of x^power over the law, from x = t on; t may be zero."""
