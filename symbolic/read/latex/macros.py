"""Simple macros: \\newcommand, \\def and \\let, expanded as text."""

import re
from dataclasses import dataclass
from functools import reduce

from symbolic.errors import InputError
from symbolic.read.latex.tokens import MAX_FORMULA_LENGTH, Unread

DEFINITION = (
    r"(?P<global>\\global\s*+)?"
    r"(?:\\let\s*+(?P<alias>\\[A-Za-z]++)\s*+=?\s*+(?P<original>\\[A-Za-z]+|\\?.)"
    r"|\\(?:(?:re)?newcommand|providecommand|Declare(?:RobustCommand|MathOperator)|[egx]?def"
    r"|(?:New|Renew|Declare)DocumentCommand)\*?\s*+\{?\s*+(?P<macro>\\[A-Za-z]++)\s*+\}?\s*+"
    r"(?:\[(?P<count>\d)\]|(?P<hashes>(?:#\d)*))\s*+(?:\[(?P<default>[^\]\n]{0,99})\])?\s*+(?=\{))"
)
MAX_DEFINITIONS = 2000
_MOST_EXPANSIONS = 2000
# Marks a command that \let has copied, so that a later definition of it is not put in.
_BUILT_IN = "\0"


@dataclass(frozen=True)
class Macro:
    """`default` is the value of an optional first argument. A body of None is not known."""

    body: str | None
    count: int = 0
    default: str | None = None


class Macros:
    """The macros in force. One that is defined in a group ends with it.

    `conditionals` counts the open \\if commands, whose outcome is not known.
    """

    def __init__(self) -> None:
        self._defined: dict[str, Macro] = {}
        self._shadowed: dict[int, dict[str, Macro | None]] = {}
        self._depth = self._definitions = self.conditionals = 0

    def open_group(self) -> None:
        self._depth += 1

    def close_group(self) -> None:
        for name, earlier in self._shadowed.pop(self._depth, {}).items():
            del self._defined[name]
            self._defined |= {name: earlier} if earlier else {}
        self._depth = max(0, self._depth - 1)

    def define(self, definition: re.Match[str]) -> int:
        """Record a macro, and give the position after its body."""
        self._definitions += 1
        if self._definitions > MAX_DEFINITIONS:
            raise InputError(f"the text is past the limit of {MAX_DEFINITIONS} macros; drop some")
        name, end = definition["alias"] or definition["macro"], definition.end()
        if original := definition["original"]:
            macro = self._defined.get(original, Macro(original + _BUILT_IN))
        else:
            try:
                body, end = braced(definition.string, end)
                body = self.expand(body) if re.search(r"\\[ex]def", definition[0]) else body
            except Unread:
                return end
            count = int(definition["count"] or len(definition["hashes"]) // 2)
            body = rf"\operatorname{{{body}}}" if "MathOperator" in definition[0] else body
            macro = Macro(body, count, definition["default"])
        if definition[0].startswith(r"\provide") and name in self._defined:
            return end
        is_changed = self._defined.get(name, macro) != macro or "renew" in definition[0]
        if "DocumentCommand" in definition[0] or (self.conditionals and is_changed):
            macro = Macro(None)
        if definition["global"] or re.match(r"\\[gx]def", definition[0]):
            for group in self._shadowed.values():
                group.pop(name, None)
        elif self._depth:
            self._shadowed.setdefault(self._depth, {}).setdefault(name, self._defined.get(name))
        self._defined[name] = macro
        return end

    def expand(self, text: str) -> str:
        position, expansions = 0, 0
        while use := re.compile(rf"\\[A-Za-z]+{_BUILT_IN}?|\\.").search(text, position):
            position = use.end()
            if not (macro := self._defined.get(use[0])):
                continue
            if macro.body is None:
                raise Unread(f"the macro {use[0]} is defined under a condition, or is not simple")
            arguments = {}
            if macro.default is not None:
                given = re.compile(r"\s*\[([^\[\]]*)\]").match(text, position)
                arguments["#1"], position = (
                    (given[1], given.end()) if given else (macro.default, position)
                )
            for number in range(len(arguments) + 1, macro.count + 1):
                arguments[f"#{number}"], position = braced(text, position)
            pieces = (arguments.get(piece, piece) for piece in re.split(r"(#\d)", macro.body))
            text = reduce(_joined, [text[: use.start()], *pieces, text[position:]])
            position, expansions = use.start(), expansions + 1
            if expansions > _MOST_EXPANSIONS or len(text) > 10 * MAX_FORMULA_LENGTH:
                raise Unread(f"the macro {use[0]} expands without end")
        return text.replace(_BUILT_IN, "")


def _joined(before: str, after: str) -> str:
    """With a space only where a command's name would run on."""
    runs_on = after[:1].isalpha() and re.search(r"\\[A-Za-z]+$", before[-60:])
    return before + " " * bool(runs_on) + after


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
