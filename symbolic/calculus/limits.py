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
        top, bottom = (at_infinity(part, x, needs) for part in parts)
        if is_zero(bottom):
            raise NotReducible(f"the limit as {x} grows depends on the laws")
        return top / bottom
    if (limit := without_vanishing_terms(expr, x, needs)).has(x):
        raise Diverges(f"{limit} has no finite limit as {x} grows")
    return limit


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
