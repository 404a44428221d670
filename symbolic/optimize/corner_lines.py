"""The lines between two policies along which a criterion may have a corner or a jump.

Newton's method cannot settle on a maximum there, so each is searched as an edge of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.model.edges import INTERIOR, Edge
from symbolic.model.scenario import Scenario
from symbolic.numeric.knots import knot_forms

_OFFSET = sp.Rational(1, 10**40)  # The relative distance that stands for a one-sided limit.


@dataclass(frozen=True)
class CornerLine:
    """A line to search, as an edge whose variable runs from 0 to `length`.

    If it `is_beside` a jump, it runs parallel to the true line at a tiny distance.
    """

    edge: Edge
    length: sp.Expr
    is_beside: bool


def corner_lines(scenario: Scenario) -> Iterator[CornerLine]:
    """Yield each corner line, and a line on either side of it if the criterion may jump."""
    model, laws = scenario.cycle, scenario.distributions
    first, second = model.decisions.values()
    formulas = sp.Tuple(*map(model.reduce, (model.criterion.gain, model.criterion.outlay)))

    def knots(time: RandomTime) -> list[sp.Expr]:
        return [sp.S.Zero, *laws[time].knots]

    forms = knot_forms(
        (formulas,), (first, second), lambda form: form.xreplace(scenario.values), knots
    )
    lines = {_line(sp.expand(form), first, second) for form in forms}
    for start, direction, length in sp.ordered(filter(None, lines)):
        across = sp.Matrix([1, 1] if direction[0] == 0 else [0, 1]) * _OFFSET * (sum(start) or 1)
        for side in (0, -1, 1) if scenario.may_jump else (0,):
            at = sp.Matrix(start) + side * across + first * sp.Matrix(direction)
            yield CornerLine(
                Edge(model, INTERIOR, first, {first: at[0], second: at[1]}), length, bool(side)
            )


def _line(form: sp.Expr, first: sp.Symbol, second: sp.Symbol) -> sp.Tuple | None:
    """Return (start, direction, length) of the line form = 0 within 0 < first < second.

    Returns None if the line does not pass through the inside of that region.
    """
    a, b, c = form.coeff(first), form.coeff(second), form.xreplace({first: 0, second: 0})
    if b == 0:
        return sp.Tuple((-c / a, -c / a), (0, 1), sp.oo) if a * c < 0 else None
    # Along the line the gap between the decisions is gap + widening * first.
    gap, widening = -c / b, -a / b - 1
    if gap <= 0 and widening <= 0:
        return None
    low = -gap / widening if gap < 0 else sp.S.Zero
    length = -gap / widening if widening < 0 else sp.oo
    return sp.Tuple((low, low + gap + widening * low), (1, 1 + widening), length)
