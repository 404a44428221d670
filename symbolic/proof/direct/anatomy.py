"""What the evaluator needs to know of an expression before it has any number for it."""

from collections.abc import Mapping
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.quantities import Quantity, free_in, hidden_symbols
from symbolic.calculus.times import RandomTime
from symbolic.model.rewards import Expected
from symbolic.proof.direct.corners import Corners, plain_integral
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
        knots = {time: support.knots for time, support in supports.items()}
        self.corners = Corners(quantities, knots, self.written_out)

    def _written_out(self, expr: sp.Basic) -> sp.Basic:
        """The definition of a node that has no rule of its own, in terms of those that have."""
        if isinstance(expr, Expected):
            return sp.Add(*map(self._expectation, _cases_apart(expr.args[0])))
        if isinstance(expr, Tail | Cdf) and expr.age is sp.oo:
            age = sp.Dummy("age", real=True)
            return sp.Subs(expr.with_fields(age=age), age, sp.oo)
        if isinstance(expr, Tail) and expr.order > 0 and not expr.is_a_mean:
            return expr.definition()
        return expr

    def _expectation(self, reward: sp.Expr) -> sp.Expr:
        """The integral of the reward over the law of each time in it."""
        for time in sorted(_times_in(reward), key=str):
            masses = self._supports[time].masses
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


def _cases_apart(reward: sp.Expr) -> list[sp.Expr]:
    """Terms that add up to the reward. One case often has fewer times than the whole."""
    cases = sp.piecewise_fold(reward)
    if not isinstance(cases, sp.Piecewise):
        return [reward]
    return [
        sp.Piecewise(
            *((value if i == j else 0, when) for j, (value, when) in enumerate(cases.args))
        )
        for i in range(len(cases.args))
    ]


def _times_in(expr: sp.Basic) -> set[RandomTime]:
    """Those that stand for their values, and not just for their laws."""
    if isinstance(expr, RandomTime):
        return {expr}
    return set().union(*map(_times_in, [expr.age] if isinstance(expr, Tail | Cdf) else expr.args))
