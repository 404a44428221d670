"""How an optimum moves with each cost and each rate."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import sympy as sp
from flint import fmpq

from symbolic.calculus.atoms import Discounted, LawFunction
from symbolic.calculus.settling import without_spikes
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.model.edges import growth_of
from symbolic.model.scenario import Scenario
from symbolic.numeric.reals import Real, Unresolved
from symbolic.numeric.roots import Root
from symbolic.numeric.scenario_values import evaluator_for
from symbolic.optimize.candidates import Candidate

_Variation = tuple[str, Callable[[sp.Expr], sp.Expr], dict[RandomTime, Distribution]]


def sensitivities(scenario: Scenario, best: Candidate) -> Iterator[tuple[str, Real | None, Real]]:
    """Each parameter's name, with the derivatives of the best decision and of the criterion.

    The first follows from the implicit function theorem, the second from the envelope theorem.
    """
    if (edge := best.edge) is None:
        return
    criterion, t = scenario.cycle.criterion, edge.variable
    growth = growth_of(edge.model) if best.at is None else None
    gain, outlay = growth or (
        edge.restrict(f, best.at is None) for f in (criterion.gain, criterion.outlay)
    )
    point = {} if best.at is None else {t: best.at}
    for name, vary, laws in _variations(scenario, sp.Tuple(gain, outlay)):
        evaluator = evaluator_for({**scenario.distributions, **laws}, scenario.values)
        more_gain, more_outlay = vary(gain), vary(outlay)
        if sp.Tuple(more_gain, more_outlay).has(sp.DiracDelta):
            continue  # The cost is a threshold, at which the criterion jumps.
        change = more_gain * outlay - gain * more_outlay
        change = -change / gain**2 if criterion.inverted else change / outlay**2
        shift = None if best.at is None else Real.exactly(fmpq(0))
        if isinstance(best.at, Root):
            pull = more_gain.diff(t) * outlay + gain.diff(t) * more_outlay
            pull -= more_gain * outlay.diff(t) + gain * more_outlay.diff(t)
            bend = gain.diff(t, 2) * outlay - gain * outlay.diff(t, 2)
            shift = None
            with suppress(Unresolved):
                smooth = without_spikes(-pull / bend)
                shift = evaluator.value(smooth, point)
        yield name, shift, evaluator.value(change, point)


def _variations(scenario: Scenario, formulas: sp.Tuple) -> Iterator[_Variation]:
    for name, cost in scenario.model.costs.items():
        if any(law.has(cost) for law in formulas.atoms(Discounted)):
            continue  # The normal form has no derivative in a rate of discount.
        yield name, lambda f, cost=cost: f.diff(cost), {}  # type: ignore[misc]
    shorter, longer = RandomTime("shorter"), RandomTime("longer")
    for name, time in scenario.model.times.items():
        if not all(_is_linear_in(formula, time) for formula in formulas):
            continue
        for label, factor, law, extended in scenario.laws[name].rate_derivatives():

            def vary(f: sp.Expr, time: RandomTime = time, factor: sp.Expr = factor) -> sp.Expr:
                return factor * (f.xreplace({time: shorter}) - f.xreplace({time: longer}))

            yield f"{name}.{label}", vary, {shorter: law, longer: extended}


def _is_linear_in(formula: sp.Expr, time: RandomTime) -> bool:
    scale = sp.Dummy()
    scaled = {a: scale ** a.count(time) * a for a in formula.atoms(LawFunction)}
    return bool(formula.xreplace(scaled).diff(scale, 2) == 0)
