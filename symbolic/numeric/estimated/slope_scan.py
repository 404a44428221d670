"""Finding where a slope changes sign by looking at many ages. Thorough, but no proof."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise
from math import inf, tanh

import sympy as sp
from flint import arb, fmpq

from symbolic.numeric.caveats import Doubt, SearchEnded, SlopeUnknown
from symbolic.numeric.estimated.tails import EstimatedLaw
from symbolic.numeric.evaluator import Stretch
from symbolic.numeric.reals import Unresolved
from symbolic.numeric.roots import Root
from symbolic.precision import rising, sign_of, working

SPARE_BITS = 800
_SCAN_BITS = 20
_SCORES = [-12, -8, -6, -5, -4, *(step / 3 for step in range(-10, 13)), 4.5, 5, 6, 7, 8, 11]
_FAR_SCORES = [2.0 ** (2 + 2**step) for step in range(1, 9)]
_EARLY_HALVINGS = [32, 128, 512, 2048, 8192]
_SPARE_BITS_IF_FLAT = 200
_FLAT = 2.0**-100
_BESIDE = fmpq(1, 2**60)
_CLOSER_LOOKS = 12


@dataclass(frozen=True)
class Scanner:
    """`pulls(t, bits)` gives the sum of the slope's positive terms, and minus that of the rest.

    The ages follow the quantiles of the `lives`, alone and less those of the `delays`. Where a
    delay `is_added` to a life or stands alone, they follow its quantiles and their sums too. The
    `own_ages` are those that the criterion's formula points to, and `final_sign` is the sign that
    it gives the slope in the end, if it gives one.
    """

    pulls: Callable[[fmpq, int], tuple[arb, arb]]
    variable: sp.Symbol
    lives: list[EstimatedLaw]
    delays: list[EstimatedLaw]
    is_added: bool
    own_ages: list[fmpq]
    final_sign: int | None

    def over(self, knots: list[fmpq]) -> list[Stretch]:
        ages = self._ages()
        ranges = zip([fmpq(0), *knots], [*knots, None], strict=True)
        return [self._stretch(low, high, ages) for low, high in ranges]

    def _stretch(self, low: fmpq, high: fmpq | None, ages: list[fmpq]) -> Stretch:
        inside = [age for age in ages if low < age and (high is None or age < high)]
        margin = min(low, high - low) * _BESIDE if high else low * _BESIDE
        ends = [low + margin, *([high - (high - low) * _BESIDE] if high else [])]
        seen: dict[fmpq, float] = {}
        unknown, spare_bits = [], SPARE_BITS
        for age in sorted([*inside, *ends], reverse=True):
            balance = self._look(age, spare_bits if age else _SPARE_BITS_IF_FLAT)
            seen[age] = balance or 0.0
            if balance is None and age not in ends:
                unknown.append(age)
            # What hides the sign at one age mostly does so at the next, and precision is dear.
            spare_bits = _SPARE_BITS_IF_FLAT if balance is None else SPARE_BITS
        if unknown and not any(seen[age] for age in inside):
            raise Unresolved("the slope's sign is hidden by too much cancellation")
        doubts: list[Doubt] = [SlopeUnknown(self.variable, max(unknown))] if unknown else []
        if high is None and inside:
            doubts += self._look_far(seen)
        if low == 0 and not seen[low]:
            self._look_early(seen)
        self._look_closer(seen)
        signed = [(age, 1 if level > 0 else -1) for age, level in sorted(seen.items()) if level]
        roots = [
            Root(self._relative_slope, a, b, before, most_spare_bits=SPARE_BITS)
            for (a, before), (b, after) in pairwise(signed)
            if before != after
        ]
        first, last = (signed[0][1], signed[-1][1]) if signed else (0, 0)
        return Stretch(low, high, first, last, roots, doubts)

    def _relative_slope(self, age: fmpq, bits: int) -> arb:
        """The slope as a share of the size of its terms, which takes out their decay."""
        return _share(*self.pulls(age, bits))

    def _ages(self) -> list[fmpq]:
        """Each life's quantiles, and shifted ones wherever they fall outside its finest steps."""
        delays = {law.rough_quantile(score) for law in self.delays for score in (-1.5, 0, 1.5)}
        ages = set(self.own_ages)
        for law in self.lives:
            own = [law.rough_quantile(score) for score in _SCORES]
            step = law.rough_quantile(0.5) - law.rough_quantile(0)
            ages.update(own, (age - delay for age in own for delay in delays if delay > 2 * step))
            for delay in self.delays:
                shifted = (
                    law.rough_quantile(0) - delay.rough_quantile(score) for score in _SCORES[3:-2:2]
                )
                ages |= {age for age in shifted if law.rough_quantile(0) - age > 4 * step}
        if self.is_added:
            laws = [*self.lives, *self.delays]
            for z in _SCORES[::2]:
                ages |= {law.rough_quantile(z) for law in self.delays}
                ages |= {
                    a.rough_quantile(z) + b.rough_quantile(z) for a, b in combinations(laws, 2)
                }
                ages.add(sum(law.rough_quantile(z) for law in laws))
        return sorted(age for age in ages if age > 0)

    def _look(self, age: fmpq, spare_bits: int = _SPARE_BITS_IF_FLAT) -> float | None:
        """The balance log(up / down) of the pulls, to a few digits. It has the slope's sign, and
        shows a trend even while one pull dwarfs the other.

        Zero where the slope is flat or too small to tell, and None where nothing can be told.
        """
        for bits in rising(_SCAN_BITS, spare_bits):
            with working(bits):
                up, down = self.pulls(age, bits)
                relative_slope = _share(up, down)
                if sign_of(relative_slope) and relative_slope.rel_accuracy_bits() > 10:
                    if up > 0 and down > 0 and (balance := float((up / down).log().mid())):
                        return balance
                    return (
                        2 * float(relative_slope.mid())
                        if abs(relative_slope) < 0.5
                        else float(relative_slope.mid()) * inf
                    )
            if relative_slope.is_zero() or (
                bits >= _SPARE_BITS_IF_FLAT and abs(relative_slope) < _FLAT
            ):
                return 0.0
            if age == 0 and not relative_slope.is_finite():
                break
        return None

    def _look_far(self, seen: dict[fmpq, float]) -> Iterator[Doubt]:
        """Go on outward for as long as the slope may still change sign."""
        for score in _FAR_SCORES:
            if score > _FAR_SCORES[0] and not self._may_still_turn(seen):
                return
            age = max(law.rough_quantile(score) for law in self.lives + self.delays * self.is_added)
            if age > max(seen):
                if (balance := self._look(age)) is None and self._may_still_turn(seen):
                    break
                seen[age] = balance or 0.0
        if self._may_still_turn(seen):
            yield SearchEnded(self.variable, max(seen))

    def _may_still_turn(self, seen: dict[fmpq, float]) -> bool:
        *_, before, last = [0.0, 0.0, *(balance for _, balance in sorted(seen.items()))]
        return last * self.final_sign < 0 if self.final_sign else _heads_for_zero(before, last)

    def _look_early(self, seen: dict[fmpq, float]) -> None:
        """Likewise toward zero, where the slope itself has no sign."""
        for halvings in _EARLY_HALVINGS:
            ages = sorted(age for age in seen if age)
            if len(ages) < 2 or not _heads_for_zero(seen[ages[1]], seen[ages[0]]):
                return
            age = ages[0] / 2**halvings
            seen[age] = self._look(age) or 0.0

    def _look_closer(self, seen: dict[fmpq, float]) -> None:
        """Where the slope dips toward zero and turns back, two roots may hide between ages."""
        for _ in range(_CLOSER_LOOKS):
            slopes = [(age, tanh(balance / 2)) for age, balance in sorted(seen.items())]
            for (a, left), (b, dip), (c, right) in zip(
                slopes, slopes[1:], slopes[2:], strict=False
            ):
                if left * dip > 0 and dip * right > 0 and abs(dip) < min(abs(left), abs(right)):
                    unevenness = max((c - b) / (b - a), (b - a) / (c - b))
                    if abs(dip) < 2 * float(min(unevenness, 1000)) * abs(left + right - 2 * dip):
                        seen |= {age: self._look(age) or 0.0 for age in ((a + b) / 2, (b + c) / 2)}
            if len(seen) == len(slopes):
                return


def _share(up: arb, down: arb) -> arb:
    size = abs(up) + abs(down)
    return size if size.is_zero() else (up - down) / size


def _heads_for_zero(before: float, last: float) -> bool:
    return before * last > 0 and abs(last) < abs(before) * (1 - 1e-5)
