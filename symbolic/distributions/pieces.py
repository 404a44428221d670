"""The three pieces for which every integral has a closed form: stages, a point and a range.

A law that is a weighted sum of these gets closed forms, exported code and exact values.
"""

from dataclasses import dataclass
from math import factorial
from typing import NamedTuple, TypeAlias

import sympy as sp


@dataclass(frozen=True)
class Stages:
    """The time that `count` exponential stages of one `rate` take: an Erlang time.

    The number of stages done by age t is Poisson with mean rate t. Hence the tail of order k, the
    mean of (T - t)^k / k! over T > t, is

        S_k(t) = sum over i < count of  poisson(i, rate t) tail_weight(count - 1 - i, k) / rate^k.
    """

    count: sp.Expr
    rate: sp.Expr

    @staticmethod
    def poisson_term(stages: sp.Expr | int, mean: sp.Expr) -> sp.Expr:
        """mean^stages / stages!, the Poisson probability without its exp(-mean)."""
        return mean**stages / sp.factorial(stages)

    @staticmethod
    def tail_weight(further: sp.Expr | int, order: int) -> sp.Expr:
        """binomial(further + order, order), for a unit with `further` stages after its present."""
        if order < 0:
            return sp.binomial(further + order, further)
        return sp.Mul(*(further + step for step in range(1, order + 1))) / factorial(order)

    def tail_at_zero(self, order: int) -> sp.Expr:
        """S_k(0) = E[T^k] / k!"""
        return self.tail_weight(self.count - 1, order) / self.rate**order

    def times_a_power(self, power: sp.Expr | int) -> tuple[sp.Expr, "Stages"]:
        """t^p times the density is E[T^p] times the density of p more stages."""
        return sp.rf(self.count, power) / self.rate**power, Stages(self.count + power, self.rate)

    def discounted(self, discount: sp.Expr) -> "Stages":
        """exp(-discount t) times the density is (rate / (rate + discount))^count times the density
        of these faster stages."""
        return Stages(self.count, self.rate + discount)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.count.free_symbols | self.rate.free_symbols)

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return (sp.S.Zero,)


class Ramp(NamedTuple):
    """height (end - t)^power up to t = end, and zero beyond."""

    height: sp.Expr
    end: sp.Expr
    power: int


@dataclass(frozen=True)
class PointMass:
    """A time that is always `at`."""

    at: sp.Expr

    def ramps(self, order: int) -> list[Ramp]:
        """S_k(t) = (at - t)^k / k! up to t = at."""
        return [Ramp(sp.Rational(1, factorial(order)), self.at, order)] if order >= 0 else []

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return (self.at,)


@dataclass(frozen=True)
class Linear:
    """A time from `low` to `high` whose density is level (`tilt` 0), rises from zero (1), or falls
    to zero (-1)."""

    low: sp.Expr
    high: sp.Expr
    tilt: int = 0

    def density(self, t: sp.Expr) -> sp.Expr:
        width = self.high - self.low
        return (1 + self.tilt * (2 * t - self.low - self.high) / width) / width

    def ramps(self, order: int) -> list[Ramp]:
        """S_k(t) is R(high) - R(low), where for the density f

        R(end) = f(end) (end - t)+^(k+1) / (k + 1)! - f' (end - t)+^(k+2) / (k + 2)!.
        """
        width = self.high - self.low
        ends = (self.high, 1), (self.low, -1)
        heights = [((side + self.tilt) / width, end, order + 1) for end, side in ends]
        heights += [(-2 * side * self.tilt / width**2, end, order + 2) for end, side in ends]
        return [
            Ramp(height / factorial(power), end, power)
            for height, end, power in heights
            if height != 0 and power >= 0
        ]

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return self.low, self.high


Piece: TypeAlias = Stages | PointMass | Linear
Pieces: TypeAlias = tuple[tuple[sp.Expr, Piece], ...]
