"""Values and stationary points of normal forms, with proof, for laws that have pieces.

Between two knots such a normal form is a ratio of exponential polynomials in the decision t. A
`probe` is any value of t in that interval, and selects the formulas that hold on it.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, no_rule_for, time_and_rate
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.numeric.arithmetic import by_shape, compute, has_steps, rational
from symbolic.numeric.caveats import Doubt, RootsTooClose
from symbolic.numeric.enclosed.nodes import Inputs
from symbolic.numeric.enclosed.pruning import runs_between
from symbolic.numeric.evaluator import Beside, Point, Stretch, inside, stretch_around
from symbolic.numeric.exact.exponential_polynomials import ZERO, ExpPoly
from symbolic.numeric.exact.piecewise_law import PiecewiseLaw, piecewise_law
from symbolic.numeric.exact.root_isolation import isolate
from symbolic.numeric.knots import Knots, line
from symbolic.numeric.reals import Real, Rigour, Unresolved

_SPARE_BITS_AT_A_ROOT = 1 << 13
_T, ONE = fmpq_poly([0, 1]), fmpq(1)


class ExactEvaluator:
    """An `Evaluator` that computes exactly, and rounds only at the end, in balls."""

    is_exact = True

    def __init__(
        self, laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._laws = {time: piecewise_law(law) for time, law in laws.items()}
        self._values = dict(values)
        self.knots = Knots({time: law.knots for time, law in self._laws.items()}, values)
        self._inputs = cache(
            lambda: Inputs({x: law.enclosures() for x, law in laws.items()}, values)
        )
        self._known: dict[object, dict[sp.Expr, Any]] = {}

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
        probe = inside(*stretch_around(at, self.knots((reduced,), t, fixed)))
        numerator, denominator = (
            self._as_exp_poly(part, {**fixed, t: _T}, probe)
            if fixed
            else self._along(part, t, probe)
            for part in as_fraction(reduced)
        )
        if isinstance(at, Beside):
            return _ratio(numerator, denominator, lambda _: arb(at.knot), lambda: at.knot)
        return _ratio(numerator, denominator, at.ball, at.rational, _SPARE_BITS_AT_A_ROOT)

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        knots, stretches = self.knots((gain, outlay), t), []
        for low, high, is_beaten in runs_between(knots, gain, outlay, t, self._inputs):
            if is_beaten:
                stretches.append(Stretch.beaten(low, high))
                continue
            probe = inside(low, high)
            numerator, denominator = (self._along(f, t, probe) for f in (gain, outlay))
            slope = ExpPoly.combination(
                [(numerator.derivative(), denominator), (numerator, denominator.derivative() * -1)]
            )
            signs = isolate(
                slope, low, high, partial(_has_at_most_one_stationary_point, numerator, denominator)
            )
            doubts: list[Doubt] = [RootsTooClose(t, near) for near, _ in signs.unsettled]
            stretches.append(
                Stretch(low, high, signs.first, signs.last, signs.roots, doubts, not doubts)
            )
        return stretches

    def stays_positive(self, formula: sp.Expr, t: sp.Symbol) -> bool:
        return (
            not self.knots((formula,), t)
            and not any(any(law.masses) for law in self._laws.values())
            and not has_steps(formula)
            and self._along(formula, t, ONE).is_surely_positive()
        )

    def _along(self, formula: sp.Expr, t: sp.Symbol, probe: fmpq) -> ExpPoly:
        """A normal form as a function of t near the probe, where no other decision is in it."""
        known = self._known_at({t: _T}, probe)
        if (found := known.get((formula, t))) is None:
            atom = partial(self._atom, known, probe)
            found = known[formula, t] = ExpPoly.combination(
                (compute(size, atom, known), ExpPoly.of(compute(shape, atom, known)))
                for shape, size in by_shape(formula, t).items()
            )
        return ExpPoly.of(found)

    def _as_exp_poly(self, expr: sp.Expr, point: Mapping[sp.Symbol, Any], probe: fmpq) -> ExpPoly:
        """Convert a normal form to the exponential polynomial that it is near the probe."""
        known = self._known_at(point, probe)
        return ExpPoly.of(compute(expr, partial(self._atom, known, probe), known))

    def _known_at(self, point: Mapping[sp.Symbol, Any], probe: fmpq) -> dict[Any, Any]:
        """The parts that have been worked out at a point."""
        key = (str(probe), *((s, "" if at is _T else str(at)) for s, at in point.items()))
        if key not in self._known:
            self._known[key] = {**self._values, **point}
        return self._known[key]

    def _atom(self, known: dict[sp.Expr, Any], probe: fmpq, atom: sp.Expr) -> ExpPoly | fmpq:
        """Return the exact value of one atom, exponential or step near the probe."""
        if isinstance(atom, Tail):
            law, order, age = atom.args
            found = self._law(law, known).tail(order.p, line(age, known), probe)
            return found.as_a_fraction() or found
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
