"""A table with one scenario a row: which columns are read, and what each row sets."""

import re
from collections.abc import Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, misspelt, quoted, warn
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.read.laws import parse_law
from symbolic.read.numbers import key
from symbolic.read.registry import installed, is_python_file
from symbolic.read.scenarios import cost_names
from symbolic.read.tables import Table, is_a_value, read_table

# Words that a header may gain or lose, and still name the same thing.
_FILLERS = {"cost", "costs", "price", "law", "distribution", "dist", "value", "of", "the", "c"}
_RELATED_WORDS = {
    "discount_rate": {"interest", "discounting"},
    "failure": {"corrective"},
    "lifetime": {"life", "shape", "scale", "beta", "eta", "mttf", "mtbf"},
}


def read_scenario_table(path: Path, defaults: Scenario) -> Table:
    """Read a table that has a column for each law and cost that `defaults` lacks."""
    model = defaults.model
    wanted = {**cost_names(model), **{name: name for name in (*model.times, "discount_rate")}}
    given = {*defaults.laws, *defaults.costs}
    table = read_table(path, wanted, [n for n in (*model.times, *model.costs) if n not in given])
    absent = [name for name in dict.fromkeys(wanted.values()) if name not in table.columns]
    for index, header in enumerate(table.header):
        if index not in table.columns.values():
            _check_unread_column(table, index, absent, f"{path}: the column {quoted(header)}")
    if not table.columns:
        warn(f"{path}: no column names a law or a cost, so every row has the same answer")
    return table


def row_settings(
    table: Table, row: list[str], model: Model, defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the row's scenario in the shape of a scenario file, which `defaults` has too."""
    if len(row) > len(table.header):
        raise InputError("the row has more cells than the header; put each law in double quotes")
    for header, cell in zip(table.header, row, strict=True):
        if key(header) in ("model", "model_name"):
            _require_model(cell.strip(), model)
    settings = {**defaults, "costs": dict(defaults["costs"])}
    for name, index in table.columns.items():
        cell = row[index].strip()
        if cell.startswith("="):
            raise InputError(
                f"{name} is a formula with no stored value; open the file in a spreadsheet and "
                "save it, or type the value"
            )
        if cell:
            value = _law_text(cell, table) if name in model.times else table.number(cell, name)
            (settings["costs"] if name in model.costs else settings)[name] = value
        elif name != "discount_rate" and name not in {**defaults, **defaults["costs"]}:
            raise InputError(f"{name} is empty; fill it in")
    return settings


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


def _require_model(cell: str, model: Model) -> None:
    """Raise InputError if a cell of a `model` column names another model than the one in use.

    Any other text passes, since the column may as well hold the make of a pump.
    """
    name = key(cell).replace("_", "-")
    if is_python_file(cell):
        meant = None if key(Path(cell).stem) == key(model.name) else cell
    else:
        meant = name if name in installed("model") else misspelt(name, installed("model"))
    if meant and key(meant) != key(model.name):
        raise InputError(
            f"the row names the model {quoted(cell)}, but the table is solved as {model.name}; "
            f"give --model {meant}"
        )


def _law_text(cell: str, table: Table) -> str:
    """Return a law's text with decimal points, if the table writes it with decimal commas."""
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
