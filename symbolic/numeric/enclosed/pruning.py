"""Dropping whole runs of stretches between knots, as an empirical law has thousands of them.

A tail or an overlap of order 0 or more is monotone across knots too, so its values at the two ends
of a run bound it. A run is beaten if gain - level outlay is negative all along it, for a level
that gain / outlay reaches at some knot.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq

from symbolic.calculus.atoms import Overlap, Tail
from symbolic.calculus.cycle_means import CycleMean
from symbolic.numeric.arithmetic import by_shape
from symbolic.numeric.enclosed.compiling import node_of
from symbolic.numeric.enclosed.nodes import At, Inputs, Over, precision_for
from symbolic.precision import working
from symbolic.progress import tick
from symbolic.spans import Span

MANY_KNOTS = 64
_BITS = 40


class Run(NamedTuple):
    """From one knot to a later one, or to None for infinity. Unless it `is_beaten`, no knot lies
    between them."""

    low: fmpq
    high: fmpq | None
    is_beaten: bool = False


class AcrossKnots(Over):
    keeps_to_one_stretch = False


def runs_between(
    knots: list[fmpq],
    gain: sp.Expr,
    outlay: sp.Expr,
    t: sp.Symbol,
    find_inputs: Callable[[], Inputs],
) -> list[Run]:
    """Cover all t >= 0 with runs, in order."""
    ends = [fmpq(0), *knots]
    if len(knots) < MANY_KNOTS or not _is_monotone_in_parts(sp.Tuple(gain, outlay)):
        return [Run(low, high) for low, high in zip(ends, [*knots, None], strict=True)]
    inputs, tops, bottoms = find_inputs(), by_shape(gain, t), by_shape(outlay, t)
    terms = [
        [node_of(part, t) for part in (shape, *(f.get(shape, sp.S.Zero) for f in (tops, bottoms)))]
        for shape in {**tops, **bottoms}
    ]
    with working(precision_for(2 * _BITS)):
        points, level = [At(inputs, end, None, _BITS) for end in ends], arb.neg_inf()

        def is_beaten(first: int, last: int) -> bool:
            over = AcrossKnots(points[first], points[last])
            parts = ((over[a] - over[b] * level) * over[shape] for shape, a, b in terms)
            return level.is_finite() and bool(sum(parts, Span.of(0)).high < 0)

        pending, found = [(0, len(knots))], []
        for first, last in pending:  # It grows at its end, so the widest come first.
            if last - first == 1 or is_beaten(first, last):
                found.append((first, last))
                continue
            tick("knots tried")
            at = points[middle := (first + last) // 2]
            bottom = arb(at[node_of(outlay, t)])
            if bottom > 0 and (ratio := (at[node_of(gain, t)] / bottom).lower()) > level:
                level = ratio
            pending += [(first, middle), (middle, last)]
        runs: list[Run] = []
        for first, last in sorted(found):
            run = Run(ends[first], ends[last], last - first > 1 or is_beaten(first, last))
            is_joined = run.is_beaten and runs and runs[-1].is_beaten
            runs.append(run._replace(low=runs.pop().low) if is_joined else run)
    return [*runs, Run(ends[-1], None)]


def _is_monotone_in_parts(formulas: sp.Tuple) -> bool:
    has_densities = any(atom.order < 0 for atom in formulas.atoms(Tail, Overlap))
    return not (has_densities or formulas.has(sp.Heaviside, CycleMean, sp.log))
