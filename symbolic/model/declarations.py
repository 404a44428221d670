"""Checks that a model declares all that its formulas use, and nothing that would be ignored."""

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError, quoted
from symbolic.model.rewards import DISCOUNT_RATE

# Each of these implies those after it that hold too, so the first found is what the user wrote.
_KINDS = "zero prime composite even odd integer rational transcendental irrational".split()


def check_symbols(
    times: Mapping[str, RandomTime],
    decisions: Mapping[str, sp.Symbol],
    costs: Mapping[str, sp.Symbol],
) -> None:
    """Raise InputError unless the times, decisions and costs are symbols that a model can use."""
    if len(decisions) not in (1, 2):
        raise InputError("give one decision or two")
    if not times:
        raise InputError('give at least one time, as in times={"lifetime": T}')
    for name, time in times.items():
        if not isinstance(time, RandomTime):
            raise InputError(
                f"the time {name} must be T, X or another RandomTime, not {quoted(time)}; its law "
                "says all that is assumed of it"
            )
    for name, symbol in [*decisions.items(), *costs.items()]:
        if not isinstance(symbol, sp.Symbol) or isinstance(symbol, RandomTime):
            raise InputError(f"{name} must be a plain SymPy symbol, not {quoted(symbol)}")
        if not symbol.is_nonnegative:
            raise InputError(f"declare {symbol} with nonnegative=True")
        if symbol == DISCOUNT_RATE:
            raise InputError(f"{symbol} stands for the discount rate; give {name} another symbol")
    for symbol in decisions.values():
        if (kind := special_kind(symbol)) and (kind != "integer" or len(decisions) > 1):
            raise InputError(
                f"the decision {symbol} is declared {kind}, but the search is over all real "
                "times, or over all whole numbers if it is the only decision; declare it so"
            )
    _require_distinct([time.name for time in times.values()], "times")
    _require_distinct(
        [symbol.name for symbol in (*decisions.values(), *costs.values())], "decisions and costs"
    )


def special_kind(symbol: sp.Symbol) -> str | None:
    """Return what a symbol is declared beyond its sign, such as "integer", or None."""
    plain = sp.Symbol("x", **{"positive" if symbol.is_positive else "nonnegative": True})
    extra = dict(symbol.assumptions0.items() - plain.assumptions0.items())
    if not extra:
        return None
    written = next((kind for kind in _KINDS if extra.get(kind)), None)
    return written or ", ".join(f"{fact}={holds}" for fact, holds in sorted(extra.items()))


def check_quantities(quantities: Sequence[Quantity], formulas: sp.Tuple) -> None:
    """Raise InputError unless each call in `formulas` fits a quantity, and none is circular."""
    _require_distinct([quantity.name for quantity in quantities], "quantities")
    _require_distinct([quantity.key for quantity in quantities if quantity.key], "quantities' keys")
    by_name = {quantity.name: quantity for quantity in quantities}
    for call in sp.ordered(formulas.atoms(AppliedUndef)):
        if call.name not in by_name:
            raise InputError(f"list {call.name} under quantities")
        if len(call.args) != len(by_name[call.name].arguments):
            raise InputError(f"{call} must have the arguments of {by_name[call.name]()}")
    uses = {q.name: {call.name for call in q.definition.atoms(AppliedUndef)} for q in quantities}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as cycle:
        path = " uses ".join(reversed(cycle.args[1]))
        raise InputError(f"a quantity is defined by itself ({path}); solve for it first") from None


def arguments_of(quantity: Quantity) -> tuple[sp.Symbol, ...]:
    """Return a quantity's arguments as a tuple, even if the comma after a lone one is missing."""
    given = quantity.arguments
    arguments = tuple(given) if isinstance(given, tuple | list | sp.Tuple) else (given,)
    are_plain = all(isinstance(a, sp.Symbol) and not isinstance(a, RandomTime) for a in arguments)
    if not are_plain or len({*arguments}) < len(arguments):
        raise InputError(f"the arguments of {quantity.name} must be decisions, each given once")
    return arguments


def _require_distinct(names: Sequence[str], where: str) -> None:
    for name, uses in Counter(names).items():
        if uses > 1:
            raise InputError(f"{name} is listed twice among the {where}; give each its own name")
