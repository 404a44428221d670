"""What the evaluator needs to know of an expression before it has any number for it."""

from collections.abc import Iterator, Mapping
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.cycle_means import CycleMean
from symbolic.calculus.nodes import Cases
from symbolic.calculus.quantities import BINDERS, Quantity, bound_by, free_in, hidden_symbols
from symbolic.calculus.times import RandomTime
from symbolic.model.events import Event
from symbolic.model.rewards import Expected
from symbolic.proof.direct.corners import Corners, plain_integral
from symbolic.proof.direct.failures import mean_by_inspection, mean_of_an_event
from symbolic.proof.direct.laws import Support


class Anatomy:
    """An expression's symbols, depth and corners, cached. They depend on the laws only through
    their `supports`, so many evaluators can share one."""

    def __init__(
        self, quantities: Mapping[str, Quantity], supports: Mapping[RandomTime, Support]
    ) -> None:
        self.quantities, self._supports = quantities, supports
        self.written_out = cache(self._written_out)
        self.symbols = cache(self._symbols)
        self.depth = cache(self._depth)
        self.contains = cache(self._contains)
        self.constants = cache(lambda expr, moving: [*dict.fromkeys(self._constants(expr, moving))])
        self.is_rational = cache(_is_rational)
        knots = {time: support.knots for time, support in supports.items()}
        self.corners = Corners(quantities, knots, self.written_out)

    def _written_out(self, expr: sp.Basic) -> sp.Basic:
        """The definition of a node that has no rule of its own, in terms of those that have."""
        if isinstance(expr, Expected) and isinstance(expr.args[0], Event):
            return mean_of_an_event(expr.args[0]) or expr
        if isinstance(expr, Expected):
            return self._mean(expr.args[0])
        if isinstance(expr, Cases):
            return expr.args[0]
        if isinstance(expr, Tail | Cdf) and expr.age is sp.oo:
            age = sp.Dummy("age", real=True)
            return sp.Subs(expr.with_fields(age=age), age, sp.oo)
        if isinstance(expr, Tail) and expr.order > 0 and not expr.is_a_mean:
            return expr.definition()
        return expr

    def _mean(self, reward: sp.Expr) -> sp.Expr:
        """E[reward]. An expectation within it is a constant, and is worked out beforehand."""
        inner = {mean: sp.Dummy("mean", real=True) for mean in _inner_means(reward)}
        mean = sp.Add(*map(self._expectation, _cases_apart(reward.xreplace(inner))))
        return sp.Subs(mean, [*inner.values()], [*inner]) if inner else mean

    def _expectation(self, reward: sp.Expr) -> sp.Expr:
        """The integral of the reward over the law of each time in it."""
        for time in sorted(random_in(reward), key=lambda t: (_is_inspected(t, reward), str(t))):
            masses = self._supports[time].masses
            if not masses and (by_intervals := mean_by_inspection(reward, time)) is not None:
                reward = by_intervals
                continue
            at_masses = sum(chance * sp.Subs(reward, time, at) for at, chance in masses)
            reward = plain_integral(reward * time.pdf(time), (time, 0, sp.oo)) + at_masses
        return reward

    def _symbols(self, expr: sp.Expr) -> list[sp.Symbol]:
        """All that its value depends on."""
        return sorted(free_in(expr) | hidden_symbols(expr, self.quantities), key=lambda s: s.name)

    def _depth(self, expr: sp.Basic) -> int:
        """How deep its integrals are nested, those in its quantities included."""
        expr = self.written_out(expr)
        parts = list(expr.args)
        if isinstance(expr, AppliedUndef) and expr.name in self.quantities:
            parts.append(self.quantities[expr.name].definition)
        own = len(expr.limits) if isinstance(expr, sp.Integral) else 0
        return own + max(map(self.depth, parts), default=0)

    def _contains(self, expr: sp.Basic, kinds: tuple[type, ...]) -> bool:
        """Whether it has a node of one of those kinds, once it is written out."""
        expr = self.written_out(expr)
        parts = list(expr.args)
        if isinstance(expr, AppliedUndef) and expr.name in self.quantities:
            parts.append(self.quantities[expr.name].definition)
        return isinstance(expr, kinds) or any(self.contains(part, kinds) for part in parts)

    def _constants(self, expr: sp.Basic, moving: tuple[sp.Symbol, ...]) -> Iterator[sp.Expr]:
        """The largest parts of an expression that depend on none of the `moving` symbols."""
        if isinstance(expr, sp.Expr) and {*moving}.isdisjoint(self.symbols(expr)):
            yield expr
            return
        parts, moving = expr.args, (*moving, *bound_by(expr))
        if isinstance(expr, Expected):
            moving = (*moving, *random_in(expr.args[0]))
        elif isinstance(expr, Tail | Cdf):
            parts = (expr.age,)
        elif isinstance(expr, sp.Limit | sp.Derivative):
            parts = parts[:1]
        elif isinstance(expr, AppliedUndef) and (quantity := self.quantities.get(expr.name)):
            places = dict(zip(quantity.arguments, expr.args, strict=False))
            fixed = {x: at for x, at in places.items() if {*moving}.isdisjoint(self.symbols(at))}
            for part in self.constants(quantity.definition, (*moving, *(places.keys() - fixed))):
                yield sp.Subs(part, [*fixed], [*fixed.values()]) if fixed else part
        for part in parts:
            yield from self.constants(part, moving)


def _is_inspected(time: RandomTime, reward: sp.Expr) -> bool:
    return any(count.has(time) for count in reward.atoms(sp.ceiling))


def _is_rational(expr: sp.Expr) -> bool:
    """Whether it is made of symbols and fractions by arithmetic alone."""
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return all(map(_is_rational, expr.args))
    return bool(expr.is_Symbol or expr.is_Rational)


def _inner_means(expr: sp.Basic) -> Iterator[Expected]:
    """The outermost expectations in an expression, but for those within an integral or its kin."""
    if isinstance(expr, Expected):
        yield expr
    elif not isinstance(expr, (*BINDERS, sp.Derivative)):
        for part in expr.args:
            yield from _inner_means(part)


def _cases_apart(reward: sp.Expr) -> list[sp.Expr]:
    """Terms that add up to the reward. One case often has fewer times than the whole."""
    if reward.is_Add and len(random_in(reward)) > 2:
        return [case for term in reward.args for case in _cases_apart(term)]
    if reward.has(*BINDERS, sp.Derivative):  # SymPy would lift conditions out of their scope.
        return [reward]
    cases = sp.piecewise_fold(reward)
    if not isinstance(cases, sp.Piecewise):
        return [reward]
    return [
        sp.Piecewise(
            *((value if i == j else 0, when) for j, (value, when) in enumerate(cases.args))
        )
        for i in range(len(cases.args))
    ]


def random_in(expr: sp.Basic) -> set[RandomTime]:
    """The times that stand for their values: not just for their laws, nor within an expectation."""
    if isinstance(expr, Expected):
        return set()
    if isinstance(expr, RandomTime):
        return {expr}
    return set().union(
        *map(random_in, [expr.age] if isinstance(expr, Tail | Cdf | CycleMean) else expr.args)
    )
