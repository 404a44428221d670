"""Many sums or products at once, term by term.

An infinite one is first surveyed far out, since its early terms may say nothing of the rest.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from symbolic.proof.direct.estimates import (
    NO_VALUE,
    ROUNDING,
    Array,
    Estimate,
    Sampler,
    apply,
    choose,
)

FEW = 4  # Up to this many sums at once get more terms each, and a closer survey.
_MOST_TERMS, _MOST_TERMS_OF_MANY = 2**17, 2**13
_TERMS_AT_ONCE = 8192
_HUGE = 3e4
_NEGLIGIBLE, _GREATEST_TAIL = 1e-17, 1e-7  # As shares of the size of the sum.


class Reach(NamedTuple):
    """How an infinite sum is surveyed: at distances from its first index that grow by a `ratio`,
    up to the `furthest`. Unless it `may_vanish`, it has no value if all its terms underflow."""

    ratio: float
    furthest: float
    may_vanish: bool


def finite_sum(term: Sampler, low: Estimate, high: Estimate) -> Estimate:
    """The sum of each function from its `low` to its `high`. It is 0 if high = low - 1, and has no
    value if the limits are reversed by more, since conventions differ there, or are not whole."""
    counts, has_value = _counts(low, high)
    return choose(has_value, _added(term, np.round(low.value), counts), NO_VALUE)


def finite_product(factor: Sampler, low: Estimate, high: Estimate) -> Estimate:
    """The product of each function over a range as for `finite_sum`, by adding logarithms."""
    counts, has_value = _counts(low, high)
    size, error, negatives, zeros = totals = np.zeros((4, len(counts)))
    for owner, found in _terms(factor, np.round(low.value), counts):
        may_be_zero = abs(found.value) <= 2 * found.error
        bound = Estimate(np.log(abs(found.value) + found.error), np.float64(0))
        log = choose(may_be_zero, bound, found.log_of_size())
        parts = (log.value, log.error, found.value < 0, may_be_zero)
        totals += [np.bincount(owner, part, len(counts)) for part in parts]
    found = Estimate(size, error * (1 + np.sqrt(counts))).exp()
    signed = Estimate(found.value * (1 - 2 * (negatives % 2)), found.error)
    about_zero = Estimate(
        0 * found.value, np.where(np.isneginf(size), 0, found.value + found.error)
    )
    return choose(has_value, choose(zeros > 0, about_zero, signed), NO_VALUE)


def infinite_sum(term: Sampler, low: Estimate, corners: Sequence[Array], reach: Reach) -> Estimate:
    """The sum of each function from its `low` on, or no value if it does not converge quickly.

    Terms are added well past the last of the `corners`, past the last rise in the survey however
    low that is, and until they are negligible. The error includes ten times what the survey saw
    beyond.
    """
    first, most = np.round(low.value), _most_terms(len(low.value))
    distances, mass, is_exactly_zero = _survey(term, first, reach)
    size = mass.max(axis=1)
    rises = np.diff(mass, axis=1, prepend=0) > 0
    last_rise = np.where(rises, distances, 0).max(axis=1)
    for corner in corners:
        last_rise = np.fmax(last_rise, np.where(np.isfinite(corner), corner - first, 0))
    last_needed = np.where(mass > _NEGLIGIBLE * size[:, None], distances, 0).max(axis=1)
    counts = np.minimum(np.ceil(np.maximum(last_rise, last_needed) * 1.5 * reach.ratio) + 16, most)
    is_beyond = (distances + 1) * reach.ratio >= counts[:, None]
    tail = 10 * ((mass * is_beyond).sum(axis=1) * (reach.ratio - 1) + mass[:, -1])
    has_value = low.is_whole & (2 * last_rise < most) & np.isfinite(size)
    has_value &= tail <= _GREATEST_TAIL * size
    has_value &= mass[:, -1] <= mass[:, np.searchsorted(distances, distances[-1] / 10)] / 2
    has_value &= (size > 0) | is_exactly_zero | reach.may_vanish
    found = _added(term, first, np.where(has_value, counts, 0).astype(int))
    return choose(has_value, Estimate(found.value, found.error + tail), NO_VALUE)


def infinite_product(
    factor: Sampler, low: Estimate, corners: Sequence[Array], reach: Reach
) -> Estimate:
    """The exponential of the sum of the logarithms. Every factor must be positive."""

    def logarithm(which: Array, index: Estimate) -> Estimate:
        return apply(np.log, factor(which, index))

    return infinite_sum(logarithm, low, corners, reach).exp()


def can_be_surveyed(constants: Sequence[Estimate]) -> Array:
    """Whether none of a term's constants is huge. A Poisson probability of mean 1e9 has a peak too
    far out and too narrow for the survey."""
    sizes = (abs(constant.value) for constant in constants)
    return reduce(np.logical_and, ((size < _HUGE) | np.isinf(size) for size in sizes), np.True_)


def _survey(term: Sampler, first: Array, reach: Reach) -> tuple[Array, Array, Array]:
    """Distances from the first index; for each sum, the distance times the size of the terms there;
    and whether all those terms are exactly zero. A term that is lost in its error counts as zero.

    Two neighbours are looked at, since every second term may vanish.
    """
    steps = np.arange(np.log(reach.furthest) / np.log(reach.ratio))
    distances = np.unique(np.floor(reach.ratio**steps)) - 1
    indices: Array = first[:, None, None] + distances[:, None] + np.arange(2)
    which, flat = np.repeat(np.arange(len(first)), 2 * len(distances)), indices.ravel()
    values, errors = np.empty((2, len(flat)))
    for start in range(0, len(flat), _TERMS_AT_ONCE):
        some = slice(start, start + _TERMS_AT_ONCE)
        found = term(which[some], Estimate(flat[some], np.zeros_like(flat[some])))
        values[some], errors[some] = abs(found.value), found.error
    known = np.where((values > 2 * errors) | np.isinf(values), values, 0).reshape(indices.shape)
    is_exactly_zero = ~(values + errors > 0).reshape(len(first), -1).any(axis=1)
    return distances, known.max(axis=2) * (distances + 1), is_exactly_zero


def _most_terms(sums: int) -> int:
    return _MOST_TERMS if sums <= FEW else _MOST_TERMS_OF_MANY


def _counts(low: Estimate, high: Estimate) -> tuple[Array, Array]:
    """How many terms each range has, and whether it is one that gets a value."""
    counts: Array = np.round(high.value) - np.round(low.value) + 1
    has_value = low.is_whole & high.is_whole & (counts >= 0) & (counts <= _most_terms(len(counts)))
    return np.where(has_value, counts, 0).astype(int), has_value


def _added(term: Sampler, first: Array, counts: Array) -> Estimate:
    total, size, error = totals = np.zeros((3, len(counts)))
    for owner, found in _terms(term, first, counts):
        parts = (found.value, abs(found.value), found.error)
        totals += [np.bincount(owner, part, len(counts)) for part in parts]
    error = error + ROUNDING * np.sqrt(counts) * size
    return Estimate(np.where(np.isfinite(total + error), total, np.nan), error)


def _terms(term: Sampler, first: Array, counts: Array) -> Iterator[tuple[Array, Estimate]]:
    """The terms of all the ranges in batches, each term with the number of its range."""
    ends = np.cumsum(counts)
    for start in range(0, ends[-1], _TERMS_AT_ONCE):
        places = np.arange(start, min(start + _TERMS_AT_ONCE, ends[-1]))
        owner = np.searchsorted(ends, places, side="right")
        index = first[owner] + (places - (ends - counts)[owner])
        yield owner, term(owner, Estimate(index, np.zeros_like(index))).spread(len(owner))
