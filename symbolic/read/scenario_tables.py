"""A table with one scenario a row: which columns are read, and what each row sets."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, misspelt, quoted, warn
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.read.laws import parse_law
from symbolic.read.numbers import key, number
from symbolic.read.registry import find_model, installed, is_python_file
from symbolic.read.scenarios import cost_names, other_model_hint, scenario
from symbolic.read.tables import MissingColumns, Table, is_a_value, read_table

_MODEL_HEADERS = ("model", "model_name")
_A_NAME_FOR_A_NUMBER = re.compile(r"[=(,:]\s*[^\W\d]\w*\s*[,;):]")
# Words that a header may gain or lose, and still name the same thing.
_FILLERS = {"cost", "costs", "price", "law", "distribution", "dist", "value", "of", "the", "c"}
_RELATED_WORDS = {
    "discount_rate": {"interest", "discounting"},
    "failure": {"corrective"},
    "lifetime": {"life", "shape", "scale", "beta", "eta", "mttf", "mtbf"},
}


@dataclass(frozen=True)
class ScenarioTable:
    """A table, with the scenario that fills in what a row leaves out, by the name of its model.

    `default` names the model of a row that names none.
    """

    table: Table
    bases: Mapping[str, Scenario]
    default: str

    @property
    def models(self) -> list[Model]:
        return [base.model for base in self.bases.values()]

    def settings(self, row: list[str]) -> dict[str, Any]:
        """Return the row's scenario in the shape of a scenario file."""
        table = self.table
        if len(row) > len(table.header):
            raise InputError(
                "the row has more cells than the header; put each law in double quotes"
            )
        name = self.default
        for index in self._model_columns:
            name = _model_named(row[index].strip(), self.bases[name].model) or name
        model, defaults = self.bases[name].model, self._defaults[name]
        settings = {**defaults, "costs": dict(defaults["costs"])}
        has_names = name in self._with_names
        for column, index in self._columns[name].items():
            if cell := _cell(row, index, column):
                is_a_law = column in model.times
                value = _law_text(cell, table) if is_a_law else table.number(cell, column)
                (settings["costs"] if column in model.costs else settings)[column] = value
                has_names |= is_a_law and bool(_A_NAME_FOR_A_NUMBER.search(cell))
            elif column != "discount_rate" and column not in {**defaults, **defaults["costs"]}:
                raise InputError(f"{column} is empty; fill it in")
        return self._with_columns(settings, model, row) if has_names else settings

    def _with_columns(
        self, settings: dict[str, Any], model: Model, row: list[str]
    ) -> dict[str, Any]:
        """Put in the row's cell for each name in a law or a cost."""
        given = scenario({**settings, "model": model})
        places = {key(header): index for index, header in enumerate(self.table.header)}
        values = {}
        for symbol in given.symbols:
            if key(name := symbol.name) not in places:
                raise InputError(f"the table has no column {name}; add it, or write a number")
            if not (cell := _cell(row, places[key(name)], name)):
                raise InputError(f"{name} is empty; fill it in")
            values[name] = number(self.table.number(cell, name), name)
        return given.with_values(values).as_text()

    @cached_property
    def _model_columns(self) -> list[int]:
        return [i for i, header in enumerate(self.table.header) if key(header) in _MODEL_HEADERS]

    @cached_property
    def _defaults(self) -> dict[str, dict[str, Any]]:
        return {name: base.as_text() for name, base in self.bases.items()}

    @cached_property
    def _with_names(self) -> set[str]:
        return {name for name, base in self.bases.items() if base.symbols}

    @cached_property
    def _columns(self) -> dict[str, dict[str, int]]:
        """For each model, the places of the columns of its own laws and costs."""
        return {
            name: {c: i for c, i in self.table.columns.items() if c in _wanted(base.model).values()}
            for name, base in self.bases.items()
        }


def read_scenario_table(path: Path, defaults: Scenario) -> ScenarioTable:
    """Read a table that has a column for each law and cost that `defaults` lacks, and for each name
    that stands for a number in it."""
    bases = {
        name: defaults if name == defaults.model.name else _carried_over(defaults, find_model(name))
        for name in _models_named(path, defaults.model)
    }
    wanted = {header: name for b in bases.values() for header, name in _wanted(b.model).items()}
    names = sorted({s.name for s in defaults.symbols if key(s.name) not in wanted})
    # Among several models, only the rows of one that lacks a column fail.
    base, *others = bases.values()
    lacking = [
        n for n in (*base.model.times, *base.model.costs) if n not in {*base.laws, *base.costs}
    ]
    required = [*([] if others else lacking), *names]
    try:
        table = read_table(path, wanted | {name: name for name in names}, required)
    except MissingColumns as error:
        raise InputError(f"{error}{other_model_hint(base.model, error.header)}") from None
    absent = [name for name in dict.fromkeys(wanted.values()) if name not in table.columns]
    absent = [n for n in absent if not (n in defaults.laws and defaults.laws[n].free_symbols)]
    for index, header in enumerate(table.header):
        if index not in table.columns.values():
            _check_unread_column(table, index, absent, f"{path}: the column {quoted(header)}")
    if not table.columns and not bases.keys() - {defaults.model.name}:
        warn(f"{path}: no column names a law or a cost, so every row has the same answer")
    default = defaults.model.name
    return ScenarioTable(table, bases, default if default in bases else next(iter(bases)))


@lru_cache(maxsize=64)
def _wanted(model: Model) -> dict[str, str]:
    """Map each header that is read for a model to the name of its law or cost."""
    return {**cost_names(model), **{name: name for name in (*model.times, "discount_rate")}}


def _models_named(path: Path, default: Model) -> list[str]:
    """The names of the models of a table's rows, in the order in which they first come."""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        table = read_table(path, dict.fromkeys(_MODEL_HEADERS, "model"), ["model"])
        cells = dict.fromkeys(row[table.columns["model"]].strip() for row in table.rows())
        names = (key(cell).replace("_", "-") for cell in cells)
        found = [name if name in installed("model") else default.name for name in names]
        return list(dict.fromkeys(found)) or [default.name]
    return [default.name]


def _carried_over(defaults: Scenario, model: Model) -> Scenario:
    """Another model with those of the defaults that it has too."""
    laws = {name: law for name, law in defaults.laws.items() if name in model.times}
    costs = {name: cost for name, cost in defaults.costs.items() if name in model.costs}
    return Scenario(model, laws, costs, defaults.discount_rate)


def _cell(row: list[str], index: int, name: str) -> str:
    if (cell := row[index].strip()).startswith("="):
        raise InputError(
            f"{name} is a formula with no stored value; open the file in a spreadsheet and "
            "save it, or type the value"
        )
    return cell


def _check_unread_column(table: Table, index: int, absent: list[str], column: str) -> None:
    """Refuse or warn of an unread column of values that may be meant for an `absent` one.

    A header that nearly names the absent law or cost is refused; a related word gets a warning.
    """
    header = table.header[index][:100]
    meant = [name for name in absent if _nearly_names(header, name)]
    related = [name for name in absent if {*_words(header)} & _suggestive_words(name)]
    if not (meant or related):
        return
    if not any(is_a_value(row[index]) or row[index].startswith("=") for row in table.rows()):
        return
    if meant:
        raise InputError(
            f"{column} may be meant as {meant[0]}; call it that, or give it an unlike name"
        )
    warn(f"{column} is not read; {related[0]} is taken only from a column of that name")


def _nearly_names(header: str, name: str) -> bool:
    """Whether a header is close to a name, as "Failure cost ($)" and "faliure" are to failure."""
    written = "".join(word for word in _words(header) if word not in _FILLERS)
    forms = {"".join(_words(name)), "".join(w for w in _words(name) if w not in ("rate", "time"))}
    return any(SequenceMatcher(None, written, form).ratio() >= 0.83 for form in forms if form)


def _suggestive_words(name: str) -> set[str]:
    """Return the words which, in a header, suggest the law or cost of that name."""
    return ({*_words(name)} - _FILLERS - {"rate", "time"}) | _RELATED_WORDS.get(name, set())


def _words(header: str) -> list[str]:
    """Split a header into lower-case words, without a unit in brackets or after "per"."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|(?:/|[ _]per[ _]).*", " ", header)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())


def _model_named(cell: str, default: Model) -> str | None:
    """The installed model that a cell names. Raises InputError if it nearly names one, or a file.

    Any other text passes, since the column may as well hold the make of a pump.
    """
    name = key(cell).replace("_", "-")
    if name in installed("model"):
        return name
    if is_python_file(cell) and key(Path(cell).stem) != key(default.name):
        raise InputError(f"a table cannot name the file {quoted(cell)} to run; give it by --model")
    if (meant := misspelt(name, installed("model"))) and meant != default.name:
        raise InputError(f"unknown model {quoted(cell)}; did you mean {meant!r}?")
    return None


def _law_text(cell: str, table: Table) -> str:
    """Return a law's text with decimal points, if the table writes it with decimal commas."""
    if "(" not in cell:
        return table.number(cell, "a constant time")
    pointed = re.sub(r"(?<=\d),(?=\d)", ".", cell)
    if pointed == cell or not table.may_have_decimal_commas:
        return cell
    readable = []
    for text in (cell, pointed):
        with suppress(InputError):
            parse_law(text)
            readable.append(text)
    if len(readable) == 2:
        raise InputError(
            f"in {quoted(cell)} a comma may be a decimal mark or a separator; use points"
        )
    return readable[0] if readable else cell
