"""Proving that a plain form is not negative: by the signs of its parts, or by monotonicity."""

from itertools import islice
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.assumptions import Granted
from symbolic.proof.rules.algebra import cancelled, collected, leaves
from symbolic.proof.rules.limits import limit
from symbolic.proof.rules.paths import awkward_leaves, coefficients, moving_variables, starts_of
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_STEPS = 2


def is_above_zero(scope: "Scope", form: sp.Expr, is_strict: bool, steps: int = _MOST_STEPS) -> bool:
    sign = scope.sign(form)
    if sign is Sign.POSITIVE or (sign.is_nonnegative and not is_strict):
        if not form.is_Rational:
            scope.notes.step("By the signs of its factors and terms, this is not negative:", form)
        return True
    movers = [x for x in moving_variables(form) if not x.is_integer and starts_of(scope, x)]
    for x in movers[:2] if steps and sign is not Sign.NEGATIVE else ():
        for divisor in _divisors(scope, form, x):
            with scope.attempt() as attempt:
                _by_monotonicity(attempt, attempt(form / divisor), x, is_strict, steps - 1)
                return True
    return False


def _divisors(scope: "Scope", form: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """1, and positive forms whose removal leaves an integral or a survival function on its own."""
    found = [*islice(coefficients(form, awkward_leaves(form, x)), 1)]
    found += [a for a in sp.ordered({*leaves(form)}) if isinstance(a, Tail) and a.age == x]
    signed = (side * cancelled(divisor) for divisor in found for side in (1, -1))
    return [*dict.fromkeys([sp.S.One, *(d for d in signed if scope.sign(d).is_nonnegative)])]


def _by_monotonicity(
    scope: "Scope", form: sp.Expr, x: sp.Symbol, is_strict: bool, steps: int
) -> None:
    """A function is not negative if it is not at one end of its range, and rises from there."""
    for start in starts_of(scope, x):
        side = 1 if start is not sp.oo and scope.sign(x - start).is_nonnegative else -1
        with scope.attempt() as attempt:
            there = _at_least(attempt, form, x, start, side)
            is_above = is_above_zero(attempt, there, False, steps)
            if not (
                is_above
                and is_above_zero(attempt, side * slope(attempt, form, x), is_strict, steps)
            ):
                raise NotReducible(f"it is not known to rise from {start}")
            if any(tail.order < 0 and x in tail.free_symbols for tail in form.atoms(Tail)):
                attempt.notes.assume(Granted.SMOOTH)
            text = f"So this rises as {x.name} moves away from {start}, where it is not negative:"
            attempt.notes.step(text, form)
            return
    raise NotReducible(f"{form} is not known to be monotone")


def _at_least(scope: "Scope", form: sp.Expr, x: sp.Symbol, start: sp.Expr, side: int) -> sp.Expr:
    """A lower bound for a form's limit: a term that is never negative may be left out."""
    terms = [size * term for term, size in collected(form, x).items()]
    if start is sp.oo:
        terms = [t for t in terms if x not in t.free_symbols or not scope.sign(t).is_nonnegative]
        with scope.attempt() as attempt:
            bound = limit(attempt, sp.Add(*terms), x, start, side, attempt)
            if attempt.sign(bound).is_nonnegative:
                return bound
    return limit(scope, form, x, start, side, scope)
