"""Names that the prose defines by pointing at a display: as its left side, or as its derivative."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from symbolic.manuscript.declarations.sentences import FORMULA, Formula, Sentence
from symbolic.manuscript.syntax.tree import Atom, Row
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts import defining
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import target_of

_SIDE = (
    r"(?P<side>left|right|l(?=\.?h)|r(?=\.?h))(?:[- ]?hand|\.?h\.?s\.?)?(?:[- ](?:side|member))?"
    r"(?:(?: of)? (?:(?:in)?equation |inequality |Eq\. ?|condition )?"
    r"(?:\((?P<number>[\w.]+)\)|\\(?:eq|c)?ref ?(?P<label>[\w:.-]+)"
    r"|(?:this|the above|the last)\b[ \w]{,12}?))?"
)
_SHAPES = (
    rf"\b{_SIDE}(?: by| as| is| be|,)? (?P<name>{FORMULA})",
    rf"(?P<name>{FORMULA}) (?:be|denotes?|is|for|stands? for) the {_SIDE}",
)
_DERIVATIVE = (
    rf"(?:whose|its|with) (?:derivative|density)(?: [a-z]+){{,4}} (?P<name>{FORMULA})(?! of)"
)


def pointed_at(
    sentence: Sentence, displays: Mapping[str, Formula], last: Formula | None
) -> tuple[Formula, Row] | None:
    """The name that a sentence defines so, and its formula. `displays` are the earlier ones by
    their tags, numbers and labels, and `last` is the latest."""
    for found in filter(None, (re.search(f"(?i){shape}", sentence.words) for shape in _SHAPES)):
        key = found["number"] or found["label"]
        display = displays.get(re.sub(r"[_*]", "", key).rstrip(".")) if key else last
        (name,) = sentence.formulas_in(found["name"])
        if display and display.clauses and name.head and not name.clauses[0].relations:
            sides = display.clauses[0].sides
            return name, sides[0] if found["side"].lower().startswith("l") else sides[-1]
    return None


def derivative_named(sentence: Sentence, last: Formula | None) -> tuple[Formula, Row] | None:
    """The name in "whose derivative we call m(t)", and the slope of the last display's head."""
    found = re.search(_DERIVATIVE, sentence.words)
    if not (found and "derivative" in found[0] and last and last.head):
        return None
    (name,) = sentence.formulas_in(found["name"])
    if not (name.head and len(name.head.arguments) == len(last.head.arguments) == 1):
        return None
    argument = Atom("bracket", "()", (name.clauses[0].sides[0][1].inside,))
    return (
        (name, (replace(last.head.atom, primes=1), argument)) if not name.is_an_equation else None
    )


def define_by_reference(site: Site, name: Formula, formula: Row) -> None:
    side = name.clauses[0].sides[0]
    site = site.with_statement((side, formula))
    target = target_of(site.context, side, [formula])
    if target and not target.is_fixed and not target.stands_in(formula):
        with suppress(Unread):
            defining.define(site, target, [formula])
