"""Where an expression may have a corner, a jump or a pole.

These are only hints: quadrature splits its range there, and finds any others by halving.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import combinations, islice, product

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.nodes import Root
from symbolic.calculus.quantities import BINDERS, Quantity, free_in
from symbolic.calculus.times import RandomTime

_MOST_BRANCHES = 16
_MOST_CORNERS = 60
_MOST_STEPS, _MOST_TERMS = 50, 10
STEPS = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.KroneckerDelta)
_SERIES = (sp.Sum, sp.Product)
_CORNER_AT_ZERO = (sp.Abs, sp.sign, sp.Heaviside, sp.log, sp.Pow)


class Corners:
    """`knots` are the ages at which each law has a corner. `written_out` gives a node that has no
    rule here, such as an expectation, in terms of those that have."""

    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        knots: Mapping[RandomTime, Iterable[sp.Expr]],
        written_out: Callable[[sp.Expr], sp.Expr] = lambda expr: expr,
    ) -> None:
        self._quantities, self._knots, self._written_out = quantities, knots, written_out
        self.forms = cache(self._forms)
        self.places = cache(self._places)

    def _forms(self, expr: sp.Basic) -> tuple[sp.Expr, ...]:
        """Expressions, one of which is zero wherever `expr` is not smooth."""
        found = (form for form in self._search(self._written_out(expr)) if free_in(form))
        return tuple(islice(dict.fromkeys(found), _MOST_CORNERS))

    def _places(self, expr: sp.Basic, x: sp.Symbol) -> tuple[sp.Expr, ...]:
        """The values of x at which `expr` may not be smooth."""
        return _roots(self.forms(expr), x)

    def has_a_hidden_one(self, expr: sp.Basic) -> bool:
        """Whether an integrand in it, or the term of an infinite sum, has a corner at a place that
        no hint gives."""
        expr = self._written_out(expr)
        parts = list(expr.args)
        if isinstance(expr, AppliedUndef) and expr.name in self._quantities:
            parts.append(self._quantities[expr.name].definition)
        if isinstance(expr, (sp.Integral, *_SERIES)):
            body, (x, *ends) = outermost(expr)
            parts = [body, *ends]
            if (isinstance(expr, sp.Integral) or sp.oo in ends) and self._hides_one(body, x):
                return True
        return any(map(self.has_a_hidden_one, parts))

    def _hides_one(self, body: sp.Expr, x: sp.Symbol) -> bool:
        """Whether the body has a corner in x that has no hint, or more corners than hints."""
        forms = {form for kink in _kinks(body) for form in self.forms(kink)}
        unplaced = (form for form in forms if _root(form, x) is None)
        # A product or power of x alone is zero only at zero.
        if any(x in free_in(total) for form in unplaced for total in form.atoms(sp.Add)):
            return True
        if any(x in free_in(kink) and kink.has(*_SERIES, sp.Limit) for kink in _kinks(body)):
            return True
        if any(x in free_in(step) for step in body.atoms(*STEPS)):
            return True
        for series in body.atoms(*_SERIES):
            inside = (form for kink in _kinks(series.function) for form in self.forms(kink))
            moving = (f for f in inside if x in free_in(f) and free_in(f) & {*series.variables})
            if not all(form.is_nonnegative for form in moving):
                return True
        calls = (call for call in body.atoms(AppliedUndef) if x in free_in(call))
        called = (self._quantities[call.name] for call in calls if call.name in self._quantities)
        return any(self._hides_one(q.definition, at) for q in called for at in q.arguments)

    def _search(self, expr: sp.Basic) -> Iterator[sp.Expr]:
        """The forms of one node, and of all that is within it."""
        if isinstance(expr, sp.Integral):
            yield from self._of_integral(expr)
            return
        if isinstance(expr, sp.Subs):
            yield from self._moved(expr.expr, expr.variables, expr.point)
            return
        if isinstance(expr, _SERIES):
            yield from self._of_series(expr)
            return
        if isinstance(expr, Root):
            return
        if isinstance(expr, sp.Limit):
            yield from self._moved(expr.args[0], expr.args[1:2], expr.args[2:3])
            return
        for part in expr.args:
            yield from self.forms(part)
        if isinstance(expr, AppliedUndef) and (quantity := self._quantities.get(expr.name)):
            yield from self._moved(quantity.definition, quantity.arguments, expr.args)
        elif isinstance(expr, Tail | Cdf):
            knots = self._knots.get(expr.law, [0])
            yield from (age - knot for age in _branches(expr.age) for knot in knots)
        elif isinstance(expr, sp.Min | sp.Max | Relational):
            for first, second in combinations(expr.args, 2):
                yield from (a - b for a, b in product(_branches(first), _branches(second)))
        elif isinstance(expr, _CORNER_AT_ZERO):
            yield from _branches(expr.args[0])
        elif isinstance(expr, sp.floor | sp.ceiling):
            yield from (b - step for step in range(_MOST_STEPS) for b in _branches(expr.args[0]))
        elif isinstance(expr, sp.KroneckerDelta):
            yield from _branches(expr.args[0] - expr.args[1])

    def _of_series(self, series: sp.Sum | sp.Product) -> Iterator[sp.Expr]:
        """A sum or product has the corners of its limits and its terms. Only the first few terms
        give hints."""
        body, (index, low, high) = outermost(series)
        yield from (form for form in self.forms(body) if index not in free_in(form))
        yield from (*self.forms(low), *self.forms(high))
        for step in range(_MOST_TERMS) if low.is_finite else ():
            yield from self._moved(body, [index], [low + step])

    def _of_integral(self, integral: sp.Integral) -> Iterator[sp.Expr]:
        """An integral has a corner where two of its limits and its integrand's corners meet."""
        body, (x, *ends) = outermost(integral)
        forms = self.forms(body)
        yield from (form for form in forms if x not in free_in(form))
        yield from (form for end in ends for form in self.forms(end))
        limits = [b for end in ends for b in _branches(end) if not b.has(sp.oo, -sp.oo)]
        marks = dict.fromkeys([*limits, *_roots(forms, x)])
        yield from (a - b for a, b in combinations(marks, 2))

    def _moved(
        self, body: sp.Expr, symbols: Iterable[sp.Symbol], places: Iterable[sp.Expr]
    ) -> Iterator[sp.Expr]:
        """The forms of a body, with places put in for its symbols."""
        values = dict(zip(symbols, places, strict=False))
        infinite = {symbol for symbol, place in values.items() if place.has(sp.oo, -sp.oo)}
        for form in self.forms(body):
            if infinite.isdisjoint(free_in(form)):
                yield from _branches(form.xreplace(values))


def _kinks(expr: sp.Expr) -> set[sp.Expr]:
    """The parts that can be zero on a whole range, and so hide a bump between two samples."""
    return set(expr.atoms(Tail, Cdf, sp.Min, sp.Max, sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside))


@lru_cache(maxsize=4096)
def outermost(node: sp.Integral | sp.Sum | sp.Product) -> tuple[sp.Expr, sp.Tuple]:
    """A multiple integral, sum or product as its outermost integrand or term, and that variable
    with its limits."""
    *inner, outer = node.limits
    return (as_written(type(node), node.function, inner) if inner else node.function), outer


def plain_integral(integrand: sp.Expr, *limits: Iterable[sp.Expr]) -> sp.Integral:
    return as_written(sp.Integral, integrand, limits)


def as_written(kind: type, body: sp.Expr, limits: Iterable[Iterable[sp.Expr]]) -> sp.Expr:
    """SymPy's constructors would lift the conditions of a Piecewise out of an inner integral."""
    node = sp.Expr.__new__(kind, body, *(sp.Tuple(*limit) for limit in limits))
    node.is_commutative = True
    return node


@lru_cache(maxsize=4096)
def _branches(expr: sp.Expr) -> tuple[sp.Expr, ...]:
    """What an expression may come to, once each minimum, maximum and case is chosen."""
    if not expr.has(sp.Min, sp.Max, sp.Piecewise, sp.Derivative, *BINDERS):
        return (expr,)
    if isinstance(expr, sp.Min | sp.Max):
        found: Iterable[sp.Expr] = (b for choice in expr.args for b in _branches(choice))
    elif isinstance(expr, sp.Piecewise):
        found = (b for choice, _ in expr.args for b in _branches(choice))
    elif expr.is_Add or expr.is_Mul:
        found = (expr.func(*chosen) for chosen in product(*map(_branches, expr.args)))
    else:
        found = ()
    return tuple(dict.fromkeys(islice(found, _MOST_BRANCHES)))


def _roots(forms: Iterable[sp.Expr], x: sp.Symbol) -> tuple[sp.Expr, ...]:
    roots = (_root(form, x) for form in forms if x in free_in(form))
    return tuple(dict.fromkeys(root for root in roots if root is not None))


@lru_cache(maxsize=16_384)
def _root(form: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """Where a form is zero, if it is linear in x."""
    slope, offset = [], []
    for term in sp.Add.make_args(sp.expand_mul(form)):
        factors = sp.Mul.make_args(term)
        if x in factors:
            slope.append(sp.Mul(*(factor for factor in factors if factor != x)))
        else:
            offset.append(term)
    if not slope or sp.Tuple(*slope, *offset).has(x):
        return None
    return -sp.Add(*offset) / sp.Add(*slope)
