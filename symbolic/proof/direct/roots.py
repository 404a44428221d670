"""The first place at which a function is not negative, by a wide scan and then by narrowing."""

import numpy as np

from symbolic.proof.direct.estimates import ROUNDING, Array, Estimate, Sampler

_STEPS = 2.0 ** np.arange(-40, 41)
_PARTS, _ROUNDS = 16, 13


def first_root(function: Sampler, low: Array, scale: float) -> Estimate:
    """The least x >= low with function(x) >= 0, for each of the functions; `low` may be -inf.

    The error spans the places at which the sign is not sure. There is no value if the function
    is not negative at the start, or stays so to the end of the scan.
    """
    steps = scale * _STEPS
    ahead = low[:, None] + scale * np.geomspace(_STEPS[0], _STEPS[-1], 2 * len(steps))
    places = np.where(np.isinf(low)[:, None], np.concatenate([-steps[::-1], steps]), ahead)
    early, late = (_crossing(function, places, lean) for lean in (1, -1))
    return Estimate((early + late) / 2, abs(late - early) / 2 + 4 * ROUNDING * abs(late))


def _crossing(function: Sampler, places: Array, lean: int) -> Array:
    """Where the function, moved by its error in that direction, first reaches zero."""
    rows = np.arange(len(places))
    is_found = np.ones(len(places), dtype=bool)
    for _ in range(_ROUNDS + 1):
        which = np.repeat(rows, places.shape[1])
        found = function(which, Estimate.of(places.ravel())).spread(places.size)
        values = (found.value + lean * found.error).reshape(places.shape)
        first = np.argmax(values >= 0, axis=1)
        is_found &= (first > 0) & (values[rows, first - 1] < 0)
        start, end = places[rows, first - 1], places[rows, first]
        places = np.linspace(start, end, _PARTS + 1, axis=1)
    return np.where(is_found, end, np.nan)
