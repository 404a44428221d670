"""Tanh-sinh quadrature in ball arithmetic. Its error is estimated, not proved.

The estimate has two parts. One is the change at the last halving of the step. The other is what
lies beyond the outermost nodes, at either end: no finer step and no higher precision would see it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, islice, pairwise

from flint import arb, ctx

from symbolic.distributions.enclosures import Age
from symbolic.precision import working

WIDE = 1 << 10  # A range is wide if its ends differ by more than this factor.
_FIRST_LEVEL = 2
_RULES_KEPT = 32
# Nodes come within exp(-pi sinh 24) of an end, which leaves out 10^-18000 of x^(10^-6).
_FURTHEST = 24
_GREATEST_JACOBIAN = arb((1, 1 << 40))  # More than any weight at that distance.
_UNDERFLOW = arb((1, -(1 << 100)))


class Measure:
    """A density to integrate against. It keeps its weighted nodes, as most intervals recur."""

    def __init__(self, density: Callable[[arb], arb]) -> None:
        self._density = density
        self._rules: dict[tuple[object, ...], _Rule] = {}

    def integrate(
        self, f: Callable[[arb], Age], cuts: Sequence[Age], tail_scale: arb | None, bits: int,
        beside: arb | None = None,
    ) -> arb:  # fmt: skip
        """Integrate f times the density from the first cut to the last.

        With a `tail_scale`, the length over which the integrand decays, go on to infinity. Both f
        and the density must be smooth between the cuts, and should have their peaks near them. An
        integral that will be added to a larger number, `beside`, needs only that number's accuracy.
        """
        rules = [
            self._rule(_WideRule if low > 0 and high > WIDE * low else _Rule, low, high - low)
            for low, high in pairwise(cuts)
            if not arb(high - low).is_zero()
        ]
        if tail_scale is not None:
            rules.append(self._rule(_TailRule, cuts[-1], tail_scale))
        unsettled = panels = [_Panel(f, rule) for rule in rules]
        # Callers ask for some bits to spare, and the ball tells them what they got.
        tolerance, negligible = arb(2) ** -max(bits - 8, 18), arb(2) ** -(bits + 2)
        size = least_size = arb(0) if beside is None else abs(beside.mid())
        for level in range(_FIRST_LEVEL, 8 + bits.bit_length() // 2):
            for panel in unsettled:
                panel.refine(level, size * negligible, negligible)
            size = sum((abs(panel.value.mid()) for panel in panels), least_size)
            unsettled = [panel for panel in panels if panel.is_unsettled(size * tolerance)]
            if not unsettled:
                break
        error = sum((panel.change + panel.left_out for panel in panels), arb(0))
        return sum((panel.value for panel in panels), arb(0, error.upper()))

    def _rule(self, kind: type["_Rule"], low: Age, width: Age) -> "_Rule":
        """Return the rule for an interval, from a cache of the most recently used ones."""
        low, width = arb(low), arb(width)
        key = (kind, ctx.prec, low.repr(), width.repr())
        rule = self._rules.pop(key, None) or kind(self._density, low, width)
        self._rules[key] = rule
        if len(self._rules) > _RULES_KEPT:
            del self._rules[next(iter(self._rules))]
        return rule


class _Rule:
    """The nodes and weights for the interval from low to low + width.

    At a level, the nodes are at positions u that are multiples of 2^-level, and lie a share 1 / (1
    + exp(pi sinh u)) of the width from the nearer end.
    """

    # A valley may lie between the middle and a peak at a finite end, so no walk stops short of it.
    earliest_stops = (2, 2)

    def __init__(self, density: Callable[[arb], arb], low: arb, width: arb) -> None:
        self.density, self.low, self.width = density, low, width
        self._known: dict[tuple[int, int], list[tuple[float, arb, arb]]] = {}

    def walk(self, level: int, side: int) -> Iterator[tuple[float, arb, arb]]:
        """Yield (position, age, weight) for a level's new nodes on one side, going outward."""
        known = self._known.setdefault((level, side), [])
        yield from known
        for position, near, far, weight in islice(_nodes(level, side), len(known), None):
            age, jacobian = self._place(side, near, far)
            known.append((position, age, weight * jacobian * self.density(age)))
            yield known[-1]

    def _place(self, side: int, near: arb, far: arb) -> tuple[arb, arb]:
        """Return a node's age, and the derivative of that age in the node's share of the width."""
        return self.low + self.width * (near if side < 0 else far), self.width


class _WideRule(_Rule):
    """A rule over the logarithm of the age, for an interval of many orders of magnitude."""

    def __init__(self, density: Callable[[arb], arb], low: arb, width: arb) -> None:
        super().__init__(density, low.log(), (width / low).log1p())

    def _place(self, side: int, near: arb, far: arb) -> tuple[arb, arb]:
        logarithm, jacobian = super()._place(side, near, far)
        age = logarithm.exp()
        return age, jacobian * age


class _TailRule(_Rule):
    """A rule from low to infinity, with half of its nodes within `width` of low."""

    earliest_stops = (2, 1)

    def _place(self, side: int, near: arb, far: arb) -> tuple[arb, arb]:
        share, rest = (near, far) if side < 0 else (far, near)
        jacobian = self.width / rest
        return self.low + jacobian * share, jacobian / rest


class _Panel:
    """The integral over one interval, as it is refined.

    `change` is how far the last halving of the step moved it, and `left_out` bounds the terms
    beyond the outermost nodes.
    """

    def __init__(self, f: Callable[[arb], Age], rule: _Rule) -> None:
        self.f, self.rule = f, rule
        self.value = self.change = self.left_out = arb(0)

    def is_unsettled(self, tolerance: arb) -> bool:
        """Whether a finer step is needed and would help. It cannot beat the terms' rounding."""
        return bool(self.change > tolerance and self.change > self.value.rad() + self.left_out)

    def refine(self, level: int, floor: arb, negligible: arb) -> None:
        """Halve the step, adding nodes from the middle out until the rest does not count.

        That is when the rest is below `floor`, or below the share `negligible` of the total.
        """
        total, self.left_out = self.value / 2, self.left_out / 2
        for side, earliest_stop in zip((-1, 1), self.rule.earliest_stops, strict=True):
            before, rest = arb(0), arb.pos_inf()
            for position, age, weight in self.rule.walk(level, side):
                term = weight * self.f(age)
                total += term
                if position > earliest_stop:
                    rest = _sum_of_the_rest(before, term)
                    is_negligible = rest <= floor or rest <= total.abs_upper() * negligible
                    if is_negligible or not total.is_finite():
                        break
                before = term
            self.left_out += rest
        self.change, self.value = abs(total.mid() - self.value.mid()), total


def _sum_of_the_rest(before: arb, last: arb) -> arb:
    """Bound the terms from the last on by the geometric series last / (1 - last / before).

    That holds if they go on falling at least as fast, as they do toward an end of a law's range.
    For terms that still rise, the bound is infinite.
    """
    size, size_before = last.abs_upper(), before.abs_upper()
    if size < size_before:
        return size * size_before / (size_before - size)
    # Arb bounds all exponentials past some point by one tiny number, so their fall is not seen.
    return size * _GREATEST_JACOBIAN if size < _UNDERFLOW and last.contains(0) else arb.pos_inf()


def _nodes(level: int, side: int) -> Iterator[tuple[float, arb, arb, arb]]:
    """Yield the nodes that a level adds on one side of the middle."""
    is_first = level == _FIRST_LEVEL
    bits = -(-ctx.prec // 64) * 64
    table = _table(level, bits)
    for index in count(0 if is_first and side > 0 else 1, 1 if is_first else 2):
        if index > _FURTHEST << level:
            return
        if index not in table:
            with working(bits):
                table[index] = _node(index, level)
        yield table[index]


@lru_cache(maxsize=64)
def _table(level: int, bits: int) -> dict[int, tuple[float, arb, arb, arb]]:
    """Return the shared store of a level's nodes at this precision, which `_nodes` fills."""
    return {}


def _node(index: int, level: int) -> tuple[float, arb, arb, arb]:
    """Return a node's position, its relative distances to the near and far end, and its weight."""
    position = index / 2**level
    sinh, cosh = arb(position).sinh_cosh()
    near = 1 / (1 + (arb.pi() * sinh).exp())
    far = 1 - near
    return position, near, far, arb.pi() * cosh * near * far / 2**level
