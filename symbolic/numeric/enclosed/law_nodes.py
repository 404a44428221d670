"""The nodes that stand for a law's functions: tails, overlaps, and their ratios."""

from flint import arb, fmpq

from symbolic.calculus.times import RandomTime
from symbolic.distributions.enclosures import ZERO, Enclosures
from symbolic.distributions.segments import Age, Segment
from symbolic.distributions.weighted import Blend
from symbolic.numeric.enclosed.integrals import ORIGIN, Factor, Integrand, Moving, integral, tail
from symbolic.numeric.enclosed.nodes import At, Node, Number, Over, common_trend
from symbolic.precision import centre
from symbolic.spans import A_SHARE, EVERYTHING, NOT_NEGATIVE, Span, average, monotone


class _SegmentAt(Node):
    def __init__(self, time: RandomTime, age: Node) -> None:
        self._time, self._age = time, age

    def value(self, at: At) -> Segment:
        return at.inputs.laws[self._time].segment_at(at[self._age])


class LawAtAge(Node):
    """A function of a time's law at an age that is linear in the decision."""

    def __init__(self, time: RandomTime, age: Node) -> None:
        self.time, self.age, self.moves = time, age, age.moves
        self._segment = _SegmentAt(time, age)

    def segment(self, at: At) -> Segment:
        return (at if at.probe is None else at.probe)[self._segment]

    def ages(self, over: Over) -> tuple[Age, Age | None]:
        """The earliest age and the latest. An age that falls without end is past all knots."""
        first = over.start[self.age]
        if over.end is None:
            return first, None if over.trend(self.age) == 1 else first
        last = over.end[self.age]
        return min(first, last), max(first, last)

    def by_its_ends(self, over: Over, trend: int, most: Span = NOT_NEGATIVE) -> Span:
        """The range of a monotone function that is not negative."""
        last = arb.nan() if over.end is None else over.end[self]
        return monotone(trend, over.start[self], last) & most


class TailNode(LawAtAge):
    """S_order(age), with its density discounted at that rate."""

    def __init__(self, time: RandomTime, age: Node, order: int, discount: Node) -> None:
        super().__init__(time, age)
        self.order, self.discount = order, discount
        self._is_plain = age.moves and isinstance(discount, Number) and discount.number == 0

    def value(self, at: At) -> arb:
        law = at.inputs.laws[self.time]
        if self._is_plain and at.probe is not None:  # A short cut for the commonest tails.
            segment, age = at.probe[self._segment], at[self.age]
            if self.order <= 0:
                return segment.tail(self.order, age)
            if segment is law and (closed := law.closed_tail(self.order, age)) is not None:
                return closed
        return tail(law, self.order, at.moving(self.age), at[self.discount], at.bits)

    def span(self, over: Over) -> Span:
        if (trend := self.trend(over)) is not None:
            return self.by_its_ends(over, trend, NOT_NEGATIVE if self.order else A_SHARE)
        if not over.keeps_to_one_stretch:
            return NOT_NEGATIVE if self.order >= -1 else EVERYTHING
        segment, (early, late) = self.segment(over.start), self.ages(over)
        if segment.has_no_density:
            return Span.of(0)
        if self.order < -1:
            return super().span(over)
        survival = Span.between(
            0 if late is None else segment.tail(0, late), segment.tail(0, early)
        )
        found = segment.hazard_over(early, late) * (survival & A_SHARE) & super().span(over)
        if late is None and early > 0:
            size, power = segment.envelope(-1, ZERO, fmpq(1), arb(early), 1)
            found &= Span.between(0, size) if power <= 0 else found
        return found

    def trend(self, over: Over) -> int | None:
        way = over.trend(self.age)
        return None if self.order < 0 or way is None else -way


class Distribution(LawAtAge):
    """F(age), which keeps its digits at early ages."""

    def value(self, at: At) -> arb:
        return at.inputs.laws[self.time].cdf(at[self.age]) if at[self.age] > 0 else arb(0)


class Hazard(LawAtAge):
    """The failure rate f / S_0."""

    def value(self, at: At) -> arb:
        return self.segment(at).hazard(at[self.age])

    def span(self, over: Over) -> Span:
        return self.segment(over.start).hazard_over(*self.ages(over))

    def trend(self, over: Over) -> int | None:
        own, way = self.segment(over.start).trend_over(*self.ages(over)), over.trend(self.age)
        return None if own is None or way is None else own * way


class OverlapNode(LawAtAge):
    """The integral of x^power S(age + slope x) over the `other` law, from `start` to `end`.

    S is the `inner` tail, whose own age is that at x = 0. The other law is discounted at `rate`.
    """

    def __init__(
        self, inner: TailNode, slope: fmpq, other: RandomTime, rate: Node, power: int, start: Node,
        end: Node | None = None,
    ) -> None:  # fmt: skip
        super().__init__(inner.time, inner.age)
        self.inner, self.slope, self.other, self.rate = inner, slope, other, rate
        self.power, self.start, self.end = power, start, end
        self.moves = inner.moves or start.moves

    def value(self, at: At) -> arb:
        return self._from(at, at.moving(self.age), at.moving(self.start))

    def _from(self, at: At, shift: Moving, start: Moving) -> arb:
        law, other = at.inputs.laws[self.time], at.inputs.laws[self.other]
        inner = Factor(law, self.inner.order, shift, self.slope, at[self.inner.discount])
        end = at.moving(self.end) if self.end else None
        is_plain = not (self.power or at[self.rate] or self.end or other.is_discrete)
        has_a_pole = not (
            law.jumps or other.segment_at(start.probe).tail(-1, start.probe).is_finite()
        )
        is_better_by_parts = inner.order == 1 or (inner.order == 0 and has_a_pole)
        if is_plain and is_better_by_parts and start.probe >= 0 and not inner.discount:
            # A survival function is far cheaper than its integral, and tamer than a density.
            first = tail(law, inner.order, shift.plus(self.slope, start), ZERO, at.bits)
            product = Integrand([Factor(law, inner.order - 1, shift, self.slope), Factor(other, 0)])
            rest = self.slope * integral(product, start, None, at.bits + 4)
            value = first * tail(other, 0, start, ZERO, at.bits) - rest
            if not abs(value) < abs(rest) / 256 and not value.contains(0):
                return value
        whole = Integrand([inner, Factor(other, -1)], self.power, at[self.rate])
        value = integral(whole, start, end, at.bits)
        is_a_sum = is_plain and self.slope == -1 and start.probe == 0 and not inner.discount
        if is_a_sum and not value.is_finite():  # T + X is X + T, and X may be the smoother.
            turned = Integrand([Factor(other, inner.order, shift, self.slope), Factor(law, -1)])
            return integral(turned, start, None, at.bits)
        return value

    def trend(self, over: Over) -> int | None:
        way = common_trend([over.trend(self.age), over.trend(self.start)])
        return None if self.inner.order < 0 or way is None else -way

    def span(self, over: Over) -> Span:
        if (trend := self.trend(over)) is not None:
            return self.by_its_ends(over, trend)
        return super().span(over) & (NOT_NEGATIVE if self.inner.order >= -1 else EVERYTHING)


class Window(LawAtAge):
    """A tail less its overlap, S_k(t) - E S_k(t + c X): for order 0, the chance of failing within
    the delay c X after age t. It is the integral of c S_(k-1)(t + c x) P(X > x), which does not
    cancel however short the delay is."""

    def __init__(self, overlap: OverlapNode) -> None:
        super().__init__(overlap.time, overlap.age)
        self.overlap, self.order = overlap, overlap.inner.order
        self.of_each_part, self.risk = _OfEachPart(self), Risk(self)

    def value(self, at: At) -> arb:
        if self.order < 0:
            return at[self.overlap.inner] - at[self.overlap]
        weights = (weight for weight, _ in parts_of(at.inputs.laws[self.time]))
        return sum((w * v for w, v in zip(weights, at[self.of_each_part], strict=True)), arb(0))

    def of_a_law(self, law: Enclosures, at: At) -> arb:
        other, slope, age = (
            at.inputs.laws[self.overlap.other],
            self.overlap.slope,
            at.moving(self.age),
        )
        if other.is_discrete:
            later = Integrand([Factor(law, self.order, age, slope), Factor(other, -1)])
            return tail(law, self.order, age, ZERO, at.bits) - integral(
                later, ORIGIN, None, at.bits
            )
        product = Integrand([Factor(law, self.order - 1, age, slope), Factor(other, 0)])
        return slope * integral(product, ORIGIN, None, at.bits)

    def trend(self, over: Over) -> int | None:
        way = over.trend(self.age)
        return None if self.order < 1 or way is None else -way

    def span(self, over: Over) -> Span:
        if (trend := self.trend(over)) is not None:
            return self.by_its_ends(over, trend)
        if self.order < 0 or not over.keeps_to_one_stretch:
            return over[self.overlap.inner] - over[self.overlap]
        return over[self.risk] * over[self.overlap.inner]


class _OfEachPart(Node):
    def __init__(self, window: Window) -> None:
        self._window, self.moves = window, window.moves

    def value(self, at: At) -> list[arb]:
        law = at.inputs.laws[self._window.time]
        return [self._window.of_a_law(part, at) for _, part in parts_of(law)]


class Risk(LawAtAge):
    """The chance that a unit of that age fails within a delay: a window over the survival function.

    It moves as the failure rate does, if that is monotone from there on.
    """

    def __init__(self, window: Window) -> None:
        super().__init__(window.time, window.age)
        self.window = window

    def value(self, at: At) -> arb:
        return _share(at[self.window], at[self.window.overlap.inner])

    def trend(self, over: Over) -> int | None:
        own = over.start.inputs.laws[self.time].trend_from(self.ages(over)[0])
        return own if over.trend(self.age) == 1 else None

    def span(self, over: Over) -> Span:
        if over.trend(self.age) != 1:
            return A_SHARE
        law, segment = over.start.inputs.laws[self.time], self.segment(over.start)
        probe = over.start.moving(self.age).probe
        risks = [
            self._of_a_part(over, part, place)
            for place, (_, part) in enumerate(parts_of(law))
            if not part.segment_at(probe).is_past_the_end
        ]
        if len(risks) < 2 or not isinstance(segment, Blend):
            return risks[0] if risks else A_SHARE
        order, _, shares = segment.shares_over(*self.ages(over))
        return average([risks[place] for place in order], shares)

    def _of_a_part(self, over: Over, law: Enclosures, place: int) -> Span:
        (early, late), each = self.ages(over), self.window.of_each_part
        segment = law.segment_at(over.start.moving(self.age).probe)
        trend, first = law.trend_from(early), over.start[each][place] / segment.tail(0, early)
        if over.end is None:
            found = self._by_the_hazard(over.start, segment.hazard_over(early, None))
            return found & monotone(trend, first, arb.nan()) if trend is not None else found
        alive = Span.between(segment.tail(0, late), segment.tail(0, early)) & A_SHARE
        if trend is not None:
            return monotone(trend, first, over.end[each][place] / segment.tail(0, late)) & A_SHARE
        # The window gains or loses no more than fails in between.
        failed = segment.tail(0, early) - segment.tail(0, late)
        window = Span.between(over.start[each][place] - failed, over.end[each][place] + failed)
        if over.ball is not None and not failed < over.start[each][place] / 16:
            window &= Span.of(self.window.of_a_law(law, over.ball))
        found = (window & NOT_NEGATIVE) / alive & A_SHARE
        if early >= law.knots[-1] and not alive.low > alive.high / 2:
            found &= self._by_the_hazard(over.start, segment.hazard_over(early, None))
        return found

    def _by_the_hazard(self, at: At, hazard: Span) -> Span:
        """At a constant failure rate h, the risk is 1 - E exp(-h c X)."""
        other, slope = at.inputs.laws[self.window.overlap.other], self.window.overlap.slope

        def risk(rate: arb) -> arb:
            if not abs(rate.log()) < 10**4:
                return arb.nan()
            return 1 - tail(other, 0, ORIGIN, centre(rate) * slope, at.bits)

        return Span.between(risk(hazard.low), risk(hazard.high)) & A_SHARE


class DelayedHazard(LawAtAge):
    """E f(t + c X) / E S_0(t + c X), which is an average of the failure rate at later ages."""

    def __init__(self, density: OverlapNode, survival: OverlapNode) -> None:
        super().__init__(survival.time, survival.age)
        self.density, self.survival = density, survival

    def value(self, at: At) -> arb:
        return _share(at[self.density], at[self.survival])

    def span(self, over: Over) -> Span:
        found, early = over[self.density] / over[self.survival], self.ages(over)[0]
        if early >= over.start.inputs.laws[self.time].knots[-1] and over.trend(self.age) == 1:
            found &= self.segment(over.start).hazard_over(early, None)
        return found & NOT_NEGATIVE


def _share(part: arb, whole: arb) -> arb:
    """Past a law's end both are zero, and the ratio is only ever multiplied by the whole."""
    return whole if whole.is_zero() else part / whole


def parts_of(law: Enclosures) -> list[tuple[fmpq, Enclosures]]:
    return list(law.parts) or [(fmpq(1), law)]
