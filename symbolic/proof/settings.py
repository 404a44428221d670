"""The concrete laws and points at which statements are tried."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import count, islice
from random import Random
from typing import NamedTuple

import sympy as sp
from sympy import Integer, Rational
from sympy.core.assumptions import check_assumptions

from symbolic.calculus.region import Region, bounds, is_linear
from symbolic.calculus.times import RandomTime
from symbolic.distributions import (
    Distribution,
    Erlang,
    Gompertz,
    Lognormal,
    Mixture,
    Uniform,
    Weibull,
)
from symbolic.proof.direct.corners import Corners
from symbolic.proof.statements import Statement

Point = dict[sp.Symbol, sp.Expr]
_MOST_DRAWS = 200
_MOST_CORNERS = 6
_GREATEST_COUNT = 8


class Setting(NamedTuple):
    """A law for each time, and a value for each symbol."""

    laws: Mapping[RandomTime, Distribution]
    point: Mapping[sp.Symbol, sp.Expr]


Stock = Callable[[sp.Expr], Sequence[Distribution]]
"""Laws for a unit of time. Their means are between about a half and four units."""


@cache
def erlang_mixtures(unit: sp.Expr) -> list[Distribution]:
    """Some false claims hold for every exponential law, or wherever a density vanishes at zero."""

    def erlang(shape: int, rate: str) -> Erlang:
        return Erlang(Integer(shape), Rational(rate) / unit)

    return [
        erlang(3, "1"),
        erlang(2, "3"),
        erlang(1, "1/2"),
        erlang(1, "2"),
        _mixture("1/4", erlang(1, "3"), erlang(4, "1")),
        _mixture("2/3", erlang(1, "3/2"), erlang(2, "2/5")),
        erlang(7, "2"),
    ]


@cache
def exact_laws(unit: sp.Expr) -> list[Distribution]:
    """The Erlang mixtures, and two laws that have a last age."""
    late = Uniform(unit * Rational(3, 11), unit * Rational(50, 11))
    return [*erlang_mixtures(unit), late, Uniform(sp.S.Zero, unit * Rational(23, 13))]


def for_a_cross_check(unit: sp.Expr) -> list[Distribution]:
    """The mixtures come first, since the fewest false claims hold for them."""
    laws = erlang_mixtures(unit)
    return [*laws[4:], *laws[:4]]


@cache
def for_a_test(unit: sp.Expr) -> list[Distribution]:
    """The laws at which a statement with no proof is tried, with ages of about that unit.

    They are narrow and wide, with failure rates that rise, fall, have a bathtub shape or a hump.
    """
    exact = exact_laws(unit)
    early, late = Gompertz(Integer(8), 1 / (2 * unit)), Gompertz(Rational(1, 10), 1 / unit)
    return [
        exact[0],
        Weibull(Integer(2), unit * Rational(3, 2)),
        _mixture("1/5", early, late),
        exact[-2],
        exact[3],
        Lognormal(sp.log(unit * Rational(6, 5)), Rational(1, 2)),
        _mixture("3/5", Erlang(sp.S.One, 20 / unit), exact[6]),
        Weibull(Rational(1, 2), unit / 2),
        Weibull(Integer(6), 2 * unit),
    ]


def _mixture(share: str, first: Distribution, second: Distribution) -> Mixture:
    return Mixture(((Rational(share), first), (1 - Rational(share), second)))


def laws_from(stock: Stock, statement: Statement, attempt: int) -> dict[RandomTime, Distribution]:
    """A different law for each time, as long as the stock lasts. If the statement names great
    ages, every second attempt has laws that live about that long."""
    laws = stock(sp.S.One if attempt % 2 else statement.unit_of_time)
    return {time: laws[(attempt + i) % len(laws)] for i, time in enumerate(statement.times)}


def plain_points(
    region: Region, symbols: Sequence[sp.Symbol], whole: Collection[sp.Symbol] = ()
) -> Iterator[Point]:
    """Points that are easy to check by hand: 1, 2, 3, ... at first, then numbers of many sizes.
    Integer symbols, and those that are to be `whole`, get small whole numbers."""
    random = Random(0)

    def draws() -> Iterator[list[sp.Expr]]:
        yield [Integer(i + 1) for i in range(len(symbols))]
        yield [Rational(3 * i + 1, 2) for i in range(len(symbols))]
        for attempt in count():
            scale = random.choice([1, 1, 1, 10, Rational(1, 10), 1000])
            signs = (random.choice([1, 1 if s.is_nonnegative else -1]) for s in symbols)
            values = [
                sign * scale * Rational(random.randint(1, 24), random.choice([1, 4, 4, 8]))
                for sign in signs
            ]
            yield [
                sp.sign(value) * _small_count(s, attempt) if s.is_integer or s in whole else value
                for s, value in zip(symbols, values, strict=True)
            ]

    return _moved_inside(draws(), region, tuple(symbols), whole)


def generic_points(
    region: Region, symbols: Sequence[sp.Symbol], whole: Collection[sp.Symbol] = ()
) -> Iterator[Point]:
    """Points with no simple relation between their values, mostly of the size of the stock's laws.

    A symbol's values follow from its name, so that statements share the work on their quantities.
    Integer symbols, and those that are to be `whole`, get small whole numbers.
    """

    def draw(symbol: sp.Symbol, attempt: int) -> sp.Expr:
        random = Random(f"{symbol.name} {attempt}")
        value = Rational(random.randint(15, 300), 100)
        if attempt % 4 == 3:
            value *= random.choice([Rational(1, 20), 1, 10])
        if symbol.is_integer or symbol in whole:
            value = _small_count(symbol, attempt)
        return (
            value if symbol.is_nonnegative or attempt % 2 == 0 else random.choice([1, -1]) * value
        )

    draws = ([draw(symbol, attempt) for symbol in symbols] for attempt in count())
    return _moved_inside(draws, region, tuple(symbols), whole)


def _small_count(symbol: sp.Symbol, attempt: int) -> sp.Expr:
    """One of 1 to 8, each of which comes once in eight attempts. Zero never does, since a claim
    about counts is often not meant for it."""
    turn, place = divmod(attempt, _GREATEST_COUNT)
    order = Random(f"{symbol.name} {turn}").sample(range(_GREATEST_COUNT), _GREATEST_COUNT)
    return Integer(1 + order[place])


def varied_points(statement: Statement) -> Iterator[Point]:
    """Generic points that soon reach both sides of each of the statement's corners."""
    region, symbols, whole = statement.region, statement.symbols, statement.whole_symbols
    points = generic_points(region, symbols, whole)
    seen = list(islice(points, 2))
    yield from seen
    forms = Corners(statement.quantities, {}).forms(sp.Tuple(*statement.parts))
    forms += tuple(a - b for a, b in zip(statement.sides, statement.sides[1:], strict=False))
    linear = (f for f in forms if is_linear(f) and f.free_symbols and f.free_symbols <= {*symbols})
    for form in islice(linear, _MOST_CORNERS):
        for side in (form, -form):
            if not any(side.xreplace(point) > 0 for point in seen):
                found = list(islice(generic_points(region.where(side), symbols, whole), 1))
                seen += found
                yield from found
    yield from points


def is_inside(region: Region, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return all(form.xreplace(point).is_positive for form in region.forms)


def _moved_inside(
    draws: Iterator[list[sp.Expr]],
    region: Region,
    symbols: tuple[sp.Symbol, ...],
    whole: Collection[sp.Symbol],
) -> Iterator[Point]:
    """Each draw, with any value that the earlier ones rule out moved into its range."""
    if region.is_empty:
        return
    for values in islice(draws, _MOST_DRAWS):
        point: Point = {}
        for symbol, value, ends in zip(symbols, values, _ranges(region, symbols), strict=True):
            lower, upper = ([end.xreplace(point) for end in some] for some in ends)
            value = _within(value, max(lower, default=None), min(upper, default=None))
            point[symbol] = sp.ceiling(value) if symbol.is_integer or symbol in whole else value
        if is_inside(region, point) and all(_suits(s, value) for s, value in point.items()):
            yield point


def _within(value: sp.Expr, low: sp.Expr | None, high: sp.Expr | None) -> sp.Expr:
    """The value if it lies between the bounds, of which either may be missing; else one that
    does."""
    if (low is None or low < value) and (high is None or value < high):
        return value
    if low is None or high is None:
        return low + abs(value) if high is None else high - abs(value)
    return low + (high - low) * Rational(1 + (7 * value.p + value.q) % 19, 20)


@lru_cache(maxsize=4096)
def _suits(symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether a value is all that the symbol was declared to be, such as an integer."""
    return bool(check_assumptions(value, symbol))


@lru_cache(maxsize=1024)
def _ranges(
    region: Region, symbols: tuple[sp.Symbol, ...]
) -> list[tuple[list[sp.Expr], list[sp.Expr]]]:
    """Each symbol's lower and upper bounds in terms of those before it, by elimination."""
    forms = [*region.forms, *(s for s in symbols if s.is_nonnegative)]
    forms += [-s for s in symbols if s.is_nonpositive]
    ranges = []
    for symbol in reversed(symbols):
        lower, upper, forms = bounds(dict.fromkeys(forms), symbol)
        forms += [high - low for low in lower for high in upper]
        ranges.append((lower, upper))
    return ranges[::-1]
