"""The statements of a display: which are claims, and which only qualify or explain them."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from symbolic.manuscript.syntax import vocabulary
from symbolic.manuscript.syntax.tree import Atom, Row, has, lone_name, names_in, spelt, split
from symbolic.manuscript.unread import Unread

TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
EQUALITIES = ("=", ":=", "=:", "==")
INEQUALITIES = ("<", ">", "<=", ">=")
_COMMA = Atom("comma", ",")


class Role(Enum):
    CLAIM = auto()
    CONDITION = auto()  # After "for" or "if", or an inequality after the claim.
    GLOSS = auto()  # After "where".
    REMARK = auto()  # After "by" or "since".


@dataclass(frozen=True)
class Clause:
    """A chain of sides. Its first side is empty if it goes on from the display before. `guesses`
    say what had to be assumed about where it starts or ends."""

    role: Role
    sides: tuple[Row, ...]
    relations: tuple[str, ...]
    guesses: tuple[str, ...] = ()

    @property
    def names(self) -> set[str]:
        return set().union(*map(names_in, self.sides))

    @property
    def is_an_equation(self) -> bool:
        return bool(self.relations) and {*self.relations} <= {*EQUALITIES}

    @property
    def is_a_range(self) -> bool:
        return bool(self.relations) and {*self.relations} <= {*INEQUALITIES, "in", "!="}


@dataclass(eq=False)
class _Stretch:
    """The atoms of a clause so far."""

    role: Role
    atoms: list[Atom] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    @property
    def is_an_inequality(self) -> bool:
        relations = {atom.text for atom in self.atoms if atom.kind == "relation"}
        return bool(relations) and relations <= {*INEQUALITIES}

    @property
    def is_complete(self) -> bool:
        return has((*self.atoms,), "relation") and self.atoms[-1].ends_an_operand


def clauses_in(row: Row) -> list[Clause]:
    """Part a display at its commas, words and gaps, wherever these end a statement."""
    row = _with_gaps_merged(row)
    _refuse_continued_columns(row)
    stretches = [_Stretch(Role.CLAIM)]
    now = main = stretches[0]
    for at, atom in enumerate(row):
        ahead = _up_to_a_break(row[at + 1 : at + 200])
        if atom == Atom("gap", "row") and ahead[:1] and ahead[0].kind in ("relation", "sign"):
            # What stood beside the last row was a remark on it, unless it goes on too.
            for beside in stretches[stretches.index(main) + 1 :]:
                beside.role = Role.REMARK if beside.role is Role.CLAIM else beside.role
            now = main
        elif (role := _role_after(atom, now, ahead)) is not None:
            if atom.kind == "implies" and now.role is Role.CLAIM and now.is_an_inequality:
                now.role = Role.CONDITION if atom.text == "iff" else now.role
                now.guesses.append("it may be only the premise of what follows; put it in words")
            stretches.append(now := _Stretch(role))
            main = now if not has((*main.atoms,), "relation") and role is Role.CLAIM else main
        elif atom.kind == "gap":
            now.guesses += _guesses_at_a_gap(atom, now, ahead)
        elif not _is_a_unit(atom, now, ahead):
            now.atoms.append(atom)
    clauses = [c for s in _with_lists_joined(stretches) for c in _clauses_of(s)]
    return [_with_its_role(clause, clauses[:at]) for at, clause in enumerate(clauses)]


def case_of(row: Row) -> tuple[Row, list[Clause]]:
    """The value and the conditions in one row of cases. "Otherwise" has no conditions."""
    column = Atom("gap", "column")
    cut = row.index(column) if column in row else None
    if cut is None:
        marks = (at for at, a in enumerate(row) if a.kind in ("words", "comma") and at)
        if (cut := next(marks, None)) is None:
            raise Unread("each case needs a value, then &, then its condition")
    value = tuple(atom for atom in row[:cut] if atom.kind not in ("gap", "comma", "stop"))
    if any(re.match(rf"(?:{vocabulary.OTHERWISE_WORDS})\b", atom.text) for atom in row[cut:]):
        return value, []
    conditions = clauses_in((Atom("words", "if"), *row[cut:]))
    if not conditions or not all(clause.relations for clause in conditions):
        raise Unread("a case has a condition in words; write it as an inequality")
    return value, conditions


def _with_gaps_merged(row: Row) -> Row:
    """One gap for each run of them. Several small spaces make a wide gap."""
    merged: list[Atom] = []
    for atom in row:
        if atom.kind == "gap" and merged and merged[-1].kind == "gap":
            both = (merged[-1].text, atom.text)
            widest = next((gap for gap in ("row", "column", "wide") if gap in both), "spaces")
            merged[-1] = Atom("gap", widest)
        else:
            merged.append(atom)
    return tuple(merged)


def _up_to_a_break(row: Row) -> Row:
    """The atoms up to the next place at which a statement may end, without small gaps."""
    taken: list[Atom] = []
    for at, atom in enumerate(row):
        is_wide = atom.kind == "gap" and atom.text in ("row", "column", "wide", "spaces")
        is_aligning = is_wide and (
            has(row[at + 1 : at + 2], "relation") or not (taken and taken[-1].ends_an_operand)
        )
        is_a_list_of_names = atom == _COMMA and lone_name((*taken[-1:],)) and len(taken) < 8
        if atom.kind in ("words", "implies", "stop") or (is_wide and not is_aligning):
            break
        if atom.kind == "comma" and (has((*taken,), "relation") or not is_a_list_of_names):
            break
        taken += [atom] * (atom.kind != "gap")
    return tuple(taken)


def _role_after(atom: Atom, now: _Stretch, ahead: Row) -> Role | None:
    """The role of the clause that starts after this atom, or None if the present one goes on."""
    if atom.kind in ("comma", "stop"):
        is_closed = len(now.atoms) == 1 and now.atoms[0].is_round
        return Role.CLAIM if is_closed and now.role is Role.CONDITION else now.role
    if atom.kind == "implies":
        return Role.CLAIM
    if atom.kind == "words":
        phrase = atom.text.lower().rstrip(".,")
        for words, role in (
            (vocabulary.CONDITION_WORDS, Role.CONDITION),
            (vocabulary.GLOSS_WORDS, Role.GLOSS),
            ("and|or", now.role),
            (vocabulary.JOINING_WORDS, Role.CLAIM),
        ):
            if re.fullmatch(words, phrase) or re.fullmatch(words, phrase + "."):
                return role
        is_finished = now.is_complete or not now.atoms
        if is_finished and re.match(rf"(?:{vocabulary.CONDITION_WORDS})\b", phrase):
            now.guesses.append(f"its condition '{atom.text[:40]}' is in words; write a formula")
            return Role.REMARK
        is_a_remark = re.match(vocabulary.REMARK_WORDS, phrase) and is_finished
        return Role.REMARK if is_a_remark or (now.is_complete and has(ahead, "relation")) else None
    if atom.kind != "gap" or not (now.is_complete and ahead):
        return None
    if len(ahead) == 1 and ahead[0].is_a_bracket and has(ahead[0].inside, "relation"):
        return None if now.atoms[-1].kind == "name" and atom.text == "thin" else Role.CONDITION
    starts_anew = ahead[0].starts_an_operand or (ahead[0].text == "-" and atom.text == "column")
    if not (starts_anew and has(ahead, "relation")):
        return None
    (first, *_), (relation, *_) = split(ahead, "relation")
    is_short = len(first) < 6 and not first[0].is_d
    if atom.text == "spaces":
        return now.role if is_short and (relation.text != "=" or len(first) < 3) else None
    return now.role if atom.text in ("column", "wide") else None


def _guesses_at_a_gap(gap: Atom, now: _Stretch, ahead: Row) -> list[str]:
    """What is assumed in reading on over a gap between two factors."""
    if not (now.atoms and now.atoms[-1].ends_an_operand and ahead and ahead[0].starts_an_operand):
        return []
    if gap.text == "column" and not now.is_complete:
        return ["it may be a row of a table; if not, drop the & between its factors"]
    is_a_unit = ahead[0].style == "upright" and len(ahead[0].text) > 1
    if gap.text in ("wide", "column") and not (ahead[0].is_d or is_a_unit):
        return [
            f"the gap before '{spelt(ahead)[:20]}' may end the statement; drop it or add a comma"
        ]
    return []


def _is_a_unit(atom: Atom, now: _Stretch, ahead: Row) -> bool:
    """Whether it is a word that follows a figure at the end of a side, as "hours" does."""
    is_a_word = atom.kind == "words" or (
        atom.kind == "name" and atom.style == "upright" and atom.text.islower() and atom.text != "e"
    )
    is_last = not ahead or ahead[0].kind in ("relation", "over")
    return bool(is_a_word and is_last and now.is_complete and now.atoms[-1].kind == "number")


def _refuse_continued_columns(row: Row) -> None:
    """Refuse two chains that run down side by side, as in a &= b & c &= d, then &= e & &= f."""
    marks = "".join(
        {"row": "/", "column": "&"}.get(a.text, "")
        if a.kind == "gap"
        else "r"
        if a.kind == "relation"
        else "x"
        for a in row
    )
    if re.search(r"r[^/]*&[^/r&]+&?r[^/]*/r[^/]*&r", marks):
        raise Unread("a row of several columns is continued; give each its own rows")


def _with_lists_joined(stretches: list[_Stretch]) -> list[_Stretch]:
    """Make "a, b > 0" two ranges, and "j = 0, 1, ..." one that says j is in that set."""
    joined: list[_Stretch] = []
    names: list[_Stretch] = []
    for stretch in (s for s in stretches if s.atoms):
        atoms = (*stretch.atoms,)
        sides, relations = split(atoms, "relation")
        last = joined[-1].atoms if joined and not names else []
        is_listing = len(last) == 3 and last[1].text == "in" and last[2].style == "listed"
        starts_a_list = len(last) == 3 and last[1].text == "=" and last[2].kind == "number"
        if not relations and (
            is_listing or (starts_a_list and atoms[0].kind in ("number", "dots"))
        ):
            inside = (*(last[2].inside if is_listing else last[2:]), _COMMA, *atoms)
            last[1:] = [Atom("relation", "in"), Atom("bracket", "{}", (inside,), style="listed")]
        elif lone_name(atoms):
            names.append(stretch)
        else:
            is_shared = names and len(relations) == 1 and lone_name(sides[0])
            for name in names:
                name.atoms += atoms[1:] if is_shared and relations[0].text != "=" else ()
            joined += [*names, stretch]
            names = []
    return joined + names


def _clauses_of(stretch: _Stretch) -> list[Clause]:
    """A stretch as a clause, and then any condition that ends it without a gap."""
    atoms, guesses, role = (*stretch.atoms,), (*stretch.guesses,), stretch.role
    last = atoms[-1]
    if last.is_round and last.is_plain and has(last.inside, "relation"):
        before = atoms[-2] if atoms[1:] else Atom("gap")
        if before.letter not in ("P", "Pr", "E", "I", "1", "Var") and before.kind != "function":
            inner = (
                clauses_in((Atom("words", "if"), *last.inside))
                if atoms[1:] or role is not Role.CLAIM
                else clauses_in(last.inside)
            )
            return (_clauses_of(replace(stretch, atoms=[*atoms[:-1]])) if atoms[1:] else []) + inner
    sides, marks = split(atoms, "relation")
    relations = tuple(mark.text for mark in marks)
    is_after_a_bracket = (
        last.is_round and last.is_plain and atoms[1:] and atoms[-2].kind == "bracket"
    )
    if is_after_a_bracket and re.fullmatch(r"[1-9][\d.]*", spelt(last.inside)):
        guesses += (r"it may end in a factor or an equation number; write \cdot or \tag",)
    for at, mark in enumerate(marks):
        if mark.text == "->" and (place := mark.above or mark.below):
            sides[at] = (Atom("limit", below=place), Atom("bracket", "[]", (sides[at],)))
            relations = (*relations[:at], "=", *relations[at + 1 :])
    if (cut := _condition_without_a_gap(sides, relations)) is not None:
        guess = f"'{spelt(sides[cut][-1:])}' may start a condition; put a comma or \\cdot before it"
        claim = Clause(role, (*sides[:cut], sides[cut][:-1]), relations[:cut], (*guesses, guess))
        return [
            claim,
            Clause(Role.CONDITION, (sides[cut][-1:], *sides[cut + 1 :]), relations[cut:]),
        ]
    return [Clause(role, tuple(sides), relations, guesses)]


def _condition_without_a_gap(sides: list[Row], relations: tuple[str, ...]) -> int | None:
    """The side at whose end a range starts, as in F(x) = 1 - e^{-x} x > 0."""
    cut = next((at for at, relation in enumerate(relations) if relation not in EQUALITIES), 0)
    if not (cut and len(sides[cut]) > 1 and {*relations[cut:]} <= {*INEQUALITIES}):
        return None
    before, last = sides[cut][-2:]
    is_closed = before.kind in ("bracket", "fraction") or before.above is not None
    is_a_variable = bool(lone_name((last,))) and last.name in names_in(sides[0])
    is_short = all(len(side) == 1 for side in sides[cut + 1 :])
    return cut if is_closed and is_short and (is_a_variable or last.kind == "number") else None


def _with_its_role(clause: Clause, earlier: list[Clause]) -> Clause:
    """A range after a claim is a condition on it, and so is a value that follows an identity.
    After a condition that opens the display comes the claim."""
    claims = [c for c in earlier if c.role is Role.CLAIM and c.relations]
    if clause.role is Role.CONDITION and earlier and not claims and clause.is_an_equation:
        return replace(clause, role=Role.CLAIM) if earlier[0].is_a_range else clause
    if clause.role is Role.REMARK or not claims:
        return clause
    is_about_names = all(
        not has(side, "bracket") or "in" in clause.relations for side in clause.sides
    )
    if clause.is_a_range and (is_about_names or clause.role is Role.GLOSS):
        return replace(clause, role=Role.CONDITION)
    name, first = lone_name(clause.sides[0]), claims[0]
    is_a_list = len(first.sides[0]) == 1
    if name and clause.role is Role.CLAIM and name.name in first.names and not is_a_list:
        return replace(clause, role=Role.CONDITION)
    return clause
