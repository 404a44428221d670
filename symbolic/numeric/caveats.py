"""Reasons why an optimum is not certified, and other choices that are just as good.

These are plain records. `write/optimum_notes.py` puts them into words.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import sympy as sp
from flint import fmpq

from symbolic.model.model import Policy

RoughDecisions: TypeAlias = tuple[Decimal, ...]


def point_text(at: RoughDecisions) -> str:
    """Write decisions for a message, as in "(512.3, inf)"."""
    return f"({', '.join('inf' if time.is_infinite() else f'{time:g}' for time in at)})"


class Doubt:
    """A reason why an optimum is not certified."""


@dataclass(frozen=True)
class EstimatedDigits(Doubt):
    """A number that is shown rests on an estimate of its error."""


@dataclass(frozen=True)
class MayLieBetweenPolicies(Doubt):
    """The second decision could not be shown to be best at one of its ends."""


@dataclass(frozen=True)
class RootsTooClose(Doubt):
    """The slope has a multiple root, or a cluster that could not be split."""

    variable: sp.Symbol
    near: fmpq


@dataclass(frozen=True)
class SearchEnded(Doubt):
    """The slope may still change sign beyond the last age that was looked at."""

    variable: sp.Symbol
    at: fmpq


@dataclass(frozen=True)
class SlopeUnknown(Doubt):
    """Cancellation hid the slope's sign at some ages, of which `at` is the latest."""

    variable: sp.Symbol
    at: fmpq


@dataclass(frozen=True)
class OnlyALimit(Doubt):
    """The best value is approached, from below (side -1) or above (side 1), but not reached."""

    policy: Policy
    variable: sp.Symbol
    at: RoughDecisions
    side: int


@dataclass(frozen=True)
class ZeroExcluded(Doubt):
    """The best value is approached as a decision that is declared positive falls to zero."""

    variable: sp.Symbol


@dataclass(frozen=True)
class ZeroCost(Doubt):
    """A cost is zero, though SymPy may have simplified the model on its being positive."""

    name: str


@dataclass(frozen=True)
class BesideAJump(Doubt):
    """The choice lies just beside a line on which the criterion jumps, and not on it."""

    at: RoughDecisions


@dataclass(frozen=True)
class TooCloseToRank(Doubt):
    """Neither of two choices could be shown to be better, nor the two to be equally good."""

    first: RoughDecisions
    second: RoughDecisions


@dataclass(frozen=True)
class DivisorMayVanish(Doubt):
    """What the criterion divides by could not be shown to stay positive."""


@dataclass(frozen=True)
class ConstraintUnsettled(Doubt):
    """Not all the choices that meet the constraint could be found."""


@dataclass(frozen=True)
class NoValueAt(Doubt):
    """The criterion may be best toward this choice, but has no value there."""

    at: RoughDecisions


class Tie:
    """Other choices that are just as good."""


@dataclass(frozen=True)
class EqualChoices(Tie):
    """Two choices are proved to be equally good."""

    first: RoughDecisions
    second: RoughDecisions


@dataclass(frozen=True)
class FlatRange(Tie):
    """The criterion is constant from `low` to `high`, which is None for infinity.

    If it `may_jump`, the two ends may not belong to the range.
    """

    policy: Policy
    variable: sp.Symbol
    low: fmpq
    high: fmpq | None
    may_jump: bool
