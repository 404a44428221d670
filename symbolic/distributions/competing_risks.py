"""Competing risks: the least of independent times. Their failure rates add."""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from math import comb, log10
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures, Piecewise
from symbolic.distributions.law import MAX_COMPONENTS, Array, Distribution, Trend, in_order
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.distributions.registry import Family, Syntax, register
from symbolic.distributions.segments import NONE_ALIVE, Age, Along, Envelope, Segment
from symbolic.distributions.shifted import shifted
from symbolic.errors import InputError
from symbolic.spans import Span

_MOST_STAGES = 40
_MOST_KNOTS = 200


@dataclass(frozen=True)
class CompetingRisks(Distribution):
    risks: tuple[Distribution, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.risks) <= MAX_COMPONENTS:
            raise InputError(f"min: give 1 to {MAX_COMPONENTS} laws")
        if sum(len(law.knots) for law in self.risks) > _MOST_KNOTS:
            raise InputError(f"min: its laws may have {_MOST_KNOTS} values or corners; fit a law")

    @cached_property
    def mean(self) -> sp.Expr:
        """The integral of the survival function, in a unit that suits quadrature."""
        if pieces := self.pieces:
            return sp.Add(*(w * p.tail_at_zero(1) for w, p in pieces if isinstance(p, Stages)))
        u = sp.Dummy("u", positive=True)
        if self.free_symbols:
            return sp.Integral(self.survival(u), (u, 0, sp.oo))
        unit = sp.Integer(10) ** round(log10(min(float(law.mean) for law in self.risks) or 1))
        ends = [*in_order((sp.S.Zero, *self.knots)), *[sp.oo] * (self.final_hazard is not None)]
        spans = ((u, a / unit, b / unit) for a, b in pairwise(ends))
        return unit * sp.Add(*(sp.Integral(self.survival(unit * u), span) for span in spans))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Mul(*(law.survival(t) for law in self.risks))

    @property
    def final_hazard(self) -> sp.Expr | None:
        limits = [law.final_hazard for law in self.risks]
        return None if None in limits else sp.Add(*limits)

    @property
    def trend(self) -> Trend:
        trends = {law.trend for law in self.risks} - {Trend.CONSTANT} or {Trend.CONSTANT}
        return trends.pop() if len(trends) == 1 else Trend.UNKNOWN

    @property
    def tail_power(self) -> sp.Expr:
        return sp.Add(*(law.tail_power for law in self.risks))

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return in_order(knot for law in self.risks for knot in law.knots)

    @property
    def counts(self) -> tuple[sp.Expr, ...]:
        return tuple(count for law in self.risks for count in law.counts)

    @cached_property
    def masses(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """The chance that all reach an age, less the chance that all pass it."""

        def passes(law: Distribution, age: sp.Expr) -> sp.Expr:
            return law.survival(age) - sp.Add(*(chance for at, chance in law.masses if at == age))

        ages = in_order(at for law in self.risks for at, _ in law.masses)
        chances = (self.survival(a) - sp.Mul(*(passes(law, a) for law in self.risks)) for a in ages)
        return tuple(pair for pair in zip(ages, chances, strict=True) if pair[1] != 0)

    @property
    def pieces(self) -> Pieces | None:
        """The least of short runs of stages is a mixture of runs, at the sum of their rates."""
        runs = [run for law in self.risks if (run := law.stages) and run.count.is_Integer]
        if len(runs) < len(self.risks) or sum(run.count for run in runs) > _MOST_STAGES:
            return None
        # The survival function is exp(-rate t) times the sum of alive[k] (rate t)^k / k!.
        rate, x = sp.Add(*(run.rate for run in runs)), sp.Dummy()
        sums = (
            sum(Stages.poisson_term(k, r.rate / rate * x) for k in range(r.count)) for r in runs
        )
        powers = sp.Poly(sp.Mul(*sums), x).all_coeffs()[::-1]
        alive = [*(size * sp.factorial(k) for k, size in enumerate(powers)), 0]
        ending = enumerate((sp.cancel(a - b) for a, b in pairwise(alive)), 1)
        return tuple((w, Stages(sp.Integer(count), rate)) for count, w in ending if w != 0)

    def shifted(self, location: sp.Expr) -> "CompetingRisks":
        return CompetingRisks(tuple(shifted(law, location) for law in self.risks))

    @property
    def caveats(self) -> tuple[str, ...]:
        return tuple(caveat for law in self.risks for caveat in law.caveats)

    def enclosures(self) -> Enclosures:
        return _LeastEnclosures([law.enclosures() for law in self.risks])

    def sample(self, generator: Any, size: int) -> Array:
        import numpy as np

        return np.minimum.reduce([law.sample(generator, size) for law in self.risks])

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(value for law in self.risks for value in law.parameters)

    def __str__(self) -> str:
        return f"min({', '.join(map(str, self.risks))})"


class _LeastEnclosures(Piecewise):
    def __init__(self, risks: list[Enclosures]) -> None:
        def segment(knot: fmpq) -> Segment:
            parts = [law.segment_at(knot) for law in risks]
            return NONE_ALIVE if any(p.is_past_the_end for p in parts) else reduce(_Both, parts)

        super().__init__(
            [(knot, segment(knot)) for knot in sorted({k for law in risks for k in law.knots})],
            sorted({knot for law in risks for knot in law.jumps}),
            all(law.never_falls for law in risks),
        )


class _Both(Segment):
    """The product of two survival functions, with its derivatives by Leibniz's rule."""

    def __init__(self, first: Segment, second: Segment) -> None:
        self._first, self._second = first, second
        self.has_no_density = first.has_no_density and second.has_no_density

    @staticmethod
    def _leibniz(order: int) -> list[tuple[int, int, int]]:
        """The multiple and the two orders of each term."""
        return [(comb(-order, j), -j, order + j) for j in range(1 - order)]

    def tail(self, order: int, t: Age) -> arb:
        terms = self._leibniz(order)
        return sum(
            (n * self._first.tail(i, t) * self._second.tail(j, t) for n, i, j in terms), arb(0)
        )

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        terms = [
            (n, self._first.along(i, base, slope), self._second.along(j, base, slope))
            for n, i, j in self._leibniz(order)
        ]
        return lambda y, u: sum([n * f(y, u) * g(y, u) for n, f, g in terms], arb(0))

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        def product(i: int, j: int) -> Envelope:
            first = self._first.envelope(i, base, slope, y, side)
            return first * self._second.envelope(j, base, slope, y, side)

        if order == 0:
            return product(0, 0)
        if order == -1:
            return Envelope.of_a_sum([product(-1, 0), product(0, -1)], side)
        size, power = product(-1, -1)
        fall = -side * (power + 1)
        crossed = 2 * size * y * abs(slope) / fall if fall > 0 else arb.pos_inf()
        ends = (part.envelope(-2, base, slope, y, side) for part in (self._first, self._second))
        return Envelope(sum((end.size for end in ends), crossed), arb(0))

    def hazard(self, t: Age) -> arb:
        return self._first.hazard(t) + self._second.hazard(t)

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        return self._first.hazard_over(early, late) + self._second.hazard_over(early, late)

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        first, second = (part.trend_over(early, late) for part in (self._first, self._second))
        return second if first == 0 else first if second in (0, first) else None

    def is_singular_at(self, t: Age) -> bool:
        return self._first.is_singular_at(t) or self._second.is_singular_at(t)


register(
    Family(
        "min",
        CompetingRisks,
        syntax=Syntax.LAWS,
        example="min(weibull(shape=2, scale=550), weibull(shape=4, scale=380))",
    )
)
