"""Every sign change of an exponential polynomial on a range, found with proof."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

from flint import arb, arb_poly, fmpq

from symbolic.numeric.exact.exponential_polynomials import ExpPoly
from symbolic.numeric.roots import Root
from symbolic.precision import centre, log2, rising, sign_of, working
from symbolic.progress import tick

_MOST_INTERVALS = 20_000
_NARROWEST_BITS = 400
_MOST_BITS = 1 << 14


@dataclass
class Signs:
    """A function's sign just inside each end of a range, and its sign changes in between.

    `unsettled` holds the intervals on which the roots could not be counted.
    """

    first: int
    last: int
    roots: list[Root] = field(default_factory=list)
    unsettled: list[tuple[fmpq, fmpq]] = field(default_factory=list)


def isolate(
    f: ExpPoly, low: fmpq, high: fmpq | None, at_most_one: Callable[[], bool] = lambda: False
) -> Signs:
    """Bracket every sign change of f between low and high, where None stands for infinity.

    `at_most_one` is a costlier proof that there is at most one root. It is tried where the signs of
    the coefficients do not show that.
    """
    if not f:
        return Signs(0, 0)
    low_order, first = f.order_of_zero(low)
    if high is None:
        high_order, last = 0, f.dominant_coefficient().sign_at(fmpq(0))
    else:
        high_order, last = f.order_of_zero(high)
        last *= (-1) ** high_order
    signs = Signs(first, last)
    if f.sign_changes() in (0, 1) or at_most_one():
        if first != last:
            signs.roots.append(_root(f, low, high or _past_the_root(f, low, last), first))
    else:
        top = high or _last_root_bound(f, low)
        _subdivide(f, signs, low, top, {low: low_order, top: high_order})
    return signs


def _root(f: ExpPoly, low: fmpq, high: fmpq, sign_before: int) -> Root:
    slowest = min(rate for rate, _, _ in f.terms)

    def is_zero_at(t: fmpq) -> bool:
        return f.sign_at(t) == 0

    def estimate() -> float | None:
        return _root_in_doubles(f.in_doubles(slowest), float(arb(low)), float(arb(high)))

    return Root(
        lambda t, _: f.ball(arb(t), slowest), low, high, sign_before, is_zero_at, estimate=estimate
    )


def _root_in_doubles(f: Callable[[float], float], a: float, b: float) -> float | None:
    """By the method of Anderson and Björck. None if it does not settle in doubles."""
    with suppress(ArithmeticError):
        at_a, at_b = f(a), f(b)
        for _ in range(60) if at_a * at_b < 0 else ():
            is_lopsided = not 1e-2 < -at_a / at_b < 1e2 and abs(b - a) > max(a, b) / 4
            t = (a + b) / 2 if is_lopsided else b - at_b * (b - a) / (at_b - at_a)
            if abs(t - b) < 1e-13 * t or (value := f(t)) == 0:
                return t
            a, at_a = (b, at_b) if value * at_b < 0 else (a, at_a * max(1 - value / at_b, 0.1))
            b, at_b = t, value
    return None


def _past_the_root(f: ExpPoly, low: fmpq, last: int) -> fmpq:
    """Return an age beyond the only root, after which f has the sign `last`."""
    slowest = min(rate for rate, _, _ in f.terms)
    degree = max(poly.degree() for _, _, poly in f.terms)
    guess = 2 * low + 8 * (degree + 1) / slowest if slowest else None
    return guess if guess and f.sign_at(guess) == last else _last_root_bound(f, low)


def _absolute_coefficients(poly: arb_poly) -> arb_poly:
    """Return the polynomial whose coefficients are upper bounds on the absolute values of these."""
    return arb_poly([c.abs_upper() for c in poly.coeffs()])


def _last_root_bound(f: ExpPoly, low: fmpq) -> fmpq:
    """Return an age beyond which f has no root, as its dominant term outweighs the rest."""
    for bits in rising(64, 1 << 20):
        with working(bits):
            (slowest, main), *faster = f.by_rate()
        degree = main.degree()
        if sign := sign_of(main[degree]):
            break
    with working(64):
        opposing = arb_poly([0 if c * sign > 0 else c.abs_upper() for c in main.coeffs()])
        faster_terms = [(rate - slowest, _absolute_coefficients(poly)) for rate, poly in faster]
        # From here on every faster term falls, relative to the dominant term.
        ages = [(poly.degree() - degree) / gap for gap, poly in faster_terms]
        scale = 1 / (slowest or (faster_terms[-1][0] if faster_terms else fmpq(1)))
        bound = max([2 * low, scale, *ages])
        for doublings in count():
            t = arb(bound)
            rest = sum((poly(t) * (-gap * t).exp() for gap, poly in faster_terms), opposing(t))
            if abs(main[degree]) * t**degree > rest:
                break
            bound *= 2 ** (1 + doublings // 4)
    return bound


def _subdivide(f: ExpPoly, signs: Signs, low: fmpq, high: fmpq, zeros: dict[fmpq, int]) -> None:
    """Bisect until each interval has at most one root, and add the roots to `signs`.

    `zeros` gives the order of the zero of f at each end of the range. An interval that reaches the
    limits on the work is recorded as unsettled.
    """
    pending = [(low, high, signs.first, signs.last)]
    for tried in count():
        if not pending:
            return
        a, b, before, after = pending.pop()
        tick("intervals split")
        wide = b > 2 * a > 0
        if not wide and _has_at_most_one_root(f, a, b, zeros):
            settled = True
        elif tried > _MOST_INTERVALS or log2(b) - log2(b - a) > _NARROWEST_BITS:
            settled = False
        else:
            middle = a * 2 ** (log2(b / a) // 2) if b > 8 * a > 0 else (a + b) / 2
            while not (between := f.sign_at(middle)):
                middle += (b - middle) / 1031
            pending += [(middle, b, between, after), (a, middle, before, between)]
            continue
        if before != after:
            signs.roots.append(_root(f, a, b, before))
        if not settled:
            joined = signs.unsettled and signs.unsettled[-1][1] == a
            signs.unsettled.append((signs.unsettled.pop()[0] if joined else a, b))


def _has_at_most_one_root(f: ExpPoly, a: fmpq, b: fmpq, zeros: dict[fmpq, int]) -> bool:
    """Whether a Taylor model proves that f has no root in (a, b), or is monotone there.

    There is no root if its constant term outweighs all others, and f is monotone, up to a positive
    factor, if the same holds for its derivative. At an end where f is zero, the series is taken
    about that end, and its vanishing terms are skipped.
    """
    middle, radius, skipped = (a + b) / 2, (b - a) / 2, 0
    for end in (a, b):
        if order := zeros.get(end):
            middle, radius, skipped = end, b - a, order
    terms, bits = skipped + 16, 64 + max(0, log2(b) - log2(b - a)) * 3
    while bits < _MOST_BITS:
        with working(bits):
            series, remainder = _taylor_model(f, middle, radius, terms)
            value, slope, *rest = [abs(series[i]) for i in range(skipped, terms)]
            higher_slopes = sum(c * (i + 2) for i, c in enumerate(rest))
            if value > slope + sum(rest) + remainder:
                return True
            if not skipped and slope > higher_slopes + remainder * terms:
                return True
            margin = (value - slope - sum(rest)).max(arb(0) if skipped else slope - higher_slopes)
            if margin <= 0:
                return False
            if not remainder * terms < margin.rad():
                if terms > 4 * (skipped + max(p.degree() for _, _, p in f.terms)) + 60:
                    return False
                terms *= 2
            else:
                bits *= 2
    return False


def _taylor_model(f: ExpPoly, middle: fmpq, radius: fmpq, terms: int) -> tuple[arb_poly, arb]:
    """Return a series in h for f(middle + radius h), and a bound on its error for |h| <= 1.

    The function is first multiplied by a positive exponential that cancels its growth there. That
    keeps its roots, and makes the series converge sooner.
    """
    m, r = arb(middle), arb(radius)
    groups = [(rate, poly, poly(arb_poly([m, r]))) for rate, poly in f.by_rate()]
    slowest = groups[0][0]
    weights = [(m * (slowest - rate)).exp() for rate, _, _ in groups]
    growth = _growth(groups, weights, radius)
    series, remainder = arb_poly(), arb(0)
    for (rate, poly, shifted), weight in zip(groups, weights, strict=True):
        speed = -(rate * radius + growth)
        exponential = [weight]
        for i in range(1, terms):
            exponential.append(exponential[-1] * speed / i)
        series += (shifted.truncate(terms) * arb_poly(exponential)).truncate(terms)
        # Cauchy's bound, on the best of a few circles.
        sizes = _absolute_coefficients(poly)
        bounds = (
            (weight * sizes(m + r * R) * arb(abs(speed) * R).exp() / arb(R) ** terms).upper()
            for R in (2, 8, 64, 1 << 12, 1 << 32)
        )
        remainder += min(bounds)
    return series, remainder


def _growth(groups: list[tuple[fmpq, arb_poly, arb_poly]], weights: list[arb], r: fmpq) -> fmpq:
    """Estimate the logarithmic derivative in h of the largest term, on an interval of radius r.

    It only steers the Taylor model: any number would be sound.
    """
    sized = [
        (weight * (abs(shifted[0]) + abs(shifted[1])), rate, shifted)
        for (rate, _, shifted), weight in zip(groups, weights, strict=True)
    ]
    _, rate, shifted = max(sized, key=lambda entry: entry[0].mid())
    with working(24):
        slope = shifted[1] / shifted[0]
        # Beside a root of the polynomial its slope says nothing of its growth.
        steady = abs(slope**2 / 2 - shifted[2] / shifted[0]) < slope**2 / 4
        return (centre(slope) if steady else 0) - rate * r
