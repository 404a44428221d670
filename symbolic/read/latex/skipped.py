"""What may hold equations but is not read: other files, and other ways to set a display."""

import os
import re
from pathlib import Path

from symbolic.read.latex.tokens import has_relation

OTHER_FILE = (
    r"\\(?:sub)?(?:import|inputfrom|includefrom)\*?\s*\{[^{}\n]*\}\s*\{[^{}\n]*\}"
    r"|\\(?:input|include|subfile(?:include)?|InputIfFileExists)\s*\{[^{}]{0,300}\}"
    r"|\\input\b[ \t]*[^\s{}]*"
    r"|\{\{<\s*(?:include|embed)\b[^\n]*|\{%-?\s*include[^\n]*|^[ \t]*\.\. include::[^\n]*"
)
PACKAGES = (
    r"\\(?:usepackage|RequirePackage)\s*(?:\[[^\]]{0,999}\])?\s*\{(?P<packages>[^{}]{0,999})\}"
)
_ENVIRONMENTS = r"[A-Za-z]{0,20}(?:eqn|equation|alignat|numcases)[A-Za-z]{0,20}" + (
    "|empheq|darray|dseries|mathpar|multiline|math"
)
OTHER_DISPLAY = (
    rf"\\begin\s*\{{(?!subequations)(?:{_ENVIRONMENTS})\*?\}}|\\(?:displaylines|startformula)\b"
    r"|^[ \t]*(?:\.\. math::|:::+ *\{?math\b)|<math\b|\{[{%][<% ]*(?:math|katex)\b"
    r"|latex\.codecogs\.com|/render/math\?"
)
# Markdown has no environments of its own, and some dialects double the backslash.
OTHER_MARKDOWN_DISPLAY = (
    r"\\\\\[(?![-.\d ]+[a-z]{2}\])|^[ \t]*\\begin\s*\{(?:aligned|split|gathered|cases|array)\}"
)
# An inline formula that has a paragraph or a centred line to itself.
SET_APART = (
    r"(?:(?<=\n\n)|(?<=\\begin\{center\})|(?<=\\centerline\{)|(?<=<center>))"
    r"(?=\s{0,20}(?:\$(?P<dollars>[^$]{1,2000})\$|\\\((?P<round>[^\n]{1,2000}?)\\\))"
    r"[ \t.,;]*(?:\([\w.]{1,8}\)[ \t]*)?(?:\n[ \t]*\n|\s*\Z|\s*\\end\{center\}|\}|</center>))"
)


def formulas_set_apart(text: str, start: int, end: int) -> list[tuple[int, str]]:
    """Each with its position."""
    found = []
    for match in re.compile(SET_APART).finditer(text, start, end):
        group = "dollars" if match["dollars"] else "round"
        if has_relation(match[group]):
            found.append((match.start(group), match[group]))
    return found


def local_packages(names: str, folder: Path) -> list[str]:
    """The .sty files that stand beside the manuscript, or are named by a path."""
    files = (f"{name.strip()}.sty" for name in names.split(","))
    return [file for file in files if "/" in file or os.path.isfile(folder / file)]


def why_fence_is_unread(language: str) -> str | None:
    """For a fenced block of Markdown, by what follows its opening fence."""
    if re.match(
        r"\W*(?:(?:la|ka)?tex|amsmath|asciimath|math\w*|equation)\b(?<!mathematica)", language
    ):
        return "this block is not read; set its equations in $$"
    if re.match(r"\{include\}|\{r\b.*\bchild\b", language):
        return "the file that this block includes is not read; verify that file too"
    return None
