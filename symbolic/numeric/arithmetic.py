"""Evaluating a SymPy formula in another arithmetic, without building any expression."""

from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic.numeric.reals import Unresolved


def rational(number: sp.Expr) -> fmpq:
    if not number.is_Rational:
        raise Unresolved(f"{number} is not a rational number")
    return fmpq(number.p, number.q)


def exact(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def compute(expr: sp.Expr, leaf: Callable[[sp.Expr], Any], known: dict[sp.Expr, Any]) -> Any:
    """Sums, products and whole powers are done here and the rest by `leaf`. `known` has the
    symbols' values, and gains each part that is worked out."""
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
