"""The choices that may be best between two policies: on a smooth hill, or on a ridge."""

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
from symbolic.optimize.corner_lines import ridges_of
from symbolic.optimize.interior_maxima import Peak, interior_peaks
from symbolic.precision import working


def on_hills(scenario: Scenario, evaluator: Evaluator) -> list[Candidate]:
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


def on_ridges(scenario: Scenario, evaluator: Evaluator) -> list[Candidate]:
    found: list[Candidate] = []
    for ridge in ridges_of(scenario):
        edge = ridge.edge
        stretches = evaluator.slopes(edge.gain, edge.outlay, edge.variable)
        for at in filter(None, local_maxima(stretches, may_jump=False)):
            end = at.ball(64) if isinstance(at, Root) else arb(at)
            if ridge.length is not sp.oo and not end < rational(ridge.length):
                continue
            peak = replace(on_edge(edge, evaluator, at), edge=None)
            if ridge.is_beside:
                peak.caveat = BesideAJump(peak.roughly)
            if not any(peak.is_at(other) and not _is_far_better(peak, other) for other in found):
                found.append(peak)
    return found


def _is_far_better(first: Candidate, second: Candidate) -> bool:
    """By more than a step of a hair's breadth can bring without a jump."""
    with working(64):
        a, b = first.excess.ball(64), second.excess.ball(64)
        return bool(a - b > abs(b) * 1e-15)
