"""A mixture: the time follows one of several laws, each with its own probability."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.distributions.enclosures import Enclosures, fraction
from symbolic.distributions.law import (
    MAX_COMPONENTS,
    Array,
    Composite,
    Distribution,
    RateDerivative,
    Trend,
    require_positive,
    written,
)
from symbolic.distributions.pieces import Pieces
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.shifted import shifted
from symbolic.distributions.weighted import Weighted
from symbolic.errors import InputError


@dataclass(frozen=True)
class Mixture(Composite):
    parts: tuple[tuple[sp.Expr, Distribution], ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.parts) <= MAX_COMPONENTS:
            raise InputError(f"mixture: give 1 to {MAX_COMPONENTS} parts")
        for weight, _ in self.parts:
            require_positive(self.family, weight=weight)
        total = sp.Add(*(weight for weight, _ in self.parts))
        if total.is_number and total != 1:
            raise InputError(f"mixture: the weights must add up to 1, not {written(total)}")

    @property
    def mean(self) -> sp.Expr:
        return sp.Add(*(weight * law.mean for weight, law in self.parts))

    @property
    def trend(self) -> Trend:
        laws = {law for _, law in self.parts}
        if len(laws) == 1:
            return laws.pop().trend
        # Mixing never makes a failure rate rise.
        falling = all(law.trend in (Trend.CONSTANT, Trend.DECREASING) for law in laws)
        return Trend.DECREASING if falling else Trend.UNKNOWN

    @property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        return tuple(
            (weight * share, part) for weight, law in self.parts for share, part in law.components
        )

    def shifted(self, location: sp.Expr) -> "Mixture":
        return Mixture(tuple((weight, shifted(law, location)) for weight, law in self.parts))

    @property
    def pieces(self) -> Pieces | None:
        return super().pieces if all(law.pieces for _, law in self.parts) else None

    def rate_derivatives(self) -> Iterator[RateDerivative]:
        for i, (weight, part) in enumerate(self.parts, 1):
            for own in part.rate_derivatives():
                yield own._replace(name=f"part{i}.{own.name}", factor=weight * own.factor)

    def enclosures(self) -> Enclosures:
        return Weighted([(fraction(weight), law.enclosures()) for weight, law in self.parts])

    def sample(self, generator: Any, size: int) -> Array:
        chosen = generator.choice(len(self.parts), size, p=[float(w) for w, _ in self.parts])
        return chosen.choose([part.sample(generator, size) for _, part in self.parts])

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(value for weight, law in self.parts for value in (weight, *law.parameters))

    @property
    def summary(self) -> str:
        return f"mixture({', '.join(f'{written(w)}: {law.summary}' for w, law in self.parts)})"

    def __str__(self) -> str:
        return f"mixture({', '.join(f'{written(weight)}: {law}' for weight, law in self.parts)})"


register(
    Family(
        "mixture",
        Mixture,
        syntax=Syntax.WEIGHTED_LAWS,
        example="mixture(0.3: exponential(mean=100), 0.7: erlang(shape=4, mean=900))",
    )
)
