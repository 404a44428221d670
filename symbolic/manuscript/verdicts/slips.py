"""Symbols that look like slips of the pen for others."""

import re
from collections import Counter
from collections.abc import Iterator

import sympy as sp

from symbolic.calculus.times import variables
from symbolic.proof.verdicts import Verdict

_LOOKALIKES = str.maketrans("0O1I", "ooll", "_")


def slips_in(verdict: Verdict, used: Counter[str], of_the_model: set[str]) -> Iterator[str]:
    """Yield a remark on each symbol that looks like a commoner one, or like one of the model's.

    `used` counts the statements in which each name occurs.
    """
    for name in sorted({s.name for s in variables(sp.Tuple(*verdict.sides))} - of_the_model):
        commoner = {other for other in used if (used[other], other) > (used[name], name)}
        alike = [
            other
            for other in sorted(commoner | of_the_model)
            if _appearance(other) == _appearance(name)
        ]
        siblings = sorted(other for other in of_the_model if other[:2] == name[:2] and "_" in name)
        if alike and len(name) > 1:
            yield f"{_subscripted(name)} may be a slip for {_subscripted(alike[0])}."
        elif siblings and verdict.has_failed:
            meant = " or ".join(siblings)
            yield f"{name} is not among the model's symbols; it may be a slip for {meant}."


def _appearance(name: str) -> str:
    """Reduce a name to how it looks, so that c_0, c_o and C_o are the same."""
    return name.translate(_LOOKALIKES).lower()


def _subscripted(name: str) -> str:
    """Write a1 as a_1."""
    return re.sub(r"(?<=[A-Za-z])(?=\d+$)", "_", name)
