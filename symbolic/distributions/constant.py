"""A time that is not random. If it ends exactly at an age, it counts as reaching that age."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Age, Enclosures, ball_where
from symbolic.distributions.law import Array, Distribution, written
from symbolic.distributions.pieces import Pieces, PointMass
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.errors import InputError


@dataclass(frozen=True)
class Constant(Distribution):
    value: sp.Expr

    def __post_init__(self) -> None:
        if self.value.is_negative:
            raise InputError(f"constant: a time cannot be negative, as {written(self.value)} is")

    @property
    def mean(self) -> sp.Expr:
        return self.value

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Piecewise((1, t <= self.value), (0, True))

    @property
    def final_hazard(self) -> None:
        return None

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return (self.value,)

    @property
    def point_mass(self) -> sp.Expr:
        return self.value

    @property
    def pieces(self) -> Pieces:
        return ((sp.S.One, PointMass(self.value)),)

    def enclosures(self) -> Enclosures:
        return _ConstantEnclosures(self.value)

    def sample(self, generator: Any, size: int) -> Array:
        import numpy as np

        return np.full(size, float(self.value))

    def __str__(self) -> str:
        return f"constant({written(self.value)})"


class _ConstantEnclosures(Enclosures):
    is_a_point_mass = True

    def __init__(self, value: sp.Rational) -> None:
        super().__init__(value)
        self.knots = self.parameters
        (self._value,) = self.parameters

    def density(self, t: arb) -> arb:
        return arb(0)

    def survival(self, t: Age) -> arb:
        return ball_where(t <= self._value, t > self._value, arb(1))

    def survival_integral(self, t: Age) -> arb:
        return arb(0 if t >= self._value else self._value - t)

    def tail_at_any_age(self, order: int, t: Age) -> arb:
        return self.survival_integral(t) if order else self.survival(t)

    def estimate_quantile(self, score: float) -> arb:
        return arb(self._value)

    def rough_quantile(self, score: float) -> fmpq:
        return self._value


register(
    Family(
        "constant",
        Constant,
        parameters=["value"],
        syntax=Syntax.NAMED_OR_IN_ORDER,
        example="constant(100)",
    )
)
