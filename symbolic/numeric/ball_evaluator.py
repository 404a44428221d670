"""Normal forms at any laws, by special functions and quadrature. Errors are estimated."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from symbolic.calculus.atoms import (
    Cdf,
    LawFunction,
    Overlap,
    RandomTime,
    Tail,
    time_and_rate,
)
from symbolic.calculus.rational import as_fraction
from symbolic.distributions import Distribution
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.numeric.ball_law import ball_law, is_constant
from symbolic.numeric.ball_overlap import overlap
from symbolic.numeric.ball_tails import BallLaw
from symbolic.numeric.evaluator import Beside, Point, Stretch, knots_in, line
from symbolic.numeric.folding import exact, fold, rational
from symbolic.numeric.precision import centre, log2, sign_of, working
from symbolic.numeric.quadrature import Age
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.roots import Root
from symbolic.numeric.scanning import SPARE_BITS, Scanner
from symbolic.numeric.slope_terms import adds_delays, is_a_plain_density, own_scales, slope_terms

_GUARD_BITS = 16


class _Head(LawFunction):
    """An overlap's integral up to its start, instead of from it."""


class BallEvaluator:
    rigour = Rigour.ESTIMATED

    def __init__(
        self, laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._laws = {
            time: [(rational(weight), ball_law(part)) for weight, part in law.components]
            for time, law in laws.items()
        }
        self._values = dict(values)
        self._known: dict[tuple[Any, ...], dict[sp.Expr, Any]] = {}
        self._discounted: dict[sp.Expr, tuple[list[tuple[fmpq, BallLaw]], fmpq]] = {}
        self._constants: dict[tuple[sp.Expr, int, int], arb] = {}

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        if any(isinstance(at, Beside) for at in point.values()):
            return self._limit(reduced, point)
        if not any(isinstance(at, Root) for at in point.values()):
            reduced, point = self._without_cancelling(reduced, point), {}
        top, bottom = as_fraction(reduced)

        def enclose(bits: int) -> arb:
            at = {s: p.ball(bits) if isinstance(p, Root) else p for s, p in point.items()}
            above, below = self.balls((top, bottom), at, bits)
            if below.is_zero():
                raise Unresolved("it divides by zero")
            return above / below

        def equals(value: fmpq) -> bool:
            numbers = {symbol: exact(number) for symbol, number in self._values.items()}
            return bool(sp.expand((top - exact(value) * bottom).xreplace(numbers)) == 0)

        return Real(enclose, self.rigour, equals, spare_bits=SPARE_BITS)

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        more_gain, more_outlay = (slope_terms(f, t) for f in (gain, outlay))

        def pulls(age: fmpq, bits: int) -> tuple[arb, arb]:
            top, bottom, *slopes = self.balls(
                (gain, outlay, *more_gain, *more_outlay), {t: age}, bits
            )
            terms = [slope * bottom for slope in slopes[: len(more_gain)]]
            terms += [-slope * top for slope in slopes[len(more_gain) :]]
            up = sum((term for term in terms if not term.mid() < 0), arb(0))
            return up, -sum((term for term in terms if term.mid() < 0), arb(0))

        def law_knots(time: RandomTime) -> list[fmpq]:
            return [fmpq(0), *(knot for _, law in self._laws[time] for knot in law.knots)]

        knots = knots_in((gain, outlay), t, self._values, law_knots)
        lives, *delays = ([law for _, law in parts] for parts in self._laws.values())
        terms = [term for term in (*more_gain, *more_outlay) if term != 0]
        if len(terms) == 1 and not knots and is_a_plain_density(terms[0], t):
            with working(64):
                up, down = pulls(lives[0].landmark(0), 64)
                sign = sign_of(up - down)
            if sign:
                return [Stretch(fmpq(0), None, sign, sign)]
        is_added = adds_delays(sp.Tuple(gain, outlay), t, next(iter(self._laws)))
        all_delays = [law for laws in delays for law in laws]
        own_ages, final_sign = self._far_behaviour(gain, outlay, t)
        return Scanner(pulls, t, lives, all_delays, is_added, own_ages, final_sign).over(knots)

    def _far_behaviour(
        self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol
    ) -> tuple[list[fmpq], int | None]:
        """Ages that the laws' quantiles may be far from, and the slope's final sign if known.

        The ages lie around the roots of the polynomial that the slope tends to, and around the
        time scale of each exponential.
        """
        coefficients, rates = own_scales(gain, outlay, t)
        scales = [1 / abs(rate) for r in rates if (rate := line(r, dict(self._values))[0])]
        ages = [scale * fmpq(2) ** power for scale in scales for power in (-3, 0, 3, 6)]
        if not coefficients:
            return ages, None
        balls = self.balls(coefficients, {}, 64)
        known = fmpq_poly([centre(ball) if sign_of(ball) else 0 for ball in balls])
        with working(64):
            sizes = [centre(abs(root)) for root, _ in known.complex_roots()] if known else []
        ages += [size * fmpq(n, 1024) for size in sizes for n in (512, 1023, 1025, 2048)]
        return ages, next((sign_of(ball) for ball in reversed(balls) if not ball.is_zero()), None)

    def balls(
        self, formulas: tuple[sp.Expr, ...], point: Mapping[sp.Symbol, fmpq | arb], bits: int
    ) -> list[arb]:
        """Values that share their atoms."""
        bits += self._bits_lost_to_discounting
        with working(bits + _GUARD_BITS + self._bits_lost_to_age(point)) as precision:
            # Text hashes much faster than a fraction does.
            key = (
                bits,
                *((s, at.repr() if isinstance(at, arb) else str(at)) for s, at in point.items()),
            )
            known = self._known.setdefault(key, {**self._values, **point})
            leaf = partial(self._atom, known, bits, precision)
            return [arb(fold(formula, leaf, known)) for formula in formulas]

    def _limit(self, reduced: sp.Expr, point: Point) -> Real:
        """A one-sided limit: the value at the knot itself, if nothing there can jump."""
        laws = [law for time in reduced.atoms(RandomTime) for _, law in self._laws[time]]
        has_a_density = any(atom.args[1] < 0 for atom in reduced.atoms(Tail, Overlap))
        if not (has_a_density or reduced.has(sp.Heaviside) or any(map(is_constant, laws))):
            knots = {s: at.knot if isinstance(at, Beside) else at for s, at in point.items()}
            with suppress(Unresolved):
                if (value := self.value(reduced, knots)).ball(32).is_finite():
                    return value
        smooth = [law for law in laws if not is_constant(law)]
        enclose = partial(self._approached, reduced, point, smooth)
        return Real(enclose, self.rigour, spare_bits=SPARE_BITS)

    def _approached(self, reduced: sp.Expr, point: Point, laws: list[BallLaw], bits: int) -> arb:
        """A one-sided limit, from two values far closer to the knot than the precision.

        A law of small shape may still have most of its mass within the closer step. The error is
        the change between the steps, scaled by that mass over the mass between them.
        """

        def near(closeness: int) -> arb:
            step = fmpq(1, 2**closeness)
            moved = {
                s: at.knot + (at.knot or 1) * at.side * step if isinstance(at, Beside) else at
                for s, at in point.items()
            }
            return self.value(reduced, moved).ball(bits + closeness)

        closer, scale = near(2 * bits), arb(1)
        for law in laws:
            within, up_to = (law.cdf(fmpq(1, 2**closeness)) for closeness in (2 * bits, bits))
            if within > arb(2) ** -bits:
                scale += 4 * within / (up_to - within)
        return closer + arb(0, (abs(near(bits) - closer) * scale).abs_upper())

    @cached_property
    def _bits_lost_to_discounting(self) -> int:
        """A discounted length is (1 - exp(-delta t)) / delta, which cancels if delta t is small."""
        lives = next(iter(self._laws.values()))
        old_age = max(law.landmark(4) for _, law in lives)
        if not (discount := self._values.get(DISCOUNT_RATE, 0) * old_age):
            return 0
        if (lost := -log2(discount)) > SPARE_BITS:
            raise Unresolved("the discount rate is too small to tell from none")
        return max(lost, 0) // 16 * 16

    def _bits_lost_to_age(self, point: Mapping[sp.Symbol, fmpq | arb]) -> int:
        """A survival of exp(-y) needs log y more bits, and as many again for the life left."""
        lives = next(iter(self._laws.values()))
        old = [(law, age) for age in point.values() for _, law in lives if age > law.cuts[-1]]
        if not old:
            return 0
        with working(64):
            logs = [abs(law.density(arb(age)).upper().log()) for law, age in old]
            sizes = [(1 + y).log_base(2) for y in logs if y.is_finite()]
            return 16 * (int(float(min(sizes, key=arb.mid, default=0))) // 8)

    def _without_cancelling(self, reduced: sp.Expr, point: Point) -> sp.Expr:
        """The formula at a point, with each atom that is nearly its whole written as the whole
        less a small part. Wholes then cancel exactly."""
        numbers = {symbol: exact(at) for symbol, at in {**self._values, **point}.items()}

        def is_early(law: sp.Expr, age: sp.Expr) -> bool:
            parts = self._laws[time_and_rate(law)[0]]
            return all(rational(age) <= part.landmark(0) for _, part in parts)

        def rewritten(atom: sp.Expr) -> sp.Expr:
            if isinstance(atom, Tail):
                law, order, age = atom.args
                is_plain = order == 0 and isinstance(law, RandomTime)
                return 1 - Cdf(law, age) if is_plain and is_early(law, age) else atom
            law, order, shift, slope, other, power, start = atom.args
            if isinstance(other, RandomTime) and all(is_constant(p) for _, p in self._laws[other]):
                masses = [(exact(w), exact(part.knots[0])) for w, part in self._laws[other]]
                tails = (
                    w * x**power * Tail(law, order, shift + slope * x)
                    for w, x in masses
                    if x >= start
                )
                return sp.Add(*tails).replace(
                    lambda e: isinstance(e, Tail), rewritten, simultaneous=True
                )
            if start > 0 and is_early(other, start):
                return Overlap(*atom.args[:6], 0) - _Head(*atom.args)
            return atom

        at_point = reduced.xreplace(numbers)
        if at_point.has(sp.nan, sp.zoo):
            raise Unresolved("it divides by zero")
        plain = at_point.xreplace({a: rewritten(a) for a in at_point.atoms(Tail, Overlap)})
        means = {
            time.mean: sum(exact(w * part.knots[0]) for w, part in parts)
            for time, parts in self._laws.items()
            if all(is_constant(part) for _, part in parts)
        }
        top, bottom = (sp.expand(part) for part in as_fraction(plain.xreplace(means)))
        if bottom == 0:
            raise Unresolved("it divides by zero")
        return top / bottom

    def _atom(self, known: dict[sp.Expr, Any], bits: int, precision: int, atom: sp.Expr) -> arb:
        def number(expr: sp.Expr) -> Age:
            return fold(expr, partial(self._atom, known, bits, precision), known)

        if isinstance(atom, sp.exp) or atom is sp.E:
            return arb(number(atom.as_base_exp()[1])).exp()
        if isinstance(atom, sp.Heaviside):
            side = sign_of(arb(number(atom.args[0])))
            if side is None:
                return arb(0).union(arb(1))
            return arb(int(side > 0) if side else number(atom.args[1]))
        if isinstance(atom, Cdf):
            age = number(atom.args[1])
            parts = self._laws[atom.args[0]]
            return sum((w * law.cdf(age) for w, law in parts if age > 0), arb(0))
        if not isinstance(atom, Tail | Overlap | _Head):
            raise Unresolved(f"there is no numeric rule for {atom}")
        parts, discount = self._parts(atom.args[0])
        order, age = int(atom.args[1]), number(atom.args[2])
        if isinstance(atom, Tail):
            if not atom.args[2].is_number:
                return sum((w * law.tail(order, age, discount, bits) for w, law in parts), arb(0))
            if (key := (atom, bits, precision)) not in self._constants:
                tails = (w * law.tail(order, age, discount, bits) for w, law in parts)
                self._constants[key] = sum(tails, arb(0))
            return self._constants[key]
        slope, power, start = rational(atom.args[3]), int(atom.args[5]), number(atom.args[6])
        ends = (fmpq(0), start) if isinstance(atom, _Head) else (start, None)
        others, other_discount = self._parts(atom.args[4])
        return sum(
            (
                w
                * v
                * overlap(
                    law, order, discount, age, slope, other, other_discount, power, ends, bits
                )
                for w, law in parts
                for v, other in others
            ),
            arb(0),
        )

    def _parts(self, law: sp.Expr) -> tuple[list[tuple[fmpq, BallLaw]], fmpq]:
        if law not in self._discounted:
            time, rate = time_and_rate(law)
            self._discounted[law] = self._laws[time], line(rate, dict(self._values))[0]
        return self._discounted[law]
