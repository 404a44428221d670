"""A failure rate that is constant from each of some ages to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from symbolic.distributions.enclosures import Enclosures, Piecewise, fraction
from symbolic.distributions.law import Array, Distribution, Trend, require_positive, written
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.segments import Age, Elementary
from symbolic.errors import InputError

MAX_STEPS = 200


class _Step(NamedTuple):
    """From `start` to `end` the failure rate is `rate`. The cumulative hazard starts at `total`."""

    start: sp.Expr
    end: sp.Expr
    rate: sp.Expr
    total: sp.Expr

    def lived_until(self, t: sp.Expr) -> sp.Expr:
        """The integral of the survival function from the start to t."""
        span = t - self.start
        if span is sp.oo:
            return sp.exp(-self.total) / self.rate
        lived = span if self.rate == 0 else (1 - sp.exp(-self.rate * span)) / self.rate
        return sp.exp(-self.total) * lived


@dataclass(frozen=True)
class PiecewiseExponential(Distribution):
    """`rates` pairs each age with the failure rate from then on."""

    rates: tuple[tuple[sp.Expr, sp.Expr], ...]

    def __post_init__(self) -> None:
        ages = self.knots
        if not 1 <= len(ages) <= MAX_STEPS:
            raise InputError(f"{self.family}: give 1 to {MAX_STEPS} rates")
        if ages[0] != 0 or any((b - a).is_positive is False for a, b in pairwise(ages)):
            raise InputError(f"{self.family}: the ages must start at 0, and rise")
        if any(rate.is_negative for _, rate in self.rates):
            raise InputError(f"{self.family}: a failure rate must not be negative")
        require_positive(self.family, **{"the last rate": self.final_hazard})

    def _steps(self) -> Iterator[_Step]:
        total = sp.S.Zero
        for (start, rate), end in zip(self.rates, (*self.knots[1:], sp.oo), strict=True):
            yield _Step(start, end, rate, total)
            total += rate * (end - start)

    @property
    def mean(self) -> sp.Expr:
        return sp.Add(*(step.lived_until(step.end) for step in self._steps()))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Piecewise(
            *(
                (sp.exp(-total - rate * (t - start)), end is sp.oo or t <= end)
                for start, end, rate, total in self._steps()
            )
        )

    def mean_up_to(self, t: sp.Expr) -> sp.Expr:
        cases, before = [], sp.S.Zero
        for step in self._steps():
            cases.append((before + step.lived_until(t), step.end is sp.oo or t <= step.end))
            before += step.lived_until(step.end)
        return sp.Piecewise(*cases)

    @property
    def final_hazard(self) -> sp.Expr:
        return self.rates[-1][1]

    @property
    def trend(self) -> Trend:
        rises = [b - a for (_, a), (_, b) in pairwise(self.rates)]
        if all(rise == 0 for rise in rises):
            return Trend.CONSTANT
        return Trend.DECREASING if all(rise.is_nonpositive for rise in rises) else Trend.UNKNOWN

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return tuple(age for age, _ in self.rates)

    @property
    def pieces(self) -> Pieces | None:
        is_exponential = self.trend is Trend.CONSTANT
        return ((sp.S.One, Stages(sp.S.One, self.final_hazard)),) if is_exponential else None

    def enclosures(self) -> Enclosures:
        return _PiecewiseExponentialEnclosures(list(self._steps()))

    def sample(self, generator: Any, size: int) -> Array:
        """The cumulative hazard at a failure is exponential with mean 1."""
        import numpy as np

        steps = [(s.start, s.rate, s.total) for s in self._steps() if s.rate != 0]
        starts, rates, totals = np.array(steps, float).T
        drawn = generator.exponential(1, size)
        step = np.searchsorted(totals, drawn, "right") - 1
        return starts[step] + (drawn - totals[step]) / rates[step]

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(value for pair in self.rates for value in pair)

    @property
    def family(self) -> str:
        return "piecewise_exponential"

    def __str__(self) -> str:
        pairs = (f"{written(age)}: {written(rate)}" for age, rate in self.rates)
        return f"{self.family}({', '.join(pairs)})"


class _PiecewiseExponentialEnclosures(Piecewise):
    def __init__(self, steps: list[_Step]) -> None:
        self._rates = [fraction(step.rate) for step in steps]
        starts = [
            (fraction(start), Elementary(1, 0, fraction(rate), fraction(rate * start - total)))
            for start, _, rate, total in steps
        ]
        super().__init__(starts, never_falls=self._rates == sorted(self._rates))

    def closed_tail(self, order: int, t: Age) -> arb | None:
        """The sum over the steps of the integral of the survival function beyond t."""
        if order > 1:
            return None
        total, ends = arb(0), [*self.knots[1:], None]
        for start, end, rate, step in zip(
            self.knots, ends, self._rates, self.segments, strict=True
        ):
            early = arb(t).max(arb(start))
            if end is None:
                total += step.tail(0, early) / rate
            elif not t >= end:
                width = (end - early).nonnegative_part()
                total += step.tail(0, early) * (-(-rate * width).expm1() / rate if rate else width)
        return total


register(
    Family(
        "piecewise_exponential",
        PiecewiseExponential,
        parameters=["age", "rate"],
        syntax=Syntax.PAIRS,
        example="piecewise_exponential(0: 0.001, 500: 0.004)",
    )
)
