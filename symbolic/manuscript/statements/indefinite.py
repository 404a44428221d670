"""A chain with indefinite integrals, rewritten as the chain of its sides' derivatives."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

from symbolic.manuscript.statements.integrals import bring_out_a_differential, starts_a_differential
from symbolic.manuscript.syntax.tree import Atom, Row, has, names_in, rows_in
from symbolic.manuscript.unread import Unread


def indefinite_variable(sides: Sequence[Row]) -> Atom | None:
    """The variable of the integrals without limits in a chain, if some side that has none of them
    is a formula in it. The chain then says that its sides have one derivative."""
    for side in sides:
        if any(atom.kind == "integral" and atom.is_plain for atom in side):
            pairs = (pair for row in rows_in(side) for pair in pairwise(row))
            variables = [b for a, b in pairs if a.is_d and b.kind == "name"]
            others = (other for other in sides if not has(other, "integral"))
            if variables and any(variables[-1].name in names_in(other) for other in others):
                return variables[-1]
    return None


def slope_of(side: Row, variable: Atom) -> Row:
    """The derivative of a side of such a chain: d/dx of each term, or an integral's integrand."""
    queue, terms = deque(side), list[Atom]()
    while queue:
        term = [queue.popleft()]
        while queue and (queue[0].kind != "sign" or _is_open((*term,))):
            term.append(queue.popleft())
        sign, *rest = term if term[0].kind == "sign" else (Atom("sign", "+"), *term)
        at = next((n for n, a in enumerate(rest) if a.kind == "integral" and a.is_plain), None)
        if at is None:
            d = Atom("name", "d")
            operator = Atom("fraction", parts=((d,), (d, variable)))
            terms += (
                (sign, operator, Atom("bracket", "[]", ((*rest,),)))
                if variable.name in names_in((*rest,))
                else ()
            )
            continue
        bring_out_a_differential(inner := deque(rest[at + 1 :]))
        *integrand, d, last = inner if len(inner) > 1 else (Atom("fault"),) * 2
        if not (d.is_d and last == variable) or variable.name in names_in((*rest[:at],)):
            raise Unread("an indefinite integral is not a term of its own; give it limits")
        terms += (
            sign,
            *rest[:at],
            Atom("bracket", "[]", ((*integrand,) or (Atom("number", "1"),),)),
        )
    return (*terms,) or (Atom("number", "0"),)


def _is_open(term: Row) -> bool:
    """Whether an integral in a term still lacks its differential."""
    closed = sum(starts_a_differential(row[at:]) for row in rows_in(term) for at in range(len(row)))
    return sum(atom.kind == "integral" for atom in term) > closed
