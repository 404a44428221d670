"""Finding the part of a formula that a repair has changed, and marking it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbolic.calculus.atoms import LawFunction


class Marked(sp.Function):
    """Its argument, printed in a box or between double brackets."""

    is_real = True

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\boxed{{{printer._print(self.args[0])}}}"
        return f"{text}^{{{exp}}}" if exp else text


def with_the_change_marked(
    before: Sequence[sp.Expr], after: Sequence[sp.Expr]
) -> tuple[sp.Expr, ...]:
    if len(before) != len(after):
        return tuple(after)
    return tuple(map(_marked, before, after))


def marked_term(sides: Sequence[sp.Expr]) -> sp.Expr | None:
    """The smallest integral or sum that holds the mark; or else the side that does."""
    holders = [side for side in sides if side.has(Marked)]
    inner = (n for side in holders for n in sp.postorder_traversal(side) if n.has(Marked))
    return next(
        (n for n in inner if isinstance(n, sp.Integral | sp.Sum)), next(iter(holders), None)
    )


def _marked(old: sp.Basic, new: sp.Basic) -> sp.Basic:
    if old == new or not isinstance(new, sp.Expr | sp.Tuple):
        return new
    pair = _only_difference(old, new)
    if pair is None or not isinstance(new.args[pair[1]], sp.Expr | sp.Tuple):
        return Marked(new) if isinstance(new, sp.Expr) else new
    parts = list(new.args)
    parts[pair[1]] = _marked(pair[0], parts[pair[1]])
    try:
        return new.func(*parts)
    except (TypeError, ValueError):  # Some of SymPy's functions check their arguments.
        return Marked(new)


def _only_difference(old: sp.Basic, new: sp.Basic) -> tuple[sp.Basic, int] | None:
    """The one argument of the old node that has changed, and the place of what it became."""
    if old.func != new.func or isinstance(new, sp.Piecewise | sp.Derivative | sp.Limit | sp.Subs):
        return None
    if new.is_Add or new.is_Mul:
        gone, come = (list(Counter(a.args) - Counter(b.args)) for a, b in ((old, new), (new, old)))
        return (gone[0], new.args.index(come[0])) if len(gone) == len(come) == 1 else None
    if len(old.args) != len(new.args):
        return None
    places = [i for i, (a, b) in enumerate(zip(old.args, new.args, strict=True)) if a != b]
    if len(places) != 1 or (isinstance(new, sp.Tuple) and places == [0]):
        return None
    is_of_a_law = isinstance(new, LawFunction) and places[0] < len(new.args) - 1
    return None if is_of_a_law else (old.args[places[0]], places[0])
