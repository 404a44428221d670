"""Seeded random scenarios over gamma, Weibull, lognormal and Gompertz laws and their mixtures.

Each optimum is compared with a search in doubles that shares no code with the engine: the value at
the optimum must agree, and no point of a fine grid may do better.

    python -m benchmarks.random_scenarios [COUNT]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from math import exp, log
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, special, stats

from symbolic import scenario, solve

MODELS = ("age-replacement", "park-sun", "park-sun-cost-rate", "expedited-orders")
TOLERANCE = 2e-7


class Law(NamedTuple):
    """Its text, and its weighted parts, each with the function t -> E min(T, t)."""

    text: str
    parts: list[tuple[float, Any, Any]]

    def survival(self, t: Any) -> Any:
        return sum(weight * part.sf(t) for weight, part, _ in self.parts)

    def capped_mean(self, t: Any) -> Any:
        return sum(weight * capped(t) for weight, _, capped in self.parts)

    @property
    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(self.capped_mean(np.float64(1e20)))

    def nodes(self) -> tuple[Any, Any]:
        """Values and weights for a mean over the law, by the trapezoid rule in the normal score."""
        z = np.linspace(-8, 8, 1601)
        weights = stats.norm.pdf(z) * (z[1] - z[0])
        values = [part.isf(stats.norm.sf(z)) for _, part, _ in self.parts]
        return np.concatenate(values), np.concatenate([w * weights for w, *_ in self.parts])


def one_family(random: Random, size: float) -> Law:
    def drawn(low: float, high: float) -> float:
        return float(f"{exp(random.uniform(log(low), log(high))):.3g}")

    family, s = (
        random.choice(["weibull", "gamma", "lognormal", "gompertz"]),
        drawn(size / 2, 2 * size),
    )
    k = drawn(*{"lognormal": (0.1, 1.3), "gompertz": (0.003, 1)}.get(family, (0.6, 12)))
    text, part, capped = {
        "weibull": (
            f"weibull(shape={k}, scale={s})",
            stats.weibull_min(k, scale=s),
            lambda t: s * special.gamma(1 + 1 / k) * special.gammainc(1 / k, (t / s) ** k),
        ),
        "gamma": (
            f"gamma(shape={k}, mean={s})",
            stats.gamma(k, scale=s / k),
            lambda t: s * special.gammainc(k + 1, k * t / s) + t * special.gammaincc(k, k * t / s),
        ),
        "lognormal": (
            f"lognormal(median={s}, sigma={k})",
            stats.lognorm(k, scale=s),
            lambda t: (
                s * exp(k * k / 2) * special.ndtr(np.log(t / s) / k - k)
                + t * special.ndtr(-np.log(t / s) / k)
            ),
        ),
        "gompertz": (
            f"gompertz(shape={k}, rate=3/{s})",
            stats.gompertz(k, scale=s / 3),
            lambda t: s / 3 * exp(k) * (special.exp1(k) - special.exp1(k * np.exp(3 * t / s))),
        ),
    }[family]
    return Law(text, [(1.0, part, capped)])


def a_law(random: Random, size: float) -> Law:
    if random.random() < 0.7:
        return one_family(random, size)
    share, (a, b) = random.randint(2, 98), (one_family(random, size) for _ in "ab")
    parts = [(share / 100, *a.parts[0][1:]), (1 - share / 100, *b.parts[0][1:])]
    return Law(f"mixture({share}/100: {a.text}, {100 - share}/100: {b.text})", parts)


def age_replacement(life: Law, costs: dict[str, float], rate: float, t: Any) -> Any:
    """The cost rate at each age. With discounting, the chance of a failure comes by parts."""
    length = life.capped_mean(t)
    if rate:
        ends = np.minimum(t, 50 / rate)
        marks = [q for _, part, _ in life.parts for q in part.ppf([0.001, 0.5, 0.999])]
        pieces = [
            integrate.quad(
                lambda x: exp(-rate * x) * life.survival(x), a, b, epsrel=1e-10, epsabs=0,
                points=[mark for mark in marks if a < mark < b] or None,
            )[0]
            for a, b in zip([0, *ends], ends, strict=False)
        ]  # fmt: skip
        length = np.cumsum(pieces)
    planned = np.exp(-rate * t) * life.survival(t)
    return (
        costs["failure"] * (1 - planned - rate * length) + costs["preventive"] * planned
    ) / length


def ordering(model: str, laws: list[Law], costs: dict[str, float], holds: bool, t: Any) -> Any:
    """The cost per unit of uptime or of time, at each order time."""
    life, lead, *rush = laws
    x, weights = lead.nodes()
    until_arrival = life.capped_mean(t[:, None] + x) @ weights
    failed = 1 - life.survival(t)
    down = lead.mean - until_arrival + life.capped_mean(t)
    cost = costs["ordering"]
    if rush:
        down = down + failed * (rush[0].mean - lead.mean)
        cost = cost + failed * (costs["rush_ordering"] - cost)
    up, unused = life.mean if holds else until_arrival, life.mean - until_arrival
    cost = cost + costs["uptime"] * up + costs["downtime"] * down
    cost = cost + unused * (costs["holding"] if holds else -costs["salvage"])
    return cost / (up if model == "park-sun" else up + down)


def trial(seed: int) -> tuple[bool, bool, bool, float, str]:
    """Whether it is certified, has a complete list and agrees; its seconds; and its scenario."""
    random = Random(seed)
    model, life, rate = MODELS[seed % 4], a_law(random, 1000), 0.0
    if model == "age-replacement":
        laws, costs = [life], {"preventive": 1.0, "failure": round(exp(random.uniform(0, 4)), 2)}
        rate = random.choice([0, 0, 0.0002, 0.002])
    else:
        sizes = [random.choice([5, 50, 300]), 10][: 1 + (model == "expedited-orders")]
        laws = [life, *(a_law(random, size) for size in sizes)]
        spans = {"uptime": (0, 15), "downtime": (10, 500), "holding": (1, 40), "salvage": (0, 3)}
        costs = {name: round(random.uniform(*span), 1) for name, span in spans.items()}
        costs["ordering"] = round(costs["salvage"] * life.mean + random.uniform(100, 9000))
        costs |= {"rush_ordering": costs["ordering"] * 1.5} if laws[2:] else {}
    texts = dict(
        zip(("lifetime", "lead_time", "rush_lead_time"), (x.text for x in laws), strict=False)
    )
    problem = scenario(model=model, costs=costs, discount_rate=rate, **texts)
    start = time.perf_counter()
    best = solve(problem, 12)
    seconds = time.perf_counter() - start
    first = min(max(float(next(iter(best.decisions.values()))), 1e-30), 1e9)
    ages = np.sort([*np.geomspace(0.1, 1e5, 120 if rate else 500), first])
    with np.errstate(all="ignore"):
        if model == "age-replacement":
            curves = [own := age_replacement(life, costs, rate, ages)]
        else:
            curves = [ordering(model, laws, costs, holds, ages) for holds in (False, True)]
            own = curves[best.policy == "hold_until_failure"]
    value = 1 / float(best.value) if model == "park-sun" else float(best.value)
    is_equal = abs(own[list(ages).index(first)] / value - 1) < TOLERANCE
    agrees = bool(is_equal and min(map(np.nanmin, curves)) > value * (1 - TOLERANCE))
    described = f"{problem.as_text()} {best.reason or ''}"
    return best.certified, best.stationary_points_complete, agrees, seconds, described


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(trial, range(int(sys.argv[1]) if sys.argv[1:] else 200)))
    for seed, (is_certified, _, agrees, seconds, described) in enumerate(results):
        if not (is_certified and agrees and seconds < 5):
            print(
                f"{seed}: certified {is_certified}, agrees {agrees}, {seconds:.1f} s: {described}"
            )
    certified, complete, agreeing, times, _ = zip(*results, strict=True)
    print(
        f"{len(results)} scenarios: {sum(certified)} certified, {sum(complete)} with a complete "
        f"list, {sum(agreeing)} agree; median {np.median(times):.2f} s, most {max(times):.1f} s"
    )
    sys.exit(sum(agreeing) < len(results) or sum(certified) < 0.95 * len(results))
