"""What a sentence says of laws: their variables, their letters, their families and their trends."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from symbolic.distributions.law import Trend
from symbolic.manuscript.declarations import families
from symbolic.manuscript.declarations.letters import fitting, letters_in
from symbolic.manuscript.declarations.meanings import Members, Role, Support
from symbolic.manuscript.declarations.sentences import FORMULA, FORMULAS, Formula, Sentence
from symbolic.manuscript.declarations.terms import FAMILY, LINK, NOUN, NOUNS, ROLE, ROLES
from symbolic.manuscript.declarations.usage import Usage, is_a_capital
from symbolic.manuscript.syntax.heads import Head, head_of
from symbolic.manuscript.syntax.tree import Atom, Row, has, items_of, lone_name, spelt, split

_VERB = r"(?:has|have|having|is|are|be|follows?|denotes?|represents?|takes?|with)\b"
_IS_RANDOM = rf"random|variables?|r\.?v\.?s?|independent|i\.?i\.?d|duration|{NOUN}|{FAMILY}"
_AS_AN_ITEM = rf" ?(?:[:&—–]|-{{1,3}}) [^;]*?(?:with (?:\w+ ){{,2}}{ROLE}|random|{FAMILY})"
_HAS_A_LAW = (
    r"(?i),? (?:(?:has|having|with) (?:\w+ ){,3}(?:density|distribution|cdf|pdf)"
    r"|(?:is|be) (?:\w+ ){,3}(?:random variable|distributed))"
)
_QUALIFIER = (
    r" (?:from|at which|until|to|between|of|for|that|needed)(?: (?!is\b|has\b)[\w<>-]+){1,10}"
)
_OF_FAILURES = r"(?i)\bfailures (?:\w+ ){,3}(?:occur|arrive|arise|come|happen|form|follow)\b"
_OPENS_A_CLAUSE = r"(?i)[,;:]|\b(?:whose|that|and|if|when|let|where|suppos\w+|assum\w+)\b"
_THE_LIFE = (
    rf"{NOUNS['life']}|{ROLE}|it|they|both|this|which|law|failures"
    r"|(?:unit|component|item|system|product|machine)s?"
)
_GREEK_VARIABLES = ("xi", "eta", "zeta", "tau", "chi")
_STANDARD_NORMAL = (
    r"(?i)standard normal (?:random )?variable|> (?:is|be) (?:a )?standard normal\b(?! d)"
)
_IS_ALTERED = (
    r"(?i)mixture|truncated|shift|\bsum\b|inverse|negative bin|general|location|threshold"
    r"|\d ?\\?%|per ?cent|per \d|thousand|million"
)


@dataclass
class LawPhrase:
    """What a clause says of one law.

    Its `variable` is None if it names none; the `noun` is then what it calls the time. `letters`
    gives each name its role. The `parameters` of the family are by name, or by their place.
    """

    sentence: Sentence
    words: str
    variable: Atom | None = None
    noun: str = ""
    letters: list[tuple[Head, Role]] = field(default_factory=list)
    family_word: str = ""
    parameters: dict[str | int, Row] = field(default_factory=dict)
    is_plain: bool = True
    trend: Trend | None = None
    support: Support | None = None
    members: Members | None = None

    @property
    def says_something(self) -> bool:
        is_random = self.variable and re.search(rf"(?i)\b(?:{_IS_RANDOM})", self.words)
        return bool(self.letters or self.family_word or self.trend or self.support or is_random)

    def has_another(self, head: Head, role: Role) -> bool:
        """Whether it has another density or distribution function, so that this is not its own."""
        rivals = (other for other, its_role in self.letters if its_role is role)
        is_unique = role in (Role.DENSITY, Role.DISTRIBUTION)
        return is_unique and any(other.name != head.name for other in rivals)

    def take(self, head: Head, role: Role) -> None:
        """Add a letter, unless it is the variable itself or a parameter of its family."""
        is_a_parameter = role.is_a_number and self.family_word
        if head.atom != self.variable and not is_a_parameter and (letter := fitting(head, role)):
            self.letters.append(letter)


def law_phrases(sentence: Sentence) -> list[LawPhrase]:
    """One phrase for each law of which the sentence speaks."""
    words = re.sub(r" \((?:[A-Za-z][A-Za-z. ]+)\)", "", sentence.words)
    phrases = (_after_a_tilde(sentence, f) or _in_a_run(sentence, f) for f in sentence.formulas)
    found = [*filter(None, phrases)]
    if not re.search(rf"(?i){ROLE}|{_IS_RANDOM}|[ID]FR|takes? ", words):
        return found
    subjects = list(_subjects(sentence, words))
    cuts = [0, *(start for start, _ in subjects[1:]), len(words)]
    for number, (start, end) in enumerate(pairwise(cuts)):
        variables = subjects[number][1] if subjects else []
        found += _clause(sentence, words[start:end], variables)
    named = {phrase.variable for phrase in found if phrase.parameters and 0 in phrase.parameters}
    for phrase in found:  # "X ~ Exp(a) is exponential" names one law twice.
        if not phrase.parameters and named and phrase.variable in (None, *named):
            phrase.family_word = ""
    return [phrase for phrase in found if phrase.says_something]


def _after_a_tilde(sentence: Sentence, formula: Formula) -> LawPhrase | None:
    """The law in X ~ Exp(a)."""
    clause = formula.clauses[0] if formula.clauses else None
    if not (clause and clause.relations == ("sim",) and (name := lone_name(clause.sides[0]))):
        return None
    law = clause.sides[1]
    word = "".join(atom.text for atom in law if atom.kind in ("name", "function", "words")).lower()
    family = families.family_called(word)
    items = items_of(law[-1]) if law and law[-1].kind == "bracket" else []
    words = sentence.words_after(formula)
    phrase = LawPhrase(sentence, words, name, family_word=family or "a particular law")
    phrase.parameters = {**dict(enumerate(items))}
    return phrase if is_a_capital(name.text) and name.text not in "FG" else None


def _in_a_run(sentence: Sentence, formula: Formula) -> LawPhrase | None:
    """The support in X in {1, 2, ...}, if the sentence takes a probability or a mean of X."""
    clause = formula.clauses[0] if formula.clauses else None
    if not (clause and clause.relations == ("in",) and (name := lone_name(clause.sides[0]))):
        return None
    items = [item for atom in clause.sides[1][:1] if atom.text == "{}" for item in items_of(atom)]
    is_random = name.name in Usage.of([sentence]).averaged
    starts = {"0": Support.DISCRETE, "1": Support.COUNTING}
    if not (is_random and items and has(items[-1], "dots") and spelt(items[0]) in starts):
        return None
    return LawPhrase(sentence, "random variable", name, support=starts[spelt(items[0])])


def _subjects(sentence: Sentence, words: str) -> list[tuple[int, list[Formula]]]:
    """Where each clause about a law starts, and the variables that are its subject."""
    pattern = (
        rf"{ROLE} {FORMULAS}(?! {_VERB})|{ROLE} {FORMULA}"  # Letters are no subjects.
        rf"|\b(?:{NOUN}|variables?|rv|(?:random|the \w+) times?) (?P<named>{FORMULAS})"
        rf"|(?P<listed>{FORMULAS})(?=,? {_VERB}|{_AS_AN_ITEM})"
        rf"|(?P<distant>{FORMULA})(?={_QUALIFIER} (?:is|has|follows) (?:\w+ ){{,2}}{FAMILY})"
        rf"|(?<=and )(?:the|its|each) (?:\w+ )?(?P<noun>{NOUN})(?= {_VERB})"
    )
    subjects: list[tuple[int, list[Formula]]] = []
    for found in re.finditer(pattern, words, re.IGNORECASE):
        formulas = sentence.formulas_in(found["named"] or found["listed"] or found["distant"] or "")
        has_a_law = bool(re.match(_HAS_A_LAW, words[found.end() :]))
        are_capitals = formulas and all(_variable_in(f, may_be_greek=has_a_law) for f in formulas)
        if found["noun"]:
            subjects += [(0, [])] * (not subjects) + [(found.start(), [])]
        elif are_capitals and (not found["listed"] or _is_said_of_a_variable(words[found.end() :])):
            is_second = not subjects and _has_letters_of_its_own(words[: found.start()])
            subjects += [(0, [])] * is_second + [(found.start(), formulas)]
    return subjects


def _has_letters_of_its_own(opening: str) -> bool:
    """Whether the words before a variable give letters to some other law, as "A unit with density f
    works on a job whose length" does."""
    is_its_owner = re.search(r"\b(?:of|for) (?:[\w-]+ ){,3}$", opening)
    return bool(re.search(rf"(?i){ROLE} {FORMULA}", opening)) and not is_its_owner


def _is_said_of_a_variable(rest: str) -> bool:
    """Whether the words after a capital neither give it a role nor call it something else."""
    article = "(?:the |its |their |an? )?"
    is_a_role = re.match(rf"(?i){LINK} {article}(?:(?!with )\w+ ){{,2}}{ROLE}", rest)
    is_called = re.match(r" (?:is|are|be|denotes?) (?:the|an?) ", rest)
    is_random = re.match(rf"(?i) (?:\S+ ){{2,5}}?(?:{_IS_RANDOM})", rest)
    has_a_law = re.match(r",? (?:has|have|having|with|follows?) ", rest)
    return bool(has_a_law) or not (is_a_role or (is_called and not is_random))


def _variable_in(formula: Formula, may_be_greek: bool = False) -> Atom | None:
    """The capital in X, X > 0, Y = 2X, ln X or X_1, ..., X_n."""
    side = formula.clauses[0].sides[0] if formula.clauses and not formula.display else ()
    if len(side) == 1 and side[0].text == "{}":
        side = split(side[0].inside, "comma")[0][0]
    side = side[1:] if len(side) == 2 and side[0].text in ("ln", "log") else side
    head = head_of(side)
    if head is None or head.arguments:
        return None
    is_usual = is_a_capital(head.atom.text) or (may_be_greek and head.atom.text in _GREEK_VARIABLES)
    return head.atom if is_usual else None


def _clause(sentence: Sentence, words: str, subjects: list[Formula]) -> list[LawPhrase]:
    """The phrases of a clause about its subjects, or about the owners of its letters."""
    owners = re.search(rf"(?i){ROLE} (?:of|for) (?:(?:the|an?) (?:\w+ ){{,3}})?({FORMULAS})", words)
    if owners and not subjects:
        subjects = [f for f in sentence.formulas_in(owners[1]) if _variable_in(f)]
    noun = re.search(
        rf"(?i)(?<!\bin the )(?<!during the )\b(?:{NOUN})\b",
        re.sub(ROLES[Role.RESIDUAL_LIFE], "", words),
    )
    kinds = (key for key, names in NOUNS.items() if noun and re.fullmatch(names, noun[0], re.I))
    called = next(kinds, "") or (noun[0].lower().rstrip("s") if noun else "")
    called = called or "life" * bool(re.search(_OF_FAILURES, words))
    variables = (_variable_in(subject, may_be_greek=True) for subject in subjects)
    laws = [LawPhrase(sentence, words, one, called * (not subjects[1:])) for one in variables]
    laws = laws or [LawPhrase(sentence, words, noun=called)]
    for place, law in enumerate(laws):
        _name_the_family(law, place, len(laws))
        law.trend = None if sentence.is_hedged else families.trend_in(words)
        law.support = families.support_in(sentence, words, law.family_word)
        if subjects:
            _heed_its_subject(law, subjects[place])
    owner, others = laws[0], []
    for heads, roles in letters_in(sentence, words):
        if len(roles) == 1 and heads[1:] and (len(heads) == len(laws) or not subjects):
            laws += [LawPhrase(sentence, words) for _ in heads[len(laws) :]]
            for law, head in zip(laws, heads, strict=False):
                law.take(head, roles[0])
        elif len(laws) == 1 or re.search(r"\b(?:common|same|each|both)\b", words):
            for head, role in zip(heads, roles, strict=False):
                if owner.has_another(head, role):
                    others.append(owner := LawPhrase(sentence, ""))
                owner.take(head, role)
    return laws + others


def _name_the_family(law: LawPhrase, place: int, count: int) -> None:
    """The law is at that `place` among the `count` of which its words speak."""
    words, named = law.words, families.families_in(law.words)
    is_of_a_law = re.search(
        rf"(?i){ROLE}|{NOUN}|distribut|\blaws?\b|case|times?\b|variable|property", words
    )
    subject, earlier = _subject_of_the_family(words)
    is_the_life = not subject or re.search(rf"(?i){FORMULA}|\b(?:{_THE_LIFE})\b", subject)
    is_a_count = "number of" in subject and not law.variable
    is_apart = re.search(rf"independent of the (?:{NOUNS['life']})", words) and not law.variable
    is_apart = is_apart and not re.search(NOUN, subject, re.IGNORECASE)
    if is_a_count or (not is_the_life and (is_apart or _has_letters_of_its_own(earlier))):
        return  # As in "a unit with density f does a job whose length is exponential".
    is_unclear = not (is_the_life or law.variable or re.search(NOUN, subject, re.IGNORECASE))
    if named and (law.variable or is_of_a_law):
        is_altered = is_unclear or law.sentence.is_hedged or re.search(_IS_ALTERED, words)
        law.family_word, law.is_plain = named[0], len({*named}) == 1 and not is_altered
        law.parameters = families.parameters_in(law.sentence, words, place, count)
    elif law.variable and re.search(_STANDARD_NORMAL, words):
        law.family_word = "normal"
        law.parameters = {0: (Atom("number", "0"),), 1: (Atom("number", "1"),)}


def _subject_of_the_family(words: str) -> tuple[str, str]:
    """The subject of "is exponential", and the words before that subject."""
    before = re.split(rf"(?i){FAMILY}", words, maxsplit=1)[0]
    verbs = [*re.finditer(r"\b(?:is|are|be|has|have|follows?)\b", before)]
    *earlier, subject = re.split(_OPENS_A_CLAUSE, before[: verbs[-1].start()] if verbs else "")
    return subject.strip(), " ".join(earlier)


def _heed_its_subject(law: LawPhrase, subject: Formula) -> None:
    """The subject may be a variable's logarithm, or a sequence of variables."""
    if subject.clauses[0].sides[0][0].kind == "function":
        law.family_word = "lognormal" if law.family_word == "normal" else "its logarithm's"
        law.support = None
    if law.variable and law.variable.below and _is_a_sequence(subject):
        is_common = re.search(r"\b(?:i\.?i\.?d|identical|common|same|each)", law.words)
        law.members = Members.IDENTICAL if is_common else Members.DISTINCT


def _is_a_sequence(formula: Formula) -> bool:
    """Whether it is X_i, {X_n} or X_1, X_2, ..."""
    variable = _variable_in(formula, may_be_greek=True)
    is_indexed = bool(variable and (index := lone_name(variable.below)) and index.text in "ijkn")
    return is_indexed or any(has(side, "dots") for c in formula.clauses for side in c.sides)
