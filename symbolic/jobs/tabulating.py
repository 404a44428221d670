"""`batch` and `sweep`: tables of optima, solved in order and written row by row."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count, islice, product
from math import prod
from pathlib import Path
from typing import Any

import sympy as sp

from symbolic.distributions import written
from symbolic.errors import InputError, MendableError, quoted, unknown, warn
from symbolic.jobs.solving import best_choice
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.read.files import has_an_unknown_encoding
from symbolic.read.numbers import key, require_digits
from symbolic.read.registry import reference_to
from symbolic.read.scenario_tables import read_scenario_table
from symbolic.read.scenarios import Source, cost_names
from symbolic.read.scenarios import scenario as read_scenario
from symbolic.read.sweep_values import MAX_SWEEP_ROWS, values_of
from symbolic.write.files import by_suffix
from symbolic.write.table_files import SUFFIXES, TABLE_FORMATS, write_table

_ROWS_IN_A_TASK = 20
_TASKS_AHEAD = 64
_REMARKS = ("error", "certified", "note")

_Task = dict[str, Any] | InputError
_Input = tuple[list[str], _Task]


@dataclass(frozen=True)
class Results:
    """The table of optima that `batch` or `sweep` gives.

    It is solved while it is read, so memory stays flat, and each pass solves it anew. Iterating
    gives each row as a dict of text. A row that failed has its message under `error`.

    Attributes:
        header: The input's columns, then the policy, the decisions, the criterion, `error`,
            `certified` and `note`.
        size: The number of rows.
        rows: A function that yields each row as a list of text.
        columns_read: The laws and costs that were taken from the input table.
        error_column: The position of `error` in a row.
    """

    header: list[str]
    size: int
    rows: Callable[[], Iterator[list[str]]]
    columns_read: tuple[str, ...] = ()

    @property
    def error_column(self) -> int:
        return len(self.header) - len(_REMARKS)

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[dict[str, str]]:
        return (dict(zip(self.header, row, strict=True)) for row in self.rows())

    def export(self, format: str = "csv") -> str:
        """Return the table as csv, markdown or latex text."""
        if format not in TABLE_FORMATS:
            raise unknown("format", format, TABLE_FORMATS)
        return "".join(TABLE_FORMATS[format](self.header, self.rows()))

    def save(self, path: str | Path) -> None:
        """Write .csv, .md, .tex or .xlsx. Finished rows stay, even if the run is interrupted."""
        write_table(Path(path), by_suffix(Path(path), SUFFIXES), self.header, self.rows())

    def _repr_markdown_(self) -> str:
        return self.export("markdown")


def batch(
    table: str | Path,
    defaults: Source = None,
    *,
    digits: int = 15,
    executor: Executor | None = None,
) -> Results:
    r"""Find the optimum for each row of a table of scenarios.

    Args:
        table: A CSV or xlsx file, with a column for each law and each cost. Other columns are
            carried over to the result.
        defaults: A scenario, or any source that `scenario` reads. It gives the model, and fills in
            missing columns and empty cells. A name in one of its laws is read from the column of
            that name, and a column `model` may name an installed model for each row.
        digits: The number of significant digits of each result.
        executor: A concurrent.futures executor that solves the rows in parallel.

    Returns:
        Results, in the table's order. A bad row gets a message, and does not stop the others.

    >>> import pathlib, tempfile
    >>> from symbolic import batch
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.csv")
    ...     _ = path.write_text("pump,holding\nnorth,20\nsouth,4\n")
    ...     [(row["pump"], row["policy"]) for row in batch(path, "park-sun")]
    [('north', 'replace_on_arrival'), ('south', 'hold_until_failure')]
    """
    scenarios = read_scenario_table(Path(table), read_scenario(defaults))
    source, kept = (
        scenarios.table,
        _without_earlier_results(scenarios.table.header, scenarios.models),
    )
    if has_an_unknown_encoding(Path(table)):
        warn(f"{table} is read as Windows-1252; if its letters look wrong, save it as UTF-8")

    def inputs() -> Iterator[_Input]:
        for row in source.rows():
            try:
                yield [row[i] for i in kept], scenarios.settings(row)
            except InputError as error:
                yield [row[i] for i in kept], error

    size = sum(1 for _ in source.rows())
    results = _results(
        scenarios.models, [source.header[i] for i in kept], size, inputs, digits, executor
    )
    return replace(results, columns_read=tuple(source.columns))


def _without_earlier_results(header: list[str], models: list[Model]) -> list[int]:
    """The places of the columns to carry over. The whole block of an earlier run is not."""
    added = [*_result_columns(models), *_REMARKS[:-1]]
    for start in range(len(header) - len(added)):
        end = start + len(added)
        if header[start:end] == added and header[end] in ("note", "solver_note"):
            return [*range(start), *range(end + 1, len(header))]
    return list(range(len(header)))


def _result_columns(models: list[Model]) -> list[str]:
    decisions = [name for model in models for name in model.decisions]
    return [*dict.fromkeys(["policy", *decisions, *(model.criterion.key for model in models)])]


def sweep(
    scenario: Source, vary: Mapping[str, Any], *, digits: int = 15, executor: Executor | None = None
) -> Results:
    """Find the optimum for each value of one parameter, or each pair of values of two.

    Args:
        scenario: A Scenario, or any source that `scenario` reads.
        vary: The values of each parameter: numbers, or text such as "1,2,5" or "START:STOP:COUNT".
            A parameter is a cost, `discount_rate`, or a name that stands for a number in a law.
        digits: The number of significant digits of each result.
        executor: A concurrent.futures executor that solves the rows in parallel.

    Returns:
        Results, with one row for each value or pair.

    >>> from symbolic import sweep
    >>> [row["policy"] for row in sweep("park-sun", {"holding": [4, 20]})]
    ['hold_until_failure', 'replace_on_arrival']
    """
    base = read_scenario(scenario)
    if not 1 <= len(vary) <= 2:
        raise InputError("vary one parameter or two, as in --vary holding=5:30:6")
    names = [_parameter(base, name) for name in vary]
    if len({*names}) < len(names):
        raise InputError(f"{names[0]} is varied twice; keep one")
    grids = [values_of(given, name) for name, given in vary.items()]
    if (size := prod(map(len, grids))) > MAX_SWEEP_ROWS:
        raise InputError(
            f"{size:,} rows are past the limit of {MAX_SWEEP_ROWS:,}; use fewer values"
        )
    base.require_numbers(but={*names})
    return at_points(base, names, lambda: product(*grids), size, digits, executor)


def at_points(
    base: Scenario, names: list[str], points: Callable[[], Iterable[Sequence[sp.Expr]]], size: int,
    digits: int, executor: Executor | None,
) -> Results:  # fmt: skip
    """The optima at `size` points, each of which has a value for each of the named parameters."""

    def inputs() -> Iterator[_Input]:
        for values in points():
            cells = [*map(written, values)]
            try:
                yield cells, _varied(base, dict(zip(names, values, strict=True))).as_text()
            except InputError as error:
                yield cells, error

    return _results([base.model], names, size, inputs, digits, executor)


def _parameter(scenario: Scenario, name: str) -> str:
    """Return the scenario's own name for a parameter that is to be varied."""
    symbols = sorted(symbol.name for symbol in scenario.symbols)
    own = cost_names(scenario.model) | {"discount_rate": "discount_rate"}
    if name in symbols or key(name) in own:
        return name if name in symbols else own[key(name)]
    if "." in name or any(f"{key(name)}=" in str(law) for law in scenario.laws.values()):
        raise InputError(
            f"to vary {quoted(name)}, write a name in the law, as in erlang(shape=n, mean=100), "
            "and vary n"
        )
    raise unknown("parameter", name, [*scenario.model.costs, *symbols, "discount_rate"])


def _varied(scenario: Scenario, values: Mapping[str, sp.Expr]) -> Scenario:
    """Return the scenario with these values put in for its parameters."""
    filled = scenario.with_values(values)
    costs = {name: values[name] for name in scenario.model.costs if name in values}
    rate = values.get("discount_rate", filled.discount_rate)
    return replace(filled, costs={**filled.costs, **costs}, discount_rate=rate)


def _results(
    models: list[Model], header: list[str], size: int,
    inputs: Callable[[], Iterator[_Input]], digits: int, executor: Executor | None,
) -> Results:  # fmt: skip
    """Build the table that solves `inputs` as it is read.

    Each input is a row's own cells, with its scenario or the error that reading it gave.
    """
    require_digits(digits)
    columns = _result_columns(models)
    solved = partial(
        _solved, {model.name: reference_to(model) for model in models}, columns, digits
    )

    def rows() -> Iterator[list[str]]:
        if executor is None:
            return (row for item in inputs() for row in solved([item]))
        stream, length = inputs(), max(1, min(_ROWS_IN_A_TASK, size // _TASKS_AHEAD))
        chunks = iter(lambda: list(islice(stream, length)), [])
        return _in_order(executor.submit(solved, chunk) for chunk in chunks)

    return Results(_distinct_header(header, [*columns, *_REMARKS]), size, rows)


def _distinct_header(given: list[str], added: list[str]) -> list[str]:
    """Return the input's columns and then the added ones, under names that all differ.

    A result's column keeps its name and the input's is renamed, so that a result of an earlier run
    is never taken for the new one. Only `note` gives way, as many tables have one.
    """
    added = ["solver_note" if name == "note" and name in given else name for name in added]
    names: list[str] = []
    for name in given:
        stem = f"input_{name}" if name in added else name
        taken = {*names, *added, *(other for other in given if other != name)}
        numbered = (f"{stem or 'column'}_{number}" for number in count(2))
        names.append(next(free for free in chain([stem], numbered) if free not in taken))
    return [*names, *added]


def _in_order(futures: Iterable[Future[list[list[str]]]]) -> Iterator[list[str]]:
    """Yield the tasks' rows in order, submitting only a few tasks ahead of the one awaited."""
    pending: deque[Future[list[list[str]]]] = deque()
    try:
        for future in futures:
            pending.append(future)
            while pending and (len(pending) >= _TASKS_AHEAD or pending[0].done()):
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _solved(
    models: Mapping[str, Model | str], columns: list[str], digits: int, chunk: list[_Input]
) -> list[list[str]]:
    """Solve some rows, perhaps in another process. A bad row gets its message, and no optimum."""
    rows = []
    for cells, task in chunk:
        try:
            if isinstance(task, InputError):
                raise task
            best = best_choice({**task, "model": models[task["model"]]}, digits)
            found, certified = best.as_json(), str(best.certified).lower()
            answer = [*(found.get(name, "") for name in columns), "", certified, best.note]
        except InputError as error:
            is_lacking = isinstance(error, MendableError)
            message = (
                f"{str(error).partition(';')[0]}; add its column" if is_lacking else str(error)
            )
            answer = [""] * len(columns) + [message, "false", ""]
        rows.append([*cells, *answer])
    return rows
