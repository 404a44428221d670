"""A name with no formula: a symbol, a member of a sequence, or an unknown function."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Doubt,
    Free,
    Topic,
    Unknown,
    Weight,
    to_declare,
)
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.usage import is_a_capital
from symbolic.manuscript.statements import lookup, variables
from symbolic.manuscript.statements.calls import applied, arguments_in, as_a_number, is_like_a_call
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.syntax.tree import Atom, Row, has, names_in, rows_in, spelt, split
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

CONSTANTS = {"e": sp.E, "pi": sp.pi}
_USUAL_FACTORS = frozenset("abckvtx")


def undefined(reader: "Reader", atom: Atom, entry: Entry | None, queue: "Queue") -> sp.Expr:
    bracket = queue[0] if queue and queue[0].is_a_bracket else None
    is_applied = is_called(reader, atom, entry.content if entry else None, bracket)
    processes = reader.context.usage.processes
    if (is_applied and atom.name in processes) or names_in(atom.below or ()) & processes:
        raise Unread(variables.PROCESSES)
    label = lookup.label_of(reader, atom, is_applied)
    atom = replace(atom, above=None) if label else atom
    if is_applied:
        return _function(reader, atom, label, entry, queue)
    marks = label + "'" * atom.primes + "*" * atom.is_starred
    return _number(reader, replace(atom, primes=0), marks, entry)


def _function(
    reader: "Reader", atom: Atom, label: str, entry: Entry | None, queue: "Queue"
) -> sp.Expr:
    name, count = atom.name + label, len(arguments_in(queue[0]))
    subscripts = _subscripts(reader, atom)
    is_conditional = any(mark.text != "," for mark in split(queue[0].inside, "comma", "bar")[1])
    key = atom.letter + label + "_" * len(subscripts) if subscripts else name
    if not (entry and isinstance(entry.content, Unknown) and entry.content.is_arbitrary):
        _note_the_gap(reader, name, entry, f"{name}({', '.join('tuvwxyz'[:count])})")
    function = sp.Function(key + "|" * is_conditional)
    return applied(reader, atom, queue, lambda *at: function(*subscripts, *at), count)


def _number(reader: "Reader", atom: Atom, marks: str, entry: Entry | None) -> sp.Expr:
    """A name without arguments. `marks` are the label, primes and star that make it another."""
    name = atom.name + marks
    if entry and isinstance(entry.content, Unknown) and not marks:
        _note_the_gap(reader, name, entry, name)
        moving = [x for x in reader.bound.values() if x.is_Symbol and not isinstance(x, RandomTime)]
        return as_a_number(reader, sp.Function(name)(*moving) if moving else symbol(name), atom)
    if entry is None and atom.style == "upright" and atom.text[1:] and not atom.text.isupper():
        first = atom.text[0]
        if len(atom.text) == 2 and first.islower() and first in reader.context.usage.ages:
            return reader.expression(tuple(Atom("name", letter) for letter in atom.text))
        reason = f"the word '{atom.text.replace('_', ' ')}' is not defined"
        mend = "move the prose out of the display" if "._" in name else to_declare(name, "free")
        reader.doubt(reason, mend, Weight.GAP)
    if reader.random is not None and names_in(atom.below or ()) & reader.context.usage.random:
        reason = f"{name} may be random, as its subscript is"
        reader.doubt(reason, to_declare(name, "random variable"))
    if spelt(atom.above or ()) == "-1" and atom.name in reader.context.usage.functions:
        reader.doubt(f"{name}^-1 may be an inverse function", "write it as a fraction")
    own = None if _has_a_label(reader, atom, entry) else member(reader, atom)
    value = own or reader.context.symbol(name)
    return as_a_number(reader, symbol(name) if marks else value, atom)


def _has_a_label(reader: "Reader", atom: Atom, entry: Entry | None) -> bool:
    """Whether a subscript is no index, and its name is described or bounded as one number."""
    context = reader.context
    is_bounded = context.table.fact(Topic.RANGE, symbol(atom.name), context.place)
    letters = names_in(atom.below or ())
    return bool(entry or is_bounded) and letters.isdisjoint(context.usage.indices | {*"ijkn"})


def _note_the_gap(reader: "Reader", name: str, entry: Entry | None, shown: str) -> None:
    if entry is None or entry.doubt is None:
        doubt = Doubt(f"{name} is not defined", to_declare(shown, "= ..."), Weight.GAP)
        reader.use(Entry(shown, Unknown(), Origin.ASSUMED, doubt=doubt))


def member(reader: "Reader", atom: Atom) -> sp.Expr | None:
    """A member of a sequence, as an unknown function of its subscript."""
    if any(has(row, "sign") for row in rows_in(atom.below or ())):
        reason = f"{atom.name} is a member of a sequence, whose members may be tied"
        reader.doubt(reason, "define the sequence in a display")
    if not (subscripts := _subscripts(reader, atom)):
        return None
    indices = {symbol(name) for name in reader.context.usage.indices}
    are_whole = all(s.is_integer or s.free_symbols <= indices for s in subscripts)
    if not (are_whole or reader.meaning(variables.family_key(atom))):
        reason = f"{atom.name} may depend on {spelt(atom.below or ())}"
        reader.doubt(reason, to_declare(atom.name, "free"), Weight.GAP)
    return sp.Function(atom.letter + "_" * len(subscripts))(*subscripts)


def _subscripts(reader: "Reader", atom: Atom) -> list[sp.Expr]:
    """The values in a subscript that has a bound variable, or that belongs to such a sequence."""
    below = atom.below or ()
    moving = {name for name, value in reader.bound.items() if not value.has(RandomTime)}
    is_of_a_sequence = variables.is_indexed(reader, atom) and lookup.is_a_sequence(reader, atom)
    if not below or (names_in(below).isdisjoint(moving) and not is_of_a_sequence):
        return []
    return [reader.expression(item) for item in split(below, "comma")[0] if _is_a_value(item)]


def _is_a_value(item: Row) -> bool:
    return len(item) < 6 and not any(a.style == "upright" or a.kind == "words" for a in item)


def is_called(reader: "Reader", atom: Atom, meaning: object, bracket: Atom | None) -> bool:
    """Whether a name with no formula is a function of the bracket after it, and not its factor."""
    usage = reader.context.usage
    if bracket is None or has(bracket.inside, "relation"):
        return False
    if has(bracket.inside, "comma", "bar") and is_like_a_call(bracket):
        return True
    if atom.name in CONSTANTS and (atom.above or atom.name not in usage.functions):
        return False
    if atom.above is not None and not is_like_a_call(bracket):
        return False
    if not bracket.is_round:
        is_a_word = len(atom.text) > 1 and atom.text[0].isupper()
        return is_a_word and is_like_a_call(replace(bracket, text="()"))
    is_a_factor = atom.name in usage.factors or isinstance(meaning, Free)
    is_described_so = isinstance(meaning, Unknown) and not is_a_factor
    is_a_function = atom.name in usage.functions or is_described_so
    if is_like_a_call(bracket):
        is_a_power = bracket.inside[0].is_starred and bracket.above is not None  # As in a(T*)^2.
        return not (is_a_factor and (bracket.inside[0].kind == "number" or is_a_power))
    if is_a_factor != is_a_function:
        return is_a_function
    if not is_a_function and is_a_capital(atom.text):
        return True
    is_usual = atom.text in _USUAL_FACTORS or (len(atom.text) > 1 and atom.text.islower())
    if is_a_function or not is_usual:
        reason = f"{atom.name} stands before a bracket, and may be a function"
        reader.doubt(reason, to_declare(atom.name, "free"))
    return False
