"""The overlap of two laws: what is left of a double integral once its inner one is a tail."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic.calculus.atoms.base import Field, LawAtom, latex_call
from symbolic.calculus.atoms.discounted import Discounted, time_and_rate
from symbolic.calculus.atoms.tail import Tail, below_zero, tail_antiderivative
from symbolic.calculus.linear import slope_in
from symbolic.calculus.obstacles import NotReducible

if TYPE_CHECKING:
    from symbolic.calculus.needs import Needs
    from symbolic.calculus.region import Region


class Overlap(LawAtom):
    """The integral of x^power S_k(shift + slope x) g(x) from x = `start` to infinity.

    S_k is the tail of that `order` of the `law`, and g is the density of the `other` law. With
    order 0, slope 1, power 0 and start 0 it is P(T > shift + X). The slope is a number.
    """

    law = Field()
    order = Field()
    shift = Field()
    slope = Field()
    other = Field()
    power = Field()
    start = Field()

    def age_at(self, x: sp.Expr) -> sp.Expr:
        return sp.expand(self.shift + self.slope * x)

    def integrand(self, x: sp.Expr) -> sp.Expr:
        return x**self.power * Tail(self.law, self.order, self.age_at(x)) * Tail(self.other, -1, x)

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        """By Leibniz's rule, with S_k' = -S_(k-1)."""
        self._refuse_a_derivative_in_a_law(variable, self.law, self.other)
        inside = self.with_fields(order=self.order - 1) * self.shift.diff(variable)
        return -inside - self.integrand(self.start) * self.start.diff(variable)

    def definition(self) -> sp.Expr:
        x = dummy_for(time_and_rate(self.other)[0], self)
        return sp.Integral(self.integrand(x), (x, self.start, sp.oo))

    def simplified(self, region: "Region") -> sp.Expr:
        """Where the age is below zero the tail is a polynomial, and that part is integrated."""
        if region.keeps_below_zero(self.start):
            return self.with_fields(start=0)
        age = self.age_at(self.start)
        if self.order < -1 or not (region.keeps_below_zero(age) or (age == 0 and self.slope < 0)):
            return self
        x = sp.Dummy("x", real=True)
        early = sp.expand(x**self.power * below_zero(self.law, self.order, self.age_at(x)))
        terms = (term.as_coeff_exponent(x) for term in sp.Add.make_args(early))
        primitive = sp.Add(*(c * tail_antiderivative(p, self.other, -1, x, x) for c, p in terms))
        from_the_start = -primitive.xreplace({x: self.start})
        if self.slope < 0:
            return from_the_start
        birth = sp.expand(-self.shift / self.slope)
        return from_the_start + primitive.xreplace({x: birth}) + self.with_fields(start=birth)

    def eventually(self, x: sp.Symbol) -> sp.Expr:
        return self.with_fields(start=0) if slope_in(self.start, x).is_negative else self

    def decays(self, x: sp.Symbol) -> bool:
        shifting, starting = slope_in(self.shift, x), slope_in(self.start, x)
        return bool(starting.is_positive or (starting == 0 and shifting.is_positive))

    def is_never_negative(self) -> bool:
        return bool(self.order >= -1)

    def note_existence(self, needs: "Needs") -> None:
        needs.note_moments(self.law, self.order)
        needs.note_moments(self.other, self.power + (max(self.order, 0) if self.slope < 0 else 0))
        if self.order < 0:
            needs.note_smoothness(self.law, -1 - self.order)

    def note_decay(self, needs: "Needs", x: sp.Symbol, power: int) -> None:
        # At a falling age a tail of order k grows like the age to the power k.
        may_grow = self.slope < 0 or slope_in(self.shift, x).is_negative
        if self.shift.has(x):
            needs.note_decay(self.law, self.order, power)
        if self.start.has(x) or may_grow:
            growth = max(self.order, 0) if may_grow else 0
            needs.note_decay(self.other, 0, power + self.power + growth)

    def corner_forms(
        self, as_form: Callable[[sp.Expr], Any], knots: Callable[[sp.Expr], Sequence[Any]]
    ) -> Iterator[Any]:
        """The start meets a knot of the other law, or the age at either meets a knot of the law."""
        start, others = as_form(self.start), knots(self.other)
        yield from (start - x for x in others)
        ages = [as_form(self.shift) + as_form(self.slope) * x for x in (start, *others)]
        yield from (age - knot for age in ages for knot in knots(self.law))

    def ratio_in_old_age(self, age: sp.Symbol, time: sp.Symbol, final_hazard: sp.Expr) -> sp.Expr:
        """It is h^-k E[exp(-slope h X)], for the final hazard h."""
        is_plain = self.slope > 0 and self.power == 0 and self.start == 0
        is_usable = self.order == 0 or (final_hazard.is_positive and final_hazard.is_finite)
        is_of_the_time = (self.law, self.shift) == (time, age) and self.other.is_Symbol
        if not (is_plain and is_usable and is_of_the_time):
            raise NotReducible(f"there is no rule for the limit of {self}")
        survives_the_delay = Tail(Discounted(self.other, self.slope * final_hazard), 0, 0)
        return final_hazard**-self.order * survives_the_delay

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.definition()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return latex_call("", printer._print(self.definition()), exp)


def dummy_for(time: sp.Symbol, context: sp.Basic) -> sp.Symbol:
    """A variable to integrate over a time with: its lower-case name, unless that is in use."""
    taken = {symbol.name for symbol in context.free_symbols}
    name = time.name.lower()
    while name in taken:
        name += "_i"
    return sp.Symbol(name, nonnegative=True)
