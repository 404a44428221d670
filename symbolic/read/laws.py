"""Laws from their written form, such as erlang(shape=3, rate=0.003)."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedInput

from symbolic.distributions import Constant, Distribution
from symbolic.distributions.law import require_positive
from symbolic.distributions.registry import FAMILIES, Family, Syntax
from symbolic.distributions.shifted import shifted
from symbolic.errors import InputError, quoted
from symbolic.read.numbers import number_or_name, tidy
from symbolic.read.observations import CENSORED, from_a_column
from symbolic.read.parameter_names import LOCATIONS, family_named, in_our_names

MAX_LAW_LENGTH = 400_000
MAX_NESTING = 4
_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LITERAL = re.compile(rf"""(?<![\w.]){_DECIMAL}(?:\s*/\s*{_DECIMAL})?(?![\w.])|"[^"]*"|'[^']*'""")


def parse_law(text: str, folder: Path = Path()) -> Distribution:
    """Read a law from text, by the grammar in law.lark. Raises InputError if it is no law.

    A file that it names is sought from that folder.
    """
    return _parsed(text, folder) if "file" in text.lower() else _remembered(text)


def _parsed(text: str, folder: Path = Path()) -> Distribution:
    if len(text) > MAX_LAW_LENGTH:
        raise InputError(f"a law is past the limit of {MAX_LAW_LENGTH:,} characters")
    literals = iter(_LITERAL.findall(text := tidy(text)))
    try:
        tree = _skeleton(_LITERAL.sub("0", text))
    except UnexpectedInput:
        if re.search(r"[0-9]\s*[+*]\s*[,;)]|[(,;]\s*>", text) and "empirical" in text.lower():
            raise InputError(CENSORED) from None
        if text.lower().endswith((".csv", ".xlsx", ".txt")):
            raise InputError(
                f'{quoted(text)} is a file; write empirical(file="NAME", column="HEADER")'
            ) from None
        raise InputError(
            f"cannot read {quoted(text)} at character {_first_fault(text)}; "
            "write a law as in erlang(shape=3, rate=0.003)"
        ) from None
    return _Reader(literals, folder).law(tree)


_remembered = lru_cache(maxsize=256)(_parsed)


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
    values = {
        key: number_or_name(value, f"{name}: {key}", whole=key in family.whole)
        for key, value in in_our_names(family, given).items()
    }
    location = values.pop("location", None)
    if family.by_moments and "sd" in values:
        require_positive(name, **values)
        law = family.by_moments(values["mean"], values["sd"])
    else:
        law = family.build(**values)
    return law if location is None else shifted(law, location)


class _Reader:
    """Builds the law of a parse tree. It takes each number or quoted text from `literals`, so it
    must visit them in the order in which they are written."""

    def __init__(self, literals: Iterator[str], folder: Path) -> None:
        self._literals, self._folder = literals, folder

    def law(self, tree: Any) -> Distribution:
        if isinstance(tree, Token):
            return Constant(number_or_name(self._value(tree), "a constant time"))
        word, *arguments = tree.children
        family = family_named(word)
        if all(argument.data == "named" for argument in arguments):
            return self._by_names(family, arguments)
        *others, last = arguments
        if last.data != "named" or last.children[0].lower() not in LOCATIONS:
            return self._by_places(family, arguments)
        law = self._by_places(family, others)
        return shifted(law, number_or_name(self._value(last.children[1]), "the location"))

    def _value(self, token: Any) -> str:
        if not isinstance(token, Token):
            raise InputError("a law stands where a number belongs; check the brackets")
        return next(self._literals) if token.type == "NUMBER" else str(token)

    def _by_names(self, family: Family, arguments: list[Any]) -> Distribution:
        given = {a.children[0].lower(): self._value(a.children[1]) for a in arguments}
        if len(given) < len(arguments):
            raise InputError(f"{family.name}: a parameter is given twice; keep one")
        if family.name == "empirical" and "file" in given and {*given} <= {"file", "column"}:
            texts = {key: text.strip(text[0] * (text[0] in "\"'")) for key, text in given.items()}
            return from_a_column(self._folder / texts["file"], texts.get("column"))
        if family.syntax not in (Syntax.NAMED, Syntax.NAMED_OR_IN_ORDER):
            raise _wrong_syntax(family)
        return build_law(family.name, given)

    def _by_places(self, family: Family, arguments: list[Any]) -> Distribution:
        name, keys = family.name, [choice[0] for choice in family.choices]
        kinds, parts = {a.data for a in arguments}, [a.children for a in arguments]

        def number(token: Any, what: str) -> Any:
            return number_or_name(self._value(token), f"{name}: {what}")

        match family.syntax, *kinds:
            case Syntax.WEIGHTED_LAWS, "pair":
                return family.build(tuple((number(w, "a weight"), self.law(x)) for w, x in parts))
            case Syntax.PAIRS, "pair":
                pairs = (
                    (number(a, f"each {keys[0]}"), number(b, f"a {keys[1]}")) for a, b in parts
                )
                return family.build(tuple(pairs))
            case Syntax.LAWS, "unnamed":
                return family.build(tuple(self.law(law) for (law,) in parts))
            case Syntax.LIST, "unnamed":
                return family.build(tuple(number(value, f"a {keys[0]}") for (value,) in parts))
            case Syntax.NAMED_OR_IN_ORDER, "unnamed" if len(parts) == len(keys):
                values = (self._value(value) for (value,) in parts)
                return build_law(name, dict(zip(keys, values, strict=True)))
        raise _wrong_syntax(family)


def _wrong_syntax(family: Family) -> InputError:
    name, keys = family.name, [choice[0] for choice in family.choices]
    if family.syntax is Syntax.WEIGHTED_LAWS:
        return InputError(f"{name}: write each part as WEIGHT: LAW")
    if family.syntax is Syntax.LIST:
        return InputError(f"{name}: list each {keys[0]}, as in {family.example}")
    if family.syntax in (Syntax.PAIRS, Syntax.LAWS):
        return InputError(f"{name}: write it as in {family.example}")
    example = ", ".join(f"{key}=..." for key in keys)
    return InputError(f"{name}: name the parameters, as in {name}({example})")


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "law.lark", parser="lalr")
