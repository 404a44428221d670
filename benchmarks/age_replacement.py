"""Age replacement and minimal repair beside ReLife and RePyability (the 'peers' extra)."""

import math
import tempfile
import warnings
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import surpyval
from relife import lifetime_models
from relife.policies import AgeReplacementPolicy, NonHomogeneousPoissonAgeReplacementPolicy
from relife.stochastic_processes import NonHomogeneousPoissonProcess
from repyability.non_repairable import NonRepairable
from repyability.repairable import Repairable
from surpyval.recurrent import CrowAMSAA

from benchmarks.timing import compare, seconds
from symbolic import batch, benchmark, grade, scenario, solve

ROWS = 1000
DRAW = np.random.default_rng(0).uniform
SHAPES, SCALES, FAILURES = (DRAW(*span, ROWS).round(3) for span in ((1.5, 4), (500, 2000), (3, 20)))
LIVES = [f"weibull(shape={k}, scale={s})" for k, s in zip(SHAPES, SCALES, strict=True)]


def ours(row: int) -> Decimal:
    costs = {"preventive": 1, "failure": str(FAILURES[row])}
    best = solve(scenario(model="age-replacement", lifetime=LIVES[row], costs=costs), 30)
    assert best.certified
    return best.replacement_time


def by_relife(law: Any, failure: Any) -> Any:
    return AgeReplacementPolicy(law).compute_optimal_ar(cp=np.ones_like(failure), cf=failure)


def by_repyability(law: Any, failure: float) -> float:
    unit = NonRepairable(law)
    unit.set_costs_planned_and_unplanned(1, failure)
    return float(unit.find_optimal_replacement())


def one_by_one() -> None:
    peers: dict[str, Callable[[int], float]] = {
        "ReLife": lambda i: by_relife(
            lifetime_models.Weibull(SHAPES[i], 1 / SCALES[i]), FAILURES[i]
        ),
        "RePyability": lambda i: by_repyability(
            surpyval.Weibull.from_params([SCALES[i], SHAPES[i]]), FAILURES[i]
        ),
    }
    for name, peer in peers.items():
        digits = np.median(
            [-math.log10(abs(Decimal(float(peer(i))) / ours(i) - 1)) for i in range(9)]
        )
        later = seconds(lambda run: ours(run + 9), 100)
        compare("30 digits", later, f"{name}, {digits:.0f} digits", seconds(peer, 100))


def minimal_repair() -> None:
    def our_interval(i: int) -> Decimal:
        costs = {"replacement": str(FAILURES[i]), "repair": 1}
        best = solve(scenario(model="minimal-repair", lifetime=LIVES[i], costs=costs), 30)
        assert best.certified
        return best.interval

    def relife(i: int) -> Any:
        process = NonHomogeneousPoissonProcess(lifetime_models.Weibull(SHAPES[i], 1 / SCALES[i]))
        return NonHomogeneousPoissonAgeReplacementPolicy(process).compute_optimal_ar(
            cr=np.float64(1), cp=FAILURES[i]
        )

    def repyability(i: int) -> Any:
        unit = Repairable(CrowAMSAA.from_params([SCALES[i], SHAPES[i]]))
        unit.set_repair_and_overhaul_costs(1, FAILURES[i])
        return unit.find_optimal_overhaul_interval()

    for name, peer in (("ReLife", relife), ("RePyability", repyability)):
        error = abs(float(np.ravel(peer(0))[0]) / float(our_interval(0)) - 1)
        later = seconds(lambda run: our_interval(run + 1), 100)
        compare(
            "minimal repair, 30 digits", later, f"{name}, off by {error:.0e}", seconds(peer, 100)
        )


def as_a_table() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "parts.csv")
        rows = (f'"{life}",1,{cost}\n' for life, cost in zip(LIVES, FAILURES, strict=True))
        path.write_text("lifetime,preventive,failure\n" + "".join(rows))

        def table(_: int) -> None:
            solved = batch(path, scenario(model="age-replacement"))
            assert all(row["certified"] == "true" for row in solved)

        theirs = seconds(
            lambda _: by_relife(lifetime_models.Weibull(SHAPES, 1 / SCALES), FAILURES), 7
        )
        compare(f"{ROWS} rows", seconds(table, 3), "ReLife, in one call", theirs)


def in_relife(law: Any) -> Any:
    if law.family == "weibull":
        return lifetime_models.Weibull(float(law.shape), 1 / float(law.scale))
    return getattr(lifetime_models, law.family.title())(*map(float, law.parameters))


def in_surpyval(law: Any) -> Any:
    values = [*map(float, law.parameters)]
    name = {"weibull": "Weibull", "gamma": "Gamma", "lognormal": "LogNormal"}[law.family]
    return getattr(surpyval, name).from_params(values[::-1] if name == "Weibull" else values)


def graded() -> None:
    """Each peer is asked about the scenarios whose family it has."""
    suite = benchmark(30, model="age-replacement")
    peers = {
        "ReLife": (
            ("weibull", "gamma", "gompertz"),
            lambda law, cost: by_relife(in_relife(law), cost),
        ),
        "RePyability": (
            ("weibull", "gamma", "lognormal"),
            lambda law, cost: by_repyability(in_surpyval(law), cost),
        ),
    }
    for name, (families, peer) in peers.items():
        answers, asked = [], set()
        for entry in (e for e in suite if e["lifetime"].startswith(families)):
            law = scenario(model="age-replacement", lifetime=entry["lifetime"]).laws["lifetime"]
            asked.add(entry["name"])
            try:
                age = float(peer(law, float(entry["costs"]["failure"])))
                answers.append({"name": entry["name"], "replacement_time": age})
            except Exception as error:
                print(f"{name}, {entry['name']}: {type(error).__name__}")
        grades = [g for g in grade(suite, answers) if g.name in asked]
        print(f"{name}: group, asked, right to 4 digits, no answer, median digits, most lost")
        for group in dict.fromkeys(g.group for g in grades):
            own = [g for g in grades if g.group == group]
            digits = [g.digits["replacement_time"] for g in own if g.digits]
            lost = max((g.lost for g in own if g.lost is not None), default="")
            counts = len(own), sum(d >= 4 for d in digits), len(own) - len(digits)
            print(" ", group, *counts, np.median(digits) if digits else "", lost, sep=" | ")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    one_by_one()
    minimal_repair()
    as_a_table()
    graded()
