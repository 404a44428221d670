"""Formulas as plain text, broken between terms."""

import re
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from symbolic.calculus.quantities import shown_name, subscripts_of
from symbolic.write.marking import Marked

WIDTH = 100
_STAR = "\u2217"  # Stands for the star in a name, until powers have been rewritten.


class _Printer(StrPrinter):
    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return str(symbol.name).replace("*", _STAR)

    def _print_Mul(self, product: sp.Expr) -> str:
        """The star of an optimum is kept apart from that of a product."""
        return str(super()._print_Mul(product)).replace(f"{_STAR}*", f"{_STAR} * ")

    def _print_Dummy(self, dummy: sp.Dummy) -> str:
        return str(dummy.name)

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Function(self, call: sp.Expr) -> str:
        if isinstance(call, Marked):
            return f"[[{self._print(call.args[0])}]]"
        name, below = call.func.__name__, 0
        if isinstance(call, AppliedUndef):
            name, below = shown_name(name), subscripts_of(call)
        subscript = f"_{{{self.stringify(call.args[:below], ', ')}}}" if below else ""
        arguments = f"({self.stringify(call.args[below:], ', ')})" if call.args[below:] else ""
        return f"{name}{subscript}{arguments}"

    def _print_Relational(self, relation: sp.Expr) -> str:
        operator = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {operator} {self._print(relation.rhs)}"

    def _print_And(self, both: sp.Basic) -> str:
        return self._joined(both, " and ")

    def _print_Or(self, either: sp.Basic) -> str:
        return self._joined(either, " or ")

    def _print_Implies(self, implication: sp.Basic) -> str:
        premise, conclusion = map(self._print, implication.args)
        return f"if {premise}, then {conclusion}"

    def _print_Equivalent(self, equivalence: sp.Basic) -> str:
        return self._joined(equivalence, " exactly if ")

    def _joined(self, logic: sp.Basic, word: str) -> str:
        return word.join(
            self._print(p) if p.is_Relational else f"({self._print(p)})" for p in logic.args
        )

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        return f"diff({self._print(derivative.expr)}, {self.stringify(derivative.variables, ', ')})"

    def _print_Integral(self, integral: sp.Integral) -> str:
        return self._over_ranges("integral", integral)

    def _print_Sum(self, total: sp.Sum) -> str:
        return self._over_ranges("sum", total)

    def _print_Product(self, product: sp.Product) -> str:
        return self._over_ranges("product", product)

    def _print_Limit(self, limit: sp.Limit) -> str:
        body, x, place = map(self._print, limit.args[:3])
        return f"limit({body}, {x} -> {place}{side_of(limit)})"

    def _over_ranges(self, name: str, expr: sp.Expr) -> str:
        ranges = (
            self._print(x) + ("={}..{}".format(*map(self._print, ends)) if ends else "")
            for x, *ends in expr.limits
        )
        return f"{name}({self._print(expr.function)}, {', '.join(ranges)})"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        shown = (
            self._print(value) + (" otherwise" if when is sp.true else f" if {self._print(when)}")
            for value, when in cases.args
        )
        return "{" + "; ".join(shown) + "}"

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return reading_order(expr)


def side_of(limit: sp.Limit) -> str:
    """The sign that marks a limit from one side, or nothing."""
    place, sides = limit.args[2:]
    return "" if place.is_infinite or str(sides) == "+-" else str(sides)


def reading_order(total: sp.Expr) -> list[sp.Expr]:
    """Order a sum's terms from the simplest on, starting with a positive one if there is any."""

    def complexity(term: sp.Expr) -> tuple[object, ...]:
        factors = sp.Mul.make_args(term.as_coeff_Mul()[1])
        decays = sum(len(sp.Add.make_args(f.args[0])) for f in factors if isinstance(f, sp.exp))
        powers = (factor.as_base_exp() for factor in factors)
        named = sorted(
            (b.name, int(e)) for b, e in powers if b.is_Symbol and e.is_Integer and e > 0
        )
        # A bracket in a polynomial is a coefficient; anything else that is no symbol comes later.
        others = sum(not (f.is_number or f.is_Add or f.as_base_exp()[0].is_Symbol) for f in factors)
        ages = [(name, power) for name, power in named if name not in ("p", "q")]
        return decays, others > 0, sum(power for _, power in ages), ages, named

    terms = sorted(total.args, key=complexity)
    positive = (term for term in terms if not term.as_coeff_Mul()[0].is_negative)
    first = next(positive, terms[0])
    return [first, *(term for term in terms if term is not first)]


def as_text(expr: sp.Basic) -> str:
    text = str(_Printer().doprint(expr)).replace("**", "^")
    return text.replace(_STAR, "*") if _STAR in text else text


def text_equation(sides: Sequence[sp.Expr], relations: Sequence[str], indent: str) -> str:
    """Write a chain of sides, in which each side after the second starts a new line."""
    first, *rest = map(as_text, sides)
    pairs = enumerate(zip_longest(rest, relations, fillvalue="="))
    links = (f"{' ' if i else first} {relation} {side}" for i, (side, relation) in pairs)
    return "\n".join(_wrapped(link, indent) for link in links) or _wrapped(first, indent)


def _wrapped(line: str, indent: str) -> str:
    # A sign stays with the term that follows it.
    bound = re.sub(r" ([-+]) ", " \\1\0", line)
    lines = textwrap.fill(
        bound, WIDTH, initial_indent=indent, subsequent_indent=indent + "      ",
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip
    return lines.replace("\0", " ")
