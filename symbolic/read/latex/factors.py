"""A term of the tree as a flat list of factors, each with its scripts."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from lark import Token, Tree

from symbolic.read.latex.notation import plain_name
from symbolic.read.latex.tokens import Unread

Node = Tree | Token
_OPERATORS = ("exp", "ln", "log", "min", "max", "sin", "cos", "abs", "cases")
_LONGEST_NUMBER = 100


@dataclass(frozen=True)
class Factor:
    """`kind` is name, number, a token's type or a rule of the grammar. A name that `is_word` was
    set as text."""

    kind: str
    text: str = ""
    parts: tuple[Node, ...] = ()
    below: Node | None = None
    above: Node | None = None
    primes: int = 0
    is_starred: bool = False
    is_barred: bool = False
    is_word: bool = False
    is_positive_part: bool = False
    is_factorial: bool = False

    @property
    def name(self) -> str:
        return plain_name(self.text + ("" if self.below is None else f"_{spelt(self.below)}"))

    @property
    def name_if_any(self) -> str | None:
        with suppress(Unread):
            return self.name if self.kind == "name" else None
        return None

    @property
    def is_bracket(self) -> bool:
        return self.kind in ("round", "square", "curly")

    @property
    def is_d(self) -> bool:
        """The d of a differential or a derivative."""
        return self.kind == "PARTIAL" or (self.kind, self.text, self.below) == ("name", "d", None)

    @property
    def is_plain(self) -> bool:
        has_marks = self.primes or self.is_starred or self.is_positive_part or self.is_factorial
        return self.below is None and self.above is None and not has_marks


class Queue(deque[Factor]):
    """The factors of a term that are yet to be read."""

    @property
    def is_at_differential(self) -> bool:
        return bool(self) and self[0].is_d and self[0].kind == "name" and not self.derivative_slash

    @property
    def goes_on(self) -> bool:
        """Whether another factor follows, with no operator before it."""
        return bool(self) and self[0].kind not in ("TIMES", "OVER") and not self.is_at_differential

    @property
    def derivative_slash(self) -> int:
        """Where the slash stands, if the queue starts as dX/dt does; else 0."""
        for index in (1, 2, 3):
            if len(self) > index + 2 and self[index].kind == "OVER" and self[index + 1].is_d:
                return index if not any(self[i].is_d for i in range(1, index)) else 0
        return 0


def factors_of(node: Node) -> list[Factor]:
    """For a term, or for an argument that holds no more than one."""
    if isinstance(node, Token):
        return list(_with_numbers([_bare(node)]))
    # Kept with the node, or each level of nesting would double the work.
    if not hasattr(node.meta, "factors"):
        vars(node.meta)["factors"] = _factors(node)
    return list(vars(node.meta)["factors"])


def _factors(node: Tree) -> list[Factor]:
    if node.data == "term":
        flat = [factor for child in node.children for factor in _flattened(child)]
        return list(_with_numbers(flat))
    if (term := lone_term(node)) is not None:
        return factors_of(term)
    return list(_with_numbers([_bare(node)]))


def terms_in(tree: Tree) -> Iterator[list[Factor]]:
    """The factors of every term that has a reading, at any depth."""
    for term in tree.find_data("term"):
        with suppress(Unread):
            yield factors_of(term)


def names_in(tree: Tree) -> set[str]:
    factors = [factor for term in terms_in(tree) for factor in term]
    scripts = [f.above for f in factors] + [f.below for f in factors if f.kind != "name"]
    arguments = [part for factor in factors for part in factor.parts]
    factors += [_bare(node) for node in scripts + arguments if isinstance(node, Token)]
    return {name for factor in factors if (name := factor.name_if_any)}


def lone_term(node: Node) -> Tree | None:
    """The only term of a group or a sum, if it has no sign."""
    while isinstance(node, Tree) and node.data in ("group", "sum") and len(node.children) == 1:
        node = node.children[0]
    return node if isinstance(node, Tree) and node.data == "term" else None


def spelt(node: Node) -> str:
    """A subscript as part of a name."""
    tokens = [node] if isinstance(node, Token) else list(node.scan_values(lambda _: True))
    if any(
        token.type not in ("LETTER", "DIGIT", "WORD", "NAME", "OPERATOR", "SIGN")
        for token in tokens
    ):
        raise Unread(f"the subscript '{''.join(tokens)}' is not a name")
    word = "".join(map(_word, tokens))
    return f"({word})" if any(token.type == "SIGN" for token in tokens) else word


def _word(token: Token) -> str:
    return re.sub(r"^\\\w+\s*\{|[\\}\s]", "", token)


def _bare(node: Node) -> Factor:
    if isinstance(node, Tree):
        return Factor(str(node.data), parts=tuple(node.children))
    if node.type in ("LETTER", "WORD", "NAME", "OPERATOR"):
        kind = "OPERATOR" if _word(node) in _OPERATORS else "name"
        return Factor(kind, _word(node), is_word=node.type == "WORD")
    return Factor(node.type, str(node))


def _flattened(node: Node) -> list[Factor]:
    if isinstance(node, Token):
        return [Factor(node.type, str(node))]
    nucleus, *scripts = node.children
    factors = [_bare(nucleus)]
    if factors[0].kind == "bar":
        first, *rest = factors_of(factors[0].parts[0])
        if first.kind != "name" or first.is_barred or [f.kind for f in rest] not in ([], ["round"]):
            raise Unread("a bar stands over more than one function")
        factors = [replace(first, is_barred=True), *rest]
    elif factors[0].kind == "group" and lone_term(nucleus) is not None:
        # Braces do not show, so a script goes with what stands last in them.
        inner = factors_of(nucleus)
        if scripts and len(inner) > 1 and not inner[-1].is_bracket:
            raise Unread("a script follows several factors in braces; put them in brackets")
        factors = inner if not (scripts and inner[-1].above is not None) else factors
    elif factors[0].kind == "fraction" and not scripts:
        return _with_differential_outside(factors[0])
    return [*factors[:-1], _scripted(factors[-1], scripts)]


def _with_differential_outside(fraction: Factor) -> list[Factor]:
    """f(t) dt over R(t) is f(t), the reciprocal of R(t), and dt."""
    top, bottom = map(factors_of, fraction.parts)
    places = [i for i, f in enumerate(top) if f.is_d or f.kind in ("OVER", "INTEGRAL")]
    if len(places) != 1 or bottom[0].is_d or top[at := places[0]].kind != "name":
        return [fraction]
    return [Factor("TIMES"), *top[:at], Factor("reciprocal", parts=fraction.parts[1:]), *top[at:]]


def _scripted(factor: Factor, scripts: list[Node]) -> Factor:
    for script in scripts:
        marks = [script] if isinstance(script, Token) else script.children
        kinds = [getattr(mark, "type", "") for mark in marks]
        if kinds == ["FACTORIAL"]:
            if factor.above is not None or factor.is_factorial or factor.is_positive_part:
                raise Unread("'!' follows a power or another '!'; use brackets")
            factor = replace(factor, is_factorial=True)
        elif kinds == ["POSITIVE_PART"]:
            if not (factor.is_bracket and factor.is_plain):
                raise Unread("'^+' marks a positive part only after a bracket")
            factor = replace(factor, is_positive_part=True)
        elif {*kinds} <= {"PRIME", "STAR"}:
            is_starred = factor.is_starred or "STAR" in kinds
            factor = replace(
                factor, primes=factor.primes + kinds.count("PRIME"), is_starred=is_starred
            )
        elif getattr(factor, place := str(script.data)) is not None:  # type: ignore[union-attr]
            raise Unread(f"'{factor.text or 'a bracket'}' has two scripts {place} it")
        else:
            factor = (
                replace(factor, below=marks[0])
                if place == "below"
                else replace(factor, above=marks[0])
            )
    return factor


def _with_numbers(factors: list[Factor]) -> Iterator[Factor]:
    """TeX reads digits one at a time; here they are joined."""
    digits, before = "", None
    for factor, after in zip(factors, [*factors[1:], None], strict=True):
        if factor.kind not in ("DIGIT", "POINT", "number"):
            yield (before := factor)
            continue
        digits += factor.text
        if factor.is_plain and after and after.kind in ("DIGIT", "POINT"):
            continue
        if (
            before
            and before.kind not in ("INTEGRAL", "SERIES")
            and any(getattr(s, "type", "") == "DIGIT" for s in (before.below, before.above))
        ):
            raise Unread(f"'{digits}' follows a script that has no braces; it may be part of it")
        if not re.fullmatch(r"\d*\.?\d+", digits) or len(digits) > _LONGEST_NUMBER:
            raise Unread(f"'{digits[:20]}' is not a number of at most {_LONGEST_NUMBER} digits")
        yield (before := replace(factor, kind="number", text=digits))
        digits = ""
