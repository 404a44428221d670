"""What the atoms come to where an argument is below zero, and no law has any mass."""

from functools import lru_cache

import sympy as sp

from symbolic.calculus.antiderivative import antiderivative
from symbolic.calculus.atoms import Overlap, Tail
from symbolic.calculus.region import Region, is_linear


def below_zero(law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr:
    """A tail at t < 0, where it is a polynomial."""
    return sp.Add(
        *(Tail(law, order - j, 0) * (-t) ** j / sp.factorial(j) for j in range(order + 1))
    )


def settle(expr: sp.Expr, region: Region) -> sp.Expr:
    """Use what the region says of the atoms' arguments."""
    atoms = expr.atoms(Tail, Overlap, sp.Heaviside)
    return expr.xreplace({atom: _settle_atom(atom, region) for atom in atoms})


@lru_cache(maxsize=4096)
def _settle_atom(atom: sp.Expr, region: Region) -> sp.Expr:
    def is_below_zero(t: sp.Expr) -> bool:
        return t != 0 and is_linear(t) and region.keeps_nonnegative(-t)

    atom = atom.func(*map(sp.expand, atom.args))
    if isinstance(atom, Tail):
        law, order, t = atom.args
        # At t = 0 a density need not vanish.
        if is_below_zero(t) and (order >= 0 or t.is_negative):
            return below_zero(law, order, t)
    if isinstance(atom, Overlap):
        law, order, shift, slope, other, power, start = atom.args
        if is_below_zero(start):
            return _settle_atom(Overlap(*atom.args[:6], 0), region)
        argument = sp.expand(shift + slope * start)
        if order >= -1 and (is_below_zero(argument) or (argument == 0 and slope < 0)):
            x = sp.Dummy("x", real=True)
            early = x**power * below_zero(law, order, shift + slope * x) * Tail(other, -1, x)
            primitive = antiderivative(early, x)
            if slope < 0:
                return settle(-primitive.xreplace({x: start}), region)
            turn = sp.expand(-shift / slope)
            early_part = primitive.xreplace({x: turn}) - primitive.xreplace({x: start})
            return settle(early_part + Overlap(*atom.args[:6], turn), region)
    return atom
