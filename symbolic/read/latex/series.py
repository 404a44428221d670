"""Sums, products and limits: the operators that bind a variable named below them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import sympy as sp
from lark import Tree

from symbolic.calculus.quantities import hidden_symbols
from symbolic.read.latex.factors import Factor, Node, Queue, factors_of, names_in, terms_in
from symbolic.read.latex.tokens import Unread

if TYPE_CHECKING:
    from symbolic.read.latex.meaning import Reader

MAX_TERMS = 10_000
_ARROWS = (r"\to", r"\rightarrow", r"\longrightarrow")


def series(reader: "Reader", sign: Factor, queue: Queue, depth: int) -> sp.Expr:
    """A sum or a product. It reaches to the end of its term."""
    word = "sum" if sign.text == r"\sum" else "product"
    index, first = _variable_and_place(reader, sign.below, ("=",))
    if index is None or sign.above is None:
        raise Unread(f"a {word} lacks its range; write it as from i=1 to n")
    last = reader.expression(sign.above)
    ends = [end for end in (first, last) if end is not sp.oo]
    if first is sp.oo or not all(end.xreplace({index: sp.S.One}).is_integer for end in ends):
        raise Unread(f"the limits of a {word} are not known to be whole numbers")
    if any(end.is_number and abs(end) > MAX_TERMS for end in ends):
        raise Unread(f"a {word} is past the limit of {MAX_TERMS} terms")
    body = _operand(reader, index, queue, depth)
    if word == "product" and index not in reader.notation.variables(sp.Mul.make_args(body)[-1]):
        raise Unread("a factor of a product is free of its index, so its reach is unclear")
    whole = sp.Symbol(index.name, integer=True, nonnegative=first.is_nonnegative or None)
    kind = sp.Sum if word == "sum" else sp.Product
    value = kind(body.xreplace({index: whole}), (whole, first, last))
    reader.fragile.append(value)
    return value


def limit(reader: "Reader", sign: Factor, queue: Queue, depth: int) -> sp.Expr:
    """A limit, which reaches to the end of its term. At zero it is taken from above."""
    variable, place = _variable_and_place(reader, sign.below, _ARROWS)
    if variable is None or sign.above is not None:
        raise Unread(r"a limit lacks its variable; write it as \lim_{t \to \infty}")
    body = _operand(reader, variable, queue, depth)
    if variable not in reader.notation.variables(body):
        raise Unread(f"what follows the limit is not defined as a function of {variable}")
    if place is sp.oo and not variable.is_integer:
        value = sp.Subs(body, variable, place)
    else:
        value = sp.Limit(body, variable, place, "+" if place == 0 else "+-")
    reader.fragile.append(value)
    return value


def counting_names(trees: Iterable[Tree]) -> set[str]:
    """The names in the limits of sums and products, which must stand for whole numbers."""
    names: set[str] = set()
    for tree in trees:
        signs = [f for term in terms_in(tree) for f in term if f.kind == "SERIES"]
        for sign in signs:
            is_a_place = isinstance(sign.below, Tree) and sign.below.data == "place"
            ends = [sign.above, sign.below.children[-1] if is_a_place else None]  # type: ignore[union-attr]
            for end in filter(None, ends):
                names |= names_in(Tree("limit", [end]))
                names |= {name for f in factors_of(end) if (name := f.name_if_any)}
    return names


def _variable_and_place(
    reader: "Reader", script: Node | None, relations: tuple[str, ...]
) -> tuple[sp.Symbol | None, sp.Expr]:
    """The two sides of a script such as i=1. The variable is None if it has another shape."""
    if not (isinstance(script, Tree) and script.data == "place" and len(script.children) == 3):
        return None, sp.nan
    name, relation, place = script.children
    variable = reader.expression(name)
    if relation not in relations or not variable.is_Symbol:
        return None, sp.nan
    return variable, reader.expression(place)


def _operand(reader: "Reader", variable: sp.Symbol, queue: Queue, depth: int) -> sp.Expr:
    """The rest of the term, without the notes on what in it may have no value at one place."""
    if not queue.goes_on:
        raise Unread("an operator has nothing after it")
    known = len(reader.fragile)
    body = reader.product(queue, depth)
    reader.notation.require_constants(body, variable)
    if variable.is_integer is None and variable in hidden_symbols(body, reader.notation.quantities):
        raise Unread(f"{variable} is bound here, and is also free in a definition")
    own = reader.fragile[known:]
    reader.fragile[known:] = [part for part in own if variable not in part.free_symbols]
    return body
