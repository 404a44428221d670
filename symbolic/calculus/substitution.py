"""Putting values into a formula, with no symbol caught by an integral, a sum or a derivative."""

from collections.abc import Mapping

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.nodes import Root
from symbolic.calculus.quantities import BINDERS, Quantity, free_in, names_called


def put(expr: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """The expression with the values in place of its free symbols, all at once.

    An infinite value is a limit. A derivative in a symbol is taken before its value is put in.
    """
    present = free_in(expr)
    values = {x: at for x, at in values.items() if x in present and x != at}
    if not values:
        return expr
    if expr.is_Symbol:
        return values[expr]
    if growing := [x for x, at in values.items() if at is sp.oo]:
        return _with_places_kept(expr, growing, values)
    if isinstance(expr, sp.Derivative):
        arriving = free_in(sp.Tuple(*values.values()))
        if moving := [x for x in dict.fromkeys(expr.variables) if x in values or x in arriving]:
            return _with_places_kept(expr, moving, values)
        return sp.Derivative(put(expr.expr, values), *expr.variable_count)
    if isinstance(expr, BINDERS):
        return _within_a_binder(expr, values)
    return expr.func(*(put(part, values) for part in expr.args))


def unfolded(expr: sp.Basic, quantities: Mapping[str, Quantity]) -> sp.Basic:
    """The expression with the definition of each quantity in place of its name."""
    if names_called(expr).isdisjoint(quantities):
        return expr
    parts = [unfolded(part, quantities) for part in expr.args]
    quantity = quantities.get(expr.name) if isinstance(expr, AppliedUndef) else None
    if quantity is None or len(quantity.arguments) != len(parts):
        return expr.func(*parts)
    body = unfolded(quantity.definition, quantities)
    return put(body, dict(zip(quantity.arguments, parts, strict=True)))


def _with_places_kept(
    expr: sp.Basic, symbols: list[sp.Symbol], values: Mapping[sp.Symbol, sp.Expr]
) -> sp.Expr:
    """The expression as a function of new symbols for these, taken at their values."""
    fresh = {x: _fresh(x) for x in symbols}
    body = put(expr.xreplace(fresh), {x: at for x, at in values.items() if x not in fresh})
    return sp.Subs(body, [*fresh.values()], [values.get(x, x) for x in symbols])


def _within_a_binder(node: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Put values into the limits and the body, whose own variable is renamed if it would clash."""
    body, *rest = node.args
    if isinstance(node, sp.Subs):
        bound, ends = node.variables, node.point
    elif isinstance(node, sp.Limit | Root):
        bound, ends = rest[:1], rest[1:]
    else:
        *inner, (x, *ends) = node.limits
        body, bound = node.func(body, *inner) if inner else body, [x]
    inside = {x: at for x, at in values.items() if x not in bound}
    arriving = free_in(sp.Tuple(*values.values()))
    fresh = {x: _fresh(x) for x in bound if x in arriving}
    body, bound = put(body.xreplace(fresh), inside), [fresh.get(x, x) for x in bound]
    ends = [put(end, values) for end in ends]
    if isinstance(node, sp.Subs):
        return sp.Subs(body, bound, ends)
    if isinstance(node, sp.Limit | Root):
        return node.func(body, *bound, *ends)
    return node.func(body, (*bound, *ends))


def _fresh(symbol: sp.Symbol) -> sp.Dummy:
    return sp.Dummy(symbol.name, **symbol.assumptions0)
