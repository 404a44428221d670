"""The little that is taken from the text between displays: conditions, and values of names."""

import re
from collections.abc import Iterator

from symbolic.read.latex.notation import plain_name
from symbolic.read.latex.spelling import NAME
from symbolic.read.latex.tokens import EQUALS, IF_WORDS, INEQUALITY

_INLINE = r"(?<!\\)\$([^$]+)\$"
_FORMULAS = rf"[\s~]+(?P<formulas>(?:{_INLINE})(?:[\s,~]*(?:and[\s~]+)?(?:{_INLINE}))*)"
_MEAN = r"(?:mean|expectation|MTTF)(?: (?:life(?:time)?|value|time to failure|lead time))?"


def equations(text: str) -> Iterator[str]:
    """Yield a paragraph's equations, but for those of a special case that ends with its sentence.

    "With mean $x$" says m = x.
    """
    for formula in re.finditer(_INLINE, text):
        latex, start, end = formula[1], formula.start(), formula.end()
        before, after = text[max(0, start - 40) : start], text[end : end + 40]
        if re.search(EQUALS, latex):
            is_a_case = re.search(r"(?i)\b(?:if|when|either|or|as|at|case)\b[^.]*$", before)
            if not (is_a_case and re.search(r"\.(?:\s|$)", text[end : end + 400])):
                yield latex
        elif re.search(rf"\b{_MEAN}(?: is| of)?[\s~]+$", before) or re.match(
            rf"\s+(?:is|be|denotes?) (?:the|its) {_MEAN}(?: of\b|[,.;]| and\b)", after
        ):
            yield f"m = {latex}"


def provisos(before: str, after: str) -> list[str]:
    """The conditions in "For $a$, ..." before a display, and in "for $a$ and $b$" after it.

    Before it, or after "where", a formula may be no condition, so only plain inequalities count.
    """
    opener = rf"(?:(?:^|[.:]\s+)(?i:{IF_WORDS}|let|(?:suppose|assume)(?: that)?)|\bwhere)"
    leading = rf"{opener}{_FORMULAS}(?:\. Then)?[^.$]{{0,40}}$"
    loose = _in(re.search(leading, before)) + _in(
        re.match(rf"[\s,]*(?:where|since){_FORMULAS}", after)
    )
    plain = [f for f in loose if re.search(INEQUALITY, f) and not re.search(rf"{EQUALS}|[(^*]", f)]
    return plain + _in(re.match(rf"[\s,]*(?:{IF_WORDS}){_FORMULAS}", after))


def function_names(text: str) -> set[str]:
    return {plain_name(name) for name in re.findall(rf"({NAME})\((?:[A-Za-z]|\\cdot)\)", text)}


def _in(found: re.Match[str] | None) -> list[str]:
    return re.findall(_INLINE, found["formulas"]) if found else []
