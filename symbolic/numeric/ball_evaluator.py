"""Normal forms at any laws, by special functions and quadrature. Errors are estimated."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from flint import arb, fmpq

from symbolic.calculus.atoms import (
    Cdf,
    LawFunction,
    Overlap,
    RandomTime,
    Tail,
    between_jumps,
    time_and_rate,
)
from symbolic.calculus.rational import as_fraction
from symbolic.distributions import Distribution
from symbolic.numeric.ball_law import BallLaw, ball_law, is_constant
from symbolic.numeric.evaluator import Beside, Point, Stretch, knots_in, line
from symbolic.numeric.folding import exact, fold, rational
from symbolic.numeric.precision import sign_of, working
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.roots import Root
from symbolic.numeric.scanning import SPARE_BITS, Scanner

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
            return Real(partial(self._beside, reduced, point), self.rigour, spare_bits=SPARE_BITS)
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
        more_gain, more_outlay = (_slope_terms(f, t) for f in (gain, outlay))

        def lean(age: fmpq, bits: int) -> arb:
            """The slope as a share of the size of its terms, which takes out the decay."""
            top, bottom, *slopes = self.balls(
                (gain, outlay, *more_gain, *more_outlay), {t: age}, bits
            )
            terms = [slope * bottom for slope in slopes[: len(more_gain)]]
            terms += [-slope * top for slope in slopes[len(more_gain) :]]
            size = sum(map(abs, terms), arb(0))
            return size if size.is_zero() else sum(terms) / size

        def law_knots(time: RandomTime) -> list[fmpq]:
            return [fmpq(0), *(knot for _, law in self._laws[time] for knot in law.knots)]

        knots = knots_in((gain, outlay), t, self._values, law_knots)
        lives, *delays = ([law for _, law in parts] for parts in self._laws.values())
        terms = [term for term in (*more_gain, *more_outlay) if term != 0]
        if len(terms) == 1 and not knots and _is_a_plain_density(terms[0], t):
            with working(64):
                sign = sign_of(lean(lives[0].landmark(0), 64))
            if sign:
                return [Stretch(fmpq(0), None, sign, sign)]
        is_added = _adds_delays(sp.Tuple(gain, outlay), t, next(iter(self._laws)))
        all_delays = [law for laws in delays for law in laws]
        return Scanner(lean, t, lives, all_delays, is_added).over(knots)

    def balls(
        self, formulas: tuple[sp.Expr, ...], point: Mapping[sp.Symbol, fmpq | arb], bits: int
    ) -> list[arb]:
        """Values that share their atoms."""
        with working(bits + _GUARD_BITS + self._bits_lost_to_age(point)) as precision:
            # Text hashes much faster than a fraction does.
            key = (
                bits,
                *((s, at.repr() if isinstance(at, arb) else str(at)) for s, at in point.items()),
            )
            known = self._known.setdefault(key, {**self._values, **point})
            leaf = partial(self._atom, known, bits, precision)
            return [arb(fold(formula, leaf, known)) for formula in formulas]

    def _beside(self, reduced: sp.Expr, point: Point, bits: int) -> arb:
        """A one-sided limit, as the spread of two values far closer than the precision."""

        def near(closeness: int) -> arb:
            step = fmpq(1, 2**closeness)
            moved = {
                s: at.knot + (at.knot or 1) * at.side * step if isinstance(at, Beside) else at
                for s, at in point.items()
            }
            return self.value(reduced, moved).ball(bits + closeness)

        closer = near(2 * bits)
        return closer + arb(0, abs(near(bits) - closer).upper())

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
        def number(expr: sp.Expr) -> arb:
            return arb(fold(expr, partial(self._atom, known, bits, precision), known))

        if isinstance(atom, sp.exp) or atom is sp.E:
            return number(atom.as_base_exp()[1]).exp()
        if isinstance(atom, sp.Heaviside):
            side = number(atom.args[0])
            return arb(1) if side > 0 else arb(0) if side < 0 else number(atom.args[1])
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
        ends = (arb(0), start) if isinstance(atom, _Head) else (start, None)
        others, other_discount = self._parts(atom.args[4])
        return sum(
            (
                w
                * v
                * _overlap(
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


def _overlap(
    law: BallLaw, order: int, discount: fmpq, shift: arb, slope: fmpq,
    other: BallLaw, other_discount: fmpq, power: int, ends: tuple[arb, arb | None], bits: int,
) -> arb:  # fmt: skip
    if order == -1 and is_constant(law):
        x = (law.knots[0] - shift) / slope
        weight = arb(-discount * law.knots[0]).exp() * x**power / abs(slope)
        return weight * other.tail(-1, x, other_discount, bits) if x > ends[0] else arb(0)

    def inner(x: arb) -> arb:
        tail = law.tail(order, shift + slope * x, discount, bits)
        return x**power * tail if power else tail

    corners = [(cut - shift) / slope for cut in law.cuts]
    (start, end), birth, near_birth = ends, corners[0], arb(0)
    if order == -1 and not is_constant(other) and birth > start and (end is None or end > birth):
        # A density may be infinite where it begins, so that stretch is taken in its own variable.
        if slope < 0:
            end = middle = (start + birth) / 2
        else:
            start = middle = birth + (law.landmark(0) / slope if end is None else (end - birth) / 2)

        def outer(age: arb) -> arb:
            x = (age - shift) / slope
            return x**power * other.tail(-1, x, other_discount, bits) / abs(slope)

        ages = [shift + slope * cut for cut in other.cuts]
        near_birth = law.expectation(outer, discount, arb(0), shift + slope * middle, ages, bits)
    return near_birth + other.expectation(inner, other_discount, start, end, corners, bits)


def _adds_delays(formulas: sp.Tuple, t: sp.Symbol, life: RandomTime) -> bool:
    """Whether t is compared with anything but the life, or the life less a delay."""
    for atom in (atom for atom in formulas.atoms(Tail, Overlap) if atom.has(t)):
        is_plain = isinstance(atom, Tail) or (atom.args[3] > 0 and not atom.args[6].has(t))
        if time_and_rate(atom.args[0])[0] != life or not is_plain:
            return True
    return False


def _is_a_plain_density(term: sp.Expr, t: sp.Symbol) -> bool:
    """Such a slope keeps its sign, and needs no scan."""
    moving = term.as_independent(t, as_Add=False)[1]
    return isinstance(moving, Tail) and moving.args[1:] == (-1, t)


@lru_cache(maxsize=256)
def _slope_terms(formula: sp.Expr, t: sp.Symbol) -> tuple[sp.Expr, ...]:
    """The derivative, as one term for each way of moving with t."""
    slope = sp.expand(between_jumps(formula.diff(t)))
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(slope):
        constant, moving = term.as_independent(t, as_Add=False)
        coefficients[moving] = coefficients.get(moving, 0) + constant
    return tuple(constant * moving for moving, constant in coefficients.items())
