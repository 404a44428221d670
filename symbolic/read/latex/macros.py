"""Simple macros: \\newcommand and \\def, expanded as text."""

import re

from symbolic.read.latex.grammar import MAX_FORMULA_LENGTH, Unread

DEFINITION = (
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|def)\*?\s*\{?\s*(?P<macro>\\[A-Za-z]+)\s*\}?"
    r"\s*(?:\[(?P<count>\d)\]|(?P<hashes>(?:#\d)*))\s*(?P<default>\[[^\]\n]*\])?\s*(?=\{)"
)
_MOST_EXPANSIONS = 2000

Macros = dict[str, tuple[int, str | None]]


def braced(text: str, start: int) -> tuple[str, int]:
    """The group or single token at a position, and the position after it."""
    token = re.compile(r"\s*(\\[A-Za-z]+|\\.|.)", re.DOTALL).match(text, start)
    if not token:
        raise Unread("a command lacks its argument")
    if token[1] != "{":
        return token[1], token.end()
    depth = 1
    for brace in re.compile(r"\\.|[{}]").finditer(
        text, token.end(), token.end() + MAX_FORMULA_LENGTH
    ):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if not depth:
            return text[token.end() : brace.start()], brace.end()
    raise Unread("a brace is never closed")


def define(macros: Macros, definition: re.Match[str]) -> int:
    """Record a macro, and give the position after its body."""
    try:
        body, end = braced(definition.string, definition.end())
    except Unread:
        return definition.end()
    count = int(definition["count"] or len(definition["hashes"]) // 2)
    if not (definition[0].startswith(r"\provide") and definition["macro"] in macros):
        macros[definition["macro"]] = (count, None if definition["default"] else body)
    return end


def expand(text: str, macros: Macros) -> str:
    position, expansions = 0, 0
    while use := re.compile(r"\\[A-Za-z]+|\\.").search(text, position):
        position = use.end()
        if use[0] not in macros:
            continue
        count, body = macros[use[0]]
        if body is None:
            raise Unread(f"the macro {use[0]} has an optional argument")
        arguments = {}
        for number in range(1, count + 1):
            arguments[f"#{number}"], position = braced(text, position)
        pieces = (arguments.get(piece, piece) for piece in re.split(r"(#\d)", body))
        text = f"{text[: use.start()]} {' '.join(pieces)} {text[position:]}"
        position, expansions = use.start(), expansions + 1
        if expansions > _MOST_EXPANSIONS or len(text) > 10 * MAX_FORMULA_LENGTH:
            raise Unread(f"the macro {use[0]} expands without end")
    return text
