"""Which of a manuscript's quantities an optimum is the optimum of."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import sympy as sp

from symbolic.calculus.quantities import (
    Quantity,
    names_called,
    shown_name,
    with_their_definitions,
)
from symbolic.manuscript.declarations.sentences import FORMULA, Sentence
from symbolic.manuscript.declarations.table import Entry
from symbolic.manuscript.statements.variables import family_key
from symbolic.manuscript.syntax.tree import Atom
from symbolic.manuscript.verdicts.sites import Site

_GAINS = r"profit|availability|effectiveness|reward|revenue|income|\bgain|utility|benefit"
CRITERIA = rf"(?i)\b(?:(?<!marginal )costs?|loss|criterion|objective|downtime|{_GAINS})"
_AIMS = r"(?:minimi[sz]|maximi[sz]|differentiat|derivative of|slope of)\w*"
_AIMED_AT = rf"(?i)({_AIMS})(?: {FORMULA} of)?(?: [\w-]+){{,6}} ({FORMULA})"
_MOST_SENTENCES_BACK = 12


class Criterion(NamedTuple):
    """A quantity that is to be least in its `decision`, once multiplied by its `sign`. It is
    `settled` if no other quantity could be meant."""

    quantity: Quantity
    decision: sp.Symbol
    sign: int
    entry: Entry
    is_settled: bool

    def at(self, place: sp.Expr) -> sp.Expr:
        """What is to be least, at that value of the decision."""
        arguments = self.quantity.arguments
        return self.sign * self.quantity(*(place if x == self.decision else x for x in arguments))

    def __str__(self) -> str:
        return f"{shown_name(self.quantity.name)}, of {self.entry.source},"


def criteria_for(site: Site, name: str) -> Iterator[Criterion]:
    """The quantities whose decision a name may be, the likeliest first: a cost with the same
    subscript, or one that the prose says is minimised, or else those that are called a cost or a
    gain and are part of no other, or else the latest."""
    found: dict[str, tuple[Entry, sp.Symbol]] = {}
    for entry in site.table.functions_at(site.place):
        if decision := _decision_among(entry.content.quantity.arguments, name):
            found.setdefault(entry.subject, (entry, decision))
    named, aim = _aim_in_the_prose(site, found.keys())
    quantities = {key: entry.content.quantity for key, (entry, _) in found.items()}
    costs = [key for key, (entry, _) in found.items() if re.search(CRITERIA, entry.content.words)]
    letters = {key[0] for key in costs}  # If C1 is a cost, so is C2.
    costs = [key for key in found if key in costs or (key[0] in letters and _label(key))]
    if alike := [key for key in costs if _label(key) and _label(key) == _label(name)]:
        named, aim = alike[0], aim if named == alike[0] else ""
    bodies = sp.Tuple(*(quantities[key].definition for key in costs))
    parts = names_called(with_their_definitions(bodies, site.table.quantities))
    wholes = [key for key in costs if quantities[key].name not in parts]
    if not (named or wholes):
        named, aim = _aim_in_the_prose(site, found.keys(), in_any_section=True)
    for key in [named] if named else wholes or [*found][:1]:
        entry, decision = found[key]
        is_a_gain = aim == "max" if aim else _is_called_a_gain(entry.content.words)
        is_settled = bool(named) or len(wholes) == 1
        yield Criterion(quantities[key], decision, -1 if is_a_gain else 1, entry, is_settled)


def _label(name: str) -> str:
    """The subscript that T_2* and C_2 share."""
    return re.sub(r"^[A-Za-z]+_?|[*|]", "", name)


def _is_called_a_gain(words: str) -> bool:
    """Whether the words call a quantity a gain. A theorem's name does not count."""
    return bool(re.search(_GAINS, re.sub(r"renewal\W{1,2}reward", "", words.lower())[-120:]))


def _decision_among(arguments: Collection[sp.Symbol], name: str) -> sp.Symbol | None:
    """The argument that has this name without its star, or else is its bare letter: T for T_1*."""
    letter = re.match(r"[A-Za-z]*", re.sub(r"(?:hat|tilde)\*?$", "", name))
    names = (name.rstrip("*"), letter[0] if letter else "")
    return next((x for wanted in names for x in arguments if x.name == wanted), None)


def _key(atom: Atom, names: Collection[str]) -> str | None:
    return next((key for key in (atom.name, family_key(atom)) if key in names), None)


def _aim_in_the_prose(
    site: Site, names: Collection[str], in_any_section: bool = False
) -> tuple[str | None, str]:
    """The name that the last sentences say is minimised or differentiated, and "min" or "max" if
    they say which."""
    sentence: Sentence | None = site.wording.sentence
    section = site.place.scope[:1]
    for back in range(_MOST_SENTENCES_BACK):
        if sentence is None or not (in_any_section or sentence.place.scope[:1] == section):
            break
        for found in re.finditer(_AIMED_AT, sentence.words):
            (formula,), verb = sentence.formulas_in(found[2]), found[1][:3].lower()
            if formula.head and not formula.display and (key := _key(formula.head.atom, names)):
                return key, verb if verb in ("min", "max") else ""
        inline = (f.clauses[0] for f in sentence.formulas if f.is_an_equation and not f.display)
        for atom in (atom for clause in inline for atom in clause.sides[0][:1]):
            if atom.primes and not back and (key := _key(atom, names)):
                return key, ""
        sentence = sentence.previous
    return None, ""
