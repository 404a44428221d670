"""Exponential polynomials with rational coefficients, in which zero is decidable.

Distinct exponentials are linearly independent, as functions and (by the Lindemann-Weierstrass
theorem) as numbers with rational exponents. So a sum is zero only if it has no terms.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from math import exp

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from symbolic.numeric.reals import Unresolved
from symbolic.precision import rising, sign_of, working

Term = tuple[fmpq, fmpq, fmpq_poly]
ZERO = fmpq(0)
_MOST_BITS = 1 << 20
_FEW_TERMS = 12


class ExpPoly:
    """A sum of terms P(t) exp(offset - rate t), each given as (rate, offset, P).

    Terms of equal rate and offset are merged, unless the caller says that they `are_distinct`. The
    sum is falsy exactly if it is zero.
    """

    __slots__ = ("_balls", "terms")

    def __init__(self, terms: Iterable[Term] = (), are_distinct: bool = False) -> None:
        self.terms = [term for term in (terms if are_distinct else _merged(terms)) if term[2]]
        self._balls: tuple[int, list[tuple[fmpq, arb_poly]]] = (0, [])

    @classmethod
    def of(cls, value: "ExpPoly | fmpq_poly | fmpq | int") -> "ExpPoly":
        """Convert a number or a polynomial; an exponential polynomial is returned as it is."""
        return value if isinstance(value, ExpPoly) else cls([(ZERO, ZERO, fmpq_poly(value))], True)

    @classmethod
    def exp(cls, line: fmpq_poly) -> "ExpPoly":
        """Return exp(a + b t) for the line a + b t."""
        return cls([(-line[1], line[0], fmpq_poly(1))])

    @classmethod
    def combination(cls, parts: Iterable[tuple["ExpPoly | fmpq", "ExpPoly"]]) -> "ExpPoly":
        """Return the sum of the products of each pair."""
        terms: list[Term] = []
        for size, part in parts:
            if isinstance(size, ExpPoly):
                terms += [(r + s, a + b, p * q) for r, a, p in size.terms for s, b, q in part.terms]
            else:
                terms += [(rate, offset, poly * size) for rate, offset, poly in part.terms]
        return cls(terms)

    def as_a_fraction(self) -> fmpq | None:
        """Return it as a rational number if it is one and is not zero, since those are quicker."""
        if len(self.terms) == 1 and not (self.terms[0][0] or self.terms[0][1]):
            return None if self.terms[0][2].degree() else self.terms[0][2][0]
        return None

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "ExpPoly | fmpq_poly | fmpq") -> "ExpPoly":
        return ExpPoly(self.terms + ExpPoly.of(other).terms)

    def __mul__(self, other: "ExpPoly | fmpq_poly | fmpq | int") -> "ExpPoly":
        if not isinstance(other, ExpPoly):
            return ExpPoly(
                [(rate, offset, poly * other) for rate, offset, poly in self.terms], True
            )
        return ExpPoly.combination([(self, other)])

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: "ExpPoly | fmpq") -> "ExpPoly":
        return self + other * -1

    def __pow__(self, exponent: int) -> "ExpPoly":
        if exponent > 0:
            return self if exponent == 1 else self * self ** (exponent - 1)
        if len(self.terms) != 1 or self.terms[0][2].degree() != 0:
            raise Unresolved("it divides by zero, or by a sum of exponentials")
        rate, offset, poly = self.terms[0]
        return ExpPoly([(rate * exponent, offset * exponent, fmpq_poly(poly[0] ** exponent))])

    def derivative(self) -> "ExpPoly":
        return ExpPoly([(rate, a, p.derivative() - rate * p) for rate, a, p in self.terms], True)

    def minus_antiderivative(self) -> "ExpPoly":
        """Return minus an antiderivative, which vanishes at infinity if every rate is positive."""
        terms = [
            (rate, a, resolvent(poly, rate, fmpq(1), [fmpq(1)]) if rate else -poly.integral())
            for rate, a, poly in self.terms
        ]
        return ExpPoly(terms, True)

    def at(self, line: fmpq_poly | fmpq) -> "ExpPoly":
        """Substitute a number, or a line a + b t, for t. The result is exact."""
        line = fmpq_poly(line)
        if line.is_gen():
            return self
        return ExpPoly(
            (rate * line[1], offset - rate * line[0], composed(poly, line))
            for rate, offset, poly in self.terms
        )

    def by_rate(self) -> list[tuple[fmpq, arb_poly]]:
        """List each rate, smallest first, with the sum of its P exp(offset) in balls.

        The balls have at least the working precision.
        """
        if self._balls[0] < ctx.prec:
            groups: list[tuple[fmpq, arb_poly]] = []
            with working(bits := max(ctx.prec + 64, 192)):
                for rate, offset, poly in sorted(self.terms, key=lambda term: term[0]):
                    ball = arb_poly(poly) * arb(offset).exp() if offset else arb_poly(poly)
                    if groups and groups[-1][0] == rate:
                        ball += groups.pop()[1]
                    groups.append((rate, ball))
            self._balls = (bits, groups)
        return self._balls[1]

    def ball(self, t: arb, over: fmpq = ZERO) -> arb:
        """Enclose the value at t, divided by exp(-over t)."""
        total = arb(0)
        for rate, poly in self.by_rate():
            total += poly(t) if rate == over else poly(t) * (t * (over - rate)).exp()
        return total

    def sign_at(self, t: fmpq) -> int:
        """Return the proved sign at t. Raises Unresolved if it needs too much precision."""
        if t == 0 and not any(offset for _, offset, _ in self.terms):
            value = sum([poly[0] for _, _, poly in self.terms], ZERO)
            return (value > 0) - (value < 0)
        for attempt, bits in enumerate(rising(64, _MOST_BITS)):
            with working(bits):
                if (sign := sign_of(self.ball(arb(t)))) is not None:
                    return sign
            if attempt == 0 and not self.at(t):
                return 0
        raise Unresolved("a sign is hidden by too much cancellation")

    def order_of_zero(self, t: fmpq) -> tuple[int, int]:
        """Return the order of the zero at t, and the sign of the first nonzero derivative.

        The order is 0 where there is no zero. The function must not be zero everywhere.
        """
        order, derivative = 0, self
        while not (sign := derivative.sign_at(t)):
            order, derivative = order + 1, derivative.derivative()
        return order, sign

    def dominant_coefficient(self) -> "ExpPoly":
        """Return the coefficient of the term t^n exp(-rate t) that dominates as t grows."""
        slowest = min(rate for rate, _, _ in self.terms)
        kept = [(offset, poly) for rate, offset, poly in self.terms if rate == slowest]
        degree = max(poly.degree() for _, poly in kept)
        return ExpPoly((ZERO, offset, fmpq_poly(poly[degree])) for offset, poly in kept)

    def is_surely_positive(self) -> bool:
        """Whether it is c + P(t) exp(-rate t) with c > 0, and c exp(rate t) + P(t) has a power
        series with a positive start and no negative term. It is then positive for all t >= 0."""
        constants = [poly for rate, offset, poly in self.terms if not (rate or offset)]
        others = [term for term in self.terms if term[0] or term[1]]
        if (
            len(others) > 1
            or not constants
            or constants[0].degree()
            or (size := constants[0][0]) < 0
        ):
            return False
        for rate, offset, poly in others:
            if offset or size + poly[0] <= 0:
                return False
            for power, coefficient in enumerate(poly.coeffs(), 1):
                if size + coefficient < 0:
                    return False
                size *= rate / power
        return True

    def in_doubles(self, over: fmpq) -> Callable[[float], float]:
        """Roughly the function divided by exp(-over t). It may overflow."""
        with working(64):
            groups = [
                (float(arb(over - rate)), [float(c) for c in reversed(poly.coeffs())])
                for rate, poly in self.by_rate()
            ]

        def function(t: float) -> float:
            total = 0.0
            for speed, coefficients in groups:
                value = 0.0
                for coefficient in coefficients:
                    value = value * t + coefficient
                total += value * exp(speed * t)
            return total

        return function

    def sign_changes(self) -> int | None:
        """Bound the number of positive roots by the coefficients' signs, or return None.

        There is no root if all signs agree. With a single rate, Descartes' rule of signs applies.
        """
        if len(self.terms) == 1:
            kept = [c > 0 for c in self.terms[0][2].numer().coeffs() if c]
            return sum(a != b for a, b in pairwise(kept))
        with working(64):
            groups = self.by_rate()
            signs = [s for _, poly in groups for s in map(sign_of, poly.coeffs()) if s != 0]
        changes = sum(a != b for a, b in pairwise(signs))
        # Descartes' rule needs a plain polynomial.
        return changes if None not in signs and (changes == 0 or len(groups) == 1) else None


def _merged(terms: Iterable[Term]) -> Iterable[Term]:
    """Add up the polynomials of terms that have the same rate and offset."""
    terms = list(terms)
    if len(terms) < 2:
        return terms
    if len(terms) > _FEW_TERMS:
        # Text hashes much faster than a fraction does.
        by_text: dict[str, Term] = {}
        for rate, offset, poly in terms:
            key = f"{rate} {offset}"
            by_text[key] = (rate, offset, by_text[key][2] + poly if key in by_text else poly)
        return by_text.values()
    merged: list[Term] = []
    for term in terms:
        for place, (rate, offset, poly) in enumerate(merged):
            if rate == term[0] and offset == term[1]:
                merged[place] = (rate, offset, poly + term[2])
                break
        else:
            merged.append(term)
    return merged


def composed(poly: fmpq_poly, line: fmpq_poly) -> fmpq_poly:
    """Return the composition poly(line(t)), for a line of degree at most one."""
    if line.is_gen():
        return poly
    return poly(line) if line.degree() > 0 else fmpq_poly(poly(line[0]))


def derivatives(poly: fmpq_poly) -> Iterator[fmpq_poly]:
    """Yield a polynomial and then each of its derivatives, until they are zero."""
    while poly:
        yield poly
        poly = poly.derivative()


def resolvent(poly: fmpq_poly, rate: fmpq, slope: fmpq, weights: list[fmpq]) -> fmpq_poly:
    """Return the sum over j of weights[j] (rate - slope D)^-(j+1) poly, where D is d/dt.

    For instance, (rate - D)^-1 P is the Q for which -Q exp(-rate t) is an antiderivative of P
    exp(-rate t). With coefficients scaled by factorials D is a shift, so the whole sum is one
    multiplication of polynomials.
    """
    size = poly.length()
    if size * len(weights) <= _FEW_TERMS * 3:  # Term by term is then quicker.
        total, ratio = fmpq_poly(), slope / rate
        for weight in reversed(weights):
            total = term = (total + poly * weight) / rate
            while term := term.derivative() * ratio:
                total += term
        return total
    # In powers of z = slope D / rate, each 1 / (1 - z) is a running sum.
    scaled = fmpq_poly([weight / rate ** (j + 1) for j, weight in enumerate(weights)])
    series = [fmpz(0)] * size
    for weight in reversed(scaled.numer().coeffs()):
        running = weight
        for i in range(size):
            series[i] = running = running + series[i]
    ratio = slope / rate
    top, bottom = ratio.p, ratio.q
    operator = [c * top**i * bottom ** (size - 1 - i) for i, c in enumerate(series)]

    factorials = [fmpz.fac_ui(i) for i in range(size)]
    coefficients = poly.numer().coeffs()
    backwards = [c * f for c, f in zip(coefficients, factorials, strict=True)][::-1]
    product = fmpz_poly(operator).mul_low(fmpz_poly(backwards), size)
    largest = factorials[-1]
    result = [product[size - 1 - i] * (largest // factorials[i]) for i in range(size)]
    return fmpq_poly(result, largest * poly.denom() * scaled.denom() * bottom ** (size - 1))
