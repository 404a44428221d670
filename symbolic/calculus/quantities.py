"""Named quantities, which print as their name until they are unfolded."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef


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


def hidden_symbols(expr: sp.Basic, quantities: Mapping[str, Quantity]) -> set[sp.Symbol]:
    """The symbols that an expression depends on only through the quantities that it names."""
    hidden = set()
    for name in {call.name for call in expr.atoms(AppliedUndef)} & {*quantities}:
        body, arguments = quantities[name].definition, quantities[name].arguments
        hidden |= (body.free_symbols | hidden_symbols(body, quantities)) - {*arguments}
    return hidden
