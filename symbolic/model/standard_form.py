"""Bringing a model's formulas, however a user wrote them, into one standard form.

In that form every choice (Min, Max or Piecewise) between times, decisions and costs is inside a
mean, no mean is inside another, and neither part of the criterion is itself a ratio.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.region import is_linear
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError
from symbolic.model.events import Event
from symbolic.model.rewards import Criterion, Expected

MAX_POWER_OF_A_TIME = 40
_CHOICES = (sp.Min, sp.Max, sp.Piecewise, sp.Abs)


def in_standard_form(formula: sp.Expr) -> sp.Expr:
    """Rewrite a formula so that its choices are inside means, and no mean is inside another.

    Raises InputError if a random time stands outside every mean.
    """
    if isinstance(formula, Expected):
        return _mean_of(formula.args[0])
    if isinstance(formula, _CHOICES) and _is_a_deterministic_choice(formula):
        return _mean_of(formula)
    if formula.is_Add or formula.is_Mul or formula.is_Pow:
        parts = tuple(map(in_standard_form, formula.args))
        return formula if parts == formula.args else formula.func(*parts)
    for time in _bare_times_in(formula):
        raise InputError(f"{time} is random, and stands outside a mean; put it in Expected(...)")
    return formula


def as_one_ratio(
    criterion: Criterion, quantities: Mapping[str, Quantity], decisions: set[sp.Symbol]
) -> Criterion:
    """Return the same criterion with a gain and an outlay that divide by no decision or mean."""

    def inlined(formula: sp.Expr) -> sp.Expr:
        """Replace each call of a quantity that holds such a quotient by its definition."""
        bodies = {}
        for call in formula.atoms(AppliedUndef):
            quantity = quantities[call.name]
            if divides(body := inlined(quantity.definition)):
                bodies[call] = body.xreplace(dict(zip(quantity.arguments, call.args, strict=True)))
        return formula.xreplace(bodies)

    def divides(formula: sp.Expr) -> bool:
        """Whether a formula divides by a decision, a mean, a law's function or a quantity."""
        if formula.is_Pow and formula.exp.is_negative:
            return bool(formula.base.has(*decisions, Expected, LawFunction, AppliedUndef))
        return (formula.is_Add or formula.is_Mul or formula.is_Pow) and any(
            map(divides, formula.args)
        )

    gain, outlay = inlined(criterion.gain), inlined(criterion.outlay)
    if not (divides(gain) or divides(outlay)):
        return criterion
    gain, outlay = as_fraction(gain / outlay)
    return replace(criterion, gain=gain, outlay=outlay)


def _bare_times_in(formula: sp.Basic) -> Iterator[RandomTime]:
    """Yield the times that stand for their own values: not in a mean, nor as a law's name."""
    if isinstance(formula, RandomTime):
        yield formula
    elif not isinstance(formula, Expected):
        is_of_a_law = isinstance(formula, LawFunction)
        for part in formula.args[-1:] if is_of_a_law else formula.args:
            yield from _bare_times_in(part)


def _step_as_piecewise(gap: sp.Expr, at_zero: sp.Expr) -> sp.Expr:
    """Write Heaviside(gap, at_zero) with Piecewise, which the split into cases understands."""
    above, from_zero = (sp.Piecewise((1, holds), (0, True)) for holds in (gap > 0, gap >= 0))
    return (1 - at_zero) * above + at_zero * from_zero


def _is_a_deterministic_choice(choice: sp.Expr) -> bool:
    """Whether a choice compares only linear forms in the decisions and costs."""
    compared = [r.lhs - r.rhs for r in choice.atoms(Relational)]
    compared += [part for c in choice.atoms(sp.Min, sp.Max, sp.Abs) for part in c.args]
    return not choice.has(RandomTime, Expected, AppliedUndef) and all(
        is_linear(sp.expand(form)) for form in compared
    )


def _term_by_term(reward: sp.Expr) -> sp.Expr:
    """The mean of a reward with counts of failures, each of which gets a mean of its own."""
    names = {event: sp.Dummy() for event in sp.ordered(reward.atoms(Event))}
    plain = reward.xreplace(names)
    sizes = {event: plain.diff(name) for event, name in names.items()}
    for event, size in sizes.items():
        if size.has(RandomTime, sp.Piecewise, sp.Heaviside, *names.values()):
            raise InputError(f"{event} may only be added, or multiplied by what is not random")
    rest = plain.xreplace(dict.fromkeys(names.values(), sp.S.Zero))
    means = (size * Expected(event) for event, size in sizes.items())
    return sp.Add(*means, _mean_of(rest) if rest.has(RandomTime) else in_standard_form(rest))


def _mean_of(reward: sp.Expr) -> sp.Expr:
    """Return Expected(reward), with inner means and constant divisors taken out of it."""
    if reward.has(Event) and not isinstance(reward, Event):
        return _term_by_term(reward)
    reward = reward.replace(sp.Abs, lambda gap: sp.Max(gap, -gap))
    reward = reward.replace(sp.Heaviside, _step_as_piecewise)
    for power in reward.atoms(sp.Pow):
        if power.exp.is_number and power.has(RandomTime) and abs(power.exp) > MAX_POWER_OF_A_TIME:
            raise InputError(
                f"{power} is past the limit of {MAX_POWER_OF_A_TIME} on powers of times"
            )
    for function in sp.ordered(reward.atoms(LawFunction)):
        if any(_bare_times_in(function.args[-1])):
            raise InputError(
                f"a reward holds {function}, a law's function at a random time; state the event "
                "with Piecewise instead"
            )
    constants = {mean: sp.Dummy() for mean in sp.ordered(reward.atoms(Expected, LawFunction))}
    divisors = (power.base for power in reward.atoms(sp.Pow) if power.exp.is_negative)
    is_whole = isinstance(reward, Event) or reward.has(sp.ceiling)
    if not constants and (is_whole or all(b.has(RandomTime) or b.is_number for b in divisors)):
        return Expected(reward)
    plain = reward.xreplace(constants)
    means = {name: in_standard_form(mean) for mean, name in constants.items() if plain.has(name)}
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(plain)):
        constant, random = term.as_independent(*term.atoms(RandomTime), as_Add=False)
        if inner := [mean for name, mean in means.items() if random.has(name)]:
            raise InputError(
                f"the mean {inner[0]} stands inside {random.xreplace(means)}, within another "
                "mean; there it may only be added or multiplied, so give it as a cost instead"
            )
        total += in_standard_form(constant.xreplace(means)) * (
            Expected(random) if random != 1 else 1
        )
    return total
