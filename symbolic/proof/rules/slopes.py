"""Derivatives of plain forms."""

from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf
from symbolic.calculus.needs import Defined
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.substitution import put
from symbolic.proof.assumptions import Granted

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope


def derivative(scope: "Scope", node: sp.Derivative) -> sp.Expr:
    form = scope(node.expr)
    scope.notes.needs.provisos.add(Defined.DERIVATIVE)
    for x in node.variables:
        if not x.is_Symbol or x.is_integer:
            raise NotReducible(f"a derivative in {x}, which is no real variable")
        form = slope(scope, form, x)
    return form


def slope(scope: "Scope", form: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return scope(_slope(scope, form, x))


def _slope(scope: "Scope", form: sp.Expr, x: sp.Symbol) -> sp.Expr:
    if x not in form.free_symbols or form == x:
        return sp.Integer(form == x)
    if isinstance(form, sp.Integral | sp.Sum):
        return _by_leibniz(scope, form, x)
    if isinstance(form, Convolved):
        once, count = form.args
        if not isinstance(once, Cdf) or x in count.free_symbols:
            raise NotReducible(f"{form} may have no derivative")
        return Convolved(once.law.pdf(once.age), count) * _slope(scope, once.age, x)
    if isinstance(form, AppliedUndef):
        if len(form.args) > 1:
            raise NotReducible(f"there is no rule for a partial derivative of {form.name}")
        scope.notes.assume(Granted.SMOOTH)
        return sp.Function(f"{form.name}'")(*form.args) * _slope(scope, form.args[0], x)
    if isinstance(form, sp.uppergamma):
        a, z = form.args
        if x in a.free_symbols:
            raise NotReducible(f"there is no rule for the derivative of {form} in {x}")
        return -(z ** (a - 1)) * sp.exp(-z) * _slope(scope, z, x)
    if not form.has(sp.Integral, sp.Sum, Convolved, AppliedUndef, sp.uppergamma):
        return form.diff(x)
    # The chain rule, with an unknown in place of each part.
    parts = {sp.Dummy(real=True): part for part in form.args if x in part.free_symbols}
    outer = form.func(*(next((u for u in parts if parts[u] == a), a) for a in form.args))
    return sp.Add(*(outer.diff(u).xreplace(parts) * _slope(scope, parts[u], x) for u in parts))


def _by_leibniz(scope: "Scope", leaf: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """d/dx of the integral of g from a to b is g(b) b' - g(a) a', plus the integral of dg/dx."""
    *inner, (bound, *ends) = leaf.limits
    body, total = leaf.func(leaf.function, *inner) if inner else leaf.function, sp.S.Zero
    for side, end in zip((-1, 1), ends, strict=True):
        if x in end.free_symbols:
            if isinstance(leaf, sp.Sum):
                raise NotReducible(f"the range of a sum moves with {x}")
            total += side * put(body, {bound: end}) * _slope(scope, end, x)
    if x in body.free_symbols:
        if isinstance(leaf, sp.Integral) or sp.oo in ends:
            scope.notes.assume(Granted.INTERCHANGE)
        total += leaf.func(_slope(scope, body, x), (bound, *ends))
    return total
