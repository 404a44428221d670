"""What the optimiser and the prover need from a way of putting numbers to normal forms."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly

from symbolic.calculus.atoms import Overlap, RandomTime, Tail, time_and_rate, variables
from symbolic.numeric.caveats import Doubt
from symbolic.numeric.folding import fold, rational
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.roots import Root


@dataclass(frozen=True)
class Beside:
    """The limit at a knot from below (side -1) or above (side 1)."""

    knot: fmpq
    side: int


Place: TypeAlias = fmpq | Root | Beside
Point = Mapping[sp.Symbol, Place]


@dataclass
class Stretch:
    """A range of one decision, up to None for infinity, on which a ratio is smooth.

    `first` and `last` are the signs of its slope just inside the ends, and `roots` its
    sign changes.
    """

    low: fmpq
    high: fmpq | None
    first: int
    last: int
    roots: list[Root] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def middle(self) -> fmpq | None:
        return self.high and (self.low + self.high) / 2


class Evaluator(Protocol):
    """Concrete laws and costs."""

    rigour: Rigour

    def value(self, reduced: sp.Expr, point: Point) -> Real:
        """A normal form at finite decisions, of which at most one is not a plain number."""

    def slopes(self, gain: sp.Expr, outlay: sp.Expr, t: sp.Symbol) -> list[Stretch]:
        """Where gain / outlay rises and falls, from t = 0 on. The outlay is positive."""


def knots_in(
    formulas: tuple[sp.Expr, ...],
    t: sp.Symbol,
    values: Mapping[sp.Symbol, fmpq],
    law_knots: Callable[[RandomTime], list[fmpq]],
) -> list[fmpq]:
    """The positive t at which the formulas may have a corner or a jump."""
    times, costs = _inputs(formulas, t)
    knots = tuple((time, tuple(law_knots(time))) for time in times)
    return _crossings(formulas, t, tuple((cost, values[cost]) for cost in costs), knots)


@lru_cache(maxsize=1024)
def _inputs(
    formulas: tuple[sp.Expr, ...], t: sp.Symbol
) -> tuple[list[RandomTime], list[sp.Symbol]]:
    """All that the knots depend on. Most rows of a table agree in these."""
    atoms = sp.Tuple(*_moving_atoms(formulas, (t,)))
    return [*atoms.atoms(RandomTime)], [*variables(atoms) - {t}]


@lru_cache(maxsize=1024)
def _crossings(
    formulas: tuple[sp.Expr, ...],
    t: sp.Symbol,
    values: tuple[tuple[sp.Symbol, fmpq], ...],
    knots: tuple[tuple[RandomTime, tuple[fmpq, ...]], ...],
) -> list[fmpq]:
    known: dict[sp.Expr, Any] = {**dict(values), t: fmpq_poly([0, 1])}
    forms = zero_at_a_knot(formulas, (t,), lambda form: line(form, known), dict(knots).__getitem__)
    crossings = (-form[0] / form[1] for form in forms if form[1])
    return sorted({knot for knot in crossings if knot > 0})


def zero_at_a_knot(
    formulas: tuple[sp.Expr, ...],
    moving: tuple[sp.Symbol, ...],
    as_form: Callable[[sp.Expr], Any],
    law_knots: Callable[[RandomTime], Sequence[Any]],
) -> Iterator[Any]:
    """Linear forms, one of which vanishes wherever the formulas are not smooth."""

    def knots(law: sp.Expr) -> Sequence[Any]:
        return law_knots(time_and_rate(law)[0])

    for atom in _moving_atoms(formulas, moving):
        if isinstance(atom, sp.Heaviside):
            yield as_form(atom.args[0])
        elif isinstance(atom, Tail):
            yield from (as_form(atom.args[2]) - u for u in knots(atom.args[0]))
        else:
            law, _, shift, slope, other, _, start = atom.args
            xs = [as_form(start), *knots(other)]
            yield from (xs[0] - x for x in xs[1:])
            shifted = [as_form(shift) + as_form(slope) * x for x in xs]
            yield from (argument - u for argument in shifted for u in knots(law))


def line(expr: sp.Expr, known: dict[sp.Expr, Any]) -> fmpq_poly:
    """An argument of an atom, as a polynomial of degree at most one in the moving variable."""
    value = fold(expr, rational, known)
    if not isinstance(value, fmpq | fmpq_poly) or (value := fmpq_poly(value)).degree() > 1:
        raise Unresolved(f"the argument {expr} is not linear")
    return value


@lru_cache(maxsize=1024)
def _moving_atoms(
    formulas: tuple[sp.Expr, ...], moving: tuple[sp.Symbol, ...]
) -> tuple[sp.Expr, ...]:
    atoms = sp.Tuple(*formulas).atoms(Tail, Overlap, sp.Heaviside)
    return tuple(atom for atom in atoms if atom.has(*moving))
