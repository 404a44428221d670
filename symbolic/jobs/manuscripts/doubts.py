"""Why an equation that fails in general may never have been meant to hold in general."""

import re
from collections.abc import Iterable
from decimal import Decimal

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.proof.verdicts import Verdict
from symbolic.read.latex.namings import Naming
from symbolic.read.latex.notation import LawName, Notation
from symbolic.read.latex.rows import Display

TO_BE_SOLVED = "it reads as an equation to be solved, and is no identity"

_OF_THE_LAWS = (LawFunction, AppliedUndef, sp.Integral)
_BRINGS_IN_A_CONDITION = re.compile(
    r"to (?:zero|\$?0)|=\s*0\s*(?:\$|\\\))|\b(?:if|when)\W*$|\b(?:setting|equating|satisf\w+"
    r"|solutions?|solv\w+|roots?|conditions?|iff|such that|suppos\w+|assum\w+)\b",
    re.IGNORECASE,
)


class Doubts:
    """A symbol is `tied` if the manuscript gives it a value that is not put in, or uses it as the
    parameter of a particular law."""

    def __init__(self, notation: Notation, namings: Iterable[Naming]) -> None:
        self.notation = notation
        self.tied: dict[str, str] = {}
        laws = {name for name, meant in notation.meanings.items() if isinstance(meant, LawName)}
        for naming in namings:
            is_general = bool(naming.value & laws)
            if naming.name in laws and naming.may_define and not is_general:
                for name in naming.value - {*naming.arguments}:
                    self.tied.setdefault(name, f"{name} belongs to a law picked in {naming.place}")
            elif not naming.arguments:
                self.tied.setdefault(naming.name, f"{naming.name} gets a value in {naming.place}")
                if is_general and naming.may_define:
                    notation.depends.setdefault(naming.name, {*naming.value})

    def about(self, refuted: Verdict, display: Display) -> str | None:
        """A repair is good evidence of a slip, unless it puts in or takes out a tied symbol."""
        if _is_a_rounding(refuted, display):
            return "the sides differ, but by less than the last decimal that is printed"
        each = [{s.name for s in self.notation.variables(side)} for side in refuted.sides]
        one_sided = set.union(*each) - set.intersection(*each)
        if edit := refuted.repair and refuted.repair.change:
            one_sided &= {str(edit.old), str(edit.new)}
        elif reason := self._no_identity(refuted.sides, each, display):
            return reason
        if tied := min(one_sided & {*self.tied}, default=None):
            return f"it fails with {tied} free, but {self.tied[tied]}"
        return None

    @staticmethod
    def _no_identity(
        sides: tuple[sp.Expr, ...], names: list[set[str]], display: Display
    ) -> str | None:
        if display.proviso:
            return "it fails in general, and the condition in the text after it cannot be used"
        if len(sides) > 2:
            return None
        first, last = sides
        if first.is_Symbol:
            return f"it gives {first} a value, so it is a condition and no identity"
        if isinstance(first, LawFunction) and not last.has(*_OF_THE_LAWS):
            return "it picks a particular law; the other claims are judged for all laws"
        # One side speaks of the laws, and the other of constants that the first does not have.
        levels = [
            own for side, own in zip(sides, names, strict=True) if not side.has(*_OF_THE_LAWS)
        ]
        is_a_level = len(levels) == 1 and levels[0] and names[0].isdisjoint(names[1])
        is_a_root = last == 0 and isinstance(first, AppliedUndef | sp.Derivative | sp.Subs)
        last_sentence = re.split(r"[.!?]\s+(?=[A-Z])", display.lead_in)[-1]
        if is_a_level or is_a_root or _BRINGS_IN_A_CONDITION.search(last_sentence):
            return TO_BE_SOLVED
        return None


def _is_a_rounding(refuted: Verdict, display: Display) -> bool:
    places = [len(decimals) for decimals in re.findall(r"\d\.(\d+)", display.latex)]
    example = refuted.counterexample
    if not (places and example) or example.point or example.laws:
        return False
    return abs(example.values["difference"]) < Decimal(10) ** -max(places)
