"""Entering a name that a sentence describes in words, as in "c is the cost of a repair"."""

import re

import sympy as sp

from symbolic.manuscript.declarations.descriptions import Description
from symbolic.manuscript.declarations.meanings import Free, LawLetter, Special, Topic, Unknown
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.statements.lookup import is_a_label, symbol
from symbolic.manuscript.statements.reader import Context


def enter_a_description(context: Context, description: Description) -> None:
    head, table = description.head, context.table
    is_a_power = head.atom.above and not is_a_label(head.atom)
    if is_a_power or (meaning := _meaning_of(context, description)) is None:
        return
    table.add(Entry(head.name, meaning, Origin.MANUSCRIPT, context.place))
    if isinstance(meaning, Free):
        x = meaning.symbol
        if description.is_whole:
            table.add(Entry(x, True, Origin.MANUSCRIPT, context.place), Topic.WHOLE)
        if description.is_a_chance:
            table.add(Entry(x, 1 - x, Origin.MANUSCRIPT, context.place), Topic.RANGE)


def _meaning_of(context: Context, description: Description) -> Special | Unknown | Free | None:
    """None if the name has a meaning already that says more than the words do."""
    name, usage, words = description.head.name, context.usage, description.words
    entry = context.meaning(name)
    if special := description.special_function:
        return Special(special)
    if entry and entry.origin is not Origin.DEFAULT and not isinstance(entry.content, Free):
        return None
    if description.head.arguments or name in usage.functions - usage.factors:
        is_new = re.search("cost|price", words) if entry else description.is_a_result
        is_arbitrary = description.is_arbitrary
        return Unknown(words, is_arbitrary) if is_arbitrary or is_new else None
    letter = context.content(name, LawLetter)
    if name in usage.random or (letter and description.is_a_result):
        return None
    if description.is_an_optimum and name not in context.table.in_use:
        return Free(symbol(f"{name}*"), words, is_a_result=True)
    x = sp.Symbol(name, real=True) if description.is_real else symbol(name)
    return Free(x, words, is_a_result=description.is_a_result)
