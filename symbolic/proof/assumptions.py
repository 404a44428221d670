"""What a proof takes for granted, as values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.needs import Defined, DensityVanishes, Needs
from symbolic.calculus.quantities import hidden_symbols
from symbolic.calculus.region import sides_of
from symbolic.calculus.times import RandomTime
from symbolic.proof.statements import Sides, Statement


@dataclass(frozen=True)
class RegularLaws:
    """The named times have densities with that many continuous derivatives (None if they need not
    be continuous), and that many finite moments."""

    names: tuple[str, ...]
    smoothness: int | None
    moments: int

    def __str__(self) -> str:
        density = {None: "a", 0: "a continuous"}.get(self.smoothness, f"a C^{self.smoothness}")
        finite = {0: "", 1: " and a finite mean"}.get(
            self.moments, f" and {self.moments} finite moments"
        )
        verb = "each have" if self.names[1:] else "has"
        return f"{' and '.join(self.names)} {verb} {density} density{finite}"


@dataclass(frozen=True)
class Ordered:
    """A formula is not negative, or is positive if it `is_strict`."""

    form: sp.Expr
    is_strict: bool = False

    def __str__(self) -> str:
        less, more = map(_as_written, sides_of(self.form))
        return f"{less} {'<' if self.is_strict else '<='} {more}"


@dataclass(frozen=True)
class Vanishes:
    term: sp.Expr
    variable: sp.Symbol

    def __str__(self) -> str:
        return f"{_as_written(self.term)} tends to 0 as {self.variable.name} grows"


@dataclass(frozen=True)
class HasATrend:
    time: RandomTime
    trend: str

    def __str__(self) -> str:
        return f"the failure rate of {self.time.name} is {self.trend}"


class Granted(Enum):
    """What a rule of calculus needs, and does not check."""

    CONVERGENCE = "each integral and series in it converges"
    INTERCHANGE = "integrals, series and derivatives may be taken in any order"
    SMOOTH = "its densities and unknown functions are smooth"
    SURVIVAL = "no survival function is 0 at an age that it uses"

    def __str__(self) -> str:
        return self.value


def _as_written(formula: sp.Expr) -> str:
    """Without the marks that keep a bound variable or a quantity apart from others."""
    return re.sub(r"\b_(?=[A-Za-z])|#\d+", "", str(formula))


@dataclass(frozen=True)
class NonNegative:
    symbols: tuple[sp.Symbol, ...]

    def __str__(self) -> str:
        return f"{', '.join(symbol.name for symbol in self.symbols)} >= 0"


@dataclass(frozen=True)
class Positive:
    symbols: tuple[sp.Symbol, ...]

    def __str__(self) -> str:
        return f"{', '.join(symbol.name for symbol in self.symbols)} > 0"


@dataclass(frozen=True)
class Declared:
    """A symbol was declared to be something more than non-negative, such as an integer."""

    symbol: sp.Symbol
    kind: str

    def __str__(self) -> str:
        return f"{self.symbol.name} is {self.kind}"


Assumption: TypeAlias = (
    RegularLaws | Ordered | NonNegative | Positive | Declared | Defined | DensityVanishes
    | Vanishes | HasATrend | Granted
)  # fmt: skip
_KINDS = (
    "zero prime composite even odd integer rational irrational noninteger negative nonpositive"
).split()


def assumptions_of(
    statement: Statement, conditions: Sides, needs: Needs, forms: Sequence[sp.Expr]
) -> Iterator[Assumption]:
    """Of a proof whose reduction had these needs, and ended in these normal forms."""
    claim = sp.Tuple(*statement.sides, *statement.cancelled)
    symbols = claim.free_symbols | hidden_symbols(claim, statement.quantities)
    times = sorted((s for s in symbols if isinstance(s, RandomTime)), key=str)
    names: dict[tuple[int | None, int], list[str]] = {}
    for time in times:
        smoothness = needs.smoothness.get(time)
        is_pointwise = any((t.law, t.order) == (time, -1) for t in sp.Tuple(*forms).atoms(Tail))
        if is_pointwise or claim.has(sp.Derivative):
            smoothness = smoothness or 0
        need = smoothness, needs.moments.get(time, 0)
        names.setdefault(need, []).append(time.name_beside(symbols))
    yield from (RegularLaws(tuple(some), *need) for need, some in names.items())
    # A condition may bear on the sides through a symbol that they do not have.
    linked = set(symbols)
    for form in conditions * len(conditions):
        linked |= form.free_symbols if form.free_symbols & linked else set()
    yield from (Ordered(form) for form in statement.region.forms if form.free_symbols <= linked)
    numbers = sorted(symbols - {*times}, key=lambda symbol: symbol.name)
    positive = [s for s in numbers if s.is_positive or s in needs.positive]
    if others := [s for s in numbers if s.is_nonnegative and s not in positive]:
        yield NonNegative(tuple(others))
    if positive:
        yield Positive(tuple(positive))
    for symbol in numbers:
        kinds = (kind for kind in _KINDS if getattr(symbol, f"is_{kind}"))
        if kind := next(kinds, None):
            yield Declared(symbol, kind)
    yield from sorted(needs.provisos, key=str)
