"""A scenario's evaluator, and the value of any formula of its model at chosen decisions."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symbolic.calculus.atoms import NotReducible, RandomTime
from symbolic.distributions import Distribution
from symbolic.model.scenario import Scenario
from symbolic.numeric.ball_evaluator import BallEvaluator
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.exact_evaluator import ExactEvaluator
from symbolic.numeric.exact_law import is_exact
from symbolic.numeric.folding import rational
from symbolic.numeric.reals import Real, Unresolved


def evaluator_for(
    laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, sp.Expr]
) -> Evaluator:
    """The exact evaluator wherever the laws allow it."""
    numbers = {symbol: rational(value) for symbol, value in values.items()}
    return (ExactEvaluator if all(map(is_exact, laws.values())) else BallEvaluator)(laws, numbers)


def value_at(
    scenario: Scenario, evaluator: Evaluator, formula: sp.Expr, decisions: Sequence[sp.Expr]
) -> Real:
    """Decisions are exact numbers or infinite."""
    try:
        reduced = scenario.reduced_at(formula, decisions)
    except NotReducible as reason:
        raise Unresolved(str(reason)) from None
    return evaluator.value(reduced, {})
