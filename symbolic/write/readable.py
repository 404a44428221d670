"""The base of results that print as paragraphs and tables, on a terminal and in a notebook."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

from symbolic.model.scenario import Scenario
from symbolic.write.tables import Row, markdown_table, markdown_text, text_table

WIDTH = 100

Block = str | Sequence[Row]


class Readable(ABC):
    """A result that states its content once, in `_blocks`, and prints as text or Markdown."""

    @abstractmethod
    def _blocks(self) -> Iterator[Block]:
        """Yield paragraphs, and tables whose first row is their header."""

    def __str__(self) -> str:
        return "\n\n".join(
            paragraph(block) if isinstance(block, str) else text_table(block, "  ")
            for block in self._blocks()
        )

    def _repr_markdown_(self) -> str:
        return "\n\n".join(
            markdown_text(block) if isinstance(block, str) else markdown_table(block)
            for block in self._blocks()
        )

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, WIDTH, initial_indent=indent, subsequent_indent=indent,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def scenario_rows(scenario: Scenario) -> list[Row]:
    """Describe a scenario as rows of a setting's name and its value."""
    settings = scenario.as_text()
    costs = ", ".join(f"{name} {value}" for name, value in settings.pop("costs").items())
    rows = [(words(name), value) for name, value in settings.items()]
    return [*rows, ("costs", costs)] if costs else [*rows]


def words(name: str) -> str:
    return name.replace("_", " ")
