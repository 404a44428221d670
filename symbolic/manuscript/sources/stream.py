"""The text that is still to be read: a stack of open files and of macros being expanded."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from symbolic.manuscript.sources.blocks import Place
from symbolic.manuscript.unread import Unread

COMMAND = r"\\[A-Za-z@]+|\\[^\n]"
# Stands where a comment was. It is white space, but does not make its line an empty one.
COMMENT = "\f"

_LITERAL = r"\\(?:url|href|path)\s*\{[^{}\n]*\}|\\(?:verb\*?|lstinline)([^A-Za-z\s\[])[^\n]*?\2"
_TOKEN = re.compile(rf"\s*+({COMMAND}|.)", re.DOTALL)
_BRACKETS = re.compile(r"\\.|[{}\]]")
_SPACE = re.compile(r"\s*")
_LONGEST_OPTION = 1000
_DEEPEST = 40


def uncommented(text: str) -> str:
    """Remove LaTeX's comments, and the literal text in which % and $ mean nothing."""
    return re.sub(rf"({_LITERAL}|%[^\n]*)|\\.", lambda met: COMMENT if met[1] else met[0], text)


def closing(text: str, start: int, bracket: str = "}", end: int | None = None) -> int | None:
    """Return the index of the first closing bracket after `start` that is outside all braces."""
    depth = 0
    for met in _BRACKETS.finditer(text, start, end or len(text)):
        if met[0] == bracket and not depth:
            return met.start()
        depth += (met[0] == "{") - (met[0] == "}")
    return None


@dataclass
class Frame:
    """A text and how far it has been read.

    `depth` is 0 for a file, and otherwise counts the macros that led to the text, whose lines are
    those of the macro's use, up to `last_line`. `when_read` is called at its end.
    """

    text: str
    file: str
    line: int = 1
    depth: int = 0
    last_line: int = 10**9
    when_read: Callable[[], None] | None = None
    at: int = 0
    counted: int = 0
    has_open_brace: bool = False

    @property
    def place(self) -> Place:
        self.line += self.text.count("\n", self.counted, self.at)
        self.counted = self.at
        return Place(self.file, min(self.line, self.last_line))


class Stream:
    def __init__(self, *frames: Frame) -> None:
        self.frames = list(frames)

    @property
    def top(self) -> Frame:
        return self.frames[-1]

    def insert(self, text: str, place: Place, depth: int) -> None:
        """Put a text in front of what is to be read. It replaces what began at `place`."""
        if depth > _DEEPEST:
            raise Unread("a macro expands without end")
        self.frames.append(Frame(text, *place, depth, last_line=self.top.place.line))

    def take(self, pattern: str) -> re.Match[str] | None:
        """Read past the pattern if it comes next."""
        while self.top.depth and _SPACE.fullmatch(self.top.text, self.top.at):
            self.frames.pop()
        if met := re.compile(pattern).match(self.top.text, self.top.at):
            self.top.at = met.end()
        return met

    def argument(self) -> str:
        """Read a group in braces, or else one token. Raises Unread if there is neither."""
        if not (token := self.take(rf"(?s){_TOKEN.pattern}")):
            raise Unread("a command lacks its argument")
        if token[1] != "{":
            return token[1]
        frame = self.top
        # One search to the end of a file is enough: many would take quadratic time.
        limit = frame.at + _LONGEST_OPTION if frame.has_open_brace else None
        if (end := closing(frame.text, frame.at, end=limit)) is None:
            frame.has_open_brace = True
            raise Unread("a brace is never closed")
        frame.at = end + 1
        return frame.text[token.end() : end]

    def option(self) -> str | None:
        """Read an optional argument in square brackets, if one comes next."""
        if not (ahead := self.take(r"(?=([ \t\f]*\n?[ \t]*\[))")):
            return None
        frame, start = self.top, ahead.end(1)
        if (end := closing(frame.text, start, "]", start + _LONGEST_OPTION)) is None:
            return None
        frame.at = end + 1
        return frame.text[start:end]
