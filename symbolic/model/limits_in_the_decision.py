"""The limit of a general criterion as its one decision grows.

Each function of a law gives way to how it behaves in the end, with an unknown for what is left
over. A limit that depends on such an unknown is refused.
"""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import LawAtom, LawFunction, Tail
from symbolic.calculus.cycle_means import CycleMean, FailureTime, Reciprocal, Renewals
from symbolic.calculus.linear import sign_of_rate
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import variables

_HAZARD, _REST = sp.Dummy("h", positive=True), sp.Dummy("rest", real=True)


def limit_as_it_grows(
    reduced: sp.Expr, t: sp.Symbol, life: sp.Symbol, final_hazard: sp.Expr | None,
    values: Mapping[sp.Symbol, sp.Expr],
) -> sp.Expr:  # fmt: skip
    """The limit, which may be infinite. Raises NotReducible if there is no rule for it."""
    zeros = frozenset((symbol, value) for symbol, value in values.items() if value == 0)
    hazard = sp.oo if final_hazard is None else final_hazard
    extreme = hazard if hazard in (0, sp.oo) else None
    try:
        limit = _limit(reduced, t, life, extreme, zeros)
    except NotReducible:  # The sign of an infinite limit may depend on the costs.
        limit = _limit(reduced, t, life, extreme, frozenset(values.items()))
    return limit.xreplace({_HAZARD: hazard})


@lru_cache(maxsize=256)
def _limit(
    reduced: sp.Expr, t: sp.Symbol, life: sp.Symbol, extreme: sp.Expr | None,
    values: frozenset[tuple[sp.Symbol, sp.Expr]],
) -> sp.Expr:  # fmt: skip
    unknown = NotReducible(f"there is no rule for the limit of {reduced} as {t} grows")
    formula = reduced.xreplace(dict(values))
    moving = [part for part in formula.atoms(sp.log, LawFunction) if part.has(t)]
    ends = {part: end for part in moving if (end := _in_the_end(part, t, life)) is not None}
    if 0 in ends.values():  # How a tail compares with an exponential depends on its law.
        exponentials = [
            part for part in sp.Tuple(*as_fraction(formula)).atoms(sp.exp) if part.has(t)
        ]
        if any(
            sign_of_rate(-part.exp.diff(t)) != 1 or part.exp.diff(t).has(t) for part in exponentials
        ):
            raise unknown
        ends |= dict.fromkeys(exponentials, sp.S.Zero)
    top, bottom = (part.xreplace(ends) for part in as_fraction(formula))
    if top == 0 == bottom or any(f.has(t) for f in sp.Tuple(top, bottom).atoms(LawFunction)):
        raise unknown
    if bottom == 0:
        raise NotReducible(f"it divides by what vanishes as {t} grows")
    constants = sp.Tuple(top, bottom).atoms(LawFunction) | variables(formula)
    plain = {part: sp.Dummy(positive=True) for part in constants}
    limit = sp.limit((top / bottom).xreplace(plain), plain.get(t, t), sp.oo)
    if extreme is not None and sp.Tuple(top, bottom).has(_HAZARD):
        # Only a formula that follows H(t) / t has the limit of that in it.
        orders = sorted(sp.degree(sp.numer(sp.together(p)), _HAZARD) for p in (top, bottom))
        if orders != [0, 1] and not formula.has(FailureTime):
            raise unknown
        if not limit.has(_HAZARD):
            raise unknown
        limit = sp.limit(limit, _HAZARD, extreme)
    is_clear = limit in (sp.oo, -sp.oo) or not limit.has(sp.oo, -sp.oo, sp.zoo, sp.nan)
    if not is_clear or limit.has(_REST, sp.Limit, sp.AccumBounds):
        raise unknown
    return limit.xreplace({stand_in: part for part, stand_in in plain.items()})


def _in_the_end(part: sp.Expr, t: sp.Symbol, life: sp.Symbol) -> sp.Expr | None:
    """How a function of a law behaves as t grows, where h is the final failure rate:

        log S(a) -> rest - h a        a tail, and a sum over inspections -> 0
        M(a) -> a / m + rest          the N-th failure -> N / h + rest
        S_1(a) -> m - a + rest a^(3/2), if its age a falls to 0

    None if there is no rule, or it needs none.
    """
    inner = part.args[0] if isinstance(part, sp.log) else part
    if isinstance(inner, Tail | CycleMean):
        end = sp.limit(inner.age, t, sp.oo)
        if isinstance(part, Tail) and part.order == 1 and end == 0:
            return part.with_fields(age=0) - part.age + _REST * part.age ** sp.Rational(3, 2)
        if end is not sp.oo:
            return None
    if isinstance(part, sp.log):
        if isinstance(inner, Tail) and (inner.law, inner.order) == (life, 0):
            return _REST - _HAZARD * inner.age
        return sp.nan if inner.has(LawFunction) else None
    if isinstance(part, LawAtom):
        return sp.S.Zero if isinstance(part, Tail) or part.decays(t) else None
    if isinstance(part, Reciprocal):
        return part.with_fields(age=sp.oo)
    if part.derivatives != 0:
        return None
    if isinstance(part, Renewals):
        return part.age / part.law.mean + _REST
    if isinstance(part, FailureTime):
        return part.age / _HAZARD + _REST if part.law == life else None
    return sp.S.Zero
