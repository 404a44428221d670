"""Whether linear equations and strict inequalities can all hold."""

from collections.abc import Mapping
from functools import lru_cache
from math import gcd, lcm

import sympy as sp

Row = tuple[frozenset[tuple[int, int]], int]  # A form's coefficients, and its sign: 0 or 1.
CONSTANT = 0


class Unknowns:
    """Turns SymPy forms into whole coefficients, with a number for each distinct term. A product
    counts as one unknown, and is not multiplied out."""

    def __init__(self) -> None:
        self._numbers: dict[sp.Expr, int] = {sp.S.One: CONSTANT}

    def coefficients(self, form: sp.Expr) -> dict[int, int]:
        """The whole coefficients of a positive multiple of the form, by their unknowns' numbers."""
        terms = {term: c for term, c in form.as_coefficients_dict().items() if c != 0}
        scale = lcm(*(c.q for c in terms.values()))
        return {
            self._numbers.setdefault(term, len(self._numbers)): c.p * scale // c.q
            for term, c in terms.items()
        }


def row(coefficients: Mapping[int, int], factor: int, sign: int) -> Row:
    """The statement that factor times a form is positive (sign 1) or zero (sign 0), in lowest
    terms."""
    common = gcd(*coefficients.values()) or 1
    return frozenset((x, factor * c // common) for x, c in coefficients.items() if c), sign


@lru_cache(maxsize=100_000)
def is_feasible(rows: frozenset[Row]) -> bool:
    """Whether some real values of the unknowns meet all the rows.

    One unknown is eliminated at a time: by substitution if an equation has it, and else by
    adding each of its lower bounds to each of its upper bounds (Fourier-Motzkin elimination).
    """
    forms = [(dict(coefficients), sign) for coefficients, sign in rows]
    constants = [(form.get(CONSTANT, 0), sign) for form, sign in forms if not {*form} - {CONSTANT}]
    if not all(value > 0 if sign else value == 0 for value, sign in constants):
        return False
    forms = [(form, sign) for form, sign in forms if {*form} - {CONSTANT}]
    if not forms:
        return True
    pivot, is_strict = min(forms, key=lambda entry: (entry[1], len(entry[0])))
    x = max(pivot)

    def without_x(form: dict[int, int], other: dict[int, int], sign: int) -> Row:
        a, b = abs(other[x]), form[x] * (1 if other[x] > 0 else -1)
        return row({y: a * form.get(y, 0) - b * other.get(y, 0) for y in form | other}, 1, sign)

    kept = {row(form, 1, sign) for form, sign in forms if x not in form}
    with_x = [(form, sign) for form, sign in forms if x in form]
    if is_strict:
        kept |= {without_x(a, b, 1) for a, _ in with_x for b, _ in with_x if a[x] > 0 > b[x]}
    else:
        kept |= {without_x(form, pivot, sign) for form, sign in with_x}
    return is_feasible(frozenset(kept))
