"""A formula's tree: a row of atoms, each of which may hold rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

Row: TypeAlias = tuple["Atom", ...]

OPERANDS = ("name", "number", "infinity", "bracket", "fraction", "binomial", "root", "cases")
_PREFIXES = ("function", "integral", "series", "limit", "partial")
_SPELLINGS = {"infinity": "oo", "star": "*", "times": "*", "over": "/", "bar": "|", "given": "|"}


@dataclass(frozen=True)
class Atom:
    """One thing on a line, with its scripts.

    `kind` is a token's kind, or number, bracket, cases or fault. The `text` of a bracket is its two
    ends, and that of a fault says what is wrong. `parts` are the rows within a bracket, a fraction,
    a root or cases. A name has a `style`, which is its font, and `accents`. A `guess` says what the
    grammar had to assume in order to go on.
    """

    kind: str
    text: str = ""
    parts: tuple[Row, ...] = ()
    below: Row | None = None
    above: Row | None = None
    primes: int = 0
    is_starred: bool = False
    style: str = ""
    accents: tuple[str, ...] = ()
    guess: str = ""

    @property
    def is_plain(self) -> bool:
        return self.below is None and self.above is None and not (self.primes or self.is_starred)

    @property
    def is_a_bracket(self) -> bool:
        """Whether it is one that only groups."""
        return self.kind == "bracket" and self.text in ("()", "[]", "{}")

    @property
    def is_round(self) -> bool:
        return self.kind == "bracket" and self.text == "()"

    @property
    def is_d(self) -> bool:
        """Whether it may be the d of a differential or a derivative."""
        is_the_letter = self.kind == "name" and self.text == "d" and self.below is None
        return self.kind == "partial" or (is_the_letter and not (self.accents or self.primes))

    @property
    def starts_an_operand(self) -> bool:
        return self.kind in OPERANDS or self.kind in _PREFIXES

    @property
    def ends_an_operand(self) -> bool:
        is_an_evaluation = self.kind == "bar" and not self.is_plain
        return self.kind in (*OPERANDS, "factorial", "percent", "dots") or is_an_evaluation

    @property
    def inside(self) -> Row:
        return self.parts[0]

    @property
    def letter(self) -> str:
        """A name without its scripts: F with a bar is Fbar."""
        return self.text + "".join(self.accents) + self.style * (self.style in ("bold", "cal"))

    @property
    def name(self) -> str:
        """A name with its subscript, as `plain_name` writes it."""
        return self.letter if self.below is None else subscripted(self.letter, spelt(self.below))

    def bare(self) -> "Atom":
        """Without what stands above it."""
        return replace(self, above=None, primes=0, is_starred=False)


def plain_name(written: str) -> str:
    """t_{0} and t_0 are t0; c_{o} is c_o; \\lambda is lambda; \\bar F is Fbar."""
    barred = re.sub(r"\\(?:bar|overline)\W*([A-Za-z])\}?", r"\1bar", written)
    return re.sub(r"_(?=\d+$)", "", re.sub(r"[\\{}\s$]", "", barred))


def subscripted(letter: str, subscript: str) -> str:
    return letter + subscript if subscript.isdigit() else f"{letter}_{subscript}"


def spelt(row: Row) -> str:
    """A row as plain text, by which a script becomes part of a name."""
    return "".join(map(_spelt, row))


def _spelt(atom: Atom) -> str:
    if atom.kind == "name":
        text = atom.name
    elif atom.kind == "bracket":
        text = f"({spelt(atom.inside)})"
    elif atom.parts:
        text = f"({'/'.join(map(spelt, atom.parts))})"
    else:
        text = _SPELLINGS.get(atom.text, atom.text.replace(" ", ""))
    above = "" if atom.above is None else f"^{spelt(atom.above)}"
    return text + above + "'" * atom.primes + "*" * atom.is_starred


def split(row: Row, *kinds: str) -> tuple[list[Row], list[Atom]]:
    """The stretches of a row between the atoms of those kinds, and those atoms."""
    cuts = [at for at, atom in enumerate(row) if atom.kind in kinds]
    starts, ends = [0, *(at + 1 for at in cuts)], [*cuts, len(row)]
    return [row[a:b] for a, b in zip(starts, ends, strict=True)], [row[at] for at in cuts]


def items_of(bracket: Atom) -> list[Row]:
    """What a bracket lists, such as the arguments of a function."""
    return split(bracket.inside, "comma")[0]


def has(row: Row, *kinds: str) -> bool:
    return any(atom.kind in kinds for atom in row)


def rows_in(row: Row, in_names: bool = True) -> Iterator[Row]:
    """The row and each row within it, at any depth; those below names only if `in_names`."""
    yield row
    for atom in row:
        below = atom.below if in_names or atom.kind != "name" else None
        for inner in (*atom.parts, below, atom.above):
            if inner:
                yield from rows_in(inner, in_names)


def atoms_in(row: Row) -> Iterator[Atom]:
    """Each atom of a row, at any depth."""
    return (atom for inner in rows_in(row) for atom in inner)


def is_a_number(row: Row) -> bool:
    return bool(row) and all(atom.kind in ("number", "sign") for atom in row)


def names_in(row: Row) -> set[str]:
    """The names in a row, at any depth. A letter in a name's subscript is not one."""
    atoms = (atom for inner in rows_in(row, in_names=False) for atom in inner)
    return {atom.name for atom in atoms if atom.kind == "name"}


def lone_name(row: Row | None) -> Atom | None:
    """The name that a row consists of, with nothing above it."""
    if row and len(row) == 1 and row[0].kind == "name" and row[0] == row[0].bare():
        return row[0]
    return None


def unbracketed(row: Row) -> Row:
    while len(row) == 1 and row[0].is_a_bracket and row[0].is_plain:
        row = row[0].inside
    return row
