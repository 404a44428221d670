"""`solve`: the global optimum of a scenario, to any number of correct digits."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial

import sympy as sp
from flint import arb, fmpq

from symbolic.calculus.times import RandomTime
from symbolic.distributions import Trend, written
from symbolic.errors import InputError
from symbolic.jobs.solution import BestChoice, Choice, Sensitivity, Solution, StationaryPoint
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import require_plain_sensitivities
from symbolic.numeric.arithmetic import exact
from symbolic.numeric.caveats import Doubt, EstimatedDigits
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import INFINITY, Infinite, Real, Rigour, Rounding, Unresolved
from symbolic.numeric.scenario_values import MAX_QUADRATURE_DIGITS, evaluator_of
from symbolic.optimize.candidates import Candidate
from symbolic.optimize.near_best import surroundings_of
from symbolic.optimize.on_edges import Optimum
from symbolic.optimize.optimum import find_optimum
from symbolic.optimize.sensitivity import sensitivities as sensitivities_of
from symbolic.precision import simplest_in, working
from symbolic.read.numbers import require_digits
from symbolic.read.scenarios import Source
from symbolic.read.scenarios import scenario as read_scenario
from symbolic.write.optimum_notes import negligible_gain, table_note, tie_notes, why_not_certified
from symbolic.write.readable import words

NEGLIGIBLE_GAIN = 0.001
_DIGITS_FOR_A_GAIN = 7


def solve(scenario: Source, digits: int = 15, *, sensitivities: bool = False) -> Solution:
    """Find the policy and the decisions that give the best value of the model's criterion.

    Args:
        scenario: A Scenario, or any source that `scenario` reads. Its laws and costs need numbers.
        digits: The number of significant digits, to which each number is rounded correctly. The
            limit is 20,000, or 200 for laws that need quadrature.
        sensitivities: Also give the derivatives of the optimum in each cost and rate.

    Returns:
        A Solution. It is `certified` if the optimum is proved to be global and every digit is
            proved; otherwise its `reason` says why not.

    >>> from symbolic import solve
    >>> best = solve("park-sun", digits=6)
    >>> best.policy, best.order_time, best.certified
    ('replace_on_arrival', Decimal('540.738'), True)
    """
    problem, evaluator = prepare(scenario, digits)
    if sensitivities:
        require_plain_sensitivities(problem.cycle)
    rounded = Rounding(digits)
    try:
        optimum = find_optimum(problem, evaluator)
        choice = cache(partial(_choice_of, problem, rounded=rounded))
        best, never = choice(optimum.best), choice(optimum.never)
        policies = {name: choice(c) for name, c in optimum.best_of.items()}
        stationary_points = tuple(
            StationaryPoint(**vars(choice(turn)), is_optimum=is_peak)
            for turn, is_peak in optimum.stationary_points
        )
        derivatives = sensitivities_of(problem, optimum.best) if sensitivities else ()
        slopes = {
            name: Sensitivity(rounded.or_none(shift), rounded.or_none(change))
            for name, shift, change in derivatives
        }
        remarks = problem.model.remarks
        notes = [
            *(remarks(_Findings(problem, optimum)) if remarks else ()),
            *tie_notes(optimum.ties),
            *(f"{advice[0].upper()}{advice[1:]}." for advice in _advice(problem, optimum, best)),
        ]
    except Unresolved as reason:
        raise undecided(problem, reason) from None
    improvement = rounded.or_none(_improvement(problem, optimum))
    doubts = _doubts(optimum, rounded)
    return Solution(
        **vars(best),
        scenario=problem,
        certified=not doubts,
        reason=why_not_certified(doubts) or None,
        policies=policies,
        stationary_points=stationary_points,
        stationary_points_complete=optimum.is_complete,
        never=never,
        improvement=improvement,
        notes=tuple(notes),
        sensitivities=slopes,
        _surroundings=surroundings_of(optimum),
    )


def best_choice(source: Source, digits: int) -> BestChoice:
    """Find the optimum without the alternatives and remarks, which a table does not need."""
    problem, evaluator = prepare(source, digits)
    rounded = Rounding(digits)
    try:
        optimum = find_optimum(problem, evaluator)
        best = _choice_of(problem, optimum.best, rounded)
    except Unresolved as reason:
        raise undecided(problem, reason) from None
    doubts = _doubts(optimum, rounded)
    note = table_note(doubts, optimum.ties, _advice(problem, optimum, best))
    return BestChoice(**vars(best), certified=not doubts, note=note)


def best_decisions(source: Source, digits: int) -> dict[str, Decimal | sp.Expr]:
    """The best decisions, which are rounded unless that could change the criterion's value."""
    problem, evaluator = prepare(source, digits)
    try:
        optimum = find_optimum(problem, evaluator)
        best = _choice_of(problem, optimum.best, Rounding(digits))
    except Unresolved as reason:
        raise undecided(problem, reason) from None
    return {**best.decisions, **_at_a_jump(problem, optimum)}


def prepare(source: Source, digits: int) -> tuple[Scenario, Evaluator]:
    """Read a numeric scenario and choose its evaluator.

    Raises InputError if a value is missing, or if the laws cannot give that many digits.
    """
    require_digits(digits)
    scenario = read_scenario(source)
    scenario.require_numbers()
    is_short = digits <= MAX_QUADRATURE_DIGITS
    evaluator = evaluator_of(scenario, prefers_speed=is_short)
    if not (evaluator.is_exact or is_short):
        raise InputError(
            f"these laws need quadrature, whose limit is {MAX_QUADRATURE_DIGITS} digits; ask for "
            "fewer"
        )
    return scenario, evaluator


def undecided(scenario: Scenario, reason: Unresolved) -> InputError:
    """Return the error for a number of which no digit could be established."""
    mend = scenario.mend_for_zero_costs("try other laws or less extreme values")
    return InputError(f"no digit can be vouched for, as {reason}; {mend}")


def _doubts(optimum: Optimum, rounded: Rounding) -> list[Doubt]:
    """List what keeps a result from being certified, in the search and in the rounded numbers."""
    if rounded.rigour is Rigour.PROVED:
        return optimum.doubts
    return [*optimum.doubts, EstimatedDigits()]


def _advice(scenario: Scenario, optimum: Optimum, best: Choice) -> Iterator[str]:
    """What a user should know before acting on an optimum."""
    if _gains_next_to_nothing(scenario, optimum, best):
        never = scenario.cycle.never
        yield negligible_gain(never.description or words(never.name), NEGLIGIBLE_GAIN)
    for name, time in _at_a_jump(scenario, optimum).items():
        if time != sp.Rational(*best.decisions[name].as_integer_ratio()):
            yield f"the criterion jumps at the best {words(name)}, so use exactly {written(time)}"
    for name, law in scenario.laws.items():
        yield from (f"the {words(name)}'s {caveat}" for caveat in law.caveats)


def _at_a_jump(scenario: Scenario, optimum: Optimum) -> dict[str, sp.Expr]:
    """The best decisions that are at a knot, where rounding may put them past a jump."""
    best, names = optimum.best, scenario.model.decisions
    if not (scenario.may_jump and best.edge and isinstance(best.at, fmpq)):
        return {}
    places = (
        best.edge.decisions[s].xreplace({best.edge.variable: exact(best.at)})
        for s in names.values()
    )
    return {name: at for name, at in zip(names, places, strict=True) if at.is_Rational}


def _gains_next_to_nothing(scenario: Scenario, optimum: Optimum, best: Choice) -> bool:
    """The rounded value is used if it has enough digits, which spares working it out again."""
    if optimum.best.is_never or optimum.best.edge is None or not best.value.is_finite():
        return False
    with suppress(Unresolved), working(32):
        never = optimum.never.rough_ratio
        own = arb(str(best.value)) ** (-1 if scenario.cycle.criterion.inverted else 1)
        if len(best.value.as_tuple().digits) < _DIGITS_FOR_A_GAIN:
            own = optimum.best.rough_ratio
        return bool(own - never < abs(never) * NEGLIGIBLE_GAIN)
    return False


def _choice_of(scenario: Scenario, candidate: Candidate, rounded: Rounding) -> Choice:
    """Round a candidate's decisions and criterion, and give them the model's names."""
    model = scenario.cycle
    times: Iterator[Decimal] = (
        INFINITY if at is None else rounded(at) for at in candidate.decisions
    )
    if next(iter(model.decisions.values())).is_integer and isinstance(candidate.at, fmpq):
        times = iter([Decimal(int(candidate.at))])
    value = _criterion(scenario, candidate, rounded)
    return Choice(
        model.never.name if candidate.is_never else candidate.policy.name,
        dict(zip(model.decisions, times, strict=True)),
        model.criterion.key,
        value,
    )


def _criterion(scenario: Scenario, candidate: Candidate, rounded: Rounding) -> Decimal:
    """Round the criterion at a candidate. A cost rate whose reciprocal is zero is infinite."""
    criterion = scenario.cycle.criterion
    try:
        return rounded(candidate.value(criterion.value))
    except Infinite as infinite:
        return infinite.sign * INFINITY
    except Unresolved:
        if criterion.inverted and candidate.value(1 / criterion.value).sign() == 0:
            return INFINITY
        raise


def _improvement(scenario: Scenario, optimum: Optimum) -> Real | None:
    """Return the share of effectiveness gained, or of cost saved, over never acting.

    That is (E* - E_never) / |E_never| for an effectiveness, and 1 - K* / K_never for a positive
    cost rate. It is None if the denominator is zero or cannot be computed.
    """
    criterion, best = scenario.cycle.criterion, optimum.best
    if best.is_never:
        return Real.exactly(fmpq(0))
    try:
        excess = best.excess
        # One over the cost is what is maximised, so its share is taken of the best.
        base = (best if criterion.inverted else optimum.never).value(criterion.ratio)
        if not base.sign():
            return None
    except Unresolved:
        return None

    def equals(share: fmpq) -> bool:
        with working(64):
            guess = simplest_in(base.ball(64))
        return guess is not None and base.equals(guess) and excess.equals(share * abs(guess))

    return Real(
        lambda bits: excess.ball(bits) / abs(base.ball(bits)),
        excess.rigour & base.rigour,
        equals,
        excess.spare_bits,
    )


@dataclass(frozen=True)
class _Findings:
    """The answers that a model's `remarks` may ask of an optimum; see `Findings`."""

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
