"""Entering a law's support, trend and family, for as far as the sentence's mood carries them."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Doubt,
    Free,
    Law,
    LawLetter,
    Support,
    Topic,
    to_declare,
)
from symbolic.manuscript.declarations.phrases import LawPhrase
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.named_laws import named_law
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.syntax.tree import names_in
from symbolic.manuscript.unread import Unread


def enter_the_facts(
    context: Context, phrase: LawPhrase, time: RandomTime, is_a_guess: bool
) -> None:
    """It `is_a_guess` if the phrase may be about another time."""
    table, place = context.table, context.place
    said = Entry(time, None, Origin.MANUSCRIPT, place, only_for=_reach(phrase))
    known = table.fact(Topic.SUPPORT, time, place)
    is_known = known and known.content is Support.COUNTING and phrase.support is Support.DISCRETE
    if phrase.support and not is_known:
        table.add(replace(said, content=phrase.support), Topic.SUPPORT)
    if phrase.trend:
        table.add(replace(said, content=phrase.trend), Topic.TREND)
    is_arbitrary = re.search(r"\b(?:any|arbitrary|general)\b", phrase.words)
    if not phrase.family_word and is_arbitrary and (phrase.letters or phrase.variable):
        table.add(replace(said, content=Law(None)), Topic.LAW)
    if not phrase.family_word or _names_the_law_in_force(context, phrase, time):
        return
    law, doubt = _law_of(context, phrase), None
    if is_a_guess:
        reason = f"{place.label} does not say whose law is {phrase.family_word}"
        doubt = Doubt(reason, to_declare("X", "weibull(shape=k, scale=s)"))
    elif law.formulas and _do_authors_differ(phrase):
        reason = f"the law in {place.label} is taken as {law.formulas.name}, but authors differ"
        doubt = Doubt(reason, "name each parameter")
    table.add(replace(said, content=law, doubt=doubt), Topic.LAW)


def _reach(phrase: LawPhrase) -> frozenset[int] | None:
    """The displays for which a phrase is said, if it is said only in passing."""
    sentence = phrase.sentence
    verb = re.search(r"\b(?:is|are|has|have|follows?|be)\b", phrase.words)
    cut = max(sentence.words.find(phrase.words[:20]), 0) + (verb.start() if verb else 0)
    return sentence.reach_of(cut, cut)


def _names_the_law_in_force(context: Context, phrase: LawPhrase, time: RandomTime) -> bool:
    known = context.table.fact(Topic.LAW, time, context.place)
    if known is None or known.place is None or not known.content.formulas or phrase.parameters:
        return False
    if known.content.formulas.formulas.has(RandomTime):
        return True  # It follows from another law, whatever that has become.
    return known.place.encloses(context.place) and known.content.family in ("", phrase.family_word)


def _law_of(context: Context, phrase: LawPhrase) -> Law:
    """The law that a phrase names. A parameter such as m is no longer the usual mean."""
    for name in sorted(set().union(*map(names_in, phrase.parameters.values()))):
        if (letter := context.content(name, LawLetter)) and letter.role.is_a_number:
            context.table.add(Entry(name, Free(symbol(name)), Origin.MANUSCRIPT, context.place))
    with suppress(Unread):
        values = {key: context.read(row).expr for key, row in phrase.parameters.items()}
        if phrase.is_plain and not sp.Tuple(*values.values()).has(RandomTime):
            return Law(named_law(phrase.family_word, values), phrase.family_word)
    return Law(None, phrase.family_word)


def _do_authors_differ(phrase: LawPhrase) -> bool:
    """Whether the parameters have two usual readings, as those of Exp(a) and N(m, s) have."""
    is_by_place = 0 in phrase.parameters
    if phrase.family_word == "lognormal":
        has_a_logarithm = any(re.search("ln|log", f.latex) for f in phrase.sentence.formulas)
        return not (is_by_place or has_a_logarithm)
    return is_by_place and phrase.family_word in ("exponential", "normal")
