"""Undoing a formula that is a chain of monotone steps, such as 1 - exp(-(x / s)^k)."""

from typing import NamedTuple

import sympy as sp

_UNDONE = {
    sp.exp: (sp.log, True), sp.log: (sp.exp, True), sp.erf: (sp.erfinv, True),
    sp.erfc: (lambda value: sp.erfinv(1 - value), False),
}  # fmt: skip


class Inverse(NamedTuple):
    """The formula takes the value at this `place`, and `rises` there or falls."""

    place: sp.Expr
    rises: bool


def inverse(expr: sp.Expr, x: sp.Symbol, value: sp.Expr) -> Inverse | None:
    """Where expr = value, if x stands in expr once and each step has a known direction.

    A symbol that is not negative is taken to be positive. The place is not real if the formula
    never takes the value.
    """
    rises = True
    while expr != x:
        moving = [part for part in expr.args if part.has(x)]
        if len(moving) != 1:
            return None
        (inner,) = moving
        if expr.is_Add:
            value, sign = value - (expr - inner), 1
        elif expr.is_Mul:
            factor = sp.Mul(*(part for part in expr.args if part is not inner))
            value, sign = value / factor, _sign(factor)
        elif expr.is_Pow and inner is expr.base and _sign(inner) == 1:
            value, sign = value ** (1 / expr.exp), _sign(expr.exp)
        elif expr.func in _UNDONE:
            undo, is_rising = _UNDONE[expr.func]
            value, sign = undo(value), 1 if is_rising else -1
        else:
            return None
        if not sign:
            return None
        expr, rises = inner, rises == (sign > 0)
    return Inverse(value, rises)


def _sign(expr: sp.Expr) -> int:
    """1 or -1, or 0 if it is not known."""
    positive = {s: sp.Dummy(positive=True) for s in expr.free_symbols if s.is_nonnegative}
    strict = expr.xreplace(positive)
    return 1 if strict.is_positive else -1 if strict.is_negative else 0
