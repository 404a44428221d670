"""The two kinds of quotient that a reward may hold: by a whole-number decision, and by a time."""

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Tail
from symbolic.calculus.cycle_means import Reciprocal
from symbolic.calculus.times import RandomTime


def shares_in(reward: sp.Expr) -> set[sp.Expr]:
    """The quotients by a whole number, such as horizon / N, that a reward compares with a time."""
    choices = reward.atoms(sp.Min, sp.Max, Relational)
    terms = (term for c in choices for side in c.args for term in sp.Add.make_args(side))
    shares = {term.as_coeff_Mul()[1] for term in terms if not term.has(RandomTime)}
    return {share for share in shares if any(s.is_integer for s in sp.denom(share).free_symbols)}


def with_reciprocals(mean: sp.Expr) -> sp.Expr:
    """Write each integral of f(x) / x as a difference of `Reciprocal`."""
    single = (part for part in mean.atoms(sp.Integral) if len(part.limits) == 1)
    return mean.xreplace({i: _by_reciprocals(i) for i in single if i.has(1 / i.variables[0])})


def _by_reciprocals(integral: sp.Integral) -> sp.Expr:
    ((x, low, high),), integrand = integral.limits, sp.expand(integral.function)
    for term in sp.Add.make_args(integrand):
        size, density = (term * x).as_independent(x, as_Add=False)
        if isinstance(density, Tail) and (density.order, density.age) == (-1, x):
            own = size * (Reciprocal(density.law, high) - Reciprocal(density.law, low))
            return own + (sp.Integral(integrand - term, (x, low, high)) if integrand != term else 0)
    return integral
