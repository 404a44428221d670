"""What is found about a claim, with its evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from decimal import Decimal
from enum import Enum, StrEnum, auto
from typing import Literal

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.proof.assumptions import Assumption
from symbolic.proof.settings import Setting
from symbolic.proof.statements import Sides

Word = Literal["proved", "refuted", "malformed", "undecided", "definition", "unread"]


@dataclass(frozen=True)
class Step:
    """A sentence, a chain of equal sides, or both."""

    text: str = ""
    sides: Sides = ()


class Basis(StrEnum):
    """How the difference in a counterexample was established."""

    EXACT = "exact"  # From the normal forms, exactly or in ball arithmetic.
    ENCLOSURE = "enclosure"  # From the statement as written, in ball arithmetic.
    TWO_METHODS = "two methods"  # In doubles, by two methods whose errors are far smaller.


@dataclass(frozen=True)
class Counterexample:
    """Laws and a point at which a claim fails, and the values there that show it.

    For an equation the values are `left`, `right` and their `difference`.
    """

    laws: Mapping[RandomTime, Distribution]
    point: Mapping[sp.Symbol, sp.Expr]
    values: Mapping[str, Decimal] | Mapping[sp.Expr, Decimal]
    basis: Basis

    @property
    def described_laws(self) -> list[str]:
        return [f"{time.name_beside(self.point)} ~ {law}" for time, law in self.laws.items()]


@dataclass(frozen=True)
class Evidence:
    """The direct evaluator agreed at each of the `settings`, to at least that many `digits`.

    In a test, `skipped` counts the other settings, at which it found no value for a side.
    """

    settings: tuple[Setting, ...]
    digits: int
    skipped: int = 0

    @classmethod
    def of(cls, agreements: Sequence[tuple[Setting, int]]) -> "Evidence":
        settings, digits = zip(*agreements, strict=True)
        return cls(settings, min(digits))

    @classmethod
    def joined(cls, parts: Sequence["Evidence"]) -> "Evidence":
        settings = [setting for part in parts for setting in part.settings]
        distinct = (s for i, s in enumerate(settings) if s not in settings[:i])
        return cls(tuple(distinct), min(part.digits for part in parts))

    @property
    def laws(self) -> list[Distribution]:
        return list(dict.fromkeys(law for s in self.settings for law in s.laws.values()))


@dataclass(frozen=True)
class SymbolNote:
    """What a name in a manuscript was taken to mean, in the words of a notation file, and where
    that came from. It `holds_throughout` if the name has no other meaning, and there is no `doubt`.
    """

    name: str
    meaning: str
    source: str
    doubt: str | None = None
    holds_throughout: bool = False


class Obstacle(Enum):
    """Why a claim is undecided, where more than its reader needs to know."""

    DIVERGENCE = auto()  # A side is infinite, which a repair may mend.
    OWN_FAULT = auto()  # The two routes disagree.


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

    `scope` says for which laws it stands. A proof has its `premises`, and no claim is proved or
    refuted without a `cross_check`. An undecided one that held wherever it was tried has
    `evidence`.

    A `repair` is the verdict on a mended statement, whose `change` or `reason` says what differs.
    It is `recorded` if the claim's own record has a proved correction. `slips` point out symbols
    that look like others. `settle` is the one thing that would settle a reading that is open.
    A display with several statements has the verdict of the gravest, and those of the `others`.
    """

    verdict: Word
    sides: Sides = ()
    _: KW_ONLY
    scope: str
    relations: tuple[str, ...] = ()
    reason: str | None = None
    obstacle: Obstacle | None = None
    premises: tuple[Assumption, ...] | None = None
    steps: tuple[Step, ...] = ()
    counterexample: Counterexample | None = None
    cross_check: Evidence | None = None
    evidence: Evidence | None = None
    repair: "Verdict | None" = None
    change: Edit | None = None
    recorded: bool = False
    notes: tuple[str, ...] = ()
    slips: tuple[str, ...] = ()
    settle: str | None = None
    others: tuple["Verdict", ...] = ()
    id: str = "1"
    title: str = ""
    line: int | None = None
    source: str | None = None
    file: str | None = None
    number: str | None = None

    def __post_init__(self) -> None:
        if self.verdict == "proved" and self.premises is None:
            raise TypeError("a proof must list what it assumes")
        if self.verdict in ("proved", "refuted") and self.cross_check is None:
            raise TypeError("a proof or a refutation must be cross-checked")

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The premises in words."""
        return tuple(map(str, self.premises or ()))

    @property
    def tested(self) -> bool:
        """Whether it has no proof, but held at every law and point tried."""
        return self.verdict == "undecided" and self.evidence is not None

    @property
    def suspect(self) -> bool:
        """Whether it fails as it was read, but that reading is not settled."""
        return self.verdict == "undecided" and self.counterexample is not None

    @property
    def outcome(self) -> str:
        """The verdict as people see it, for whom "tested" and "suspect" are ones of their own."""
        return "tested" if self.tested else "suspect" if self.suspect else self.verdict

    @property
    def holds(self) -> bool:
        return self.verdict == "proved" or self.tested

    @property
    def has_failed(self) -> bool:
        return self.verdict in ("refuted", "malformed")


def undecided(sides: Sides, reason: str, obstacle: Obstacle | None = None) -> Verdict:
    return Verdict("undecided", sides, scope="none", reason=reason, obstacle=obstacle)


def suspect(refuted: Verdict, reason: str) -> Verdict:
    """A refutation that rests on a reading which is not settled."""
    return replace(refuted, verdict="undecided", scope="none", reason=reason)
