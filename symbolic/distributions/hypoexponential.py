"""The hypoexponential law: exponential stages in series, each with a rate of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.distributions.enclosures import Enclosures, fraction
from symbolic.distributions.erlang import Erlang
from symbolic.distributions.law import (
    MAX_COMPONENTS,
    MAX_STAGES,
    Array,
    Composite,
    Distribution,
    RateDerivative,
    Trend,
    require_positive,
    written,
)
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.weighted import Weighted
from symbolic.errors import InputError


@dataclass(frozen=True)
class Hypoexponential(Composite):
    rates: tuple[sp.Expr, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.rates) <= MAX_STAGES or len(set(self.rates)) > MAX_COMPONENTS:
            raise InputError(
                f"hypoexponential: give 1 to {MAX_STAGES} stages, "
                f"with at most {MAX_COMPONENTS} different rates"
            )
        for rate in self.rates:
            require_positive(self.family, rate=rate)

    @property
    def mean(self) -> sp.Expr:
        return sp.Add(*(1 / rate for rate in self.rates))

    @property
    def trend(self) -> Trend:
        return Trend.of_shape(sp.Integer(len(self.rates)))

    @property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        """Erlang laws with signed weights: the partial fractions of the Laplace transform, which is
        the product of rate / (s + rate) over the stages."""
        counts = {rate: self.rates.count(rate) for rate in dict.fromkeys(self.rates)}
        parts: list[tuple[sp.Expr, Distribution]] = []
        for rate, count in counts.items():
            # The other stages' transform, as a series in (s + rate) / rate.
            series = [sp.S.One] + [sp.S.Zero] * (count - 1)
            for other in (other for other in self.rates if other != rate):
                previous = sp.S.Zero
                for power, coefficient in enumerate(series):
                    previous = (other * coefficient - rate * previous) / (other - rate)
                    series[power] = previous
            parts += [
                (weight, Erlang(sp.Integer(count - power), rate))
                for power, weight in enumerate(series)
                if weight != 0
            ]
        return tuple(parts)

    def rate_derivatives(self) -> Iterator[RateDerivative]:
        for i, rate in enumerate(self.rates, 1):
            yield RateDerivative(f"rate{i}", 1 / rate, self, Hypoexponential((*self.rates, rate)))

    def enclosures(self) -> Enclosures:
        terms = [(fraction(weight), law.enclosures()) for weight, law in self.components]
        return Weighted(terms, rises_to=fraction(min(self.rates))) if terms[1:] else terms[0][1]

    def sample(self, generator: Any, size: int) -> Array:
        return sum(generator.exponential(1 / float(rate), size) for rate in self.rates)

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return self.rates

    def __str__(self) -> str:
        return f"hypoexponential({', '.join(map(written, self.rates))})"


register(
    Family(
        "hypoexponential",
        Hypoexponential,
        parameters=["rate"],
        syntax=Syntax.LIST,
        example="hypoexponential(0.01, 0.02, 0.02)",
    )
)
