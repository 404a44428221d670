"""The integral of an Erlang tail at a falling age, times an Erlang density."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symbolic.distributions.pieces import Stages

_MOST_PAIRS_OF_STAGES = 40
_MOST_CANCELLATION = 10**4


def has_a_plain_form(law: Stages, slope: sp.Expr, other: Stages) -> bool:
    """Whether `antiderivative` is short enough, and safe to evaluate in floating point.

    It divides by powers of other.rate + slope law.rate, so that must be known to be zero or not
    small.
    """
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
    """Return an antiderivative in x of S_order(age) g(x), in densities of fewer stages.

    S is the tail of `law`, and g the density of `other`. The age moves with x at the rate `slope`,
    and neither the age nor x is negative. `density(stages, t)` writes an Erlang density.
    """
    speed = slope * law.rate
    gap = other.rate + speed

    def density_at(stages: int, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
        return density(Stages(sp.Integer(stages), rate), t) if t != 0 else rate * int(stages == 1)

    @cache
    def of_densities(i: int, j: int) -> sp.Expr:
        """Return an antiderivative of f_i(age) g_j(x), for densities of i and j stages."""
        # By parts, with f_i' = rate (f_(i-1) - f_i).
        if not (i and j):
            return sp.S.Zero
        if gap == 0:
            both = density_at(i, law.rate, age) * density_at(j + 1, other.rate, x)
            return both / other.rate + of_densities(i - 1, j + 1)
        fewer = speed * of_densities(i - 1, j) + other.rate * of_densities(i, j - 1)
        return sp.expand(
            (fewer - density_at(i, law.rate, age) * density_at(j, other.rate, x)) / gap
        )

    n, k = int(law.count), int(other.count)
    terms = (Stages.tail_weight(n - i, order) * of_densities(i, k) for i in range(1, n + 1))
    return sp.Add(*terms) / law.rate ** (order + 1)
