"""Tables as text, Markdown, LaTeX and CSV, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain

Row = Sequence[str]

_LATEX_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "*": "{*}",
    "[": "{[}",
    "]": "{]}",
    **{char: "\\" + char for char in "&%$#_{}"},
}


def number_text(number: Decimal | None) -> str | None:
    """Write a computed number as it stands in JSON and tables."""
    if number is None:
        return None
    return "inf" if number.is_infinite() else str(number).lower()


def printable(text: str) -> str:
    """Replace line breaks and other unprintable characters by spaces."""
    return "".join(char if char.isprintable() else " " for char in text)


def markdown_text(text: str) -> str:
    """Escape text for Markdown. An underscore inside a word means nothing, so it stays."""
    escaped = re.sub(r"([\\`*\[\]|$#~]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))
    return re.sub(r"<(?![ =])", "&lt;", escaped.replace("&", "&amp;"))


def latex_text(text: str) -> str:
    """Escape text for LaTeX. Characters that pdflatex may not know are shown by their code."""
    return "".join(
        _LATEX_ESCAPES.get(char, char) if char.isascii() else f"U+{ord(char):04X}"
        for char in printable(text)
    )


def text_table(rows: Sequence[Row], indent: str = "") -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, map(printable, row), widths)) for row in rows)
    return "\n".join((indent + line).rstrip() for line in lines)


def markdown_lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    def line(cells: Row) -> str:
        return "| " + " | ".join(map(markdown_text, cells)) + " |\n"

    yield line(header) + "|---" * len(header) + "|\n"
    yield from map(line, rows)


def markdown_table(rows: Sequence[Row]) -> str:
    return "".join(markdown_lines(rows[0], rows[1:])).rstrip()


def latex_row(cells: Row) -> str:
    return " & ".join(r"$\infty$" if cell == "inf" else latex_text(cell) for cell in cells) + r" \\"


def latex_lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    yield f"\\begin{{tabular}}{{{'l' * len(header)}}}\n\\hline\n{latex_row(header)}\n\\hline\n"
    yield from (latex_row(row) + "\n" for row in rows)
    yield "\\hline\n\\end{tabular}\n"


def csv_lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    for cells in chain([header], rows):
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(_kept_as_text, cells))
        yield line.getvalue()


TABLE_FORMATS = {"csv": csv_lines, "markdown": markdown_lines, "latex": latex_lines}
SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}


def _kept_as_text(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would otherwise run as a formula."""
    is_number = re.fullmatch(r"-[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?", cell)
    return "'" + cell if re.match(r"\s*[=+\-@]|[\t\r]", cell) and not is_number else cell
