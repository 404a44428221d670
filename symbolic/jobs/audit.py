"""What `prove`, `check` and `verify` return."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symbolic.proof.verdicts import Verdict
from symbolic.write import document, report
from symbolic.write.files import by_suffix, write_file

REPORT_FORMATS = {
    ".md": document.as_markdown,
    ".tex": document.as_latex_document,
    ".html": document.as_html,
}


@dataclass(frozen=True, repr=False)
class Claim(Verdict):
    """One verdict with its evidence. It has no truth value, so that "undecided" never passes."""

    def __bool__(self) -> bool:
        raise TypeError('a claim may be undecided; compare its verdict with "proved"')

    def as_json(self) -> dict[str, Any]:
        return report.verdict_json(self)

    def explain(self) -> str:
        """The verdict with every step of its proof."""
        return document.as_plain_text(self._document(explain=True)).rstrip()

    def __repr__(self) -> str:
        return f"<claim {self.id}: {self.outcome}>"

    def __str__(self) -> str:
        return document.as_plain_text(self._document(explain=False)).rstrip()

    def _repr_markdown_(self) -> str:
        return document.as_markdown(self._document(explain=False))

    def _document(self, explain: bool) -> list[document.Part]:
        return [f"Verdict: {self.outcome}", *report.evidence(self, explain)]


@dataclass(frozen=True, repr=False)
class Audit:
    """The verdicts on a paper or a manuscript, in order. `audit["11"]` finds one by its id."""

    title: str
    claims: Sequence[Claim]
    notes: Sequence[str] = ()

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __getitem__(self, id: str) -> Claim:
        return {claim.id: claim for claim in reversed(self.claims)}[id]

    @property
    def exit_status(self) -> int:
        """1 if a claim fails with no proved correction on record, else 3 if any is open, else 0."""
        return self.status()

    def status(self, *, accept_tested: bool = False) -> int:
        """The exit status, in which claims that are only tested may be let pass."""
        if any(claim.has_failed and not claim.recorded for claim in self.claims):
            return 1
        unaccepted = (claim for claim in self.claims if not (accept_tested and claim.tested))
        return 3 * any(claim.verdict in ("undecided", "unread") for claim in unaccepted)

    def as_json(self) -> dict[str, Any]:
        claims = [claim.as_json() for claim in self.claims]
        return {"title": self.title, "claims": claims, "notes": list(self.notes)}

    def save(self, path: str | Path, *, explain: bool = False) -> None:
        """Write the report as .md, .tex or .html; with `explain`, every step of every proof."""
        form = by_suffix(Path(path), REPORT_FORMATS)
        write_file(Path(path), form(report.full(self.title, self.claims, self.notes, explain)))

    def explain(self) -> str:
        return document.as_plain_text(report.brief(self.claims, self.notes, True)).rstrip()

    def __repr__(self) -> str:
        return f"<audit of {report.tally(self.claims)}>"

    def __str__(self) -> str:
        return document.as_plain_text(report.brief(self.claims, self.notes, False)).rstrip()

    def _repr_markdown_(self) -> str:
        return document.as_markdown([report.overview(self.claims), report.tally(self.claims)])
