"""Symbols that look like slips of the pen for others."""

import re
from collections import Counter
from collections.abc import Iterator

import sympy as sp

from symbolic.calculus.times import variables
from symbolic.proof.verdicts import Verdict

_LOOKALIKES = str.maketrans("0O1I", "ooll", "_")


def slips_in(verdict: Verdict, used: Counter[str], of_the_model: set[str]) -> Iterator[str]:
    """A symbol that looks like a commoner one, or like one of the model's."""
    for name in sorted({s.name for s in variables(sp.Tuple(*verdict.sides))} - of_the_model):
        commoner = {other for other in used if (used[other], other) > (used[name], name)}
        alike = [other for other in sorted(commoner | of_the_model) if _look(other) == _look(name)]
        kin = sorted(other for other in of_the_model if other[:2] == name[:2] and "_" in name)
        if alike and len(name) > 1:
            yield f"{_subscripted(name)} may be a slip for {_subscripted(alike[0])}."
        elif kin and verdict.has_failed:
            yield (
                f"{name} is not among the model's symbols; it may be a slip for {' or '.join(kin)}."
            )


def _look(name: str) -> str:
    return name.translate(_LOOKALIKES).lower()


def _subscripted(name: str) -> str:
    return re.sub(r"(?<=[A-Za-z])(?=\d+$)", "_", name)
