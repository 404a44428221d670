"""Kinds of formula that SymPy lacks, or has in a form that cannot be trusted."""

from typing import Any

import sympy as sp

from symbolic.calculus.atoms import Cdf


class Cases(sp.Function):
    """A Piecewise that stays where it is written.

    SymPy lifts a bare one to the top of an integrand, even out of an inner integral whose variable
    is in its conditions.
    """

    @classmethod
    def of(cls, *choices: tuple[sp.Expr, sp.Basic | bool]) -> sp.Expr:
        """The value of the first choice whose condition holds."""
        return cls(sp.Piecewise(*choices))

    @classmethod
    def eval(cls, piecewise: sp.Expr) -> sp.Expr | None:
        if not isinstance(piecewise, sp.Piecewise):
            return piecewise
        is_nested = any(choice.expr.has(Cases) for choice in piecewise.args)
        if is_nested and not piecewise.has(sp.Integral, sp.Sum, sp.Product, sp.Subs, sp.Limit):
            # SymPy would try for ever to flatten it within an integral.
            return cls(sp.piecewise_fold(piecewise.replace(Cases, lambda inner: inner)))
        return None

    def has(self, *patterns: object) -> bool:
        return patterns != (sp.Piecewise,) and bool(super().has(*patterns))

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return Cases(self.args[0].diff(variable))

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.args[0]))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = str(printer._print(self.args[0]))
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


class Convolved(sp.Function):
    """Convolved(F(t), n) is the distribution function at t of a sum of n independent times that
    have the law F, and Convolved(f(t), n) is its density."""

    @classmethod
    def eval(cls, once: sp.Expr, count: sp.Expr) -> sp.Expr | None:
        return once if count == 1 or once.is_number else None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr | None:
        once, count = self.args
        if count.has(variable) or not isinstance(once, Cdf):
            return None
        return Convolved(once.law.pdf(once.age), count) * once.age.diff(variable)

    def _sympystr(self, printer: Any) -> str:
        name, _, rest = printer._print(self.args[0]).partition("(")
        return f"{name}^({printer._print(self.args[1])})({rest}"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"{{{printer._print(self.args[0])}}}^{{*{printer._print(self.args[1])}}}"
        return rf"\left({text}\right)^{{{exp}}}" if exp else text


class Root(sp.Expr):
    """Root(body, x, low) is the least x >= low at which body >= 0, as a quantile is."""

    is_commutative = True

    @property
    def variables(self) -> tuple[sp.Symbol]:
        return (self.args[1],)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        body, x, low = self.args
        return set((body.free_symbols - {x}) | low.free_symbols)

    def _sympystr(self, printer: Any) -> str:
        body, x = map(printer._print, self.args[:2])
        return f"least({x}: {body} >= 0)"

    def _latex(self, printer: Any) -> str:
        body, x = map(printer._print, self.args[:2])
        return rf"\inf\left\{{{x} : {body} \ge 0\right\}}"
