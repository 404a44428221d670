"""The shape of a Weibull law that has a given coefficient of variation, sd / mean."""

import sympy as sp
from flint import arb, ctx, fmpq

from symbolic.distributions.enclosures import fraction
from symbolic.precision import centre, working


class weibull_shape(sp.Function):
    """The shape k for which Gamma(1 + 2 / k) / Gamma(1 + 1 / k)^2 = 1 + variation^2."""

    is_positive = is_extended_positive = is_real = True

    @classmethod
    def eval(cls, variation: sp.Expr) -> sp.Expr | None:
        return sp.S.One if variation == 1 else None

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not self.args[0].is_number:
            return None
        with working(prec + 8):
            shape = centre(shape_for(fraction(sp.Rational(self.args[0]))))
        return sp.Float(sp.Rational(int(shape.p), int(shape.q)), precision=prec)

    @staticmethod
    def _imp_(variation: float) -> float:
        """What `sympy.lambdify` calls."""
        return float(weibull_shape(sp.Rational(variation)))


def shape_for(variation: fmpq) -> arb:
    """Enclose that shape, by Newton's method in x = 1 / k and a change of sign."""
    bits = ctx.prec
    with working(bits + 96):
        target = arb(variation**2).log1p()

        def excess(x: arb) -> arb:
            """It rises with x."""
            return (1 + 2 * x).lgamma() - 2 * (1 + x).lgamma() - target

        x = arb(variation).log1p()
        for _ in range(60 + bits.bit_length()):
            step = excess(x) / (2 * ((1 + 2 * x).digamma() - (1 + x).digamma()))
            x = (x - step).max(x / 4).mid()
            low, high = ((x * (1 + side * arb((1, -bits - 4)))).mid() for side in (-1, 1))
            if excess(low) < 0 < excess(high):
                return 1 / low.union(high)
    return arb.nan()
