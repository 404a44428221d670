"""Limits of ratios of tails, which depend on the failure rate at great ages."""

import sympy as sp

from symbolic.calculus.atoms import LawAtom
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.times import RandomTime


def limit_in_old_age(
    reduced: sp.Expr, age: sp.Symbol, time: RandomTime, final_hazard: sp.Expr | None
) -> sp.Expr:
    """The limit of a normal form as `age` grows, when the failure rate of `time` has a limit.

    A unit that old behaves as an exponential one, so each atom is its survival times a constant.
    An infinite rate is left in the result, as `Discounted(other, oo)`.
    """
    if final_hazard is None:
        raise NotReducible(f"{time} never reaches a great age")
    survival = sp.Dummy("survival")
    ratios = {atom: sp.Dummy() for atom in reduced.atoms(LawAtom) if atom.has(age)}
    scaled = reduced.xreplace({atom: survival * ratio for atom, ratio in ratios.items()})
    top, bottom = (sp.Poly(part, survival) for part in sp.together(scaled).as_numer_denom())
    (order,), lowest = bottom.terms()[-1]
    if top.is_zero:
        return sp.S.Zero
    if top.terms()[-1][0][0] < order or lowest.has(age) or top.nth(order).has(age):
        raise NotReducible(f"there is no finite limit as {age} grows")
    limit = sp.expand(top.nth(order) / lowest)
    return limit.xreplace(
        {
            r: atom.ratio_in_old_age(age, time, final_hazard)
            for atom, r in ratios.items()
            if limit.has(r)
        }
    )
