"""What a manuscript is made of, whatever its format: displays and prose.

Every block has a `position`, which rises in reading order over all files, and a `scope`, which
names the parts that enclose it from the outermost in. What a block declares holds for the later
blocks whose scope starts with its own.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from symbolic.manuscript.sources.patterns import GAP

Scope = tuple[int, ...]
ProseKind = Literal["paragraph", "heading", "item", "row"]
PartKind = Literal["section", "example", "theorem", "item"]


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
    `lead_in` is the prose since the last statement.
    """

    latex: str
    line: int
    tag: str | None = None
    label: str | None = None
    fault: str | None = None
    lead_in: str = ""
    file: str = ""
    number: str | None = None
    position: int = 0
    scope: Scope = ()

    @property
    def id(self) -> str:
        return self.tag or self.label or str(self.line)

    @property
    def is_blank(self) -> bool:
        return self.starts_with(r"[.,;]?\s*$") and not self.fault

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

    `unread` has the places that may hold displays but were not read. `parts` gives the kind of
    each number in a scope.
    """

    displays: list[Display] = field(default_factory=list)
    unread: list[Display] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    prose: list[Prose] = field(default_factory=list)
    parts: dict[int, PartKind] = field(default_factory=dict)
