"""Derivatives, in each of their spellings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.manuscript.declarations.meanings import Weight
from symbolic.manuscript.statements.lookup import is_a_function, variables_of
from symbolic.manuscript.statements.powers import MAX_POWER
from symbolic.manuscript.syntax.tree import Atom, Row
from symbolic.manuscript.unread import Unread

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader


def slash_in(atoms: Sequence[Atom]) -> int:
    """Where the slash stands, if the atoms start as dX/dt does; else 0."""
    first = list(islice(atoms, 7))
    for at in range(1, len(first) - 2):
        if first[at].kind == "over" and first[at + 1].is_d and first[at + 2].kind == "name":
            return at
        if first[at].is_d or not first[at].starts_an_operand:
            break
    return 0


def primed(reader: "Reader", bracket: Atom) -> sp.Expr:
    """[...]', which is a derivative in the only variable."""
    inside = reader.expression(bracket.inside)
    present = variables_of(reader, inside)
    if len(present) != 1 or not replace(bracket, primes=0).is_plain:
        raise Unread("a prime follows a bracket, but for no clear variable; write \\frac{d}{dt}")
    return _differentiated(reader, inside, [present.pop()] * bracket.primes)


def derivative(reader: "Reader", queue: "Queue") -> sp.Expr | None:
    """None unless the queue starts with a derivative, in any of its spellings."""
    first = queue[0]
    top: Row
    if first.is_d and (slash := slash_in(queue)):
        top = tuple(queue.popleft() for _ in range(slash))
        bottom = tuple(queue.popleft() for _ in range(3))[1:]
    elif first.kind == "partial" and first.below is not None and first.above is None:
        top = (replace(queue.popleft(), below=None),)
        bottom = (*top, *first.below)
    elif _is_a_ratio_of_differentials(first):
        top, bottom = queue.popleft().parts
    else:
        return None
    if len(bottom) % 2 or not all(d.is_d and d.is_plain for d in bottom[::2]):
        raise Unread("a derivative's denominator is not d and a variable; write it so")
    moving: dict[str, sp.Expr] = {}
    variables = []
    for atom in bottom[1::2]:
        if atom.kind != "name" or is_a_function(reader, atom.name):
            raise Unread("a derivative is in something other than a variable; name a variable")
        x = moving[atom.name] = reader.bound.get(atom.name) or reader.context.symbol(atom.name)
        variables += [x] * _order(reader, atom)
    if len(variables) != _order(reader, top[0]):
        raise Unread("a derivative's orders above and below differ; make them equal")
    with reader.binding(moving):
        if top[1:]:
            value = _differentiated(reader, reader.expression(top[1:]), variables)
            return reader.scripted(value, first) if first.kind == "fraction" else value
        operand = (
            reader.signed(queue) if queue and queue[0].kind == "sign" else reader.factor(queue)
        )
        while reader.goes_on(queue):
            has_moved = not variables_of(reader, operand).isdisjoint(variables)
            factor = reader.factor(queue)
            if has_moved and not variables_of(reader, factor).isdisjoint(variables):
                reader.doubt(
                    "a product follows a derivative sign, so its reach is unclear", "use brackets"
                )
            operand *= factor
    return _differentiated(reader, operand, variables)


def _is_a_ratio_of_differentials(atom: Atom) -> bool:
    if atom.kind != "fraction" or not all(part and part[0].is_d for part in atom.parts):
        return False
    top, bottom = atom.parts
    return len(bottom) > 1 and (top[0].kind == "partial" or all(d.is_d for d in bottom[::2]))


def _differentiated(reader: "Reader", operand: sp.Expr, variables: list[sp.Symbol]) -> sp.Expr:
    for x in variables:
        require_dependence(reader, operand, x)
    reader.reading.fragile.append(slope := sp.Derivative(operand, *variables))
    return slope


def require_dependence(reader: "Reader", operand: sp.Expr, x: sp.Symbol) -> None:
    """Nobody differentiates a constant, so a bare name there stands for an unstated function."""
    present = variables_of(reader, operand)
    if x not in present and present and not operand.has(LawFunction, sp.Integral):
        reader.doubt(
            f"{min(map(str, present))} is not defined as a function of {x}",
            "define it in a display",
            Weight.PROVISO,
        )


def _order(reader: "Reader", atom: Atom) -> int:
    order = sp.S.One if atom.above is None else reader.expression(atom.above)
    if not (order.is_Integer and 0 < order <= MAX_POWER):
        raise Unread(f"a derivative's order must be a whole number up to {MAX_POWER}; give one")
    return int(order)
