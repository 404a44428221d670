"""The means of counts and times within a cycle that are no tails or overlaps.

The prover treats each as an unknown function that has the derivative which is stated here.
"""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symbolic.calculus.atoms import LawFunction, Tail
from symbolic.calculus.atoms.base import Field, latex_call

_K = sp.Symbol("k", integer=True, positive=True)
_U = sp.Symbol("u", positive=True)


class CycleMean(LawFunction):
    """Each has a `law`, and as its last field the `age` that it is a function of. It prints as its
    `letter`, with a prime for each derivative."""

    letter = ""
    law: Any
    age: Any
    derivatives: Any = 0

    def definition(self) -> sp.Expr:
        """The sum or integral that it stands for."""
        raise NotImplementedError

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return self.with_fields(derivatives=self.derivatives + 1) * self.age.diff(variable)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.letter}{chr(39) * int(self.derivatives)}({printer._print(self.age)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        name = printer._print(sp.Symbol(self.letter)) + "'" * int(self.derivatives)
        return latex_call(name, printer._print(self.age), exp)


class Renewals(CycleMean):
    """The renewal function M(t): the mean number of failures by t, if each brings a new unit."""

    letter = "M"
    law = Field()
    derivatives = Field()
    age = Field()

    @classmethod
    def eval(cls, law: sp.Expr, derivatives: sp.Integer, age: sp.Expr) -> sp.Expr | None:
        return sp.S.Zero if age == 0 and derivatives == 0 else None

    def definition(self) -> sp.Expr:
        """The renewal equation, M(t) = F(t) + the integral of M(t - u) f(u) from 0 to t."""
        earlier = Renewals(self.law, 0, self.age - _U) * self.law.pdf(_U)
        return self.law.cdf(self.age) + sp.Integral(earlier, (_U, 0, self.age))


class FailureTime(CycleMean):
    """The mean time of the n-th failure under minimal repair, where n is the `age`.

    Its derivative stands for the step from n to n + 1, and is only asked for its trend.
    """

    letter = "mu"
    law = Field()
    derivatives = Field()
    age = Field()

    def definition(self) -> sp.Expr:
        alive = self.law.survival(_U)
        chance = (-sp.log(alive)) ** (_K - 1) / sp.factorial(_K - 1) * alive
        return sp.Sum(sp.Integral(chance, (_U, 0, sp.oo)), (_K, 1, self.age))


class Reciprocal(CycleMean):
    """E[1 / T; T < t]"""

    letter = "I"
    law = Field()
    age = Field()

    @classmethod
    def eval(cls, law: sp.Expr, age: sp.Expr) -> sp.Expr | None:
        return sp.S.Zero if age == 0 else None

    def definition(self) -> sp.Expr:
        return sp.Integral(self.law.pdf(_U) / _U, (_U, 0, self.age))

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return Tail(self.law, -1, self.age) / self.age * self.age.diff(variable)


class Survived(CycleMean):
    """The sum of S_0(k t) over k >= 1: the mean number of multiples of t that a unit outlives."""

    letter = "n"
    law = Field()
    derivatives = Field()
    age = Field()

    def definition(self) -> sp.Expr:
        return sp.Sum(self.law.survival(_K * self.age), (_K, 1, sp.oo))


class Found(CycleMean):
    """The chance that inspections at t, 2 t, ... find a defect that appears at T, before it fails
    an exponential `delay` X later."""

    letter = "q"
    law = Field()
    delay = Field()
    derivatives = Field()
    age = Field()

    def definition(self) -> sp.Expr:
        end = _K * self.age
        unfailed = self.law.pdf(_U) * self.delay.survival(end - _U)
        return sp.Sum(sp.Integral(unfailed, (_U, end - self.age, end)), (_K, 1, sp.oo))


NO_INTERVAL = "inspections need an interval above 0"


def inspects_without_pause(formula: sp.Expr, zeros: Iterable[sp.Expr]) -> bool:
    """Whether an interval between inspections is 0 when these symbols are. A sum over its multiples
    is then infinite, and must not be multiplied by that 0."""
    point = dict.fromkeys(zeros, sp.S.Zero)
    sums = formula.atoms(Survived, Found) if point else ()
    return any(mean.age.xreplace(point) == 0 for mean in sums)
