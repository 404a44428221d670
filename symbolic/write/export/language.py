"""What all targets share: printing a formula in infix form, and keeping users' names harmless."""

import re
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.errors import InputError
from symbolic.write.export.routines import Program, Routine, Scalar
from symbolic.write.export.special_functions import GammaP, GammaQ
from symbolic.write.latex_math import ascii_name
from symbolic.write.tables import printable
from symbolic.write.text_math import WIDTH

_FUNCTIONS = (sp.exp, sp.log, sp.loggamma, sp.floor, sp.Min, sp.Max, sp.sin, sp.cos)
_SPECIAL_FUNCTIONS = (sp.erfc, GammaP, GammaQ)


class Infix(ABC):
    """Prints a formula in infix form. Each target of export fills in its own syntax.

    Attributes:
        function_names: The target's names for those in `_FUNCTIONS`, in that order.
        special_functions: Its templates for erfc(x), and for P and Q of a shape and x.
        unequal: Its operator for "not equal".
        power: Its template for a base and an exponent.
        undefined: What stands where a quantity has no value, as does a chance that is conditional
            on surviving past the last possible age.
    """

    function_names: ClassVar[str]
    special_functions: ClassVar[tuple[str, str, str]]
    unequal: ClassVar[str] = "!="
    power: ClassVar[str]
    undefined: ClassVar[str] = "NaN"

    def show(self, expr: sp.Basic) -> str:
        """Print a formula. Raises InputError if it has a function that cannot be exported."""
        if expr in (sp.nan, sp.zoo):
            return self.undefined
        if expr.is_number and not expr.has(AppliedUndef, GammaP, GammaQ):
            return self.number(expr)
        if isinstance(expr, Relational):
            operator = self.unequal if isinstance(expr, sp.Ne) else expr.rel_op
            return f"{self.show(expr.lhs)} {operator} {self.show(expr.rhs)}"
        if (expr.is_Add or expr.is_Mul) and sp.zoo in expr.args:
            return self.undefined
        if expr.is_Add:
            return self._sum_of_terms(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_negative):
            return self._product(expr)
        if expr.is_Pow:
            return self.power.format(self.show(expr.base), self.show(expr.exp))
        if isinstance(expr, sp.Piecewise):
            *cases, (last, _) = expr.args
            text = self.show(last)
            for value, condition in reversed(cases):
                text = self._where(condition, self.show(value), text)
            return text
        functions = dict(zip(_FUNCTIONS, self.function_names.split(), strict=True))
        if isinstance(expr, sp.Min | sp.Max):
            first, *rest = map(self.show, expr.args)
            for other in rest:
                first = f"{functions[expr.func]}({first}, {other})"
            return first
        if expr.func in functions:
            return f"{functions[expr.func]}({self.show(expr.args[0])})"
        if expr.func in _SPECIAL_FUNCTIONS:
            template = self.special_functions[_SPECIAL_FUNCTIONS.index(expr.func)]
            return template.format(*map(self.show, expr.args))
        if isinstance(expr, sp.gamma):
            return self.show(sp.exp(sp.loggamma(*expr.args, evaluate=False), evaluate=False))
        for kind, method in (
            (sp.Indexed, self.lookup),
            (sp.Sum, self.total),
            (AppliedUndef, self.call),
            (sp.Symbol, self.symbol),
        ):
            if isinstance(expr, kind):
                return method(expr)
        raise InputError(f"{expr.func.__name__} cannot be exported; use another format")

    def number(self, number: sp.Expr) -> str:
        if number.is_Integer and abs(number) < 2**31:
            return str(number)
        if not 1e-307 < abs(value := float(number.evalf(30))) < 1e308:
            raise InputError(f"{number.evalf(3)} does not fit in a double; change the units")
        return repr(value)

    def _where(self, condition: sp.Basic, value: str, otherwise: str) -> str:
        """Print a choice of two values, as nested choices if the condition has And or Or."""
        if not isinstance(condition, sp.And | sp.Or):
            return self.either(self.show(condition), value, otherwise)
        first, *rest = condition.args
        later = self._where(condition.func(*rest), value, otherwise)
        cases = (value, later) if isinstance(condition, sp.Or) else (later, otherwise)
        return self._where(first, *cases)

    def _sum_of_terms(self, total: sp.Add) -> str:
        added = [term for term in total.args if not term.as_coeff_Mul()[0].is_negative]
        # Times are subtracted from each other before anything else is added to them.
        subtracted = sorted(
            (-term for term in total.args if term not in added), key=lambda t: not t.is_Symbol
        )
        text = " + ".join(self.show(term) for term in sorted(added, key=lambda t: t.is_number))
        for term in subtracted:
            text += (" - " if text else "-") + (
                f"({self.show(term)})" if term.is_Add else self.show(term)
            )
        return text

    def _product(self, product: sp.Expr) -> str:
        coefficient, rest = product.as_coeff_Mul()
        factors = [f for f in (abs(coefficient), *sp.Mul.make_args(rest)) if f != 1]
        below = [f for f in factors if f.is_Pow and f.exp.is_negative]
        above = " * ".join(self._factor(f) for f in factors if f not in below)
        divisions = "".join(f" / {self._factor(1 / f)}" for f in below)
        sign = "-" if coefficient < 0 else ""
        return sign + (above or self.number(sp.S.One)) + divisions

    def _factor(self, factor: sp.Expr) -> str:
        return f"({self.show(factor)})" if factor.is_Add or factor.is_Mul else self.show(factor)

    @abstractmethod
    def either(self, condition: str, value: str, otherwise: str) -> str:
        """Write `value` if the condition holds, and else `otherwise`."""

    @abstractmethod
    def symbol(self, symbol: sp.Symbol) -> str:
        """Write a parameter, a scalar or an index."""

    @abstractmethod
    def lookup(self, entry: sp.Indexed) -> str:
        """Write an entry of a column, whose index counts from zero."""

    @abstractmethod
    def total(self, total: sp.Sum) -> str:
        """Write a Sum over one index."""

    @abstractmethod
    def call(self, call: AppliedUndef) -> str:
        """Write a call of another routine."""


class Language(Infix):
    """A programming language. `str(Language(program))` is the program's source code.

    Attributes:
        comment: What starts a comment.
        reserved: The keywords, and the names that the written code relies on.
        prelude: The code between the opening comment and the first routine.
        gamma_prelude: What takes its place if the incomplete gamma function is used.
        between_routines: What separates two routines.
        continuation: What ends a line that goes on in the next.
    """

    comment: ClassVar[str]
    reserved: ClassVar[frozenset[str]]
    prelude: ClassVar[str] = ""
    gamma_prelude: ClassVar[str] = ""
    between_routines: ClassVar[str] = "\n\n"
    continuation: ClassVar[str] = ""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._routines = self._safe_names((routine.name for routine in program.routines), set())
        self._locals: dict[str, str] = {}

    def __str__(self) -> str:
        head = [line for note in self.program.notes for line in self.commented(note)]
        uses_gamma = any(r.formulas.has(GammaP, GammaQ) for r in self.program.routines)
        blocks = ["\n".join(head) + ((uses_gamma and self.gamma_prelude) or self.prelude)]
        for routine in self.program.routines:
            scalars = (step.name for step in routine.steps if isinstance(step, Scalar))
            symbols = [*routine.parameters, *scalars] if routine.is_public else []
            names = self._safe_names(map(str, symbols), set(self._routines.values()))
            self._locals = names
            lines = [
                *self.commented(routine.description),
                *map(self._folded, self.routine(routine)),
            ]
            blocks.append("\n".join(lines))
        return self.between_routines.join(blocks) + "\n"

    @abstractmethod
    def routine(self, routine: Routine) -> Iterator[str]:
        """Yield the lines that define a routine."""

    def commented(self, text: str) -> list[str]:
        """Write text as comment lines, without anything that could end or continue a comment."""
        plain = re.sub(r"\\|\?\?|coding[:=]", " ", ascii_name(printable(text)))
        return [f"{self.comment} {line}" for line in textwrap.wrap(plain, WIDTH - 3)]

    def symbol(self, symbol: sp.Symbol) -> str:
        return self._locals.get(symbol.name, symbol.name)

    def name(self, routine: str) -> str:
        return self._routines[routine]

    def call(self, call: AppliedUndef) -> str:
        return f"{self.name(call.name)}({self.listed(call.args)})"

    def listed(self, values: Iterable[sp.Basic], separator: str = ", ") -> str:
        return separator.join(map(self.show, values))

    def is_reserved(self, name: str) -> bool:
        return name in self.reserved

    def _safe_names(self, names: Iterable[str], taken: set[str]) -> dict[str, str]:
        """Map each name to a distinct identifier that is neither reserved nor `taken`."""
        safe: dict[str, str] = {}
        for name in names:
            plain = re.sub(r"\W", "_", ascii_name(name))
            plain = plain if plain[0].isalpha() else f"x{plain}"
            while self.is_reserved(plain) or plain in taken or plain in safe.values():
                plain += "_"
            safe[name] = plain
        return safe

    def _folded(self, line: str) -> str:
        """Break a long line after an operator or a comma, and only inside brackets."""
        indent = " " * (len(line) - len(line.lstrip()) + 8)
        lines, depth = [""], 0
        for word in re.split(r"(?<=[-+*/,:?] )|(?<=else )", line):
            if depth and len(lines[-1] + word) > WIDTH - 4:
                lines.append(indent)
            lines[-1] += word
            depth += sum(map(word.count, "([")) - sum(map(word.count, ")]"))
        return f"{self.continuation}\n".join(part.rstrip() for part in lines)
