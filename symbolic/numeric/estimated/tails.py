"""A law's tails of any order, discounted or not, and integrals over it, by quadrature."""

from collections.abc import Callable
from functools import partial
from math import comb, factorial

from flint import arb, ctx, fmpq

from symbolic.distributions.enclosures import Age, Enclosures, WithMoments, ball_where
from symbolic.numeric.estimated.quadrature import WIDE, Measure
from symbolic.precision import working

_ONE = fmpq(1)


class EstimatedLaw:
    """A law that is not a mixture. What its `enclosures` do not give is found by quadrature."""

    def __init__(self, enclosures: Enclosures) -> None:
        self.enclosures = enclosures
        self.knots, self.is_a_point_mass = enclosures.knots, enclosures.is_a_point_mass
        self.rough_quantile = enclosures.rough_quantile
        self._measures: dict[fmpq, Measure] = {}
        self._transforms: dict[tuple[fmpq, int, int], arb] = {}

    def tail(self, order: int, t: Age, discount: fmpq, bits: int) -> arb:
        """Return E[(T - t)^order / order! exp(-discount T); T >= t].

        Order -1 is the discounted density, and each lower order is minus the derivative of the
        next.
        """
        law = self.enclosures
        if discount and (discounted := law.discounted(discount)):
            share, faster = discounted
            return share * EstimatedLaw(faster).tail(order, t, fmpq(0), bits)
        if order < -1:
            return self._minus_derivative(order + 1, arb(t), discount, bits)
        if order == -1:
            density = law.density_at_any_age(t)
            return density * arb(-discount * t).exp() if discount else density
        if not discount and order < 2:
            return law.tail_at_any_age(order, t)
        if (
            not discount
            and isinstance(law, WithMoments)
            and (0 < t < self.rough_quantile(0) or t <= 0)
        ):
            moments = (law.moment_beyond(j, arb(max(t, 0))) for j in range(order + 1))
            terms = (comb(order, j) * (-t) ** (order - j) * m for j, m in enumerate(moments))
            return sum(terms, arb(0)) / factorial(order)
        if order == 0 and t <= self.knots[0]:
            return self._laplace_transform(discount, bits)
        if order == 0 and t < self.rough_quantile(0) and discount * t < 1:
            # At an early age the part to take off is small, and so needs few digits.
            whole = self._laplace_transform(discount, bits)
            return whole - self.expectation(_one, discount, fmpq(0), t, [], bits, whole)
        excess = self.expectation(lambda x: (x - t) ** order, discount, t, None, [], bits)
        return excess / factorial(order)

    def expectation(
        self, f: Callable[[Age], Age], discount: fmpq,
        start: Age, end: Age | None, corners: list[Age], bits: int, beside: arb | None = None,
    ) -> arb:  # fmt: skip
        """Return E[f(T) exp(-discount T); start <= T < end], where an end of None is infinite.

        The range is cut at the `corners`, where f is not smooth. A result that will be added to a
        larger number, `beside`, needs only that number's accuracy.
        """
        if self.is_a_point_mass:
            return _at_a_point(f, discount, self.knots[0], start, end)
        start = _later(start, self.knots[0])
        if len(self.knots) > 1:
            end = self.knots[-1] if end is None else -_later(-end, -self.knots[-1])
        if end is not None and end <= start:
            return arb(0)
        marks = [*self.enclosures.cuts, *corners]
        if discount * self.rough_quantile(0) > 16:
            marks.append(start + 1 / discount)
        inside = (cut for cut in marks if cut > start and (end is None or cut < end))
        cuts = [start, *sorted(inside, key=lambda cut: arb(cut).mid())]
        scale = None
        if end is None:
            while (scale := self._decay_length(arb(cuts[-1]), discount)) > WIDE * cuts[-1] > 0:
                cuts.append(scale)
        else:
            cuts.append(end)
        if discount not in self._measures:
            self._measures[discount] = Measure(partial(self._discounted_density, discount))
        return self._measures[discount].integrate(f, cuts, scale, bits, beside)

    def inverse_failure_rate(self, t: arb) -> arb:
        """Return survival / density at t, with no error bound."""
        return (self.enclosures.survival(t) / self.enclosures.density(t)).mid()

    def _discounted_density(self, discount: fmpq, t: arb) -> arb:
        return (
            self.enclosures.density(t) * (-discount * t).exp()
            if discount
            else self.enclosures.density(t)
        )

    def _laplace_transform(self, discount: fmpq, bits: int) -> arb:
        """Return E[exp(-discount T)]."""
        if (key := (discount, bits, ctx.prec)) not in self._transforms:
            self._transforms[key] = self.expectation(_one, discount, fmpq(0), None, [], bits)
        return self._transforms[key]

    def _minus_derivative(self, order: int, t: arb, discount: fmpq, bits: int) -> arb:
        """Return minus a tail's derivative, by a central difference at twice the precision."""
        accuracy, middle = min(ctx.prec, t.rel_accuracy_bits()), t.mid()
        with working(2 * ctx.prec):
            step = (middle / 2 ** (ctx.prec // 3)).mid()
            left, right = (self.tail(order, middle + h, discount, bits) for h in (-step, step))
            return (left - right) / (2 * step) * arb(1, arb(2) ** (8 - accuracy))

    def _decay_length(self, t: arb, discount: fmpq) -> arb:
        """Estimate how far past t the discounted density reaches: 1 / (1 / m + discount).

        Here m is the mean residual life at t.
        """
        length = self.enclosures.survival_integral(t.mid()) / self.enclosures.survival(t.mid())
        length = length.mid() if length > 0 else t.mid()
        return (length / (1 + discount * length)).mid()


def _at_a_point(
    f: Callable[[Age], Age], discount: fmpq, x: fmpq, start: Age, end: Age | None
) -> arb:
    """Return f(x) exp(-discount x) if start <= x < end, else zero."""
    if start > x or (end is not None and end <= x):
        return arb(0)
    is_inside = start <= x and (end is None or end > x)
    return ball_where(is_inside, False, f(x) * arb(-discount * x).exp())


def _one(_: Age) -> fmpq:
    return _ONE


def _later(first: Age, second: Age) -> Age:
    """Return the greater of two ages, or a ball that holds it if they overlap."""
    return first if first >= second else second if second >= first else arb(first).max(arb(second))
