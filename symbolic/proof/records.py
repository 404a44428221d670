"""A paper's claims as records. They hold statements and arguments, and never a verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import sympy as sp

from symbolic.model.model import Model


@dataclass(frozen=True)
class Equation:
    """One of a paper's equations.

    Args:
        id: Its number or name in the paper.
        title: A few words on what it gives.
        sides: The chain of equal sides, as written.
        corrected: The chain as an erratum has it, if one is on record.

    >>> from sympy import Symbol
    >>> from symbolic import T
    >>> t = Symbol("t", nonnegative=True)
    >>> Equation("1", "complement", [T.cdf(t), 1 - T.survival(t)]).sides
    [F(t), 1 - Fbar(t)]
    """

    id: str
    title: str
    sides: Sequence[sp.Expr]
    _: KW_ONLY
    corrected: Sequence[sp.Expr] = ()


@dataclass(frozen=True)
class Cited:
    """A step of an argument that is taken from the literature, and is not checked.

    Args:
        source: Where it is from.
        says: The result in words.
        gives: The fact that the argument may then use.
        needs: What must have been shown first.

    >>> from symbolic import T
    >>> Cited("a textbook", "a life has a positive mean", gives=T.mean > 0).gives
    m > 0
    """

    source: str
    says: str
    _: KW_ONLY
    gives: sp.Basic = sp.true
    needs: sp.Basic = sp.true


@dataclass(frozen=True)
class Theorem:
    """A statement that compares a model's quantities, with the argument for it.

    Args:
        id, title: As for an `Equation`.
        conclusion: What holds if all the hypotheses do.
        hypotheses: Those that the text states.
        argument: Equalities, each proved for all laws; quantities said to be non-negative, each
            checked case by case; and `Cited` steps. The conclusion must follow by signs alone.
        unstated: Hypotheses that the text lacks.
        mend: Those hypotheses in words.
        witness: Where to test the statement without them. It changes the model's example, and
            gives each symbol a value, or a policy whose optimum it is.
        uses: The ids of the earlier theorems that it builds on.
        scope: The laws for which it is claimed.

    >>> from derivations.park_sun.model import MODEL, H
    >>> from symbolic import Paper, verify
    >>> theorem = Theorem("1", "holding", conclusion=H() > -1, argument=[H() >= 0])
    >>> verify(Paper("a note", MODEL, [theorem]))["1"].verdict
    'proved'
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
    """What a paper prints for its model's example.

    Args:
        id, title: As for an `Equation`.
        policy: The name of the policy that it says is best.
        printed: Each number as text, by its key in the JSON of `solve`.

    >>> from derivations.park_sun.model import MODEL
    >>> from symbolic import Paper, verify
    >>> figures = Figures("example", "", "replace_on_arrival", {"order_time": "541"})
    >>> verify(Paper("a note", MODEL, [figures]))["example"].verdict
    'proved'
    """

    id: str
    title: str
    policy: str
    printed: Mapping[str, str]


@dataclass(frozen=True)
class Paper:
    """A paper's claims about a model, for `verify`.

    Args:
        title: The title of its audit.
        model: The model whose quantities the claims name.
        claims: Its equations, theorems and figures, in order.
        notes: Remarks on the text that are no claims.

    >>> from derivations.park_sun.model import MODEL, S, U
    >>> from symbolic import T, verify
    >>> verify(Paper("a note", MODEL, [Equation("1", "salvage", [S(), T.mean - U()])]))
    <audit of 1 claim: 1 proved.>
    """

    title: str
    model: Model
    claims: Sequence[Equation | Theorem | Figures]
    notes: Sequence[str] = ()
