"""What a manuscript is made of, whatever its format: displays and prose.

Every block has a `position`, which rises in reading order over all files, and a `scope`, which
names the parts that enclose it from the outermost in. What a block declares holds for the later
blocks whose scope starts with its own.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from symbolic.read.latex.tokens import EQUALS, GAP, WHERE_WORDS, as_text

Scope = tuple[int, ...]
ProseKind = Literal["paragraph", "heading", "item", "row"]


class Place(NamedTuple):
    file: str
    line: int


@dataclass(frozen=True)
class Prose:
    """A paragraph, heading, list item or table row, or the part of one between two displays.

    In `text` macros are expanded, inline mathematics stands in $...$, a dollar sign is \\$, and
    the cells of a row are parted by &.
    """

    text: str
    file: str
    line: int
    position: int
    scope: Scope
    kind: ProseKind = "paragraph"


@dataclass(frozen=True)
class Display:
    """One displayed statement. A `fault` is why it cannot be read.

    `number` is what LaTeX would print beside it, and `tag` that number if the author typed it.
    `lead_in` is the prose since the last statement, and `proviso` the formulas that the prose
    beside it brings in with "for" or "if". `section` counts the headings before it.
    """

    latex: str
    line: int
    tag: str | None = None
    label: str | None = None
    fault: str | None = None
    lead_in: str = ""
    proviso: str | None = None
    section: int = 0
    file: str = ""
    number: str | None = None
    position: int = 0
    scope: Scope = ()

    @property
    def id(self) -> str:
        return self.tag or self.label or str(self.line)

    @property
    def place(self) -> str:
        return f"({self.tag})" if self.tag else self.label or f"line {self.line}"

    @property
    def is_blank(self) -> bool:
        return self.starts_with(r"[.,;]?\s*$") and not self.fault

    @property
    def says_where(self) -> bool:
        """Whether it is brought in to explain the names in an earlier statement."""
        in_prose = re.match(rf"(?i)\W*(?:{WHERE_WORDS}|in which|here)\b[^.]*$", self.lead_in)
        return bool(in_prose or self.starts_with(as_text(WHERE_WORDS)))

    @property
    def last_sentence(self) -> str:
        return re.split(r"[.!?]\s+(?=[A-Z])", self.lead_in)[-1]

    @property
    def says_it_defines(self) -> bool:
        in_prose = re.search(r"(?i)\b(?:define|let|put)\b[^.]{,30}$", self.last_sentence)
        first = re.search(EQUALS, self.latex)
        return bool(in_prose or (first and first[0] != "="))

    @property
    def is_for_a_case(self) -> bool:
        """Whether its sentence sets something first, as "For $Y = cX$," does."""
        setting = r"(?i)\b(?:for|if|when|with|let|take)\b[^.$]{,30}(?:\$|\\\()[^$]*="
        return bool(re.search(setting, self.last_sentence))

    def starts_with(self, pattern: str) -> bool:
        return bool(re.match(rf"(?:{GAP}|\{{\}}|\\left\.)*+(?:{pattern})", self.latex))

    def ends_with(self, pattern: str) -> bool:
        return bool(re.search(rf"(?:{pattern}){GAP}*$", self.latex[-60:]))

    def continued(self, row: "Display", fault: str | None = None) -> "Display":
        # A line that ends in an operator often repeats it at the start of the next.
        ending = re.search(rf"(=|\+|\\times|\\cdot){GAP}*$", self.latex[-60:])
        latex = self.latex
        if ending and row.starts_with(re.escape(ending[1])):
            latex = latex[: len(latex) - len(ending[0])]
        return replace(
            self,
            latex=" \\\\\n".join(filter(None, (latex, "" if row.is_blank else row.latex))),
            tag=self.tag or row.tag,
            label=self.label or row.label,
            number=self.number or row.number,
            fault=self.fault or row.fault or fault,
        )

    def maybe_continued(self, row: "Display") -> "Display":
        reason = f"line {row.line} may carry on the line before it, or stand alone"
        return self.continued(row, f"{reason}; end that line with an operator or a comma")


@dataclass
class Manuscript:
    """A manuscript's displays and prose, each in reading order.

    `unread` has the places that may hold displays but were not read, `inline` the equations in
    the prose, and `functions` the names that are anywhere applied to one letter.
    """

    displays: list[Display] = field(default_factory=list)
    inline: list[Display] = field(default_factory=list)
    functions: set[str] = field(default_factory=set)
    unread: list[Display] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    prose: list[Prose] = field(default_factory=list)
