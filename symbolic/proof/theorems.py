"""Checking a theorem's argument, and testing its statement at a witness."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Cdf, Tail, variables
from symbolic.model.cases import find_cases
from symbolic.model.model import Model
from symbolic.model.rewards import Expected
from symbolic.model.scenario import Scenario
from symbolic.numeric.points import evaluator_for
from symbolic.numeric.reals import Real
from symbolic.proof.counterexamples import DIGITS
from symbolic.proof.prover import Prover
from symbolic.proof.records import Cited, Theorem
from symbolic.proof.signs import Facts, truth
from symbolic.proof.verdicts import Counterexample, Step, Verdict, undecided


def prove_theorem(theorem: Theorem, model: Model, prover: Prover) -> Verdict:
    """The verdict on the statement with all its hypotheses, the unstated ones too."""
    hypotheses = [*theorem.hypotheses, *theorem.unstated]
    statement = (_statement(hypotheses, theorem.conclusion),)
    facts, steps, assumptions = Facts(), [], dict[str, None]()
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
                return undecided(statement, f"the step {move} is {verdict.verdict}")
            assumptions |= dict.fromkeys(a for a in verdict.assumptions if "=" not in a)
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
    cited = dict.fromkeys(move.source for move in theorem.argument if isinstance(move, Cited))
    return Verdict(
        "proved",
        statement,
        scope=theorem.scope,
        assumptions=tuple(assumptions),
        steps=tuple(steps),
        notes=(f"It rests on what is cited: {'; '.join(cited)}.",) if cited else (),
    )


def with_witness(
    theorem: Theorem, mended: Verdict, scenario: Scenario, point: Mapping[sp.Symbol, sp.Expr]
) -> Verdict:
    """The verdict on the statement as written, given that on the statement mended."""
    statement = _statement(theorem.hypotheses, theorem.conclusion)
    evaluator = evaluator_for(scenario.distributions, scenario.values)

    def value(formula: sp.Expr) -> Real:
        return evaluator.value(_reduced(formula, scenario, point), {})

    forms = {relation.lhs - relation.rhs for relation in statement.atoms(Relational)}
    signs = {form: sign for form in forms if (sign := value(form).sign()) is not None}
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
    values = {side: value(side).rounded(DIGITS) for side in sp.ordered(set(compared))}
    example = Counterexample(scenario.distributions, {**scenario.values, **point}, values)
    return Verdict(
        "refuted",
        (statement,),
        scope="; ".join(example.described_laws),
        reason="the hypotheses as written hold and the conclusion fails",
        counterexample=example,
        repair=repair,
        recorded=mended.verdict == "proved",
    )


def _statement(hypotheses: Sequence[sp.Basic], conclusion: sp.Basic) -> sp.Basic:
    return sp.Implies(sp.And(*hypotheses), conclusion, evaluate=False) if hypotheses else conclusion


def _reduced(formula: sp.Expr, scenario: Scenario, point: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    model = scenario.cycle
    slopes = {d: model.reduce(d).xreplace(point) for d in formula.atoms(sp.Derivative)}
    plain = formula.xreplace(slopes).xreplace(point)
    calls = plain.atoms(AppliedUndef)
    return plain.xreplace({c: scenario.reduced_call(model.quantity(c.name), c.args) for c in calls})


def _is_nonnegative(relation: Relational, model: Model) -> bool:
    """For a law's own function, or for a quantity that is the mean of a reward."""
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
    return isinstance(formula, Cdf) or (isinstance(formula, Tail) and formula.args[1] >= -1)
