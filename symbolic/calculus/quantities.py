"""Named quantities, which print as their name until they are unfolded."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Quantity:
    """name(*arguments) = definition. Call it to use it in another formula.

    `key` is its name in the output of `evaluate`, which leaves out quantities without one.
    """

    name: str
    arguments: tuple[sp.Symbol, ...]
    definition: sp.Expr
    description: str = ""
    key: str | None = None

    def __call__(self, *values: sp.Expr) -> sp.Expr:
        """The quantity at the given values, which may be infinite; by default at its arguments."""
        return sp.Function(self.name)(*(values or self.arguments))
