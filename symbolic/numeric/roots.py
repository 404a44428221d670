"""One bracketed root, narrowed on demand with the signs at both ends checked at every step."""

from collections.abc import Callable

from flint import arb, fmpq

from symbolic.numeric.reals import Unresolved
from symbolic.precision import centre, log2, sign_of, simplest_in, working

_MOST_SPARE_BITS = 1 << 17


class Root:
    """The point between `low` and `high` at which a function leaves the sign `sign_before`.

    `function(t, bits)` encloses the function at t, and `is_zero_at(t)` is True only if a zero is
    proved. The bracket narrows in place as more bits are asked for.
    """

    def __init__(
        self,
        function: Callable[[fmpq, int], arb],
        low: fmpq,
        high: fmpq,
        sign_before: int,
        is_zero_at: Callable[[fmpq], bool] = lambda _: False,
        most_spare_bits: int = _MOST_SPARE_BITS,
    ) -> None:
        self.low, self.high, self.sign_before = low, high, sign_before
        self._function, self._is_zero_at = function, is_zero_at
        self._samples: list[tuple[fmpq, arb]] = []
        self._octaves_down = 1
        self._spare, self._most_spare = 12, most_spare_bits

    def ball(self, bits: int) -> arb:
        """Enclose the root to this relative accuracy, narrowing the bracket as needed."""
        while self.low != self.high and self._known_bits() < bits:
            self._narrow(bits)
        with working(bits + 8):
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

    def _narrow(self, goal_bits: int) -> None:
        """Narrow the bracket once: by a secant step while those converge, else by bisection."""
        if step := self._secant_step():
            last = self._samples[-1][0]
            width = fmpq(2) ** (log2(self.low) - goal_bits - 5)
            # Stop a little short of the root, so that the value there has a sign; then step over.
            ahead = width if step > 0 else -width
            t = last + (ahead if abs(step) < width / 2 else step - ahead / 4)
            if self.low < t < self.high:
                self._cut(t, min(3 * (log2(last) - log2(step)) + 8, goal_bits + 8))
                return
        self._cut(self._middle(), max(self._known_bits(), 0) + 12)

    def _secant_step(self) -> fmpq | None:
        """Return the secant step from the last sample, or None if steps are not shrinking."""
        if len(self._samples) < 3 or self.high > 2 * self.low:
            return None
        (earliest, _), (earlier, before), (last, value) = self._samples
        with working(max(log2(last) - log2(last - earlier), 0) + 32):
            step = value.mid() * (earlier - last) / (value.mid() - before.mid())
            if not abs(step) < abs(earlier - earliest) / 2:
                return None
            return centre(step)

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
        nudge = min(t - self.low, self.high - t) / 1031
        while True:
            with working(bits + self._spare):
                value = self._function(t, bits + self._spare)
            if sign := sign_of(value):
                break
            if sign == 0 or self._is_zero_at(t):
                self.low = self.high = t
                return
            if self._spare > self._most_spare:
                raise Unresolved("the slope near a stationary point cannot be told from zero")
            self._spare, t = 2 * self._spare, t + nudge
        self._samples = [*self._samples[-2:], (t, value)]
        self.low, self.high = (t, self.high) if sign == self.sign_before else (self.low, t)
