"""Laws from their written form, such as erlang(shape=3, rate=0.003)."""

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any

from lark import Lark, UnexpectedInput

from symbolic.distributions import (
    Distribution,
)
from symbolic.distributions.registry import FAMILIES, Syntax
from symbolic.errors import InputError, quoted, unknown
from symbolic.read.numbers import number_or_name, tidy

MAX_LAW_LENGTH = 50_000
MAX_NESTING = 4


@lru_cache(maxsize=256)
def parse_law(text: str) -> Distribution:
    """Read a law from text, by the grammar in law.lark. Raises InputError if it is no law."""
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


def build_law(name: str, given: Mapping[str, Any]) -> Distribution:
    """Build a law of the family with that name, from its named parameters."""
    family = FAMILIES[name]
    choices = family.choices
    for key in given:
        if not any(key in choice for choice in choices):
            raise unknown(f"{name} parameter", key, (n for choice in choices for n in choice))
    for choice in choices:
        if sum(key in given for key in choice) != 1:
            wanted = f"exactly one of {', '.join(choice)}" if choice[1:] else choice[0]
            raise InputError(f"{name}: give {wanted}")
    values = {
        key: number_or_name(value, f"{name}: {key}", whole=key in family.whole)
        for key, value in given.items()
    }
    return family.build(**values)


def _from_tree(tree: Any) -> Distribution:
    """Build the law of a parse tree, whose arguments must be in the syntax of its family."""
    word, *arguments = tree.children
    if (name := word.lower()) not in FAMILIES:
        raise unknown("distribution", name, sorted(FAMILIES))
    family, kinds = FAMILIES[name], {argument.data for argument in arguments}
    keys = [parameter.partition("|")[0] for parameter in family.parameters]
    values = [str(argument.children[0]) for argument in arguments]
    if family.syntax is Syntax.WEIGHTED_LAWS:
        if kinds != {"weighted"}:
            raise InputError(f"{name}: write each part as WEIGHT: LAW")
        weights = (number_or_name(value, f"{name}: a weight") for value in values)
        laws = (_from_tree(argument.children[1]) for argument in arguments)
        return family.build(tuple(zip(weights, laws, strict=True)))
    if family.syntax is Syntax.LIST:
        if kinds != {"unnamed"}:
            raise InputError(f"{name}: list each {keys[0]}, as in {family.example}")
        return family.build(tuple(number_or_name(v, f"{name}: a {keys[0]}") for v in values))
    is_in_order = kinds == {"unnamed"} and len(values) == len(keys)
    if is_in_order and family.syntax is Syntax.NAMED_OR_IN_ORDER:
        return build_law(name, dict(zip(keys, values, strict=True)))
    if kinds - {"named"}:
        example = ", ".join(f"{key}=..." for key in keys)
        raise InputError(f"{name}: name the parameters, as in {name}({example})")
    given = {a.children[0].lower(): str(a.children[1]) for a in arguments}
    if len(given) < len(arguments):
        raise InputError(f"{name}: a parameter is given twice; keep one")
    return build_law(name, given)


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "law.lark", start="law", parser="lalr")
