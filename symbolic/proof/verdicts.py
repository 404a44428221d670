"""What is found about a claim, with its evidence."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import sympy as sp

from symbolic.calculus.atoms import RandomTime
from symbolic.distributions import Distribution

Word = Literal["proved", "refuted", "malformed", "undecided", "definition", "unread"]
Sides = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Step:
    """A sentence, a chain of equal sides, or both."""

    text: str = ""
    sides: Sides = ()


@dataclass(frozen=True)
class Counterexample:
    """Laws and a point at which a claim fails, and the values there that show it.

    For an equation the values are `left`, `right` and their `difference`.
    """

    laws: Mapping[RandomTime, Distribution]
    point: Mapping[sp.Symbol, sp.Expr]
    values: Mapping[str | sp.Expr, Decimal]

    @property
    def described_laws(self) -> list[str]:
        return [f"{time.name_beside(self.point)} ~ {law}" for time, law in self.laws.items()]


@dataclass(frozen=True)
class Edit:
    """The edited sides. `what` was changed from `old` to `new`."""

    sides: Sides
    what: str
    old: sp.Basic
    new: sp.Basic


@dataclass(frozen=True)
class Verdict:
    """The verdict on a statement as written: a chain of `sides`, or one logical formula.

    `scope` says for which laws it stands. A `repair` is the verdict on a mended statement, whose
    `change` or `reason` says what differs. It is `recorded` if the claim's own record has a proved
    correction. `slips` point out symbols that look like others.
    """

    verdict: Word
    sides: Sides = ()
    relations: tuple[str, ...] = ()
    scope: str = "all"
    reason: str | None = None
    assumptions: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()
    counterexample: Counterexample | None = None
    repair: "Verdict | None" = None
    change: Edit | None = None
    recorded: bool = False
    notes: tuple[str, ...] = ()
    slips: tuple[str, ...] = ()
    id: str = "1"
    title: str = ""
    line: int | None = None
    source: str | None = None

    @property
    def has_failed(self) -> bool:
        return self.verdict in ("refuted", "malformed")


def undecided(sides: Sides, reason: str) -> Verdict:
    return Verdict("undecided", sides, scope="none", reason=reason)
