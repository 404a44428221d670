"""The variables along which a proof may move, and what it may first divide by."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import Overlap, Tail
from symbolic.calculus.region import bounds
from symbolic.calculus.times import variables
from symbolic.proof.rules.algebra import collected, leaves

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_AWKWARD = (sp.Integral, sp.Sum, sp.uppergamma, sp.erfc, sp.log, sp.gamma, Overlap)


def starts_of(scope: "Scope", x: sp.Symbol) -> list[sp.Expr]:
    """The ends of a variable's range, from which it can be reached within the scope. There are
    none if a hypothesis has it, and none on a side with several bounds."""
    if not x.is_nonnegative or any(x in h.free_symbols for h in scope.hypotheses):
        return []
    lower, upper, _ = bounds(scope.region.forms, x)
    lower = lower if any(scope.sign(end).is_nonnegative for end in lower) else [*lower, sp.S.Zero]
    return [ends[0] for ends in ([*{*lower}], [*{*upper}] or [sp.oo]) if len(ends) == 1]


def moving_variables(form: sp.Expr) -> list[sp.Symbol]:
    """Those that end an integral or a sum come first, and then the ages of laws."""
    open_ones = form.atoms(sp.Integral, sp.Sum)
    ends = sp.Tuple(*(leaf.limits[-1][1:] for leaf in open_ones)).free_symbols
    ages = sp.Tuple(*(leaf.args[-1] for leaf in form.atoms(Tail, sp.uppergamma))).free_symbols
    return sorted(variables(form), key=lambda x: (x not in ends, x not in ages, x.name))


def awkward_leaves(form: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Those that a derivative or a difference in x may remove."""
    moving = (leaf for leaf in sp.ordered({*leaves(form)}) if x in leaf.free_symbols)
    found = [a for a in moving if isinstance(a, _AWKWARD) or (isinstance(a, Tail) and a.order > 0)]
    return sorted(found, key=lambda leaf: not isinstance(leaf, sp.Integral | sp.Sum))


def coefficients(form: sp.Expr, own: list[sp.Expr]) -> Iterator[sp.Expr]:
    """The coefficient of each of these leaves in which the form is linear."""
    marker = sp.Dummy()
    for leaf in own:
        parts = collected(form.xreplace({leaf: marker}), marker)
        if marker in parts and parts.keys() <= {marker, sp.S.One}:
            yield parts[marker]
