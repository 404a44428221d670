"""What reading LaTeX and Markdown have in common: mathematics, macros and included files."""

import posixpath
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from symbolic.errors import InputError
from symbolic.manuscript.sources.blocks import Display, Manuscript, Place
from symbolic.manuscript.sources.collector import Collector
from symbolic.manuscript.sources.folders import Folder
from symbolic.manuscript.sources.macros import (
    DEFINING,
    DISPLAY_ENVIRONMENTS,
    DISPLAY_OPENER,
    Macros,
)
from symbolic.manuscript.sources.numbering import Counters
from symbolic.manuscript.sources.rows import NUMBER, statements_in
from symbolic.manuscript.sources.stream import Frame, Stream, uncommented
from symbolic.manuscript.unread import Unread

MAX_INCLUSIONS = 1000
MAX_FILE_DEPTH = 20
MAX_TEXT_MEGABYTES = 10
_LONGEST_INLINE = 3000
_DEEPEST_INLINE = 20

EMPTY_LINE = r"\n[ \t]*\n"
# Environments of other packages that set displays, in ways that are not read.
_OTHER_DISPLAYS = (
    r"(?!subequations)(?:[A-Za-z]{0,20}(?:eqn|equation)[A-Za-z]{0,20}|darray|dseries|mathpar"
    r"|multiline)\*?"
)
_PAST_INLINE = rf"{EMPTY_LINE}|{DISPLAY_OPENER}|\\\(|\\begin\{{math\}}"
# A display that meets a heading or a new paragraph of words was never closed.
_PAST_A_DISPLAY = (
    rf"(?={EMPTY_LINE}\s{{0,99}}(?:#+ |[*_]*[A-Za-z][a-z]+[,.:*_]* +[A-Za-z]+ +[A-Za-z]{{2}})"
    r"|\\(?:sub)*section\b|\\end\{document\})"
)


class Reader(ABC):
    """Reads a manuscript from start to end. A subclass knows the markup between formulas.

    Each named group of EVENTS is a kind of markup, and the method `_on_<name>` acts on it.
    """

    EVENTS: ClassVar[re.Pattern[str]]

    def __init__(self, folder: Folder | None) -> None:
        self.folder = folder
        self.stream, self.macros, self.out = Stream(), Macros(), Collector()
        self.counters, self.scopes = Counters(self.macros), self.out.scopes
        self.place = Place("", 1)  # Where the markup that is being acted on starts.
        self._inclusions = self._characters = 0
        self._never_found: set[tuple[str, str]] = set()

    def read(self) -> Manuscript:
        """Read what is on the stream."""
        while self.stream.frames:
            frame = self.stream.top
            event = self.EVENTS.search(frame.text, frame.at)
            end = event.start() if event else len(frame.text)
            self.place = frame.place
            self.words(frame.text[frame.at : end])
            frame.at = end
            if not event:
                if (when_read := self.stream.frames.pop().when_read) is not None:
                    when_read()
                continue
            self.place, frame.at = frame.place, event.end()
            try:
                getattr(self, f"_on_{event.lastgroup}")(event)
            except Unread as fault:
                self.report(event[0], str(fault))
        return self.out.finished()

    def words(self, text: str) -> None:
        self.out.add_words(text, self.place)

    def report(self, source: str, reason: str) -> None:
        """Count a place that may hold a display as unread."""
        self.out.add_unread(source, self.place, reason)

    @abstractmethod
    def text_of(self, folder: Folder, name: str) -> str:
        """Return a file's text, ready to be read."""

    def open(self, name: str, when_read: Callable[[], None] | None = None) -> None:
        """Go on reading in another file. Raises Unread if that would never end."""
        assert self.folder
        files = [frame.file for frame in self.stream.frames if not frame.depth]
        if name in files:
            raise Unread(f"{name} includes itself, and is read only once")
        text = self.text_of(self.folder, name)
        self._inclusions += 1
        self._characters += len(text)
        for is_past, limit in (
            (len(files) >= MAX_FILE_DEPTH, f"{MAX_FILE_DEPTH} files within one another"),
            (self._inclusions > MAX_INCLUSIONS, f"{MAX_INCLUSIONS} included files"),
            (self._characters > MAX_TEXT_MEGABYTES * 10**6, f"{MAX_TEXT_MEGABYTES} MB of text"),
        ):
            if is_past:
                raise InputError(f"at {name} the manuscript is past the limit of {limit}; split it")
        self.stream.frames.append(Frame(text, name, when_read=when_read))

    def find(self, written: str, bases: list[str], suffix: str = "") -> str:
        """Find a file from the `bases`, or else from the folder of the file that names it."""
        if not self.folder:
            raise Unread(f"{written} is not followed")
        return self.folder.find(written, [*bases, posixpath.dirname(self.place.file)], suffix)

    def pass_over(self, opener: str, closer: str) -> str:
        """Read past code or a comment and return it. If it is never closed, pass over nothing."""
        frame, sought = self.stream.top, (self.stream.top.file, closer)
        if frame.depth or sought not in self._never_found:
            if end := re.compile(closer, re.MULTILINE).search(frame.text, frame.at):
                start, frame.at = frame.at, end.end()
                return frame.text[start : end.start()]
            if not frame.depth:
                self._never_found.add(sought)
        raise Unread(f"{opener.strip()} is never closed; what follows it is read as text")

    def use_macro(self, name: str) -> bool:
        """Act on a definition or an author's macro in the prose. Return False for anything else."""
        if DEFINING.fullmatch(name):
            self.macros.define(name, self.stream)
        elif name == r"\ensuremath":
            self.words(f"${self.macros.expanded(self.stream.argument())}$")
        elif self.macros.can_expand(name, is_prose=True):
            try:
                self.macros.expand(name, self.stream)
            except Unread:
                while self.stream.top.depth:
                    self.stream.frames.pop()
                raise
        elif (macro := self.macros.get(name)) and macro.sets_display and macro.body is None:
            raise Unread(f"the display that {name} sets is not read; write it out in \\[ \\]")
        else:
            return False
        return True

    def begin_mathematics(self, name: str) -> bool:
        """Read an environment if it is one of mathematics, and return whether it was."""
        closer = rf"\\end\s*\{{{re.escape(name)}\}}"
        if name == "math":
            self._inline(closer)
        elif re.fullmatch(DISPLAY_ENVIRONMENTS, name):
            self._display_environment(name, closer)
        elif name == "subequations":
            self.counters.start_subequations()
        elif re.fullmatch(_OTHER_DISPLAYS, name) and not self.macros.get(rf"\begin{{{name}}}"):
            self.pass_over(name, closer)
            raise Unread(f"a display set by the {name} environment is not read; use equation")
        else:
            return False
        return True

    def _display_environment(self, name: str, closer: str) -> None:
        if name.startswith("empheq"):
            self.stream.option()
            name = self.stream.argument().partition("=")[0]
        elif re.search("alignat|IEEE", name):
            self.stream.option()
            self.stream.argument()
        elif name.startswith("dmath"):
            self.stream.option()
        if not name.endswith("numcases"):
            self.display(closer, name)
            return
        left, place = self.macros.expanded(self.stream.argument()), self.stream.top.place
        rows = self.display_body(closer, name)
        self.add_display(rf"{left} \begin{{cases}}{rows}\end{{cases}}", place, name)
        if name == "numcases":  # Each case has a number of its own.
            for _ in range(rows.count("\\\\") - rows.count(r"\nonumber")):
                self.counters.step("equation")

    def _on_display(self, event: re.Match[str]) -> None:
        self.display(r"\$\$" if event[0] == "$$" else r"\\\]")

    def display(self, closer: str, environment: str = "") -> None:
        place = self.stream.top.place
        self.add_display(self.display_body(closer, environment), place, environment)

    def display_body(self, closer: str, environment: str) -> str:
        """Read up to the closer, and return what was read with its macros expanded."""
        another = DISPLAY_OPENER if environment else r"\\\["
        end = rf"(?P<closer>{closer})|(?={another}|{_PAST_A_DISPLAY})"
        body, met = self.macros.formula(self.stream, end)
        if not (met and met["closer"]):
            self.out.add_display(
                [Display(body[:200], self.place.line, fault="the display is never closed")],
                self.place.file,
            )
            return ""
        return uncommented(body)

    def add_display(self, body: str, place: Place, environment: str = "") -> None:
        if not body.strip() and not environment:
            return
        # Markdown's authors often put an environment within $$.
        inner = rf"(?s)(\s*)\\begin\{{({DISPLAY_ENVIRONMENTS})\}}(?:\{{\d+\}})?(.*)\\end\{{\2\}}\s*"
        if wrapped := re.fullmatch(inner, body):
            body, environment = wrapped[1] + wrapped[3], wrapped[2]
        rows = statements_in(body, place.line, environment, self.counters)
        if not rows[-1].tag and (
            typed := self.stream.take(rf"(?m)[ \t.,]*\n?[ \t]*{NUMBER}[ \t.\f]*$")
        ):
            rows[-1] = replace(rows[-1], tag=typed[1], number=rows[-1].number or typed[1])
        self.out.add_display(rows, place.file)

    def _on_inline(self, event: re.Match[str]) -> None:
        self._inline(r"\$" if event[0] == "$" else r"\\\)")

    def _inline(self, closer: str) -> None:
        frame, depth = self.stream.top, 0
        marks = re.compile(rf"(?P<closer>{closer})|(?P<stop>{_PAST_INLINE})|\\.|[{{}}]")
        for met in marks.finditer(frame.text, frame.at, frame.at + _LONGEST_INLINE):
            depth += (met[0] == "{") - (met[0] == "}")
            if met["stop"] or (
                met["closer"] and frame.text.startswith("$$", met.start()) and depth
            ):
                break
            if depth > _DEEPEST_INLINE:
                break
            if met["closer"] and depth <= 0:
                latex = frame.text[frame.at : met.start()]
                if self.is_money(latex, frame.text[met.end() : met.end() + 1]):
                    break
                frame.at = met.end()
                self.add_inline(latex)
                return
        self.words(r"\$" if closer == r"\$" else " ")

    def add_inline(self, latex: str) -> None:
        # A dollar within the formula, as in \text{if $x$}, would seem to end it.
        if latex := re.sub(r"(?<!\\)\$", "", self.macros.expanded(latex)).strip():
            self.words(f"${latex} $" if latex.endswith("\\") else f"${latex}$")

    def is_money(self, between: str, following: str) -> bool:
        """Whether two dollar signs are no formula's, given the text between and the next mark."""
        return following == "$" and between[-1:].isspace()
