"""Entering the meaning that an equation gives to a name."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from symbolic.calculus.nodes import Cases
from symbolic.calculus.quantities import Quantity, free_in
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    LawLetter,
    Role,
    Shorthand,
    Support,
    Topic,
    Unknown,
    Value,
    Variable,
    Weight,
    to_declare,
)
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.statements.laws import role_in
from symbolic.manuscript.statements.lookup import symbol, with_moving_laws
from symbolic.manuscript.statements.names import IMPLICIT_AGE
from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.statements.variables import family_key
from symbolic.manuscript.syntax.tree import Row, lone_name, names_in
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import (
    Target,
    is_a_random_variable,
    takes_random_variables,
)
from symbolic.proof.direct.anatomy import random_in


def is_a_definition(site: Site, target: Target, formula: Row) -> bool:
    """Whether an equation gives its head a meaning, and is no claim about one that it has."""
    if target.stands_in(formula):
        return False
    if target.is_fixed:
        is_free = isinstance(target.meaning, Free)
        is_the_users = is_free and target.entry is not None and target.entry.origin is Origin.USER
        has_no_value = is_the_users and not site.fact(Topic.VALUE, symbol(target.key))
        return is_free and (has_no_value or bool(target.head.arguments))
    if isinstance(target.meaning, Variable):
        return is_a_random_variable(site.context, target, formula)
    if not target.is_new or target.arguments:
        return target.is_new or _is_another_case(site, target)
    is_solved_for = any(
        f.is_an_equation and not f.head and target.key in f.names for f in site.wording.premises
    )
    is_a_claim = site.wording.is_a_condition or is_solved_for
    if site.is_displayed and target.key in site.table.in_use and is_a_claim:
        return False
    # After b = p - c, the equation p = b + c is a claim.
    side = site.read(formula)
    return not (isinstance(side, Side) and symbol(target.key) in site.things_in(side.expr))


def define(
    site: Site, target: Target, formulas: Sequence[Row], guesses: Sequence[Doubt] = ()
) -> tuple[sp.Expr, list[Side | Unread]]:
    """Define a head by the first of the formulas that can be read, or the first whose laws are
    known. Return the head as a formula, and the formulas as they were read. Raises Unread if none
    can be."""
    head, bound = target.head, _arguments(site, target)
    is_an_operator = takes_random_variables(site.context, head)
    sides = [site.read(row, {} if is_an_operator else bound) for row in formulas]
    read = [(row, s) for row, s in zip(formulas, sides, strict=True) if isinstance(s, Side)]
    for _, side in read:
        side.reading.doubts[:0] = guesses
    if is_a_random_variable(site.context, target, formulas[0]):
        _define_a_variable(site, target, formulas)
        name = symbol(target.key)
    elif not read:
        mark_as_unread(site, target)
    elif is_an_operator:
        is_indexed = (index := lone_name(head.atom.below)) and not index.style
        site.name(family_key(head.atom) if is_indexed else head.name, Shorthand(head, read[0][0]))
        name = sp.Function(head.atom.name)(*map(symbol, head.arguments))
    else:
        known = (side for _, side in read if not _has_a_lawless_time(site, side))
        name = define_by(site, target, next(known, read[0][1]))
        if head.atom.accents or head.atom.is_starred:
            _note_a_transform(site, target, read[0][0])
    if not read:
        raise next(side for side in sides if isinstance(side, Unread))
    return name, sides


def define_by(site: Site, target: Target, body: Side) -> sp.Expr:
    """Give a head a formula that has been read, and return the head as a formula itself."""
    expr, name = body.expr, target.key
    arguments = tuple(_arguments(site, target).values())
    is_written = any(IMPLICIT_AGE.name in names_in(row) for row in site.context.statement)
    if not (arguments or is_written) and IMPLICIT_AGE in free_in(expr):
        arguments, body = (IMPLICIT_AGE,), Side(expr, replace(body.reading, doubts=[]))
    if len(arguments) == 1 and not target.indices and (found := role_in(expr, *arguments)):
        _name_a_function_of_a_law(site, name, body, *found)
        return sp.Function(name)(*arguments)
    is_a_number = expr.is_number and not body.cancelled
    if not arguments and (is_a_number or site.said.only_for is not None):
        if not isinstance(target.meaning, Free | None):
            site.name(name, Free(symbol(name)))
        _give_a_value(site, site.context.symbol(name), Value(expr, (*body.reading.figures,)))
        return symbol(name)
    expr = with_moving_laws(site.context, expr, arguments)
    things = site.things_in(expr, *arguments)
    inherited = (form for form in body.reading.ranges if form.free_symbols <= things)
    running = {x for integral in expr.atoms(sp.Integral) for x in integral.variables} - things
    own = (form for form in site.own_ranges(things) if running.isdisjoint(form.free_symbols))
    conditions = (*own, *inherited)
    if isinstance(earlier := target.meaning, Defined) and _is_another_case(site, target):
        cases = ((earlier.quantity.definition, earlier.conditions), (expr, conditions))
        choices = ((value, sp.And(*(sp.Ge(form, 0) for form in forms))) for value, forms in cases)
        expr, conditions = Cases.of(*choices), ()
    quantity = site.table.new_quantity(name, arguments, expr)
    doubts = [*body.reading.doubts, *_unusable_conditions(site, things)]
    for index in (x for x in arguments[: len(target.indices)] if x not in site.things_in(expr)):
        reason = f"the formula of {target.head.name} does not show how it depends on {index}"
        doubts.append(Doubt(reason, "give it a formula in a display", Weight.GAP))
    rests_on = replace(body.reading, ranges=[], doubts=doubts)
    site.name(name, Defined(quantity, conditions, body.cancelled, rests_on, site.wording.lead_in))
    if not arguments and name in site.table.in_use:
        value = Value(quantity(), is_a_definition=True)
        site.state(Topic.VALUE, symbol(name), value, only_for=None)
    return quantity()


def _give_a_value(site: Site, x: sp.Symbol, value: Value) -> None:
    """After p = 1 - q, a number for p gives q one too."""
    earlier = site.fact(Topic.VALUE, x)
    tie = earlier.content.value if earlier else None
    if tie is not None and value.value.is_number and len(tie.free_symbols) == 1 and is_linear(tie):
        (other,) = tie.free_symbols
        if not site.fact(Topic.VALUE, other):
            solution = (value.value - tie.xreplace({other: 0})) / tie.diff(other)
            site.state(Topic.VALUE, other, replace(value, value=solution))
    site.state(Topic.VALUE, x, value)


def replace_the_formula(site: Site, quantity: Quantity, formula: sp.Expr) -> None:
    """Let later displays build on another formula for a quantity."""
    site.table.quantities[quantity.name] = replace(quantity, definition=formula)


def mark_as_unread(site: Site, target: Target) -> None:
    """Let a name whose formula was not read stand for an unknown function."""
    head = target.head
    shown = head.name + (f"({', '.join(head.arguments)})" if head.arguments else "")
    reason = f"{head.name} is defined in {site.said.source}, which was not read"
    site.name(target.key, Unknown(), doubt=Doubt(reason, to_declare(shown, "= ..."), Weight.GAP))


def _has_a_lawless_time(site: Site, side: Side) -> bool:
    return any(site.is_lawless(time) for time in side.expr.atoms(RandomTime))


def _arguments(site: Site, target: Target) -> dict[str, sp.Expr]:
    return {name: site.context.symbol(name) for name in target.arguments}


def _is_another_case(site: Site, target: Target) -> bool:
    """Whether the name is defined, but only where the statement's own ranges do not hold."""
    earlier = target.meaning
    if not (isinstance(earlier, Defined) and earlier.conditions):
        return False
    own = site.own_ranges(set().union(*(form.free_symbols for form in earlier.conditions)))
    is_alike = (*_arguments(site, target).values(),) == earlier.quantity.arguments
    return is_alike and bool(own) and Region((*own, *earlier.conditions)).is_empty


def _unusable_conditions(site: Site, things: set[sp.Symbol | str]) -> list[Doubt]:
    """A doubt for each condition of a definition that is no range."""
    own = (e for e in site.facts(Topic.HYPOTHESIS, things) if e.only_for and site.is_own(e))
    return [
        Doubt(
            f"a name in it is defined only if '{entry.content.text[:40]}'",
            "give that as a linear inequality",
            Weight.PROVISO,
        )
        for entry in own
    ]


def _define_a_variable(site: Site, target: Target, formulas: Sequence[Row]) -> None:
    """Define a random variable by others. One that had a meaning, or is defined in passing, is so
    only within its section."""
    name, earlier = target.key, target.entry
    sides = (site.read(row, is_random=True) for row in formulas)
    body = next((side for side in sides if isinstance(side, Side)), None)
    if body and random_in(body.expr) and not body.expr.has(sp.Sum, sp.Product):
        variable, doubt = Variable(body.expr), next(iter(body.reading.doubts), None)
    else:
        variable = Variable(RandomTime(name.rstrip("_"), cdf=f"F_{name.rstrip('_')}'"))
        reason = f"the law of {name.rstrip('_')}, from {site.said.source}, is not worked out"
        doubt = Doubt(reason, "give its density in a display", Weight.GAP)
    is_derived = isinstance(target.meaning, Variable) and target.meaning.is_derived
    if earlier and earlier.place and is_derived and earlier.place.scope == site.place.scope:
        reason = f"{name} is defined in both {earlier.source} and {site.said.source}"
        doubt = doubt or Doubt(reason, "give each its own name")
    is_local = site.said.only_for is not None or not target.is_new
    site.name(name, variable, doubt=doubt, is_local=is_local)


def _name_a_function_of_a_law(
    site: Site, name: str, body: Side, time: RandomTime, role: Role
) -> None:
    """Enter R(t) = P(X > t) as declaring both R and X."""
    site.name(name, LawLetter(Variable(time), role))
    if time in body.reading.counted and not site.fact(Topic.SUPPORT, time):
        site.state(Topic.SUPPORT, time, Support.DISCRETE, only_for=None)
    for entry in body.reading.entries:
        if entry.origin is Origin.ASSUMED and entry.content == Variable(time):
            site.name(entry.subject, entry.content)


def _note_a_transform(site: Site, target: Target, formula: Row) -> None:
    """If a sentence calls an accent a transform, the accent does the same to other functions."""
    head = target.head
    if site.wording.sentence.says(r"transforms?") and head.atom.text in names_in(formula):
        mark = "".join(head.atom.accents) + "*" * head.atom.is_starred
        site.state(Topic.TRANSFORM, mark, Shorthand(head, formula), only_for=None)
