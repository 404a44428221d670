"""Random times with arbitrary laws, as SymPy symbols.

Every law lives on the whole real line, with no mass below zero, so that integration by parts
needs no case split on the sign of an argument.
"""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symbolic.calculus.atoms import Cdf, Tail


class RandomTime(sp.Symbol):
    """A non-negative time with an arbitrary law, independent of every other.

    In a timeline it is the time itself; its methods speak of its law.

    Args:
        name: Its name in a timeline.
        pdf, cdf, mean: The letters with which its density, distribution function and mean are
            printed. By default they are f, F and m, with the name as a subscript.

    >>> Y = RandomTime("Y", pdf="w", cdf="W")
    >>> Y.cdf(2) + Y.mean
    W(2) + m_Y
    """

    __slots__ = ("letters",)
    letters: tuple[str, str, str]

    def __new__(cls, name: str, pdf: str = "", cdf: str = "", mean: str = "") -> "RandomTime":
        time: RandomTime = sp.Symbol.__xnew__(cls, name, nonnegative=True)
        time.letters = (pdf or f"f_{name}", cdf or f"F_{name}", mean or f"m_{name}")
        return time

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        return (self.name, *self.letters), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.letters)

    def pdf(self, t: sp.Expr) -> sp.Expr:
        """The density at t."""
        return Tail(self, -1, t)

    def cdf(self, t: sp.Expr) -> sp.Expr:
        """P(time < t)"""
        return Cdf(self, t)

    def survival(self, t: sp.Expr) -> sp.Expr:
        """P(time >= t)"""
        return Tail(self, 0, t)

    @property
    def mean(self) -> sp.Expr:
        return Tail(self, 1, 0)

    def name_beside(self, symbols: Iterable[sp.Symbol]) -> str:
        """Its name; or its law's letter if another symbol has that name too, as an age T may."""
        is_taken = any(symbol.name == self.name and symbol != self for symbol in symbols)
        return self.letters[1] if is_taken else str(self.name)


T = RandomTime("T", "f", "F", "m")
"""A unit's lifetime, with density f, distribution function F and mean m."""

X = RandomTime("X", "g", "G", "m_x")
"""A lead time or other delay, with density g, distribution function G and mean m_x."""


def integration_order(time: RandomTime) -> tuple[bool, str]:
    """A sort key: the lifetime is integrated first, and the other times by their names."""
    return time.name != T.name and time.letters != T.letters, time.name


def variables(expr: sp.Basic) -> set[sp.Symbol]:
    """The free symbols that stand for numbers, not for laws."""
    return {symbol for symbol in expr.free_symbols if not isinstance(symbol, RandomTime)}
