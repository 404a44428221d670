"""Splitting a cycle into cases, and writing the mean of a reward over each as an integral.

Within a case the rewards hold no Min, Max or Piecewise. A "form" is an expression that is linear in
times, decisions and costs, and as a condition it stands for form > 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.atoms import dummy_for
from symbolic.calculus.region import Region, bounds, is_linear, sides_of
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError


@dataclass(frozen=True)
class Case:
    """One way that a cycle can go: a convex region, and the rewards' `values` in it.

    The region is where each of the `conditions` is positive and each of the `switches` holds. A
    switch is an inequality between decisions and costs alone. It is kept strict or weak as it was
    written, because a decision can lie exactly on its boundary.
    """

    conditions: tuple[sp.Expr, ...]
    values: tuple[sp.Expr, ...]
    switches: tuple[Relational, ...] = ()

    @property
    def inequalities(self) -> tuple[Relational, ...]:
        """The conditions and the switches together, each as an inequality to print."""
        conditions = (sp.Lt(*sides_of(form), evaluate=False) for form in self.conditions)
        return (*conditions, *self.switches)

    def in_order(self, times: Sequence[RandomTime], index: int) -> list[RandomTime]:
        """The times from the innermost integral out, for the value at that index.

        Among three or more that are compared, one that is compared with the most others goes last,
        so that the others become survival functions at its age.
        """

        def others(time: RandomTime) -> int:
            forms = sp.Tuple(*(form for form in self.conditions if form.has(time)))
            return len(forms.atoms(RandomTime) - {time})

        if max(map(others, times), default=0) < 2:
            return list(times)
        return sorted(times, key=lambda time: (others(time), self.values[index].has(time)))

    @property
    def switched(self) -> sp.Expr:
        """The indicator of the switches: 1 where they all hold, and 0 elsewhere."""
        return sp.Mul(*(sp.Heaviside(_gap(s), 0 if is_strict(s) else 1) for s in self.switches))


def is_strict(inequality: Relational) -> bool:
    return inequality.rel_op in ("<", ">")


def find_cases(rewards: Sequence[sp.Expr], domain: Region) -> tuple[Case, ...]:
    """Split the `domain` into cases, in each of which every reward is one plain formula.

    Away from their boundaries exactly one case holds. Cases with equal values are joined wherever
    their union is convex. Raises InputError if a reward is undefined somewhere, or if it compares
    anything but linear forms.
    """
    cases = list(_split(_with_unevaluated_extremes(sp.Tuple(*rewards)), Case((), ()), domain))
    while joined := next(_joinable_pairs(cases, domain), None):
        first, second, union = joined
        cases = [union if case is first else case for case in cases if case is not second]
    return tuple(
        replace(case, conditions=_without_redundant(case.conditions, domain)) for case in cases
    )


def integrate_case(
    value: sp.Expr, conditions: Sequence[sp.Expr], times: Sequence[RandomTime], domain: Region
) -> sp.Expr:
    """Write E[value; every condition > 0] as a sum of integrals over the independent `times`.

    The first time is integrated innermost. Where a time has several lower or upper bounds, there is
    one integral for each pair that can be the tightest. A condition that is left on decisions and
    costs alone becomes a Heaviside factor.
    """
    if value == 0:
        return value
    if not times:
        return value * sp.Mul(*map(_indicator, _without_redundant(conditions, domain)))
    time, *outer = times
    if not sp.Tuple(value, *conditions).has(time):
        return integrate_case(value, conditions, outer, domain)
    lower, upper, free = bounds(_without_redundant(conditions, domain), time)
    if not any(domain.where(*free).keeps_nonnegative(low) for low in lower):
        lower.append(sp.S.Zero)
    x = dummy_for(time, sp.Tuple(value, *conditions))
    integrand = value.xreplace({time: x}) * time.pdf(x)
    total = sp.S.Zero
    for low in lower:
        for high in upper or [sp.oo]:
            tightest = [low - other for other in lower if other != low]
            tightest += [other - high for other in upper if other != high]
            rest = [*free, *tightest, *([high - low] if upper else [])]
            if not domain.where(*rest).is_empty:
                total += integrate_case(_integral(integrand, x, low, high), rest, outer, domain)
    return total


def _integral(integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Integral:
    """Build an integral with the outer densities moved inside, as papers write it."""
    density, inner = integrand.as_independent(sp.Integral, as_Add=False)
    if not isinstance(inner, sp.Integral):
        return sp.Integral(integrand, (x, low, high))
    return sp.Integral(inner.function * density, *inner.limits, (x, low, high))


def _indicator(form: sp.Expr) -> sp.Expr:
    """Return a step that is 1 where a form in the decisions and costs is positive, else 0.

    Where the form is exactly zero, the last of its symbols by name counts as a little smaller, so
    that exactly one of two opposite conditions holds.
    """
    leading = form.coeff(max(form.free_symbols, key=str))
    return sp.Heaviside(form, 1 if leading < 0 else 0)


class _UnevaluatedMin(sp.Function):
    """A stand-in for Min that skips the comparisons which SymPy makes whenever it is rebuilt."""

    @classmethod
    def eval(cls, first: sp.Expr, *rest: sp.Expr) -> sp.Expr | None:
        return None if rest else first


class _UnevaluatedMax(_UnevaluatedMin):
    """The same kind of stand-in for Max."""


def _with_unevaluated_extremes(expr: sp.Basic) -> sp.Basic:
    """Replace each Min and Max by its stand-in."""
    if not expr.has(sp.Min, sp.Max):
        return expr
    return {sp.Min: _UnevaluatedMin, sp.Max: _UnevaluatedMax}.get(expr.func, expr.func)(
        *map(_with_unevaluated_extremes, expr.args)
    )


def _split(values: sp.Tuple, so_far: Case, domain: Region) -> Iterator[Case]:
    """Yield the cases within `so_far`, by trying each outcome of the innermost choice in turn."""
    choice = next(filter(_is_choice, sp.postorder_traversal(values)), None)
    if choice is None:
        if values.has(sp.nan):
            raise InputError("a reward is undefined at times; end its Piecewise with (value, True)")
        yield replace(so_far, values=tuple(map(sp.expand, values)))
        return
    for form, outcome in _outcomes(choice):
        if not is_linear(form):
            raise InputError(
                f"cannot tell the sign of {form}; compare only sums of times with numeric "
                "coefficients"
            )
        if isinstance(choice, Relational) and form.free_symbols and not form.has(RandomTime):
            case = _with_switch(so_far, form, is_strict(choice) == bool(outcome), domain)
        elif domain.where(*so_far.conditions, form).is_empty:
            case = None
        else:
            case = replace(so_far, conditions=(*so_far.conditions, form))
        if case:
            yield from _split(values.xreplace({choice: outcome}), case, domain)


def _with_switch(case: Case, form: sp.Expr, strict: bool, domain: Region) -> Case | None:
    """Add the switch form > 0 to a case, or form >= 0 if it is not `strict`.

    Returns None if the switch plainly contradicts the case.
    """
    switch = (sp.Lt if strict else sp.Le)(*sides_of(form), evaluate=False)
    region = domain.where(*case.conditions)
    if switch in case.switches or (not strict and region.keeps_nonnegative(form)):
        return case
    for other in case.switches:
        sum_of_gaps = form + _gap(other)
        if sum_of_gaps.is_negative or (sum_of_gaps == 0 and (strict or is_strict(other))):
            return None
    if strict and region.keeps_nonnegative(-form):
        return None
    return replace(case, switches=(*case.switches, switch))


def _gap(inequality: Relational) -> sp.Expr:
    """Return the side that an inequality says is greater, minus the other side."""
    return sp.expand(inequality.gts - inequality.lts)


def _is_choice(node: sp.Basic) -> bool:
    """Whether a node is a Min, a Max or the inequality of a Piecewise."""
    return isinstance(node, _UnevaluatedMin | Relational)


def _outcomes(choice: sp.Basic) -> list[tuple[sp.Expr, sp.Basic]]:
    """List the ways that a choice can go, each as (form that is then positive, result)."""
    if isinstance(choice, sp.Eq | sp.Ne):
        raise InputError(f"the condition {choice} must be an inequality")
    if isinstance(choice, Relational):
        if (gap := _gap(choice)) == 0:
            return [(sp.S.One, choice.func(0, 0))]
        return [(gap, sp.true), (-gap, sp.false)]
    first, second, *rest = choice.args
    gap = sp.expand(first - second if isinstance(choice, _UnevaluatedMax) else second - first)
    if gap == 0:
        return [(sp.S.One, choice.func(first, *rest))]
    return [(gap, choice.func(first, *rest)), (-gap, choice.func(second, *rest))]


def _joinable_pairs(cases: Sequence[Case], domain: Region) -> Iterator[tuple[Case, Case, Case]]:
    """Yield (first, second, union) for each two cases with equal values and a convex union."""
    for first, second in combinations(cases, 2):
        if (first.values, first.switches) != (second.values, second.switches):
            continue
        regions = [domain.where(*case.conditions) for case in (first, second)]
        shared = tuple(
            form
            for form in dict.fromkeys(first.conditions + second.conditions)
            if all(region.keeps_nonnegative(form) for region in regions)
        )
        outside_both = (
            domain.where(*shared, -a, -b) for a in first.conditions for b in second.conditions
        )
        if all(region.is_empty for region in outside_both):
            yield first, second, replace(first, conditions=shared)


def _without_redundant(conditions: Sequence[sp.Expr], domain: Region) -> tuple[sp.Expr, ...]:
    """Drop each condition that follows from the domain and the other conditions."""
    kept = list(dict.fromkeys(map(sp.expand, conditions)))
    for form in list(kept):
        others = [other for other in kept if other != form]
        if domain.where(*others).keeps_nonnegative(form):
            kept = others
    return tuple(kept)
