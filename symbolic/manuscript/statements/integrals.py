"""Integrals, and evaluation between limits."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.quantities import hidden_symbols
from symbolic.calculus.substitution import unfolded
from symbolic.calculus.times import variables
from symbolic.manuscript.declarations.meanings import Topic
from symbolic.manuscript.statements.derivatives import require_dependence, slash_in
from symbolic.manuscript.statements.lookup import is_a_function, variables_of
from symbolic.manuscript.syntax.tree import Atom, Row, has, lone_name, names_in, rows_in, split
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

MAX_INTEGRALS_NESTED = 6
_USUAL_VARIABLES = frozenset("stuvwxyz")


def starts_a_differential(atoms: Sequence[Atom]) -> bool:
    """Whether the atoms start as dt or d[...] does, and not as dx/dt."""
    first = list(islice(atoms, 6))
    is_one = len(first) > 1 and first[0].is_d and first[0].kind == "name" and first[0].is_plain
    return is_one and (first[1].kind == "name" or first[1].is_a_bracket) and not slash_in(first)


def integral(reader: "Reader", sign: Atom, queue: "Queue") -> sp.Expr:
    """An integral, which reaches to its differential. Factors after that belong to it only if they
    have its variable."""
    if reader.open_integrals >= MAX_INTEGRALS_NESTED:
        raise Unread(f"integrals are nested past the limit of {MAX_INTEGRALS_NESTED}; name one")
    bring_out_a_differential(queue)
    limits = [script for script in (sign.below, sign.above) if script is not None]
    name = _variable_of_integration(reader, queue, limits)
    named, ends = _ends(reader, limits)
    if named - {name}:
        reader.doubt(
            f"the limits of {min(named - {name})} belong to the differential of {name}",
            "put the differentials in the order of their integrals",
        )
    x = reader.context.symbol(name)
    if len(ends) == 1:
        raise Unread("an integral has one limit; give it both")
    if not ends:
        reader.doubt(
            "an integral has no limits, and is taken from 0 to infinity", "give its limits"
        )
        ends = [sp.S.Zero, sp.oo]
    if not (x in sp.Tuple(*ends).free_symbols or all(end.is_extended_nonnegative for end in ends)):
        x = sp.Symbol(name, real=True)
    reader.open_integrals += 1
    with reader.running(name, x, *ends):
        body = sp.S.One if starts_a_differential(queue) else reader.sum(queue)
        reader.open_integrals -= 1
        if not starts_a_differential(queue):
            raise Unread("an integral has no differential; end its integrand with one, such as dt")
        body *= _measure(reader, queue, x)
        rest = list(_up_to_a_sign(queue))
        if reader.goes_on(queue) and _is_left_free(name, (*rest,)):
            reader.doubt(f"{name} is used after its differential", "put the differential last")
            body *= reader.product(queue)
    integrand = seen_through(reader, body, x)
    whole = sp.Integral(integrand, (x, *ends))
    if whole.function != integrand and integrand in reader.reading.fragile:
        reader.reading.fragile.remove(integrand)  # It lives on, merged into a multiple integral.
    reader.reading.fragile.append(whole)
    return whole


def seen_through(
    reader: "Reader", body: sp.Expr, x: sp.Symbol, is_a_limit: bool = False
) -> sp.Expr:
    """The body, written out if a name in it hides the variable that is to be bound."""
    quantities = reader.context.table.quantities
    numbers = variables(sp.Tuple(*hidden_symbols(body, quantities)))
    hidden = [symbol for symbol in numbers if symbol.name == x.name]
    if not hidden:
        return body
    whole = unfolded(body, quantities).xreplace(dict.fromkeys(hidden, x))
    table, place = reader.context.table, reader.context.place
    others, topics = variables_of(reader, whole) - {x}, (Topic.VALUE, Topic.HYPOTHESIS)
    # A limit in a parameter is usual, unless other symbols may move with that one.
    if not is_a_limit or any(table.fact(topic, s, place) for s in others for topic in topics):
        reason = f"{x} is bound here, and is also free in a definition"
        reader.doubt(reason, "give that definition its argument")
    return whole


def _up_to_a_sign(queue: "Queue") -> Sequence[Atom]:
    return split((*queue,), "sign")[0][0]


def _is_left_free(name: str, row: Row) -> bool:
    """Whether a name is in a row, and is not the variable of an integral there."""
    is_bound = any(
        d.is_d and name in names_in((*row[at + 1 : at + 3],)) for at, d in enumerate(row)
    )
    return name in names_in(row) and not is_bound


def bring_out_a_differential(queue: "Queue") -> None:
    """Rewrite f(t) dt over R(t) as f(t) over R(t), and then dt."""
    for at, atom in enumerate(queue):
        if atom.kind == "integral" or starts_a_differential(list(islice(queue, at, at + 6))):
            return
        top, bottom = atom.parts if atom.kind == "fraction" and atom.is_plain else ((), ())
        if not bottom or bottom[0].is_d:
            continue
        starts = [n for n in range(len(top)) if starts_a_differential(top[n:])]
        if len(starts) == 1 and not has(top, "integral", "sign"):
            fraction = replace(atom, parts=(top[: starts[0]] or (Atom("number", "1"),), bottom))
            del queue[at]
            for part in reversed((Atom("bracket", "[]", ((fraction,),)), *top[starts[0] :])):
                queue.insert(at, part)
            return


def _variable_of_integration(reader: "Reader", queue: "Queue", limits: list[Row]) -> str:
    """The name in the differential that closes this integral."""
    atoms, depth = list(queue), 0
    for at, atom in enumerate(atoms):
        if atom.kind == "integral":
            inner = deque(atoms[at + 1 :])
            bring_out_a_differential(inner)
            if len(inner) > len(atoms) - at - 1:
                return _variable_of_integration(reader, deque([*atoms[: at + 1], *inner]), limits)
            depth += 1
        elif starts_a_differential(atoms[at : at + 6]):
            if depth:
                depth -= 1
                continue
            measure = _measure_in(reader, atoms[at + 1 : at + 3])
            if not measure:
                return atoms[at + 1].name
            found = {n for n in names_in(measure[-1].inside) if not is_a_function(reader, n)}
            if len(found) > 1:
                found -= {*reader.bound}.union(*map(names_in, limits))
            if len(found) > 1:
                found &= _USUAL_VARIABLES
            if len(found) != 1:
                raise Unread("a differential names no single variable; write its density and dt")
            return found.pop()
    raise Unread("an integral has no differential; end its integrand with one, such as dt")


def _measure_in(reader: "Reader", atoms: Sequence[Atom]) -> Row:
    """What follows a d, if it is a function such as F(t) or [1 - R(t)] and not a variable."""
    if atoms[0].is_a_bracket:
        return (atoms[0],)
    is_applied = len(atoms) > 1 and atoms[1].is_a_bracket
    is_a_variable = (
        atoms[0].letter in _USUAL_VARIABLES or atoms[0].name in reader.context.usage.ages
    )
    is_known = is_a_function(reader, atoms[0].name)
    seems_one = atoms[1:] and atoms[1].is_round and not is_a_variable
    return tuple(atoms[:2]) if is_applied and (is_known or seems_one) else ()


def _measure(reader: "Reader", queue: "Queue", x: sp.Symbol) -> sp.Expr:
    """Take a differential, and return the density that it stands for."""
    queue.popleft()
    measure = _measure_in(reader, list(islice(queue, 2)))
    if not measure:
        if not lone_name((queue.popleft(),)):
            raise Unread("a differential has a power or a prime; write it as dt alone")
        return sp.S.One
    for _ in measure:
        queue.popleft()
    value = reader.expression(measure)
    written = unfolded(value, reader.context.table.quantities)
    if isinstance(written, LawFunction) or written.has(Convolved):
        return written.diff(x)
    return sp.Derivative(value, x)


def evaluated(
    reader: "Reader", inside: sp.Expr, mark: Atom, earlier: Sequence[sp.Expr] = ()
) -> sp.Expr:
    """[inside]_a^b, or inside at one place. A bar leaves out the `earlier` terms of its sum."""
    if mark.below is None or mark.primes or mark.is_starred:
        raise Unread("a bar or bracket has scripts that are no limits; write them as t=0")
    named, ends = _ends(reader, [script for script in (mark.below, mark.above) if script])
    present = {symbol.name: symbol for symbol in variables_of(reader, inside)}
    if not named and len(ends) == 2:
        free = present.keys() - reader.bound.keys() - {s.name for s in sp.Tuple(*ends).free_symbols}
        choices = (
            free if len(present) == 1 else set(),
            free & _integrated(reader),
            free & _USUAL_VARIABLES,
        )
        named = next(filter(None, choices), set())
    if len(named) != 1:
        raise Unread("limits follow a bracket or bar, but for no clear variable; write them as t=0")
    x = present.get(name := named.pop()) or reader.context.symbol(name)
    if x in sp.Tuple(*ends).free_symbols:
        raise Unread(f"{x} stands in its own limit; rename one of the two")
    if x in variables_of(reader, sp.Tuple(*earlier)):
        reader.doubt("a bar follows a sum, so its reach is unclear", "use brackets")
    require_dependence(reader, inside, x)
    fragile = reader.reading.fragile
    divisors = [part for part in fragile if part.is_Pow and x in part.free_symbols]
    fragile += [sp.Subs(d, x, at) for d in divisors for at in ends if at is not sp.oo]
    *start, end = values = [sp.Subs(inside, x, place) for place in ends]
    fragile += values
    return end - sum(start)


def _integrated(reader: "Reader") -> set[str]:
    """The variables of the statement's integrals."""
    found: set[str] = set()
    for row in (row for side in reader.context.statement for row in rows_in(side)):
        for at in range(len(row) if has(row, "integral") else 0):
            if starts_a_differential(row[at : at + 6]):
                measure = _measure_in(reader, row[at + 1 : at + 3])
                found |= names_in(measure[-1].inside) if measure else {row[at + 1].name}
    return found


def _ends(reader: "Reader", scripts: list[Row]) -> tuple[set[str], list[sp.Expr]]:
    """The variables that scripts name, as t=0 does, and the scripts' values."""
    named, ends = set(), []
    for script in scripts:
        sides, relations = split(script, "relation")
        if relations:
            if [r.text for r in relations] != ["="] or not (name := lone_name(sides[0])):
                raise Unread("a limit is neither a value nor of the form t=0; write it so")
            named.add(name.name)
        ends.append(reader.expression(sides[-1]))
    return named, ends
