"""From a normal form to its nodes. Equal parts share one node, and so are worked out once."""

from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import (
    Cdf,
    LawAtom,
    LawFunction,
    Overlap,
    Tail,
    no_rule_for,
    time_and_rate,
)
from symbolic.calculus.atoms.base import Field
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.enclosed import law_nodes, nodes
from symbolic.numeric.reals import Unresolved


class PartialOverlap(LawFunction):
    """The part of an overlap's integral from its start up to x = `end`."""

    overlap = Field()
    end = Field()


class Window(LawFunction):
    """An overlap's own tail, less the overlap."""

    overlap = Field()

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        lower = self.overlap.with_fields(order=self.overlap.order - 1)
        return -Window(lower) * self.overlap.shift.diff(variable)


class OverSurvival(LawFunction):
    """A density, a window or an overlap of a density, over its survival function."""

    part = Field()


@lru_cache(maxsize=8192)
def node_of(expr: sp.Expr, t: sp.Symbol | None) -> nodes.Node:
    """The node of a formula in which t is the decision, and any other symbol has a value."""
    if t is not None and not expr.has(t):
        return node_of(expr, None)

    def of(part: sp.Expr) -> nodes.Node:
        return node_of(part, t)

    if expr.is_Rational:
        return nodes.Number(rational(expr))
    if expr.is_Symbol:
        return nodes.Decision() if expr == t else nodes.Parameter(expr)
    if expr.is_Add or expr.is_Mul:
        constant, moving = (
            [part for part in expr.args if (t is not None and part.has(t)) == moves]
            for moves in (False, True)
        )
        parts = [*map(of, moving or constant)]
        if constant and moving:
            whole = of(expr.func(*constant))
            parts.append(nodes.AsBall(whole) if expr.has(LawFunction) else whole)
        return (nodes.Sum if expr.is_Add else nodes.Product)(*parts)
    if isinstance(expr, sp.exp) or expr is sp.E:
        return nodes.Exponential(of(expr.as_base_exp()[1]))
    if expr.is_Pow and (t is None or not expr.exp.has(t)):
        return nodes.Power(of(expr.base), of(expr.exp))
    if isinstance(expr, sp.Heaviside):
        return nodes.Step(*map(of, expr.args))
    if isinstance(expr, LawFunction):
        return _of_a_law(expr, t)
    raise Unresolved(f"there is no numeric rule for {expr}")


def _of_a_law(expr: LawFunction, t: sp.Symbol | None) -> nodes.Node:
    if isinstance(expr, Tail):
        time, rate = time_and_rate(expr.law)
        return law_nodes.TailNode(time, node_of(expr.age, t), int(expr.order), node_of(rate, t))
    if isinstance(expr, Cdf):
        return law_nodes.Distribution(expr.law, node_of(expr.age, t))
    if isinstance(expr, Overlap):
        return _overlap(expr, None, t)
    if isinstance(expr, PartialOverlap):
        return _overlap(expr.overlap, node_of(expr.end, t), t)
    if isinstance(expr, Window):
        return law_nodes.Window(node_of(expr.overlap, t))  # type: ignore[arg-type]
    if isinstance(expr, OverSurvival):
        part = expr.part
        if isinstance(part, Tail):
            return law_nodes.Hazard(part.law, node_of(part.age, t))
        if isinstance(part, Window):
            return law_nodes.Risk(node_of(part, t))  # type: ignore[arg-type]
        pair = (node_of(overlap, t) for overlap in (part, part.with_fields(order=0)))
        return law_nodes.DelayedHazard(*pair)  # type: ignore[arg-type]
    if isinstance(expr, LawAtom):
        raise no_rule_for(expr, "enclose a value")
    raise Unresolved(f"there is no numeric rule for {expr}")


def _overlap(atom: Overlap, end: nodes.Node | None, t: sp.Symbol | None) -> nodes.Node:
    (time, discount), (other, rate) = time_and_rate(atom.law), time_and_rate(atom.other)
    inner = node_of(Tail(atom.law, atom.order, atom.shift), t)
    if not isinstance(inner, law_nodes.TailNode):  # SymPy has simplified it.
        inner = law_nodes.TailNode(
            time, node_of(atom.shift, t), int(atom.order), node_of(discount, t)
        )
    start, slope = node_of(atom.start, t), rational(atom.slope)
    return law_nodes.OverlapNode(inner, slope, other, node_of(rate, t), int(atom.power), start, end)
