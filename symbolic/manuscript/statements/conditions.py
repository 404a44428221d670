"""Conditions: the ranges of symbols, and any other inequality or equation that is supposed."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import (
    free_in,
    hidden_symbols,
    names_called,
    with_their_definitions,
)
from symbolic.calculus.region import is_linear
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    Hypothesis,
    LawLetter,
    Topic,
    Variable,
)
from symbolic.manuscript.declarations.table import Entry, Table
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.syntax.layout import EQUALITIES, Clause
from symbolic.manuscript.syntax.tree import Row, has, items_of, lone_name, spelt
from symbolic.manuscript.unread import Unread

Thing: TypeAlias = sp.Symbol | str
"""What a formula depends on: a symbol, a random time, or the name of an unknown function."""


@dataclass
class Condition:
    """Linear forms that are positive, hypotheses with the things that each speaks of, and the names
    of whole numbers."""

    is_an_inequality: bool
    ranges: list[sp.Expr] = field(default_factory=list)
    hypotheses: list[tuple[Hypothesis, set[Thing]]] = field(default_factory=list)
    whole: list[str] = field(default_factory=list)

    @property
    def is_understood(self) -> bool:
        return all(h.positive is not None or h.zero is not None for h, _ in self.hypotheses)

    def record(self, table: Table, model: Entry) -> None:
        """Enter each part with the source and the scope of the `model` entry."""
        for form in self.ranges:
            for subject in form.free_symbols:
                table.add(replace(model, subject=subject, content=form), Topic.RANGE)
        for hypothesis, things in self.hypotheses:
            for thing in things:
                table.add(replace(model, subject=thing, content=hypothesis), Topic.HYPOTHESIS)
        for name in self.whole:
            table.add(
                replace(model, subject=symbol(name), content=True, only_for=None), Topic.WHOLE
            )


def things_in(table: Table, *exprs: sp.Basic) -> set[Thing]:
    """All that formulas depend on, through their quantities too."""
    whole = sp.Tuple(*exprs)
    called = names_called(with_their_definitions(whole, table.quantities))
    unknown = (name for name in called if name not in table.quantities)
    return {*free_in(whole), *hidden_symbols(whole, table.quantities), *unknown}


def read_condition(context: Context, clause: Clause) -> Condition:
    """What a clause supposes. One that cannot be read is kept as a hypothesis about its names."""
    condition = Condition(clause.is_a_range)
    text = "".join(
        spelt(s) + f" {r} " for s, r in zip(clause.sides, (*clause.relations, ""), strict=True)
    ).strip()
    context = replace(context, statement=clause.sides)
    try:
        if "in" in clause.relations:
            _add_a_membership(context, clause, condition, text)
        else:
            _add_links(context, clause.sides, clause.relations, condition, text)
    except Unread:
        condition.hypotheses.append((Hypothesis(text), things_named(context, clause.names)))
    return condition


def things_named(context: Context, names: set[str]) -> set[Thing]:
    """The things that names stand for, as far as that can be told without reading a formula."""
    found: set[Thing] = set()
    for name in names:
        entry = context.meaning(name) or context.meaning(name.removesuffix("bar"))
        meaning = entry.content if entry else None
        if isinstance(meaning, LawLetter | Variable):
            found |= (meaning.variable if isinstance(meaning, LawLetter) else meaning).value.atoms(
                RandomTime
            )
        elif isinstance(meaning, Defined):
            found |= things_in(context.table, meaning.quantity())
        else:
            found |= {name, meaning.symbol if isinstance(meaning, Free) else symbol(name)}
    return found


def _add_links(
    context: Context,
    rows: tuple[Row, ...],
    relations: tuple[str, ...],
    condition: Condition,
    text: str,
) -> None:
    sides = [context.read(row).expr for row in rows]
    if not relations:
        raise Unread("it is no relation")
    for left, relation, right in zip(sides, relations, sides[1:], strict=False):
        gap = right - left if relation in ("<", "<=") else left - right
        if relation == "!=" or sp.oo in (left, right) or -sp.oo in (left, right) or gap.is_number:
            continue
        things = things_in(context.table, gap)
        if relation in EQUALITIES:
            condition.hypotheses.append((Hypothesis(text, zero=gap), things))
        elif relation not in ("<", "<=", ">", ">="):
            raise Unread("it is no equation or inequality")
        elif is_linear(form := sp.expand(gap)) and not form.has(AppliedUndef):
            condition.ranges.append(form)
        elif not gap.is_nonnegative:
            condition.hypotheses.append((Hypothesis(text, positive=gap), things))


def _add_a_membership(context: Context, clause: Clause, condition: Condition, text: str) -> None:
    """x in an interval, in the whole or the real numbers, or in a run such as {0, 1, ..., n}."""
    member, group = clause.sides[:2]
    name = lone_name(member)
    if len(group) != 1 or name is None:
        raise Unread("it is no plain membership")
    (group_atom,) = group
    if group_atom.kind == "name" and group_atom.text in "NZR":
        condition.whole += [name.name] * (group_atom.text != "R")
        return
    items = items_of(group_atom) if group_atom.kind == "bracket" else []
    if group_atom.text != "{}" and len(items) == 2:
        _add_links(context, (items[0], member, items[1]), ("<", "<"), condition, text)
    elif items and any(has(item, "dots") for item in items):
        condition.whole.append(name.name)
        # A range is open, so its ends are moved out by a half.
        first, x = context.read(items[0]).expr, context.read(member).expr
        last = None if has(items[-1], "dots") else context.read(items[-1]).expr
        forms = [x - first + sp.S.Half] * bool(not first.is_number or first > 1)
        forms += [] if last is None else [last - x + sp.S.Half]
        condition.ranges += [form for form in map(sp.expand, forms) if is_linear(form)]
    else:
        raise Unread("it is no plain membership")
