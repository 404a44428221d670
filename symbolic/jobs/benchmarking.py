"""`benchmark`: a suite of scenarios with certified optima and values, for other solvers."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, unknown
from symbolic.jobs.evaluating import evaluate
from symbolic.jobs.solving import solve
from symbolic.model.model import Model
from symbolic.numeric.scenario_values import MAX_QUADRATURE_DIGITS
from symbolic.read.numbers import require_digits
from symbolic.read.registry import DEFAULT_MODEL, find
from symbolic.read.scenarios import scenario
from symbolic.read.suites import FORMAT, FORMAT_VERSION, result_names, suite_model
from symbolic.write.files import by_suffix, write_file
from symbolic.write.tables import csv_lines

SUITE_SUFFIXES = {".json": "json", ".csv": "csv"}


@dataclass(frozen=True, repr=False)
class Suite:
    """The scenarios and answers that `benchmark` gives. Iterating gives each scenario as a dict.

    Attributes:
        data: The suite as it stands in JSON. Each of its "scenarios" has a name, a group, laws and
            costs, the optimum under "solve", and the quantities at one point under "evaluate".
    """

    data: Mapping[str, Any]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.data["scenarios"])

    def __len__(self) -> int:
        return len(self.data["scenarios"])

    def __repr__(self) -> str:
        return f"<suite of {len(self)} scenarios to {self.data['digits']} digits>"

    def export(self, format: str = "json") -> str:
        """Return the suite as json or csv text."""
        if format not in SUITE_SUFFIXES.values():
            raise unknown("format", format, SUITE_SUFFIXES.values())
        if format == "json":
            return json.dumps(self.data, indent=1) + "\n"
        rows = [self._csv_row(entry) for entry in self]
        return "".join(csv_lines([*rows[0]], ([*row.values()] for row in rows)))

    def save(self, path: str | Path) -> None:
        """Write the suite to a .json or .csv file."""
        write_file(Path(path), self.export(by_suffix(Path(path), SUITE_SUFFIXES)))

    def _csv_row(self, entry: Mapping[str, Any]) -> dict[str, str]:
        """Flatten one scenario into a row of the CSV form."""
        model = suite_model(self.data)
        row = {name: entry[name] for name in ("name", "group", *model.times)} | entry["costs"]
        row |= {name: entry["solve"][name] for name in (*result_names(model), "certified")}
        row |= {f"at_{name}": value for name, value in entry["evaluate"].items()}
        row |= {name: value for name, value in self.data.items() if name != "scenarios"}
        return {name: _cell_text(value) for name, value in row.items()}


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    return str(value).lower() if isinstance(value, bool) else str(value)


def benchmark(digits: int = 30, *, model: str = DEFAULT_MODEL) -> Suite:
    """Solve and evaluate a suite of scenarios, as reference answers for other solvers.

    The same digits always give the same numbers. The bundled suite has over a hundred scenarios and
    takes some seconds; the example makes a suite of one. Past 200 digits, a suite has only
    those scenarios whose laws have closed forms.

    Args:
        digits: The number of significant digits of each result.
        model: The name of a model with an installed suite, or a Python file that defines SUITE.

    Returns:
        A Suite, which can be saved as JSON or CSV and passed to `grade`.

    >>> import pathlib, tempfile
    >>> from symbolic import benchmark
    >>> plan = '''
    ... from derivations.age_replacement.model import MODEL
    ... pump = {"name": "pump", "at": [500], **MODEL.example}
    ... SUITE = {"model": MODEL, "groups": {"pumps": [pump]}}
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.py")
    ...     _ = path.write_text(plan)
    ...     benchmark(10, model=str(path))
    <suite of 1 scenarios to 10 digits>
    """
    require_digits(digits)
    plan = find("suite", model, dict)
    scenarios = [
        _solved_entry(plan["model"], group, entry, digits)
        for group, entries in plan["groups"].items()
        for entry in entries
        if digits <= MAX_QUADRATURE_DIGITS or _is_exact(plan["model"], entry)
    ]
    if not scenarios:
        raise InputError(
            f"these laws have a limit of {MAX_QUADRATURE_DIGITS} digits; ask for fewer"
        )
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "model": plan["model"].name}
    return Suite({**head, "digits": digits, "scenarios": scenarios})


def _is_exact(model: Model, entry: Mapping[str, Any]) -> bool:
    laws = scenario(model=model, **{name: entry[name] for name in model.times}).laws
    return all(law.pieces for law in laws.values())


def _solved_entry(
    model: Model, group: str, entry: Mapping[str, Any], digits: int
) -> dict[str, Any]:
    """Solve and evaluate one scenario of the plan, and return it in the suite's JSON shape."""
    problem = scenario(
        model=model, costs=entry["costs"], **{name: entry[name] for name in model.times}
    )
    point = dict(zip(model.decisions, entry["at"], strict=True))
    inputs = {name: value for name, value in problem.as_text().items() if name != "model"}
    values = evaluate(problem, digits=digits, **point).as_json()
    return {
        "name": entry["name"],
        "group": group,
        **inputs,
        "solve": solve(problem, digits).as_json(),
        "evaluate": {
            key: value for key, value in values.items() if key not in ("certified", "undefined")
        },
    }
