"""The decisions at which a formula may have a corner or a jump.

A knot of a law is an age at which its survival function is not smooth. A formula has a knot
wherever the argument of one of its atoms meets such an age.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from math import prod
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly
from flint.utils.flint_exceptions import DomainError

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, time_and_rate
from symbolic.calculus.cycle_means import Found, Reciprocal, Survived
from symbolic.calculus.times import RandomTime, variables
from symbolic.errors import InputError
from symbolic.numeric.arithmetic import compute, rational
from symbolic.numeric.reals import Unresolved

MAX_KNOTS = 100_000
_FEW_KNOTS = 100
_INSPECTIONS_WITH_KNOTS = 25  # The sums' own ranges allow for the corners of later terms.


class Knots:
    """Finds the knots of formulas for one scenario, and keeps them.

    `law_knots` gives the knots of each time's law from 0 on, and `values` every other symbol.
    """

    def __init__(
        self, law_knots: Mapping[RandomTime, Sequence[fmpq]], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self._law_knots, self._values = law_knots, values
        self._known: dict[tuple[tuple[sp.Expr, ...], sp.Symbol], list[fmpq]] = {}

    def __call__(
        self, formulas: tuple[sp.Expr, ...], t: sp.Symbol, fixed: Mapping[sp.Symbol, Any] = {}
    ) -> list[fmpq]:
        """List in order the positive t at which the formulas may have a corner or a jump, with any
        other decision `fixed`."""
        atoms, law_knots = _corner_atoms(formulas, (t,)), self._law_knots.__getitem__
        if fixed:
            return _knots_in(atoms, t, {**self._values, **fixed}, law_knots)
        if (atoms, t) not in self._known:
            self._known[atoms, t] = _knots_in(atoms, t, self._values, law_knots)
        return self._known[atoms, t]


def _knots_in(
    formulas: tuple[sp.Expr, ...],
    t: sp.Symbol,
    values: Mapping[sp.Symbol, fmpq],
    law_knots: Callable[[RandomTime], Sequence[fmpq]],
) -> list[fmpq]:
    times, costs, is_plain = _inputs(formulas, t)
    if is_plain and all(len(law_knots(time)) == 1 for time in times):
        return []
    if (count := prod(len(law_knots(time)) for time in times)) > MAX_KNOTS:
        raise InputError(
            f"the laws' values and corners make {count:,} combinations, past the limit of "
            f"{MAX_KNOTS:,}; fit a law to the shorter time, or round its values"
        )
    knots = tuple((time, tuple(law_knots(time))) for time in times)
    find = _crossings if count < _FEW_KNOTS else _crossings.__wrapped__  # Hashing them is slow.
    return find(formulas, t, tuple((cost, values[cost]) for cost in costs), knots)


@lru_cache(maxsize=1024)
def _inputs(
    formulas: tuple[sp.Expr, ...], t: sp.Symbol
) -> tuple[list[RandomTime], list[sp.Symbol], bool]:
    """Return the times and symbols on which the knots depend, and whether there are none
    unless a law has a knot other than 0.

    They are the key of the cache, and most rows of a table agree in them.
    """
    atoms = sp.Tuple(*_corner_atoms(formulas, (t,)))
    times, costs = [*atoms.atoms(RandomTime)], [*variables(atoms) - {t}]
    at_zero = tuple((time, (fmpq(0),)) for time in times)
    return times, costs, not costs and not _crossings(formulas, t, (), at_zero)


@lru_cache(maxsize=1024)
def _crossings(
    formulas: tuple[sp.Expr, ...],
    t: sp.Symbol,
    values: tuple[tuple[sp.Symbol, fmpq], ...],
    knots: tuple[tuple[RandomTime, tuple[fmpq, ...]], ...],
) -> list[fmpq]:
    """Solve each form of `knot_forms` for t, and return the positive solutions in order."""
    known: dict[sp.Expr, Any] = {**dict(values), t: fmpq_poly([0, 1])}
    forms = knot_forms(formulas, (t,), lambda form: line(form, known), dict(knots).__getitem__)
    crossings = [-form[0] / form[1] for form in forms if form[1]]
    return [knot for knot, _ in groupby(sorted(crossings)) if knot > 0]


def knot_forms(
    formulas: tuple[sp.Expr, ...],
    moving: tuple[sp.Symbol, ...],
    as_form: Callable[[sp.Expr], Any],
    law_knots: Callable[[RandomTime], Sequence[Any]],
) -> Iterator[Any]:
    """Yield linear forms, one of which vanishes wherever the formulas are not smooth.

    Only atoms that depend on the `moving` symbols count. `as_form` converts an atom's argument to
    the caller's kind of form.
    """

    def knots(law: sp.Expr) -> Sequence[Any]:
        return law_knots(time_and_rate(law)[0])

    for atom in _corner_atoms(formulas, moving):
        if isinstance(atom, sp.Heaviside):
            yield as_form(atom.args[0])
        else:
            yield from atom.corner_forms(as_form, knots)


def line(expr: sp.Expr, known: dict[sp.Expr, Any]) -> fmpq_poly:
    """Evaluate an atom's argument to a + b t, where `known` maps t to the polynomial variable.

    Raises Unresolved if the argument is not linear.
    """
    try:
        value = compute(expr, rational, known)
    except DomainError:  # It divides by t.
        value = None
    if not isinstance(value, fmpq | fmpq_poly) or (value := fmpq_poly(value)).degree() > 1:
        raise Unresolved(f"the argument {expr} is not linear")
    return value


@lru_cache(maxsize=1024)
def _corner_atoms(
    formulas: tuple[sp.Expr, ...], moving: tuple[sp.Symbol, ...]
) -> tuple[sp.Expr, ...]:
    """Return the atoms and steps in the formulas that depend on the `moving` symbols.

    An atom's corners do not depend on its order, so each is given at order 0.
    """
    found = sp.Tuple(*formulas).atoms(LawAtom, sp.Heaviside)
    for mean in sp.Tuple(*formulas).atoms(Reciprocal, Survived, Found):
        multiples = range(1, 2 if isinstance(mean, Reciprocal) else _INSPECTIONS_WITH_KNOTS)
        found |= {Tail(mean.law, 0, k * mean.age) for k in multiples}
    atoms = (atom for atom in found if atom.has(*moving))
    plain = {a.with_fields(order=0) if isinstance(a, Tail | Overlap) else a for a in atoms}
    return tuple(sp.ordered(plain))
