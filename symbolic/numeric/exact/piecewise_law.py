"""Laws whose densities are piecewise exponential polynomials, and their atoms, exactly.

An argument that moves with t is a line: a polynomial of degree at most one. `probe` is a value of
t that says on which side of each knot the lines lie.
"""

from bisect import bisect_left, bisect_right
from functools import lru_cache
from itertools import accumulate

from flint import fmpq, fmpq_poly

from symbolic.distributions import Distribution
from symbolic.distributions.pieces import Linear, PointMass, Stages
from symbolic.errors import InputError
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.exact.exponential_polynomials import (
    ZERO,
    ExpPoly,
    composed,
    derivatives,
    resolvent,
)
from symbolic.numeric.reals import Unresolved

MAX_EXACT_BITS = 4 * 10**8


class PiecewiseLaw:
    """A law with point masses at its knots, and an exponential polynomial as density between.

    density[i] holds between knots i - 1 and i, and masses[i] is the probability of knot i.
    """

    def __init__(self, knots: list[fmpq], density: list[ExpPoly], masses: list[ExpPoly]) -> None:
        self.knots, self.masses = knots, masses
        self._density = density
        self._tails: dict[int, list[ExpPoly]] = {}

    def discounted(self, rate: fmpq) -> "PiecewiseLaw":
        """Return the law with its density and masses multiplied by exp(-rate t)."""
        weight = ExpPoly.exp(fmpq_poly([0, -rate]))
        masses = [mass * weight.at(k) for k, mass in zip(self.knots, self.masses, strict=True)]
        return PiecewiseLaw(self.knots, [piece * weight for piece in self._density], masses)

    def tail(self, order: int, line: fmpq_poly, probe: fmpq) -> ExpPoly:
        """Return S_order(line(t)), where S_-1 is the density and S_k' = -S_(k-1).

        At a knot the survival function includes the mass there, and a density is the one to its
        right.
        """
        find = bisect_right if order < 0 else bisect_left
        index = find(self.knots, line(probe))
        return self._piece(order, index).at(line)

    def overlap(
        self, order: int, shift: fmpq_poly, slope: fmpq,
        other: "PiecewiseLaw", power: int, start: fmpq_poly, probe: fmpq,
    ) -> ExpPoly:  # fmt: skip
        """Return E[X^power S_order(shift + slope X); X >= start], for X of the `other` law."""
        if order < 0 and any(self.masses):
            raise Unresolved("a constant time has no density")
        total = ExpPoly()
        for x, mass in zip(other.knots, other.masses, strict=True):
            if mass and x >= start(probe):
                total += mass * x**power * self.tail(order, shift + slope * x, probe)
        if not any(other._density):
            return total
        cuts = [fmpq_poly(x) for x in other.knots] + [(u - shift) / slope for u in self.knots]
        later = sorted((c for c in cuts if c(probe) > start(probe)), key=lambda cut: cut(probe))
        for low, high in zip([start, *later], [*later, None], strict=True):
            x = low(probe) + 1 if high is None else (low(probe) + high(probe)) / 2
            if x == low(probe):
                continue
            density = other._density[bisect_left(other.knots, x)] * fmpq_poly([0, 1]) ** power
            if density:
                inner = self._piece(order, bisect_left(self.knots, shift(probe) + slope * x))
                total += _integral_from(low, inner, shift, slope, density)
                if high is not None:
                    total -= _integral_from(high, inner, shift, slope, density)
        return total

    def _piece(self, order: int, index: int) -> ExpPoly:
        """Return the tail of this order between knots index - 1 and index.

        Above the density, each piece gets the constant that joins it to the next; the survival
        function also steps by the mass at the knot. So they are found from the last one back.
        """
        if order == -1:
            return self._density[index]
        if order < 0:
            return self._piece(order + 1, index).derivative() * -1
        known, last = self._tails.setdefault(order, []), len(self.knots)
        while (i := last - len(known)) >= index:
            piece = self._piece(order - 1, i).minus_antiderivative()
            if known:
                piece += known[-1].at(self.knots[i]) - piece.at(self.knots[i])
                piece = piece if order else piece + self.masses[i]
            known.append(piece)
        return known[last - index]


@lru_cache(maxsize=16)
def piecewise_law(law: Distribution) -> PiecewiseLaw:
    """Convert a law that has `pieces` or is discrete, and rational numbers for its parameters."""
    pieces = law.pieces or tuple((chance, PointMass(at)) for at, chance in law.masses)
    if len(pieces) == 1 and isinstance(stages := pieces[0][1], Stages):
        return PiecewiseLaw([ZERO], [ExpPoly(), _density_of(stages)], [ExpPoly()])
    knots = sorted({ZERO, *(rational(knot) for _, piece in pieces for knot in piece.knots)})
    density, masses = [ExpPoly()] * (len(knots) + 1), [ExpPoly()] * len(knots)
    for share, piece in pieces:
        weight = rational(share)
        indices = [bisect_left(knots, rational(knot)) for knot in piece.knots]
        first, last = indices[0], indices[-1]
        if isinstance(piece, PointMass):
            masses[first] += weight
        elif isinstance(piece, Linear):
            low, high = knots[first], knots[last]
            shape = 1 + piece.tilt * fmpq_poly([-low - high, 2]) / (high - low)
            for index in range(first + 1, last + 1):
                density[index] += ExpPoly.of(shape * weight / (high - low))
        else:
            own = _density_of(piece) * weight
            density[1:] = [stretch + own for stretch in density[1:]]
    return PiecewiseLaw(knots, density, masses)


def _density_of(stages: Stages) -> ExpPoly:
    """Return the Erlang density rate^n t^(n-1) exp(-rate t) / (n - 1)! of n stages."""
    count, rate = int(stages.count), rational(stages.rate)
    if count**2 * rate.height_bits() > MAX_EXACT_BITS:
        raise InputError(f"erlang: at shape {count} this rate has too many digits; round it")
    *_, coefficient = accumulate(range(1, count), lambda c, i: c * rate / i, initial=rate)
    return ExpPoly([(rate, ZERO, fmpq_poly(coefficient).left_shift(count - 1))])


def _integral_from(
    x: fmpq_poly, inner: ExpPoly, shift: fmpq_poly, slope: fmpq, density: ExpPoly
) -> ExpPoly:
    """Return minus an antiderivative of inner(shift + slope x) density(x), at the line x.

    If the product decays, that is its integral from x to infinity.
    """
    argument = shift + slope * x
    terms = []
    for inner_rate, inner_offset, p in inner.terms:
        for outer_rate, outer_offset, q in density.terms:
            rate = outer_rate + slope * inner_rate
            exponent = inner_offset + outer_offset - inner_rate * argument - outer_rate * x
            terms.append((-exponent[1], exponent[0], _by_parts(p, argument, slope, q, x, rate)))
    return ExpPoly(terms)


def _by_parts(
    p: fmpq_poly, argument: fmpq_poly, slope: fmpq, q: fmpq_poly, x: fmpq_poly, rate: fmpq
) -> fmpq_poly:
    """Return R such that -R exp(-rate x) is an antiderivative of p(argument) q(x) exp(-rate x).

    By parts, R is the sum over j of q^(j)(x) (rate - slope D)^-(j+1) p, with D the derivative of p.
    """
    weights = [composed(derivative, x) for derivative in derivatives(q)]
    if rate and x.degree() < 1:
        return composed(resolvent(p, rate, slope, [weight[0] for weight in weights]), argument)
    total = fmpq_poly()
    for weight in weights:
        p = resolvent(p, rate, slope, [fmpq(1)]) if rate else -p.integral() / slope
        total += weight * composed(p, argument)
    return total
