"""Local maxima inside the region of two decisions, for optima that need not lie on an edge.

A grid gives starting points, a compass search improves them and Newton's method refines the result.
None of it is proof. A `Pair` is the first decision and the gap from it to the second.
"""

from collections.abc import Callable, Iterator
from itertools import product

import sympy as sp
from flint import arb, fmpq

from symbolic.calculus.settling import without_spikes
from symbolic.distributions import Distribution
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.precision import centre, working

Pair = tuple[fmpq, fmpq]
_SCORES = (-3.5, -2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4.5)
_MOST_COMPASS_STEPS = 120


class InteriorMaximum:
    """A zero of the gradient near `start`, refined by Newton's method on demand."""

    def __init__(self, gradient: Callable[[Pair, int], list[arb]], start: Pair) -> None:
        self._gradient, self._at, self._bits = gradient, start, 0

    def decisions(self, bits: int) -> Pair:
        """Return both decisions to about that many bits, or raise Unresolved."""
        for _ in range(40):
            if self._bits >= bits:
                return self._at[0], self._at[0] + self._at[1]
            self._newton_step(min(max(4 * self._bits, 64), bits + 32))
        raise Unresolved("Newton's method does not settle on a peak")

    def value(self, evaluator: Evaluator, reduced: sp.Expr, symbols: list[sp.Symbol]) -> Real:
        """Return a normal form's value at the maximum. `symbols` are the two decisions."""

        def enclose(bits: int) -> arb:
            point = dict(zip(symbols, self.decisions(bits), strict=True))
            return evaluator.value(reduced, point).ball(bits) * arb(1, arb(2) ** (4 - bits))

        return Real(enclose, Rigour.ESTIMATED, spare_bits=400)

    def _newton_step(self, bits: int) -> None:
        """Take one Newton step, with the Hessian from forward differences of the gradient.

        Raises Unresolved at a saddle, or if the step would change a coordinate by half or more.
        """
        (x, y), h = self._at, fmpq(1, 2 ** (bits // 2))
        here, right, up = (
            self._gradient(at, bits + 16) for at in ((x, y), (x + x * h, y), (x, y + y * h))
        )
        with working(bits + 16):
            (a, c), (b, d) = ([(g[i] - here[i]) / h for i in (0, 1)] for g in (right, up))
            determinant = a * d - b * c
            steps = [b * here[1] - d * here[0], c * here[0] - a * here[1]]
            steps = [step / determinant for step in steps]
            if not (determinant > 0 and all(abs(step) < 0.5 for step in steps)):
                raise Unresolved("the criterion has no clear maximum there")
            self._at = centre(x * (1 + steps[0])), centre(y * (1 + steps[1]))
            size = abs(steps[0]) + abs(steps[1]) + arb(2) ** -bits
            self._bits = int(float(-size.upper().log_base(2)))


def interior_maxima(
    evaluator: Evaluator, objective: sp.Expr, symbols: list[sp.Symbol], life: Distribution
) -> Iterator[InteriorMaximum]:
    """Yield the local maxima of a normal form, starting from a grid of the life's quantiles."""
    first, second = symbols
    slopes = [objective.diff(first) + objective.diff(second), objective.diff(second)]
    slopes = [without_spikes(slope) for slope in slopes]

    def at(formula: sp.Expr, pair: Pair, bits: int) -> arb:
        return evaluator.value(formula, {first: pair[0], second: pair[0] + pair[1]}).ball(bits)

    def objective_at(pair: Pair) -> arb:
        return at(objective, pair, 40).mid()

    parts = [part.enclosures() for _, part in life.components]
    ages = sorted({_rounded(part.rough_quantile(z)) for part in parts for z in _SCORES})
    grid = {
        (i, j): (early, late - early)
        for (i, early), (j, late) in product(enumerate(ages), repeat=2)
        if 0 < early < late
    }
    grid_values = {cell: objective_at(pair) for cell, pair in grid.items()}
    for (i, j), value in grid_values.items():
        around = (grid_values.get((i + a, j + b), value) for a, b in product((-1, 0, 1), repeat=2))
        if all(value >= other for other in around) and (
            top := _compass_search(objective_at, grid[i, j])
        ):
            maximum = InteriorMaximum(
                lambda pair, bits: [at(slope, pair, bits) for slope in slopes], top
            )
            try:
                maximum.decisions(48)
            except Unresolved:
                continue  # The ascent leads to an edge, which has its own search.
            yield maximum


def _compass_search(objective_at: Callable[[Pair], arb], start: Pair) -> Pair | None:
    """Go uphill by a compass search with shrinking relative steps, and return where it ends.

    Returns None if it does not settle, or if a coordinate moves by a factor of 1000.
    """
    here, value, step_size = start, objective_at(start), fmpq(1, 2)
    for _ in range(_MOST_COMPASS_STEPS):
        x, y = here
        factors = (1 + step_size, 1 / (1 + step_size))
        moves = [(x * f, y) for f in factors] + [(x, y * f) for f in factors]
        moves += [(x * f, x + y - x * f) for f in factors if x * f < x + y]
        tried = [
            (objective_at(pair), pair) for pair in ((_rounded(a), _rounded(b)) for a, b in moves)
        ]
        best, pair = max(tried, key=lambda entry: entry[0])
        if best > value:
            here, value = pair, best
        elif (step_size := step_size / 3) < fmpq(1, 300):
            return here
        if not all(old / 1000 < new < old * 1000 for old, new in zip(start, here, strict=True)):
            break
    return None


def _rounded(number: fmpq) -> fmpq:
    """Round a fraction to 24 bits, which keeps exact arithmetic with it cheap."""
    with working(24):
        return centre(arb(number) + 0)
