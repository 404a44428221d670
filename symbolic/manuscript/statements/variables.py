"""Which names are random variables, and the random time that each stands for."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Doubt,
    Free,
    Members,
    Process,
    Support,
    Topic,
    Variable,
    Weight,
    to_declare,
)
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.usage import is_a_capital, is_an_operator
from symbolic.manuscript.syntax.heads import labelled_name
from symbolic.manuscript.syntax.tree import Atom, Row, names_in, rows_in, spelt
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Context, Reader

SCALE = "scale_"
"""The unknown function of an index by which the members of a family of laws differ."""

PROCESSES = "statements about whole processes are out of scope; check it by hand"


def time_named(name: str) -> RandomTime:
    """The random time of a variable that has none of the usual letters."""
    return RandomTime(name, f"f_{name}", f"F_{name}", f"m_{name}")


def family_key(atom: Atom) -> str:
    """The name under which all that have this letter and some subscript are declared."""
    return atom.letter + "_"


def declared(reader: "Reader", atom: Atom) -> Entry | None:
    """The declaration of a name as a random variable, on its own or as one of a family."""
    whole = labelled_name(atom)
    keys = [whole] if whole in reader.context.usage.random else [whole, atom.name]
    if atom.below is not None:
        keys += [family_key(atom)] + [atom.letter] * is_indexed(reader, atom)
    for key in keys:
        if entry := reader.meaning(key):
            return entry if isinstance(entry.content, Variable) else None
    return None


def is_declared(reader: "Reader", atom: Atom) -> bool:
    entry = declared(reader, atom)
    is_said = entry is not None and entry.origin is not Origin.ASSUMED
    return is_said or _is_bound_to_one(reader, atom) or is_of_a_process(reader.context, atom)


def is_of_a_process(context: "Context", atom: Atom) -> bool:
    return context.content(family_key(atom) if atom.below else atom.name, Process) is not None


def _is_bound_to_one(reader: "Reader", atom: Atom) -> bool:
    return atom.name in reader.bound and reader.bound[atom.name].has(RandomTime)


def may_be_random(reader: "Reader", atom: Atom) -> bool:
    return is_declared(reader, atom) or labelled_name(atom) in reader.context.usage.random


def taken_for_random(reader: "Reader", operand: Row, is_within_another: bool) -> set[str]:
    """The undeclared names that an operand is to be averaged over: those that the manuscript treats
    as random, and capitals that it never uses outside a mean. Failing those, its first capital."""
    usage = reader.context.usage
    pairs = (
        pair
        for row in rows_in(operand, in_names=False)
        for pair in zip(row, (*row[1:], Atom("gap")), strict=True)
    )
    atoms = [atom for atom, after in pairs if _is_a_plain_name(reader, atom, after)]
    free = (atom for atom in atoms if atom.name not in reader.bound and not atom.is_starred)
    open_names = [a for a in free if _has_no_formula(reader, a) or a.name in usage.random]
    outside = usage.factors | usage.ages | usage.counts
    found = {
        a.name
        for a in open_names
        if a.name in usage.random or (is_a_capital(a.text) and a.name not in outside)
    }
    found |= {labelled_name(a) for a in open_names if labelled_name(a) in usage.random}
    if not (found or is_within_another or any(is_declared(reader, a) for a in atoms)):
        has_a_process = any(is_a_capital(a.text) and a.name in usage.functions for a in operand)
        found = {a.name for a in open_names if is_a_capital(a.text) and not has_a_process}
        found = {*sorted(found, key=lambda name: (name in outside, name not in "XYZ", name))[:1]}
    return found


def _has_no_formula(reader: "Reader", atom: Atom) -> bool:
    """Whether a name has no meaning, or is only described in words as some time or number."""
    entry = reader.meaning(atom.name)
    words = entry.content.description if entry and isinstance(entry.content, Free) else ""
    return entry is None or bool(re.match(r"(?:the|an?) (?:\w+ )?(?:time|number|age)\b", words))


def _is_a_plain_name(reader: "Reader", atom: Atom, after: Atom) -> bool:
    """Whether an atom is a name, and not that of an operator, a function or an indicator."""
    is_applied = after.is_round and atom.name in reader.context.usage.functions
    is_an_indicator = atom.text == "I" and (atom.below or after.is_a_bracket)
    is_operating = is_an_operator(atom, after) or (after.text == "[]" and len(atom.text) > 1)
    return atom.kind == "name" and not (is_applied or is_an_indicator or is_operating)


def is_indexed(reader: "Reader", atom: Atom) -> bool:
    """Whether a name's subscript is a number or an index, and not a label."""
    letters = names_in(atom.below or ())
    indices = {*reader.bound, *reader.context.usage.indices, *"ijkn"}
    return atom.below is not None and letters <= indices


def value_of(reader: "Reader", atom: Atom, name: str) -> sp.Expr:
    """The random time, or the formula in some, that a name stands for. One that is not declared is
    entered as a guess."""
    if any(name in reader.context.usage.processes for name in names_in(atom.below or ())):
        raise Unread(PROCESSES)
    entry = declared(reader, atom)
    if entry is None:
        has_an_index = not names_in(atom.below or ()).isdisjoint(reader.bound)
        key = family_key(atom) if has_an_index else name
        time = time_named(atom.letter) if has_an_index else _time_for(reader, name)
        variable = Variable(time, Members.DISTINCT if has_an_index else None)
        doubt = Doubt(
            f"{name} is taken for a random variable, with no declared law",
            to_declare(name, "random variable"),
        )
        entry = reader.context.table.add(Entry(key, variable, Origin.ASSUMED, doubt=doubt))
    if reader.random is not None or entry.origin is not Origin.ASSUMED:
        reader.use(entry)
    variable = entry.content
    if entry.subject == atom.letter != atom.name:
        reader.doubt(
            f"{atom.name} is taken to have the law of {atom.letter}",
            to_declare(atom.name, "random variable"),
            Weight.GAP,
        )
        variable = Variable(variable.value, Members.IDENTICAL)
    elif reader.owners.setdefault(variable.value, entry.subject) != entry.subject:
        variable = Variable(variable.value, Members.IDENTICAL)  # Two variables have one law.
    elif variable.members is None and not names_in(atom.below or ()).isdisjoint(reader.bound):
        reason = f"{atom.name} has an index, and is not declared as one of a family"
        reader.doubt(reason, "say that they are independent, with one law", Weight.GAP)
    return member(reader, variable, atom.below or (), atom.name)


def _time_for(reader: "Reader", name: str) -> RandomTime:
    """An undeclared T is the lifetime, if that has been given a law and no name."""
    table, lifetime = reader.context.table, reader.context.table.lifetime
    has_a_law = table.fact(Topic.LAW, lifetime, reader.context.place) is not None
    is_it = name == lifetime.name and has_a_law and not table.has_a_variable(lifetime)
    return lifetime if is_it else time_named(name)


def member(reader: "Reader", variable: Variable, subscript: Row, name: str) -> sp.Expr:
    """The member of a family that has this subscript; any other variable is itself."""
    if variable.members is None or not isinstance(variable.value, RandomTime):
        return variable.value
    if variable.members is Members.IDENTICAL:
        reader.copies[copy := time_named(name)] = variable.value
        return copy
    if names_in(subscript).isdisjoint(reader.bound):
        label = spelt(subscript)
        own = RandomTime(f"{variable.value.name}_{label}", f"f_{label}", f"F_{label}", f"m_{label}")
        _inherit_independence(reader, own, variable.value)
        return own
    # Any number of laws are tried as one law at different scales, which proves nothing.
    reader.reading.specialised.append(SCALE)
    return sp.Function(SCALE, positive=True)(reader.expression(subscript)) * variable.value


def _inherit_independence(reader: "Reader", own: RandomTime, family: RandomTime) -> None:
    table, place = reader.context.table, reader.context.place
    for fact in table.facts(Topic.INDEPENDENCE, family, place)[:1]:
        if own not in fact.content:
            fact.content.add(own)
            table.add(Entry(own, fact.content, fact.origin, fact.place), Topic.INDEPENDENCE)


def has_members(reader: "Reader", series: sp.Expr) -> bool:
    """Whether a sum or a product runs over the members of a family."""
    return SCALE in reader.reading.specialised or series.has(*reader.copies)


def with_support(reader: "Reader", times: Iterable[sp.Symbol], support: Support) -> set[sp.Symbol]:
    table, place = reader.context.table, reader.context.place
    return {t for t in times if (e := table.fact(Topic.SUPPORT, t, place)) and e.content is support}
