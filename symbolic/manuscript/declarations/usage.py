"""How a manuscript uses each name, which tells a function from a factor where nothing is said."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from symbolic.manuscript.declarations.sentences import INLINE, Sentence
from symbolic.manuscript.sources import Manuscript
from symbolic.manuscript.syntax.heads import labelled_name
from symbolic.manuscript.syntax.tree import Atom, Row, has, items_of, lone_name, names_in, split
from symbolic.manuscript.syntax.vocabulary import OPERATORS

_LONG_HEAD = (
    r"[\s&]*([A-Z][A-Za-z]{1,4})(?:_\w|_\{[^{}]*\})?\s*"
    r"(?P<bracket>(?:\\left)?[(\[][^()\[\]]*[)\]])?[\s&]*(?:=|\\equiv|:=|$)"
)
_MINIMAL_REPAIR = r"minimal(?:ly)? repair\w*|repaired minimally|non-?homogeneous Poisson|NHPP"
_DEPENDENCE = (
    r"(?<!-)dependen(?:t|ce)|correlat\w+|copula|joint|bivariate|conditionally"
    r"|not (?:\w+ ){,3}independent"
)
_THE_REST = (
    r"each other|one another|everything|the (?:unit|component|system|item|machine|life|fail)"
)
_OF_ONE_ANOTHER = rf"independen\w+\b(?! of (?!{_THE_REST}))"
_NOTHING = Atom("gap")


@dataclass
class Usage:
    """Sets of names.

    Attributes:
        functions: Applied somewhere to one letter or to a list.
        factors: Standing somewhere in a display with no bracket after them, outside any mean.
        ages: Arguments of functions, limits of integrals, or variables of integration.
        counts: In the limits of a sum or a product.
        indices: The indices of sums, and the letters of subscripts such as n + 1.
        random: Alone within E or Var, before a tilde, or below the letter of a law.
        averaged: Anywhere within a mean or a probability.
        processes: Capitals that are applied to a time within a mean or a probability.
        introduced: First shown in the prose, by a sentence that speaks of no mean.
        has_convolutions: Whether the prose speaks of any.
        has_minimal_repair: Whether it speaks of that, or of a nonhomogeneous Poisson process.
        is_all_independent: Whether it speaks of independence, and never of dependence.
    """

    functions: set[str] = field(default_factory=set)
    factors: set[str] = field(default_factory=set)
    ages: set[str] = field(default_factory=set)
    counts: set[str] = field(default_factory=set)
    indices: set[str] = field(default_factory=set)
    random: set[str] = field(default_factory=set)
    averaged: set[str] = field(default_factory=set)
    processes: set[str] = field(default_factory=set)
    introduced: set[str] = field(default_factory=set)
    has_convolutions: bool = False
    has_minimal_repair: bool = False
    is_all_independent: bool = False

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> "Usage":
        usage = cls(has_convolutions=any(sentence.says("convol\\w+") for sentence in sentences))
        usage.has_minimal_repair = any(sentence.says(_MINIMAL_REPAIR) for sentence in sentences)
        denied = any(sentence.says(_DEPENDENCE) for sentence in sentences)
        usage.is_all_independent = not denied and any(s.says(_OF_ONE_ANOTHER) for s in sentences)
        for formula in (formula for sentence in sentences for formula in sentence.formulas):
            for clause in formula.clauses:
                if clause.relations[:1] == ("sim",) and (name := lone_name(clause.sides[0])):
                    usage.random.add(name.name)
                for side in clause.sides:
                    usage._survey(side, is_displayed=bool(formula.display), is_averaged=False)
        inline = ((f.head, s) for s in sentences[::-1] for f in s.formulas if not f.display)
        first = {head.name: sentence for head, sentence in inline if head}
        usage.introduced = {n for n, s in first.items() if not s.says(r"means?|expect\w+|MTTF")}
        return usage

    def _survey(self, row: Row, is_displayed: bool, is_averaged: bool) -> None:
        for (before, atom), after in zip(
            pairwise((_NOTHING, *row)), (*row[1:], _NOTHING), strict=False
        ):
            is_an_operand = is_an_operator(before, atom)
            within = is_averaged or is_an_operand
            if atom.kind == "name":
                self._note_a_name(atom, before, after, is_displayed, within)
            elif atom.kind == "series":
                self._note_a_range(atom)
            elif atom.kind == "integral" and not within:
                self.ages |= names_in((*(atom.below or ()), *(atom.above or ())))
            if is_an_operand and before.text not in ("P", "Pr"):
                first = split(atom.inside, "bar")[0][0] if atom.is_a_bracket else (atom,)
                if len(first) == 1 and first[0].kind == "name" and first[0].name not in ("e", "pi"):
                    self.random.add(labelled_name(first[0]))
            for inner in (*atom.parts, atom.above or (), atom.below if atom.kind != "name" else ()):
                self._survey(inner or (), is_displayed, within)

    def _note_a_name(
        self, atom: Atom, before: Atom, after: Atom, is_displayed: bool, is_averaged: bool
    ) -> None:
        name, below = atom.name, atom.below or ()
        items = items_of(after) if after.is_round else []
        is_a_power = after.above and any(a.is_starred for item in items for a in item)
        is_applied = bool(items[1:]) or (any(map(_is_a_letter_or_dot, items)) and not is_a_power)
        if is_averaged:
            self.averaged.add(name)
        if is_applied and not is_an_operator(atom, after):
            self.functions.add(name)
            arguments = {one.name for item in items if (one := lone_name(item))}
            if is_averaged and is_a_capital(atom.text) and not any(map(is_a_capital, arguments)):
                self.processes.add(name)
            elif not is_averaged:
                self.ages |= arguments
            if atom.text in "fFSMh" and len(below) == 1 and is_a_capital(below[0].text):
                self.random.add(labelled_name(below[0]))
        elif is_displayed and not (is_averaged or after.is_a_bracket or before.is_d):
            self.factors.add(name)
        if before.is_d and not after.is_round:
            self.ages.add(name)
        if has(below, "sign"):
            self.indices |= names_in(below)

    def _note_a_range(self, sign: Atom) -> None:
        index, *starts = split(sign.below or (), "relation")[0]
        self.indices |= names_in(index)
        for end in (index, *starts, sign.above or ()):
            terms = split(end, "sign")[0]
            self.counts |= {name.name for term in terms if (name := lone_name(term))}


def is_a_capital(name: str) -> bool:
    return name[:1].isupper() and name not in OPERATORS


def is_an_operator(atom: Atom, after: Atom) -> bool:
    """Whether an atom looks like E, P or Var with its operand after it, whatever is declared."""
    if atom.kind != "name" or not after.starts_an_operand:
        return False
    if atom.text in OPERATORS or (
        atom.text in "EPV" and atom.style in ("upright", "double", "bold")
    ):
        return True
    if not after.is_a_bracket or atom.below is not None:
        return False
    if atom.text == "P":
        return has(after.inside, "relation")
    is_a_call = after.is_round and (
        bool(items_of(after)[1:]) or not any(map(is_a_capital, names_in(after.inside)))
    )
    return atom.text == "E" and not is_a_call


def long_names_in(manuscript: Manuscript) -> frozenset[str]:
    """The runs of letters that are one name, such as TC: each is all of a left side or of an inline
    formula, and not all of its letters are used on their own."""
    inline = [latex for prose in manuscript.prose for latex in re.findall(INLINE, prose.text)]
    texts = [*(display.latex for display in manuscript.displays), *inline]
    texts = [
        re.sub(r"(?<=\w) (?=[\w(])| (?=\))|(?<=\() ", "", t) if " ( " in t else t for t in texts
    ]
    heads = [found for text in texts if (found := re.match(_LONG_HEAD, text))]
    words = {found[1] for found in heads if found["bracket"] or not re.fullmatch("E.", found[1])}
    rest = re.sub(
        "|".join((r"\\[A-Za-z]+", *sorted(words, key=len, reverse=True))), " ", " ".join(texts)
    )
    return frozenset(
        word for word in words - {*OPERATORS} if not all(c in rest for c in word) or len(word) > 2
    )


def _is_a_letter_or_dot(row: Row) -> bool:
    return len(row) == 1 and row[0].kind in ("name", "times", "stop") and row[0].above is None
