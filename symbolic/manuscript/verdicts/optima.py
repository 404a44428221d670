"""Conditions for an optimum, and what is said of the optimum itself.

A claim about T* is decided wherever the criterion has a minimum, or a maximum, in T. An inequality
for a whole number N is compared with C(N + 1) >= C(N).
"""

import re
from dataclasses import replace
from itertools import islice

import sympy as sp

from symbolic.calculus.nodes import Cases, Root
from symbolic.calculus.quantities import (
    free_in,
    names_called,
)
from symbolic.calculus.region import Region
from symbolic.calculus.substitution import put
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Doubt, Free, Topic
from symbolic.manuscript.statements.conditions import read_condition
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.verdicts.constraints import decided_where_zero, tidied
from symbolic.manuscript.verdicts.criteria import Criterion, criteria_for
from symbolic.manuscript.verdicts.figures import with_fewer_digits
from symbolic.manuscript.verdicts.global_optima import at_global_optima
from symbolic.manuscript.verdicts.links import Link, is_whole
from symbolic.manuscript.verdicts.minima import DIGITS, least_place
from symbolic.model.rewards import Expected
from symbolic.proof.settings import generic_points
from symbolic.proof.verdicts import Verdict, undecided


def is_starred(link: Link) -> bool:
    return any("*" in name for name in _symbols(link))


def at_the_optimum(link: Link) -> tuple[Link, Verdict]:
    """Decide a link about a starred value."""
    stars = [name for name in _symbols(link) if "*" in name]
    is_finite = not any(side is sp.oo for side in link.question.sides)
    criteria = list(criteria_for(link.site, stars[0])) if len(stars) == 1 and is_finite else []
    if found := _first_that_holds(link, criteria, symbol(stars[0])):
        return found
    if verdict := resting_on_a_case(link):
        return link, verdict
    if criteria:
        reason = f"it could not be tried at an optimum of {criteria[0]}".rstrip(",")
    else:
        reason = f"it speaks of {stars[0]}, and no criterion is known of which that is the optimum"
    return link, undecided(link.chain.exprs, reason)


def resting_on_a_case(link: Link) -> Verdict | None:
    """The verdict on a link that does not hold in general, in a case about an optimum."""
    for entry in link.site.facts(Topic.HYPOTHESIS, link.things):
        if "*" in entry.content.text and entry.is_sure_at(link.site.place):
            case = f"what {entry.source} supposes of an optimum, for a case of a proof"
            return undecided(link.chain.exprs, f"it rests on {case}")
    return None


def as_a_condition(link: Link) -> tuple[Link, Verdict] | None:
    """Decide a link that is no identity as what its sentence says it follows from: an optimum, or
    the relations that lead in to it. None if the sentence says nothing of the kind."""
    site, wording = link.site, link.site.wording
    if not link.is_an_equation:
        return _from_premises(link, _premises(link) or _next_is_no_better(link))
    is_a_slope_at_zero = link.question.sides[-1] == 0 and link.question.sides[0].has(sp.Derivative)
    if not (wording.speaks_of_an_optimum or is_a_slope_at_zero):
        return None
    failures = []
    numbers = {str(thing) for thing in link.things if not isinstance(thing, RandomTime)}
    for name in sorted(numbers):
        own, star = site.context.symbol(name), symbol(f"{name}*")
        if not is_whole(site, own) and (criteria := list(criteria_for(site, name))):
            found = _first_that_holds(link.changed({own: star}), criteria, star)
            if found and found[1].holds:
                return found
            failures += [found] if found and (wording.is_a_condition or wording.infers) else []
    return next(iter(failures), None)


def _symbols(link: Link) -> set[str]:
    return {symbol.name for symbol in free_in(sp.Tuple(*link.question.sides))}


def _first_that_holds(
    link: Link, criteria: list[Criterion], star: sp.Symbol
) -> tuple[Link, Verdict] | None:
    """The verdict under the first criterion for which the link holds, or else under the first."""
    found = []
    for criterion in criteria[:3]:
        doubts = [*criterion.entry.content.doubts, *filter(None, [criterion.entry.doubt])]
        doubts = [doubt for doubt in doubts if link.site.table.unchecked.get(doubt, True)]
        rests_on = criterion.entry.content.rests_on
        is_special = link.question.is_special or bool(rests_on and rests_on.only_tested)
        link = replace(link, question=replace(link.question, is_special=is_special))
        own = replace(link, doubts=(*link.doubts, *doubts))
        reason = f"{star} is taken for any local optimum of {criterion}".rstrip(",")
        guess = Doubt(reason, "say in its sentence what is minimised")
        if not _is_settled(link, criterion, star):
            own = replace(own, doubts=(*own.doubts, guess))
        if result := _at_its_optimum(own, criterion, star):
            if result[1].holds:
                link.site.table.optimised.add((star.name, criterion.quantity.name))
                return result
            if not (link.is_an_equation or is_whole(link.site, criterion.decision)):
                local = replace(result[0], doubts=(*result[0].doubts, guess)), result[1]
                result = at_global_optima(own, criterion, star) or local
            found.append(result)
    return found[0] if found else None


def _is_settled(link: Link, criterion: Criterion, star: sp.Symbol) -> bool:
    """Whether the text says that the star is this criterion's optimum, or has borne that out."""
    site, name = link.site, star.name.rstrip("*")
    others = (f"{x}*" for x in criterion.quantity.arguments if x != criterion.decision)
    if any((other, criterion.quantity.name) in site.table.optimised for other in others):
        return False  # Another of its decisions may be at its best too.
    names = (star.name, f"{criterion.decision}*")
    is_borne_out = any((one, criterion.quantity.name) in site.table.optimised for one in names)
    if not is_borne_out and any(key == criterion.quantity.name for _, key in site.table.optimised):
        return False  # Its optimum has another name.
    free = site.context.content(name, Free)
    is_only_a_root = free is not None and re.search("root|solution", free.description)
    return is_borne_out or (criterion.is_settled and not is_only_a_root)


def _at_its_optimum(
    link: Link, criterion: Criterion, star: sp.Symbol
) -> tuple[Link, Verdict] | None:
    site, cost = link.site, criterion.at(star)
    is_a_count = is_whole(site, criterion.decision)
    aim = "least" if criterion.sign > 0 else "greatest"
    together = link.asking(replace(link.question, hypotheses=(cost,)))
    things = site.things_in(together.instance(cost))
    is_an_example = bool(link.results) and link.is_an_equation
    if (things == {star} or is_an_example) and not together.instance.supports:
        best = _best_of_an_example(link, together.instance(cost), star, is_a_count)
        if best is None:
            return None
        note = f"{criterion} is {aim} at {star} = {float(best):.{DIGITS}g}."
        there = replace(link.changed({star: best}, note), is_a_consequence=True)
        verdict = there.decided()
        return there, verdict if is_a_count else with_fewer_digits(verdict, DIGITS)
    if is_a_count:
        return at_global_optima(link, criterion, star)
    with site.trier.within_half_the_time():
        found = _where_its_slope_is_zero(link, criterion, star)
    return found or at_global_optima(link, criterion, star)


def _best_of_an_example(
    link: Link, cost: sp.Expr, star: sp.Symbol, is_a_count: bool
) -> sp.Expr | None:
    """The optimum, if it is the same whatever values the example has left out."""
    others = sorted(link.site.things_in(cost) - {star}, key=str)
    if any(isinstance(other, RandomTime | str) for other in others):
        return None
    first, *rest = (
        least_place(link.site.trier, put(cost, point), star, is_a_count)
        for point in islice(generic_points(Region(), others), 3 if others else 1)
    )
    is_one = first and all(best and abs(best / first - 1) < 10**-DIGITS for best in rest)
    return first if is_one else None


def _where_its_slope_is_zero(
    link: Link, criterion: Criterion, star: sp.Symbol
) -> tuple[Link, Verdict] | None:
    site, cost = link.site, criterion.at(star)
    note = f"It is taken wherever {criterion} has a zero slope in {star}."
    link = link.narrowed(also=site.things_in(cost))[0]
    instance = link.asking(replace(link.question, hypotheses=(cost,))).instance
    if simpler := {name: s.quantity for name, s in instance.simpler.items()}:
        question = replace(
            link.question, is_special=link.question.is_special or instance.is_special
        )
        link = replace(link, question=question, simpler=simpler)
        note += " It builds on earlier formulas for the laws in force."
    cost = link.unfolded(cost)
    curvature = (tidied(_slope(tidied(_slope(cost, star)), star)),)
    # An availability is linear in its parameters only once it is turned over.
    for aimed in (cost, 1 / cost) if criterion.sign > 0 else (1 / cost, cost):
        if found := decided_where_zero(link, _slope(aimed, star), note, also=curvature):
            return found
    return None


def _slope(formula: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative, worked out where that is plain, since differences of integrals are slow."""
    is_plain = not formula.has(Expected, Cases, Root, sp.Min, sp.Max, sp.Subs, sp.Limit)
    return formula.diff(x) if is_plain else sp.Derivative(formula, x)


def _premises(link: Link) -> list[sp.Expr]:
    """The inequalities in the lead-in that are about the manuscript's own functions."""
    site = link.site
    inline = [clause for formula in site.wording.premises for clause in formula.clauses]
    clauses = [opening] if (opening := site.wording.opening_condition) else inline
    found = (h.positive for c in clauses for h, _ in read_condition(site.context, c).hypotheses)
    own = [formula for formula in found if formula is not None and names_called(formula)]
    return (
        own if site.wording.is_an_equivalence or site.wording.says("impl|give|yield|lead") else []
    )


def _next_is_no_better(link: Link) -> list[sp.Expr]:
    """C(N + 1) >= C(N), if the sentence says that the optimum is the first N to meet the link."""
    site = link.site
    is_the_first = site.wording.says(r"smallest|least|first|minimum|minimal")
    if not (is_the_first and site.wording.speaks_of_an_optimum):
        return []
    for name in sorted(_symbols(link)):
        for criterion in criteria_for(site, name):
            if criterion.is_settled and is_whole(site, n := criterion.decision) and n.name == name:
                return [criterion.at(n + 1) - criterion.at(n)]
    return []


def _from_premises(link: Link, premises: list[sp.Expr]) -> tuple[Link, Verdict] | None:
    """An inequality must hold where its premises do. If it is said to be equivalent to one, it is
    an equality where that one is."""
    if not premises:
        return None
    site, note = link.site, "It is taken as a consequence of the inequality that leads in to it."
    narrower = link.narrowed()[0]
    question = replace(narrower.question, hypotheses=tuple(premises))
    counts = {thing for thing in site.things_in(*premises) if is_whole(site, thing)}
    question = replace(question, counts=question.counts | counts)
    spent = {
        entry.content for entry in site.facts(Topic.HYPOTHESIS, link.things) if site.is_own(entry)
    }
    implied = replace(
        narrower.asking(question, note), is_a_consequence=True, spent=frozenset(spent)
    )
    verdict = implied.decided()
    is_exact = len(premises) == 1 and not site.wording.says("impl")
    if is_exact and not verdict.has_failed:
        edge = replace(
            implied, question=replace(question, relations=("=",), hypotheses=()), notes=()
        )
        found = decided_where_zero(edge, premises[0], "At that point the two are just equal.")
        if found and found[1].has_failed:
            reason = "the sides differ where the inequality that leads in to it is an equality"
            return found[0], replace(found[1], reason=reason)
    return (implied, verdict) if verdict.holds or verdict.has_failed else None
