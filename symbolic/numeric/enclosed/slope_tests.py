"""What can be proved of the ratio R = A / B, of a gain and a positive outlay, over an interval.

For a level L, let D = A - L B. Where R = L, the slope of R has the sign of D'. So:

- R is monotone if D' keeps one sign for every level between R's values at the two ends;
- each stationary point is a maximum if D' / w falls for every level that R may have, where w is any
  positive function. There is then at most one. Likewise for a minimum.

Neither needs R inside the interval, and the terms of D' / w are ratios whose ranges are known.
"""

from collections.abc import Iterator
from functools import cached_property

from flint import arb

from symbolic.numeric.enclosed.nodes import At, Over, common_trend
from symbolic.numeric.enclosed.plans import Plan, Term
from symbolic.precision import sign_of
from symbolic.spans import EVERYTHING, NOT_NEGATIVE, Span

_TINY = arb((1, -(1 << 30)))


class Interval:
    """From one point to a later one of the same stretch, which is None for infinity."""

    def __init__(self, plan: Plan, start: At, end: At | None) -> None:
        self._plan, self._over = plan, Over(start, end)

    def sign(self) -> int | None:
        """The sign that the slope has throughout, apart from zeros that it does not cross."""
        levels = [_ratio(*values) for values in self._ends]
        if len(levels) < 2:
            return None
        between = Span.of(levels[0]) | Span.of(levels[1])
        if self._over.end is None and not self._plan.is_bounded:
            # D may not vanish with R - L at infinity, so the levels must reach past the limit.
            between += Span.of(arb(0, 1)) * (between * 2.0**-40 | Span.of(_TINY))
        return self._sum(self._plan.terms, between).sign

    def turn(self) -> int | None:
        """1 if any stationary point is a maximum, -1 if any is a minimum, and 0 if R has none or
        is constant; None if nothing is shown."""
        over, terms = self._over, self._plan.terms
        trends = [over.trend(term.shape) for term in terms]
        if not any(trends) and None not in trends:
            return 0
        for levels in self._levels() if None not in trends else ():
            moving = (
                (t, self._coefficient(term, levels).sign)
                for t, term in zip(trends, terms, strict=True)
                if t
            )
            if (
                way := common_trend([None if sign is None else t * sign for t, sign in moving])
            ) is not None:
                return -way
        *_, levels = self._levels()
        bend = self._sum(self._plan.second_derivatives, levels).sign
        return None if bend is None else -bend

    def first_sign(self, turn: int) -> int | None:
        """The slope's sign just after the start, if that shows R not to turn in the given way."""
        if turn < 0 and self._ends[0][0] == 0 and self._slope_of(0).sign == 1:
            return 1  # The gain rises from zero, and so does R.
        if self._starts_at_zero and self._plan.at_zero:
            return (
                -turn
                if sign_of(arb(self._over.start[self._plan.at_zero[2]])) in (0, -turn)
                else None
            )
        return None

    def has_a_positive_outlay(self) -> bool:
        return bool(self._over[self._plan.outlay].low > 0 or self._range(1).low > 0)

    @property
    def _starts_at_zero(self) -> bool:
        start = self._over.start
        return start.t == 0 and not any(law.jumps for law in start.inputs.laws.values())

    def is_below(self, best: At | None) -> bool:
        """Whether R stays below its value at a point, which is None for infinity."""
        plan, over = self._plan, self._over
        excess = arb(0) if best is None else best[plan.excess]
        if over[plan.excess].high < excess:
            return True
        if best is None:
            return False
        level = _ratio(best[plan.gain], best[plan.outlay])
        way = self._sum(plan.terms, Span.of(level)).sign
        higher_end = over.start if way == -1 else over.end if way == 1 else None
        return higher_end is not None and bool(higher_end[plan.excess] < excess)

    def _coefficient(self, term: Term, levels: Span) -> Span:
        return self._over[term.of_gain] - levels * self._over[term.of_outlay]

    def _sum(self, terms: list[Term], levels: Span) -> Span:
        """The range of D' / w or of D'' / w."""
        over, total = self._over, Span.of(0)
        for term in terms:
            coefficient = self._coefficient(term, levels)
            if coefficient.sign != 0:
                total += coefficient * over[term.shape]
        if total.sign is None and len(terms) > 1:  # The other order counts the level only once.
            total &= self._part(terms, 0) - levels * self._part(terms, 1)
        return total

    @cached_property
    def _ends(self) -> list[tuple[arb, arb]]:
        """The gain and the outlay at the start and at the end, unless that has no known limit."""
        plan, start, end = self._plan, self._over.start, self._over.end
        nodes = (self._starts_at_zero and plan.at_zero) or (plan.gain, plan.outlay)
        found = [(start[nodes[0]], start[nodes[1]])]
        if end is not None:
            found.append((end[plan.gain], end[plan.outlay]))
        elif plan.limits:
            found.append((start[plan.limits[0]], start[plan.limits[1]]))
        return found

    def _levels(self) -> Iterator[Span]:
        """Ever narrower ranges of R."""
        if self._gain_starts_up():
            yield NOT_NEGATIVE
        gain, outlay = self._range(0), self._range(1)
        yield gain / (outlay & NOT_NEGATIVE)

    def _gain_starts_up(self) -> bool:
        """Whether the gain is not negative at the start, and does not fall."""
        return self._slope_of(0).sign in (0, 1) and sign_of(arb(self._ends[0][0])) in (0, 1)

    def _slope_of(self, which: int) -> Span:
        return self._part(self._plan.terms, which)

    def _part(self, terms: list[Term], which: int) -> Span:
        """The range of the sum of the gain's terms (0) or the outlay's (1)."""
        over = self._over
        parts = ((over[term[1 + which]], term.shape) for term in terms)
        return sum((size * over[shape] for size, shape in parts if size.sign != 0), Span.of(0))

    def _range(self, which: int) -> Span:
        """That of the gain (0) or the outlay (1), which is between its ends if it is monotone."""
        plan, over = self._plan, self._over
        found, slope = over[(plan.gain, plan.outlay)[which]], self._slope_of(which)
        first = Span.of(self._ends[0][which])
        if (way := slope.sign) is None:
            for factor in plan.shared:
                slope *= over[factor]
            width = NOT_NEGATIVE if over.end is None else Span.between(0, over.end.t - over.start.t)
            return found & (first + slope * width)
        has_an_end = over.end is not None or plan.is_bounded
        last = Span.of(self._ends[1][which]) if has_an_end else EVERYTHING
        return found & (Span(first.low, last.high) if way >= 0 else Span(last.low, first.high))


def _ratio(gain: arb, outlay: arb) -> arb:
    return arb(gain) / arb(outlay)
