"""Observed times as a law: from a list, an array, or a column of a table."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from symbolic.distributions import Distribution, Empirical
from symbolic.distributions.empirical import MAX_OBSERVATIONS
from symbolic.errors import InputError, quoted, unknown, warn
from symbolic.read.numbers import key, number
from symbolic.read.tables import MissingColumns, Table, is_a_value, read_table

CENSORED = (
    "censored times are no law as they stand, since a unit that still ran would count as failed; "
    "fit a law in Python, and give the fit:\n"
    "  from scipy import stats\n"
    "  data = stats.CensoredData(uncensored=failure_times, right=running_times)\n"
    "  lifetime = stats.weibull_min(*stats.weibull_min.fit(data, floc=0))"
)
_STATUS_WORDS = (
    "censor",
    "status",
    "event",
    "suspen",
    "fail",
    "observed",
    "state",
    "delta",
    "run",
    "alive",
    "dead",
)
_RUNNING = {"s", "c", "suspended", "suspension", "censored", "running", "survived", "right"}
_FLAGS = {
    "0",
    "1",
    "2",
    "true",
    "false",
    "yes",
    "no",
    "y",
    "n",
    "f",
    "failed",
    "failure",
    *_RUNNING,
}
_STILL_RUNNING = re.compile(
    r"^(still_|not_(yet_)?fail|no_fail|unfailed|(right_)?censored|suspended|surviv(ed|ing)"
    r"|(in_service|in_operation|in_use|running|operating|working)$)"
)
_SUMMARIES = {"total", "sum", "mean", "average"}
_COUNTS = ("count", "quantity", "qty", "frequency", "weight")


def from_values(values: Iterable[Any]) -> Distribution:
    """The empirical law of a list or an array."""
    if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError("give times as numbers; divide durations by a unit, such as one hour")
    times: list[Any] = []
    for value in values:
        if len(times) == MAX_OBSERVATIONS:
            raise InputError(f"there are over {MAX_OBSERVATIONS:,} times, the limit; fit a law")
        if _is_marked(value) or (not isinstance(value, str) and isinstance(value, Iterable)):
            raise InputError(f"give one number for each observed time; {CENSORED}")
        times.append(number(value, f"observed time {len(times) + 1}"))
    return Empirical(tuple(times))


def from_a_column(path: Path, column: str | None) -> Distribution:
    """The empirical law of a column of a CSV or xlsx file."""
    if column is None:
        raise InputError(f'name the column of {path} that has the times, as in column="hours"')
    try:
        table = read_table(path, {column: column}, [column])
    except MissingColumns as error:
        raise unknown(f"column of {path}", column, filter(None, error.header[:20])) from None
    place, rows = table.columns[column], list(table.rows())
    if any(len(row) > len(table.header) for row in rows):
        raise InputError(f"{path} has more cells in a row than in its header; use decimal points")
    cells = [row[place].strip() for row in rows]
    if any(map(_is_marked, cells)):
        raise InputError(f"{path}: {CENSORED}")
    _check_other_columns(table, rows, place, path)
    if empty := cells.count(""):
        warn(f"{path}: {empty} of the rows have no {quoted(column)}, and are left out")
    return from_values(table.number(cell, f"{path}: {column}") for cell in cells if cell)


def _is_marked(value: Any) -> bool:
    """Whether a time is written as 120+ or >120, as a censored one is."""
    return isinstance(value, str) and (value.endswith(("+", "*")) or value.startswith(">"))


def _check_other_columns(table: Table, rows: list[list[str]], place: int, path: Path) -> None:
    """Refuse a table that says which times are censored, or how often each was seen."""
    for index, header in enumerate(table.header):
        cells = {key(row[index]).removesuffix(".0") for row in rows} - {""}
        if index == place or not cells:
            continue
        is_a_status = any(word in key(header) for word in _STATUS_WORDS) or key(header) in (
            "c",
            "e",
            "d",
        )
        differs = len(cells) > 1 or any(not row[index].strip() for row in rows)
        is_lettered = cells & _RUNNING and cells & {"f", "failed", "failure"} and cells <= _FLAGS
        is_worded = any(map(_STILL_RUNNING.search, cells))
        is_flagged = is_a_status and (cells & _RUNNING or (differs and cells <= _FLAGS))
        if is_lettered or is_worded or is_flagged:
            raise InputError(f"{path} has the column {quoted(header)}; {CENSORED}")
        if cells & _SUMMARIES:
            raise InputError(f"{path} has a row of totals or means, which is no time; delete it")
        if (len(cells) == 2 and cells <= _FLAGS) or (is_a_status and 1 < len(cells) < 5):
            warn(f"{path}: every time counts as a failure, whatever {quoted(header)} says")
        if key(header) in _COUNTS and cells != {"1"} and all(map(is_a_value, cells)):
            warn(f"{path}: the column {quoted(header)} is not read; each row counts once")
