"""Integrals, derivatives and evaluation between limits: what binds a variable."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp
from lark import Tree
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import hidden_symbols
from symbolic.calculus.times import variables
from symbolic.read.latex import calls
from symbolic.read.latex.factors import Factor, Node, Queue, factors_of
from symbolic.read.latex.powers import MAX_POWER
from symbolic.read.latex.tokens import Unread

if TYPE_CHECKING:
    from symbolic.read.latex.meaning import Reader

MAX_INTEGRALS_NESTED = 6


def integral(reader: "Reader", sign: Factor, queue: Queue, depth: int) -> sp.Integral:
    if sign.below is None or sign.above is None:
        raise Unread("an integral lacks a limit")
    if depth >= MAX_INTEGRALS_NESTED:
        raise Unread(f"integrals are nested past the limit of {MAX_INTEGRALS_NESTED}")
    named, ends = _ends(reader, sign)
    integrand = reader.product(queue, depth + 1)
    if len(queue) < 2 or not queue.popleft().is_plain:
        raise Unread("an integral has no differential; is its integrand a sum without brackets?")
    variable, density = _differential(reader, queue, ends)
    if named - {variable}:
        raise Unread(f"the limits of {named.pop()} belong to the differential of {variable}")
    reader.notation.require_constants(integrand, variable)
    whole = sp.Integral(integrand * density, (variable, *ends))
    if whole.function != integrand and integrand in reader.fragile:
        reader.fragile.remove(integrand)  # It lives on, merged into a multiple integral.
    whole = whole.xreplace(_unsigned(reader, integrand, variable, ends))
    reader.fragile.append(whole)
    return whole


def evaluated(
    reader: "Reader", inside: sp.Expr, mark: Factor, earlier: Collection[sp.Expr] = ()
) -> sp.Expr:
    """[inside]_a^b, or inside at one place. A bar leaves out the `earlier` terms of its sum."""
    if mark.below is None or mark.primes or mark.is_starred or mark.is_positive_part:
        raise Unread("a bar or bracket has scripts that are no limits")
    named, ends = _ends(reader, mark)
    if not named and len(ends) == 2:
        present = reader.notation.variables(inside)
        choices = ({s for s in present if s.name in names} for names in reader.runners)
        named = present if len(present) == 1 else next(filter(None, choices), set())
    if len(named) != 1 or named & sp.Tuple(*ends).free_symbols:
        raise Unread("limits follow a bracket or bar, but for no clear variable; write them as t=0")
    (variable,) = named
    if variable in reader.notation.variables(sp.Tuple(*earlier)):
        raise Unread("a bar follows a sum, so its reach is unclear; use brackets")
    _require_dependence(reader, inside, variable)
    divisors = [part for part in reader.fragile if part.is_Pow and variable in part.free_symbols]
    reader.fragile += [sp.Subs(d, variable, at) for d in divisors for at in ends if at is not sp.oo]
    *start, end = values = [sp.Subs(inside, variable, place) for place in ends]
    reader.fragile += values
    return end - sum(start)


def primed(reader: "Reader", inside: sp.Expr, bracket: Factor) -> sp.Expr:
    present = reader.notation.variables(inside)
    if len(present) != 1 or not replace(bracket, primes=0).is_plain:
        raise Unread("a prime follows a bracket, but for no clear variable; write \\frac{d}{dt}")
    return _differentiated(reader, inside, [present.pop()] * bracket.primes)


def derivative(reader: "Reader", queue: Queue, depth: int) -> sp.Expr | None:
    """None unless the queue starts with a derivative, in any of its spellings."""
    first = queue[0]
    if first.is_d and (slash := queue.derivative_slash):
        top = [queue.popleft() for _ in range(slash)]
        bottom = [queue.popleft() for _ in range(3)][1:]
    elif first.kind == "PARTIAL" and first.below is not None and first.above is None:
        top = [replace(queue.popleft(), below=None)]
        bottom = [*top, *factors_of(first.below)]
    elif (
        first.kind == "fraction"
        and first.is_plain
        and all(factors_of(p)[0].is_d for p in first.parts)
    ):
        top, bottom = map(factors_of, queue.popleft().parts)
    else:
        return None
    if len(bottom) % 2 or not all(d.is_d and d.is_plain for d in bottom[::2]):
        raise Unread("a derivative's denominator is not d and a variable")
    moving: list[sp.Symbol] = []
    for factor in bottom[1::2]:
        moving += [_variable(reader, replace(factor, above=None))] * _order(reader, factor)
    if len(moving) != _order(reader, top[0]):
        raise Unread("a derivative's orders above and below differ")
    if top[1:]:
        return _differentiated(reader, reader.term(top[1:]), moving)
    operand = reader.factor(queue, depth)
    while reader.notation.variables(operand).isdisjoint(moving) and queue.goes_on:
        operand *= reader.factor(queue, depth)
    rest = reader.product(queue, depth)
    if not reader.notation.variables(rest).isdisjoint(moving):
        raise Unread("a product follows a derivative sign, so its reach is unclear; use brackets")
    return _differentiated(reader, operand, moving) * rest


def _differentiated(reader: "Reader", operand: sp.Expr, moving: list[sp.Symbol]) -> sp.Expr:
    for variable in moving:
        _require_dependence(reader, operand, variable)
    reader.fragile.append(slope := sp.Derivative(operand, *moving))
    return slope


def _require_dependence(reader: "Reader", operand: sp.Expr, variable: sp.Symbol) -> None:
    """Nobody differentiates a constant, so a bare name there stands for an unstated function."""
    reader.notation.require_constants(operand, variable)
    present = reader.notation.variables(operand)
    is_bare = not operand.has(LawFunction, AppliedUndef, sp.Integral)
    if (
        is_bare
        and variable not in present
        and {s.name for s in present} - {*reader.notation.meanings}
    ):
        raise Unread(
            f"{operand} is not defined as a function of {variable}; define it in a display"
        )


def _ends(reader: "Reader", factor: Factor) -> tuple[set[sp.Symbol], list[sp.Expr]]:
    """The variables that a factor's scripts name, as t=0 does, and the scripts' values."""
    named, ends = set(), []
    scripts: list[Node] = [s for s in (factor.below, factor.above) if s is not None]
    for script in scripts:
        if isinstance(script, Tree) and script.data == "place":
            name, relation, script, *more = script.children
            if more or relation != "=" or not (variable := reader.expression(name)).is_Symbol:
                raise Unread("a limit is neither a value nor of the form t=0")
            named.add(variable)
        ends.append(reader.expression(script))
    return named, ends


def _differential(reader: "Reader", queue: Queue, ends: list[sp.Expr]) -> tuple[sp.Symbol, sp.Expr]:
    """The variable, and the density that dF(t) stands for."""
    meaning = reader.notation[queue[0].name] if queue[0].kind == "name" else None
    is_function = meaning is not None and not isinstance(meaning, sp.Symbol)
    if not (queue[0].is_bracket or (is_function and len(queue) > 1 and queue[1].is_bracket)):
        return _variable(reader, queue.popleft()), sp.S.One
    measure = reader.factor(queue, 0)
    present = variables(measure)
    moving = present if len(present) == 1 else present - sp.Tuple(*ends).free_symbols
    if len(moving) != 1 or measure.is_Pow:
        raise Unread(f"the differential of {measure} names no single variable")
    (variable,) = moving
    slope = measure.diff if isinstance(measure, LawFunction) else partial(sp.Derivative, measure)
    return variable, slope(variable)


def _unsigned(
    reader: "Reader", body: sp.Expr, variable: sp.Symbol, ends: list[sp.Expr]
) -> dict[sp.Symbol, sp.Symbol]:
    """Real stand-ins for bound variables that may be negative, where SymPy would use their sign."""
    if all(end.is_extended_nonnegative for end in ends):
        return {}
    bound = {variable}.union(*(part.variables for part in body.atoms(sp.Integral, sp.Subs)))
    for part in reader.fragile:
        is_root = part.is_Pow and not part.exp.is_integer
        if (is_root or isinstance(part, sp.log)) and part.free_symbols & bound:
            raise Unread(f"{variable} may be negative, and stands under a root or a logarithm")
    if not body.has(sp.Min, sp.Max) or bound & hidden_symbols(body, reader.notation.quantities):
        return {}
    return {symbol: sp.Symbol(symbol.name, real=True) for symbol in bound}


def _variable(reader: "Reader", factor: Factor) -> sp.Symbol:
    symbol = reader.notation[factor.name] if factor.kind == "name" else None
    is_bare = replace(factor, below=None).is_plain and not factor.is_barred
    if not (isinstance(symbol, sp.Symbol) and is_bare) or calls.is_constant(reader, factor):
        raise Unread(f"'d{factor.text}' names no variable")
    return symbol


def _order(reader: "Reader", factor: Factor) -> int:
    order = sp.S.One if factor.above is None else reader.expression(factor.above)
    if not (order.is_Integer and 0 < order <= MAX_POWER):
        raise Unread(f"a derivative's order must be a whole number up to {MAX_POWER}")
    return int(order)
