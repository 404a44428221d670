"""Laws from their written form, such as erlang(shape=3, rate=0.003)."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

import sympy as sp
from lark import Lark, UnexpectedInput

from symbolic.distributions import (
    Constant,
    Distribution,
    Erlang,
    Gamma,
    Gompertz,
    Hypoexponential,
    Lognormal,
    Mixture,
    Uniform,
    Weibull,
    written,
)
from symbolic.errors import InputError, quoted, unknown
from symbolic.read.numbers import number_or_name, tidy

MAX_LAW_LENGTH = 50_000
MAX_NESTING = 4

_SIZE = ("rate", "scale", "mean")
# Each family's parameters; a tuple offers a choice of one.
_PARAMETERS: dict[str, list[tuple[str, ...]]] = {
    "erlang": [("shape",), _SIZE],
    "gamma": [("shape",), _SIZE],
    "exponential": [_SIZE],
    "constant": [("value",)],
    "uniform": [("low",), ("high",)],
    "weibull": [("shape",), ("scale",)],
    "lognormal": [("mu", "median"), ("sigma",)],
    "gompertz": [("shape",), ("rate",)],
}
_PLAIN: dict[str, Callable[..., Distribution]] = {
    "constant": Constant,
    "uniform": Uniform,
    "weibull": Weibull,
    "gompertz": Gompertz,
}


@lru_cache(maxsize=256)
def parse_law(text: str) -> Distribution:
    if len(text) > MAX_LAW_LENGTH:
        raise InputError(f"a law is past the limit of {MAX_LAW_LENGTH} characters")
    if max(accumulate((char == "(") - (char == ")") for char in text), default=0) > MAX_NESTING:
        raise InputError(f"a law is nested past the limit of {MAX_NESTING}; flatten the mixture")
    try:
        tree = _parser().parse(tidy(text))
    except UnexpectedInput as error:
        raise InputError(
            f"cannot read {quoted(text)} at character {max(error.column, 1)}; "
            "write a law as in erlang(shape=3, rate=0.003)"
        ) from None
    return _from_tree(tree)


def build_law(family: str, given: Mapping[str, Any]) -> Distribution:
    """A law that is no mixture, from its named parameters."""
    choices = _PARAMETERS[family]
    for name in given:
        if not any(name in choice for choice in choices):
            raise unknown(f"{family} parameter", name, (n for choice in choices for n in choice))
    for choice in choices:
        if sum(name in given for name in choice) != 1:
            wanted = f"exactly one of {', '.join(choice)}" if choice[1:] else choice[0]
            raise InputError(f"{family}: give {wanted}")
    values = {
        name: number_or_name(value, f"{family}: {name}", (family, name) == ("erlang", "shape"))
        for name, value in given.items()
    }
    if family in _PLAIN:
        return _PLAIN[family](**values)
    for name, value in values.items():
        if name != "mu" and value.is_Rational and value.p <= 0:
            raise InputError(f"{family}: {name} must be positive, not {written(value)}")
    if family == "lognormal":
        return Lognormal(
            values["mu"] if "mu" in values else sp.log(values["median"]), values["sigma"]
        )
    shape = values.get("shape", sp.S.One)
    rate = values.get("rate") or (
        1 / values["scale"] if "scale" in values else shape / values["mean"]
    )
    return (Erlang if family != "gamma" or shape.is_integer else Gamma)(shape, rate)


def _from_tree(tree: Any) -> Distribution:
    name, *arguments = tree.children
    family = name.lower()
    kinds = {argument.data for argument in arguments}
    if family == "mixture":
        if kinds != {"weighted"}:
            raise InputError("mixture: write each part as WEIGHT: LAW")
        parts = (argument.children for argument in arguments)
        return Mixture(
            tuple(
                (number_or_name(str(w), "mixture: a weight"), _from_tree(law)) for w, law in parts
            )
        )
    if family == "hypoexponential":
        if kinds != {"unnamed"}:
            raise InputError("hypoexponential: list the stages' rates, as in hypoexponential(1, 2)")
        rates = (str(argument.children[0]) for argument in arguments)
        return Hypoexponential(tuple(number_or_name(r, "hypoexponential: a rate") for r in rates))
    if family not in _PARAMETERS:
        raise unknown("distribution", family, [*_PARAMETERS, "mixture", "hypoexponential"])
    names = [choice[0] for choice in _PARAMETERS[family]]
    if kinds == {"unnamed"} and family in ("constant", "uniform") and len(arguments) == len(names):
        return build_law(
            family, {n: str(a.children[0]) for n, a in zip(names, arguments, strict=True)}
        )
    if kinds - {"named"}:
        example = ", ".join(f"{name}=..." for name in names)
        raise InputError(f"{family}: name the parameters, as in {family}({example})")
    given = {a.children[0].lower(): str(a.children[1]) for a in arguments}
    if len(given) < len(arguments):
        raise InputError(f"{family}: a parameter is given twice; keep one")
    return build_law(family, given)


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "law.lark", start="law", parser="lalr")
