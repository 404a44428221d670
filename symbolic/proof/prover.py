"""The verdict on a chain of sides: proved, refuted, tested or undecided, always by two routes."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.polys.polyerrors import BasePolynomialError

from symbolic.calculus.needs import Defined, Needs
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import Diverges
from symbolic.calculus.quantities import Quantity, hidden_symbols, shown_name
from symbolic.calculus.rational import is_zero
from symbolic.calculus.region import Region, is_linear, sides_of
from symbolic.calculus.times import RandomTime, variables
from symbolic.distributions.law import Distribution
from symbolic.proof.assumptions import assumptions_of
from symbolic.proof.counterexamples import find_counterexample
from symbolic.proof.cross_check import RoutesDisagree, confirm_proof, own_fault
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.declared_laws import varied_parameter, whole_parameters
from symbolic.proof.direct.evaluator import NoRule
from symbolic.proof.direct.functions import GAMMA_KIN
from symbolic.proof.edits import edits
from symbolic.proof.expectations import Writer, as_integrals
from symbolic.proof.readings import Readings
from symbolic.proof.reductions import Reduction, reductions
from symbolic.proof.rules.derivation import derivation
from symbolic.proof.screening import Screen
from symbolic.proof.settings import Setting
from symbolic.proof.stand_ins import stand_ins, with_stand_ins
from symbolic.proof.statements import Sides, Statement
from symbolic.proof.trials import Trial
from symbolic.proof.verdicts import (
    Counterexample,
    Edit,
    Evidence,
    Obstacle,
    Step,
    Verdict,
    undecided,
)

SECONDS_FOR_A_CLAIM = 10.0
_SECONDS_FOR_THE_RULES = 5.0


class Prover:
    """Judges claims within a region, with named quantities unfolded.

    Counterexamples are sought first at the `example`. `integrals` is a model's way to write
    expectations out for the reduction; the direct evaluator takes them as they are.
    """

    def __init__(
        self,
        region: Region | None = None,
        quantities: Iterable[Quantity] = (),
        example: Setting | None = None,
        seconds: float = SECONDS_FOR_A_CLAIM,
        integrals: Writer | None = None,
    ) -> None:
        prepare = partial(as_integrals, by_a_model=integrals)
        self.reducer = Reducer(region, quantities, prepare, keeps_unknowns=True)
        self.readings = Readings(self.reducer.quantities, self.reducer.region.forms)
        self.example, self.seconds = example, seconds

    def judge(
        self,
        sides: Sides,
        conditions: Sides = (),
        repair: bool = True,
        laws: Mapping[RandomTime, Distribution] = {},
    ) -> Verdict:
        """The verdict on a chain of equal sides, where each of the conditions is positive.

        The claim is made only for the `laws` of some times, whose parameters may hold its symbols.
        It is tried and refuted at no other law. A proof, and so a repair, still holds for all.
        """
        statement = self.statement(sides, conditions)
        laws = {time: law for time, law in laws.items() if time in statement.times}
        statement = replace(statement, laws=laws, counts=whole_parameters(laws))

        def findings() -> Iterable[Verdict]:
            yield (verdict := self._decide(statement, conditions))
            if verdict.tested:
                yield self._by_the_rules(statement, conditions, verdict)
            if repair and (verdict.has_failed or verdict.obstacle is Obstacle.DIVERGENCE):
                yield replace(verdict, repair=self._mend(statement, conditions, False))

        return self._last_in_time(sides, findings())

    def decide(
        self, statement: Statement, conditions: Sides, seeks_only_a_proof: bool = False
    ) -> Verdict:
        """The verdict on any statement, without a repair and without the rules of calculus."""

        def findings() -> Iterable[Verdict]:
            if {*statement.relations} == {"="}:
                yield self._decide(statement, conditions, seeks_only_a_proof)
                return
            unproved = undecided(statement.sides, "no rule shows the sign of the difference")
            yield (
                _refusal(statement)
                or _unknown(statement)
                or (unproved if seeks_only_a_proof else self._tried(statement, unproved))
            )

        return self._last_in_time(statement.sides, findings())

    def by_the_rules(self, statement: Statement, conditions: Sides, tested: Verdict) -> Verdict:
        """The proof of a statement by the rules of calculus, if one is found in time; else the
        verdict on its test, which is that proof's cross-check."""
        with suppress(OutOfTime):
            seconds = min(self.seconds, _SECONDS_FOR_THE_RULES)
            return within(seconds, lambda: self._by_the_rules(statement, conditions, tested))
        return tested

    def repair(self, statement: Statement, conditions: Sides, keeps_first: bool) -> Verdict | None:
        """The proof of the statement after one small edit, if one is found in time. If it
        `keeps_first`, an edit of a later side is preferred."""
        with suppress(OutOfTime, ValueError):
            return within(self.seconds, lambda: self._mend(statement, conditions, keeps_first))
        return None

    def statement(self, sides: Sides, conditions: Sides = (), cancelled: Sides = ()) -> Statement:
        """That the sides are equal, wherever the conditions hold and their quantities exist."""
        region, relations = self._region(sides, conditions), ("=",) * (len(sides) - 1)
        return Statement(sides, relations, region, self.reducer.quantities, cancelled)

    def screen(self, sides: Sides, conditions: Sides) -> tuple[Screen, set[sp.Symbol]]:
        """A screen for edits of these sides, and the symbols that their quantities hide."""
        hidden = variables(sp.Tuple(*hidden_symbols(sp.Tuple(*sides), self.reducer.quantities)))
        return Screen(self.statement(sides, conditions), self.readings), hidden

    def first_proved(
        self, candidates: Iterable[tuple[Sides, Edit | None]], screen: Screen, conditions: Sides
    ) -> Verdict | None:
        """The proof of the first candidate that passes the screen and can be proved, with its
        edit."""
        for sides, edit in candidates:
            if screen.may_hold(sides):
                statement = self.statement(sides, conditions)
                verdict = self._decide(statement, conditions, seeks_only_a_proof=True)
                if verdict.verdict == "proved":
                    return replace(verdict, change=edit)
        return None

    def _last_in_time(self, sides: Sides, findings: Iterable[Verdict]) -> Verdict:
        """The last of the findings that is reached within the time limit. Each refines the one
        before."""
        found = [undecided(sides, f"it took more than the limit of {self.seconds:g} s")]
        try:
            within(self.seconds, lambda: found.extend(findings))
        except OutOfTime:
            pass
        except ValueError:
            # SymPy raises this on rebuilding a Min or Max of what is not a real number.
            if not found[-1].has_failed:
                return undecided(sides, "a minimum or maximum compares values that are not real")
        return found[-1]

    def _decide(
        self, statement: Statement, conditions: Sides, seeks_only_a_proof: bool = False
    ) -> Verdict:
        """Reduce the statement case by case. Confirm a proof; or else seek a counterexample to
        the normal forms, and then try the statement directly."""
        if verdict := _refusal(statement):
            return verdict
        sides, proofs, unproved, unequal = statement.sides, [], None, []
        try:
            for case in reductions(statement, self.reducer):
                if case.is_a_proof:
                    proofs.append(case)
                    continue
                unproved = unproved or _unknown(statement) or _unproved(case)
                if seeks_only_a_proof or statement.unknown_calls:
                    return unproved
                if statement.laws or statement.unfolded.has(*GAMMA_KIN):
                    unequal.append(case)
                elif refutation := self._refutation(case):
                    return refutation
            if unproved:
                verdict = self._tried(statement, unproved)
                if verdict.tested or verdict.has_failed:
                    return verdict
                # Under a declared law, or with gamma functions, unequal forms are often equal in
                # value. That is slow to find out exactly, so there they come last.
                return next(filter(None, map(self._refutation, unequal)), verdict)
            return self._proof(statement, conditions, proofs)
        except RoutesDisagree as disagreement:
            return own_fault(sides, disagreement)
        except NoRule as obstacle:
            unchecked = undecided(sides, f"its proof cannot be cross-checked: {obstacle}")
            return unproved or _unknown(statement) or unchecked

    def _proof(
        self, statement: Statement, conditions: Sides, cases: Sequence[Reduction]
    ) -> Verdict:
        """The verdict on a statement whose sides have one normal form in every case."""
        needs, steps, checks = Needs(), [], []
        functions = stand_ins(statement)
        readings = self.readings.knowing(functions) if functions else self.readings
        for case in cases:
            form = case.forms[len(statement.sides) - 1]
            concrete = with_stand_ins(form, functions) if functions else form
            if not (check := confirm_proof(case.statement, concrete, readings)):
                return _unknown(statement) or undecided(
                    statement.sides,
                    "its sides have one normal form, but direct evaluation found no values that "
                    "would confirm it",
                )
            checks.append(check)
            needs.include(case.reducer.needs)
            if splits := case.statement.region.forms[len(statement.region.forms) :]:
                orders = ("{} <= {}".format(*sides_of(split)) for split in splits)
                steps.append(Step(f"Where {' and '.join(orders)}:"))
            steps += [Step(sides=step) for step in case.reducer.steps.items()]
            steps.append(Step("So every side is the same rational function of the atoms:", (form,)))
        if cases[1:] and statement.unfolded.has(sp.Derivative):
            needs.provisos.add(Defined.DERIVATIVE)
        forms = [form for case in cases for form in case.forms.values()]
        return Verdict(
            "proved",
            statement.sides,
            scope="all",
            premises=tuple(assumptions_of(statement, conditions, needs, forms)),
            steps=tuple(steps),
            cross_check=Evidence.joined(checks),
        )

    def _by_the_rules(self, statement: Statement, conditions: Sides, tested: Verdict) -> Verdict:
        # SymPy raises many kinds of error on formulas that its algebra does not cover.
        with suppress(BasePolynomialError, NotImplementedError, RecursionError):
            if found := derivation(statement, conditions):
                return Verdict(
                    "proved",
                    statement.sides,
                    scope="the laws given" if statement.laws else "all",
                    premises=found[0],
                    steps=found[1],
                    cross_check=tested.evidence,
                )
        return tested

    def _refutation(self, case: Reduction) -> Verdict | None:
        """A counterexample to the first two sides whose normal forms differ, if one is found."""
        is_smooth = bool(case.reducer.needs.smoothness)
        for (first, a), (second, b) in pairwise(case.forms.items()):
            if not is_zero(a - b):
                link = case.statement.between(first, second)
                if found := find_counterexample(link, a, b, self.readings, is_smooth, self.example):
                    return _refuted(case.statement, first, second, *found)
        return None

    def _tried(self, statement: Statement, unproved: Verdict) -> Verdict:
        """The verdict on a statement that has no proof, from the direct evaluator alone."""
        with suppress(NoRule):
            trial = Trial(statement, self.readings)
            if trial.failure:
                link, example, check = trial.failure
                return _refuted(statement, link, link + 1, example, check)
            if trial.evidence:
                return replace(unproved, evidence=trial.evidence, obstacle=None)
            if setting := trial.lacks_a_value:
                where = ", ".join(f"{symbol} = {value}" for symbol, value in setting.point.items())
                return undecided(
                    statement.sides, f"a side diverges at {where}; it needs a condition"
                )
            outcome = (
                "it seems to fail, but no counterexample could be established"
                if trial.is_in_doubt
                else "its sides have values at too few laws and points to test it"
            )
            return replace(unproved, reason=f"{unproved.reason}; {outcome}")
        return unproved

    def _mend(self, statement: Statement, conditions: Sides, keeps_first: bool) -> Verdict | None:
        """The first single edit that makes a chain provable."""
        sides = statement.sides
        if statement.unfolded.has(sp.Sum, sp.Product, sp.Limit):
            return None  # They have no normal form, so no edit could be proved.
        screen, hidden = self.screen(sides, conditions)
        tried: Iterable[Edit] = edits(sides, self.reducer.quantities, hidden)
        if statement.laws:
            tried = (edit for edit in tried if _respects_the_laws(edit, statement))
        if keeps_first:
            tried = sorted(tried, key=lambda edit: edit.sides[0] != sides[0])
        return self.first_proved(((edit.sides, edit) for edit in tried), screen, conditions)

    def _region(self, sides: Sides, conditions: Sides) -> Region:
        """The prover's region with the conditions added, and with what the claim's quantities
        need of their arguments, such as that one decision comes before the other."""
        region = domain = self.reducer.region
        needed = list(conditions)
        for call in sp.ordered(sp.Tuple(*sides).atoms(AppliedUndef)):
            quantity = self.reducer.quantities.get(call.name)
            if (
                quantity
                and len(call.args) == len(quantity.arguments)
                and all(a.is_Symbol for a in call.args)
            ):
                values = dict(zip(quantity.arguments, call.args, strict=True))
                own = (form for form in domain.forms if form.free_symbols <= {*values})
                needed += [
                    f.xreplace(values) for f in own if {*call.args} <= variables(sp.Tuple(*sides))
                ]
        for form in needed:
            if (
                is_linear(sp.expand(form))
                and not region.keeps_nonnegative(form)
                and not region.where(form).is_empty
            ):
                region = region.where(form)
        return region


def malformation(expr: sp.Basic) -> str | None:
    """Why an expression is malformed, or None: a variable of integration, or the index of a sum
    or product, may not stand in its own limit."""
    for node in sp.ordered(expr.atoms(sp.Integral, sp.Sum, sp.Product)):
        role = "variable of integration" if isinstance(node, sp.Integral) else "index"
        for x, *ends in node.limits:
            if x in sp.Tuple(*ends).free_symbols:
                return f"the {role} {x} stands in its own limit"
    return None


def _respects_the_laws(edit: Edit, statement: Statement) -> bool:
    """Whether an edit may be a repair under declared laws. One that does away with a parameter
    makes a claim about the law into another that is idle, as m = rate into m = m."""
    parameters = {symbol for law in statement.laws.values() for symbol in law.free_symbols}
    is_idle = edit.old in parameters or any(a == b for a, b in pairwise(edit.sides))
    return not (is_idle or varied_parameter(replace(statement, sides=edit.sides)))


def _refusal(statement: Statement) -> Verdict | None:
    """The verdict on a statement that neither route should be asked about."""
    if fault := malformation(sp.Tuple(*statement.sides, *statement.cancelled)):
        return Verdict("malformed", statement.sides, scope="all", reason=fault)
    if parameter := varied_parameter(statement):
        return undecided(statement.sides, f"it varies {parameter}, which is a parameter of a law")
    return None


def _unknown(statement: Statement) -> Verdict | None:
    """The verdict on an unproved statement that calls an unknown function, if it calls one."""
    for call in statement.unknown_calls:
        return undecided(statement.sides, f"{shown_name(call.name)} is not defined")
    return None


def _unproved(case: Reduction) -> Verdict:
    """The verdict on a case that is no proof, with the first thing that stood in the way."""
    if not case.obstacles:
        return undecided(case.statement.sides, "no rule brings the sides to one normal form")
    obstacle = case.obstacles[0]
    diverges = isinstance(obstacle, Diverges) and not case.statement.cancelled
    return undecided(case.statement.sides, str(obstacle), Obstacle.DIVERGENCE if diverges else None)


def _refuted(
    statement: Statement, first: int, second: int, example: Counterexample, check: Evidence
) -> Verdict:
    which = f"sides {first + 1} and {second + 1}" if statement.sides[2:] else "the sides"
    fault = "differ" if statement.relations[first] == "=" else "are in the other order"
    return Verdict(
        "refuted",
        statement.sides,
        scope="; ".join(example.described_laws) or "all",
        reason=f"{which} {fault}",
        counterexample=example,
        cross_check=check,
    )
