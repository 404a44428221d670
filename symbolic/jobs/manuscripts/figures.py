"""Equations between numbers, where a printed figure is right if it is rounded or cut."""

import re
from dataclasses import replace
from decimal import Decimal

import sympy as sp

from symbolic.proof.verdicts import Evidence, Verdict, suspect, undecided


def as_a_rounded_figure(refuted: Verdict, latex: str) -> Verdict | None:
    """The verdict on numbers that differ by no more than rounding explains; None for others.

    It is tested if a side is a printed figure that is the other side rounded or cut. It is
    suspect if the difference may come from figures that were rounded on the way.
    """
    example = refuted.counterexample
    if not (example and refuted.cross_check) or example.point or example.laws or refuted.sides[2:]:
        return None
    values = {str(what): value for what, value in example.values.items()}
    if "difference" not in values:
        return None
    size = max(abs(values["left"]), abs(values["right"]))
    gap = abs(values["difference"])
    printed = [Decimal(text) for text in re.findall(r"\d*\.\d+", latex)]
    whole = [Decimal(text) for text in re.findall(r"(?<![\d.])\d{2,}(?!\.?\d)", latex)]
    sizes = [abs(side) for side in refuted.sides]
    results = [figure for figure in (*printed, *whole) if sp.Rational(str(figure)) in sizes]
    for figure in results:
        is_below = figure < size - gap / 2
        if gap < _last_place(figure) if is_below else gap <= _last_place(figure) / 2:
            evidence = Evidence(refuted.cross_check.settings, len(figure.as_tuple().digits))
            reason = f"{figure} is a rounded figure, and is right to its last digit"
            return replace(undecided(refuted.sides, reason), evidence=evidence)
    inputs = [f for f in printed if f and f not in results and len(f.as_tuple().digits) > 2]
    slack = sum(_last_place(figure) / figure for figure in inputs) * size
    if gap < slack + max(map(_last_place, results or printed), default=0):
        return suspect(
            replace(refuted, repair=None), "the sides differ by little more than rounding"
        )
    return None


def _last_place(figure: Decimal) -> Decimal:
    return Decimal(10) ** int(figure.as_tuple().exponent)
