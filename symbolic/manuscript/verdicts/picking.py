"""Equations that pick a particular law by a formula, or say whose law a letter is."""

from dataclasses import replace
from enum import StrEnum

import sympy as sp

from symbolic.calculus.nodes import Cases
from symbolic.calculus.quantities import free_in
from symbolic.calculus.region import bounds
from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Free,
    Law,
    LawLetter,
    Role,
    Support,
    Topic,
    Variable,
    Weight,
)
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.statements.laws import role_in
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.syntax.tree import names_in
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import Target
from symbolic.manuscript.verdicts.trying import Question
from symbolic.proof.given_laws import AGE, GivenLaw
from symbolic.write.text_math import as_text

_FAR_BELOW = -50  # Where a law on the whole line is taken to have started.
_FAR_ABOVE = 60  # Where a survival function must not yet have fallen below 0.


class Pick(StrEnum):
    """What came of an equation that has the form of a law's formula."""

    LAW = "it gives a particular law"
    IMPROPER = "its formula is no law's on the range that is given; give its range"


def ties_a_variable(site: Site, target: Target, right: Side) -> bool:
    """Enter F(t) = P(X <= t) as saying whose law F is, if X has none yet."""
    letter, arguments = target.meaning, target.head.arguments
    if not isinstance(letter, LawLetter) or len(arguments) != 1:
        return False
    found = role_in(right.expr, symbol(*arguments))
    if found is None or found[1] is not letter.role or not site.is_lawless(time := found[0]):
        return False
    for entry in right.reading.entries:
        if entry.content == Variable(time):
            site.name(entry.subject, letter.variable)
    known = site.fact(Topic.SUPPORT, time)
    if support := known.content if known else time in right.reading.counted and Support.DISCRETE:
        site.state(Topic.SUPPORT, letter.variable.value, support, only_for=None)
    return True


def pick_a_law(
    site: Site, target: Target | None, left: Side, right: Side, is_supposed: bool
) -> Pick | None:
    """Enter the law that left = right gives, if left is one of a law's functions and right a
    formula for it. None if it gives none, as when it is a claim about the law that is in force."""
    ages = [s for s in free_in(left.expr) if not isinstance(s, RandomTime) and "*" not in s.name]
    function = unfolded(left.expr, site.table.quantities) if is_supposed else left.expr
    found = role_in(function, *ages) if len(ages) == 1 else None
    is_derived = any(
        isinstance(entry.content, Variable) and entry.content.is_derived
        for entry in left.reading.entries
    )
    has_gaps = any(doubt.weight is not Weight.GUESS for doubt in right.reading.doubts)
    if found is None or is_derived or has_gaps or _is_settled(site, found[0], is_supposed):
        return None
    (time, role), (age,) = found, ages
    constants, formula = _with_constants_freed(site, right)
    # As the condition of one claim, "f(a) = g(a)" speaks of that age alone.
    may_follow_another = site.is_open(time) and site.said.only_for is None
    if time in free_in(formula) or (formula.has(RandomTime) and not may_follow_another):
        return None
    support = site.fact(Topic.SUPPORT, time)
    is_discrete = time in left.reading.counted or bool(support and support.content.is_discrete)
    ranges = site.own_ranges(symbols := {age, *free_in(formula)})
    if not site.is_displayed:  # In "F = t/b for t < b and G = ...", the range is F's alone.
        ranges = [form for form in ranges if form.free_symbols <= symbols]
    lower, upper, others = bounds(ranges, age)
    name = f"{as_text(left.expr)} = {as_text(formula)}"
    starts = [sp.Max(*lower)] if lower else [sp.S.Zero, sp.S.One if is_discrete else -sp.oo]
    is_unspoken = bool(target and target.is_a_default and time not in site.table.declared)
    for low in starts:
        shell = GivenLaw(name, low=low, high=sp.Min(*upper, sp.oo), is_discrete=is_discrete)
        law = _with_its_formula(shell, role, put(formula, {age: AGE}))
        # A cost rate may be called g, so a letter that was never declared must earn its law.
        if (formula.has(RandomTime) and not is_unspoken) or _is_proper(site, law, others):
            site.state(Topic.LAW, time, Law(law, role=role, conditions=(*others,)))
            for constant in constants:
                site.name(constant, Free(symbol(constant)))
            return Pick.LAW
    if target is None or is_unspoken:
        return None
    named = site.fact(Topic.LAW, time)
    is_just_named = named and named.place and named.place.position == site.place.position
    if named and is_just_named and named.content.formulas and not site.is_displayed:
        return Pick.LAW  # As in "uniform on [0, a], so that F(t) = t / a there".
    site.state(Topic.LAW, time, Law(None, "by a formula whose range is not known"))
    return Pick.IMPROPER


def _is_settled(site: Site, time: RandomTime, is_supposed: bool) -> bool:
    """Whether a time has a law that a further formula does not replace."""
    entry = site.fact(Topic.LAW, time)
    if not (entry and entry.content.formulas and entry.is_sure_at(site.place)):
        return False
    if entry.place and not (entry.content.role or site.is_displayed):
        return False  # The prose spells out a law that it has named.
    if entry.place and entry.place.position == site.place.position:
        return bool(entry.content.role) or not is_supposed
    return entry.origin is Origin.USER or not is_supposed


def _with_constants_freed(site: Site, side: Side) -> tuple[list[str], sp.Expr]:
    """A law's formula may have its own mean or deviation as a parameter, which is then a free
    symbol. Return the names of those, and the formula."""
    letters = {
        e.subject: e.content for e in side.reading.entries if isinstance(e.content, LawLetter)
    }
    are_constants = letters and all(letter.role.is_a_number for letter in letters.values())
    rows = (row for row in site.context.statement if names_in(row) >= letters.keys())
    if are_constants and (row := next(rows, None)):
        freed = site.read(row, {name: symbol(name) for name in letters})
        if isinstance(freed, Side):
            return [*letters], unfolded(freed.expr, site.table.quantities)
    return [], unfolded(side.expr, site.table.quantities)


def _with_its_formula(law: GivenLaw, role: Role, formula: sp.Expr) -> GivenLaw:
    match role:
        case Role.DENSITY if isinstance(formula, Cases):
            return replace(law, density=Cases.of(*formula.args[0].args, (0, True)))
        case Role.DENSITY:
            return replace(law, density=formula)
        case Role.DISTRIBUTION | Role.SURVIVAL:
            return replace(law, survival=formula if role is Role.SURVIVAL else 1 - formula)
        case Role.HAZARD:
            return law.with_a_failure_rate(formula)
    return replace(law, cumulative_hazard=formula)


def _is_proper(site: Site, law: GivenLaw, conditions: list[sp.Expr]) -> bool:
    """Whether a law's probabilities add up to one, at a few values of its parameters."""
    if law.cumulative_hazard is not None:
        return True
    if law.density is not None:
        total = law.mean_of(sp.S.One, RandomTime("Y"))
    else:
        start = sp.Max(law.low, _FAR_BELOW) - int(law.is_discrete)
        total = put(law.survival, {AGE: start})
        end = put(law.survival, {AGE: start + _FAR_ABOVE if law.high is sp.oo else law.high})
        total -= sp.Min(end, 0) if law.high is sp.oo else end
    question = Question((total, sp.S.One), ("=",), conditions=(*conditions,))
    samples = site.trier.samples(question, Instance.at(site.context, [total]), 4)
    return bool(samples) and all(abs(total - 1) < 1e-4 for total, _ in samples)
