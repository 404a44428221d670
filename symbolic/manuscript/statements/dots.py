"""Dots as the sum, product or list that they stand for: a_1 + ... + a_n is a sum from 1 to n."""

from collections.abc import Iterator
from dataclasses import replace

from symbolic.manuscript.syntax.tree import Atom, Row, has, spelt, split, unbracketed

_PLUS, _MINUS, _ONE = Atom("sign", "+"), Atom("sign", "-"), Atom("number", "1")
_INFINITY = Atom("infinity", "infinity")
_Pair = tuple[int, Row]


def without_dots(row: Row) -> Row:
    """The row with a sum or a product in place of its dots, if the pattern is plain."""
    if not has(row, "dots"):
        return row
    terms, signs = split(row, "sign")
    alone = [at for at, term in enumerate(terms) if len(term) == 1 and term[0].kind == "dots"]
    if len(alone) == 1 and alone[0] and {*signs[alone[0] - 1 : alone[0] + 1]} == {_PLUS}:
        at = alone[0]
        is_added = at < 2 or signs[at - 2] == _PLUS
        if is_added and (found := _run("sum", terms, at)):
            start, end = (len(_joined(terms[:n], signs)) for n in (at - 1, at + 2))
            return (*row[: start + (at > 1)], found, *row[end:])
    factors = [(atom,) for atom in row if atom.kind != "times"]
    places = [at for at, atom in enumerate(factors) if atom[0].kind == "dots"]
    if len(places) == 1 and 0 < (at := places[0]) < len(factors) - 1 and not signs:
        for size in (1, 2):  # A function and its bracket are two atoms.
            before, after = (
                sum(some, ()) for some in (factors[at - size : at], factors[at + 1 : at + 1 + size])
            )
            if found := _run("product", [before, (), after], 1):
                return sum((*factors[: at - size], (found,), *factors[at + 1 + size :]), ())
    return row


def _joined(terms: list[Row], signs: list[Atom]) -> Row:
    return tuple(
        a for at, term in enumerate(terms) for a in (*signs[at - 1 : at] * bool(at), *term)
    )


def _run(kind: str, terms: list[Row], at: int) -> Atom | None:
    """The sum or product from the term before the dots to the one after them, or for ever."""
    before, is_endless = terms[at - 1], at + 1 == len(terms)
    first, last = (terms[at - 2], before) if is_endless else (before, terms[at + 1])
    pairs = list(_differences(first, last))
    if not pairs or None in pairs or (is_endless and at < 2):
        return None
    (start, end), *others = filter(None, pairs)
    if any(_shifted(other, start - number) != _shifted(end, 0) for number, other in others):
        return None
    index = Atom("name", next(c for c in "ijklmn" if c not in spelt((*first, *last))), accents=())
    if is_endless and _shifted(end, -start) != ("", 1):
        return None
    earlier = [] if is_endless or at < 2 else list(_differences(terms[at - 2], before))
    if (
        earlier
        and None not in earlier
        and any(_shifted(row, -n) != ("", 1) for n, row in filter(None, earlier))
    ):
        return None  # Its steps are not of one.
    if not (is_endless or (earlier and None not in earlier)) and start > 1:
        return None
    body = _general(first, last, index, start)
    below = (index, Atom("relation", "="), Atom("number", str(start + is_endless)))
    sign = Atom("series", kind, below=below, above=(_INFINITY,) if is_endless else end)
    return Atom("bracket", "[]", ((sign, Atom("bracket", "[]", (body,))),))


def _shifted(row: Row, shift: int) -> tuple[str, int]:
    """A row such as n - 1 with a whole number added, as its letters and its number."""
    row = unbracketed(row)
    if (
        row
        and row[-1].kind == "number"
        and row[-1].text.isdigit()
        and row[-2:-1] in ((), (_PLUS,), (_MINUS,))
    ):
        return spelt(row[:-2]), shift + int(row[-1].text) * (-1 if row[-2:-1] == (_MINUS,) else 1)
    return spelt(row), shift


def _number_in(row: Row) -> int | None:
    is_whole = len(row) == 1 and row[0].kind == "number" and row[0].text.isdigit()
    return int(row[0].text) if is_whole and row[0].is_plain else None


def _inner_rows(atom: Atom) -> tuple[Row | None, ...]:
    return (*atom.parts, atom.below, atom.above)


def _differences(first: Row, last: Row) -> Iterator[_Pair | None]:
    """Each whole number in the first row that is something else in the last, with that; or None
    where they differ in any other way."""
    if spelt(first) == spelt(last):
        return
    if (number := _number_in(first)) is not None:
        yield number, last
    elif len(first) != len(last):
        yield None
    elif len(first) > 1:
        for a, b in zip(first, last, strict=True):
            yield from _differences((a,), (b,))
    elif (first[0].kind, first[0].text) != (last[0].kind, last[0].text):
        yield None
    else:
        for one, other in zip(_inner_rows(first[0]), _inner_rows(last[0]), strict=False):
            yield from _differences(one, other) if one and other else [None] * (one != other)


def _general(first: Row, last: Row, index: Atom, start: int) -> Row:
    """The first row with the index, suitably shifted, wherever it differs from the last."""
    if spelt(first) == spelt(last):
        return first
    if (number := _number_in(first)) is not None:
        shift = (_PLUS if number > start else _MINUS, Atom("number", str(abs(number - start))))
        return (index,) if number == start else (Atom("bracket", "()", ((index, *shift),)),)
    if len(first) > 1:
        return tuple(
            _general((a,), (b,), index, start)[0] for a, b in zip(first, last, strict=True)
        )
    *parts, below, above = (
        _general(one, other, index, start) if one and other else one
        for one, other in zip(_inner_rows(first[0]), _inner_rows(last[0]), strict=True)
    )
    return (replace(first[0], parts=tuple(filter(None, parts)), below=below, above=above),)
