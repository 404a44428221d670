"""The place at which a numerical example's criterion is least, by the direct evaluator."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from math import inf, sqrt

import numpy as np
import sympy as sp

from symbolic.manuscript.verdicts.trying import Trier
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.direct.evaluator import NoRule
from symbolic.proof.settings import Setting

DIGITS = 5
"""A minimum is flat, so doubles place it to about this many digits."""

_AGES = np.geomspace(1e-4, 1e6, 61)
_MOST_COUNT, _LONG_RISE = 200, 6
_GOLDEN = (3 - sqrt(5)) / 2

_Bounds = Callable[[float], tuple[float, float]]


def least_place(trier: Trier, cost: sp.Expr, x: sp.Symbol, is_whole: bool) -> sp.Expr | None:
    """Where a formula in x alone is least. None if that is at an end of the search, or is not
    plainly lower than its neighbours."""

    def bounds(place: float) -> tuple[float, float]:
        ball = trier.prover.readings.first(cost, Setting({}, {x: sp.Rational(place)}))
        return (inf, inf) if ball is None else (float(ball.lower()), float(ball.upper()))

    with suppress(OutOfTime, NoRule, ValueError):
        return within(trier.seconds_left, lambda: (_by_count if is_whole else _by_age)(bounds))
    return None


def _by_count(bounds: _Bounds) -> sp.Expr | None:
    """The search ends once the counts are three times the best so far, and ten more."""
    values: dict[int, tuple[float, float]] = {}
    for count in range(1, _MOST_COUNT):
        values[count] = bounds(count)
        best = min(values, key=values.__getitem__)
        if count > 3 * best + 10:
            others = (low for other, (low, _) in values.items() if other != best)
            return sp.Integer(best) if values[best][1] < min(others) else None
    return None


def _by_age(bounds: _Bounds) -> sp.Expr | None:
    """A scan over ten orders of magnitude, and then a golden-section search."""
    scanned = [inf] * len(_AGES)
    for at in reversed(range(len(_AGES))):
        scanned[at] = sum(bounds(_AGES[at]))
        last = scanned[at : at + _LONG_RISE]
        is_rising = len(last) == _LONG_RISE and all(a > 1.2 * b > 0 for a, b in pairwise(last))
        if is_rising and min(scanned) < last[-1]:
            break  # Still smaller ages are dear to evaluate, as in a series.
    at = int(np.argmin(scanned))
    if at in (0, len(_AGES) - 1) or inf in scanned[at - 1 : at + 2]:
        return None
    low, best, high, least = _AGES[at - 1], _AGES[at], _AGES[at + 1], scanned[at]
    while high - low > 1e-8 * best:
        trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        if (value := sum(bounds(trial))) < least:
            low, high = (best, high) if trial > best else (low, best)
            best, least = trial, value
        else:
            low, high = (low, trial) if trial > best else (trial, high)
    near = (bounds(best * (1 + step))[0] for step in (-1e-2, 1e-2))
    is_sharp = all(sum(bounds(best * (1 + s * 10**-DIGITS))) > least for s in (-1, 1))
    return sp.Rational(f"{best:.9g}") if is_sharp and bounds(best)[1] < min(near) else None
