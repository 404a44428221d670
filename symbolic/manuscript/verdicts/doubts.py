"""What in the text, or in a statement's own form, may excuse a statement that fails."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import free_in, shown_name
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    Hypothesis,
    LawLetter,
    Role,
    Topic,
    Weight,
    to_declare,
)
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.statements.laws import role_in
from symbolic.manuscript.verdicts.constraints import bears_on
from symbolic.manuscript.verdicts.examples import unread_changes
from symbolic.manuscript.verdicts.failures import Failure
from symbolic.proof.verdicts import Verdict, suspect, undecided

_AN_EARLIER_RANGE = r"(?:on|in|over|for) (?:the same|this|that) (?:range|region)"
_A_LAW = "weibull(shape=k, scale=s)"


def in_doubt(verdict: Verdict, doubt: Doubt, is_alone: bool) -> Verdict:
    """A verdict that a doubt has weakened. An equation on its own is then unread, since its user
    can retype it at once."""
    if is_alone:
        return Verdict("unread", scope="none", reason=str(doubt), settle=doubt.mend)
    if verdict.counterexample and doubt.weight is Weight.GUESS:
        return replace(suspect(verdict, f"it fails as read, but {doubt}"), settle=doubt.mend)
    return replace(undecided(verdict.sides, str(doubt)), settle=doubt.mend, notes=verdict.notes)


def of_the_text(failure: Failure) -> Iterator[Doubt]:
    """Whatever the manuscript says of a statement's things that was not put to use, and whatever in
    its form suggests that it rests on something unsaid."""
    yield from _about_laws(failure)
    yield from unused_hypotheses(failure)
    yield from _about_symbols(failure)
    yield from _about_unknown_functions(failure)
    if not any(failure.things):
        yield from unread_changes(failure.link)
    elif failure.link.site.wording.says(_AN_EARLIER_RANGE):
        yield Doubt("it is said of a range that was given earlier", "repeat the range beside it")
    edit = failure.repair.change if failure.repair else None
    is_an_identity = failure.link.is_an_equation and not failure.link.is_a_consequence
    may_be_partial = is_an_identity or not _is_a_general_bound(failure)
    is_a_plain_slip = edit is not None and edit.what != "a symbol"
    if may_be_partial and any(failure.things) and not is_a_plain_slip and failure.holds_in_part:
        reason = "it holds at some values and fails at others, so it may need a condition"
        yield Doubt(reason, "give that with --assume")
    if edit is None:
        yield from _about_its_form(failure)


def _is_a_general_bound(failure: Failure) -> bool:
    """Whether it is said of any law, or is said to follow for a given one with no reservation."""
    link, wording = failure.link, failure.link.site.wording
    is_reserved = wording.case_in_words or wording.sentence.says("small|large|short|long|enough")
    follows = bool(link.instance.laws) and wording.infers and not is_reserved
    return bool(failure.sides_with_a_law or link.is_a_consequence or follows)


def about_a_convention(failure: Failure) -> Doubt | None:
    """A formula for a law that was only named may fail by how its parameters are meant. One in
    another section than the law's first formula may give a new law."""
    link = failure.link
    functions = [s for s in link.chain.exprs if isinstance(s, LawFunction) and s.age.is_Symbol]
    for side in functions:
        if (entry := link.instance.laws.get(side.law)) is None or entry.place is None:
            continue
        law, is_afar = entry.content, entry.place.scope != link.site.place.scope
        is_given_again = is_afar and role_in(side, side.age) == (side.law, law.role)
        if is_given_again or law.family not in ("", "exponential", "uniform"):
            reason = f"{law.formulas.name}, from {entry.source}, may not be the law meant here"
            return Doubt(reason, "later displays take this formula for the law")
    return None


def unused_hypotheses(failure: Failure) -> Iterator[Doubt]:
    link, site = failure.link, failure.link.site
    for entry in site.facts(Topic.HYPOTHESIS, link.things):
        hypothesis: Hypothesis = entry.content
        is_open = entry.is_sure_at(site.place) and hypothesis not in link.spent
        is_an_inequality = hypothesis.zero is None and re.search("[<>]", hypothesis.text)
        # An inequality only says where an optimum exists; it cannot mend an equation for that.
        is_idle = bool(is_an_inequality) and link.is_an_equation and link.is_a_consequence
        # Nor does "C'(T*) = 0" say more than that T* is an optimum.
        is_a_slope = hypothesis.zero is not None and hypothesis.zero.has(sp.Derivative)
        is_idle |= is_a_slope and "*" in hypothesis.text and link.is_a_consequence
        if entry.place and is_open and not is_idle and bears_on(hypothesis, link):
            text, line = hypothesis.text[:40], entry.place.line
            if entry.place == site.place:
                yield Doubt(f"its condition '{text}' cannot be used", "give a linear inequality")
            mend = f"if it has no bearing, say so in a notation file, as ignore_lines = [{line}]"
            yield Doubt(f"'{text}' in {entry.source} was not used", mend)


def _about_laws(failure: Failure) -> Iterator[Doubt]:
    """A law may have been named that could not be used, or one may have been taken from afar."""
    link, site = failure.link, failure.link.site
    for time in sorted((t for t in link.things if isinstance(t, RandomTime)), key=str):
        entry = site.fact(Topic.LAW, time)
        if entry is None or not entry.content.family or time in link.instance.laws:
            continue
        may_last = not (entry.content.formulas or entry.only_for or site.wording.is_general)
        if entry.is_sure_at(site.place) or may_last:
            is_needed = time in failure.one_sided and not failure.repair
            yield Doubt(
                f"{entry.source} speaks of a particular law ({entry.content.family})",
                to_declare(site.table.name_of(time), _A_LAW),
                Weight.GAP if is_needed else Weight.GUESS,
            )
    for topic, entries in ((Topic.LAW, link.instance.laws), (Topic.VALUE, link.instance.values)):
        for subject, entry in entries.items():
            is_afar = entry.place is not None and not entry.place.encloses(site.place)
            rivals = site.table.facts(topic, subject, site.place)
            if is_afar and len({e.place.scope if e.place else None for e in rivals}) > 1:
                reason = f"it uses what {entry.source} gives, in another section"
                yield Doubt(reason, "give it again here")


def _about_symbols(failure: Failure) -> Iterator[Doubt]:
    """A symbol on one side only, of which nothing says that it is free, may have a value."""
    link, context = failure.link, failure.link.site.context
    edit = failure.repair.change if failure.repair else None
    written = free_in(sp.Tuple(*link.chain.exprs))
    laws = (entry.content.formulas for entry in link.instance.laws.values())
    parameters = set().union(*(law.free_symbols for law in laws))
    lone: set[sp.Symbol] = failure.one_sided & written - parameters
    for symbol in sorted(lone, key=str):
        entry, free = context.meaning(symbol.name), context.content(symbol.name, Free)
        is_declared = entry and free and not free.is_a_result and entry.origin is not Origin.DEFAULT
        is_a_variable = symbol.name in context.usage.ages | context.usage.counts
        is_to_blame = edit is None or (edit.old == symbol and not edit.new.is_Symbol)
        is_free = is_declared or is_a_variable or isinstance(symbol, RandomTime)
        if is_to_blame and not (is_free or link.is_a_consequence):
            reason = f"{symbol} stands on one side only, and may have a meaning"
            yield Doubt(reason, to_declare(symbol.name, "free"))


def _about_unknown_functions(failure: Failure) -> Iterator[Doubt]:
    """Unless it is an identity of calculus, it may state a property of such a function."""
    link = failure.link
    unknown = sorted(thing for side in failure.things for thing in side if isinstance(thing, str))
    if not unknown:
        return
    whole = link.site.trier.statement(failure.special).unfolded
    if not (link.is_an_equation and whole.has(sp.Integral, sp.Sum, sp.Derivative)):
        name = shown_name(unknown[0])
        yield Doubt(f"it may need more of {name} than was read", to_declare(f"{name}(t)", "= ..."))


def _about_its_form(failure: Failure) -> Iterator[Doubt]:
    """Further doubts, which a repair would outweigh."""
    link, site = failure.link, failure.link.site
    entries, is_lopsided = link.reading.entries, failure.one_sided and not link.is_a_consequence
    hidden = failure.one_sided - free_in(sp.Tuple(*link.chain.exprs))
    names = sorted(shown_name(str(t)) for t in hidden if not isinstance(t, RandomTime))
    borrowed = (e for e in entries if isinstance(e.content, Defined) and e.place)
    afar = [e for e in borrowed if e.place and e.place.scope != site.place.scope]
    has_numbers = not all(failure.things) or len(names) > 1
    if is_lopsided and names and afar and has_numbers and site.place.example is not None:
        reason = f"{names[0]}, in the formula of {afar[0].source}, may have a value here"
        yield Doubt(reason, to_declare(names[0], "= ..."))
    if (is_lopsided or not link.is_an_equation) and (case := site.wording.case_in_words):
        reason = f"'{case[:50]}' may set a case, and was not understood"
        yield Doubt(reason, "state the case as a formula")
    is_law_free = is_lopsided and (failure.is_a_limit_of_a_formula or failure.is_constant)
    if is_lopsided and failure.has_a_law_on_one_side and not is_law_free:
        yield Doubt("only one side depends on the law, so a particular one may be meant", "name it")
    roles = {entry.content.role for entry in entries if isinstance(entry.content, LawLetter)}
    is_discrete = any(support.is_discrete for support in link.instance.supports.values())
    if is_discrete and roles & {Role.HAZARD, Role.CUMULATIVE_HAZARD}:
        yield Doubt(
            "authors differ on the failure rate of a discrete law", "define it in a display"
        )
    if link.reading.specialised and sum(isinstance(t, RandomTime) for t in link.things) > 1:
        yield Doubt("it mixes a family of laws with single ones", "write it for two members")
    if site.wording.sentence.says(r"estimat\w+") and any("hat" in str(t) for t in link.things):
        yield Doubt("estimators are out of scope", "check it by hand", Weight.GAP)
