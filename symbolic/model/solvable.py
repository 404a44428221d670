"""Checking that a criterion can be evaluated numerically, and naming what prevents it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import Discounted, LawAtom, LawFunction, Tail
from symbolic.calculus.linear import sign_of_rate
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.times import variables
from symbolic.errors import InputError
from symbolic.model.edges import growth_of
from symbolic.model.model import Model

MAX_POWER = 2000
_FOR_ONE = (
    "build it from sums, products, quotients, constant powers, exp and log of costs, the decision "
    "and means"
)
_FOR_TWO = (
    "with two decisions, build it from sums, products and whole powers of times, costs, decisions "
    "and rational numbers, with Min, Max, Piecewise and decaying exponentials"
)


@lru_cache(maxsize=64)
def require_solvable(model: Model) -> None:
    """Raise InputError if the criterion's normal form has a part that no evaluator takes."""
    decisions = [*model.decisions.values()]
    if model.criterion.inverted and model.reduce(model.criterion.gain) == 0:
        raise InputError(
            f"model {model.name}: the criterion divides by zero; give a cycle a length"
        )
    formulas = (*_reduced_gain_and_outlay(model), model.reduce(model.slack))
    find, allowed = (_faults, _FOR_TWO) if decisions[1:] else (_faults_of_any_criterion, _FOR_ONE)
    for part, fault in (found for formula in formulas for found in find(formula, decisions)):
        raise InputError(
            f"model {model.name}: the criterion holds {part}, which {fault}; {allowed}"
        )


@lru_cache(maxsize=64)
def is_general(model: Model) -> bool:
    """Whether it has one decision, and is more than a ratio of sums of tails and overlaps in it."""
    t, *others = model.decisions.values()
    if others or t.is_integer or model.constraint is not None:
        return not others
    with suppress(InputError):
        if any(any(_faults(formula, [t])) for formula in _reduced_gain_and_outlay(model)):
            return True
        is_a_profit = not model.criterion.inverted and model.criterion.outlay.is_number
        return is_a_profit and growth_of(model) is not None
    return False


def require_plain_sensitivities(model: Model) -> None:
    """Raise InputError unless the optimum is a root of a slope that shows every cost."""
    if model.derived_times or is_general(model):
        raise InputError(f"model {model.name} has no formulas for sensitivities; use sweep")


@lru_cache(maxsize=64)
def rates_of(model: Model) -> list[sp.Expr]:
    """List the symbolic rates of the criterion's exponentials, which must be positive.

    The limits in the normal form were taken on that assumption.
    """
    formulas = _reduced_gain_and_outlay(model)
    rates = {law.args[1] for law in formulas.atoms(Discounted)}
    rates |= {-e.exp.diff(t) for e in formulas.atoms(sp.exp) for t in model.decisions.values()}
    return list(sp.ordered(rate for rate in rates if variables(rate) - {*model.decisions.values()}))


@lru_cache(maxsize=256)
def highest_moment(model: Model, time: sp.Symbol) -> sp.Expr:
    """The highest power of a time whose mean must be finite, for the criterion and its limits."""
    highest = sp.S.One
    parts = (p for f in _reduced_gain_and_outlay(model) for p in as_fraction(f))
    for term in (term for part in parts for term in sp.Add.make_args(sp.expand(part))):
        powers = term.as_powers_dict()
        growth = sp.Add(
            *(
                p
                for t, p in powers.items()
                if t in model.decisions.values() and sp.sympify(p).is_number
            )
        )
        for atom in term.atoms(LawAtom):
            order = max(atom.order, 0) + getattr(atom, "power", 0)
            is_its_own = atom.law == time or (
                getattr(atom, "other", None) == time and (atom.power or atom.slope < 0)
            )
            if is_its_own and not term.has(sp.log):
                highest = max(
                    highest, order + (growth if atom.has(*model.decisions.values()) else 0)
                )
    return highest


def _reduced_gain_and_outlay(model: Model) -> sp.Tuple:
    return sp.Tuple(model.reduce(model.criterion.gain), model.reduce(model.criterion.outlay))


def _faults_of_any_criterion(
    part: sp.Expr, decisions: list[sp.Symbol]
) -> Iterator[tuple[sp.Expr, str]]:
    """As `_faults`, where the evaluator need only enclose each part and its derivatives."""
    if isinstance(part, LawFunction | sp.Heaviside):
        arguments = [a.args[1] if isinstance(a, Discounted) else a for a in part.args]
        is_free = decisions[0].is_integer and isinstance(part, Tail)
        if not (is_free or all(a is sp.oo or _is_linear(a, decisions) for a in arguments)):
            yield part, "has an argument that is not linear with rational coefficients"
    elif part.is_Pow and part.exp.has(*decisions):
        yield part, "has the decision in its exponent"
    elif part.is_Pow and part.exp.is_number and abs(part.exp) > MAX_POWER:
        yield part, f"is past the limit of {MAX_POWER:,} on powers"
    elif part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.exp | sp.log):
        for piece in part.args:
            yield from _faults_of_any_criterion(piece, decisions)
    elif not (part.is_Rational or part.is_Symbol or part in (sp.E, sp.pi)):
        yield part, "the solver has no rule for"


def _faults(part: sp.Expr, decisions: list[sp.Symbol]) -> Iterator[tuple[sp.Expr, str]]:
    """Yield each part of a normal form that the exact evaluator cannot take, and why."""
    if part.is_Rational or part.is_Symbol or part is sp.E:
        return
    if part.is_Add or part.is_Mul:
        for piece in part.args:
            yield from _faults(piece, decisions)
    elif part.is_Pow and part.exp.is_Integer:
        if part.exp < 0 and part.base.has(*decisions):
            yield part, "is a quotient that cannot be multiplied out"
        if abs(part.exp) > MAX_POWER:
            yield part, f"is past the limit of {MAX_POWER:,} on powers"
        yield from _faults(part.base, decisions)
    elif isinstance(part, LawAtom | sp.exp | sp.Heaviside):
        arguments = [a.args[1] if isinstance(a, Discounted) else a for a in part.args]
        if not all(_is_linear(argument, decisions) for argument in arguments):
            yield part, "has an argument that is not linear with rational coefficients"
        elif isinstance(part, sp.exp) and _may_grow(part, decisions):
            yield part, "may grow exponentially"
    elif part.is_number:
        yield part, "is not a rational number"
    else:
        yield part, "the solver has no rule for"


def _is_linear(argument: sp.Expr, decisions: list[sp.Symbol]) -> bool:
    if argument.has(sp.Function, sp.E) or any(_faults(argument, decisions)):
        return False
    return not any(argument.diff(t).has(*decisions) for t in decisions)


def _may_grow(exponential: sp.exp, decisions: list[sp.Symbol]) -> bool:
    """Whether an exponential may grow as the last decision grows, or as both do together."""
    slopes = [exponential.exp.diff(t) for t in decisions]
    return any(sign_of_rate(-slope) not in (0, 1) for slope in (slopes[-1], sum(slopes)))
