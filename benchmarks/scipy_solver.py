"""A plain solver in doubles: quadrature and a bounded search, for each of the two policies.

python -m benchmarks.scipy_solver suite.json > answers.csv
"""

import json
import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from scipy.integrate import dblquad, quad
from scipy.optimize import minimize_scalar
from scipy.special import gammaincc

Erlang = tuple[int, float]
Means = Callable[[Erlang, Erlang, float], tuple[float, float]]


def density(law: Erlang, x: float) -> float:
    shape, rate = law
    return rate * math.exp((shape - 1) * math.log(rate * x) - rate * x - math.lgamma(shape))


def survival(law: Erlang, t: float) -> float:
    return float(gammaincc(law[0], law[1] * t))


def by_double_integrals(life: Erlang, lead: Erlang, t0: float) -> tuple[float, float]:
    """U1 and D, as equations (13) and (2) have them."""

    def mean(f: Callable[[float], float], start: float) -> float:
        return dblquad(lambda t, x: f(t) * density(lead, x), 0, math.inf, start, lambda x: t0 + x)[
            0
        ]

    return mean(lambda t: survival(life, t), 0), mean(lambda t: 1 - survival(life, t), t0)


def by_single_integrals(life: Erlang, lead: Erlang, t0: float) -> tuple[float, float]:
    """The same with the order of integration changed, and x in units of its mean."""
    lead_mean = lead[0] / lead[1]

    def in_lead(y: float) -> float:
        return survival(life, t0 + lead_mean * y) * survival(lead, lead_mean * y)

    before = t0 * quad(lambda y: survival(life, t0 * y), 0, 1)[0]
    during = lead_mean * quad(in_lead, 0, math.inf)[0]
    return before + during, lead_mean - during


def solve(life: Erlang, lead: Erlang, costs: Mapping[str, float], means: Means) -> dict[str, Any]:
    m = life[0] / life[1]

    def effectiveness(t0: float, holds: bool) -> float:
        first, down = means(life, lead, t0)
        up, left = m if holds else first, costs["holding"] if holds else -costs["salvage"]
        return up / (
            costs["ordering"] + costs["uptime"] * up + costs["downtime"] * down + left * (m - first)
        )

    never = m / (costs["ordering"] + costs["uptime"] * m + costs["downtime"] * lead[0] / lead[1])
    answers = [(never, "order_at_failure", math.inf)]
    for policy, holds in (("replace_on_arrival", False), ("hold_until_failure", True)):
        search = {"bounds": (0, 10), "method": "bounded", "options": {"xatol": 1e-10}}
        found = minimize_scalar(lambda y, holds=holds: -effectiveness(m * y, holds), **search)
        answers.append((-found.fun, policy, m * found.x))
    return dict(zip(("effectiveness", "policy", "order_time"), max(answers), strict=True))


def erlang(text: str) -> Erlang | None:
    match = re.fullmatch(r"(?:erlang\(shape=(\d+), |exponential\()rate=(.*)\)", text)
    return (int(match[1] or 1), float(Fraction(match[2]))) if match else None


def answers(scenarios: Any) -> Iterator[dict[str, Any]]:
    """It knows only Erlang laws, and leaves the other scenarios out."""
    for entry in scenarios:
        if (life := erlang(entry["lifetime"])) and (lead := erlang(entry["lead_time"])):
            costs = {name: float(Fraction(value)) for name, value in entry["costs"].items()}
            yield {"name": entry["name"], **solve(life, lead, costs, by_single_integrals)}


if __name__ == "__main__":
    with open(sys.argv[1]) as suite:
        print("name,effectiveness,policy,order_time")
        for answer in answers(json.load(suite)["scenarios"]):
            print(*answer.values(), sep=",")
