"""Settings for a statement that is made only for some laws, or for a trend of failure rate."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from math import isfinite

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.quantities import BINDERS, bound_by, free_in, hidden_symbols
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution, Erlang, Mixture
from symbolic.distributions.law import Trend
from symbolic.errors import InputError
from symbolic.model.rewards import Expected
from symbolic.proof.direct.estimates import Estimate
from symbolic.proof.direct.laws import float_law
from symbolic.proof.settings import Point, Setting, Stock, laws_from
from symbolic.proof.statements import Statement


def allowed_settings(
    stock: Stock, statement: Statement, points: Iterable[Point]
) -> Iterator[Setting]:
    """Each point with the next laws of the stock, as far as the statement leaves them open.

    A declared law gets the point's values, and a point that makes no usable law is left out.
    """
    attempt = 0
    for point in points:
        laws = laws_from(stock, statement, attempt)
        for place, time in enumerate(statement.times):
            if time in statement.trends:
                unit = sp.S.One if attempt % 2 else statement.unit_of_time
                some = _with_trend(stock, unit, statement.trends[time])
                laws[time] = some[(attempt + place) % len(some)]
        if (declared := _declared_at(statement, point)) is not None:
            yield Setting(laws | declared, point)
            attempt += 1


def varied_parameter(statement: Statement) -> sp.Symbol | None:
    """A parameter of a declared law that the statement varies, as by a derivative in it. Both
    routes hold a law fixed, so neither can judge that."""
    for node in sp.preorder_traversal(statement.unfolded) if statement.laws else ():
        varied = {*(node.variables if isinstance(node, sp.Derivative) else bound_by(node))}
        if isinstance(node, AppliedUndef) and (quantity := statement.quantities.get(node.name)):
            varied = {x for x, at in zip(quantity.arguments, node.args, strict=False) if x != at}
        if varied:
            inside = free_in(node) | hidden_symbols(node, statement.quantities)
            for time, law in statement.laws.items():
                if time in inside and (found := varied & law.free_symbols):
                    return min(found, key=str)
    return None


def whole_parameters(laws: Mapping[RandomTime, Distribution]) -> frozenset[sp.Symbol]:
    """The symbols that must be whole numbers, as the stages of an Erlang law are."""
    counts = (count for law in laws.values() for count in law.counts)
    return frozenset(symbol for count in counts for symbol in count.free_symbols)


def _declared_at(statement: Statement, point: Point) -> dict[RandomTime, Distribution] | None:
    """The declared laws at a point, or None if one of them is invalid or cannot be judged there."""
    times = (time for time in statement.times if time in statement.laws)
    try:
        laws = {time: statement.laws[time].with_values(point) for time in times}
    except InputError:
        return None
    for time, law in laws.items():
        if not all(value.is_real for value in law.parameters) or not isfinite(float(law.mean)):
            return None
        if law.masses and _asks_about_a_mass(statement, time, law, point):
            return None
        if statement.unfolded.has(*BINDERS, Expected) and _defeats_sampling(law):
            return None
    return laws


def _asks_about_a_mass(
    statement: Statement, time: RandomTime, law: Distribution, point: Point
) -> bool:
    """Whether it names the density of a law that has none, or its distribution function at a jump,
    where authors differ."""
    jumps = {age for age, _ in law.masses}
    return any(
        (isinstance(call, Tail) and call.order < 0) or call.age.xreplace(point) in jumps
        for call in statement.unfolded.atoms(Tail, Cdf)
        if call.law == time
    )


def _defeats_sampling(law: Distribution) -> bool:
    """Whether a part of a law is so narrow, or spread over so many orders of magnitude, that both
    numerical methods might miss the same share of it."""
    for _, part in law.components:
        if part.knots == (0,) and not part.masses:
            in_doubles = float_law(part)
            ages = Estimate.of(in_doubles.mean * np.array([1e-12, 0.9, 1.1]))
            with np.errstate(all="ignore"):
                at_once, before, after = in_doubles.survival_derivative(0, ages).value
            if not (at_once > 0.999 and before - after < 0.9):
                return True
    return False


@cache
def _with_trend(stock: Stock, unit: sp.Expr, trend: str) -> list[Distribution]:
    """The stock's laws that have the trend, and enough Erlang mixtures to make four at least."""

    def erlang(shape: int, rate: str) -> Erlang:
        return Erlang(sp.Integer(shape), sp.Rational(rate) / unit)

    def two_rates(share: str, fast: str, slow: str) -> Mixture:
        first = sp.Rational(share)
        return Mixture(((first, erlang(1, fast)), (1 - first, erlang(1, slow))))

    more = [
        *(erlang(2, "3"), erlang(7, "2")),
        *(erlang(1, rate) for rate in ("1/2", "2", "3/4", "5/4", "1/3")),
        *(two_rates("1/2", "2", "1/2"), two_rates("3/4", "5", "1/4")),
        *(two_rates("1/5", "10", "1"), two_rates("9/10", "3/2", "1/5")),
    ]
    if trend == Trend.UNKNOWN:
        return list(stock(unit))
    return [law for law in dict.fromkeys([*stock(unit), *more]) if law.trend == trend]
