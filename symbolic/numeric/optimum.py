"""The global optimum of a scenario: the best of every peak, corner and end of every edge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import sympy as sp
from flint import fmpq

from symbolic.errors import InputError
from symbolic.model.edges import INTERIOR, Edge, edges_of, excess_over_never, is_best_on_an_edge
from symbolic.model.model import Policy
from symbolic.model.scenario import Scenario
from symbolic.numeric.evaluator import Evaluator, Stretch
from symbolic.numeric.interior import Peak, interior_peaks
from symbolic.numeric.precision import rising, sign_of, simplest_in, working
from symbolic.numeric.reals import Real
from symbolic.numeric.roots import Root


@dataclass(eq=False)
class Candidate:
    """A choice of decisions. `value` gives any formula of the model there, and `decisions` the
    choice itself, with None for infinity. `excess` is what it gains over never acting."""

    policy: Policy
    decisions: list[Real | None]
    value: Callable[[sp.Expr], Real]
    find_excess: Callable[[], Real]
    edge: Edge | None = None
    at: fmpq | Root | None = None

    @cached_property
    def excess(self) -> Real:
        return self.find_excess()

    @property
    def is_never(self) -> bool:
        return self.decisions[0] is None

    def __str__(self) -> str:
        times = ("inf" if at is None else f"{at.rounded(6):g}" for at in self.decisions)
        return f"({', '.join(times)})"


@dataclass
class Optimum:
    """`turns` has each policy's stationary points, with True for a peak. `doubts` are the reasons
    why the result is not proved, and `ties` the other choices proved just as good."""

    best: Candidate
    never: Candidate
    best_of: dict[str, Candidate] = field(default_factory=dict)
    turns: list[tuple[Candidate, bool]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    ties: list[str] = field(default_factory=list)


def find_optimum(scenario: Scenario, evaluator: Evaluator) -> Optimum:
    require_positive_outlay(scenario, evaluator)
    model = scenario.cycle
    edges = edges_of(model)
    never = _on_edge(edges[0], evaluator, None)
    optimum = Optimum(never, never)
    for edge in edges:
        stretches = evaluator.slopes(edge.gain, edge.outlay, edge.variable)
        on_roots = {root: _on_edge(edge, evaluator, root) for s in stretches for root in s.roots}
        optimum.turns += [(on_roots[root], root.sign_before > 0) for root in on_roots]
        optimum.doubts += [doubt for stretch in stretches for doubt in stretch.doubts]
        candidates = [
            on_roots[at] if isinstance(at, Root) else _on_edge(edge, evaluator, at)
            for at in _summits(stretches)
        ]
        best = optimum.best_of[edge.policy.name] = _best(candidates, optimum)
        optimum.ties += [
            f"to {edge.policy.description}, every {edge.variable} from "
            f"{Real.exactly(flat.low).rounded(6).normalize():f} "
            + (f"to {Real.exactly(flat.high).rounded(6).normalize():f}" if flat.high else "on")
            + " is equally good"
            for flat in stretches
            if flat.first == 0 and _is_level_with(best, _on_edge(edge, evaluator, flat.high))
        ]
    finalists = list(optimum.best_of.values())
    if not is_best_on_an_edge(model):
        optimum.doubts.append(
            "the optimum may lie between the policies, where the search is no proof"
        )
        inside = _interior(scenario, evaluator)
        optimum.turns += [(peak, True) for peak in inside]
        finalists += inside
    optimum.best = _best(finalists, optimum)
    return optimum


def require_positive_outlay(scenario: Scenario, evaluator: Evaluator) -> None:
    """A ratio has poles, and no meaningful optimum, unless its denominator stays positive."""
    criterion = scenario.cycle.criterion
    for edge in edges_of(scenario.cycle):
        for at in _summits(evaluator.slopes(-edge.outlay, sp.S.One, edge.variable)):
            lowest = _on_edge(edge, evaluator, at)
            outlay = lowest.value(criterion.outlay)
            if (sign := outlay.sign()) != 1:
                symbols = ", ".join(symbol.name for symbol in scenario.model.decisions.values())
                raise InputError(
                    f"the {criterion.outlay_name} per cycle must be positive, but it is "
                    f"{outlay.rounded(7).normalize() if sign else 0:f} at ({symbols}) = {lowest}; "
                    "raise a cost, or lower a credit such as the salvage value"
                )


def _summits(stretches: Sequence[Stretch]) -> list[fmpq | Root | None]:
    """Where the function may be greatest. Infinity comes first, so that it wins a tie."""
    summits: list[fmpq | Root | None] = [None] if stretches[-1].last >= 0 else []
    if stretches[0].first <= 0:
        summits.append(stretches[0].low)
    summits += [root for stretch in stretches for root in stretch.roots if root.sign_before > 0]
    # The function may jump at a knot, so only one with a fall before and a rise after is
    # passed over.
    return summits + [b.low for a, b in pairwise(stretches) if a.last >= 0 or b.first <= 0]


def _on_edge(edge: Edge, evaluator: Evaluator, at: fmpq | Root | None) -> Candidate:
    if at is None:
        position = None
    elif isinstance(at, Root):
        position = Real(at.ball, at.equals, evaluator.proved)
    else:
        position = Real.exactly(at)
    places = {edge.variable: position, sp.oo: None, sp.S.Zero: Real.exactly(fmpq(0))}
    decisions = [places[place] for place in edge.decisions.values()]
    point = {} if at is None else {edge.variable: at}

    def value(formula: sp.Expr) -> Real:
        return evaluator.value(edge.restrict(formula, at is None), point)

    def excess() -> Real:
        if decisions[0] is None:
            return Real.exactly(fmpq(0))
        if at is None:
            return evaluator.value(edge.model.reducer.at(edge.excess, {edge.variable: sp.oo}), {})
        return evaluator.value(edge.excess, point)

    return Candidate(edge.policy, decisions, value, excess, edge, at)


def _interior(scenario: Scenario, evaluator: Evaluator) -> list[Candidate]:
    model = scenario.cycle
    symbols = list(model.decisions.values())
    criterion = model.criterion
    excess = excess_over_never(model, model.reduce(criterion.gain), model.reduce(criterion.outlay))

    def candidate(peak: Peak) -> Candidate:
        def value(formula: sp.Expr) -> Real:
            return peak.value(evaluator, model.reduce(formula), symbols)

        if value(criterion.outlay).sign() != 1:
            raise InputError(
                f"the {criterion.outlay_name} per cycle must be positive; raise a cost"
            )
        decisions: list[Real | None] = [value(symbol) for symbol in symbols]
        return Candidate(INTERIOR, decisions, value, lambda: peak.value(evaluator, excess, symbols))

    life = next(iter(scenario.distributions.values()))
    return [candidate(peak) for peak in interior_peaks(evaluator, excess, symbols, life)]


def _best(candidates: Sequence[Candidate], optimum: Optimum) -> Candidate:
    """The best candidate; how it stands to its equals is added to the optimum's notes."""
    best, *rivals = sorted(candidates, key=lambda candidate: not candidate.is_never)
    level: list[tuple[Candidate, int | None]] = []
    for rival in rivals:
        order = _compare(rival, best)
        if order == 1:
            best, level = rival, []
        elif order != -1 and str(rival) != str(best):
            level.append((rival, order))
    for rival, order in level:
        if order == 0:
            optimum.ties.append(f"the choices {best} and {rival} tie exactly")
        else:
            optimum.doubts.append(f"the choices {best} and {rival} tie, or are too close to rank")
    return best


def _is_level_with(first: Candidate, second: Candidate) -> bool:
    return _compare(first, second) in (0, None)


def _compare(first: Candidate, second: Candidate) -> int | None:
    """1 if the first is better, -1 if the second is, 0 for a proved tie, and None if unknown."""
    a, b = first.excess, second.excess
    for bits in rising(64, 2048) if a.proved and b.proved else rising(32, 144):
        with working(bits):
            if sign := sign_of(a.ball(bits) - b.ball(bits)):
                return sign
            guess = simplest_in(a.ball(bits))
        if guess is not None and a.equals(guess) and b.equals(guess):
            return 0
    return None
