"""The patterns that every stage of reading shares, and the fault that any of them may raise."""

import re

MAX_FORMULA_LENGTH = 10_000

EQUALS = r":=|=:|(?<![<>])=|≡|\\(?:equiv|coloneqq|eqqcolon|triangleq)(?![A-Za-z])"
INEQUALITY = r"[<>]=?|[≤≥]|\\(?:leq?|geq?|leqslant|geqslant|lt|gt)(?![A-Za-z])"
RELATION = rf"{EQUALS}|{INEQUALITY}|≠|\\(?:neq?|approx)(?![A-Za-z])"
OPERATOR = r"(?<![_^])[-+/−]|\\(?:times|cdot)\b"
WIDE_GAP = r"&|\\(?:q?quad|hfill)(?![A-Za-z])|\\hspace\*?\{[^{}]*\}"
GAP = rf"(?:\s|~|\\[,;:! \\]|{WIDE_GAP})"
SCRIPT = r"[_^]\s*\{(?:[^{}]|\{[^{}]*\})*\}"
IF_WORDS = r"for(?: all| any| every| each)?|if|when|whenever|provided(?: that)?"
WHERE_WORDS = r"where|with"


class Unread(Exception):
    """A formula is ambiguous, or outside the grammar. The message has the place and the reason."""


def as_text(words: str) -> str:
    """A pattern for words set as text inside a formula."""
    return rf"\\(?:text|textrm|textit|mbox|hbox|mathrm)\s*\{{[\s,~]*(?:{words})[\s~]*\}}"


def has_relation(latex: str) -> bool:
    """One in a subscript, as in a limit t=0, does not count."""
    return bool(re.search(RELATION, re.sub(SCRIPT, "", latex)))
