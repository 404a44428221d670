"""A sheet of formulas for a scenario: each quantity in terms of others, or in closed form."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE

from symbolic.calculus.atoms import Discounted, LawFunction
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region
from symbolic.calculus.times import variables
from symbolic.closed_forms.poisson_sums import ClosedForms
from symbolic.errors import InputError
from symbolic.model.rewards import Expected
from symbolic.model.scenario import Scenario


class Partial(sp.Function):
    """Partial(formula, symbol): the name of a partial derivative."""

    precedence = PRECEDENCE["Add"] + 1

    def _sympystr(self, printer: Any) -> str:
        return "d{}/d{}".format(*map(printer._print, self.args))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = r"\frac{{\partial {}}}{{\partial {}}}".format(*map(printer._print, self.args))
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


@dataclass(frozen=True)
class Formula:
    """One line of a sheet: label = body.

    A formula that is not made of other formulas also has its normal form, `reduced`, and the `mean`
    over a cycle or the integral that it stands for.
    """

    label: sp.Expr
    body: sp.Expr
    description: str = ""
    reduced: sp.Expr | None = None
    mean: sp.Expr | None = None


class Sheet:
    """The formulas of a scenario at given decisions, collected as they are asked for.

    `formulas` maps each label to its line, and a line comes before those that it uses. With
    `expand`, long sums are written out term by term.
    """

    def __init__(self, scenario: Scenario, decisions: Sequence[sp.Expr], expand: bool) -> None:
        self.scenario, self.model = scenario, scenario.cycle
        self.point = dict(zip(self.model.decisions.values(), decisions, strict=True))
        self.region = Region.ordered(at for at in decisions if at is not sp.oo)
        self.formulas: dict[sp.Expr, Formula] = {}
        self.quantities = {quantity.name: quantity for quantity in self.model.quantities}
        self.closed = ClosedForms(
            scenario.distributions, self._names_in_use(), expand, bool(self.model.conditions)
        )
        self.closed.reserve(self.model.life, list(self.point))

    def add(self, call: AppliedUndef) -> None:
        """Give a quantity a line of its own."""
        if call not in self.formulas:
            self.formulas[call] = Formula(call, sp.nan)  # Holds its place above what it uses.
            self.formulas[call] = self._formula(call)

    def written(self, expr: sp.Expr) -> sp.Expr:
        """Fill the scenario's values into a formula, and give the quantities in it their lines.

        A quantity that is just a number or a symbol is replaced by it.
        """
        calls = sp.ordered(expr.atoms(AppliedUndef))
        named = expr.xreplace({call: self._reference(call) for call in calls})
        return self.closed.with_means(named).xreplace(self.scenario.values)

    def partial(self, expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
        """Differentiate a result of `written` by the chain rule.

        The derivative of each quantity in it gets a line of its own, unless it is very short.
        """
        names = {call: sp.Dummy() for call in sp.ordered(expr.atoms(AppliedUndef))}
        plain = expr.xreplace(names)
        if any(law.has(symbol) for law in plain.atoms(Discounted)):
            raise InputError(
                f"{symbol} discounts a law that has no closed form, so there is no formula for a "
                "derivative in it; give it as a number"
            )
        inner = {
            a: value.diff(symbol) for a, value in self.closed.abbreviations.items() if plain.has(a)
        }
        inner |= {name: self._partial_of(call, symbol) for call, name in names.items()}
        chain = (plain.diff(part) * sp.factor(slope) for part, slope in inner.items() if slope != 0)
        return sp.Add(plain.diff(symbol), *chain).xreplace(
            {name: call for call, name in names.items()}
        )

    def unfolded(self, expr: sp.Expr) -> sp.Expr:
        """Replace every label and abbreviation in a formula by what it stands for."""
        labels = (label for label in expr.atoms(AppliedUndef, Partial) if label in self.formulas)
        inlined = expr.xreplace(
            {label: self.unfolded(self.formulas[label].body) for label in labels}
        )
        return inlined.xreplace(self.closed.abbreviations)

    def _partial_of(self, call: AppliedUndef, symbol: sp.Symbol) -> sp.Expr:
        """Return the label of a quantity's derivative, or the derivative itself if short."""
        label = Partial(call, symbol)
        if label not in self.formulas:
            body = self.partial(self.formulas[call].body, symbol)
            if sp.count_ops(body) <= 3:
                return body
            self.formulas[label] = Formula(label, body)
        return label

    def _reference(self, call: AppliedUndef) -> sp.Expr:
        """Return what to write for a call: its label, or its value if a number or a symbol."""
        call = self._by_its_own_name(call)
        if call not in self.formulas:
            self.add(call)
            if self.formulas[call].body.is_Atom:
                return self.formulas.pop(call).body
        return call

    def _by_its_own_name(self, call: AppliedUndef) -> AppliedUndef:
        """Use the name of a quantity that is defined as just this call: V(a) for U(a, a)."""
        for quantity in self.quantities.values():
            may_match = quantity.definition.func == call.func and len(quantity.arguments) == 1
            if may_match and _definition_at(quantity, call.args[:1]) == call:
                return quantity(call.args[0])
        return call

    def _formula(self, call: AppliedUndef) -> Formula:
        """Build a call's line: in other quantities if it is made of them, else in closed form."""
        quantity, values = self.quantities[call.name], call.args
        description = quantity.description
        while isinstance(quantity.definition, AppliedUndef):
            values = _definition_at(quantity, values).args
            quantity = self.quantities[quantity.definition.name]
        definition = quantity.definition
        moving = (a for a in definition.atoms(LawFunction) if variables(a))
        if not (definition.has(Expected, sp.Integral, sp.Derivative, sp.Subs) or any(moving)):
            return Formula(call, self.written(_definition_at(quantity, values)), description)
        try:
            reduced = self.scenario.reduced_call(quantity, values).xreplace(self.scenario.values)
        except NotReducible as reason:
            raise InputError(f"{call} is undefined, as {reason}; leave it out") from None
        return Formula(call, self.closed(reduced, self.region), description, reduced, definition)

    def _names_in_use(self) -> set[str]:
        """Return the names that abbreviations must avoid. Raises InputError if two clash."""
        scenario = self.scenario
        own = {*self.point, *(c for c in self.model.costs.values() if c not in scenario.values)}
        names = [symbol.name for symbol in scenario.symbols | own]
        names += [t.letters[2] for key, t in self.model.times.items() if key not in scenario.laws]
        for name in sorted(names):
            if names.count(name) > 1 or name in self.quantities:
                raise InputError(f"the name {name} stands for two things; rename one")
        return {*names, *self.quantities}


def _definition_at(quantity: Quantity, values: Sequence[sp.Expr]) -> sp.Expr:
    return quantity.definition.xreplace(dict(zip(quantity.arguments, values, strict=True)))
