"""The words in which a cycle's rewards and its criterion are stated."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

DISCOUNT_RATE = sp.Symbol("delta", positive=True)


class Expected(sp.Function):
    """Expected(reward): the mean over one cycle of a formula in the random times."""

    def _sympystr(self, printer: Any) -> str:
        return f"mean[{printer._print(self.args[0])}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\mathrm{{E}}\left[{printer._print(self.args[0])}\right]"
        return f"{text}^{{{exp}}}" if exp else text


class Accrued(sp.Function):
    """Accrued(start, end): the present value of one unit of money per unit of time."""


def paid_at(time: sp.Expr) -> sp.Expr:
    """The present value of one unit of money paid at a time of the cycle."""
    return sp.exp(-DISCOUNT_RATE * time)


def paid_during(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The present value of one unit of money per unit of time, paid from start to end."""
    return Accrued(start, end)


def with_discounting(expr: sp.Expr) -> sp.Expr:
    return expr.replace(Accrued, lambda a, b: (paid_at(a) - paid_at(b)) / DISCOUNT_RATE)


def without_discounting(expr: sp.Expr) -> sp.Expr:
    return expr.replace(Accrued, lambda a, b: b - a).xreplace({DISCOUNT_RATE: sp.S.Zero})


@dataclass(frozen=True)
class Criterion:
    """What a policy is judged by: the most gain for the outlay, which must be positive.

    A criterion that is `inverted` is reported as outlay over gain, and so is minimised.
    """

    key: str
    gain: sp.Expr
    outlay: sp.Expr
    inverted: bool = False
    outlay_name: str = "cost"

    @property
    def value(self) -> sp.Expr:
        return self.outlay / self.gain if self.inverted else self.gain / self.outlay

    @classmethod
    def cost_effectiveness(cls, uptime: sp.Expr, cost: sp.Expr) -> "Criterion":
        """The most uptime for the money."""
        return cls("effectiveness", uptime, cost)

    @classmethod
    def cost_rate(cls, cost: sp.Expr, length: sp.Expr) -> "Criterion":
        """The least cost per unit of time."""
        return cls("cost_rate", length, cost, inverted=True)

    @classmethod
    def discounted_cost(cls, cost: sp.Expr, end: sp.Expr) -> "Criterion":
        """The least equivalent annual cost, for a cycle that ends at the random time `end`."""
        return cls.cost_rate(cost, Expected(paid_during(sp.S.Zero, end)))

    @classmethod
    def availability(cls, uptime: sp.Expr, length: sp.Expr) -> "Criterion":
        """The largest share of time in operation."""
        return cls("availability", uptime, length, outlay_name="length")
