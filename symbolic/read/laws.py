"""Laws from their written form, such as erlang(shape=3, rate=0.003)."""

import re
from collections.abc import Iterator, Mapping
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
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"(?<![\w.]){_DECIMAL}(?:\s*/\s*{_DECIMAL})?(?![\w.])")


@lru_cache(maxsize=256)
def parse_law(text: str) -> Distribution:
    """Read a law from text, by the grammar in law.lark. Raises InputError if it is no law."""
    if len(text) > MAX_LAW_LENGTH:
        raise InputError(f"a law is past the limit of {MAX_LAW_LENGTH} characters")
    numbers = iter(_NUMBER.findall(text := tidy(text)))
    try:
        tree = _skeleton(_NUMBER.sub("0", text))
    except UnexpectedInput:
        raise InputError(
            f"cannot read {quoted(text)} at character {_first_fault(text)}; "
            "write a law as in erlang(shape=3, rate=0.003)"
        ) from None
    return _from_tree(tree, numbers)


@lru_cache(maxsize=64)
def _skeleton(text: str) -> Any:
    """The parse tree of a law in which each number is 0. The rows of a table mostly share one."""
    if max(accumulate((char == "(") - (char == ")") for char in text), default=0) > MAX_NESTING:
        raise InputError(f"a law is nested past the limit of {MAX_NESTING}; flatten the mixture")
    return _parser().parse(text)


def _first_fault(text: str) -> int:
    try:
        _parser().parse(text)
    except UnexpectedInput as error:
        return max(int(error.column), 1)
    return 1


def build_law(name: str, given: Mapping[str, Any]) -> Distribution:
    """Build a law of the family with that name, from its named parameters."""
    family = FAMILIES[name]
    choices = family.choices
    for key in given:
        if key not in family.names:
            raise unknown(f"{name} parameter", key, family.names)
    for choice in choices:
        if len(given.keys() & choice) != 1:
            wanted = f"exactly one of {', '.join(choice)}" if choice[1:] else choice[0]
            raise InputError(f"{name}: give {wanted}")
    values = {
        key: number_or_name(value, f"{name}: {key}", whole=key in family.whole)
        for key, value in given.items()
    }
    return family.build(**values)


def _from_tree(tree: Any, numbers: Iterator[str]) -> Distribution:
    """Build the law of a parse tree, whose arguments must be in the syntax of its family."""
    word, *arguments = tree.children
    if (name := word.lower()) not in FAMILIES:
        raise unknown("distribution", name, sorted(FAMILIES))
    family, kinds = FAMILIES[name], {argument.data for argument in arguments}
    keys = [choice[0] for choice in family.choices]

    def value(token: Any) -> str:
        return next(numbers) if token.type == "NUMBER" else str(token)

    if family.syntax is Syntax.WEIGHTED_LAWS:
        if kinds != {"weighted"}:
            raise InputError(f"{name}: write each part as WEIGHT: LAW")
        parts = (
            (number_or_name(value(weight), f"{name}: a weight"), _from_tree(law, numbers))
            for weight, law in (argument.children for argument in arguments)
        )
        return family.build(tuple(parts))
    if family.syntax is Syntax.LIST:
        if kinds != {"unnamed"}:
            raise InputError(f"{name}: list each {keys[0]}, as in {family.example}")
        values = (value(argument.children[0]) for argument in arguments)
        return family.build(tuple(number_or_name(v, f"{name}: a {keys[0]}") for v in values))
    is_in_order = kinds == {"unnamed"} and len(arguments) == len(keys)
    if is_in_order and family.syntax is Syntax.NAMED_OR_IN_ORDER:
        return build_law(
            name, {k: value(a.children[0]) for k, a in zip(keys, arguments, strict=True)}
        )
    if kinds - {"named"}:
        example = ", ".join(f"{key}=..." for key in keys)
        raise InputError(f"{name}: name the parameters, as in {name}({example})")
    given = {a.children[0].lower(): value(a.children[1]) for a in arguments}
    if len(given) < len(arguments):
        raise InputError(f"{name}: a parameter is given twice; keep one")
    return build_law(name, given)


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "law.lark", start="law", parser="lalr")
