"""The order of reading: as written, but a definition before the formula that it explains."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from lark import Tree

from symbolic.manuscript.sources.blocks import Display
from symbolic.read.latex.factors import names_in
from symbolic.read.latex.namings import Naming
from symbolic.read.latex.notation import Notation
from symbolic.read.latex.statements import name_and_arguments
from symbolic.read.latex.tokens import Unread


def display_order(
    displays: Sequence[Display],
    trees: Sequence[Tree | Unread],
    namings: Sequence[Sequence[Naming]],
    notation: Notation,
) -> list[int]:
    """A function's definition may come anywhere later; a lone name's only after "where"."""
    explained: dict[int, int] = {}
    first: dict[str, tuple[int, bool]] = {}
    for index, display in enumerate(displays):
        goes_on = index - 1 in explained and display.lead_in.strip(" ,;") in ("", "and")
        if display.says_where or goes_on:
            explained[index] = explained.get(index - 1, index - 1)
        for naming in namings[index]:
            if naming.may_define and naming.name not in notation.meanings:
                first.setdefault(naming.name, (index, bool(naming.arguments)))

    def needs(index: int) -> list[int]:
        tree = trees[index]
        names = names_in(tree) if isinstance(tree, Tree) else set()
        places = (first[name] for name in names & {*first})
        return sorted(
            at for at, is_function in places if is_function or explained.get(at, at) <= index
        )

    return _in_order_of_need(len(displays), needs)


def statement_order(roles: Sequence[tuple[str, Tree]]) -> list[int]:
    """For one display's statements, without its conditions."""
    glosses: dict[str, int] = {}
    for index, (role, statement) in enumerate(roles):
        with suppress(Unread):
            head = name_and_arguments(statement.children[0])
            if head and role != "condition" and (role == "gloss" or head[1]):
                glosses.setdefault(head[0].name, index)

    def needs(index: int) -> list[int]:
        return sorted(glosses[name] for name in names_in(roles[index][1]) & {*glosses})

    return [i for i in _in_order_of_need(len(roles), needs) if roles[i][0] != "condition"]


def _in_order_of_need(count: int, needs: Callable[[int], Sequence[int]]) -> list[int]:
    """The numbers below `count` in order, but each after those that it needs."""
    seen, order = set[int](), []
    pending = [(index, False) for index in reversed(range(count))]
    while pending:
        index, is_ready = pending.pop()
        if is_ready:
            order.append(index)
        elif index not in seen:
            seen.add(index)
            pending += [(index, True), *((other, False) for other in reversed(needs(index)))]
    return order
