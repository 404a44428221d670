"""Formulas about the optimum: its first-order conditions, its root and its sensitivities."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import variables
from symbolic.errors import InputError
from symbolic.model.edges import Edge, edges_of
from symbolic.model.general_conditions import general_conditions
from symbolic.model.rewards import Expected
from symbolic.model.sheet import Formula, Partial, Sheet
from symbolic.model.solvable import is_general, require_plain_sensitivities

_MOST_STAGES_FOR_A_ROOT = 3


def optimality(sheet: Sheet) -> Iterator[str | Formula]:
    """Yield sentences and formulas that say when each policy's best time is 0, inf or a root.

    The root itself follows where it has an explicit formula.
    """
    if is_general(sheet.model) or sheet.model.derived_times:
        yield from general_conditions(sheet)
        return
    for number, edge in enumerate(edges_of(sheet.model), 1):
        slope, t = _slope(sheet, edge, number), edge.variable
        sheet.add(slope())
        name = slope.name
        yield (
            f"To {edge.policy.description}: the criterion improves with {t} where {name}({t}) > 0. "
            f"So {t} = 0 is a local optimum if {name}(0) < 0, and {t} = inf if {name}(inf) > 0. "
            f"Where {name} falls throughout, {t}* = 0 exactly if {name}(0) <= 0, {t}* = inf "
            f"exactly if {name}(inf) >= 0, and else {t}* is the one root of {name}."
        )
        for end in (sp.S.Zero, sp.oo):
            with suppress(InputError):
                yield Formula(slope(end), _unfolded_by_cost(sheet, slope(end)))
        yield from _explicit_root(sheet, edge, name, number)


def sensitivities(sheet: Sheet) -> Iterator[str | Formula]:
    """Yield the derivatives of each policy's optimum in every cost and rate that is a symbol.

    At a root t* of the slope q, the implicit function theorem gives dt*/dc = -(dq/dc) / (dq/dt). By
    the envelope theorem, the optimal value moves as the criterion's partial derivative in c. Raises
    InputError if no cost or rate is a symbol.
    """
    scenario, criterion = sheet.scenario, sheet.model.criterion
    require_plain_sensitivities(sheet.model)
    symbols = _cost_symbols(sheet)
    for number, edge in enumerate(edges_of(sheet.model), 1):
        slope, t = _slope(sheet, edge, number), edge.variable
        sheet.add(slope())
        value = sheet.written(criterion.value.xreplace(edge.decisions))
        rates = {s for law in scenario.laws.values() for s in law.free_symbols if not s.is_integer}
        if sheet.unfolded(slope()).has(LawFunction):
            rates = set()
        if not symbols | rates:
            raise InputError(
                "no cost or rate is a symbol; leave one out, or use solve --sensitivities"
            )
        # With a constant failure rate the slope has no root to move.
        life = scenario.distributions.get(sheet.model.life)
        slope_derivative = 0 if life and life.trend == "constant" else sheet.partial(slope(), t)
        where = f"a root {t}* of {slope.name}" if slope_derivative != 0 else f"the best {t}"
        yield f"To {edge.policy.description}, with each right side taken at {where}:"
        best_time = _optimal_symbol(sheet, t.name, number)
        best_value = _optimal_symbol(sheet, sheet.model.criterion_name, number)
        for symbol in sorted(symbols | rates, key=str):
            if slope_derivative != 0:
                yield Formula(
                    Partial(best_time, symbol), -sheet.partial(slope(), symbol) / slope_derivative
                )
            yield Formula(Partial(best_value, symbol), sp.together(sheet.partial(value, symbol)))


def _cost_symbols(sheet: Sheet) -> set[sp.Symbol]:
    values = sheet.scenario.values
    return {s for cost in sheet.model.costs.values() for s in values.get(cost, cost).free_symbols}


def _optimal_symbol(sheet: Sheet, name: str, policy: int) -> sp.Symbol:
    """Return the symbol of an optimal value, such as t*. With two decisions it is numbered."""
    return sp.Symbol(f"{name}{policy}*" if len(sheet.point) > 1 else f"{name}*")


def _slope(sheet: Sheet, edge: Edge, number: int) -> Quantity:
    """Return the quantity (gain' outlay - gain outlay') / survival along an edge.

    It has the sign of the derivative of gain / outlay. If the model has no quantity of its own for
    it, one is added to the sheet, with `number` telling the policies apart.
    """
    model, t = sheet.model, edge.variable
    survival = model.life.survival(t)
    if edge.slope_quantity:
        return edge.slope_quantity
    if edge.slope.has(sp.DiracDelta):
        raise InputError(
            f"model {model.name} jumps with {t}, so it has no such condition; use solve"
        )
    suffix = str(number) if len(model.decisions) > 1 else ""
    gain, outlay = (
        _in_named_quantities(
            sheet, f"cycle_{name}{suffix}", formula.xreplace(edge.decisions), reduced, t
        )
        for name, formula, reduced in (
            ("gain", model.criterion.gain, edge.gain),
            ("outlay", model.criterion.outlay, edge.outlay),
        )
    )
    marginal_gain, marginal_outlay = (
        Quantity(
            f"{name}{suffix}",
            (t,),
            sp.expand(f.diff(t) / survival),
            f"{text} per unit of {t}, given survival",
        )
        for name, f, text in (("gain", edge.gain, "gain"), ("outlay", edge.outlay, "outlay"))
    )
    slope = Quantity(
        f"slope{suffix}",
        (t,),
        marginal_gain() * outlay - gain * marginal_outlay(),
        "is positive where waiting pays",
    )
    sheet.quantities |= {
        quantity.name: quantity for quantity in (marginal_gain, marginal_outlay, slope)
    }
    return slope


def _in_named_quantities(
    sheet: Sheet, name: str, formula: sp.Expr, reduced: sp.Expr, t: sp.Symbol
) -> sp.Expr:
    """Write a formula in named quantities alone, giving it `name` if it holds a mean itself."""
    if not formula.has(Expected, sp.Integral, LawFunction):
        return formula
    sheet.quantities[name] = Quantity(name, (t,), reduced)
    return sheet.quantities[name]()


def _unfolded_by_cost(sheet: Sheet, call: sp.Expr) -> sp.Expr:
    """Write a quantity out as a sum over the costs, so that its sign is a condition on them."""
    before = dict(sheet.formulas)
    try:
        body = sheet.written(call)
        while calls := [label for label in sheet.formulas if body.has(label)]:
            body = body.xreplace({label: sheet.formulas[label].body for label in calls})
    finally:
        sheet.formulas = before
    return _collected_by_cost(sheet, body)


def _collected_by_cost(sheet: Sheet, expr: sp.Expr) -> sp.Expr:
    """Collect an expression by cost if it is linear in the costs, else return it as it is."""
    costs = sorted(_cost_symbols(sheet), key=str)
    if any(function.has(*costs) for function in expr.atoms(LawFunction)):
        return expr
    is_linear = all(expr.diff(a, b) == 0 for a in costs for b in costs)
    if not costs or not is_linear or expr.has(sp.Piecewise):
        return expr
    parts = {cost: expr.diff(cost) for cost in costs} | {1: expr.xreplace(dict.fromkeys(costs, 0))}
    return sp.Add(*(cost * _shortest(part) for cost, part in parts.items()))


def _shortest(expr: sp.Expr) -> sp.Expr:
    """Return the shorter of an expression and its expanded form with common factors taken out."""
    if sp.count_ops(expr) > 200:
        return expr
    return min(sp.factor_terms(sp.expand(expr)), expr, key=sp.count_ops)


def _explicit_root(sheet: Sheet, edge: Edge, slope: str, number: int) -> Iterator[str | Formula]:
    """Yield the slope's root, if the slope is exp(-rate t) (alpha + beta t + gamma t^2).

    The root is -alpha / beta if there is no square, and otherwise 2 alpha / (sqrt(beta^2 - 4 alpha
    gamma) - beta).
    """
    t, scenario = edge.variable, sheet.scenario
    life = scenario.distributions.get(sheet.model.life)
    stages = life.stages if life else None
    if not (stages and stages.count.is_number and stages.count <= _MOST_STAGES_FOR_A_ROOT):
        return
    closed = sheet.closed(sp.expand(edge.slope).xreplace(scenario.values), sheet.region)
    ages = {a: value for a, value in sheet.closed.abbreviations.items() if t in variables(value)}
    polynomial = sp.expand(sp.expand(closed.xreplace(ages)) * sp.exp(stages.rate * t))
    if (
        not polynomial.is_polynomial(t)
        or sp.degree(polynomial, t) > 2
        or polynomial.has(LawFunction)
    ):
        return
    if not polynomial.has(t):
        yield (
            f"Here {slope} is constant, so {t}* = 0 if {slope}(0) < 0, {t}* = inf if {slope}(0) > "
            "0, and else every time is equally good."
        )
        return
    names = [sp.Function(f"{name}{number}")() for name in ("alpha", "beta", "gamma")]
    constant, linear, *square = names[: sp.degree(polynomial, t) + 1]
    root = -constant / linear
    if square:
        root = 2 * constant / (sp.sqrt(linear**2 - 4 * constant * square[0]) - linear)
    yield f"If {slope}(0) > 0 > {slope}(inf), then"
    yield Formula(_optimal_symbol(sheet, t.name, number), root)
    for power, name in enumerate([constant, linear, *square]):
        yield Formula(name, _collected_by_cost(sheet, polynomial.coeff(t, power)))
