"""`evaluate` and `lambdify`: a model's quantities at chosen decisions."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import mpmath
import sympy as sp

from symbolic.distributions import written
from symbolic.errors import InputError
from symbolic.jobs.solving import prepare, undecided
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Rigour, Rounding, Unresolved
from symbolic.numeric.scenario_values import value_at
from symbolic.read.numbers import MAX_EXPONENT
from symbolic.read.scenarios import Source, decisions_for
from symbolic.write.readable import Block, Readable, scenario_rows, words
from symbolic.write.tables import number_text


@dataclass(frozen=True)
class Evaluation(Readable):
    """The values that `evaluate` found. Each is also an attribute, under its key.

    Attributes:
        scenario: The scenario that was evaluated.
        decisions: The exact time of each decision, by name.
        values: The value of each quantity, by key; None where it is undefined.
        undefined: Why a quantity has no value, by key.
        certified: Whether every digit is proved. That is always so.
    """

    scenario: Scenario
    decisions: Mapping[str, sp.Expr]
    values: Mapping[str, Decimal | None]
    undefined: Mapping[str, str]
    certified: bool

    def __getattr__(self, name: str) -> Decimal | None:
        if name in vars(self).get("values", ()):
            return self.values[name]
        raise AttributeError(f"Evaluation has no attribute {name!r}")

    def as_json(self) -> dict[str, Any]:
        return {
            **{name: written(at) for name, at in self.decisions.items()},
            **{key: number_text(value) for key, value in self.values.items()},
            "certified": self.certified,
            **({"undefined": dict(self.undefined)} if self.undefined else {}),
        }

    def _blocks(self) -> Iterator[Block]:
        yield scenario_rows(self.scenario) + [
            (words(name), written(at)) for name, at in self.decisions.items()
        ]
        yield [("quantity", "value")] + [
            (words(key), number_text(value) or f"undefined: {self.undefined[key]}")
            for key, value in self.values.items()
        ]
        yield "Every digit is proved."


def evaluate(scenario: Source, *, digits: int = 15, **decisions: Any) -> Evaluation:
    """Compute a model's quantities at the given decisions.

    Args:
        scenario: A Scenario, or any source that `scenario` reads. Its laws and costs need numbers.
        digits: The number of significant digits, to which each value is rounded correctly.
        **decisions: A time for every decision, under its name. It may be "inf".

    Returns:
        An Evaluation, with the criterion and each quantity that has a key.

    >>> from symbolic import evaluate, scenario
    >>> pump = scenario("age-replacement", lifetime="uniform(0, 1000)")
    >>> found = evaluate(pump, replacement_time=500, digits=3)
    >>> found.cost, found.cycle_length, found.certified
    (Decimal('3.00'), Decimal('375'), True)
    """
    problem, evaluator = prepare(scenario, digits)
    point = decisions_for(problem.model, decisions)
    _require_a_positive_outlay(problem, evaluator, point)
    values: dict[str, Decimal | None] = {}
    undefined = {}
    rounded = Rounding(digits)
    for key, formula in keyed_formulas(problem.cycle).items():
        try:
            values[key] = rounded(value_at(problem, evaluator, formula, point))
        except Unresolved as reason:
            values[key], undefined[key] = None, str(reason)
    named = dict(zip(problem.model.decisions, point, strict=True))
    return Evaluation(problem, named, values, undefined, rounded.rigour is Rigour.PROVED)


def _require_a_positive_outlay(
    problem: Scenario, evaluator: Evaluator, point: list[sp.Expr]
) -> None:
    """Otherwise the criterion has no meaning there. At infinity the outlay may tend to zero."""
    criterion = problem.cycle.criterion
    with suppress(Unresolved):
        outlay = value_at(problem, evaluator, criterion.outlay, point)
        if (sign := outlay.sign()) == -1 or (sign == 0 and sp.oo not in point):
            raise InputError(
                f"the {criterion.outlay_name} per cycle must be positive, but it is "
                f"{number_text(outlay.rounded(7))} there; raise a cost, or lower a credit such as "
                "the salvage value"
            )


def keyed_formulas(model: Model) -> dict[str, sp.Expr]:
    """Return the criterion and each quantity that has a key, under that key."""
    formulas = {quantity.key: quantity() for quantity in model.quantities if quantity.key}
    return formulas | {
        model.criterion.key: formulas.get(model.criterion.key, model.criterion.value)
    }


def lambdify(scenario: Source, quantity: str) -> Callable[..., mpmath.mpf]:
    """Turn a quantity into a function for mpmath's root finders, integrators and plots.

    Args:
        scenario: A Scenario, or any source that `scenario` reads. Its laws and costs need numbers.
        quantity: The name of one of the model's quantities, such as "U".

    Returns:
        A function of the quantity's arguments. It gives an mpf that is right to mpmath's working
            precision at the time of the call.

    >>> from symbolic import lambdify, scenario
    >>> cycle_length = lambdify(scenario("age-replacement", lifetime="uniform(0, 1000)"), "L")
    >>> cycle_length(500)
    mpf('375.0')
    """
    problem, evaluator = prepare(scenario, 1)
    chosen = problem.cycle.quantity(quantity)

    def function(*arguments: Any) -> mpmath.mpf:
        if len(arguments) != len(chosen.arguments):
            raise TypeError(f"give the arguments of {chosen()}")
        given = dict(zip(chosen.arguments, map(_exact_time, arguments), strict=True))
        last = max(given.values(), default=sp.S.Zero)
        point = [given.get(symbol, last) for symbol in problem.model.decisions.values()]
        if point != sorted(point):
            first, second = problem.model.decisions
            raise InputError(f"{second} must not be before {first}; raise it, or lower {first}")
        try:
            return _as_mpf(value_at(problem, evaluator, chosen(), point).rounded(mpmath.mp.dps + 5))
        except Unresolved as reason:
            raise undecided(problem, reason) from None

    return function


def _exact_time(argument: Any) -> sp.Expr:
    """Convert a time from mpmath to the rational that it is in binary, or to infinity."""
    value = mpmath.mpf(argument)
    if not value >= 0:
        raise InputError(f"a time must be a number that is not negative, not {float(value):g}")
    if value == mpmath.inf:
        return sp.oo
    if value and abs(mpmath.mag(value)) > 7 * MAX_EXPONENT:
        raise InputError("a time has an exponent past the limit; change the unit")
    return sp.Rational(*mpmath.libmp.to_rational(value._mpf_))


def _as_mpf(number: Decimal) -> mpmath.mpf:
    """Convert a decimal without going through text, since Python reads no integer of more than
    4,300 digits."""
    sign, digits, exponent = number.as_tuple()
    with mpmath.extraprec(32):
        value = int(Decimal((sign, digits, 0))) * mpmath.mpf(10) ** exponent
    return +value
