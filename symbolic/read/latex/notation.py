"""What the names in a manuscript stand for."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

import sympy as sp

from symbolic.calculus.quantities import Quantity, hidden_symbols
from symbolic.calculus.times import RandomTime, T, X, variables
from symbolic.errors import InputError, quoted, unknown
from symbolic.model.model import Model
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.read.latex.tokens import Unread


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


@dataclass(frozen=True)
class Unknown:
    """A name that has a meaning, but not one that was read."""

    reason: str


Meaning: TypeAlias = LawName | Quantity | sp.Symbol | Unknown


def plain_name(written: str) -> str:
    """t_{0} and t_0 are t0; c_{o} is c_o; \\lambda is lambda."""
    return re.sub(r"_(?=\d+$)", "", re.sub(r"[\\{}\s$]", "", written))


class Notation:
    """`renamed` maps a manuscript's own names to the usual ones, or to "free".

    `quantities` holds every definition under a name of its own, and `depends` the names on which
    a free symbol is known to depend. `random` has the declared random variables, `independent`
    the groups of them that are said to be so, and `whole` the names of whole numbers.
    """

    def __init__(self, model: Model | None, renamed: Mapping[str, str]) -> None:
        self.meanings: dict[str, Meaning] = {"h": LawName(T, "hazard")}
        self.quantities = {q.name: q for q in (model.quantities if model else ())}
        self.depends: dict[str, set[str]] = {}
        self.random: dict[str, RandomTime] = {}
        self.independent: list[set[str]] = []
        self.whole: set[str] = set()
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
        # With a delay's variable below it, h is the chance of failing within that delay.
        self.delayed_hazards = {f"h_{X.name.lower()}"}
        usual = dict(self.meanings)
        for written, meant in renamed.items():
            name, target = plain_name(written), plain_name(meant)
            if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
                raise InputError(f"cannot rename {quoted(written)}; give a name such as R or c_0")
            if target != "free" and target not in usual:
                raise unknown("meaning", target, [*usual, "free"])
            self.meanings[name] = usual.get(target, self.free(name))

    def __getitem__(self, name: str) -> LawName | Quantity | sp.Symbol:
        if name in self.whole and name not in self.meanings:
            return sp.Symbol(name, integer=True, positive=True)
        meaning = self.meanings.get(name) or self.free(name)
        if isinstance(meaning, Unknown):
            raise Unread(meaning.reason)
        return meaning

    def define(self, name: str, arguments: tuple[sp.Symbol, ...], body: sp.Expr) -> Quantity:
        unused = next(n for i in count() if (n := name + "_own" * i) not in self.quantities)
        self.meanings[name] = self.quantities[unused] = Quantity(unused, arguments, body)
        return self.quantities[unused]

    def are_random(self, names: Iterable[str]) -> bool:
        """Whether any of the names is a declared random variable, or is defined by one."""
        return any(name in self.random or self._sources(name) & {*self.random} for name in names)

    def variables(self, expr: sp.Basic) -> set[sp.Symbol]:
        """Those that show, and those within the quantities that it names."""
        return variables(sp.Tuple(expr, *hidden_symbols(expr, self.quantities)))

    def require_constants(self, expr: sp.Expr, variable: sp.Symbol) -> None:
        """Refuse a symbol that would be taken for a constant, but may move with the variable."""
        names = {symbol.name for symbol in self.variables(expr)}
        for name in sorted(names - {*self.meanings, variable.name}):
            if variable.name in {plain_name(name.partition("_")[2]), *self._sources(name)}:
                raise Unread(
                    f"{name} may depend on {variable}; define it in a display, or give "
                    f"--notation {name}=free"
                )

    def _sources(self, name: str) -> set[str]:
        """The names on which one depends, however indirectly."""
        found, pending = set[str](), [name]
        while pending:
            meaning = self.meanings.get(source := pending.pop())
            direct = self.depends.get(source, set())
            if isinstance(meaning, Quantity):
                direct = {s.name for s in self.variables(meaning()) - {*meaning.arguments}}
            pending += direct - found
            found |= direct
        return found

    @staticmethod
    def free(name: str) -> sp.Symbol:
        return sp.Symbol(name, nonnegative=True)
