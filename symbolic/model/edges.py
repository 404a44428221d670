"""A model's criterion along the edges of the region of its decisions.

With one decision the only edge is its whole range. With two, 0 <= first <= second, the edges are
second = first, second = infinity and first = 0. Each edge is one policy.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Tail
from symbolic.calculus.limits import without_vanishing_terms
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
    """A line in the region of the decisions, along which a policy's optimum is sought.

    `decisions` gives each decision as infinity or as a linear function of `variable`.
    """

    model: Model
    policy: Policy
    variable: sp.Symbol
    decisions: Mapping[sp.Symbol, sp.Expr]

    def restrict(self, formula: sp.Expr, at_infinity: bool = False) -> sp.Expr:
        """Return a formula's normal form along the edge, or its limit at the infinite end."""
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
        """gain' outlay - gain outlay', the numerator of the derivative of gain / outlay."""
        t = self.variable
        return self.gain.diff(t) * self.outlay - self.gain * self.outlay.diff(t)

    @cached_property
    def slope_quantity(self) -> Quantity | None:
        """The model's own quantity that equals slope / survival, if it has one."""
        survival = self.model.life.survival(self.variable)
        for quantity in self.model.quantities:
            is_candidate = quantity.key and quantity.arguments == (self.variable,)
            if is_candidate and is_zero(self.model.reduce(quantity()) * survival - self.slope):
                return quantity
        return None

    @cached_property
    def excess(self) -> sp.Expr:
        """gain / outlay along the edge, minus its value when one never acts."""
        return excess_over_never(self.model, self.gain, self.outlay)

    @cached_property
    def _restricted(self) -> dict[tuple[sp.Expr, bool], sp.Expr]:
        return {}


def excess_over_never(model: Model, gain: sp.Expr, outlay: sp.Expr) -> sp.Expr:
    """Return gain / outlay minus its limit as all decisions go to infinity.

    What the two have in common cancels exactly, so a maximum far in the tail keeps its digits.
    """
    if growth := growth_of(model):
        return sp.expand(gain * growth.outlay - outlay * growth.gain) / (outlay * growth.outlay)
    never = dict.fromkeys(model.decisions.values(), sp.oo)
    try:
        gain_limit, outlay_limit = (
            model.reducer.at(model.reduce(f), never)
            for f in (model.criterion.gain, model.criterion.outlay)
        )
    except NotReducible as reason:
        raise InputError(f"model {model.name}: {reason}") from None
    extra_gain, extra_outlay = sp.expand(gain - gain_limit), sp.expand(outlay - outlay_limit)
    return (extra_gain * outlay_limit - extra_outlay * gain_limit) / (outlay * outlay_limit)


class Growth(NamedTuple):
    """The coefficients of the highest power of the decision in the gain and in the outlay."""

    gain: sp.Expr
    outlay: sp.Expr


@lru_cache(maxsize=64)
def growth_of(model: Model) -> Growth | None:
    """Return (a, b) such that gain ~ a t^n and outlay ~ b t^n as the one decision t grows.

    Here n >= 1 is the highest power with which either grows, so a or b may be zero. Returns None if
    both have limits, as when every cycle ends at a failure at the latest; and also if the growth is
    not polynomial or there are two decisions.
    """
    *earlier, t = model.decisions.values()
    criterion = model.criterion
    if earlier:
        return None
    try:
        asymptotes = [
            without_vanishing_terms(model.reduce(f), t, Needs())
            for f in (criterion.gain, criterion.outlay)
        ]
    except NotReducible:
        return None
    if not sp.Tuple(*asymptotes).has(t) or not all(p.is_polynomial(t) for p in asymptotes):
        return None
    degree = max(sp.degree(part, t) for part in asymptotes)
    gain, outlay = asymptotes
    return Growth(gain.coeff(t, degree), outlay.coeff(t, degree))


@lru_cache(maxsize=64)
def edges_of(model: Model) -> tuple[Edge, ...]:
    """Return the edges to search. That of first = 0 is left out where it cannot be needed."""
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
    """Whether, for all laws, the second decision is best equal to the first or infinite.

    That is so if gain and outlay move with it in a fixed proportion and one way only, because their
    ratio is then monotone in it. False means only that this could not be shown.
    """
    if len(model.decisions) == 1:
        return True
    second, marginal_gain, marginal_outlay = _slopes_in_second(model)
    if sp.Tuple(marginal_gain, marginal_outlay).has(sp.DiracDelta):
        return False
    divisor, other = (
        (marginal_outlay, marginal_gain)
        if is_zero(marginal_gain)
        else (marginal_gain, marginal_outlay)
    )
    if is_zero(divisor):
        return True
    return second not in variables(sp.cancel(other / divisor)) and _keeps_its_sign(divisor, second)


def break_even(model: Model) -> sp.Expr | None:
    """Return the criterion's value at which the second decision makes no difference.

    It is the ratio of the derivatives of the criterion's numerator and denominator in that
    decision. Returns None unless that ratio depends on the costs alone.
    """
    if len(model.decisions) == 1 or not is_best_on_an_edge(model):
        return None
    _, marginal_gain, marginal_outlay = _slopes_in_second(model)
    criterion = model.criterion
    if is_zero(marginal_gain) or is_zero(marginal_outlay):
        return None
    level = sp.cancel(
        marginal_outlay / marginal_gain if criterion.inverted else marginal_gain / marginal_outlay
    )
    return level if level.free_symbols <= {*model.costs.values()} else None


def _slopes_in_second(model: Model) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
    """Return the second decision, and the derivatives of gain and outlay in it."""
    _, second = model.decisions.values()
    gain, outlay = model.reduce(model.criterion.gain), model.reduce(model.criterion.outlay)
    return second, gain.diff(second), outlay.diff(second)


def _keeps_its_sign(reduced: sp.Expr, t: sp.Symbol) -> bool:
    """Whether a normal form can be shown never to change sign as t moves, for any laws."""
    stand_ins = {}
    for atom in reduced.atoms(LawAtom):
        if atom.is_never_negative():
            size = sp.Dummy(nonnegative=True)
            is_probability = isinstance(atom, Tail) and atom.order == 0
            stand_ins[atom] = 1 / (1 + size) if is_probability else size
    moving = [factor for factor in sp.Mul.make_args(sp.factor(reduced)) if factor.has(t)]
    signs = (sp.factor(factor.xreplace(stand_ins)) for factor in moving)
    return all(factor.is_nonnegative or factor.is_nonpositive for factor in signs)
