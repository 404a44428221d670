"""Factorials, binomials and their kin, written with Gamma(a), Gamma(a, z) and erfc(z) alone."""

from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.rules.algebra import expanded
from symbolic.proof.rules.powers import exponential, power

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_STEPS = 30


def function(scope: "Scope", kind: type, parts: list[sp.Expr]) -> sp.Expr:
    match kind, [*map(expanded, parts)]:
        case sp.gamma, [a]:
            return gamma(scope, a)
        case sp.factorial, [n]:
            return gamma(scope, n + 1)
        case sp.binomial, [n, k]:
            if k.is_Integer and abs(k) <= _MOST_STEPS:
                return sp.Mul(*((n - j) / (j + 1) for j in range(k))) if k >= 0 else sp.S.Zero
            below = gamma(scope, k + 1) * gamma(scope, expanded(n - k + 1))
            return gamma(scope, n + 1) * power(scope, below, sp.S.NegativeOne)
        case sp.uppergamma, [a, z]:
            return upper_gamma(scope, a, z)
        case sp.lowergamma, [a, z]:
            return gamma(scope, a) - upper_gamma(scope, a, z)
        case sp.erfc, [z]:
            return erfc(z)
        case sp.erf, [z]:
            return 1 - erfc(z)
        case sp.floor | sp.ceiling, [x] if x.is_integer:
            return x
    raise NotReducible(f"there is no rule for {kind.__name__}")


def gamma(scope: "Scope", a: sp.Expr) -> sp.Expr:
    """Gamma(a + 1) = a Gamma(a), until the number in the argument lies in (0, 1]."""
    if a.is_Rational and (a.q <= 2 or abs(a) > _MOST_STEPS):
        return sp.gamma(a)
    steps = _steps_above_its_base(a)
    base = a - steps
    rising = sp.Mul(*(base + j for j in range(steps)))
    falling = sp.Mul(*(power(scope, base - j, sp.S.NegativeOne) for j in range(1, 1 - steps)))
    return sp.gamma(base) * rising * falling


def upper_gamma(scope: "Scope", a: sp.Expr, z: sp.Expr) -> sp.Expr:
    """Gamma(a + 1, z) = a Gamma(a, z) + z^a exp(-z), used as for the gamma function."""
    if z == 0:
        if not scope.sign(a).is_nonnegative or a == 0:
            raise NotReducible(f"Gamma({a}, 0) may be infinite")
        return gamma(scope, a)
    steps, decay = _steps_above_its_base(a), exponential(scope, -z)
    if steps > 0:
        return (a - 1) * upper_gamma(scope, a - 1, z) + power(scope, z, a - 1) * decay
    if steps < 0 and a != 0:
        higher = upper_gamma(scope, a + 1, z) - power(scope, z, a) * decay
        return higher * power(scope, a, sp.S.NegativeOne)
    if a == sp.S.Half:
        return sp.sqrt(sp.pi) * erfc(expanded(power(scope, z, sp.S.Half)))
    return decay if a == 1 else sp.uppergamma(a, z, evaluate=False)


def erfc(z: sp.Expr) -> sp.Expr:
    """erfc(-z) = 2 - erfc(z)"""
    return 2 - sp.erfc(expanded(-z)) if z.could_extract_minus_sign() else sp.erfc(z)


def _steps_above_its_base(a: sp.Expr) -> int:
    steps = int(sp.ceiling(a.as_coeff_Add(rational=True)[0])) - 1
    if abs(steps) > _MOST_STEPS:
        raise NotReducible(f"the gamma function at {a} is too far from its base")
    return steps
