"""The values that a sweep gives a parameter."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symbolic.errors import InputError, quoted
from symbolic.read.numbers import number

MAX_SWEEP_ROWS = 1_000_000


def values_of(given: str | Iterable[Any], name: str) -> list[sp.Rational]:
    """Read the values of the parameter `name` from numbers, "1,2,5" or "START:STOP:COUNT"."""
    if not isinstance(given, str) or ":" not in given:
        items = given.split(",") if isinstance(given, str) else given
        values = [
            number(item, name) for item in (items if isinstance(items, Iterable) else [items])
        ]
        if not values:
            raise InputError(f"{name} has no values; give at least one")
        return values
    parts = [number(part, name) for part in given.split(":")]
    if len(parts) != 3 or not parts[2].is_Integer or not 2 <= parts[2] <= MAX_SWEEP_ROWS:
        raise InputError(
            f"{name}: write {quoted(given)} as START:STOP:COUNT, with a count from 2 to "
            f"{MAX_SWEEP_ROWS:,}"
        )
    start, stop, count = parts
    return [start + (stop - start) * step / (count - 1) for step in range(count)]
