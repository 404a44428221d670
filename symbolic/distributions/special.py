"""The special functions that several families share, mostly in ball arithmetic."""

from collections.abc import Callable
from functools import cache

import sympy as sp
from flint import arb, ctx

from symbolic.precision import working


def lower_gamma_share(shape: sp.Expr, x: sp.Expr) -> sp.Expr:
    """P(shape, x) as a formula. SymPy would expand some shapes into terms that cancel."""
    return sp.lowergamma(shape, x, evaluate=False) / sp.gamma(shape)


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


def power_law_limits(trend: int | None, level: arb) -> tuple[arb, arb]:
    """The limits at 0 and at infinity of a power of the age that rises, falls or is level."""
    ends = arb(0), arb.pos_inf()
    return (level, level) if not trend else ends if trend > 0 else ends[::-1]


def upper_gamma(shape: arb, x: arb) -> arb:
    """Q(shape, x) = integral of u^(shape - 1) exp(-u) from x to infinity, over Gamma(shape).

    Arb's own bound over a wide ball is loose, so this then takes the ball's two ends.
    """
    if x.is_zero():
        return arb(1)
    value = x.gamma_upper(shape, 1)
    accuracy = value.rel_accuracy_bits() + 16
    if accuracy > ctx.prec or accuracy > x.rel_accuracy_bits() > 24:
        return value
    if not x > 0:
        return arb(0).union(arb(1))
    # The shape's own rounding is taken up by its slope, as Arb's series would magnify it.
    middle, centre = x.mid(), shape.mid()
    value = accurately(lambda: middle.gamma_upper(centre, 1))
    if not shape.is_exact():
        value *= ((shape - centre) * _growth_in_shape(shape, middle)).exp()
    if x.rel_accuracy_bits() < 12:
        ends = (upper_gamma(shape, end) for end in (x.lower(), x.upper()))
        return arb.union(*ends)
    return value + ((shape - 1) * x.log() - x - shape.lgamma()).exp() * (x - middle)


def _growth_in_shape(shape: arb, x: arb) -> arb:
    """A bound on the derivative of log Q(a, x) in a.

    That is E[log U | U > x] - E[log U] for a gamma variable U, and E[U | U > x] <= x + a + 1.
    """
    return (x + shape + 1).log() - shape.digamma()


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
