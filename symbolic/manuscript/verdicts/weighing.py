"""Whether a statement that fails is refuted, suspect, or no identity at all.

A statement is refuted only if it reads as an identity and its reading is settled. It reads as one
if a small edit makes it true, or if its sides speak of the same things.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import free_in, shown_name
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Weight
from symbolic.manuscript.statements.conditions import Thing
from symbolic.manuscript.verdicts import doubts
from symbolic.manuscript.verdicts.chains import Finding
from symbolic.manuscript.verdicts.failures import Failure
from symbolic.manuscript.verdicts.links import Link
from symbolic.manuscript.verdicts.repairs import tested_repair
from symbolic.model.rewards import Expected
from symbolic.proof.verdicts import Verdict, undecided


class Leeway(Enum):
    """What may be made of a link that fails."""

    NONE = auto()
    LATER_SIDE = auto()  # Its first side is taken to be right, so a repair is sought in the other.
    ANOTHER_CASE = auto()  # Unless it has a repair, it is a name's formula for another case.
    NEW_MEANING = auto()  # It defines its name anew.


def weigh(link: Link, refuted: Verdict, leeway: Leeway) -> Finding:
    failure = Failure(link, keeps_first=leeway is Leeway.LATER_SIDE)
    if link.site.is_alone:
        if doubt := next(iter(link.doubts), None) or next(doubts.unused_hypotheses(failure), None):
            return Finding(doubts.in_doubt(refuted, doubt, is_alone=True))
        return Finding(_with_its_repair(failure, refuted))
    first, second = link.chain.exprs[:2]
    opening = (first, second) if link.is_an_equation else None
    gaps = [doubt for doubt in failure.doubts if doubt.weight is not Weight.GUESS]
    if reason := _why_no_identity(failure, leeway):
        if gaps:
            return Finding(doubts.in_doubt(refuted, gaps[0], False), opening)
        return Finding(replace(undecided(refuted.sides, reason), repair=failure.repair), opening)
    if doubt := doubts.about_a_convention(failure):
        return Finding(doubts.in_doubt(refuted, doubt, False), opening)
    if doubt := next(iter(gaps or failure.doubts), None) or next(doubts.of_the_text(failure), None):
        return Finding(doubts.in_doubt(replace(refuted, repair=failure.repair), doubt, False))
    return Finding(_with_its_repair(failure, refuted))


def _with_its_repair(failure: Failure, refuted: Verdict) -> Verdict:
    repair = failure.repair or tested_repair(failure.link, refuted)
    return replace(refuted, repair=repair, notes=(*refuted.notes, *_notes_on_order(failure.link)))


def _why_no_identity(failure: Failure, leeway: Leeway) -> str | None:
    """Say why a statement's form or wording shows it to be no identity, if it does."""
    link, wording = failure.link, failure.link.site.wording
    (first, second), (left, right) = link.chain.exprs[:2], failure.things
    if link.chain.relations[0] == "~" and (left or right or wording.says("approx|asympt")):
        return "it is an approximation, and says nothing of its error"
    if link.is_a_consequence:
        return None
    if leeway is Leeway.NEW_MEANING or (leeway is Leeway.ANOTHER_CASE and not failure.repair):
        return "it gives a name a new formula, which later displays take as given"
    if failure.repair and (left & right or not (_is_bare(first) or _is_bare(second))):
        return None
    kind = "an equation to be solved" if link.is_an_equation else "a condition"
    if wording.is_a_condition and (left or right):
        return f"its sentence brings it in as {kind}, and it is no identity"
    for ours, theirs in (failure.things, failure.things_apart):
        if ours - theirs and theirs - ours:
            tied = " to ".join(_listed(link, some) for some in (ours - theirs, theirs - ours))
            return f"it ties {tied}, and is no identity"
    if _is_a_range(failure):
        return "it reads as a condition, and is no identity"
    lacking = failure.one_sided
    has_unknowns = any(isinstance(thing, str) for thing in lacking)
    may_pick = has_unknowns or failure.has_a_law_on_one_side or not (left and right)
    if lacking and may_pick and not (failure.is_a_limit_of_a_formula or failure.is_constant):
        richer = first if left - right else second
        if _is_bare(richer) or not link.is_an_equation or failure.can_be_met:
            return f"it reads as {kind}, or as a fact about {_listed(link, lacking)}"
    return None


def _is_a_range(failure: Failure) -> bool:
    """Whether it is an inequality between plain names, or one with a symbol on one side only."""
    link, sides = failure.link, sp.Tuple(*failure.link.chain.exprs)
    is_plain = all(side.is_Atom or isinstance(side, AppliedUndef) for side in sides)
    has_a_law = any(isinstance(thing, RandomTime) for side in failure.things for thing in side)
    is_algebra = not (has_a_law or sides.has(sp.Integral, sp.Sum))
    return not link.is_an_equation and is_algebra and (is_plain or bool(failure.one_sided))


def _is_bare(side: sp.Expr) -> bool:
    """Whether a side is only a name, a function's value, a mean or a variance."""
    if isinstance(side, sp.Symbol | AppliedUndef | LawFunction | Expected | sp.Subs):
        return True
    is_joined = side.is_Mul or side.is_Pow or isinstance(side, sp.log | sp.Derivative)
    is_a_variance = side.is_Add and side.has(Expected)
    parts = [part for part in side.args if not isinstance(part, sp.Tuple)]
    is_short = (is_joined or is_a_variance) and len(parts) <= 2
    return is_short and all(part.is_number or _is_bare(part) for part in parts)


def _listed(link: Link, things: set[Thing]) -> str:
    def shown(thing: Thing) -> str:
        if isinstance(thing, RandomTime):
            return f"the law of {link.site.table.name_of(thing)}"
        return shown_name(str(thing)).rstrip("|")

    names = sorted(map(shown, things))
    return ", ".join(names[:3]) + (" and others" if names[3:] else "")


def _notes_on_order(link: Link) -> Iterator[str]:
    """Say if it holds where a1 <= a2, which authors often take for granted."""
    question, trier = link.question, link.site.trier
    by_name = {symbol.name: symbol for symbol in free_in(sp.Tuple(*question.sides))}
    numbered = (re.fullmatch(r"(\D+)(\d+)", name) for name in sorted(by_name))
    pairs = [(found[0], f"{found[1]}{int(found[2]) + 1}") for found in numbered if found]
    region = trier.domain.where(*question.conditions)
    for early, late in [pair for pair in pairs if pair[1] in by_name][:2]:
        gap = by_name[late] - by_name[early]
        ordered = replace(question, conditions=(*question.conditions, gap))
        is_open = not (region.keeps_nonnegative(gap) or region.keeps_nonnegative(-gap))
        if is_open and trier.prove_in_general(ordered, link.instance):
            yield f"It holds where {early} <= {late}; say so with --assume."
