"""The base of results that print as paragraphs and tables, on a terminal and in a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from typing import Any

from flint import fmpq

from symbolic.distributions import Distribution
from symbolic.model.scenario import Scenario
from symbolic.numeric.enclosed.integrals import ORIGIN, tail
from symbolic.numeric.reals import Real, Rigour, Unresolved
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
    settings.update({name: described(law) for name, law in scenario.laws.items()})
    costs = ", ".join(f"{name} {value}" for name, value in settings.pop("costs").items())
    rows = [(words(name), value) for name, value in settings.items()]
    return [*rows, ("costs", costs)] if costs else [*rows]


def described(law: Distribution) -> str:
    """A law with its mean, by which a user can see that its parameters were read as meant."""
    is_plain = law.free_symbols or law.point_mass is not None
    mean = "" if is_plain else f"with mean {_rough_mean(law)}"
    return ", ".join(filter(None, [law.summary, law.remark, mean]))


def _rough_mean(law: Distribution) -> str:
    own = law.enclosures()
    mean = Real(lambda bits: tail(own, 1, ORIGIN, fmpq(0), bits), Rigour.PROVED, spare_bits=400)
    try:
        rough = mean.rounded(12)
    except Unresolved:
        return "unknown"
    rough = Context(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN).normalize(rough)
    return f"{rough:f}" if -5 < rough.adjusted() < 9 else f"{rough:e}"


def words(name: str) -> str:
    return name.replace("_", " ")
