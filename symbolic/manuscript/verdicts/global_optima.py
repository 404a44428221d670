"""Trying a claim about an optimum at concrete laws and costs, where the optimum is found by search.

This serves where no zero of a slope can stand for the optimum: for a whole number, for an
inequality that need not hold at every local optimum, and where the slope is too involved.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import sympy as sp

from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Trend, Weibull, written
from symbolic.manuscript.declarations.meanings import Topic
from symbolic.manuscript.verdicts.criteria import Criterion
from symbolic.manuscript.verdicts.figures import with_fewer_digits
from symbolic.manuscript.verdicts.instances import TRIAL_LAWS, Instance
from symbolic.manuscript.verdicts.links import Link, is_whole
from symbolic.manuscript.verdicts.minima import DIGITS, least_place
from symbolic.manuscript.verdicts.trying import Question
from symbolic.proof.given_laws import AGE, GivenLaw
from symbolic.proof.settings import Setting, generic_points
from symbolic.proof.verdicts import Evidence, Verdict, undecided

_MOST_POINTS, _ENOUGH = 40, 4
_CLEAR_GAP = 1e-3  # Far more than the search for an age can be off by.

_AGEING = [GivenLaw.of(Weibull(sp.Integer(shape), sp.Integer(2))) for shape in (3, 2, 4)]
_IMPROVING = [
    GivenLaw(f"P(time > t) = (1 + t)^-{power}", survival=(1 + AGE) ** -power) for power in (3, 4)
]


def at_global_optima(
    link: Link, criterion: Criterion, star: sp.Symbol
) -> tuple[Link, Verdict] | None:
    """A refutation at one optimum, or a test at several; None if too few could be found."""
    site, cost = link.site, criterion.at(star)
    if link.is_an_equation and any(side.is_number for side in link.question.sides):
        return None  # It is a numerical example that lacks a number, or a side has no scale.
    link = link.narrowed(also=site.things_in(cost))[0]
    link = replace(link, is_a_consequence=True)
    evidence: dict[sp.Expr, Evidence] = {}
    for count, (question, best, note) in enumerate(_cases(link, cost, star, criterion), 1):
        if link.is_an_equation and not best.is_Integer and _gap(link, question) < 10**-DIGITS:
            evidence[best] = Evidence((Setting({}, {star: best}),), DIGITS)
        elif (verdict := site.trier.decide(question, Instance(site.table))).verdict == "refuted":
            if not (best.is_Integer or _CLEAR_GAP < _gap(link, question) <= 1):
                return None
            verdict = verdict if best.is_Integer else with_fewer_digits(verdict, DIGITS)
            return link, link.noted(replace(verdict, notes=(note,)))
        elif found := verdict.evidence or verdict.cross_check:
            evidence[best] = found
        if len(evidence) >= _ENOUGH or (count >= _ENOUGH and best.is_Integer and len(evidence) > 1):
            reason = f"it was tried at {count} optima of {criterion}".rstrip(",")
            joined = Evidence.joined([*evidence.values()])
            return link, link.noted(replace(undecided(question.sides, reason), evidence=joined))
    return None


def _cases(
    link: Link, cost: sp.Expr, star: sp.Symbol, criterion: Criterion
) -> Iterator[tuple[Question, sp.Expr, str]]:
    """The question in numbers, the optimum, and a note on where that is."""
    site, trier = link.site, link.site.trier
    with_cost = replace(link.question, sides=(*link.question.sides, cost))
    instance = _with_a_law_for_each_time(link.asking(with_cost))
    whole = trier.specialised(with_cost, instance) if instance else None
    if instance is None or whole is None:
        return
    whole = whole.with_each(lambda x: unfolded(x, site.table.quantities))
    statement, is_a_count = trier.statement(whole), is_whole(site, criterion.decision)
    points = generic_points(statement.region, statement.symbols, statement.whole_symbols)
    for point in islice(points, _MOST_POINTS):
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


def _with_a_law_for_each_time(link: Link) -> Instance | None:
    """Each open time has a rising failure rate, unless its rate is said to fall."""
    instance, laws = link.instance, {}
    times = (t for t in link.things if isinstance(t, RandomTime) and t not in instance.laws)
    for place, time in enumerate(sorted(times, key=str)):
        fact, support = link.site.fact(Topic.TREND, time), instance.supports.get(time)
        trend = fact.content if fact else Trend.INCREASING
        if trend is Trend.INCREASING:
            choices = TRIAL_LAWS[support][:2] if support else _AGEING
        elif trend is Trend.DECREASING and not support:
            choices = _IMPROVING
        else:
            return None
        laws[time] = choices[place % len(choices)]
    return replace(instance, supports={}, trial_laws=laws)


def _gap(link: Link, question: Question) -> float:
    """|left - right| / (|left| + |right|), or infinity if a side has no value."""
    balls = link.site.trier.estimates(question, Instance(link.site.table))
    left, right = map(float, balls or (0, 0))
    return abs(left - right) / (abs(left) + abs(right)) if left or right else float("inf")
