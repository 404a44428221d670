"""Notebooks, reStructuredText and Word files, turned into Markdown so that one reader serves."""

import io
import json
import re
import subprocess
import zipfile
import zlib
from itertools import takewhile
from pathlib import Path

from symbolic.errors import InputError
from symbolic.manuscript.sources.folders import (
    MAX_FILE_MEGABYTES,
    MAX_UNPACKED_MEGABYTES,
    Folder,
    suffix_of,
)

_SECONDS_FOR_PANDOC = 120
_RST_CODE = r"code|code-block|sourcecode|literalinclude|ipython|doctest|testcode|plot|raw|toctree"
_RST_ADORNMENT = r"([=\-~^\"'`#*+.:_])\1{2,}\s*"


def as_markdown(folder: Folder, name: str) -> tuple[str, str | None]:
    """Return a file as Markdown, with a note if its lines are then not the file's own."""
    path, suffix, note = folder.path / name, suffix_of(name), None
    if suffix == ".docx":
        text = _from_word(folder.data(name), path)
        note = "Lines are counted through the Word file as Pandoc writes it in Markdown."
    elif suffix in (".rst", ".rest"):
        text = _from_rst(folder.text(name))
    else:
        text = folder.text(name)
        if suffix in (".ipynb", ".json") or re.match(r'\s*\{\s*"\w+"\s*:', text):
            text = _from_notebook(text, path)
            note = "Lines are counted through the notebook's text cells."
    if note and len(text) > MAX_FILE_MEGABYTES * 10**6:
        raise InputError(
            f"the text of {path} is past the limit of {MAX_FILE_MEGABYTES} MB; split it"
        )
    return text, note


def _from_notebook(text: str, path: Path) -> str:
    """Join the cells that hold text, with an empty line between them."""
    try:
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(text)["cells"]]
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path} is not the JSON of a whole notebook of format 4; save it again from Jupyter"
        ) from None
    text = "\n\n".join(
        source.rstrip("\n")
        for kind, source in cells
        if kind != "code" or source.startswith(("%%latex", "%%markdown"))
    )
    return re.sub(r"[\0\x01\r]|[\ud800-\udfff]", "", text)


def _from_rst(text: str) -> str:
    """Rewrite headings, mathematics and includes line for line, and blank code and comments."""
    lines = [*text.expandtabs().split("\n"), ""]
    styles: list[tuple[str, bool]] = []  # A heading's level is the order of its style's first use.
    at = 0
    while at < len(lines) - 1:
        line = lines[at]
        explicit = re.match(r"(\s*(?:[-*] +)?)\.\.(?: +([\w:-]+?) ?::(.*)| .*|$)", line)
        if explicit:
            at += _rewrite_directive(lines, at, explicit)
        elif re.match(r"\s+:[\w-]+:(?: |$)", line) and not lines[at - 1].strip():  # An option.
            lines[at] = ""
        elif line.rstrip().endswith("::"):  # What is indented below is literal text.
            size = _block_size(lines, at, _indent(line))
            lines[at : at + size + 1] = [_rst_roles(line.rstrip()[:-1]), *[""] * size]
            at += size
        elif line[:1].strip() and re.fullmatch(_RST_ADORNMENT, lines[at + 1]):
            style = (lines[at + 1][0], at > 0 and lines[at - 1] == "***")
            styles += [] if style in styles else [style]
            level = min(6, styles.index(style) + 1)
            lines[at : at + 2] = [f"{'#' * level} {_rst_roles(line)}", ""]
        else:
            lines[at] = "***" if re.fullmatch(_RST_ADORNMENT, line) else line
        at += 1
    pieces = re.split(r"(?ms)(^```\{math\}.*?^```$)", "\n".join(lines))
    return "".join(piece if index % 2 else _rst_roles(piece) for index, piece in enumerate(pieces))


def _rewrite_directive(lines: list[str], at: int, directive: re.Match[str]) -> int:
    """Rewrite a directive or a comment, and return how many lines below it are dealt with."""
    name, argument = directive[2], (directive[3] or "").strip()
    size = _block_size(lines, at, len(directive[1]))
    if name == "math":
        lines[at] = f"```{{math}} {argument}"
        # The closing fence takes the empty line after the block, if there is one.
        if lines[at + size + 1].strip():
            lines[at + size] += "\n```"
            return size
        lines[at + size + 1] = "```"
        return size + 1
    if name is None or re.fullmatch(_RST_CODE, name):
        is_latex = name == "raw" and argument == "latex"
        note = "<!-- unread: raw LaTeX is not read; use a math directive -->" if is_latex else ""
        lines[at : at + size + 1] = [note, *[""] * size]
        return size
    lines[at] = f"{{{{< include {argument} >}}}}" if name == "include" else ""
    return 0


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _block_size(lines: list[str], at: int, indent: int) -> int:
    """Count the lines below one that are indented further, up to the last that is not empty."""
    below = (lines[index] for index in range(at + 1, len(lines)))
    block = list(takewhile(lambda line: not line.strip() or _indent(line) > indent, below))
    while block and not block[-1].strip():
        block.pop()
    return len(block)


def _rst_roles(text: str) -> str:
    return re.sub(r":math:`([^`]+)`|`([^`]+)`:math:", lambda met: f"${met[1] or met[2]}$", text)


def _from_word(data: bytes, path: Path) -> str:
    """Convert with Pandoc, which knows Word's own equations but not MathType's."""
    damaged = InputError(f"{path} is not a whole Word file; save it again as .docx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if (
                sum(entry.file_size for entry in archive.infolist())
                > MAX_UNPACKED_MEGABYTES * 10**6
            ):
                raise InputError(
                    f"{path} unpacks past the limit of {MAX_UNPACKED_MEGABYTES} MB; split it"
                )
            objects = archive.read("word/document.xml").count(b'ProgID="Equation.')
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError):
        raise damaged from None
    output = "markdown_strict+tex_math_dollars+pipe_tables+backtick_code_blocks+footnotes"
    command = [_pandoc(), "--sandbox", "--from=docx", f"--to={output}", "--wrap=none"]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, check=True, timeout=_SECONDS_FOR_PANDOC
        )
    except (subprocess.SubprocessError, OSError):
        raise damaged from None
    text = done.stdout.decode(errors="replace").replace("\r\n", "\n")
    # Word has no environments, so these brackets are plain ones; and # sets an equation's number.
    text = re.sub(r"(?s)(\$\$.*?\$\$|\\\\)|\\([\[\]])", lambda met: met[1] or met[2], text)
    text = re.sub(r"\\#\s*(?:\\left)?\(([\w.]+)\s*(?:\\right)?\)", r"\\tag{\1}", text)
    reason = "an equation is a MathType object; convert the objects to Word's own equations"
    return text + f"\n<!-- unread: {reason} -->" * objects


def _pandoc() -> str:
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError):
        raise InputError(
            "a Word file needs Pandoc (the 'word' extra); run: pip install pypandoc_binary"
        ) from None
