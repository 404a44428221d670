"""A name in a formula, read by the meaning that is in force for it."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.nodes import Convolved
from symbolic.calculus.substitution import put
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    LawLetter,
    Process,
    Role,
    Shorthand,
    Special,
    Unknown,
    Variable,
)
from symbolic.manuscript.declarations.table import Entry
from symbolic.manuscript.declarations.usage import is_a_capital
from symbolic.manuscript.statements import chance, functions, lookup, processes, unknowns, variables
from symbolic.manuscript.statements.calls import applied, arguments_in, as_a_number, is_like_a_call
from symbolic.manuscript.statements.laws import of_the_law
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.powers import exponential
from symbolic.manuscript.syntax.heads import labelled_name
from symbolic.manuscript.syntax.tree import Atom, names_in, spelt, split
from symbolic.manuscript.unread import Unread
from symbolic.proof.direct.anatomy import random_in

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

IMPLICIT_AGE = symbol("t")
"""The argument of a law's function that is written without one, as in R = 1 - F."""

_MOST_SHORTHANDS = 8


def named(reader: "Reader", atom: Atom, queue: "Queue") -> sp.Expr:
    """The factor that starts with a name."""
    if atom.kind == "words":
        atom = replace(atom, kind="name", text=atom.text.replace(" ", "_")[:40], style="upright")
    if atom.name in reader.bound and not atom.is_starred:
        return as_a_number(reader, reader.bound[atom.name], atom)
    if atom.is_d and (atom.style or _is_a_differential(reader, queue)):
        raise Unread("a 'd' belongs to no integral or derivative; write one of these")
    bracket = queue[0] if queue and queue[0].is_a_bracket else None
    entry, atom = lookup.entry_for(reader, atom, bracket)
    meaning = entry.content if entry else None
    if isinstance(meaning, Variable) or _is_taken_for_random(reader, atom, meaning):
        return _random_variable(reader, atom, bracket)
    if entry is None:
        return _constant(reader, atom, bracket) or unknowns.undefined(reader, atom, None, queue)
    reader.use(entry)
    if isinstance(meaning, Process):
        at = partial(processes.variable, reader, atom, meaning)
        if meaning is Process.FAILURE_TIME:
            return as_a_number(reader, at(reader.expression(atom.below or ())), atom)
        return applied(reader, atom, queue, at)
    if isinstance(meaning, LawLetter):
        return _law_letter(reader, atom, meaning, queue)
    if isinstance(meaning, Defined):
        return _defined(reader, atom, entry, queue)
    if isinstance(meaning, Shorthand):
        return _shorthand(reader, atom, meaning, queue)
    if isinstance(meaning, Special):
        count, function = functions.SPECIAL[meaning.name]
        return applied(reader, atom, queue, function, count)
    return unknowns.undefined(reader, atom, entry, queue)


def _is_a_differential(reader: "Reader", queue: "Queue") -> bool:
    """Whether a plain d outside any integral is yet followed by a variable of integration."""
    after = queue[0] if queue else Atom("gap")
    is_a_variable = after.kind == "name" and after.text in "stuxyz" and after.is_plain
    usage = reader.context.usage
    is_a_factor = "d" in usage.ages or reader.meaning("d") or after.name in usage.functions
    return is_a_variable and not is_a_factor


def _constant(reader: "Reader", atom: Atom, bracket: Atom | None) -> sp.Expr | None:
    """e or pi, to its power."""
    is_one = atom.name in unknowns.CONSTANTS and not atom.is_starred
    if not is_one or unknowns.is_called(reader, atom, None, bracket):
        return None
    if atom.name == "pi" and "pi" in reader.context.usage.functions:
        reader.doubt("pi is also a function here", r"declare it, or write \cdot")
    if atom.name == "e" and atom.above is not None:
        return exponential(reader.expression(atom.above))
    return reader.scripted(unknowns.CONSTANTS[atom.name], atom)


def _is_taken_for_random(reader: "Reader", atom: Atom, meaning: object) -> bool:
    if reader.random is None or atom.is_starred or not isinstance(meaning, Free | Unknown | None):
        return False
    is_averaged = not reader.random.isdisjoint((atom.name, labelled_name(atom)))
    return is_averaged or variables.declared(reader, atom) is not None


def _random_variable(reader: "Reader", atom: Atom, bracket: Atom | None) -> sp.Expr:
    """Outside any mean a random variable is a plain symbol, or its formula in such."""
    if bracket and bracket.is_round and atom.name in reader.context.usage.processes:
        raise Unread(variables.PROCESSES)
    whole = labelled_name(atom)
    is_known = whole in (reader.random or ()) or reader.meaning(whole) is not None
    is_labelled = whole != atom.name and is_known
    name = whole if is_labelled else atom.name
    value = variables.value_of(reader, atom if is_labelled else atom.bare(), name)
    if reader.random is None:
        is_a_member = value.atoms(sp.Function) and variables.SCALE in reader.reading.specialised
        if isinstance(value, RandomTime) or is_a_member:
            value = unknowns.member(reader, atom.bare()) or symbol(name)
        table = reader.context.table
        value = put(value, {time: symbol(table.name_of(time)) for time in random_in(value)})
    return value if is_labelled else as_a_number(reader, value, atom)


def _law_letter(reader: "Reader", atom: Atom, letter: LawLetter, queue: "Queue") -> sp.Expr:
    time = variables.member(reader, letter.variable, atom.below or (), atom.name)
    time, role = reader.copies.get(time, time), letter.role
    if role.is_a_number:
        reader.reading.fragile.append(constant := of_the_law(time, role))
        return as_a_number(reader, constant, atom)
    if role is Role.INTERVAL_HAZARD:
        span = reader.expression(atom.below or ())
        return applied(
            reader, atom, queue, lambda t: (time.cdf(t + span) - time.cdf(t)) / time.survival(t)
        )
    if role is Role.DISTRIBUTION and spelt(atom.above or ()) == "-1":
        atom, role = replace(atom, above=None), Role.QUANTILE
    if count := lookup.convolution_power(reader, atom, role):
        if not isinstance(time, RandomTime):
            raise Unread(f"{atom.name} is convolved, and is no law of its own; declare it as one")
        times, atom = reader.expression(count), replace(atom, above=None)
        return applied(reader, atom, queue, lambda t: Convolved(of_the_law(time, role, t), times))
    if not (queue and queue[0].is_a_bracket):
        reader.doubt(f"{atom.name} has no argument, and is taken at t", "give its argument")
    return applied(reader, atom, queue, lambda t: of_the_law(time, role, t), own=(IMPLICIT_AGE,))


def _defined(reader: "Reader", atom: Atom, entry: Entry, queue: "Queue") -> sp.Expr:
    definition: Defined = entry.content
    if definition.rests_on:
        reader.reading.include(replace(definition.rests_on, fragile=[], figures=[]))
    is_indexed = entry.subject.rstrip("|").endswith("_")
    indices = [*map(reader.expression, split(atom.below or (), "comma")[0] * is_indexed)]
    is_a_complement = "bar" in atom.accents and not entry.subject.startswith(atom.letter)

    def call(*values: sp.Expr) -> sp.Expr:
        value = _called(reader, definition, (*indices, *values))
        return 1 - value if is_a_complement else value

    usage, after = reader.context.usage, queue[0] if queue else Atom("gap")
    if own := definition.quantity.arguments[len(indices) :]:
        if after.is_a_bracket and not after.is_round and atom.name in usage.factors:
            reason = f"the bracket after {atom.name} may hold its argument or a factor"
            reader.doubt(reason, r"use round brackets, or \cdot")
        return applied(reader, atom, queue, call, len(own), own)
    if after.is_round and is_like_a_call(after) and atom.name in usage.functions:
        reader.doubt(f"{atom.name} was defined without arguments", r"write \cdot for a product")
    reader.reading.fragile.append(value := call())
    return as_a_number(reader, symbol(f"{atom.name}*") if atom.is_starred else value, atom)


def _called(reader: "Reader", definition: Defined, values: tuple[sp.Expr, ...]) -> sp.Expr:
    """A defined quantity at those values, with a record of all that it needs there."""
    places = dict(zip(definition.quantity.arguments, values, strict=True))
    moved = {x: at for x, at in places.items() if at not in (x, sp.oo)}
    for part in definition.cancelled:
        is_moved = part.is_Pow and part.free_symbols & {*moved}
        there = sp.Subs(part, [*moved], [*moved.values()]) if is_moved else part
        reader.reading.fragile.append(there)
    if sp.oo not in values:
        reader.reading.ranges += [put(form, places) for form in definition.conditions]
    return sp.Function(definition.quantity.name)(*values)


def _shorthand(reader: "Reader", atom: Atom, shorthand: Shorthand, queue: "Queue") -> sp.Expr:
    head = shorthand.head
    if len(reader.shorthands) > _MOST_SHORTHANDS or head.name in reader.shorthands[:-1]:
        raise Unread(f"{head.name} is defined by itself; give it a formula that ends")
    has_a_bracket = head.arguments and queue and queue[0].is_a_bracket
    bracket = queue.popleft() if has_a_bracket else Atom("bracket")
    rows = arguments_in(bracket)
    if len(rows) != len(head.arguments):
        raise Unread(f"{atom.name} takes {len(head.arguments)} in its brackets; give them")
    is_of_variables = head.bracket == "[]" or any(map(is_a_capital, head.arguments))
    read = (lambda row: chance.random_value(reader, row)) if is_of_variables else reader.expression
    values = dict(zip(head.arguments, map(read, rows), strict=True))
    if index := head.atom.below:
        is_another = atom.below and atom.name != head.name
        if is_another or spelt(index) in names_in(shorthand.body):
            values[spelt(index)] = reader.expression(atom.below or index)
    outer, reader.bound = reader.bound, values
    reader.shorthands.append(head.name)
    value = reader.expression(shorthand.body)
    reader.shorthands.pop()
    reader.bound = outer
    return reader.scripted(as_a_number(reader, value, atom), bracket)
