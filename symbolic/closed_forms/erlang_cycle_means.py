"""Closed forms of the renewal function and the other means within a cycle, for an Erlang life."""

import sympy as sp

from symbolic.calculus.cycle_means import CycleMean, FailureTime, Reciprocal, Renewals, Survived
from symbolic.distributions.pieces import Stages

_MOST_STAGES = 8


def at_stages(mean: CycleMean, stages: Stages) -> sp.Expr | None:
    """None if it has no closed form, or that would be too long to read."""
    if not (stages.count.is_Integer and stages.count <= _MOST_STAGES) or mean.age is sp.oo:
        return None
    n, t = int(stages.count), sp.Dummy("t", positive=True)
    formulas = {Renewals: renewal_function, Survived: _survived, Reciprocal: _reciprocal}
    formula = formulas.get(type(mean))
    if isinstance(mean, FailureTime) and n == 1 and mean.derivatives == 0:
        return mean.age / stages.rate
    if formula is None or (formula is _reciprocal and n == 1):
        return None
    return formula(n, stages.rate, t).diff(t, mean.derivatives).xreplace({t: mean.age})


def renewal_function(n: int, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
    """With x = rate t, M is x / n - (n - 1) / (2 n) plus, for each angle a = 2 pi j / n with
    0 < j < n, the wave exp(-x (1 - cos a)) sin(x sin a + a / 2) / (2 n sin(a / 2))."""
    x, total = rate * t, sp.S.Zero
    for j in range(1, n // 2 + 1):
        a = 2 * sp.pi * j / n
        wave = sp.exp(-x * (1 - sp.cos(a))) * sp.sin(x * sp.sin(a) + a / 2) / sp.sin(a / 2)
        total += wave / (2 * n if 2 * j == n else n)
    return x / n - sp.Rational(n - 1, 2 * n) + total


def _survived(n: int, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
    """The sum over i < n of (-x)^i / i! times the i-th derivative of 1 / (exp(x) - 1)."""
    x, total = rate * t, sp.S.Zero
    q = sp.Dummy("q")
    power_sum = q / (1 - q)
    for i in range(n):
        total += Stages.poisson_term(i, x) * power_sum
        power_sum = sp.factor(q * power_sum.diff(q))
    return total.xreplace({q: sp.exp(-x)})


def _reciprocal(n: int, rate: sp.Expr, t: sp.Expr) -> sp.Expr:
    """rate / (n - 1) times the chance that n - 1 stages are done by t."""
    alive = sp.exp(-rate * t) * sum(Stages.poisson_term(i, rate * t) for i in range(n - 1))
    return rate / (n - 1) * (1 - alive)
