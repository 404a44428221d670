"""Checking a theorem's argument, and testing its statement at a witness."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Cdf, LawAtom
from symbolic.calculus.times import variables
from symbolic.model.cases import find_cases
from symbolic.model.model import Model
from symbolic.model.rewards import Expected
from symbolic.model.scenario import Scenario
from symbolic.numeric.reals import Real
from symbolic.numeric.scenario_values import evaluator_for
from symbolic.precision import sign_of
from symbolic.proof.assumptions import Assumption, NonNegative, Ordered
from symbolic.proof.cross_check import RoutesDisagree, confirm_value, own_fault
from symbolic.proof.prover import Prover
from symbolic.proof.readings import BITS, MOST_DIGITS, Readings, digits_shared
from symbolic.proof.records import Cited, Theorem
from symbolic.proof.settings import Setting, for_a_cross_check, generic_points, laws_from
from symbolic.proof.signs import Facts, truth
from symbolic.proof.verdicts import (
    Basis,
    Counterexample,
    Evidence,
    Step,
    Verdict,
    undecided,
)

_MOST_SETTINGS, _ENOUGH_SAMPLES = 4, 100_000


def prove_theorem(theorem: Theorem, model: Model, prover: Prover) -> Verdict:
    """The verdict on the statement with all its hypotheses, the unstated ones too."""
    hypotheses = [*theorem.hypotheses, *theorem.unstated]
    statement = (_statement(hypotheses, theorem.conclusion),)
    facts, steps, premises = Facts(), [], dict[Assumption, None]()
    for hypothesis in hypotheses:
        facts.assume(hypothesis)
    for move in theorem.argument:
        if isinstance(move, Cited):
            if not facts.imply(move.needs):
                return undecided(statement, f"{move.needs} has not been shown")
            steps += [Step("By the signs so far:", (move.needs,))] * (move.needs is not sp.true)
            gives = () if move.gives is sp.true else (move.gives,)
            steps.append(Step(f"Cited from {move.source}, not checked: {move.says}.", gives))
            facts.assume(move.gives)
        elif isinstance(move, sp.Eq):
            verdict = prover.judge(move.args, repair=False)
            if verdict.verdict != "proved":
                return undecided(
                    statement, f"the step {move} is {verdict.verdict}", verdict.obstacle
                )
            # The ranges of the decisions and costs are the model's, and go without saying.
            own = (p for p in verdict.premises or () if not isinstance(p, Ordered | NonNegative))
            premises |= dict.fromkeys(own)
            steps.append(Step("An identity, proved for all laws:", move.args))
            facts.assume_equal(*move.args)
        elif isinstance(move, Relational) and _is_nonnegative(move, model):
            steps.append(Step("Never negative, in any case of the cycle:", (move,)))
            facts.assume(move)
        else:
            return undecided(statement, f"the step {move} has not been shown")
    if not facts.are_consistent:
        return undecided(statement, "its hypotheses contradict each other")
    if not facts.imply(theorem.conclusion):
        return undecided(statement, "the conclusion does not follow from the argument by signs")
    steps.append(Step("The conclusion holds for every choice of signs that these allow."))
    try:
        check = _confirm_argument(theorem, prover)
    except RoutesDisagree as disagreement:
        return own_fault(statement, disagreement)
    if check is None:
        return undecided(statement, "direct evaluation found no values that would confirm it")
    cited = dict.fromkeys(move.source for move in theorem.argument if isinstance(move, Cited))
    return Verdict(
        "proved",
        statement,
        scope=theorem.scope,
        premises=tuple(premises),
        cross_check=check,
        steps=tuple(steps),
        notes=(f"It rests on what is cited: {'; '.join(cited)}.",) if cited else (),
    )


def _confirm_argument(theorem: Theorem, prover: Prover) -> Evidence | None:
    """Try directly what no identity's cross-check covers: the signs, and the logic on them."""
    given = [*theorem.hypotheses, *theorem.unstated]
    given += [move.gives for move in theorem.argument if isinstance(move, Cited)]
    signed = (move for move in theorem.argument if not isinstance(move, Cited | sp.Eq))
    claim = sp.And(_statement(given, theorem.conclusion), *signed)
    forms = tuple(sp.ordered({r.lhs - r.rhs for r in claim.atoms(Relational)}))
    statement, confirmed = prover.statement(forms), []
    budget = prover.readings.samples + _ENOUGH_SAMPLES
    points = generic_points(statement.region, statement.symbols)
    for attempt, point in enumerate(islice(points, _MOST_SETTINGS)):
        setting = Setting(laws_from(for_a_cross_check, statement, attempt), point)
        readings = {form: prover.readings.first(form, setting) for form in forms}
        balls = {form: ball for form, ball in readings.items() if ball is not None}
        signs = {form: sign for form, ball in balls.items() if (sign := sign_of(ball))}
        if truth(claim, signs) is False:
            raise RoutesDisagree(setting)
        if balls or not forms:
            confirmed.append(
                (setting, min(map(digits_shared, balls.values()), default=MOST_DIGITS))
            )
        if confirmed and prover.readings.samples > budget:
            break
    return Evidence.of(confirmed) if confirmed else None


def with_witness(
    theorem: Theorem, mended: Verdict, scenario: Scenario, point: Mapping[sp.Symbol, sp.Expr]
) -> Verdict:
    """The verdict on the statement as written, given that on the statement mended."""
    statement = _statement(theorem.hypotheses, theorem.conclusion)
    evaluator = evaluator_for(scenario.distributions, scenario.values)

    def value(formula: sp.Expr) -> Real:
        return evaluator.value(_reduced(formula, scenario, point), {})

    setting = Setting(scenario.distributions, {**scenario.values, **point})
    readings = Readings.of_model(scenario.cycle)
    signs, digits = {}, [MOST_DIGITS]
    try:
        for form in {relation.lhs - relation.rhs for relation in statement.atoms(Relational)}:
            exact = (real := value(form)).ball(BITS)
            direct = confirm_value(form, setting, exact, readings)
            if direct is not None and (sign := real.sign()) is not None:
                signs[form] = sign
                digits.append(digits_shared(exact, direct))
    except RoutesDisagree as disagreement:
        return own_fault((statement,), disagreement)
    repair = replace(mended, reason=theorem.mend)
    if truth(statement, signs) is not False:
        reason = "it is shown only with a further hypothesis"
        return replace(undecided((statement,), reason), repair=repair)
    compared = (
        side
        for r in statement.atoms(Relational)
        for side in r.args
        if side.has(AppliedUndef) or side.is_Pow
    )
    values = {side: value(side).rounded(MOST_DIGITS) for side in sp.ordered(set(compared))}
    basis = Basis.EXACT if evaluator.is_exact else Basis.ENCLOSURE
    example = Counterexample(*setting, values, basis)
    return Verdict(
        "refuted",
        (statement,),
        scope="; ".join(example.described_laws),
        reason="the hypotheses as written hold and the conclusion fails",
        counterexample=example,
        cross_check=Evidence((setting,), min(digits)),
        repair=repair,
        recorded=mended.verdict == "proved",
    )


def _statement(hypotheses: Sequence[sp.Basic], conclusion: sp.Basic) -> sp.Basic:
    """The theorem as one logical formula."""
    return sp.Implies(sp.And(*hypotheses), conclusion, evaluate=False) if hypotheses else conclusion


def _reduced(formula: sp.Expr, scenario: Scenario, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The normal form of a formula in the model's quantities, at a point that may be infinite."""
    model = scenario.cycle
    slopes = {d: model.reduce(d).xreplace(point) for d in formula.atoms(sp.Derivative)}
    plain = formula.xreplace(slopes).xreplace(point)
    calls = plain.atoms(AppliedUndef)
    return plain.xreplace({c: scenario.reduced_call(model.quantity(c.name), c.args) for c in calls})


def _is_nonnegative(relation: Relational, model: Model) -> bool:
    """Whether a relation says, rightly, that something is never negative: a law's own function,
    or a quantity that is the mean of a reward that is never negative."""
    if relation.rel_op not in ("<=", ">=") or relation.lts != 0:
        return False
    formula = relation.gts
    while isinstance(formula, AppliedUndef):
        quantity = model.quantity(formula.name)
        values = dict(zip(quantity.arguments, formula.args, strict=True))
        inside = (
            form.xreplace(values) for form in model.domain.forms if variables(form) <= {*values}
        )
        if not all(model.domain.keeps_nonnegative(form) for form in (*inside, *formula.args)):
            return False
        formula = quantity.definition
    if isinstance(formula, Expected):
        cases = find_cases(formula.args, model.domain)
        return all(model.domain.where(*c.conditions).keeps_nonnegative(c.values[0]) for c in cases)
    return isinstance(formula, Cdf) or (
        isinstance(formula, LawAtom) and formula.is_never_negative()
    )
