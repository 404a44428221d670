"""`benchmark`: a suite of scenarios with certified optima and values, for other solvers."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symbolic.errors import unknown
from symbolic.jobs.evaluating import evaluate
from symbolic.jobs.solving import solve
from symbolic.model.model import Model
from symbolic.read.numbers import require_digits
from symbolic.read.registry import DEFAULT_MODEL, find
from symbolic.read.scenarios import scenario
from symbolic.read.suites import FORMAT, FORMAT_VERSION, result_names, suite_model
from symbolic.write.files import by_suffix, write_file
from symbolic.write.tables import csv_lines

SUITE_SUFFIXES = {".json": "json", ".csv": "csv"}


@dataclass(frozen=True, repr=False)
class Suite:
    """`data` is the suite as it stands in JSON; iterating gives its scenarios."""

    data: Mapping[str, Any]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.data["scenarios"])

    def __len__(self) -> int:
        return len(self.data["scenarios"])

    def __repr__(self) -> str:
        return f"<suite of {len(self)} scenarios to {self.data['digits']} digits>"

    def export(self, format: str = "json") -> str:
        if format not in SUITE_SUFFIXES.values():
            raise unknown("format", format, SUITE_SUFFIXES.values())
        if format == "json":
            return json.dumps(self.data, indent=1) + "\n"
        rows = [self._flat(entry) for entry in self]
        return "".join(csv_lines([*rows[0]], ([*row.values()] for row in rows)))

    def save(self, path: str | Path) -> None:
        """Write .json or .csv."""
        write_file(Path(path), self.export(by_suffix(Path(path), SUITE_SUFFIXES)))

    def _flat(self, entry: Mapping[str, Any]) -> dict[str, str]:
        model = suite_model(self.data)
        row = {name: entry[name] for name in ("name", "group", *model.times)} | entry["costs"]
        row |= {name: entry["solve"][name] for name in (*result_names(model), "certified")}
        row |= {f"at_{name}": value for name, value in entry["evaluate"].items()}
        row |= {name: value for name, value in self.data.items() if name != "scenarios"}
        return {
            n: "" if v is None else str(v).lower() if isinstance(v, bool) else str(v)
            for n, v in row.items()
        }


def benchmark(digits: int = 30, *, model: str = DEFAULT_MODEL) -> Suite:
    """The model's suite. The same digits always give the same numbers."""
    require_digits(digits)
    plan = find("suite", model, dict)
    scenarios = [
        _entry(plan["model"], group, entry, digits)
        for group, entries in plan["groups"].items()
        for entry in entries
    ]
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "model": plan["model"].name}
    return Suite({**head, "digits": digits, "scenarios": scenarios})


def _entry(model: Model, group: str, entry: Mapping[str, Any], digits: int) -> dict[str, Any]:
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
