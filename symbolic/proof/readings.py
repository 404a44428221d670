"""The direct evaluator's values of expressions at a setting, as balls that can be compared."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import isfinite

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import Quantity
from symbolic.model.model import Model
from symbolic.model.rewards import with_discounting
from symbolic.precision import working
from symbolic.proof.direct.anatomy import Anatomy
from symbolic.proof.direct.enclosure import enclose
from symbolic.proof.direct.evaluator import GAUSS, TANH_SINH, DirectEvaluator, Method, TooMuchWork
from symbolic.proof.direct.laws import float_law
from symbolic.proof.settings import Setting

BITS = 256
MOST_DIGITS = 15
_MARGIN = 30  # A ball's radius is this many times the estimated error.
_SHARP = 1e-4
_ENOUGH_DIGITS = 7
_SHARP_AT_ZERO = 1e-5


class Readings:
    """A reading is a ball that is sharp enough to mean something, or None."""

    def __init__(self, quantities: Mapping[str, Quantity], domain: Sequence[sp.Expr]) -> None:
        self._quantities, self._domain = quantities, domain
        self._evaluators: dict[tuple[object, ...], DirectEvaluator] = {}
        self._anatomies: dict[tuple[object, ...], Anatomy] = {}

    @classmethod
    def of_model(cls, model: Model) -> "Readings":
        quantities = model.rewritten(with_discounting).quantities
        return cls({quantity.name: quantity for quantity in quantities}, model.domain.forms)

    @property
    def samples(self) -> int:
        """The work done so far, which limits the work to come without looking at a clock."""
        return sum(evaluator.samples for evaluator in self._evaluators.values())

    def evaluator(self, setting: Setting, method: Method) -> DirectEvaluator:
        if (key := (method, *setting.laws.items())) not in self._evaluators:
            supports = {time: float_law(law).support for time, law in setting.laws.items()}
            anatomy = self._anatomies.setdefault(
                tuple(supports.items()), Anatomy(self._quantities, supports)
            )
            self._evaluators[key] = DirectEvaluator(setting.laws, anatomy, self._domain, method)
        return self._evaluators[key]

    def first(self, expr: sp.Expr, setting: Setting) -> arb | None:
        """By the quickest method that gives one."""
        is_singular = not all(isfinite(float_law(x).density_at_zero) for x in setting.laws.values())
        if is_singular:
            return self._by(TANH_SINH, expr, setting)
        ball = self._by(GAUSS, expr, setting)
        # The other rule mends a singular end, but at four times the work for each integral.
        depth = self.evaluator(setting, GAUSS).anatomy.depth(expr)
        is_cheap = depth == 1 or (depth == 2 and not expr.has(sp.Derivative, AppliedUndef))
        if is_cheap and (ball is None or digits_shared(ball) < _ENOUGH_DIGITS):
            balls = (b for b in (ball, self._by(TANH_SINH, expr, setting)) if b is not None)
            return min(balls, key=arb.rad, default=None)
        return ball

    def by_two_methods(self, expr: sp.Expr, setting: Setting) -> arb | None:
        """A ball that holds the readings of both methods."""
        first = self._by(GAUSS, expr, setting)
        second = None if first is None else self._by(TANH_SINH, expr, setting)
        return None if first is None or second is None else _if_sharp(first.union(second))

    def enclosed(self, expr: sp.Expr, setting: Setting) -> arb | None:
        """A ball that is proved to hold the value. It does not heed the domain of a quantity."""
        with working(BITS):
            ball = enclose(expr, setting.laws, setting.point, self._quantities)
        return None if ball is None else _if_sharp(ball)

    def _by(self, method: Method, expr: sp.Expr, setting: Setting) -> arb | None:
        with suppress(TooMuchWork):
            found = self.evaluator(setting, method).value(expr, setting.point)
            return _if_sharp(arb(float(found.value), _MARGIN * float(found.error)))
        return None


def _if_sharp(ball: arb) -> arb | None:
    is_sharp = ball.rad() <= _SHARP * abs(ball.mid()) or (0 in ball and ball.rad() < _SHARP_AT_ZERO)
    return ball if ball.is_finite() and is_sharp else None


def digits_shared(*balls: arb) -> int:
    """To how many significant digits balls that overlap agree; or decimals, if they hold zero."""
    whole = balls[0]
    for ball in balls:
        whole = whole.union(ball)
    size = arb(1) if 0 in whole else abs(whole.mid())
    if whole.rad() <= size / 10**MOST_DIGITS:
        return MOST_DIGITS
    return int(float((size / whole.rad()).log_base(10)))
