"""Powers, exponentials and logarithms, written over irreducible bases and single exponents.

(a b)^c = a^c b^c and ln(a b) = ln a + ln b are used only for factors that are not negative.
"""

from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.needs import Defined
from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.rules.algebra import Factors, factors_of, is_zero, terms_of
from symbolic.proof.rules.signs import Sign

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope


def power(scope: "Scope", base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if is_zero(base):
        if exponent != 0 and scope.sign(exponent) is not Sign.POSITIVE:
            raise NotReducible(f"0 is raised to the power {exponent}")
        return sp.Integer(exponent == 0)
    if exponent.is_Integer and exponent >= 0:
        return base**exponent
    factors = _factors(scope, base, are_signed=bool(exponent.is_integer))
    return sp.Mul(*(_raised(scope, factor, count * exponent) for factor, count in factors))


def exponential(scope: "Scope", exponent: sp.Expr) -> sp.Expr:
    """exp(a + c ln b) = exp(a) b^c"""
    factors = []
    for term in terms_of(exponent):
        logarithms = [part for part in sp.Mul.make_args(term) if part.has(sp.log)]
        if len(logarithms) == 1 and isinstance(logarithm := logarithms[0], sp.log):
            factors.append(_raised(scope, logarithm.args[0], term / logarithm))
        else:
            factors.append(sp.exp(term))
    return sp.Mul(*factors)


def logarithm(scope: "Scope", value: sp.Expr) -> sp.Expr:
    if is_zero(value):
        raise NotReducible("a logarithm is taken of zero")
    factors = _factors(scope, value, are_signed=False)
    if not all(scope.sign(factor) is Sign.POSITIVE for factor, _ in factors):
        scope.notes.needs.provisos.add(Defined.ROOT_OR_LOGARITHM)
    return sp.Add(*(count * sp.log(factor) for factor, count in factors))


def _raised(scope: "Scope", base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return exponential(scope, exponent)
    return sp.Mul(*(base**term for term in terms_of(exponent)))


def _factors(scope: "Scope", form: sp.Expr, are_signed: bool) -> Factors:
    """Bases and their exponents. Unless they may be signed, no base is negative: those of unknown
    sign are kept together as one, which must then be positive."""
    number, factors = factors_of(form)
    found: Factors = []
    unknown = sp.S.One
    for factor, count in factors:
        sign = scope.sign(factor)
        if sign.is_nonpositive and count.is_integer:
            number, factor, sign = number * (-1) ** count, -factor, -sign
        if sign.is_nonnegative:
            base, own = factor.as_base_exp()
            is_of_a_positive = own == 1 or scope.sign(base).is_nonnegative
            found.append((base, own * count) if is_of_a_positive else (factor, count))
        elif are_signed:
            base, own = factor.as_base_exp()
            found.append((base, own * count) if own.is_integer else (factor, count))
        else:
            unknown *= factor**count
    if unknown != 1:
        scope.notes.needs.provisos.add(Defined.ROOT_OR_LOGARITHM)
        found.append((sp.sign(number) * unknown, sp.S.One))
    elif number < 0:
        if not are_signed:
            raise NotReducible(f"{form} is negative, and has no real power or logarithm")
        found.append((sp.S.NegativeOne, sp.S.One))
    primes = sp.factorrat(abs(number), limit=10**4).items()
    return found + [(sp.Integer(prime), sp.Integer(count)) for prime, count in primes]
