"""What a display asserts or defines."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from lark import Token, Tree

from symbolic.calculus.region import is_linear
from symbolic.read.latex.expectations import require_settled_variables
from symbolic.read.latex.factors import Factor, factors_of, lone_term, names_in, terms_in
from symbolic.read.latex.meaning import Reader
from symbolic.read.latex.probability import refuse_operator_definition
from symbolic.read.latex.tokens import Unread

Head = tuple[str, tuple[sp.Symbol, ...]]

DEFINES_ITS_RIGHT = ("=:", r"\eqqcolon", r"\equiv", r"\triangleq")
_RELATIONS = {
    "<": "<", ">": ">", r"\lt": "<", r"\gt": ">", r"\approx": "~", r"\ne": "!=", r"\neq": "!=",
    **dict.fromkeys([r"\to", r"\rightarrow", r"\longrightarrow"], "->"),
    **dict.fromkeys(["<=", r"\le", r"\leq", r"\leqslant"], "<="),
    **dict.fromkeys([">=", r"\ge", r"\geq", r"\geqslant"], ">="),
}  # fmt: skip


@dataclass(frozen=True)
class Chain:
    """Sides and the relations between them. `head` is the name and arguments that it defines, and
    is not among the sides. `cancelled` are the parts that may have no value and no longer show."""

    sides: tuple[sp.Expr, ...]
    relations: tuple[str, ...]
    head: Head | None = None
    cancelled: tuple[sp.Expr, ...] = ()

    @property
    def conditions(self) -> list[sp.Expr] | None:
        """Forms that are positive, if the chain is a set of linear inequalities."""
        pairs = zip(self.sides, self.relations, self.sides[1:], strict=False)
        forms = [sp.expand(b - a if r[0] == "<" else a - b) for a, r, b in pairs if r[0] in "<>"]
        finite = [form for form in forms if form is not sp.oo]
        is_usable = len(forms) == len(self.relations) and (forms or self.sides[0].is_Symbol)
        return finite if is_usable and all(map(is_linear, finite)) else None


def roles_in(display: Tree) -> Iterator[tuple[str, Tree]]:
    """Each statement as a "claim", a "condition" on the claims, or a "gloss" after "where"."""
    role, is_first = "claim", True
    for child in display.children:
        if isinstance(child, Token):
            role = "condition" if child.type == "GIVEN" else "gloss"
            continue
        is_equation = {*_relations(child)} == {"="}
        yield role if is_equation or is_first else "condition", child
        role, is_first = "claim" if is_first and role == "condition" else role, False


def coefficient_names(trees: Iterable[Tree]) -> set[str]:
    """The names that stand somewhere with no bracket after them, and so are no functions."""
    pairs = (pair for tree in trees for term in terms_in(tree) for pair in pairwise([*term, None]))
    return {
        name
        for factor, after in pairs
        if factor and not (after and after.is_bracket) and (name := factor.name_if_any)
    }


def chain_of(statement: Tree, reader: Reader, used: set[str] | None) -> Chain:
    """A lone name may be defined only if it is not among those already `used`."""
    sums = [child for child in statement.children if isinstance(child, Tree)]
    relations = _relations(statement)
    head = _head(sums[0], reader, used) if relations[:1] == ("=",) else None
    if not head and {*relations} == {"="} and statement.children[-2] in DEFINES_ITS_RIGHT:
        head = _head(sums[-1], reader, used)
        sums = [sums[-1], *sums[:-1]] if head else sums
    if head and not head[1] and any(head[0] in names_in(side) for side in sums[1:]):
        head = None
    reader.fragile, reader.averaged, reader.runners = [], set(), _runners(statement)
    if "->" in relations:
        raise Unread(r"an arrow leaves the variable of its limit open; write it with \lim")
    reader.arguments = [argument.name for argument in head[1]] if head else ()
    try:
        sides = tuple(reader.expression(side) for side in sums[head is not None :])
    except (ValueError, TypeError) as fault:
        raise Unread(f"it has no meaning as a real formula: {str(fault).strip()[:80]}") from None
    if sp.Tuple(*sides).has(sp.nan, sp.zoo, sp.I):
        raise Unread("a value is undefined, as 0/0 is")
    require_settled_variables(reader, sides)
    if head:
        for argument in head[1]:
            reader.notation.require_constants(sp.Tuple(*sides), argument)
        present = reader.notation.variables(sp.Tuple(*sides, *reader.fragile))
        refuse_operator_definition(head[0], (a for a in head[1] if a not in present))
    shown = {*sp.preorder_traversal(sp.Tuple(*sides))}
    cancelled = tuple(dict.fromkeys(part for part in reader.fragile if part not in shown))
    return Chain(sides, relations[head is not None :], head, cancelled)


def name_and_arguments(side: Tree) -> tuple[Factor, list[str]] | None:
    """For a side that is no more than X or X(a, b), bar or not."""
    if (term := lone_term(side)) is None:
        return None
    name, *rest = factors_of(term)
    if not _is_a_name(name) or name.is_d or rest[1:]:
        return None
    if rest and (rest[0].kind != "round" or not rest[0].is_plain):
        return None
    inside = [factors_of(part) for part in rest[0].parts] if rest else []
    if all(len(factors) == 1 and _is_a_name(factors[0]) for factors in inside):
        return name, [factors[0].name for factors in inside]
    return None


def _relations(statement: Tree) -> tuple[str, ...]:
    return tuple(_RELATIONS.get(c, "=") for c in statement.children if isinstance(c, Token))


def _runners(statement: Tree) -> list[set[str]]:
    """The variables of its integrals, or else the usual ones; never one bound around a bar."""
    integrated, enclosing = set[str](), set[str]()
    for node in statement.find_data("term"):
        own, inner = factors_of(node), terms_in(node)
        is_around = any(
            f.below is not None and (f.is_bracket or f.kind == "EVALUATED")
            for t in inner
            for f in t
        )
        if is_around:
            fractions = (factors_of(f.parts[1]) for f in own if f.kind == "fraction")
            enclosing = enclosing.union(*map(_differentials, (own, *fractions)))
        elif any(factor.kind == "INTEGRAL" for factor in own):
            integrated |= _differentials(own)
    return [integrated - enclosing, {*"stuxyz"} - enclosing]


def _differentials(term: list[Factor]) -> set[str]:
    names: set[str] = set()
    for d, name, after in zip(term, term[1:], [*term[2:], None], strict=False):
        if d.is_d and after and after.kind == "round":
            names |= names_in(Tree("measure", [*after.parts]))
        elif d.is_d and name.name_if_any:
            names.add(name.name)
    return names


def _head(side: Tree, reader: Reader, used: set[str] | None) -> Head | None:
    found = name_and_arguments(side)
    if not found or found[0].is_barred or found[0].name in reader.notation.delayed_hazards:
        return None
    if found[0].text in ("Pr", "Var", "Ind", "Gamma") or (
        found[1] and reader.notation.are_random(found[1]) and found[0].text in "EP"
    ):
        return None
    name, arguments = found[0].name, tuple(reader.notation[a] for a in found[1])
    is_new = name not in reader.notation.meanings
    is_new |= bool(arguments) and reader.notation.meanings.get(name) == reader.notation.free(name)
    if not arguments:
        return (name, ()) if is_new and used is not None and name not in used else None
    # A model's name with another number of arguments is the manuscript's own.
    is_new |= len(getattr(reader.notation[name], "arguments", arguments)) != len(arguments)
    are_variables = all(isinstance(a, sp.Symbol) for a in arguments)
    are_distinct = len({*arguments}) == len(arguments)
    return (name, arguments) if is_new and are_variables and are_distinct else None


def _is_a_name(factor: Factor) -> bool:
    return (
        factor.kind == "name"
        and factor.above is None
        and not (factor.primes or factor.is_starred or factor.is_factorial)
    )
