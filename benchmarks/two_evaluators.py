"""The enclosing evaluator against the exact one, on seeded models and laws that both can take.

They share no quadrature, range or search. The exit status is 1 if two certified optima differ.
"""

import sys
from contextlib import suppress
from functools import partial
from random import Random

from sympy import Max, Min, Piecewise, Symbol, exp

from symbolic import Criterion, Expected, InputError, Model, Scenario, T, scenario
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.enclosed.evaluator import EnclosingEvaluator
from symbolic.numeric.exact.evaluator import ExactEvaluator
from symbolic.numeric.reals import Unresolved
from symbolic.optimize.optimum import find_optimum
from symbolic.proof.deadline import OutOfTime, within

SECONDS = 1.0
tau, c = Symbol("tau", nonnegative=True), Symbol("c", nonnegative=True)
FAILS = Piecewise((1, tau > T), (0, True))
UP, DOWN, FAILED = (Expected(r) for r in (Min(T, tau), Max(tau - T, 0), FAILS))
RATIOS = [
    (1 + c * FAILED, UP),
    (100 + c * DOWN, tau),
    (5 + tau / 100 + c * FAILED, UP),
    (10 + c * Expected(Max(tau - T, 0) ** 2) / 100, tau + 5),
    (1 + c * FAILED + DOWN / 50, tau),
    (100 + Expected(Max(T - tau, 0)) + c * DOWN, tau + 1),
    (5 + c * tau**2 / 10**4, UP),
    (3 + c * FAILED + 9 * exp(-tau / 3000) + tau / 1000, UP + 20),
]
MODELS = [
    Model("own", {"lifetime": T}, {"age": tau}, {"c": c}, [], Criterion.cost_rate(*ratio))
    for ratio in RATIOS
]


def random_law(draw: Random, size: int) -> str:
    def part() -> str:
        low, mode, high = sorted(draw.sample(range(0, 2 * size, size // 10), 3))
        return draw.choice(
            [
                f"erlang(shape={draw.randint(1, 12)}, mean={high})",
                f"erlang(shape={draw.randint(1, 3)}, mean={high})",
                f"uniform({low}, {high})",
                f"triangular(low={low}, mode={mode}, high={high})",
                f"hypoexponential(1/{mode}, 1/{high})",
                f"min(erlang(shape=3, mean={high}), exponential(mean={5 * mode}))",
                f"empirical({mode}, {high})",
            ]
        )

    share = draw.randint(1, 9)
    mixture = f"mixture({share}/10: {part()}, {10 - share}/10: {part()})"
    return draw.choice([part(), mixture, mixture])


def random_scenario(seed: int) -> Scenario:
    draw = Random(seed)
    life = random_law(draw, 1000)
    if seed % 12:
        return scenario(draw.choice(MODELS), lifetime=life, costs={"c": draw.randint(1, 30)})
    costs = {"holding": draw.randint(1, 20), "salvage": 1, "downtime": draw.randint(30, 400)}
    return scenario("park-sun", lifetime=life, lead_time=random_law(draw, 100), costs=costs)


def certified_values(problem: Scenario) -> list[object]:
    """The best value by each evaluator that certifies one."""
    values, found = {s: rational(value) for s, value in problem.values.items()}, []
    for kind in (ExactEvaluator, EnclosingEvaluator):
        try:
            optimum = find_optimum(problem, kind(problem.distributions, values))
            if not optimum.doubts:
                found.append(optimum.best.value(problem.cycle.criterion.ratio).rounded(9))
        except (InputError, Unresolved):
            continue
    return found


def main(count: int) -> int:
    compared = differing = 0
    for seed in range(count):
        problem, values = random_scenario(seed), []
        with suppress(OutOfTime):
            values = within(SECONDS, partial(certified_values, problem))
        compared += len(values) == 2
        if len({*values}) > 1:
            differing += 1
            print(f"seed {seed}: {values} for {problem.as_text()}", flush=True)
    print(f"{count} scenarios: {compared} certified by both, of which {differing} differ")
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 600))
