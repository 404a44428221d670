"""Limits, by following a function towards its limit point and extrapolating."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbolic.proof.direct.estimates import (
    NO_VALUE,
    ROUNDING,
    Array,
    Estimate,
    Sampler,
    choose,
)

# How much nearer each sample is than the first. No ratio is simple, so that no period fits them.
_NEARER = np.cumprod([1, *[1.5132] * 44, *[7.3891] * 44])
_CAUTIOUS_STEPS = 45
_FAR_STEP = 30
_DEGREES = (0, 2, 5)
_RUN = 4  # So many extrapolations in a row must agree.
_MODERATE, _MODERATE_IF_SLOW = 1e-5, 0.1


def towards_infinity(start: Array, is_whole: bool, is_cautious: bool) -> tuple[Estimate, Array]:
    """Ever greater places from each `start` on, and their reciprocals. Whole ones are odd and even
    in turn. For a function that needs quadrature they are `cautious`, and grow only 1e8-fold."""
    places = np.outer(start, _NEARER[: _CAUTIOUS_STEPS if is_cautious else None])
    if not is_whole:
        return Estimate.of(places), 1 / places
    places = 2 * np.ceil(places / 2 + 4 * places / start[:, None]) + np.arange(places.shape[1]) % 2
    places = np.where(places < 2**52, places, np.nan)
    return Estimate(places, np.zeros_like(places)), 1 / places


def towards_a_point(point: Estimate, step: Array, is_cautious: bool) -> tuple[Estimate, Array]:
    """Places ever nearer to each `point`, from one `step` away, and their distances from it."""
    gaps = np.outer(step, 1 / _NEARER[: _CAUTIOUS_STEPS if is_cautious else None])
    value, error = point.value[:, None], point.error[:, None]
    gaps = np.where(abs(gaps) > 1e3 * (error + ROUNDING * abs(value)), gaps, np.nan)
    return Estimate(value + gaps, error + ROUNDING * abs(value + gaps)), abs(gaps)


def limit(function: Sampler, places: Estimate, gaps: Array, must_go_far: bool) -> Estimate:
    """The limit of each function along its row of `places`, as their `gaps` tend to zero.

    It is the best of the polynomial extrapolations to a gap of zero, and its error covers all the
    later ones. A function that settles at two levels in turn has no value. Nor has one that is
    lost to rounding or underflow early, if it `must_go_far`.
    """
    values, noise = np.full((2, *gaps.shape), np.nan)
    which, step = np.nonzero(np.isfinite(gaps))
    if len(which):
        found = function(which, places[which, step])
        values[which, step], noise[which, step] = found.value, found.error
    parts = zip(*(_extrapolated(values, noise, gaps, degree) for degree in _DEGREES), strict=True)
    guesses, nearby, errors = (np.concatenate(part, axis=1) for part in parts)
    rows, best = np.arange(len(gaps)), errors.argmin(axis=1)
    value, error = guesses[rows, best], errors[rows, best]
    is_level = nearby < 1e-7 * abs(guesses)
    is_elsewhere = abs(guesses - value[:, None]) > 1e3 * (nearby + error[:, None])
    has_value = np.isfinite(error) & ~(is_level & is_elsewhere).any(axis=1)
    if must_go_far:
        size = np.fmax(abs(value), abs(values[:, 0]))
        has_value &= (noise[:, _FAR_STEP:] <= 1e-4 * size[:, None]).any(axis=1)
    # A function that has fallen below what doubles hold has the limit zero, and not no value.
    return choose(has_value, Estimate(value, error + 1e-200), NO_VALUE)


def are_moderate(constants: Sequence[Estimate], is_slow: bool) -> Array:
    """Whether none of a function's constants is huge, or all but 0 or 1. With such a one, as p^n
    has for p = 1 - 1e-30, it may stay level for further than doubles can follow it. One that
    `is_slow`, as a logarithm is, may do so with far milder constants."""
    found, least = [], _MODERATE_IF_SLOW if is_slow else _MODERATE
    for constant in constants:
        size = abs(constant.value)
        is_extreme = (size < least) | (size > 1 / least) | (abs(size - 1) < _MODERATE)
        found.append(~is_extreme | ((constant.error == 0) & (size <= 1)) | np.isinf(size))
    return reduce(np.logical_and, found, np.True_)


def _extrapolated(
    values: Array, noise: Array, gaps: Array, degree: int
) -> tuple[Array, Array, Array]:
    """Neville's extrapolation from each run of samples; its error as the next few show it; and its
    error as all the later ones show it."""
    for order in range(1, degree + 1):
        weight = gaps[:, order:] / (gaps[:, :-order] - gaps[:, order:])
        values = values[:, 1:] + np.diff(values) * weight
        noise = noise[:, 1:] * (1 + weight) + noise[:, :-1] * weight
    runs, noises = (sliding_window_view(array, _RUN, axis=1) for array in (values, noise))
    nearby = 3 * np.ptp(runs, axis=2) + noises.max(axis=2)
    nearby = np.where(np.isfinite(nearby), nearby, np.inf)
    highest = np.fmax.accumulate((values - 2 * noise)[:, ::-1], axis=1)[:, ::-1]
    lowest = np.fmin.accumulate((values + 2 * noise)[:, ::-1], axis=1)[:, ::-1]
    later = np.fmax(highest - values, values - lowest)[:, : 1 - _RUN]
    # What comes after a stretch with no values is not to be trusted.
    has_value = np.isfinite(values)
    is_after_a_gap = np.logical_or.accumulate(
        np.logical_or.accumulate(has_value, 1) & ~has_value, 1
    )
    errors = np.where(is_after_a_gap[:, : 1 - _RUN], np.inf, np.fmax(nearby, 3 * later))
    return values[:, : 1 - _RUN], nearby, errors
