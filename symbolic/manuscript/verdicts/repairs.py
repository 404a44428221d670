"""Repairs that need no proof: of a figure, of an inequality's direction, and by any one edit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from time import monotonic

import sympy as sp

from symbolic.calculus.quantities import hidden_symbols
from symbolic.calculus.times import variables
from symbolic.manuscript.syntax.layout import TURNED
from symbolic.manuscript.verdicts.links import Link
from symbolic.manuscript.verdicts.trying import are_close
from symbolic.proof.edits import edits
from symbolic.proof.verdicts import Edit, Verdict

_MOST_EDITS, _MOST_SECONDS = 300, 3.0


def tested_repair(link: Link, refuted: Verdict) -> Verdict | None:
    """The verdict on the first mended statement that is proved or tested."""
    if link.results and (repair := _right_figure(link, refuted)):
        return repair
    if link.is_a_consequence and link.retry is None:
        return None
    if not link.is_an_equation:
        relations = (TURNED[link.question.relations[0]],)
        verdict = replace(link, question=replace(link.question, relations=relations)).decided()
        reason = "turn the inequality round"
        return (
            replace(verdict, relations=relations, change=None, title=reason)
            if verdict.holds
            else None
        )
    deadline = monotonic() + min(_MOST_SECONDS, link.site.trier.seconds_left)
    with suppress(ValueError, TypeError):
        for edit in islice(_edits(link), _MOST_EDITS):
            if monotonic() > deadline:
                break
            edited = link.with_sides(edit.sides)
            samples = link.site.trier.samples(edited.question, edited.instance, 1)
            is_near = samples and are_close(*samples[0]) and edit.sides[0] != edit.sides[1]
            if is_near and (verdict := edited.decided()).holds:
                return replace(verdict, sides=edit.sides, change=edit, notes=())
    return None


def _edits(link: Link) -> Iterator[Edit]:
    """Those of the later side come first."""
    sides, quantities = link.chain.exprs, link.site.table.quantities
    hidden = variables(sp.Tuple(*hidden_symbols(sp.Tuple(*sides), quantities)))
    found = list(islice(edits(sides, quantities, hidden, is_wide=True), 10 * _MOST_EDITS))
    return iter(sorted(found, key=lambda edit: edit.sides[0] != sides[0]))


def _right_figure(link: Link, refuted: Verdict) -> Verdict | None:
    """The statement with the figure that its other side rounds to."""
    example, sides = refuted.counterexample, link.chain.exprs
    if example is None or example.point or example.laws or len(link.results) != 1:
        return None
    at = 1 if sides[1].is_Rational else 0
    value = {str(what): number for what, number in example.values.items()}[("right", "left")[at]]
    # A small value keeps as many digits as were printed, and is not rounded to 0.
    _, digits, exponent = link.results[0].as_tuple()
    last_place = min(int(exponent), value.adjusted() - min(len(digits), 3) + 1)
    if int(value.as_tuple().exponent) > last_place:
        return None  # Too few of its digits are sure.
    figure = value.quantize(Decimal(1).scaleb(last_place))
    mended = (sides[0], sp.Rational(str(figure))) if at else (sp.Rational(str(figure)), sides[1])
    title = f"change the figure from {link.results[0]} to {abs(figure)}"
    reason = f"{figure} is a rounded figure, and is right to its last digit"
    return Verdict(
        "undecided", mended, scope="none", reason=reason, evidence=refuted.cross_check, title=title
    )
