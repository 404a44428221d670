"""Observed times as a law: each of the values is equally likely."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic.distributions.constant import Constant
from symbolic.distributions.discrete import Discrete
from symbolic.distributions.enclosures import Enclosures, fraction
from symbolic.distributions.law import Array, Composite, Distribution, written
from symbolic.distributions.pieces import Pieces
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.errors import InputError

MAX_OBSERVATIONS = 10_000
_MOST_PIECES = 40  # Formulas with more cases are slow, and no one would read them.
_MOST_SHOWN = 8


@dataclass(frozen=True)
class Empirical(Composite):
    values: tuple[sp.Expr, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.values) <= MAX_OBSERVATIONS:
            raise InputError(
                f"empirical: give 1 to {MAX_OBSERVATIONS:,} values, not {len(self.values):,}"
            )
        for value in self.values:
            if not value.is_Rational or value.p < 0:
                raise InputError(
                    f"empirical: a time must be a number that is not negative, not {written(value)}"
                )

    @cached_property
    def masses(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        counts = Counter(self.values)
        chances = {count: sp.Rational(count, len(self.values)) for count in {*counts.values()}}
        return tuple((value, chances[counts[value]]) for value in sorted(counts, key=fraction))

    @cached_property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        return tuple((chance, Constant(value)) for value, chance in self.masses)

    @cached_property
    def mean(self) -> sp.Expr:
        mean = sum(map(fraction, self.values), fmpq(0)) / len(self.values)
        return sp.Rational(int(mean.p), int(mean.q))

    @property
    def final_hazard(self) -> None:
        return None

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return tuple(value for value, _ in self.masses)

    @property
    def pieces(self) -> Pieces | None:
        return super().pieces if len(self.masses) <= _MOST_PIECES else None

    @property
    def caveats(self) -> tuple[str, ...]:
        return ()

    def shifted(self, location: sp.Expr) -> "Empirical":
        return Empirical(tuple(value + location for value in self.values))

    def enclosures(self) -> Enclosures:
        return Discrete({fraction(value): fraction(chance) for value, chance in self.masses})

    def sample(self, generator: Any, size: int) -> Array:
        return generator.choice(self._doubles, size)

    @cached_property
    def _doubles(self) -> list[float]:
        return [value.p / value.q for value in self.values]

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return self.values

    @property
    def summary(self) -> str:
        if len(self.values) <= _MOST_SHOWN:
            return str(self)
        least, greatest = (written(self.masses[end][0]) for end in (0, -1))
        return f"{len(self.values):,} observed times from {least} to {greatest}"

    def __str__(self) -> str:
        return f"empirical({', '.join(map(written, self.values))})"


register(
    Family(
        "empirical",
        Empirical,
        parameters=["time"],
        syntax=Syntax.LIST,
        example="empirical(120, 280, 280, 410, 905)",
    )
)
