"""Splitting a cycle into cases, in each of which the rewards hold no Min, Max or condition."""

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
    """Where every condition is positive and every switch holds, the rewards take these values.

    A switch compares decisions and costs alone. It is kept as written, because a decision can lie
    exactly on its boundary.
    """

    conditions: tuple[sp.Expr, ...]
    values: tuple[sp.Expr, ...]
    switches: tuple[Relational, ...] = ()

    @property
    def inequalities(self) -> tuple[Relational, ...]:
        opened = (sp.Lt(*sides_of(form), evaluate=False) for form in self.conditions)
        return (*opened, *self.switches)

    @property
    def switched(self) -> sp.Expr:
        """1 where the switches hold, else 0."""
        return sp.Mul(*(sp.Heaviside(_gap(s), 0 if is_strict(s) else 1) for s in self.switches))


def is_strict(inequality: Relational) -> bool:
    return inequality.rel_op in ("<", ">")


def find_cases(rewards: Sequence[sp.Expr], domain: Region) -> tuple[Case, ...]:
    """The cases of the rewards, those with equal values joined wherever that stays convex."""
    cases = list(_split(_inert(sp.Tuple(*rewards)), Case((), ()), domain))
    while joined := next(_joins(cases, domain), None):
        first, second, union = joined
        cases = [union if case is first else case for case in cases if case is not second]
    return tuple(replace(case, conditions=_essential(case.conditions, domain)) for case in cases)


def integrate_case(
    value: sp.Expr, conditions: Sequence[sp.Expr], times: Sequence[RandomTime], domain: Region
) -> sp.Expr:
    """The expectation of a value over one case, as integrals with the first time innermost."""
    if value == 0:
        return value
    if not times:
        return value * sp.Mul(*map(_indicator, _essential(conditions, domain)))
    time, *outer = times
    if not sp.Tuple(value, *conditions).has(time):
        return integrate_case(value, conditions, outer, domain)
    lower, upper, free = bounds(_essential(conditions, domain), time)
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
    """An integral with the outer densities moved inside, as papers write it."""
    density, inner = integrand.as_independent(sp.Integral, as_Add=False)
    if not isinstance(inner, sp.Integral):
        return sp.Integral(integrand, (x, low, high))
    return sp.Integral(inner.function * density, *inner.limits, (x, low, high))


def _indicator(form: sp.Expr) -> sp.Expr:
    """1 where a form of the decisions and costs is positive.

    A tie counts as if the last of its symbols by name were a little smaller, so that opposite
    conditions never both hold.
    """
    leading = form.coeff(max(form.free_symbols, key=str))
    return sp.Heaviside(form, 1 if leading < 0 else 0)


class _Least(sp.Function):
    """Min, without the comparisons that SymPy makes each time that it is rebuilt."""

    @classmethod
    def eval(cls, first: sp.Expr, *rest: sp.Expr) -> sp.Expr | None:
        return None if rest else first


class _Greatest(_Least):
    """Max, likewise."""


def _inert(expr: sp.Basic) -> sp.Basic:
    if not expr.has(sp.Min, sp.Max):
        return expr
    return {sp.Min: _Least, sp.Max: _Greatest}.get(expr.func, expr.func)(*map(_inert, expr.args))


def _split(values: sp.Tuple, so_far: Case, domain: Region) -> Iterator[Case]:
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
    """The case where also form > 0, or form >= 0. None if that is plainly nowhere."""
    switch = (sp.Lt if strict else sp.Le)(*sides_of(form), evaluate=False)
    region = domain.where(*case.conditions)
    if switch in case.switches or (not strict and region.keeps_nonnegative(form)):
        return case
    for other in case.switches:
        room = form + _gap(other)
        if room.is_negative or (room == 0 and (strict or is_strict(other))):
            return None
    if strict and region.keeps_nonnegative(-form):
        return None
    return replace(case, switches=(*case.switches, switch))


def _gap(inequality: Relational) -> sp.Expr:
    return sp.expand(inequality.gts - inequality.lts)


def _is_choice(node: sp.Basic) -> bool:
    return isinstance(node, _Least | Relational)


def _outcomes(choice: sp.Basic) -> list[tuple[sp.Expr, sp.Basic]]:
    """The two ways that a choice can go: the form that is then positive, and what is left."""
    if isinstance(choice, sp.Eq | sp.Ne):
        raise InputError(f"the condition {choice} must be an inequality")
    if isinstance(choice, Relational):
        if (gap := _gap(choice)) == 0:
            return [(sp.S.One, choice.func(0, 0))]
        return [(gap, sp.true), (-gap, sp.false)]
    first, second, *rest = choice.args
    gap = sp.expand(first - second if isinstance(choice, _Greatest) else second - first)
    if gap == 0:
        return [(sp.S.One, choice.func(first, *rest))]
    return [(gap, choice.func(first, *rest)), (-gap, choice.func(second, *rest))]


def _joins(cases: Sequence[Case], domain: Region) -> Iterator[tuple[Case, Case, Case]]:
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


def _essential(conditions: Sequence[sp.Expr], domain: Region) -> tuple[sp.Expr, ...]:
    """The conditions without those that follow from the rest."""
    kept = list(dict.fromkeys(map(sp.expand, conditions)))
    for form in list(kept):
        others = [other for other in kept if other != form]
        if domain.where(*others).keeps_nonnegative(form):
            kept = others
    return tuple(kept)
