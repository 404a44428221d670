"""A time that is not random. If it ends exactly at an age, it counts as reaching that age."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic.distributions.discrete import Discrete
from symbolic.distributions.enclosures import Enclosures, fraction
from symbolic.distributions.law import Array, Distribution, written
from symbolic.distributions.pieces import Pieces, PointMass
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.errors import InputError


@dataclass(frozen=True)
class Constant(Distribution):
    value: sp.Expr

    def __post_init__(self) -> None:
        if self.value.p < 0 if self.value.is_Rational else self.value.is_negative:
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

    def shifted(self, location: sp.Expr) -> "Constant":
        return Constant(self.value + location)

    def enclosures(self) -> Enclosures:
        return Discrete({fraction(self.value): fmpq(1)})

    def sample(self, generator: Any, size: int) -> Array:
        import numpy as np

        return np.full(size, float(self.value))

    def __str__(self) -> str:
        return f"constant({written(self.value)})"


register(
    Family(
        "constant",
        Constant,
        parameters=["value"],
        syntax=Syntax.NAMED_OR_IN_ORDER,
        example="constant(100)",
    )
)
