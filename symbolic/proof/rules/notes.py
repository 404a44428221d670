"""The steps of a derivation, and what its rules have taken for granted."""

from dataclasses import dataclass, field

import sympy as sp

from symbolic.calculus.needs import Needs
from symbolic.proof.assumptions import Assumption
from symbolic.proof.verdicts import Step


@dataclass
class Notes:
    """`needs` are those of the laws, and `assumptions` any others."""

    steps: dict[Step, None] = field(default_factory=dict)
    needs: Needs = field(default_factory=Needs)
    assumptions: dict[Assumption, None] = field(default_factory=dict)

    def step(self, text: str, *sides: sp.Expr) -> None:
        self.steps[Step(text, sides)] = None

    def assume(self, assumption: Assumption) -> None:
        self.assumptions[assumption] = None

    def include(self, other: "Notes") -> None:
        self.steps |= other.steps
        self.assumptions |= other.assumptions
        self.needs.include(other.needs)
