"""From the text of one display to its tree."""

import re
from functools import cache
from itertools import accumulate

from lark import Lark, Tree, UnexpectedCharacters, UnexpectedInput

from symbolic.read.numbers import greek_name

MAX_FORMULA_LENGTH = 10_000
MAX_NESTING = 30

RELATION = (
    r":=|[=<>≤≥≠≡]"
    r"|\\(?:leq?|geq?|leqslant|geqslant|lt|gt|neq?|equiv|approx|coloneqq|triangleq)(?![A-Za-z])"
)
_UNICODE = {
    "∂": r"\partial", "∫": r"\int", "∞": r"\infty", "·": r"\cdot", "⋅": r"\cdot", "×": r"\times",
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≡": r"\equiv", "−": "-", "–": "-", "′": "'", "’": "'",
    "²": "^2", "³": "^3", "₀": "_0", "₁": "_1", "₂": "_2",
}  # fmt: skip
_TEXT = r"\\(?:text|textrm|mbox|mathrm)\s*\{\s*%s\s*\}"


class Unread(Exception):
    """A formula is ambiguous, or outside the grammar. The message has the place and the reason."""


def parse(latex: str) -> Tree:
    if len(latex) > MAX_FORMULA_LENGTH:
        raise Unread(f"it is past the limit of {MAX_FORMULA_LENGTH} characters")
    depths = accumulate((char in "([{") - (char in ")]}") for char in latex)
    if max(depths, default=0) > MAX_NESTING or latex.count(r"\int") > 200:
        raise Unread(f"it is nested past the limit of {MAX_NESTING}")
    text = _plain(latex)
    if grouped := re.search(r"(?<![_^\d])\d{1,3}(,|\{,\})\d{3}(?!\d)", text):
        raise Unread(f"'{grouped[0]}' may be one number or two")
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        at = (
            len(text)
            if getattr(getattr(error, "token", None), "type", "") == "$END"
            else error.pos_in_stream or 0
        )
        before, rest = (" ".join(part.split()) for part in (text[max(0, at - 24) : at], text[at:]))
        if not rest:
            raise Unread(f"it ends too soon, after '{before}'; is a bracket left open?") from None
        token = re.match(r"\\[A-Za-z]+|\\?.", rest)[0]  # type: ignore[index]
        fault = (
            "is outside the grammar"
            if isinstance(error, UnexpectedCharacters)
            else "is out of place"
        )
        raise Unread(
            f"'{token}' {fault}, " + (f"after '{before}'" if before else "at the start")
        ) from None


def _plain(latex: str) -> str:
    """With symbols spelt as commands, and the words between statements as commas."""
    text = re.sub("(.)[\u0304\u0305]", r"\\bar{\1}", latex.replace("Ḡ", "G\u0304"))
    text = "".join(
        char if char.isascii() else f" {_UNICODE.get(char) or _greek(char)} " for char in text
    )
    text = re.sub(_TEXT % r",?\s*(?:for(?: all| any| every)?|if|when|where|and|with)", " , ", text)
    text = re.sub(_TEXT % r"([.,;]?)", r"\1", text).replace(r"\forall", " , ")
    text = re.sub(r"\\(?:boxed|ensuremath|mathop|lefteqn)\s*(?=\{)", "", text)
    ending = re.search(r"(?:[\s,;&~]|(?<!\\right)\.|\\[,;:! ]|\\q?quad|\\$)*$", text[-200:])
    text = text[: len(text) - len(ending[0])] if ending else text
    # A wide gap between two statements parts them.
    pieces = re.split(r"\\q?quad(?![A-Za-z])", text)
    text = pieces[0]
    for piece in pieces[1:]:
        starts_anew = re.search(RELATION, piece) and not re.match(
            rf"[\s&]*(?:[-+]|\\times|\\cdot|{RELATION})", piece
        )
        text += (
            " , "
            if starts_anew
            and re.search(RELATION, text)
            and not re.search(rf"(?:[-+]|{RELATION})[\s&]*$", text[-40:])
            else " "
        ) + piece
    return text


def _greek(char: str) -> str:
    name = greek_name(char)
    return "\\" + name if name else char


@cache
def _parser() -> Lark:
    return Lark.open_from_package(
        __package__, "formula.lark", start="statements", parser="lalr", lexer="basic"
    )
