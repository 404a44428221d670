"""Names in a formula: symbols, constants, and functions with their arguments."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.quantities import Quantity
from symbolic.read.latex import expectations
from symbolic.read.latex.factors import Factor, Node, Queue, factors_of, lone_term
from symbolic.read.latex.notation import LawName
from symbolic.read.latex.powers import exponential, limited_factorial
from symbolic.read.latex.probability import refuse_operator_letter
from symbolic.read.latex.tokens import Unread

if TYPE_CHECKING:
    from symbolic.read.latex.meaning import Reader

_CONSTANTS = {"e": sp.E, "pi": sp.pi}
_PLAIN_FUNCTIONS = {"sin": sp.sin, "cos": sp.cos, "abs": sp.Abs}


def is_constant(reader: "Reader", factor: Factor) -> bool:
    return factor.name in _CONSTANTS and factor.name not in reader.notation.meanings


def elementary(reader: "Reader", factor: Factor, queue: Queue) -> sp.Expr:
    """exp, log, min or max, with its arguments."""
    if factor.text == "cases":
        return _by_cases(reader, queue.popleft().parts if queue else ())
    is_log, bracket = factor.text in ("ln", "log"), Factor("round")
    if factor.is_plain and queue and queue[0].is_bracket:
        bracket = queue.popleft()
        arguments = [reader.expression(part) for part in bracket.parts]
    elif is_log and factor.is_plain and queue.goes_on:
        arguments = [reader.factor(queue, 0)]
        if queue.goes_on or (queue and queue[0].kind == "OVER"):
            raise Unread(
                f"a product follows \\{factor.text}, so its reach is unclear; use brackets"
            )
    else:
        raise Unread(f"\\{factor.text} needs its argument in brackets")
    if (len(arguments) > 1) != (factor.text in ("min", "max")):
        raise Unread(f"\\{factor.text} has the wrong number of arguments")
    if factor.text == "exp":
        return reader.scripted(exponential(*arguments), bracket)
    if factor.text in _PLAIN_FUNCTIONS:
        return reader.scripted(_PLAIN_FUNCTIONS[factor.text](*arguments, evaluate=False), bracket)
    # Left unevaluated, since a variable of integration may yet be negative.
    value = {"min": sp.Min, "max": sp.Max}.get(factor.text, sp.log)(*arguments, evaluate=False)
    reader.fragile += [value] * is_log
    return reader.scripted(value, bracket)


def indicator(reader: "Reader", factor: Factor, queue: Queue) -> sp.Expr:
    """1 where the event below it or after it holds, and 0 elsewhere."""
    marks = [] if factor.below is None else factors_of(factor.below)
    if factor.below is None and queue and queue[0].is_bracket and queue[0].is_plain:
        items: tuple[Node, ...] = queue.popleft().parts
    elif len(marks) == 1 and marks[0].is_bracket:
        items = marks[0].parts
    elif factor.below is not None:
        items = (factor.below,)
    else:
        raise Unread("an indicator lacks its event")
    return expectations.indicator(expectations.event(reader, *items))


def _by_cases(reader: "Reader", items: tuple[Node, ...]) -> sp.Expr:
    """The items are values and their conditions in turn. A value matters only in its own case."""
    known = len(reader.fragile)
    values = [reader.expression(item) for item in items[::2]]
    del reader.fragile[known:]
    conditions = [expectations.event(reader, item) for item in items[1::2]]
    if not values or len(values) != len(conditions):
        raise Unread("each case needs a value and a condition")
    return sp.Piecewise(*zip(values, conditions, strict=True))


def _gamma(reader: "Reader", queue: Queue) -> sp.Expr:
    """With a second argument it is the upper, the lower or the regularised one, by author."""
    bracket = queue.popleft()
    if bracket.parts[1:]:
        raise Unread("authors differ on the incomplete gamma function; write it as an integral")
    argument = reader.expression(bracket.parts[0])
    limited_factorial(argument)
    reader.fragile.append(value := sp.gamma(argument))
    return reader.scripted(value, bracket)


def named(reader: "Reader", factor: Factor, queue: Queue) -> sp.Expr:
    is_a_call = factor.is_plain and bool(queue) and queue[0].kind == "round"
    if factor.name == "Gamma" and is_a_call and "Gamma" not in reader.notation.meanings:
        return _gamma(reader, queue)
    refuse_operator_letter(reader.notation, factor, queue)
    name, meaning = factor.name, reader.notation[factor.name]
    if _may_have_a_label(factor) and not is_constant(reader, factor):
        raise Unread(
            f"the superscript on {name} may be a label, a derivative or a convolution; for a "
            "power, drop its brackets"
        )
    if factor.is_barred:
        if not (isinstance(meaning, LawName) and meaning.role in ("cdf", "survival")):
            raise Unread(f"{name} has a bar, but is no distribution function")
        meaning = LawName(meaning.time, "cdf" if meaning.role == "survival" else "survival")
    if function := _function(reader, factor, meaning):
        return _applied(reader, factor, function, meaning, queue)
    if factor.primes:
        raise Unread(f"{name} has a prime, but is no function")
    is_known = name in reader.notation.meanings or is_constant(reader, factor)
    if factor.is_word and not (is_known or factor.text.isupper()):
        raise Unread(
            f"the word '{factor.text}' is not defined; drop it, or give --notation {name}=free"
        )
    follows = queue[0] if queue and queue[0].is_bracket else None
    if follows and factor.above is not None:
        follows = follows if _is_like_a_call(follows) and not is_constant(reader, factor) else None
    if follows and not _multiplies(reader, factor, follows):
        raise Unread(
            f"{name} stands before a bracket, but is not defined; define it, rename it, or "
            "write \\cdot"
        )
    if factor.is_starred and queue.goes_on:
        raise Unread(f"the star after {name} may mark an optimum or a product; write \\cdot")
    value = meaning.time.mean if isinstance(meaning, LawName) else meaning
    reader.fragile += [value] * isinstance(meaning, LawName)
    if factor.is_starred:
        value = reader.notation.free(f"{name}*")
    elif is_constant(reader, factor):
        value = _CONSTANTS[name]
    if value is sp.E and factor.above is not None and not factor.is_factorial:
        return exponential(reader.expression(factor.above))
    return reader.scripted(value, replace(factor, below=None, is_starred=False))


def _may_have_a_label(factor: Factor) -> bool:
    """As n^{(k)} has. A sum in brackets over a usual variable, as in t^{(b-1)}, is a power."""
    above = [] if factor.above is None else factors_of(factor.above)
    if [f.kind for f in above] != ["round"] or not above[0].is_plain:
        return False
    return _is_like_a_call(above[0]) or factor.name not in [*"stuxyz"]


def _function(reader: "Reader", factor: Factor, meaning: object) -> Callable[..., sp.Expr] | None:
    if isinstance(meaning, Quantity):
        return meaning
    if isinstance(meaning, LawName):
        return None if meaning.role == "mean" else meaning.function
    hazard = reader.notation.meanings.get(factor.text)
    if not (isinstance(hazard, LawName) and hazard.role == "hazard"):
        return None
    if factor.below is None or factor.name in reader.notation.meanings:
        return None
    span, law = reader.expression(factor.below), hazard.time
    if not span.is_Symbol:
        return None
    return lambda age: (law.cdf(age + span) - law.cdf(age)) / law.survival(age)


def _is_like_a_call(bracket: Factor) -> bool:
    inside = [] if (term := lone_term(bracket.parts[0])) is None else factors_of(term)
    is_one_value = len(inside) == 1 and inside[0].kind in ("name", "number", "INFINITY")
    return bool(bracket.parts[1:]) or (
        is_one_value and inside[0].above is None and bracket.kind == "round"
    )


def _multiplies(reader: "Reader", factor: Factor, bracket: Factor) -> bool:
    """Whether a name that is no known function is a coefficient of the bracket after it."""
    if _is_like_a_call(bracket) or (bracket.kind == "round" and factor.name in reader.functions):
        return False
    is_known = factor.name in reader.coefficients or factor.name in reader.notation.meanings
    is_usual = factor.text in [*"abckvtx", "pi"]
    return is_known or is_usual or (bracket.kind != "round" and factor.text.islower())


def _applied(
    reader: "Reader",
    factor: Factor,
    function: Callable[..., sp.Expr],
    meaning: object,
    queue: Queue,
) -> sp.Expr:
    own = meaning.arguments if isinstance(meaning, Quantity) else None
    count = 1 if own is None else len(own)
    bracket = Factor("round")
    if count and queue and queue[0].is_bracket:
        bracket = queue.popleft()
        if own and bracket.kind != "round" and factor.name in reader.coefficients:
            raise Unread(f"the bracket after {factor.name} may hold its argument or a factor")
    arguments = [reader.expression(part) for part in bracket.parts] or list(own or ())
    if len(arguments) != count:
        raise Unread(f"{factor.name} takes {count} argument{'s' * (count != 1)} in brackets")
    if factor.is_factorial or factor.is_starred or (factor.primes and count != 1):
        raise Unread(f"the star or prime on {factor.name} has no clear meaning")
    if (
        not count
        and queue
        and queue[0].kind == "round"
        and not _multiplies(reader, factor, queue[0])
    ):
        raise Unread(f"{factor.name} was defined without arguments; write \\cdot for a product")
    value = function(*arguments)
    if factor.primes:
        u = sp.Dummy("u", nonnegative=True) if own else sp.Dummy("u", real=True)
        (at,), general = arguments, function(u)
        if at.is_Symbol and at not in reader.notation.variables(general):
            value = sp.Derivative(value, (at, factor.primes))
        else:
            value = sp.Subs(sp.Derivative(general, (u, factor.primes)), u, at)
    parts = [value] if factor.primes else sp.Mul.make_args(value)
    reader.fragile += [part for part in parts if not isinstance(part, LawFunction)]
    if factor.above is not None:
        power = reader.expression(factor.above)
        is_bracketed = any(f.is_bracket for f in factors_of(factor.above))
        if bracket.parts and (is_bracketed or not (power.is_Integer and power > 0)):
            raise Unread(
                f"the superscript on {factor.name} may be a power, an inverse or a convolution"
            )
        value = reader.power(value, power)
    return reader.scripted(value, bracket)
