"""Verdicts as a table for the terminal, as JSON, and as a report for a review."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from symbolic.calculus.times import T, X
from symbolic.distributions import written
from symbolic.proof.verdicts import Basis, Counterexample, Evidence, SymbolNote, Verdict
from symbolic.write.document import Display, Heading, Part, Table
from symbolic.write.formula_sheet import notation
from symbolic.write.latex_math import latex_chain
from symbolic.write.tables import number_text
from symbolic.write.text_math import as_text

_TIME_KEYS = {T.letters: "lifetime", X.letters: "lead_time"}
_LONGEST_REMARK, _MOST_SYMBOLS = 72, 30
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
        "latex": claim.sides and latex_chain(claim.sides, claim.relations),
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
    }
    given = {key: value for key, value in optional.items() if value}
    return {"id": claim.id, "verdict": claim.verdict, "scope": claim.scope, **given}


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
    if edit.what == "a sign" and len(old) > 30:
        return f"change the sign of {old[:60].lstrip('-')}{'...' if len(old) > 60 else ''}"
    return f"change {edit.what} from {old} to {new}"


def tally(claims: Sequence[Verdict]) -> str:
    """Count the claims by outcome, and the failures that a repair mends, in a sentence or two."""
    counts = Counter(claim.outcome for claim in claims)
    mended = sum(c.has_failed and c.repair is not None and c.repair.holds for c in claims)
    failed = sum(claim.has_failed for claim in claims)
    text = f"{len(claims)} claims: " + ", ".join(f"{n} {word}" for word, n in counts.most_common())
    if failed == 1:
        return text + (". The one that fails holds once repaired." if mended else ".")
    return text + (f". Of the {failed} that fail, {mended} hold once repaired." if failed else ".")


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
        rows.append([name[:24], line, claim.outcome, remark(claim)])
    if not any(claim.line for claim in claims):
        rows = [[label, *rest] for label, _line, *rest in rows]
    return Table(rows)


def _symbol_table(symbols: Sequence[SymbolNote], most: int) -> list[Part]:
    """Tabulate what the names were taken to mean. Among too many, the doubtful come first."""
    shown = symbols if len(symbols) <= most else sorted(symbols, key=lambda s: not s.doubt)[:most]
    rows = [
        [
            _cut(note.name, 24),
            _cut(note.meaning, 50),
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
    """Lay out the terminal's report: the overview, then the claims that need attention."""
    has_files = _has_several_files(claims)
    document: list[Part] = [overview(claims), tally(claims)]
    for claim in claims:
        if explain:
            document += [Heading(_heading(claim, has_files)), *evidence(claim, explain)]
        elif (
            claim.has_failed or claim.suspect or claim.repair or claim.slips or _is_cut_short(claim)
        ):
            example = [_counterexample_text(claim.counterexample)] if claim.counterexample else []
            reason = (
                [_sentence(claim.reason)] if claim.reason and (claim.suspect or not example) else []
            )
            mend = [_repair_text(claim.repair)] if claim.repair else []
            document.append(
                " ".join(
                    [
                        f"{_heading(claim, has_files)}.",
                        *reason,
                        *example,
                        *mend,
                        *claim.notes,
                        *claim.slips,
                    ]
                )
            )
    document += _symbol_table(symbols, len(symbols) if explain else _MOST_SYMBOLS)
    return [*document, *(notes if explain or any(c.line for c in claims) else ())]


def full(
    title: str,
    claims: Sequence[Verdict],
    notes: Sequence[str],
    symbols: Sequence[SymbolNote],
    explain: bool,
) -> list[Part]:
    """Lay out the report for a file: the overview, every claim's evidence, and the notation."""
    document: list[Part] = [
        Heading(title, 1),
        "Verdicts are on the statements in the text checked. Random times are non-negative and "
        "independent. Each proof and counterexample was checked by evaluating the statement "
        "directly. " + tally(claims),
        overview(claims),
        *notes,
    ]
    has_files = _has_several_files(claims)
    for claim in claims:
        document += [Heading(_heading(claim, has_files)), *evidence(claim, explain)]
    shown = sp.Tuple(
        *(side for part in document if isinstance(part, Display) for side in part.sides)
    )
    legend = [*_symbol_table(symbols, len(symbols)), *notation(shown)]
    return document + ([Heading("Notation"), *legend] if legend else [])


def evidence(claim: Verdict, explain: bool) -> Iterator[Part]:
    """Yield a claim's statement, and the proof, counterexample or repair behind its verdict."""
    if claim.sides:
        yield Display(claim.sides, claim.relations)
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
        yield _counterexample_text(claim.counterexample)
    yield from _proof(claim, explain)
    if claim.repair:
        yield from (_repair_text(claim.repair), Display(claim.repair.sides, claim.repair.relations))
        yield from _proof(claim.repair, explain)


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
    yield from (*claim.notes, *claim.slips)


def _extent_text(evidence: Evidence) -> str:
    """Say at how many points and laws, and to how many digits, a claim was evaluated."""
    points, laws = len(evidence.settings), len(evidence.laws)
    under = f" under {laws} law{'s' if laws > 1 else ''}" if laws else ""
    return f"at {points} point{'s' if points > 1 else ''}{under}, to {evidence.digits} digits"


def _heading(claim: Verdict, shows_file: bool) -> str:
    is_number = claim.id[:1].isdigit() and claim.id != str(claim.line)
    name = f"({claim.id})" if is_number else claim.id
    if claim.line:
        place = f"line {claim.line}" + (f" of {claim.file}" if shows_file else "")
        if claim.id == str(claim.line):
            name = f"({claim.number})" if claim.number else ""
        name = f"{name}, {place}" if name else f"L{place[1:]}"
    else:
        name = _sentence(name.replace("-", " "))[:-1]
    return f"{name}{', ' if claim.title else ''}{claim.title}: {claim.outcome}"


def _sentence(text: str) -> str:
    """Add a full stop, and a capital unless the text starts with a symbol."""
    starts_with_a_word = text.split(" ")[0].isalpha() and len(text.split(" ")[0]) > 1
    return (text[:1].upper() + text[1:] if starts_with_a_word else text) + "."


def _counterexample_text(example: Counterexample) -> str:
    where = example.described_laws
    where += [f"{symbol} = {written(value)}" for symbol, value in example.point.items()]
    values = ", ".join(f"{_name(what)} = {number_text(v)}" for what, v in example.values.items())
    text = f"At {', '.join(where)}: {values}." if where else f"Here {values}."
    return text + _HOW_ESTABLISHED[example.basis]


def _repair_text(repair: Verdict) -> str:
    return f"Repair ({repair.outcome}): {_change_text(repair)}."
