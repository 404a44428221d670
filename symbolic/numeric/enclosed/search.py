"""The stationary points of gain / outlay between two knots, found with proof by subdivision.

An interval is settled once the ratio is shown to be monotone on it, or to turn at most once. One
that stays open after a fair share of work is dropped if the ratio there is provably below a value
that it has elsewhere. The optimum is then still proved, but the list of stationary points is not.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from symbolic.numeric.caveats import Doubt, RootsTooClose, SearchEnded, SlopeUnknown
from symbolic.numeric.enclosed.nodes import GUARD_BITS, At, Inputs, precision_for
from symbolic.numeric.enclosed.plans import Plan
from symbolic.numeric.enclosed.slope_tests import Interval
from symbolic.numeric.evaluator import Stretch, inside
from symbolic.numeric.reals import Unresolved
from symbolic.numeric.roots import Root
from symbolic.precision import log2, sign_of, working
from symbolic.progress import tick

SPARE_BITS = 1200
_FIRST_BITS = 28
_MOST_STEPS = 16  # Toward an end, by a factor that is squared each time.


@dataclass(frozen=True)
class _Effort:
    """The most intervals to try for a complete list and for the optimum, the most bits, and how
    narrow an interval may become."""

    for_the_list: int
    for_the_optimum: int
    bits: int
    narrowest_bits: int


_BY_FORMULAS, _BY_QUADRATURE = _Effort(400, 6000, 2000, 100), _Effort(70, 700, 240, 22)
_BY_SERIES = _Effort(0, 1500, 100, 22)


def _effort_for(plan: Plan) -> _Effort:
    return (
        _BY_SERIES if plan.has_series else _BY_QUADRATURE if plan.needs_quadrature else _BY_FORMULAS
    )


class _SignHidden(Exception):
    """Cancellation hides the slope's sign at a point."""


class _Point(NamedTuple):
    """`slope` is not worked out at the ends of the stretch, where it may have no value."""

    at: At | None
    slope: arb | None = None
    sign: int | None = None


class _Piece(NamedTuple):
    """`turn` is as in `Interval.turn`. `steps` counts the splits so far toward an end."""

    start: _Point
    end: _Point
    turn: int | None = None
    steps: int = 0


def search(
    plan: Plan, inputs: Inputs, t: sp.Symbol, low: fmpq, high: fmpq | None, extra_bits: int
) -> Stretch:
    """Search one stretch, at a higher precision each time that a sign is hidden."""
    effort, bits = _effort_for(plan), _FIRST_BITS
    while True:
        is_last = 3 * bits > effort.bits
        try:
            with working(precision_for(bits + extra_bits)):
                return _Search(plan, inputs, t, low, high, bits + extra_bits, is_last).run()
        except _SignHidden:
            bits *= 3


class _Search:
    def __init__(
        self, plan: Plan, inputs: Inputs, t: sp.Symbol, low: fmpq, high: fmpq | None, bits: int,
        is_last_try: bool,
    ) -> None:  # fmt: skip
        self._plan, self._inputs, self._t, self._low, self._high = plan, inputs, t, low, high
        self._effort = _effort_for(plan)
        self._bits, self._is_last_try = bits, is_last_try
        self._probe = At(inputs, inside(low, high), None, bits)
        self._median = inputs.median
        self._points: list[At] = []
        self._settled: list[tuple[_Piece, int | None, int | None]] = []
        self._doubts: list[Doubt] = []
        self._is_complete = True

    def run(self) -> Stretch:
        low, high, effort = self._low, self._high, self._effort
        if not self._plan.terms or self._is_past_an_end():
            return Stretch(low, high, 0, 0)
        whole = _Piece(_Point(self._at(low)), _Point(None if high is None else self._at(high)))
        pending, tried = deque([whole]), 0
        while pending:
            piece, tried = pending.popleft(), tried + 1
            assert piece.start.at is not None
            interval = Interval(self._plan, piece.start.at, piece.end.at)
            if (open_piece := self._unless_settled(piece, interval)) is None:
                continue
            tick("intervals split")
            middle = self._middle(open_piece) if tried < effort.for_the_optimum else None
            is_costly = (
                tried > effort.for_the_list or middle is None or self._is_far_out(open_piece)
            )
            if is_costly and self._is_beaten(interval):
                self._give_up(piece, is_harmless=True)
            elif middle is None or (point := self._sample(middle)) is None:
                self._give_up(piece, is_harmless=self._is_beaten(interval))
            else:
                steps = open_piece.steps + 1
                pending.append(_Piece(piece.start, point, open_piece.turn, steps))
                pending.append(_Piece(point, piece.end, open_piece.turn, steps))
        return self._stretch()

    def _is_past_an_end(self) -> bool:
        """Whether a survival function that all terms of the slope share is zero here."""
        may_end = any(law.segments[-1].is_past_the_end for law in self._inputs.laws.values())
        return may_end and any(self._probe[factor] == 0 for factor in self._plan.shared)

    def _at(self, t: fmpq) -> At:
        return At(self._inputs, t, self._probe, self._bits)

    def _sample(self, t: fmpq) -> _Point | None:
        """The slope at t, or a little later if it is all but zero there."""
        for _ in range(2):
            slope = arb((at := self._at(t))[self._plan.scaled_slope])
            if sign := sign_of(slope):
                self._points.append(at)
                return _Point(at, slope, sign)
            t += min(t - self._low, (self._high or 2 * t) - t) / 1031
        if not self._is_last_try:
            raise _SignHidden
        return None

    def _unless_settled(self, piece: _Piece, interval: Interval) -> _Piece | None:
        """Record the slope's signs at the two ends of a piece, if it changes sign at most once."""
        first, last = piece.start.sign, piece.end.sign
        is_whole = first is None and last is None
        if piece.turn is None and (is_whole or first != last):
            piece = piece._replace(turn=interval.turn())
        if (turn := piece.turn) is not None:
            last = last or (self._final_sign() if piece.end.at is None else None)
            first = first or (interval.first_sign(turn) if turn and piece.steps > 1 else None)
            if turn == 0 or first == -turn or last == turn:
                first = last = (first or last) if turn == 0 else first if first == -turn else last
            if first and last:
                self._settled.append((piece, first, last))
                return None
        is_worth_a_test = not piece.turn or piece.steps > 2
        if is_worth_a_test and not (first and last and first != last):
            sign = interval.sign()
            if sign is not None:
                self._settled.append((piece, first or sign, last or sign))
                return None
        return piece

    def _is_far_out(self, piece: _Piece) -> bool:
        """Whether a piece of which nothing is known has been pushed far toward an end."""
        if piece.turn is not None or piece.start.at is None:
            return False
        is_open, is_dear = not (piece.start.sign and piece.end.sign), self._plan.needs_quadrature
        if is_dear and piece.start.sign:
            t = piece.start.at.t
            return all(law.segment_at(t).tail(0, t) < 1e-13 for law in self._inputs.laws.values())
        return is_open and piece.steps > (3 if is_dear else 6)

    def _final_sign(self) -> int | None:
        for coefficient in self._plan.final_slope:
            if (sign := sign_of(arb(self._probe[coefficient]))) != 0:
                return sign
        return None

    def _middle(self, piece: _Piece) -> fmpq | None:
        """Where to split a piece. Toward an open end the steps grow. None if it is too narrow or
        too far out."""
        assert piece.start.at is not None
        low, start = self._low, piece.start.at.t - self._low
        end = None if piece.end.at is None else piece.end.at.t - low
        factor = fmpq(4, 3) if piece.steps < 2 else 2**2 ** (piece.steps - 2)
        if end is None and piece.turn is None and self._plan.needs_quadrature and piece.steps < 12:
            factor = min(factor, 3)  # Quadrature may be slow far beyond the life.
        if end is None and self._plan.has_series and piece.steps < 12:
            factor = fmpq(4, 3)  # And a series may not reach so far at all.
        if piece.start.sign is None and piece.end.sign is None:
            distance = self._first_guess() - low
            if distance <= 0 or (end is not None and distance >= end):
                distance = end / 2 if end else low or 1
        elif end is None or start == 0:
            if piece.steps > _MOST_STEPS:
                return None
            distance = start * factor if end is None else end / factor
        elif log2(end) - log2(end - start) > self._effort.narrowest_bits:
            return None
        else:
            octaves = log2(end / start)
            distance = start * 2 ** (octaves // 2) if octaves > 2 else (start + end) / 2
        return low + distance

    def _first_guess(self) -> fmpq:
        """As many medians as the last peak lay at, if that was not far out."""
        peak, median = self._plan.last_peak or (None, 1)
        ratio = float(arb(peak.high / median)) if peak else 1
        return self._median * (fmpq(round(ratio * 1001), 1024) if 0.01 < ratio < 100 else 1)

    def _is_beaten(self, interval: Interval) -> bool:
        excess = self._plan.excess
        known = [at for at in self._points if arb(at[excess]).is_finite()]
        best = max(known, key=lambda at: arb(at[excess]).lower(), default=None)
        self._points = [] if best is None else [best]
        if self._plan.is_bounded and (best is None or not best[excess] > 0):
            return interval.is_below(None) or (best is not None and interval.is_below(best))
        return best is not None and interval.is_below(best)

    def _give_up(self, piece: _Piece, is_harmless: bool) -> None:
        """An end whose slope is not known is kept as a candidate."""
        assert piece.start.at is not None
        self._is_complete = False
        self._settled.append((piece, piece.start.sign, piece.end.sign))
        if is_harmless:
            return
        if piece.end.at is None and piece.start.sign:
            self._doubts.append(SearchEnded(self._t, piece.start.at.t))
        elif piece.start.sign and piece.end.sign:
            self._doubts.append(RootsTooClose(self._t, piece.start.at.t))
        else:
            self._doubts.append(SlopeUnknown(self._t, (piece.end.at or self._probe).t))

    def _stretch(self) -> Stretch:
        settled = sorted(self._settled, key=lambda entry: entry[0].start.at.t)  # type: ignore[union-attr]
        roots = [
            self._root(piece, before)
            for piece, before, after in settled
            if before and after and before != after
        ]
        first, last = settled[0][1], settled[-1][2]
        if not (self._doubts or self._plan.is_bounded):  # A point inside beats an unknown end.
            first, last = 1 if first is None else first, -1 if last is None else last
        return Stretch(
            self._low, self._high, -1 if first is None else first, 1 if last is None else last,
            roots, self._doubts[:2], self._is_complete,
        )  # fmt: skip

    def _root(self, piece: _Piece, sign_before: int) -> Root:
        """The root in a piece. If that has no end, it is known to be there, and is sought."""
        plan, start, end = self._plan, piece.start, piece.end
        while end.at is None:
            piece = piece._replace(start=start, steps=piece.steps + 1)
            point = (middle := self._middle(piece)) and self._sample(middle)
            if not point:
                raise Unresolved("the slope changes sign at an age too great to find")
            start, end = (point, end) if point.sign == sign_before else (start, point)
        assert start.at is not None
        extra = self._bits - _FIRST_BITS

        def slope(t: fmpq, bits: int) -> arb:
            tick("steps toward a root")
            ctx.prec = precision_for(bits + extra - GUARD_BITS)  # The root has bits to spare.
            return arb(At(self._inputs, t, self._probe, bits + extra)[plan.scaled_slope])

        known = [
            (point.at.t, point.slope)
            for point in (start, end)
            if point.at is not None and point.sign
        ]
        root = Root(
            slope, start.at.t, end.at.t, sign_before, most_spare_bits=SPARE_BITS, samples=known
        )
        if sign_before > 0:
            plan.last_peak = root, self._median
        return root
