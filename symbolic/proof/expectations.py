"""Writing the expectations in a claim as integrals over the laws, so that they can be reduced."""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.nodes import Cases
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.quantities import BINDERS
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime, integration_order
from symbolic.errors import InputError
from symbolic.model.cases import find_cases, integrate_case
from symbolic.model.rewards import Expected
from symbolic.proof.direct.anatomy import random_in

Writer = Callable[[sp.Expr], sp.Expr]
_MOST_CHOICES = 8


def as_integrals(expr: sp.Expr, by_a_model: Writer | None = None) -> sp.Expr:
    """The expression with each `Expected` as a sum of integrals, the innermost first.

    A model's own way of writing them is preferred, since it knows its cases. Raises NotReducible
    if a reward is not simple.
    """
    if not expr.has(Expected):
        return expr
    if isinstance(expr, sp.Sum | sp.Product | sp.Limit):
        raise NotReducible(f"there is no rule for a {type(expr).__name__}")
    for x, *ends in expr.limits if isinstance(expr, sp.Integral) else ():
        # The cases would take its declared sign at its word.
        if x.is_nonnegative and not all(end.is_extended_nonnegative for end in ends):
            raise NotReducible(f"{x} stands in an expectation, and may be negative")
    if isinstance(expr, Expected):
        return _mean(expr.args[0], by_a_model)
    return expr.func(*(as_integrals(part, by_a_model) for part in expr.args))


def _mean(reward: sp.Expr, by_a_model: Writer | None) -> sp.Expr:
    """E[reward]. The cases know only times and symbols, so symbols stand in for all the rest."""
    constants: dict[sp.Expr, sp.Dummy] = {}
    laws: dict[RandomTime, RandomTime] = {}

    def plain(part: sp.Basic) -> sp.Basic:
        if isinstance(part, (Expected, Tail, Cdf, AppliedUndef, sp.Derivative, *BINDERS)):
            if not random_in(part):
                return constants.setdefault(part, sp.Dummy("c", real=True))
            if not isinstance(part, Tail | Cdf):
                raise NotReducible(f"there is no rule for the expectation of {part}")
            law = laws.setdefault(part.law, RandomTime(f"law of {part.law}"))
            return part.with_fields(law=law, age=plain(part.age))
        parts = tuple(map(plain, part.args))
        if isinstance(part, Cases):
            return parts[0]
        if isinstance(part, sp.Abs):
            return sp.Max(parts[0], -parts[0])
        return part if parts == part.args else part.func(*parts)

    simple = plain(reward)
    try:
        mean = by_a_model(Expected(simple)) if by_a_model else simple
        if not by_a_model or random_in(mean):
            mean = _over_the_cases(simple)
    except InputError:
        raise NotReducible(f"the expectation of {reward} has no linear cases") from None
    meant = {symbol: as_integrals(part, by_a_model) for part, symbol in constants.items()}
    return mean.xreplace({stand_in: law for law, stand_in in laws.items()}).xreplace(meant)


def _over_the_cases(reward: sp.Expr) -> sp.Expr:
    if len(reward.atoms(sp.Min, sp.Max, sp.Rel)) > _MOST_CHOICES:
        raise NotReducible("an expectation has too many cases")
    times, everywhere = sorted(random_in(reward), key=integration_order), Region()
    return sp.Add(
        *(
            case.switched * integrate_case(case.values[0], case.conditions, times, everywhere)
            for case in find_cases([reward], everywhere)
        )
    )
