"""The building blocks of a model: means over a cycle, present values, and criteria."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from symbolic.errors import InputError, quoted
from symbolic.model.floats import with_exact_floats

DISCOUNT_RATE = sp.Symbol("delta", positive=True)


def as_formula(given: Any, what: str) -> sp.Expr:
    """Convert a number or a SymPy expression to a formula whose floats are exact.

    Anything else raises an InputError that calls it `what`. Text is never evaluated.
    """
    try:
        formula = sp.sympify(given, strict=True)
    except sp.SympifyError:
        formula = None
    if not isinstance(formula, sp.Expr):
        is_a_condition = isinstance(formula, sp.logic.boolalg.Boolean)
        advice = (
            "; for a chance, write Piecewise((1, condition), (0, True))" if is_a_condition else ""
        )
        if callable(given):
            advice = "; call a quantity to use it, as in C()"
        shown = quoted(getattr(given, "name", given))
        raise InputError(f"{what} must be a SymPy formula or a number, not {shown}{advice}")
    return with_exact_floats(formula)


class Expected(sp.Function):
    """E[reward], the mean of a formula in the random times over one cycle.

    Args:
        reward: A formula in times, decisions and costs. It may choose between values with Min, Max
            and Piecewise. For a probability, write Piecewise((1, condition), (0, True)).

    >>> from sympy import Min, Symbol
    >>> from symbolic import Expected, T
    >>> Expected(Min(T, Symbol("tau", nonnegative=True)))
    mean[Min(T, tau)]
    """

    def __new__(cls, *rewards: Any, **options: Any) -> "Expected":
        if len(rewards) != 1:
            raise InputError(f"Expected takes one reward, not {len(rewards)}")
        return super().__new__(cls, as_formula(rewards[0], "a reward"), **options)

    def _sympystr(self, printer: Any) -> str:
        return f"mean[{printer._print(self.args[0])}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\mathrm{{E}}\left[{printer._print(self.args[0])}\right]"
        return f"{text}^{{{exp}}}" if exp else text

    def has(self, *patterns: object) -> bool:
        # SymPy's integrals and sums would otherwise lift a Piecewise out of the mean.
        return patterns != (sp.Piecewise,) and bool(super().has(*patterns))


class Accrued(sp.Function):
    """Accrued(start, end), the integral of exp(-delta t) from start to end.

    It is kept unevaluated so that it can become end - start when the discount rate delta is zero.
    """


def paid_at(time: sp.Expr) -> sp.Expr:
    """Return exp(-delta time), the present value of one unit of money paid at that time.

    The discount rate delta comes from the scenario, and is zero unless one is given.

    Args:
        time: When the payment is made, counted from the start of the cycle. It may be random.

    >>> from symbolic import T, paid_at
    >>> 5 * paid_at(T)
    5*exp(-T*delta)
    """
    return sp.exp(-DISCOUNT_RATE * as_formula(time, "the time of a payment"))


def paid_during(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """Return the present value of one unit of money per unit of time, paid from start to end.

    That is (exp(-delta start) - exp(-delta end)) / delta, or end - start if the scenario has no
    discount rate delta.

    Args:
        start: When the payments begin, counted from the start of the cycle. It may be random.
        end: When they stop, which must not be before `start`. It may be random.

    >>> from symbolic import Expected, T, paid_during
    >>> Expected(paid_during(0, T))
    mean[Accrued(0, T)]
    """
    return Accrued(*(as_formula(time, "the time of a payment") for time in (start, end)))


def with_discounting(expr: sp.Expr) -> sp.Expr:
    """Write each Accrued(a, b) as (exp(-delta a) - exp(-delta b)) / delta."""
    return expr.replace(Accrued, lambda a, b: (paid_at(a) - paid_at(b)) / DISCOUNT_RATE)


def without_discounting(expr: sp.Expr) -> sp.Expr:
    """Take the limit at a discount rate of zero, in which Accrued(a, b) is b - a."""
    return expr.replace(Accrued, lambda a, b: b - a).xreplace({DISCOUNT_RATE: sp.S.Zero})


@dataclass(frozen=True)
class Criterion:
    """What a policy is judged by: the ratio gain / outlay, which is maximised.

    The class methods build the usual criteria.

    Args:
        key: Its name in results.
        gain: What a cycle yields on average, such as its uptime or its length.
        outlay: What a cycle uses up on average, such as its cost. It must be positive.
        inverted: Whether the criterion is reported as outlay / gain, and so is minimised.
        outlay_name: What messages call the outlay.

    >>> from sympy import symbols
    >>> from symbolic import Criterion
    >>> profit, length = symbols("profit length")
    >>> Criterion("profit_rate", profit, length, outlay_name="length").value
    profit/length
    """

    key: str
    gain: sp.Expr
    outlay: sp.Expr
    inverted: bool = False
    outlay_name: str = "cost"

    def __post_init__(self) -> None:
        for part in ("gain", "outlay"):
            object.__setattr__(self, part, as_formula(getattr(self, part), "a criterion's part"))

    @cached_property
    def ratio(self) -> sp.Expr:
        """gain / outlay, which is what is maximised."""
        return self.gain / self.outlay

    @cached_property
    def value(self) -> sp.Expr:
        """The criterion as it is reported: gain / outlay, or outlay / gain if inverted."""
        return self.outlay / self.gain if self.inverted else self.gain / self.outlay

    @classmethod
    def cost_effectiveness(cls, uptime: sp.Expr, cost: sp.Expr) -> "Criterion":
        """Maximise uptime / cost, the time in operation per unit of money.

        Args:
            uptime: The mean time in operation during a cycle.
            cost: The mean cost of a cycle.

        >>> from symbolic import Criterion, Expected, T, X
        >>> Criterion.cost_effectiveness(Expected(T), Expected(5 + X)).value
        mean[T]/mean[X + 5]
        """
        return cls("effectiveness", uptime, cost)

    @classmethod
    def cost_rate(cls, cost: sp.Expr, length: sp.Expr) -> "Criterion":
        """Minimise cost / length, the long-run cost per unit of time.

        Args:
            cost: The mean cost of a cycle.
            length: The mean length of a cycle.

        >>> from symbolic import Criterion, Expected, T
        >>> Criterion.cost_rate(5, Expected(T)).value
        5/mean[T]
        """
        return cls("cost_rate", length, cost, inverted=True)

    @classmethod
    def discounted_cost(cls, cost: sp.Expr, end: sp.Expr) -> "Criterion":
        """Minimise the equivalent annual cost, delta cost / (1 - E[exp(-delta end)]).

        That is the discount rate delta times the present cost of all cycles. With no discount rate
        it is the cost rate.

        Args:
            cost: The mean present cost of a cycle, written with `paid_at` and `paid_during`.
            end: The random time at which the cycle ends, not its mean.

        >>> from symbolic import Criterion, Expected, T, paid_at
        >>> Criterion.discounted_cost(5 * Expected(paid_at(T)), end=T).value
        5*mean[exp(-T*delta)]/mean[Accrued(0, T)]
        """
        return cls.cost_rate(cost, Expected(paid_during(sp.S.Zero, end)))

    @classmethod
    def availability(cls, uptime: sp.Expr, length: sp.Expr) -> "Criterion":
        """Maximise uptime / length, the long-run share of time in operation.

        Args:
            uptime: The mean time in operation during a cycle.
            length: The mean length of a cycle.

        >>> from symbolic import Criterion, Expected, T, X
        >>> Criterion.availability(Expected(T), Expected(T + X)).value
        mean[T]/mean[T + X]
        """
        return cls("availability", uptime, length, outlay_name="length")
