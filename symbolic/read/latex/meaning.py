"""From a formula's tree to SymPy. Whatever could be read two ways is refused."""

from collections.abc import Collection, Sequence

import sympy as sp
from lark import Token, Tree

from symbolic.read.latex import calls, expectations, operators, series
from symbolic.read.latex.factors import Factor, Node, Queue, factors_of
from symbolic.read.latex.notation import Notation
from symbolic.read.latex.powers import limited_factorial, limited_power
from symbolic.read.latex.tokens import Unread


class Reader:
    """`coefficients` are the names that the manuscript uses somewhere with no bracket after them,
    and `functions` those that it applies to a letter. `runners` are the names that limits after a
    bracket may be for, in the statement being read, likeliest first.

    `fragile` collects the parts that may have no value, since SymPy cancels them unchecked.
    `averaged` collects the random variables that stand in expectations.
    """

    def __init__(self, notation: Notation, coefficients: Collection[str]) -> None:
        self.notation, self.coefficients = notation, coefficients
        self.functions: Collection[str] = ()
        self.runners: Sequence[Collection[str]] = ()
        self.fragile: list[sp.Expr] = []
        self.averaged: set[str] = set()
        self.arguments: Collection[str] = ()  # Those of the function that is being defined.

    def expression(self, node: Node) -> sp.Expr:
        if isinstance(node, Tree) and node.data == "group":
            return self.expression(node.children[0])
        if isinstance(node, Tree) and node.data == "least":
            return sp.Min(*map(self.expression, node.children), evaluate=False)
        if isinstance(node, Tree) and node.data in ("event", "conditional"):
            raise Unread("an event or a condition stands outside a probability or an expectation")
        if not (isinstance(node, Tree) and node.data == "sum"):
            return self.term(factors_of(node))
        terms: list[sp.Expr] = []
        sign = 1
        for child in node.children:
            if isinstance(child, Token):
                sign = -1 if child == "-" else 1
                continue
            factors = factors_of(child)
            braced = [factor for factor in factors if factor.kind == "group"]
            if braced and (sign < 0 or factors[1:] or not braced[0].is_plain):
                raise Unread("a sum stands in braces, which do not show; put it in brackets")
            terms.append(sign * self.term(factors, terms))
        return sp.Add(*terms)

    def term(self, factors: list[Factor], earlier: Collection[sp.Expr] = ()) -> sp.Expr:
        """`earlier` are the terms before it in its sum."""
        if factors[1:] and factors[-1].kind == "EVALUATED":
            return operators.evaluated(self, self.term(factors[:-1]), factors[-1], earlier)
        queue = Queue(factors)
        product = self.product(queue, depth=0)
        if queue:
            raise Unread(
                "a 'd' belongs to no integral or derivative; is the integrand a sum without "
                "brackets?"
            )
        return product

    def product(self, queue: Queue, depth: int) -> sp.Expr:
        """Factors up to the end, or up to the differential of an enclosing integral."""
        values: list[sp.Expr] = []
        closed: set[sp.Symbol] = set()
        while queue and not queue.is_at_differential:
            mark = queue.popleft().kind if queue[0].kind in ("TIMES", "OVER") else None
            if mark == "TIMES" and queue.is_at_differential:
                break
            if not mark and values[-1:] and values[-1].is_Integer and _is_plain_fraction(queue[0]):
                raise Unread(
                    f"{values[-1]} before a fraction may be a mixed number; write \\cdot or +"
                )
            is_open_integral = bool(queue) and queue[0].kind == "INTEGRAL"
            value = self.factor(queue, depth)
            if late := closed & self.notation.variables(value):
                raise Unread(
                    f"{min(map(str, late))} is used after its differential; put the "
                    "differential last"
                )
            if is_open_integral:
                closed.add(value.variables[-1])
            if mark == "OVER":
                value = self.power(value, sp.S.NegativeOne)
                if queue.goes_on:
                    raise Unread(
                        "a product follows '/', so the divisor is unclear; use brackets or \\frac"
                    )
            values.append(value)
        return sp.Mul(*values)

    def factor(self, queue: Queue, depth: int) -> sp.Expr:
        if not queue:
            raise Unread("an operator has nothing after it")
        if (derivative := operators.derivative(self, queue, depth)) is not None:
            return derivative
        factor = queue.popleft()
        if factor.kind == "INTEGRAL":
            return operators.integral(self, factor, queue, depth)
        if factor.kind in ("SERIES", "LIMIT"):
            rule = series.series if factor.kind == "SERIES" else series.limit
            return rule(self, factor, queue, depth)
        if factor.kind == "name" and factor.text == "Ind":
            return calls.indicator(self, factor, queue)
        if factor.kind == "name":
            value = expectations.operator_on_variables(self, factor, queue)
            if value is not None:
                return value
        if factor.kind == "OPERATOR":
            return calls.elementary(self, factor, queue)
        if factor.kind == "name" and not factor.is_d:
            return calls.named(self, factor, queue)
        if factor.is_bracket and factor.below is not None:
            return operators.evaluated(self, self._bare(factor), factor)
        if factor.is_bracket and factor.primes:
            return operators.primed(self, self._bare(factor), factor)
        return self.scripted(self._bare(factor), factor)

    def scripted(self, value: sp.Expr, factor: Factor) -> sp.Expr:
        if factor.below is not None or factor.primes or factor.is_starred:
            raise Unread("a subscript, prime or star follows a bracket or a number")
        if factor.is_factorial:
            value = limited_factorial(value)
        if factor.is_positive_part:
            value = sp.Max(value, 0, evaluate=False)
        return value if factor.above is None else self.power(value, self.expression(factor.above))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not (base.is_positive or (exponent.is_Integer and exponent > 0)):
            self.fragile.append(sp.Pow(base, exponent, evaluate=False))
        return limited_power(base, exponent)

    def _bare(self, factor: Factor) -> sp.Expr:
        if factor.kind == "place":
            raise Unread("an equation stands in a script")
        parts = [self.expression(part) for part in factor.parts]
        match factor.kind, parts:
            case "number", _:
                return sp.Rational(factor.text)
            case "INFINITY", _:
                return sp.oo
            case "fraction", [top, bottom]:
                return top * self.power(bottom, sp.S.NegativeOne)
            case "reciprocal", [bottom]:
                return self.power(bottom, sp.S.NegativeOne)
            case "binomial", [top, bottom]:
                limited_factorial(top)
                return sp.binomial(top, bottom)
            case "root", [inside]:
                return self.power(inside, sp.S.Half)
            case "round" | "square" | "curly" | "group", [inside]:
                return inside
        if parts:
            raise Unread("a list in brackets follows no function")
        raise Unread(f"'{factor.text}' is out of place")


def _is_plain_fraction(factor: Factor) -> bool:
    parts = (factors_of(part) for part in factor.parts)
    return factor.kind == "fraction" and all([f.kind for f in part] == ["number"] for part in parts)
