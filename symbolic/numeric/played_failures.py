"""Failures within a cycle, played out one by one for a simulation."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from symbolic.calculus.derived_times import MajorFailure
from symbolic.distributions import Distribution
from symbolic.errors import InputError
from symbolic.model.events import Event, minimal_repairs_by, renewals_by
from symbolic.precision import working

MOST_FAILURES = 1000
_AGES = 6000
_MOST_HAZARD = 2.0 * MOST_FAILURES


class Player:
    """Draws the events of a batch of cycles. `numbers` has the costs and the decisions."""

    def __init__(
        self, laws: Mapping[sp.Symbol, Distribution], numbers: Mapping[sp.Symbol, sp.Expr],
        generator: Any,
    ) -> None:  # fmt: skip
        self._laws, self._numbers, self._generator = laws, numbers, generator
        self._tables: dict[sp.Symbol, tuple[np.ndarray, np.ndarray]] = {}

    def play(self, parts: Iterable[sp.Expr], size: int) -> dict[sp.Expr, np.ndarray]:
        """Draw each event and each major failure. Those of one major failure share a history."""
        drawn: dict[sp.Expr, np.ndarray] = {}
        for part in (parts := list(parts)):
            if isinstance(part, MajorFailure):
                counts = [p for p in parts if isinstance(p, Event) and p.args[0] == part]
                drawn |= self._until_a_major_failure(part, counts, size)
            elif not isinstance(part.args[0], MajorFailure):
                drawn[part] = self._event(part, size)
        return drawn

    def _number(self, formula: sp.Expr) -> float:
        return float(formula.xreplace(self._numbers))

    def _event(self, event: Event, size: int) -> np.ndarray:
        life, end = event.args[0], self._number(event.args[1])
        ages, counts = np.zeros(size), np.zeros(size)

        def step(cycles: np.ndarray) -> np.ndarray:
            if isinstance(event, renewals_by):
                ages[cycles] += self._laws[life].sample(self._generator, len(cycles))
            else:
                ages[cycles] = self._next_failure(life, ages[cycles])
            is_a_count = isinstance(event, renewals_by | minimal_repairs_by)
            going_on = ages[cycles] < end if is_a_count else counts[cycles] + 1 < end
            counts[cycles] += going_on
            return going_on

        _repeat(step, size)
        return counts if isinstance(event, renewals_by | minimal_repairs_by) else ages

    def _until_a_major_failure(
        self, major: MajorFailure, events: list[Event], size: int
    ) -> dict[sp.Expr, np.ndarray]:
        life, chance = major.parts[0], self._number(major.parts[1])
        ages, counts = np.zeros(size), {event: np.zeros(size) for event in events}

        def step(cycles: np.ndarray) -> np.ndarray:
            ages[cycles] = self._next_failure(life, ages[cycles])
            is_minor = self._generator.random(len(cycles)) >= chance
            for event, count in counts.items():
                count[cycles] += is_minor & (ages[cycles] < self._number(event.args[1]))
            return is_minor

        _repeat(step, size)
        return {major: ages, **counts}

    def _next_failure(self, life: sp.Symbol, ages: np.ndarray) -> np.ndarray:
        """Draw from the law, given survival to each age, by a table of its survival function."""
        if life not in self._tables:
            self._tables[life] = _table(self._laws[life])
        grid, hazards = self._tables[life]
        reached = np.interp(ages, grid, hazards) + self._generator.exponential(1, len(ages))
        return np.interp(reached, hazards, grid)


def _repeat(step: Callable[[np.ndarray], np.ndarray], size: int) -> None:
    """Apply a step to the cycles that it says go on, until none does."""
    cycles = np.arange(size)
    for _ in range(MOST_FAILURES):
        if not len(cycles := cycles[step(cycles)]):
            return
    raise InputError(
        f"a cycle has over {MOST_FAILURES:,} failures, the limit of a simulation; give an early, "
        "finite decision"
    )


def _table(law: Distribution) -> tuple[np.ndarray, np.ndarray]:
    """Many ages, with minus the logarithm of the survival function at each."""
    own = law.enclosures()

    def hazard(age: float) -> float:
        exact = fmpq(*age.as_integer_ratio())
        value = own.segment_at(exact).cumulative_hazard(exact)
        return min(float(value), _MOST_HAZARD) if value.is_finite() else _MOST_HAZARD

    with working(64):
        first, last = (min(max(float(own.rough_quantile(z)), 1e-280), 1e280) for z in (-5, 3))
        while hazard(last) < _MOST_HAZARD / 2 and last < 1e280:
            last *= 2
        bulk = np.linspace(first, float(own.rough_quantile(4)), _AGES)
        ages = np.unique([*np.geomspace(first, last, _AGES), *bulk, *map(float, own.knots)])
        return ages, np.maximum.accumulate([hazard(float(age)) for age in ages])
