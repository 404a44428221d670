"""Tables as people save them: finding the header, the rows under it, and the decimal mark."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from symbolic.errors import InputError, misspelt, quoted, warn
from symbolic.read.numbers import MAX_NUMBER_LENGTH, key, readings, with_decimal_point
from symbolic.read.spreadsheets import Rows, Sheet, sheets_in

_ROWS_SEARCHED_FOR_HEADER = 50


@dataclass(frozen=True)
class Table:
    """A table whose header has been found.

    Attributes:
        header: The header's cells as they were written.
        columns: The position of each wanted column that the header has.
        rows: A function that yields the rows of data.
        decimal_mark: "." or ",", or None if the table does not show which it uses.
        separator: What separates its cells.
    """

    header: list[str]
    columns: dict[str, int]
    rows: Rows
    decimal_mark: str | None
    separator: str

    def number(self, text: str, what: str) -> str:
        """Rewrite a cell's number with a decimal point, by the custom of the whole table."""
        return with_decimal_point(text, self.decimal_mark, what, self.separator != ";")

    @property
    def may_have_decimal_commas(self) -> bool:
        return self.decimal_mark == "," or (self.decimal_mark is None and self.separator != ",")


@dataclass(frozen=True)
class _Header:
    """A row that may be the header. `names` has the wanted name of each cell, or None."""

    sheet: Sheet
    index: int
    cells: list[str]
    names: list[str | None]

    @property
    def likelihood(self) -> tuple[int, bool, int, int]:
        """A sort key: the header names the most columns, is more than a title, and comes first."""
        filled = len(_filled_cells(self.cells))
        return len({*self.names} - {None}), filled > 1, -self.index, filled


def read_table(path: Path, wanted: Mapping[str, str], required: Collection[str]) -> Table:
    """Find the header of a CSV or xlsx table, and the rows under it.

    `wanted` maps each accepted header to its column's name, and `required` lists the columns that
    must be there. Titles, empty rows and repeats of the header are passed over. Sheets that have
    the same header are read one after another.
    """
    spellings = {_without_case_or_spacing(header): name for header, name in wanted.items()}
    headers = [found for sheet in sheets_in(path) if (found := _header_of(sheet, spellings))]
    if not headers:
        raise InputError(f"{path} is empty; give a header row with {', '.join(required or wanted)}")
    best = max(headers, key=lambda header: header.likelihood)
    columns = _columns(best, required, path)
    parts = _with_other_sheets(best, headers, path) if best.sheet.title else [best]
    for part in parts:
        _check_rows_above(part, path)

    def is_the_header(row: list[str]) -> bool:
        if columns:
            return all(
                spellings.get(_without_case_or_spacing(row[i])) == name
                for name, i in columns.items()
            )
        return _filled_cells(row) == _filled_cells(best.cells)

    def body(width: int) -> Iterator[list[str]]:
        for part in parts:
            for row in islice(part.sheet.rows(), part.index + 1, None):
                while len(row) > width and not row[-1].strip():
                    row.pop()
                row += [""] * (width - len(row))
                if _filled_cells(row) and not is_the_header(row):
                    yield row

    separator, width, marks = best.sheet.separator, len(best.cells), set[str | None]()
    for row in body(width):
        marks |= {_shown_mark(row[index]) for index in columns.values()}
        if best.sheet.title:
            width = max(width, len(row))  # In a workbook, a column needs no header to be one.
        else:
            _check_quotes(row, separator, path)
    marks -= {None}
    usual = "." if separator == "," and not marks else None
    header = best.cells + [""] * (width - len(best.cells))
    mark = marks.pop() if len(marks) == 1 else usual
    return Table(header, columns, lambda: body(width), mark, separator)


def is_a_value(cell: str) -> bool:
    """Whether a cell looks like a number or a law."""
    text = cell[:MAX_NUMBER_LENGTH].strip().rstrip("%")
    is_a_law = re.fullmatch(r"[A-Za-z]+ ?\((?=.*[0-9])(.*[=:].*|[-+0-9.,;e/ ]+)\)", text)
    is_a_number = re.search("[0-9]", text) and all(map(readings, text.split("/", 1)))
    return bool(is_a_law or is_a_number)


def _header_of(sheet: Sheet, spellings: Mapping[str, str]) -> _Header | None:
    """Return the likeliest header among the sheet's first rows; None if they are empty."""
    rows: list[list[str]] = []
    try:
        for row in islice(sheet.rows(), _ROWS_SEARCHED_FOR_HEADER):
            rows.append(row)
    except InputError:
        # A wrong separator may leave a quote open. With the right one, the fault comes up again.
        if sheet.title or (not rows and sheet.separator == ","):
            raise
    candidates = (
        _Header(sheet, index, row, [spellings.get(_without_case_or_spacing(cell)) for cell in row])
        for index, row in enumerate(rows)
        if _filled_cells(row)
    )
    return max(candidates, key=lambda header: header.likelihood, default=None)


class MissingColumns(InputError):
    """It carries the `header` that was found, from which a caller may advise better."""

    def __init__(self, message: str, header: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.header = header


def _columns(header: _Header, required: Collection[str], path: Path) -> dict[str, int]:
    """Return each named column's position. Raises InputError if one is missing or repeated."""
    names = header.names
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"{path} has the column {name} twice; keep one")
    if missing := [name for name in required if name not in names]:
        near = (cell.strip() for cell in header.cells if misspelt(cell, missing))
        meant = next((f", or rename {quoted(cell)}" for cell in near), "")
        message = f"{path} has no column {', '.join(missing)}; add it to the header row{meant}"
        raise MissingColumns(message, header.cells)
    if not any(names) and any(map(is_a_value, header.cells)):
        raise InputError(f"{path} starts with values; put a header row above them")
    return {name: index for index, name in enumerate(names) if name}


def _with_other_sheets(best: _Header, headers: Sequence[_Header], path: Path) -> list[_Header]:
    """Return the headers of all sheets that match the best one, and warn of the rest."""

    def spelt(header: _Header) -> list[tuple[int, str]]:
        cells = enumerate(zip(header.names, header.cells, strict=True))
        return [
            (i, name or _without_case_or_spacing(cell)) for i, (name, cell) in cells if cell.strip()
        ]

    same = [header for header in headers if spelt(header) == spelt(best)]
    read = ", ".join(quoted(header.sheet.title) for header in same)
    if left := [quoted(header.sheet.title) for header in headers if header not in same]:
        warn(f"{path}: read {read}, but not {', '.join(left)}; a sheet needs the same header row")
    elif same[1:]:
        warn(f"{path}: the sheets {read} are read as one table")
    return same


def _check_rows_above(header: _Header, path: Path) -> None:
    """Refuse rows of data above the header, and warn of stray values there. A title passes."""
    read = [index for index, name in enumerate(header.names) if name]
    place = f"{path}, sheet {quoted(header.sheet.title)}" if header.sheet.title else path
    for number, row in enumerate(islice(header.sheet.rows(), header.index), 1):
        values = {index for index, cell in enumerate(row) if is_a_value(cell)}
        if len(values.intersection(read)) > max(1, len(read) / 2):
            raise InputError(f"{place}: row {number} has values, but is above the header; move it")
        if values:
            shown = quoted(", ".join(_filled_cells(row)))
            warn(f"{place}: row {number}, {shown}, is above the header and is not read")


def _check_quotes(row: list[str], separator: str, path: Path) -> None:
    """Warn of a cell that seems to hold whole rows, as happens between two stray quotes."""
    for cell in row:
        if "\n" in cell and cell.count(separator) >= len(row) - 1 > 0:
            warn(f"{path}: the cell {quoted(cell)} may hold whole rows; look for a stray quote")


def _filled_cells(row: list[str]) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


@lru_cache(maxsize=256)
def _without_case_or_spacing(header: str) -> str:
    return key(header[:100]).replace("_", "")


@lru_cache(maxsize=4096)
def _shown_mark(cell: str) -> str | None:
    """Return the decimal mark that a cell proves its table to use, if it proves one."""
    if not re.search("[.,]", cell) or len(cell) > MAX_NUMBER_LENGTH:
        return None
    ways = readings(cell)
    return next(iter(ways)) if len(ways) == 1 else None
