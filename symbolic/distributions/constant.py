"""A time that is not random. If it ends exactly at an age, it counts as reaching that age."""

from dataclasses import dataclass
from math import factorial
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, written
from symbolic.distributions.pieces import Pieces, PointMass
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.segments import NONE_ALIVE, Age
from symbolic.errors import InputError
from symbolic.precision import whole_power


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
        return _ConstantEnclosures(fraction(self.value))

    def sample(self, generator: Any, size: int) -> Array:
        import numpy as np

        return np.full(size, float(self.value))

    def __str__(self) -> str:
        return f"constant({written(self.value)})"


class _ConstantEnclosures(Piecewise):
    def __init__(self, value: fmpq) -> None:
        super().__init__([(value, NONE_ALIVE)], jumps=[value], never_falls=True)

    def closed_tail(self, order: int, t: Age) -> arb:
        return whole_power(arb(self.jumps[0] - t).nonnegative_part(), order) / factorial(order)

    def rough_quantile(self, score: float) -> fmpq:
        return self.jumps[0]


register(
    Family(
        "constant",
        Constant,
        parameters=["value"],
        syntax=Syntax.NAMED_OR_IN_ORDER,
        example="constant(100)",
    )
)
