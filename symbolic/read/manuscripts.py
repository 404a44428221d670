"""A manuscript's file: LaTeX, Markdown or a notebook. Other formats are refused by name."""

import json
import re
from pathlib import Path
from typing import Any

from symbolic.errors import InputError
from symbolic.read.files import decoded, read_bytes
from symbolic.read.latex.displays import Manuscript, read_manuscript

MAX_MANUSCRIPT_MEGABYTES = 2
MAX_NOTEBOOK_MEGABYTES = 100  # Most of a notebook is its pictures.

# Each format that is not read, with its suffixes and how its files start.
_OTHER_FORMATS = {
    "a PDF file": (".pdf", r"%PDF-"),
    "a word processor's file": (".doc .docx .odt .rtf .lyx", r"\{\\rtf|#LyX"),
    "an archive": (".zip .tar .gz .tgz", r"PK\x03\x04"),
    "HTML or XML": (".html .htm .xhtml .xml", r"(?i)<(?:!doctype|html|\?xml)\b"),
    "reStructuredText": (".rst .rest", None),
    "in a markup that is not read": (".adoc .asciidoc .org .typ .wiki", None),
}
_TEX_SUFFIXES = (".tex", ".ltx", ".latex")
_MARKDOWN_SUFFIXES = (".md", ".markdown", ".qmd", ".rmd")


def manuscript_in(path: Path) -> Manuscript:
    """Read a manuscript's file, telling its format from its suffix and its content."""
    suffix = path.suffix.lower()
    data = read_bytes(
        path, MAX_NOTEBOOK_MEGABYTES if suffix == ".ipynb" else MAX_MANUSCRIPT_MEGABYTES
    )
    start = data[:200].decode(errors="ignore").lstrip("\ufeff \t\r\n")
    for kind, (suffixes, opening) in _OTHER_FORMATS.items():
        if suffix in suffixes.split() or (opening and re.match(opening, start)):
            raise _not_read(path, kind)
    text = decoded(data, path)
    if (stored := _json(text)) is not None or suffix in (".ipynb", ".json"):
        manuscript = read_manuscript(_markdown_cells(stored, path), is_tex=False)
        manuscript.notes.append("Lines are counted through the notebook's text cells.")
        return manuscript
    has_preamble = re.search(r"^\s*\\documentclass\b", text, re.MULTILINE)
    is_tex = suffix in _TEX_SUFFIXES or bool(has_preamble and suffix not in _MARKDOWN_SUFFIXES)
    return read_manuscript(text, is_tex, path.parent)


def _not_read(path: Path, kind: str) -> InputError:
    return InputError(f"{path} is {kind}; give the manuscript as .tex, .md or .ipynb")


def _json(text: str) -> Any:
    """Parse the text as JSON; None if it is not JSON."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _markdown_cells(notebook: Any, path: Path) -> str:
    """Join the notebook's cells that hold text, with an empty line between them."""
    try:
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
    except (KeyError, TypeError):
        raise _not_read(path, "JSON, but no whole notebook of format 4") from None
    text = "\n\n".join(
        source.rstrip("\n")
        for kind, source in cells
        if kind != "code" or source.startswith(("%%latex", "%%markdown"))
    )
    if len(text) > MAX_MANUSCRIPT_MEGABYTES * 10**6:
        raise InputError(
            f"the text of {path} is past the limit of {MAX_MANUSCRIPT_MEGABYTES} MB; split it"
        )
    return text
