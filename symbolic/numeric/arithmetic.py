"""Evaluating a SymPy formula in another arithmetic, without building any expression."""

from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic.numeric.reals import Unresolved


def rational(number: sp.Expr) -> fmpq:
    """Convert a SymPy rational to FLINT's. Raises Unresolved for any other number."""
    if not number.is_Rational:
        raise Unresolved(f"{number} is not a rational number")
    return fmpq(number.p, number.q)


def exact(number: fmpq) -> sp.Rational:
    """Convert a FLINT rational to SymPy's."""
    return sp.Rational(int(number.p), int(number.q))


@lru_cache(maxsize=1024)
def by_shape(formula: sp.Expr, t: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """Return the constant by which each function of t is multiplied in a formula."""
    hidden = {part: sp.Dummy() for part in formula.atoms(sp.Function) if not part.has(t)}
    shown = {dummy: part for part, dummy in hidden.items()}
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(formula.xreplace(hidden))):
        constant, shape = term.as_independent(t, as_Add=False)
        shape = shape.xreplace(shown)
        found[shape] = found.get(shape, sp.S.Zero) + constant.xreplace(shown)
    return {shape: constant for shape, constant in found.items() if constant != 0}


@lru_cache(maxsize=1024)
def has_steps(formula: sp.Expr) -> bool:
    return bool(formula.has(sp.Heaviside))


def compute(expr: sp.Expr, leaf: Callable[[sp.Expr], Any], known: dict[sp.Expr, Any]) -> Any:
    """Evaluate an expression in the arithmetic of the values in `known`.

    Sums, products and whole powers are done here, and every other node by `leaf`. `known` starts
    with the symbols' values, and each part that is worked out is added to it.
    """
    value = known.get(expr)
    if value is None:
        if expr.is_Rational:
            value = fmpq(expr.p, expr.q)
        elif expr.is_Add or expr.is_Mul:
            parts = [compute(part, leaf, known) for part in expr.args]
            value = reduce(add if expr.is_Add else mul, parts)
        elif expr.is_Pow and expr.exp.is_Integer:
            try:
                value = compute(expr.base, leaf, known) ** int(expr.exp)
            except ZeroDivisionError:
                raise Unresolved(f"it divides by {expr.base}, which is zero") from None
        else:
            value = leaf(expr)
        known[expr] = value
    return value
