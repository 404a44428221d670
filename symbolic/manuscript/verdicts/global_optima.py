"""Trying a claim about an optimum at concrete laws and costs, where the optimum is found by search.

This serves where no zero of a slope can stand for the optimum: for a whole number, and for an
inequality that need not hold at every local optimum.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import sympy as sp

from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Trend, written
from symbolic.manuscript.declarations.meanings import Support, Topic
from symbolic.manuscript.verdicts.criteria import Criterion
from symbolic.manuscript.verdicts.instances import TRIAL_LAWS, Instance
from symbolic.manuscript.verdicts.links import Link, is_whole
from symbolic.manuscript.verdicts.minima import least_place
from symbolic.manuscript.verdicts.trying import Question
from symbolic.proof.settings import generic_points
from symbolic.proof.verdicts import Evidence, Verdict, undecided

_MOST_POINTS, _ENOUGH = 40, 4
_CLEAR_GAP = 1e-3  # Far more than the search for an age can be off by.


def at_global_optima(
    link: Link, criterion: Criterion, star: sp.Symbol
) -> tuple[Link, Verdict] | None:
    """A refutation at one optimum, or a test at several; None if too few could be found."""
    site, cost = link.site, criterion.at(star)
    if link.is_an_equation and any(side.is_number for side in link.question.sides):
        return None  # It is a numerical example, of which some number is not known.
    link = link.narrowed(also=site.things_in(cost))[0]
    link = replace(link, is_a_consequence=True)
    evidence: dict[sp.Expr, Evidence] = {}
    for count, (question, best, note) in enumerate(_cases(link, cost, star, criterion), 1):
        verdict = site.trier.decide(question, Instance(site.table))
        if verdict.verdict == "refuted":
            is_clear = best.is_Integer or _differ_clearly(link, question)
            return (link, link.noted(replace(verdict, notes=(note,)))) if is_clear else None
        if found := verdict.evidence or verdict.cross_check:
            evidence[best] = found
        if count >= _ENOUGH and len(evidence) > 1:
            tested = undecided(
                question.sides, f"it was tried at {count} optima of {criterion}"[:-1]
            )
            return link, link.noted(replace(tested, evidence=Evidence.joined([*evidence.values()])))
    return None


def _cases(
    link: Link, cost: sp.Expr, star: sp.Symbol, criterion: Criterion
) -> Iterator[tuple[Question, sp.Expr, str]]:
    """The question in numbers, the optimum, and a note on where that is."""
    site, trier = link.site, link.site.trier
    with_cost = replace(link.question, sides=(*link.question.sides, cost))
    if (instance := _with_ageing_laws(link.asking(with_cost))) is None:
        return
    whole = with_cost.within(instance).with_each(lambda x: unfolded(x, site.table.quantities))
    statement, is_a_count = trier.statement(whole), is_whole(site, criterion.decision)
    points = generic_points(statement.region, statement.symbols, statement.whole_symbols)
    for point in islice(points, 0 if statement.unknown_calls else _MOST_POINTS):
        values = {symbol: value for symbol, value in point.items() if symbol != star}
        best = least_place(trier, put(whole.sides[-1], values), star, is_a_count)
        if trier.is_out_of_time:
            return
        at = partial(put, values={**values, star: best})
        if best is not None and all(at(form) >= 0 for form in whole.conditions):
            given = [f"{law.name} for {time}" for time, law in instance.trial_laws.items()]
            given += [f"{symbol} = {written(value)}" for symbol, value in values.items()]
            note = f"With {', '.join(given)}, the optimum is {star} = {float(best):.5g}."
            yield Question(tuple(map(at, whole.sides[:-1])), whole.relations), best, note


def _with_ageing_laws(link: Link) -> Instance | None:
    """The instance with a rising failure rate for each open time, unless one is said to fall."""
    instance, laws = link.instance, {}
    for time in (t for t in link.things if isinstance(t, RandomTime) and t not in instance.laws):
        trend = link.site.fact(Topic.TREND, time)
        if trend and trend.content is not Trend.INCREASING:
            return None
        laws[time] = TRIAL_LAWS[instance.supports.get(time, Support.POSITIVE)][0]
    return replace(instance, supports={}, trial_laws=laws)


def _differ_clearly(link: Link, question: Question) -> bool:
    balls = link.site.trier.estimates(question, Instance(link.site.table))
    return bool(balls and abs(balls[0] - balls[1]) > _CLEAR_GAP * (abs(balls[0]) + abs(balls[1])))
