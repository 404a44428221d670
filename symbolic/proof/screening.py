"""A quick look at many edits of a claim, to choose which of them to try to prove."""

from contextlib import suppress
from functools import cache
from itertools import pairwise
from math import nan, prod

import sympy as sp

from symbolic.calculus.quantities import names_called
from symbolic.distributions import Erlang
from symbolic.proof.direct.evaluator import GAUSS, Method, NoRule, TooMuchWork
from symbolic.proof.direct.quadrature import Effort, gauss_legendre
from symbolic.proof.readings import Readings
from symbolic.proof.settings import Setting, generic_points
from symbolic.proof.statements import Sides, Statement

_TOLERANCE = 2e-4
_ROUGH = Method(
    lambda depth: Effort(gauss_legendre(32 if depth < 3 else 16), 1e-2, 0),
    unit=0.6,
    seeks_corners=False,
    thorough_depth=0,
    most_samples=2 * 10**6,
)


class Screen:
    """Tells in a millisecond whether sides may be equal, by rough quadrature at one point. Every
    time is taken to be Erlang of shape 4, whose corner at zero is too mild to matter."""

    def __init__(self, statement: Statement, readings: Readings) -> None:
        laws = {
            time: Erlang(sp.Integer(4), sp.Rational(21 + 16 * i, 10))
            for i, time in enumerate(statement.times)
        }
        points = generic_points(statement.region, statement.symbols, statement.whole_symbols)
        point = next(points, None)
        self._setting = None if point is None else Setting(laws, point)
        self._readings = readings
        self._value = cache(self._find_value)  # An edit leaves most terms as they were.

    def may_hold(self, sides: Sides) -> bool:
        with suppress(NoRule, TooMuchWork):
            return all(
                abs(a - b) <= _TOLERANCE * (abs(a) + abs(b)) + 1e-9
                for a, b in pairwise(map(self._value, sides))
            )
        return False

    def _find_value(self, expr: sp.Expr) -> float:
        if self._setting is None:
            return nan
        if expr.is_Add or expr.is_Mul:
            return (sum if expr.is_Add else prod)(map(self._value, expr.args))
        # A quantity may be an expectation, whose corners need care. Few edits change one.
        is_plain = not names_called(expr) or expr.has(sp.Integral)
        method = _ROUGH if is_plain and not expr.has(sp.Min, sp.Max, sp.Piecewise) else GAUSS
        evaluator = self._readings.evaluator(self._setting, method)
        return float(evaluator.value(expr, self._setting.point).value)
