"""One link of a chain as a question: its sides, and all that limits where it is said to hold."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property

import sympy as sp

from symbolic.calculus.nodes import Convolved
from symbolic.calculus.quantities import Quantity, free_in, with_their_definitions
from symbolic.calculus.region import sides_of
from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    LawLetter,
    Topic,
    Variable,
    Weight,
)
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.statements.conditions import Thing
from symbolic.manuscript.statements.reading import Reading
from symbolic.manuscript.verdicts import figures
from symbolic.manuscript.verdicts.chains import Chain
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.trying import FOR_ITS_INSTANCE, Question, are_close
from symbolic.proof.verdicts import Verdict
from symbolic.write.text_math import as_text

_AGES_FOR_ALL = tuple(map(sp.Rational, ("1/20", "1/4", "1/2", "1", "2", "3", "5")))
USUAL_AGES = frozenset("stuxy")
_USUAL_LETTERS = ("f", "F", "Fbar", "g", "G", "Gbar", "h", "m")
_NEAR = 4  # An inequality that is supposed outside a theorem is used for so many sentences.


@dataclass(frozen=True)
class Link:
    """A `question` within an `instance`. `notes` say what has been added to it, and `spent` are the
    hypotheses that it already heeds. One that `is_a_consequence` is asked only where its premise
    holds, and `retry` makes a side that is typed into one that is asked. It may use the `simpler`
    formulas, which hold for the laws in force."""

    site: Site
    chain: Chain
    reading: Reading
    question: Question
    instance: Instance
    doubts: tuple[Doubt, ...]
    notes: tuple[str, ...] = ()
    spent: frozenset[object] = frozenset()
    is_a_consequence: bool = False
    retry: Callable[[sp.Expr], sp.Expr] | None = None
    simpler: dict[str, Quantity] = field(default_factory=dict)

    @classmethod
    def of(cls, site: Site, chain: Chain) -> "Link":
        """The link under its own conditions, and under those of the definitions that it uses."""
        reading, exprs = chain.reading, chain.exprs
        cancelled = tuple(dict.fromkeys(part for side in chain.read for part in side.cancelled))
        things = site.things_in(*exprs, *cancelled)
        conditions, doubts = _own_conditions(site, reading, things)
        trends = (site.fact(Topic.TREND, time) for time in things if isinstance(time, RandomTime))
        whole = with_their_definitions(sp.Tuple(*exprs), site.table.quantities)
        convolved = sp.Tuple(*(node.args[1] for node in whole.atoms(Convolved))).free_symbols
        question = Question(
            exprs,
            tuple("=" if relation == "~" else relation for relation in chain.relations),
            cancelled,
            tuple(conditions),
            counts=frozenset(t for t in things if is_whole(site, t) or t in convolved),
            trends={e.subject: e.content for e in trends if e and _is_for_here(site, e)},
            is_special=bool(reading.specialised or reading.only_tested),
        )
        instance = Instance.at(site.context, exprs, reading.counted, _is_numerical(chain))
        standing = (doubt for doubt in reading.doubts if site.table.unchecked.get(doubt, True))
        return cls(site, chain, reading, question, instance, (*standing, *doubts))

    @property
    def is_an_equation(self) -> bool:
        return self.question.relations[0] == "="

    @cached_property
    def results(self) -> list[Decimal]:
        """The figures that are whole sides, and may be rounded."""
        return figures.results_in(self.chain.rows, self.chain.relations)

    @cached_property
    def things(self) -> set[Thing]:
        """What the sides depend on, with the parameters of their laws."""
        laws = (entry.content.formulas for entry in self.instance.laws.values())
        return self.site.things_in(*self.question.sides).union(*(law.free_symbols for law in laws))

    @property
    def is_plainly_no_identity(self) -> bool:
        samples = self.site.trier.samples(self.question, self.instance, 2)
        return bool(samples) and not any(are_close(*sample) for sample in samples)

    def takes_in(self, refuted: Verdict) -> bool:
        """Whether a counterexample lies within all that limits the link."""
        point = refuted.counterexample.point if refuted.counterexample else {}
        inside = all(form.xreplace(point).is_Rational for form in self.question.conditions)
        inside = inside and all(form.xreplace(point) > 0 for form in self.question.conditions)
        return inside and not self.question.hypotheses

    def asking(self, question: Question, note: str = "") -> "Link":
        """The link with another question, in the instance that holds for that one."""
        exprs = (*question.sides, *question.hypotheses)
        is_loose = _is_numerical(self.chain)
        instance = Instance.at(self.site.context, exprs, self.reading.counted, is_loose)
        notes = (*self.notes, *filter(None, [note]))
        return replace(self, question=question, instance=instance, notes=notes)

    def with_sides(self, sides: tuple[sp.Expr, ...]) -> "Link":
        """The link with other sides in place of those that were typed."""
        asked = tuple(map(self.retry, sides)) if self.retry else sides
        return self.asking(replace(self.question, sides=asked, cancelled=()))

    def unfolded(self, expr: sp.Expr) -> sp.Expr:
        """With the simplest formula for each quantity."""
        return unfolded(expr, self.site.table.quantities | self.simpler)

    def changed(self, values: dict[sp.Symbol, sp.Expr], note: str = "") -> "Link":
        """The link with those values put in for symbols, even within its quantities."""

        def change(part: sp.Expr) -> sp.Expr:
            return put(self.unfolded(part), values)

        earlier = self.retry or (lambda side: side)
        changed = self.asking(self.question.with_each(change), note)
        return replace(changed, retry=lambda side: change(earlier(side)))

    def decided(self) -> Verdict:
        """What the prover says, allowing for rounded figures, with notes on what it rests on."""
        trier, instance = self.site.trier, self.instance
        verdict = trier.decide(self.question, instance)
        unknown = {thing for thing in self.things if isinstance(thing, str)} - {*instance.functions}
        is_concrete = not (instance.supports or unknown)
        if is_concrete and verdict.verdict == "refuted":
            given = (text for entry in instance.values.values() for text in entry.content.figures)
            inputs = [*self.reading.figures, *given]
            verdict = figures.as_a_rounded_figure(verdict, self.results, inputs) or verdict
        elif is_concrete and self.results and verdict.outcome == "undecided":
            balls = trier.estimates(self.question, instance)
            verdict = figures.as_an_estimate(verdict, balls, self.results) or verdict
        return self.noted(verdict)

    def noted(self, verdict: Verdict) -> Verdict:
        if self.simpler and verdict.verdict == "proved":
            verdict = replace(verdict, scope=FOR_ITS_INSTANCE)
        is_general = verdict.verdict == "proved" and verdict.scope == "all"
        notes = (*self._on_names(), *(() if is_general else self._on_the_instance()), *self.notes)
        return replace(verdict, sides=self.chain.exprs, notes=(*verdict.notes, *notes))

    def narrowed(
        self, is_loose: bool = False, also: Collection[Thing] = ()
    ) -> tuple["Link", list[str]]:
        """The link within the ranges that earlier sentences give, as far as they leave room, and
        the source of each. If it `is_loose`, those for other cases count too. They are those of its
        own things, and `also` of these."""
        site, conditions, sources = self.site, [*self.question.conditions], []
        things = {*self.things, *also}
        for entry in site.facts(Topic.RANGE, things):
            region, form = site.trier.domain.where(*conditions), entry.content
            is_new = not (region.keeps_nonnegative(form) or region.where(form).is_empty)
            is_near = is_loose and entry.place is not None and entry.place.encloses(site.place)
            if is_new and (entry.only_for is None or is_near) and form.free_symbols <= things:
                conditions.append(form)
                sources.append(entry.source)
        question = replace(self.question, conditions=tuple(conditions))
        return replace(self, question=question), list(dict.fromkeys(sources))

    def under_the_inequalities(self) -> tuple["Link", list[str]]:
        """The link under the inequalities that are supposed for it, and the source of each."""
        site, link, sources = self.site, self, []
        for entry in site.facts(Topic.HYPOTHESIS, self.things):
            formula = entry.content.positive
            is_apt = not (entry.content.is_a_shape and self.is_an_equation) and _is_near(
                site, entry
            )
            if formula is not None and is_apt and (forms := self._at_ages(formula)):
                question = replace(link.question, hypotheses=(*link.question.hypotheses, *forms))
                # A shape is asked at a few ages only, which is too little to refute a claim.
                spent = set() if entry.content.is_a_shape else {entry.content}
                link = replace(link, question=question, spent=link.spent | spent)
                sources.append(entry.source)
        return link, list(dict.fromkeys(sources))

    def _at_ages(self, hypothesis: sp.Expr) -> list[sp.Expr]:
        """A hypothesis, if it bears on the sides. One about a law at an age that they lack is for
        all ages, and is asked at several."""
        own = self.site.things_in(hypothesis)
        ages = [s for s in free_in(hypothesis) - self.things if s.name in USUAL_AGES]
        if not own - {*ages} <= self.things:
            return []
        return list(dict.fromkeys(put(hypothesis, dict.fromkeys(ages, t)) for t in _AGES_FOR_ALL))

    def _on_names(self) -> Iterator[str]:
        for entry in self.reading.entries:
            name, meaning = str(entry.subject).rstrip("_"), entry.content
            if entry.origin is not Origin.MANUSCRIPT:
                continue
            if isinstance(meaning, LawLetter) and name not in _USUAL_LETTERS:
                yield f"{name} is read as a {meaning.role}, from {entry.source}."
            is_a_time = isinstance(meaning, Variable) and not meaning.is_derived
            if is_a_time and name != meaning.value.name:
                yield f"{name}, from {entry.source}, is written {meaning.value} here."

    def _on_the_instance(self) -> Iterator[str]:
        for entry in self.instance.laws.values():
            yield f"The law is read as {entry.content.formulas.name}, from {entry.source}."
        values = self.instance.values.items()
        if given := [f"{symbol} = {entry.content} ({entry.source})" for symbol, entry in values]:
            yield f"It is taken at {', '.join(given)}."


def is_whole(site: Site, thing: Thing) -> bool:
    """Whether a symbol is said to be a whole number, or is only ever used to count."""
    if isinstance(thing, RandomTime | str):
        return False
    usage, free = site.context.usage, site.context.content(thing.name, Free)
    is_counted = thing.name in usage.counts or thing.name in usage.indices - usage.ages
    return bool((free and free.is_whole) or site.fact(Topic.WHOLE, thing) or is_counted)


def _is_numerical(chain: Chain) -> bool:
    """Whether a side is a printed figure, or arithmetic on figures, as in a worked example."""
    is_arithmetic = any(side.expr.is_number and side.reading.figures[2:] for side in chain.read)
    return is_arithmetic or bool(figures.results_in(chain.rows, chain.relations))


def _is_for_here(site: Site, entry: Entry) -> bool:
    return entry.only_for is None or entry.is_sure_at(site.place)


def _is_near(site: Site, entry: Entry) -> bool:
    """Whether a hypothesis is the user's, is of this theorem or example, or has just been made."""
    if entry.place is None or not entry.is_sure_at(site.place):
        return entry.place is None
    is_set_apart = entry.place.is_in_a_theorem or entry.place.example is not None
    return is_set_apart or site.place.position - entry.place.position <= _NEAR


def _own_conditions(
    site: Site, reading: Reading, things: set[Thing]
) -> tuple[list[sp.Expr], list[Doubt]]:
    """A statement's own ranges and those of its definitions, and a doubt for each unusable one."""
    domain, conditions, doubts = site.trier.domain, site.own_ranges(things), []
    if domain.where(*conditions).is_empty:
        reason = "its conditions leave no room among values that are not negative"
        conditions, doubts = [], [Doubt(reason, "give each case its own display", Weight.PROVISO)]
    definitions = [e.content for e in reading.entries if isinstance(e.content, Defined)]
    for form in map(sp.expand, reading.ranges):
        region = domain.where(*conditions)
        if region.keeps_nonnegative(form):
            continue
        is_as_defined = any(form in definition.conditions for definition in definitions)
        count = form.as_coeff_Add()[1]
        is_a_first_count = count.is_Symbol and is_whole(site, count)
        is_usable = (is_as_defined or is_a_first_count) and form.free_symbols <= things
        if is_usable and not region.where(form).is_empty:
            conditions.append(form)
        else:
            less, more = map(as_text, sides_of(form))
            reason = f"a name in it is defined only where {less} <= {more}"
            doubts.append(Doubt(reason, "give that condition with it", Weight.PROVISO))
    return conditions, doubts
