"""Finding where a slope changes sign by sampling it at many ages. Thorough, but no proof.

The slope is up - down, where up is the sum of its positive terms. What is sampled is the log ratio
log(up / down), which has the slope's sign and shows a trend even while one part dwarfs the other. A
"score" z stands for the quantile at the normal probability of z.
"""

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
_END_MARGIN = fmpq(1, 2**60)
_DIP_REFINEMENTS = 12


@dataclass(frozen=True)
class Scanner:
    """A search for the sign changes of one slope. `slope_parts(t, bits)` gives (up, down).

    The sampled ages are the quantiles of the `lives`, alone and minus those of the `delays`. If
    `delays_are_added` to a life or stand alone, their quantiles and the sums are sampled too.
    `extra_ages` are those that the criterion's formula points to, and `final_sign` is the slope's
    sign at infinity, if that formula gives one.
    """

    slope_parts: Callable[[fmpq, int], tuple[arb, arb]]
    variable: sp.Symbol
    lives: list[EstimatedLaw]
    delays: list[EstimatedLaw]
    delays_are_added: bool
    extra_ages: list[fmpq]
    final_sign: int | None

    def over(self, knots: list[fmpq]) -> list[Stretch]:
        """Scan each interval between the knots, from zero to infinity."""
        ages = self._ages()
        ranges = zip([fmpq(0), *knots], [*knots, None], strict=True)
        return [self._stretch(low, high, ages) for low, high in ranges]

    def _stretch(self, low: fmpq, high: fmpq | None, ages: list[fmpq]) -> Stretch:
        """Scan one interval, and bracket a root between each two samples of opposite sign."""
        inside = [age for age in ages if low < age and (high is None or age < high)]
        margin = min(low, high - low) * _END_MARGIN if high else low * _END_MARGIN
        ends = [low + margin, *([high - (high - low) * _END_MARGIN] if high else [])]
        samples: dict[fmpq, float] = {}
        unknown, spare_bits = [], SPARE_BITS
        for age in sorted([*inside, *ends], reverse=True):
            log_ratio = self._log_ratio(age, spare_bits if age else _SPARE_BITS_IF_FLAT)
            samples[age] = log_ratio or 0.0
            if log_ratio is None and age not in ends:
                unknown.append(age)
            # What hides the sign at one age mostly does so at the next, and precision is dear.
            spare_bits = _SPARE_BITS_IF_FLAT if log_ratio is None else SPARE_BITS
        if unknown and not any(samples[age] for age in inside):
            raise Unresolved("the slope's sign is hidden by too much cancellation")
        doubts: list[Doubt] = [SlopeUnknown(self.variable, max(unknown))] if unknown else []
        if high is None and inside:
            doubts += self._sample_far(samples)
        if low == 0 and not samples[low]:
            self._sample_near_zero(samples)
        self._sample_dips(samples)
        signed = [
            (age, 1 if log_ratio > 0 else -1)
            for age, log_ratio in sorted(samples.items())
            if log_ratio
        ]
        roots = [
            Root(self._relative_slope, a, b, before, most_spare_bits=SPARE_BITS)
            for (a, before), (b, after) in pairwise(signed)
            if before != after
        ]
        first, last = (signed[0][1], signed[-1][1]) if signed else (0, 0)
        return Stretch(low, high, first, last, roots, doubts)

    def _relative_slope(self, age: fmpq, bits: int) -> arb:
        """Return (up - down) / (up + down), which is free of the terms' common decay."""
        return _relative_difference(*self.slope_parts(age, bits))

    def _ages(self) -> list[fmpq]:
        """List the ages to sample first.

        A life's quantiles minus a delay are included only if the delay is longer than the steps
        between those quantiles.
        """
        delays = {law.rough_quantile(score) for law in self.delays for score in (-1.5, 0, 1.5)}
        ages = set(self.extra_ages)
        for law in self.lives:
            quantiles = [law.rough_quantile(score) for score in _SCORES]
            step = law.rough_quantile(0.5) - law.rough_quantile(0)
            ages.update(
                quantiles,
                (age - delay for age in quantiles for delay in delays if delay > 2 * step),
            )
            for delay in self.delays:
                shifted = (
                    law.rough_quantile(0) - delay.rough_quantile(score) for score in _SCORES[3:-2:2]
                )
                ages |= {age for age in shifted if law.rough_quantile(0) - age > 4 * step}
        if self.delays_are_added:
            laws = [*self.lives, *self.delays]
            for z in _SCORES[::2]:
                ages |= {law.rough_quantile(z) for law in self.delays}
                ages |= {
                    a.rough_quantile(z) + b.rough_quantile(z) for a, b in combinations(laws, 2)
                }
                ages.add(sum(law.rough_quantile(z) for law in laws))
        return sorted(age for age in ages if age > 0)

    def _log_ratio(self, age: fmpq, spare_bits: int = _SPARE_BITS_IF_FLAT) -> float | None:
        """Return log(up / down) at an age, to a few digits.

        The result is zero where the slope is zero or too small to tell from zero, and None where
        nothing can be told.
        """
        for bits in rising(_SCAN_BITS, spare_bits):
            with working(bits):
                up, down = self.slope_parts(age, bits)
                relative_slope = _relative_difference(up, down)
                if sign_of(relative_slope) and relative_slope.rel_accuracy_bits() > 10:
                    if up > 0 and down > 0 and (log_ratio := float((up / down).log().mid())):
                        return log_ratio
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

    def _sample_far(self, samples: dict[fmpq, float]) -> Iterator[Doubt]:
        """Add samples at ever greater ages for as long as the slope may still change sign.

        Yields a doubt if it still may at the last of them.
        """
        laws = [*self.lives, *self.delays] if self.delays_are_added else self.lives
        for score in _FAR_SCORES:
            if score > _FAR_SCORES[0] and not self._may_still_change_sign(samples):
                return
            age = max(law.rough_quantile(score) for law in laws)
            if age > max(samples):
                if (log_ratio := self._log_ratio(age)) is None and self._may_still_change_sign(
                    samples
                ):
                    break
                samples[age] = log_ratio or 0.0
        if self._may_still_change_sign(samples):
            yield SearchEnded(self.variable, max(samples))

    def _may_still_change_sign(self, samples: dict[fmpq, float]) -> bool:
        """Whether the last sample lacks the final sign or, if that is unknown, nears zero."""
        *_, before, last = [0.0, 0.0, *(log_ratio for _, log_ratio in sorted(samples.items()))]
        return last * self.final_sign < 0 if self.final_sign else _heads_for_zero(before, last)

    def _sample_near_zero(self, samples: dict[fmpq, float]) -> None:
        """Add samples ever closer to age zero for as long as the log ratio heads for zero.

        This is needed where the slope at zero itself has no sign.
        """
        for halvings in _EARLY_HALVINGS:
            ages = sorted(age for age in samples if age)
            if len(ages) < 2 or not _heads_for_zero(samples[ages[1]], samples[ages[0]]):
                return
            age = ages[0] / 2**halvings
            samples[age] = self._log_ratio(age) or 0.0

    def _sample_dips(self, samples: dict[fmpq, float]) -> None:
        """Add samples where the slope dips toward zero, as two roots may hide in the dip."""
        for _ in range(_DIP_REFINEMENTS):
            slopes = [(age, tanh(log_ratio / 2)) for age, log_ratio in sorted(samples.items())]
            for (a, left), (b, dip), (c, right) in zip(
                slopes, slopes[1:], slopes[2:], strict=False
            ):
                if left * dip > 0 and dip * right > 0 and abs(dip) < min(abs(left), abs(right)):
                    unevenness = max((c - b) / (b - a), (b - a) / (c - b))
                    if abs(dip) < 2 * float(min(unevenness, 1000)) * abs(left + right - 2 * dip):
                        samples |= {
                            age: self._log_ratio(age) or 0.0 for age in ((a + b) / 2, (b + c) / 2)
                        }
            if len(samples) == len(slopes):
                return


def _relative_difference(up: arb, down: arb) -> arb:
    """Return (up - down) / (|up| + |down|), or zero if both are zero."""
    size = abs(up) + abs(down)
    return size if size.is_zero() else (up - down) / size


def _heads_for_zero(before: float, last: float) -> bool:
    """Whether two successive samples have one sign, and the later is clearly smaller."""
    return before * last > 0 and abs(last) < abs(before) * (1 - 1e-5)
