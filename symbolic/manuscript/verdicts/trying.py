"""Putting a question to the prover within an instance, and sampling its sides."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from time import monotonic
from typing import TypeVar

import sympy as sp
from flint import arb

from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.substitution import unfolded
from symbolic.distributions.law import Distribution, Trend
from symbolic.manuscript.declarations.meanings import Support
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.declared_laws import allowed_settings
from symbolic.proof.direct.evaluator import NoRule
from symbolic.proof.prover import Prover
from symbolic.proof.settings import Setting, erlang_mixtures, generic_points
from symbolic.proof.stand_ins import stand_ins
from symbolic.proof.statements import Sides, Statement
from symbolic.proof.verdicts import Counterexample, Evidence, Verdict, undecided

Result = TypeVar("Result")
_LEAST_SECONDS = 0.01
FOR_ITS_INSTANCE = "the laws and values given"


@dataclass(frozen=True)
class Question:
    """A chain of sides, and all that limits where it is said to hold.

    `conditions` are linear forms and `hypotheses` any formulas that are positive. A proof does not
    count if the question `is_special`, standing for only part of what the claim covers.
    """

    sides: Sides
    relations: tuple[str, ...]
    cancelled: Sides = ()
    conditions: Sides = ()
    hypotheses: Sides = ()
    counts: frozenset[sp.Symbol] = frozenset()
    trends: dict[sp.Symbol, Trend] = field(default_factory=dict)
    is_special: bool = False

    def with_each(self, change: Callable[[sp.Expr], sp.Expr]) -> "Question":
        """With each formula changed. A condition that becomes a number is left out, and one that is
        no longer linear becomes a hypothesis."""
        limits = map(change, (*self.conditions, *self.hypotheses))
        open_limits = (limit for limit in limits if not (limit.is_number or limit.is_Symbol))
        forms = [sp.expand(f) if f.is_polynomial() and len(f.args) < 9 else f for f in open_limits]
        return replace(
            self,
            sides=tuple(map(change, self.sides)),
            cancelled=tuple(part for part in map(change, self.cancelled) if not part.is_Rational),
            conditions=tuple(form for form in forms if is_linear(form)),
            hypotheses=tuple(form for form in forms if not is_linear(form)),
        )

    def within(self, instance: Instance) -> "Question":
        """With the instance put in, and with the ranges of its laws' parameters."""
        if instance.is_empty:
            return self
        laws = [entry.content for entry in instance.laws.values()]
        widths = (law.formulas.high - law.formulas.low for law in laws)
        own = [
            *(form for law in laws for form in law.conditions),
            *(w for w in widths if w.is_finite),
        ]
        is_special = self.is_special or instance.is_special
        whole = replace(self, conditions=(*self.conditions, *own), is_special=is_special)
        return whole.with_each(instance)


class Trier:
    """Puts questions to the prover, all within the time that one display may take."""

    def __init__(self, prover: Prover) -> None:
        self.prover, self.seconds = prover, prover.seconds
        self._deadline = 0.0

    @property
    def domain(self) -> Region:
        """That of a model's decisions."""
        return self.prover.reducer.region

    def start(self) -> None:
        self._deadline = monotonic() + self.seconds

    @contextmanager
    def within_half_the_time(self) -> Iterator[None]:
        """Leave the other half for another way."""
        deadline = self._deadline
        self._deadline -= self.seconds_left / 2
        try:
            yield
        finally:
            self._deadline = deadline

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - monotonic(), _LEAST_SECONDS)

    @property
    def is_out_of_time(self) -> bool:
        return monotonic() >= self._deadline

    def statement(self, question: Question) -> Statement:
        statement = self.prover.statement(question.sides, question.conditions, question.cancelled)
        return replace(
            statement,
            relations=question.relations,
            counts=question.counts,
            trends=question.trends,
            hypotheses=question.hypotheses,
        )

    def decide(self, question: Question, instance: Instance) -> Verdict:
        """Seek a proof for all laws and values first, and then decide the instance."""
        is_general = instance.is_empty and not self.statement(question).unknown_calls
        if not is_general and (proof := self.prove_in_general(question, instance)):
            return proof
        verdict = self._decide_each_trial(question, instance)
        return self._by_the_rules(question, instance, verdict) if verdict.tested else verdict

    def _by_the_rules(self, question: Question, instance: Instance, tested: Verdict) -> Verdict:
        """Seek a proof of a tested question: for its instance, or else for all laws and values."""
        is_positive = {*instance.supports.values()} <= {Support.POSITIVE}
        if question.is_special or instance.is_special or not is_positive:
            return tested
        own = self._in_time(lambda: question.within(replace(instance, supports={})))
        general = [question] if instance.entries and instance.allows_a_general_proof else []
        for asked in filter(None, (own, *general)):
            self.prover.seconds = self.seconds_left
            verdict = self.prover.by_the_rules(self.statement(asked), asked.conditions, tested)
            if verdict.verdict == "proved" and (asked is own or instance.meets(verdict)):
                is_special = asked is own and instance.entries
                return replace(verdict, scope=FOR_ITS_INSTANCE) if is_special else verdict
        return tested

    def _decide_each_trial(self, question: Question, instance: Instance) -> Verdict:
        verdicts: list[Verdict] = []
        for trial in instance.trials(question.trends, is_thorough={*question.relations} != {"="}):
            verdict = self._decide_a_trial(question, trial)
            if verdicts and question.hypotheses and verdict.outcome == "undecided":
                continue  # This law may never meet them.
            verdicts.append(verdict)
            if not verdict.holds:
                return verdict
        if len(verdicts) == 1:
            return verdicts[0]
        evidence = Evidence.joined([verdict.evidence for verdict in verdicts if verdict.evidence])
        notes = tuple(note for verdict in verdicts for note in verdict.notes)
        return replace(verdicts[0], evidence=evidence, notes=notes)

    def prove_in_general(self, question: Question, instance: Instance) -> Verdict | None:
        """The proof for all laws and values, if there is one and it covers the instance."""
        if question.is_special or not instance.allows_a_general_proof:
            return None
        verdict = self._ask(question, seeks_only_a_proof=True)
        return verdict if verdict.verdict == "proved" and instance.meets(verdict) else None

    def repair(self, question: Question, keeps_first: bool) -> Verdict | None:
        self.prover.seconds = self.seconds_left
        return self.prover.repair(self.statement(question), question.conditions, keeps_first)

    def samples(
        self, question: Question, instance: Instance, count: int,
        scales: Sequence[sp.Expr] = (sp.S.One,),
    ) -> list[tuple[float, ...]]:  # fmt: skip
        """The sides' values at up to that many settings, each with its point at each scale."""
        special, readings = self.specialised(question, instance.trials()[0]), self.prover.readings
        found: list[tuple[float, ...]] = []

        def work(statement: Statement) -> None:
            limits = (*statement.region.forms, *statement.hypotheses)
            usable = (s for s in _settings(statement, scales) if readings.meets(limits, s))
            for setting in islice(usable, count * len(scales)):
                balls = [readings.first(side, setting) for side in statement.sides]
                values = tuple(float(ball.mid()) for ball in balls if ball is not None)
                found.extend([values] * (len(values) == len(balls)))

        if special:
            self._in_time(lambda: work(self.statement(special)))
        return found

    def estimates(self, question: Question, instance: Instance) -> list[arb] | None:
        """The value of each side, if the instance makes them all numbers."""
        special = self.specialised(question, instance)
        if special is None or (statement := self.statement(special)).symbols or statement.times:
            return None
        first, nothing = self.prover.readings.first, Setting({}, {})
        balls = self._in_time(lambda: [first(side, nothing) for side in special.sides])
        return balls if balls and all(ball is not None for ball in balls) else None

    def value_at(self, expr: sp.Expr, instance: Instance, example: Counterexample) -> float | None:
        setting = Setting(example.laws, example.point)
        ball = self._in_time(lambda: self.prover.readings.first(instance(expr), setting))
        return None if ball is None else float(ball.mid())

    def _decide_a_trial(self, question: Question, trial: Instance) -> Verdict:
        if (special := self.specialised(question, trial)) is None:
            return undecided(question.sides, "the laws and values in force give it no value")
        verdict = self._ask(special)
        if verdict.verdict == "proved" and special.is_special:
            reason = (
                "its proof covers only particular laws, or rests on a formula that is only tested"
            )
            verdict = replace(undecided(special.sides, reason), evidence=verdict.cross_check)
        elif verdict.verdict == "proved" and not trial.is_empty:
            verdict = replace(verdict, scope=FOR_ITS_INSTANCE)
        laws = trial.trial_laws.items()
        notes = tuple(f"It was tried with {law.name} for {time}." for time, law in laws)
        return replace(verdict, notes=notes)

    def specialised(self, question: Question, instance: Instance) -> Question | None:
        """The question within the instance, with a stand-in for each function that is still
        unknown. None if it then has no value."""

        def work() -> Question:
            special = question.within(instance)
            if functions := stand_ins(self.statement(special)):
                every = {**self.prover.reducer.quantities, **functions}
                special = special.with_each(lambda part: unfolded(part, every))
            return replace(special, is_special=special.is_special or bool(functions))

        special = self._in_time(work)
        has_a_value = special and not sp.Tuple(*special.sides).has(sp.nan, sp.zoo, sp.I)
        return special if has_a_value else None

    def _ask(self, question: Question, seeks_only_a_proof: bool = False) -> Verdict:
        self.prover.seconds = self.seconds_left
        statement = self.statement(question)
        verdict = self.prover.decide(statement, question.conditions, seeks_only_a_proof)
        if self.is_out_of_time and verdict.outcome == "undecided":
            return replace(verdict, reason=f"it took more than the limit of {self.seconds:g} s")
        return verdict

    def _in_time(self, work: Callable[[], Result]) -> Result | None:
        """None if the time runs out, or if SymPy finds a formula to have no real value."""
        with suppress(OutOfTime, NoRule, ValueError, TypeError, ArithmeticError, RecursionError):
            return within(self.seconds_left, work)
        return None


def _settings(statement: Statement, scales: Sequence[sp.Expr]) -> Iterator[Setting]:
    whole = statement.whole_symbols
    points = generic_points(statement.region, statement.symbols, whole)
    count = 40 if statement.symbols or statement.times else 1
    for laws, point in islice(allowed_settings(_plain_laws, statement, points), count):
        for scale in scales:
            yield Setting(laws, {s: at if s in whole else scale * at for s, at in point.items()})


def _plain_laws(unit: sp.Expr) -> list[Distribution]:
    """Smooth laws that are not exponential, for which too much is true."""
    return [law for law in erlang_mixtures(unit) if law.trend is not Trend.CONSTANT]


def are_close(first: float, second: float) -> bool:
    return abs(first - second) <= 1e-6 * (abs(first) + abs(second)) + 1e-12
