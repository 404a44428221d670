"""The rows of a CSV file or of a workbook's sheets, as text."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, optional
from symbolic.read.files import decoded, read_bytes

MAX_TABLE_MEGABYTES = 100
_SEPARATORS = ",;\t|"
_END = "\0"  # Decoded text never holds it.

Rows = Callable[[], Iterator[list[str]]]


@dataclass(frozen=True)
class Sheet:
    """Rows of text: a workbook's sheet, which has a `title`, or a CSV file split at `separator`."""

    rows: Rows
    separator: str = ","
    title: str | None = None


def sheets_in(path: Path) -> list[Sheet]:
    """Return a workbook's sheets, or a CSV file once for each separator that it may use."""
    data = read_bytes(path, MAX_TABLE_MEGABYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old-style workbook; save it as .xlsx or .csv")
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, path)
    text = decoded(data, path)
    return [Sheet(_csv_rows(text, separator, path), separator) for separator in _SEPARATORS]


def _csv_rows(text: str, separator: str, path: Path) -> Rows:
    def rows() -> Iterator[list[str]]:
        lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
        # A quote that is left open takes in every later line, and so this last one too.
        reader = csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=True)
        try:
            for number, row in enumerate(reader, 1):
                if row == [_END]:
                    return
                if row and row[-1].endswith(_END):
                    raise InputError(f"{path}: a quote in row {number} is never closed; close it")
                yield row
        except csv.Error as error:
            raise InputError(f"{path}: {error}; look for an unclosed quote") from None

    return rows


def _worksheets(data: bytes, path: Path) -> list[Sheet]:
    openpyxl = optional("openpyxl", "excel")
    broken = InputError(f"{path} is not a readable .xlsx workbook; save it again as .xlsx or .csv")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > 5 * MAX_TABLE_MEGABYTES * 10**6:
            raise InputError(
                f"{path} unpacks past the limit of {5 * MAX_TABLE_MEGABYTES} MB; split it"
            )
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only_values)
            for only_values in (True, False)
        )
        is_calculated = not any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
    except InputError:
        raise
    except Exception:
        raise broken from None

    def rows_of(title: str) -> Rows:
        # The size that a sheet declares may be wrong, and openpyxl would stop there.
        values[title].reset_dimensions()
        formulas[title].reset_dimensions()

        def rows() -> Iterator[list[str]]:
            try:
                for stored, typed in zip(values[title].rows, formulas[title].rows, strict=True):
                    yield [_cell_text(*c, is_calculated) for c in zip(stored, typed, strict=True)]
            except Exception:
                raise broken from None

        return rows

    return [Sheet(rows_of(sheet.title), title=sheet.title) for sheet in values.worksheets]


def _cell_text(stored: Any, typed: Any, is_calculated: bool) -> str:
    """Return the cell's value, or its formula if no spreadsheet has worked that out yet.

    `stored` is the cell with its value, and `typed` the same cell with its formula. Libraries that
    write a formula leave its value out, or store a zero and ask for recalculation.
    """
    value = stored.value
    is_missing = value is None and stored.data_type != "str"
    if typed.data_type == "f" and (is_missing or (not value and not is_calculated)):
        return typed.value if isinstance(typed.value, str) else getattr(typed.value, "text", "=")
    if isinstance(value, float):
        return _as_shown(value)
    return "" if value is None else str(value)


def _as_shown(value: float) -> str:
    """Write a stored double as the sheet shows it: to 15 digits, if the rest is rounding noise."""
    short = f"{value:.15g}"
    text = short if len(short) < 14 else repr(value)
    # Three decimals would look like a thousands group.
    return text + "0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) else text
