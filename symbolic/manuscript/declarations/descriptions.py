"""What a sentence says of names other than the letters of laws."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symbolic.manuscript.declarations.sentences import FORMULA, FORMULAS, Sentence
from symbolic.manuscript.declarations.terms import NOUN
from symbolic.manuscript.syntax.heads import Head, head_of
from symbolic.manuscript.syntax.layout import Clause
from symbolic.manuscript.syntax.tree import names_in

SPECIAL_FUNCTIONS = {
    "upper incomplete gamma function": r"upper incomplete gamma",
    "regularised lower incomplete gamma function": r"regulari[sz]ed (?:lower )?incomplete gamma",
    "lower incomplete gamma function": r"lower incomplete gamma",
    "gamma function": r"(?<!incomplete )gamma function",
    "beta function": r"(?<!incomplete )beta function",
    "standard normal density": r"standard normal (?:probability )?(?:density|pdf)",
    "standard normal distribution function": r"standard normal (?:cumulative|distribution|cdf)",
}
SUBJECT = "its subject"
"""Among the names that are independent: the time that the sentence calls by a noun alone."""

_WHOLE = r"(?:(?:positive|non-?negative) )?(?:integer|whole number|natural number)s?"
_AMOUNTS = r"costs?|prices?|rates?|probability|parameters?|constants?|age|fraction|factor"
_INPUTS = r"(?<!the )(?<!total )(?<!its )(?:costs?|price|probability)"
_AN_OPTIMUM = (
    r"(?:optim(?:al|um)|best)(?: (?!cost|value|rate|profit|avail)[\w-]+){1,3}"
    r"|(?:min|max)imi[sz]er?|interior (?:min|max)imum|root|solution"
)
_NAMED = r"say|call it|called|denoted(?: by)?|which we (?:call|denote by|write)"
_RESULT = r"expected|mean|average|variance|long-run|steady-state|optim\w+|probability (?:of|that)"
_AT_A_RATE = r"at (?:the |an? )?(?:[\w-]+ )?rate"
_ARBITRARY = r"arbitrary|any|(?:smooth|continuous|differentiable|increasing|decreasing|given) f"


class Description(NamedTuple):
    """A name, and the words that say what it is."""

    head: Head
    words: str

    @property
    def is_whole(self) -> bool:
        return bool(re.match(rf"(?:an? |the )?(?:{_WHOLE}|number of\b)", self.words))

    @property
    def is_real(self) -> bool:
        """Whether it may be negative."""
        return bool(re.match(r"(?:an? |any )?(?:arbitrary )?(?:real|negative)\b", self.words))

    @property
    def is_a_result(self) -> bool:
        """Whether it is something that the model determines, and not one of its inputs."""
        return bool(re.match(rf"(?i)(?:an? |the |its )?(?:\w+ )?(?:{_RESULT})\b", self.words))

    @property
    def is_an_optimum(self) -> bool:
        """Whether it names the best value of a decision, or a root, without a star as T_0 may."""
        is_marked = self.head.atom.below or self.head.atom.accents
        is_plain = not (self.head.arguments or self.head.atom.is_starred)
        return bool(is_marked and is_plain and re.match(rf"(?:the )?(?:{_AN_OPTIMUM})", self.words))

    @property
    def is_a_chance(self) -> bool:
        return bool(re.match(r"(?i)(?:an? |the )?(?:\w+ )?(?:probability|fraction)\b", self.words))

    @property
    def is_arbitrary(self) -> bool:
        """Whether a function is any at all, as an input of the model is."""
        is_an_input = re.fullmatch(rf"(?:(?:with|an?|at) )?(?:[\w-]+ )?(?:{_INPUTS})", self.words)
        is_said_so = re.search(rf"\b(?:{_ARBITRARY})|^{_AT_A_RATE}", self.words)
        return bool(is_an_input or is_said_so) and not self.is_a_result

    @property
    def special_function(self) -> str | None:
        found = (key for key, words in SPECIAL_FUNCTIONS.items() if re.search(words, self.words))
        return next(found, None)


def descriptions_in(sentence: Sentence) -> Iterator[Description]:
    """Those in "c is the cost of ...", "a cost c", "With f the ...", and the rows of a list."""
    phrase = r"(?P<words>[A-Za-z](?:(?!,? and <)[^<,;:.]){2,80})"
    shapes = [
        rf"(?P<names>{FORMULAS}) (?:(?:is|are|be|denotes?|represents?) "
        rf"(?=the|an? |its|any|pos|int|real|neg)|for (?=the)){phrase}",
        rf"(?:(?i:with)|and) (?P<names>{FORMULAS}) (?=the ){phrase}",
        rf"\b(?P<words>{_AT_A_RATE}|(?:[\w-]+ )?(?:{_AMOUNTS}|{_WHOLE})|real(?: numbers?)?"
        rf"|(?:[\w-]+ ){{,4}}function) "
        rf"(?P<names>{FORMULAS})",
    ]
    shapes[:0] = [
        rf"\b(?P<words>{_AN_OPTIMUM})(?: of {FORMULA}(?=,))?,? (?:{_NAMED} )?(?P<names>{FORMULA})",
        rf"(?P<names>{FORMULA}),? (?:that|which) (?P<words>(?:min|max)imi[sz]e)s",
    ]
    if sentence.kind in ("row", "item"):
        shapes.insert(0, rf"^\W*(?P<names>{FORMULAS})[\s&:=—–-]*(?!is\b|has\b){phrase}")
    seen = set()
    for found in (f for shape in shapes for f in re.finditer(shape, sentence.words)):
        is_singular = re.match(r" (?:is|denotes|represents) ", sentence.words[found.end("names") :])
        for formula in sentence.formulas_in(found["names"])[-1 if is_singular else 0 :]:
            heads = [head_of(side) for clause in formula.clauses for side in clause.sides]
            is_a_range = bool(formula.clauses) and formula.clauses[0].is_a_range
            for head in filter(
                None, heads if is_a_range or not formula.is_an_equation else heads[:1]
            ):
                if not formula.display and head.name not in seen:
                    seen.add(head.name)
                    yield Description(head, found["words"].strip())


def described_in(clause: Clause) -> Description | None:
    """The name and the words in c = \\text{the cost of a check}."""
    head, last = head_of(clause.sides[0]), clause.sides[-1]
    is_words = clause.relations == ("=",) and len(last) == 1 and last[0].kind == "words"
    return Description(head, last[0].text) if head and is_words else None


def independent_names(sentence: Sentence) -> set[str] | None:
    """The names that the sentence calls independent. The set is empty if it names none, as in "The
    two are independent", and None if it says nothing of the kind."""
    is_denied = sentence.says(r"not|conditionally|given")
    if is_denied or not sentence.says(r"independent(?:ly)?|i\.?i\.?d"):
        return None
    of_its_subject = rf"^[^<]{{,30}}({FORMULA}).*\band (?:is )?independent of ({FORMULA})\W*$"
    if found := re.search(of_its_subject, sentence.words):
        return set().union(*(f.names for f in sentence.formulas_in(found[1] + found[2])))
    if found := re.search(rf"^[^<]{{,20}}(?:{NOUN}) is independent of ({FORMULA})", sentence.words):
        return {*sentence.formulas_in(found[1])[0].names, SUBJECT}
    found = re.search(
        rf"{FORMULA}(?: \w+){{,6}},? independent of (?:[\w-]+ ){{,4}}{FORMULAS}"
        rf"|{FORMULAS} (?:are|be)(?: \w+){{,3}},? (?:independent|i\.?i\.?d)\b(?! of)"
        rf"|\bindependent(?! of)(?: [\w-]+){{,4}} {FORMULAS}",
        sentence.words,
    )
    if not found:
        is_of_something_else = sentence.says("independent of") and not sentence.says("each other")
        return None if is_of_something_else else set()
    clauses = (clause for formula in sentence.formulas_in(found[0]) for clause in formula.clauses)
    names = set().union(*(names_in(clause.sides[0]) for clause in clauses))
    subject = sentence.formulas_in(found[0])[0].names
    return None if " of " in found[0] and len(names - subject) > 1 else names
