"""Values and stationary points of normal forms, with proof, for laws that have pieces.

Between two knots such a normal form is a ratio of exponential polynomials in the decision t. A
`probe` is any value of t in that interval, and selects the formulas that hold on it.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, no_rule_for, time_and_rate
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.numeric.arithmetic import compute, rational
from symbolic.numeric.caveats import Doubt, RootsTooClose
from symbolic.numeric.certified.exponential_polynomials import ZERO, ExpPoly
from symbolic.numeric.certified.piecewise_law import PiecewiseLaw, piecewise_law
from symbolic.numeric.certified.root_isolation import isolate
from symbolic.numeric.evaluator import Beside, Point, Stretch
from symbolic.numeric.knots import knots_in, line
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.roots import Root

_SPARE_BITS_AT_A_ROOT = 1 << 13


class CertifyingEvaluator:
    """An `Evaluator` that computes exactly, and rounds only at the end, in balls."""

    rigour = Rigour.PROVED

    def __init__(
        self, laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._laws = {time: piecewise_law(law) for time, law in laws.items()}
        self._values = dict(values)
        self._known: dict[str, dict[sp.Expr, Any]] = {}

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        fixed = {symbol: at for symbol, at in point.items() if isinstance(at, fmpq)}
        if len(fixed) == len(point):
            numerator, denominator = (
                self._as_exp_poly(part, fixed, ZERO) for part in as_fraction(reduced)
            )
            if not denominator:
                raise Unresolved("it divides by zero")
            return _ratio(numerator, denominator, lambda _: arb(0), lambda: ZERO)
        ((t, at),) = ((symbol, at) for symbol, at in point.items() if symbol not in fixed)
        probe = _inside(*self._interval_around(at, reduced, t, fixed))
        moving = {**fixed, t: fmpq_poly([0, 1])}
        numerator, denominator = (
            self._as_exp_poly(part, moving, probe) for part in as_fraction(reduced)
        )
        if isinstance(at, Beside):
            return _ratio(numerator, denominator, lambda _: arb(at.knot), lambda: at.knot)
        return _ratio(numerator, denominator, at.ball, at.rational, _SPARE_BITS_AT_A_ROOT)

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        knots = self._knots((gain, outlay), t, {})
        stretches = []
        for low, high in zip([ZERO, *knots], [*knots, None], strict=True):
            probe = _inside(low, high)
            numerator, denominator = (
                self._as_exp_poly(f, {t: fmpq_poly([0, 1])}, probe) for f in (gain, outlay)
            )
            slope = numerator.derivative() * denominator - numerator * denominator.derivative()
            signs = isolate(
                slope, low, high, partial(_has_at_most_one_stationary_point, numerator, denominator)
            )
            doubts: list[Doubt] = [RootsTooClose(t, near) for near, _ in signs.unsettled]
            stretches.append(Stretch(low, high, signs.first, signs.last, signs.roots, doubts))
        return stretches

    def _knots(self, formulas: tuple[sp.Expr, ...], t: sp.Symbol, fixed: Point) -> list[fmpq]:
        return knots_in(formulas, t, {**self._values, **fixed}, lambda x: self._laws[x].knots)

    def _interval_around(
        self, at: Root | Beside, reduced: sp.Expr, t: sp.Symbol, fixed: Point
    ) -> tuple[fmpq, fmpq | None]:
        """Return the interval between knots that holds a root or a one-sided limit."""
        knots = self._knots((reduced,), t, fixed)
        if isinstance(at, Beside):
            index = (bisect_right if at.side > 0 else bisect_left)(knots, at.knot)
        else:
            bits = 8
            while any(at.low < knot < at.high and not at.equals(knot) for knot in knots):
                at.ball(bits := 2 * bits)
            index = bisect_left(knots, (at.low + at.high) / 2)
        return [ZERO, *knots][index], [*knots, None][index]

    def _as_exp_poly(self, expr: sp.Expr, point: Mapping[sp.Symbol, Any], probe: fmpq) -> ExpPoly:
        """Convert a normal form to the exponential polynomial that it is near the probe."""
        key = f"{probe} {[(symbol.name, str(at)) for symbol, at in point.items()]}"
        if key not in self._known:
            self._known[key] = {**self._values, **point}
        known = self._known[key]
        return ExpPoly.of(compute(expr, partial(self._atom, known, probe), known))

    def _atom(self, known: dict[sp.Expr, Any], probe: fmpq, atom: sp.Expr) -> ExpPoly | fmpq:
        """Return the exact value of one atom, exponential or step near the probe."""
        if isinstance(atom, Tail):
            return self._law(atom.law, known).tail(int(atom.order), line(atom.age, known), probe)
        if isinstance(atom, Overlap):
            return self._law(atom.law, known).overlap(
                int(atom.order), line(atom.shift, known), rational(atom.slope),
                self._law(atom.other, known), int(atom.power), line(atom.start, known), probe,
            )  # fmt: skip
        if isinstance(atom, LawAtom):
            raise no_rule_for(atom, "find an exact value")
        if isinstance(atom, sp.exp) or atom is sp.E:
            return ExpPoly.exp(line(atom.as_base_exp()[1], known))
        if isinstance(atom, sp.Heaviside):
            side = line(atom.args[0], known)(probe)
            return fmpq(int(side > 0)) if side else rational(atom.args[1])
        raise Unresolved(f"there is no exact rule for {atom}")

    def _law(self, law: sp.Expr, known: dict[sp.Expr, Any]) -> PiecewiseLaw:
        """Return the piecewise law of a time, or of a discounted time."""
        if law not in self._laws:
            time, rate = time_and_rate(law)
            self._laws[law] = self._laws[time].discounted(line(rate, known)[0])
        return self._laws[law]


def _inside(low: fmpq, high: fmpq | None) -> fmpq:
    """Return a point strictly between low and high, where None stands for infinity."""
    return low + 1 if high is None else (low + high) / 2


def _ratio(
    numerator: ExpPoly,
    denominator: ExpPoly,
    where: Callable[[int], arb],
    exactly_where: Callable[[], fmpq | None],
    spare_bits: int = Real.spare_bits,
) -> Real:
    """Return numerator(t) / denominator(t) as a real number.

    `where(bits)` encloses t, and `exactly_where()` gives t if it is a known fraction.
    """

    def enclose(bits: int) -> arb:
        t = where(bits)
        return numerator.ball(t) / denominator.ball(t)

    def equals(value: fmpq) -> bool:
        difference = numerator - denominator * value
        return not difference or ((t := exactly_where()) is not None and not difference.at(t))

    return Real(enclose, Rigour.PROVED, equals, spare_bits)


def _has_at_most_one_stationary_point(gain: ExpPoly, outlay: ExpPoly) -> bool:
    """Whether gain / outlay is shown to have at most one stationary point for t > 0.

    With slope = gain' outlay - gain outlay', the derivative of slope / outlay' is outlay (gain' /
    outlay')'. So it is enough that outlay' keeps its sign and gain' / outlay' is monotone.
    """
    marginal_gain, marginal_outlay = gain.derivative(), outlay.derivative()
    if not marginal_outlay or marginal_outlay.sign_changes() != 0:
        return False
    ratio_slope = (
        marginal_gain.derivative() * marginal_outlay - marginal_gain * marginal_outlay.derivative()
    )
    return ratio_slope.sign_changes() == 0
