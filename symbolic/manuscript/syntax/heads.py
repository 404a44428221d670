"""Sides that are no more than a name and its arguments, and so can be defined."""

from dataclasses import dataclass, replace

from symbolic.manuscript.syntax.tree import Atom, Row, lone_name, spelt, split


@dataclass(frozen=True)
class Head:
    """X, X(a, b) or X[a]. It `is_conditional` if a bar or a semicolon parts its arguments."""

    atom: Atom
    arguments: tuple[str, ...] = ()
    bracket: str = ""
    is_conditional: bool = False

    @property
    def name(self) -> str:
        return marked_name(self.atom) + "|" * self.is_conditional


def head_of(row: Row) -> Head | None:
    """The head that a side is, if it is one. A superscript must be a label, as in Y^L or n^(0)."""
    if not row or row[0].kind != "name" or row[2:] or (row[0].is_starred and not row[1:]):
        return None
    atom = row[0]
    if atom.above is not None and not may_be_a_label(atom.above):
        return None
    if not row[1:]:
        return Head(atom)
    bracket = row[1]
    if not (bracket.is_a_bracket and bracket.is_plain):
        return None
    items, marks = split(bracket.inside, "comma", "bar")
    names = [name.name for item in items if (name := lone_name(item))]
    if len({*names}) < len(items):
        return None
    return Head(atom, (*names,), bracket.text, any(mark.text != "," for mark in marks))


def marked_name(atom: Atom) -> str:
    """A name with all its scripts and marks, where these are part of it."""
    return (
        atom.name
        + (f"^{spelt(atom.above)}" if atom.above else "")
        + "'" * atom.primes
        + "*" * atom.is_starred
    )


def labelled_name(atom: Atom) -> str:
    """A name with its superscript if that is more likely a label than a power, as in Y^L."""
    mark = (
        atom.above[0] if atom.above and len(atom.above) == 1 and atom.name != "e" else Atom("gap")
    )
    is_a_word = mark.kind == "words" or (
        mark.kind == "name" and (mark.text.isupper() or mark.style)
    )
    is_bracketed = mark.is_round and len(mark.inside) == 1
    return marked_name(replace(atom, is_starred=False)) if is_a_word or is_bracketed else atom.name


def may_be_a_label(above: Row) -> bool:
    """Whether a superscript is in brackets, or is a sign, a word or one letter."""
    return len(above) == 1 and (above[0].is_round or above[0].kind in ("name", "words", "sign"))
