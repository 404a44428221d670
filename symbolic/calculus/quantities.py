"""Named quantities, which print as their name until they are unfolded."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.nodes import Root


@dataclass(frozen=True)
class Quantity:
    """A named formula: name(*arguments) = definition. Call it to use it in another formula.

    Args:
        name: What it is printed as.
        arguments: The symbols that a call gives values to.
        definition: A SymPy expression, which may use `Expected` and other quantities.
        description: A few words for the sheet of formulas.
        key: Its name in the output of `evaluate`, which leaves out quantities without one.

    >>> from sympy import Min, Symbol, oo
    >>> from symbolic import Expected, T
    >>> tau = Symbol("tau", nonnegative=True)
    >>> U = Quantity("U", (tau,), Expected(Min(T, tau)), "uptime per cycle", "uptime")
    >>> U(), U(oo)
    (U(tau), U(oo))
    """

    name: str
    arguments: tuple[sp.Symbol, ...]
    definition: sp.Expr
    description: str = ""
    key: str | None = None

    def __call__(self, *values: sp.Expr) -> sp.Expr:
        """The quantity at the given values, which may be infinite; by default at its arguments."""
        return sp.Function(self.name)(
            *(sp.sympify(v, strict=True) for v in values or self.arguments)
        )


def shown_name(name: str) -> str:
    """A quantity's name as it is printed. A later one of the same name is kept apart as R#2, and
    one whose first argument is a subscript is named as p_."""
    return name.partition("#")[0].rstrip("_")


def subscripts_of(call: AppliedUndef) -> int:
    """How many of a call's arguments are printed as its subscript."""
    name = call.name.partition("#")[0].rstrip("'")
    return len(name) - len(name.rstrip("_"))


@lru_cache(maxsize=20_000)
def free_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    """The free symbols of an expression, cached. SymPy finds those of an integral anew each
    time, by rebuilding it."""
    if isinstance(expr, sp.Integral | sp.Sum | sp.Product):
        free = free_in(expr.function)
        for x, *ends in expr.limits:
            free = (free - {x}).union(*map(free_in, ends)) if ends else free | {x}
        return free
    if isinstance(expr, sp.Subs):
        return (free_in(expr.expr) - {*expr.variables}) | free_in(expr.point)
    if isinstance(expr, sp.Limit):
        body, x, place, _ = expr.args
        return (free_in(body) - {x}) | free_in(place)
    if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Function | sp.Tuple):
        return frozenset().union(*map(free_in, expr.args))
    return frozenset(expr.free_symbols)


BINDERS = (sp.Integral, sp.Sum, sp.Product, sp.Subs, sp.Limit, Root)


def bound_by(node: sp.Basic) -> tuple[sp.Symbol, ...]:
    """The variables that a node binds, which are none unless it is one of the `BINDERS`."""
    if isinstance(node, sp.Limit):
        return (node.args[1],)
    return tuple(node.variables) if isinstance(node, BINDERS) else ()


def whole_in(expr: sp.Basic) -> set[sp.Symbol]:
    """The symbols that count something: the terms of the limits of sums and products, of the
    arguments of factorials, and of the lower entries of binomial coefficients."""
    series = expr.atoms(sp.Sum, sp.Product)
    counts = [end for node in series for _, *ends in node.limits for end in ends]
    counts += [node.args[-1] for node in expr.atoms(sp.factorial, sp.binomial)]
    terms = (term.as_coeff_Mul()[1] for count in counts for term in sp.Add.make_args(count))
    return {term for term in terms if term.is_Symbol}


@lru_cache(maxsize=20_000)
def names_called(expr: sp.Basic) -> frozenset[str]:
    """The names of the quantities that an expression calls."""
    own = {expr.name} if isinstance(expr, AppliedUndef) else set()
    return frozenset(own.union(*map(names_called, expr.args)))


def with_their_definitions(exprs: sp.Tuple, quantities: Mapping[str, Quantity]) -> sp.Tuple:
    """The expressions, and the definition of every quantity that they use."""
    names = set[str]()
    while more := {name for name in names_called(exprs) if name in quantities} - names:
        names |= more
        exprs += tuple(quantities[name].definition for name in sorted(more))
    return exprs


def hidden_symbols(expr: sp.Basic, quantities: Mapping[str, Quantity]) -> set[sp.Symbol]:
    """The symbols that an expression depends on only through the quantities that it names."""

    @cache
    def of_quantity(name: str) -> set[sp.Symbol]:
        body = quantities[name].definition
        return (of_calls(body) | free_in(body)) - {*quantities[name].arguments}

    def of_calls(part: sp.Basic) -> set[sp.Symbol]:
        return set().union(
            *(of_quantity(name) for name in names_called(part) if name in quantities)
        )

    return of_calls(expr)
