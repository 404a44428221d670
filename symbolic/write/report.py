"""Verdicts as a table for the terminal, as JSON, and as a report for a review."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, groupby, islice
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from symbolic.calculus.times import T, X
from symbolic.distributions import written
from symbolic.proof.verdicts import Basis, Counterexample, Evidence, SymbolNote, Verdict
from symbolic.write.document import Display, Heading, Part, Table
from symbolic.write.formula_sheet import notation
from symbolic.write.latex_math import latex_chain
from symbolic.write.marking import marked_term, with_the_change_marked
from symbolic.write.tables import number_text
from symbolic.write.text_math import as_text

_TIME_KEYS = {T.letters: "lifetime", X.letters: "lead_time"}
_LONGEST_REMARK, _MOST_SYMBOLS = 72, 30
_FEW_UNDECIDED, _MOST_CAUSES = 10, 12
_FEW_DIGITS, _FEW_OPERATIONS = 5, 12
_HOW_ESTABLISHED = {
    Basis.EXACT: "",
    Basis.ENCLOSURE: " The values are enclosed in ball arithmetic.",
    Basis.TWO_METHODS: " The values are estimates, on which two numerical methods agree.",
}


def verdict_json(claim: Verdict) -> dict[str, Any]:
    """Return a verdict as JSON data, leaving out the optional keys that are empty."""
    example = claim.counterexample
    optional = {
        "title": claim.title,
        "file": claim.file,
        "line": claim.line,
        "number": claim.number,
        "latex": claim.sides and latex_chain(_as_typed(claim.sides, claim), claim.relations),
        "reason": claim.reason,
        "assumptions": list(claim.assumptions),
        "counterexample": example and _counterexample_json(example),
        "cross_check": claim.cross_check and _evidence_json(claim.cross_check),
        "tested": claim.tested,
        "suspect": claim.suspect,
        "settle": claim.settle,
        "evidence": claim.evidence and _evidence_json(claim.evidence),
        "repair": claim.repair and _repair_json(claim.repair),
        "notes": [*claim.notes, *claim.slips],
        "others": [verdict_json(other) for other in _others(claim)],
    }
    given = {key: value for key, value in optional.items() if value}
    return {"id": claim.id, "verdict": claim.verdict, "scope": claim.scope, **given}


def _others(claim: Verdict) -> list[Verdict]:
    """The other statements of its display, each with the display's place and text."""
    place = {key: getattr(claim, key) for key in ("id", "line", "file", "number", "source")}
    return [replace(other, **place) for other in claim.others]


def _as_typed(sides: Sequence[sp.Expr], claim: Verdict) -> tuple[sp.Expr, ...]:
    """If the claim has decimals, a side that is a figure is 0.455 and not 91/200."""

    def shown(side: sp.Expr) -> sp.Expr:
        is_a_figure = side.is_Rational and "." in written(side) and len(written(side)) < 16
        return sp.Float(written(side)) if is_a_figure else side

    return tuple(map(shown, sides) if re.search(r"\d\.\d", claim.source or "") else sides)


def symbol_json(note: SymbolNote) -> dict[str, str]:
    doubt = {"doubt": note.doubt} if note.doubt else {}
    return {"name": note.name, "meaning": note.meaning, "source": note.source, **doubt}


def _evidence_json(evidence: Evidence) -> dict[str, Any]:
    laws = [str(law) for law in evidence.laws]
    skipped = {"skipped": evidence.skipped} if evidence.skipped else {}
    return {"laws": laws, "points": len(evidence.settings), "digits": evidence.digits, **skipped}


def _repair_json(repair: Verdict) -> dict[str, Any]:
    found = {
        key: value
        for key, value in verdict_json(repair).items()
        if key not in ("id", "reason", "title")
    }
    return {"change": _change_text(repair), **found}


def _counterexample_json(example: Counterexample) -> dict[str, Any]:
    return {
        **{
            _TIME_KEYS.get(time.letters) or str(time): str(law)
            for time, law in example.laws.items()
        },
        "point": {symbol.name: written(value) for symbol, value in example.point.items()},
        **{_name(what): number_text(value) for what, value in example.values.items()},
        "method": str(example.basis),
    }


def _name(what: str | sp.Expr) -> str:
    return what if isinstance(what, str) else as_text(what)


def _change_text(repair: Verdict) -> str:
    """Say in words what a repair changes."""
    if not (edit := repair.change):
        return repair.title or repair.reason or "as on record"
    old, new = as_text(edit.old), as_text(edit.new)
    if edit.what == "a factor" and len(old) > 20 and isinstance(edit.new, sp.Expr):
        return f"multiply a term by {as_text(edit.new / edit.old)}"
    if edit.what == "a sign" and len(old) > 30:
        return f"change the sign of {old[:60].lstrip('-')}{'...' if len(old) > 60 else ''}"
    return f"change {edit.what} from {old} to {new}"


def lacks_a_hypothesis(claim: Verdict) -> bool:
    """Whether it is a theorem that fails only for want of a hypothesis."""
    is_a_theorem = len(claim.sides) == 1 and isinstance(claim.sides[0], Boolean)
    return claim.has_failed and is_a_theorem and bool(claim.repair and claim.repair.holds)


def shown_outcome(claim: Verdict) -> str:
    return "needs a hypothesis" if lacks_a_hypothesis(claim) else claim.outcome


def tally(claims: Sequence[Verdict]) -> str:
    """Count the claims by outcome, and the failures that a repair mends, in a sentence or two."""
    counts = Counter(
        "in need of a hypothesis" if lacks_a_hypothesis(claim) else claim.outcome
        for claim in claims
    )
    mended = sum(claim.has_failed and _holds_once_repaired(claim) for claim in claims)
    failed = sum(claim.has_failed for claim in claims)
    text = f"{len(claims)} claim{'s' * (len(claims) != 1)}: "
    text += ", ".join(f"{n} {word}" for word, n in counts.most_common())
    if failed == 1:
        return text + (". The one that fails holds once repaired." if mended else ".")
    return text + (f". Of the {failed} that fail, {mended} hold once repaired." if failed else ".")


def _holds_once_repaired(claim: Verdict) -> bool:
    failing = (part for part in (claim, *claim.others) if part.has_failed)
    return all(part.repair and part.repair.holds for part in failing)


def _is_a_fault(claim: Verdict) -> bool:
    """A claim with a divergent side is not refuted, but its repair shows the slip."""
    return claim.has_failed or claim.suspect or claim.repair is not None


def _faults(claims: Sequence[Verdict]) -> list[Verdict]:
    """The claims that fail or may fail, with wrong formulas first."""
    found = filter(_is_a_fault, claims)
    return sorted(found, key=lambda claim: (not claim.has_failed, lacks_a_hypothesis(claim)))


def summary(claims: Sequence[Verdict]) -> list[Part]:
    """The tally, what is wrong, and in a long text why the rest is undecided."""
    faults, open_ones = _faults(claims), [c for c in claims if _is_open(c)]
    causes = _by_cause(open_ones) if len(open_ones) > _FEW_UNDECIDED else []
    return [tally(claims), *([overview(faults)] if faults else ()), *causes]


def _is_open(claim: Verdict) -> bool:
    return claim.outcome in ("undecided", "unread")


def _by_cause(claims: Sequence[Verdict]) -> list[Part]:
    """Reasons are alike if they agree once their names and numbers are left out."""
    groups: dict[str, list[Verdict]] = {}
    for claim in claims:
        words = re.sub(r'"[^"]*"|\([^()]*\)', "X", claim.reason or "").partition(";")[0].split()
        plain = (w if re.fullmatch(r"[a-z']{2,}[,:]?|a", w) else "..." for w in words)
        cause = " ".join(word for word, _ in groupby(plain))
        groups.setdefault(_cut(cause, 60), []).append(claim)
    rows = [
        [cause, str(len(same)), _cut(", ".join(str(c.line or c.id) for c in same), 28)]
        for cause, same in sorted(groups.items(), key=lambda pair: -len(pair[1]))
    ]
    rest = [f"{len(rows) - _MOST_CAUSES} rarer causes are left out."] * (len(rows) > _MOST_CAUSES)
    return [Table([["undecided or unread, as", "claims", "lines"], *rows[:_MOST_CAUSES]]), *rest]


def _is_cut_short(claim: Verdict) -> bool:
    """Whether the claim's reason is too long to stand whole in the overview."""
    return len(claim.reason or "") > _LONGEST_REMARK and not claim.tested


def _has_several_files(claims: Sequence[Verdict]) -> bool:
    return len({claim.file for claim in claims}) > 1


def overview(claims: Sequence[Verdict]) -> Table:
    """Tabulate the claims, each with its outcome and a short remark."""

    def remark(claim: Verdict) -> str:
        said = claim.title if claim.verdict == "proved" else claim.reason
        said = f"no proof, but it held {_extent_text(claim.evidence)}" if claim.evidence else said
        text = _change_text(claim.repair) if claim.repair else said or claim.title
        return _cut(text, _LONGEST_REMARK)

    has_files = _has_several_files(claims)
    rows = [["claim", "line", "verdict", "repair, reason or subject"]]
    for claim in claims:
        name = f"({claim.number})" if claim.number and claim.id == str(claim.line) else claim.id
        line = f"{claim.file}:{claim.line}" if has_files else str(claim.line)
        rows.append([name[:24], line, shown_outcome(claim), remark(claim)])
    if not any(claim.line for claim in claims):
        rows = [[label, *rest] for label, _line, *rest in rows]
    return Table(rows)


def _symbol_table(symbols: Sequence[SymbolNote], most: int) -> list[Part]:
    """Tabulate what the names were taken to mean. Among too many, the doubtful come first."""
    shown = symbols if len(symbols) <= most else sorted(symbols, key=lambda s: not s.doubt)[:most]
    rows = [
        [
            _cut(note.name, 24),
            "a formula"
            if re.match(r"= (?=.{20}).*[\\{]", note.meaning)
            else _cut(note.meaning, 50),
            note.source + ", not settled" * bool(note.doubt and note.source != "a guess"),
        ]
        for note in shown
    ]
    rest = [f"--write-notation lists all {len(symbols)}."] * (len(symbols) > most)
    return [Table([["symbol", "taken to mean", "from"], *rows]), *rest] if rows else []


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def brief(
    claims: Sequence[Verdict], notes: Sequence[str], symbols: Sequence[SymbolNote], explain: bool
) -> list[Part]:
    """Lay out the terminal's report: what is wrong, then every claim in a table."""
    document: list[Part] = [tally(claims)]
    for claim in () if explain else _faults(claims):
        document += _finding(claim)
    open_ones = [claim for claim in claims if _is_open(claim)]
    document += _by_cause(open_ones) if len(open_ones) > _FEW_UNDECIDED else ()
    document.append(overview(claims))
    for claim in claims:
        if explain:
            document += [Heading(_heading(claim)), *evidence(claim, explain)]
        elif not _is_a_fault(claim) and (claim.slips or _is_cut_short(claim)):
            document += _finding(claim)
    document += _symbol_table(symbols, len(symbols) if explain else _MOST_SYMBOLS)
    return [*document, *(notes if explain or any(c.line for c in claims) else ())]


def _finding(claim: Verdict) -> Iterator[Part]:
    """A claim that needs attention, in a few lines."""
    is_explained = claim.reason and (claim.suspect or not claim.counterexample)
    reason = [_sentence(claim.reason or "")] if is_explained else []
    mend = [_repair_text(claim.repair)] if claim.repair else []
    yield " ".join([f"{_heading(claim)}.", *reason, *mend, *claim.notes, *claim.slips])
    if claim.repair and (term := marked_term(sides := _repaired(claim))) is not None:
        is_short = sp.count_ops(sp.Tuple(*sides)) < _FEW_OPERATIONS
        yield Display(sides, claim.repair.relations) if is_short else Display((term,))
    if claim.counterexample:
        yield from _counterexample(claim.counterexample)
    for other in _faults(_others(claim)):
        yield from _finding(other)


def _repaired(claim: Verdict) -> tuple[sp.Expr, ...]:
    """The repaired sides, with the edit marked."""
    if claim.repair is None or lacks_a_hypothesis(claim):
        return claim.repair.sides if claim.repair else ()
    before, after = (_as_typed(sides, claim) for sides in (claim.sides, claim.repair.sides))
    return with_the_change_marked(before, after)


def _statement(sides: Sequence[sp.Expr], relations: tuple[str, ...]) -> Iterator[Part]:
    """A chain of sides; or a theorem, as what it supposes and then one conclusion to a line."""
    if len(sides) != 1 or not isinstance(sides[0], Boolean):
        yield Display(tuple(sides), relations)
        return
    (theorem,) = sides
    if isinstance(theorem, sp.Implies):
        yield from ("Suppose that", Display((theorem.args[0],)), "Then")
        theorem = theorem.args[1]
    yield from (Display((clause,)) for clause in _clauses(theorem, ()))


def _clauses(logic: sp.Basic, conditions: tuple[sp.Basic, ...]) -> Iterator[sp.Basic]:
    if isinstance(logic, sp.Implies):
        yield from _clauses(logic.args[1], (*conditions, logic.args[0]))
    elif isinstance(logic, sp.And) and logic.has(sp.Implies, sp.Equivalent):
        for part in logic.args:
            yield from _clauses(part, conditions)
    else:
        yield sp.Implies(sp.And(*conditions), logic, evaluate=False) if conditions else logic


def full(
    title: str,
    claims: Sequence[Verdict],
    notes: Sequence[str],
    symbols: Sequence[SymbolNote],
    explain: bool,
) -> list[Part]:
    """Lay out the report for a file: a summary, the faults, the other claims, and the notation."""
    document: list[Part] = [
        Heading(title, 1),
        *summary(claims),
        "Verdicts are on the statements in the text checked. Random times are non-negative and "
        "independent. Each proof and counterexample was checked by evaluating the statement "
        "directly. A box marks what a repair has changed.",
        *["Formulas are shown as they were understood; see Notation."] * bool(symbols),
        *notes,
    ]
    for claim in (faults := _faults(claims)):
        document += [Heading(_heading(claim)), *evidence(claim, explain)]
    document += [Heading("All the claims"), overview(claims)]
    for claim in (claim for claim in claims if not any(claim is fault for fault in faults)):
        document += [Heading(_heading(claim)), *evidence(claim, explain)]
    shown = sp.Tuple(
        *(side for part in document if isinstance(part, Display) for side in part.sides)
    )
    legend = [*_symbol_table(symbols, len(symbols)), *notation(shown)]
    return document + ([Heading("Notation"), *legend] if legend else [])


def evidence(claim: Verdict, explain: bool) -> Iterator[Part]:
    """Yield a claim's statement, and the proof, counterexample or repair behind its verdict."""
    if claim.sides:
        yield from _statement(_as_typed(claim.sides, claim), claim.relations)
    elif claim.source:
        yield f"As typed: {' '.join(claim.source.split())[:400]}"
    if claim.evidence:
        yield f"It has no proof: {claim.reason}."
        laws = f" The laws were {'; '.join(map(str, claim.evidence.laws))}."
        held = f"It held {_extent_text(claim.evidence)}, which is evidence only."
        if skipped := claim.evidence.skipped:
            held += f" At {skipped} more no value was found for a side, so it may need a condition."
        yield held + laws if claim.evidence.laws else held
    elif claim.reason:
        yield _sentence(claim.reason)
    if claim.counterexample:
        yield from _counterexample(claim.counterexample)
    yield from _proof(claim, explain)
    if claim.repair:
        yield _repair_text(claim.repair)
        yield from _statement(_repaired(claim), claim.repair.relations)
        yield from _proof(claim.repair, explain)
    for other in _others(claim):
        yield f"In the same display ({other.outcome}):"
        is_plain = other.holds and not explain
        shown = replace(other, notes=tuple(n for n in other.notes if n not in claim.notes))
        yield from islice(evidence(shown, explain), 1 if is_plain else None)


def _proof(claim: Verdict, explain: bool) -> Iterator[Part]:
    """Yield a proof's scope and assumptions, and with `explain` its steps."""
    if claim.verdict == "proved":
        scope = "all laws" if claim.scope == "all" else claim.scope
        given = f", assuming: {'; '.join(claim.assumptions)}" if claim.assumptions else ""
        yield f"Proved for {scope}{given}."
    if claim.cross_check and explain:
        yield f"Direct evaluation agrees {_extent_text(claim.cross_check)}."
    # A theorem's argument is short, and is what a referee would check.
    for step in claim.steps if explain or len(claim.sides) == 1 else ():
        yield from filter(None, (step.text, step.sides and Display(step.sides)))
    if claim.notes or claim.slips:
        yield " ".join((*claim.notes, *claim.slips))


def _extent_text(evidence: Evidence) -> str:
    """Say at how many points and laws, and to how many digits, a claim was evaluated."""
    points, laws = len(evidence.settings), len(evidence.laws)
    under = f" under {laws} law{'s' if laws > 1 else ''}" if laws else ""
    return f"at {points} point{'s' if points > 1 else ''}{under}, to {evidence.digits} digits"


def _heading(claim: Verdict) -> str:
    """In a manuscript it starts with file:line:, which editors can follow."""
    is_number = claim.id[:1].isdigit() and claim.id != str(claim.line)
    name, place = f"({claim.id})" if is_number else claim.id, ""
    if claim.line:
        place = f"{claim.file}:{claim.line}: " if claim.file else f"Line {claim.line}: "
        if claim.id == str(claim.line):
            name = f"({claim.number})" if claim.number else ""
    else:
        name = _sentence(name.replace("-", " "))[:-1]
    subject = ", ".join(filter(None, (name, claim.title)))
    return f"{place}{subject}{': ' * bool(subject)}{shown_outcome(claim)}"


def _sentence(text: str) -> str:
    """Add a full stop, and a capital unless the text starts with a symbol."""
    starts_with_a_word = text.split(" ")[0].isalpha() and len(text.split(" ")[0]) > 1
    return (text[:1].upper() + text[1:] if starts_with_a_word else text) + "."


def _counterexample(example: Counterexample) -> Iterator[Part]:
    where = example.described_laws
    where += [f"{symbol} = {written(value)}" for symbol, value in example.point.items()]
    text = f"At {', '.join(where)}:" if where else "Its values:"
    yield f"{_HOW_ESTABLISHED[example.basis]} {text}".strip()
    values = _with_few_digits(list(example.values.values()))
    rows = [[_name(what) for what in example.values], values]
    yield Table(rows if len(values) <= 4 else [["quantity", "value"], *zip(*rows, strict=True)])


def _with_few_digits(values: Sequence[Decimal]) -> list[str]:
    """As few as tell the different values apart."""

    def rounded(value: Decimal, digits: int) -> str:
        return f"{value:.{digits}g}" if value.is_finite() else f"{number_text(value)}"

    different = list(combinations({*values}, 2))
    enough = (
        d
        for d in range(_FEW_DIGITS, 40)
        if all(rounded(a, d - 1) != rounded(b, d - 1) for a, b in different)
    )
    digits = next(enough, 40)
    return [rounded(value, digits) for value in values]


def _repair_text(repair: Verdict) -> str:
    return f"Repair ({repair.outcome}): {_change_text(repair)}."
