"""Derivatives by finite differences, and limits at infinity by going far out."""

from functools import cache
from math import comb

import numpy as np
import sympy as sp

from symbolic.proof.direct.estimates import NO_VALUE, Array, Estimate, Sampler, choose

_SHRINKINGS = 5
_TOLERANCE = 1e-10
_DOUBLINGS = (0, 1, 3, 8, 20, 35, 50, 75, 100, 150)
_LEAST_THOROUGH = 20  # A function that has no value this far out has not shown its limit.


def differentiate(function: Sampler, x: Estimate, order: int, length: Array) -> Estimate:
    """The derivative of each function at its x, which changes little over its `length`.

    At a corner the error is as large as the jump in the slope. At an end of the function's domain
    the derivative is the one-sided one.
    """
    half = (order + 7) // 2
    value, error = np.full(len(x.value), np.nan), np.full(len(x.value), np.inf)
    first_step = length * min(2.0 ** (order - 8), 1 / (2 * half))
    for lowest in (-half, 0, -2 * half):
        (pending,), step = np.nonzero(np.isnan(value)), first_step
        for _ in range(_SHRINKINGS):
            if not len(pending):
                break
            offsets = range(lowest, lowest + 2 * half + 1)
            slope, truncation = _difference(function, pending, x, step[pending], offsets, order)
            is_better = slope.error + truncation < error[pending]
            value[pending[is_better]] = slope.value[is_better]
            error[pending[is_better]] = (slope.error + truncation)[is_better]
            is_settled = truncation <= np.maximum(slope.error, _TOLERANCE * abs(slope.value))
            pending, step = pending[~is_settled], step / 8
    return Estimate(value, error)


def _difference(
    function: Sampler, which: Array, x: Estimate, step: Array, offsets: range, order: int
) -> tuple[Estimate, Array]:
    """The difference quotient with its rounding error, and its truncation error."""
    weights, highest = _stencil(offsets, order)
    places = x.value[which, None] + np.outer(step, offsets)
    count = places.size
    found = function(np.repeat(which, len(offsets)), Estimate.of(places.ravel())).spread(count)
    values, errors = found.value.reshape(places.shape), found.error.reshape(places.shape)
    slope = Estimate(values @ weights / step**order, errors @ abs(weights) / step**order)
    return slope, abs(values @ highest).sum(axis=1) / step**order


@cache
def _stencil(offsets: range, order: int) -> tuple[Array, Array]:
    """The weights of the derivative; and of the two highest differences, which vanish for a
    polynomial but not at a corner, scaled to the size of the error that they stand for."""
    weights = np.array(sp.finite_diff_weights(order, list(offsets), 0)[order][-1], dtype=float)
    degree = len(offsets) - 1
    even, odd = ([(-1) ** k * comb(n, k) for k in range(n + 1)] for n in (degree, degree - 1))
    highest = np.array([even, np.convolve(odd, [0.5, 0.5])]).T
    return weights, highest * abs(weights).sum() / 2**degree


def limit_at_infinity(function: Sampler, start: Array, is_thorough: bool) -> Estimate:
    """The limit of each function, which has no corner beyond its `start`.

    Its error is the last change, so a function that does not settle has a large one. Unless the
    search `is_thorough` it stops at the first plateau, though the function may yet leave that.
    """
    which = np.arange(len(start))
    last, limit, is_followed = NO_VALUE, NO_VALUE, True
    for doublings in _DOUBLINGS:
        here = function(which, Estimate.of(start * 2.0**doublings)).spread(len(start))
        change = here - last
        found = Estimate(here.value, abs(change.value) + change.error)
        has_moved = abs(here.value - limit.value) > 3 * (limit.error + here.error)
        is_better = np.isfinite(change.value) & (has_moved | ~(found.error >= limit.error))
        limit = choose(is_better, found, limit)
        if is_thorough and doublings == _LEAST_THOROUGH:
            is_followed = np.isfinite(here.value)
        if not is_thorough and np.all(abs(change.value) <= change.error):
            break
        last = here
    # A function that has fallen below what doubles hold has the limit zero, and not no value.
    return choose(is_followed, Estimate(limit.value, limit.error + 1e-200), NO_VALUE)
