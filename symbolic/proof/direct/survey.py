"""A look at an integrand at every scale, so that no mass far from the expected scale is missed."""

import numpy as np

from symbolic.proof.direct.estimates import ROUNDING, Array, Estimate, Sampler

_DISTANCES = np.logspace(-13, 18, 311)
_STEP = _DISTANCES[1] / _DISTANCES[0]
_MOST_PEAKS = 3
_AROUND_A_PEAK = (1 / 8, 1 / _STEP, 1, _STEP, 4, 16, 64)
_USUAL = (1 / 30, 8)  # Quadrature finds a peak at this many scales from an end by itself.


def survey(integrand: Sampler, low: Array, high: Array, scale: float) -> tuple[list[Array], Array]:
    """Cuts for the integral of each function from `low` to `high`, and whether it may diverge.

    The cuts lie around each peak of distance times |integrand|, with the distance measured from
    either end. A peak counts however low it is, since it may be the flank of a narrow and high one.
    The integral may diverge if that product has not begun to fall at the furthest distance.
    """
    first, last = np.minimum(low, high), np.maximum(low, high)
    is_whole_line = np.isinf(first) & np.isinf(last)
    cuts, may_diverge = [], np.zeros(len(low), bool)
    for end, direction in ((first, 1), (last, -1)):
        end = np.where(is_whole_line, 0.0, end)
        is_resolved = 1e3 * ROUNDING * abs(end)[:, None] < _DISTANCES
        which, step = np.nonzero(is_resolved & ((last - first)[:, None] * 0.7 > _DISTANCES))
        if not len(which):
            continue
        found = integrand(which, Estimate.of(end[which] + direction * _DISTANCES[step]))
        found = found.spread(len(which))
        mass = np.zeros((len(end), len(_DISTANCES)))
        is_known = abs(found.value) > 2 * found.error
        mass[which, step] = np.where(is_known, abs(found.value) * _DISTANCES[step], 0)
        may_diverge |= mass[:, -1] > 0.999 * mass[:, -2]
        overflows_at, is_lost = (
            np.full(len(end), np.inf),
            np.isnan(found.value) & (_DISTANCES[step] > scale),
        )
        np.minimum.at(overflows_at, which[is_lost], _DISTANCES[step[is_lost] - 1])
        for distance in _peaks(mass, scale):
            around = (distance * factor for factor in _AROUND_A_PEAK)
            cuts += [np.where(d < overflows_at, end + direction * d, np.nan) for d in around]
    return cuts, may_diverge


def _peaks(mass: Array, scale: float) -> list[Array]:
    """The distances of the highest peaks of each row, with NaN where a row has no more."""
    before, after = np.pad(mass, ((0, 0), (1, 0)))[:, :-1], np.pad(mass, ((0, 0), (0, 1)))[:, 1:]
    is_unusual = (scale * _USUAL[0] > _DISTANCES) | (scale * _USUAL[1] < _DISTANCES)
    heights = np.where((mass > before) & (mass >= after) & is_unusual, mass, 0)
    highest = np.argsort(-heights, axis=1)[:, :_MOST_PEAKS]
    is_a_peak = np.take_along_axis(heights, highest, axis=1) > 0
    distances = np.where(is_a_peak, _DISTANCES[highest], np.nan)
    return [column for column in distances.T if not np.isnan(column).all()]
