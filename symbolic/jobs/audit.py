"""The results of `prove`, `check` and `verify`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symbolic.manuscript.declarations.notation_file import as_toml
from symbolic.proof.verdicts import SymbolNote, Verdict
from symbolic.write import document, report
from symbolic.write.files import by_suffix, write_file

REPORT_FORMATS = {
    ".md": document.as_markdown,
    ".tex": document.as_latex_document,
    ".html": document.as_html,
}


@dataclass(frozen=True, repr=False)
class Claim(Verdict):
    """The verdict on one statement. It has no truth value, so that "undecided" never passes.

    Attributes:
        verdict: "proved", "refuted", "malformed", "undecided", "unread" or "definition".
        tested: Whether an undecided claim held wherever it was evaluated.
        id, title, line: Its label, its subject and its line in a manuscript, where it has them.
        sides, relations: The statement as it was read.
        scope: The laws that the verdict covers.
        reason: Why it has this verdict, where that needs saying.
        assumptions: What the proof assumes.
        steps: The steps of the proof.
        counterexample: Laws and values at which a refuted claim fails.
        cross_check: Where direct evaluation confirmed the verdict.
        evidence: Where a tested claim held.
        repair: The verdict on a corrected statement, if one was found.
        suspect: Whether an undecided claim fails as it was read, on a reading that is not settled.
        settle: The one thing that would settle an unread or suspect claim.
        others: The verdicts on the other statements of its display, none of which is graver.
        notes, slips: Further remarks, and symbols that look like misprints.
    """

    def __bool__(self) -> bool:
        raise TypeError('a claim may be undecided; compare its verdict with "proved"')

    def as_json(self) -> dict[str, Any]:
        return report.verdict_json(self)

    def explain(self) -> str:
        """Return the verdict as text, with every step of its proof."""
        return document.as_plain_text(self._document(explain=True)).rstrip()

    def __repr__(self) -> str:
        return f"<claim {self.id}: {self.outcome}>"

    def __str__(self) -> str:
        return document.as_plain_text(self._document(explain=False)).rstrip()

    def _repr_markdown_(self) -> str:
        return document.as_markdown(self._document(explain=False))

    def _document(self, explain: bool) -> list[document.Part]:
        return [f"Verdict: {report.shown_outcome(self)}", *report.evidence(self, explain)]


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdicts on a paper or a manuscript. `audit["11"]` finds one by its id.

    Attributes:
        title: The heading of the report.
        claims: The claims in order, which iterating gives too.
        notes: Remarks on the text as a whole.
        symbols: What each name of a manuscript was taken to mean: its `name`, `meaning`, `source`
            and any `doubt`.
        exit_status: The status with which the command line would end.
    """

    title: str
    claims: Sequence[Claim]
    notes: Sequence[str] = ()
    symbols: Sequence[SymbolNote] = ()

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __getitem__(self, id: str) -> Claim:
        return {claim.id: claim for claim in reversed(self.claims)}[id]

    @property
    def exit_status(self) -> int:
        """The status is 1 if a claim fails with no proved correction on record, else 3 if one is
        undecided or unread, and else 0."""
        return self.status()

    def status(self, *, accept_tested: bool = False) -> int:
        """Return the exit status. With `accept_tested`, claims that are only tested pass."""
        if any(claim.has_failed and not claim.recorded for claim in self.claims):
            return 1
        unaccepted = (claim for claim in self.claims if not (accept_tested and claim.tested))
        return 3 if any(claim.verdict in ("undecided", "unread") for claim in unaccepted) else 0

    def as_json(self) -> dict[str, Any]:
        claims = [claim.as_json() for claim in self.claims]
        symbols = {"symbols": [*map(report.symbol_json, self.symbols)]} if self.symbols else {}
        return {"title": self.title, "claims": claims, "notes": list(self.notes), **symbols}

    def write_notation(self, path: str | Path) -> None:
        """Write what each symbol was taken to mean, as a TOML file that `verify` reads back."""
        write_file(Path(path), as_toml(self.symbols))

    def save(self, path: str | Path, *, explain: bool = False) -> None:
        """Write the report as .md, .tex or .html; with `explain`, every step of every proof."""
        form = by_suffix(Path(path), REPORT_FORMATS)
        write_file(
            Path(path),
            form(report.full(self.title, self.claims, self.notes, self.symbols, explain)),
        )

    def summary(self) -> str:
        """Return the tally and the faults, in a few lines."""
        return document.as_plain_text(report.summary(self.claims)).rstrip()

    def explain(self) -> str:
        """Return the verdicts as text, with every step of every proof."""
        return document.as_plain_text(
            report.brief(self.claims, self.notes, self.symbols, True)
        ).rstrip()

    def __repr__(self) -> str:
        return f"<audit of {report.tally(self.claims)}>"

    def __str__(self) -> str:
        return document.as_plain_text(
            report.brief(self.claims, self.notes, self.symbols, False)
        ).rstrip()

    def _repr_markdown_(self) -> str:
        return document.as_markdown([report.overview(self.claims), report.tally(self.claims)])
