"""Entering what is supposed and not claimed: a formula in the prose, or a display's condition."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    Hypothesis,
    Law,
    LawLetter,
    Topic,
    Variable,
)
from symbolic.manuscript.declarations.sentences import FORMULA, Mood
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.statements.conditions import read_condition, things_named
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.statements.variables import family_key
from symbolic.manuscript.syntax.heads import Head
from symbolic.manuscript.syntax.layout import EQUALITIES, TURNED, Clause
from symbolic.manuscript.syntax.tree import (
    Atom,
    Row,
    is_a_number,
    items_of,
    lone_name,
    names_in,
    spelt,
)
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts import defining
from symbolic.manuscript.verdicts.examining import in_plain_form
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.picking import pick_a_law, ties_a_variable
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import Target, target_of
from symbolic.manuscript.verdicts.trying import Question, are_close


def take_as_supposed(site: Site, clause: Clause, is_a_premise: bool) -> None:
    """Enter a definition, a value, a law or a range. Any other relation is kept as a hypothesis if
    it `is_a_premise`, and is otherwise a remark that is not judged."""
    is_an_order = any(re.search(r"(?<!\w)[Oo]\(", spelt(side)) for side in clause.sides[1:])
    if is_an_order or not (clause.relations and all(clause.sides)):
        return
    if clause.relations[0] in EQUALITIES and not clause.is_an_equation:
        clause = replace(clause, sides=clause.sides[:2], relations=clause.relations[:1])
    if not (clause.is_an_equation or clause.is_a_range):
        return
    if pairs := _item_by_item(clause):
        for pair in pairs:
            take_as_supposed(site, pair, is_a_premise)
        return
    _free_the_default_mean(site, clause)
    _let_it_be_negative(site, clause)
    with suppress(Unread):
        if clause.is_an_equation and _gives_something(site, clause):
            return
    if _is_an_event(site, clause):
        return
    condition = read_condition(site.context, clause)
    if condition.hypotheses and (not is_a_premise or _is_an_identity(site, clause)):
        condition.hypotheses.clear()
    lasts = site.wording.supposes_from_here_on or site.place.is_in_a_theorem
    if condition.hypotheses and site.said.only_for is None and not lasts:
        site = site.for_its_own_sentence()
    condition.record(site.table, site.said)


def take_as_unread(site: Site) -> None:
    """Enter a formula as a hypothesis about its names that cannot be used."""
    formula = site.wording.formula
    for thing in things_named(site.context, formula.names):
        site.state(Topic.HYPOTHESIS, thing, Hypothesis(formula.latex))


def _item_by_item(clause: Clause) -> list[Clause]:
    """(a, b) = (1, 2) as a = 1 and b = 2, and a = b = 1 likewise."""
    *names, last = clause.sides
    if clause.is_an_equation and names[1:] and all(map(lone_name, names)) and is_a_number(last):
        return [replace(clause, sides=(name, last), relations=("=",)) for name in names]
    lists = [
        items_of(side[0]) if len(side) == 1 and side[0].is_round else [] for side in clause.sides
    ]
    if clause.relations != ("=",) or not 1 < len(lists[0]) == len(lists[1]):
        return []
    return [replace(clause, sides=pair) for pair in zip(*lists, strict=True)]


def _free_the_default_mean(site: Site, clause: Clause) -> None:
    """A range or a value for m shows it to be a parameter, unless it has been read as the mean."""
    names = [atom.name for side in clause.sides if (atom := lone_name(side))]
    are_numbers = all(lone_name(side) or is_a_number(side) for side in clause.sides)
    for name in names if are_numbers and len(names) < len(clause.sides) else ():
        entry, letter = site.context.meaning(name), site.context.content(name, LawLetter)
        is_unused = entry and entry.origin is Origin.DEFAULT and entry not in site.table.used
        if letter and letter.role.is_a_number and is_unused:
            site.name(name, Free(symbol(name)))


def _let_it_be_negative(site: Site, clause: Clause) -> None:
    """A symbol is not negative unless a range says that it may be: b < 0, -1 < r, x in R."""
    sides, relations = clause.sides, clause.relations
    for at, atom in ((at, atom) for at, side in enumerate(sides) if (atom := lone_name(side))):
        before = (relations[at - 1], sides[at - 1]) if at else ("", ())
        after = (relations[at], sides[at + 1]) if at < len(relations) else ("", ())
        bounds = [(TURNED.get(before[0], ""), before[1]), after]
        entry = site.context.meaning(atom.name)
        is_free = entry is None or isinstance(entry.content, Free)
        if is_free and any(_admits_a_negative(*bound) for bound in bounds):
            real = Free(sp.Symbol(atom.name, real=True))
            site.name(atom.name, real, only_for=site.said.only_for, is_local=True)


def _admits_a_negative(relation: str, bound: Row) -> bool:
    text = spelt(bound)
    if relation == "in":
        return text == "R" or text[1:2] == "-"
    is_below_zero = text.startswith("-") and not names_in(bound)
    return (is_below_zero and relation[:1] in ("<", ">")) or (relation[:1], text) == ("<", "0")


def _is_an_event(site: Site, clause: Clause) -> bool:
    """Whether a clause is about a random variable's value. After "given", it is a hypothesis."""
    context = site.context
    atoms = (atom for side in clause.sides if (atom := lone_name(side)))
    keys = (family_key(a) if a.below and not context.meaning(a.name) else a.name for a in atoms)
    random = {key for key in keys if context.content(key, Variable)} - context.usage.ages
    is_of_another = site.wording.says(rf"(?:law|distribution) of {FORMULA} given ?$")
    is_given = site.wording.says(r"(?:given|conditional|knowing)\b[^<]{,12}$")
    if random and is_given and not is_of_another:
        hypothesis = Hypothesis(" ".join(map(spelt, clause.sides)))
        for thing in things_named(context, random):
            site.state(Topic.HYPOTHESIS, thing, hypothesis)
    return bool(random)


def _gives_something(site: Site, clause: Clause) -> bool:
    """Enter what an equation gives, and return whether it gave anything."""
    rows, _ = in_plain_form(site, clause)
    site, is_a_figure = site.with_statement(rows), is_a_number(rows[-1])
    target = target_of(site.context, rows[0], rows[1:])
    if target and isinstance(target.meaning, Variable):
        _about_a_variable(site, target, rows)
        return True
    is_a_letter = target is not None and not target.arguments
    if target and is_a_letter and target.key in site.context.usage.ages and not is_a_figure:
        site = site if site.said.only_for is not None else site.for_its_own_sentence()
    if target and defining.is_a_definition(site, target, rows[1]):
        is_worked_out = is_a_letter and is_a_figure and target.key in site.table.in_use
        defining.define(site, target, rows[-1:] if is_worked_out else rows[1:])
        return True
    left, right = site.read(rows[0]), site.read(rows[-1])
    if not (isinstance(left, Side) and isinstance(right, Side)):
        return False
    if left.expr.is_Symbol and "*" not in left.expr.name:  # A model's symbol is given a value.
        defining.define_by(site, Target(Head(Atom("name", left.expr.name))), right)
        return True
    if is_a_figure and right.expr.is_positive and (1 / left.expr).is_Symbol:
        reciprocal = Side(1 / right.expr, replace(right.reading, figures=[]))
        defining.define_by(site, Target(Head(Atom("name", (1 / left.expr).name))), reciprocal)
        return True
    is_a_mean = isinstance(left.expr, Tail) and left.expr.is_a_mean
    if is_a_mean and right.expr.is_positive and is_a_figure:
        site.state(Topic.GIVEN, left.expr, right.expr)
        return False  # It is a hypothesis too, for where more of the law is used.
    if target and ties_a_variable(site, target, right):
        return True
    if pick_a_law(site, target, left, right, site.wording.mood is not Mood.STATED):
        return True
    is_open = target and (isinstance(target.meaning, Defined) or target.is_a_default)
    is_a_formula = not is_a_letter or right.expr.is_number
    if target and is_open and is_a_formula and site.wording.supposes and not target.is_fixed:
        if not _seems_to_hold(site, left.expr, right.expr, right.reading.counted):
            defining.define(site, target, rows[1:])
        return True
    return False


def _is_an_identity(site: Site, clause: Clause) -> bool:
    """Whether an equation is true as it is written, as a gloss on a bar or a hat is."""
    sides = [site.read(row) for row in clause.sides] if clause.is_an_equation else []
    exprs = [side.expr for side in sides if isinstance(side, Side)]
    return len(exprs) == len(sides) > 1 and _seems_to_hold(site, exprs[0], exprs[-1])


def _about_a_variable(site: Site, target: Target, rows: tuple[Row, ...]) -> None:
    """An equation for a random variable makes it a constant, defines it anew, or is a remark."""
    entry, variable = target.entry, target.meaning
    assert entry and isinstance(variable, Variable)
    if is_a_number(rows[-1]):
        for time in variable.value.atoms(RandomTime):
            site.state(Topic.LAW, time, Law(None, "a constant"))
        return
    law = site.fact(Topic.LAW, variable.value)
    keeps_its_law = law and law.is_sure_at(site.place) and site.wording.mood is not Mood.SUPPOSED
    is_beside = variable.is_derived and entry.place and entry.place.scope == site.place.scope
    keeps_its_formula = is_beside and not site.wording.says("let|defin|consider|suppos")
    if not (keeps_its_law or keeps_its_formula) and defining.is_a_definition(site, target, rows[1]):
        defining.define(site, target, rows[1:])


def _seems_to_hold(
    site: Site, left: sp.Expr, right: sp.Expr, counted: Sequence[sp.Symbol] = ()
) -> bool:
    sides = (left, right)
    instance = Instance.at(site.context, sides, counted)
    samples = site.trier.samples(Question(sides, ("=",)), instance, 3)
    return bool(samples) and all(are_close(*sample) for sample in samples)
