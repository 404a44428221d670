"""Showing that a formula without symbols has no value."""

import sympy as sp

from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import Diverges, NotReducible
from symbolic.calculus.region import Region
from symbolic.proof.rules.limits import limit, limit_of, plain_place
from symbolic.proof.rules.primitives import primitive
from symbolic.proof.rules.scope import Scope


def diverges(expr: sp.Expr) -> bool:
    """Whether one of its limits, integrals or series is shown to be infinite."""
    nodes = (node for node in expr.atoms(sp.Limit, sp.Integral, sp.Sum) if not node.free_symbols)
    for node in nodes:
        try:
            _follow(Scope(Region(), Reducer()), node)
        except Diverges:
            return True
        except NotReducible:
            continue
    return False


def _follow(scope: Scope, node: sp.Expr) -> None:
    """Raises Diverges if a limit is infinite, an antiderivative is at an end of its range, or the
    terms of a series do not tend to 0."""
    if isinstance(node, sp.Limit):
        scope(node)
        return
    *inner, (bound, *ends) = node.limits
    if inner or len(ends) != 2:
        return
    low, high = (plain_place(scope, end) for end in ends)
    if isinstance(node, sp.Sum):
        if high is sp.oo and limit_of(scope, node.function, bound, high, 1) != 0:
            raise Diverges("its terms do not tend to 0")
        return
    x, inside = scope.between(bound.name, low, high)
    if (found := primitive(inside, inside(node.function.xreplace({bound: x})), x)) is not None:
        limit(inside, found, x, low, 1, scope)
        limit(inside, found, x, high, -1, scope)
