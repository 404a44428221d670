"""Floats in a user's formulas. Each means its shortest decimal text, exactly."""

from decimal import Decimal
from itertools import count

import sympy as sp
from mpmath.libmp import from_str, round_nearest, to_str


def with_exact_floats(formula: sp.Basic) -> sp.Basic:
    """Replace each float by the rational that it was written as: 0.1 becomes 1/10."""
    return formula.xreplace({number: _as_written(number) for number in formula.atoms(sp.Float)})


def _as_written(number: sp.Float) -> sp.Rational:
    """Return the shortest decimal that gives this float back at its precision, as repr does."""
    if number._prec == 53 and sp.Float(float(number)) == number:
        text = repr(float(number))
    else:
        texts = (to_str(number._mpf_, digits) for digits in count(1))
        text = next(t for t in texts if from_str(t, number._prec, round_nearest) == number._mpf_)
    return sp.Rational(*Decimal(text).as_integer_ratio())
