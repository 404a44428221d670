"""A scenario's evaluator, and the value of any formula of its model at chosen decisions."""

from collections.abc import Mapping, Sequence

import sympy as sp

from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.model.scenario import Scenario
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.certified.evaluator import CertifyingEvaluator
from symbolic.numeric.estimated.evaluator import EstimatingEvaluator
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Real, Unresolved


def evaluator_for(
    laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, sp.Expr]
) -> Evaluator:
    """Return the certifying evaluator if every law has pieces, else the estimating one."""
    numbers = {symbol: rational(value) for symbol, value in values.items()}
    is_exact = all(law.pieces for law in laws.values())
    return (CertifyingEvaluator if is_exact else EstimatingEvaluator)(laws, numbers)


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
