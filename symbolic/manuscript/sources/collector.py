"""Gathers what a reader meets into a Manuscript, and gives each block its position and scope."""

import re
from dataclasses import replace
from itertools import count

from symbolic.errors import InputError
from symbolic.manuscript.sources.blocks import Display, Manuscript, Place, Prose, ProseKind
from symbolic.manuscript.sources.patterns import OPERATOR, RELATION, has_relation
from symbolic.manuscript.sources.rows import NUMBER
from symbolic.manuscript.sources.scopes import Scopes

MAX_DISPLAYS = 2000
MAX_INLINE = 5000

_INLINE = r"(?<!\\)\$((?:[^$\\]|\\.)++)\$"
_ONLY_IN_MATHEMATICS = r"\\(?:[dt]?frac|int|sum|prod|lim|sqrt|infty)(?![A-Za-z])|&=|[\^_]\{"


class Collector:
    """Readers add words and displays in reading order, and say where a paragraph ends."""

    def __init__(self) -> None:
        self.scopes = Scopes()
        self.found = Manuscript()
        self.kind: ProseKind = "paragraph"
        self._positions = count(1)
        self._words: list[str] = []
        self._start = Place("", 0)
        self._since_display: list[str] = []
        self._rows_met = self._inline_met = 0
        self._stands_apart = True

    @property
    def is_at_start(self) -> bool:
        """Whether the present paragraph has no words yet."""
        return not self._words

    def add_words(self, text: str, place: Place) -> None:
        if not self._words:
            if not (words := text.lstrip()):
                return
            self._start = Place(place.file, place.line + text.count("\n", 0, -len(words)))
        self._words.append(text)

    def end_paragraph(self, next_kind: ProseKind = "paragraph", is_gap: bool = False) -> None:
        """End the present block of prose. `is_gap` says that white space sets the next apart."""
        text, self._words = " ".join("".join(self._words).split()), []
        alone = re.fullmatch(rf"{_INLINE}[ .,;]*(?:{NUMBER})?", text)
        is_apart = self._stands_apart and is_gap and self.kind == "paragraph"
        if alone and is_apart and has_relation(alone[1]):
            # A formula that has a paragraph to itself is a display in all but its delimiters.
            row = Display(alone[1].strip(), self._start.line, alone[2], number=alone[2])
            self.add_display([row], self._start.file)
        elif text.strip("& "):
            self._add_prose(text, self._start)
        self.kind, self._stands_apart = next_kind, is_gap

    def _add_prose(self, text: str, place: Place) -> None:
        prose = Prose(text, *place, next(self._positions), self.scopes.current, self.kind)
        self.found.prose.append(prose)
        self._since_display.append(text)
        self._inline_met += sum(map(has_relation, re.findall(_INLINE, text)))
        if self._inline_met > MAX_INLINE:
            raise InputError(f"the prose is past the limit of {MAX_INLINE} equations; split it")
        bare = re.sub(_INLINE, "", text)
        if re.search(_ONLY_IN_MATHEMATICS, bare) and has_relation(bare):
            reason = "this mathematics is in no display that is known; set it in $$"
            self.add_unread(text[:400], place, reason)

    def add_display(self, rows: list[Display], file: str) -> None:
        """Add the statements of one display."""
        self.end_paragraph("item" if self.kind == "item" else "paragraph")
        if all(row.is_blank and not (row.tag or row.label) for row in rows):
            return
        self._count(len(rows))
        displays, lead_in = self.found.displays, " ".join(self._since_display)[-300:]
        for index, row in enumerate(rows):
            if row.lead_in:
                self._add_prose(row.lead_in, Place(file, row.line))
            row = self._placed(row if index else replace(row, lead_in=lead_in), file)
            _add_or_continue(displays, row, is_first=not index)
        self._since_display = []

    def add_unread(self, source: str, place: Place, reason: str) -> None:
        self._count(1)
        unread = Display(" ".join(source.split()), place.line, fault=reason)
        self.found.unread.append(self._placed(unread, place.file))

    def finished(self) -> Manuscript:
        self.end_paragraph(is_gap=True)
        self.found.parts = self.scopes.kinds
        return self.found

    def _placed(self, row: Display, file: str) -> Display:
        return replace(row, file=file, position=next(self._positions), scope=self.scopes.current)

    def _count(self, rows: int) -> None:
        self._rows_met += rows
        if self._rows_met > MAX_DISPLAYS:
            raise InputError(
                f"the manuscript is past the limit of {MAX_DISPLAYS} equations; split it"
            )


def _add_or_continue(found: list[Display], row: Display, is_first: bool) -> None:
    """Add a statement, or join it to the last if it starts with a relation or a plus.

    Two that both have a tag or label stay apart. `is_first` is False for the later statements of
    one display.
    """
    if not found or found[-1].scope != row.scope:
        found.extend([] if row.is_blank else [row])
        return
    last = found[-1]
    are_both_named = (last.tag or last.label) and (row.tag or row.label)
    is_unfinished = last.ends_with(f"{OPERATOR}|{RELATION}")
    goes_on = is_unfinished or row.starts_with(r"\+|\\times\b|\\cdot\b")
    is_adjacent = is_first and not row.lead_in and not last.ends_with(r"(?<!\\)[,.;]")
    subtracts = is_adjacent and row.starts_with("[-−]")
    is_next_link = row.starts_with(RELATION) and not are_both_named
    are_both_statements = has_relation(last.latex) and has_relation(row.latex)
    if goes_on and not (is_unfinished or row.is_blank) and re.search("[a-z]{3}", row.lead_in):
        found[-1] = last.maybe_continued(row)
    elif row.is_blank or goes_on or is_next_link or (subtracts and not are_both_statements):
        found[-1] = last.continued(row)
    else:
        found.append(row)
