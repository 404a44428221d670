"""The families of laws, by the names under which users write them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from functools import cached_property

import sympy as sp

from symbolic.distributions.law import Distribution


class Syntax(Enum):
    """How a family's arguments are written."""

    NAMED = auto()  # weibull(shape=2, scale=1000)
    NAMED_OR_IN_ORDER = auto()  # uniform(low=0, high=5), or uniform(0, 5)
    LIST = auto()  # hypoexponential(1, 2, 2)
    PAIRS = auto()  # piecewise_exponential(0: 0.001, 500: 0.004)
    LAWS = auto()  # min(LAW, LAW)
    WEIGHTED_LAWS = auto()  # mixture(0.3: LAW, 0.7: LAW)


@dataclass(frozen=True)
class Family:
    """`build` makes a law from its arguments: by name, or else as one tuple.

    Each of the `parameters` is a name, or a choice of names as in "rate|mean". A symbol that is
    given for one of the `whole` parameters stands for a whole number. The `example` is shown in
    messages, and is the law on which the tests hold the family to its contract. `by_moments` makes
    a law from its mean and standard deviation.
    """

    name: str
    build: Callable[..., Distribution]
    _: KW_ONLY
    example: str
    parameters: Sequence[str] = ()
    whole: Sequence[str] = ()
    syntax: Syntax = Syntax.NAMED
    by_moments: Callable[[sp.Expr, sp.Expr], Distribution] | None = None

    @cached_property
    def names(self) -> list[str]:
        return [name for choice in self.choices for name in choice]

    @cached_property
    def choices(self) -> list[list[str]]:
        return [parameter.split("|") for parameter in self.parameters]

    def takes(self, names: Collection[str]) -> bool:
        """Whether the names are one of each choice, and no more."""
        counts = [len({*choice} & {*names}) for choice in self.choices]
        return {*counts} == {1} and len(counts) == len(names)


FAMILIES: dict[str, Family] = {}


def register(family: Family) -> None:
    if FAMILIES.setdefault(family.name, family) is not family:
        raise ValueError(f"a family named {family.name} is registered already")
