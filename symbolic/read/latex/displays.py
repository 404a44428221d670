"""Finding a manuscript's displayed equations, and what its prose says around them."""

import re
from bisect import bisect
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from symbolic.errors import InputError
from symbolic.read.latex import prose, skipped
from symbolic.read.latex.macros import DEFINITION, Macros, braced
from symbolic.read.latex.rows import NUMBER, Display, statements_in
from symbolic.read.latex.tokens import (
    MAX_FORMULA_LENGTH,
    OPERATOR,
    RELATION,
    Unread,
    has_relation,
)

MAX_DISPLAYS = 2000
MAX_INLINE = 5000

_ENVIRONMENTS = (
    "equation|displaymath|align|alignat|flalign|eqnarray|gather|multline|dmath|IEEEeqnarray"
)
_OPENER = rf"\$\$|\\\[|\\begin\s*\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}"
_NEW_ENVIRONMENT = (
    r"\\(?:(?:re)?newenvironment\*?|(?:New|Renew)Environ|(?:New|Renew|Declare)DocumentEnvironment)"
    r"\s*\{(?P<custom>[^{}\n]*)\}(?:\s*\[[^\]\n]*\])*"
)
_EVENTS = (
    rf"(?P<open>{_OPENER})|{DEFINITION}|{_NEW_ENVIRONMENT}|(?P<input>{skipped.OTHER_FILE})"
    rf"|{skipped.PACKAGES}|(?P<other>{skipped.OTHER_DISPLAY})"
)
_COMMAND = r"\\begin\s*\{[^{}\n]*\}|\\[A-Za-z]+|\\."
_MARKDOWN_EVENTS = (
    r"^(?:[ \t>]|[-*+] |\d+\. )*+(?P<fence>`{3,}+|~{3,}+)(?P<language>[^`\n]*+)$"
    rf"|(?P<other_markdown>{skipped.OTHER_MARKDOWN_DISPLAY})|`++(?:[^`\n]*+`+)?"
)
_TEX_GROUPS = (
    r"(?P<enter>\{|\\b(?:egin)?group\b|\\begin(?=\s*\{))|(?P<leave>\}|\\e(?:nd)?group\b|\\end(?=\s*\{))"
    r"|\\newif\s*\\\w+|(?P<branch>\\if(?!f\b|thenelse)[A-Za-z@]*)|(?P<rejoin>\\fi\b)"
)
# What is passed over: each opener with its closer.
_VERBATIM = r"\{(?:[vV]erbatim|comment|lstlisting|minted)\*?\}"
_TEX_ASIDES = {
    rf"\\begin{_VERBATIM}": rf"\\end{_VERBATIM}",
    r"\\iffalse\b": r"\\(fi|else)\b",
    r"\\end\{document\}": r"\Z",
    r"\$": r"(?<!\\)\$|\n\s*\n",
}
_MARKDOWN_ASIDES = {"<!--": "-->"}
_LITERAL = r"\\(?:url|href|path)\s*\{[^{}\n]*\}|\\(?:verb\*?|lstinline)([^A-Za-z\s\[])[^\n]*?\2"


@dataclass
class Manuscript:
    """`inline` has the equations in its prose, `functions` the names that it anywhere applies to
    one letter, and `unread` the places that may hold equations but were not read."""

    displays: list[Display] = field(default_factory=list)
    inline: list[Display] = field(default_factory=list)
    functions: set[str] = field(default_factory=set)
    unread: list[Display] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def one_display(latex: str) -> Display:
    """An equation on its own, with or without its delimiters."""
    if len(latex) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"the equation is past the limit of {MAX_FORMULA_LENGTH} characters; split it"
        )
    found = read_manuscript(latex, is_tex=True)
    if not found.displays:
        found = read_manuscript(f"$${latex.strip().strip('$')}\n$$", is_tex=True)
    if len(found.displays) != 1 or found.unread:
        raise InputError("give one equation; put several in a file, and use verify")
    return replace(found.displays[0], line=1)


def read_manuscript(text: str, is_tex: bool, folder: Path | None = None) -> Manuscript:
    """`folder` is where its own packages would be."""
    text = _with_environment_macros(_uncommented(text) if is_tex else text)
    return _Scanner(text, is_tex, folder).scan()


class _Scanner:
    def __init__(self, text: str, is_tex: bool, folder: Path | None) -> None:
        self.text, self.is_tex, self.folder = text, is_tex, folder
        self._display_macros: set[str] = set()
        self.asides = _TEX_ASIDES if is_tex else _MARKDOWN_ASIDES
        self.found, self.macros = Manuscript(), Macros()
        self._prose_start = self._counted = self._rows_met = 0
        self._line = 1
        headings = re.finditer(r"\\(?:sub)*section\b|^#+ ", text, re.MULTILINE)
        self._headings = [heading.start() for heading in headings]

    def scan(self) -> Manuscript:
        patterns = [_EVENTS, *self.asides, _TEX_GROUPS if self.is_tex else _MARKDOWN_EVENTS, r"\\."]
        events, position = re.compile("|".join(patterns), re.MULTILINE), 0
        while event := events.search(self.text, position):
            position = self._follow(event)
        self._prose_until(len(self.text))
        self.found.functions = prose.function_names(self.text)
        return self.found

    def _follow(self, event: re.Match[str]) -> int:
        """Act on what was met, and give the position after it."""
        if event["open"]:
            return self._display(event, _closer(event))
        if event["macro"] or event["alias"] or event["custom"]:
            return self._definition(event)
        if not self.is_tex and event["fence"]:
            return self._fenced_block(event)
        self._report_if_skipped(event)
        if event.lastgroup == "enter":
            self.macros.open_group()
        elif event.lastgroup == "leave":
            self.macros.close_group()
        elif event.lastgroup in ("branch", "rejoin"):
            step = 1 if event.lastgroup == "branch" else -1
            self.macros.conditionals = max(0, self.macros.conditionals + step)
        elif opener := next((o for o in self.asides if re.fullmatch(o, event[0])), None):
            return self._pass_over(event, self.asides[opener])
        return event.end()

    def _definition(self, event: re.Match[str]) -> int:
        """Record a macro, and remember any macro or environment that sets a display."""
        if event["custom"]:
            name, end = rf"\begin{{{event['custom']}}}", event.end()
            try:
                while re.compile(r"\s*\{").match(self.text, end):
                    end = braced(self.text, end)[1]
            except Unread as fault:
                self._report(event.start(), event[0], f"this definition is not read, as {fault}")
        else:
            name, end = event["macro"] or event["alias"], self.macros.define(event)
        body = event["original"] or self.text[event.end() : end]
        sets_one = (
            rf"{_OPENER}|\\(?:{_ENVIRONMENTS})\b|{skipped.OTHER_DISPLAY}|{skipped.OTHER_FILE}"
        )
        uses = {*re.findall(_COMMAND, body)}
        if re.search(sets_one, body.replace("\\\\", "")) or uses & self._display_macros:
            self._display_macros.add(name)
        return end

    def _fenced_block(self, event: re.Match[str]) -> int:
        language, fence = event["language"].strip().lower(), event["fence"]
        if language in ("math", "{math}") or language.startswith("math "):
            return self._display(event, f"{fence}+")
        if reason := skipped.why_fence_is_unread(language):
            self._report(event.start(), event[0], reason)
        end = self._pass_over(event, rf"^[ \t>]*{fence}+[ \t]*$")
        # A directive such as {note} holds text, where other blocks hold code.
        is_directive = re.match(r"\{(?!code|r\b|python|julia)[a-z:-]+\}", language)
        if is_directive and re.search(r"\$\$|\{math\}|\\begin", self.text[event.end() : end]):
            self._report(event.start(), event[0], "the displays within this block are not read")
        return end

    def _pass_over(self, opening: re.Match[str], closer: str) -> int:
        if closing := re.compile(closer, re.MULTILINE).search(self.text, opening.end()):
            return closing.end()
        if re.compile(_OPENER).search(self.text, opening.end()):
            reason = f"{opening[0].strip()} is never closed, so the displays after it are not read"
            self._report(opening.start(), opening[0], reason)
        return len(self.text)

    def _report_if_skipped(self, event: re.Match[str]) -> None:
        at, written = event.start(), " ".join(event[0].split())
        command = re.compile(_COMMAND).match(self.text, at)
        if event["input"]:
            self._report(at, written, f"{written} is not followed; verify that file too")
        elif event["packages"] and self.folder:
            for file in skipped.local_packages(event["packages"], self.folder):
                self._report(at, written, f"{file} is not read; copy its macros into this file")
        elif command and command[0].replace(" ", "") in self._display_macros:
            reason = f"the display that {command[0]} sets is not read; write it out in \\[ \\]"
            self._report(at, command[0], reason)
        elif event["other"] or event.groupdict().get("other_markdown"):
            self._report(at, written, f"a display set by {written} is not read; set it in $$")

    def _display(self, opening: re.Match[str], closer: str) -> int:
        lead_in, start = self._prose_until(opening.start()), opening.end()
        line, displays = self._line_at(start), self.found.displays
        if not (closing := re.compile(closer).search(self.text, start)):
            latex = self.text[start : start + 200]
            displays.append(Display(latex, line, fault="the display is never closed"))
            return len(self.text)
        rows = self._rows(self.text[start : closing.start()], line, opening["environment"] or "")
        self._rows_met += len(rows)
        if self._rows_met > MAX_DISPLAYS:
            raise InputError(
                f"the manuscript is past the limit of {MAX_DISPLAYS} equations; split it"
            )
        first = len(displays)
        section = bisect(self._headings, start)
        for index, row in enumerate(replace(row, section=section) for row in rows):
            _add(displays, row if index else replace(row, lead_in=lead_in), is_first=not index)
        end = closing.end()
        number = re.compile(rf"[ \t.,]*\n?[ \t]*{NUMBER}[ \t.]*$", re.MULTILINE).match(
            self.text, end
        )
        if number and displays and not displays[-1].tag:
            displays[-1], end = replace(displays[-1], tag=number[1]), number.end()
        is_sentence_over = rows and rows[-1].ends_with(r"(?<!\\right)\.")
        if provisos := prose.provisos(
            lead_in, "" if is_sentence_over else self.text[end : end + 400]
        ):
            first, proviso = min(first, len(displays) - 1), self._expanded(", ".join(provisos))
            displays[first:] = [replace(display, proviso=proviso) for display in displays[first:]]
        self._prose_start = end
        return end

    def _rows(self, body: str, line: int, environment: str) -> list[Display]:
        if len(body) > 10 * MAX_FORMULA_LENGTH:
            fault = f"it is past the limit of {MAX_FORMULA_LENGTH} characters"
            return [Display(body[:200], line, fault=fault)]
        # In TeX a display is a group; in Markdown it is where macros are defined for good.
        if self.is_tex:
            self.macros.open_group()
        body = _uncommented(body)
        while definition := re.search(DEFINITION, body):
            body = body[: definition.start()] + body[self.macros.define(definition) :]
        rows = statements_in(body, line, self.macros, environment)
        if self.is_tex:
            self.macros.close_group()
        return rows

    def _prose_until(self, end: int) -> str:
        """The last of the prose since the display before. Its equations are kept."""
        for position, latex in prose.equations(self.text, self._prose_start, end):
            line, section = self._line_at(position), bisect(self._headings, position)
            self.found.inline.append(Display(self._expanded(latex), line, section=section))
            if len(self.found.inline) > MAX_INLINE:
                raise InputError(f"the prose is past the limit of {MAX_INLINE} equations; split it")
        for position, latex in skipped.formulas_set_apart(self.text, self._prose_start, end):
            self._report(position, latex, "it is set as an inline formula; set it in $$")
        return " ".join(self.text[max(self._prose_start, end - 300) : end].split())

    def _expanded(self, latex: str) -> str:
        with suppress(Unread):
            return self.macros.expand(latex)
        return latex

    def _report(self, position: int, source: str, reason: str) -> None:
        self.found.unread.append(Display(source.strip(), self._line_at(position), fault=reason))
        if len(self.found.unread) > MAX_DISPLAYS:
            raise InputError(
                f"the manuscript is past the limit of {MAX_DISPLAYS} equations; split it"
            )

    def _line_at(self, position: int) -> int:
        low, high = sorted((self._counted, position))
        self._line += self.text.count("\n", low, high) * (1 if position == high else -1)
        self._counted = position
        return self._line


def _uncommented(text: str) -> str:
    """Without comments, or the literal text in which % and $ mean nothing."""
    return re.sub(rf"({_LITERAL}|%[^\n]*)|\\.", lambda match: "" if match[1] else match[0], text)


def _with_environment_macros(text: str) -> str:
    """Shorthands such as \\be for \\begin{equation} are put in before displays are sought."""
    pattern = DEFINITION + r"\{\s*(?P<body>\\(?:begin|end)\{[A-Za-z*]{1,20}\}|\\\[|\\\])\s*\}"
    shorthands = {match["macro"]: match["body"] for match in re.finditer(pattern, text)}
    text = re.sub(pattern, lambda match: "\n" * match[0].count("\n"), text)
    return re.sub(r"\\[A-Za-z]+|\\.", lambda use: shorthands.get(use[0], use[0]), text)


def _closer(opening: re.Match[str]) -> str:
    if opening["environment"]:
        return rf"\\end\s*\{{{re.escape(opening['environment'])}\}}"
    return {"$$": r"\$\$", r"\[": r"\\\]"}[opening["open"]]


def _add(found: list[Display], row: Display, is_first: bool) -> None:
    """A display that starts with a relation or a plus goes on from the last, unless both are
    named. `is_first` is False for the later statements of one display."""
    if not found:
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
