"""The direct evaluator's values of expressions at a setting, as balls that can be compared."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import isfinite

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from symbolic.calculus.nodes import Cases
from symbolic.calculus.quantities import BINDERS, Quantity
from symbolic.calculus.substitution import unfolded
from symbolic.model.model import Model
from symbolic.model.rewards import Expected, with_discounting
from symbolic.precision import working
from symbolic.proof.deadline import uninterrupted
from symbolic.proof.direct.anatomy import Anatomy
from symbolic.proof.direct.enclosure import enclose
from symbolic.proof.direct.estimates import UNDERFLOW
from symbolic.proof.direct.evaluator import (
    FINE_GAUSS,
    GAUSS,
    TANH_SINH,
    DirectEvaluator,
    Method,
    TooMuchWork,
)
from symbolic.proof.direct.laws import float_law
from symbolic.proof.settings import Setting

BITS = 256
MOST_DIGITS = 15
_MARGIN = 30  # A ball's radius is this many times the estimated error.
_SHARP = 1e-4
_ENOUGH_DIGITS = 7
_TINY = 1e-250
_COSTLY = (sp.Derivative, AppliedUndef)
_SHARP_AT_ZERO = 1e-5
_PLAIN = (
    Expected,
    sp.Atom,
    sp.Add,
    sp.Mul,
    sp.Min,
    sp.Max,
    sp.Abs,
    Cases,
    sp.Piecewise,
    sp.Tuple,
    Boolean,
)


class Readings:
    """Gives readings, and remembers the work. A reading is a ball around the direct value of an
    expression; it is None where there is no value, or none sharp enough to mean anything."""

    def __init__(self, quantities: Mapping[str, Quantity], domain: Sequence[sp.Expr]) -> None:
        self._quantities, self._domain = quantities, domain
        self._evaluators: dict[tuple[object, ...], DirectEvaluator] = {}
        self._anatomies: dict[tuple[object, ...], Anatomy] = {}

    @classmethod
    def of_model(cls, model: Model) -> "Readings":
        quantities = model.rewritten(with_discounting).quantities
        return cls({quantity.name: quantity for quantity in quantities}, model.domain.forms)

    def knowing(self, quantities: Mapping[str, Quantity]) -> "Readings":
        """Readings of expressions that may name these quantities too."""
        return Readings({**self._quantities, **quantities}, self._domain)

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
        """The reading by the quickest method, or by another if that one gives few digits."""
        evaluator = self.evaluator(setting, GAUSS)
        depth = evaluator.anatomy.depth(expr)
        is_singular = not all(isfinite(float_law(x).density_at_zero) for x in setting.laws.values())
        ball = self._by(TANH_SINH if is_singular else GAUSS, expr, setting)
        if ball is not None and digits_shared(ball) >= _ENOUGH_DIGITS:
            return ball
        other = None
        if depth == 0 and not expr.has(AppliedUndef):
            other = self.enclosed(expr, setting)  # Doubles may overflow, or cancel too much.
        elif not is_singular and (depth == 1 or not (depth > 2 or expr.has(*_COSTLY))):
            other = self._by(TANH_SINH, expr, setting)  # It mends a singular end, at more work.
        elif not is_singular and depth == 3 and expr.has(Expected):
            other = self._by(FINE_GAUSS, expr, setting)
        return min((b for b in (ball, other) if b is not None), key=arb.rad, default=None)

    def meets(self, hypotheses: Sequence[sp.Expr], setting: Setting) -> bool:
        """Whether each of the hypotheses is plainly positive at the setting."""
        balls = (self.first(hypothesis, setting) for hypothesis in hypotheses)
        return all(ball is not None and ball > 0 for ball in balls)

    def by_two_methods(self, expr: sp.Expr, setting: Setting) -> arb | None:
        """A ball that holds the readings of both methods."""
        first = self._by(GAUSS, expr, setting)
        is_deep = self.evaluator(setting, GAUSS).anatomy.depth(expr) > TANH_SINH.thorough_depth
        method = FINE_GAUSS if is_deep and _has_plain_means(expr) else TANH_SINH
        second = None if first is None else self._by(method, expr, setting)
        return None if first is None or second is None else _if_sharp(first.union(second))

    def is_seen_whole(self, expr: sp.Expr, setting: Setting) -> bool:
        """Whether the two methods between them look everywhere that its integrands may matter."""
        anatomy = self.evaluator(setting, GAUSS).anatomy
        is_surveyed = anatomy.depth(expr) <= TANH_SINH.thorough_depth or _has_plain_means(expr)
        may_escape = _has_escaping_mass(unfolded(expr, self._quantities))
        return is_surveyed and not (may_escape or anatomy.corners.has_a_hidden_one(expr))

    def enclosed(self, expr: sp.Expr, setting: Setting) -> arb | None:
        """A ball that is proved to hold the value. It does not heed the domain of a quantity."""
        with working(BITS), uninterrupted():
            ball = enclose(expr, setting.laws, setting.point, self._quantities)
        return None if ball is None else _if_sharp(ball)

    def _by(self, method: Method, expr: sp.Expr, setting: Setting) -> arb | None:
        """The reading by one method."""
        with suppress(TooMuchWork):
            found = self.evaluator(setting, method).value(expr, setting.point)
            value, error = float(found.value), float(found.error)
            has_underflowed = error > 0 and abs(value) + error < _TINY
            return None if has_underflowed else _if_sharp(arb(value, _MARGIN * error + UNDERFLOW))
        return None


def _has_escaping_mass(expr: sp.Expr) -> bool:
    """Whether an integrand over an infinite range moves with a symbol that grows without bound. Its
    peak may then run off to where neither method looks."""
    places = [pair for n in expr.atoms(sp.Subs) for pair in zip(n.variables, n.point, strict=True)]
    places += [node.args[1:3] for node in expr.atoms(sp.Limit)]
    growing = {x for x, place in places if place.is_infinite}
    unbounded = (node for node in expr.atoms(sp.Integral) if sp.Tuple(*node.limits).has(sp.oo))
    return not all(_keeps_its_mass(node, x) for node in unbounded for x in growing)


def _keeps_its_mass(integral: sp.Integral, x: sp.Symbol) -> bool:
    """Whether x only moves the integrand's factors toward the lower limit, as in S(x + y) w(y) from
    0, or along with it, as in S(y) w(y - x) from x."""
    (y, low, *_), *others = integral.limits
    if others or low.is_infinite:
        return x not in integral.function.free_symbols
    shift = {x: x + 1, y: y + (1 if low == x else -1)}
    moving = (f for f in sp.Mul.make_args(integral.function) if {x, y} <= f.free_symbols)
    return all(sp.expand(factor.xreplace(shift) - factor) == 0 for factor in moving)


def _has_plain_means(expr: sp.Basic) -> bool:
    """Whether its only integrals are means of rewards that are polynomials case by case. Those
    have their mass where the laws have theirs, and need no survey."""
    if isinstance(expr, Expected):
        return all(
            isinstance(part, _PLAIN) or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
            for part in sp.preorder_traversal(expr)
        )
    return not isinstance(expr, (*BINDERS, *_COSTLY)) and all(map(_has_plain_means, expr.args))


def _if_sharp(ball: arb) -> arb | None:
    """The ball, if it has four digits or lies closely around zero."""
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
