"""The verdict on a chain of sides at its site: as a whole if it can be proved so, else by links."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Doubt, Support, Topic, Weight, to_declare
from symbolic.manuscript.verdicts import figures, optima
from symbolic.manuscript.verdicts.chains import Chain, Finding
from symbolic.manuscript.verdicts.constraints import under_an_equation
from symbolic.manuscript.verdicts.doubts import in_doubt
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.links import Link
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.weighing import Leeway, weigh
from symbolic.proof.verdicts import Obstacle, Verdict, undecided

_NOT_TESTED = {
    "!=": "it says that two things differ, which is not tested",
    "->": r"an arrow leaves the variable of its limit open; write it with \lim",
    "in": "it says where something lies, which is not tested",
    "sim": "statements of distribution or of asymptotic order are not tested",
    "propto": "statements of proportion are not tested",
}


def judge(site: Site, chain: Chain, leeway: Leeway = Leeway.NONE) -> Finding:
    """Where a side is unread, its neighbours are compared. Raises Unread if that tells nothing."""
    if len(chain.sides) == len(chain.read) == 2:
        return _judge_a_link(Link.of(site, chain), leeway)
    is_plain = not chain.faults and {*chain.relations} == {"="}
    if is_plain and not figures.results_in(chain.rows, chain.relations):
        whole = Link.of(site, chain)
        if proof := site.trier.prove_in_general(whole.question, whole.instance):
            return Finding(_unless_provisional(whole, whole.noted(proof)))
    findings = {
        places: _judge_a_link(Link.of(site, link), Leeway.LATER_SIDE if places[0] else leeway)
        for places, link in chain.links().items()
    }
    return chain.joined(findings)


def _judge_a_link(link: Link, leeway: Leeway) -> Finding:
    site = link.site
    if reason := _NOT_TESTED.get(link.chain.relations[0]):
        return Finding(undecided(link.chain.exprs, reason))
    if optima.is_starred(link):
        link, verdict = optima.at_the_optimum(link)
    else:
        link, verdict = _as_an_identity_or_a_consequence(link)
    if verdict.verdict == "refuted" and (link.doubts or not site.is_alone):
        link, verdict = _in_another_reading(link, verdict) or (link, verdict)
    return _concluded(link, verdict, leeway)


def _as_an_identity_or_a_consequence(link: Link) -> tuple[Link, Verdict]:
    if link.site.is_alone:
        return _within_its_hypotheses(link)
    # To refute a condition for an optimum as an identity would only use up its time.
    is_a_condition = link.is_an_equation and link.site.wording.speaks_of_an_optimum
    is_tried_first = is_a_condition and link.is_plainly_no_identity
    if is_tried_first and (found := optima.as_a_condition(link.narrowed()[0])):
        return found
    link, verdict = _within_its_hypotheses(link)
    if verdict.outcome not in ("refuted", "undecided"):
        return link, verdict
    found = None if is_tried_first else optima.as_a_condition(link)
    return found or under_an_equation(link, verdict) or (link, verdict)


def _within_its_hypotheses(link: Link) -> tuple[Link, Verdict]:
    """Decide a link. Unless it holds as it is, add the ranges and inequalities in force."""
    verdict = link.decided()
    if verdict.holds or verdict.verdict == "malformed" or link.site.trier.is_out_of_time:
        return link, verdict
    if not link.is_an_equation and (case := optima.resting_on_a_case(link)):
        return link, case
    narrower, sources = link.narrowed()
    if verdict.has_failed:
        narrower, more = narrower.under_the_inequalities()
        sources += more
    if not sources:
        return link, verdict
    if verdict.verdict == "refuted" and narrower.takes_in(verdict):
        return narrower, verdict
    source = " and ".join([*dict.fromkeys(sources)][:3])
    narrower = replace(narrower, notes=(*link.notes, f"A condition is taken from {source}."))
    within = narrower.decided()
    if within.outcome == "undecided" and verdict.has_failed:
        reason = f"it could not be tried under what {source} supposes"
        return replace(link, doubts=(*link.doubts, Doubt(reason, "give --assume"))), verdict
    return narrower, within


def _concluded(link: Link, verdict: Verdict, leeway: Leeway) -> Finding:
    """Weigh what the prover has said against the doubts about the reading."""
    site, doubts = link.site, link.doubts
    if verdict.holds:
        return Finding(_unless_provisional(link, verdict))
    if verdict.verdict == "refuted":
        return weigh(link, verdict, leeway)
    is_mendable = verdict.verdict == "malformed" or verdict.obstacle is Obstacle.DIVERGENCE
    if is_mendable and link.instance.is_empty and link.is_an_equation and not doubts:
        repair = site.trier.repair(link.question, leeway is Leeway.LATER_SIDE)
        verdict = replace(verdict, repair=repair)
    gaps = [doubt for doubt in doubts if doubt.weight is not Weight.GUESS]
    if gaps or (doubts and (site.is_alone or verdict.has_failed)):
        return Finding(in_doubt(verdict, (gaps or doubts)[0], site.is_alone))
    return Finding(verdict)


def _unless_provisional(link: Link, verdict: Verdict) -> Verdict:
    """A claim that holds does not pass if that rests on something that was not said."""
    for doubt in link.doubts:
        if doubt.weight is Weight.PROVISO:
            return in_doubt(undecided(verdict.sides, ""), doubt, link.site.is_alone)
    of_its_laws = (e.doubt for e in link.instance.entries if e.doubt and verdict.scope != "all")
    doubts = (*link.doubts, *of_its_laws)
    guesses = (f"It is read on a guess: {d.reason}." for d in doubts if d.weight is Weight.GUESS)
    return replace(verdict, notes=(*verdict.notes, *dict.fromkeys(guesses)))


def _in_another_reading(link: Link, refuted: Verdict) -> tuple[Link, Verdict] | None:
    """A claim that fails passes if it holds in a reading that only fills a gap. Unless it also
    fails in each that the manuscript speaks against, it gains a doubt."""
    for other in _with_a_gap_filled(link):
        if (verdict := other.decided()).holds:
            return other, verdict
    for other, doubt in _against_the_text(link):
        if not other.decided().has_failed:
            return replace(link, doubts=(doubt, *link.doubts)), refuted
    return None


def _with_a_gap_filled(link: Link) -> Iterator[Link]:
    """An undeclared variable may have the usual letters, and one that is summed may be discrete."""
    site, question = link.site, link.question
    times = sorted((thing for thing in link.things if isinstance(thing, RandomTime)), key=str)
    lawless, usual = [time for time in times if site.is_lawless(time)], site.table.lifetime
    if len(lawless) == 1 and usual in times and (lawless[0].name == "T" or not site.is_alone):
        same = {lawless[0]: usual}
        counted = [same.get(time, time) for time in link.reading.counted]
        tied = replace(link, reading=replace(link.reading, counted=counted))
        note = f"{lawless[0]} is taken to have the density f and the distribution function F."
        yield tied.asking(question.with_each(lambda part: part.xreplace(same)), note)
    unsaid = [time for time in times if not site.fact(Topic.SUPPORT, time)]
    if unsaid and sp.Tuple(*question.sides).has(sp.Sum) and not link.instance.supports:
        instance = Instance.at(site.context, question.sides, unsaid)
        yield replace(link, instance=instance, notes=("Its variable is taken to be discrete.",))


def _against_the_text(link: Link) -> Iterator[tuple[Link, Doubt]]:
    """Readings with a condition, a law or a value that was given for another case."""
    site, instance = link.site, link.instance
    if from_zero := [time for time, kind in instance.supports.items() if kind is Support.DISCRETE]:
        supports = instance.supports | dict.fromkeys(from_zero, Support.COUNTING)
        mend = to_declare(site.table.name_of(from_zero[0]), Support.COUNTING)
        doubt = Doubt("it may hold if no variable is ever 0", mend)
        yield replace(link, instance=replace(instance, supports=supports)), doubt
    narrower, sources = link.narrowed(is_loose=True)
    if sources:
        reason = f"it may hold under the condition of {sources[0]}"
        yield narrower, Doubt(reason, "if that is meant here, give --assume")
    loose = Instance.at(site.context, link.question.sides, link.reading.counted, is_loose=True)
    added = [entry for entry in loose.entries if entry not in instance.entries]
    if added and not site.wording.is_general:
        reason = f"it may hold with what {added[0].source} gives for another case or section"
        yield replace(link, instance=loose), Doubt(reason, "if that is meant here, say it again")
