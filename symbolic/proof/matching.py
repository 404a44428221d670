"""Recognising a formula that is equated to nothing as a multiple of a known quantity."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import sympy as sp

from symbolic.proof.edits import edits
from symbolic.proof.prover import Prover
from symbolic.proof.verdicts import Sides, Verdict


def match(
    prover: Prover, expr: sp.Expr, known: Sequence[sp.Expr], conditions: Sides
) -> Verdict | None:
    """The proof that the formula is one of those known, as it stands or after a single edit."""
    coefficient = expr.as_independent(sp.Integral, as_Add=False)[0]
    targets = [coefficient * quantity for quantity in known]
    screen, others = prover.screen((expr, *targets), conditions)
    for edit in chain([None], edits((expr,), prover.reducer.quantities, others)):
        for target in targets:
            sides = (target, edit.sides[0] if edit else expr)
            if screen.may_hold(sides):
                verdict = prover.decide(sides, conditions, refute=False)
                if verdict.verdict == "proved":
                    return replace(verdict, change=edit)
    return None
