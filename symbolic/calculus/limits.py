"""The limit of a normal form as one of its variables grows without bound."""

import sympy as sp

from symbolic.calculus.antiderivative import factors_in, slope_and_offset
from symbolic.calculus.atoms import Diverges, NotReducible, Overlap, Tail, sign_of_rate
from symbolic.calculus.below_zero import below_zero
from symbolic.calculus.needs import Needs
from symbolic.calculus.rational import as_fraction, is_zero


def at_infinity(expr: sp.Expr, x: sp.Symbol, needs: Needs) -> sp.Expr:
    """The limit as x grows. What makes its tails vanish is added to the needs."""
    if not expr.has(x):
        return expr
    if any(power.exp.is_negative and power.base.has(x) for power in expr.atoms(sp.Pow)):
        top, bottom = (at_infinity(part, x, needs) for part in as_fraction(expr))
        if is_zero(bottom):
            raise NotReducible(f"the limit as {x} grows depends on the laws")
        return top / bottom
    if (limit := lasting_part(expr, x, needs)).has(x):
        raise Diverges(f"{limit} has no finite limit as {x} grows")
    return limit


def lasting_part(expr: sp.Expr, x: sp.Symbol, needs: Needs) -> sp.Expr:
    """An expression without the terms that vanish as x grows."""
    atoms = (atom for atom in expr.atoms(Tail, Overlap, sp.Heaviside) if atom.has(x))
    eventual = sp.expand(expr.xreplace({atom: _eventually(atom, x) for atom in atoms}))
    return sp.Add(*(term for term in sp.Add.make_args(eventual) if not _vanishes(term, x, needs)))


def _eventually(atom: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """What an atom equals for all large x."""
    if isinstance(atom, sp.Heaviside):
        return sp.Heaviside(_speed(atom.args[0], x))
    if isinstance(atom, Tail) and _speed(atom.args[2], x).is_negative:
        return below_zero(*atom.args)
    if isinstance(atom, Overlap) and _speed(atom.args[6], x).is_negative:
        return Overlap(*atom.args[:6], 0)
    return atom


def _vanishes(term: sp.Expr, x: sp.Symbol, needs: Needs) -> bool:
    power, rate, factors = factors_in(term.as_independent(x, as_Add=False)[1], x)
    if sign_of_rate(rate) not in (0, 1) or not all(_decays(factor, x) for factor in factors):
        return False
    needs.note_rate(rate)
    power = power if rate == 0 else 0
    for factor in factors:
        if isinstance(factor, Tail):
            needs.note_decay(factor.args[0], factor.args[1], power)
        else:
            law, order, shift, slope, other, own_power, start = factor.args
            may_grow = slope < 0 or _speed(shift, x).is_negative
            if shift.has(x):
                needs.note_decay(law, order, power)
            if start.has(x) or may_grow:
                needs.note_decay(other, 0, power + own_power + (max(order, 0) if may_grow else 0))
    return bool(factors or rate != 0)


def _decays(factor: sp.Expr, x: sp.Symbol) -> bool:
    if isinstance(factor, Tail):
        return bool(_speed(factor.args[2], x).is_positive)
    if isinstance(factor, Overlap):
        shifting, starting = (_speed(factor.args[i], x) for i in (2, 6))
        return bool(starting.is_positive or (starting == 0 and shifting.is_positive))
    return False


def _speed(argument: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return slope_and_offset(argument, x)[0]
