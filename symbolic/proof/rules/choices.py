"""Cases, minima, maxima and absolute values, resolved by the signs of their conditions."""

from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.nodes import Cases
from symbolic.calculus.obstacles import NotReducible, SignUnknown
from symbolic.proof.rules.algebra import expanded
from symbolic.proof.rules.signs import Sign

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope


def chosen(scope: "Scope", choice: sp.Expr) -> sp.Expr:
    """The plain form of the branch that applies. Raises SignUnknown with a form that decides it."""
    if isinstance(choice, Cases):
        return scope(choice.args[0])
    if isinstance(choice, sp.Piecewise):
        for value, condition in choice.args:
            if _holds(scope, condition):
                return scope(value)
        raise NotReducible("no case applies")
    if isinstance(choice, sp.Heaviside):
        return sp.Integer(_is_positive(scope, scope(choice.args[0]), or_zero=False))
    values = [scope(value) for value in choice.args]
    best, *others = (values[0], -values[0]) if isinstance(choice, sp.Abs) else values
    for other in others:
        gain = best - other if isinstance(choice, sp.Min) else other - best
        if not scope.sign(gain).is_nonpositive and _is_positive(scope, gain, or_zero=True):
            best = other
    return best


def _holds(scope: "Scope", condition: sp.Basic) -> bool:
    if isinstance(condition, sp.And | sp.Or):
        decisive, open_question = isinstance(condition, sp.Or), None
        for part in condition.args:
            try:
                if _holds(scope, part) == decisive:
                    return decisive
            except SignUnknown as question:
                open_question = question
        if open_question:
            raise open_question
        return not decisive
    if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        gap = scope(condition.gts) - scope(condition.lts)
        return _is_positive(scope, gap, or_zero="=" in condition.rel_op)
    if condition in (sp.true, sp.false):
        return bool(condition)
    raise NotReducible(f"there is no rule for the condition {condition}")


def _is_positive(scope: "Scope", form: sp.Expr, or_zero: bool) -> bool:
    sign = scope.sign(form)
    if sign is Sign.POSITIVE or (or_zero and sign.is_nonnegative):
        return True
    if sign is Sign.NEGATIVE or (not or_zero and sign.is_nonpositive):
        return False
    raise SignUnknown(f"the sign of {form} is not known", expanded(form))
