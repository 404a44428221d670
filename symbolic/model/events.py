"""Failures within a cycle, as parts of a reward, and their means."""

from typing import Any

import sympy as sp

from symbolic.calculus.cycle_means import FailureTime, Renewals
from symbolic.calculus.derived_times import MajorFailure
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError, quoted
from symbolic.model.rewards import as_formula


class Event(sp.Function):
    """A random count or time. Its arguments are a life, and a formula that is not random."""

    is_nonnegative = is_real = True

    @property
    def mean(self) -> sp.Expr:
        raise NotImplementedError

    @classmethod
    def of(cls, life: Any, argument: Any) -> "Event":
        allowed = (RandomTime, MajorFailure) if cls is minimal_repairs_by else (RandomTime,)
        if type(life) not in allowed:
            raise InputError(f"the life must be T or another RandomTime, not {quoted(life)}")
        if (formula := as_formula(argument, "a time or a count")).has(RandomTime):
            raise InputError(f"{formula} is random; count failures up to a decision or a constant")
        # The chance of a major failure is listed too, as the count depends on it.
        return cls(life, formula, *getattr(life, "parts", ())[1:])


class minimal_repairs_by(Event):
    @property
    def mean(self) -> sp.Expr:
        """H(t) = -log Fbar(t); or before a major failure Y of chance p, (1 - p) / p P(Y < t)."""
        life, until, *_ = self.args
        if isinstance(life, MajorFailure):
            return (1 / life.parts[1] - 1) * (1 - life.survival(until))
        return -sp.log(life.survival(until))


class renewals_by(Event):
    @property
    def mean(self) -> sp.Expr:
        return Renewals(self.args[0], 0, self.args[1])


class time_of_failure(Event):
    @property
    def mean(self) -> sp.Expr:
        return FailureTime(self.args[0], 0, self.args[1])


def minimal_repairs(life: RandomTime, until: sp.Expr) -> sp.Expr:
    """Return the number of failures before a time, if each repair leaves the unit as old as it was.

    Its mean is the cumulative hazard H(until).

    Args:
        life: The time to the first failure. Or a `major_failure`, and then only the minor failures
            before it are counted.
        until: A decision, or a formula in decisions and costs.

    >>> from symbolic import Expected, T, minimal_repairs
    >>> Expected(minimal_repairs(T, 100))
    mean[minimal_repairs_by(T, 100)]
    """
    return minimal_repairs_by.of(life, until)


def renewals(life: RandomTime, until: sp.Expr) -> sp.Expr:
    """Return the number of failures before a time, if each failed unit is replaced by a new one.

    Its mean is the renewal function M(until).

    Args:
        life: The life of each unit.
        until: A decision, or a formula in decisions and costs.

    >>> from symbolic import Expected, T, renewals
    >>> Expected(renewals(T, 100))
    mean[renewals_by(T, 100)]
    """
    return renewals_by.of(life, until)


def nth_failure(life: RandomTime, n: sp.Expr) -> sp.Expr:
    """Return the time of the n-th failure, if the earlier ones are minimally repaired.

    Its mean is the sum over j < n of the integral of H^j exp(-H) / j!.

    Args:
        life: The time to the first failure.
        n: A positive whole number, or a symbol that is declared to be one.

    >>> from symbolic import Expected, T, nth_failure
    >>> Expected(nth_failure(T, 3))
    mean[time_of_failure(T, 3)]
    """
    event = time_of_failure.of(life, n)
    if not (event.args[1].is_integer and event.args[1].is_positive):
        raise InputError(f"declare {event.args[1]} with integer=True and positive=True")
    return event


def major_failure(life: RandomTime, chance: sp.Expr) -> RandomTime:
    """Return the time of the first major failure, where the others are minimally repaired.

    Its survival function is Fbar(t)^chance.

    Args:
        life: The time to the first failure of either kind.
        chance: The chance that a failure is major: a number, or the symbol of a cost.

    >>> from sympy import Symbol
    >>> from symbolic import T, major_failure
    >>> major_failure(T, Symbol("p", positive=True)).survival(100)
    F_pbar(100)
    """
    event = renewals_by.of(life, chance)
    return MajorFailure(*event.args)
