"""The special functions that several families share, in ball arithmetic."""

from collections.abc import Callable
from functools import cache, lru_cache

from flint import arb, ctx, fmpq

from symbolic.precision import working


def normal_tail(z: arb) -> arb:
    """1 - Phi(z)"""
    return (z / arb(2).sqrt()).erfc() / 2


@cache
def cumulative_hazard_at(score: float) -> arb:
    """Roughly -log(1 - Phi(score)): any law's cumulative hazard at its quantile of that score."""
    z = arb(score)
    if z > 8:
        return z * z / 2 + z.log() + 1
    return -normal_tail(z).log() if z > 0 else -(-normal_tail(-z)).log1p()


def upper_gamma(shape: fmpq, x: arb) -> arb:
    """Q(shape, x) = integral of u^(shape - 1) exp(-u) from x to infinity, over Gamma(shape).

    Arb's own bound over a wide ball is loose, so this takes the centre and adds the known slope.
    """
    middle = x.mid()
    key = int(shape.p), int(shape.q)
    value = accurately(lambda: middle.gamma_upper(_gamma_constants(*key, ctx.prec)[0], 1))
    if x.is_exact():
        return value
    if not x > 0:
        return arb(0).union(arb(1))
    _, power, log_gamma = _gamma_constants(*key, ctx.prec)
    slope = (power * x.log() - x - log_gamma).exp()
    return value + slope * (x - middle)


def accurately(function: Callable[[], arb]) -> arb:
    """The function's value, at more precision if it needs that.

    Arb's special functions lose accuracy between their series and their asymptotic range.
    """
    bits = ctx.prec
    value = function()
    for extra in (bits, 4 * bits, 16 * bits):
        if value.rel_accuracy_bits() > bits - 20:
            break
        with working(bits + extra):
            value = function()
    return value


@lru_cache(maxsize=256)
def _gamma_constants(top: int, bottom: int, bits: int) -> tuple[arb, arb, arb]:
    """For a shape of top / bottom: itself, one less, and the logarithm of its gamma function."""
    with working(bits):
        shape = fmpq(top, bottom)
        return arb(shape), arb(shape - 1), arb(shape).lgamma()
