"""Proving that a plain form is zero: as it stands, by its derivative, or by induction."""

from itertools import islice
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.rules.algebra import cancelled, factors_of, is_zero
from symbolic.proof.rules.limits import limit
from symbolic.proof.rules.paths import awkward_leaves, coefficients, moving_variables, starts_of
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_STEPS = 2


def vanishes(scope: "Scope", form: sp.Expr, steps: int = _MOST_STEPS) -> bool:
    if is_zero(form):
        return True
    top = sp.Mul(*(factor for factor, count in factors_of(form)[1] if count > 0 and factor.is_Add))
    for x in moving_variables(top)[:3] if steps else ():
        argument = _by_induction if x.is_integer else _by_its_derivative
        for divisor in islice(coefficients(top, awkward_leaves(top, x)), 1):
            with scope.attempt() as attempt:
                if attempt.sign(divisor) not in (Sign.POSITIVE, Sign.NEGATIVE) and divisor.has(x):
                    raise NotReducible(f"{divisor} may be zero")
                argument(attempt, attempt(top / cancelled(divisor)), x, steps - 1)
                return True
    return False


def _by_its_derivative(scope: "Scope", form: sp.Expr, x: sp.Symbol, steps: int) -> None:
    """A function with no slope is zero if it is so at one end of its range."""
    if starts_of(scope, x) and vanishes(scope, slope(scope, form, x), steps):
        for start in starts_of(scope, x):
            side = 1 if start is not sp.oo and scope.sign(x - start).is_nonnegative else -1
            with scope.attempt() as attempt:
                if not vanishes(attempt, limit(attempt, form, x, start, side, attempt), steps):
                    raise NotReducible(f"it is not known to be zero at {start}")
                text = f"This has no slope in {x.name}, and is 0 at {x.name} = {start}:"
                attempt.notes.step(text, form, sp.S.Zero)
                return
    raise NotReducible(f"{form} is not known to be constant")


def _by_induction(scope: "Scope", form: sp.Expr, n: sp.Symbol, steps: int) -> None:
    """A sequence is zero if its first member is, and each member equals the one before."""
    first = next(
        (s for s in starts_of(scope, n) if s.is_integer and scope.sign(n - s).is_nonnegative), None
    )
    holds = first is not None and vanishes(scope, scope.at(form, n, first), steps)
    if not (holds and vanishes(scope, scope.at(form, n, n + 1) - form, steps)):
        raise NotReducible(f"induction on {n} fails")
    scope.notes.step(f"By induction on {n.name}, from {first}:", form, sp.S.Zero)
