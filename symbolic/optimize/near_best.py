"""The range of times around an optimum in which the criterion stays within 1% of its best.

Between two knots or stationary points the criterion is monotone. So the range is found by trying
each of those in turn, outward from the optimum, and then by bisection.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import chain
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from symbolic.model.edges import edges_of
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import is_general
from symbolic.numeric.evaluator import Beside, Evaluator
from symbolic.numeric.reals import INFINITY, Unresolved
from symbolic.numeric.roots import Root
from symbolic.numeric.scenario_values import value_at
from symbolic.optimize.candidates import on_edge
from symbolic.optimize.on_edges import Optimum
from symbolic.precision import log2, sign_of, working

TOLERANCE = fmpq(1, 100)
_DIGITS, _MOST_DIGITS = 3, 7
_HAIR = fmpq(1, 10**14)
_MOST_STEPS = 200


class Surroundings(NamedTuple):
    """Roughly where an optimum lies on the edge of that number, with None for infinity, and where
    the criterion turns along it."""

    edge: int
    at: fmpq | None
    turns: Sequence[fmpq]


def surroundings_of(optimum: Optimum) -> Surroundings | None:
    """None if the optimum lies between the policies, or the decision is not free to move."""
    best = optimum.best
    if best.edge is None or best.edge not in (edges := edges_of(best.edge.model)):
        return None
    if best.edge.variable.is_integer or best.edge.model.constraint is not None:
        return None

    def roughly(at: fmpq | Root | Beside) -> fmpq:
        if isinstance(at, Beside):
            return at.knot * (1 + at.side * _HAIR) or _HAIR
        return (at.low + at.high) / 2 if isinstance(at, Root) else at

    turns = [c.at for c, _ in optimum.stationary_points if c.edge is best.edge and c.at is not None]
    at = None if best.at is None else roughly(best.at)
    return Surroundings(edges.index(best.edge), at, [*map(roughly, turns)])


def near_best(
    scenario: Scenario, evaluator: Evaluator, around: Surroundings
) -> tuple[Decimal, Decimal] | None:
    """The ends of the range, rounded inward. None if the best value is zero, or is not known."""
    edge, criterion = edges_of(scenario.cycle)[around.edge], scenario.cycle.criterion.value
    knots = evaluator.knots((edge.gain, edge.outlay), edge.variable)
    sides = (-1, 0, 1) if scenario.may_jump else (0,)
    marks = sorted([*around.turns, *(k * (1 + side * _HAIR) for k in knots for side in sides)])

    def value(t: fmpq | None, bits: int) -> arb:
        if t is None and is_general(edge.model):
            return value_at(scenario, evaluator, criterion, [sp.oo]).ball(bits)
        return on_edge(edge, evaluator, t).value(criterion).ball(bits)

    def is_near(t: fmpq | None) -> bool:
        with suppress(Unresolved), working(64):
            for bits in (24, 80):
                if sign := sign_of(abs(best) * TOLERANCE - abs(value(t, bits) - best)):
                    return sign > 0
        return False

    try:
        best = value(around.at, 40)
    except Unresolved:
        return None
    if not best.is_finite() or best.contains(0):
        return None
    if (at := around.at) is None:
        old_age = next(iter(scenario.laws.values())).enclosures().rough_quantile(1)
        if (at := next(filter(is_near, _growing(max([old_age, *marks]))), None)) is None:
            return None
    earlier, later = marks[: bisect_left(marks, at)], marks[bisect_right(marks, at) :]
    low = _end(is_near, at, chain(reversed(earlier), [fmpq(0)]))
    is_open = around.at is None or (is_near(None) and all(map(is_near, later)))
    high = None if is_open else _end(is_near, at, chain(later, _growing(max([at, *later]))))
    return _rounded_inward(low, at, high, is_near)


def _growing(start: fmpq) -> Iterator[fmpq]:
    return ((start or fmpq(1)) * 2**2**step for step in range(10))


def _end(is_near: Callable[[fmpq], bool], inside: fmpq, marks: Iterator[fmpq]) -> fmpq:
    """The last time that is near the best, or a little short of it."""
    start = inside
    for outside in marks:
        if not is_near(outside):
            break
        inside = outside
    for _ in range(_MOST_STEPS):
        low, high = sorted((inside, outside))
        if high - low <= max(min(high / 4000, abs(inside - start) / 16), high * 2 * _HAIR):
            break
        octaves = log2(high / low) if low else 8
        middle = high / 2 ** (octaves // 2) if octaves > 3 else (low + high) / 2
        inside, outside = (middle, outside) if is_near(middle) else (inside, middle)
    return inside


def _rounded_inward(
    low: fmpq, best: fmpq, high: fmpq | None, is_near: Callable[[fmpq], bool]
) -> tuple[Decimal, Decimal]:
    """To three digits, or as many more as it takes to hold the best. Bisection may have stopped
    just short of a round number, so that is tried too."""

    def rounded(t: fmpq, digits: int, inward: str, outward: str) -> Decimal:
        within, beyond = (
            Context(digits, way).divide(int(t.p), int(t.q)) for way in (inward, outward)
        )
        other = fmpq(*beyond.as_integer_ratio())
        return beyond if abs(other - t) < t / 4000 and is_near(other) else within

    for digits in range(_DIGITS, 20):
        first = rounded(low, digits, ROUND_CEILING, ROUND_FLOOR)
        last = INFINITY if high is None else rounded(high, digits, ROUND_FLOOR, ROUND_CEILING)
        holds_it = fmpq(*first.as_integer_ratio()) <= best and (
            high is None or best <= fmpq(*last.as_integer_ratio())
        )
        if holds_it or (first < last and digits >= _MOST_DIGITS):
            break
    return first, last
