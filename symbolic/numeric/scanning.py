"""Finding where a slope changes sign by looking at many ages. Thorough, but no proof."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import sympy as sp
from flint import arb, fmpq

from symbolic.numeric.ball_law import BallLaw
from symbolic.numeric.caveats import Doubt, SearchEnded
from symbolic.numeric.evaluator import Stretch
from symbolic.numeric.precision import rising, sign_of, working
from symbolic.numeric.roots import Root

SPARE_BITS = 800
_SCAN_BITS = 24
_SCORES = [-12, -8, -6, -5, -4, *(step / 3 for step in range(-10, 13)), 4.5, 5, 6, 7, 8, 11]
_FAR_SCORES = [2.0 ** (2 + 2**step) for step in range(1, 9)]
_BESIDE = fmpq(1, 2**60)
_CLOSER_LOOKS = 12


@dataclass(frozen=True)
class Scanner:
    """`lean(t, bits)` has the sign of the slope and lies in [-1, 1].

    The ages follow the quantiles of the `lives`, alone and less those of the `delays`. Where a
    delay `is_added` to a life or stands alone, they follow its quantiles and their sums too.
    """

    lean: Callable[[fmpq, int], arb]
    variable: sp.Symbol
    lives: list[BallLaw]
    delays: list[BallLaw]
    is_added: bool

    def over(self, knots: list[fmpq]) -> list[Stretch]:
        ages = self._ages()
        stretches = []
        for low, high in zip([fmpq(0), *knots], [*knots, None], strict=True):
            inside = [age for age in ages if low < age and (high is None or age < high)]
            ends = [low * (1 + _BESIDE), *([high * (1 - _BESIDE)] if high else [])]
            seen = {age: self._look(age) for age in [*inside, *ends]}
            doubts = list(self._look_far(seen)) if high is None and inside else []
            self._look_closer(seen)
            signed = [(age, 1 if lean > 0 else -1) for age, lean in sorted(seen.items()) if lean]
            roots = [
                Root(self.lean, a, b, before, most_spare_bits=SPARE_BITS)
                for (a, before), (b, after) in pairwise(signed)
                if before != after
            ]
            first, last = (signed[0][1], signed[-1][1]) if signed else (0, 0)
            stretches.append(Stretch(low, high, first, last, roots, doubts))
        return stretches

    def _ages(self) -> list[fmpq]:
        """Each life's quantiles, and shifted ones wherever they fall outside its finest steps."""
        delays = {law.landmark(score) for law in self.delays for score in (-1.5, 0, 1.5)}
        ages = set()
        for law in self.lives:
            own = [law.landmark(score) for score in _SCORES]
            step = law.landmark(0.5) - law.landmark(0)
            ages |= {*own, *(age - delay for age in own for delay in delays if delay > 2 * step)}
            for delay in self.delays:
                shifted = (law.landmark(0) - delay.landmark(score) for score in _SCORES[3:-2:2])
                ages |= {age for age in shifted if law.landmark(0) - age > 4 * step}
        if self.is_added:
            laws = [*self.lives, *self.delays]
            for z in _SCORES[::2]:
                ages |= {law.landmark(z) for law in self.delays}
                ages |= {a.landmark(z) + b.landmark(z) for a, b in combinations(laws, 2)}
                ages.add(sum(law.landmark(z) for law in laws))
        return sorted(age for age in ages if age > 0)

    def _look(self, age: fmpq) -> float:
        """The lean to a few digits; zero where it is flat, undefined, or too small to tell."""
        for bits in rising(_SCAN_BITS, 200):
            with working(bits):
                lean = self.lean(age, bits)
            if lean.is_zero() or (age == 0 and not lean.is_finite()):
                break
            if sign_of(lean) and lean.rel_accuracy_bits() > 10:
                return float(lean.mid())
        return 0.0

    def _look_far(self, seen: dict[fmpq, float]) -> Iterator[Doubt]:
        """Go on outward for as long as the lean heads for zero."""
        for score in _FAR_SCORES:
            *_, before, last = [0.0, 0.0, *(seen[age] for age in sorted(seen))]
            age = max(law.landmark(score) for law in self.lives + self.delays * self.is_added)
            is_heading_for_zero = before * last > 0 and abs(last) < abs(before) * (1 - 1e-5)
            if age <= max(seen) or not (is_heading_for_zero or score == _FAR_SCORES[0]):
                return
            seen[age] = self._look(age)
        if before * seen[age] > 0:
            yield SearchEnded(self.variable, age)

    def _look_closer(self, seen: dict[fmpq, float]) -> None:
        """Where the lean dips toward zero and turns back, two roots may hide between ages."""
        for _ in range(_CLOSER_LOOKS):
            ages = sorted(seen)
            for a, b, c in zip(ages, ages[1:], ages[2:], strict=False):
                left, dip, right = seen[a], seen[b], seen[c]
                if left * dip > 0 and dip * right > 0 and abs(dip) < min(abs(left), abs(right)):
                    unevenness = max((c - b) / (b - a), (b - a) / (c - b))
                    if abs(dip) < 2 * float(min(unevenness, 1000)) * abs(left + right - 2 * dip):
                        seen |= {age: self._look(age) for age in ((a + b) / 2, (b + c) / 2)}
            if len(seen) == len(ages):
                return
