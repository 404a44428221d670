"""The best policy over two parameters, on a grid that is refined along the boundaries."""

from collections.abc import Mapping
from concurrent.futures import Executor
from itertools import pairwise, product
from typing import Any

import sympy as sp

from symbolic.errors import InputError
from symbolic.jobs.tabulating import at_points, sweep
from symbolic.model.edges import edges_of
from symbolic.model.scenario import Scenario
from symbolic.read.sweep_values import values_of
from symbolic.write.latex_math import as_latex, latex_name
from symbolic.write.pictures import draw_map
from symbolic.write.readable import words

_FIRST_STEPS = 17
_FINEST_STEPS = 128

_Point = tuple[sp.Expr, sp.Expr]
_Cells = dict[_Point, str | None]


def policy_map(
    scenario: Scenario, vary: Mapping[str, Any] | None, executor: Executor | None
) -> Any:
    """By default the parameters are the model's last two costs, from zero to twice their values."""
    if not vary:
        scenario.require_numbers()
        costs = list(scenario.model.costs)[-2:]
        vary = {name: f"0:{2 * scenario.costs[name] or 1}:{_FIRST_STEPS}" for name in costs}
    if len(vary) != 2:
        raise InputError("a map varies two parameters; give --vary twice")
    names = sweep(scenario, vary).header[:2]
    axes = [sorted({*values_of(given, name)}) for name, given in vary.items()]
    symbols = {**{s.name: s for s in scenario.symbols}, **scenario.model.costs}

    def solved(points: list[_Point]) -> _Cells:
        results = at_points(scenario, names, lambda: points, len(points), 3, executor)
        return {at: words(row["policy"]) or None for at, row in zip(points, results, strict=True)}

    cells = solved(list(product(*axes)))
    is_continuous = not any(name in symbols and symbols[name].is_integer for name in names)
    while is_continuous and min(map(len, axes)) > 1 and max(map(len, axes)) <= _FINEST_STEPS:
        cells |= solved(_halve(cells, *axes))
        axes = [sorted([*axis, *((a + b) / 2 for a, b in pairwise(axis))]) for axis in axes]
    model, own = scenario.cycle, scenario.model.costs
    return draw_map(
        {(float(x), float(y)): policy for (x, y), policy in cells.items()},
        [words(p.name) for p in (*(edge.policy for edge in edges_of(model)), model.never)],
        [f"{words(n)} ${as_latex(own[n])}$" if n in own else f"${latex_name(n)}$" for n in names],
        is_continuous,
    )


def _halve(cells: _Cells, xs: list[sp.Expr], ys: list[sp.Expr]) -> list[_Point]:
    """Fill in the midpoints of each rectangle whose corners agree, and list those of the others."""
    unknown: dict[_Point, None] = {}
    agreed: _Cells = {}
    across, up = ([(a, (a + b) / 2, b) for a, b in pairwise(axis)] for axis in (xs, ys))
    for three_xs, three_ys in product(across, up):
        corners = {cells[corner] for corner in product(three_xs[::2], three_ys[::2])}
        new = [point for point in product(three_xs, three_ys) if point not in cells]
        if len(corners) > 1:
            unknown |= dict.fromkeys(new)
        else:
            agreed |= dict.fromkeys(new, corners.pop())
    cells |= agreed
    return list(unknown)
