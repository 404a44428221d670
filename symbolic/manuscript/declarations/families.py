"""The family, the parameters, the support and the trend that a clause gives a law."""

import re

from symbolic.distributions.law import Trend
from symbolic.manuscript.declarations.meanings import Support
from symbolic.manuscript.declarations.sentences import FORMULA, FORMULAS, Formula, Sentence
from symbolic.manuscript.declarations.terms import FAMILIES, FAMILY, PARAMETERS
from symbolic.manuscript.syntax.tree import Atom, Row, items_of

_LISTED = r"(?:\bwith (?:the )?parameters?|\bon|\bover|\bbetween)(?: the interval)?"


def family_called(word: str) -> str:
    return next((key for key, names in FAMILIES.items() if re.fullmatch(names, word)), word)


def families_in(words: str) -> list[str]:
    found = re.finditer(rf"(?<!standard )(?<!compound ){FAMILY}", words, re.IGNORECASE)
    return [family_called(name[0].lower()) for name in found]


def parameters_in(sentence: Sentence, words: str, place: int, count: int) -> dict[str | int, Row]:
    """Those of the law at that `place` among the `count` of which the words speak. They are by
    name, or else by their order."""
    rest = re.split(rf"(?i)(?<!standard )(?={FAMILY})", words, maxsplit=1)[-1]
    named: dict[str | int, Row] = {}
    for key, names in PARAMETERS.items():
        values = _values_after(sentence, rf"\b(?:{names})(?: parameters?)?", rest)
        if values and count in (1, len(values)):
            named[key] = values[place]
    listed = _values_after(sentence, _LISTED, rest)
    if len(listed) == 1 and len(listed[0]) == 1 and listed[0][0].kind == "bracket":
        listed = items_of(listed[0][0])
    if named or count not in (1, len(listed)):
        return named
    return dict(enumerate(listed if count == 1 else [listed[place]]))


def _values_after(sentence: Sentence, pattern: str, words: str) -> list[Row]:
    found = re.search(rf"(?i){pattern}(?: of| equal to| is)? ({FORMULAS}|\d[\d,]*\.?\d*)", words)
    if found and found[1][0].isdigit():
        return [(Atom("number", found[1].replace(",", "").rstrip(".")),)]
    formulas = sentence.formulas_in(found[1] if found else "")
    return [_value_in(formula) for formula in formulas if formula.clauses and not formula.display]


def _value_in(formula: Formula) -> Row:
    """The parameter in a, a > 0, a = 2 or 0 < a."""
    first, *others = formula.clauses[0].sides
    return others[0] if others and len(first) == 1 and first[0].kind == "number" else first


def support_in(sentence: Sentence, words: str, family: str) -> Support | None:
    values = re.search(rf"values (?:in )?({FORMULA})", words)
    if values and re.match(r"\W*1\s*,", sentence.formulas_in(values[1])[0].latex):
        return Support.COUNTING
    discrete = (
        r"discrete|integer-valued|p\.?m\.?f|mass function|takes? (?:\w+ ){,3}values (?:in )?<"
    )
    if re.search(rf"(?i)\b(?:{discrete})", words) or re.match("poisson|binom|geom|bern", family):
        return Support.DISCRETE
    real = r"real(?:-valued)? (?:random )?variable|(?:whole|real) line|may be negative"
    if re.search(rf"(?i)\b(?:{real})", words) or re.match("normal|cauchy|gumbel|logistic", family):
        return Support.REAL
    return Support.POSITIVE if re.search(r"(?i)\b(?:densit|p\.?d\.?f|continuous)", words) else None


def trend_in(words: str) -> Trend | None:
    rate = r"(?:failure|hazard)(?: rate)?"
    rising, falling = r"increas\w+|non-?decreasing", r"decreas\w+|non-?increasing"
    plain = {Trend.INCREASING: (rising, "IFR"), Trend.DECREASING: (falling, "DFR")}
    said = r"\b{1}\b|(?<![\w-])(?:{0}) {2}"
    said += r"|{2}\b(?:, (?:assumed|which))?[^,;]{{,70}}(?<![\w-])(?:{0})"
    found = {trend for trend, names in plain.items() if re.search(said.format(*names, rate), words)}
    return found.pop() if len(found) == 1 else None
