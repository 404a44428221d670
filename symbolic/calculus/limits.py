"""The limit of a normal form as one of its variables grows without bound."""

import sympy as sp

from symbolic.calculus.atoms import LawAtom
from symbolic.calculus.linear import factors_in, sign_of_rate, slope_in
from symbolic.calculus.needs import Needs
from symbolic.calculus.obstacles import Diverges, NotReducible
from symbolic.calculus.rational import as_fraction, is_zero


def at_infinity(expr: sp.Expr, x: sp.Symbol, needs: Needs) -> sp.Expr:
    """The limit as x grows. What makes its tails vanish is added to the needs. Raises Diverges
    if it is infinite, and NotReducible if it depends on more than the laws' moments."""
    if not expr.has(x):
        return expr
    if any(power.exp.is_negative and power.base.has(x) for power in expr.atoms(sp.Pow)):
        if expr in (parts := as_fraction(expr)):
            raise NotReducible(f"there is no rule for the limit of {expr} as {x} grows")
        top, bottom = (without_vanishing_terms(part, x, needs) for part in parts)
        return _limit_of_a_ratio(top, bottom, x)
    if (limit := without_vanishing_terms(expr, x, needs)).has(x):
        raise Diverges(f"an integral or a limit diverges, as it behaves like {limit} for large {x}")
    return limit


def _limit_of_a_ratio(top: sp.Expr, bottom: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """For two polynomials, the ratio of their coefficients of the highest power below."""
    if not (top.is_polynomial(x) and bottom.is_polynomial(x)):
        raise NotReducible(f"there is no rule for the limit of {top / bottom} as {x} grows")
    degree = 0 if bottom == 0 else sp.degree(bottom, x)
    if is_zero(leading := bottom.coeff(x, degree)):
        raise NotReducible(f"the limit as {x} grows depends on the laws")
    if top != 0 and sp.degree(top, x) > degree:
        raise Diverges(f"{top / bottom} has no finite limit as {x} grows")
    return top.coeff(x, degree) / leading


def without_vanishing_terms(expr: sp.Expr, x: sp.Symbol, needs: Needs) -> sp.Expr:
    """An expression without the terms that vanish as x grows."""
    moving = (atom for atom in expr.atoms(LawAtom) if atom.has(x))
    steps = (step for step in expr.atoms(sp.Heaviside) if step.has(x))
    in_the_end = {atom: atom.eventually(x) for atom in moving}
    in_the_end |= {step: sp.Heaviside(slope_in(step.args[0], x)) for step in steps}
    terms = sp.Add.make_args(sp.expand(expr.xreplace(in_the_end)))
    return sp.Add(*(term for term in terms if not _vanishes(term, x, needs)))


def _vanishes(term: sp.Expr, x: sp.Symbol, needs: Needs) -> bool:
    """Whether x^power exp(-rate x) times some atoms tends to zero; what that needs is noted."""
    power, rate, factors = factors_in(term.as_independent(x, as_Add=False)[1], x)
    if sign_of_rate(rate) not in (0, 1):
        return False
    if not all(isinstance(factor, LawAtom) and factor.decays(x) for factor in factors):
        return False
    needs.note_rate(rate)
    for atom in factors:
        atom.note_decay(needs, x, power if rate == 0 else 0)
    return bool(factors or rate != 0)
