"""Expectations, variances and probabilities of declared random variables.

Outside these operators a random variable's name is an ordinary non-negative symbol.
"""

from typing import TYPE_CHECKING

import sympy as sp
from lark import Tree
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.model.rewards import Expected
from symbolic.read.latex.factors import Factor, Node, Queue, names_in
from symbolic.read.latex.tokens import Unread

if TYPE_CHECKING:
    from symbolic.read.latex.meaning import Reader

_OPERATORS = {"E": "mean", "P": "probability", "Pr": "probability", "Var": "variance"}
_COMPARISONS = {
    "<": sp.Lt, r"\lt": sp.Lt, ">": sp.Gt, r"\gt": sp.Gt,
    **dict.fromkeys(["<=", r"\le", r"\leq", r"\leqslant"], sp.Le),
    **dict.fromkeys([">=", r"\ge", r"\geq", r"\geqslant"], sp.Ge),
}  # fmt: skip


def operator_on_variables(reader: "Reader", factor: Factor, queue: Queue) -> sp.Expr | None:
    """E[...], P(...) or Var(...), with any condition after a bar. None for any other factor."""
    kind = _OPERATORS.get(factor.text)
    if kind is None or factor.below is not None or factor.primes or not queue.goes_on:
        return None
    operand = queue[0]
    parts = operand.parts if operand.is_bracket else ()
    names = names_in(Tree("operand", [*parts])) if parts else {operand.name_if_any or ""}
    is_an_event = any(_is(part, "event", "conditional") for part in parts)
    if not (factor.text in ("Pr", "Var") or is_an_event or reader.notation.are_random(names)):
        return None
    if factor.above is not None or not (parts or (kind == "mean" and operand.is_plain)):
        raise Unread(f"the reach of {factor.text} is unclear; put its argument in brackets")
    queue.popleft()
    if not parts and queue.goes_on and reader.notation.are_random({queue[0].name_if_any or ""}):
        raise Unread(f"the reach of {factor.text} is unclear; put its argument in brackets")
    if parts and operand.kind == "round" and not operand.is_plain and kind == "mean":
        raise Unread("a script follows E(...), and may be inside the mean or outside; use E[...]")
    known = len(reader.fragile)
    items, given = _split_at_the_bar(parts)
    condition = event(reader, *given) if given else sp.true
    if kind == "probability":
        reward = indicator(event(reader, *items))
    elif items[1:]:
        raise Unread(f"{factor.text} takes one argument")
    else:
        reward = reader.expression(items[0]) if parts else reader.notation[operand.name]
    del reader.fragile[known:]  # They speak of the variables' values, which are integrated out.
    value = _mean(reader, reward, condition)
    if kind == "variance":
        value = _mean(reader, reward**2, condition) - value**2
    return reader.scripted(value, operand) if parts else value


def event(reader: "Reader", *items: Node) -> sp.Basic:
    """That each of the items holds, where each is a chain of inequalities."""
    inequalities = []
    for item in items:
        if not _is(item, "event", "place"):
            raise Unread("an event must be an inequality, such as X > t")
        assert isinstance(item, Tree)
        sides = [reader.expression(side) for side in item.children[::2]]
        for left, relation, right in zip(sides, item.children[1::2], sides[1:], strict=False):
            if relation not in _COMPARISONS:
                raise Unread("only inequalities are read as events; discrete laws are not read")
            are_numbers = left.is_number and right.is_number
            inequalities.append(_COMPARISONS[str(relation)](left, right, evaluate=are_numbers))
    return sp.And(*inequalities)


def indicator(condition: sp.Basic) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


def require_settled_variables(reader: "Reader", sides: tuple[sp.Expr, ...]) -> None:
    """Refuse a capital within an expectation that may be random too, though it was not declared.

    One that also stands outside every expectation is a number, such as an age T.
    """
    whole = sp.Tuple(*sides)
    means = whole.atoms(Expected)
    outside = whole.xreplace({mean: sp.Dummy() for mean in means}).atoms(sp.Symbol)
    outside |= {x for node in whole.atoms(sp.Derivative) for x in node.variables}
    for symbol in sp.ordered(reader.notation.variables(sp.Tuple(*means)) - outside):
        if symbol.name[0].isupper() and symbol.name not in reader.arguments:
            raise Unread(_undeclared(symbol.name))
    for symbol in sp.ordered(outside) if means else ():
        if type(symbol) is sp.Symbol and symbol.name in reader.notation.random:
            raise Unread(f"the random variable {symbol} stands both within an expectation and not")


def _mean(reader: "Reader", reward: sp.Expr, condition: sp.Basic) -> sp.Expr:
    """E[reward | condition] = E[reward; condition] / P(condition)"""
    notation = reader.notation
    both = sp.Tuple(reward, condition)
    while calls := [call for call in both.atoms(AppliedUndef) if _is_random(reader, call)]:
        both = both.xreplace({call: _definition_of(reader, call) for call in calls})
    times = {
        s: notation.random[s.name] for s in notation.variables(both) if s.name in notation.random
    }
    if not times:
        names = sorted(s.name for s in notation.variables(both))
        raise Unread(_undeclared(next((n for n in names if n[0].isupper()), "its argument")))
    if len({*times.values()}) < len(times):
        raise Unread("two random variables with one law stand in one expectation")
    averaged = {symbol.name for symbol in times}
    if len(averaged) > 1 and not any(averaged <= group for group in notation.independent):
        raise Unread(f"{' and '.join(sorted(averaged))} are not said to be independent")
    reader.averaged |= averaged
    if any(f.has(*times) for f in both.atoms(LawFunction, sp.Integral, sp.Derivative, sp.Sum)):
        raise Unread("a random variable stands inside an integral, a sum or a law's function")
    reward, condition = both.xreplace(times)
    if condition is sp.true:
        return Expected(reward)
    chance = Expected(indicator(condition))
    return Expected(sp.Piecewise((reward, condition), (0, True))) * reader.power(chance, -sp.S.One)


def _is_random(reader: "Reader", call: AppliedUndef) -> bool:
    return any(s.name in reader.notation.random for s in reader.notation.variables(call))


def _definition_of(reader: "Reader", call: AppliedUndef) -> sp.Expr:
    quantity = reader.notation.quantities[call.name]
    return quantity.definition.subs(
        dict(zip(quantity.arguments, call.args, strict=True)), simultaneous=True
    )


def _split_at_the_bar(parts: tuple[Node, ...]) -> tuple[list[Node], list[Node]]:
    """The items of a bracket before its bar, and those after it."""
    for i, part in enumerate(parts):
        if isinstance(part, Tree) and part.data == "conditional":
            before, after = part.children
            return [*parts[:i], before], [after, *parts[i + 1 :]]
    return list(parts), []


def _is(node: Node, *kinds: str) -> bool:
    return isinstance(node, Tree) and node.data in kinds


def _undeclared(name: str) -> str:
    return (
        f"{name} may be a random variable, but has no declared law; say so in the text, as in "
        "'X has density f'"
    )
