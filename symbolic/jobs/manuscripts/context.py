"""What the prose before a display has declared, and how far that settles the display's reading."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp

from symbolic.calculus.times import RandomTime, T
from symbolic.distributions import Distribution
from symbolic.distributions.law import Trend
from symbolic.distributions.registry import FAMILIES
from symbolic.errors import InputError
from symbolic.manuscript.sources import Display
from symbolic.read.latex.declarations import (
    Declaration,
    declarations_in,
    described_name,
    independent_names,
)
from symbolic.read.latex.meaning import Reader
from symbolic.read.latex.namings import Naming
from symbolic.read.latex.notation import LawName
from symbolic.read.latex.sentences import Formula, Sentence
from symbolic.read.latex.tokens import Unread

_ROLE_WORDS = {
    "pdf": "density", "cdf": "distribution function", "survival": "survival function",
    "hazard": "failure rate", "mean": "mean",
}  # fmt: skip


@dataclass(frozen=True)
class _Tied:
    """A declaration and the time whose law it speaks of, which may be a guess."""

    said: Declaration
    time: RandomTime
    is_a_guess: bool


@dataclass
class Reading:
    """What the prose adds to one statement: the laws and trends for which it is made, a note on
    each declaration used, and each reason why a failure might be the reading's fault."""

    laws: dict[RandomTime, Distribution] = field(default_factory=dict)
    trends: dict[RandomTime, Trend] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class Context:
    """Keeps the notation in step with the declarations, display by display.

    A declaration holds from its sentence on, until another replaces it. Outside its own section
    it is still used, but no longer settles a reading. Names that are `fixed`, by the model or by
    the user, keep their meanings.
    """

    def __init__(
        self,
        reader: Reader,
        sentences: Sequence[Sentence],
        namings: Iterable[Naming],
        fixed: Iterable[str],
    ) -> None:
        self._reader = reader
        self._defaults = dict(reader.notation.meanings)
        self._usual_times = {m.time for m in self._defaults.values() if isinstance(m, LawName)}
        self._tied: list[_Tied] = []
        for sentence in sentences:
            for said in declarations_in(sentence):
                self._tied.append(self._tie(said))
        self._independent = [(s, names) for s in sentences if (names := independent_names(s))]
        self._described = [(s, name) for s in sentences if (name := described_name(s))]
        self._inequalities = [
            (sentence, formula)
            for sentence in sentences
            for formula in sentence.formulas_in(sentence.words)
            if formula.is_an_inequality and not sentence.ends_a_display
        ]
        self._by_formula = self._given_by_a_formula(namings)
        self._described += [
            (tied.said.sentence, name)
            for tied in self._tied
            for name in tied.said.letters
            if self._by_formula.get(name)
        ]
        self._letters = {name for tied in self._tied for name in self._meanings_of(tied)}
        self._letters -= {*fixed, *self._by_formula, *reader.notation.delayed_hazards}

    def enter(self, display: Display) -> None:
        """Give the notation the meanings that hold at the display."""
        notation = self._reader.notation
        meanings: dict[str, LawName] = {}
        notation.random = {}
        for tied in self._before(display):
            said = tied.said
            meanings |= self._meanings_of(tied)
            for formula in said.parameters.values():  # A mean's letter may be reused for a rate.
                meanings = {n: m for n, m in meanings.items() if n not in formula.names}
            if said.family and said.family not in FAMILIES:
                notation.random.pop(said.variable or "", None)  # It may be discrete or negative.
            elif said.variable:
                others = {v: time for v, time in notation.random.items() if time != tied.time}
                notation.random = others | {said.variable: tied.time}
        for name in self._letters:
            if isinstance(notation.meanings.get(name), LawName | None):
                notation.meanings.pop(name, None)
                if meaning := meanings.get(name) or self._defaults.get(name):
                    notation.meanings[name] = meaning
        notation.independent = [names for s, names in self._independent if s.governs(display)]

    def reading(
        self, display: Display, before: Display | None, times: Sequence[RandomTime], names: set[str]
    ) -> Reading:
        """What bears on a statement with those times and symbols, which follows `before`."""
        reading = Reading()
        written = Formula(display.latex).names if self._letters else set()
        written |= {f"{name}bar" for name in written}
        earlier = [tied for tied in self._before(display) if tied.time in times]
        for tied in earlier:
            self._weigh_letters(tied, display, written, reading)
            if tied.said.trend and tied.said.sentence.governs(display):
                reading.trends[tied.time] = tied.said.trend
                place = tied.said.sentence.place
                reading.notes.append(
                    f"Only {tied.said.trend} failure rates are tried, from {place}."
                )
        declared = {tied.time for tied in earlier}
        if declared - self._usual_times and T in {*times} - declared:
            reading.doubts.append("f, F or h is not tied to a variable; say whose law it is")
        variables = {tied.said.variable for tied in earlier if tied.said.variable}
        are_apart = any(variables <= group for group in self._reader.notation.independent)
        if len(times) > 1 and {*times} - self._usual_times and not (variables and are_apart):
            reading.doubts.append("its laws are not said to be independent, so one may fix another")
        is_conditional = re.search(r"(?i)\b(?:given|conditional|knowing)\b", display.last_sentence)
        if self._reader.averaged and is_conditional and "$" in display.last_sentence:
            reading.doubts.append("its sentence may give a condition; write that after a bar")
        families = [tied for tied in self._before(display) if tied.said.family]
        for time in times:
            own = [tied for tied in families if tied.time == time or tied.is_a_guess]
            own = [t for t in own if t.said.sentence.governs(display) or _shares(t.said, names)]
            if own:
                self._weigh_family(own[-1], time, display, before, names, reading)
        return reading

    def ranges(self, display: Display, names: set[str]) -> Iterator[tuple[Sentence, str]]:
        """The inequalities in the prose that hold at the display and have one of the names."""
        for sentence, formula in self._inequalities:
            if sentence.governs(display) and formula.names & names:
                yield sentence, formula.latex

    def description(self, name: str, display: Display) -> Sentence | None:
        """The sentence that has said in words what a name is, so that its formula is a claim."""
        said = (s for s, described in self._described if described == name and s.governs(display))
        return None if display.says_it_defines else next(said, None)

    def _before(self, display: Display) -> Iterator[_Tied]:
        return (tied for tied in self._tied if tied.said.sentence.precedes(display))

    def _tie(self, said: Declaration) -> _Tied:
        """Find the time of a declaration: by a usual letter, by an earlier declaration of its
        variable or letters, or by the subscript of its letters."""
        for name, role in said.letters.items():
            usual = self._defaults.get(name)
            if isinstance(usual, LawName) and usual.role == role not in ("hazard", "mean"):
                return _Tied(said, usual.time, said.is_derived)
        subscripts = (re.search(r"(?<=_)\w+|\d+$", name) for name in said.letters)
        label = said.variable or next((found[0] for found in subscripts if found), None)
        for tied in reversed(self._tied):
            is_same_variable = label and tied.said.variable == label
            shares_a_letter = said.letters.keys() & tied.said.letters
            both_name_a_variable = tied.said.variable and said.variable
            if is_same_variable or (shares_a_letter and not both_name_a_variable):
                return _Tied(said, tied.time, tied.is_a_guess)
        is_first = all(tied.said.variable is None for tied in self._tied if tied.time == T)
        if label and (said.letters or not is_first):
            name = f"F_{label}" if label in ("T", "X") or not said.variable else label
            time = RandomTime(name, f"f_{label}", f"F_{label}", f"m_{label}")
            return _Tied(said, time, said.variable is None or said.is_derived)
        last = self._tied[-1] if self._tied and said.variable is None else None
        if last and last.said.sentence.block == said.sentence.block:
            return _Tied(said, last.time, last.is_a_guess or len(self._times) > 1)
        return _Tied(said, T, bool(self._times - {T}) or said.is_derived or not said.family)

    @property
    def _times(self) -> set[RandomTime]:
        return {tied.time for tied in self._tied}

    def _meanings_of(self, tied: _Tied) -> dict[str, LawName]:
        """The declared letters, a bar over the distribution function's, and f_X and its kin."""
        said, roles = tied.said, dict[str, str]()
        if said.variable:
            usual = {"f": "pdf", "F": "cdf", "Fbar": "survival", "S": "survival", "h": "hazard"}
            roles = {f"{letter}_{said.variable}": role for letter, role in usual.items()}
        roles |= {f"{name}bar": "survival" for name, role in said.letters.items() if role == "cdf"}
        if not (tied.is_a_guess and tied.time == T and self._has_a_rival(tied)):
            roles |= said.letters
        return {name: LawName(tied.time, role) for name, role in roles.items()}

    def _has_a_rival(self, tied: _Tied) -> bool:
        """Whether another letter has the same role for that time, and so may be another law's."""
        roles = {*tied.said.letters.values()}
        return any(
            role in roles and name not in tied.said.letters
            for other in self._tied
            if other.time == tied.time
            for name, role in other.said.letters.items()
        )

    def _given_by_a_formula(self, namings: Iterable[Naming]) -> dict[str, bool]:
        """The declared letters that a display defines by more than their own law's functions, each
        with whether its formula has those of another law."""
        meanings: dict[str, object] = dict(self._defaults)
        for tied in self._tied:
            meanings |= self._meanings_of(tied)
        times = {n: m.time for n, m in meanings.items() if isinstance(m, LawName)}
        found = {}
        for naming in namings:
            used = {times[name] for name in naming.value if name in times}
            is_declared = naming.name in times and naming.name not in self._defaults
            if naming.may_define and is_declared and used != {times[naming.name]}:
                found[naming.name] = bool(used)
        return found

    def _weigh_letters(
        self, tied: _Tied, display: Display, written: set[str], reading: Reading
    ) -> None:
        """Note the declared letters and the variable that the display uses, and doubt them if the
        declaration is a guess, is out of its section, or gives a usual letter another role."""
        said, notation = tied.said, self._reader.notation
        place, holds = said.sentence.place, said.sentence.governs(display)
        is_settled = holds and not tied.is_a_guess
        for name, role in said.letters.items():
            meaning, usual = LawName(tied.time, role), self._defaults.get(name)
            if notation.meanings.get(name) == meaning != usual and name in written:
                reading.notes.append(f"{name} is read as a {_ROLE_WORDS[role]}, from {place}.")
                if not is_settled or (isinstance(usual, LawName) and usual.role != role):
                    reading.doubts.append(f"{place} may not settle what {name} is")
        for name in sorted(self._by_formula.keys() & self._meanings_of(tied)):
            reading.doubts.append(f"{name}, which belongs to the law of {place}, has a formula")
        variable = said.variable or ""
        if variable in self._reader.averaged and notation.random.get(variable) == tied.time:
            reading.notes.append(f"{variable} is read as a non-negative variable, from {place}.")
            if not is_settled:
                reading.doubts.append(f"{place} may not settle the law of {variable}")
        if said.is_derived and holds:
            reading.doubts.append(f"{place} makes {variable} a function of something else")

    def _weigh_family(
        self, tied: _Tied, time: RandomTime, display: Display, before: Display | None,
        names: set[str], reading: Reading,
    ) -> None:  # fmt: skip
        """Take a named law for the statement if it has the law's parameters, or comes next.

        A later statement without them may be meant for all laws again.
        """
        said, sentence = tied.said, tied.said.sentence
        comes_next = before is None or before.position < sentence.position
        later = (t.said.sentence for t in self._before(display) if t.time == time)
        is_lifted = any(s.is_hedged and s.position >= sentence.position for s in later)
        law = self._law_of(said) if tied.time == time and not is_lifted else None
        if law and (_shares(said, names) or comes_next):
            reading.laws[time] = law
            reading.trends.pop(time, None)
            reading.notes.append(f"The law is read as {law}, from {sentence.place}.")
            if sentence.governs(display) and not tied.is_a_guess:
                return
        reading.doubts.append(f"{sentence.place} speaks of a particular law ({said.family})")

    def _law_of(self, said: Declaration) -> Distribution | None:
        """The law, if the sentence gives each of its parameters."""
        if not (family := FAMILIES.get(said.family or "")):
            return None
        choices = [{*parameter.split("|")} for parameter in family.parameters]
        if any(len(choice & said.parameters.keys()) != 1 for choice in choices):
            return None
        with suppress(Unread, InputError, IndexError, TypeError, ValueError):
            values: Mapping[str, sp.Expr] = {
                key: self._reader.expression(formula.sides[-formula.is_an_equation])
                for key, formula in said.parameters.items()
            }
            if not any(value.has(sp.Function, RandomTime) for value in values.values()):
                return family.build(**values)
        return None


def _shares(said: Declaration, names: set[str]) -> bool:
    """Whether any of the names is one of the declared law's parameters."""
    return any(formula.names & names for formula in said.parameters.values())
