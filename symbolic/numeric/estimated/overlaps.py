"""What is left of a double integral over two laws, by quadrature."""

from flint import arb, fmpq

from symbolic.distributions.enclosures import Age, ball_where
from symbolic.numeric.estimated.quadrature import WIDE
from symbolic.numeric.estimated.tails import EstimatedLaw


def overlap(
    law: EstimatedLaw, order: int, discount: fmpq, shift: Age, slope: fmpq,
    other: EstimatedLaw, other_discount: fmpq, power: int, ends: tuple[Age, Age | None], bits: int,
) -> arb:  # fmt: skip
    """The integral of x^power law.tail(order, shift + slope x) over `other`, between the ends."""
    start, end = ends
    birth, *corners = [(cut - shift) / slope for cut in law.enclosures.cuts]

    def outer(age: Age) -> arb:
        x = (age - shift) / slope
        return x**power * other.tail(-1, x, other_discount, bits) / abs(slope)

    def inner(x: Age) -> arb:
        tail = law.tail(order, shift + slope * x, discount, bits)
        return x**power * tail if power else tail

    is_born_inside = birth > start and (end is None or end > birth)
    if order == -1 and law.is_a_point_mass:
        if birth <= start or (end is not None and end <= birth):
            return arb(0)
        value = outer(law.knots[0]) * arb(-discount * law.knots[0]).exp()
        return ball_where(is_born_inside, False, value)
    near_birth = arb(0)
    if order == -1 and not other.is_a_point_mass and is_born_inside:
        # A density may be infinite where it begins, so that stretch is taken in its own variable.
        if slope < 0:
            end = middle = (start + birth) / 2
        else:
            start = middle = birth + (
                law.rough_quantile(0) / slope if end is None else (end - birth) / 2
            )
        ages = [shift + slope * cut for cut in other.enclosures.cuts]
        near_birth = law.expectation(outer, discount, fmpq(0), shift + slope * middle, ages, bits)
    elif slope > 0 and 0 < WIDE * (start - birth) < other.enclosures.cuts[-1]:
        # The law begins just before the range does, and so bends sharply at its start.
        corners.append(2 * start - birth)
    if slope > 0 and (age := shift + slope * start) > law.enclosures.cuts[-1] > law.knots[-1]:
        # At a great age the law may be spent long before the other has begun.
        reach = law.time_to_fail(arb(age)) / slope
        if 0 < WIDE * reach < other.enclosures.cuts[-1]:
            corners.append(start + reach)
    rest = other.expectation(inner, other_discount, start, end, [birth, *corners], bits)
    return near_birth + rest
