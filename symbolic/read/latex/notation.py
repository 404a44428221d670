"""What the names in a manuscript stand for."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from symbolic.calculus.atoms import RandomTime, T, X
from symbolic.calculus.quantities import Quantity
from symbolic.errors import InputError, quoted, unknown
from symbolic.model.model import Model
from symbolic.model.rewards import DISCOUNT_RATE


@dataclass(frozen=True)
class LawName:
    """One of a law's functions: pdf, cdf, survival, hazard or mean."""

    time: RandomTime
    role: str

    @property
    def function(self) -> Callable[[sp.Expr], sp.Expr]:
        if self.role == "hazard":
            return lambda age: self.time.pdf(age) / self.time.survival(age)
        return getattr(self.time, self.role)


Meaning: TypeAlias = LawName | Quantity | sp.Symbol


def plain_name(written: str) -> str:
    """t_{0} and t_0 are t0; c_{o} is c_o; \\lambda is lambda."""
    return re.sub(r"_(?=\d+$)", "", re.sub(r"[\\{}\s$]", "", written))


class Notation:
    """`renamed` maps a manuscript's own names to the usual ones, or to "free"."""

    def __init__(self, model: Model | None, renamed: Mapping[str, str]) -> None:
        self.meanings: dict[str, Meaning] = {"h": LawName(T, "hazard")}
        for time in (T, X, *(model.times.values() if model else ())):
            pdf, cdf, mean = time.letters
            names = {pdf: "pdf", cdf: "cdf", f"{cdf}bar": "survival", mean: "mean"}
            self.meanings |= {plain_name(name): LawName(time, role) for name, role in names.items()}
        if model:
            symbols = [
                *model.decisions.values(),
                *model.costs.values(),
                *[DISCOUNT_RATE] * model.can_discount,
            ]
            self.meanings |= {plain_name(item.name): item for item in (*symbols, *model.quantities)}
        usual = dict(self.meanings)
        for written, meant in renamed.items():
            name, target = plain_name(written), plain_name(meant)
            if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
                raise InputError(f"cannot rename {quoted(written)}; give a name such as R or c_0")
            if target != "free" and target not in usual:
                raise unknown("meaning", target, [*usual, "free"])
            self.meanings[name] = usual.get(target, self.free(name))

    def __getitem__(self, name: str) -> Meaning:
        return self.meanings.get(name) or self.free(name)

    @staticmethod
    def free(name: str) -> sp.Symbol:
        return sp.Symbol(name, nonnegative=True)
