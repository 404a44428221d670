"""A benchmark suite for each classical policy: its example's costs, with lives from mild to steep.

A name is kept for good, since answers are matched by it.
"""

from typing import Any

from derivations.classical import (
    block_replacement,
    delay_time,
    imperfect_repair,
    minimal_repair,
    nth_failure,
    one_cycle,
    opportunistic,
    periodic_inspection,
    replacement_first,
    replacement_last,
)
from symbolic import Model

_LIVES = {
    "erlang-3": "erlang(shape=3, mean=1000)",
    "gamma-4.5": "gamma(shape=4.5, mean=1000)",
    "weibull-2": "weibull(shape=2.1, scale=1000)",
    "weibull-4": "weibull(shape=4, scale=1000)",
}


def suite_of(model: Model, at: int = 500) -> dict[str, Any]:
    entries = [
        {**model.example, "name": name, "lifetime": life, "at": [at]}
        for name, life in _LIVES.items()
    ]
    return {"model": model, "groups": {"usual lives": entries}}


MINIMAL_REPAIR = suite_of(minimal_repair.MODEL)
BLOCK_REPLACEMENT = suite_of(block_replacement.MODEL)
NTH_FAILURE = suite_of(nth_failure.MODEL, at=3)
IMPERFECT_REPAIR = suite_of(imperfect_repair.MODEL)
ONE_CYCLE = suite_of(one_cycle.MODEL)
PERIODIC_INSPECTION = suite_of(periodic_inspection.MODEL)
DELAY_TIME = suite_of(delay_time.MODEL)
REPLACEMENT_FIRST = suite_of(replacement_first.MODEL)
REPLACEMENT_LAST = suite_of(replacement_last.MODEL)
OPPORTUNISTIC = suite_of(opportunistic.MODEL)
