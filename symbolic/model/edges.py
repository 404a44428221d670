"""A model's criterion along the lines of its decision space on which an optimum is sought."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Tail
from symbolic.calculus.limits import lasting_part
from symbolic.calculus.needs import Needs
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.rational import is_zero
from symbolic.calculus.times import variables
from symbolic.errors import InputError
from symbolic.model.model import Model, Policy

INTERIOR = Policy("interior", sp.nan, "leave a gap between the two times")


@dataclass(frozen=True, eq=False)
class Edge:
    """A policy as a line: each decision is infinite, or linear in `variable`."""

    model: Model
    policy: Policy
    variable: sp.Symbol
    decisions: Mapping[sp.Symbol, sp.Expr]

    def restrict(self, formula: sp.Expr, at_infinity: bool = False) -> sp.Expr:
        """The normal form of a formula along the edge, or at its far end."""
        if (formula, at_infinity) not in self._restricted:
            try:
                reduced = self.model.reducer.at(self.model.reduce(formula), self.decisions)
                if at_infinity:
                    reduced = self.model.reducer.at(reduced, {self.variable: sp.oo})
            except NotReducible as reason:
                raise InputError(f"model {self.model.name}: {reason}") from None
            self._restricted[formula, at_infinity] = reduced
        return self._restricted[formula, at_infinity]

    @cached_property
    def gain(self) -> sp.Expr:
        return self.restrict(self.model.criterion.gain)

    @cached_property
    def outlay(self) -> sp.Expr:
        return self.restrict(self.model.criterion.outlay)

    @cached_property
    def slope(self) -> sp.Expr:
        """The numerator of the derivative of gain / outlay."""
        t = self.variable
        return self.gain.diff(t) * self.outlay - self.gain * self.outlay.diff(t)

    @cached_property
    def slope_quantity(self) -> Quantity | None:
        """The model's own name for that numerator over the survival function, if it has one."""
        survival = self.model.life.survival(self.variable)
        for quantity in self.model.quantities:
            is_candidate = quantity.key and quantity.arguments == (self.variable,)
            if is_candidate and is_zero(self.model.reduce(quantity()) * survival - self.slope):
                return quantity
        return None

    @cached_property
    def excess(self) -> sp.Expr:
        return excess_over_never(self.model, self.gain, self.outlay)

    @cached_property
    def _restricted(self) -> dict[tuple[sp.Expr, bool], sp.Expr]:
        return {}


def excess_over_never(model: Model, gain: sp.Expr, outlay: sp.Expr) -> sp.Expr:
    """gain / outlay, less its value at infinity.

    What both have in common cancels here, exactly, so a peak far in the tail keeps its digits.
    """
    if growth := growth_of(model):
        return sp.expand(gain * growth[1] - outlay * growth[0]) / (outlay * growth[1])
    never = dict.fromkeys(model.decisions.values(), sp.oo)
    try:
        last_gain, last_outlay = (
            model.reducer.at(model.reduce(f), never)
            for f in (model.criterion.gain, model.criterion.outlay)
        )
    except NotReducible as reason:
        raise InputError(f"model {model.name}: {reason}") from None
    more_gain, more_outlay = sp.expand(gain - last_gain), sp.expand(outlay - last_outlay)
    return (more_gain * last_outlay - more_outlay * last_gain) / (outlay * last_outlay)


@lru_cache(maxsize=64)
def growth_of(model: Model) -> tuple[sp.Expr, sp.Expr] | None:
    """The coefficients, in gain and outlay, of the highest power with which either grows. None if
    both have limits, as they do when every cycle ends at a failure at the latest."""
    *earlier, t = model.decisions.values()
    criterion = model.criterion
    if earlier:
        return None
    try:
        lasting = [
            lasting_part(model.reduce(f), t, Needs()) for f in (criterion.gain, criterion.outlay)
        ]
    except NotReducible:
        return None
    if not sp.Tuple(*lasting).has(t) or not all(p.is_polynomial(t) for p in lasting):
        return None
    degree = max(sp.degree(part, t) for part in lasting)
    return lasting[0].coeff(t, degree), lasting[1].coeff(t, degree)


@lru_cache(maxsize=64)
def edges_of(model: Model) -> tuple[Edge, ...]:
    first, *rest = model.decisions.values()
    first_name, *other_names = (name.replace("_", " ") for name in model.decisions)
    if not rest:
        policy = Policy("planned", first, f"act at the {first_name}")
        return (Edge(model, next(iter(model.policies), policy), first, {first: first}),)
    (second,), (second_name,) = rest, other_names
    named = {policy.second_decision: policy for policy in model.policies}
    defaults = [
        Policy("second_equals_first", first, f"let the {second_name} equal the {first_name}"),
        Policy("second_infinite", sp.oo, f"leave the {second_name} infinite"),
    ]
    edges = [
        Edge(model, policy, first, {first: first, second: policy.second_decision})
        for policy in (named.get(default.second_decision, default) for default in defaults)
    ]
    if not is_best_on_an_edge(model):
        policy = Policy("first_at_zero", second, f"let the {first_name} be zero")
        edges.append(Edge(model, policy, second, {first: sp.S.Zero, second: second}))
    return tuple(edges)


@lru_cache(maxsize=64)
def is_best_on_an_edge(model: Model) -> bool:
    """Whether, for all laws, a second decision is best at one of its two ends.

    That is so if gain and outlay move with it in a fixed proportion and one way only: their ratio
    is then a monotone function of either.
    """
    if len(model.decisions) == 1:
        return True
    second, more_gain, more_outlay = _slopes_in_second(model)
    if sp.Tuple(more_gain, more_outlay).has(sp.DiracDelta):
        return False
    lead, other = (more_outlay, more_gain) if is_zero(more_gain) else (more_gain, more_outlay)
    if is_zero(lead):
        return True
    return second not in variables(sp.cancel(other / lead)) and _keeps_its_sign(lead, second)


def break_even(model: Model) -> sp.Expr | None:
    """The criterion's value at which the second decision makes no difference, if it is constant."""
    if len(model.decisions) == 1 or not is_best_on_an_edge(model):
        return None
    _, more_gain, more_outlay = _slopes_in_second(model)
    criterion = model.criterion
    if is_zero(more_gain) or is_zero(more_outlay):
        return None
    level = sp.cancel(more_outlay / more_gain if criterion.inverted else more_gain / more_outlay)
    return level if level.free_symbols <= {*model.costs.values()} else None


def _slopes_in_second(model: Model) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
    """The second decision, and the derivatives in it of gain and outlay."""
    _, second = model.decisions.values()
    gain, outlay = model.reduce(model.criterion.gain), model.reduce(model.criterion.outlay)
    return second, gain.diff(second), outlay.diff(second)


def _keeps_its_sign(reduced: sp.Expr, t: sp.Symbol) -> bool:
    stand_ins = {}
    for atom in reduced.atoms(LawAtom):
        if atom.is_never_negative():
            size = sp.Dummy(nonnegative=True)
            is_probability = isinstance(atom, Tail) and atom.order == 0
            stand_ins[atom] = 1 / (1 + size) if is_probability else size
    moving = [factor for factor in sp.Mul.make_args(sp.factor(reduced)) if factor.has(t)]
    signs = (sp.factor(factor.xreplace(stand_ins)) for factor in moving)
    return all(factor.is_nonnegative or factor.is_nonpositive for factor in signs)
