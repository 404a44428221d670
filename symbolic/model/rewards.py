"""The words in which a cycle's rewards and its criterion are stated."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.errors import InputError, quoted
from symbolic.model.floats import with_exact_floats

DISCOUNT_RATE = sp.Symbol("delta", positive=True)


def as_formula(given: Any, what: str) -> sp.Expr:
    """A SymPy expression or a number, with its floats made exact. Text is never evaluated."""
    try:
        formula = sp.sympify(given, strict=True)
    except sp.SympifyError:
        formula = None
    if not isinstance(formula, sp.Expr):
        is_a_condition = isinstance(formula, sp.logic.boolalg.Boolean)
        mend = "; for a chance, write Piecewise((1, condition), (0, True))" * is_a_condition
        if callable(given):
            mend = "; call a quantity to use it, as in C()"
        shown = quoted(getattr(given, "name", given))
        raise InputError(f"{what} must be a SymPy formula or a number, not {shown}{mend}")
    return with_exact_floats(formula)


class Expected(sp.Function):
    """Expected(reward): the mean over one cycle of a formula in the random times."""

    def __new__(cls, *rewards: Any, **options: Any) -> "Expected":
        if len(rewards) != 1:
            raise InputError(f"Expected takes one reward, not {len(rewards)}")
        return super().__new__(cls, as_formula(rewards[0], "a reward"), **options)

    def _sympystr(self, printer: Any) -> str:
        return f"mean[{printer._print(self.args[0])}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\mathrm{{E}}\left[{printer._print(self.args[0])}\right]"
        return f"{text}^{{{exp}}}" if exp else text


class Accrued(sp.Function):
    """Accrued(start, end): the present value of one unit of money per unit of time."""


def paid_at(time: sp.Expr) -> sp.Expr:
    """The present value of one unit of money paid at a time of the cycle."""
    return sp.exp(-DISCOUNT_RATE * as_formula(time, "the time of a payment"))


def paid_during(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The present value of one unit of money per unit of time, paid from start to end."""
    return Accrued(*(as_formula(time, "the time of a payment") for time in (start, end)))


def with_discounting(expr: sp.Expr) -> sp.Expr:
    return expr.replace(Accrued, lambda a, b: (paid_at(a) - paid_at(b)) / DISCOUNT_RATE)


def without_discounting(expr: sp.Expr) -> sp.Expr:
    return expr.replace(Accrued, lambda a, b: b - a).xreplace({DISCOUNT_RATE: sp.S.Zero})


@dataclass(frozen=True)
class Criterion:
    """What a policy is judged by: the most gain for the outlay, which must be positive.

    A criterion that is `inverted` is reported as outlay over gain, and so is minimised.
    """

    key: str
    gain: sp.Expr
    outlay: sp.Expr
    inverted: bool = False
    outlay_name: str = "cost"

    def __post_init__(self) -> None:
        for part in ("gain", "outlay"):
            object.__setattr__(self, part, as_formula(getattr(self, part), "a criterion's part"))

    @property
    def value(self) -> sp.Expr:
        return self.outlay / self.gain if self.inverted else self.gain / self.outlay

    @classmethod
    def cost_effectiveness(cls, uptime: sp.Expr, cost: sp.Expr) -> "Criterion":
        """The most uptime for the money."""
        return cls("effectiveness", uptime, cost)

    @classmethod
    def cost_rate(cls, cost: sp.Expr, length: sp.Expr) -> "Criterion":
        """The least cost per unit of time."""
        return cls("cost_rate", length, cost, inverted=True)

    @classmethod
    def discounted_cost(cls, cost: sp.Expr, end: sp.Expr) -> "Criterion":
        """The least equivalent annual cost, for a cycle that ends at the random time `end`."""
        return cls.cost_rate(cost, Expected(paid_during(sp.S.Zero, end)))

    @classmethod
    def availability(cls, uptime: sp.Expr, length: sp.Expr) -> "Criterion":
        """The largest share of time in operation."""
        return cls("availability", uptime, length, outlay_name="length")
