"""The verdict on one clause of a display, and what it leaves in the table for later ones."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic.calculus.quantities import free_in
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    Hypothesis,
    LawLetter,
    Shorthand,
    Topic,
    Unknown,
    Variable,
)
from symbolic.manuscript.declarations.sentences import Mood
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.statements.indefinite import indefinite_variable, slope_of
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reading import Reading, Side
from symbolic.manuscript.syntax.layout import EQUALITIES, Clause, Role
from symbolic.manuscript.syntax.tree import Row, is_a_number
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts import building, defining
from symbolic.manuscript.verdicts.chains import Chain, Finding
from symbolic.manuscript.verdicts.criteria import CRITERIA
from symbolic.manuscript.verdicts.formulas import Formulas
from symbolic.manuscript.verdicts.judge import judge
from symbolic.manuscript.verdicts.picking import Pick, pick_a_law, ties_a_variable
from symbolic.manuscript.verdicts.roles import against_its_role
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import Target, target_of
from symbolic.manuscript.verdicts.weighing import Leeway
from symbolic.proof.verdicts import Verdict, undecided
from symbolic.write.text_math import as_text

_AS_GIVEN = "later displays take it as given"


class Examination:
    """Of one clause at its site. `formulas` are those that the manuscript has shown so far."""

    def __init__(self, site: Site, clause: Clause, formulas: Formulas) -> None:
        self._rows, self._relations = in_plain_form(site, clause)
        self._site, self._formulas = site.with_statement(self._rows), formulas
        self._guesses = [Doubt.of_syntax(guess) for guess in clause.guesses]
        self._rest: Verdict | None = None
        self._is_a_gloss = clause.role is Role.GLOSS
        self._is_marked = clause.relations[:1] in ((":=",), ("=:",), ("==",))
        self._says_it_defines = self._is_marked or site.wording.defines
        may_define = self._relations[:1] == ("=",) and (self._is_a_gloss or not site.is_alone)
        context, (first, *others) = self._site.context, self._rows
        self._target = target_of(context, first, others) if may_define else None
        if self._target and _is_a_cost_called_g(site, self._target):
            self._target = replace(self._target, entry=None)

    def verdict(self) -> Verdict:
        """Raises Unread."""
        site, target, rows = self._site, self._target, self._rows
        if target and defining.is_a_definition(site, target, rows[1]):
            chain, verdict = self._as_a_definition(target)
        else:
            chain = Chain(rows, tuple(map(site.read, rows)), self._relations)
            verdict = self._as_a_claim(chain)
            if verdict.holds and not chain.faults and {*chain.relations} == {"="}:
                building.build_on(site, target, chain, verdict)
        site.note_the_use_of(chain.sides)
        self._formulas.add(
            verdict.repair.sides if verdict.has_failed and verdict.repair else chain.exprs
        )
        return chain.shown_in(verdict)

    def _as_a_definition(self, target: Target) -> tuple[Chain, Verdict]:
        """Define the head, and judge the links that follow."""
        site, rows = self._site, self._rows
        earlier = self._earlier_meaning(target)
        is_a_value = bool(earlier) and not target.arguments and target.key in site.table.in_use
        has_another = site.fact(Topic.VALUE, symbol(target.key)) is not None
        is_a_member = bool(earlier and target.indices) and target.head.name in site.table.in_use
        if is_a_member or (is_a_value and (has_another or not is_a_number(rows[1]))):
            reason = f"{target.head.name} is taken from {site.said.source}, which is not checked"
            site = site.saying(is_local=True, doubt=Doubt(reason, "check that, or rename it"))
        name, sides = defining.define(site, target, rows[1:], self._guesses)
        chain = Chain(rows, (Side(name, Reading()), *sides), self._relations)
        rest = chain.rest
        if rest.read[1:]:
            verdict = self._after_a_definition(target, rest, judge(site, rest, Leeway.LATER_SIDE))
        elif rest.faults:
            raise rest.faults[0]
        else:
            verdict = self._formulas.verdict_on(site, rest.read[0], is_named=True)
            verdict = against_its_role(site, target, rest.exprs[0]) or verdict
        if earlier and (verdict.verdict == "definition" or (verdict.holds and is_a_value)):
            verdict = replace(undecided((), f"{earlier}; {_AS_GIVEN}"), notes=verdict.notes)
        if repair := verdict.repair:
            verdict = replace(verdict, repair=replace(repair, sides=(name, *repair.sides)))
        return chain, verdict

    def _earlier_meaning(self, target: Target) -> str | None:
        """Say what meaning a head had, unless the words make its formula a definition anyway."""
        site, entry, known = self._site, target.entry, target.meaning
        name, atom = target.head.name, target.head.atom
        if self._says_it_defines or self._is_a_gloss or isinstance(known, Variable):
            return None
        if entry and entry.doubt and isinstance(known, Unknown):
            return f"{name} has a formula in {entry.source} that was not read"
        is_described = isinstance(known, Unknown) or (isinstance(known, Free) and known.is_a_result)
        if is_described and entry and entry.place and entry.place.position != site.place.position:
            return f"{name} is described in words in {entry.source}, and that is not read"
        plain = replace(atom, accents=(), is_starred=False)
        if plain != atom and site.context.meaning(plain.name) and site.wording.infers:
            return f"{name} is some transform of {plain.name}, and that is not read"
        if {target.key, name} & site.table.in_use and site.wording.mood is not Mood.SUPPOSED:
            return f"it gives {name} a formula, though {name} is in use already"
        return None

    def _after_a_definition(self, target: Target, rest: Chain, finding: Finding) -> Verdict:
        """Let later displays build on the last side of a proved or repaired chain, and doubt a
        definition whose sides differ."""
        site, verdict = self._site, finding.verdict
        if finding.opening == rest.exprs[:2]:
            pairs = (rest.read[:2], rest.read[1::-1])
            if not any(pick_a_law(site, None, a, b, is_supposed=True) for a, b in pairs):
                suppose(site, *rest.exprs[:2])
        entry = site.context.meaning(target.key)
        if not (entry and isinstance(entry.content, Defined)):
            return verdict
        repair, quantity = verdict.repair, entry.content.quantity
        if verdict.has_failed and repair and len(repair.sides) == len(rest.sides):
            defining.replace_the_formula(site, quantity, repair.sides[-1])
        elif verdict.counterexample:
            reason = f"{target.head.name} is defined in {site.said.source}, whose sides differ"
            site.table.add(replace(entry, doubt=Doubt(reason, "mend that display")))
        elif verdict.verdict == "proved" and verdict.scope == "all" and not rest.faults:
            defining.replace_the_formula(site, quantity, rest.exprs[-1])
        elif not rest.faults and {*rest.relations} == {"="}:
            building.keep_for_its_laws(site, quantity, rest, verdict)
        return verdict

    def _as_a_claim(self, chain: Chain) -> Verdict:
        """Judge a statement about things that have a meaning. If it is no identity, keep what it
        gives."""
        site, target = self._site, self._target
        for side in chain.read:
            side.reading.doubts[:0] = self._guesses
        if len(chain.read) < min(2, len(chain.sides)):
            if target and self._says_it_defines and not target.is_fixed:
                defining.mark_as_unread(site, target)
            raise chain.faults[0]
        if not chain.relations:
            return self._formulas.verdict_on(site, chain.read[0], is_named=False)
        left, right = chain.read[:2]
        if site.is_alone or chain.relations[0] != "=" or chain.sides[:2] != (left, right):
            return judge(site, chain).verdict
        if target and ties_a_variable(site, target, right):
            return Verdict("definition", scope="all", reason="it names the law of a variable")
        is_supposed = site.wording.supposes or self._says_it_defines
        if pick := pick_a_law(site, target, left, self._simplest(chain), is_supposed):
            is_unheard_of = any(entry.origin is Origin.ASSUMED for entry in left.reading.entries)
            return self._after_a_pick(chain, pick, is_supposed or bool(target and is_unheard_of))
        leeway = self._leeway(left, right)
        verdict, opening = judge(site, chain, leeway)
        if verdict.settle and not verdict.suspect:
            self._doubt_the_first_formula()
        if opening == chain.exprs[:2] or (
            leeway is Leeway.NEW_MEANING and verdict.outcome == "undecided"
        ):
            return self._taken_as_given(chain, leeway) or verdict
        if opening:
            suppose(site, *opening)
        return verdict

    def _simplest(self, chain: Chain) -> Side:
        """The side that is to give a variable without a law its law or its mean: the last, if it is
        shown to equal the second."""
        times = chain.read[0].expr.atoms(RandomTime)
        is_a_chain = chain.read[2:] and not chain.faults and {*chain.relations} == {"="}
        is_by_others = times.isdisjoint(
            others := self._site.things_in(chain.read[-1].expr)
        ) and any(isinstance(thing, RandomTime) for thing in others)
        has_no_law = self._site.is_open if is_by_others else self._site.is_lawless
        if self._rest is None and is_a_chain and times and all(map(has_no_law, times)):
            self._rest = _of_the_rest(self._site, chain)
        return chain.read[-1] if self._rest and self._rest.holds else chain.read[1]

    def _doubt_the_first_formula(self) -> None:
        """A second formula for a name that could not be compared with the first may be meant."""
        site, target = self._site, self._target
        if target and target.entry and isinstance(target.meaning, Defined) and not target.is_fixed:
            reason = f"{target.head.name} has another formula in {site.said.source}"
            doubt = target.entry.doubt or Doubt(reason, "rename one of them")
            site.table.add(replace(target.entry, doubt=doubt))

    def _after_a_pick(self, chain: Chain, pick: Pick, is_supposed: bool) -> Verdict:
        """The verdict on a chain whose first link has given a law."""
        if self._rest:
            return self._rest
        if chain.sides[2:]:
            verdict = judge(self._site, chain.rest).verdict
            if is_supposed or not verdict.holds:
                return verdict
        if is_supposed and pick is Pick.LAW:
            return Verdict("definition", scope="all", reason=pick)
        return undecided((), f"{pick}; {_AS_GIVEN}" if pick is Pick.LAW else pick)

    def _leeway(self, left: Side, right: Side) -> Leeway:
        """Whether a second formula for a name may be a new one, and no claim."""
        site, target = self._site, self._target
        if not (target and (entry := target.entry)) or target.is_fixed:
            return Leeway.NONE
        known, wording = target.meaning, site.wording
        is_the_authors = isinstance(known, Defined) or bool(entry.place and entry.place.block)
        if self._says_it_defines and (target.is_a_default or is_the_authors):
            return Leeway.NONE if isinstance(known, Shorthand) else Leeway.NEW_MEANING
        is_of_another_law = site.things_in(left.expr).isdisjoint(right.expr.atoms(RandomTime))
        is_spare = target.is_a_default and target.head.atom.text in "gG"
        if is_spare and is_of_another_law and right.expr.has(RandomTime):
            return Leeway.NEW_MEANING  # Nothing has said that g or G is a lead time's.
        if not isinstance(known, Defined):
            is_a_guess = isinstance(known, LawLetter) and entry.doubt
            return Leeway.ANOTHER_CASE if is_a_guess else Leeway.NONE
        things = site.things_in(left.expr)
        topics = ((Topic.LAW if isinstance(t, RandomTime) else Topic.VALUE, t) for t in things)
        facts = [fact for topic, thing in topics if (fact := site.fact(topic, thing))]
        since = entry.place.position if entry.place else 0
        if any(fact.place and fact.place.position > since for fact in facts):
            return Leeway.NONE  # It is worked out for a law or a value that has since been given.
        is_elsewhere = not entry.is_sure_at(site.place) and not wording.infers
        is_for_a_case = wording.mood is Mood.IN_PASSING and any(
            f.is_an_equation for f in wording.premises
        )
        is_a_figure = not target.arguments and right.expr.is_number and things
        is_open = is_elsewhere or is_for_a_case or is_a_figure or entry.doubt
        return Leeway.ANOTHER_CASE if is_open else Leeway.NONE

    def _taken_as_given(self, chain: Chain, leeway: Leeway) -> Verdict | None:
        """Enter what the first link gives. Return a verdict if that changes the one it had."""
        site, target, (left, right) = self._site, self._target, chain.read[:2]
        had_no_law = all(map(site.is_lawless, left.expr.atoms(RandomTime)))
        last = self._simplest(chain)
        if pick := pick_a_law(site, target, left, last, is_supposed=True):
            if not chain.sides[2:]:
                return self._after_a_pick(chain, pick, site.wording.supposes)
            return (self._rest or _of_the_rest(site, chain)) if had_no_law else None
        if pick_a_law(site, None, right, left, is_supposed=True):
            return None
        if target and self._may_be_redefined(target, leeway, left, right):
            is_elsewhere = target.entry is not None and not target.entry.is_sure_at(site.place)
            is_spare = target.is_a_default and target.entry not in site.table.used
            is_new = is_spare or (is_elsewhere and not site.wording.infers)
            is_settled = self._says_it_defines or is_new
            reason = f"{target.head.name} has two formulas, and that of {site.said.source} is taken"
            doubted = site.saying(doubt=None if is_settled else Doubt(reason, "rename one of them"))
            with suppress(Unread):
                defining.define(doubted, target, chain.rows[1:])
                if (self._says_it_defines or is_spare) and not chain.sides[2:]:
                    return Verdict("definition", scope="all", reason="it defines its name anew")
            return None
        things = site.things_in(left.expr)
        is_of_a_law = things and all(isinstance(thing, RandomTime) for thing in things)
        name = target_of(site.context, chain.rows[1], chain.rows[:1])
        if is_of_a_law and name and name.is_new and right.expr.is_Symbol:
            defining.define_by(site, name, left)
        elif building.give_a_mean(site, left.expr, last, is_borne_out=last is not right):
            reason = f"it gives {as_text(left.expr)}, of a variable that has no law; {_AS_GIVEN}"
            if chain.read[2:]:
                return self._rest or _of_the_rest(site, chain)
            return undecided((), reason)
        else:
            suppose(site, left.expr, right.expr)
        return None

    def _may_be_redefined(self, target: Target, leeway: Leeway, left: Side, right: Side) -> bool:
        """Whether a link that is no identity is a new formula for its head. Q(T) = k is not."""
        is_yielding = target.is_a_default or leeway is not Leeway.NONE
        is_a_name = isinstance(target.meaning, Defined) or (
            isinstance(target.meaning, LawLetter) and is_yielding
        )
        has_arguments = not free_in(left.expr).isdisjoint(self._site.things_in(right.expr))
        is_a_formula = has_arguments or not target.arguments
        return (
            is_a_name and is_a_formula and not (target.is_fixed or target.stands_in(self._rows[1]))
        )


def _is_a_cost_called_g(site: Site, target: Target) -> bool:
    """Whether g or G, of which nothing has been said, is brought in as a cost or a gain."""
    is_spare = target.is_a_default and target.entry not in site.table.used
    is_a_cost = re.search(rf"{CRITERIA}[^<]{{,40}}$", site.wording.lead_in)
    return is_spare and target.head.name in ("g", "G") and bool(is_a_cost)


def _of_the_rest(site: Site, chain: Chain) -> Verdict:
    """The verdict on a chain whose first link says what is known of a variable with no law."""
    verdict = judge(site, chain.rest).verdict
    return replace(verdict, notes=(*verdict.notes, "Its first link is taken as given."))


def suppose(site: Site, left: sp.Expr, right: sp.Expr) -> None:
    """Keep an equation that is no identity as a hypothesis, unless it gives a mean."""
    if not building.give_a_mean(site, left, Side(right, Reading())):
        hypothesis = Hypothesis(f"{as_text(left)} = {as_text(right)}", zero=left - right)
        for thing in site.things_in(left, right):
            site.state(Topic.HYPOTHESIS, thing, hypothesis)


def in_plain_form(site: Site, clause: Clause) -> tuple[tuple[Row, ...], tuple[str, ...]]:
    """A clause's sides and relations, with a name that it defines on the right put first, and with
    the derivative of each side in place of an indefinite integral."""
    rows = clause.sides
    relations = tuple("=" if relation in EQUALITIES else relation for relation in clause.relations)
    if clause.is_an_equation and clause.relations[-1] in ("=:", "==") and not site.is_alone:
        first = target_of(site.context, rows[0], rows[1:])
        last = target_of(site.context, rows[-1], rows[:-1])
        if last and last.is_new and not (first and first.is_new):
            rows = (rows[-1], *rows[:-1])
    if clause.is_an_equation and (variable := indefinite_variable(rows)):
        rows = tuple(slope_of(row, variable) for row in rows)
    return rows, relations
