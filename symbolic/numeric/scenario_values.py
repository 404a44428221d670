"""A scenario's evaluator, and the value of any formula of its model at chosen decisions."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import is_general
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.enclosed.evaluator import EnclosingEvaluator
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.exact.evaluator import ExactEvaluator
from symbolic.numeric.reals import Real, Unresolved

MAX_QUADRATURE_DIGITS = 200
_MANY_STAGES = 150


def evaluator_for(
    laws: Mapping[RandomTime, Distribution],
    values: Mapping[sp.Symbol, sp.Expr],
    prefers_speed: bool = False,
) -> Evaluator:
    """Return the exact evaluator if every law has pieces or all values are fractions, else the
    enclosing one.

    That is also the faster one for a mixture of long runs of stages.
    """
    numbers = {symbol: rational(value) for symbol, value in values.items()}
    pieces = [law.pieces for law in laws.values()]
    is_exact = all(pieces) and not (prefers_speed and any(map(_has_many_stages, pieces)))
    is_exact |= DISCOUNT_RATE not in values and all(law.is_discrete for law in laws.values())
    return (ExactEvaluator if is_exact else EnclosingEvaluator)(laws, numbers)


def evaluator_of(scenario: Scenario, prefers_speed: bool = False) -> Evaluator:
    """Return the evaluator for a scenario. The exact one cannot take a general criterion."""
    if not is_general(scenario.cycle):
        return evaluator_for(scenario.distributions, scenario.values, prefers_speed)
    numbers = {symbol: rational(value) for symbol, value in scenario.values.items()}
    return EnclosingEvaluator(scenario.distributions, numbers)


def _has_many_stages(pieces: Pieces | None) -> bool:
    if not pieces or not pieces[1:] or any(weight < 0 for weight, _ in pieces):
        return False
    return bool(sum(p.count for _, p in pieces if isinstance(p, Stages)) > _MANY_STAGES)


def value_at(
    scenario: Scenario, evaluator: Evaluator, formula: sp.Expr, decisions: Sequence[sp.Expr]
) -> Real:
    """Return the value of a formula of the model at decisions that are rational or infinite.

    Raises Unresolved if the formula has no limit there.
    """
    try:
        reduced = scenario.reduced_at(formula, decisions)
    except NotReducible as reason:
        raise Unresolved(str(reason)) from None
    return evaluator.value(reduced, {})
