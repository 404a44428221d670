"""Tanh-sinh quadrature in ball arithmetic. Its error is estimated, not proved."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, pairwise

from flint import arb, ctx

from symbolic.numeric.precision import working

_FIRST_LEVEL = 2
_FURTHEST = 10  # Nodes come within exp(-pi sinh 10) of an end.


def integrate(
    f: Callable[[arb], arb], cuts: Sequence[arb], tail_scale: arb | None, bits: int
) -> arb:
    """The integral of f over the cuts' range, and on to infinity if there is a `tail_scale`.

    f must be smooth between the cuts, and should have its peaks near them.
    """
    panels = [_Panel(f, low, high - low, high) for low, high in pairwise(cuts)]
    if tail_scale is not None:
        panels.append(_Panel(f, cuts[-1], tail_scale, None))
    negligible = arb(2) ** -(bits + 6)
    # Each level doubles the correct digits, so a change of 2^(-2 bits / 3) leaves far less.
    settled = arb(2) ** -(2 * bits // 3 + 4)
    size = arb(0)
    unsettled = panels
    for level in range(_FIRST_LEVEL, 7 + bits.bit_length() // 2):
        for panel in unsettled:
            panel.refine(level, size * negligible, negligible)
        size = sum((abs(panel.value.mid()) for panel in panels), arb(0))
        if level > _FIRST_LEVEL:
            unsettled = [panel for panel in panels if not panel.change <= size * settled]
        if not unsettled:
            break
    error = sum((panel.change for panel in unsettled), size * negligible * 64)
    return sum((panel.value for panel in panels), arb(0, error.upper()))


class _Panel:
    def __init__(self, f: Callable[[arb], arb], low: arb, width: arb, high: arb | None) -> None:
        self.f, self.low, self.width, self.high = f, low, width, high
        self.value = self.change = arb(0)

    def refine(self, level: int, floor: arb, negligible: arb) -> None:
        """Halve the step, walking out from the middle until the terms no longer count."""
        total = self.value / 2
        for side in (-1, 1):
            for position, near, far, weight in _nodes(level, side):
                term = self._term(side, near, far) * weight * self.width
                total += term
                if position > (2 if not total.is_zero() else 3) and (
                    abs(term.mid()) <= floor.max(abs(total.mid()) * negligible).upper()
                ):
                    break
        self.change, self.value = abs(total.mid() - self.value.mid()), total

    def _term(self, side: int, near: arb, far: arb) -> arb:
        if self.high is None:
            share, rest = (near, far) if side < 0 else (far, near)
            return self.f(self.low + self.width * share / rest) / rest**2
        return self.f(self.low + self.width * near if side < 0 else self.high - self.width * near)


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
