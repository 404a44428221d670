"""The search for concrete laws and a point at which two normal forms differ."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import sympy as sp

from symbolic.numeric.reals import Unresolved
from symbolic.proof.cross_check import confirm_values
from symbolic.proof.declared_laws import allowed_settings
from symbolic.proof.form_values import value_of_form
from symbolic.proof.readings import BITS, MOST_DIGITS, Readings, digits_shared
from symbolic.proof.settings import (
    Setting,
    erlang_mixtures,
    exact_laws,
    is_inside,
    plain_points,
    varied_points,
)
from symbolic.proof.statements import Statement
from symbolic.proof.verdicts import Basis, Counterexample, Evidence

_POINTS_FOR_EACH_LAW = 6
_MOST_FAINT = 5


def find_counterexample(
    link: Statement, left: sp.Expr, right: sp.Expr,
    readings: Readings, is_smooth: bool, first: Setting | None,
) -> tuple[Counterexample, Evidence] | None:  # fmt: skip
    """A setting at which the normal forms of two sides differ, and its cross-check.

    `first` is tried before the stock of laws, which has corners unless `is_smooth`. A difference
    too faint for doubles to show is given only once several settings have shown no plainer one.
    Raises RoutesDisagree.
    """
    faint = []
    for setting in _settings(link, is_smooth, first):
        if not readings.meets(link.hypotheses, setting):
            continue
        with suppress(Unresolved):
            difference = value_of_form(left - right, setting)
            if difference is None or not difference.sign():
                continue
            a, b = value_of_form(left, setting), value_of_form(right, setting)
            if a is None or b is None:
                continue
            exact = [a.ball(BITS), b.ball(BITS)]
            if not (direct := confirm_values(link, setting, exact, readings)):
                continue
            reals = {"left": a, "right": b, "difference": difference}
            values = {name: real.rounded(MOST_DIGITS) for name, real in reals.items()}
            digits = min(map(digits_shared, exact, direct))
            found = Counterexample(*setting, values, Basis.EXACT), Evidence.of([(setting, digits)])
            if not direct[0].overlaps(direct[1]):
                return found
            faint.append(found)
        if len(faint) == _MOST_FAINT:
            break
    return faint[0] if faint else None


def _settings(link: Statement, is_smooth: bool, first: Setting | None) -> Iterator[Setting]:
    """The settings to try: the given one, then plain points, then points on both sides of each
    corner, each with the next laws of the stock."""
    times, symbols = link.times, link.symbols
    is_general = not (link.laws or link.trends)
    if first and is_general and {*times} <= {*first.laws} and {*symbols} <= {*first.point}:
        laws, point = {t: first.laws[t] for t in times}, {s: first.point[s] for s in symbols}
        if is_inside(link.region, point) and not any(law.masses for law in laws.values()):
            yield Setting(laws, point)
    stock = erlang_mixtures if is_smooth else exact_laws
    size = len(stock(sp.S.One))
    count = size * _POINTS_FOR_EACH_LAW if symbols else 2 * size if link.open_times else 1
    for points in (plain_points(link.region, symbols, link.whole_symbols), varied_points(link)):
        for setting in islice(allowed_settings(stock, link, points), count):
            # A normal form takes a density for granted, and perhaps a smooth one.
            if not any(x.masses or (is_smooth and x.knots != (0,)) for x in setting.laws.values()):
                yield setting
        count = 2 * size if symbols else 0
