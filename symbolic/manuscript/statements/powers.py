"""Powers, within the limits that keep SymPy from working out a huge number."""

import sympy as sp

from symbolic.manuscript.unread import Unread

MAX_POWER = 20
MAX_FACTORIAL = 1000
_MOST_NUMBER_BITS = 10_000


def exponential(exponent: sp.Expr) -> sp.Expr:
    # SymPy works out exp(n log a) at once, however large.
    return sp.exp(exponent, evaluate=not exponent.has(sp.log))


def limited_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base == 0 and not exponent.is_positive:
        raise Unread("it divides by zero; check it")
    if base.is_Rational and exponent.is_Integer:
        if (_bits(base) - 1) * abs(exponent) > _MOST_NUMBER_BITS:
            raise Unread("a number is too large; use a letter for it")
        value = base**exponent
    elif not exponent.is_Integer:
        too_large = exponent.is_Rational and abs(exponent) > MAX_FACTORIAL
        value = (
            None if too_large else sp.Pow(base, exponent, evaluate=base.is_Atom and base.is_number)
        )
    else:
        value = None if abs(exponent) > MAX_POWER else base**exponent
    if value is None or any(
        p.exp.is_Integer and abs(p.exp) > MAX_POWER for p in value.atoms(sp.Pow)
    ):
        raise Unread(f"a power is past the limit of {MAX_POWER}; use a letter for it")
    if any(_bits(n) > _MOST_NUMBER_BITS for n in value.atoms(sp.Rational)):
        raise Unread("a number is too large; use a letter for it")
    return value


def _bits(number: sp.Rational) -> int:
    return int(max(abs(number.p), number.q).bit_length())


def limited_factorial(number: sp.Expr) -> sp.Expr:
    if number.is_number and not 0 <= number <= MAX_FACTORIAL:
        raise Unread(f"a factorial is negative, or past the limit of {MAX_FACTORIAL}; check it")
    return sp.factorial(number)
