"""Testing a statement that has no proof: by the direct evaluator, at varied laws and points."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import islice

import sympy as sp
from flint import arb

from symbolic.calculus.atoms import Tail
from symbolic.calculus.substitution import put, unfolded
from symbolic.distributions import Distribution
from symbolic.model.rewards import Expected
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.precision import working
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.declared_laws import allowed_settings
from symbolic.proof.direct.anatomy import random_in
from symbolic.proof.direct.laws import float_law
from symbolic.proof.readings import BITS, MOST_DIGITS, Readings, digits_shared
from symbolic.proof.rules.divergence import diverges
from symbolic.proof.settings import (
    Point,
    Setting,
    Stock,
    erlang_mixtures,
    for_a_test,
    is_inside,
    varied_points,
)
from symbolic.proof.statements import Statement
from symbolic.proof.verdicts import Basis, Counterexample, Evidence

_MOST_SETTINGS, _MOST_FOR_AN_INEQUALITY = 36, 180
_FEWEST_SETTINGS, _FEWEST_LAWS, _FEWEST_DIGITS = 5, 4, 6
_ENOUGH_SAMPLES, _MOST_SAMPLES = 3 * 10**6, 3 * 10**7
_MOST_FOLLOWED = 2  # So many settings without a value are examined for divergence.
_SECONDS_FOR_DIVERGENCE = 1.0
_POWERS = (1, 2, -2, 3, 4)
_FAR_BEYOND = 30  # A difference counts if it is this many times the radius of its ball.


class Trial:
    """What came of trying a statement.

    `failure` is the number of a link that is false, with a counterexample and its cross-check.
    Without one, there is `evidence` if the statement held wherever it had a value, and that was
    often enough. It `is_in_doubt` if it seemed to fail somewhere, but that was not established.
    `lacks_a_value` is a setting at which a side is shown to diverge, while another has a value.
    """

    def __init__(self, statement: Statement, readings: Readings) -> None:
        self._statement, self._readings = statement, readings
        self.failure: tuple[int, Counterexample, Evidence] | None = None
        self.is_in_doubt = False
        self._held: list[tuple[Setting, int]] = []
        self._skipped = 0
        self.lacks_a_value: Setting | None = None
        self._run()

    @property
    def evidence(self) -> Evidence | None:
        is_good = self._is_varied and not (self.failure or self.is_in_doubt or self.lacks_a_value)
        return replace(Evidence.of(self._held), skipped=self._skipped) if is_good else None

    @property
    def _is_varied(self) -> bool:
        """Whether it has held at enough settings, and under enough laws, to count as tested."""
        statement = self._statement
        laws = {
            law for setting, _ in self._held for law in map(setting.laws.get, statement.open_times)
        }
        has_laws = len(laws) >= _FEWEST_LAWS or not statement.open_times
        fewest = _FEWEST_SETTINGS if statement.symbols or statement.open_times else 1
        return has_laws and len(self._held) >= fewest

    def _run(self) -> None:
        """Try one setting after another, until one fails or enough work is done."""
        statement, start = self._statement, self._readings.samples
        stock = _stock_for(statement)
        size = len(stock(sp.S.One))
        count = _MOST_SETTINGS if statement.symbols else size if statement.open_times else 1
        if statement.symbols and {*statement.relations} != {"="}:
            count = _MOST_FOR_AN_INEQUALITY  # Unlike an equation, it may fail in a small part only.
        points = varied_points(statement)
        if count == _MOST_FOR_AN_INEQUALITY and not statement.times:
            points = _at_other_scales(statement, points)
        allowed, tried = allowed_settings(stock, statement, points), []
        settings = self._meeting_the_hypotheses(allowed)
        for attempt, setting in enumerate(islice(settings, count)):
            if setting in tried:  # Small whole numbers soon come again.
                continue
            tried.append(setting)
            self._try(setting)
            work = self._readings.samples - start
            is_enough = work > _ENOUGH_SAMPLES and attempt >= size - 1 and self._is_varied
            if self.failure or is_enough or work > _MOST_SAMPLES:
                return

    def _meeting_the_hypotheses(self, settings: Iterable[Setting]) -> Iterator[Setting]:
        """Those that do, for as long as no more work goes on the others than on a whole trial."""
        wasted = 0
        for setting in settings:
            before = self._readings.samples
            if self._readings.meets(self._statement.hypotheses, setting):
                yield setting
            elif (wasted := wasted + self._readings.samples - before) > _ENOUGH_SAMPLES:
                return

    def _try(self, setting: Setting) -> None:
        """Compare the sides at one setting, and record how that came out."""
        statement, readings = self._statement, self._readings
        cancelled = statement.parts[len(statement.sides) :]
        if any(readings.first(part, setting) is None for part in cancelled):
            self._skipped += 1
            return
        balls = [readings.first(side, setting) for side in statement.sides]
        self._skipped += any(ball is None for ball in balls)
        is_lopsided = any(ball is not None for ball in balls) and not setting.laws
        if is_lopsided and self._skipped <= _MOST_FOLLOWED and not self.lacks_a_value:
            pairs = zip(statement.sides, balls, strict=True)
            if any(ball is None and self._diverges(side, setting) for side, ball in pairs):
                self.lacks_a_value = setting
        digits = []
        for link, relation in enumerate(statement.relations):
            a, b = balls[link : link + 2]
            if a is None or b is None:
                continue
            # An enclosure can show a difference that is too small for doubles.
            if (_fails(a, relation, b) or not self._held) and self._refutes(link, setting, a, b):
                return
            if _fails(a, relation, b) and relation == "=":
                a, b = (self._closer_reading(s, setting) for s in statement.sides[link : link + 2])
            if a is None or b is None or _fails(a, relation, b):
                self.is_in_doubt = True
            elif relation == "=":
                digits.append(digits_shared(a, b))
            elif "=" in relation or not a.overlaps(b):
                digits.append(min(digits_shared(a), digits_shared(b)))
            elif self._is_a_tie(link, setting):
                self.is_in_doubt = True
            elif any(law.final_hazard is None for law in setting.laws.values()):
                # Elsewhere rounding hides a small gap; past a law's last age there is mostly none.
                self.is_in_doubt = True
        if len(digits) == len(statement.relations) and min(digits) >= _FEWEST_DIGITS:
            self._held.append((setting, min(digits)))

    def _diverges(self, side: sp.Expr, setting: Setting) -> bool:
        there = put(unfolded(side, self._statement.quantities), setting.point)
        with suppress(OutOfTime):
            return within(_SECONDS_FOR_DIVERGENCE, lambda: diverges(there))
        return False

    def _is_a_tie(self, link: int, setting: Setting) -> bool:
        """Whether the two sides are one and the same fraction there."""
        sides = self._statement.sides[link : link + 2]
        left, right = (put(side, setting.point) for side in sides)
        return bool(left.is_Rational and left == right)

    def _closer_reading(self, side: sp.Expr, setting: Setting) -> arb | None:
        """For a side that seems to be off, as it may if one method alone has missed a corner."""
        ball = self._readings.enclosed(side, setting)
        return self._readings.by_two_methods(side, setting) if ball is None else ball

    def _refutes(self, link: int, setting: Setting, *first: arb) -> bool:
        """Whether the link is established to fail, in which case that is the `failure`."""
        statement, readings = self._statement, self._readings
        if _integrates_a_derivative(statement) and not all(map(_is_smooth, setting.laws.values())):
            return False
        relation, sides = statement.relations[link], statement.sides[link : link + 2]
        basis, margin = Basis.ENCLOSURE, 1
        a, b = (readings.enclosed(side, setting) for side in sides)
        if a is None or b is None:
            is_seen = all(readings.is_seen_whole(side, setting) for side in sides)
            if not (is_seen and _fails(first[0], relation, first[1])):
                return False
            basis, margin = Basis.TWO_METHODS, _FAR_BEYOND
            a, b = (self._closer_reading(side, setting) for side in sides)
        if a is None or b is None or not (a.overlaps(first[0]) and b.overlaps(first[1])):
            return False
        if not _fails(a, relation, b, margin):
            return False
        with working(BITS):
            balls = {"left": a, "right": b, "difference": a - b}
        values = {name: _sure_digits(ball) for name, ball in balls.items()}
        check = Evidence.of([(setting, min(map(digits_shared, (a, b), first)))])
        self.failure = link, Counterexample(*setting, values, basis), check
        return True


def _at_other_scales(statement: Statement, points: Iterable[Point]) -> Iterator[Point]:
    """Every third point has one symbol far greater, or far less, where the region allows that.
    With no law to try, nothing else tells at what scale an inequality may fail."""
    for attempt, point in enumerate(points):
        turn, symbols = attempt // 3, statement.symbols
        x, power = symbols[turn // len(_POWERS) % len(symbols)], _POWERS[turn % len(_POWERS)]
        is_whole = x.is_integer or x in statement.whole_symbols
        scaled = {
            **point,
            x: point[x] * sp.Integer(10) ** (min(abs(power), 3) if is_whole else power),
        }
        yield scaled if attempt % 3 == 2 and is_inside(statement.region, scaled) else point


def _stock_for(statement: Statement) -> Stock:
    """The laws to try. A mean over three times is within reach only for smooth densities."""
    if any(len(random_in(mean.args[0])) > 2 for mean in statement.unfolded.atoms(Expected)):
        return erlang_mixtures
    return _without_corners if _integrates_a_derivative(statement) else for_a_test


def _without_corners(unit: sp.Expr) -> list[Distribution]:
    """An odd number of laws, so that each meets points of every size."""
    laws = [law for law in for_a_test(unit) if law.knots == (0,)]
    return laws if len(laws) % 2 else [*laws, laws[0]]


def _fails(left: arb, relation: str, right: arb, margin: int = 1) -> bool:
    """Whether the relation is false for all values in the balls, with their radii times the
    margin."""
    with working(BITS):
        gap = left - right
        gap = arb(gap.mid(), margin * gap.rad())
    return bool((gap > 0 and ">" not in relation) or (gap < 0 and "<" not in relation))


def _sure_digits(ball: arb) -> Decimal:
    """As many digits as every number in the ball rounds to."""
    for digits in range(MOST_DIGITS, 0, -1):
        with suppress(Unresolved):
            return Real(lambda _: ball, rigour=Rigour.PROVED, spare_bits=0).rounded(digits)
    return Decimal(0) if 0 in ball else Decimal(f"{float(ball.mid()):.0e}")


def _integrates_a_derivative(statement: Statement) -> bool:
    """Whether it has both a derivative and an integral. Where a density jumps, the integral of
    its derivative is a matter of convention."""
    whole = statement.unfolded
    has_a_slope = whole.has(sp.Derivative) or any(tail.order < -1 for tail in whole.atoms(Tail))
    return bool(has_a_slope and whole.has(sp.Integral, Expected))


def _is_smooth(law: Distribution) -> bool:
    """Whether its density starts from zero, and so has no jump at age zero."""
    return float_law(law).density_at_zero == 0
