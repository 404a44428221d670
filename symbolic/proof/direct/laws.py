"""A law's density and survival function in doubles, straight from its formula."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from symbolic.distributions import Distribution
from symbolic.proof.direct.estimates import ROUNDING, UNDERFLOW, Array, Estimate, apply

_Function = Callable[[Array], Array]
_AGE = sp.Symbol("age", positive=True)
_ACCURACY = 256 * ROUNDING  # exp(-y) has y times the relative error of y.
_SPECIAL = {"erfc": np.vectorize(math.erfc, otypes=[float])}


class Support(NamedTuple):
    """The ages at which a law has a corner, and those that have a probability of their own."""

    knots: tuple[sp.Expr, ...]
    masses: tuple[tuple[sp.Expr, sp.Expr], ...]


class FloatLaw:
    """A law's functions on arrays of doubles. Its density is that of the part that has no
    masses."""

    def __init__(self, law: Distribution) -> None:
        self.mean = float(law.mean)
        self.support = Support(tuple(sorted({sp.S.Zero, *law.knots})), law.masses)
        self._is_unbounded = law.final_hazard is not None
        self._parts = [(float(weight), part) for weight, part in law.components]

    @cached_property
    def density_at_zero(self) -> float:
        """Its density at age zero, which is not finite if the law is singular there."""
        with np.errstate(all="ignore"):
            return float(self.survival_derivative(1, Estimate.of(0)).value) * -1

    def survival_derivative(self, order: int, t: Estimate) -> Estimate:
        """P(time >= t) for order 0, minus the density for order 1, and so on."""
        terms = [(weight, _derivative(part, order)) for weight, part in self._parts]

        def function(age: Array) -> Array:
            alive = np.maximum(age, 0)
            value = sum(weight * term(alive) for weight, term in terms)
            return np.where(age <= 0, 1.0, value) if order == 0 else np.where(age < 0, 0.0, value)

        # Only a cancelling argument or a corner makes the error worth two more evaluations.
        if len(self.support.knots) > 1 or np.any(t.error > 1e3 * ROUNDING * abs(t.value)):
            found = apply(function, t)
        else:
            found = Estimate(function(t.value)[()], 0.0)
        error = found.error + _ACCURACY * abs(found.value)
        return Estimate(found.value, error + UNDERFLOW * (self._is_unbounded & (t.value > 0)))


@lru_cache(maxsize=256)
def float_law(law: Distribution) -> FloatLaw:
    return FloatLaw(law)


@lru_cache(maxsize=1024)
def _derivative(law: Distribution, order: int) -> _Function:
    """That derivative of the survival function of a law that is no mixture, at ages >= 0."""
    if own := law.in_doubles(order):
        return own
    formula = sp.lambdify(_AGE, law.survival(_AGE).diff(_AGE, order), [_SPECIAL, np], cse=True)

    def function(t: Array) -> Array:
        value = formula(np.asarray(t)) + np.zeros_like(t)
        # At a great age the formula may be infinity times zero.
        return np.where(np.isnan(value) & (t > 0), 0.0, value)

    return function
