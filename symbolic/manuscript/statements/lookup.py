"""Finding the declaration of a name: as it is written, as one of a family, or by convention."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.quantities import free_in, hidden_symbols, with_their_definitions
from symbolic.calculus.substitution import unfolded
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Doubt,
    Free,
    LawLetter,
    Members,
    Role,
    Shorthand,
    Special,
    Topic,
    Variable,
    to_declare,
)
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.usage import is_a_capital
from symbolic.manuscript.statements import functions, variables
from symbolic.manuscript.syntax.heads import marked_name, may_be_a_label
from symbolic.manuscript.syntax.tree import Atom, Row, has, names_in, rows_in, spelt, split
from symbolic.proof.given_laws import with_laws

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Context, Reader

_USUAL_ROLES = {
    "f": Role.DENSITY, "g": Role.DENSITY, "F": Role.DISTRIBUTION, "G": Role.DISTRIBUTION,
    "S": Role.SURVIVAL, "R": Role.SURVIVAL, "h": Role.HAZARD, "M": Role.GENERATING,
}  # fmt: skip
_COMPLEMENTS = {Role.DISTRIBUTION: Role.SURVIVAL, Role.SURVIVAL: Role.DISTRIBUTION}


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, nonnegative=True)


def variables_of(reader: "Reader", expr: sp.Basic) -> set[sp.Symbol]:
    """The symbols that stand for numbers: those that show, and those within named quantities."""
    found = free_in(expr) | hidden_symbols(expr, reader.context.table.quantities)
    return {s for s in found if not isinstance(s, RandomTime)}


def with_moving_laws(context: "Context", expr: sp.Expr, moving: Sequence[sp.Expr]) -> sp.Expr:
    """Put in each law that has one of those symbols as a parameter, as one uniform up to T has."""
    table, laws = context.table, {}
    for time in with_their_definitions(sp.Tuple(expr), table.quantities).atoms(RandomTime):
        entry = table.fact(Topic.LAW, time, context.place)
        law = entry.content.formulas if entry else None
        if law and not law.free_symbols.isdisjoint(moving):
            laws[time] = law
    return with_laws(unfolded(expr, table.quantities), laws) if laws else expr


def is_a_function(reader: "Reader", name: str) -> bool:
    """Whether a name is known as a function, or is only ever used as one."""
    entry = reader.meaning(name) or reader.meaning(name.removesuffix("bar"))
    usage = reader.context.usage
    if entry and isinstance(entry.content, LawLetter):
        return not entry.content.role.is_a_number
    if entry and isinstance(entry.content, Defined):
        return bool(entry.content.quantity.arguments)
    return name in usage.functions - usage.factors and name not in reader.bound


def entry_for(reader: "Reader", atom: Atom, bracket: Atom | None) -> tuple[Entry | None, Atom]:
    """The entry for a name before that bracket, and the atom without the marks that are part of
    the name."""
    marks = [mark.text for mark in split(bracket.inside, "comma", "bar")[1]] if bracket else []
    conditional = "|" * any(mark != "," for mark in marks)
    letter = reader.context.content(atom.name, LawLetter)
    if letter and convolution_power(reader, atom, letter.role):
        return reader.meaning(atom.name), atom
    for kept in (atom, replace(atom, above=None), replace(atom, primes=0)):
        if marked_name(kept) != atom.name and (entry := _declared(reader, kept, conditional)):
            if isinstance(entry.content, Variable):
                return entry, atom
            rest = replace(atom, above=None if kept.above else atom.above)
            return entry, replace(rest, primes=atom.primes - kept.primes, is_starred=False)
    if bracket and (entry := _by_analogy(reader, atom)):
        return entry, replace(atom, is_starred=False)
    if (
        atom.above
        and is_a_label(atom)
        and not isinstance(getattr(reader.meaning(atom.name), "content", None), Variable)
    ):
        return None, atom
    bare = atom.bare()
    entry = _declared(reader, bare, conditional, len(marks) + 1 if bracket else None)
    if entry is None and "bar" in atom.accents:
        unbarred = replace(bare, accents=tuple(a for a in atom.accents if a != "bar"))
        entry = _complement(entry_for(reader, unbarred, bracket)[0], atom)
    if entry and atom.is_starred and isinstance(entry.content, Variable):
        return None, atom  # T* is an optimum, whatever T is.
    if entry and not _fits(reader, entry, atom, bracket, len(marks) + 1):
        entry = None
    if entry is None and bracket and not conditional:
        entry = _law_by_convention(reader, bare) if bracket.is_round and not marks else None
    if entry is None and bracket:
        entry = _special_by_convention(reader, bare, len(marks) + 1)
    return entry, atom


def _declared(
    reader: "Reader", atom: Atom, conditional: str, count: int | None = None
) -> Entry | None:
    """The entry for the very name, or else for the family that its subscript makes it one of."""
    name = marked_name(atom)
    entry = reader.meaning(name + conditional, count)
    is_moving = not names_in(atom.below or ()).isdisjoint(reader.bound)
    if atom.below is None or (entry and not is_moving and not isinstance(entry.content, Free)):
        return entry
    key = marked_name(replace(atom, below=None)) + "_" * len(split(atom.below, "comma")[0])
    family = reader.meaning(key + conditional)
    is_a_member = variables.is_indexed(reader, atom) or (
        family and isinstance(family.content, Shorthand)
    )
    if family and isinstance(family.content, Defined):
        is_a_member = is_a_member or spelt(atom.below) == family.content.quantity.arguments[0].name
    if family and is_a_member:
        return family
    is_a_constant = entry and isinstance(entry.content, Free) and entry.origin is not Origin.USER
    return None if is_moving and is_a_constant else entry


def convolution_power(reader: "Reader", atom: Atom, role: Role) -> Row | None:
    """The n in F^{*n}, or in F^{(n)} if the manuscript speaks of convolutions."""
    above = atom.above or ()
    if role not in (Role.DISTRIBUTION, Role.DENSITY) or not above:
        return None
    if above[0].kind == "star" or above[-1].is_starred or above[-1].kind == "star":
        return tuple(replace(a, is_starred=False) for a in above if a.kind != "star")
    is_marked = len(above) == 1 and above[0].is_round and reader.context.usage.has_convolutions
    return above[0].inside if is_marked else None


def _by_analogy(reader: "Reader", atom: Atom) -> Entry | None:
    """The transform of a function, if its accent has been shown on another one."""
    mark, plain = "".join(atom.accents) + "*" * atom.is_starred, replace(atom.bare(), accents=())
    entry = mark and reader.context.table.fact(Topic.TRANSFORM, mark, reader.context.place)
    if (
        not entry
        or reader.meaning(atom.name + "*" * atom.is_starred)
        or not reader.meaning(plain.name)
    ):
        return None
    head, body = entry.content.head, entry.content.body
    shown = replace(head.atom.bare(), accents=())
    return replace(
        entry, content=Shorthand(replace(head, atom=atom), _with_a_name(body, shown.name, plain))
    )


def _with_a_name(row: Row, old: str, new: Atom) -> Row:
    return tuple(
        new if atom.kind == "name" and atom.name == old
        else replace(atom, parts=tuple(_with_a_name(part, old, new) for part in atom.parts))
        for atom in row
    )  # fmt: skip


def _complement(entry: Entry | None, atom: Atom) -> Entry | None:
    """What a bar makes of a distribution function, or of a function that is named like one."""
    meaning = entry.content if entry else None
    if entry and isinstance(meaning, LawLetter) and meaning.role in _COMPLEMENTS:
        return replace(entry, content=replace(meaning, role=_COMPLEMENTS[meaning.role]))
    is_like_one = isinstance(meaning, Defined) and meaning.quantity.arguments and atom.text in "FGH"
    return entry if is_like_one else None


def _fits(reader: "Reader", entry: Entry, atom: Atom, bracket: Atom | None, count: int) -> bool:
    """Whether a meaning suits the way the name is used. A default gives way to any other use."""
    meaning, usage = entry.content, reader.context.usage
    if isinstance(meaning, Special):
        return bracket is not None and functions.SPECIAL[meaning.name][0] == count
    if isinstance(meaning, Variable):
        is_applied = bracket and bracket.is_round and atom.name in usage.functions - usage.processes
        return not (is_applied and len(bracket.inside if bracket else ()) == 1)
    if not isinstance(meaning, LawLetter) or entry.origin in (Origin.USER, Origin.MODEL):
        return True
    if meaning.role.is_a_number:
        is_applied = bracket and bracket.is_round and atom.name in usage.functions
        if is_applied and (
            len(bracket.inside if bracket else ()) == 1 or atom.name not in usage.factors
        ):
            return False
        return entry.origin is not Origin.DEFAULT or _speaks_of_a_law(reader)
    is_a_number = atom.name in usage.factors and atom.name not in usage.functions
    if entry.origin is Origin.DEFAULT and is_a_number:
        return False
    return (
        bracket is not None
        or atom.name not in usage.factors - usage.functions
        or atom.letter != atom.text
        or entry.origin is Origin.MANUSCRIPT
    )


def _speaks_of_a_law(reader: "Reader") -> bool:
    """Whether m is likely to be the mean here: it is no exponent, count or argument anywhere."""
    usage, rows = (
        reader.context.usage,
        (row for side in reader.context.statement for row in rows_in(side)),
    )
    is_an_exponent = any(
        "m" in names_in(atom.above or ()) and atom.text != "e" and atom.kind != "integral"
        for row in rows
        for atom in row
    )
    return not (is_an_exponent or "m" in usage.counts or "m" in usage.averaged)


def _law_by_convention(reader: "Reader", atom: Atom) -> Entry | None:
    """f_X, F_X, S_X and their kin belong to the law of X, and f_1 and F_1 to one law."""
    below = atom.below or ()
    role = _USUAL_ROLES.get(atom.letter)
    if role is None or not below:
        return None
    owner = below[0]
    if len(below) == 1 and owner.kind == "name" and is_a_capital(owner.text):
        if owner.name in reader.bound:
            return Entry(
                atom.name, LawLetter(Variable(reader.bound[owner.name]), role), Origin.DEFAULT
            )
        is_random = variables.may_be_random(reader, owner)
        if not (variables.is_declared(reader, owner) or (is_random and atom.text in "fFSM")):
            return None
        with_label = marked_name(owner)
        value = variables.value_of(reader, owner, with_label)
        return Entry(atom.name, LawLetter(Variable(value), role), Origin.DEFAULT)
    hazard = reader.meaning("h")
    is_a_span = spelt(below) == "x" or (
        spelt(below) in reader.bound and not reader.bound[spelt(below)].is_integer
    )
    if atom.text == "h" and is_a_span and hazard and isinstance(hazard.content, LawLetter):
        return replace(
            hazard, subject=atom.name, content=replace(hazard.content, role=Role.INTERVAL_HAZARD)
        )
    if atom.text not in "fFgG" or has(below, "sign"):
        return None
    family = Variable(variables.time_named("T" if atom.text in "fF" else "X"), Members.DISTINCT)
    doubt = Doubt(
        f"{atom.name} is taken for the {role} of an arbitrary law",
        to_declare(atom.name, f"{role} of X_{spelt(below)}"),
    )
    return Entry(atom.name, LawLetter(family, role), Origin.ASSUMED, doubt=doubt)


def _special_by_convention(reader: "Reader", atom: Atom, count: int) -> Entry | None:
    name = functions.USUAL_LETTERS.get((atom.name, count))
    is_likely = (
        atom.text in ("Gamma", "Phi", "gamma")
        or atom.style
        or (count == 1 and "Phi" in reader.context.usage.functions)
    )
    if name is None or not is_likely:
        return None
    if name in functions.UNDISPUTED:
        return Entry(atom.name, Special(name), Origin.DEFAULT)
    doubt = Doubt(f"{atom.name} is taken for the {name}", to_declare(atom.name, name))
    return Entry(atom.name, Special(name), Origin.ASSUMED, doubt=doubt)


def is_a_label(atom: Atom) -> bool:
    """Whether a superscript can only be a label, as in n^(k), t^+ or C^max. A sum in brackets over
    a usual variable, as in t^(b-1), is a power."""
    above = atom.above or ()
    if atom.name == "e" or not may_be_a_label(above):
        return has(above, "star")
    (mark,) = above
    if mark.is_round and mark.is_plain:
        return len(mark.inside) == 1 or (
            atom.name not in [*"stuxyz"] and not has(mark.inside, "over", "fraction")
        )
    return mark.kind in ("sign", "words") or (mark.style == "upright" and len(mark.text) > 1)


def label_of(reader: "Reader", atom: Atom, is_called: bool) -> str:
    """The superscript of an undefined name, if it is a label and so part of the name."""
    if not atom.above:
        return ""
    is_a_letter = len(atom.above) == 1 and atom.above[0].kind == "name"
    if not (is_a_label(atom) or (is_called and is_a_letter)):
        return ""
    if atom.above[0].is_round:
        name = marked_name(atom)
        reader.doubt(
            f"the superscript in {name} is taken for a label", "for a power, drop its brackets"
        )
    return f"^{spelt(atom.above)}"


def is_a_sequence(reader: "Reader", atom: Atom) -> bool:
    """Whether the statement has this letter with the index of one of its sums below it."""
    atoms = [a for side in reader.context.statement for row in rows_in(side) for a in row]
    signs = (split(a.below or (), "relation")[0][0] for a in atoms if a.kind == "series")
    indices = set().union(*map(names_in, signs))
    has_dots = any(a.kind == "dots" for a in atoms)
    alike = [a for a in atoms if a.kind == "name" and a.letter == atom.letter and a.below]
    return any(names_in(a.below or ()) & indices for a in alike) or (has_dots and len(alike) > 1)
