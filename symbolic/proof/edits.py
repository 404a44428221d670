"""The single small edits by which a slip might be undone, likeliest first."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain, product

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.nodes import Cases, Root
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import RandomTime, variables
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Edit

_Change = tuple[sp.Expr, str, sp.Basic, sp.Basic]
_Rule = Callable[[sp.Expr, frozenset[sp.Symbol]], Iterator[_Change]]


def edits(
    sides: Sides, quantities: Mapping[str, Quantity], others: set[sp.Symbol], is_wide: bool = False
) -> Iterator[Edit]:
    """Each distinct chain that one edit makes of the sides. `others` are symbols that the claim
    does not show, but that might have been meant. If it `is_wide`, counts and factors are
    edited too."""
    rules = _Rules(sp.Tuple(*sides), quantities, others)
    seen = {sides}
    plain = (rules.limit, rules.complement, rules.sign, rules.symbol, rules.function)
    for rule in (rules.count, rules.factor, *plain) if is_wide else plain:
        for index, side in reversed([*enumerate(sides)]):  # The first side is the subject.
            for edited, *change in _everywhere(side, rule, frozenset()):
                if (new := (*sides[:index], edited, *sides[index + 1 :])) not in seen:
                    seen.add(new)
                    yield Edit(new, *change)


def _everywhere(expr: sp.Expr, rule: _Rule, bound: frozenset[sp.Symbol]) -> Iterator[_Change]:
    """The expression with the rule applied at each place in turn. `bound` holds the variables of
    the integrals around it."""
    yield from rule(expr, bound)
    if isinstance(expr, sp.Limit | Root | Cases):
        return
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product):
        inside = bound | {*expr.variables}
        for edited, what, old, new in _everywhere(expr.function, rule, inside):
            yield expr.func(edited, *expr.limits), what, old, new
        return
    places = range(len(expr.args))
    if isinstance(expr, Tail | Cdf):
        places = places[-1:]
    if isinstance(expr, sp.Derivative | sp.Subs):
        places = places[:1]
    for i in places:
        for edited, what, old, new in _everywhere(expr.args[i], rule, bound):
            yield expr.func(*expr.args[:i], edited, *expr.args[i + 1 :]), what, old, new


class _Rules:
    """The kinds of edit. Each yields the edited part, what was changed, and the old and the new."""

    def __init__(
        self, claim: sp.Tuple, quantities: Mapping[str, Quantity], others: set[sp.Symbol]
    ) -> None:
        limits = [limit for integral in claim.atoms(sp.Integral) for limit in integral.limits]
        dummies = {limit[0] for limit in limits}
        self.quantities = quantities
        self.symbols = sorted((variables(claim) | others) - dummies, key=str)
        self.times = sorted(claim.atoms(RandomTime), key=str)
        self.ends = list(
            sp.ordered({end for limit in limits for end in limit[1:]} | {sp.S.Zero, sp.oo})
        )
        ages = sp.Tuple(*self.ends, *(call.age for call in claim.atoms(Tail, Cdf)))
        arguments = {s for call in claim.atoms(AppliedUndef) for s in call.free_symbols}
        self.dummies, self.ages = (
            dummies,
            sorted((ages.free_symbols | arguments) - dummies, key=str),
        )

    def limit(self, expr: sp.Expr, bound: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Change one limit of an integral, or swap the differentials of a double one."""
        if not isinstance(expr, sp.Integral):
            return
        limits = [list(limit) for limit in expr.limits]
        for depth, limit in enumerate(limits):
            x, outer = limit[0], bound | {outer[0] for outer in limits[depth + 1 :]}
            usable = [*self.ages, *sorted(outer - {x}, key=str)]
            for side, old in enumerate(limit[1:], 1):
                swapped = (
                    old.xreplace({a: b}) for a in sorted(old.free_symbols, key=str) for b in usable
                )
                shifted = (
                    old + k * s
                    for s in usable
                    for k in (1, -1, 2, -2)
                    if (old + k * s).coeff(s) in (-1, 0, 1) or not old.coeff(s).is_Integer
                )
                gaps = (a - b for a in self.ages for b in self.ages)
                for new in dict.fromkeys(chain(swapped, self.ends, usable, shifted, gaps)):
                    # An empty range would delete the term, which is no small edit.
                    if new not in limit[1:] and not (new.free_symbols & self.dummies) - (
                        outer - {x}
                    ):
                        edited = [
                            *limits[:depth],
                            [*limit[:side], new, *limit[side + 1 :]],
                            *limits[depth + 1 :],
                        ]
                        what = f"the {('lower', 'upper')[side - 1]} limit of {x}"
                        yield sp.Integral(expr.function, *edited), what, old, new
        if len(limits) == 2:
            (x, *inner), (y, *outer_ends) = limits
            swapped_order = sp.Integral(expr.function, (y, *inner), (x, *outer_ends))
            yield swapped_order, "the order of the differentials", sp.Tuple(x, y), sp.Tuple(y, x)

    def count(self, expr: sp.Expr, _: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Move a limit of a sum, an exponent or a function's argument by one."""
        if isinstance(expr, sp.Sum | sp.Product):
            *inner, (index, *ends) = expr.limits
            for side, step in product((0, 1), (1, -1)):
                moved = [end + step * (at == side) for at, end in enumerate(ends)]
                what = f"the {('lower', 'upper')[side]} limit of {index}"
                yield (
                    expr.func(expr.function, *inner, (index, *moved)),
                    what,
                    ends[side],
                    moved[side],
                )
        elif expr.is_Pow or isinstance(expr, AppliedUndef | sp.gamma | sp.factorial | sp.binomial):
            what = "an exponent" if expr.is_Pow else "an argument"
            for at, step in product(range(expr.is_Pow, len(expr.args)), (1, -1)):
                old, (before, after) = expr.args[at], (expr.args[:at], expr.args[at + 1 :])
                yield expr.func(*before, old + step, *after), what, old, old + step

    def factor(self, expr: sp.Expr, _: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Double or halve a term, or multiply or divide it by one of the symbols."""
        if expr.is_Mul or isinstance(expr, sp.Integral | sp.Sum):
            for factor in (sp.Integer(2), *self.symbols):
                yield from ((new, "a factor", expr, new) for new in (expr * factor, expr / factor))

    def complement(self, expr: sp.Expr, _: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Put a distribution function for its survival function, or the reverse."""
        if isinstance(expr, Cdf) or (isinstance(expr, Tail) and expr.order == 0):
            time, age = expr.law, expr.age
            new = time.survival(age) if isinstance(expr, Cdf) else Cdf(time, age)
            yield new, "a function", expr, new

    def sign(self, expr: sp.Expr, bound: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Change the sign of one term, or of the whole."""
        for term in expr.args if expr.is_Add else ():
            yield expr - 2 * term, "a sign", term, -term
        if expr.is_Mul or isinstance(expr, sp.Integral | sp.Function):
            yield -expr, "a sign", expr, -expr

    def symbol(self, expr: sp.Expr, bound: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Put one symbol or mean for another."""
        means = [time.mean for time in self.times]
        if expr in means or (expr.is_Symbol and not isinstance(expr, RandomTime)):
            for new in chain(self.symbols, sorted(bound, key=str), means):
                yield new, "a symbol", expr, new

    def function(self, expr: sp.Expr, _: frozenset[sp.Symbol]) -> Iterator[_Change]:
        """Put one of the laws' functions for another, or a quantity for one of the same letter."""
        news = []
        if isinstance(expr, Cdf) or (isinstance(expr, Tail) and expr.order <= 0):
            age = expr.age
            news = [f(age) for time in self.times for f in (time.pdf, time.cdf, time.survival)]
        if isinstance(expr, AppliedUndef):
            alike = (q for q in self.quantities.values() if q.name[0] == expr.name[0])
            news = [q(*expr.args) for q in alike if len(q.arguments) == len(expr.args)]
        yield from ((new, "a function", expr, new) for new in news)
