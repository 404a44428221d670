"""What a sentence declares: random variables, the letters of their laws, and their families."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from symbolic.distributions.law import Trend
from symbolic.distributions.registry import FAMILIES
from symbolic.read.latex.sentences import FORMULA, Formula, Sentence

_ROLES = {
    "pdf": r"(?:probability )?densit(?:y|ies)(?: functions?)?|p\.?d\.?f\.?s?",
    "cdf": r"(?:cumulative )?distributions?(?: functions?)?|c\.?d\.?f\.?s?",
    "survival": r"(?:survival|survivor|reliability)(?: functions?)?",
    "hazard": r"(?:hazard|failure rate|force of mortality)s?(?: rates?)?(?: functions?)?",
    "mean": r"(?:means?|expectations?|expected values?)(?= <| of <)",
}
_ANY_ROLE = "|".join(_ROLES.values())
# After any other word, such as "cumulative" or "interval", a role's name may mean something else.
_PLAIN_WORDS = (
    "the|its|their|an?|has|have|having|with|and|is|are|be|for|denotes?|of|continuous|common|finite"
    "|general|arbitrary|corresponding|associated|lifetime|life|time|instantaneous|increasing"
    "|decreasing|positive|smooth|differentiable"
)
_OTHER_LAWS = (
    r"normal(?:ly)?|gaussian|poisson|binomial|bernoulli|geometric(?:ally)?|pareto|lomax|rayleigh"
    r"|beta|(?:log-?)?logistic|gumbel|makeham|chi-squared?|cauchy|triangular|phase-type|log-normal"
    r"|memoryless|deterministic|discrete|integer-valued|takes? (?:the |only |integer )*values"
    r"|real(?:-valued)? (?:random )?variable|(?:whole|real) line|may be negative"
    r"|constant (?:failure|hazard)|(?:failure|hazard)(?: rate)? is constant"
)
_NAMED_FAMILIES = "|".join(name for name in FAMILIES if name not in ("constant", "mixture"))
_FAMILY = (
    rf"\b(?:(?P<known>{_NAMED_FAMILIES})(?:ly)?|{_OTHER_LAWS})\b"
    r"(?! (?:functions?|integrals?|series|sums?|theorem|convergen\w+|in <))"
)
_LIST = rf"{FORMULA}(?:(?:,|,? and) {FORMULA})*"
_SUBJECTS = rf"({_LIST})(?=,? (?:has|have|having|is|are|be|follows?|denotes?|with)\b)"


@dataclass
class Declaration:
    """What one sentence says of one law. Its `variable` is None if the sentence names none.

    `letters` gives each name its role. A `family` is in the registry's words if it is known
    there, and its `parameters` are those that the sentence names.
    """

    sentence: Sentence
    variable: str | None = None
    letters: dict[str, str] = field(default_factory=dict)
    family: str | None = None
    parameters: dict[str, Formula] = field(default_factory=dict)
    trend: Trend | None = None

    @property
    def is_derived(self) -> bool:
        """Whether the sentence gives the variable by a formula, as in "Y = 2X has density g"."""
        formulas = self.sentence.formulas_in(self.sentence.words)
        return any(f.is_an_equation and f.head == (self.variable, []) for f in formulas)

    @property
    def says_something(self) -> bool:
        return bool(self.letters or self.family or self.trend)


def declarations_in(sentence: Sentence) -> list[Declaration]:
    """One declaration for each law of which the sentence speaks."""
    words = sentence.words
    is_about_a_law = re.search("|".join((_ANY_ROLE, _FAMILY, "[ID]FR")), words, re.I)
    if not (is_about_a_law or any(r"\sim" in f.latex for f in sentence.formulas_in(words))):
        return []
    # A letter after its role is passed over, lest "density f and Y has" make f a subject.
    candidates = re.finditer(rf"(?:{_ANY_ROLE}) {FORMULA}|{_SUBJECTS}", words)
    starts = [found for found in candidates if found[1] and _variables(sentence, found)]
    cuts = [0, *(found.start() for found in starts[1:]), len(words)]
    declared = []
    for number, (start, end) in enumerate(pairwise(cuts)):
        variables = _variables(sentence, starts[number]) if starts else []
        declared += _clause(sentence, words[start:end], variables)
    return [declaration for declaration in declared if declaration.says_something]


def independent_names(sentence: Sentence) -> set[str]:
    """The names that the sentence calls independent of each other."""
    found = re.search(
        rf"{_LIST} (?:are|be)(?: \w+){{,3}},? independent\b(?! of)"
        rf"|\bindependent(?! of)(?: [\w-]+){{,4}} {_LIST}"
        rf"|{FORMULA} (?:is |be )?independent of {FORMULA}",
        sentence.words,
    )
    if not found or re.search(r"\b(?:not|conditionally|given)\b", sentence.words):
        return set()
    return {f.head[0] for f in sentence.formulas_in(found[0]) if f.head}


def whole_names(sentence: Sentence) -> set[str]:
    """The names that the sentence says are positive integers."""
    whole = r"(?:positive integer|natural number)s?"
    found = re.finditer(
        rf"{whole} ({_LIST})|({_LIST}) (?:is|are|be) (?:an? )?{whole}", sentence.words
    )
    formulas = (formula for each in found for formula in sentence.formulas_in(each[0]))
    return {formula.head[0] for formula in formulas if formula.head and not formula.head[1]}


def described_name(sentence: Sentence) -> str | None:
    """The name that the sentence says is some mean or chance, as in "M(t) is the expected ..."."""
    found = re.search(
        rf"({FORMULA}) (?:is|be|denotes?) the (?:expected|mean|probability|variance)\b",
        sentence.words,
    )
    formula = sentence.formulas_in(found[1])[0] if found else None
    return formula.head[0] if formula and formula.head and not formula.is_an_equation else None


def _variables(sentence: Sentence, subjects: re.Match[str]) -> list[str]:
    """The capitals before a verb, unless the verb gives them a role, as in "F is the density"."""
    a_role = rf" (?:is|are|be|denotes?) (?:the|its|an?) (?:\w+ ){{,2}}(?:{_ANY_ROLE})"
    if re.match(a_role, sentence.words[subjects.end() :]):
        return []
    heads = [formula.head for formula in sentence.formulas_in(subjects[1])]
    names = [head[0] for head in heads if head and not head[1] and head[0][0].isupper()]
    return names if len(names) == len(heads) else []


def _clause(sentence: Sentence, words: str, variables: list[str]) -> list[Declaration]:
    """The declarations of a clause whose subjects are the variables."""
    owners = re.search(rf"(?:{_ANY_ROLE}) of (?:the \w+ |an? \w+ )?({_LIST})", words)
    if owners and not variables:
        heads = [formula.head for formula in sentence.formulas_in(owners[1])]
        variables = [head[0] for head in heads if head and not head[1] and head[0][0].isupper()]
    laws = [Declaration(sentence, variable) for variable in variables] or [Declaration(sentence)]
    for place, law in enumerate(laws):
        _name_the_family(law, words, place, len(laws))
        law.trend = None if sentence.is_hedged else _trend(words)
    for role in _ROLES:
        lists = _letters(sentence, words, role)
        if len(lists) == 1 and (len(lists[0]) == len(laws) or len(variables) == 1):
            for law, name in zip(laws, lists[0], strict=False):
                if name not in variables and not (role == "mean" and law.family):
                    law.letters[name] = role
    return laws


def _letters(sentence: Sentence, words: str, role: str) -> list[list[str]]:
    """The names that stand after the role's word, or before it as in "f is the density"."""
    after = rf"\b(?P<role>{_ROLES[role]})(?: of {FORMULA})?(?: is| are| by|,)? (?P<names>{_LIST})"
    before = (
        rf"(?P<names>{_LIST})(?: (?:is|are|be|denotes?|for|&)|:)? (?:(?:the|its|their|an?) )?"
        rf"(?:(?:{_NAMED_FAMILIES}|corresponding|associated|lifetime|life) )?"
        rf"(?P<role>{_ROLES[role]})\b(?! {FORMULA}| functions? {FORMULA}| rates? {FORMULA})"
    )
    lists = []
    for found in (*re.finditer(after, words, re.I), *re.finditer(before, words, re.I)):
        word = re.search(r"([\w-]+) $", words[: found.start("role")])
        if word and not re.fullmatch(f"{_PLAIN_WORDS}|{_NAMED_FAMILIES}", word[1], re.I):
            continue
        formulas = sentence.formulas_in(found["names"])
        heads = [f.head for f in formulas if f.head and _is_a_mere_letter(f)]
        if heads and all(len(arguments) <= (role != "mean") for _, arguments in heads):
            lists.append([name for name, _ in heads])
    return lists


def _is_a_mere_letter(formula: Formula) -> bool:
    """Whether it only names a function, as r(t), r > 0 and r = f/(1 - F) do."""
    if not (formula.head and formula.is_an_equation):
        return True
    rest = formula.names - {formula.head[0], *formula.head[1]}
    return bool(rest) and rest <= {*"fF"}


def _name_the_family(law: Declaration, words: str, place: int, count: int) -> None:
    """Record a family that is named in words or after a tilde, with the parameters named.

    The law is at that `place` among the `count` laws of which the words speak.
    """
    sentence = law.sentence
    for formula in sentence.formulas_in(words):
        if found := re.match(r"\s*([A-Z]\w*)\s*\\sim(?![a-z])", formula.latex):
            law.variable, law.family = law.variable or found[1], "a particular law"
    named = list(re.finditer(_FAMILY, words, re.I))
    if not named:
        return
    law.family = (named[0]["known"] or named[0][0]).lower()
    is_one_family = len({(found["known"] or found[0]).lower() for found in named}) == 1
    is_plain = not (
        sentence.is_hedged or re.search(r"mixture|truncated|shifted|sum|inverse", words)
    )
    if not (law.family in FAMILIES and is_one_family and is_plain):
        return
    for key in "|".join(FAMILIES[law.family].parameters).split("|"):
        found = re.search(rf"\b{key}s?(?: parameters?)? ({_LIST})", words[named[0].end() :])
        values = sentence.formulas_in(found[1]) if found else []
        if values and count in (1, len(values)):
            law.parameters[key] = values[place]
    found = re.search(rf"\b(?:on|over) ({FORMULA})", words)
    if "low" in FAMILIES[law.family].parameters and found and count == 1:
        interval = sentence.formulas_in(found[1])[0].latex
        if ends := re.fullmatch(r"\s*[(\[]([^,]+),([^,]+)[)\]]\s*", interval):
            law.parameters = {"low": Formula(ends[1]), "high": Formula(ends[2])}


def _trend(words: str) -> Trend | None:
    rate = r"(?:failure|hazard)(?: rate)?"
    found = {
        trend
        for trend, short in ((Trend.INCREASING, "IFR"), (Trend.DECREASING, "DFR"))
        if re.search(rf"\b{short}\b|\b{trend} {rate}|{rate}\b[^,;]{{,40}}\b{trend}", words)
    }
    return found.pop() if len(found) == 1 else None
