"""From a path to a Manuscript: which format it has, and which file of a project is the main one."""

import os
import posixpath
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from symbolic.errors import InputError
from symbolic.manuscript.sources.blocks import Display, Manuscript
from symbolic.manuscript.sources.folders import Archive, DiskFolder, Folder, suffix_of
from symbolic.manuscript.sources.latex import LatexReader
from symbolic.manuscript.sources.macros import DISPLAY_OPENER
from symbolic.manuscript.sources.markdown import MarkdownReader
from symbolic.manuscript.sources.stream import Frame, uncommented
from symbolic.manuscript.syntax.grammar import MAX_FORMULA_LENGTH

_TEX_SUFFIXES = (".tex", ".ltx", ".latex", ".rnw")
_OTHER_SUFFIXES = (".md", ".markdown", ".qmd", ".rmd", ".ipynb", ".rst", ".rest", ".docx")
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".gz", ".tgz")
_USUAL_MAIN_NAMES = ("main", "ms", "manuscript", "paper", "index")
_MOST_NEIGHBOURS = 200
_CLASS = r"(?m)^[ \t]*\\document(?:class|style)\b\s*(?:\[[^\]]{0,999}\])?\s*(?:\{([^{}]*)\})?"

_PDF_ADVICE = (
    "ask for its LaTeX source (arXiv offers it as 'TeX Source'), or convert it to Markdown with "
    "a tool that recognises formulas, such as Marker, Nougat or Mathpix, and proofread the result"
)
# Each format that is not read, with its suffixes, how its files start, and what to do.
_REFUSED = {
    "a PDF file": (".pdf", r"%PDF-", _PDF_ADVICE),
    "a word processor's file": (".doc .odt .rtf .lyx", r"\{\\rtf|#LyX", "save it as .docx or .tex"),
    "an archive that is not read": (".7z .rar .bz2 .xz", None, "unpack it, and give the folder"),
    "HTML or XML": (
        ".html .htm .xhtml .xml",
        r"(?i)<(?:!doctype|html|\?xml)\b",
        "convert it to Markdown, as Pandoc does",
    ),
    "in a markup that is not read": (".adoc .asciidoc .org .typ .wiki", None, "give .tex or .md"),
}


def manuscript_in(path: Path) -> Manuscript:
    """Read a manuscript from its main file, its folder or an archive."""
    folder: Folder
    start = _start_of(path)
    _refuse_other_format(path, start)
    is_packed = start.startswith((b"PK\x03\x04", b"\x1f\x8b")) and path.suffix.lower() != ".docx"
    if os.path.isdir(path):
        folder = DiskFolder(path)
    elif is_packed or path.suffix.lower() in _ARCHIVE_SUFFIXES:
        folder = Archive(path)
    else:
        return _read(DiskFolder(path.parent, named=path.name), path.name)
    main = _main_file(folder)
    manuscript = _read(folder, main)
    manuscript.notes.insert(0, f"The main file is {main}.")
    return manuscript


def one_display(latex: str) -> Display:
    """Read an equation on its own, with or without its delimiters."""
    if len(latex) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"the equation is past the limit of {MAX_FORMULA_LENGTH} characters; split it"
        )
    has_delimiters = re.search(DISPLAY_OPENER, latex)
    reader = LatexReader(None)
    text = latex if has_delimiters else f"$${latex.strip().strip('$')}\n$$"
    reader.stream.frames.append(Frame(uncommented(text), ""))
    found = reader.read()
    if len(found.displays) != 1 or found.unread:
        raise InputError("give one equation; put several in a file, and use verify")
    return replace(found.displays[0], line=1, number=None)


def _start_of(path: Path) -> bytes:
    """Return a plain file's first bytes. If it cannot be read, the reader will say why."""
    if os.path.isfile(path):
        with suppress(OSError), path.open("rb") as file:
            return file.read(200)
    return b""


def _refuse_other_format(path: Path, start: bytes) -> None:
    text = start.decode(errors="ignore").lstrip("\ufeff \t\r\n")
    for kind, (suffixes, opening, advice) in _REFUSED.items():
        if path.suffix.lower() in suffixes.split() or (opening and re.match(opening, text)):
            raise InputError(f"{path} is {kind}; {advice}")


def _read(folder: Folder, main: str) -> Manuscript:
    suffix = suffix_of(main)
    text = "" if suffix in _OTHER_SUFFIXES else folder.text(main)
    has_class = re.search(_CLASS, text)
    if suffix not in _TEX_SUFFIXES and not has_class:
        markdown = MarkdownReader(folder)
        markdown.open(main)
        return markdown.read()
    latex = LatexReader(folder, main)
    latex.open(main)
    if not has_class and (whole := _document_around(folder, main)):
        latex.borrow_preamble(whole)
    return latex.read()


def _documents(folder: Folder, names: list[str]) -> dict[str, str]:
    """Return the text of each LaTeX file that is a whole document, not a chapter or a figure."""
    found = {}
    for name in names:
        with suppress(InputError):
            text = uncommented(folder.text(name))
            declared = re.search(_CLASS, text)
            is_part = declared and declared[1] in ("subfiles", "standalone")
            if (declared or re.search(r"\\begin\s*\{document\}", text)) and not is_part:
                found[name] = text
    return found


def _includes(text: str, name: str) -> bool:
    stem = re.escape(posixpath.splitext(posixpath.basename(name))[0])
    command = r"\\(?:input|include|subfile)\s*\{(?:[^{}]{0,200}/)?"
    return bool(re.search(rf"{command}{stem}(?:\.tex)?\}}", text))


def _document_around(folder: Folder, chapter: str) -> str | None:
    """Find the one document beside a chapter's file that includes it."""
    names = [name for name in folder.names(is_deep=False) if suffix_of(name) in _TEX_SUFFIXES]
    documents = _documents(folder, [name for name in names[:_MOST_NEIGHBOURS] if name != chapter])
    found = [name for name, text in documents.items() if _includes(text, chapter)]
    return found[0] if len(found) == 1 else None


def _main_file(folder: Folder) -> str:
    """Find the file to start from. Where several could be meant, ask rather than guess."""
    names = folder.names()
    tex = [name for name in names if suffix_of(name) in _TEX_SUFFIXES]
    documents = _documents(folder, tex)
    others = [
        name
        for name in names
        if suffix_of(name) in _OTHER_SUFFIXES
        and not re.match(r"(?i)\d*readme|licen[cs]e|change|_", posixpath.basename(name))
    ]
    found = [*documents] or [*tex, *others]
    if not found:
        has_pdf = any(suffix_of(name) == ".pdf" for name in names)
        advice = f"for a PDF, {_PDF_ADVICE}" if has_pdf else "give a .tex, .md or .docx file"
        raise InputError(f"{folder.path} holds no manuscript that can be read; {advice}")
    topmost = min(name.count("/") for name in found)
    found = [name for name in found if name.count("/") == topmost]
    found = [n for n in found if not any(_includes(t, n) for t in documents.values())] or found
    usual = [name for name in found if Path(name).stem.lower() in _USUAL_MAIN_NAMES]
    if len(found) == 1:
        return found[0]
    # The chapters of a book in Markdown do not include one another, so none stands for all.
    if len(usual) == 1 and documents:
        return usual[0]
    listed = ", ".join(found[:5]) + (", ..." if len(found) > 5 else "")
    mend = "unpack it, and give" if isinstance(folder, Archive) else "give"
    raise InputError(f"{folder.path} holds several manuscripts ({listed}); {mend} the one to read")
