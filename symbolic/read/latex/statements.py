"""What a display asserts or defines."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp
from lark import Token, Tree

from symbolic.calculus.region import is_linear
from symbolic.read.latex.factors import Factor, factors_of, lone_term
from symbolic.read.latex.grammar import Unread
from symbolic.read.latex.meaning import Reader

_RELATIONS = {
    "<": "<", ">": ">", r"\lt": "<", r"\gt": ">", r"\approx": "~", r"\ne": "!=", r"\neq": "!=",
    **dict.fromkeys(["<=", r"\le", r"\leq", r"\leqslant"], "<="),
    **dict.fromkeys([">=", r"\ge", r"\geq", r"\geqslant"], ">="),
}  # fmt: skip


@dataclass(frozen=True)
class Chain:
    """Sides and the relations between them. `head` is the name and arguments on the far left, if
    that side has the form of a definition's; it is then not among the sides."""

    sides: tuple[sp.Expr, ...]
    relations: tuple[str, ...]
    head: tuple[str, tuple[sp.Symbol, ...]] | None = None

    @property
    def conditions(self) -> list[sp.Expr] | None:
        """Forms that are positive, if the chain is a set of linear inequalities."""
        pairs = zip(self.sides, self.relations, self.sides[1:], strict=False)
        forms = [sp.expand(b - a if r[0] == "<" else a - b) for a, r, b in pairs if r[0] in "<>"]
        finite = [form for form in forms if form is not sp.oo]
        return finite if len(forms) == len(self.relations) and all(map(is_linear, finite)) else None


def coefficient_names(trees: Iterable[Tree]) -> set[str]:
    """The names that stand somewhere with no bracket after them, and so are no functions."""
    names = set()
    for term in (term for tree in trees for term in tree.find_data("term")):
        try:
            factors = factors_of(term)
            for factor, after in zip(factors, [*factors[1:], None], strict=True):
                if factor.kind == "name" and not (after and after.is_bracket):
                    names.add(factor.name)
        except Unread:
            continue
    return names


def chain_of(statement: Tree, reader: Reader, used: set[str] | None) -> Chain:
    """A lone name on the left may be defined only if it is not among those already `used`."""
    sums = [child for child in statement.children if isinstance(child, Tree)]
    relations = tuple(_RELATIONS.get(c, "=") for c in statement.children if isinstance(c, Token))
    head = _head(sums[0], reader, used) if relations[:1] == ("=",) else None
    try:
        sides = tuple(reader.expression(side) for side in sums[head is not None :])
    except (ValueError, TypeError) as fault:
        raise Unread(f"it has no meaning as a real formula: {str(fault).strip()[:80]}") from None
    if sp.Tuple(*sides).has(sp.nan, sp.zoo, sp.I):
        raise Unread("a value is undefined, as 0/0 is")
    if head and not head[1] and any(s.name == head[0] for s in sp.Tuple(*sides).free_symbols):
        return Chain((reader.expression(sums[0]), *sides), relations)
    return Chain(sides, relations[head is not None :], head)


def _head(
    side: Tree, reader: Reader, used: set[str] | None
) -> tuple[str, tuple[sp.Symbol, ...]] | None:
    if (term := lone_term(side)) is None:
        return None
    name, *rest = factors_of(term)
    if not _is_bare_name(name) or name.is_d or name.name == "h_x":
        return None
    meaning = reader.notation.meanings.get(name.name)
    if not rest:
        is_new = meaning is None and used is not None and name.name not in used
        return (name.name, ()) if is_new else None
    if len(rest) > 1 or rest[0].kind != "round" or not rest[0].is_plain:
        return None
    inside = [factors_of(part) for part in rest[0].parts]
    if not all(len(factors) == 1 and _is_bare_name(factors[0]) for factors in inside):
        return None
    arguments = tuple(reader.notation[factors[0].name] for factors in inside)
    # A model's name with another number of arguments is the manuscript's own.
    is_free = meaning is None or len(getattr(meaning, "arguments", arguments)) != len(arguments)
    are_variables = all(isinstance(a, sp.Symbol) for a in arguments) and len({*arguments}) == len(
        arguments
    )
    return (name.name, arguments) if is_free and are_variables else None


def _is_bare_name(factor: Factor) -> bool:
    marks = (factor.above is not None, factor.primes, factor.is_starred, factor.is_barred)
    return factor.kind == "name" and not any(marks)
