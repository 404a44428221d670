"""Claims that are made only where some formula is zero, as at the root of an equation.

The formula is solved for one of its symbols, and the solution is put into the claim.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic.calculus.nodes import Root
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import free_in
from symbolic.calculus.substitution import put
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Hypothesis, Topic
from symbolic.manuscript.statements.conditions import Thing
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.links import USUAL_AGES, Link, is_whole
from symbolic.manuscript.verdicts.trying import Question, are_close
from symbolic.model.rewards import Expected
from symbolic.proof.rules.algebra import cancelled
from symbolic.proof.verdicts import Verdict

_LINEAR = (sp.Integral, sp.Sum, sp.Derivative, sp.Subs, sp.Limit, Expected)


def bears_on(hypothesis: Hypothesis, link: Link) -> bool:
    """Whether a hypothesis could make a claim true. It cannot if it has a symbol of its own to
    absorb it, or if it always holds."""
    if hypothesis.is_a_shape:
        return not link.is_an_equation
    formula = hypothesis.zero if hypothesis.zero is not None else hypothesis.positive
    if formula is None:
        return True
    own = _open_things(link, formula)
    if any("*" in str(thing) for thing in own):
        return True
    if not {thing for thing in own if str(thing) not in USUAL_AGES} <= link.things:
        return False
    question = Question((formula + 1, sp.S.One), ("=",))
    samples = link.site.trier.samples(question, link.asking(question).instance, 3)
    holds = are_close if hypothesis.zero is not None else float.__gt__
    return not (samples and all(holds(*sample) for sample in samples))


def _open_things(link: Link, formula: sp.Expr) -> set[Thing]:
    """What a formula depends on, but for the times whose law has been given."""
    laws = Instance.at(link.site.context, [formula]).laws
    return link.site.things_in(formula) - laws.keys()


def under_an_equation(link: Link, verdict: Verdict) -> tuple[Link, Verdict] | None:
    """Decide a link that fails in general where the latest equation that bears on it holds."""
    site = link.site
    facts = site.facts(Topic.HYPOTHESIS, link.things) if verdict.has_failed else []
    for entry in (e for e in facts if e.content.zero is not None and e.is_sure_at(site.place)):
        formula = entry.content.zero
        if _open_things(link, formula) <= link.things and bears_on(entry.content, link):
            note = f"It is taken where '{entry.content.text[:60]}' holds, from {entry.source}."
            found = decided_where_zero(link, formula, note, entry.content)
            # A condition of its own form would fail here too, and is no slip for that.
            follows = site.wording.concludes and link.things == site.things_in(formula)
            is_telling = found and (found[1].holds or follows)
            return found if is_telling else None
    return None


def decided_where_zero(
    link: Link, formula: sp.Expr, note: str, spent: object = None, also: tuple[sp.Expr, ...] = ()
) -> tuple[Link, Verdict] | None:
    """The first verdict on the link, where the formula is zero and `also` are positive, that is not
    undecided."""
    for symbol, value in _solutions(link, link.unfolded(formula)):
        limits = (*link.question.hypotheses, *also)
        limited = replace(link, question=replace(link.question, hypotheses=limits))
        there = limited.changed({symbol: value}, note)
        question = replace(there.question, hypotheses=(value, *there.question.hypotheses))
        there = replace(there.asking(question), is_a_consequence=True, spent=link.spent | {spent})
        verdict = there.decided()
        if verdict.holds or verdict.has_failed:
            return _with_the_solution_shown(there, verdict, symbol, value)
        if link.site.trier.is_out_of_time:
            break
    return None


def _solutions(link: Link, formula: sp.Expr) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Ways to make the formula zero: by a symbol in which it is linear, whose value is then
    positive somewhere; or else by a root that is found numerically."""
    site, instance = link.site, link.asking(Question((formula,), ())).instance
    parameters = set().union(*(e.content.formulas.free_symbols for e in instance.laws.values()))
    symbols = [
        symbol
        for symbol in sorted(free_in(formula), key=str)
        if not (isinstance(symbol, RandomTime) or is_whole(site, symbol))
        and symbol not in instance.values
        and symbol not in parameters
    ]
    for symbol in (symbol for symbol in symbols if _is_linear_in(formula, symbol)):
        at_zero, at_one = (put(formula, {symbol: sp.Integer(n)}) for n in (0, 1))
        value = tidied(at_zero / (at_zero - at_one))
        # A cost that comes out as 0, but for rounding, would make too much true.
        if site.trier.samples(Question((value,), (), hypotheses=(value,)), instance, 2)[1:]:
            yield symbol, value
    named = [s for s in symbols if "*" in s.name] or [s for s in symbols if s in link.things]
    for symbol in named[:1] if len(named) == 1 or "*" in str(named) else ():
        x = sp.Dummy(symbol.name.rstrip("*"), positive=True)
        yield from (
            (symbol, Root(sign * put(formula, {symbol: x}), x, sp.S.Zero)) for sign in (1, -1)
        )


def tidied(formula: sp.Expr) -> sp.Expr:
    """Without the factors that cancel, if it is not too large to tell."""
    with suppress(NotReducible):
        return cancelled(formula)
    return formula


def _is_linear_in(expr: sp.Basic, symbol: sp.Symbol) -> bool:
    """Whether it is a + b symbol, as it is written."""
    if expr == symbol or symbol not in free_in(expr):
        return True
    moving = [part for part in expr.args if symbol in free_in(part)]
    is_additive = expr.is_Add or (expr.is_Mul and len(moving) == 1)
    is_an_operator = isinstance(expr, _LINEAR) and moving == [expr.args[0]]
    return (is_additive or is_an_operator) and all(_is_linear_in(part, symbol) for part in moving)


def _with_the_solution_shown(
    link: Link, verdict: Verdict, symbol: sp.Symbol, value: sp.Expr
) -> tuple[Link, Verdict]:
    """A counterexample has no value for the symbol that was solved for, so a note gives it."""
    example = verdict.counterexample
    number = example and link.site.trier.value_at(value, link.instance, example)
    if not number:
        return link, verdict
    return link, replace(verdict, notes=(f"There {symbol} is about {number:.5g}.", *verdict.notes))
