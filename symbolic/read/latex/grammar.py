"""From the text of one display to its tree."""

import re
from functools import cache
from itertools import accumulate

from lark import Lark, Tree, UnexpectedCharacters, UnexpectedInput

from symbolic.read.latex.probability import refuse_operator_words
from symbolic.read.latex.spelling import plainly_spelt, refuse_two_readings
from symbolic.read.latex.tokens import MAX_FORMULA_LENGTH, Unread

MAX_NESTING = 30


def parse(latex: str) -> Tree:
    if len(latex) > MAX_FORMULA_LENGTH:
        raise Unread(f"it is past the limit of {MAX_FORMULA_LENGTH} characters")
    depths = accumulate((char in "([{") - (char in ")]}") for char in latex)
    if max(depths, default=0) > MAX_NESTING or latex.count(r"\int") > 200:
        raise Unread(f"it is nested past the limit of {MAX_NESTING}")
    text = plainly_spelt(latex)
    refuse_two_readings(text)
    refuse_operator_words(text)
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        raise Unread(_complaint(text, error)) from None


def _complaint(text: str, error: UnexpectedInput) -> str:
    is_at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
    at = len(text) if is_at_end else error.pos_in_stream or 0
    before, rest = (" ".join(part.split()) for part in (text[max(0, at - 24) : at], text[at:]))
    if not (token := re.match(r"\\[A-Za-z]+|\\?.", rest)):
        return f"it ends too soon, after '{before}'; is a bracket left open?"
    fault = "outside the grammar" if isinstance(error, UnexpectedCharacters) else "out of place"
    return f"'{token[0]}' is {fault}, " + (f"after '{before}'" if before else "at the start")


@cache
def _parser() -> Lark:
    return Lark.open_from_package(
        __package__, "formula.lark", start="statements", parser="lalr", lexer="basic"
    )
