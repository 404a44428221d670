"""Tables of results as files: CSV, Markdown, LaTeX that fits a page, and workbooks."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from symbolic.errors import optional
from symbolic.write.files import write_file, write_lines
from symbolic.write.tables import Row, csv_lines, latex_row, markdown_lines, printable

# What fits a page of the article class at \footnotesize, in characters and in lines.
_PAGE_WIDTH, _PAGE_HEIGHT, _WIDEST_TEXT, _GAP = 76, 44, 34, 3
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?")


def latex_lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    """One page of rows at a time. Columns that do not fit go on in a further table."""
    page: list[Row] = []
    done = height = 0
    try:
        for row in rows:
            page.append(row)
            height += 1 + max(map(len, row)) // _WIDEST_TEXT
            if height >= _PAGE_HEIGHT:
                yield from _latex_page(header, page, done)
                done, height, page = done + len(page), 0, []
    except KeyboardInterrupt:
        yield from _latex_page(header, page, done)
        raise
    if page or not done:
        yield from _latex_page(header, page, done)


def _latex_page(header: Row, rows: Sequence[Row], done: int) -> Iterator[str]:
    """A table that is split numbers its rows."""
    widths = [_width(column) for column in zip(header, *rows, strict=True)]
    groups: list[list[int]] = [[]]
    for place, width in enumerate(widths):
        if groups[-1] and sum(widths[i] + _GAP for i in groups[-1]) + width > _PAGE_WIDTH - 6:
            groups.append([])
        groups[-1].append(place)
    numbers = [["row"], *([str(done + n + 1)] for n in range(len(rows)))]
    for group in groups:
        kinds = "r" * bool(groups[1:]) + "".join(
            "l" if widths[i] < _WIDEST_TEXT else f"p{{{widths[i] * 0.53:.0f}em}}" for i in group
        )
        first, *body = (
            latex_row([*(number if groups[1:] else ()), *(row[i] for i in group)])
            for number, row in zip(numbers, (header, *rows), strict=True)
        )
        lines = [
            f"\\noindent{{\\footnotesize\\begin{{tabular}}{{{kinds}}}",
            r"\hline",
            first,
            r"\hline",
        ]
        yield "\n".join([*lines, *body, r"\hline", r"\end{tabular}}\par\medskip", ""])


def _width(column: Row) -> int:
    """Text can be wrapped, but a word cannot."""
    longest_word = max(len(word) for cell in column for word in cell.split(" "))
    return max(min(max(map(len, column)), _WIDEST_TEXT), longest_word)


TABLE_FORMATS = {"csv": csv_lines, "markdown": markdown_lines, "latex": latex_lines}
SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex", ".xlsx": "excel"}


def write_table(path: Path, form: str, header: Row, rows: Iterable[Row]) -> None:
    """Rows that are finished stay, even if the run is interrupted."""
    if form != "excel":
        write_lines(path, TABLE_FORMATS[form](header, rows))
        return
    book = optional("openpyxl", "excel").Workbook(write_only=True)
    sheet = book.create_sheet("Results")
    sheet.freeze_panes = "A2"
    try:
        sheet.append([_cell(sheet, text) for text in header])
        for row in rows:
            sheet.append([_cell(sheet, text) for text in row])
    finally:
        book.save(data := io.BytesIO())
        write_file(path, data.getvalue())


def _cell(sheet: object, text: str) -> object:
    """A number that a double holds exactly enough, or else text that is never a formula."""
    from openpyxl.cell import WriteOnlyCell

    digits = re.sub(r"e.*|\D", "", text).lstrip("0")
    if not text or (_NUMBER.fullmatch(text) and len(digits) <= 15):
        return float(text) if text else None
    cell = WriteOnlyCell(sheet, "\n".join(map(printable, text.split("\n"))))
    cell.data_type = "s"
    return cell
