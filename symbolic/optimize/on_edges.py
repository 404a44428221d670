"""The best choice along each policy's edge, among its local maxima, corners and ends.

All of this is proof.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import sympy as sp

from symbolic.errors import InputError
from symbolic.model.edges import Edge, edges_of, growth_of
from symbolic.model.rewards import Expected
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import require_solvable
from symbolic.numeric import caveats
from symbolic.numeric.evaluator import Beside, Evaluator, Stretch
from symbolic.numeric.roots import Root
from symbolic.optimize.candidates import Candidate, compare, local_maxima, near_knots, on_edge


@dataclass
class Optimum:
    """The result of a search: the `best` choice, the best of each policy, and never acting.

    `stationary_points` pairs each with True for a local maximum of gain / outlay. `doubts` are the
    reasons why the result is not proved, and `ties` the other choices that are just as good.
    Some stationary points that are not the best may be missing unless the list `is_complete`.
    """

    best: Candidate
    never: Candidate
    best_of: dict[str, Candidate] = field(default_factory=dict)
    stationary_points: list[tuple[Candidate, bool]] = field(default_factory=list)
    doubts: list[caveats.Doubt] = field(default_factory=list)
    ties: list[caveats.Tie] = field(default_factory=list)
    is_complete: bool = True


def search_edges(scenario: Scenario, evaluator: Evaluator) -> Optimum:
    """Find each policy's best choice and stationary points.

    The overall `best` is left to the caller.
    """
    doubts = require_positive_outlay(scenario, evaluator, in_the_limit=True)
    model = scenario.cycle
    if (growth := growth_of(model)) and evaluator.value(growth.outlay, {}).sign() != 1:
        raise InputError(
            f"the {model.criterion.outlay_name} per cycle must grow with the decision as fast "
            "as the rest of the criterion does; raise the cost of waiting"
        )
    edges, may_jump = edges_of(model), scenario.may_jump
    never = on_edge(edges[0], evaluator, None)
    optimum = Optimum(never, never)
    optimum.doubts += doubts
    optimum.doubts += [
        caveats.ZeroCost(name)
        for name, symbol in model.costs.items()
        if symbol.is_positive and scenario.costs[name] == 0
    ]
    for edge in edges:
        stretches = evaluator.slopes(edge.gain, edge.outlay, edge.variable)
        on_roots = {root: on_edge(edge, evaluator, root) for s in stretches for root in s.roots}
        optimum.stationary_points += [(on_roots[root], root.sign_before > 0) for root in on_roots]
        optimum.doubts += [doubt for stretch in stretches for doubt in stretch.doubts]
        optimum.is_complete &= all(stretch.is_complete for stretch in stretches)
        candidates = [
            on_roots[at] if isinstance(at, Root) else on_edge(edge, evaluator, at)
            for at in local_maxima(stretches, may_jump)
        ]
        candidates += _beside_jumps(edge, evaluator, stretches) if may_jump else ()
        if edge.variable.is_positive:
            candidates = _without_zero(candidates, edge, evaluator, stretches[0])
        best = optimum.best_of[edge.policy.name] = best_among(candidates, optimum)
        optimum.ties += [
            caveats.FlatRange(edge.policy, edge.variable, flat.low, flat.high, may_jump)
            for flat in stretches
            if flat.first == 0 and _neither_is_better(best, on_edge(edge, evaluator, flat.middle))
        ]
    return optimum


def require_positive_outlay(
    scenario: Scenario, evaluator: Evaluator, in_the_limit: bool = False
) -> list[caveats.Doubt]:
    """Raise InputError if the outlay is not positive along every edge, and return any doubts.

    Otherwise the criterion has poles, and no meaningful optimum. The outlay may tend to zero at
    infinity, unless it must be positive `in_the_limit` too.
    """
    require_solvable(scenario.cycle)
    criterion, may_jump = scenario.cycle.criterion, scenario.may_jump
    doubts: list[caveats.Doubt] = []
    for edge in edges_of(scenario.cycle):
        if evaluator.stays_positive(edge.outlay, edge.variable):
            continue
        if _is_plainly_positive(criterion.outlay.xreplace(scenario.values)):
            break
        stretches = evaluator.slopes(-edge.outlay, sp.S.One, edge.variable)
        doubts += [doubt for stretch in stretches for doubt in stretch.doubts]
        limits = [near for near, _ in near_knots(stretches)] if may_jump else []
        for at in (*local_maxima(stretches, may_jump), *limits):
            lowest = on_edge(edge, evaluator, at)
            outlay = lowest.value(criterion.outlay)
            if (sign := outlay.sign()) != 1 and (in_the_limit or at is not None or sign != 0):
                symbols = ", ".join(symbol.name for symbol in scenario.model.decisions.values())
                mend = "raise a cost, or lower a credit such as the salvage value"
                raise InputError(
                    f"the {criterion.outlay_name} per cycle must be positive, but it is "
                    f"{_number_text(outlay.rounded(7)) if sign else 0} at ({symbols}) = "
                    f"{caveats.point_text(lowest.roughly)}; "
                    + (mend if sign else scenario.mend_for_zero_costs(mend))
                )
    return doubts


def _is_plainly_positive(formula: sp.Expr) -> bool:
    """Whether it is a positive number plus terms that are never negative as they are written."""
    means = (mean for mean in formula.atoms(Expected) if mean.args[0].is_nonnegative)
    constant, rest = formula.xreplace({m: sp.Dummy(nonnegative=True) for m in means}).as_coeff_Add()
    return bool(constant > 0 and rest.is_nonnegative)


def _without_zero(
    candidates: list[Candidate], edge: Edge, evaluator: Evaluator, start: Stretch
) -> list[Candidate]:
    """Take zero from the candidates of a decision that is declared positive.

    If the criterion improves toward zero, the limit there is added with a caveat. If it is constant
    from zero on, a point inside that stretch is added.
    """
    above_zero = Beside(start.low, 1)
    kept = [c for c in candidates if c.at is None or c.at not in (start.low, above_zero)]
    if start.first < 0:
        limit = on_edge(edge, evaluator, above_zero if edge.model.conditions else start.low)
        limit.caveat = caveats.ZeroExcluded(edge.variable)
        return [*kept, limit]
    is_flat = start.first == 0 and start.middle
    return [*kept, on_edge(edge, evaluator, start.middle)] if is_flat else kept


def _beside_jumps(
    edge: Edge, evaluator: Evaluator, stretches: Sequence[Stretch]
) -> list[Candidate]:
    """List the places beside knots that are strictly better than the knots themselves."""
    pairs = ([on_edge(edge, evaluator, at) for at in pair] for pair in near_knots(stretches))
    return [near for near, knot in pairs if compare(near, knot) == 1]


def best_among(candidates: Sequence[Candidate], optimum: Optimum) -> Candidate:
    """Return the best candidate, and add its ties and undecided comparisons to `optimum`."""
    best, *rivals = sorted(candidates, key=lambda candidate: not candidate.is_never)
    not_worse: list[tuple[Candidate, int | None]] = []
    for rival in rivals:
        order = compare(rival, best)
        if order == 1:
            best, not_worse = rival, []
        elif order != -1 and not rival.is_at(best):
            not_worse.append((rival, order))
    for rival, order in not_worse:
        if order == 0:
            optimum.ties.append(caveats.EqualChoices(best.roughly, rival.roughly))
        else:
            optimum.doubts.append(caveats.TooCloseToRank(best.roughly, rival.roughly))
    return best


def _neither_is_better(first: Candidate, second: Candidate) -> bool:
    """Whether neither candidate can be shown to be the better."""
    return compare(first, second) in (0, None)


def _number_text(number: Decimal) -> str:
    return f"{number.normalize():f}" if abs(number.adjusted()) < 15 else f"{number:g}"
