"""Recognising a formula that is equated to nothing as a multiple of a known quantity."""

from collections.abc import Sequence
from itertools import chain

import sympy as sp

from symbolic.proof.edits import edits
from symbolic.proof.prover import Prover
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Verdict


def match(
    prover: Prover, expr: sp.Expr, known: Sequence[sp.Expr], conditions: Sides
) -> Verdict | None:
    """The proof that the formula is one of those known, as it stands or after a single edit."""
    coefficient = expr.as_independent(sp.Integral, as_Add=False)[0]
    targets = [coefficient * quantity for quantity in known]
    screen, others = prover.screen((expr, *targets), conditions)
    candidates = (
        ((target, edit.sides[0] if edit else expr), edit)
        for edit in chain([None], edits((expr,), prover.reducer.quantities, others))
        for target in targets
    )
    return prover.first_proved(candidates, screen, conditions)
