"""The atoms of the normal form: the integrals of arbitrary laws that no rule reduces further.

Each has one file, and is listed in `ATOMS`. `base.py` has the rules that each must state.
"""

from symbolic.calculus.atoms.base import LawAtom, LawFunction, no_rule_for
from symbolic.calculus.atoms.cdf import Cdf
from symbolic.calculus.atoms.discounted import Discounted, time_and_rate
from symbolic.calculus.atoms.overlap import Overlap, dummy_for
from symbolic.calculus.atoms.tail import Tail, below_zero

ATOMS: tuple[type[LawAtom], ...] = (Tail, Overlap)

__all__ = [
    "ATOMS",
    "Cdf",
    "Discounted",
    "LawAtom",
    "LawFunction",
    "Overlap",
    "Tail",
    "below_zero",
    "dummy_for",
    "no_rule_for",
    "time_and_rate",
]
