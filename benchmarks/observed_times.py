"""Observed lives as a law, beside trying each observed age with NumPy."""

import numpy as np

from benchmarks.timing import compare, seconds
from symbolic import scenario, solve

LIVES = 1000 * np.random.default_rng(0).weibull(2.5, 10_000)


def by_trying_each_age(_: int) -> float:
    return float(
        min((1 + 4 * np.mean(age > LIVES)) / np.minimum(LIVES, age).mean() for age in LIVES)
    )


def certified(model: str, count: int, **laws: object) -> float:
    def work(_: int) -> None:
        assert solve(scenario(model, lifetime=LIVES[:count], **laws)).certified

    return seconds(work)


if __name__ == "__main__":
    ours = certified("age-replacement", len(LIVES))
    compare("age replacement, 10,000 lives", ours, "NumPy", seconds(by_trying_each_age))
    for count, lead_time in [
        (10_000, "erlang(shape=2, mean=100)"),
        (10_000, "100"),
        (200, "lognormal(mean=100, sd=40)"),
    ]:
        time = certified("park-sun", count, lead_time=lead_time)
        print(f"park-sun, {count:,} lives, lead time {lead_time}: {time:.3g} s", flush=True)
