"""How a sentence brings in a formula: as a definition, a premise, a conclusion or a condition."""

import re
from dataclasses import dataclass
from functools import cached_property

from symbolic.manuscript.declarations.sentences import FORMULA, Formula, Mood, Sentence
from symbolic.manuscript.syntax.layout import Clause, Role

_CONCLUDES = r"w?hence|thus|therefore|then\b|so\b|follows|obtain|we (?:get|have|find)|gives|yields"
_REWRITES = (
    r"simplif|rewrit|reduc|becomes?|equivalent|by parts|substitut|collect|also|written|show"
    r"|integrat|express|rearrang|alternativ|after"
)
_CONDITION = (
    r"to (?:zero|0)|setting (?:<|it\b|th[ei]s|(?:\w+ ){,2}(?:derivative|slope))|equating|satisf|iff"
    r"|solves?\b|(?:solution|root)s? (?:of|to)\b|must\b"
    r"|(?:optimality|first-order|necessary|sufficient) condition|equivalent to"
    r"|(?:if|when(?:ever)?|such that|for which|provided(?: that)?"
    r"|(?:suppos|assum|requir)\w+(?: that)?|condition|constraint)\W*$"
)
_OPTIMUM = r"optim|minimi[sz]|maximi[sz]|first-order|stationar|to (?:zero|0)|best\b|least at|vanish"
_EQUIVALENCE = (
    r"equivalent|(?:if and only if|iff|precisely when|exactly when)|becomes|reduces|reads"
)
_SETS_A_CASE = (
    r"if|when(?:ever)?|without|suppos\w+|assum\w+|provided|given that|special case|limiting"
)
_UNDERSTOOD = (
    rf"{FORMULA}|exponential|increasing|decreasing|[ID]FR|\bwe\b|independent|differenti|only if\W*$"
)


@dataclass(frozen=True)
class Wording:
    """The words that lead in to one formula of a sentence."""

    sentence: Sentence
    formula: Formula

    @cached_property
    def lead_in(self) -> str:
        return self.sentence.words_before(self.formula)

    @cached_property
    def mood(self) -> Mood:
        return self.sentence.mood_after(self.lead_in)

    def says(self, pattern: str) -> bool:
        """Whether a word of the lead-in starts as the pattern does."""
        return bool(re.search(rf"\b(?:{pattern})", self.lead_in, re.IGNORECASE))

    @property
    def defines(self) -> bool:
        writes = r"(?<!also )(?<!may )(?<!can )writ(?:e|ing)\b"
        return self.says(rf"(?:defin|let\b|put\b|denot|{writes}|set\b)[^.<]{{,60}}$")

    @property
    def concludes(self) -> bool:
        return self.says(rf"(?:{_CONCLUDES})[^<]{{,40}}$")

    @property
    def infers(self) -> bool:
        """Whether the formula is said to follow from what went before."""
        return self.says(f"{_CONCLUDES}|{_REWRITES}")

    @property
    def supposes(self) -> bool:
        """Whether the formula is a premise, and not a result."""
        has = self.says(r"(?:has|have|having|are given)\b")
        return not self.concludes and (self.mood is not Mood.STATED or has)

    @property
    def supposes_from_here_on(self) -> bool:
        return self.says(r"suppos|assum|let\b|root|solution|throughout")

    @property
    def is_a_condition(self) -> bool:
        return self.says(_CONDITION)

    @property
    def is_an_equivalence(self) -> bool:
        return self.says(_EQUIVALENCE) or bool(self.opening_condition)

    @property
    def opening_condition(self) -> Clause | None:
        """The inequality before the sign for "if and only if" in a display."""
        has_the_sign = re.search(r"\\(?:iff|(?:Longl|L)eftrightarrow)\b|⇔|⟺", self.formula.latex)
        first = next(iter(self.formula.clauses), None)
        return first if has_the_sign and first and first.role is Role.CONDITION else None

    @property
    def is_general(self) -> bool:
        return self.says(r"for (?:any|all|every) (?!<)|arbitrary|general")

    @property
    def speaks_of_an_optimum(self) -> bool:
        """Whether the lead-in does, or has a starred name or a derivative that is set to zero."""
        latex = " ".join(f.latex for f in self.sentence.formulas_in(self.lead_in) if not f.display)
        marks = r"\*|\\ast|\\star|(?:'|\\prime|\\partial|\bd)[^=]*=\s*0\s*$"
        return self.says(_OPTIMUM) or bool(re.search(marks, latex))

    @property
    def premises(self) -> list[Formula]:
        """The inline relations of the lead-in, back to the last display."""
        formulas = self.sentence.formulas_in(self.lead_in)
        start = max((at + 1 for at, formula in enumerate(formulas) if formula.display), default=0)
        return [f for f in formulas[start:] if any(clause.relations for clause in f.clauses)]

    @property
    def case_in_words(self) -> str | None:
        """A clause such as "when the lead time is negligible", in or just before the sentence."""
        texts, earlier = [self.lead_in], self.sentence.previous
        if earlier and earlier.place.scope == self.sentence.place.scope and not earlier.displays:
            texts.append(earlier.words)
        pattern = rf"(?i)\b(?:{_SETS_A_CASE})\b[^,;:]*"
        clauses = (found[0] for text in texts for found in re.finditer(pattern, text))
        return next((clause for clause in clauses if not re.search(_UNDERSTOOD, clause)), None)
