"""One bracketed root, narrowed on demand with the signs at both ends checked at every step."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from flint import arb, ctx, fmpq

from symbolic.numeric.reals import Unresolved
from symbolic.precision import log2, sign_of, simplest_in, working

_MOST_SPARE_BITS = 1 << 17
_BITS_OF_AN_ESTIMATE = 36
_ZERO, _HALF, _ANY_SIGN = arb(0), arb(0.5), arb(0, 1)


@lru_cache(maxsize=64)
def _power_of_two(exponent: int, is_positive: bool) -> arb:
    return arb((1 if is_positive else -1, exponent))


class Root:
    """The point between `low` and `high` at which a function leaves the sign `sign_before`.

    `function(t, bits)` encloses the function at t, and may raise the precision to do so.
    `is_zero_at(t)` is True only if a zero is proved. The bracket narrows in place as more bits are
    asked for. It starts from the `samples` of the function that are known, or from an `estimate`
    of the root in doubles; neither is trusted.
    """

    def __init__(
        self,
        function: Callable[[fmpq, int], arb],
        low: fmpq,
        high: fmpq,
        sign_before: int,
        is_zero_at: Callable[[fmpq], bool] = lambda _: False,
        most_spare_bits: int = _MOST_SPARE_BITS,
        samples: Sequence[tuple[fmpq, arb]] = (),
        estimate: Callable[[], float | None] | None = None,
    ) -> None:
        self.low, self.high, self.sign_before = low, high, sign_before
        self._function, self._is_zero_at, self._estimate = function, is_zero_at, estimate
        self._samples = [(t, value.mid()) for t, value in samples]
        self._octaves_down = 1
        self._spare, self._most_spare = 12, most_spare_bits

    def ball(self, bits: int) -> arb:
        """Enclose the root to this relative accuracy, narrowing the bracket as needed."""
        with working(bits + 8):
            if self._estimate:
                self._try_the_estimate(self._estimate())
            while self.low != self.high and (known := self._known_bits()) < bits:
                self._cut(*self._next_try(bits) or (self._middle(), max(known, 0) + 12))
            ctx.prec = bits + 8
            return arb(self.low).union(arb(self.high))

    def rational(self) -> fmpq | None:
        """Return the root if it is a fraction simple enough to guess and verify, else None."""
        if self.low == self.high:
            return self.low
        guess = simplest_in(self.ball(max(self._known_bits(), 8)))
        return guess if guess is not None and self.equals(guess) else None

    def equals(self, t: fmpq) -> bool:
        """Whether the root is proved to be exactly t."""
        return bool(self.low < t < self.high and self._is_zero_at(t)) or self.low == t == self.high

    def _known_bits(self) -> int:
        return log2(self.high) - log2(self.high - self.low) - 2

    def _try_the_estimate(self, estimate: float | None) -> None:
        self._estimate = None
        for side in (-1, 1) if estimate else ():
            t = fmpq(*(estimate * (1 + side * 2.0**-_BITS_OF_AN_ESTIMATE)).as_integer_ratio())  # type: ignore[operator]
            if self.low < t < self.high:
                self._cut(t, 3 * _BITS_OF_AN_ESTIMATE)

    def _next_try(self, goal_bits: int) -> tuple[fmpq, int] | None:
        """A point by inverse interpolation through the last samples, and the bits to use there.
        None if the steps are not shrinking."""
        if len(self._samples) < 2 or self.high > 2 * self.low:
            return None
        ctx.prec = goal_bits + 32
        *older, (earlier, before), (last, value) = self._samples
        slope = arb(last - earlier) / (value - before)
        step, most = -value * slope, (place := arb(last))
        for earliest, first in older:
            gap = arb(earlier - earliest)
            step += value * before * (slope - gap / (before - first)) / (value - first)
            most = abs(gap) * _HALF
        size = abs(step := step.mid())
        if not size < most:
            return None
        # Stop a little short of the root, so that the value there has a sign; then step over.
        margin = place * _power_of_two(-goal_bits - 6, step > _ZERO)
        t = (place + (margin * 4 if size < abs(margin) * 2 else step - margin)).mid().fmpq()
        bits = min(4 * (place + size * _ANY_SIGN).rel_accuracy_bits() + 8, goal_bits + 8)
        return (t, max(bits, 12)) if self.low < t < self.high else None

    def _middle(self) -> fmpq:
        """Return where to bisect: the midpoint, or roughly the geometric mean if wide.

        While the bracket starts at zero, the point falls by ever more powers of two.
        """
        if self.low == 0:
            self._octaves_down += 1 + self._octaves_down // 2
            return self.high / 2 ** (self._octaves_down // 3)
        octaves = log2(self.high / self.low)
        return self.low * 2 ** (octaves // 2) if octaves > 2 else (self.low + self.high) / 2

    def _cut(self, t: fmpq, bits: int) -> None:
        """Evaluate the function at t, and keep the side of t that holds the root.

        Where its sign is unclear, t is moved a little and the precision is raised.
        """
        while True:
            ctx.prec = bits + self._spare
            value = self._function(t, bits + self._spare)
            if sign := sign_of(value):
                break
            if sign == 0 or self._is_zero_at(t):
                self.low = self.high = t
                return
            if self._spare > self._most_spare:
                raise Unresolved("the slope near a stationary point cannot be told from zero")
            self._spare, t = 2 * self._spare, t + min(t - self.low, self.high - t) / 1031
        self._samples = [*self._samples[-2:], (t, value.mid())]
        self.low, self.high = (t, self.high) if sign == self.sign_before else (self.low, t)
