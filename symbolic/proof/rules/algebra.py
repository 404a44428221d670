"""Plain forms as rational functions of their leaves: terms, factors, and the test for zero."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import lcm

import sympy as sp

from symbolic.calculus import rational
from symbolic.calculus.obstacles import NotReducible

_MOST_TERMS = 400
_MOST_POWER, _MOST_DEGREE = 12, 60

Factors = list[tuple[sp.Expr, sp.Expr]]


def leaves(form: sp.Expr) -> Iterator[sp.Expr]:
    """The parts that sums, products and powers to a number are built from, other than fractions."""
    if form.is_Add or form.is_Mul:
        for part in form.args:
            yield from leaves(part)
    elif form.is_Pow and form.exp.is_Rational:
        yield from leaves(form.base)
    elif not form.is_Rational:
        yield form


def terms_of(form: sp.Expr) -> list[sp.Expr]:
    """The terms once every product is multiplied out. Divisors and leaves stay as they are."""
    return [*sp.Add.make_args(expanded(form))]


@lru_cache(maxsize=4096)
def expanded(form: sp.Expr) -> sp.Expr:
    if form.is_Add:
        return sp.Add(*map(expanded, form.args))
    is_a_power = form.is_Pow and form.base.is_Add and form.exp.is_Integer and form.exp > 0
    if not (form.is_Mul or (is_a_power and form.exp <= _MOST_POWER)):
        return form
    whole = sp.S.One
    for factor in form.args if form.is_Mul else [form.base] * form.exp:
        pairs = [*product(sp.Add.make_args(whole), terms_of(factor))]
        if len(pairs) > _MOST_TERMS:
            raise NotReducible("a product has too many terms")
        whole = sp.Add(*(a * b for a, b in pairs))
    return whole


def apart_from(term: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The factors of a term that are free of a variable, and the others."""
    factors = sp.Mul.make_args(term)
    moving = [factor for factor in factors if x in factor.free_symbols]
    return sp.Mul(*(factor for factor in factors if factor not in moving)), sp.Mul(*moving)


def collected(form: sp.Expr, x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """Each distinct term in a variable, with its coefficient if that is not zero."""
    found: dict[sp.Expr, sp.Expr] = {}
    for constant, moving in (apart_from(term, x) for term in terms_of(form)):
        found[moving] = found.get(moving, sp.S.Zero) + constant
    return {moving: constant for moving, constant in found.items() if not is_zero(constant)}


def powers_in(term: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Each base of a term with its whole exponent. That of the exponentials is e."""
    found: dict[sp.Expr, sp.Expr] = {}
    for base, exponent in (factor.as_base_exp() for factor in sp.Mul.make_args(term)):
        if base != 1:
            found[base] = found.get(base, sp.S.Zero) + exponent
    return found


@lru_cache(maxsize=4096)
def is_zero(form: sp.Expr) -> bool:
    hidden, shown = _hidden(form)
    signs = [unknown for unknown, leaf in shown.items() if _is_a_sign(leaf)]
    choices = (dict(zip(signs, c, strict=True)) for c in product((1, -1), repeat=len(signs)))
    return all(rational.is_zero(sp.sympify(hidden.xreplace(choice))) for choice in choices)


def _is_a_sign(leaf: sp.Expr) -> bool:
    return bool(leaf.is_Pow and leaf.base == -1 and leaf.exp.is_integer)


@lru_cache(maxsize=4096)
def factors_of(form: sp.Expr) -> tuple[sp.Expr, Factors]:
    """A fraction, and the irreducible factors with their exponents, which are whole."""
    hidden, shown = _hidden(form, hides_roots=True)
    number, factors = rational.factored(hidden)
    return number, [(factor.xreplace(shown), sp.Integer(count)) for factor, count in factors]


def cancelled(form: sp.Expr) -> sp.Expr:
    """A form as the product of its factors, so that what it does not depend on no longer shows."""
    number, factors = factors_of(form)
    return sp.Mul(number, *(factor**count for factor, count in factors))


def _hidden(form: sp.Expr, hides_roots: bool = False) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """The form with an unknown for each leaf, and the leaf of each unknown. The powers b^(c m) that
    differ only in the fraction c become whole powers of one unknown."""
    found = {*leaves(form)}
    if hides_roots:
        found |= {p for p in form.atoms(sp.Pow) if p.exp.is_Rational and not p.exp.is_Integer}
    pieces = {leaf: [*_pieces(leaf)] for leaf in found if not leaf.is_Symbol}
    units: dict[tuple[sp.Expr, sp.Expr], int] = {}
    for root, fraction in (piece for some in pieces.values() for piece in some):
        units[root] = lcm(units.get(root, 1), fraction.q)
    if any(abs(c) * units[root] > _MOST_DEGREE for some in pieces.values() for root, c in some):
        pieces = {leaf: [((leaf, sp.S.One), sp.S.One)] for leaf in pieces}  # Each is its own.
        units = {(leaf, sp.S.One): 1 for leaf in pieces}
    order = sorted(units, key=sp.default_sort_key)
    unknowns = {root: sp.Symbol(f"#{place:03}", positive=True) for place, root in enumerate(order)}
    hidden = {
        leaf: sp.Mul(*(unknowns[root] ** (fraction * units[root]) for root, fraction in some))
        for leaf, some in pieces.items()
    }
    shown = {unknowns[base, m]: base ** (m / units[base, m]) for base, m in units}
    return form.xreplace(hidden), shown


def _pieces(leaf: sp.Expr) -> Iterator[tuple[tuple[sp.Expr, sp.Expr], sp.Rational]]:
    """A leaf as a product of powers b^(c m): each base b with its m, and the fraction c."""
    base, exponent = leaf.as_base_exp() if isinstance(leaf, sp.Pow | sp.exp) else (leaf, sp.S.One)
    fraction, rest = exponent.as_coeff_Mul(rational=True)
    if base == -1:
        fraction, rest = (
            sp.S.One,
            exponent if fraction.is_Integer is False else rest * (fraction % 2),
        )
    primes = sp.factorrat(base) if base.is_Rational and 0 < base < 10**12 else {base: 1}
    for prime, count in primes.items():
        yield (sp.sympify(prime), rest), fraction * count
