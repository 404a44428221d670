"""Arb's rigorous quadrature, with bounds for an infinite range and for a singular end.

There the variable is u = log(y), where y is the distance from the end. The range of u is cut off
where an envelope shows that the rest is negligible, and that rest is added to the error.
"""

from collections.abc import Callable, Sequence

from flint import acb, arb, ctx

from symbolic.distributions.segments import Along
from symbolic.precision import working

Rest = Callable[[arb, int], arb]
"""A bound on the integral of |f| from a distance to infinity (side 1), or from 0 (side -1)."""

_ZERO = acb(0)
_MOST_STEPS = 80
_MOST_EXTRA_BITS = 1 << 12


class MorePrecision(Exception):
    """The integrand loses `bits` to cancellation, as it does far in a law's tail."""

    def __init__(self, bits: int) -> None:
        self.bits = bits


def with_enough_precision(integrate: Callable[[bool], arb]) -> arb:
    """Call `integrate(may_ask_for_more)`, and once more at a higher precision if it asks."""
    try:
        return integrate(True)
    except MorePrecision as lost:
        with working(ctx.prec + min(lost.bits, _MOST_EXTRA_BITS)):
            return integrate(False)


def over_a_range(f: Along, width: arb, bits: int, may_ask: bool) -> arb:
    """The integral of f from 0 to `width`, where f is analytic on all of that range."""
    samples = [f(width.mid() * share, None) * width.mid() for share in (0, 0.3, 0.7, 1)]
    size, bits = _size_and_accuracy(samples, bits, may_ask)
    if not size.is_finite():
        return arb.nan()
    # The last stretch is left out of the quadrature, as an end that is a ball would hinder it.
    end = width.lower().max(arb(0))
    sliver = abs(f(acb(end.union(width)), None)).upper() * (width - end)
    return _integral(lambda y: f(y, None), arb(0), end, size, bits) + arb(0, sliver.abs_upper())


def from_an_end(
    f: Along, rest: Rest, reach: arb | None, guides: Sequence[arb], bits: int, may_ask: bool
) -> arb:
    """The integral of f from 0 to `reach`, or else to infinity. It may be singular at 0.

    The `guides` are distances near which it may be large.
    """

    def in_logarithms(u: arb | acb) -> arb | acb:
        y = u.exp()
        return f(y, u) * y

    inside = [guide for guide in guides if guide > 0 and (reach is None or guide < reach)]
    places = [y.mid().log().mid() for y in (inside + [reach] * (reach is not None))] or [arb(0)]
    start, peak = _peak(in_logarithms, places, None if reach is None else places[-1])
    size, bits = _size_and_accuracy([peak], bits, may_ask)
    if not size.is_finite() or size.is_zero():
        return arb.nan()
    share = arb(2) ** -(bits + 2)
    if reach is None:
        high, beyond = _cut_off(rest, start, 1, size * share)
    else:
        high = (end := reach.log()).lower()
        beyond = abs(in_logarithms(acb(end))).upper() * (end - high)
    low, error = _cut_off(rest, start, -1, size * share)
    if not (error + beyond).is_finite():
        return arb.nan()
    return _integral(in_logarithms, low, high, size, bits) + arb(0, (error + beyond).abs_upper())


def _peak(f: Callable[[arb], arb], places: list[arb], last: arb | None) -> tuple[arb, arb]:
    """Roughly where |f| is greatest, and its value, by climbing from the best of the places."""
    samples = ((u, f(u)) for u in places)
    best, value = max(samples, key=lambda pair: pair[1].abs_upper() if pair[1].is_finite() else 0)
    for side in (1, -1):
        step = 1
        for _ in range(_MOST_STEPS):
            u = (best + side * step).mid()
            if (last is None or u < last) and abs(sample := f(u)) > abs(value) * (1 + 1 / step):
                best, value, step = u, sample, 2 * step
            elif step > 1:
                step = max(step // 4, 1)
            else:
                break
    return best, value


def _size_and_accuracy(samples: list[arb], bits: int, may_ask: bool) -> tuple[arb, int]:
    """The largest sample's size, and the bits that can be had at its accuracy. The size is not
    finite if there are none."""
    largest = max(samples, key=lambda sample: sample.abs_upper() if sample.is_finite() else 0)
    accuracy = largest.rel_accuracy_bits() if largest.is_finite() else -ctx.prec
    if accuracy < bits and may_ask:
        raise MorePrecision(bits - accuracy + 32 if accuracy > 0 else 4 * ctx.prec)
    return largest.abs_upper() if accuracy >= 0 else arb.nan(), min(bits, accuracy + 6)


def _cut_off(rest: Rest, start: arb, side: int, tolerance: arb) -> tuple[arb, arb]:
    """A u to that side of the start beyond which the integral is negligible, and a bound on it."""
    near, step = start, arb(1)
    for _ in range(_MOST_STEPS):
        far = (near + side * step).mid()
        if (bound := rest(far.exp(), side)) < tolerance:
            break
        near, step = far, step * (2 if side > 0 else 3)
    # Quadrature is slow over a range in which the integrand falls by very many orders.
    for _ in range(12):
        if bound > tolerance * 2.0**-30 or not bound.is_finite():
            break
        middle = ((near + far) / 2).mid()
        if (closer := rest(middle.exp(), side)) < tolerance:
            far, bound = middle, closer
        else:
            near = middle
    return far, bound


def _integral(
    f: Callable[[arb | acb], arb | acb], low: arb, high: arb, size: arb, bits: int
) -> arb:
    """Arb asks about nodes, which get real arithmetic, and about wide or complex balls."""
    narrow = (abs(low) + abs(high)) * arb(2) ** (12 - ctx.prec)

    vast = size * arb(2) ** (1 << 20)

    stopped_by: list[BaseException] = []

    def integrand(z: acb, is_a_bound: bool) -> acb:
        """An exception, such as an interrupt, cannot pass through Arb, so it is raised later."""
        try:
            if stopped_by:
                return _ZERO
            if (x := z.real).rad() < narrow and not is_a_bound:
                return acb(f(x))
            bound = acb(f(z))
            return bound if bound.abs_upper() < vast else acb(arb.nan())  # Arb would stall on it.
        except BaseException as error:
            stopped_by.append(error)
            return _ZERO

    share = arb(2) ** -bits
    try:
        found = acb.integral(
            integrand, low, high, rel_tol=share, abs_tol=(size * share).upper(),
            eval_limit=120 * bits if bits < 16 else 4000 + 600 * bits, depth_limit=200 + bits,
        )  # fmt: skip
    except SystemError as error:
        stopped_by.append(error)
    for cause in stopped_by:
        # One that came between two calls of the integrand has been wrapped.
        while isinstance(cause, SystemError) and cause.__cause__:
            cause = cause.__cause__
        raise cause
    return found.real
