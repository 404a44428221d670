"""A model: what happens in one cycle, and everything that follows from it for arbitrary laws."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.atoms import LawAtom
from symbolic.calculus.cycle_means import Found
from symbolic.calculus.derived_times import DerivedTime, MajorFailure
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError, unknown
from symbolic.model.cases import Case, find_cases, integrate_case
from symbolic.model.declarations import arguments_of, check_quantities, check_symbols, special_kind
from symbolic.model.events import Event
from symbolic.model.inspections import counts_in, mean_with_inspections
from symbolic.model.quotients import shares_in, with_reciprocals
from symbolic.model.rewards import (
    DISCOUNT_RATE,
    Accrued,
    Criterion,
    Expected,
    as_formula,
    with_discounting,
    without_discounting,
)
from symbolic.model.standard_form import as_one_ratio, in_standard_form


@dataclass(frozen=True)
class Policy:
    """A named way of choosing the decisions, under which results are reported.

    Args:
        name: Its name in results.
        second_decision: What the second decision is under this policy: the symbol of the first, or
            `sympy.oo`. In a model with one decision, give that decision's symbol.
        description: What one does, in words that can follow "To".

    >>> from sympy import oo
    >>> from symbolic import Policy
    >>> Policy("keep_spare", oo, "keep the spare until a failure").second_decision
    oo
    """

    name: str
    second_decision: sp.Expr
    description: str = ""


class Findings(Protocol):
    """The questions that a model's `remarks` function may ask about a solved scenario.

    `solve` passes one to that function, and adds the sentences that it returns to its notes.

    Args:
        policy: In `sign` and `position`, the name of one of the model's policies.
        expr: In `sign`, a formula in the model's quantities and costs.
        time: In `trend`, one of the model's random times.

    >>> from dataclasses import replace
    >>> from symbolic import Findings, T, scenario, solve
    >>> def remarks(findings: Findings) -> list[str]:
    ...     return [f"The failure rate is {findings.trend(T)}."]
    >>> problem = scenario("age-replacement")
    >>> solution = solve(replace(problem, model=replace(problem.model, remarks=remarks)))
    >>> solution.notes[0]
    'The failure rate is increasing.'
    """

    def sign(self, expr: sp.Expr, policy: str | None = None) -> int | None:
        """Return a formula's sign at a policy's optimum, or None if it cannot be decided.

        With no policy named, the sign is taken where the decisions are infinite.
        """

    def trend(self, time: RandomTime) -> str:
        """Describe a time's failure rate.

        Returns "increasing" (strictly), "constant", "decreasing" or "unknown".
        """

    def position(self, policy: str) -> str:
        """Say whether a policy's best first decision is "zero", "finite" or "infinite"."""


@dataclass(frozen=True, eq=False)
class Model:
    """A renewal cycle with one decision, or with two of which the second is the later.

    Args:
        name: Its name in results and messages.
        times: The independent random times, by the names that users write. The first is taken to be
            the unit's life.
        decisions: The symbols of the times to be chosen, by name. Declare them nonnegative.
        costs: The symbols of the costs and other constants, by name. Declare them nonnegative.
        quantities: Every quantity that the criterion or another quantity calls.
        criterion: What a policy is judged by.
        policies: Names and descriptions for the policies, in place of the default ones.
        never: The policy that an infinite first decision amounts to.
        example: Laws and costs to use when none are given, shaped like a scenario file.
        headline: The names of the quantities that `derive` gives unless asked for others.
        remarks: A function from the `Findings` about an optimum to sentences that explain it.
        aliases: Other names that users may write for costs, each with the cost's own name.
        constraint: An inequality in the quantities and costs that the one decision must meet, such
            as `U() / L() >= least`. Equality counts as meeting it.
        description: What the policy is, in a sentence for the list of models.

    Raises:
        InputError: If a formula uses something that is not declared, or a declaration is unfit.

    >>> from sympy import Min, Piecewise, symbols
    >>> from symbolic import Criterion, Expected, Model, T
    >>> tau, c_p, c_f = symbols("tau c_p c_f", nonnegative=True)
    >>> cost = Expected(Piecewise((c_f, T < tau), (c_p, True)))
    >>> model = Model(
    ...     name="age",
    ...     times={"lifetime": T},
    ...     decisions={"replacement_time": tau},
    ...     costs={"preventive": c_p, "failure": c_f},
    ...     quantities=[],
    ...     criterion=Criterion.cost_rate(cost, Expected(Min(T, tau))),
    ... )
    >>> [case.values for case in model.cases]
    [(T, c_f), (tau, c_p)]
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
    aliases: Mapping[str, str] = field(default_factory=dict)
    constraint: Relational | None = None
    description: str = ""

    def __post_init__(self) -> None:
        try:
            check_symbols(self.times, self.decisions, self.costs)
            for name in {*self.aliases.values()} - {*self.costs}:
                raise unknown("cost", name, self.costs)
            self._standardize()
            declared = {*self.decisions.values(), *self.costs.values(), *self.times.values()}
            used = self._formulas.free_symbols
            for major in self._formulas.atoms(MajorFailure):
                used = (used - {major}) | sp.Tuple(*major.parts).free_symbols
            for stray in sp.ordered(used - declared - {DISCOUNT_RATE}):
                if stray.name in map(str, declared):
                    raise InputError(f"two different symbols are named {stray}; use one throughout")
                raise InputError(f"list {stray} under times, decisions or costs")
        except InputError as error:
            raise InputError(f"model {self.name}: {error}") from None

    def _standardize(self) -> None:
        """Put the quantities and the criterion into the standard form, and check them."""
        criterion = self.criterion
        if not isinstance(criterion, Criterion):
            raise InputError("give a criterion such as Criterion.cost_rate(cost, length)")
        if not all(isinstance(quantity, Quantity) for quantity in self.quantities):
            raise InputError("list each quantity itself under quantities, as C and not as C()")
        quantities = [
            replace(
                q,
                arguments=arguments_of(q),
                definition=in_standard_form(
                    as_formula(q.definition, f"the definition of {q.name}")
                ),
            )
            for q in self.quantities
        ]
        gain, outlay = in_standard_form(criterion.gain), in_standard_form(criterion.outlay)
        definitions = (q.definition for q in quantities)
        check_quantities(quantities, sp.Tuple(*definitions, gain, outlay, self.slack))
        criterion = as_one_ratio(
            replace(criterion, gain=gain, outlay=outlay),
            {quantity.name: quantity for quantity in quantities},
            {*self.decisions.values()},
        )
        object.__setattr__(self, "quantities", quantities)
        object.__setattr__(self, "criterion", criterion)

    @cached_property
    def slack(self) -> sp.Expr:
        """What the constraint keeps from being negative; zero if there is none."""
        if self.constraint is None:
            return sp.S.Zero
        if not isinstance(self.constraint, sp.Ge | sp.Le) or len(self.decisions) > 1:
            raise InputError("a constraint must be written with >= or <=, and needs one decision")
        return in_standard_form(as_formula(self.constraint.gts - self.constraint.lts, "a bound"))

    @cached_property
    def derived_times(self) -> set[DerivedTime]:
        """The times whose laws follow from those that are given."""
        found = self._formulas.atoms(DerivedTime)
        for reward in self.rewards if len(self.times) > 2 else ():
            with suppress(InputError):
                found |= self.reduce(Expected(reward)).atoms(DerivedTime)
        return found

    @cached_property
    def events(self) -> set[sp.Expr]:
        """The counts of failures and inspections in its rewards, and the times of failures."""
        return self._formulas.atoms(Event) | counts_in(self._formulas)

    @cached_property
    def exponential_times(self) -> set[RandomTime]:
        """The delays that must be exponential, since they race against inspections."""
        inspected = sp.Tuple(*(m for m in self._formulas.atoms(Expected) if counts_in(m)))
        return {sums.delay for sums in self.integrals(inspected).atoms(Found)}

    @property
    def life(self) -> RandomTime:
        """The first of the times, which is taken to be the unit's life."""
        return next(iter(self.times.values()))

    @property
    def criterion_name(self) -> str:
        """The name of the quantity that has the criterion's key, or else the key itself."""
        key = self.criterion.key
        return next((quantity.name for quantity in self.quantities if quantity.key == key), key)

    @cached_property
    def special_costs(self) -> dict[str, sp.Symbol]:
        """The costs that are declared integer or the like, which their values must then be."""
        return {name: symbol for name, symbol in self.costs.items() if special_kind(symbol)}

    @cached_property
    def domain(self) -> Region:
        """The region 0 <= first decision <= second decision."""
        return Region.ordered(self.decisions.values())

    @cached_property
    def can_discount(self) -> bool:
        """Whether any formula depends on the discount rate."""
        return bool(self._formulas.has(DISCOUNT_RATE, Accrued))

    @cached_property
    def undiscounted(self) -> "Model":
        """The model at a discount rate of zero."""
        return self.rewritten(without_discounting) if self.can_discount else self

    def rewritten(self, change: Callable[[sp.Expr], sp.Expr]) -> "Model":
        """Return a copy of the model with `change` applied to each of its formulas."""
        gain, outlay = change(self.criterion.gain), change(self.criterion.outlay)
        bound = None if self.constraint is None else sp.Ge(change(self.slack), 0, evaluate=False)
        return replace(
            self,
            quantities=[replace(q, definition=change(q.definition)) for q in self.quantities],
            criterion=replace(self.criterion, gain=gain, outlay=outlay),
            constraint=bound,
        )

    @cached_property
    def conditions(self) -> set[Relational]:
        """The inequalities in its rewards. Without any, no quantity jumps as a decision moves."""
        return {r for r in sp.Tuple(*self.rewards).atoms(Relational) if hasattr(r, "gts")}

    @cached_property
    def has_steps(self) -> bool:
        """Whether the criterion's normal form may jump even for laws that have no point masses."""
        both = sp.Tuple(self.reduce(self.criterion.gain), self.reduce(self.criterion.outlay))
        return both.has(sp.Heaviside) or any(atom.order < 0 for atom in both.atoms(LawAtom))

    @cached_property
    def rewards(self) -> tuple[sp.Expr, ...]:
        """Everything whose mean over a cycle the model uses, and that is split into cases."""
        nodes = sp.preorder_traversal(self._formulas)
        rewards = dict.fromkeys(node.args[0] for node in nodes if isinstance(node, Expected))
        return tuple(r for r in rewards if not (r.has(*self.events) or shares_in(r)))

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The ways that a cycle can go, each with its values of `rewards`."""
        return find_cases([with_discounting(reward) for reward in self.rewards], self.domain)

    @cached_property
    def integral_quantities(self) -> tuple[Quantity, ...]:
        """The quantities, with each mean written out as integrals."""
        return tuple(replace(q, definition=self.integrals(q.definition)) for q in self.quantities)

    def quantity(self, name: str) -> Quantity:
        """Return the quantity with this name or key. Raises InputError if there is none."""
        for quantity in self.quantities:
            if name in (quantity.name, quantity.key):
                return quantity
        raise unknown("quantity", name, (quantity.name for quantity in self.quantities))

    def integrals(self, expr: sp.Expr) -> sp.Expr:
        """Write each mean in a formula as a sum of integrals over the cases of the cycle."""
        return expr.replace(Expected, self._expectation)

    def reduce(self, expr: sp.Expr) -> sp.Expr:
        """Return the normal form, for arbitrary laws, of a formula in the model's quantities.

        Raises InputError if it has none.
        """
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
        return sp.Tuple(*definitions, self.criterion.gain, self.criterion.outlay, self.slack)

    def _expectation(self, reward: sp.Expr) -> sp.Expr:
        """Write E[reward] as the sum of its integrals over the cases."""
        if isinstance(reward, Event):
            return reward.mean
        if counts_in(reward):
            return mean_with_inspections(reward)
        if shares := shares_in(reward):
            names = {share: sp.Dummy(positive=True) for share in shares}
            mean = self.reducer(self._expectation(reward.xreplace(names)))
            return mean.xreplace({name: share for share, name in names.items()})
        majors = [*reward.atoms(MajorFailure)]
        if majors[1:] or (majors and reward.has(majors[0].parts[0])):
            raise InputError(f"{reward} has two times of the same unit; give each its own mean")
        if reward in self.rewards:
            cases, index = self.cases, self.rewards.index(reward)
        else:
            cases, index = find_cases([with_discounting(reward)], self.domain), 0
        times = [*majors, *self.times.values()]
        means = (
            integrate_case(c.values[index], c.conditions, c.in_order(times, index), self.domain)
            for c in cases
        )
        total = sp.Add(*(case.switched * mean for case, mean in zip(cases, means, strict=True)))
        return with_reciprocals(total)
