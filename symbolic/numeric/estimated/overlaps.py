"""The overlap of two laws, by quadrature."""

from flint import arb, fmpq

from symbolic.distributions.enclosures import Age, ball_where
from symbolic.numeric.estimated.quadrature import WIDE
from symbolic.numeric.estimated.tails import EstimatedLaw


def overlap(
    law: EstimatedLaw, order: int, discount: fmpq, shift: Age, slope: fmpq,
    other: EstimatedLaw, other_discount: fmpq, power: int, ends: tuple[Age, Age | None], bits: int,
) -> arb:  # fmt: skip
    """Integrate x^power S(shift + slope x) exp(-other_discount x) over the `other` law.

    S is the tail of `law` of that `order` and `discount`. The range is start <= x < end, where
    `ends` is (start, end) and an end of None stands for infinity.
    """
    start, end = ends
    # The onset is the x at which the tail's age reaches the start of the law's support.
    onset, *corners = [(cut - shift) / slope for cut in law.enclosures.cuts]

    def weight_at_age(age: Age) -> arb:
        x = (age - shift) / slope
        return x**power * other.tail(-1, x, other_discount, bits) / abs(slope)

    def tail_at(x: Age) -> arb:
        tail = law.tail(order, shift + slope * x, discount, bits)
        return x**power * tail if power else tail

    onset_is_inside = onset > start and (end is None or end > onset)
    if order == -1 and law.is_a_point_mass:
        if onset <= start or (end is not None and end <= onset):
            return arb(0)
        value = weight_at_age(law.knots[0]) * arb(-discount * law.knots[0]).exp()
        return ball_where(onset_is_inside, False, value)
    near_onset = arb(0)
    if order == -1 and not other.is_a_point_mass and onset_is_inside:
        # A density may be infinite where it begins, so that stretch is taken in its own variable.
        if slope < 0:
            end = middle = (start + onset) / 2
        else:
            start = middle = onset + (
                law.rough_quantile(0) / slope if end is None else (end - onset) / 2
            )
        ages = [shift + slope * cut for cut in other.enclosures.cuts]
        near_onset = law.expectation(
            weight_at_age, discount, fmpq(0), shift + slope * middle, ages, bits
        )
    elif slope > 0 and 0 < WIDE * (start - onset) < other.enclosures.cuts[-1]:
        # The law begins just before the range does, and so bends sharply at its start.
        corners.append(2 * start - onset)
    if slope > 0 and (age := shift + slope * start) > law.enclosures.cuts[-1] > law.knots[-1]:
        # At a great age the law may fall to nothing over a range far shorter than the other's.
        decay_length = law.inverse_failure_rate(arb(age)) / slope
        if 0 < WIDE * decay_length < other.enclosures.cuts[-1]:
            corners.append(start + decay_length)
    rest = other.expectation(tail_at, other_discount, start, end, [onset, *corners], bits)
    return near_onset + rest
