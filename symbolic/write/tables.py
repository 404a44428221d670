"""Tables as text, Markdown, LaTeX and CSV, in which users' text stays text."""

import csv
import io
import re
import unicodedata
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
    **{
        char: rf"\{name}{{}}"
        for char, name in zip(
            "ßøØæÆœŒłŁ£€°–—",
            "ss o O ae AE oe OE l L pounds texteuro textdegree textendash textemdash".split(),
            strict=True,
        )
    },
    "λ": r"$\lambda$",
    "µ": r"$\mu$",
    "’": "'",
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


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
    """Escape text for LaTeX. Characters that pdflatex does not know are shown by their code."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


def _latex_character(char: str) -> str:
    if char.isascii() or char in _LATEX_ESCAPES:
        return _LATEX_ESCAPES.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and len(marks) == 1 and marks[0] in _LATEX_ACCENTS:
        return rf"\{_LATEX_ACCENTS[marks[0]]}{{{letter}}}"
    is_greek = "α" <= char <= "ω" and char not in "οςλ"
    return rf"$\{unicodedata.name(char).split()[-1].lower()}$" if is_greek else f"U+{ord(char):04X}"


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


def csv_lines(header: Row, rows: Iterable[Row]) -> Iterator[str]:
    for cells in chain([header], rows):
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(_kept_as_text, cells))
        yield line.getvalue()


def _kept_as_text(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would otherwise run as a formula."""
    is_number = re.fullmatch(r"-[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?", cell)
    return "'" + cell if re.match(r"\s*[=+\-@]|[\t\r]", cell) and not is_number else cell
