"""From a formula's tree to SymPy. Whatever could be read two ways is refused."""

from collections import deque
from collections.abc import Callable, Collection
from dataclasses import replace

import sympy as sp
from lark import Token, Tree

from symbolic.calculus.quantities import Quantity
from symbolic.read.latex.factors import Factor, Node, factors_of, lone_term
from symbolic.read.latex.grammar import Unread
from symbolic.read.latex.notation import LawName, Notation

MAX_POWER = 20
MAX_INTEGRALS_NESTED = 6
_MOST_NUMBER_BITS = 10_000
_FUNCTIONS = {"exp": sp.exp, "ln": sp.log, "log": sp.log, "min": sp.Min, "max": sp.Max}

_Queue = deque[Factor]


class Reader:
    """`coefficients` are the names that the manuscript uses somewhere with no bracket
    after them."""

    def __init__(self, notation: Notation, coefficients: Collection[str]) -> None:
        self.notation, self.coefficients = notation, coefficients

    def expression(self, node: Node) -> sp.Expr:
        if isinstance(node, Tree) and node.data == "group":
            return self.expression(node.children[0])
        if not (isinstance(node, Tree) and node.data == "sum"):
            return self._term(factors_of(node))
        terms, sign = [], 1
        for child in node.children:
            if isinstance(child, Token):
                sign = -1 if child == "-" else 1
                continue
            factors = factors_of(child)
            if any(f.kind == "group" and f.above is None for f in factors) and (
                sign < 0 or factors[1:]
            ):
                raise Unread("a sum stands in braces, which do not show; put it in brackets")
            terms.append(sign * self._term(factors))
        total = sp.Add(*terms)
        cancelled = sp.Tuple(*terms).atoms(sp.Integral) - total.atoms(sp.Integral)
        if any(integral.has(sp.oo) for integral in cancelled):
            raise Unread("an improper integral, which may diverge, is subtracted from itself")
        return total

    def _term(self, factors: list[Factor]) -> sp.Expr:
        queue = deque(factors)
        product = self._product(queue, depth=0)
        if queue:
            raise Unread(
                "a 'd' belongs to no integral or derivative; is the integrand a sum without "
                "brackets?"
            )
        return product

    def _product(self, queue: _Queue, depth: int) -> sp.Expr:
        """Factors up to the end, or up to the differential of an enclosing integral."""
        values: list[sp.Expr] = []
        while queue and not self._is_at_differential(queue):
            mark = queue.popleft().kind if queue[0].kind in ("TIMES", "OVER") else None
            if mark == "TIMES" and self._is_at_differential(queue):
                break
            if not mark and values[-1:] and values[-1].is_Integer and _is_plain_fraction(queue[0]):
                raise Unread(
                    f"{values[-1]} before a fraction may be a mixed number; write \\cdot or +"
                )
            value = self._factor(queue, depth)
            if mark == "OVER":
                value = _power(value, sp.S.NegativeOne)
                if self._goes_on(queue):
                    raise Unread(
                        "a product follows '/', so the divisor is unclear; use brackets or \\frac"
                    )
            values.append(value)
        return sp.Mul(*values)

    def _is_at_differential(self, queue: _Queue) -> bool:
        return (
            bool(queue)
            and queue[0].is_d
            and queue[0].kind == "name"
            and not _slash_in_derivative(queue)
        )

    def _goes_on(self, queue: _Queue) -> bool:
        """Whether another factor follows, with no operator before it."""
        return (
            bool(queue)
            and queue[0].kind not in ("TIMES", "OVER")
            and not self._is_at_differential(queue)
        )

    def _factor(self, queue: _Queue, depth: int) -> sp.Expr:
        if not queue:
            raise Unread("an operator has nothing after it")
        if queue[0].is_d and (slash := _slash_in_derivative(queue)):
            top = [queue.popleft() for _ in range(slash)]
            return self._derivative(top, [queue.popleft() for _ in range(3)][1:], queue, depth)
        factor = queue.popleft()
        if factor.kind == "PARTIAL" and factor.below is not None and factor.above is None:
            bare = replace(factor, below=None)
            return self._derivative([bare], [bare, *factors_of(factor.below)], queue, depth)
        if factor.kind == "INTEGRAL":
            return self._integral(factor, queue, depth)
        if factor.kind == "OPERATOR":
            return self._operator(factor, queue)
        if factor.kind == "name" and not factor.is_d:
            return self._named(factor, queue)
        if factor.kind == "fraction":
            top, bottom = (factors_of(part) for part in factor.parts)
            if top[0].is_d and bottom[0].is_d and factor.is_plain:
                return self._derivative(top, bottom, queue, depth)
        return self._scripted(self._bare(factor), factor)

    def _bare(self, factor: Factor) -> sp.Expr:
        parts = [self.expression(part) for part in factor.parts]
        match factor.kind, parts:
            case "number", _:
                return sp.Rational(factor.text)
            case "INFINITY", _:
                return sp.oo
            case "fraction", [top, bottom]:
                return top * _power(bottom, sp.S.NegativeOne)
            case "root", [inside]:
                return _power(inside, sp.S.Half)
            case "round" | "square" | "curly" | "group", [inside]:
                return inside
        raise Unread(
            "a list in brackets follows no function"
            if parts
            else f"'{factor.text}' is out of place"
        )

    def _scripted(self, value: sp.Expr, factor: Factor) -> sp.Expr:
        if factor.below is not None or factor.primes or factor.is_starred:
            raise Unread("a subscript, prime or star follows a bracket or a number")
        return value if factor.above is None else _power(value, self.expression(factor.above))

    def _integral(self, sign: Factor, queue: _Queue, depth: int) -> sp.Expr:
        if sign.below is None or sign.above is None:
            raise Unread("an integral lacks a limit")
        if depth >= MAX_INTEGRALS_NESTED:
            raise Unread(f"integrals are nested past the limit of {MAX_INTEGRALS_NESTED}")
        limits = self.expression(sign.below), self.expression(sign.above)
        integrand = self._product(queue, depth + 1)
        if len(queue) < 2 or not queue.popleft().is_plain or queue[0].kind != "name":
            raise Unread(
                "an integral has no differential; is its integrand a sum without brackets?"
            )
        meaning = self.notation[queue[0].name]
        if isinstance(meaning, LawName) and meaning.role in ("cdf", "survival"):
            measure = self._named(queue.popleft(), queue)
            variable = measure.args[-1] if measure.args else measure
            density = measure.diff(variable) if variable.is_Symbol and not measure.is_Pow else None
        else:
            variable, density = self._variable(queue.popleft()), sp.S.One
        if density is None:
            raise Unread(f"the differential of {measure} names no single variable")
        if integrand == 1 and variable in self._product(deque(queue), depth).free_symbols:
            raise Unread(f"{variable} is used after its differential; put the differential last")
        return sp.Integral(integrand * density, (variable, *limits))

    def _variable(self, factor: Factor) -> sp.Symbol:
        symbol = self.notation[factor.name] if factor.kind == "name" else None
        if (
            not isinstance(symbol, sp.Symbol)
            or not replace(factor, below=None).is_plain
            or factor.is_barred
        ):
            raise Unread(f"'d{factor.text}' names no variable")
        return symbol

    def _derivative(
        self, top: list[Factor], bottom: list[Factor], queue: _Queue, depth: int
    ) -> sp.Expr:
        variables: list[sp.Symbol] = []
        if len(bottom) % 2 or not all(d.is_d and d.is_plain for d in bottom[::2]):
            raise Unread("a derivative's denominator is not d and a variable")
        for factor in bottom[1::2]:
            variables += [self._variable(replace(factor, above=None))] * self._order(factor)
        if len(variables) != self._order(top[0]):
            raise Unread("a derivative's orders above and below differ")
        if top[1:]:
            return sp.Derivative(self._term(top[1:]), *variables)
        operand = self._factor(queue, depth)
        while not self._depends(operand, variables) and self._goes_on(queue):
            operand *= self._factor(queue, depth)
        rest = self._product(queue, depth)
        if self._depends(rest, variables):
            raise Unread(
                "a product follows a derivative sign, so its reach is unclear; use brackets"
            )
        return sp.Derivative(operand, *variables) * rest

    @staticmethod
    def _depends(expr: sp.Expr, variables: list[sp.Symbol]) -> bool:
        return bool(expr.free_symbols & {*variables})

    def _order(self, factor: Factor) -> int:
        order = sp.S.One if factor.above is None else self.expression(factor.above)
        if not (order.is_Integer and 0 < order <= MAX_POWER):
            raise Unread(f"a derivative's order must be a whole number up to {MAX_POWER}")
        return int(order)

    def _operator(self, factor: Factor, queue: _Queue) -> sp.Expr:
        if not (factor.is_plain and queue and queue[0].is_bracket):
            raise Unread(f"\\{factor.text} needs its argument in brackets")
        bracket = queue.popleft()
        arguments = [self.expression(part) for part in bracket.parts]
        if (len(arguments) > 1) != (factor.text in ("min", "max")):
            raise Unread(f"\\{factor.text} has the wrong number of arguments")
        # Left unevaluated, since a variable of integration may yet be negative.
        value = _FUNCTIONS[factor.text](
            *arguments, evaluate=factor.text == "exp" and _is_tame(arguments[0])
        )
        return self._scripted(value, bracket)

    def _named(self, factor: Factor, queue: _Queue) -> sp.Expr:
        name, meaning = factor.name, self.notation[factor.name]
        if factor.is_barred:
            if not (isinstance(meaning, LawName) and meaning.role in ("cdf", "survival")):
                raise Unread(f"{name} has a bar, but is no distribution function")
            meaning = LawName(meaning.time, "cdf" if meaning.role == "survival" else "survival")
        if function := self._function(factor, meaning):
            return self._applied(factor, function, meaning, queue)
        if factor.primes:
            raise Unread(f"{name} has a prime, but is no function")
        follower = queue[0] if queue else None
        if (
            follower
            and follower.is_bracket
            and factor.above is None
            and not self._multiplies(factor, follower)
        ):
            raise Unread(
                f"{name} stands before a bracket, but is not defined; define it, rename it, or "
                "write \\cdot"
            )
        if factor.is_starred and self._goes_on(queue):
            raise Unread(f"the star after {name} may mark an optimum or a product; write \\cdot")
        if name == "e" and factor.above is not None and name not in self.notation.meanings:
            exponent = self.expression(factor.above)
            return sp.exp(exponent, evaluate=_is_tame(exponent))
        value = meaning.time.mean if isinstance(meaning, LawName) else meaning
        value = self.notation.free(f"{name}*") if factor.is_starred else value
        return self._scripted(value, replace(factor, below=None, is_starred=False))

    def _function(self, factor: Factor, meaning: object) -> Callable[..., sp.Expr] | None:
        if isinstance(meaning, Quantity):
            return meaning
        if isinstance(meaning, LawName):
            return None if meaning.role == "mean" else meaning.function
        hazard = self.notation[factor.text]
        if (
            isinstance(hazard, LawName)
            and hazard.role == "hazard"
            and factor.name not in self.notation.meanings
            and factor.below is not None
        ):
            span, law = self.expression(factor.below), hazard.time
            if span.is_Symbol:
                return lambda age: (law.cdf(age + span) - law.cdf(age)) / law.survival(age)
        return None

    def _multiplies(self, factor: Factor, bracket: Factor) -> bool:
        """Whether a name that is no known function is a coefficient of the bracket after it."""
        inside = lone_term(bracket.parts[0])
        is_like_a_call = (
            inside is not None
            and len(factors_of(inside)) == 1
            and factors_of(inside)[0].kind in ("name", "number", "INFINITY")
            and factors_of(inside)[0].above is None
        )
        if bracket.parts[1:] or (is_like_a_call and bracket.kind == "round"):
            return False
        is_known = factor.name in self.coefficients or factor.name in self.notation.meanings
        return (
            is_known
            or factor.text in "abckvtx"
            or (bracket.kind != "round" and factor.text.islower())
        )

    def _applied(
        self, factor: Factor, function: Callable[..., sp.Expr], meaning: object, queue: _Queue
    ) -> sp.Expr:
        own = meaning.arguments if isinstance(meaning, Quantity) else None
        count = 1 if own is None else len(own)
        bracket = Factor("round")
        if count and queue and (queue[0].kind == "round" or (queue[0].is_bracket and own is None)):
            bracket = queue.popleft()
        arguments = [self.expression(part) for part in bracket.parts] or list(own or ())
        if len(arguments) != count:
            raise Unread(f"{factor.name} takes {count} argument{'s' * (count != 1)} in brackets")
        if factor.is_starred or (factor.primes and count != 1):
            raise Unread(f"the star or prime on {factor.name} has no clear meaning")
        value = function(*arguments)
        if factor.primes:
            u = sp.Dummy("u", nonnegative=True)
            (at,), general = arguments, function(u)
            if at.is_Symbol and not general.has(at):
                value = sp.Derivative(value, (at, factor.primes))
            else:
                value = sp.Subs(sp.Derivative(general, (u, factor.primes)), u, at)
        if factor.above is not None:
            power = self.expression(factor.above)
            is_bracketed = any(f.is_bracket for f in factors_of(factor.above))
            if bracket.parts and (is_bracketed or not (power.is_Integer and power > 0)):
                raise Unread(
                    f"the superscript on {factor.name} may be a power, an inverse or a convolution"
                )
            value = _power(value, power)
        return self._scripted(value, bracket)


def _slash_in_derivative(queue: _Queue) -> int:
    """Where the slash stands, if the queue starts as dX/dt does; else 0."""
    for index in (1, 2, 3):
        if len(queue) > index + 2 and queue[index].kind == "OVER" and queue[index + 1].is_d:
            return index if not any(queue[i].is_d for i in range(1, index)) else 0
    return 0


def _is_plain_fraction(factor: Factor) -> bool:
    parts = (factors_of(part) for part in factor.parts)
    return factor.kind == "fraction" and all([f.kind for f in part] == ["number"] for part in parts)


def _is_tame(exponent: sp.Expr) -> bool:
    """SymPy works out exp(n log a) at once, however large."""
    return not exponent.has(sp.log)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base == 0 and not exponent.is_positive:
        raise Unread("it divides by zero")
    if not exponent.is_Integer:
        too_large = any(abs(number) > MAX_POWER for number in exponent.atoms(sp.Rational))
        value = None if too_large else sp.Pow(base, exponent, evaluate=base.is_number)
    else:
        value = None if abs(exponent) > MAX_POWER else base**exponent
    if value is None or any(
        p.exp.is_Rational and abs(p.exp) > MAX_POWER for p in value.atoms(sp.Pow)
    ):
        raise Unread(f"a power is past the limit of {MAX_POWER}")
    if any(max(abs(n.p), n.q).bit_length() > _MOST_NUMBER_BITS for n in value.atoms(sp.Rational)):
        raise Unread("a number is too large")
    return value
