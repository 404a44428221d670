"""Tables as people save them: CSV in any dialect, or an Excel workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from symbolic.errors import InputError, optional
from symbolic.read.files import decoded, read_bytes
from symbolic.read.numbers import MAX_NUMBER_LENGTH, key, readings, with_decimal_point

MAX_TABLE_MEGABYTES = 100
_HEADER_WITHIN = 50
_SEPARATORS = ",;\t|"

_Rows = Callable[[], Iterator[list[str]]]


@dataclass(frozen=True)
class Table:
    """`columns` gives the position of each wanted column that the header has."""

    header: list[str]
    columns: dict[str, int]
    rows: _Rows
    decimal_mark: str | None
    separator: str

    def number(self, text: str, what: str) -> str:
        """A cell's number with a decimal point, read by the custom of the whole table."""
        return with_decimal_point(text, self.decimal_mark, what, self.separator != ";")

    @property
    def may_have_decimal_commas(self) -> bool:
        return self.decimal_mark == "," or (self.decimal_mark is None and self.separator != ",")


def read_table(path: Path, wanted: dict[str, str], required: Collection[str]) -> Table:
    """`wanted` maps each accepted header to its column's name. Rows above the header and empty
    rows are passed over."""
    data = read_bytes(path, MAX_TABLE_MEGABYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old-style workbook; save it as .xlsx or .csv")
    is_workbook = data.startswith(b"PK\x03\x04")
    sources = _sheets(data, path) if is_workbook else _dialects(decoded(data, path), path)
    squeezed = {_squeezed(header): name for header, name in wanted.items()}

    def named(row: list[str]) -> list[str | None]:
        return [squeezed.get(_squeezed(cell)) for cell in row]

    candidates = [
        (len(set(named(row)) - {None}), -index, row, separator, rows)
        for separator, rows in sources
        for index, row in enumerate(islice(rows(), _HEADER_WITHIN))
    ]
    if not candidates:
        raise InputError(f"{path} is empty; give a header row with {', '.join(required)}")
    _, above, header, separator, rows = max(candidates, key=lambda entry: entry[:2])
    names = named(header)
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"{path} has the column {name} twice; keep one")
    if missing := [name for name in required if name not in names]:
        raise InputError(f"{path} has no column {', '.join(missing)}; add it to the header row")
    columns = {name: index for index, name in enumerate(names) if name}

    def body() -> Iterator[list[str]]:
        for row in islice(rows(), 1 - above, None):
            if any(cell.strip() for cell in row) and named(row) != names:
                while len(row) > len(header) and not row[-1].strip():
                    row.pop()
                yield row + [""] * (len(header) - len(row))

    marks = {mark for row in body() for i in columns.values() if (mark := _shown_mark(row[i]))}
    usual = "." if separator == "," and not marks else None
    return Table(header, columns, body, marks.pop() if len(marks) == 1 else usual, separator)


def _squeezed(header: str) -> str:
    return key(header[:100]).replace("_", "")


def _shown_mark(cell: str) -> str | None:
    """The decimal mark that a cell proves its table to use."""
    if not re.search("[.,]", cell) or len(cell) > MAX_NUMBER_LENGTH:
        return None
    ways = readings(cell)
    return next(iter(ways)) if len(ways) == 1 else None


def _dialects(text: str, path: Path) -> list[tuple[str, _Rows]]:
    def rows_by(separator: str) -> _Rows:
        def rows() -> Iterator[list[str]]:
            lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
            try:
                yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)
            except csv.Error as error:
                raise InputError(f"{path}: {error}; look for an unclosed quote") from None

        return rows

    return [(separator, rows_by(separator)) for separator in _SEPARATORS]


def _sheets(data: bytes, path: Path) -> list[tuple[str, _Rows]]:
    openpyxl = optional("openpyxl", "excel")
    broken = InputError(f"{path} is not a readable .xlsx workbook; save it again as .xlsx or .csv")
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked <= 5 * MAX_TABLE_MEGABYTES * 10**6:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception:
        raise broken from None
    if unpacked > 5 * MAX_TABLE_MEGABYTES * 10**6:
        raise InputError(f"{path} unpacks past the limit of {5 * MAX_TABLE_MEGABYTES} MB; split it")

    def rows_of(name: str) -> _Rows:
        def rows() -> Iterator[list[str]]:
            try:
                for row in book[name].iter_rows(values_only=True):
                    yield [_cell_text(value) for value in row]
            except Exception:
                raise broken from None

        return rows

    return [(",", rows_of(sheet.title)) for sheet in book.worksheets]


def _cell_text(value: object) -> str:
    """A stored double as the sheet shows it: to 15 digits, if the rest is rounding noise."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    short = f"{value:.15g}"
    text = short if len(short) < 14 else repr(value)
    # Three decimals would look like a thousands group.
    return text + "0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) else text
