"""A law in ball arithmetic: its analytic segments, its point masses, and what it knows besides."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property

import sympy as sp
from flint import arb, fmpq

from symbolic.distributions.segments import ALL_ALIVE, Age, Segment
from symbolic.precision import centre, working

# A very small shape has quantiles with millions of digits. Rough ones stop short of those.
_LEAST_QUANTILE, _GREATEST_QUANTILE = arb((1, -(1 << 14))), arb((1, 1 << 14))
_MOST_HALVINGS = 400
ZERO = fmpq(0)


def fraction(value: sp.Rational | fmpq) -> fmpq:
    return value if isinstance(value, fmpq) else fmpq(value.p, value.q)


class Enclosures:
    """`segments[i]` holds from `knots[i]` to the next knot, and the first knot is 0.

    The survival function may jump at the knots in `jumps`. A mixture has its weighted `parts`.
    If the failure rate `never_falls`, that holds across the knots too. An Erlang law of few
    `stages` has their number and rate.
    """

    knots: Sequence[fmpq] = (ZERO,)
    segments: Sequence[Segment]
    jumps: Sequence[fmpq] = ()
    parts: Sequence[tuple[fmpq, "Enclosures"]] = ()
    never_falls = False
    stages: tuple[int, fmpq] | None = None
    _quantiles: dict[float, fmpq] | None = None

    def segment_at(self, t: fmpq, side: int = 1) -> Segment:
        """The segment that holds an age; at a knot, the one on that side of it."""
        index = (bisect_right if side > 0 else bisect_left)(self.knots, t) - 1
        return self.segments[index] if index >= 0 else ALL_ALIVE

    def has_a_knot_at(self, t: fmpq) -> bool:
        place = bisect_left(self.knots, t)
        return place < len(self.knots) and bool(self.knots[place] == t)

    def mass_at(self, knot: fmpq) -> arb:
        return self.segment_at(knot, -1).tail(0, knot) - self.segment_at(knot).tail(0, knot)

    @cached_property
    def is_discrete(self) -> bool:
        return bool(self.jumps) and all(segment.has_no_density for segment in self.segments)

    @property
    def runs_of_stages(self) -> list[tuple[fmpq, int, fmpq]]:
        """The weight, number and rate of each run, if the law is a weighted sum of such."""
        return [(fmpq(1), *self.stages)] if self.stages else []

    def closed_tail(self, order: int, t: Age) -> arb | None:
        """E[(T - t)^order / order!; T > t] for t >= 0 and order >= 1, if it has a closed form."""
        return None

    def discounted(self, discount: fmpq) -> "tuple[arb, Enclosures] | None":
        """exp(-discount t) times the density as a multiple of another density, if that is known."""
        return None

    def renewals(self, derivatives: int, t: arb) -> arb | None:
        """The renewal function at t > 0, or one of its first two derivatives, if there is a way."""
        return None

    def mean_nth_failure(self, n: int) -> arb | None:
        """The mean time of that failure under minimal repair, if it has a closed form."""
        return None

    def delayed_density(self, t: arb, rate: arb) -> arb | None:
        """That of the time plus an exponential one of that rate, if it has a closed form."""
        return None

    def cdf(self, t: fmpq) -> arb:
        """P(T < t). A family should give its own, to avoid this cancellation at early ages."""
        return 1 - self.segment_at(t, -1).tail(0, t)

    def estimate_quantile(self, score: float) -> arb:
        """Roughly the age by which a share Phi(score) of units has failed. It is only a guide.

        A family that has a formula for it should give that, in place of this bisection.
        """
        level = (arb(score) / arb(2).sqrt()).erfc() / 2

        def is_early(t: fmpq) -> bool:
            return bool(self.segment_at(t).tail(0, t).mid() > level.mid())

        low, high = ZERO, self.knots[-1] or fmpq(1)
        while is_early(high):
            low, high = high, high * 2
        for _ in range(_MOST_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if is_early(middle) else (low, middle)
            if high - low < high / 4096:
                break
        return arb(high)

    def rough_quantile(self, score: float) -> fmpq:
        """`estimate_quantile` as a short fraction."""
        known = self._quantiles = self._quantiles or {}
        if score not in known:
            with working(30):
                age = self.estimate_quantile(score).mid()
                known[score] = centre(age.max(_LEAST_QUANTILE).min(_GREATEST_QUANTILE))
        return known[score]

    def trend_from(self, t: fmpq) -> int | None:
        """Whether the failure rate rises (1), falls (-1) or stays (0) from that age on."""
        if t >= self.knots[-1] and not self.segments[-1].is_past_the_end:
            return self.segments[-1].trend_over(t, None)
        return 1 if self.never_falls else None


class Piecewise(Enclosures):
    """A law that is given by its segments, each with the knot at which it starts."""

    def __init__(
        self, starts: Sequence[tuple[fmpq, Segment]], jumps: Sequence[fmpq] = (),
        never_falls: bool = False,
    ) -> None:  # fmt: skip
        by_knot = {ZERO: ALL_ALIVE, **dict(starts)}
        self.knots, self.segments = list(by_knot), list(by_knot.values())
        self.jumps, self.never_falls = jumps, never_falls
