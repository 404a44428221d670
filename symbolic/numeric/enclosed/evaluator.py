"""The evaluator for any laws, which encloses each value in a ball."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

import sympy as sp
from flint import arb, fmpq

from symbolic.calculus.cycle_means import NO_INTERVAL, inspects_without_pause
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.numeric.arithmetic import exact
from symbolic.numeric.enclosed.cancellation import (
    with_discounted_overlaps_as_tails,
    without_cancelling,
)
from symbolic.numeric.enclosed.compiling import node_of
from symbolic.numeric.enclosed.nodes import At, Inputs, precision_for
from symbolic.numeric.enclosed.plans import plan_for
from symbolic.numeric.enclosed.pruning import MANY_KNOTS, runs_between
from symbolic.numeric.enclosed.search import SPARE_BITS, search
from symbolic.numeric.enclosed.slope_tests import Interval
from symbolic.numeric.enclosed.whole_numbers import WholeNumbers, search_whole_numbers
from symbolic.numeric.evaluator import Beside, Point, Stretch, inside, stretch_around
from symbolic.numeric.knots import Knots
from symbolic.numeric.reals import Infinite, Real, Rigour, Unresolved
from symbolic.numeric.roots import Root
from symbolic.precision import log2, working

_MOST_SPLITS, _MOST_SPLITS_BY_QUADRATURE = 400, 40


class EnclosingEvaluator:
    """An `Evaluator` that uses special functions and rigorous quadrature."""

    is_exact = False

    def __init__(
        self, laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._given = laws
        self._inputs = Inputs({time: law.enclosures() for time, law in laws.items()}, values)
        self.knots = Knots({time: law.knots for time, law in self._inputs.laws.items()}, values)
        self._at_roots: dict[tuple[Root, int, str], At] = {}
        self._bits_lost_to_discounting = _bits_lost_to_discounting(self._inputs)

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        if reduced in (sp.oo, -sp.oo):
            raise Infinite(1 if reduced is sp.oo else -1)
        moving = [symbol for symbol, at in point.items() if not isinstance(at, fmpq)]
        if not moving:
            if inspects_without_pause(reduced, (s for s, at in point.items() if at == 0)):
                raise Unresolved(NO_INTERVAL)
            return self._at_fractions(reduced, point)
        (t,), inputs = moving, self._inputs
        fixed, place = {s: at for s, at in point.items() if s != t}, point[t]
        if fixed:
            inputs = Inputs(inputs.laws, {**inputs.values, **fixed})
        probe = inside(*stretch_around(place, self.knots((reduced,), t, fixed)))

        def enclose(bits: int) -> arb:
            bits += self._bits_lost_to_discounting
            age = place.knot if isinstance(place, Beside) else place.ball(bits)
            with working(precision_for(bits)):
                at = At(inputs, age, At(inputs, probe, None, bits), bits)
                if isinstance(place, Root) and not fixed:
                    at = self._at_roots.setdefault((place, bits, probe.str()), at)
                return _quotient(as_fraction(reduced), t, at)

        def equals(value: fmpq) -> bool:
            top, bottom = as_fraction(reduced)
            numbers = {symbol: exact(number) for symbol, number in inputs.values.items()}
            is_constant = sp.expand((top - exact(value) * bottom).xreplace(numbers)) == 0
            return bool(is_constant or enclose(64) == value)

        return Real(enclose, Rigour.PROVED, equals, SPARE_BITS)

    def _at_fractions(self, reduced: sp.Expr, point: Point) -> Real:
        """The plain formula is tried first, as rewriting it is slow."""
        inputs = (
            Inputs(self._inputs.laws, {**self._inputs.values, **point}) if point else self._inputs
        )
        rewritten = cache(lambda: without_cancelling(reduced, self._inputs, point, self._given))
        is_cancelling = False

        def enclose(bits: int) -> arb:
            nonlocal is_cancelling
            with working(precision_for(bits + self._bits_lost_to_discounting)):
                if not is_cancelling:
                    value = _quotient(as_fraction(reduced), None, inputs.constants())
                    if value.rel_accuracy_bits() > bits - 16:
                        return value
                is_cancelling = True
                return _quotient(rewritten(), None, self._inputs.constants())

        def equals(value: fmpq) -> bool:
            top, bottom = rewritten()
            return bool(sp.expand(top - exact(value) * bottom) == 0 or enclose(64) == value)

        return Real(enclose, Rigour.PROVED, equals, SPARE_BITS)

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        gain, outlay = self._at_constant_delays(gain), self._at_constant_delays(outlay)
        plan, knots = plan_for(gain, outlay, t), self.knots((gain, outlay), t)
        return [
            Stretch.beaten(low, high)
            if is_beaten
            else search(plan, self._inputs, t, low, high, self._bits_lost_to_discounting)
            for low, high, is_beaten in runs_between(knots, gain, outlay, t, lambda: self._inputs)
        ]

    def _at_constant_delays(self, formula: sp.Expr) -> sp.Expr:
        constants = ((time, law.point_mass) for time, law in self._given.items())
        delays = tuple(pair for pair in constants if pair[1] is not None)
        return with_discounted_overlaps_as_tails(formula, delays) if delays else formula

    def whole_numbers(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> WholeNumbers:
        """Search the whole numbers from 0, or from 1 if t is declared positive."""
        knots = None
        if not sp.Tuple(gain, outlay).has(sp.Heaviside):
            with suppress(Unresolved):  # An age such as horizon / t is not linear.
                knots = self.knots((gain, outlay), t)
        least = int(bool(t.is_positive))
        return search_whole_numbers(plan_for(gain, outlay, t), self._inputs, least, knots)

    def stays_positive(self, formula: sp.Expr, t: sp.Symbol) -> bool:
        """By the ranges of its atoms, on a few intervals."""
        formula = self._at_constant_delays(formula)
        plan, inputs = plan_for(sp.S.One, formula, t), self._inputs
        if len(knots := self.knots((formula,), t)) >= MANY_KNOTS:
            return False
        with working(precision_for(bits := 20 + self._bits_lost_to_discounting)):
            may_jump = plan.may_jump or any(law.jumps for law in inputs.laws.values())
            corners = (At(inputs, t, None, bits) for t in (fmpq(0), *knots) if may_jump)
            if not all(at[plan.outlay] > 0 for at in corners):
                return False
            pending = []
            for low, high in zip([fmpq(0), *knots], [*knots, None], strict=True):
                probe = At(inputs, inside(low, high), None, bits)
                pending.append(
                    (At(inputs, low, probe, bits), high and At(inputs, high, probe, bits))
                )
            for _ in range(
                len(knots) + (_MOST_SPLITS_BY_QUADRATURE if plan.needs_quadrature else _MOST_SPLITS)
            ):
                start, end = pending.pop()
                if not Interval(plan, start, end).has_a_positive_outlay():
                    age = 2 * start.t + inputs.median if end is None else (start.t + end.t) / 2
                    middle = At(inputs, age, start.probe, bits)
                    pending += [(middle, end), (start, middle)]
                if not pending:
                    return True
        return False


def _bits_lost_to_discounting(inputs: Inputs) -> int:
    """The extra precision for (1 - exp(-delta t)) / delta, which cancels at a small delta t."""
    rate = inputs.values.get(DISCOUNT_RATE)
    old_age = rate and next(iter(inputs.laws.values())).rough_quantile(2)
    return max(-log2(rate * old_age), 0) if old_age else 0


def _quotient(fraction: tuple[sp.Expr, sp.Expr], t: sp.Symbol | None, at: At) -> arb:
    top, bottom = (arb(at[node_of(part, t)]) for part in fraction)
    if bottom.is_zero():
        raise Unresolved("it divides by zero")
    return top / bottom
