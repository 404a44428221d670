"""A tail at an age that is delayed by exponential stages, in closed form.

Let I(k, j) be the integral of S_k(t + y) y^j / j! exp(-r y) over y >= 0. By parts,
r I(k, j) = I(k, j - 1) - I(k - 1, j), where I(k, -1) stands for S_k(t). And I(-1, j) is exp(r t)
times the tail of order j of the density that is discounted at the rate r, which for a gamma law is
that of another gamma law.
"""

from flint import arb, fmpq

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.segments import Age


def after_stages(
    law: Enclosures, order: int, t: Age, slope: fmpq, delay: Enclosures, delay_order: int
) -> arb | None:
    """The integral over x >= 0 of S_order(t + slope x) times the delay's density (order -1) or
    survival function (order 0). None unless the laws allow a closed form. Its terms may cancel."""
    total = arb(0)
    for share, part in law.parts or [(fmpq(1), law)]:
        for weight, count, rate in delay.runs_of_stages:
            if (integrals := _integrals(part, order, t, rate / slope, count)) is None:
                return None
            chances = [(rate / slope) ** j * value for j, value in enumerate(integrals)]
            total += (rate * chances[-1] if delay_order else sum(chances)) * (share * weight)
    return total / slope if delay.runs_of_stages else None


def _integrals(law: Enclosures, order: int, t: Age, rate: fmpq, count: int) -> list[arb] | None:
    """I(order, j) for each j below the count."""
    if (discounted := law.discounted(rate)) is None:
        return None
    size, faster = discounted[0] * arb(rate * t).exp(), discounted[1]
    row = [size * _tail(faster, j, t) for j in range(count)]
    for k in range(order + 1):
        before = _tail(law, k, t)
        row = [before := (before - lower) / rate for lower in row]
    return row


def _tail(law: Enclosures, order: int, t: Age) -> arb:
    value = law.closed_tail(order, t) if order else law.segments[0].tail(0, t)
    return arb.nan() if value is None else value
