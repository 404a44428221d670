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
    """Yield each parameter's name, and the derivatives of the best decision and the criterion.

    At a root t of the slope q = gain' outlay - gain outlay', the implicit function theorem gives
    dt/dc = -(dq/dc) / (dq/dt). The derivative is zero at a corner or at zero, and None at infinity
    or where it cannot be found. By the envelope theorem, the criterion moves as its partial
    derivative in c. Nothing is yielded for an optimum that is on no edge.
    """
    if (edge := best.edge) is None:
        return
    criterion, t = scenario.cycle.criterion, edge.variable
    growth = growth_of(edge.model) if best.at is None else None
    gain, outlay = growth or (
        edge.restrict(f, best.at is None) for f in (criterion.gain, criterion.outlay)
    )
    point = {} if best.at is None else {t: best.at}
    for name, differentiate, laws in _variations(scenario, sp.Tuple(gain, outlay)):
        evaluator = evaluator_for({**scenario.distributions, **laws}, scenario.values)
        gain_change, outlay_change = differentiate(gain), differentiate(outlay)
        if sp.Tuple(gain_change, outlay_change).has(sp.DiracDelta):
            continue  # The cost is a threshold, at which the criterion jumps.
        change = gain_change * outlay - gain * outlay_change
        change = -change / gain**2 if criterion.inverted else change / outlay**2
        shift = None if best.at is None else Real.exactly(fmpq(0))
        if isinstance(best.at, Root):
            slope_in_parameter = gain_change.diff(t) * outlay + gain.diff(t) * outlay_change
            slope_in_parameter -= gain_change * outlay.diff(t) + gain * outlay_change.diff(t)
            slope_in_t = gain.diff(t, 2) * outlay - gain * outlay.diff(t, 2)
            shift = None
            with suppress(Unresolved):
                smooth = without_spikes(-slope_in_parameter / slope_in_t)
                shift = evaluator.value(smooth, point)
        yield name, shift, evaluator.value(change, point)


def _variations(scenario: Scenario, formulas: sp.Tuple) -> Iterator[_Variation]:
    """Yield each parameter's name, a function that differentiates in it, and the laws it needs.

    The derivative of an Erlang law in its rate is a multiple of the difference between that law and
    one with a further stage. The same holds for any formula that is linear in the law.
    """
    for name, cost in scenario.model.costs.items():
        if any(law.has(cost) for law in formulas.atoms(Discounted)):
            continue  # The normal form has no derivative in a rate of discount.
        yield name, lambda f, cost=cost: f.diff(cost), {}  # type: ignore[misc]
    shorter, longer = RandomTime("shorter"), RandomTime("longer")
    for name, time in scenario.model.times.items():
        if not all(_is_linear_in(formula, time) for formula in formulas):
            continue
        for label, factor, law, extended in scenario.laws[name].rate_derivatives():

            def differentiate(
                f: sp.Expr, time: RandomTime = time, factor: sp.Expr = factor
            ) -> sp.Expr:
                return factor * (f.xreplace({time: shorter}) - f.xreplace({time: longer}))

            yield f"{name}.{label}", differentiate, {shorter: law, longer: extended}


def _is_linear_in(formula: sp.Expr, time: RandomTime) -> bool:
    """Whether no term of a normal form holds the law of this time more than once."""
    scale = sp.Dummy()
    scaled = {a: scale ** a.count(time) * a for a in formula.atoms(LawFunction)}
    return bool(formula.xreplace(scaled).diff(scale, 2) == 0)
