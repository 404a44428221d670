"""The integral of an Erlang tail at a falling argument, times an Erlang density."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symbolic.distributions.pieces import Stages

_MOST_PAIRS_OF_STAGES = 40
_MOST_CANCELLATION = 10**4


def has_a_plain_form(law: Stages, slope: sp.Expr, other: Stages) -> bool:
    """The form divides by a difference of rates, so it must be known not to be small."""
    if law.free_symbols or other.free_symbols or law.count * other.count > _MOST_PAIRS_OF_STAGES:
        return False
    gap, size = abs(other.rate + slope * law.rate), max(other.rate, -slope * law.rate)
    return bool(gap == 0 or (size / gap) ** (law.count + other.count - 1) <= _MOST_CANCELLATION)


def antiderivative(
    law: Stages,
    order: int,
    age: sp.Expr,
    slope: sp.Expr,
    other: Stages,
    x: sp.Expr,
    density: Callable[[Stages, sp.Expr], sp.Expr],
) -> sp.Expr:
    """An antiderivative in x of law's tail at `age` times other's density at x, in densities of
    fewer stages. The age moves with x by the slope, and neither is negative."""
    speed = slope * law.rate
    gap = other.rate + speed

    def at(stages: int, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
        return density(Stages(sp.Integer(stages), rate), t) if t != 0 else rate * int(stages == 1)

    @cache
    def of_densities(i: int, j: int) -> sp.Expr:
        # A density's derivative is its rate times its shortfall from that of a stage less.
        if not (i and j):
            return sp.S.Zero
        if gap == 0:
            both = at(i, law.rate, age) * at(j + 1, other.rate, x)
            return both / other.rate + of_densities(i - 1, j + 1)
        fewer = speed * of_densities(i - 1, j) + other.rate * of_densities(i, j - 1)
        return sp.expand((fewer - at(i, law.rate, age) * at(j, other.rate, x)) / gap)

    n, k = int(law.count), int(other.count)
    terms = (Stages.tail_weight(n - i, order) * of_densities(i, k) for i in range(1, n + 1))
    return sp.Add(*terms) / law.rate ** (order + 1)
