"""Candidates between two policies: smooth interior maxima, and maxima on corner lines.

The search is by sampling, so it proves nothing.
"""

from dataclasses import replace

import sympy as sp
from flint import arb

from symbolic.errors import InputError
from symbolic.model.edges import INTERIOR, excess_over_never
from symbolic.model.scenario import Scenario
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.caveats import BesideAJump
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Real
from symbolic.numeric.roots import Root
from symbolic.optimize.candidates import Candidate, local_maxima, on_edge
from symbolic.optimize.corner_lines import corner_lines
from symbolic.optimize.interior_maxima import InteriorMaximum, interior_maxima
from symbolic.precision import working


def smooth_candidates(scenario: Scenario, evaluator: Evaluator) -> list[Candidate]:
    """List the smooth local maxima found strictly inside 0 < first < second.

    Raises InputError if the outlay is not positive at one of them.
    """
    model = scenario.cycle
    symbols = list(model.decisions.values())
    criterion = model.criterion
    excess = excess_over_never(model, model.reduce(criterion.gain), model.reduce(criterion.outlay))

    def candidate(maximum: InteriorMaximum) -> Candidate:
        def value(formula: sp.Expr) -> Real:
            return maximum.value(evaluator, model.reduce(formula), symbols)

        if value(criterion.outlay).sign() != 1:
            raise InputError(
                f"the {criterion.outlay_name} per cycle must be positive; raise a cost"
            )
        decisions: list[Real | None] = [value(symbol) for symbol in symbols]
        return Candidate(
            INTERIOR, decisions, value, lambda: maximum.value(evaluator, excess, symbols)
        )

    life = next(iter(scenario.distributions.values()))
    return [candidate(maximum) for maximum in interior_maxima(evaluator, excess, symbols, life)]


def corner_candidates(scenario: Scenario, evaluator: Evaluator) -> list[Candidate]:
    """List the local maxima along the lines on which the criterion has a corner or a jump."""
    found: list[Candidate] = []
    for line in corner_lines(scenario):
        edge = line.edge
        stretches = evaluator.slopes(edge.gain, edge.outlay, edge.variable)
        for at in filter(None, local_maxima(stretches, may_jump=False)):
            end = at.ball(64) if isinstance(at, Root) else arb(at)
            if line.length is not sp.oo and not end < rational(line.length):
                continue
            maximum = replace(on_edge(edge, evaluator, at), edge=None)
            if line.is_beside:
                maximum.caveat = BesideAJump(maximum.roughly)
            if not any(
                maximum.is_at(other) and not _is_far_better(maximum, other) for other in found
            ):
                found.append(maximum)
    return found


def _is_far_better(first: Candidate, second: Candidate) -> bool:
    """Whether the first is better by more than a tiny step could bring without a jump."""
    with working(64):
        a, b = first.excess.ball(64), second.excess.ball(64)
        return bool(a - b > abs(b) * 1e-15)
