"""A document with formulas, and its forms: text, Markdown, LaTeX and one HTML page."""

import html
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

import sympy as sp

from symbolic.write.latex_math import as_latex, latex_lines
from symbolic.write.tables import (
    Row,
    latex_row,
    latex_text,
    markdown_table,
    markdown_text,
    printable,
    text_table,
)
from symbolic.write.text_math import WIDTH, as_text, text_equation


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Display:
    """A chain of sides, each equal to the next unless `relations` says otherwise."""

    sides: tuple[sp.Expr, ...]
    relations: tuple[str, ...] = ()
    number: int | None = None


@dataclass(frozen=True)
class Sentence:
    """Words, with short formulas among them."""

    pieces: tuple[str | sp.Basic, ...]

    def written(self, words: Callable[[str], str], formula: Callable[[sp.Basic], str]) -> str:
        return "".join(words(p) if isinstance(p, str) else formula(p) for p in self.pieces)


@dataclass(frozen=True)
class Table:
    rows: Sequence[Row]


Part = str | Sentence | Heading | Display | Table
Document = Sequence[Part]

_PREAMBLE = r"""\documentclass[10pt,fleqn]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,longtable,array}
\usepackage[margin=2.2cm]{geometry}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\AtBeginDocument{\abovedisplayskip=2pt \belowdisplayskip=2pt}
\raggedright
\begin{document}"""
_MOST_ROWS_AT_ONCE = 200  # TeX holds a whole environment in memory.


def as_plain_text(document: Document) -> str:
    lines: list[str] = []
    for before, part in zip([None, *document], document, strict=False):
        if before is not None and not isinstance(part, Display):
            lines.append("")
        match part:
            case Heading(text, level):
                lines += [printable(text), ("-" if level > 1 else "=") * len(text)]
            case Display(sides, relations, number):
                tag = f"  ({number})" if number else ""
                lines.append(text_equation(sides, relations, "  ") + tag)
            case Sentence():
                unbroken = part.written(printable, lambda f: as_text(f).replace(" ", "\0"))
                lines.append(paragraph(unbroken).replace("\0", " "))
            case Table(rows):
                lines.append(text_table(rows, "  "))
            case str():
                lines.append(paragraph(printable(part)))
    return "\n".join(lines) + "\n"


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def as_markdown(document: Document) -> str:
    def block(part: Part) -> str:
        match part:
            case Heading(text, level):
                return f"{'#' * level} {markdown_text(text)}"
            case Display():
                tag = f" \\tag{{{part.number}}}" if part.number else ""
                return f"$$\n\\begin{{aligned}}\n{_latex_rows(part)}\n\\end{{aligned}}{tag}\n$$"
            case Sentence():
                return part.written(markdown_text, lambda formula: f"${as_latex(formula)}$")
            case Table(rows):
                return markdown_table(rows)
        return markdown_text(part)

    return "\n\n".join(map(block, document)) + "\n"


def as_latex_document(document: Document) -> str:
    def blocks(part: Part) -> Iterator[str]:
        match part:
            case Heading(text, level):
                yield f"\n\\{'sub' * (level - 1)}section*{{{latex_text(text)}}}"
            case Display():
                rows = _latex_rows(part).split(" \\\\\n")
                rows[-1] += f" \\tag{{{part.number}}}" if part.number else ""
                for start in range(0, len(rows), _MOST_ROWS_AT_ONCE):
                    body = " \\\\\n".join(rows[start : start + _MOST_ROWS_AT_ONCE])
                    yield f"\\begin{{align*}}\n{body}\n\\end{{align*}}"
            case Table(rows):
                yield f"\n\\begin{{longtable}}{{{_latex_column_types(rows)}}}"
                yield from (latex_row(rows[0]), r"\hline", *map(latex_row, rows[1:]))
                yield r"\end{longtable}"
            case str():
                yield "\n" + _latex_prose(part)
            case Sentence():
                yield "\n" + part.written(_latex_prose, lambda formula: f"${as_latex(formula)}$")

    body = (line for part in document for line in blocks(part))
    return "\n".join([_PREAMBLE, *body, r"\end{document}"]) + "\n"


def _latex_prose(prose: str) -> str:
    signs = {"<=": r"$\le$", ">=": r"$\ge$", "~": r"$\sim$", "tau": r"$\tau$"}
    return _typeset(prose, latex_text, "${}_{{{}}}$", signs)


def as_html(document: Document) -> str:
    """Write the document as one HTML page. Formulas are MathML, which needs no script."""
    from latex2mathml.converter import convert

    def block(part: Part) -> str:
        match part:
            case Heading(text, level):
                return f"<h{level}>{html.escape(text)}</h{level}>"
            case Display():
                rows = (row.replace("&", "") for row in _latex_rows(part).split(" \\\\\n"))
                maths = (convert(row, display="block") for row in rows)
                return f'<div class="formula">{"".join(maths)}</div>'
            case Table([header, *body]):
                cells = [_html_row("th", header), *(_html_row("td", row) for row in body)]
                return f"<table>{''.join(cells)}</table>"
            case Sentence():
                return f"<p>{part.written(html.escape, lambda f: convert(as_latex(f)))}</p>"
        signs = {"<=": "&le;", ">=": "&ge;", "~": "~"}
        return f"<p>{_typeset(str(part), html.escape, '<i>{}</i><sub>{}</sub>', signs)}</p>"

    title = next(part.text for part in document if isinstance(part, Heading))
    style = files(__package__).joinpath("page.css").read_text()
    head = f'<meta charset="utf-8">\n<title>{html.escape(title)}</title>\n<style>\n{style}</style>'
    body = "\n".join(map(block, document))
    page = f"<head>\n{head}\n</head>\n<body>\n{body}\n</body>"
    return f'<!doctype html>\n<html lang="en">\n{page}\n</html>\n'


def _typeset(
    prose: str, escape: Callable[[str], str], subscripted: str, signs: dict[str, str]
) -> str:
    """Escape prose, and set names such as a1 and c_d and signs such as <= as mathematics.

    `subscripted` is the template for a letter with its subscript, and `signs` has each sign's form.
    """

    def piece(text: str) -> str:
        name = re.fullmatch(r"([A-Za-z])(?:_([a-z])|_?(\d+))", text, re.ASCII)
        return (
            subscripted.format(name[1], name[2] or name[3])
            if name
            else signs.get(text) or escape(text)
        )

    return "".join(map(piece, re.split(r"(\w+|[<>]=|~)", prose)))


def _latex_rows(display: Display) -> str:
    return latex_lines(display.sides, display.relations)


def _latex_column_types(rows: Sequence[Row]) -> str:
    """Return a LaTeX table's column types. Long columns wrap in the room that short ones leave."""
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
    long = [width for width in widths if width > 24]
    if sum(widths) <= 90:
        return "l" * len(widths)
    room = max(0.2, 0.93 - (sum(widths) - sum(long)) / 95 - 0.03 * len(long))
    wrapped = r">{{\raggedright\arraybackslash}}p{{{:.2f}\linewidth}}"
    return "".join(wrapped.format(room * w / sum(long)) if w in long else "l" for w in widths)


def _html_row(tag: str, row: Row) -> str:
    def cell(text: str) -> str:
        word = f' class="{text}"' if text.isascii() and text.isalpha() else ""
        return f"<{tag}{word}>{html.escape(text)}</{tag}>"

    return f"<tr>{''.join(map(cell, row))}</tr>\n"
