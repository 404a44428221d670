"""Limits of plain forms: by putting the value in, by l'Hôpital's rule, or as a variable grows."""

from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.obstacles import Diverges, NotReducible
from symbolic.calculus.substitution import put
from symbolic.proof.assumptions import Granted
from symbolic.proof.rules.algebra import factors_of, is_zero
from symbolic.proof.rules.growth import Growth
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_ROUNDS = 4


def value(scope: "Scope", node: sp.Expr) -> sp.Expr:
    """The plain form of a limit, or of a formula that is taken at a place."""
    if isinstance(node, sp.Limit):
        body, x, place, direction = node.args
        sides = [{"+": 1, "-": -1}[mark] for mark in str(direction)]
        first, *others = (limit_of(scope, body, x, plain_place(scope, place), s) for s in sides)
        if not all(is_zero(first - other) for other in others):
            raise NotReducible("the limits from the two sides differ")
        return first
    body = node.expr
    for x, place in zip(node.variables, node.point, strict=True):
        if place.is_infinite or body.has(sp.Derivative):
            body = limit_of(scope, body, x, plain_place(scope, place), 1)
        else:
            body = put(body, {x: place})
    return scope(body)


def plain_place(scope: "Scope", place: sp.Expr) -> sp.Expr:
    """The plain form of a place that may be infinite."""
    return place if place in (sp.oo, -sp.oo) else scope(place)


def limit_of(scope: "Scope", body: sp.Expr, x: sp.Symbol, place: sp.Expr, side: int) -> sp.Expr:
    """The limit of any formula as x comes to a place, from above if the side is 1."""
    is_above = place is sp.oo or (place is not -sp.oo and side > 0)
    start = sp.S.Zero if place.is_infinite else place
    if is_above or scope.sign(start) is not Sign.POSITIVE:
        near, inside = scope.between(x.name, *((start, sp.oo) if is_above else (-sp.oo, start)))
    else:
        near, inside = scope.between(x.name, sp.S.Zero, start)
    return limit(inside, inside(body.xreplace({x: near})), near, place, side, scope)


def limit(
    scope: "Scope", form: sp.Expr, x: sp.Symbol, place: sp.Expr, side: int, outer: "Scope"
) -> sp.Expr:
    """The limit of a plain form, as a plain form in the `outer` scope. Raises NotReducible if it
    is not found, or is infinite."""
    y = sp.Dummy(x.name, positive=True)
    if place in (sp.oo, -sp.oo):
        return _finite(Growth(outer, y).limit(outer.at(form, x, sp.sign(place) * y)), form)
    if any(a.order < 0 and x in a.free_symbols for a in form.atoms(Tail)):
        outer.notes.assume(Granted.SMOOTH)
    with outer.attempt() as attempt:
        return attempt.at(form, x, place)
    found = None
    with outer.attempt() as attempt:
        found = Growth(attempt, y).limit(attempt.at(form, x, place + side / y))
    return _by_lhopital(scope, form, x, place, outer) if found is None else _finite(found, form)


def _by_lhopital(
    scope: "Scope", form: sp.Expr, x: sp.Symbol, place: sp.Expr, outer: "Scope"
) -> sp.Expr:
    """lim a/b = lim a'/b', where a and b tend to 0."""
    number, factors = factors_of(form)
    top = number * sp.Mul(*(factor**count for factor, count in factors if count > 0))
    bottom = sp.Mul(*(factor**-count for factor, count in factors if count < 0))
    for _ in range(_MOST_ROUNDS):
        above, below = (outer.at(part, x, place) for part in (top, bottom))
        if not is_zero(below):
            outer.notes.step("By l'Hôpital's rule:", sp.Limit(form, x, place), above / below)
            return outer(above / below)
        if not is_zero(above):
            break
        outer.notes.assume(Granted.SMOOTH)
        top, bottom = slope(scope, top, x), slope(scope, bottom, x)
    raise NotReducible(f"{form} has no finite limit that is known")


def _finite(found: sp.Expr, form: sp.Expr) -> sp.Expr:
    if found in (sp.oo, -sp.oo):
        raise Diverges(f"{form} grows without bound")
    return found
