"""The decisions at which a formula may have a corner or a jump, given its laws' knots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from symbolic.calculus.atoms import LawAtom, time_and_rate
from symbolic.calculus.times import RandomTime, variables
from symbolic.numeric.arithmetic import compute, rational
from symbolic.numeric.reals import Unresolved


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
        else:
            yield from atom.corner_forms(as_form, knots)


def line(expr: sp.Expr, known: dict[sp.Expr, Any]) -> fmpq_poly:
    """An argument of an atom, as a polynomial of degree at most one in the moving variable."""
    value = compute(expr, rational, known)
    if not isinstance(value, fmpq | fmpq_poly) or (value := fmpq_poly(value)).degree() > 1:
        raise Unresolved(f"the argument {expr} is not linear")
    return value


@lru_cache(maxsize=1024)
def _moving_atoms(
    formulas: tuple[sp.Expr, ...], moving: tuple[sp.Symbol, ...]
) -> tuple[sp.Expr, ...]:
    atoms = sp.Tuple(*formulas).atoms(LawAtom, sp.Heaviside)
    return tuple(atom for atom in atoms if atom.has(*moving))
