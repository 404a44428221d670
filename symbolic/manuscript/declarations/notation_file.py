"""The user's own word on what the names mean, as flags or as a TOML file."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from symbolic.errors import InputError, quoted, unknown
from symbolic.manuscript.syntax.vocabulary import GREEK
from symbolic.proof.verdicts import SymbolNote
from symbolic.read.files import read_text

FORMAT_VERSION = 1
_MOST_MEGABYTES, _MOST_LINES = 1, 2000
_KEYS = ("format_version", "assume", "independent", "ignore_lines", "symbols", "lines")
_INTRODUCTION = f"""\
# What sparesym took each symbol to mean. Edit it, and give it back with --notation-file.
# It outranks the manuscript. A line behind # has no effect; take the # away to use it.
#
# A meaning is one of:
#   "free", "whole number" or "function" (any smooth one)
#   "random variable", "discrete random variable" or "real random variable"
#   a law, such as "weibull(shape=k, scale=theta)", for a random variable
#   "density of X"; likewise distribution function, survival function, failure rate,
#     cumulative hazard, mean residual life, mean, variance and standard deviation
#   a formula in LaTeX after "=", as in "H(t)" = '= \\int_0^t h(u) du' or theta = "= 20"
format_version = {FORMAT_VERSION}

assume = []  # Inequalities in LaTeX, such as "c_f > c_p".
independent = []  # Groups of random variables, such as ["X", "Y"].
ignore_lines = []  # Lines of prose that do not bear on the displays.

# These hold throughout. For some lines only, use a table such as [lines."40-75"].
[symbols]"""


class UserMeaning(NamedTuple):
    """What the user says a name means, throughout or for some lines of a file."""

    name: str
    meaning: str
    lines: range | None = None
    file: str = ""


@dataclass
class UserNotation:
    meanings: list[UserMeaning] = field(default_factory=list)
    assume: list[str] = field(default_factory=list)
    independent: list[list[str]] = field(default_factory=list)
    ignore_lines: set[int] = field(default_factory=set)

    @property
    def long_names(self) -> set[str]:
        """The runs of letters, such as TC, that the user has made one name."""
        names = (re.match(r"[A-Z][A-Za-z]+(?<!bar)\b", line.name) for line in self.meanings)
        return {found[0] for found in names if found} - GREEK

    @classmethod
    def of(
        cls, path: str | Path | None, flags: Mapping[str, str], assume: Sequence[str]
    ) -> "UserNotation":
        """What a file says, and then what the flags say, which wins."""
        notation = _from_file(Path(path)) if path is not None else cls()
        notation.meanings += [UserMeaning(name, meaning) for name, meaning in flags.items()]
        notation.assume += assume
        return notation


def as_toml(symbols: Iterable[SymbolNote]) -> str:
    """The text of a notation file. Only what holds throughout and beyond doubt is in force, so that
    reading the file back changes no verdict."""
    lines, taken = [_INTRODUCTION], set()
    for note in symbols:
        key = note.name if re.fullmatch(r"[A-Za-z0-9_]+", note.name) else _text(note.name)
        is_active = note.holds_throughout and note.name not in taken
        taken |= {note.name} if is_active else set()
        remark = f"from {note.source}" + (f"; NOT SETTLED: {note.doubt}" if note.doubt else "")
        line = f"{key} = {_text(note.meaning)}  # {' '.join(remark.split())}"
        lines.append("".join(filter(str.isprintable, line if is_active else f"# {line}")))
    return "\n".join(lines) + "\n"


def _text(words: str) -> str:
    """A TOML string, in which a backslash of LaTeX stays single where it can."""
    words = " ".join(words.split())
    return (
        f"'{words}'"
        if "\\" in words and "'" not in words
        else json.dumps(words, ensure_ascii=False)
    )


def _from_file(path: Path) -> UserNotation:
    text = read_text(path, _MOST_MEGABYTES)
    if text.count("\n") > 20 * _MOST_LINES or "[" * 20 in re.sub(r"\s", "", text):
        raise InputError(f"{path} is past the limit of length or nesting; shorten it")
    try:
        content = {key.lower(): value for key, value in tomllib.loads(text).items()}
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        mend = "write NAME = \"meaning\", and put LaTeX in 'single quotes'"
        raise InputError(f"{path} is not TOML: {error}; {mend}") from None
    version = content.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION or isinstance(version, bool):
        raise InputError(
            f"{path} has the format_version {quoted(version)}, and this sparesym reads "
            f"{FORMAT_VERSION}; upgrade sparesym, or mend the number"
        )
    for key in content.keys() - {*_KEYS}:
        if isinstance(content[key], str):
            raise InputError(f"{path}: {quoted(key)} stands before [symbols]; move it below that")
        raise unknown(f"key in {path}:", key, _KEYS)
    groups = _listed(content.get("independent", []), list, "independent", path)
    notation = UserNotation(
        [*_meanings(content.get("symbols", {}), path), *_by_lines(content.get("lines", {}), path)],
        _listed(content.get("assume", []), str, "assume", path),
        [_listed(group, str, "a group in independent", path) for group in groups],
        {*_listed(content.get("ignore_lines", []), int, "ignore_lines", path)},
    )
    if len(notation.meanings) + len(notation.assume) > _MOST_LINES:
        raise InputError(f"{path} is past the limit of {_MOST_LINES} meanings; shorten it")
    return notation


def _listed(value: Any, kind: type, what: str, path: Path) -> list[Any]:
    if not (isinstance(value, list) and all(type(item) is kind for item in value)):
        example = {
            str: '["a > b"]' if what == "assume" else '["X", "Y"]',
            int: "[12]",
            list: '[["X", "Y"]]',
        }[kind]
        raise InputError(f"{path}: {what} must be a list, as in {example}")
    return value


def _meanings(
    table: Any, path: Path, lines: range | None = None, file: str = ""
) -> Iterator[UserMeaning]:
    if not isinstance(table, dict):
        raise InputError(f'{path}: the symbols must be a table, with lines such as m = "free"')
    for name, meaning in table.items():
        if name.lower() in _KEYS:
            raise InputError(f"{path}: {name} stands among the symbols; move it to the top")
        if type(meaning) in (int, float):
            meaning = f"= {Decimal(str(meaning)):f}"
        if not isinstance(meaning, str):
            raise InputError(f"{path}: the meaning of {quoted(name)} must be text in quotes")
        if re.search(r"[\x00-\x1f]", meaning + name):
            raise InputError(
                f"{path}: a backslash in {quoted(name)} was read as an escape; put LaTeX in "
                "'single quotes'"
            )
        yield UserMeaning(name, meaning, lines, file)


def _by_lines(tables: Any, path: Path) -> Iterator[UserMeaning]:
    for key, table in tables.items() if isinstance(tables, dict) else [("", None)]:
        found = re.fullmatch(r"(?:(.+):)?\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9}))?", key)
        if not found or int(found[3] or found[2]) < int(found[2]):
            raise InputError(f'{path}: write lines as [lines."40-75"] or [lines."model.tex:40-75"]')
        lines = range(int(found[2]), int(found[3] or found[2]) + 1)
        yield from _meanings(table, path, lines, found[1] or "")
