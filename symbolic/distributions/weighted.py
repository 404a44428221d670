"""The enclosures of a weighted sum of laws: a mixture, or stages in series by partial fractions."""

from collections.abc import Sequence

from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.renewal import of_runs_of_stages
from symbolic.distributions.segments import Age, Along, Envelope, Segment
from symbolic.spans import NOT_NEGATIVE, Span, average, monotone


class Weighted(Enclosures):
    """With `rises_to`, some weights are negative, and the failure rate rises to that limit."""

    def __init__(
        self, terms: Sequence[tuple[fmpq, Enclosures]], rises_to: fmpq | None = None
    ) -> None:
        self._terms, self.never_falls = terms, rises_to is not None
        self.parts = terms if rises_to is None else ()
        self.knots = sorted({knot for _, law in terms for knot in law.knots})
        self.jumps = sorted({knot for _, law in terms for knot in law.jumps})
        self.segments = [
            Blend([(weight, law.segment_at(knot)) for weight, law in terms], rises_to)
            for knot in self.knots
        ]

    def closed_tail(self, order: int, t: Age) -> arb | None:
        total = arb(0)
        for weight, law in self._terms:
            if (value := law.closed_tail(order, t)) is None:
                return None
            total += value * weight
        return total

    @property
    def runs_of_stages(self) -> list[tuple[fmpq, int, fmpq]]:
        runs = [(weight, *law.stages) for weight, law in self._terms if law.stages]
        return runs if len(runs) == len(self._terms) else []

    def renewals(self, derivatives: int, t: arb) -> arb | None:
        runs = self.runs_of_stages
        return of_runs_of_stages(runs, derivatives, t) if runs else None

    def cdf(self, t: fmpq) -> arb:
        return sum((law.cdf(t) * weight for weight, law in self._terms), arb(0))

    def estimate_quantile(self, score: float) -> arb:
        """That of the heaviest part, or toward either end of the part that reaches furthest."""
        quantiles = [(weight, law.rough_quantile(score)) for weight, law in self._terms]
        if score:
            return arb((max if score > 0 else min)(quantile for _, quantile in quantiles))
        return arb(max(quantiles)[1])


class Blend(Segment):
    """A weighted sum of segments. Those that no unit reaches are left out of its `terms`."""

    def __init__(self, terms: Sequence[tuple[fmpq, Segment]], rises_to: fmpq | None = None) -> None:
        self.terms = [(weight, part) for weight, part in terms if not part.is_past_the_end]
        self._rises_to = rises_to
        self.is_past_the_end = not self.terms
        self.has_no_density = all(part.has_no_density for _, part in self.terms)

    def tail(self, order: int, t: Age) -> arb:
        return sum((part.tail(order, t) * weight for weight, part in self.terms), arb(0))

    def along(self, order: int, base: Age, slope: fmpq) -> Along:
        terms = [(arb(weight), part.along(order, base, slope)) for weight, part in self.terms]
        return lambda y, u: sum([weight * term(y, u) for weight, term in terms], arb(0))

    def envelope(self, order: int, base: Age, slope: fmpq, y: arb, side: int) -> Envelope:
        each = ((abs(w), part.envelope(order, base, slope, y, side)) for w, part in self.terms)
        return Envelope.of_a_sum((Envelope(size * w, power) for w, (size, power) in each), side)

    def decay_beyond(self, order: int, t: arb) -> Envelope:
        each = ((abs(w), part.decay_beyond(order, t)) for w, part in self.terms)
        return Envelope.of_a_sum((Envelope(size * w, power) for w, (size, power) in each), 1)

    def hazard(self, t: Age) -> arb:
        return self.terms[0][1].hazard(t) if len(self.terms) == 1 else super().hazard(t)

    def is_singular_at(self, t: Age) -> bool:
        return any(part.is_singular_at(t) for _, part in self.terms)

    def trend_over(self, early: Age, late: Age | None) -> int | None:
        """Mixing never makes a failure rate rise."""
        if self._rises_to is not None:
            return 1
        trends = [part.trend_over(early, late) for _, part in self.terms] or [0]
        return trends[0] if not trends[1:] else -1 if {*trends} <= {0, -1} else None

    def hazard_over(self, early: Age, late: Age | None) -> Span:
        """The failure rate is the average of the parts' own, by their shares of the survivors."""
        if self._rises_to is not None:
            last = self._rises_to if late is None else self.hazard(late)
            return monotone(1, self.hazard(early), last) & NOT_NEGATIVE
        if self.is_past_the_end:
            return NOT_NEGATIVE
        order, hazards, shares = self.shares_over(early, late)
        found = average(hazards, shares)
        if late is None and not found.high.is_finite() and hazards[0].high.is_finite():
            found &= Span.between(0, self._most_hazard(early, order, hazards, shares))
        return found

    def shares_over(self, early: Age, late: Age | None) -> tuple[list[int], list[Span], list[Span]]:
        """The terms' places with the largest first, and in that order their failure rates and
        their shares of the survivors, relative to the first."""
        ends = [early] if late is None else [early, late]
        alive = [[part.tail(0, t) * weight for t in ends] for weight, part in self.terms]
        order = sorted(range(len(alive)), key=lambda i: -alive[i][-1].mid())
        hazards = [self.terms[i][1].hazard_over(early, late) for i in order]
        main, width = (
            alive[order[0]],
            NOT_NEGATIVE if late is None else Span.of(late - early) | Span.of(0),
        )
        shares = [Span.of(1)]
        for i, hazard in zip(order[1:], hazards[1:], strict=True):
            # The logarithm of a share grows as fast as its failure rate falls short of the first.
            growth = (hazards[0] - hazard) * width
            share = Span.of(alive[i][0] / main[0]) * growth.exp()
            if late is not None:
                if alive[i][1] > 0:  # Nothing follows from a share that has fallen to zero.
                    share &= Span.of(alive[i][1] / main[1]) * (-growth).exp()
                share &= Span.between(alive[i][1] / main[0], alive[i][0] / main[1])
            shares.append(share & NOT_NEGATIVE)
        return order, hazards, shares

    def _most_hazard(
        self, t: Age, order: list[int], hazards: list[Span], shares: list[Span]
    ) -> arb:
        """A bound from t on. A density that falls faster than the main part's survival function
        adds no more to the failure rate later than it does at t."""
        total, (main_weight, main) = hazards[0].high, self.terms[order[0]]
        for i, hazard, share in zip(order[1:], hazards[1:], shares[1:], strict=True):
            weight, part = self.terms[i]
            if part.least_steepness(t) > hazards[0].high:
                total += part.tail(-1, t) * weight / (main.tail(0, t) * main_weight)
            else:
                total += (share * hazard).high
        return total
