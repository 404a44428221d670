"""Monte Carlo runs of a model's timeline: a check that shares none of the integration code."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.derived_times import DerivedTime, MajorFailure
from symbolic.model.events import Event
from symbolic.model.model import Model
from symbolic.model.rewards import Expected, with_discounting
from symbolic.model.scenario import Scenario
from symbolic.numeric.played_failures import Player

_CYCLES_AT_ONCE = 100_000
_NEVER = 1e300  # Infinity itself would give NaN in a branch that is not taken.


@dataclass(frozen=True)
class Estimate:
    mean: float
    standard_error: float


def estimate(
    scenario: Scenario,
    formulas: Sequence[sp.Expr],
    decisions: Sequence[sp.Expr],
    cycles: int,
    seed: int,
) -> list[Estimate | None]:
    """Estimate each formula from the sample means of that many simulated cycles.

    The standard error is by the delta method: sqrt(g' C g / cycles), for the formula's gradient g
    in the means and the rewards' covariance C. The result is None for a formula that is not made of
    means over one cycle, or is not finite at these decisions.
    """
    model = scenario.cycle
    times = {s: sp.Float(_NEVER) if at is sp.oo else at
             for s, at in zip(model.decisions.values(), decisions, strict=True)}  # fmt: skip
    unfolded = [_unfolded(formula, model) for formula in formulas]
    means = list(sp.ordered(sp.Tuple(*unfolded).atoms(Expected)))
    means = [mean for mean in means if not mean.args[0].has(Expected, LawFunction, sp.Integral)]
    if not means:
        return [None] * len(formulas)
    numbers = {**scenario.values, **times}
    rewards = [with_discounting(mean.args[0]) for mean in means]
    centre, covariance = _moments(scenario, rewards, numbers, cycles, seed)

    names = sp.symbols(f"mean:{len(means)}", cls=sp.Dummy)
    sampled = {**numbers, **dict(zip(names, map(sp.Float, centre), strict=True))}
    estimates: list[Estimate | None] = []
    for formula in unfolded:
        plain = formula.xreplace(dict(zip(means, names, strict=True)))
        if plain.has(Expected, LawFunction, sp.Integral) or not plain.xreplace(sampled).is_finite:
            estimates.append(None)
            continue
        gradient = np.array([float(plain.diff(name).xreplace(sampled)) for name in names])
        variance = max(float(gradient @ covariance @ gradient), 0.0) / cycles
        estimates.append(Estimate(float(plain.xreplace(sampled)), variance**0.5))
    return estimates


def _unfolded(formula: sp.Expr, model: Model) -> sp.Expr:
    """Replace each quantity by its definition, and each law's mean by Expected(time)."""

    def definition(call: AppliedUndef) -> sp.Expr:
        quantity = model.quantity(call.name)
        finite = (sp.Float(_NEVER) if value is sp.oo else value for value in call.args)
        values = dict(zip(quantity.arguments, finite, strict=True))
        return _unfolded(quantity.definition, model).xreplace(values)

    means = {time.mean: Expected(time) for time in model.times.values()}
    return formula.xreplace(means | {c: definition(c) for c in formula.atoms(AppliedUndef)})


def _moments(
    scenario: Scenario,
    rewards: list[sp.Expr],
    numbers: dict[sp.Symbol, sp.Expr],
    cycles: int,
    seed: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Simulate the cycles in batches, and return the rewards' sample means and covariance."""
    generator = np.random.default_rng(seed)
    laws = {t: law for t, law in scenario.distributions.items() if not isinstance(t, DerivedTime)}
    parts = list(sp.ordered(sp.Tuple(*rewards).atoms(Event, MajorFailure)))
    names, player = {part: sp.Dummy() for part in parts}, Player(laws, numbers, generator)
    rewards = [reward.xreplace(names) for reward in rewards]
    extremes = {
        "Min": lambda *values: reduce(np.minimum, values),
        "Max": lambda *values: reduce(np.maximum, values),
    }
    run = sp.lambdify(
        [*laws, *names.values(), *numbers], rewards, [extremes, "numpy"], dummify=True, cse=True
    )
    shift = np.zeros(len(rewards))
    total, products = np.zeros(len(rewards)), np.zeros((len(rewards), len(rewards)))
    for done in range(0, cycles, _CYCLES_AT_ONCE):
        size = min(_CYCLES_AT_ONCE, cycles - done)
        draws = [law.sample(generator, size) for law in laws.values()]
        draws += map(player.play(parts, size).__getitem__, parts)
        # NumPy cannot join a condition on an array with one on plain numbers.
        with np.errstate(all="ignore"):
            values = run(*draws, *(np.broadcast_to(float(v), size) for v in numbers.values()))
        table = np.array([np.broadcast_to(value, size) for value in values], dtype=float)
        # Sums of squares about a first mean do not cancel.
        shift = shift if done else table.mean(axis=1)
        table -= shift[:, None]
        total += table.sum(axis=1)
        products += table @ table.T
    offset = total / cycles
    return shift + offset, (products - cycles * np.outer(offset, offset)) / (cycles - 1)
