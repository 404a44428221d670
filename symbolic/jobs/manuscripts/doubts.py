"""Why an equation that fails in general may never have been meant to hold in general."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction, variables
from symbolic.calculus.quantities import hidden_symbols
from symbolic.proof.verdicts import Sides, Verdict
from symbolic.read.latex.namings import Naming
from symbolic.read.latex.notation import LawName, Notation
from symbolic.read.latex.rows import Display

_OF_THE_LAWS = (LawFunction, AppliedUndef, sp.Integral)
_BRINGS_IN_A_CONDITION = re.compile(
    r"to (?:zero|\$?0)|=\s*0\s*(?:\$|\\\))|\b(?:if|when|(?:suppos|assum)\w+(?: that)?)\W*$"
    r"|\b(?:setting|equating|satisf\w+|solutions?|solv\w+|roots?|conditions?|iff|such that)\b",
    re.IGNORECASE,
)
_Names = list[set[str]]


class Doubts:
    """A symbol is tied if the manuscript gives it a value that is not put in, or uses it as the
    parameter of a particular law. Each tie has its reason, and the line from which it counts."""

    def __init__(self, notation: Notation, namings: Sequence[Naming]) -> None:
        self._notation = notation
        self._ties: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self._picked: dict[sp.Expr, str] = {}
        self._to_be_solved: set[int] = set()
        laws = {name for name, meant in notation.meanings.items() if isinstance(meant, LawName)}
        functions = laws | {naming.name for naming in namings if naming.arguments}
        for naming in namings:
            name, display = naming.name, naming.display
            if name in laws and naming.may_define and naming.value.isdisjoint(functions):
                for parameter in naming.value - {*naming.arguments}:
                    self._ties[parameter].append((f"belongs to a law in {display.place}", 0))
            elif not naming.arguments:
                # A mere value is a special case or an example, and leaves earlier claims alone.
                start = display.line if naming.is_mere and not display.says_where else 0
                self._ties[name].append((f"gets a value in {display.place}", start))
                if naming.may_define and not naming.is_mere:
                    notation.depends.setdefault(name, set()).update(naming.value)

    def about(self, refuted: Verdict, display: Display, before: Display | None) -> str | None:
        """A repair is good evidence of a slip, unless it puts in or takes out a tied symbol."""
        if _is_a_rounding(refuted, display):
            return "the sides differ, but by less than the last decimal that is printed"
        names = [{s.name for s in self._notation.variables(side)} for side in refuted.sides]
        one_sided = set.union(*names) - set.intersection(*names)
        if edit := refuted.repair and refuted.repair.change:
            one_sided &= {str(edit.old), str(edit.new)}
        elif reason := self._no_identity(refuted.sides, names, display, before):
            return reason
        for name in sorted(one_sided):
            for tie, start in self._ties[name]:
                if start <= display.line:
                    return f"it fails with {name} free, but {name} {tie}"
        return None

    def _no_identity(
        self, sides: Sides, names: _Names, display: Display, before: Display | None
    ) -> str | None:
        first, last = sides
        if display.proviso:
            return "it fails in general, and the condition in the text beside it cannot be used"
        if first.is_Symbol:
            return f"it gives {first} a value, so it is a condition and no identity"
        if isinstance(first, LawFunction) and not last.has(*_OF_THE_LAWS):
            if variables(first) & variables(last):
                self._picked.setdefault(first.args[0], display.place)
            return "it picks a particular law; the other claims are judged for all laws"
        used = sp.Tuple(*sides).free_symbols | hidden_symbols(
            sp.Tuple(*sides), self._notation.quantities
        )
        if picked := [place for time, place in self._picked.items() if time in used]:
            return f"it fails in general, but may be meant for the law picked in {picked[0]}"
        is_a_product = (first.is_Mul or first.is_Pow) and not first.has(
            sp.Add, sp.Integral, LawFunction
        )
        if is_a_product and (new := variables(first) - self._notation.variables(last)):
            for symbol in new:
                self._ties[symbol.name].append((f"may be part of a name in {display.place}", 0))
            return "its left side may be one name; write that as a letter with a subscript"
        is_restated = (
            before
            and before.line in self._to_be_solved
            and re.fullmatch(r"(?:i\.e\.|[^.]){,40}", display.lead_in)
        )
        if is_restated or _is_to_be_solved(sides, names, display):
            self._to_be_solved.add(display.line)
            return "it reads as an equation to be solved, and is no identity"
        return None


def _is_to_be_solved(sides: Sides, names: _Names, display: Display) -> bool:
    # One side speaks of the laws, and the other of constants that the first does not have.
    levels = [own for side, own in zip(sides, names, strict=True) if not side.has(*_OF_THE_LAWS)]
    is_a_level = len(levels) == 1 and levels[0] and names[0].isdisjoint(names[1])
    is_a_root = sides[1] == 0 and isinstance(sides[0], AppliedUndef | sp.Derivative | sp.Subs)
    return bool(is_a_level or is_a_root or _BRINGS_IN_A_CONDITION.search(display.last_sentence))


def _is_a_rounding(refuted: Verdict, display: Display) -> bool:
    places = [len(decimals) for decimals in re.findall(r"\d\.(\d+)", display.latex)]
    example = refuted.counterexample
    if not (places and example) or example.point or example.laws:
        return False
    return abs(example.values["difference"]) < Decimal(10) ** -max(places)
