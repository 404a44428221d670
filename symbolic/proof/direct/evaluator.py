"""The value of an expression as it is written: one rule for each kind of node."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce
from operator import add
from statistics import geometric_mean

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Cdf, LawFunction, Tail
from symbolic.calculus.nodes import Convolved, Root
from symbolic.calculus.quantities import BINDERS, hidden_symbols, whole_in
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.model.rewards import Expected
from symbolic.proof.direct import functions, limits, series
from symbolic.proof.direct.anatomy import Anatomy
from symbolic.proof.direct.corners import STEPS, outermost
from symbolic.proof.direct.differences import differentiate, limit_at_infinity
from symbolic.proof.direct.estimates import (
    NO_VALUE,
    ONE,
    UNDERFLOW,
    ZERO,
    Array,
    Estimate,
    Sampler,
    choose,
)
from symbolic.proof.direct.failures import renewal_function
from symbolic.proof.direct.laws import float_law
from symbolic.proof.direct.quadrature import Effort, Rule, gauss_legendre, integrate, tanh_sinh
from symbolic.proof.direct.roots import first_root
from symbolic.proof.direct.survey import survey

_Scope = Mapping[sp.Symbol, Estimate]
_FAR = 64  # A limit at infinity is sought from this many scales on.
_LARGEST_REMEMBERED = 100
_COSTLY = (*BINDERS, sp.Derivative, AppliedUndef)
_JUMPS = (*STEPS, sp.Heaviside, sp.sign)


class NoRule(Exception):
    """An expression cannot be evaluated at any law or point. The message says why."""


class TooMuchWork(Exception):
    """An expression needs more samples than its method allows."""


@dataclass(frozen=True)
class Method:
    """A way of integrating. `effort(depth)` gives the rule for integrals that are nested that
    deep.

    Its `unit` of length is a multiple of the laws' own, so that two methods share no node.
    Integrals up to a `thorough_depth` are surveyed at every scale, and their limits followed to
    the end. `most_samples` limits the work on one expression. One that `is_wary` takes no limit
    of a function that it could not follow far.
    """

    effort: Callable[[int], Effort]
    unit: float = 1.0
    seeks_corners: bool = True
    thorough_depth: int = 1
    most_samples: int = 3 * 10**7
    is_wary: bool = False


# By the depth of the integrals: the rule's size, the tolerance and the most halvings.
_GAUSS = [(24, 1e-12, 40), (20, 1e-11, 12), (14, 1e-7, 6), (12, 1e-6, 3), (8, 1e-5, 1)]
_TANH_SINH = [(8, 1e-12, 40), (8, 1e-9, 8), (4, 1e-6, 2)]


def _by_depth(
    rule: Callable[[int], Rule], table: list[tuple[int, float, int]]
) -> Callable[[int], Effort]:
    def effort(depth: int) -> Effort:
        size, tolerance, halvings = table[min(depth, len(table)) - 1]
        return Effort(rule(size), tolerance, halvings)

    return effort


GAUSS = Method(_by_depth(gauss_legendre, _GAUSS))
TANH_SINH = Method(_by_depth(tanh_sinh, _TANH_SINH), unit=0.7, thorough_depth=2, is_wary=True)
FINE_GAUSS = Method(_by_depth(gauss_legendre, [(20, 1e-9, 8)]), unit=0.7, is_wary=True)
"""For a mean over three times, where GAUSS gives few digits and TANH_SINH is too slow."""


class DirectEvaluator:
    """Expressions at concrete laws. A quantity has a value only where its non-negative arguments
    are so, and where those forms of the `domain` that are in its arguments are non-negative.

    `samples` counts the work done so far.
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        anatomy: Anatomy,
        domain: Sequence[sp.Expr],
        method: Method,
    ) -> None:
        self.method, self.samples = method, 0
        self._laws = {time: float_law(law) for time, law in laws.items()}
        self.anatomy, self._domain = anatomy, domain
        means = [law.mean for law in self._laws.values() if law.mean > 0]
        self.scale = geometric_mean(means or [1.0]) * method.unit
        self._remembered: dict[tuple[object, ...], Estimate] = {}
        self._nesting = self._open_series = self._last_sample = 0

    def value(self, expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> Estimate:
        """One number, which is NaN where the expression has no value. An infinite coordinate of
        the point is a limit."""
        self._nesting = self._open_series = 0
        self._last_sample = self.samples + self.method.most_samples
        with np.errstate(all="ignore"):
            return self._at(
                expr, {s: point[s] for s in point if s in self.anatomy.symbols(expr)}, {}
            )

    def _value(self, expr: sp.Expr, scope: _Scope) -> Estimate:
        """Choose the rule for the outermost operation. The scope has each symbol's value, which
        is an array inside an integral, a derivative or a limit."""
        if expr.is_Symbol:
            if expr not in scope:
                raise NoRule(f"{expr} is random, and stands outside an expectation")
            return scope[expr]
        if expr.is_Atom:
            return _number(expr)
        if (written := self.anatomy.written_out(expr)) != expr:
            return self._value(written, scope)
        if expr.is_Add:
            return reduce(add, (self._value(term, scope) for term in expr.args))
        if expr.is_Mul:
            return functions.product(expr, lambda part: self._value(part, scope))
        if isinstance(expr, _COSTLY):
            return self._recalled(expr, scope)
        if isinstance(expr, Tail | Cdf):
            return self._law_function(expr, scope)
        if isinstance(expr, Expected):  # Any other mean has been written out.
            life, end = expr.args[0].args
            return renewal_function(self._laws[life], self._value(end, scope))
        if isinstance(expr, sp.Piecewise):
            return self._cases(expr, scope)
        if not (expr.is_Pow or expr.is_Function) or isinstance(
            expr, LawFunction | sp.DiracDelta | Convolved
        ):
            raise NoRule(f"there is no rule for a {type(expr).__name__}")
        value_of = self._exactly if isinstance(expr, _JUMPS) else self._value
        return functions.function(expr, lambda part: value_of(part, scope))

    def _exactly(self, expr: sp.Expr, scope: _Scope) -> Estimate:
        """The value, without its rounding where it is whole and made of whole numbers alone. So
        floor(n / 2) and k + 1 <= n are not left open."""
        value, symbols = self._value(expr, scope), self.anatomy.symbols(expr)
        if not self.anatomy.is_rational(expr):
            return value
        is_exact = reduce(
            np.logical_and, (scope[s].error == 0 for s in symbols), value.error < 1e-9
        )
        return choose(is_exact, value.rounded(), value)

    def _recalled(self, expr: sp.Expr, scope: _Scope) -> Estimate:
        """An integral, sum, limit, derivative or call, worked out once for each point."""
        scope = {symbol: scope[symbol] for symbol in self.anatomy.symbols(expr) if symbol in scope}
        if any(np.size(at.value) > _LARGEST_REMEMBERED for at in scope.values()):
            return self._costly(expr, scope)
        key = (
            expr,
            self._nesting,
            self._open_series,
            *((s, at.value.tobytes()) for s, at in scope.items()),
        )
        if key not in self._remembered:
            self._remembered[key] = self._costly(expr, scope)
        return self._remembered[key]

    def _costly(self, expr: sp.Expr, scope: _Scope) -> Estimate:
        if isinstance(expr, AppliedUndef):
            return self._call(expr, scope)
        if isinstance(expr, sp.Subs):
            return self._at(expr.expr, dict(zip(expr.variables, expr.point, strict=True)), scope)
        if isinstance(expr, sp.Sum | sp.Product):
            return _like(scope, self._series(expr, scope))
        if isinstance(expr, sp.Limit):
            return _like(scope, self._written_limit(expr, scope))
        if isinstance(expr, Root):
            body, x, low = expr.args
            function = self._sampler(x, scope, lambda inside: self._value(body, inside))
            start = self._value(low, scope).spread(_count(scope)).value
            return _like(scope, first_root(function, start, self.scale))
        rule = self._integral if isinstance(expr, sp.Integral) else self._derivative
        return _like(scope, rule(expr, scope))

    def _call(self, call: AppliedUndef, scope: _Scope) -> Estimate:
        """A quantity's definition at its arguments, where they lie within its domain."""
        quantity = self.anatomy.quantities.get(call.name)
        if quantity is None or len(quantity.arguments) != len(call.args):
            raise NoRule(f"{call} is not defined")
        places = dict(zip(quantity.arguments, call.args, strict=True))
        value = self._at(quantity.definition, places, scope)
        for form in self._domain:
            if form.free_symbols <= {*places} and not sp.Tuple(*call.args).has(sp.oo):
                value = _where_nonnegative(self._at(form, places, scope), value)
        return value

    def _at(self, body: sp.Expr, places: Mapping[sp.Symbol, sp.Expr], scope: _Scope) -> Estimate:
        """The body with values for its symbols. Infinite ones are limits, the last taken first."""
        infinite = [symbol for symbol, place in places.items() if place is sp.oo]
        values = {s: self._value(at, scope) for s, at in places.items() if s not in infinite}
        value = self._limit(body, infinite, {**scope, **values})
        for symbol, at in values.items():
            if symbol.is_nonnegative and not places[symbol].is_nonnegative:
                value = _where_nonnegative(at, value)
        return value

    def _limit(self, body: sp.Expr, growing: Sequence[sp.Symbol], scope: _Scope) -> Estimate:
        """The limit of the body as each of these symbols grows, the last first."""
        if not growing:
            return self._value(body, scope)
        x, *later = growing
        scope = {symbol: at for symbol, at in scope.items() if symbol not in growing}
        corners = self._places(body, x, scope)
        furthest = reduce(np.fmax, [*corners, *(abs(at.value) for at in scope.values())], 0.0)
        start = np.broadcast_to(2 * furthest + _FAR * self.scale, _count(scope))
        sampler = self._sampler(x, scope, lambda inside: self._limit(body, later, inside))
        is_thorough = self._nesting + self.anatomy.depth(body) <= self.method.thorough_depth
        return _like(scope, limit_at_infinity(sampler, start, is_thorough))

    def _integral(self, integral: sp.Integral, scope: _Scope) -> Estimate:
        """The outermost integral by quadrature, split at the integrand's corners and peaks."""
        if any(len(limit) != 3 for limit in integral.limits):
            raise NoRule("an integral has no limits")
        body, (x, *ends) = outermost(integral)
        if x in hidden_symbols(body, self.anatomy.quantities) and not isinstance(x, RandomTime):
            raise NoRule(f"{x} is integrated over, and is also free in a definition")
        low, high = (self._value(end, scope).spread(_count(scope)) for end in ends)
        cuts = self._places(body, x, scope)
        depth = self._nesting + 1 + self.anatomy.depth(body)
        sampler = self._sampler(x, scope, lambda inside: self._value(body, inside))
        self._nesting += 1
        is_thorough = depth <= self.method.thorough_depth
        peaks, may_diverge = (
            survey(sampler, low.value, high.value, self.scale) if is_thorough else ([], False)
        )
        value = integrate(sampler, low, high, cuts + peaks, self.scale, self.method.effort(depth))
        self._nesting -= 1
        return choose(may_diverge, NO_VALUE, value)

    def _series(self, node: sp.Sum | sp.Product, scope: _Scope) -> Estimate:
        """The outermost sum or product, term by term."""
        body, (index, *ends) = outermost(node)
        self._require_visible(index, body)
        low, high = (self._value(end, scope).spread(_count(scope)) for end in ends)
        term = self._sampler(index, scope, lambda inside: self._value(body, inside))
        is_sum = isinstance(node, sp.Sum)
        if ends[1] is not sp.oo:
            return (series.finite_sum if is_sum else series.finite_product)(term, low, high)
        corners, reach = self._places(body, index, scope), self._reach(body, _count(scope))
        self._open_series += 1
        rule = series.infinite_sum if is_sum else series.infinite_product
        value = rule(term, low, corners, reach)
        self._open_series -= 1
        if reach.may_vanish:
            return value
        parts = self.anatomy.constants(body, (index,))
        parts = [*parts, *(part.exp for part in parts if isinstance(part, sp.exp))]
        constants = [self._value(part, scope) for part in parts]
        return choose(series.can_be_surveyed(constants), value, NO_VALUE)

    def _reach(self, term: sp.Expr, count: int) -> series.Reach:
        """How closely and how far that many infinite sums of a term can be surveyed. Far out in
        an integral or in another infinite sum, it is usual for all the terms to underflow."""
        is_few, may_vanish = count <= series.FEW, bool(self._nesting or self._open_series)
        ratio = 1 + self.method.unit / 2
        if self.anatomy.contains(term, (sp.Sum, sp.Product)):
            return series.Reach(ratio, 6000 if is_few else 600, may_vanish)
        if self.anatomy.depth(term):
            return series.Reach(ratio, 1e6, may_vanish)
        return series.Reach(1 + self.method.unit / 50 if is_few else ratio, 1e12, may_vanish)

    def _written_limit(self, node: sp.Limit, scope: _Scope) -> Estimate:
        """A limit at a point or at infinity. One from both sides has a value if they agree."""
        body, x, target, sides = node.args
        self._require_visible(x, body)
        count, point = _count(scope), self._value(target, scope).spread(_count(scope))
        function = self._sampler(x, scope, lambda inside: self._value(body, inside))
        corners = self._places(body, x, scope)
        is_cautious = self.anatomy.contains(body, (sp.Integral, sp.Derivative))
        if target.is_infinite:
            sizes = (abs(size) for size in (*corners, *(at.value for at in scope.values())))
            start = np.broadcast_to(2 * reduce(np.fmax, sizes, self.scale), count)
            is_whole = x.is_integer or x in whole_in(body)
            places, gaps = limits.towards_infinity(start, is_whole, is_cautious)
            paths = [(places if target is sp.oo else -places, gaps)]
        else:
            gaps = (abs(corner - point.value) for corner in (0.0, *corners))
            apart = (np.where(gap > 1e3 * point.error, gap, np.inf) for gap in gaps)
            step: Array = reduce(np.fmin, [*apart, np.asarray(self.scale)]) * self.method.unit / 4
            signs = {"+": [1], "-": [-1], "+-": [1, -1]}[str(sides)]
            if x.is_nonnegative and target == 0 and str(sides) == "+-":
                signs = [1]
            paths = [limits.towards_a_point(point, sign * step, is_cautious) for sign in signs]
        value, *others = (limits.limit(function, *path, self.method.is_wary) for path in paths)
        for other in others:
            gap, error = abs(other.value - value.value), value.error + other.error
            value = choose(gap <= 30 * error, Estimate(value.value, error + gap), NO_VALUE)
        constants = [self._value(part, scope) for part in self.anatomy.constants(body, (x,))]
        slow = _slow_parts(body, x) if self.method.is_wary else set()
        if any(_slow_parts(part.args[0], x) for part in slow if isinstance(part, sp.log)):
            return NO_VALUE.spread(count)  # In doubles, log log x never passes 7.
        return choose(limits.are_moderate(constants, bool(slow)), value, NO_VALUE)

    def _require_visible(self, x: sp.Symbol, body: sp.Expr) -> None:
        if x in hidden_symbols(body, self.anatomy.quantities):
            raise NoRule(f"{x} is bound, and is also free in a definition")

    def _derivative(self, derivative: sp.Derivative, scope: _Scope) -> Estimate:
        """The outermost derivative by finite differences."""
        *inner, (x, order) = derivative.variable_count
        if not (x.is_Symbol and order.is_Integer):
            raise NoRule(f"a derivative in {x} is not one of a whole order in a symbol")
        if x not in scope:
            return ZERO.spread(_count(scope))
        body = sp.Derivative(derivative.expr, *inner) if inner else derivative.expr
        at = scope[x].spread(_count(scope))
        length = np.where(at.value == 0, self.scale, np.minimum(abs(at.value), 4 * self.scale))
        sampler = self._sampler(x, scope, lambda inside: self._value(body, inside))
        return differentiate(sampler, at, int(order), length * self.method.unit)

    def _sampler(self, x: sp.Symbol, scope: _Scope, body: Callable[[_Scope], Estimate]) -> Sampler:
        """The body as a function of x, for each of the scope's points. It counts the work."""

        def sampler(which: Array, at: Estimate) -> Estimate:
            self.samples += len(which)
            if self.samples > self._last_sample:
                raise TooMuchWork
            return body({**{symbol: value[which] for symbol, value in scope.items()}, x: at})

        return sampler

    def _places(self, body: sp.Expr, x: sp.Symbol, scope: _Scope) -> list[Array]:
        """The values of x at which the body may have a corner."""
        found = []
        for place in self.anatomy.corners.places(body, x) if self.method.seeks_corners else ():
            with suppress(NoRule):
                found.append(self._value(place, scope).value)
        return found

    def _law_function(self, function: Tail | Cdf, scope: _Scope) -> Estimate:
        time, age = function.law, function.age
        if time not in self._laws:
            raise NoRule(f"there is no rule for {function}")
        law = self._laws[time]
        if function == time.mean:
            return Estimate.of(law.mean)
        if isinstance(function, Cdf):
            return ONE - law.survival_derivative(0, self._value(age, scope))
        order = -int(function.order)
        value = law.survival_derivative(order, self._value(age, scope))
        return -value if order % 2 else value

    def _cases(self, cases: sp.Piecewise, scope: _Scope) -> Estimate:
        """Where rounding leaves a condition open, the error spans both of its outcomes."""
        value = NO_VALUE
        for choice, condition in reversed(cases.args):
            own, (holds, is_open) = self._value(choice, scope), self._holds(condition, scope)
            spread = choose(is_open, Estimate(np.float64(0), abs(own.value - value.value)), ZERO)
            value = choose(holds, own, value) + spread
        return value

    def _holds(self, condition: sp.Basic, scope: _Scope) -> tuple[Array, Array]:
        """Whether the condition holds, and whether rounding may have decided that."""
        if isinstance(condition, Relational):
            left, right = (self._value(side, scope) for side in condition.args)
            gap = left - right
            if np.any((gap.error > 0) & (abs(gap.value) <= gap.error)):
                left, right = (self._exactly(side, scope) for side in condition.args)
                gap = left - right
            is_open = ~(abs(gap.value) >= 30 * gap.error)
            return _COMPARISONS[condition.rel_op](left.value, right.value), is_open
        if isinstance(condition, sp.And | sp.Or):
            join = np.logical_and if isinstance(condition, sp.And) else np.logical_or
            holds, are_open = zip(*(self._holds(p, scope) for p in condition.args), strict=True)
            return reduce(join, holds), reduce(np.logical_or, are_open)
        if condition not in (sp.true, sp.false):
            return self._holds(_as_and_or(condition), scope)
        return bool(condition), False


_COMPARISONS = {
    "<": np.less, "<=": np.less_equal, "==": np.equal,
    ">": np.greater, ">=": np.greater_equal, "!=": np.not_equal,
}  # fmt: skip


def _slow_parts(expr: sp.Expr, x: sp.Symbol) -> set[sp.Expr]:
    """Its logarithms of something in x, and the powers that may be high roots."""
    roots = (p for p in expr.atoms(sp.Pow) if not (p.exp.has(x) or (2 * p.exp).is_integer))
    return {part for part in (*expr.atoms(sp.log), *roots) if part.args[0].has(x)}


def _as_and_or(condition: sp.Basic) -> sp.Basic:
    if (plain := sp.to_nnf(condition, simplify=False)) == condition:
        raise NoRule(f"there is no rule for the condition {condition}")
    return plain


@cache
def _number(number: sp.Expr) -> Estimate:
    """A SymPy number as a double. One that a double cannot hold has no value."""
    if number is sp.nan or not number.is_extended_real:
        return NO_VALUE
    value = float(number)
    if number.is_Integer and abs(value) < 2**53:
        return Estimate(np.float64(value), np.float64(0))
    is_out_of_range = number.is_finite and not UNDERFLOW < abs(value) < 1 / UNDERFLOW
    return NO_VALUE if is_out_of_range else Estimate.of(value)


def _where_nonnegative(condition: Estimate, value: Estimate) -> Estimate:
    """The value where the condition may be non-negative, and no value elsewhere."""
    return choose(condition.value >= -condition.error, value, NO_VALUE)


def _count(scope: _Scope) -> int:
    """At how many points at once an expression is being evaluated."""
    return max((np.size(at.value) for at in scope.values()), default=1)


def _like(scope: _Scope, values: Estimate) -> Estimate:
    """One number for a scope of single numbers, else the array."""
    return values if any(np.ndim(at.value) for at in scope.values()) else values[0]
