"""Age replacement of a Weibull life, beside ReLife and RePyability (the 'peers' extra)."""

import math
from decimal import Decimal

import surpyval
from relife.lifetime_models import Weibull
from relife.policies import AgeReplacementPolicy
from repyability.non_repairable import NonRepairable

from benchmarks.timing import compare, seconds
from symbolic import scenario, solve


def ours(_: int) -> Decimal:
    life, costs = "weibull(shape=2.5, scale=1000)", {"preventive": 1, "failure": 5}
    return solve(scenario(model="age-replacement", lifetime=life, costs=costs), 30).replacement_time


def by_relife(_: int) -> float:
    return float(
        AgeReplacementPolicy(Weibull(shape=2.5, rate=0.001)).compute_optimal_ar(cp=1, cf=5)
    )


def by_repyability(_: int) -> float:
    unit = NonRepairable(surpyval.Weibull.from_params([1000, 2.5]))
    unit.set_costs_planned_and_unplanned(1, 5)
    return float(unit.find_optimal_replacement())


if __name__ == "__main__":
    age = ours(0)
    for name, peer in (("ReLife", by_relife), ("RePyability", by_repyability)):
        digits = -math.log10(abs(Decimal(peer(0)) / age - 1))
        compare("30 digits", seconds(ours, 20), f"{name}, {digits:.0f} digits", seconds(peer, 20))
