"""`solve`: the global optimum of a scenario, to any number of correct digits."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial

import sympy as sp
from flint import fmpq

from symbolic.calculus.atoms import RandomTime
from symbolic.distributions import Trend
from symbolic.errors import InputError
from symbolic.jobs.solution import Choice, Sensitivity, Solution, StationaryPoint
from symbolic.model.scenario import Scenario
from symbolic.numeric.candidates import Candidate
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.optimum import Optimum, find_optimum
from symbolic.numeric.points import evaluator_for
from symbolic.numeric.precision import simplest_in, working
from symbolic.numeric.reals import INFINITY, Real, Unresolved
from symbolic.numeric.sensitivity import sensitivities as sensitivities_of
from symbolic.read.numbers import require_digits
from symbolic.read.scenarios import Source
from symbolic.read.scenarios import scenario as read_scenario

MAX_QUADRATURE_DIGITS = 200
_BY_QUADRATURE = (
    "these laws need quadrature and a search by sampling, so the digits are confirmed at a second "
    "precision but not proved"
)


def solve(scenario: Source, digits: int = 15, *, sensitivities: bool = False) -> Solution:
    """The best policy and its decisions, each number rounded correctly to `digits` digits."""
    problem, evaluator = prepare(scenario, digits)
    try:
        optimum = find_optimum(problem, evaluator)
        choice = cache(partial(choice_of, problem, digits=digits))
        best, never = choice(optimum.best), choice(optimum.never)
        policies = {name: choice(c) for name, c in optimum.best_of.items()}
        turns = tuple(
            StationaryPoint(**vars(choice(turn)), is_optimum=is_peak)
            for turn, is_peak in optimum.turns
        )
        moves = sensitivities_of(problem, optimum.best) if sensitivities else ()
        slopes = {
            name: Sensitivity(rounded_or_none(shift, digits), rounded_or_none(change, digits))
            for name, shift, change in moves
        }
        remarks = problem.model.remarks
        notes = [*(remarks(_Findings(problem, optimum)) if remarks else ()), *_notes(optimum)]
    except Unresolved as reason:
        raise undecided(reason) from None
    doubts = optimum.doubts if evaluator.proved else [_BY_QUADRATURE, *optimum.doubts]
    return Solution(
        **vars(best),
        scenario=problem,
        certified=not doubts,
        reason="; ".join(dict.fromkeys(doubts)) or None,
        policies=policies,
        stationary_points=turns,
        never=never,
        improvement=rounded_or_none(_improvement(problem, optimum), digits),
        notes=tuple(notes),
        sensitivities=slopes,
    )


def best_choice(source: Source, digits: int) -> Choice:
    """The optimum alone, which is all that a table needs."""
    problem, evaluator = prepare(source, digits)
    try:
        return choice_of(problem, find_optimum(problem, evaluator).best, digits)
    except Unresolved as reason:
        raise undecided(reason) from None


def prepare(source: Source, digits: int) -> tuple[Scenario, Evaluator]:
    """A numeric scenario with its evaluator, if they can give that many digits."""
    require_digits(digits)
    scenario = read_scenario(source)
    scenario.require_numbers()
    evaluator = evaluator_for(scenario.distributions, scenario.values)
    if not evaluator.proved and digits > MAX_QUADRATURE_DIGITS:
        raise InputError(
            f"these laws need quadrature, whose limit is {MAX_QUADRATURE_DIGITS} digits; ask for "
            "fewer"
        )
    return scenario, evaluator


def undecided(reason: Unresolved) -> InputError:
    return InputError(f"no digit can be vouched for, as {reason}; try less extreme values")


def choice_of(scenario: Scenario, candidate: Candidate, digits: int) -> Choice:
    model = scenario.cycle
    times = (INFINITY if at is None else at.rounded(digits) for at in candidate.decisions)
    value = _criterion(scenario, candidate, digits)
    return Choice(
        model.never.name if candidate.is_never else candidate.policy.name,
        dict(zip(model.decisions, times, strict=True)),
        model.criterion.key,
        value,
    )


def rounded_or_none(number: Real | None, digits: int) -> Decimal | None:
    with suppress(Unresolved):
        return None if number is None else number.rounded(digits)
    return None


def _criterion(scenario: Scenario, candidate: Candidate, digits: int) -> Decimal:
    criterion = scenario.cycle.criterion
    try:
        return candidate.value(criterion.value).rounded(digits)
    except Unresolved:
        if criterion.inverted and candidate.value(1 / criterion.value).sign() == 0:
            return INFINITY
        raise


def _improvement(scenario: Scenario, optimum: Optimum) -> Real | None:
    """The share of effectiveness gained, or of cost saved, over never acting."""
    criterion, best = scenario.cycle.criterion, optimum.best
    if best.is_never:
        return Real.exactly(fmpq(0))
    try:
        excess = best.excess
        # One over the cost is what is maximised, so its share is taken of the best.
        base = (best if criterion.inverted else optimum.never).value(
            criterion.gain / criterion.outlay
        )
    except Unresolved:
        return None

    def equals(share: fmpq) -> bool:
        with working(64):
            guess = simplest_in(base.ball(64))
        return guess is not None and base.equals(guess) and excess.equals(share * abs(guess))

    if not base.sign():
        return None
    return Real(
        lambda bits: excess.ball(bits) / abs(base.ball(bits)),
        equals,
        excess.proved,
        excess.spare_bits,
    )


def _notes(optimum: Optimum) -> list[str]:
    return [f"A tie: {tie}." for tie in dict.fromkeys(optimum.ties)]


@dataclass(frozen=True)
class _Findings:
    scenario: Scenario
    optimum: Optimum

    def sign(self, expr: sp.Expr, policy: str | None = None) -> int | None:
        with suppress(Unresolved):
            where = self.optimum.best_of[policy] if policy else self.optimum.never
            return where.value(expr).sign()
        return None

    def trend(self, time: RandomTime) -> Trend:
        return self.scenario.distributions[time].trend

    def position(self, policy: str) -> str:
        first = self.optimum.best_of[policy].decisions[0]
        return "infinite" if first is None else "finite" if first.sign() else "zero"
