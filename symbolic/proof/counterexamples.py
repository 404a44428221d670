"""The search for concrete laws and a point at which two normal forms differ."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import chain, islice
from random import Random

import sympy as sp
from flint import arb
from sympy.core.assumptions import check_assumptions

from symbolic.calculus.atoms import LawFunction, RandomTime, variables
from symbolic.calculus.region import Region
from symbolic.distributions import Distribution, Erlang, Mixture, Uniform
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.folding import fold
from symbolic.numeric.points import evaluator_for
from symbolic.numeric.reals import Real, Unresolved
from symbolic.proof.verdicts import Counterexample

Setting = tuple[Mapping[RandomTime, Distribution], Mapping[sp.Symbol, sp.Expr]]

DIGITS = 15
_POINTS_FOR_EACH_LAW = 6
_Q = sp.Rational


def _erlang(shape: int, rate: sp.Expr | int) -> Erlang:
    return Erlang(sp.Integer(shape), sp.sympify(rate, strict=True))


# Some false claims hold for every exponential law, or wherever a density vanishes at zero.
_SMOOTH: list[Distribution] = [
    _erlang(3, 1),
    _erlang(2, 3),
    _erlang(1, _Q(1, 2)),
    _erlang(1, 2),
    Mixture(((_Q(1, 4), _erlang(1, 3)), (_Q(3, 4), _erlang(4, 1)))),
    Mixture(((_Q(2, 3), _erlang(1, _Q(3, 2))), (_Q(1, 3), _erlang(2, _Q(2, 5))))),
    _erlang(7, 2),
]
_WITH_CORNERS: list[Distribution] = [Uniform(_Q(3, 11), _Q(50, 11)), Uniform(_Q(0), _Q(23, 13))]


def find_counterexample(
    left: sp.Expr, right: sp.Expr, region: Region, is_smooth: bool, first: Setting | None
) -> Counterexample | None:
    """`first` is tried before the stock of laws, which has corners unless `is_smooth`."""
    both = sp.Tuple(left, right, *region.forms)
    times = sorted(sp.Tuple(left, right).atoms(RandomTime), key=str)
    symbols = sorted(variables(both), key=str)
    stock = _SMOOTH if is_smooth else _SMOOTH + _WITH_CORNERS
    points = points_in(region, symbols)
    settings: Iterator[Setting] = (
        ({time: stock[(start + i) % len(stock)] for i, time in enumerate(times)}, point)
        for _ in range(_POINTS_FOR_EACH_LAW)
        for start, point in zip(range(len(stock)), points, strict=False)
    )
    if (
        first
        and {*times} <= {*first[0]}
        and {*symbols} <= {*first[1]}
        and _is_inside(region, first[1])
    ):
        settings = chain(
            [({t: first[0][t] for t in times}, {s: first[1][s] for s in symbols})], settings
        )
    for laws, point in settings:
        with suppress(Unresolved):
            evaluator = evaluator_for(laws, {})
            sides = {"left": left, "right": right, "difference": left - right}
            reals = {name: _real(evaluator, side.xreplace(point)) for name, side in sides.items()}
            if reals["difference"].sign():
                return Counterexample(laws, point, {n: r.rounded(DIGITS) for n, r in reals.items()})
    return None


def points_in(region: Region, symbols: Sequence[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Plain numbers at first, rising in the symbols' order; then numbers of many sizes."""
    random = Random(0)

    def draws() -> Iterator[list[sp.Expr]]:
        yield [sp.Integer(i + 1) for i in range(len(symbols))]
        yield [_Q(3 * i + 1, 2) for i in range(len(symbols))]
        while True:
            scale = random.choice([1, 1, 1, 10, _Q(1, 10), 1000])
            signs = (random.choice([1, 1 if s.is_nonnegative else -1]) for s in symbols)
            yield [
                sign * scale * _Q(random.randint(1, 24), random.choice([1, 4, 4, 8]))
                for sign in signs
            ]

    for values in islice(draws(), 2000):
        point = dict(zip(symbols, values, strict=True))
        if _is_inside(region, point) and all(check_assumptions(v, s) for s, v in point.items()):
            yield point


def _is_inside(region: Region, point: Mapping[sp.Symbol, sp.Expr]) -> bool:
    return all(form.xreplace(point).is_positive for form in region.forms)


def _real(evaluator: Evaluator, number: sp.Expr) -> Real:
    """Exactly if it can be; with logarithms or roots around the atoms, in ball arithmetic."""
    with suppress(Unresolved):
        return evaluator.value(number, {})

    def enclose(bits: int) -> arb:
        def ball(expr: sp.Expr) -> arb:
            return arb(fold(expr, leaf, {}))

        def leaf(expr: sp.Expr) -> arb:
            if isinstance(expr, LawFunction):
                return evaluator.value(expr, {}).ball(bits)
            if expr.func not in _BALL_RULES:
                raise Unresolved(f"there is no rule for {expr}")
            return _BALL_RULES[expr.func](*map(ball, expr.args))

        if not (value := ball(number)).is_finite():
            raise Unresolved("it is not a real number")
        return value

    return Real(enclose, evaluator.rigour, spare_bits=2000)


_BALL_RULES = {
    sp.exp: arb.exp,
    sp.log: arb.log,
    sp.Pow: pow,
    sp.Abs: abs,
    sp.Min: lambda *balls: reduce(arb.min, balls),
    sp.Max: lambda *balls: reduce(arb.max, balls),
    type(sp.pi): arb.pi,
    type(sp.E): arb.const_e,
}
