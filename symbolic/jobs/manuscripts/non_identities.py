"""Reasons why an equation that fails in general may never have been meant as an identity.

It may be a condition to be solved, pick a particular law, or use a symbol whose value is given
elsewhere. Calling such an equation refuted would be a false alarm.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.times import RandomTime, variables
from symbolic.jobs.manuscripts.context import Reading
from symbolic.jobs.manuscripts.figures import as_a_rounded_figure
from symbolic.manuscript.sources import Display
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Verdict, suspect, undecided
from symbolic.read.latex.namings import Naming
from symbolic.read.latex.notation import LawName, Notation
from symbolic.read.latex.sentences import Sentence

_OF_THE_LAWS = (LawFunction, AppliedUndef, sp.Integral)
_BRINGS_IN_A_CONDITION = re.compile(
    r"to (?:zero|\$?0)|(?:'|\\partial|\bd)[^$]*=\s*0\s*(?:\$|\\\))"
    r"|\b(?:setting|equating|satisf\w+|iff|(?:optimality|first-order|necessary) condition)\b"
    r"|\b(?:if|when|such that|(?:suppos|assum)\w+(?: that)?|condition|solv\w+"
    r"|(?:solution|root) (?:of|to)(?: the(?: following)? equation)?)\W*$",
    re.IGNORECASE,
)
_CELL_BORDER = r"[\w})]\s*&\s*(?:[\d(]|\\d?frac|\\left)"
_LIMITS = r"\\(?:int|sum|prod)(?:\\limits)?\s*(?:\^\s*(?:\{[^{}]*\}|\\?\w+))?\s*_"
_Names = list[set[str]]


@dataclass(frozen=True)
class _Restriction:
    """The reason why a symbol or a law is not arbitrary.

    One with a `start` holds from that display to the end of its section; others hold everywhere.
    """

    reason: str
    start: Display | None = None

    def holds_in(self, display: Display) -> bool:
        start = self.start
        return not start or (
            start.section == display.section and start.position <= display.position
        )


class Doubts:
    """What the manuscript says that may excuse an equation that fails in general.

    A symbol is restricted if the manuscript gives it a value that is not substituted, or uses it as
    the parameter of a particular law. A law is restricted where a particular one is picked.
    """

    def __init__(
        self, notation: Notation, namings: Sequence[Naming], sentences: Sequence[Sentence] = ()
    ) -> None:
        self._notation = notation
        self._restrictions: dict[str | RandomTime, list[_Restriction]] = defaultdict(list)
        self._to_be_solved: set[int] = set()
        self._roots = [(s, names) for s in sentences if (names := _names_of_roots(s))]
        self._formulas = [naming for naming in namings if naming.may_define]
        laws = {name: law for name, law in notation.meanings.items() if isinstance(law, LawName)}
        functions = {*laws} | {naming.name for naming in namings if naming.arguments}
        for naming in namings:
            if naming.name in laws and naming.may_define and naming.value.isdisjoint(functions):
                self._restrict_to_a_law(naming, laws[naming.name])
            elif not naming.arguments and (naming.may_define or not naming.is_mere):
                display = naming.display
                start = display if naming.is_mere and not display.says_where else None
                self._restrictions[naming.name].append(
                    _Restriction(f"gets a value in {display.place}", start)
                )
                if naming.may_define and not naming.is_mere:
                    notation.depends.setdefault(naming.name, set()).update(naming.value)

    def weigh(
        self, refuted: Verdict, display: Display, before: Display | None, reading: Reading
    ) -> Verdict:
        """Return the refutation if it stands, or else a milder verdict that says why not.

        `before` is the previous display, and `reading` what the prose adds. A repair is
        good evidence of a slip, unless it puts in or takes out a restricted symbol.
        """
        if rounded := as_a_rounded_figure(refuted, display.latex):
            return rounded
        names = [{s.name for s in self._notation.variables(side)} for side in refuted.sides]
        one_sided = set.union(*names) - set.intersection(*names)
        parameters = {symbol.name for law in reading.laws.values() for symbol in law.free_symbols}
        own = [side - parameters for side in names]
        if edit := refuted.repair and refuted.repair.change:
            one_sided &= {str(edit.old), str(edit.new)}
        elif reason := self._why_no_identity(refuted.sides, own, display, before):
            return replace(undecided(refuted.sides, reason), repair=refuted.repair)
        laws = refuted.counterexample.laws if refuted.counterexample else {}
        restricted = [
            f"{subject} {restriction.reason}"
            for subject in (*sorted(one_sided), *laws)
            for restriction in self._restrictions[subject]
            if restriction.holds_in(display)
        ]
        roots = [
            f"{name} is tied by an equation in {sentence.place}"
            for sentence, tied in self._roots
            if sentence.governs(display)
            for name in sorted(tied & set.union(*names))
        ]
        if found := [*restricted, *roots, *reading.doubts, *self._doubts_of_form(refuted, display)]:
            return suspect(refuted, f"it fails in general, but {found[0]}")
        return refuted

    def _doubts_of_form(self, refuted: Verdict, display: Display) -> Iterator[str]:
        """Yield what in the equation's own form suggests that it rests on something unsaid."""
        whole = sp.Tuple(*refuted.sides)
        names = [{s.name for s in self._notation.variables(side)} for side in refuted.sides]
        if re.search(_CELL_BORDER, display.latex):
            yield "it may be a row of a table"
        if re.search(r"_\s*\{[^{}=]*\w\s*[-+]\s*\w", re.sub(_LIMITS, "", display.latex)):
            yield "it speaks of a sequence, whose members may be tied to each other"
        is_plain = not (refuted.counterexample and refuted.counterexample.laws)
        for name in sorted({call.name for call in whole.atoms(AppliedUndef)}):
            others = [n.display for n in self._formulas if n.name == name and n.display != display]
            sections = {other.section for other in others if other.position < display.position}
            if len(others if is_plain else sections) > 1:
                yield f"{name} has several formulas, and another may be meant"
            if is_plain and any(other.section != display.section for other in others):
                yield f"{name} is taken from another section, and may mean something else here"
        first, last = refuted.sides[0], refuted.sides[-1]
        is_a_name = isinstance(first, AppliedUndef) and not first.args
        if is_a_name and last.is_number:
            yield f"{first.name} may be given a new value here"
        if isinstance(first, LawFunction) and first.args[-1].is_number and last.is_number:
            yield "it may be a condition on the law"
        if is_plain and not whole.has(sp.Integral, sp.Sum, sp.Product, sp.Derivative, sp.Limit):
            for name in sorted(set.union(*names) - set.intersection(*names)):
                yield f"{name} stands on one side only, and may have a meaning"

    def _restrict_to_a_law(self, naming: Naming, law: LawName) -> None:
        """Record that `naming` picks a particular law, which restricts the symbols in it too."""
        place = naming.display.place
        for name in naming.value - {*naming.arguments}:
            reason = f"belongs to a law in {place}"
            if law.role == "mean" and naming.is_mere:
                reason = f"is a mean in {place}; say whose, as in --notation {name}=m"
            self._restrictions[name].append(_Restriction(reason))
        if naming.arguments and law.role != "mean":
            self._restrictions[law.time].append(
                _Restriction(f"has a particular law from {place} on", naming.display)
            )

    def _why_no_identity(
        self, sides: Sides, names: _Names, display: Display, before: Display | None
    ) -> str | None:
        """Say why the equation's form or wording shows it to be no identity, if it does.

        `names` has the names of the variables of each side.
        """
        first, last = sides
        if display.proviso:
            return "it fails in general, and the condition in the text beside it cannot be used"
        if first.is_Symbol:
            return f"it gives {first} a value, so it is a condition and no identity"
        if isinstance(first, LawFunction) and not last.has(*_OF_THE_LAWS):
            return "it picks a particular law, and is no identity"
        is_a_product = first.is_Pow or (first.is_Mul and sp.denom(first) == 1)
        new = variables(first) - self._notation.variables(last)
        if new and is_a_product and not first.has(sp.Add, sp.Integral, LawFunction):
            for symbol in new:
                self._restrictions[symbol.name].append(
                    _Restriction(f"may be part of a name in {display.place}")
                )
            return "its left side may be one name; write that as a letter with a subscript"
        follows_one = before and before.position in self._to_be_solved
        is_restated = follows_one and re.fullmatch(r"(?:i\.e\.|[^.]){,40}", display.lead_in)
        is_a_slope = isinstance(first, sp.Derivative | sp.Subs) and last.has(*_OF_THE_LAWS)
        if not is_a_slope and (is_restated or _is_to_be_solved(sides, names, display)):
            self._to_be_solved.add(display.position)
            return "it reads as an equation to be solved, and is no identity"
        return None


def _is_to_be_solved(sides: Sides, names: _Names, display: Display) -> bool:
    """Whether it sets a formula to zero or to a constant, or is introduced as a condition."""
    # One side speaks of the laws, and the other of constants that the first does not have.
    levels = [own for side, own in zip(sides, names, strict=True) if not side.has(*_OF_THE_LAWS)]
    is_a_level = len(levels) == 1 and levels[0] and names[0].isdisjoint(names[1])
    is_a_root = sides[1] == 0 and isinstance(sides[0], AppliedUndef | sp.Derivative | sp.Subs)
    return bool(is_a_level or is_a_root or _BRINGS_IN_A_CONDITION.search(display.last_sentence))


def _names_of_roots(sentence: Sentence) -> set[str]:
    """The symbols that a sentence names alone and also in an equation that is no definition."""
    if not re.search(
        r"root|sol(?:ution|v)|satisf|such that|so that|chosen|given by", sentence.words
    ):
        return set()
    formulas = sentence.formulas_in(sentence.words)
    alone = {f.head[0] for f in formulas if f.head and not (f.head[1] or f.is_an_equation)}
    return alone & {name for f in formulas if f.is_an_equation for name in f.names}
