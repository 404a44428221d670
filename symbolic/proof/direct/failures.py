"""The means of failures and inspections within a cycle, by their definitions."""

import numpy as np
import sympy as sp

from symbolic.calculus.derived_times import MajorFailure
from symbolic.calculus.times import RandomTime
from symbolic.model.events import Event, minimal_repairs_by, time_of_failure
from symbolic.proof.direct.corners import as_written, plain_integral
from symbolic.proof.direct.estimates import Array, Estimate
from symbolic.proof.direct.laws import FloatLaw

_STEPS = 100
_TINY = sp.Rational(1, 10**280)


def mean_of_an_event(event: Event) -> sp.Expr | None:
    """As an integral of the rate at which failures come, or of a survival function.

    None for renewals, which `renewal_function` counts.
    """
    (life, end, *_), u = event.args, sp.Dummy("u", positive=True)
    if isinstance(event, time_of_failure):
        j, alive = sp.Dummy("j", integer=True, positive=True), life.survival(u)
        fewer = alive * (-sp.log(alive + _TINY)) ** (j - 1) / sp.factorial(j - 1)
        return sp.Sum(plain_integral(fewer, (u, 0, sp.oo)), (j, 1, end))
    if not isinstance(event, minimal_repairs_by):
        return None
    if isinstance(life, MajorFailure):
        chance = life.parts[1]
        return plain_integral((1 - chance) / chance * life.pdf(u), (u, 0, end))
    return plain_integral(life.pdf(u) / life.survival(u), (u, 0, end))


def mean_by_inspection(reward: sp.Expr, time: RandomTime) -> sp.Expr | None:
    """The mean over a time of a reward with ceiling(time / period), one interval after another."""
    for count in reward.atoms(sp.ceiling):
        if count.has(time) and not (period := time / count.args[0]).has(time):
            k = sp.Dummy("k", integer=True, positive=True)
            inside = reward.xreplace({count: k}) * time.pdf(time)
            term = plain_integral(inside, (time, (k - 1) * period, k * period))
            return as_written(sp.Sum, term, [(k, 1, sp.oo)])
    return None


def renewal_function(law: FloatLaw, ends: Estimate) -> Estimate:
    """By the renewal equation on three grids, each extrapolated with the next."""
    coarse, middle, fine = (
        _on_a_grid(law, np.atleast_1d(ends.value), n * _STEPS) for n in (1, 2, 4)
    )
    first, second = middle + (middle - coarse) / 3, fine + (fine - middle) / 3
    error = 4 * abs(second - first) + 1e-13 * second + ends.error * (1 + second) / law.mean
    return Estimate(second.reshape(np.shape(ends.value)), error.reshape(np.shape(ends.value)))


def _on_a_grid(law: FloatLaw, ends: Array, steps: int) -> Array:
    """M(t) = F(t) + the sum of F(t - u) dM(u), with u in the middle of each step."""

    def failed(shares: Array) -> Array:
        return 1 - law.survival_derivative(0, Estimate.of(np.outer(shares / steps, ends))).value

    at_ends, at_middles = failed(np.arange(1, steps + 1)), failed(np.arange(steps) + 0.5)
    gains = np.zeros_like(at_ends)
    for n in range(steps):
        earlier = (gains[:n] * (at_middles[n:0:-1] - 1)).sum(axis=0)
        gains[n] = (at_ends[n] + earlier) / (1 - at_middles[0])
    return gains.sum(axis=0)
