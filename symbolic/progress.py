"""A count of the steps that long work has taken, for a progress line to show."""

from collections import Counter

STEPS: Counter[str] = Counter()


def tick(what: str) -> None:
    STEPS[what] += 1
