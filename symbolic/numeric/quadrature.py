"""Tanh-sinh quadrature in ball arithmetic. Its error is estimated, not proved.

The estimate has two parts. One is the change at the last halving of the step. The other is what
lies beyond the outermost nodes, at either end: no finer step and no higher precision would see it.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, pairwise
from typing import TypeAlias

from flint import arb, ctx, fmpq

from symbolic.numeric.precision import working

# An age stays exact for as long as it can, so that it can be told from a law's corner.
Age: TypeAlias = fmpq | arb

WIDE = 1 << 10  # A range is wide if its ends differ by more than this factor.
_FIRST_LEVEL = 2
# Nodes come within exp(-pi sinh 24) of an end, which leaves out 10^-18000 of x^(10^-6).
_FURTHEST = 24


def integrate(
    f: Callable[[arb], arb], cuts: Sequence[Age], tail_scale: arb | None, bits: int,
    beside: arb | None = None,
) -> arb:  # fmt: skip
    """The integral of f over the cuts' range, and on to infinity if there is a `tail_scale`.

    f must be smooth between the cuts, and should have its peaks near them. If the integral will
    be added to a larger number, `beside`, it needs no more accuracy than that has.
    """
    panels = [
        (_WidePanel if low > 0 and high > WIDE * low else _Panel)(f, arb(low), arb(high))
        for low, high in pairwise(cuts)
        if not arb(high - low).is_zero()
    ]
    if tail_scale is not None:
        panels.append(_TailPanel(f, arb(cuts[-1]), tail_scale))
    tolerance, negligible = arb(2) ** -bits, arb(2) ** -(bits + 4)
    size = least_size = arb(0) if beside is None else abs(beside.mid())
    unsettled = panels
    for level in range(_FIRST_LEVEL, 8 + bits.bit_length() // 2):
        for panel in unsettled:
            panel.refine(level, size * negligible, negligible)
        size = sum((abs(panel.value.mid()) for panel in panels), least_size)
        if level > _FIRST_LEVEL:
            unsettled = [panel for panel in panels if panel.is_unsettled(size * tolerance)]
        if not unsettled:
            break
    error = sum((panel.change + panel.left_out for panel in panels), arb(0))
    return sum((panel.value for panel in panels), arb(0, error.upper()))


class _Panel:
    """The range from low to high. `left_out` bounds the terms beyond the outermost nodes."""

    def __init__(self, f: Callable[[arb], arb], low: arb, high: arb) -> None:
        self.f, self.low, self.high, self.width = f, low, high, high - low
        self.value = self.change = self.left_out = arb(0)

    def is_unsettled(self, tolerance: arb) -> bool:
        """Whether a finer step would help. It cannot beat the rounding in the terms."""
        return bool(self.change > tolerance and self.change > self.value.rad() + self.left_out)

    def refine(self, level: int, floor: arb, negligible: arb) -> None:
        """Halve the step, walking out from the middle until all that is left no longer counts."""
        total, self.left_out = self.value / 2, self.left_out / 2
        for side in (-1, 1):
            before, rest = arb(0), arb.pos_inf()
            earliest_stop = self._earliest_stop(side)
            for position, near, far, weight in _nodes(level, side):
                term = self._term(side, near, far) * weight
                total += term
                if position > earliest_stop:
                    rest = _sum_of_the_rest(before.abs_upper(), term.abs_upper())
                    if rest <= floor or rest <= total.abs_upper() * negligible:
                        break
                    if not total.is_finite():
                        break
                before = term
            self.left_out += rest
        self.change, self.value = abs(total.mid() - self.value.mid()), total

    def _earliest_stop(self, side: int) -> int:
        """A valley may lie between the middle and a peak at a finite end."""
        return 2

    def _term(self, side: int, near: arb, far: arb) -> arb:
        step = self.width * near
        return self.f(self.low + step if side < 0 else self.high - step) * self.width


class _WidePanel(_Panel):
    """A range of many orders of magnitude, taken over the logarithm of the age."""

    def __init__(self, f: Callable[[arb], arb], low: arb, high: arb) -> None:
        super().__init__(lambda u: f(x := u.exp()) * x, low.log(), high.log())


class _TailPanel(_Panel):
    """The range from low to infinity, with half of its nodes within `scale` of low."""

    def __init__(self, f: Callable[[arb], arb], low: arb, scale: arb) -> None:
        super().__init__(f, low, arb.pos_inf())
        self.width = scale

    def _earliest_stop(self, side: int) -> int:
        return 2 if side < 0 else 1

    def _term(self, side: int, near: arb, far: arb) -> arb:
        share, rest = (near, far) if side < 0 else (far, near)
        stretch = self.width / rest
        return self.f(self.low + stretch * share) * stretch / rest


def _sum_of_the_rest(before: arb, last: arb) -> arb:
    """last / (1 - last / before): a bound on the terms from the last on, if they go on falling at
    least as fast. Toward an end of a law's range they do. Terms that still rise bound nothing."""
    if last.is_zero():
        return last
    return last * before / (before - last) if last < before else arb.pos_inf()


def _nodes(level: int, side: int) -> Iterator[tuple[float, arb, arb, arb]]:
    """The nodes that a level adds on one side of the middle."""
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
    return {}


def _node(index: int, level: int) -> tuple[float, arb, arb, arb]:
    """A node's position, its shares of the way to the near and the far end, and its weight."""
    position = index / 2**level
    sinh, cosh = arb(position).sinh_cosh()
    near = 1 / (1 + (arb.pi() * sinh).exp())
    far = 1 - near
    return position, near, far, arb.pi() * cosh * near * far / 2**level
