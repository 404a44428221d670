"""Checking by the direct evaluator what was found through normal forms."""

from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest

import sympy as sp
from flint import arb

from symbolic.model.rewards import with_discounting
from symbolic.model.scenario import Scenario
from symbolic.proof.form_values import value_of_form
from symbolic.proof.readings import BITS, Readings, digits_shared
from symbolic.proof.settings import Setting, for_a_cross_check, laws_from, varied_points
from symbolic.proof.statements import Sides, Statement
from symbolic.proof.verdicts import Evidence, Obstacle, Verdict, undecided

_MOST_SETTINGS = 14
_MOST_CONFIRMATIONS = 4
_ENOUGH_SAMPLES = 100_000


class RoutesDisagree(Exception):
    """The two routes contradict each other at a setting, so one of them is at fault."""

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.setting = setting


def own_fault(sides: Sides, disagreement: RoutesDisagree) -> Verdict:
    """The verdict on a claim about which the two routes disagree."""
    laws, point = disagreement.setting
    where = [f"{time} ~ {law}" for time, law in laws.items()]
    where += [f"{symbol} = {value}" for symbol, value in point.items()]
    place = f" at {', '.join(where)}" if where else ""
    reason = f"it met a fault of sparesym's own, whose two routes disagree{place}; please report it"
    return undecided(sides, reason, Obstacle.OWN_FAULT)


def confirm_proof(statement: Statement, form: sp.Expr, readings: Readings) -> Evidence | None:
    """The settings at which every side was found to equal the normal form that they all reduce to.

    None if the sides have a value at no setting. Raises RoutesDisagree.
    """
    confirmed: list[tuple[Setting, int]] = []
    budget = readings.samples + _ENOUGH_SAMPLES
    count = _MOST_SETTINGS if statement.symbols else _MOST_SETTINGS // 2 if statement.times else 1
    for attempt, point in enumerate(islice(varied_points(statement), count)):
        setting = Setting(laws_from(for_a_cross_check, statement, attempt), point)
        real = value_of_form(form, setting)
        expected = [None if real is None else real.ball(BITS)] * len(statement.sides)
        balls = confirm_values(statement, setting, expected, readings)
        if balls and all(a.overlaps(b) for a, b in pairwise(balls)):
            confirmed.append((setting, digits_shared(*balls)))
        elif balls:
            for a, b in pairwise(_second_reading(s, setting, readings) for s in statement.sides):
                if not a.overlaps(b):
                    raise RoutesDisagree(setting)
        if confirmed and (len(confirmed) >= _MOST_CONFIRMATIONS or readings.samples > budget):
            break
    return Evidence.of(confirmed) if confirmed else None


def confirm_optimum(
    scenario: Scenario, decisions: Sequence[sp.Expr], value: float
) -> Evidence | None:
    """Whether the criterion has that value at the decisions, and no better one a little earlier or
    later. None if it has no direct value there. Raises RoutesDisagree."""
    model = scenario.cycle.rewritten(with_discounting)
    criterion = model.criterion
    readings = Readings.of_model(model)

    def setting(factor: sp.Expr) -> Setting:
        point = zip(model.decisions.values(), (factor * at for at in decisions), strict=True)
        return Setting(scenario.distributions, {**scenario.values, **dict(point)})

    best, expected = setting(sp.S.One), arb(value, abs(value) * 1e-12)
    if (found := confirm_value(criterion.value, best, expected, readings)) is None:
        return None
    for factor in (sp.Rational(99, 100), sp.Rational(101, 100)):
        near = readings.first(criterion.value, setting(factor))
        if near is not None and (near < found if criterion.inverted else near > found):
            raise RoutesDisagree(setting(factor))
    return Evidence((best,), digits_shared(found, expected))


def confirm_values(
    statement: Statement, setting: Setting, expected: Sequence[arb | None], readings: Readings
) -> list[arb] | None:
    """Each side's direct value, which lies at the `expected` one wherever that is given.

    None if a part of the statement has no value at the setting. Raises RoutesDisagree.
    """
    balls = []
    for part, value in zip_longest(statement.parts, expected):
        if (ball := confirm_value(part, setting, value, readings)) is None:
            return None
        balls.append(ball)
    return balls[: len(statement.sides)]


def confirm_value(
    expr: sp.Expr, setting: Setting, expected: arb | None, readings: Readings
) -> arb | None:
    """The direct value, if there is one and it lies at the expected one. Raises RoutesDisagree."""
    ball = readings.first(expr, setting)
    if ball is None or expected is None or ball.overlaps(expected):
        return ball
    second = _second_reading(expr, setting, readings)
    if not second.overlaps(expected):
        raise RoutesDisagree(setting)
    return second if second.is_finite() else None


def _second_reading(expr: sp.Expr, setting: Setting, readings: Readings) -> arb:
    """One quadrature alone may be what is wrong. Without a second, the value may be anything."""
    if (ball := readings.enclosed(expr, setting)) is not None:
        return ball
    if (ball := readings.by_two_methods(expr, setting)) is not None:
        return arb(ball.mid(), 30 * ball.rad())
    return arb(0, "inf")
