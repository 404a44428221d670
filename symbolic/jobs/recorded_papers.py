"""The audit of a recorded paper: one whose claims are written in Python, as a Paper."""

from dataclasses import replace
from decimal import Decimal

import sympy as sp

from symbolic.calculus.derived_times import MajorFailure
from symbolic.errors import InputError
from symbolic.jobs.solving import solve
from symbolic.model.model import Model
from symbolic.model.rewards import with_discounting
from symbolic.proof.corrections import with_corrections_noted
from symbolic.proof.cross_check import RoutesDisagree, confirm_optimum, own_fault
from symbolic.proof.prover import Prover
from symbolic.proof.records import Equation, Figures, Paper, Theorem
from symbolic.proof.settings import Setting
from symbolic.proof.theorems import prove_theorem, with_witness
from symbolic.proof.verdicts import Verdict, undecided
from symbolic.read.numbers import exact_formula, time
from symbolic.read.scenarios import scenario

_DIGITS_FOR_A_CROSS_CHECK = 15


def audit_paper(paper: Paper, seconds: float) -> list[Verdict]:
    """Judge each claim of the paper in order, allowing `seconds` for each."""
    prover = prover_for(paper.model, seconds)

    def judged(claim: Equation | Theorem | Figures) -> Verdict:
        if isinstance(claim, Equation):
            return _if_times_are_free(_judge_equation(claim, prover), paper.model)
        if isinstance(claim, Theorem):
            return _judge_theorem(claim, paper.model, prover)
        return _judge_figures(claim, paper.model)

    verdicts = [replace(judged(claim), id=claim.id, title=claim.title) for claim in paper.claims]
    builds_on = {claim.id: claim.uses for claim in paper.claims if isinstance(claim, Theorem)}
    return with_corrections_noted(verdicts, prover.reducer.quantities, builds_on)


def prover_for(model: Model, seconds: float) -> Prover:
    """Build a prover that knows the model's quantities, with discounting if it has any."""
    written = model.rewritten(with_discounting) if model.can_discount else model
    return Prover(
        model.domain, written.quantities, _example_setting(model), seconds, written.integrals
    )


def _example_setting(model: Model) -> Setting | None:
    """Return the model's example with its decisions at 0.4 and 0.7 of the mean life.

    It is None unless the example is numeric and has a rational mean life.
    """
    example = scenario(model)
    if not example.is_numeric or not (life := next(iter(example.laws.values())).mean).is_Rational:
        return None
    decisions = zip(model.decisions.values(), (life * 4 / 10, life * 7 / 10), strict=False)
    return Setting(example.distributions, {**example.values, **dict(decisions)})


def _judge_equation(claim: Equation, prover: Prover) -> Verdict:
    """Judge an equation and, if it fails, the correction that is recorded with it."""
    verdict = prover.judge(tuple(map(exact_formula, claim.sides)))
    if not (verdict.has_failed and claim.corrected):
        return verdict
    on_record = prover.judge(tuple(map(exact_formula, claim.corrected)), repair=False)
    return replace(
        verdict, repair=verdict.repair or on_record, recorded=on_record.verdict == "proved"
    )


def _if_times_are_free(verdict: Verdict, model: Model) -> Verdict:
    """A counterexample takes each time's law to be arbitrary, which in some models it is not."""
    bound = {
        *model.exponential_times,
        *(t for t in model.derived_times if isinstance(t, MajorFailure)),
    }
    if not (verdict.has_failed and bound):
        return verdict
    names = " and ".join(sorted(map(str, bound)))
    return undecided(
        (), f"it fails for an arbitrary law of {names}, but the model restricts that law"
    )


def _judge_theorem(claim: Theorem, model: Model, prover: Prover) -> Verdict:
    """Judge a theorem. If it needs unstated hypotheses, also try it at its witness.

    The witness is a scenario and a point at which the theorem is said to fail without them. A
    policy's name in it stands for that policy's best first decision.
    """
    verdict = prove_theorem(claim, model, prover)
    if not claim.unstated:
        return verdict
    changed = scenario(model, **{k: v for k, v in claim.witness.items() if isinstance(k, str)})
    point = {}
    for symbol, value in claim.witness.items():
        if isinstance(value, str) and value in (policy.name for policy in model.policies):
            value = next(iter(solve(changed).policies[value].decisions.values()))
            if value not in (0, Decimal("inf")):
                raise InputError(f"{claim.id}: a witness may use only an optimum at 0 or infinity")
        if isinstance(symbol, sp.Symbol):
            point[symbol] = time(value, symbol.name)
    return with_witness(claim, verdict, changed, point)


def _judge_figures(claim: Figures, model: Model) -> Verdict:
    """Check printed figures against the optimum of the example, rounded to as many digits."""
    findings, holds, certified = [], True, True
    for key, printed in claim.printed.items():
        solution = solve(model, len(Decimal(printed).as_tuple().digits))
        computed = getattr(solution, key)
        holds &= computed == Decimal(printed) and solution.policy == claim.policy
        certified &= solution.certified
        findings.append(f"{key} rounds to {computed} (printed: {printed})")
    reason = f"the best policy is {solution.policy}; {'; '.join(findings)}"
    if not certified:
        return replace(undecided((), reason), scope="the example")
    precise = solve(model, _DIGITS_FOR_A_CROSS_CHECK)
    decisions = [time(at, "a decision") for at in precise.decisions.values()]
    try:
        check = confirm_optimum(precise.scenario, decisions, float(precise.value))
    except RoutesDisagree as disagreement:
        return own_fault((), disagreement)
    if check is None:
        return undecided((), f"{reason}; but direct evaluation found no value to confirm that")
    return Verdict(
        "proved" if holds else "refuted",
        scope="the example",
        reason=reason,
        premises=(),
        cross_check=check,
    )
