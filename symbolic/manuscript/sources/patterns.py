"""The little that must be known of a formula's text in order to find where it starts and ends."""

import re

EQUALS = r":=|=:|(?<![<>])=|≡|\\(?:equiv|coloneqq|eqqcolon|triangleq)(?![A-Za-z])"
INEQUALITY = r"[<>]=?|[≤≥]|\\(?:leq?|geq?|leqslant|geqslant|lt|gt)(?![A-Za-z])"
_CAPTIONED = r"\\(?:overset|stackrel)\s*\{(?:[^{}]|\{[^{}]*\})*\}\s*\{?="
RELATION = rf"{_CAPTIONED}|{EQUALS}|{INEQUALITY}|≠|\\(?:neq?|approx|simeq|cong|propto)(?![A-Za-z])"
OPERATOR = r"(?<![_^])[-+/−]|\\(?:times|cdot)\b"
WIDE_GAP = r"&|\\(?:q?quad|hfill)(?![A-Za-z])|\\hspace\*?\{[^{}]*\}"
GAP = rf"(?:\s|~|\\[,;:! \\]|{WIDE_GAP})"
SCRIPT = r"[_^]\s*\{(?:[^{}]|\{[^{}]*\})*\}"


def as_text(words: str) -> str:
    """A pattern for words set as text inside a formula."""
    return rf"\\(?:text|textrm|textit|mbox|hbox|mathrm)\s*\{{[\s,~]*(?:{words})[\s~]*\}}"


def has_relation(latex: str) -> bool:
    """One in a subscript, as in a limit t=0, does not count."""
    return bool(re.search(RELATION, re.sub(SCRIPT, "", latex)))
