"""The list of what each name was taken to mean, in the words of a notation file."""

from collections import Counter

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    Law,
    LawLetter,
    Process,
    Shorthand,
    Special,
    Topic,
    Unknown,
    Value,
    Variable,
)
from symbolic.manuscript.declarations.table import Entry, Origin, Table
from symbolic.manuscript.syntax.tree import spelt
from symbolic.proof.verdicts import SymbolNote
from symbolic.write.latex_math import as_latex


def symbol_notes(table: Table) -> list[SymbolNote]:
    """A note on each declaration of the manuscript or the user, and on each default or guess that
    a display used."""
    declared = [
        entry
        for topic, entry in table.entries
        if topic in (None, Topic.LAW, Topic.VALUE)
        and entry.origin in (Origin.MANUSCRIPT, Origin.USER)
    ]
    entries = [
        *declared,
        *(e for e in table.used if e.origin not in (Origin.MANUSCRIPT, Origin.USER)),
    ]
    owners: dict[object, str] = {table.lifetime: "the lifetime", table.lead_time: "the lead time"}
    for entry in reversed(entries):
        if isinstance(entry.content, Variable):
            owners.setdefault(entry.content.value, entry.subject)
    rows: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        if row := _row(entry, owners):
            rows.setdefault(row, entry)
    meanings = Counter(name.partition("(")[0] for name, _ in rows)
    return [
        SymbolNote(
            name,
            meaning,
            entry.source,
            entry.doubt and entry.doubt.reason,
            meanings[name] == 1 and _can_be_fixed(entry, table),
        )
        for (name, meaning), entry in sorted(rows.items(), key=lambda row: row[0][0].lower())
    ]


def _can_be_fixed(entry: Entry, table: Table) -> bool:
    """Whether the user's word for it would say no more and no less than the manuscript does."""
    content = entry.content
    if entry.origin is Origin.USER:
        return entry.lines is None and not isinstance(content, Shorthand)
    is_of_a_usual_law = isinstance(content, LawLetter) and content.variable in (
        Variable(table.lifetime),
        Variable(table.lead_time),
    )
    is_lasting = entry.origin is Origin.MANUSCRIPT and entry.place and entry.place.example is None
    return bool(
        is_lasting and not entry.doubt and is_of_a_usual_law and not content.role.is_a_number
    )


def _row(entry: Entry, owners: dict[object, str]) -> tuple[str, str] | None:
    """The name and the meaning of an entry."""
    name, content = str(entry.subject).replace("|", ""), entry.content
    name = name + "i" if name.endswith("_") else name
    match content:
        case Free(is_whole=is_whole):
            return (
                None
                if entry.origin is Origin.DEFAULT
                else (name, "whole number" if is_whole else "free")
            )
        case Unknown(is_arbitrary=is_arbitrary):
            return name, "function" if is_arbitrary else "= ..."
        case Variable(value) if owners.get(value, "").startswith("the "):
            return name, owners[value]
        case Variable(value):
            return name, "random variable" if isinstance(
                value, RandomTime
            ) else f"= {as_latex(value)}"
        case LawLetter(variable, role):
            return name, f"{role} of {owners.get(variable.value) or variable.value}"
        case Process():
            return name, str(content)
        case Special(function):
            return name, function
        case Defined(quantity):
            own = quantity.arguments[str(entry.subject).endswith("_") :]
            return name + (
                f"({', '.join(map(str, own))})" if own else ""
            ), f"= {as_latex(quantity.definition)}"
        case Shorthand(head, body):
            return head.name + (
                f"({', '.join(head.arguments)})" if head.arguments else ""
            ), f"= {spelt(body)}"
        case Value(value) if not content.is_a_definition:
            return name, f"= {content if value.is_Rational else as_latex(value)}"
        case Law(formulas, family) if formulas or family:
            return owners.get(
                entry.subject, name
            ), formulas.name if formulas else f"a particular law ({family})"
    return None
