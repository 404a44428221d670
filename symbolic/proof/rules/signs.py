"""The sign of a plain form, factor by factor.

Each leaf of a factor is written with new unknowns that range over the positive numbers, as
1/(1 + w) is for a survival function. The factor has a sign if all its terms then have that one.
"""

from collections.abc import Iterator
from enum import Enum
from functools import reduce
from operator import mul
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import Cdf, LawAtom, Tail
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.times import RandomTime
from symbolic.distributions.law import Trend
from symbolic.proof.rules.algebra import collected, factors_of, is_zero, leaves, terms_of

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope


class Sign(Enum):
    """Each value is the set of the signs that are possible."""

    POSITIVE = frozenset({1})
    NONNEGATIVE = frozenset({0, 1})
    ZERO = frozenset({0})
    NONPOSITIVE = frozenset({-1, 0})
    NEGATIVE = frozenset({-1})
    UNKNOWN = frozenset({-1, 0, 1})

    @property
    def is_nonnegative(self) -> bool:
        return -1 not in self.value

    @property
    def is_nonpositive(self) -> bool:
        return 1 not in self.value

    def __neg__(self) -> "Sign":
        return self * Sign.NEGATIVE

    def __mul__(self, other: "Sign") -> "Sign":
        return Sign(frozenset(a * b for a in self.value for b in other.value))

    def __add__(self, other: "Sign") -> "Sign":
        if {1, -1} <= self.value | other.value:
            return Sign.UNKNOWN
        return Sign(frozenset(a or b for a in self.value for b in other.value))


def sign_of(scope: "Scope", form: sp.Expr) -> Sign:
    if form.is_number and not form.has(sp.Integral, sp.Sum):
        return Sign.ZERO if is_zero(form) else _by_its_terms(form)
    if is_linear(line := sp.expand(form) if form.is_polynomial() else form):
        sign = _of_a_line(scope.region, line)
        if sign is not Sign.UNKNOWN or not scope.hypotheses:
            return sign
    number, factors = factors_of(form)
    signs = {factor: _of_a_factor(scope, factor) for factor, _ in factors}
    sign = reduce(mul, (_raised(signs[f], count) for f, count in factors), _by_its_terms(number))
    return sign if sign is not Sign.UNKNOWN else _by_a_hypothesis(scope, form)


def _raised(sign: Sign, count: sp.Expr) -> Sign:
    if count % 2:
        return sign
    return Sign.NONNEGATIVE if 0 in sign.value else Sign.POSITIVE


def _of_a_line(region: Region, line: sp.Expr) -> Sign:
    """The edge of the region counts only for whole numbers, which can lie on it."""
    margin = sp.Rational(1, 1000) if all(x.is_integer for x in line.free_symbols) else 0
    for side, weak in ((1, Sign.NONNEGATIVE), (-1, Sign.NONPOSITIVE)):
        if region.keeps_nonnegative(side * line):
            is_strict = not margin or region.keeps_nonnegative(side * line - margin)
            return Sign(frozenset({side})) if is_strict else weak
    return _by_its_terms(line)


def _by_a_hypothesis(scope: "Scope", form: sp.Expr) -> Sign:
    """A form has a sign if its ratio to a positive hypothesis has one, or if it exceeds one."""
    for hypothesis in scope.hypotheses:
        number, factors = factors_of(form / hypothesis)
        signs = (_raised(_of_a_factor(scope, factor), count) for factor, count in factors)
        if (sign := reduce(mul, signs, _by_its_terms(number))) is not Sign.UNKNOWN:
            return sign
        for side in (Sign.POSITIVE, Sign.NEGATIVE):
            excess = (form if side is Sign.POSITIVE else -form) - hypothesis
            if is_zero(excess) or _of_a_factor(scope, excess).is_nonnegative:
                return side
    return Sign.UNKNOWN


def _of_a_factor(scope: "Scope", factor: sp.Expr) -> Sign:
    if is_linear(factor):
        return _of_a_line(scope.region, factor)
    own = [*sp.ordered({*leaves(factor)})]
    model = factor.xreplace(_Unknowns(scope).for_leaves(own))
    top, bottom = (_by_its_terms(sp.expand(part)) for part in sp.together(model).as_numer_denom())
    open_ones = [leaf for leaf in own if isinstance(leaf, sp.Integral | sp.Sum)]
    if top * bottom is Sign.UNKNOWN and open_ones[1:]:
        return _as_one_integral(scope, factor, open_ones)
    return top * bottom


def _by_its_terms(form: sp.Expr) -> Sign:
    """What SymPy can tell from the declared signs of the symbols."""
    for sign in (Sign.ZERO, Sign.POSITIVE, Sign.NEGATIVE, Sign.NONNEGATIVE, Sign.NONPOSITIVE):
        if getattr(form, f"is_{sign.name.lower()}"):
            return sign
    return Sign.UNKNOWN


def _as_one_integral(scope: "Scope", form: sp.Expr, open_ones: list[sp.Expr]) -> Sign:
    """The sign of a linear form in integrals, or in sums, that share their range."""
    marker, first = sp.Dummy(), open_ones[0]
    if any((leaf.func, leaf.limits) != (first.func, first.limits) for leaf in open_ones):
        return Sign.UNKNOWN
    parts = collected(form.xreplace({leaf: marker * leaf.function for leaf in open_ones}), marker)
    if not parts.keys() <= {marker, sp.S.One}:
        return Sign.UNKNOWN
    inside = _of_an_integral(scope, first, parts.get(marker, sp.S.Zero))
    return inside + scope.sign(parts.get(sp.S.One, sp.S.Zero))


def _of_an_integral(scope: "Scope", leaf: sp.Expr, body: sp.Expr) -> Sign:
    """The sign of the integral, or sum, of a body over a leaf's range."""
    if len(leaf.limits) > 1:
        return Sign.UNKNOWN
    ((bound, low, high),), is_a_sum = leaf.limits, isinstance(leaf, sp.Sum)
    width = Sign.POSITIVE if high is sp.oo else Sign.NEGATIVE if high is -sp.oo else None
    width = width or scope.sign(high - low + int(is_a_sum))
    if not width.is_nonnegative:
        return Sign.UNKNOWN
    x, inside = scope.between(bound.name, low, high, is_a_sum)
    return width * inside.sign(body.xreplace({bound: x}))


class _Unknowns:
    """Formulas in new unknowns, which between them take every value that some leaves can."""

    def __init__(self, scope: "Scope") -> None:
        self._scope = scope
        self._chains: dict[tuple[object, ...], dict[sp.Expr, sp.Expr]] = {}

    def for_leaves(self, own: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
        """Tails are taken in the order of their ages, so that each is tied to the one before."""
        tails = [leaf for leaf in own if isinstance(leaf, Tail)]
        ranks = {a: sum(self._is_later(a.age, b.age) for b in tails) for a in tails}
        found = dict(self._for_the_region({*own}))
        for leaf in sorted(own, key=lambda leaf: ranks.get(leaf, 0)):
            if not leaf.is_Symbol and not leaf.is_NumberSymbol:
                found[leaf] = self._for_a_leaf(leaf)
        return found

    def _for_the_region(self, own: set[sp.Expr]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Solve each bound for one symbol: x < b gives x = b / (1 + w), and x > a gives a + w."""
        used: set[sp.Expr] = set()
        forms = (form for form in self._scope.region.forms[::-1] if form.free_symbols <= own)
        for form in sorted(forms, key=lambda form: -len(form.free_symbols)):
            is_whole = all(x.is_integer for x in form.free_symbols)
            slack = _unknown(Sign.NONNEGATIVE if is_whole else Sign.POSITIVE)
            for side in (-1, 1):
                terms = [term for term in terms_of(form) if side * term.as_coeff_Mul()[0] > 0]
                size, x = terms[0].as_coeff_Mul() if len(terms) == 1 else (0, sp.S.One)
                if x.is_Symbol and x not in used and (side > 0 or x.is_positive):
                    edge = x - form / size
                    used |= form.free_symbols
                    yield x, edge + slack if side > 0 else edge / (1 + slack)
                    break

    def _for_a_leaf(self, leaf: sp.Expr) -> sp.Expr:
        sign = self._scope.sign
        if isinstance(leaf, Tail) and isinstance(leaf.law, RandomTime):
            return self._tail(leaf)
        if isinstance(leaf, LawAtom):
            return _unknown(Sign.NONNEGATIVE if leaf.is_never_negative() else Sign.UNKNOWN)
        if isinstance(leaf, Convolved):
            chance = 1 / (1 + _unknown(Sign.NONNEGATIVE))
            return 1 - chance if isinstance(leaf.args[0], Cdf) else _unknown(Sign.NONNEGATIVE)
        if isinstance(leaf, sp.Integral | sp.Sum):
            return _unknown(_of_an_integral(self._scope, leaf, leaf.function))
        if isinstance(leaf, sp.log):
            return _unknown(sign(leaf.args[0] - 1))
        if isinstance(leaf, sp.exp | sp.Pow):
            return self._power(*leaf.as_base_exp())
        if isinstance(leaf, sp.erfc):
            return (1 if sign(leaf.args[0]).is_nonnegative else 2) / (
                1 + _unknown(Sign.NONNEGATIVE)
            )
        is_a_gamma = isinstance(leaf, sp.gamma | sp.uppergamma)
        is_positive = is_a_gamma and sign(leaf.args[-1]) is Sign.POSITIVE
        return _unknown(Sign.POSITIVE if is_positive else Sign.UNKNOWN)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """b^m is above 1 if b - 1 and m have one sign, and below if not."""
        sign = self._scope.sign
        if not (own := sign(base)).is_nonnegative:
            return _unknown(Sign.UNKNOWN)
        side = sign(base - 1) * sign(exponent)
        if side.is_nonnegative:
            return 1 + _unknown(side)
        if side.is_nonpositive and own is Sign.POSITIVE:
            return 1 / (1 + _unknown(-side))
        return 1 - 1 / (1 + _unknown(Sign.NONNEGATIVE)) if side.is_nonpositive else _unknown(own)

    def _tail(self, tail: Tail) -> sp.Expr:
        """With a trend, f = h R and f' = (h' - h^2) R, where the failure rate h is monotone."""
        law, age, trend = tail.law, tail.age, self._scope.trends.get(tail.law)
        if tail.order >= 0:
            chance = 1 / (1 + _unknown(Sign.NONNEGATIVE))
            first = _unknown(Sign.POSITIVE) if tail.order else chance
            return self._monotone((law, tail.order), age, first, rises=False)
        has_a_trend = trend in (Trend.INCREASING, Trend.DECREASING)
        if not (has_a_trend and tail.order >= -2 and self._scope.sign(age).is_nonnegative):
            return _unknown(Sign.NONNEGATIVE if tail.order == -1 else Sign.UNKNOWN)
        rises = trend == Trend.INCREASING
        rate = self._monotone((law, "rate"), age, _unknown(Sign.NONNEGATIVE), rises)
        slope = _unknown(Sign.NONNEGATIVE if rises else Sign.NONPOSITIVE)
        survival = self._tail(law.survival(age)) if age != 0 else 1
        return survival * (rate if tail.order == -1 else rate**2 - slope)

    def _monotone(
        self, key: tuple[object, ...], age: sp.Expr, free: sp.Expr, rises: bool
    ) -> sp.Expr:
        """A function's value at an age, tied to that at an earlier age if there is one."""
        chain = self._chains.setdefault(key, {})
        if age not in chain:
            earlier = [value for other, value in chain.items() if self._is_later(age, other)]
            slack = _unknown(Sign.NONNEGATIVE)
            tied = earlier and (earlier[-1] + slack if rises else earlier[-1] / (1 + slack))
            chain[age] = tied or free
        return chain[age]

    def _is_later(self, age: sp.Expr, other: sp.Expr) -> bool:
        return self._scope.sign(age - other).is_nonnegative


def _unknown(sign: Sign) -> sp.Expr:
    """A new symbol, or its negative, that can have just these signs."""
    if sign in (Sign.ZERO, Sign.UNKNOWN):
        return sp.S.Zero if sign is Sign.ZERO else sp.Dummy("w", real=True)
    size = sp.Dummy("w", nonnegative=True) if 0 in sign.value else sp.Dummy("w", positive=True)
    return size if sign.is_nonnegative else -size
