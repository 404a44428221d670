"""Using what a region says of the signs of the atoms' arguments."""

from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import LawAtom
from symbolic.calculus.region import Region


def settle(expr: sp.Expr, region: Region) -> sp.Expr:
    """The expression with each atom in its simplest form throughout the region."""
    atoms = expr.atoms(LawAtom, sp.Heaviside)
    return expr.xreplace({atom: _settled(atom, region) for atom in atoms})


def without_spikes(slope: sp.Expr) -> sp.Expr:
    """A derivative between the jumps of its function, where it has no Dirac deltas."""
    return slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


@lru_cache(maxsize=4096)
def _settled(atom: sp.Expr, region: Region) -> sp.Expr:
    atom = atom.func(*map(sp.expand, atom.args))
    if not isinstance(atom, LawAtom) or (simpler := atom.simplified(region)) == atom:
        return atom
    return settle(simpler, region)
