"""The scenarios of the benchmark suite: each case of the theorems, and what breaks solvers.

A name is kept for good, since answers are matched by it. Each scenario changes the paper's example,
and has a point `at` which every quantity is given.
"""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from derivations.park_sun.model import MODEL

Entry = dict[str, Any]


def entry(name: str, at: tuple[Any, Any] = (400, 700), **changes: Any) -> Entry:
    """Describe one scenario: the paper's example, with `changes` to its laws and costs."""
    laws = {time: changes.pop(time, MODEL.example[time]) for time in MODEL.times}
    return {"name": name, **laws, "costs": {**MODEL.example["costs"], **changes}, "at": at}


def theorem_cases() -> Iterator[Entry]:
    """Yield a scenario for each case of Theorems 2 to 4, and some outside their hypotheses."""
    slow = "erlang(shape=2, mean=600)"
    falling = "mixture(0.5: exponential(mean=800), 0.5: exponential(mean=1200))"
    yield entry("example")
    yield entry("theorem-2-i", lead_time=slow, downtime=400)
    yield entry("theorem-2-ii", downtime=160)
    yield entry("theorem-2-iii", downtime=16, salvage=1)
    yield entry("theorem-3-i", downtime=5000, holding=1, salvage=1)
    yield entry("theorem-3-ii", holding=10)
    yield entry("theorem-3-iii", holding=40)
    yield entry("theorem-4-a", holding=30)
    yield entry("theorem-4-c", holding=4, salvage=1)
    for name, life in (("constant", "exponential(mean=1000)"), ("falling", falling)):
        yield entry(
            f"theorem-2-{name}-hazard-at-once", lifetime=life, ordering=100, downtime=900, salvage=0
        )
        yield entry(f"theorem-3-{name}-hazard-at-once", lifetime=life, holding=2)
        yield entry(f"theorem-4-{name}-hazard-at-failure", lifetime=life, holding=40)
    # With these laws r is 1/2, and A is zero at t0 = 0, where both policies are best.
    alike = {"lifetime": "exponential(mean=1000)", "lead_time": "exponential(mean=1000)"}
    yield entry(
        "theorem-4-b",
        (400, 700),
        **alike,
        ordering=5000,
        downtime=80,
        holding=20,
        salvage=35,
        uptime=20,
    )
    for downtime in (0, 12, "13.5", 14, "14.5"):
        yield entry(f"cheap-downtime-{downtime}", downtime=downtime)


def flat_and_far() -> Iterator[Entry]:
    """Yield optima far in the tail, and optima around which the criterion hardly changes."""
    for nines in range(1, 10):
        yield entry(
            f"far-root-{nines}",
            holding=Decimal("25.8") - Decimal(10) ** -nines,
            salvage=0,
            ordering=30000,
        )
    yield entry("far-root-vanished", holding="25.8", salvage=0, ordering=30000)
    for power in (3, 5, 7, 9, 12):
        yield entry(f"flat-uptime-cost-1e{power}", uptime=10**power)
        yield entry(
            f"flat-short-lead-1e-{power}",
            lead_time=f"erlang(shape=2, mean=1e-{power})",
            downtime=8000 * 10**power,
        )


def near_boundaries() -> Iterator[Entry]:
    """Yield holding costs at and around the one at which Policy 2 stops ordering at once."""
    # p2(0) is zero at this holding cost, so the optimum leaves zero just above it.
    p = Fraction(3, 23)
    survives = (1 - p) ** 2 * (1 + 2 * p + 3 * p**2)
    edge = 80 * (1 - survives) / survives
    yield entry("boundary-exactly", holding=edge)
    for power in (2, 5, 8, 11):
        yield entry(f"boundary-above-1e-{power}", holding=edge + Fraction(1, 10**power))
        yield entry(f"boundary-below-1e-{power}", holding=edge - Fraction(1, 10**power))


def several_peaks() -> Iterator[Entry]:
    """Yield mixed lifetimes, whose failure rate is not monotone."""
    costs: Entry = {"ordering": 1500, "downtime": 400, "holding": 30, "salvage": 0}
    for share in range(10, 50, 5):
        parts = (
            f"{share}/100: erlang(shape=12, rate=0.03), {100 - share}/100: erlang(shape=20, "
            "rate=0.01)"
        )
        yield entry(f"two-peaks-{share}", lifetime=f"mixture({parts})", **costs)
    three = (
        "mixture(0.2: erlang(shape=30, mean=300), 0.3: erlang(shape=40, mean=1200), 0.5: "
        "erlang(shape=50, mean=3000))"
    )
    bathtub = "mixture(0.1: exponential(mean=30), 0.9: erlang(shape=8, mean=1200))"
    for downtime in (100, 400, 1600):
        dearer: dict[str, Any] = costs | {"downtime": downtime}
        yield entry(f"three-peaks-{downtime}", lifetime=three, **dearer)
        yield entry(f"bathtub-{downtime}", lifetime=bathtub, downtime=downtime)


def extreme_units() -> Iterator[Entry]:
    """Yield the example in very small and very large units of time and of money."""
    for power in (-30, -9, -4, 4, 9, 30):
        unit = Decimal(10) ** power
        costs = MODEL.example["costs"]
        laws = {
            "lifetime": f"erlang(shape=3, mean={1000 * unit})",
            "lead_time": f"erlang(shape=2, mean={100 * unit})",
        }
        per_time = {name: cost / unit for name, cost in costs.items() if name != "ordering"}
        yield entry(f"time-unit-1e{power}", (400 * unit, 700 * unit), **laws, **per_time)
        yield entry(f"money-unit-1e{power}", **{name: cost * unit for name, cost in costs.items()})


def other_laws() -> Iterator[Entry]:
    """Yield large shapes, equal and nearly equal rates, and constant and uniform laws."""
    for n, k in ((2, 1), (6, 4), (10, 10), (20, 10), (50, 20), (100, 50), (300, 30), (1000, 100)):
        laws = {
            "lifetime": f"erlang(shape={n}, mean=1000)",
            "lead_time": f"erlang(shape={k}, mean=100)",
        }
        yield entry(f"shapes-{n}-{k}", (700, 850), **laws)
    yield entry(
        "equal-rates", lifetime="erlang(shape=4, rate=0.01)", lead_time="erlang(shape=2, rate=0.01)"
    )
    yield entry("nearly-equal-rates", lead_time="erlang(shape=2, rate=0.003000000001)")
    yield entry("stages-in-series", lifetime="hypoexponential(0.002, 0.004, 0.004)")
    yield entry("nearly-equal-stages", lifetime="hypoexponential(0.003, 0.0030001, 0.0030002)")
    yield entry("lead-constant", lead_time="constant(100)")
    yield entry("lead-zero", lead_time="constant(0)")
    yield entry("lead-uniform", lead_time="uniform(low=50, high=150)")
    yield entry(
        "lead-sometimes-zero", lead_time="mixture(0.5: constant(0), 0.5: erlang(shape=2, mean=200))"
    )
    yield entry("life-uniform", lifetime="uniform(low=0, high=2000)")


def smooth_laws() -> Iterator[Entry]:
    """Yield Weibull, gamma, lognormal and Gompertz laws, which have no closed forms."""
    weibull, lognormal = "weibull(shape=2.5, scale=1000)", "lognormal(mu=4.5, sigma=0.4)"
    slow = "gamma(shape=2.5, mean=600)"
    yield entry("weibull-lognormal", lifetime=weibull, lead_time=lognormal)
    yield entry("weibull-holding-wins", lifetime=weibull, holding=4, salvage=1)
    yield entry("weibull-order-at-once", lifetime=weibull, lead_time=slow, downtime=900, holding=1)
    yield entry("weibull-falling", lifetime="weibull(shape=0.7, scale=800)", holding=40)
    yield entry("weibull-far", lifetime="weibull(shape=1.2, scale=1000)", downtime=25)
    yield entry(
        "gamma-gamma",
        lifetime="gamma(shape=3.5, mean=1000)",
        lead_time="gamma(shape=0.5, mean=100)",
    )
    yield entry("lognormal-life", lifetime="lognormal(mu=6.8, sigma=0.4)")
    yield entry("gompertz-life", lifetime="gompertz(shape=0.05, rate=0.003)")


def narrow_gaps() -> Iterator[Entry]:
    """Yield points at which t1 is very close to t0, where closed forms cancel, and edge cases."""
    laws = {"lifetime": "erlang(shape=6, mean=1000)", "lead_time": "erlang(shape=4, mean=100)"}
    for power in (0, 2, 4, 8, 12):
        yield entry(f"gap-1e-{power}", (400, 400 + Decimal(10) ** -power), **laws)
    yield entry("gap-zero", (400, 400), **laws)
    yield entry("gap-infinite", (400, "inf"), **laws)
    yield entry("gap-from-zero", (0, 50), **laws)


SUITE = {
    "model": MODEL,
    "groups": {
        "theorem cases": [*theorem_cases()],
        "flat optima and far roots": [*flat_and_far()],
        "boundary optima": [*near_boundaries()],
        "several peaks": [*several_peaks()],
        "extreme units": [*extreme_units()],
        "shapes and laws": [*other_laws()],
        "laws without closed forms": [*smooth_laws()],
        "t1 next to t0": [*narrow_gaps()],
    },
}
