"""The benchmark suite of age replacement: usual lives, and what breaks solvers.

A name is kept for good, since answers are matched by it.
"""

from collections.abc import Iterator
from typing import Any

from derivations.age_replacement.model import MODEL

Entry = dict[str, Any]


def entry(name: str, lifetime: str, failure: Any = 5, at: Any = 500) -> Entry:
    costs = {"preventive": 1, "failure": failure}
    return {"name": name, "lifetime": lifetime, "costs": costs, "at": [at]}


def weibull(shape: Any, scale: Any = 1000) -> str:
    return f"weibull(shape={shape}, scale={scale})"


def usual_lives() -> Iterator[Entry]:
    for shape in (1.5, 2.5, 4, 8):
        for failure in (2, 5, 50):
            yield entry(f"weibull-{shape}-failure-{failure}", weibull(shape), failure)
    for shape in (2.5, 7.5):
        yield entry(f"gamma-{shape}", f"gamma(shape={shape}, mean=1000)")
    for sigma in (0.1, 0.4):
        yield entry(f"lognormal-{sigma}", f"lognormal(mu=7, sigma={sigma})")
    yield entry("gompertz", "gompertz(shape=0.05, rate=0.003)")


def far_and_early() -> Iterator[Entry]:
    """Optima far in the tail, and close to zero."""
    for shape in (1.02, 1.1, 1.25):
        yield entry(f"weibull-{shape}-far", weibull(shape))
    yield entry("failure-barely-dearer", weibull(2.5), 1.01)
    yield entry("gamma-barely-pays", "gamma(shape=1.3, mean=1000)")
    yield entry("failure-a-million-times-dearer", weibull(2.5), 10**6)
    yield entry("weibull-40", weibull(40))


def never_pays() -> Iterator[Entry]:
    yield entry("weibull-falling", weibull(0.7))
    yield entry("weibull-constant", weibull(1))
    yield entry("gamma-too-flat", "gamma(shape=1.2, mean=1000)")
    yield entry("lognormal-wide", "lognormal(mu=7, sigma=1.2)")
    yield entry("lognormal-with-a-worse-dip", "lognormal(mu=7, sigma=0.66)")
    yield entry("failure-no-dearer", weibull(2.5), 1)


def several_dips() -> Iterator[Entry]:
    for share in (2, 10, 30):
        early, late = f"{share}/100: {weibull(12, 300)}", f"{100 - share}/100: {weibull(6, 1500)}"
        yield entry(f"weak-batch-{share}", f"mixture({early}, {late})", 10)
    yield entry("bathtub", f"mixture(0.1: {weibull(0.5, 100)}, 0.9: {weibull(4)})")


def extreme_units() -> Iterator[Entry]:
    for power in (-6, 9):
        yield entry(f"scale-1e{power}", weibull(2.5, f"1e{power}"), at=f"5e{power - 1}")


SUITE = {
    "model": MODEL,
    "groups": {
        "usual lives": [*usual_lives()],
        "far and early optima": [*far_and_early()],
        "planning never pays": [*never_pays()],
        "several dips": [*several_dips()],
        "extreme units": [*extreme_units()],
    },
}
