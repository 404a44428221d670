"""Entering in the table what a sentence says of a random variable, its letters and its law."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.descriptions import SUBJECT
from symbolic.manuscript.declarations.meanings import (
    Doubt,
    Free,
    LawLetter,
    Members,
    Role,
    Topic,
    Variable,
    to_declare,
)
from symbolic.manuscript.declarations.phrases import LawPhrase
from symbolic.manuscript.declarations.sentences import Sentence
from symbolic.manuscript.declarations.table import Entry, Origin, Table
from symbolic.manuscript.declarations.usage import Usage, is_a_capital
from symbolic.manuscript.statements.law_facts import enter_the_facts
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.statements.variables import family_key, is_of_a_process, time_named
from symbolic.manuscript.syntax.heads import Head, marked_name
from symbolic.manuscript.syntax.tree import Atom, lone_name, names_in, spelt

_Letters = list[tuple[Head, Role]]
_PLAIN_ROLES = (Role.DENSITY, Role.DISTRIBUTION, Role.SURVIVAL)
_DEFAULT_LETTERS = {("F", Role.MEAN): "m", ("G", Role.MEAN): "m_x", ("F", Role.HAZARD): "h"}


class Declarer:
    """Ties each phrase to a random time. `phrases` are all those of the manuscript."""

    def __init__(self, table: Table, usage: Usage, phrases: Sequence[LawPhrase]) -> None:
        self._table, self._usage = table, usage
        self._by_noun: dict[str, sp.Expr] = {"life": table.lifetime, "lead time": table.lead_time}
        self._recent: list[tuple[int, Variable]] = []
        self._awaited: dict[str, tuple[Sentence, Variable]] = {}  # Independent, but undeclared.
        self._letters: dict[tuple[Variable, Role], str] = {}
        owned = (p for p in phrases if any(h.name in ("f", "F", "Fbar") for h, _ in p.letters))
        self._owners_of_f = {p.variable.name if p.variable else p.noun for p in owned} - {""}

    def declare(self, phrase: LawPhrase) -> None:
        """Enter a phrase's variable and letters, and what it says of their law."""
        place = phrase.sentence.place
        context = Context(self._table, self._usage, place)
        letters = [pair for pair in phrase.letters if _is_a_letter(context, phrase.sentence, *pair)]
        if phrase.variable and is_of_a_process(context, phrase.variable):
            return
        name = self._name_in(phrase, letters)
        if name and (letter := context.content(name, LawLetter)) and letter.role in _PLAIN_ROLES:
            letters, name = [(Head(Atom("name", name)), letter.role), *letters], None  # "F is IFR"
        if not (letters or name or phrase.family_word or phrase.trend):
            return
        known = self._by_its_names(context, phrase, name, letters)
        variable, is_a_guess = (known, False) if known else self._by_words(phrase, name, letters)
        self._recent.append((place.position, variable))
        said = Entry(None, None, Origin.MANUSCRIPT, place)
        if phrase.noun and variable.members is None:
            called = self._by_noun.setdefault(phrase.noun, variable.value)
            is_lawless = called not in self._table.lettered and self._table.has_a_variable(called)
            if letters and not name and is_lawless:  # It was named in an earlier sentence.
                self._by_noun[phrase.noun] = variable.value
                self._table.rename(called, variable)
        if name and phrase.variable and not _is_so_in_this_section(context, name, variable):
            key = family_key(phrase.variable) if phrase.members else name
            meaning = replace(variable, members=phrase.members)
            self._table.add(replace(said, subject=key, content=meaning))
        if name in self._awaited:
            sentence, other = self._awaited.pop(name)
            self._enter_as_independent(sentence, [variable, other])
        for head, role in letters:
            reason = f"{place.label} does not say whose {role} {head.name} is"
            doubt = Doubt(reason, to_declare(head.name, f"{role} of X")) if is_a_guess else None
            self._enter_a_letter(replace(said, doubt=doubt), head, LawLetter(variable, role))
        if isinstance(variable.value, RandomTime):
            enter_the_facts(context, phrase, variable.value, is_a_guess)

    def call_independent(self, sentence: Sentence, names: set[str]) -> None:
        """Enter that the variables of those names, or else the latest ones, are independent."""
        context, place = Context(self._table, self._usage, sentence.place), sentence.place
        named = [
            context.content(name, Variable)
            or context.content(re.sub(r"(?<=.)_?\w$", "_", name), Variable)
            for name in names
        ]
        if SUBJECT in names:
            for subject in [v for position, v in self._recent if position == place.position][:1]:
                named.append(subject)
                self._awaited |= dict.fromkeys(names, (sentence, subject))
        near = [v for position, v in self._recent[-8:] if position >= place.position - 1]
        self._enter_as_independent(sentence, [*filter(None, named)] or near)

    def _enter_as_independent(self, sentence: Sentence, variables: list[Variable]) -> None:
        times = {v.value for v in variables if isinstance(v.value, RandomTime)}
        for time in times:
            entry = Entry(time, times, Origin.MANUSCRIPT, sentence.place)
            self._table.add(entry, Topic.INDEPENDENCE)

    def _name_in(self, phrase: LawPhrase, letters: _Letters) -> str | None:
        """The name of a phrase's variable, unless it is a constant, or an age as in C(T)."""
        atom, usage = phrase.variable, self._usage
        if atom is None:
            return None
        is_averaged = atom.name in usage.averaged and (letters or phrase.family_word)
        is_an_age = atom.name in usage.ages - usage.random and not is_averaged
        is_plain = atom.name in usage.factors - usage.averaged - usage.random
        is_only_called_a_time = not (letters or phrase.family_word or "random" in phrase.words)
        is_a_function = atom.name in usage.functions - usage.averaged and not (
            letters or phrase.family_word or phrase.trend
        )
        is_no_variable = is_an_age or is_a_function or (is_plain and is_only_called_a_time)
        return None if is_no_variable else marked_name(atom)

    def _enter_a_letter(self, said: Entry, head: Head, letter: LawLetter) -> None:
        is_a_family = letter.variable.members is Members.DISTINCT and _has_an_index(head)
        key = family_key(head.atom) if is_a_family else head.name
        self._table.add(replace(said, subject=key, content=letter))
        self._letters.setdefault((letter.variable, letter.role), head.name)
        if isinstance(time := letter.variable.value, RandomTime):
            usual = _DEFAULT_LETTERS.get((time.letters[1], letter.role), head.name)
            if usual != head.name:  # The default letter is then free for other uses.
                self._table.add(Entry(usual, Free(symbol(usual)), Origin.DEFAULT))

    def _by_its_names(
        self, context: Context, phrase: LawPhrase, name: str | None, letters: _Letters
    ) -> Variable | None:
        """The variable that a phrase's name, its letters or their subscripts point to."""
        entry, own = context.meaning(name or ""), context.content(name or "", Variable)
        has_a_formula = entry and own and (entry.doubt or not isinstance(own.value, RandomTime))
        if entry and has_a_formula and entry.origin is Origin.MANUSCRIPT:
            is_fresh = entry.place and entry.place.position >= context.place.position - 2
            if is_fresh or not (phrase.family_word or entry.doubt):
                return own
            own = None  # It is given a law of its own again.
        for head, role in letters:
            if (role in _PLAIN_ROLES or not name) and (owner := _owner_of(context, head, role)):
                return owner
        if any(_has_an_index(head) for head, _ in letters) or phrase.members is Members.DISTINCT:
            is_a_delay = any(head.atom.text in "gG" for head, _ in letters)
            return Variable(time_named("X" if is_a_delay else "T"), Members.DISTINCT)
        labelled = [head for head, _ in letters if head.atom.below and not name]
        return own or (_by_its_subscript(context, labelled[0]) if labelled else None)

    def _by_words(
        self, phrase: LawPhrase, name: str | None, letters: _Letters
    ) -> tuple[Variable, bool]:
        """The variable that a phrase's noun points to, a new one, or the one that was last spoken
        of; and whether that is a guess."""
        time = self._by_noun.get(phrase.noun)
        if time is not None and not (name and self._table.has_a_variable(time)):
            return Variable(time), False
        is_first = not self._recent and self._owners_of_f <= {name or "", phrase.noun}
        is_one_of_many = name and letters and phrase.variable and phrase.variable.below
        if is_first and (phrase.family_word or letters) and not is_one_of_many:
            return Variable(self._table.lifetime), False
        if name:
            return Variable(time_named(name)), False
        recent = [variable for _, variable in self._recent[-20:]]
        lettered = {variable for variable, _ in self._letters}
        if any(role not in _PLAIN_ROLES for _, role in letters):  # It goes with a law's letters.
            recent = [variable for variable in recent if variable in lettered] or recent
        if recent and not phrase.noun and self._may_have(recent[-1], letters):
            return recent[-1], len({*recent}) > 1 or self._names_another(phrase)
        if not (letters or phrase.noun):
            return Variable(self._table.lifetime), True
        label = letters[0][0].name if letters else phrase.noun.replace(" ", "_")
        return Variable(time_named(label)), False

    def _names_another(self, phrase: LawPhrase) -> bool:
        """Whether a phrase has an undeclared capital that is averaged over somewhere."""
        heads = (formula.head for formula in phrase.sentence.formulas_in(phrase.words))
        names = {head.name for head in heads if head and not head.arguments}
        place, usage = phrase.sentence.place, self._usage
        return any(
            is_a_capital(name) and not self._table.meaning(name, place)
            for name in names & usage.averaged - usage.ages - usage.factors
        )

    def _may_have(self, variable: Variable, letters: _Letters) -> bool:
        """Whether a variable has no other letter for any of these roles."""
        own = ((head.name, role) for head, role in letters if role is not Role.SURVIVAL)
        return all(self._letters.get((variable, role), name) == name for name, role in own)


def _is_so_in_this_section(context: Context, name: str, variable: Variable) -> bool:
    entry = context.meaning(name)
    is_said = entry is not None and entry.origin is Origin.MANUSCRIPT and entry.is_local
    return is_said and context.content(name, Variable) == variable


def _owner_of(context: Context, head: Head, role: Role) -> Variable | None:
    """The variable for which a letter has this role already."""
    entry = context.meaning(head.name) or context.meaning(head.name.removesuffix("bar"))
    if entry is None or not isinstance(known := entry.content, LawLetter):
        return None
    is_telling = role in _PLAIN_ROLES or entry.origin is Origin.MANUSCRIPT
    is_the_same = known.role is role or head.name.endswith("bar")
    return known.variable if is_telling and is_the_same else None


def _by_its_subscript(context: Context, head: Head) -> Variable:
    """The variable Y of f_Y, or the law that f_1 and F_1 share."""
    label = spelt(head.atom.below or ())
    if not is_a_capital(label):
        stem = "X" if head.atom.text in "gG" else "T"
        return Variable(RandomTime(f"{stem}_{label}", f"f_{label}", f"F_{label}", f"m_{label}"))
    variable = context.content(label, Variable) or Variable(time_named(label))
    context.table.add(Entry(label, variable, Origin.MANUSCRIPT, context.place))
    return variable


def _is_a_letter(context: Context, sentence: Sentence, head: Head, role: Role) -> bool:
    """Whether the role's word declares the name. It does not if the name comes with a formula in
    other laws, as a system's reliability does."""
    usage = context.usage
    is_a_factor = head.name in usage.factors - usage.functions and not head.arguments
    is_no_function = is_a_factor and not role.is_a_number and head.atom.text not in "FG"
    is_a_sequence = role is Role.MEAN and _has_an_index(head) and head.name in usage.factors
    if is_no_function or (is_a_sequence and not usage.averaged):
        return False
    if head.name in ("Phi", "phi") and sentence.says("normal|gaussian"):
        return False
    own = next((f for f in sentence.formulas if f.head == head and f.is_an_equation), None)
    if own is None:
        return True
    used = set().union(*map(names_in, own.clauses[0].sides[1:])) - {*head.arguments}
    beside = {f.head.name for f in sentence.formulas if f.head} | {"f", "F", "Fbar"}
    if used and used <= beside and not own.display:
        return True
    functions = used & (usage.functions | usage.random) - {"Gamma", "Phi", "B"}
    has_a_law = any(_is_a_declared_function(context, name) for name in used)
    return bool(head.arguments) and not (functions or has_a_law)


def _is_a_declared_function(context: Context, name: str) -> bool:
    entry, letter = context.meaning(name), context.content(name, LawLetter)
    is_said = entry is not None and entry.origin is not Origin.DEFAULT
    return is_said and letter is not None and not letter.role.is_a_number


def _has_an_index(head: Head) -> bool:
    index = lone_name(head.atom.below)
    return index is not None and index.name in "ijkn"
