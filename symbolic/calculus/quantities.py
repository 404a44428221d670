"""Named quantities, which print as their name until they are unfolded."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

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

    @cache
    def of_quantity(name: str) -> set[sp.Symbol]:
        body = quantities[name].definition
        return (body.free_symbols | of_calls(body)) - {*quantities[name].arguments}

    def of_calls(part: sp.Basic) -> set[sp.Symbol]:
        names = {call.name for call in part.atoms(AppliedUndef) if call.name in quantities}
        return set().union(*map(of_quantity, names))

    return of_calls(expr)
