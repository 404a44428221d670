"""A law with a discount factor taken into its density. It stands where an atom has its law."""

from typing import Any

import sympy as sp

from symbolic.calculus.atoms.base import Field, WithFields


class Discounted(WithFields):
    """The defective law whose density is exp(-rate t) times that of the time."""

    time = Field()
    rate = Field()

    @classmethod
    def eval(cls, time: sp.Symbol, rate: sp.Expr) -> sp.Expr | None:
        return time if rate == 0 else None


def time_and_rate(law: sp.Expr) -> tuple[Any, sp.Expr]:
    """The `RandomTime` that a law belongs to, and the rate at which it is discounted."""
    return (law.time, law.rate) if isinstance(law, Discounted) else (law, sp.S.Zero)
