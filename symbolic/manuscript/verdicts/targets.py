"""Whether the left side of an equation is a name that the equation may define."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    LawLetter,
    Special,
    Unknown,
    Variable,
)
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.usage import is_a_capital, is_an_operator
from symbolic.manuscript.statements import lookup, variables
from symbolic.manuscript.statements.reader import Context, Reader
from symbolic.manuscript.syntax.heads import Head, head_of, marked_name
from symbolic.manuscript.syntax.tree import (
    Atom,
    Row,
    atoms_in,
    has,
    lone_name,
    names_in,
    rows_in,
    spelt,
    split,
)

_OF_SPECIAL_FUNCTIONS = ("d", "e", "pi", "Gamma", "gamma", "Phi", "phi", "varphi", "B")


@dataclass(frozen=True)
class Target:
    """A head that an equation may define. `indices` are the letters of its subscript that are
    arguments too, as j is in p_j(t), and `entry` is any meaning that it has."""

    head: Head
    indices: tuple[str, ...] = ()
    entry: Entry | None = None

    @property
    def key(self) -> str:
        """Its name in the table."""
        if not self.indices:
            return self.head.name
        stem = marked_name(replace(self.head.atom, below=None))
        return stem + "_" * len(self.indices) + "|" * self.head.is_conditional

    @property
    def meaning(self) -> object:
        return self.entry.content if self.entry else None

    @property
    def is_new(self) -> bool:
        return isinstance(self.meaning, Free | Unknown | None)

    @property
    def is_fixed(self) -> bool:
        """Whether the user or the model has given it its meaning."""
        return bool(self.entry and self.entry.origin in (Origin.USER, Origin.MODEL))

    @property
    def is_a_default(self) -> bool:
        """Whether it is f, g, h or their kin, of which the manuscript has said nothing."""
        is_usual = self.entry is not None and self.entry.origin is Origin.DEFAULT
        return is_usual and self.head.atom.below is None

    @property
    def arguments(self) -> tuple[str, ...]:
        return (*self.indices, *self.head.arguments)

    def stands_in(self, row: Row) -> bool:
        """Whether a formula has the name itself, or for a member of a sequence another member."""
        atom = self.head.atom
        if atom.is_d and self.head.arguments:  # Any other d is that of a differential.
            return any(a.is_d and b.is_round for inner in rows_in(row) for a, b in pairwise(inner))
        kin = (a for a in atoms_in(row) if a.kind == "name" and a.letter == atom.letter)
        is_shifted = (has(inner, "sign") for a in kin for inner in rows_in(a.below or ()))
        return self.head.name.rstrip("|") in names_in(row) or bool(atom.below and any(is_shifted))


def target_of(context: Context, side: Row, others: Sequence[Row]) -> Target | None:
    """The name that a side is, if the other sides could be its formula."""
    head = head_of(side)
    bracket = side[1] if side[1:] else None
    if head is None or _is_a_formula(context, head, bracket, others):
        return None
    atom = head.atom
    if context.symbol(head.name).name == f"{head.name}*":
        return None  # It is an optimum, so a formula for it is a claim.
    entry = lookup.entry_for(Reader(context, {}), atom, bracket)[0]
    if atom.above and entry and entry.subject != head.name:
        if entry.subject == atom.name and not isinstance(entry.content, Variable | Free):
            return None  # It is a power of something that has a meaning.
        entry = None
    if atom.is_starred and bracket and entry and entry.subject != head.name:
        entry = None  # It is some transform of that function.
    is_apt = entry is not None and _suits(context, entry, head, others)
    return Target(head, _indices(context, atom, others), entry if is_apt else None)


def _is_a_formula(
    context: Context, head: Head, bracket: Atom | None, others: Sequence[Row]
) -> bool:
    """Whether what looks like a head is a power, a derivative, a mean, a constant or a value."""
    atom = head.atom
    written = {a.name for row in others for a in atoms_in(row) if a.kind == "name"}
    if atom.above and not lookup.is_a_label(atom):
        exponent = spelt(atom.above)
        is_in_use = exponent in written and not is_a_capital(exponent)
        if atom.name == "e" or atom.above[0].is_round or is_in_use:
            return True
    if bracket is None:
        is_a_constant = atom.name in ("e", "pi", "1") and atom.is_plain
        return is_a_constant or bool(atom.primes and context.content(atom.name, LawLetter))
    if is_an_operator(atom, bracket) or atom.text in "EPV":
        is_of_an_age = (
            atom.text == "V"
            and {*head.arguments} <= context.usage.ages - context.usage.random
            and not any(context.content(name, Variable) for name in head.arguments)
        )
        has_them = {*head.arguments} <= written or is_of_an_age
        is_a_function = has_them and not (atom.style or len(atom.text) > 1)
        if not is_a_function or {*head.arguments} & (context.usage.random - context.usage.ages):
            return True
    return bool(atom.primes) or any(_has_a_value(context, name) for name in head.arguments)


def _has_a_value(context: Context, name: str) -> bool:
    """Whether an argument is a declared constant, such as the mean, and so is no variable."""
    entry, letter = context.meaning(name), context.content(name, LawLetter)
    return bool(entry and letter and letter.role.is_a_number and entry.origin is not Origin.DEFAULT)


def _suits(context: Context, entry: Entry, head: Head, others: Sequence[Row]) -> bool:
    """Whether a meaning is that of this head. A guess or a default gives way to a formula that has
    no use for it, and any meaning to one with another number of arguments."""
    meaning, used = entry.content, set().union(*map(names_in, others))
    if isinstance(meaning, Special) and entry.place is None and entry.origin is not Origin.USER:
        return used <= {*head.arguments, *context.usage.ages, *_OF_SPECIAL_FUNCTIONS}
    if entry.origin is Origin.ASSUMED:
        is_explicit = used.isdisjoint(context.usage.functions | context.usage.random)
        return isinstance(meaning, LawLetter) and is_explicit
    if isinstance(meaning, LawLetter) and not meaning.role.is_a_number:
        is_of_a_law = not used.isdisjoint(("f", "F", "Fbar", "g", "G"))
        return len(head.arguments) == 1 or (
            not head.arguments and (is_of_a_law or entry.origin is not Origin.DEFAULT)
        )
    if isinstance(meaning, Defined) and head.arguments and not entry.subject.endswith("_"):
        return len(meaning.quantity.arguments) == len(head.arguments)
    return not (isinstance(meaning, LawLetter) and head.arguments)


def _indices(context: Context, atom: Atom, others: Sequence[Row]) -> tuple[str, ...]:
    """The letters of a subscript, if each is a variable of the formula."""
    usage = context.usage
    atoms = [a for row in others for a in atoms_in(row) if a.kind == "name"]
    operators = (a for a in atoms if len(a.text) > 1 and is_a_capital(a.text))
    free = set().union(*map(names_in, others), *(names_in(a.below or ()) for a in operators))
    free |= {a.name for a in atoms} & usage.indices
    letters = [lone_name(item) for item in split(atom.below or (), "comma")[0]]
    names = [letter.name for letter in letters if letter and not letter.style]
    free -= {name for name in names if context.content(name, Variable)}
    are_variables = len(names) == len(letters) and {*names} <= free - usage.random - usage.functions
    return tuple(names) if are_variables else ()


def is_a_random_variable(context: Context, target: Target, formula: Row) -> bool:
    """Whether a head is a random variable that a formula in others defines."""
    reader, usage = Reader(context, {}), context.usage
    outside = [atom for atom in _outside_means(formula) if atom.kind == "name" and not atom.is_d]
    has_one = any(variables.is_declared(reader, a) and a.name not in usage.ages for a in outside)
    is_evident = target.head.name in usage.random or isinstance(target.meaning, Variable)
    has_a_capital = any(is_a_capital(atom.text) for atom in outside)
    return not target.head.arguments and (has_one or (is_evident and has_a_capital))


def takes_random_variables(context: Context, head: Head) -> bool:
    """Whether a head is an operator on them, as VaR_q[X] is."""
    usage, below = context.usage, head.atom.below
    is_random = not {*head.arguments}.isdisjoint(usage.random - (usage.ages - usage.averaged))
    is_wordy = len(head.atom.text) > 1 or bool(below and below[0].style)
    return is_random and (head.bracket == "[]" or is_wordy)


def _outside_means(row: Row) -> Iterator[Atom]:
    """Each atom of a row, at any depth, that is not within a mean or a name's subscript."""
    for before, atom in zip((None, *row), row, strict=False):
        if not (before and is_an_operator(before, atom)):
            yield atom
            for inner in (*atom.parts, atom.above or ()):
                yield from _outside_means(inner)
