"""Arb's working precision, and small helpers for its balls.

A ball is a midpoint with a radius, which encloses a real number. The precision is one global
setting, so threads take a lock to change it, and it is always put back.
"""

from collections.abc import Iterator
from fractions import Fraction
from threading import Lock, get_ident
from typing import Any

from flint import arb, ctx, fmpq

_LOCK = Lock()


class working:
    """A context in which Arb works with this many bits.

    Only a thread's outermost context takes the lock, so an inner one that a time-out cuts short
    leaves nothing held.
    """

    __slots__ = ("before", "bits", "is_outermost")
    _holder: int | None = None

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> int:
        self.is_outermost = working._holder != get_ident()
        if self.is_outermost:
            _LOCK.acquire()
            working._holder = get_ident()
        self.before, ctx.prec = ctx.prec, self.bits
        return self.bits

    def __exit__(self, *_: object) -> None:
        ctx.prec = self.before
        if self.is_outermost:
            working._holder = None
            _LOCK.release()


def rising(bits: int, spare: int, step: int = 48) -> Iterator[int]:
    """Yield precisions to try: `bits` first, then in doubling steps up to `bits + spare`."""
    extra = 0
    while extra < spare:
        yield bits + extra
        extra = 2 * extra + step
    yield bits + spare


def sign_of(ball: arb) -> int | None:
    """Return the sign that every number in a ball has, or None if their signs differ."""
    return 1 if ball > 0 else -1 if ball < 0 else 0 if ball.is_zero() else None


def whole_power(base: Any, exponent: int) -> Any:
    """Return base^exponent. Arb's own power is not finite at a ball that holds zero."""
    if type(base) is arb and exponent > 0 and base.contains(0):
        return base if exponent == 1 else arb(0, base.abs_upper() ** exponent)
    return base**exponent


def centre(ball: arb) -> fmpq:
    """Return a ball's midpoint as an exact fraction."""
    return ball.mid().fmpq()


def log2(number: fmpq) -> int:
    """Return the binary logarithm of a number's absolute value, to within one."""
    return int(number.p.bit_length() - number.q.bit_length())


def simplest_in(ball: arb) -> fmpq | None:
    """Guess the simple fraction that a ball stands for. The caller must verify the guess.

    Returns None if the ball is not finite, or is extremely large or small.
    """
    if ball.contains(0):
        return fmpq(0)
    if not ball.is_finite() or not abs(abs(ball).log()) < 10**4:
        return None
    near = centre(ball)
    if ball.is_exact():
        return near
    largest_denominator = 1 << max(0, -log2(ball.rad().fmpq()) // 2 - 2)
    guess = Fraction(int(near.p), int(near.q)).limit_denominator(largest_denominator)
    return fmpq(guess.numerator, guess.denominator)
