"""A law's functions in ball arithmetic: each gives a ball that holds the true value."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TypeAlias

import sympy as sp
from flint import arb, ctx, fmpq

from symbolic.precision import centre, working

# An age stays exact for as long as it can, so that it can be told from a law's corner.
Age: TypeAlias = fmpq | arb

# A very small shape has quantiles with millions of digits. Rough ones stop short of those.
_LEAST_QUANTILE, _GREATEST_QUANTILE = arb((1, -(1 << 14))), arb((1, 1 << 14))


class Enclosures(ABC):
    """Made from a law's parameters, which it holds as exact fractions in `parameters`.

    The abstract methods are asked only about ages t > 0. A law with a last age has that as the
    last of two or more `knots`.
    """

    knots: tuple[fmpq, ...] = (fmpq(0),)
    is_a_point_mass = False

    def __init__(self, *parameters: sp.Rational | fmpq) -> None:
        self.parameters = tuple(fmpq(int(value.p), int(value.q)) for value in parameters)
        self._quantiles: dict[float, fmpq] = {}
        self._constants_at: dict[int, tuple[arb, ...]] = {}

    @abstractmethod
    def density(self, t: arb) -> arb:
        """It is asked about t = 0 too, where it may be infinite."""

    @abstractmethod
    def survival(self, t: arb) -> arb: ...

    @abstractmethod
    def survival_integral(self, t: arb) -> arb:
        """The integral of the survival function from t to infinity; at t = 0, the mean."""

    @abstractmethod
    def estimate_quantile(self, score: float) -> arb:
        """Roughly the age by which a share Phi(score) of units has failed. It only guides searches.
        The score may be as large as 1e77."""

    def cdf(self, t: Age) -> arb:
        """A family should give its own, if it can avoid this cancellation at early ages."""
        return 1 - self.tail_at_any_age(0, t)

    def discounted(self, discount: fmpq) -> "tuple[arb, Enclosures] | None":
        """exp(-discount t) times the density as a multiple of another density, if that is known."""
        return None

    def density_at_any_age(self, t: Age) -> arb:
        return arb(0) if t < 0 else self.density(arb(t))

    def tail_at_any_age(self, order: int, t: Age) -> arb:
        """The survival function for order 0 and its integral for order 1, also where t <= 0."""
        if t > 0:
            return self.survival_integral(arb(t)) if order else self.survival(arb(t))
        if t <= 0:
            return self.survival_integral(arb(0)) - t if order else arb(1)
        return self.tail_at_any_age(order, t.lower()).union(self.tail_at_any_age(order, t.upper()))

    def rough_quantile(self, score: float) -> fmpq:
        """`estimate_quantile` as a short fraction."""
        if score not in self._quantiles:
            with working(64):
                age = self.estimate_quantile(score).mid()
                self._quantiles[score] = centre(age.max(_LEAST_QUANTILE).min(_GREATEST_QUANTILE))
        return self._quantiles[score]

    @cached_property
    def cuts(self) -> list[fmpq]:
        """Where to split an integral over the law, so that no panel hides a narrow peak."""
        low, median, high = (self.rough_quantile(score) for score in (-4, 0, 4))
        return [*self.knots, median, *([low, high] if high < 2 * median else [])]

    @property
    def constants(self) -> tuple[arb, ...]:
        """`find_constants` as balls, worked out once for each precision."""
        if (constants := self._constants_at.get(ctx.prec)) is None:
            constants = self._constants_at[ctx.prec] = tuple(map(arb, self.find_constants()))
        return constants

    def find_constants(self) -> tuple[Age, ...]:
        """The numbers in the law's formulas that do not depend on the age."""
        return self.parameters


class ByCumulativeHazard(Enclosures):
    """For a law whose survival function is given as exp(-H(t))."""

    @abstractmethod
    def cumulative_hazard(self, t: arb) -> arb: ...

    def survival(self, t: arb) -> arb:
        return (-self.cumulative_hazard(t)).exp()

    def cdf(self, t: Age) -> arb:
        return -(-self.cumulative_hazard(arb(t))).expm1()


class WithMoments(Enclosures):
    """For a law whose partial moments are known, which spares some quadrature."""

    @abstractmethod
    def moment_beyond(self, power: int, t: arb) -> arb:
        """The integral of x^power over the law, from x = t on; t may be zero."""


def ball_where(holds: bool, fails: bool, value: arb) -> arb:
    """The value where a condition holds, zero where it fails, and both where that is not known."""
    return value if holds else arb(0) if fails else value.union(arb(0))
