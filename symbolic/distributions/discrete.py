"""The enclosures of a law that has only point masses, whose tails are sums over the later ones."""

from bisect import bisect_left
from collections.abc import Mapping
from itertools import accumulate
from math import comb, erfc, factorial, sqrt

from flint import arb, ctx, fmpq

from symbolic.distributions.enclosures import ZERO, Piecewise
from symbolic.distributions.segments import Age, Elementary
from symbolic.precision import whole_power


class Discrete(Piecewise):
    """`chances` gives the probability of each value, and is in the order of the values."""

    def __init__(self, chances: Mapping[fmpq, fmpq]) -> None:
        self.jumps, self._chances = list(chances), list(chances.values())
        self._sums: dict[tuple[int, fmpq, int], list[Age]] = {}
        starts = zip(self.jumps, map(Elementary, self._sums_of(0, ZERO)[1:]), strict=True)
        super().__init__(list(starts), self.jumps, never_falls=len(chances) == 1)

    def moment_about(self, t: Age, order: int, start: fmpq, discount: fmpq = ZERO) -> arb:
        """E[(T - t)^order / order! exp(-discount T); T >= start]"""
        first, total = bisect_left(self.jumps, start), ZERO
        if first == len(self.jumps) - 1 and not discount:  # One term does not cancel.
            total = self._chances[first] * whole_power(self.jumps[first] - t, order)
        else:
            for power in range(order + 1):
                total = total * -t + comb(order, power) * self._sums_of(power, discount)[first]
        return arb(total / factorial(order))

    def _sums_of(self, power: int, discount: fmpq) -> list[Age]:
        """The sums of chance value^power exp(-discount value), from each value on."""
        key = power, discount, ctx.prec if discount else 0
        if key not in self._sums:
            terms = [
                chance * value**power * (arb(-discount * value).exp() if discount else 1)
                for value, chance in zip(self.jumps, self._chances, strict=True)
            ]
            self._sums[key] = [*accumulate(reversed(terms), initial=ZERO)][::-1]
        return self._sums[key]

    def mass_at(self, knot: fmpq) -> arb:
        return arb(self._chances[bisect_left(self.jumps, knot)])

    def rough_quantile(self, score: float) -> fmpq:
        alive, level = self._sums_of(0, ZERO), erfc(score / sqrt(2)) / 2
        place = bisect_left(alive, -level, key=lambda share: -float(share))
        return self.jumps[min(max(place, 1), len(self.jumps)) - 1]
