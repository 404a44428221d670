"""`simulate`: Monte Carlo estimates beside the exact values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist
from typing import Any

from symbolic.distributions import written
from symbolic.errors import InputError
from symbolic.jobs.evaluating import Evaluation, evaluate, keyed_formulas
from symbolic.jobs.solving import best_decisions
from symbolic.numeric.simulation import estimate
from symbolic.read.scenarios import Source
from symbolic.write.readable import Block, Readable, scenario_rows, words
from symbolic.write.tables import number_text

MAX_CYCLES = 10**9
CONFIDENCE = 0.99


@dataclass(frozen=True)
class Interval:
    """A simulated mean with its 99% confidence interval.

    Attributes:
        estimate: The simulated value.
        low, high: The ends of the interval.
        exact: The value that `evaluate` gives.
        agrees: Whether the exact value lies in the interval, allowing for rounding in doubles.
    """

    estimate: float
    low: float
    high: float
    exact: Decimal

    @property
    def agrees(self) -> bool:
        rounding = 1e-9 * abs(self.estimate)
        return self.low - rounding <= float(self.exact) <= self.high + rounding


@dataclass(frozen=True)
class Simulation(Readable):
    """The estimates that `simulate` found.

    Attributes:
        exact: The exact values at the same decisions.
        cycles: The number of cycles that were drawn.
        seed: The seed of the random numbers.
        intervals: The estimate of each quantity, by key.
    """

    exact: Evaluation
    cycles: int
    seed: int
    intervals: Mapping[str, Interval]

    def as_json(self) -> dict[str, Any]:
        quantities = {
            key: {
                **{name: f"{getattr(found, name):.10g}" for name in ("estimate", "low", "high")},
                "exact": number_text(found.exact),
                "agrees": found.agrees,
            }
            for key, found in self.intervals.items()
        }
        decisions = {name: written(at) for name, at in self.exact.decisions.items()}
        run = {"cycles": self.cycles, "seed": self.seed, "confidence": CONFIDENCE}
        return {**decisions, **run, "quantities": quantities}

    def _blocks(self) -> Iterator[Block]:
        decisions = [(words(name), written(at)) for name, at in self.exact.decisions.items()]
        yield [*scenario_rows(self.exact.scenario), *decisions]
        yield [("quantity", "exact", "simulated", f"{CONFIDENCE:.0%} interval", "inside")] + [
            (
                words(key),
                f"{number_text(found.exact)}",
                f"{found.estimate:.6g}",
                f"{found.low:.6g} to {found.high:.6g}",
                "yes" if found.agrees else "no",
            )
            for key, found in self.intervals.items()
        ]
        yield (
            f"{self.cycles:,} cycles, seed {self.seed}. By chance alone, {1 - CONFIDENCE:.0%} of "
            "intervals miss; more do where only a few cycles count."
        )


def simulate(
    scenario: Source, *, cycles: int = 1_000_000, seed: int = 0, digits: int = 10, **decisions: Any
) -> Simulation:
    """Simulate the model's cycles, and compare the means with the exact values.

    Args:
        scenario: A Scenario, or any source that `scenario` reads. Its laws and costs need numbers.
        cycles: The number of cycles to draw, from 100 to 10^9.
        seed: The seed of the random numbers. The same seed gives the same result.
        digits: The significant digits of the exact values; at least 10 are given.
        **decisions: A time for every decision, under its name. By default they are the best ones.

    Returns:
        A Simulation, with a 99% confidence interval for each quantity that can be simulated.

    >>> from symbolic import simulate
    >>> run = simulate("age-replacement", cycles=10_000, seed=1, replacement_time=500)
    >>> run.intervals["cost_rate"].agrees
    True
    """
    if not 100 <= cycles <= MAX_CYCLES or seed < 0:
        raise InputError(f"cycles must be from 100 to {MAX_CYCLES:,}, and the seed at least 0")
    if all(value is None for value in decisions.values()):
        decisions = best_decisions(scenario, min(digits, 15))
    exact = evaluate(scenario, digits=max(digits, 10), **decisions)
    formulas = keyed_formulas(exact.scenario.cycle)
    point = list(exact.decisions.values())
    estimates = estimate(exact.scenario, list(formulas.values()), point, cycles, seed)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    intervals = {
        key: Interval(e.mean, e.mean - z * e.standard_error, e.mean + z * e.standard_error, value)
        for key, e in zip(formulas, estimates, strict=True)
        if e is not None and (value := exact.values[key]) is not None
    }
    if not intervals:
        raise InputError(
            f"model {exact.scenario.model.name} has nothing to simulate at these decisions: no "
            "quantity is made of means of its timeline alone; state one with Expected(...), "
            "without cdf, survival or Integral"
        )
    return Simulation(exact, cycles, seed, intervals)
