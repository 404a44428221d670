"""Normal forms at any laws, by special functions and quadrature. Errors are estimated."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from itertools import product
from typing import Any

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from symbolic.calculus.atoms import (
    Cdf,
    LawAtom,
    LawFunction,
    Overlap,
    Tail,
    no_rule_for,
    time_and_rate,
)
from symbolic.calculus.atoms.base import Field
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.distributions.enclosures import Age
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.numeric.arithmetic import compute, exact, rational
from symbolic.numeric.estimated.overlaps import overlap
from symbolic.numeric.estimated.slope_scan import SPARE_BITS, Scanner
from symbolic.numeric.estimated.slope_terms import (
    adds_delays,
    asymptotic_slope,
    is_a_plain_density,
    slope_terms,
)
from symbolic.numeric.estimated.tails import EstimatedLaw
from symbolic.numeric.evaluator import Beside, Point, Stretch
from symbolic.numeric.knots import knots_in, line
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.roots import Root
from symbolic.precision import centre, log2, sign_of, working

_GUARD_BITS = 16


class _PartialOverlap(LawFunction):
    """The part of an overlap's integral from its start up to x = `end`."""

    overlap = Field()
    end = Field()


class EstimatingEvaluator:
    """An `Evaluator` for any laws. Each is kept as its weighted mixture components."""

    rigour = Rigour.ESTIMATED

    def __init__(
        self, laws: Mapping[RandomTime, Distribution], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._laws = {
            time: [
                (rational(weight), EstimatedLaw(part.enclosures()))
                for weight, part in law.components
            ]
            for time, law in laws.items()
        }
        self._values = dict(values)
        self._known: dict[tuple[Any, ...], dict[sp.Expr, Any]] = {}
        self._discounted: dict[sp.Expr, tuple[list[tuple[fmpq, EstimatedLaw]], fmpq]] = {}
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
        gain_terms, outlay_terms = (slope_terms(f, t) for f in (gain, outlay))

        def slope_parts(age: fmpq, bits: int) -> tuple[arb, arb]:
            """Return (up, down): the sum of the slope's positive terms, and minus the rest."""
            top, bottom, *slopes = self.balls(
                (gain, outlay, *gain_terms, *outlay_terms), {t: age}, bits
            )
            terms = [slope * bottom for slope in slopes[: len(gain_terms)]]
            terms += [-slope * top for slope in slopes[len(gain_terms) :]]
            up = sum((term for term in terms if not term.mid() < 0), arb(0))
            return up, -sum((term for term in terms if term.mid() < 0), arb(0))

        def law_knots(time: RandomTime) -> list[fmpq]:
            return [fmpq(0), *(knot for _, law in self._laws[time] for knot in law.knots)]

        knots = knots_in((gain, outlay), t, self._values, law_knots)
        lives, *delays = ([law for _, law in parts] for parts in self._laws.values())
        terms = [term for term in (*gain_terms, *outlay_terms) if term != 0]
        if len(terms) == 1 and not knots and is_a_plain_density(terms[0], t):
            with working(64):
                up, down = slope_parts(lives[0].rough_quantile(0), 64)
                sign = sign_of(up - down)
            if sign:
                return [Stretch(fmpq(0), None, sign, sign)]
        delays_are_added = adds_delays(sp.Tuple(gain, outlay), t, next(iter(self._laws)))
        all_delays = [law for laws in delays for law in laws]
        extra_ages, final_sign = self._far_behaviour(gain, outlay, t)
        return Scanner(
            slope_parts, t, lives, all_delays, delays_are_added, extra_ages, final_sign
        ).over(knots)

    def _far_behaviour(
        self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol
    ) -> tuple[list[fmpq], int | None]:
        """Return further ages to sample, and the slope's sign at infinity if it is known.

        The ages lie around the roots of the polynomial that the slope tends to, and around the time
        scale of each exponential. The laws' quantiles may be far from both.
        """
        coefficients, rates = asymptotic_slope(gain, outlay, t)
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
        """Enclose several formulas at one point, computing each of their atoms only once."""
        bits += self._bits_lost_to_discounting
        with working(bits + _GUARD_BITS + self._bits_lost_to_age(point)) as precision:
            # Text hashes much faster than a fraction does.
            key = (
                bits,
                *((s, at.repr() if isinstance(at, arb) else str(at)) for s, at in point.items()),
            )
            known = self._known.setdefault(key, {**self._values, **point})
            leaf = partial(self._atom, known, bits, precision)
            return [arb(compute(formula, leaf, known)) for formula in formulas]

    def _limit(self, reduced: sp.Expr, point: Point) -> Real:
        """Return a one-sided limit, which is the value at the knot if nothing can jump there."""
        laws = [law for time in reduced.atoms(RandomTime) for _, law in self._laws[time]]
        has_a_density = any(atom.order < 0 for atom in reduced.atoms(LawAtom))
        if not (has_a_density or reduced.has(sp.Heaviside) or any(x.is_a_point_mass for x in laws)):
            knots = {s: at.knot if isinstance(at, Beside) else at for s, at in point.items()}
            with suppress(Unresolved):
                if (value := self.value(reduced, knots)).ball(32).is_finite():
                    return value
        smooth = [law for law in laws if not law.is_a_point_mass]
        enclose = partial(self._limit_from_nearby, reduced, point, smooth)
        return Real(enclose, self.rigour, spare_bits=SPARE_BITS)

    def _limit_from_nearby(
        self, reduced: sp.Expr, point: Point, laws: list[EstimatedLaw], bits: int
    ) -> arb:
        """Estimate a one-sided limit from the values 2^-bits and 2^(-2 bits) from the knot.

        The distances are relative, unless the knot is zero. A law of small shape may still have
        most of its mass within the shorter one. So the error is the change between the two values,
        scaled by that mass over the mass between them.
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
            within, up_to = (
                law.enclosures.cdf(fmpq(1, 2**closeness)) for closeness in (2 * bits, bits)
            )
            if within > arb(2) ** -bits:
                scale += 4 * within / (up_to - within)
        return closer + arb(0, (abs(near(bits) - closer) * scale).abs_upper())

    @cached_property
    def _bits_lost_to_discounting(self) -> int:
        """The extra precision for (1 - exp(-delta t)) / delta, which cancels at a small delta t."""
        lives = next(iter(self._laws.values()))
        old_age = max(law.rough_quantile(4) for _, law in lives)
        if not (discount := self._values.get(DISCOUNT_RATE, 0) * old_age):
            return 0
        if (lost := -log2(discount)) > SPARE_BITS:
            raise Unresolved("the discount rate is too small to tell from none")
        return max(lost, 0) // 16 * 16

    def _bits_lost_to_age(self, point: Mapping[sp.Symbol, fmpq | arb]) -> int:
        """Return the extra precision that an age far in the life's tail needs.

        A survival of exp(-y) needs log2(y) more bits, and its integral as many again.
        """
        lives = next(iter(self._laws.values()))
        old = [
            (law, age)
            for age in point.values()
            for _, law in lives
            if age > law.enclosures.cuts[-1]
        ]
        if not old:
            return 0
        with working(64):
            logs = [abs(law.enclosures.density(arb(age)).upper().log()) for law, age in old]
            sizes = [(1 + y).log_base(2) for y in logs if y.is_finite()]
            return 16 * (int(float(min(sizes, key=arb.mid, default=0))) // 8)

    def _without_cancelling(self, reduced: sp.Expr, point: Point) -> sp.Expr:
        """Substitute the point into a normal form, rewriting it to avoid cancellation.

        Below the median, a survival function becomes 1 - cdf, and an overlap becomes the integral
        from zero minus the part before its start. The large parts then cancel exactly, as symbols.
        """
        numbers = {symbol: exact(at) for symbol, at in {**self._values, **point}.items()}

        def is_below_median(law: sp.Expr, age: sp.Expr) -> bool:
            parts = self._laws[time_and_rate(law)[0]]
            return all(rational(age) <= part.rough_quantile(0) for _, part in parts)

        def rewritten(atom: sp.Expr) -> sp.Expr:
            if isinstance(atom, Tail):
                law, age = atom.law, atom.age
                is_plain = atom.order == 0 and isinstance(law, RandomTime)
                return 1 - Cdf(law, age) if is_plain and is_below_median(law, age) else atom
            other, start = atom.other, atom.start
            if isinstance(other, RandomTime) and all(
                p.is_a_point_mass for _, p in self._laws[other]
            ):
                masses = [(exact(w), exact(part.knots[0])) for w, part in self._laws[other]]
                tails = (
                    w * x**atom.power * Tail(atom.law, atom.order, atom.age_at(x))
                    for w, x in masses
                    if x >= start
                )
                return sp.Add(*tails).replace(
                    lambda e: isinstance(e, Tail), rewritten, simultaneous=True
                )
            if start > 0 and is_below_median(other, start):
                return atom.with_fields(start=0) - _PartialOverlap(atom.with_fields(start=0), start)
            return atom

        at_point = reduced.xreplace(numbers)
        if at_point.has(sp.nan, sp.zoo):
            raise Unresolved("it divides by zero")
        plain = at_point.xreplace({a: rewritten(a) for a in at_point.atoms(Tail, Overlap)})
        means = {
            time.mean: sum(exact(w * part.knots[0]) for w, part in parts)
            for time, parts in self._laws.items()
            if all(part.is_a_point_mass for _, part in parts)
        }
        top, bottom = (sp.expand(part) for part in as_fraction(plain.xreplace(means)))
        if bottom == 0:
            raise Unresolved("it divides by zero")
        return top / bottom

    def _atom(self, known: dict[sp.Expr, Any], bits: int, precision: int, atom: sp.Expr) -> arb:
        """Enclose one atom, exponential or step, at the symbols' values in `known`."""

        def number(expr: sp.Expr) -> Age:
            return compute(expr, partial(self._atom, known, bits, precision), known)

        if isinstance(atom, sp.exp) or atom is sp.E:
            return arb(number(atom.as_base_exp()[1])).exp()
        if isinstance(atom, sp.Heaviside):
            side = sign_of(arb(number(atom.args[0])))
            if side is None:
                return arb(0).union(arb(1))
            return arb(int(side > 0) if side else number(atom.args[1]))
        if isinstance(atom, Cdf):
            age = number(atom.age)
            parts = self._laws[atom.law]
            return sum((w * law.enclosures.cdf(age) for w, law in parts if age > 0), arb(0))
        if isinstance(atom, Tail):
            if not atom.age.is_number:
                return self._tail(atom, number(atom.age), bits)
            if (key := (atom, bits, precision)) not in self._constants:
                self._constants[key] = self._tail(atom, number(atom.age), bits)
            return self._constants[key]
        if isinstance(atom, Overlap):
            return self._overlap(atom, number(atom.shift), (number(atom.start), None), bits)
        if isinstance(atom, _PartialOverlap):
            whole = atom.overlap
            ends = number(whole.start), number(atom.end)
            return self._overlap(whole, number(whole.shift), ends, bits)
        if isinstance(atom, LawAtom):
            raise no_rule_for(atom, "estimate a value")
        raise Unresolved(f"there is no numeric rule for {atom}")

    def _tail(self, tail: Tail, age: Age, bits: int) -> arb:
        parts, discount = self._parts(tail.law)
        return sum((w * law.tail(int(tail.order), age, discount, bits) for w, law in parts), arb(0))

    def _overlap(self, atom: Overlap, shift: Age, ends: tuple[Age, Age | None], bits: int) -> arb:
        order, slope, power = int(atom.order), rational(atom.slope), int(atom.power)
        (parts, discount), (others, other_discount) = map(self._parts, (atom.law, atom.other))
        total = arb(0)
        for (w, law), (v, other) in product(parts, others):
            total += w * v * overlap(
                law, order, discount, shift, slope, other, other_discount, power, ends, bits
            )  # fmt: skip
        return total

    def _parts(self, law: sp.Expr) -> tuple[list[tuple[fmpq, EstimatedLaw]], fmpq]:
        """Return a law's weighted components, and its discount rate, which may be zero."""
        if law not in self._discounted:
            time, rate = time_and_rate(law)
            self._discounted[law] = self._laws[time], line(rate, dict(self._values))[0]
        return self._discounted[law]
