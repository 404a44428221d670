"""A model: what happens in one cycle, and everything that follows from it for arbitrary laws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError, unknown
from symbolic.model.cases import Case, find_cases, integrate_case
from symbolic.model.declarations import arguments_of, check_quantities, check_symbols, special_kind
from symbolic.model.rewards import (
    DISCOUNT_RATE,
    Accrued,
    Criterion,
    Expected,
    as_formula,
    with_discounting,
    without_discounting,
)
from symbolic.model.standard_form import as_one_ratio, reworded


@dataclass(frozen=True)
class Policy:
    """A named rule for the second decision: it equals the first, or is infinite."""

    name: str
    second_decision: sp.Expr
    description: str = ""


class Findings(Protocol):
    """What a model's `remarks` may ask about a solved scenario."""

    def sign(self, expr: sp.Expr, policy: str | None = None) -> int | None:
        """The sign of a formula, at the optimum of a policy if named. None if undecided."""

    def trend(self, time: RandomTime) -> str:
        """A time's failure rate: "increasing" (strictly), "constant", "decreasing" or "unknown"."""

    def position(self, policy: str) -> str:
        """The best first decision of a policy: "zero", "finite" or "infinite"."""


@dataclass(frozen=True, eq=False)
class Model:
    """A renewal cycle with one decision, or two of which the second is the later.

    `times`, `decisions` and `costs` map the names that users write to symbols. `never` is the
    policy that an infinite first decision amounts to. `example` is shaped like a scenario file.
    `headline` names the quantities that `derive` gives unless asked for others.
    """

    name: str
    times: Mapping[str, RandomTime]
    decisions: Mapping[str, sp.Symbol]
    costs: Mapping[str, sp.Symbol]
    quantities: Sequence[Quantity]
    criterion: Criterion
    policies: Sequence[Policy] = ()
    never: Policy = field(default=Policy("never", sp.oo, "never act before a failure"))
    example: Mapping[str, Any] = field(default_factory=dict)
    headline: Sequence[str] = ()
    remarks: Callable[[Findings], Sequence[str]] | None = None

    def __post_init__(self) -> None:
        try:
            check_symbols(self.times, self.decisions, self.costs)
            self._reword()
            declared = {*self.decisions.values(), *self.costs.values(), *self.times.values()}
            for stray in sp.ordered(self._formulas.free_symbols - declared - {DISCOUNT_RATE}):
                if stray.name in map(str, declared):
                    raise InputError(f"two different symbols are named {stray}; use one throughout")
                raise InputError(f"list {stray} under times, decisions or costs")
        except InputError as error:
            raise InputError(f"model {self.name}: {error}") from None

    def _reword(self) -> None:
        """Put the quantities and the criterion into the form that the engine works with."""
        criterion = self.criterion
        if not isinstance(criterion, Criterion):
            raise InputError("give a criterion such as Criterion.cost_rate(cost, length)")
        if not all(isinstance(quantity, Quantity) for quantity in self.quantities):
            raise InputError("list each quantity itself under quantities, as C and not as C()")
        quantities = [
            replace(
                q,
                arguments=arguments_of(q),
                definition=reworded(as_formula(q.definition, f"the definition of {q.name}")),
            )
            for q in self.quantities
        ]
        gain, outlay = reworded(criterion.gain), reworded(criterion.outlay)
        check_quantities(quantities, sp.Tuple(*(q.definition for q in quantities), gain, outlay))
        criterion = as_one_ratio(
            replace(criterion, gain=gain, outlay=outlay),
            {quantity.name: quantity for quantity in quantities},
            {*self.decisions.values()},
        )
        object.__setattr__(self, "quantities", quantities)
        object.__setattr__(self, "criterion", criterion)

    @property
    def life(self) -> RandomTime:
        """The first of the times, which is taken to be the unit's life."""
        return next(iter(self.times.values()))

    @property
    def criterion_name(self) -> str:
        """The criterion's letter, if a quantity has its key."""
        key = self.criterion.key
        return next((quantity.name for quantity in self.quantities if quantity.key == key), key)

    @cached_property
    def special_costs(self) -> dict[str, sp.Symbol]:
        """The costs that are declared integer or the like, which their values must then be."""
        return {name: symbol for name, symbol in self.costs.items() if special_kind(symbol)}

    @cached_property
    def domain(self) -> Region:
        """The decisions' range."""
        return Region.ordered(self.decisions.values())

    @cached_property
    def can_discount(self) -> bool:
        return bool(self._formulas.has(DISCOUNT_RATE, Accrued))

    @cached_property
    def undiscounted(self) -> "Model":
        """The model at a discount rate of zero."""
        return self.rewritten(without_discounting) if self.can_discount else self

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "Model":
        """The model with a change made to each of its formulas."""
        gain, outlay = change(self.criterion.gain), change(self.criterion.outlay)
        return replace(
            self,
            quantities=[replace(q, definition=change(q.definition)) for q in self.quantities],
            criterion=replace(self.criterion, gain=gain, outlay=outlay),
        )

    @cached_property
    def conditions(self) -> set[Relational]:
        """The inequalities in its rewards. Without any, no quantity jumps as a decision moves."""
        return {r for r in sp.Tuple(*self.rewards).atoms(Relational) if hasattr(r, "gts")}

    @cached_property
    def rewards(self) -> tuple[sp.Expr, ...]:
        """Everything whose mean over a cycle the model uses."""
        nodes = sp.preorder_traversal(self._formulas)
        return tuple(dict.fromkeys(node.args[0] for node in nodes if isinstance(node, Expected)))

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The ways that a cycle can go, each with its values of `rewards`."""
        return find_cases([with_discounting(reward) for reward in self.rewards], self.domain)

    @cached_property
    def integral_quantities(self) -> tuple[Quantity, ...]:
        """The quantities, with each mean written out as integrals."""
        return tuple(replace(q, definition=self.integrals(q.definition)) for q in self.quantities)

    def quantity(self, name: str) -> Quantity:
        """The quantity with this name or key."""
        for quantity in self.quantities:
            if name in (quantity.name, quantity.key):
                return quantity
        raise unknown("quantity", name, (quantity.name for quantity in self.quantities))

    def integrals(self, expr: sp.Expr) -> sp.Expr:
        """A formula with each mean over the cycle written as one integral a case."""
        return expr.replace(Expected, self._expectation)

    def reduce(self, expr: sp.Expr) -> sp.Expr:
        """The normal form of a formula in the model's quantities, for arbitrary laws."""
        if expr not in self._reduced:
            try:
                self._reduced[expr] = self.reducer(self.integrals(expr))
            except NotReducible as reason:
                raise InputError(f"model {self.name}: {reason}") from None
        return self._reduced[expr]

    @cached_property
    def reducer(self) -> Reducer:
        return Reducer(self.domain, self.quantities, self.integrals)

    @cached_property
    def _reduced(self) -> dict[sp.Expr, sp.Expr]:
        return {}

    @cached_property
    def _formulas(self) -> sp.Tuple:
        definitions = (quantity.definition for quantity in self.quantities)
        return sp.Tuple(*definitions, self.criterion.gain, self.criterion.outlay)

    def _expectation(self, reward: sp.Expr) -> sp.Expr:
        if reward in self.rewards:
            cases, index = self.cases, self.rewards.index(reward)
        else:
            cases, index = find_cases([with_discounting(reward)], self.domain), 0
        times = list(self.times.values())
        means = (integrate_case(c.values[index], c.conditions, times, self.domain) for c in cases)
        return sp.Add(*(case.switched * mean for case, mean in zip(cases, means, strict=True)))
