"""Arbitrary laws in SymPy expressions, and the atoms that their integrals reduce to.

Every law lives on the whole real line, with no mass below zero, so that integration by parts
needs no case split on the sign of an argument.
"""

import re
from collections.abc import Iterable
from typing import Any

import sympy as sp


class RandomTime(sp.Symbol):
    """A non-negative time with an arbitrary law, independent of every other.

    In a timeline it is the time itself. `pdf`, `cdf`, `survival` and `mean` speak of its law, and
    print with the given letters.
    """

    __slots__ = ("letters",)
    letters: tuple[str, str, str]

    def __new__(cls, name: str, pdf: str = "", cdf: str = "", mean: str = "") -> "RandomTime":
        time = sp.Symbol.__xnew__(cls, name, nonnegative=True)
        time.letters = (pdf or f"f_{name}", cdf or f"F_{name}", mean or f"m_{name}")
        return time

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        return (self.name, *self.letters), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.letters)

    def name_beside(self, symbols: Iterable[sp.Symbol]) -> str:
        """Its name; or its law's letter if a variable has that name too, as an age T often has."""
        is_taken = any(symbol.name == self.name and symbol != self for symbol in symbols)
        return self.letters[1] if is_taken else self.name

    def pdf(self, t: sp.Expr) -> sp.Expr:
        return Tail(self, -1, t)

    def cdf(self, t: sp.Expr) -> sp.Expr:
        return Cdf(self, t)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return Tail(self, 0, t)

    @property
    def mean(self) -> sp.Expr:
        return Tail(self, 1, 0)


class Discounted(sp.Function):
    """Discounted(time, rate): the defective law with density exp(-rate t) times the time's."""

    @classmethod
    def eval(cls, time: RandomTime, rate: sp.Expr) -> sp.Expr | None:
        return time if rate == 0 else None


def time_and_rate(law: sp.Expr) -> tuple[RandomTime, sp.Expr]:
    """The time that a law belongs to, and the rate at which it is discounted."""
    return law.args if isinstance(law, Discounted) else (law, sp.S.Zero)


class LawFunction(sp.Function):
    """A real value that depends on an arbitrary law."""

    is_real = True
    is_number = False

    def _eval_evalf(self, prec: int) -> None:
        return None


class Cdf(LawFunction):
    """Cdf(time, t): the distribution function."""

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        time, t = self.args
        return time.pdf(t) * t.diff(variable)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0].letters[1]}({printer._print(self.args[1])})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        letter = printer._print(sp.Symbol(self.args[0].letters[1]))
        return _applied(letter, printer._print(self.args[1]), exp)


class Tail(LawFunction):
    """Tail(law, k, t): the survival function for k = 0, each next order the integral to infinity.

    So order -1 is the density, order -2 minus its derivative, and Tail(law, 1, 0) the mean.
    """

    @classmethod
    def eval(cls, law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr | None:
        time, rate = time_and_rate(law)
        if t is sp.oo:
            return sp.S.Zero if order >= 0 else None  # A density need not have a limit.
        if rate != 0 and order == -1:
            return sp.exp(-rate * t) * time.pdf(t)
        if rate == 0 and order == 0 and t == 0:
            return sp.S.One
        return None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        law, order, t = self.args
        _refuse_rate_derivative(variable, law)
        return -Tail(law, order - 1, t) * t.diff(variable)

    def _sympystr(self, printer: Any) -> str:
        law, order, t = self.args
        time, rate = time_and_rate(law)
        pdf, cdf, mean = time.letters
        if (rate, order, t) == (0, 1, 0):
            return str(mean)
        discount = f"; {printer._print(rate)}" if rate != 0 else ""
        name = pdf + "'" * int(-1 - order) if order < 0 else f"{cdf}bar{order or ''}"
        text = f"{name}({printer._print(t)}{discount})"
        return f"(-{text})" if order < 0 and order % 2 == 0 else text

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        law, order, t = self.args
        time, rate = time_and_rate(law)
        pdf, cdf, mean = (printer._print(sp.Symbol(letter)) for letter in time.letters)
        if (rate, order, t) == (0, 1, 0):
            return f"{mean}^{{{exp}}}" if exp else str(mean)
        argument = printer._print(t) + (f"; {printer._print(rate)}" if rate != 0 else "")
        if order >= 0:
            subscript = f"_{{{order}}}" if order else ""
            return _applied(rf"\overline{{{cdf}}}{subscript}", argument, exp)
        name = pdf + "'" * int(-1 - order)
        if order % 2:
            return _applied(name, argument, exp)
        return _applied("", "-" + _applied(name, argument, None), exp)


class Overlap(LawFunction):
    """Overlap(law, k, shift, slope, other, p, start): what is left of a double integral.

    It is the integral of x^p Tail(law, k, shift + slope x) over the law `other`, from x = start on.
    """

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        law, order, shift, slope, other, power, start = self.args
        _refuse_rate_derivative(variable, law, other)
        inside = Overlap(law, order - 1, shift, slope, other, power, start)
        return -inside * shift.diff(variable) - self.integrand(start) * start.diff(variable)

    def integrand(self, x: sp.Expr) -> sp.Expr:
        law, order, shift, slope, other, power, _ = self.args
        return x**power * Tail(law, order, sp.expand(shift + slope * x)) * Tail(other, -1, x)

    def as_integral(self) -> sp.Integral:
        x = dummy_for(time_and_rate(self.args[4])[0], self)
        return sp.Integral(self.integrand(x), (x, self.args[6], sp.oo))

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.as_integral()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _applied("", printer._print(self.as_integral()), exp)


def dummy_for(time: RandomTime, context: sp.Basic) -> sp.Symbol:
    """A variable to integrate over a time with: its lower-case name, unless that is taken."""
    taken = {symbol.name for symbol in context.free_symbols}
    name = time.name.lower()
    while name in taken:
        name += "_i"
    return sp.Symbol(name, nonnegative=True)


def sign_of_rate(rate: sp.Expr) -> int | None:
    """With each non-negative symbol taken to be positive. None if that does not settle it."""
    positive = {s: sp.Symbol(s.name, positive=True) for s in rate.free_symbols if s.is_nonnegative}
    rate = rate.xreplace(positive)
    return 0 if rate == 0 else 1 if rate.is_positive else -1 if rate.is_negative else None


def between_jumps(slope: sp.Expr) -> sp.Expr:
    """A derivative without the spikes that it has where a step jumps."""
    return slope.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def inner_first(time: RandomTime) -> tuple[bool, str]:
    """The order in which times are integrated, and so in which their ties are broken."""
    return time.name != T.name, time.name


def variables(expr: sp.Basic) -> set[sp.Symbol]:
    """The free symbols that stand for numbers, not for laws."""
    return {symbol for symbol in expr.free_symbols if not isinstance(symbol, RandomTime)}


def _applied(name: str, argument: str, exponent: str | None) -> str:
    is_tall = r"\frac" in argument or r"\int" in argument
    text = rf"{name}\left({argument}\right)" if is_tall else f"{name}({argument})"
    return f"{text}^{{{exponent}}}" if exponent else text


def _refuse_rate_derivative(variable: sp.Symbol, *laws: sp.Expr) -> None:
    if any(law.has(variable) for law in laws):
        raise NotReducible(f"a derivative in {variable}, which is part of a law")


class NotReducible(Exception):
    """An expression lies outside the class that has a normal form. The message says where."""

    def __str__(self) -> str:
        # SymPy prints a bound variable with an underscore before it.
        return re.sub(r"\b_(?=[A-Za-z])", "", super().__str__())


class SignUnknown(NotReducible):
    """It might be reduced where more is known of the order of its symbols, such as the sign of
    `form`."""

    def __init__(self, message: str, form: sp.Expr | None = None) -> None:
        super().__init__(message)
        self.form = form


class Diverges(NotReducible):
    """An integral or a limit is infinite."""


T = RandomTime("T", "f", "F", "m")
X = RandomTime("X", "g", "G", "m_x")
