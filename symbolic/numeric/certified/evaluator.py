"""Normal forms at exact laws: values enclosed and stationary points found, with proof."""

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
            top, bottom = (self._folded(part, fixed, ZERO) for part in as_fraction(reduced))
            if not bottom:
                raise Unresolved("it divides by zero")
            return _ratio(top, bottom, lambda _: arb(0), lambda: ZERO)
        ((t, at),) = ((symbol, at) for symbol, at in point.items() if symbol not in fixed)
        probe = _inside(*self._smooth_around(at, reduced, t, fixed))
        moving = {**fixed, t: fmpq_poly([0, 1])}
        top, bottom = (self._folded(part, moving, probe) for part in as_fraction(reduced))
        if isinstance(at, Beside):
            return _ratio(top, bottom, lambda _: arb(at.knot), lambda: at.knot)
        return _ratio(top, bottom, at.ball, at.rational, _SPARE_BITS_AT_A_ROOT)

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        knots = self._knots((gain, outlay), t, {})
        stretches = []
        for low, high in zip([ZERO, *knots], [*knots, None], strict=True):
            probe = _inside(low, high)
            top, bottom = (self._folded(f, {t: fmpq_poly([0, 1])}, probe) for f in (gain, outlay))
            slope = top.derivative() * bottom - top * bottom.derivative()
            signs = isolate(slope, low, high, partial(_turns_at_most_once, top, bottom))
            doubts: list[Doubt] = [RootsTooClose(t, near) for near, _ in signs.unsettled]
            stretches.append(Stretch(low, high, signs.first, signs.last, signs.roots, doubts))
        return stretches

    def _knots(self, formulas: tuple[sp.Expr, ...], t: sp.Symbol, fixed: Point) -> list[fmpq]:
        return knots_in(formulas, t, {**self._values, **fixed}, lambda x: self._laws[x].knots)

    def _smooth_around(
        self, at: Root | Beside, reduced: sp.Expr, t: sp.Symbol, fixed: Point
    ) -> tuple[fmpq, fmpq | None]:
        knots = self._knots((reduced,), t, fixed)
        if isinstance(at, Beside):
            index = (bisect_right if at.side > 0 else bisect_left)(knots, at.knot)
        else:
            bits = 8
            while any(at.low < knot < at.high and not at.equals(knot) for knot in knots):
                at.ball(bits := 2 * bits)
            index = bisect_left(knots, (at.low + at.high) / 2)
        return [ZERO, *knots][index], [*knots, None][index]

    def _folded(self, expr: sp.Expr, point: Mapping[sp.Symbol, Any], probe: fmpq) -> ExpPoly:
        key = f"{probe} {[(symbol.name, str(at)) for symbol, at in point.items()]}"
        if key not in self._known:
            self._known[key] = {**self._values, **point}
        known = self._known[key]
        return ExpPoly.of(compute(expr, partial(self._atom, known, probe), known))

    def _atom(self, known: dict[sp.Expr, Any], probe: fmpq, atom: sp.Expr) -> ExpPoly | fmpq:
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
        if law not in self._laws:
            time, rate = time_and_rate(law)
            self._laws[law] = self._laws[time].discounted(line(rate, known)[0])
        return self._laws[law]


def _inside(low: fmpq, high: fmpq | None) -> fmpq:
    return low + 1 if high is None else (low + high) / 2


def _ratio(
    top: ExpPoly,
    bottom: ExpPoly,
    where: Callable[[int], arb],
    exactly_where: Callable[[], fmpq | None],
    spare_bits: int = Real.spare_bits,
) -> Real:
    def enclose(bits: int) -> arb:
        t = where(bits)
        return top.ball(t) / bottom.ball(t)

    def equals(value: fmpq) -> bool:
        difference = top - bottom * value
        return not difference or ((t := exactly_where()) is not None and not difference.at(t))

    return Real(enclose, Rigour.PROVED, equals, spare_bits)


def _turns_at_most_once(gain: ExpPoly, outlay: ExpPoly) -> bool:
    """Slope / outlay' has the derivative outlay (gain' / outlay')', so it is monotone if
    that is."""
    more_gain, more_outlay = gain.derivative(), outlay.derivative()
    if not more_outlay or more_outlay.sign_changes() != 0:
        return False
    bending = more_gain.derivative() * more_outlay - more_gain * more_outlay.derivative()
    return bending.sign_changes() == 0
