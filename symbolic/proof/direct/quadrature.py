"""Many integrals at once, by adaptive quadrature in doubles.

Each range is split at its cuts. A piece is measured from one of its ends by x = end ± scale
(exp(v) - 1), so that a long or infinite range is short in v. Panels in v are halved until they
are accurate, and an infinite piece gains panels until the integrand has died out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from symbolic.proof.direct.estimates import ROUNDING, Array, Estimate, Sampler

_LONG = 8  # A piece of more scales than this is measured from both of its ends.
_FIRST_REACH, _LAST_REACH = 3.0, 190.0  # In v, for an infinite piece.
_POINTS_AT_ONCE = 8192
_SMOOTH_HALVINGS = 3  # A panel that needs more is likely to hold a corner.


@dataclass(frozen=True, eq=False)
class Rule:
    """Nodes and weights on (0, 1). `fine` and `coarse` are columns of weights that give what the
    rule only just resolves, and what it resolves with half of its nodes."""

    nodes: Array
    weights: Array
    fine: Array
    coarse: Array
    suits_singular_ends: bool

    def error(self, samples: Array, is_smooth: Array) -> Array:
        """The fine part. In a smooth panel it is reduced by as much as the samples converge."""
        fine, coarse = (abs(samples @ part).sum(axis=1) for part in (self.fine, self.coarse))
        error = fine * np.where(is_smooth, np.fmin(1, 10 * fine / coarse) ** 1.5, 1)
        if self.suits_singular_ends:
            error += 10 * abs(samples[:, 0]) * self.weights[0]
        return error


@cache
def gauss_legendre(count: int) -> Rule:
    """Its error is read from the integrand's Legendre coefficients."""
    nodes, weights = legendre.leggauss(count)
    coefficients = legendre.legvander(nodes, count - 1) * np.outer(weights, np.arange(count) + 0.5)
    middle = count // 2
    fine, coarse = coefficients[:, -2:], coefficients[:, middle - 1 : middle + 1]
    return Rule((nodes + 1) / 2, weights / 2, fine, coarse, suits_singular_ends=False)


@cache
def tanh_sinh(steps: int) -> Rule:
    """The trapezoidal rule in u, with `steps` nodes a unit, for x = (1 + tanh(pi/2 sinh u)) / 2.

    Its error is read from the rules of every second and every fourth node.
    """
    index = np.arange(-4 * steps, 3.2 * steps)
    growth = np.exp(np.pi * np.sinh(index / steps))
    weights = np.pi * np.cosh(index / steps) * growth / (1 + growth) ** 2 / steps
    second, fourth = (weights * n * (index % n == 0) for n in (2, 4))
    fine, coarse = (weights - second)[:, None], (second - fourth)[:, None]
    return Rule(growth / (1 + growth), weights, fine, coarse, suits_singular_ends=True)


@dataclass(frozen=True)
class Effort:
    """A rule, the relative `tolerance` of each panel, and the most `halvings` of one."""

    rule: Rule
    tolerance: float
    halvings: int


class _Panels(NamedTuple):
    """Panel i belongs to integral owner[i], and covers start <= v <= stop. One that `is_last` is
    the furthest so far of an infinite piece."""

    owner: Array
    end: Array
    direction: Array
    start: Array
    stop: Array
    halvings: Array
    is_last: Array

    def where(self, chosen: Array) -> "_Panels":
        return _Panels(*(column[chosen] for column in self))

    def halves(self) -> tuple["_Panels", "_Panels"]:
        middle = (self.start + self.stop) / 2
        half = self._replace(halvings=self.halvings + 1, is_last=np.zeros_like(self.is_last))
        return half._replace(stop=middle), half._replace(start=middle)


def _joined(*parts: _Panels) -> _Panels:
    return _Panels(*map(np.concatenate, zip(*parts, strict=True)))


def integrate(
    integrand: Sampler, low: Estimate, high: Estimate, cuts: Sequence[Array],
    scale: float, effort: Effort,
) -> Estimate:  # fmt: skip
    """The integral of each function from its `low` to its `high`.

    The integrand may have corners at the `cuts`, and changes over lengths of about `scale`. A
    divergent integral has no value, or an error as large as its terms.
    """
    count, rule = len(low.value), effort.rule
    panels = _first_panels(low.value, high.value, cuts, scale, rule)
    total, error, size = np.zeros((3, count))
    height = np.where(low.value == high.value, 1.0, 0.0)

    def by_owner(values: Array) -> Array:
        return np.bincount(panels.owner, values, count)

    while len(panels.owner):
        samples, noise, heights = _sample(integrand, panels, scale, rule)
        width = panels.stop - panels.start
        sizes = np.nan_to_num(abs(samples), posinf=0) @ rule.weights * width
        allowed = effort.tolerance * (size + by_owner(sizes))[panels.owner]
        is_redone, further, beyond = _follow_tails(panels, samples, noise, allowed, scale, rule)
        inherited = noise @ rule.weights * width + 8 * ROUNDING * sizes + beyond
        own = rule.error(samples, is_smooth=panels.halvings <= _SMOOTH_HALVINGS) * width
        is_halved = (own > allowed) & (own > inherited) & (panels.halvings < effort.halvings)
        is_done = ~(is_halved | is_redone)
        total += by_owner(np.where(is_done, samples @ rule.weights * width, 0))
        error += by_owner(np.where(is_done, own + inherited, 0))
        size += by_owner(np.where(is_done, sizes, 0))
        np.fmax.at(height, panels.owner, np.where(is_done, heights, 0))
        if is_halved.any():
            further += panels.where(is_halved & ~is_redone).halves()
        if not further:
            break
        panels = _joined(*further)
        panels = panels.where(np.isfinite(total + error)[panels.owner])
    for end in (low, high):
        error += height * np.where(np.isinf(end.value), 0, end.error)
    total = np.where(np.isfinite(total + error), total, np.nan)
    order = np.where(low.value == high.value, 0, np.sign(high.value - low.value))
    return Estimate(total * order, error)


def _first_panels(
    low: Array, high: Array, cuts: Sequence[Array], scale: float, rule: Rule
) -> _Panels:
    """One panel for each piece between two cuts, or two for a piece that is measured from both
    ends."""
    first, last = np.minimum(low, high), np.maximum(low, high)
    inside = [np.fmin(np.fmax(cut, first), last) for cut in cuts]
    if np.isneginf(first).any():
        inside.append(np.clip(0, first, last))
    ends = np.sort(np.stack([first, *inside, last], axis=1), axis=1)
    # Two cuts that differ only by their rounding are one.
    least = 8 * ROUNDING * np.fmin(abs(ends[:, 1:]), abs(ends[:, :-1]))
    owner, piece = np.nonzero(np.diff(ends) > least)
    left, right = ends[owner, piece], ends[owner, piece + 1]
    length = (right - left) / scale
    is_infinite = np.isinf(length)
    is_split = ~is_infinite & ((length > _LONG) | rule.suits_singular_ends)
    stop = np.where(is_infinite, _FIRST_REACH, np.log1p(length / (1 + is_split)))
    zeros = np.zeros(len(owner))
    from_left = _Panels(owner, left, zeros + 1, zeros, stop, zeros, is_infinite)
    from_right = from_left._replace(end=right, direction=zeros - 1)
    return _joined(from_left.where(np.isfinite(left)), from_right.where(is_split | np.isinf(left)))


def _sample(
    integrand: Sampler, panels: _Panels, scale: float, rule: Rule
) -> tuple[Array, Array, Array]:
    """The integrand times dx/dv at each panel's nodes, its error, and its own size mid-panel."""
    v = panels.start[:, None] + np.outer(panels.stop - panels.start, rule.nodes)
    distance = scale * np.expm1(v)
    stretch = distance + scale
    if rule.suits_singular_ends:
        distance = np.maximum(distance, 16 * ROUNDING * abs(panels.end)[:, None])
    x = (panels.end[:, None] + panels.direction[:, None] * distance).ravel()
    which = np.repeat(panels.owner, len(rule.nodes))
    values, errors = np.empty((2, len(x)))
    for start in range(0, len(x), _POINTS_AT_ONCE):
        some = slice(start, start + _POINTS_AT_ONCE)
        found = integrand(which[some], Estimate(x[some], ROUNDING * abs(x[some])))
        values[some], errors[some] = found.value, found.error
    values, errors = values.reshape(v.shape), errors.reshape(v.shape)
    return values * stretch, errors * stretch, abs(values[:, len(rule.nodes) // 2])


def _follow_tails(
    panels: _Panels, samples: Array, noise: Array, allowed: Array, scale: float, rule: Rule
) -> tuple[Array, list[_Panels], Array]:
    """Which panels must be redone, the panels that infinite pieces need next, and an estimate of
    what lies beyond each panel at which a piece stops.

    Far out, a ratio of two survival functions underflows to 0/0. If the integrand has died out
    by then, the panel is redone up to its last node that has a value.
    """
    is_redone, beyond = np.zeros(len(allowed), bool), np.zeros(len(allowed))
    (rows,) = np.nonzero(panels.is_last)
    if not len(rows):
        return is_redone, [], beyond
    last = panels.where(rows)
    has_value = np.logical_and.accumulate(np.isfinite(samples[rows] + noise[rows]), axis=1)
    final = np.maximum(has_value.sum(axis=1) - 1, 0)
    is_whole, before = has_value[:, -1], np.maximum(final - 2, 0)
    remaining = np.maximum(abs(samples[rows, final]), abs(samples[rows, before]) * is_whole)
    # Beyond an end that is far from zero, the integrand may take as far again to die out.
    reach = 1 + abs(last.end) / (scale * np.exp(last.stop))
    has_died = (remaining * reach <= allowed[rows] / 1000) | (remaining <= 2 * noise[rows, final])
    is_cut = has_died & ~is_whole & (final > 0)
    goes_on = ~has_died & (last.stop < _LAST_REACH)
    is_redone[rows] = is_cut
    beyond[rows] = np.where(has_died, 10 * remaining, np.where(goes_on, 0, np.inf))
    shorter = last._replace(stop=last.start + (last.stop - last.start) * rule.nodes[final])
    next_ones = last._replace(start=last.stop, stop=2 * last.stop)
    needed = ((shorter, is_cut), (next_ones, goes_on))
    return is_redone, [some.where(chosen) for some, chosen in needed if chosen.any()], beyond
