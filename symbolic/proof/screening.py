"""A quick look at a claim in doubles, by plain quadrature. It chooses what to try to prove."""

from collections.abc import Mapping
from functools import reduce
from itertools import islice, pairwise
from math import factorial
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, RandomTime, Tail
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region
from symbolic.proof.counterexamples import points_in
from symbolic.proof.verdicts import Sides

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_TOLERANCE = 2e-4
_FAR = 1e6
_MOST_NODES = 10**6
_Values = Mapping[sp.Symbol, Any]
_RULES: dict[type, Any] = {
    sp.Add: np.add, sp.Mul: np.multiply, sp.Pow: np.power, sp.Min: np.minimum, sp.Max: np.maximum,
}  # fmt: skip


class Screen:
    """Every time is taken to be Erlang of shape 4, with a rate of its own."""

    def __init__(
        self, quantities: Mapping[str, Quantity], region: Region, symbols: set[sp.Symbol]
    ) -> None:
        self._quantities = quantities
        self._rates: dict[RandomTime, float] = {}
        self._known: dict[tuple[Any, ...], Any] = {}
        ordered = sorted(symbols.union(*(form.free_symbols for form in region.forms)), key=str)
        # Sizes near the laws' own, and in no simple ratio.
        near = [
            {
                s: sp.Rational(5 + (7 * i) % 19 + 9 * s.name.endswith("1"), 13)
                for i, s in enumerate(ordered)
            }
        ]
        inside = [p for p in near if all(form.xreplace(p) > 0 for form in region.forms)]
        points = inside or islice(points_in(region, ordered), 1)
        self._points = [{symbol: float(value) for symbol, value in p.items()} for p in points]

    def may_hold(self, sides: Sides) -> bool:
        try:
            with np.errstate(all="ignore"):
                return all(
                    abs(a - b) <= _TOLERANCE * (abs(a) + abs(b)) + 1e-9 < np.inf
                    for point in self._points
                    for a, b in pairwise(self._value(side, point) for side in sides)
                )
        except (KeyError, ValueError, TypeError):
            return False

    def _value(self, expr: sp.Expr, values: _Values) -> Any:
        if expr.is_Atom:
            return values[expr] if expr.is_Symbol else np.float64(expr)
        if not all(isinstance(value, float) for value in values.values()):
            return self._compute(expr, values)
        if (key := (expr, *values.values())) not in self._known:
            self._known[key] = self._compute(expr, values)
        return self._known[key]

    def _compute(self, expr: sp.Expr, values: _Values) -> Any:
        if isinstance(expr, sp.Integral):
            return self._integral(expr.function, expr.limits, values)
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr.expr, expr.variables, values)
        if isinstance(expr, Tail | Cdf):
            order = 0 if isinstance(expr, Cdf) else int(expr.args[1])
            tail = self._tail(expr.args[0], order, self._value(expr.args[-1], values))
            return 1 - tail if isinstance(expr, Cdf) else tail
        if isinstance(expr, sp.Subs):
            return self._at(expr.expr, expr.variables, expr.point, values)
        if isinstance(expr, AppliedUndef):
            quantity = self._quantities[expr.name]
            return self._at(quantity.definition, quantity.arguments, expr.args, values)
        parts = [self._value(part, values) for part in expr.args]
        if isinstance(expr, sp.exp | sp.log):
            return getattr(np, expr.func.__name__)(*parts)
        return reduce(_RULES[expr.func], parts)

    def _at(self, expr: sp.Expr, symbols: Sides, places: Sides, values: _Values) -> Any:
        given = (np.minimum(self._value(place, values), _FAR) for place in places)
        return self._value(expr, {**values, **dict(zip(symbols, given, strict=True))})

    def _derivative(self, expr: sp.Expr, variables: Sides, values: _Values) -> Any:
        if not variables:
            return self._value(expr, values)
        x, step = variables[0], 1e-3
        ahead, behind = (
            self._derivative(expr, variables[1:], {**values, x: values[x] + h})
            for h in (step, -step)
        )
        return (ahead - behind) / (2 * step)

    def _integral(self, integrand: sp.Expr, limits: Any, values: _Values) -> Any:
        if not limits:
            return self._value(integrand, values)
        x, *ends = limits[-1]
        low, high = (self._value(end, values) for end in ends)
        shape = np.broadcast(low, high, *(v for v in values.values() if np.ndim(v))).shape
        if np.prod(shape) * len(_NODES) > _MOST_NODES:
            raise ValueError("too many nested integrals")
        nodes, weights = (
            a.reshape(-1, *[1] * len(shape)) for a in ((_NODES + 1) / 2, _WEIGHTS / 2)
        )
        # One map serves finite and infinite ranges alike.
        start, length = np.minimum(low, high), np.abs(high - low)
        reach = 1 / (1 + 2 / length)
        v = nodes * reach
        inner = self._integral(integrand, limits[:-1], {**values, x: start + 2 * v / (1 - v)})
        return np.sign(high - low) * np.sum(inner * weights * reach * 2 / (1 - v) ** 2, axis=0)

    def _tail(self, time: RandomTime, order: int, age: Any) -> Any:
        rate = self._rates.setdefault(time, 2.1 + 1.6 * len(self._rates))
        a = rate * np.clip(age, 0, _FAR)
        ways = (np.prod(np.arange(order + 1, order + 4 - i)) / factorial(3 - i) for i in range(4))
        tail = np.exp(-a) * sum(w * a**i / factorial(i) for i, w in enumerate(ways)) / rate**order
        return tail - np.minimum(age, 0) * (order == 1)
