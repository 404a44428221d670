"""A paper's claims as records. They hold statements and arguments, and never a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import sympy as sp

from symbolic.model.model import Model


@dataclass(frozen=True)
class Equation:
    """A chain of equal sides as written, and as `corrected` if an erratum is on record."""

    id: str
    title: str
    sides: Sequence[sp.Expr]
    _: KW_ONLY
    corrected: Sequence[sp.Expr] = ()


@dataclass(frozen=True)
class Cited:
    """A step taken from the literature: it `gives` a fact, once what it `needs` has been shown."""

    source: str
    says: str
    _: KW_ONLY
    gives: sp.Basic = sp.true
    needs: sp.Basic = sp.true


@dataclass(frozen=True)
class Theorem:
    """If all the `hypotheses` hold, so does the `conclusion`; both compare the model's quantities.

    The `argument` lists equalities, each proved for all laws; quantities stated to be non-negative,
    each checked case by case; and `Cited` steps. The conclusion must then follow by signs alone.

    `unstated` are hypotheses that the text lacks, which `mend` puts in words. The `witness` changes
    the model's example, and gives each symbol a value or a policy whose optimum it is; there the
    statement is tested without them. `uses` names the earlier theorems that it builds on.
    """

    id: str
    title: str
    _: KW_ONLY
    conclusion: sp.Basic
    hypotheses: Sequence[sp.Basic] = ()
    argument: Sequence[sp.Basic | Cited] = ()
    unstated: Sequence[sp.Basic] = ()
    mend: str = ""
    witness: Mapping[Any, Any] = field(default_factory=dict)
    uses: Sequence[str] = ()
    scope: str = "all"


@dataclass(frozen=True)
class Figures:
    """What is printed for the model's example: the best policy, and numbers by their JSON keys."""

    id: str
    title: str
    policy: str
    printed: Mapping[str, str]


@dataclass(frozen=True)
class Paper:
    """`notes` are remarks on the text that are no claims."""

    title: str
    model: Model
    claims: Sequence[Equation | Theorem | Figures]
    notes: Sequence[str] = ()
