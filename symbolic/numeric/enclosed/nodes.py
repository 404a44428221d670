"""A normal form as a tree of nodes, made once for a model and evaluated for any laws and costs.

A node has a value at a point, and a range and perhaps a trend over an interval of the decision.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from symbolic.calculus.times import RandomTime
from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.segments import Age
from symbolic.numeric.enclosed.integrals import Moving
from symbolic.precision import whole_power
from symbolic.spans import A_SHARE, EVERYTHING, NOT_NEGATIVE, Span

GUARD_BITS = 16


def precision_for(bits: int) -> int:
    """The working precision for that accuracy. Few are used, so that constants are shared."""
    return -(-(bits + GUARD_BITS) // 64) * 64


class Node:
    """It `moves` if it depends on the decision."""

    moves = True

    def value(self, at: "At") -> Any:
        """A ball, or a fraction for as long as it is exact."""
        raise NotImplementedError

    def span(self, over: "Over") -> Span:
        return EVERYTHING if over.ball is None else Span.of(over.ball[self])

    def trend(self, over: "Over") -> int | None:
        """Whether it rises (1), falls (-1) or stays (0) over the interval, if that is known."""
        return None


class Inputs:
    """A scenario's laws and values, and the constant nodes that have been worked out for them."""

    def __init__(
        self, laws: Mapping[RandomTime, Enclosures], values: Mapping[sp.Symbol, fmpq]
    ) -> None:
        self.laws, self.values = laws, values
        self._constants: dict[int, At] = {}

    @property
    def median(self) -> fmpq:
        """Roughly that of the life, which sets the scale of a search."""
        return next((law.rough_quantile(0) for law in self.laws.values()), None) or fmpq(1)

    def constants(self) -> "At":
        """Their values at the working precision."""
        if (found := self._constants.get(ctx.prec)) is None:
            found = self._constants[ctx.prec] = At(self, None, None, ctx.prec - GUARD_BITS)
        return found


class At(dict[Node, Any]):
    """The values of nodes at one point t, each worked out when it is first asked for. The constants
    have no t.

    Quadrature aims at `bits` of accuracy. The `probe` is a point of the same stretch between knots
    that is exact and not at its end, or None if that is t itself.
    """

    __slots__ = ("bits", "constants", "inputs", "probe", "t")

    def __init__(self, inputs: Inputs, t: Any, probe: "At | None", bits: int) -> None:
        self.inputs, self.t, self.probe, self.bits = inputs, t, probe, bits
        self.constants = None if t is None else inputs.constants()

    def __missing__(self, node: Node) -> Any:
        constants = self.constants
        value = self[node] = (
            node.value(self) if node.moves or constants is None else constants[node]
        )
        return value

    def moving(self, line: Node) -> Moving:
        value = self[line]
        return Moving(value, value if self.probe is None else self.probe[line])


class Over(dict[Node, Span]):
    """The ranges of nodes from one point to a later one, which is None for infinity."""

    keeps_to_one_stretch = True

    def __init__(self, start: At, end: At | None) -> None:
        self.start, self.end = start, end

    @cached_property
    def ball(self) -> At | None:
        """The whole interval as one point, if it is narrow enough for that to tell anything."""
        start, end = self.start, self.end
        if end is None or not self.keeps_to_one_stretch or not end.t < 4 * start.t:
            return None
        return At(start.inputs, arb(start.t).union(arb(end.t)), start.probe, min(start.bits, 12))

    def __missing__(self, node: Node) -> Span:
        span = self[node] = node.span(self) if node.moves else Span.of(self.start[node])
        return span

    def trend(self, node: Node) -> int | None:
        return node.trend(self) if node.moves else 0


class Number(Node):
    moves = False

    def __init__(self, number: fmpq) -> None:
        self.number = number

    def value(self, at: At) -> fmpq:
        return self.number


class Parameter(Node):
    moves = False

    def __init__(self, symbol: sp.Symbol) -> None:
        self.symbol = symbol

    def value(self, at: At) -> fmpq:
        return at.inputs.values[self.symbol]


class Decision(Node):
    def value(self, at: At) -> Age:
        return at.t

    def span(self, over: Over) -> Span:
        return Span.between(over.start.t, arb.pos_inf() if over.end is None else over.end.t)

    def trend(self, over: Over) -> int:
        return 1


class Compound(Node):
    def __init__(self, *parts: Node) -> None:
        self.parts, self.moves = parts, any(part.moves for part in parts)
        self.first, self.others = parts[0], parts[1:]


class AsBall(Compound):
    """A constant that only meets balls, which are quicker to work with than fractions."""

    def value(self, at: At) -> arb:
        return arb(at[self.first])


class Sum(Compound):
    def value(self, at: At) -> Any:
        total = at[self.first]
        for part in self.others:
            total = total + at[part]
        return total

    def span(self, over: Over) -> Span:
        return sum((over[part] for part in self.others), over[self.first])

    def trend(self, over: Over) -> int | None:
        return common_trend([over.trend(part) for part in self.parts])


class Product(Compound):
    def value(self, at: At) -> Any:
        total = at[self.first]
        for part in self.others:
            total = total * at[part]
        return total

    def span(self, over: Over) -> Span:
        total = over[self.first]
        for part in self.others:
            total *= over[part]
        return total

    def trend(self, over: Over) -> int | None:
        """Each factor must keep its sign, and all must grow in size or all shrink."""
        sign = 1
        growths: list[int | None] = []
        for part in self.parts:
            own, trend = over[part].sign, over.trend(part)
            if own == 0:
                return 0
            if own is None or trend is None:
                return None
            sign, growths = sign * own, [*growths, own * trend]
        return None if (growth := common_trend(growths)) is None else sign * growth


class Power(Compound):
    """The first part to the second, which is a constant: whole, or else the base is positive."""

    def value(self, at: At) -> Any:
        base, exponent = at[self.first], self._exponent(at)
        if isinstance(exponent, int):
            return arb.nan() if exponent < 0 and base == 0 else whole_power(base, exponent)
        return arb(0) if base == 0 and exponent > 0 else arb(base) ** arb(exponent)

    def _exponent(self, at: At) -> Any:
        exponent = at[self.others[0]]
        return int(exponent) if isinstance(exponent, fmpq) and exponent.q == 1 else exponent

    def span(self, over: Over) -> Span:
        return over[self.first] ** self._exponent(over.start)

    def trend(self, over: Over) -> int | None:
        trend, sign = over.trend(self.first), over[self.others[0]].sign
        is_known = trend is not None and sign is not None and over[self.first].sign == 1
        return trend * sign if is_known else None  # type: ignore[operator]


class Exponential(Compound):
    def value(self, at: At) -> arb:
        return arb(at[self.first]).exp()

    def span(self, over: Over) -> Span:
        return over[self.first].exp() & NOT_NEGATIVE

    def trend(self, over: Over) -> int | None:
        return over.trend(self.first)


class Logarithm(Compound):
    def value(self, at: At) -> arb:
        return arb(at[self.first]).log()

    def span(self, over: Over) -> Span:
        return over[self.first].log()

    def trend(self, over: Over) -> int | None:
        return over.trend(self.first)


class Pi(Node):
    moves = False

    def value(self, at: At) -> arb:
        return arb.pi()


class Step(Compound):
    """1 where the first part is positive, 0 where it is negative, and else the second part."""

    def value(self, at: At) -> fmpq:
        side = at.moving(self.first).probe
        return fmpq(int(side > 0)) if side else at[self.others[0]]

    def span(self, over: Over) -> Span:
        return Span.of(over.start[self]) if over.keeps_to_one_stretch else A_SHARE

    def trend(self, over: Over) -> int | None:
        return 0 if over.keeps_to_one_stretch else None


def common_trend(trends: list[int | None]) -> int | None:
    """The one way in which all move that move at all."""
    ways = {*trends} - {0}
    return ways.pop() if len(ways) == 1 else None if ways else 0
