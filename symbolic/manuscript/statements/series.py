"""Sums, products and limits: the operators that bind a variable named below them."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.manuscript.declarations.meanings import Weight
from symbolic.manuscript.statements.integrals import seen_through
from symbolic.manuscript.statements.lookup import variables_of, with_moving_laws
from symbolic.manuscript.syntax.tree import Atom, Row, lone_name, names_in, split
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

MAX_TERMS = 10_000


def series(reader: "Reader", sign: Atom, queue: "Queue") -> sp.Expr:
    """A sum or a product. It reaches to the end of its term."""
    name, first, last = _range(reader, sign)
    if first is sp.oo or any(
        end.is_number and not end.is_integer for end in (first, last) if end is not sp.oo
    ):
        raise Unread(f"the limits of a {sign.text} are not whole numbers; check them")
    if any(end.is_number and end is not sp.oo and abs(end) > MAX_TERMS for end in (first, last)):
        raise Unread(
            f"a {sign.text} is past the limit of {MAX_TERMS} terms; use a letter for its end"
        )
    index = sp.Symbol(name, integer=True, nonnegative=first.is_nonnegative or None)
    if name in {symbol.name for symbol in sp.Tuple(first, last).free_symbols}:
        index = reader.context.symbol(name)  # So that it is seen to be malformed.
    if queue and queue[0].kind == "dots":
        raise Unread("sums over any number of indices are out of scope; write out a case")
    reach = (*queue,)
    with reader.running(name, index, first, last), reader.unwatched(index):
        body = seen_through(reader, reader.signed(queue), index)
    ending = reach[: len(reach) - len(queue)][-2:]
    is_one_factor = len(reach) - len(queue) <= 2
    if sign.text == "product" and not (is_one_factor or _mentions(ending, name)):
        reader.doubt(
            "a product's last factor is free of its index, so its reach is unclear", "use brackets"
        )
    value = (sp.Sum if sign.text == "sum" else sp.Product)(body, (index, first, last))
    reader.reading.fragile.append(value)
    return value


def _mentions(row: Row, name: str) -> bool:
    return name in names_in(row) or any(
        _mentions(atom.below or (), name)
        or any(_mentions(part, name) for part in (*atom.parts, atom.above or ()))
        for atom in row
    )


def _range(reader: "Reader", sign: Atom) -> tuple[str, sp.Expr, sp.Expr]:
    """The index and its first and last values, from i=1, i >= 1, 1 <= i <= n, i in N or i alone."""
    sides, marks = split(sign.below or (), "relation")
    relations = [mark.text for mark in marks]
    index = lone_name(sides[len(sides) == 3])
    if index is None:
        raise Unread(f"a {sign.text} lacks its index; write it as from i=1 to n")
    last = sp.oo if sign.above is None else reader.expression(split(sign.above, "relation")[0][-1])
    if len(sides) == 3 and {*relations} <= {"<", "<="}:
        low, high = reader.expression(sides[0]), reader.expression(sides[2])
        return index.name, low + int(relations[0] == "<"), high - int(relations[1] == "<")
    if relations in ([">="], [">"]) or (relations == ["="] and sign.above is not None):
        return index.name, reader.expression(sides[1]) + int(relations == [">"]), last
    is_over_all = relations == ["in"] and sides[1][:1] and sides[1][0].text == "N"
    if relations and not is_over_all:
        raise Unread(
            f"the range of a {sign.text} is not a run of whole numbers; write it as from i=1 to n"
        )
    first = sp.S.One if is_over_all or sign.above is not None else sp.S.Zero
    reader.doubt(
        f"a {sign.text} does not say where it starts, and is taken from {first}", "give its range"
    )
    return index.name, first, last


def limit(reader: "Reader", sign: Atom, queue: "Queue") -> sp.Expr:
    """A limit, which reaches over each term that has its variable. At zero it is from above."""
    sides, marks = split(sign.below or (), "relation")
    variable = sides[0]
    if [mark.text for mark in marks] != ["->"] or sign.above is not None or not variable:
        if queue and queue[0].kind == "function" and queue[0].text in ("sup", "inf"):
            raise Unread("suprema are out of scope; check it by hand")
        raise Unread(r"a limit lacks its variable; write it as \lim_{t \to \infty}")
    name = lone_name(variable[-1:])
    if name is None or not (len(variable) == 1 or variable[0].text.lower() == "delta"):
        raise Unread(r"a limit is in something other than a variable; name a variable")
    if variable[1:]:  # A step such as delta t is one name.
        step = Atom("name", variable[0].text, below=(name,))
        atoms, name = _with_one_name((*queue,), variable, step), step
        queue.clear()
        queue.extend(atoms)
    place, side = _place_and_side(reader, sides[1])
    is_whole = name.name in reader.context.usage.counts
    x = reader.context.symbol(name.name)
    with reader.binding({name.name: x}), reader.unwatched(x):
        body = reader.signed(queue)
        while (
            queue
            and queue[0].kind == "sign"
            and _mentions((*queue,), name.name)
            and not any(a.kind == "limit" for a in queue)
        ):
            body += reader.signed(queue)
    body = with_moving_laws(reader.context, body, [x])
    if x not in variables_of(reader, body):
        reader.doubt(
            f"what follows the limit is not defined as a function of {x}",
            "define it in a display",
            Weight.PROVISO,
        )
    if place is sp.oo and not is_whole:
        value = sp.Subs(body, x, place)
    else:
        whole = seen_through(reader, body, x, is_a_limit=True)
        value = sp.Limit(whole, x, place, side or ("+" if place == 0 else "+-"))
    reader.reading.fragile.append(value)
    return value


def _place_and_side(reader: "Reader", row: Row) -> tuple[sp.Expr, str]:
    """The place in 0^+ or a-, and the side from which it is approached."""
    last = row[-1] if row else Atom("fault", "a limit lacks its place; give it")
    if last.kind == "sign":
        return reader.expression(row[:-1]), last.text
    if last.above and [atom.kind for atom in last.above] == ["sign"]:
        return reader.expression((*row[:-1], last.bare())), last.above[0].text
    return reader.expression(row), ""


def _with_one_name(row: Row, pair: Row, name: Atom) -> Row:
    atoms: list[Atom] = []
    for atom in row:
        atoms.append(replace(atom, parts=tuple(_with_one_name(p, pair, name) for p in atom.parts)))
        if tuple(atoms[-2:]) == pair:
            atoms[-2:] = [name]
    return tuple(atoms)
