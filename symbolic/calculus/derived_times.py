"""Random times whose laws follow from those of others."""

from typing import Any

import sympy as sp

from symbolic.calculus.times import RandomTime


class DerivedTime(RandomTime):
    """It is made from its `parts`, and so is not independent of them."""

    __slots__ = ("parts",)
    parts: tuple[Any, ...]

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return self.parts, {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), str(self.parts))

    def survival_formula(self, t: sp.Expr) -> sp.Expr:
        """Its survival function, in those of its parts."""
        raise NotImplementedError


class Least(DerivedTime):
    """The least of independent times."""

    __slots__ = ()
    is_a_product = True

    def __new__(cls, *times: RandomTime) -> "Least":
        name = "".join(time.name for time in times)
        least: Any = super().__new__(cls, name)
        least.parts = times
        return least

    def survival_formula(self, t: sp.Expr) -> sp.Expr:
        return sp.Mul(*(time.survival(t) for time in self.parts))


class MajorFailure(DerivedTime):
    """The first major failure under minimal repair, where each is major with a given chance."""

    __slots__ = ()

    def __new__(cls, life: RandomTime, chance: sp.Expr) -> "MajorFailure":
        letters = (f"{letter}_{chance}" for letter in life.letters)
        major: Any = super().__new__(cls, f"{life}_{chance}", *letters)
        major.parts = life, chance
        return major

    def survival_formula(self, t: sp.Expr) -> sp.Expr:
        life, chance = self.parts
        return life.survival(t) ** chance
