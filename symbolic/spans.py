"""Ranges of real numbers, which unlike Arb's balls may be wide, lopsided or without end."""

from typing import TypeAlias

from flint import arb, fmpq

_ZERO, _INFINITY = arb(0), arb.pos_inf()
Number: TypeAlias = fmpq | arb | int


class Span:
    """The numbers from `low` to `high`. The ends are exact, and either may be infinite."""

    __slots__ = ("high", "low")

    def __init__(self, low: arb, high: arb) -> None:
        self.low, self.high = low, high

    @classmethod
    def of(cls, value: "Number | Span") -> "Span":
        if isinstance(value, Span):
            return value
        ball = arb(value)
        return cls(ball.lower(), ball.upper()) if ball.is_finite() else EVERYTHING

    @classmethod
    def between(cls, low: Number, high: Number) -> "Span":
        """From one ball to another that is known to be no less. A ball that is not finite leaves
        its end open."""
        low, high = arb(low), arb(high)
        return cls(
            low.lower() if low.is_finite() else -_INFINITY,
            high.upper() if high.is_finite() else _INFINITY,
        )

    @property
    def sign(self) -> int | None:
        """1 if no number in it is negative, -1 if none is positive, 0 if both; else None."""
        rises, falls = self.low >= 0, self.high <= 0
        return int(rises) - int(falls) if rises or falls else None

    def __and__(self, other: "Span") -> "Span":
        return Span(max(self.low, other.low), min(self.high, other.high))

    def __or__(self, other: "Span") -> "Span":
        return Span(min(self.low, other.low), max(self.high, other.high))

    def __neg__(self) -> "Span":
        return Span(self.high.neg(exact=True), self.low.neg(exact=True))

    def __add__(self, other: "Number | Span") -> "Span":
        other = Span.of(other)
        return Span.between(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Number | Span") -> "Span":
        return self + -Span.of(other)

    def __rsub__(self, other: Number) -> "Span":
        return -self + other

    def __mul__(self, other: "Number | Span") -> "Span":
        other = Span.of(other)
        if self.low >= 0:
            if other.low >= 0:
                return Span.between(self.low * other.low, _times(self.high, other.high))
            return -(self * -other) if other.high <= 0 else self._by_both_signs(other)
        if self.high <= 0:
            return -(-self * other)
        return Span(self.low, _ZERO) * other | Span(_ZERO, self.high) * other

    def _by_both_signs(self, other: "Span") -> "Span":
        return Span.between(_times(self.high, other.low), _times(self.high, other.high))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: "Number | Span") -> "Span":
        return self * Span.of(other) ** -1

    def __pow__(self, exponent: Number) -> "Span":
        """A whole power, or any power of what is not negative. Zero has an infinite reciprocal."""
        if self.high <= 0 and self.low < 0 and isinstance(exponent, int):
            power = (-self) ** exponent
            return -power if exponent % 2 else power
        if not self.low >= 0:
            if not isinstance(exponent, int):
                return (self & NOT_NEGATIVE) ** exponent
            if exponent < 0 or self.high <= 0:
                return EVERYTHING
            return Span(self.low, _ZERO) ** exponent | Span(_ZERO, self.high) ** exponent
        if not (exponent > 0 or exponent < 0):
            return Span.of(1) if exponent == 0 else NOT_NEGATIVE
        least, most = (self.low, self.high) if exponent > 0 else (self.high, self.low)
        low = least**exponent if least.is_finite() and least > 0 else _ZERO
        high = most**exponent if most > 0 else _ZERO if exponent > 0 else _INFINITY
        return Span.between(low, high) & NOT_NEGATIVE

    def exp(self) -> "Span":
        return Span.between(self.low.exp(), self.high.exp()) & NOT_NEGATIVE

    def log(self) -> "Span":
        return Span.between(self.low.log(), self.high.log())

    def __repr__(self) -> str:
        return f"Span({self.low.str(6, radius=False)}, {self.high.str(6, radius=False)})"


EVERYTHING = Span(-_INFINITY, _INFINITY)
NOT_NEGATIVE = Span(_ZERO, _INFINITY)
A_SHARE = Span(_ZERO, arb(1))


def _times(first: arb, second: arb) -> arb:
    """An infinite end is never reached, so zero times it is zero."""
    return _ZERO if first.is_zero() or second.is_zero() else first * second


def monotone(trend: int, at_the_start: Number, at_the_end: Number) -> Span:
    """The range of a function that rises (trend 1), falls (-1) or stays (0), from its two ends."""
    if trend < 0:
        return Span.between(at_the_end, at_the_start)
    return Span.between(at_the_start, at_the_end)


def average(values: list[Span], weights: list[Span]) -> Span:
    """The range of a weighted average, where the first weight is 1."""
    (first, *others), whole = values, values[0]
    for value in others:
        whole |= value
    total = sum(weights[1:], Span.of(1))

    def with_the_first_at(end: arb) -> Span:
        if not end.is_finite():
            return EVERYTHING
        pairs = zip(others, weights[1:], strict=True)
        return sum((weight * (value - end) for value, weight in pairs), Span.of(0)) / total + end

    return whole & Span(with_the_first_at(first.low).low, with_the_first_at(first.high).high)
