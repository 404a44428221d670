"""A scenario: a model with its laws and costs filled in."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy as sp

from symbolic.calculus.atoms import Discounted, Tail
from symbolic.calculus.cycle_means import NO_INTERVAL, inspects_without_pause
from symbolic.calculus.derived_times import DerivedTime, Least
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.old_age import limit_in_old_age
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import RandomTime
from symbolic.distributions import CompetingRisks, Distribution, written
from symbolic.distributions.minimal_repair import thinned
from symbolic.errors import InputError, MendableError
from symbolic.model.coincidences import with_coincidences_as_written
from symbolic.model.declarations import special_kind
from symbolic.model.limits_in_the_decision import limit_as_it_grows
from symbolic.model.model import Model
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.model.solvable import highest_moment, is_general, rates_of, require_solvable

FINAL_HAZARD = sp.Symbol("h_oo", positive=True)


@dataclass(frozen=True)
class Scenario:
    """A model with its laws and costs filled in.

    Build one with `scenario`, which reads laws from text and makes numbers exact. For `derive`, any
    number may be a symbol, and any law or cost may be left out.

    Args:
        model: The cycle and its criterion.
        laws: The law of each random time, by the model's name for that time.
        costs: The value of each cost as a SymPy expression, by the model's name for that cost.
        discount_rate: The continuous rate of discount per unit of time, as a SymPy expression.

    Raises:
        InputError: If a value is negative or breaks its declaration, or if a discount rate is given
            for a model that does not discount.

    >>> from symbolic import scenario
    >>> problem = scenario("age-replacement", costs={"failure": 2.5})
    >>> problem.costs["failure"], problem.is_numeric
    (5/2, True)
    """

    model: Model
    laws: Mapping[str, Distribution]
    costs: Mapping[str, sp.Expr]
    discount_rate: sp.Expr = sp.S.Zero

    def __post_init__(self) -> None:
        for name, value in {**self.costs, "discount_rate": self.discount_rate}.items():
            # For a table of rows: SymPy is slow to deduce the sign of each new number.
            if value.p < 0 if value.is_Rational else value.is_negative:
                raise InputError(f"{name} must not be negative, as {written(value)} is")
        for name, symbol in self.model.special_costs.items():
            value = self.costs.get(name, symbol)
            if value.is_number and not sp.check_assumptions(value, symbol):
                raise InputError(
                    f"{name} is declared {special_kind(symbol)} in model {self.model.name}, which "
                    f"{written(value)} is not; change the value or the declaration"
                )
        if self.model.events:
            self._require_laws_that_fit_the_events()
        if self.discount_rate != 0 and not self.model.can_discount:
            raise InputError(f"model {self.model.name} does not discount; drop the discount rate")

    def _require_laws_that_fit_the_events(self) -> None:
        counted = sp.Tuple(*self.model.events).atoms(RandomTime)
        for name, law in self.laws.items():
            time, stages = self.model.times[name], law.stages
            if time in counted and law.masses:
                raise InputError(
                    f"{name}: model {self.model.name} counts failures or inspections, and so needs "
                    "a law with a density; fit one, or give a narrow uniform law for a constant"
                )
            if time in self.model.exponential_times and not (stages and stages.count == 1):
                raise InputError(
                    f"{name}: model {self.model.name} has formulas only for an exponential law "
                    "here; give one, as in exponential(mean=200)"
                )

    @cached_property
    def cycle(self) -> Model:
        """The model to compute with, adapted to this scenario.

        It is undiscounted unless there is a discount rate, and it treats coincidences at the laws'
        point masses as they are written.
        """
        return with_coincidences_as_written(self._at_its_rate, self._given)

    @property
    def _at_its_rate(self) -> Model:
        return self.model.undiscounted if self.discount_rate == 0 else self.model

    @cached_property
    def may_jump(self) -> bool:
        """Whether the criterion may jump as a decision moves."""
        model = self.cycle
        return bool(model.conditions) and (
            model.has_steps or any(law.masses for law in self.laws.values())
        )

    @cached_property
    def distributions(self) -> dict[RandomTime, Distribution]:
        """The given laws and those that follow from them, by the model's symbols."""
        given = self._given
        derived = (
            t
            for t in self._at_its_rate.derived_times
            if sp.Tuple(*t.parts).atoms(RandomTime) <= {*given}
        )
        return given | {time: self._law_of(time) for time in derived}

    def _law_of(self, time: DerivedTime) -> Distribution:
        if isinstance(time, Least):
            risks = tuple(self._given[part] for part in time.parts)
            if sum(bool(law.masses) for law in risks) > 1:
                raise InputError(
                    "of three times that are compared at once, two could be equal; give a narrow "
                    "uniform law in place of a constant"
                )
            return CompetingRisks(risks)
        life, chance = time.parts
        return thinned(self._given[life], chance.xreplace(self.values))

    @cached_property
    def _given(self) -> dict[RandomTime, Distribution]:
        return {self.model.times[name]: law for name, law in self.laws.items()}

    @cached_property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """The given costs and discount rate, by the model's symbols."""
        values = {self.model.costs[name]: value for name, value in self.costs.items()}
        return values | ({DISCOUNT_RATE: self.discount_rate} if self.discount_rate != 0 else {})

    @property
    def symbols(self) -> set[sp.Symbol]:
        """The names that stand in place of numbers."""
        given = [*self.laws.values(), *self.values.values()]
        return {symbol for value in given for symbol in value.free_symbols}

    @property
    def is_numeric(self) -> bool:
        """Whether every law and cost is given, with no symbol in place of a number."""
        return self._missing_input(()) is None

    def with_values(self, values: Mapping[str, sp.Expr]) -> "Scenario":
        """Return the scenario with numbers put in for the symbols of these names."""
        numbers = {symbol: values[symbol.name] for symbol in self.symbols if symbol.name in values}
        return replace(
            self,
            laws={name: law.with_values(numbers) for name, law in self.laws.items()},
            costs={name: cost.xreplace(numbers) for name, cost in self.costs.items()},
            discount_rate=self.discount_rate.xreplace(numbers),
        )

    def mend_for_zero_costs(self, otherwise: str) -> str:
        """What a message advises if the criterion breaks down, as it may where a cost is zero."""
        zeros = [name for name, cost in self.costs.items() if cost == 0]
        return f"raise the cost {' or '.join(zeros)} above 0" if zeros else otherwise

    def require_numbers(self, but: Collection[str] = ()) -> None:
        """Raise InputError unless the criterion can be evaluated numerically.

        The costs and symbols that are named in `but` may be left open.
        """
        if error := self._missing_input(but):
            raise error
        require_solvable(self.cycle)
        for time, law in self.distributions.items() if not but else ():
            if (limit := law.tail_power) is not sp.oo and (
                power := highest_moment(self.cycle, time)
            ) >= limit:
                raise InputError(
                    f"model {self.model.name} needs the mean of {time}^{power}, which is infinite "
                    "for so heavy a tail; fit another family"
                )
        for rate in rates_of(self.cycle):
            if rate.xreplace(self.values) == 0 and not but:
                raise InputError(
                    f"{rate} is the rate of an exponential in model {self.model.name}, so it must "
                    "be positive; raise it, or take the exponential out"
                )

    def reduced_at(self, formula: sp.Expr, decisions: Sequence[sp.Expr]) -> sp.Expr:
        """Return a formula's normal form at the given decisions, which may be infinite.

        A limit that does not exist for arbitrary laws is taken with the limit of this life's
        failure rate. Raises NotReducible if there is still none.
        """
        model = self.cycle
        first, *rest = symbols = list(model.decisions.values())
        reduced = model.reduce(formula)
        if decisions[0] == 0 and inspects_without_pause(reduced, [first]):
            raise NotReducible(NO_INTERVAL)
        if decisions[0] is sp.oo and is_general(model):
            law = self.distributions.get(model.life)
            hazard = law.final_hazard if law else FINAL_HAZARD
            return limit_as_it_grows(reduced, first, model.life, hazard, self.values)
        try:
            return model.reducer.at(reduced, dict(zip(symbols, decisions, strict=True)))
        except NotReducible:
            if decisions[0] is not sp.oo:
                raise
        life = model.life
        laws = self.distributions
        final_hazard = laws[life].final_hazard if life in laws else FINAL_HAZARD
        reduced = model.reducer.at(reduced, dict.fromkeys(rest, sp.oo))
        try:
            limit = limit_in_old_age(reduced, first, life, final_hazard)
        except sp.PolynomialError:
            raise NotReducible(f"there is no rule for its limit as {first} grows") from None
        # A unit that fails at once outlasts only a delay of zero.
        return limit.xreplace(
            {
                Tail(Discounted(time, sp.oo), 0, 0): sp.Add(
                    *(chance for at, chance in law.masses if at == 0)
                )
                for time, law in laws.items()
            }
        )

    def reduced_call(self, quantity: Quantity, values: Sequence[sp.Expr]) -> sp.Expr:
        """Return the normal form of a quantity at these values of its arguments."""
        given = dict(zip(quantity.arguments, values, strict=True))
        is_never = next(iter(given.values()), None) is sp.oo
        decisions = [given.get(t, sp.oo if is_never else t) for t in self.model.decisions.values()]
        return self.reduced_at(quantity.definition, decisions)

    def as_text(self) -> dict[str, Any]:
        """Return the scenario in the shape of its file, with every value as exact text."""
        laws = {name: str(law) for name, law in self.laws.items()}
        discount = {"discount_rate": written(self.discount_rate)} if self.discount_rate != 0 else {}
        costs = {name: written(value) for name, value in self.costs.items()}
        return {"model": self.model.name, **laws, **discount, "costs": costs}

    def _missing_input(self, but: Collection[str]) -> InputError | None:
        """Return an error about the first input that is missing or symbolic, or None."""
        for name in self.model.times:
            if name not in self.laws:
                law = "exponential(mean=100)"
                return MendableError(
                    f"{name} is missing",
                    f'give a law, such as {name}="{law}"',
                    f"""give a law, as in --law '{name}={law}', or {name} = "{law}" in the file""",
                )
        if missing := [name for name in self.model.costs if name not in (*self.costs, *but)]:
            return MendableError(
                f"missing cost: {', '.join(missing)}",
                f'give it as in costs={{"{missing[0]}": VALUE}}',
                f"add it under [costs], or give --cost {missing[0]}=VALUE",
            )
        given: dict[str, Any] = {**self.laws, **self.costs, "discount_rate": self.discount_rate}
        for name, value in given.items():
            if isinstance(value, sp.Rational):
                continue
            if name not in but and (names := {s.name for s in value.free_symbols} - {*but}):
                return InputError(
                    f"{name} holds the name {min(names)}; give a number (only derive keeps symbols)"
                )
        return None
