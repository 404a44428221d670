"""A stored benchmark suite, and a solver's answers to it."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, quoted
from symbolic.model.model import Model
from symbolic.read.files import read_text
from symbolic.read.numbers import key
from symbolic.read.registry import find_model, is_python_file
from symbolic.read.spreadsheets import MAX_TABLE_MEGABYTES
from symbolic.read.tables import read_table

FORMAT = "sparesym-suite"
FORMAT_VERSION = 1


def result_names(model: Model) -> list[str]:
    """List the columns of an optimum: the policy, the decisions and the criterion."""
    return ["policy", *model.decisions, model.criterion.key]


def read_suite(path: Path) -> dict[str, Any]:
    """Read a suite into its JSON shape, with at least each scenario's inputs and optimum."""
    suite = _json(path) if path.suffix.lower() == ".json" else _suite_from_table(path)
    if not isinstance(suite, dict) or suite.get("format") != FORMAT:
        raise InputError(f"{path} is no benchmark suite; give the suite first, then the answers")
    if suite.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {quoted(suite.get('format_version'))}; upgrade sparesym"
        )
    return suite


def suite_model(suite: Mapping[str, Any]) -> Model:
    """Return the suite's model. It must be installed, as opening a suite never runs code."""
    if not isinstance(name := suite.get("model"), str) or is_python_file(name):
        raise InputError("a suite's model must be an installed model's name; write the suite again")
    return find_model(name)


def read_answers(path: Path, model: Model) -> Iterator[dict[str, str]]:
    """Yield a solver's answer to each scenario, from a table or a JSON list of objects."""
    names = ["name", *result_names(model)]
    required = ["name", next(iter(model.decisions))]
    wanted = {name: name for name in names} | {"scenario": "name"}
    wanted |= {symbol.name: name for name, symbol in model.decisions.items()}
    if path.suffix.lower() == ".json":
        rows = _json(path)
        rows = rows.get("scenarios") if isinstance(rows, dict) else rows
        if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
            raise InputError(
                f"{path} must hold a list of objects, each with {' and '.join(required)}"
            )
        for row in rows:
            flat = {**row, **(row["solve"] if isinstance(row.get("solve"), dict) else {})}
            yield {
                wanted[key(k)]: str(v)
                for k, v in flat.items()
                if key(k) in wanted and v is not None
            }
        return
    table = read_table(path, wanted, required)
    for row in table.rows():
        cells = {name: row[index] for name, index in table.columns.items()}
        yield {
            name: cell
            if name in ("name", "policy")
            else table.number(cell, f"{cells['name']}: {name}")
            for name, cell in cells.items()
        }


def _json(path: Path) -> Any:
    try:
        return json.loads(read_text(path, MAX_TABLE_MEGABYTES), parse_float=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is not valid JSON: {str(error)[:100]}; write it again") from None


def _suite_from_table(path: Path) -> dict[str, Any]:
    """Rebuild a suite's JSON shape from its CSV form; empty if the table is no suite."""
    head = ["format", "format_version", "model", "digits"]
    try:
        first = read_table(path, {name: name for name in head}, head)
        row = next(first.rows())
        suite: dict[str, Any] = {name: row[index].strip() for name, index in first.columns.items()}
        suite |= {name: int(suite[name]) for name in ("format_version", "digits")}
    except (StopIteration, ValueError) as error:
        if isinstance(error, InputError) and "no column" not in str(error):
            raise
        return {}
    if suite["format_version"] != FORMAT_VERSION:
        return suite
    model = suite_model(suite)
    names = ["name", "group", *model.times, *model.costs, *result_names(model)]
    table = read_table(path, {name: name for name in names}, names)
    rows = ({name: row[index] for name, index in table.columns.items()} for row in table.rows())
    suite["scenarios"] = [
        {
            **row,
            "costs": {name: table.number(row[name], name) for name in model.costs},
            "solve": {name: table.number(row[name], name) for name in result_names(model)},
        }
        for row in rows
    ]
    return suite
