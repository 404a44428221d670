"""The choices that may be best along an edge, and how two of them compare.

The function to maximise is always gain / outlay. A place `at` on an edge is a fraction, a root, a
one-sided limit, or None for infinity.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import sympy as sp
from flint import arb, fmpq

from symbolic.model.edges import INTERIOR, Edge, growth_of
from symbolic.model.model import Policy
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.caveats import Doubt, OnlyALimit, RoughDecisions
from symbolic.numeric.evaluator import Beside, Evaluator, Place, Stretch
from symbolic.numeric.reals import INFINITY, Real, Rigour, Unresolved
from symbolic.numeric.roots import Root
from symbolic.precision import rising, sign_of, simplest_in, working

_ROUGH_BITS = 20


@dataclass(eq=False)
class Candidate:
    """A choice of decisions that may be the best.

    `decisions` is the choice itself, with None for infinity, and `value` gives any formula of the
    model there. `excess` is its gain / outlay minus that of never acting. If it was found on an
    `edge`, it lies `at` that place. A `caveat` says why it cannot be certified as the best.
    """

    policy: Policy
    decisions: list[Real | None]
    value: Callable[[sp.Expr], Real]
    find_excess: Callable[[], Real]
    edge: Edge | None = None
    at: Place | None = None
    caveat: Doubt | None = None

    @cached_property
    def excess(self) -> Real:
        return self.find_excess()

    @cached_property
    def rough_ratio(self) -> arb:
        """gain / outlay, which is cheaper than the excess, but has fewer digits that tell."""
        assert self.edge is not None
        return self.value(self.edge.model.criterion.ratio).ball(_ROUGH_BITS)

    @property
    def is_never(self) -> bool:
        return self.decisions[0] is None

    def is_at(self, other: "Candidate") -> bool:
        """Whether both are one choice, as where two edges meet or two searches agree."""
        return (self.policy is INTERIOR or self.at == other.at) and self.roughly == other.roughly

    @property
    def roughly(self) -> RoughDecisions:
        """The decisions to six digits."""
        return tuple(INFINITY if at is None else at.rounded(6) for at in self.decisions)


def local_maxima(stretches: Sequence[Stretch], may_jump: bool) -> list[Place | None]:
    """List the places at which a function with these slopes may be greatest.

    If it `may_jump`, zero and every knot are included. Infinity comes first, so that it wins a tie.
    """
    found: list[Place | None] = [None] if stretches[-1].last >= 0 else []
    if may_jump or stretches[0].first <= 0:
        found.append(stretches[0].low)
    found += [root for stretch in stretches for root in stretch.roots if root.sign_before > 0]
    corners = (b.low for a, b in pairwise(stretches) if may_jump or a.last >= 0 or b.first <= 0)
    return [*found, *corners]


def near_knots(stretches: Sequence[Stretch]) -> Iterator[tuple[Place, fmpq]]:
    """Yield (place, knot) for each place beside a knot that a jump may make the best.

    It is a one-sided limit toward which the function rises, or the middle of a constant stretch.
    """
    for stretch in stretches:
        if stretch.first < 0:
            yield Beside(stretch.low, 1), stretch.low
        if stretch.high and stretch.last > 0:
            yield Beside(stretch.high, -1), stretch.high
        if stretch.high and stretch.first == 0:
            yield stretch.middle, stretch.high


def on_edge(edge: Edge, evaluator: Evaluator, at: Place | None) -> Candidate:
    """Build the candidate at a place on an edge."""
    if at is None:
        position = None
    elif isinstance(at, Root):
        position = Real(at.ball, Rigour.PROVED, at.equals)
    else:
        position = Real.exactly(at.knot if isinstance(at, Beside) else at)
    point = {} if at is None else {edge.variable: at}

    def decision(place: sp.Expr) -> Real | None:
        if place is sp.oo:
            return None
        if place.is_Rational:
            return Real.exactly(rational(place))
        return position if place == edge.variable else evaluator.value(place, point)

    decisions = [decision(place) for place in edge.decisions.values()]

    def value(formula: sp.Expr) -> Real:
        if at is None and (growth := growth_of(edge.model)):
            gain, outlay = edge.model.criterion.gain, edge.model.criterion.outlay
            if formula in (gain / outlay, outlay / gain):
                top, bottom = growth if formula == gain / outlay else growth[::-1]
                if bottom == 0:
                    raise Unresolved("it divides by zero")
                return evaluator.value(top / bottom, {})
        return evaluator.value(edge.restrict(formula, at is None), point)

    def excess() -> Real:
        is_the_baseline = decisions[0] is None and not edge.model.conditions
        if is_the_baseline or (at is None and growth_of(edge.model)):
            return Real.exactly(fmpq(0))
        if at is None:
            return evaluator.value(edge.model.reducer.at(edge.excess, {edge.variable: sp.oo}), {})
        return evaluator.value(edge.excess, point)

    found = Candidate(edge.policy, decisions, value, excess, edge, at)
    if isinstance(at, Beside):
        found.caveat = OnlyALimit(edge.policy, edge.variable, found.roughly, at.side)
    return found


def compare(first: Candidate, second: Candidate) -> int | None:
    """Return 1 if the first is better, -1 if the second is, 0 for a proved tie, else None."""
    with suppress(Unresolved), working(32):
        if first.edge and second.edge and (sign := sign_of(first.rough_ratio - second.rough_ratio)):
            return sign
    a, b = first.excess, second.excess
    for bits in rising(24, min(2088, a.spare_bits // 5, b.spare_bits // 5)):
        with working(bits):
            if sign := sign_of(a.ball(bits) - b.ball(bits)):
                return sign
            guess = simplest_in(a.ball(bits))
        if guess is not None and a.equals(guess) and b.equals(guess):
            return 0
    return None
