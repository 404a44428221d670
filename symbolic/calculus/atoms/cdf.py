"""The distribution function, as people write it. A normal form has 1 - S_0 in its place."""

from typing import Any

import sympy as sp

from symbolic.calculus.atoms.base import Field, LawFunction, latex_call
from symbolic.calculus.atoms.tail import Tail


class Cdf(LawFunction):
    """F(age), for the time that is its `law`."""

    law = Field()
    age = Field()

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return Tail(self.law, -1, self.age) * self.age.diff(variable)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.law.letters[1]}({printer._print(self.age)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letter = printer._print(sp.Symbol(self.law.letters[1]))
        return latex_call(letter, printer._print(self.age), exp)
