"""Real numbers that can be enclosed as tightly as asked, and their correct rounding."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum

from flint import arb, fmpq, fmpz

from symbolic.precision import rising, sign_of, working

INFINITY = Decimal("Infinity")
_LARGEST_EXPONENT = 10**17  # Decimal holds little more.


class Unresolved(ArithmeticError):
    """A number is undefined, or could not be pinned down. The message says why."""


class Infinite(Unresolved):
    """A number is infinite, with that `sign`."""

    def __init__(self, sign: int) -> None:
        super().__init__("it is infinite")
        self.sign = sign


class Rigour(Enum):
    """What an enclosure rests on: proved error bounds, or estimates such as a quadrature's."""

    PROVED = "proved"
    ESTIMATED = "estimated"

    def __and__(self, other: "Rigour") -> "Rigour":
        """The rigour of a number that is made from two others."""
        return other if self is Rigour.PROVED else self


def _never_known(_: fmpq) -> bool:
    return False


@dataclass(frozen=True)
class Real:
    """A real number that can be enclosed in a ball as tightly as asked.

    `enclose(bits)` gives a ball that shrinks as the bits grow. `equals(fraction)` is True only if
    equality is proved. `spare_bits` is how much precision may be added, to overcome cancellation,
    before giving up. The digits of an estimated enclosure are confirmed at a second precision.
    """

    enclose: Callable[[int], arb]
    rigour: Rigour
    equals: Callable[[fmpq], bool] = _never_known
    spare_bits: int = 1 << 17

    @classmethod
    def exactly(cls, value: fmpq) -> "Real":
        return cls(lambda _: arb(value), Rigour.PROVED, lambda other: bool(other == value))

    @property
    def is_proved(self) -> bool:
        return self.rigour is Rigour.PROVED

    def ball(self, bits: int) -> arb:
        """Enclose the number at this working precision."""
        with working(bits):
            return self.enclose(bits)

    def sign(self) -> int | None:
        """Return -1, 0 or 1; or None if the number is neither told from zero nor proved zero."""
        for attempt, bits in enumerate(rising(64 if self.is_proved else 16, self.spare_bits)):
            if (sign := sign_of(self.ball(bits))) is not None:
                return sign
            if attempt == 0 and self.equals(fmpq(0)):
                return 0
        return None

    def rounded(self, digits: int) -> Decimal:
        """Return the nearest decimal with that many significant digits.

        A number that is exactly halfway goes to the even one. Raises Unresolved if the rounding
        cannot be decided.
        """
        earlier = None
        needed = int(digits * 3.3220) + 12
        for attempt, bits in enumerate(
            rising(needed, self.spare_bits, 48 if self.is_proved else 16)
        ):
            with working(bits):
                found = self._rounded(self.enclose(bits), digits, try_exact=attempt == 1)
            if found is not None and (self.is_proved or found == earlier):
                return found
            earlier = found
        raise Unresolved(
            "it cannot be told from zero, or from a value halfway between two roundings"
        )

    def _rounded(self, ball: arb, digits: int, try_exact: bool) -> Decimal | None:
        """Return the decimal to which the whole ball rounds, or None if there is none.

        With `try_exact`, also test whether the number is exactly zero or exactly halfway.
        """
        sign = sign_of(ball)
        if sign == 0 or (sign is None and try_exact and self.equals(fmpq(0))):
            return Decimal(0)
        if sign is None or not ball.is_finite():
            return None
        magnitude = ball.abs_lower().log_base(10)
        if not abs(magnitude) < _LARGEST_EXPONENT:
            raise Unresolved("its exponent is too large to write")
        exponent = int(magnitude.lower().floor().mid().fmpz()) - digits + 1
        scaled = abs(ball) / arb(10) ** exponent
        if scaled > 10**digits:
            scaled, exponent = scaled / 10, exponent + 1
        nearest = (scaled + 0.5).floor().unique_fmpz()
        if nearest is None and try_exact and scaled.rad() < 0.25 and abs(exponent) < 10**6:
            below = scaled.mid().floor().mid().fmpz()
            if self.equals(sign * fmpq(2 * below + 1, 2) * fmpq(10) ** exponent):
                nearest = below + below % 2
        if nearest is None or nearest > (limit := fmpz(10) ** digits):
            return None
        if nearest == limit:
            nearest, exponent = nearest // 10, exponent + 1
        return Decimal(f"{sign * nearest}e{exponent}")


@dataclass
class Rounding:
    """Rounds the numbers of one result, and keeps the weakest rigour among them."""

    digits: int
    rigour: Rigour = field(default=Rigour.PROVED, init=False)

    def __call__(self, number: Real) -> Decimal:
        rounded = number.rounded(self.digits)
        self.rigour &= number.rigour
        return rounded

    def or_none(self, number: Real | None) -> Decimal | None:
        """Round a number, or return None if it is missing or cannot be rounded."""
        with suppress(Unresolved):
            return None if number is None else self(number)
        return None
