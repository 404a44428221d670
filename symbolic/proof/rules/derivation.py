"""The proof of a whole statement by the rules, case by case."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import NotReducible, SignUnknown
from symbolic.calculus.region import Region, is_linear, sides_of
from symbolic.calculus.substitution import unfolded
from symbolic.distributions.law import Trend
from symbolic.proof.assumptions import (
    Assumption,
    Declared,
    Granted,
    HasATrend,
    Ordered,
    assumptions_of,
)
from symbolic.proof.expectations import as_integrals
from symbolic.proof.given_laws import GivenLaw, with_laws
from symbolic.proof.rules.equations import vanishes
from symbolic.proof.rules.inequalities import is_above_zero
from symbolic.proof.rules.notes import Notes
from symbolic.proof.rules.scope import Scope
from symbolic.proof.statements import Sides, Statement
from symbolic.proof.verdicts import Step

_MOST_SPLITS = 3


def derivation(
    statement: Statement, conditions: Sides
) -> tuple[tuple[Assumption, ...], tuple[Step, ...]] | None:
    """What a proof of the statement assumes, and its steps; None if the rules find none.

    Each symbol that is not negative is taken to be positive, and each count to be 1 or more.
    """
    if any(law.masses for law in statement.laws.values()):
        return None
    symbols = {x: _positive(x, x in statement.whole_symbols) for x in statement.symbols}
    laws = {time: GivenLaw.of(law) for time, law in statement.laws.items()}

    def prepared(expr: sp.Expr) -> sp.Expr:
        expr = as_integrals(with_laws(unfolded(expr, statement.quantities), laws))
        return expr.xreplace(symbols)

    counts = (n - 1 for n in symbols.values() if n.is_integer and n.is_positive)
    region = Region((*(form.xreplace(symbols) for form in statement.region.forms), *counts))
    is_mixed = statement.unfolded.has(sp.Sum) and statement.unfolded.has(sp.Integral)
    for sums_inside in (False, True) if is_mixed else (False,):
        scope = Scope(region, Reducer(region, keeps_unknowns=True), statement.trends)
        with replace(scope, sums_inside=sums_inside).attempt() as attempt:
            sides, hypotheses = (
                [*map(prepared, part)] for part in (statement.sides, statement.hypotheses)
            )
            _prove(attempt, sides, statement.relations, hypotheses, _MOST_SPLITS)
            needs = replace(attempt.notes.needs, positive={*statement.symbols})
            found = [*assumptions_of(statement, conditions, needs, sides)]
            found += _further_assumptions(statement, attempt.notes)
            return (*dict.fromkeys(found),), (*attempt.notes.steps,)
    return None


def _positive(x: sp.Symbol, is_whole: bool) -> sp.Symbol:
    kind = {"positive" if x.is_nonnegative else "real": True, "integer": is_whole or None}
    return type(x)(x.name, **kind) if is_whole or not x.is_integer else x


def _prove(
    scope: Scope, sides: list[sp.Expr], relations: tuple[str, ...], hypotheses: list[sp.Expr],
    splits: int,
) -> None:  # fmt: skip
    """Raises NotReducible unless each link holds. The region is split where a case needs that."""
    try:
        forms = [scope(side) for side in sides]
    except SignUnknown as question:
        form = question.form
        is_real = form is not None and not all(x.is_integer for x in form.free_symbols)
        if not (splits and form is not None and is_real and is_linear(form)):
            raise
        for side in (form, -form):
            scope.notes.step("Where {} <= {}:".format(*sides_of(side)))
            _prove(
                replace(scope, region=scope.region.where(side)),
                sides,
                relations,
                hypotheses,
                splits - 1,
            )
        return
    for relation, (left, right) in zip(relations, pairwise(forms), strict=True):
        if relation == "=":
            holds = vanishes(scope, left - right)
            scope.notes.step("So the sides are equal:", left, right)
        else:
            gap = left - right if relation[0] == ">" else right - left
            under = replace(scope, hypotheses=(*_plain(scope, hypotheses),))
            holds = is_above_zero(under, gap, is_strict="=" not in relation)
        if not holds:
            raise NotReducible("no rule proves a link")


def _plain(scope: Scope, hypotheses: list[sp.Expr]) -> Iterator[sp.Expr]:
    """Those that have a plain form. A proof may do without the others."""
    for hypothesis in hypotheses:
        with replace(scope, notes=Notes()).attempt() as attempt:
            yield attempt(hypothesis)


def _further_assumptions(statement: Statement, notes: Notes) -> Iterator[Assumption]:
    if statement.open_times:
        yield Granted.SURVIVAL
    yield from (Declared(n, "integer") for n in statement.symbols if n in statement.whole_symbols)
    if {*statement.relations} != {"="}:
        yield from (Ordered(form) for form in statement.hypotheses)
        trends = statement.trends.items()
        yield from (HasATrend(time, trend) for time, trend in trends if trend != Trend.UNKNOWN)
    yield from notes.assumptions
