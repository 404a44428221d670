"""The base of results that print as paragraphs and tables, on a terminal and in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

from symbolic.model.scenario import Scenario
from symbolic.write.document import Table, as_markdown, paragraph
from symbolic.write.tables import Row, text_table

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
        parts = [block if isinstance(block, str) else Table(block) for block in self._blocks()]
        return as_markdown(parts).removesuffix("\n")

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


def scenario_rows(scenario: Scenario) -> list[Row]:
    """Describe a scenario as rows of a setting's name and its value."""
    settings = scenario.as_text()
    costs = ", ".join(f"{name} {value}" for name, value in settings.pop("costs").items())
    rows = [(words(name), value) for name, value in settings.items()]
    return [*rows, ("costs", costs)] if costs else [*rows]


def words(name: str) -> str:
    return name.replace("_", " ")
