"""Coincidences: a time that equals a decision exactly, because its law has a point mass.

The integrals count such a time as a little later than it is. That is right for `T < tau` and `T >=
tau`, but not for `T <= tau` or `T > tau`.
"""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.times import RandomTime, integration_order
from symbolic.distributions import Distribution
from symbolic.errors import InputError
from symbolic.model.cases import find_cases, is_strict
from symbolic.model.model import Model
from symbolic.model.rewards import Expected


def with_coincidences_as_written(model: Model, laws: Mapping[RandomTime, Distribution]) -> Model:
    """Return a model whose inequalities treat coincidences as they are written.

    If the integrals would get one wrong, each constant time is replaced by its value in the
    rewards. Raises InputError where that does not help: for a constant that is a symbol or part of
    a mixture.
    """
    with_point_mass = {time for time, law in laws.items() if law.masses}
    if not with_point_mass or not any(
        times <= with_point_mass for _, times in _miscounted_conditions(model)
    ):
        return model
    constants = ((t, law.point_mass) for t, law in laws.items() if law.point_mass is not None)
    substituted = _with_constants(model, tuple(pair for pair in constants if pair[1].is_Rational))
    for condition, times in _miscounted_conditions(substituted):
        if times <= with_point_mass:
            raise InputError(
                f"the condition {condition} can be an equality at a constant that is a symbol or "
                "part of a mixture; give a plain constant, or a narrow uniform law in its place"
            )
    return substituted


@lru_cache(maxsize=64)
def _miscounted_conditions(model: Model) -> list[tuple[Relational, set[RandomTime]]]:
    """List each inequality that the integrals get wrong at a coincidence, with its times."""
    found = []
    for condition in sp.ordered(model.conditions):
        for case in find_cases([condition.gts - condition.lts], model.domain):
            (gap,) = case.values
            if times := gap.atoms(RandomTime):
                latest = min(times, key=integration_order)
                if gap.coeff(latest).is_positive == is_strict(condition):
                    found.append((condition, times))
    return found


@lru_cache(maxsize=64)
def _with_constants(model: Model, constants: tuple[tuple[RandomTime, sp.Expr], ...]) -> Model:
    """Replace each of these times by its constant value in every reward of the model."""

    def substitute(formula: sp.Expr) -> sp.Expr:
        return formula.replace(Expected, lambda reward: Expected(reward.xreplace(dict(constants))))

    return model.rewritten(substitute)
