"""The whole numbers at which gain / outlay may be greatest, with proof that no other does better.

A range of numbers is dropped once the ratio is shown to be best at one of its ends, or to stay
below a value that it has elsewhere.
"""

from collections import deque
from functools import cache
from typing import NamedTuple

from flint import arb, fmpq

from symbolic.numeric.enclosed.nodes import At, Inputs, precision_for
from symbolic.numeric.enclosed.plans import Plan
from symbolic.numeric.enclosed.pruning import AcrossKnots
from symbolic.numeric.enclosed.slope_tests import Interval
from symbolic.precision import working
from symbolic.progress import tick

_BITS, _MOST_RANGES, _GREATEST = 48, 600, 10**15


class WholeNumbers(NamedTuple):
    """The `finalists` in order, whether infinity is one too, and where any proof is lacking."""

    finalists: list[int]
    may_be_never: bool
    open_from: int | None


def search_whole_numbers(
    plan: Plan, inputs: Inputs, least: int, knots: list[fmpq] | None
) -> WholeNumbers:
    """Derivatives are used only between `knots`, and nowhere if that is None."""
    values: dict[int, arb] = {}

    @cache
    def at(n: int) -> At:
        return At(inputs, fmpq(n), None, _BITS)

    def value(n: int) -> arb:
        return values.setdefault(n, arb(at(n)[plan.excess]))

    def smooth(low: int, high: int | None) -> Interval | None:
        if knots is None or any(low <= k and (high is None or k <= high) for k in knots):
            return None
        return Interval(plan, at(low), None if high is None else at(high))

    def best_so_far() -> arb:
        return max((v.lower() for v in values.values() if v.is_finite()), default=arb.neg_inf())

    def is_best_at_an_end(low: int, high: int | None) -> bool:
        if (interval := smooth(low, high)) is None:
            return False
        if (turn := interval.turn()) in (0, -1) or interval.sign() is not None:
            return True
        return turn == 1 and high is not None and bool(value(high - 1) < value(high))

    def is_past_the_peak(low: int, high: int | None) -> bool:
        if (interval := smooth(low, high)) is None:
            return False
        return bool(value(low + 1) < value(low)) and interval.turn() in (0, 1)

    pending, may_be_never = deque[tuple[int, int | None]]([(least, None)]), False
    with working(precision_for(2 * _BITS)):
        value(least)
        for _ in range(_MOST_RANGES):
            if not pending or pending[0][0] > _GREATEST:
                break
            low, high = pending.popleft()
            tick("ranges of numbers tried")
            over = AcrossKnots(at(low), None if high is None else at(high))
            level = best_so_far()
            if high == low + 1 or over[plan.excess].high < level or is_past_the_peak(low, high):
                continue
            if is_best_at_an_end(low, high):
                may_be_never |= high is None
                continue
            middle = 2 * low + 1 if high is None else (low + high) // 2
            if not value(middle).is_finite():
                continue
            pending += [(low, middle), (middle, high)]
        level = best_so_far()
        finalists = sorted(n for n, v in values.items() if v.is_finite() and not v < level)
        unknown = [n for n, v in values.items() if n and not v.is_finite()]
    open_from = min([*unknown, *(low for low, _ in pending)], default=None)
    return WholeNumbers(finalists, may_be_never or open_from is not None, open_from)
