"""The names to which a formula gives a value, found even where the whole of it cannot be read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from lark import Tree

from symbolic.manuscript.sources.blocks import Display
from symbolic.read.latex.factors import names_in
from symbolic.read.latex.grammar import parse
from symbolic.read.latex.spelling import NAME, SEPARATOR, plainly_spelt
from symbolic.read.latex.statements import DEFINES_ITS_RIGHT, name_and_arguments
from symbolic.read.latex.tokens import EQUALS, MAX_FORMULA_LENGTH, Unread

_LONGEST_HEAD = 80


@dataclass(frozen=True)
class Naming:
    """name(arguments) equals a formula in the names of `value`, in that display.

    It has the form of a definition if `may_define`; a name after a plain = has not. It `is_mere`
    if the value is just a number or another name.
    """

    name: str
    arguments: tuple[str, ...]
    value: frozenset[str]
    may_define: bool
    is_mere: bool
    display: Display


def namings_in(display: Display) -> Iterator[Naming]:
    text = display.latex[:MAX_FORMULA_LENGTH]
    with suppress(Unread):
        text = plainly_spelt(text)
    for statement in _outside_brackets(
        rf"{SEPARATOR}|\\\\|\\(?:q?quad|Rightarrow|implies)\b", text
    )[::2]:
        links = _outside_brackets(EQUALS, statement)
        if len(links) < 3:
            continue
        ends = ((links[0], links[2], True), (links[-1], links[-3], links[-2] in DEFINES_ITS_RIGHT))
        for side, other, may_define in ends:
            with suppress(Unread, RecursionError):
                if len(side) <= _LONGEST_HEAD and (head := name_and_arguments(_side(side))):
                    name, value = head[0].name, _names(other)
                    if name not in value:
                        is_mere = not value or bool(re.fullmatch(rf"\s*{NAME}\s*", other))
                        yield Naming(name, (*head[1],), value, may_define, is_mere, display)


def _outside_brackets(pattern: str, text: str) -> list[str]:
    """As re.split with the pattern kept, but not within brackets."""
    pieces, start, depth = [], 0, 0
    for found in re.finditer(rf"(?P<cut>{pattern})|\\[A-Za-z]+|[(\[{{}}\])]", text):
        depth = max(0, depth + (found[0] in "([{") - (found[0] in ")]}"))
        if found["cut"] and not depth:
            pieces += [text[start : found.start()], found[0]]
            start = found.end()
    return [*pieces, text[start:]]


def _side(latex: str) -> Tree:
    statement = next(child for child in parse(latex).children if isinstance(child, Tree))
    return statement.children[0] if len(statement.children) == 1 else statement


def _names(latex: str) -> frozenset[str]:
    with suppress(Unread):
        return frozenset(names_in(parse(latex)))
    return frozenset()
