"""From a normal form to its nodes. Equal parts share one node, and so are worked out once."""

from functools import lru_cache
from typing import Any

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
from symbolic.calculus.cycle_means import (
    CycleMean,
    FailureTime,
    Found,
    Reciprocal,
    Renewals,
    Survived,
)
from symbolic.numeric.arithmetic import rational
from symbolic.numeric.enclosed import failure_nodes, inspection_nodes, law_nodes, nodes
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


class DelayedDensities(CycleMean):
    """The sum over k >= 1 of the density of T + X at k t. For an exponential X of mean m, the
    chance `Found` is that times m (1 - exp(-t / m))."""

    law = Field()
    delay = Field()
    derivatives = Field()
    age = Field()


class Ripple(CycleMean):
    """What is left of `Survived` beside its smooth part: n(t) - m / t + 1/2."""

    law = Field()
    derivatives = Field()
    age = Field()


class PerTime(LawFunction):
    """The renewal function over its age."""

    renewals = Field()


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
    if expr is sp.pi:
        return nodes.Pi()
    if isinstance(expr, sp.log):
        (inner,) = expr.args
        if isinstance(inner, Tail) and inner.order == 0 and inner.law.is_Symbol:
            hazard = failure_nodes.CumulativeHazard(inner.law, of(inner.age))
            return nodes.Product(of(sp.S.NegativeOne), hazard)
        return nodes.Logarithm(of(inner))
    if isinstance(expr, CycleMean | PerTime):
        return _of_a_cycle_mean(expr, t)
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


def _of_a_cycle_mean(mean: sp.Expr, t: sp.Symbol | None) -> nodes.Node:
    if isinstance(mean, PerTime):
        return failure_nodes.RenewalRate(node_of(mean.renewals, t))  # type: ignore[arg-type]
    if isinstance(mean, Reciprocal):
        is_whole = mean.age is sp.oo
        age = node_of(sp.S.One if is_whole else mean.age, t)
        return failure_nodes.ReciprocalNode(mean.law, age, is_whole)
    law, age, derivatives = mean.law, node_of(mean.age, t), int(mean.derivatives)
    if isinstance(mean, Renewals):
        return failure_nodes.RenewalNode(law, age, derivatives)
    if isinstance(mean, FailureTime):
        if derivatives:
            return failure_nodes.TimeBetweenFailures(law, age, derivatives)
        return failure_nodes.FailureTimeNode(law, age)
    slope: Any = (
        node_of(mean.with_fields(derivatives=derivatives + 1), t) if derivatives < 2 else None
    )
    if isinstance(mean, Found):
        x, delay = sp.Symbol("period", positive=True), mean.delay.mean
        chance = delay * (1 - sp.exp(-x / delay)) * DelayedDensities(law, mean.delay, 0, x)
        formula = node_of(chance.diff(x, derivatives).xreplace({x: mean.age}), t)
        least, most = node_of(sp.exp(-mean.age / delay), t), node_of(sp.S.One, t)
        return inspection_nodes.Cancelling(
            formula, age, slope, None if derivatives else (least, most)
        )
    if isinstance(mean, Ripple):
        x = sp.Symbol("period", positive=True)
        rest = Survived(law, 0, x) - law.mean / x + sp.S.Half
        formula = node_of(rest.diff(x, derivatives).xreplace({x: mean.age}), t)
        bounds = None if derivatives else (node_of(-sp.S.Half, t), node_of(sp.S.Half, t))
        return inspection_nodes.Cancelling(formula, age, slope, bounds)
    if isinstance(mean, Survived):
        return inspection_nodes.SurvivedNode(law, age, derivatives, slope)
    density = slope.density if slope else inspection_nodes.DelayedDensity(law, mean.delay, age)
    return inspection_nodes.DelayedDensitiesNode(density, derivatives, slope)


def _overlap(atom: Overlap, end: nodes.Node | None, t: sp.Symbol | None) -> nodes.Node:
    (time, discount), (other, rate) = time_and_rate(atom.law), time_and_rate(atom.other)
    inner = node_of(Tail(atom.law, atom.order, atom.shift), t)
    if not isinstance(inner, law_nodes.TailNode):  # SymPy has simplified it.
        inner = law_nodes.TailNode(
            time, node_of(atom.shift, t), int(atom.order), node_of(discount, t)
        )
    start, slope = node_of(atom.start, t), rational(atom.slope)
    return law_nodes.OverlapNode(inner, slope, other, node_of(rate, t), int(atom.power), start, end)
