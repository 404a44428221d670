"""The nodes for failures within a cycle: their number, their times, and the mean of 1 / T."""

from flint import arb, fmpq

from symbolic.calculus.times import RandomTime
from symbolic.distributions.enclosures import ZERO
from symbolic.distributions.minimal_repair import nth_failure_of
from symbolic.errors import InputError
from symbolic.numeric.enclosed.integrals import ORIGIN, Factor, Integrand, integral, tail
from symbolic.numeric.enclosed.law_nodes import LawAtAge
from symbolic.numeric.enclosed.nodes import At, Node, Over
from symbolic.spans import EVERYTHING, NOT_NEGATIVE, Span

MOST_FAILURES = 130


class Rising(LawAtAge):
    """A function that is not negative, and rises with the age."""

    def trend(self, over: Over) -> int | None:
        return over.trend(self.age)

    def span(self, over: Over) -> Span:
        return NOT_NEGATIVE if (way := self.trend(over)) is None else self.by_its_ends(over, way)


class CumulativeHazard(Rising):
    def value(self, at: At) -> arb:
        age = at[self.age]
        return arb(0) if age == 0 else self.segment(at).cumulative_hazard(age)


class ReciprocalNode(Rising):
    """E[1 / T; T < age], or without that condition if it `is_whole`."""

    def __init__(self, time: RandomTime, age: Node, is_whole: bool) -> None:
        super().__init__(time, age)
        self._is_whole = is_whole

    def value(self, at: At) -> arb:
        law = at.inputs.laws[self.time]
        if (
            law.segments[0].tail(-1, ZERO) != 0
            or not law.segments[0].tail(-1, ZERO).is_finite()
            or ZERO in law.jumps
        ):
            raise InputError(
                "the mean of 1 / life is infinite, as the failure rate does not start from zero; a "
                "cost per unit of time within one cycle then has no mean, so use a long-run rate"
            )
        end = None if self._is_whole else at.moving(self.age)
        return integral(Integrand([Factor(law, -1)], -1), ORIGIN, end, at.bits)


class RenewalNode(LawAtAge):
    """The renewal function, or a derivative of it."""

    def __init__(self, time: RandomTime, age: Node, derivatives: int) -> None:
        super().__init__(time, age)
        self._derivatives = derivatives
        self._slope = RenewalNode(time, age, 2) if derivatives == 1 else None

    def value(self, at: At) -> arb:
        law, age = at.inputs.laws[self.time], at[self.age]
        if age == 0:
            return (arb(0), law.segments[0].tail(-1, ZERO), arb.nan())[self._derivatives]
        if (value := law.renewals(self._derivatives, arb(age))) is None:
            raise InputError(
                "the renewal function is worked out only for Weibull and gamma lives, and for "
                "mixtures of Erlang laws or stages in series; fit one of those"
            )
        return value

    def trend(self, over: Over) -> int | None:
        """The renewal density falls if the failure rate does."""
        own = over.start.inputs.laws[self.time].trend_from(ZERO)
        way = (1, own if own != 1 else None, None)[self._derivatives]
        return None if way is None or over.trend(self.age) != 1 else way

    def span(self, over: Over) -> Span:
        if (trend := self.trend(over)) is not None:
            return self.by_its_ends(over, trend)
        if self._slope is None or over.end is None:
            return super().span(over)
        steps = Span.of(0) | Span.of(over.end[self.age] - over.start[self.age])
        return (over[self._slope] * steps + over.start[self]) & NOT_NEGATIVE


class RenewalRate(Node):
    """M(t) / t, which from t on is at least 1 / mean - 1 / t."""

    def __init__(self, renewals: RenewalNode) -> None:
        self._renewals = renewals

    def value(self, at: At) -> arb:
        return (
            at[self._renewals] / at[self._renewals.age]
            if at[self._renewals.age] != 0
            else arb.nan()
        )

    def span(self, over: Over) -> Span:
        renewals, ages = self._renewals, over[self._renewals.age]
        mean = tail(over.start.inputs.laws[renewals.time], 1, ORIGIN, ZERO, 30)
        return over[renewals] / ages & Span.between(1 / mean - 1 / ages.low, arb.pos_inf())


class FailureTimeNode(Rising):
    """The mean time of the n-th failure, at a whole number n."""

    def value(self, at: At) -> arb:
        law, n = at.inputs.laws[self.time], fmpq(at[self.age])
        if (closed := law.mean_nth_failure(int(n))) is not None:
            return closed
        if law.trend_from(ZERO) == 0:
            return n * tail(law, 1, ORIGIN, ZERO, at.bits)
        if n > MOST_FAILURES:
            return arb.nan()
        return integral(Integrand([Factor(nth_failure_of(law, int(n)), 0)]), ORIGIN, None, at.bits)


class TimeBetweenFailures(LawAtAge):
    """The mean time from one failure to the next, which is the mean of 1 / h at the later one. It
    moves against the failure rate h."""

    def __init__(self, time: RandomTime, age: Node, derivatives: int) -> None:
        super().__init__(time, age)
        self._is_a_time = derivatives == 1

    def value(self, at: At) -> arb:
        return arb.nan()

    def span(self, over: Over) -> Span:
        return NOT_NEGATIVE if self._is_a_time else EVERYTHING

    def trend(self, over: Over) -> int | None:
        own = over.start.inputs.laws[self.time].trend_from(ZERO)
        return -own if own is not None and self._is_a_time and over.trend(self.age) == 1 else None
