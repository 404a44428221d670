"""The tails of a law: its density, its survival function, and the integrals of that."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic.calculus.atoms.base import Field, LawAtom, latex_call
from symbolic.calculus.atoms.discounted import time_and_rate
from symbolic.calculus.linear import slope_in
from symbolic.calculus.obstacles import NotReducible

if TYPE_CHECKING:
    from symbolic.calculus.needs import Needs
    from symbolic.calculus.region import Region


class Tail(LawAtom):
    """S_k(t), for k = `order` and t = `age`.

    S_0 is the survival function, and S_(k+1)(t) is the integral of S_k from t to infinity. So S_-1
    is the density, S_-2 minus its derivative, and S_1(0) the mean.
    """

    law = Field()
    order = Field()
    age = Field()

    @classmethod
    def eval(cls, law: sp.Expr, order: sp.Integer, age: sp.Expr) -> sp.Expr | None:
        time, rate = time_and_rate(law)
        if age is sp.oo:
            return sp.S.Zero if order >= 0 else None  # A density need not have a limit.
        if rate != 0 and order == -1:
            return sp.exp(-rate * age) * Tail(time, -1, age)
        if rate == 0 and order == 0 and age == 0:
            return sp.S.One
        if order == 0 and getattr(law, "is_a_product", False):
            return law.survival_formula(age)
        return None

    @property
    def is_a_mean(self) -> bool:
        return bool(self.order == 1 and self.age == 0 and time_and_rate(self.law)[1] == 0)

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        """S_k' = -S_(k-1)"""
        self._refuse_a_derivative_in_a_law(variable, self.law)
        return -Tail(self.law, self.order - 1, self.age) * self.age.diff(variable)

    def definition(self, x: sp.Symbol | None = None) -> sp.Expr:
        x = sp.Dummy("x", real=True) if x is None else x
        return sp.Integral(Tail(self.law, self.order - 1, x), (x, self.age, sp.oo))

    def simplified(self, region: "Region") -> sp.Expr:
        # At age zero a density need not vanish.
        if region.keeps_below_zero(self.age) and (self.order >= 0 or self.age.is_negative):
            return below_zero(self.law, self.order, self.age)
        return self

    def eventually(self, x: sp.Symbol) -> sp.Expr:
        is_falling = slope_in(self.age, x).is_negative
        return below_zero(self.law, self.order, self.age) if is_falling else self

    def decays(self, x: sp.Symbol) -> bool:
        return bool(slope_in(self.age, x).is_positive)

    def is_never_negative(self) -> bool:
        return bool(self.order >= -1)

    def note_existence(self, needs: "Needs") -> None:
        needs.note_moments(self.law, self.order)
        if self.order < -1:
            needs.note_smoothness(self.law, -1 - self.order)

    def note_decay(self, needs: "Needs", x: sp.Symbol, power: int) -> None:
        needs.note_decay(self.law, self.order, power)

    def corner_forms(
        self, as_form: Callable[[sp.Expr], Any], knots: Callable[[sp.Expr], Sequence[Any]]
    ) -> Iterator[Any]:
        return (as_form(self.age) - knot for knot in knots(self.law))

    def ratio_in_old_age(self, age: sp.Symbol, time: sp.Symbol, final_hazard: sp.Expr) -> sp.Expr:
        """S_k / S_0 tends to final_hazard^-k, as it is for an exponential law."""
        is_usable = self.order == 0 or (final_hazard.is_positive and final_hazard.is_finite)
        if (self.law, self.age) != (time, age) or not is_usable:
            raise NotReducible(f"there is no rule for the limit of {self}")
        return final_hazard**-self.order

    def _sympystr(self, printer: Any) -> str:
        (time, rate), order = time_and_rate(self.law), self.order
        pdf, cdf, mean = time.letters
        if self.is_a_mean:
            return str(mean)
        discount = f"; {printer._print(rate)}" if rate != 0 else ""
        name = pdf + "'" * int(-1 - order) if order < 0 else f"{cdf}bar{order or ''}"
        text = f"{name}({printer._print(self.age)}{discount})"
        return f"(-{text})" if order < 0 and order % 2 == 0 else text

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        (time, rate), order = time_and_rate(self.law), self.order
        pdf, cdf, mean = (printer._print(sp.Symbol(letter)) for letter in time.letters)
        if self.is_a_mean:
            return f"{mean}^{{{exp}}}" if exp else str(mean)
        argument = printer._print(self.age) + (f"; {printer._print(rate)}" if rate != 0 else "")
        if order >= 0:
            subscript = f"_{{{order}}}" if order else ""
            return latex_call(rf"\overline{{{cdf}}}{subscript}", argument, exp)
        name = pdf + "'" * int(-1 - order)
        if order % 2:
            return latex_call(name, argument, exp)
        return latex_call("", "-" + latex_call(name, argument, None), exp)


def below_zero(law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr:
    """S_k(t) for t < 0, where no law has mass: the sum over j <= k of S_(k-j)(0) (-t)^j / j!"""
    return sp.Add(
        *(Tail(law, order - j, 0) * (-t) ** j / sp.factorial(j) for j in range(order + 1))
    )


def tail_antiderivative(
    power: int, law: sp.Expr, order: sp.Integer | int, age: sp.Expr, x: sp.Symbol
) -> sp.Expr:
    """An antiderivative in x of x^p S_k(age), where the age has the slope c in x. By parts it is

    minus the sum over j <= p of  p! / (p - j)!  x^(p-j)  S_(k+j+1)(age) / c^(j+1).
    """
    slope = slope_in(age, x)
    terms = (
        sp.ff(power, j) * x ** (power - j) * Tail(law, order + j + 1, age) / slope ** (j + 1)
        for j in range(power + 1)
    )
    return -sp.Add(*terms)
