"""Saying so when a claim was judged with another one corrected."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import Quantity
from symbolic.proof.verdicts import Verdict


def with_corrections_noted(
    verdicts: Sequence[Verdict],
    quantities: Mapping[str, Quantity],
    builds_on: Mapping[str, Sequence[str]],
) -> list[Verdict]:
    """Add a note to each verdict that depends on a claim that had to be repaired. A claim
    depends on the first statement of each quantity in it, and on the claims that it `builds_on`."""

    @cache
    def with_its_own(name: str) -> set[str]:
        return {name, *names_in(quantities[name].definition)}

    def names_in(expr: sp.Basic) -> set[str]:
        names = {call.name for call in expr.atoms(AppliedUndef) if call.name in quantities}
        return set().union(*map(with_its_own, names))

    first_stated = {
        verdict.sides[0].name: verdict
        for verdict in reversed(verdicts)
        if verdict.sides[1:] and isinstance(verdict.sides[0], AppliedUndef)
    }

    def noted(verdict: Verdict) -> Verdict:
        used = {first_stated[n].id for n in names_in(sp.Tuple(*verdict.sides)) if n in first_stated}
        used = (used | {*builds_on.get(verdict.id, ())}) - {verdict.id}
        faulty = [
            other for other in verdicts if other.id in used and other.has_failed and other.repair
        ]
        if not faulty or verdict.verdict not in ("proved", "refuted"):
            return verdict
        labels = (f"({other.id})" if other.id[:1].isdigit() else other.id for other in faulty)
        note = f"It is judged with {' and '.join(labels)} corrected."
        return replace(verdict, notes=(*verdict.notes, note))

    return [noted(verdict) for verdict in verdicts]
