"""The many ways in which people type a formula, brought to the few that the grammar knows."""

import re

from symbolic.read.latex.decoration import undecorated
from symbolic.read.latex.tokens import (
    GAP,
    IF_WORDS,
    INEQUALITY,
    OPERATOR,
    RELATION,
    WHERE_WORDS,
    WIDE_GAP,
    Unread,
    as_text,
    has_relation,
)
from symbolic.read.numbers import greek_name

SEPARATOR = r"(?<!\\)[,;]|\\(?:given|where)\b"

_UNICODE = {
    "∂": r"\partial", "∫": r"\int", "∞": r"\infty", "·": r"\cdot", "⋅": r"\cdot", "×": r"\times",
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≡": r"\equiv", "−": "-", "–": "-", "′": "'", "’": "'",
    "²": "^2", "³": "^3", "₀": "_0", "₁": "_1", "₂": "_2", "∈": r"\in", "∀": r"\forall",
    "∑": r"\sum", "∏": r"\prod", "→": r"\to", "∧": r"\wedge",
}  # fmt: skip
_JUSTIFICATION = r"\(?(?:by|using|from|see|integrat\w+ by|Fubini)\b[^{}]*(?:\{[^{}]*\}[^{}]*)*"
NAME = r"(?:\\[A-Za-z]++|[A-Za-z])(?:_\w|_\{\w{1,20}\})?"
_REWRITES = [
    (as_text(IF_WORDS) + r"|\\forall\b", r" \\given "),
    (as_text(WHERE_WORDS), r" \\where "),
    (as_text("and"), " , "),
    (as_text(_JUSTIFICATION) + r"(?=[\s.,;]*(?:$|\\\\))", " "),
    (
        r"\\(?:stackrel|overset)\s*\{(?:[^{}]|\{[^{}]*\})*(?:def|triangle|Delta)\W*\}\s*\{?=\}?",
        ":=",
    ),
    (r"(?<=[)\]])_(\+|\{\+\})", "^+"),
    (as_text(r"([.;]?)"), r"\1"),
    (r"\\(?:boxed|ensuremath|mathop|lefteqn)\s*(?=\{)", ""),
    (r"(?<![_^])\\(?:mathrm|text)\s*\{\s*d([a-z])\s*\}", r" d\1 "),
    (
        rf"({NAME})\s*\\in\s*(?:\\left)?[\[(]([^,\[\]()]+),([^,\[\]()]+?)(?:\\right)?[\])]",
        r"\2 \\le \1 \\le \3",
    ),
]
_BRACKETED_CONDITION = (
    rf"(?:(?<!\\)[,;]|{WIDE_GAP}|\\[; ]|~|  ) {{0,9}}"
    rf"(?:\\left)?\(([^()]{{1,60}}(?:{INEQUALITY})[^()]{{1,60}}?)(?:\\right)?\)$"
)
# Several small spaces are a wide gap, where a short condition follows them.
_SPACES_BEFORE_A_CONDITION = (
    r"(?:(?:(?<!\\)\\[,;: ]|~)\s*+){2,40}+"
    rf"(?=(?!d)(?:(?!\\[,;: ]|\\q?quad)[^=~&]){{1,24}}?(?:{INEQUALITY})|{NAME}\s*=)"
)
_CONDITION_OR_FACTOR = (
    rf"=(?:(?!{SEPARATOR})[^=])*?(?:[\w)\]}}]\s*(?:\\[,;: ]|~)|[)\]}}]\s)\s*"
    rf"(?P<condition>(?:{NAME}|\d+)\s*(?:{INEQUALITY}))"
)
_TWO_READINGS = [
    (r"(?<![_^\d])\d{1,3}(,|\{,\})\d{3}(?!\d)", "may be one number or two"),
    (r"(?<![_^])\d[eE][-+]?\d", r"may be a power of ten; write \times 10^{...} or \cdot e"),
    (
        r"[\d)\]}](\s|~|\\[,;: ])+\([1-9][\d.]*\)$",
        r"may end in a factor or an equation number; write \cdot or \tag",
    ),
]


def plainly_spelt(latex: str) -> str:
    """With symbols as commands, and the words and gaps between statements as separators."""
    text = re.sub("(.)[\u0304\u0305]", r"\\bar{\1}", latex.replace("Ḡ", "G\u0304"))
    text = "".join(
        char if char.isascii() else f" {_UNICODE.get(char) or _greek(char)} " for char in text
    )
    text = undecorated(text)
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text)
    ending = re.search(rf"(?:[,;]|(?<!\\right)\.|{GAP}|\\$)*+$", text[-200:])
    text = text[: len(text) - len(ending[0])] if ending else text
    text = re.sub(_BRACKETED_CONDITION, r" \\given \1", text)
    if relation := re.search(RELATION, text):
        rest = re.sub(_SPACES_BEFORE_A_CONDITION, r" \\quad ", text[relation.end() :])
        text = text[: relation.end()] + rest
    return _parted(_with_evaluations_bracketed(text))


def refuse_two_readings(text: str) -> None:
    for pattern, reason in _TWO_READINGS:
        if found := re.search(pattern, text):
            raise Unread(f"'{found[0]}' {reason}")
    if found := re.search(_CONDITION_OR_FACTOR, text):
        raise Unread(
            f"'{found['condition']}' may start a condition or end a product; put a comma or "
            "\\cdot before it"
        )


def _greek(char: str) -> str:
    name = greek_name(char)
    return "\\" + name if name else char


def _with_evaluations_bracketed(text: str) -> str:
    """\\left. F \\right|_a^b becomes [F]_a^b, so that its reach is kept."""
    pieces, opened = re.split(r"(\\(?:left|right)(?![A-Za-z])\s*(?:\.|\||\\r?vert)?)", text), []
    for index in range(1, len(pieces), 2):
        if pieces[index].startswith(r"\left"):
            opened.append(index)
        elif opened:
            start = opened.pop()
            if pieces[start].endswith(".") and pieces[index].endswith(("|", "vert")):
                times = r" \cdot " if _ends_in_a_factor("".join(pieces[:start])) else ""
                pieces[start], pieces[index] = times + "[", "]"
    return "".join(pieces)


def _ends_in_a_factor(text: str) -> bool:
    ending = rf"(?:^|{OPERATOR}|{RELATION}|{SEPARATOR}|[(\[{{]){GAP}*$"
    return not re.search(ending, text[-60:])


def _parted(text: str) -> str:
    """A wide gap or a new column between two statements becomes a comma."""
    result, has_columns, is_statement = "", False, False
    for row in text.split("\\\\"):
        if has_columns:
            raise Unread("a row of several columns is continued, and it is unclear which goes on")
        row = re.sub(rf"&(?=[\s{{}}]*(?:{RELATION}))", " ", re.sub(rf"^{GAP}+", "", row))
        first, *rest = re.split(rf"((?:(?:{WIDE_GAP})\s*)+)", row)
        result, is_statement = f"{result} {first}", is_statement or has_relation(first)
        for gap, piece in zip(rest[::2], rest[1::2], strict=True):
            is_new = _starts_a_statement(result[-60:], is_statement, gap, piece)
            is_statement |= has_relation(piece)
            has_columns |= "&" in gap and (is_new or bool(re.search(r",\s*$", result[-20:])))
            result += (" , " if is_new else " ") + piece
    return result


def _starts_a_statement(before: str, is_statement: bool, gap: str, piece: str) -> bool:
    goes_on = rf"{GAP}*(?:$|[+/)\]}}]|\\(?:times|cdot|right|big|Big)|{RELATION}|{SEPARATOR})"
    if not _ends_in_a_factor(before) or re.match(goes_on, piece):
        return False
    are_both_statements = is_statement and has_relation(piece)
    is_negative = piece.lstrip("{} ").startswith("-")
    if are_both_statements and ("&" in gap or not is_negative):
        return True
    is_mere_alignment = gap.strip() == "&" and not is_statement
    is_differential = re.match(r"(d|\\mathrm\{d\}) ?\\?[A-Za-z]", piece)
    if not are_both_statements and (is_negative or is_differential or is_mere_alignment):
        return False
    raise Unread(
        f"the gap before '{piece.strip()[:24]}' may end the statement; drop it, or add a comma"
    )
