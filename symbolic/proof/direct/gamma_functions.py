"""The gamma function and its kin on arrays of doubles, with their sizes kept as logarithms.

So a term such as x^n exp(-x) / n! has a value even where each of its factors overflows.
"""

import math
from dataclasses import dataclass

import numpy as np

from symbolic.proof.direct.estimates import (
    NO_VALUE,
    ONE,
    ROUNDING,
    UNDERFLOW,
    ZERO,
    Array,
    Estimate,
    apply,
    choose,
)

_MOST_STEPS = 600
_LOG_GAMMA = np.frompyfunc(math.lgamma, 1, 1)


@dataclass(frozen=True, slots=True)
class Scaled:
    """The number factor * exp(exponent)."""

    factor: Estimate
    exponent: Estimate = ZERO

    def __mul__(self, other: "Scaled") -> "Scaled":
        return Scaled(self.factor * other.factor, self.exponent + other.exponent)

    def __truediv__(self, other: "Scaled") -> "Scaled":
        return self * other.whole_power(-1)

    def whole_power(self, power: int) -> "Scaled":
        return Scaled(self.factor.whole_power(power), self.exponent * Estimate.of(power))

    def power(self, power: Estimate) -> "Scaled":
        """Any power of a positive number, or a whole power of a negative one."""
        base = self.factor
        sign = choose(base.value < 0, _minus_one_to(power), ONE)
        result = Scaled(sign, power * (base.log_of_size() + self.exponent))
        if np.all(is_clear := abs(base.value) > 2 * base.error):
            return result
        plain = apply(np.power, base, choose(base.value < 0, power.rounded(), power))
        plain = Estimate(plain.value, plain.error + UNDERFLOW * (base.error > 0))
        return _either(is_clear, result, Scaled(plain, power * self.exponent))

    def plain(self) -> Estimate:
        is_zero = (self.factor.value == 0) & (self.factor.error == 0)
        is_zero &= np.isfinite(self.exponent.value)
        return choose(is_zero, ZERO, self.factor * self.exponent.exp())


def gamma(z: Estimate) -> Scaled:
    """Gamma(z), which has no value at its poles 0, -1, -2, ..."""
    to_a_pole = np.where(z.value > 0, z.value, abs(z.value - np.round(z.value)))
    has_value = (to_a_pole > 2 * z.error) & (abs(z.value) < 1e300)
    size = np.asarray(_LOG_GAMMA(np.where(has_value, z.value, 1.0)), dtype=float)[()]
    slope = np.log1p(abs(z.value)) + 2 / to_a_pole
    sign = np.where((z.value < 0) & (np.floor(z.value) % 2 == 1), -1.0, 1.0)
    return Scaled(
        Estimate(np.where(has_value, sign, np.nan)[()], np.float64(0)),
        Estimate(size, 8 * ROUNDING * (1 + abs(size)) + slope * z.error),
    )


def factorial(n: Estimate) -> Scaled:
    return gamma(n + ONE)


def beta(a: Estimate, b: Estimate) -> Scaled:
    """Gamma(a) Gamma(b) / Gamma(a + b)"""
    return gamma(a) * gamma(b) / gamma(a + b)


def binomial(n: Estimate, k: Estimate) -> Scaled:
    """n! / (k! (n - k)!), which is 0 if just one of k and n - k is a negative whole number and n is
    not. For a negative whole n and a whole k >= 0 it is (-1)^k (k - n - 1)! / (k! (-n - 1)!)."""
    top, bottom, rest = (x.is_whole & (np.round(x.value) < 0) for x in (n, k, n - k))
    value = factorial(n) / (factorial(k) * factorial(n - k))
    if np.any(top):
        size = gamma(k - n) / (factorial(k) * gamma(-n))
        value = _either(top, Scaled(_minus_one_to(k)) * size, value)
    return _either(~top & (bottom | rest), Scaled(ZERO), value)


def lower_gamma(a: Estimate, x: Estimate) -> Scaled:
    """The integral of u^(a - 1) exp(-u) from 0 to x, for a > 0 and x >= 0."""
    is_lower, part, rest = _two_parts(a, x)
    return _either(is_lower, part, rest)


def upper_gamma(a: Estimate, x: Estimate) -> Scaled:
    """The integral of u^(a - 1) exp(-u) from x to infinity, for a > 0 and x >= 0."""
    is_lower, part, rest = _two_parts(a, x)
    return _either(is_lower, rest, part)


def _two_parts(a: Estimate, x: Estimate) -> tuple[Array, Scaled, Scaled]:
    """Whether it is the lower incomplete gamma function that converges quickly, and not the upper;
    the one that does; and what that leaves of Gamma(a)."""
    shapes, ends = np.broadcast_arrays(np.atleast_1d(a.value), np.atleast_1d(x.value))
    has_value, ratio = (shapes > 0) & (ends >= 0), np.full(shapes.shape, np.nan)
    for rule, suits in ((_series, ends < shapes + 1), (_continued_fraction, ends >= shapes + 1)):
        chosen = has_value & suits & np.isfinite(ends)
        ratio[chosen] = rule(shapes[chosen], ends[chosen])
    ratio = ratio.reshape(np.broadcast(a.value, x.value).shape)[()]
    error = ratio * (64 * ROUNDING + 2 * (a.error / a.value + a.error + x.error / (1 + x.value)))
    part = Scaled(Estimate(ratio, error), -x) * Scaled(x).power(a)
    whole = gamma(a)
    rest = Scaled(ONE - (part / whole).plain(), whole.exponent)
    return x.value < a.value + 1, part, rest


def _series(a: Array, x: Array) -> Array:
    """The sum over n >= 0 of x^n / (a (a + 1) ... (a + n))."""
    term = total = 1 / a
    for n in range(1, _MOST_STEPS):
        term = term * x / (a + n)
        total = total + term
        if np.all(term <= ROUNDING / 64 * total):
            break
    return np.where(term <= ROUNDING / 64 * total, total, np.nan)


def _continued_fraction(a: Array, x: Array) -> Array:
    """1 / (x + 1 - a - 1 (1 - a) / (x + 3 - a - 2 (2 - a) / ...)), by Lentz's method."""
    denominator = x + 1 - a
    above, below = np.full_like(x, np.inf), 1 / denominator
    value, is_settled = below, np.zeros(len(x), bool)
    for n in range(1, _MOST_STEPS):
        numerator, denominator = n * (a - n), denominator + 2
        above, below = denominator + numerator / above, 1 / (denominator + numerator * below)
        value = np.where(is_settled, value, value * above * below)
        is_settled |= abs(above * below - 1) <= 2 * ROUNDING
        if is_settled.all():
            break
    return np.where(is_settled, value, np.nan)


def _minus_one_to(power: Estimate) -> Estimate:
    sign = Estimate(1 - 2 * (np.round(power.value) % 2), np.float64(0))
    return choose(power.is_whole, sign, NO_VALUE)


def _either(condition: Array, chosen: Scaled, otherwise: Scaled) -> Scaled:
    return Scaled(
        choose(condition, chosen.factor, otherwise.factor),
        choose(condition, chosen.exponent, otherwise.exponent),
    )
