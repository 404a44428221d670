"""Equations between numbers, where a printed figure is right if it is rounded or cut."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import sympy as sp
from flint import arb

from symbolic.calculus.quantities import free_in
from symbolic.manuscript.syntax.tree import Row
from symbolic.proof.settings import Setting
from symbolic.proof.verdicts import Basis, Evidence, Verdict, suspect, undecided


def printed_figure(row: Row) -> Decimal | None:
    """The size of the figure that a side is: 0.25, -3, 12% or 1.5 \\times 10^{-3}."""
    row = row[1:] if row and row[0].kind == "sign" else row
    if not (row and row[0].kind == "number" and row[0].is_plain):
        return None
    figure, rest = Decimal(row[0].text), row[1:]
    if len(rest) == 2 and rest[0].kind == "times" and rest[1].text == "10" and rest[1].above:
        power = "".join(atom.text for atom in rest[1].above)
        return figure.scaleb(int(power)) if re.fullmatch(r"[-+]?\d{1,3}", power) else None
    if len(rest) == 1 and rest[0].kind == "percent":
        return figure.scaleb(-2)
    return None if rest else figure


def results_in(rows: Sequence[Row], relations: Sequence[str]) -> list[Decimal]:
    """The figures that are whole sides and may be rounded. One digit after = is exact."""
    figures = (figure for row in rows if (figure := printed_figure(row)) is not None)
    return [f for f in figures if "~" in relations or f.as_tuple().exponent != 0 or f > 9]


def with_fewer_digits(verdict: Verdict, digits: int) -> Verdict:
    """A verdict that rests on an estimate with only so many digits, which is no proof."""
    if verdict.verdict == "proved":
        reason = "it rests on an optimum that was found numerically"
        return replace(
            undecided(verdict.sides, reason), evidence=verdict.cross_check, notes=verdict.notes
        )
    if (example := verdict.counterexample) is None:
        return verdict
    found = {str(what): value for what, value in example.values.items()}
    size = max(abs(found["left"]), abs(found["right"]))
    last = Decimal(1).scaleb(size.adjusted() - digits + 1)
    if abs(found["difference"]) < last / 10:
        reason = f"it agrees with an optimum that was found to {digits} digits"
        evidence = Evidence((Setting({}, {}),), digits)
        return replace(undecided(verdict.sides, reason), evidence=evidence, notes=verdict.notes)
    if abs(found["difference"]) < 10 * last:
        return undecided(verdict.sides, "its figure has more digits than the optimum was found to")
    values = {what: value.quantize(last) for what, value in found.items()}
    return replace(verdict, counterexample=replace(example, values=values, basis=Basis.TWO_METHODS))


def as_a_rounded_figure(
    refuted: Verdict, results: Sequence[Decimal], inputs: Sequence[str]
) -> Verdict | None:
    """The verdict on numbers that differ by no more than rounding explains; None for others.

    It is tested if one of the `results`, which are whole sides, is the other side rounded or cut.
    It is suspect if the difference may come from the `inputs`, which were rounded on the way.
    """
    example = refuted.counterexample
    if not (example and refuted.cross_check):
        return None
    values = {str(what): value for what, value in example.values.items()}
    size, gap = max(abs(values["left"]), abs(values["right"])), abs(values["difference"])
    is_a_number = not (free_in(sp.Tuple(*refuted.sides)) or example.laws)
    for figure in results if is_a_number and values["left"] * values["right"] >= 0 else ():
        if _is_right(figure, figure + gap if figure < size - gap / 2 else figure - gap):
            return _as_right(refuted, figure)
    printed = (Decimal(text) for text in inputs if "." in text or len(text.rstrip("0")) > 3)
    fewest = 3 if results else 2
    rounded = [f for f in printed if f and f not in results and len(f.as_tuple().digits) >= fewest]
    slack = 2 * size * sum(_last_place(figure) / figure for figure in rounded)
    last = max((_last_place(f.normalize() if f >= 1000 else f) for f in results if f), default=0)
    if gap < slack + min(last, size / 50 if last > 1 else last) * is_a_number:
        return suspect(refuted, "the sides differ by little more than rounding")
    return None


def as_an_estimate(
    verdict: Verdict, balls: Sequence[arb] | None, results: Sequence[Decimal]
) -> Verdict | None:
    """The verdict on a figure that is right by an estimate alone, which is too rough to refute."""
    for figure in results if balls and (balls[0] * balls[1]) > 0 else ():
        ends = [
            Decimal(float(end))
            for ball in balls or ()
            for end in (abs(ball).lower(), abs(ball).upper())
        ]
        if all(_is_right(figure, end) for end in ends):
            return _as_right(verdict, figure)
    return None


def _is_right(figure: Decimal, size: Decimal) -> bool:
    """Whether a figure is that size, rounded or cut at its last digit."""
    return -_last_place(figure) / 2 <= size - figure < _last_place(figure)


def _as_right(verdict: Verdict, figure: Decimal) -> Verdict:
    evidence = Evidence((Setting({}, {}),), len(figure.as_tuple().digits))
    reason = f"{figure} is right, if rounded or cut at its last digit"
    return replace(undecided(verdict.sides, reason), evidence=evidence, notes=verdict.notes)


def _last_place(figure: Decimal) -> Decimal:
    return Decimal(10) ** int(figure.as_tuple().exponent)
