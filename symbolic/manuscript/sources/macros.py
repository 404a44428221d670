"""The author's macros and environments: how they are defined, and what they expand to."""

import re
from dataclasses import dataclass, replace

from symbolic.errors import InputError
from symbolic.manuscript.sources.stream import COMMAND, Frame, Stream
from symbolic.manuscript.unread import Unread

MAX_DEFINITIONS = 5000
MAX_EXPANSIONS = 300_000
MAX_EXPANDED_MEGABYTES = 30
_MOST_IN_A_FORMULA = 3000

DISPLAY_ENVIRONMENTS = (
    r"(?:equation|displaymath|(?:fl)?align|x{0,2}alignat|(?:sub|IEEE)?eqnarray|gather|multline"
    r"|dmath|empheq|(?:sub)?numcases)\*?"
)
DISPLAY_OPENER = rf"\$\$|(?<!\\)\\\[|\\begin\s*\{{{DISPLAY_ENVIRONMENTS}\}}"
INCLUSION = (
    r"\\(?:input|include|subfile(?:include)?|InputIfFileExists"
    r"|(?:sub)?(?:import|inputfrom|includefrom))(?![A-Za-z@])\*?"
)
# A command, or the start or end of an environment.
USE = rf"\\(?:begin|end)\s*\{{[^{{}}\n]*\}}|{COMMAND}"
DEFINING = re.compile(
    r"\\(?:let|[egx]?def|global|(?:new|renew|provide)(?:command|environment)|(?:New|Renew)Environ"
    r"|Declare(?:RobustCommand|MathOperator|PairedDelimiter)"
    r"|(?:New|Renew|Declare|Provide)Document(?:Command|Environment))"
)
# Stands on both sides of the reason why a macro in a formula was not expanded.
FAULT = "\x01"
# Follows a command that \let has copied, or an environment's name once its own code is put in,
# so that it is not expanded again.
DONE = "\0"

# What gives a document its structure keeps its meaning, however a class file sets it in type.
_STRUCTURAL = re.compile(
    r"\\(?:begin|end|item|par|label|tag|nonumber|notag|(?:eq)?ref|cite|caption|appendix|input"
    r"|include|part|chapter|(?:sub)*(?:section|paragraph)|maketitle|footnote|[^A-Za-z0-9]"
    r"|the(?:equation|parentequation|chapter|(?:sub)*section))"
    rf"|\\(?:begin|end)\{{(?:{DISPLAY_ENVIRONMENTS}|document|subequations|cases|array"
    r"|itemize|enumerate|description)\}"
)
_PROGRAMMING = re.compile(r"\\(?:if(?!f$)\w*|csname|expandafter|futurelet|catcode|[hv]?box\d)")


@dataclass(frozen=True)
class Macro:
    """A macro with `count` arguments, of which the first is optional if it has a `default`.

    A `body` of None is not known. `skips` matches what may follow the name and means nothing.
    One that includes a file `sets_display` too, for all that is known.
    """

    body: str | None
    count: int = 0
    default: str | None = None
    skips: str = ""
    sets_display: bool = False
    is_from_package: bool = False


_PREDEFINED = {
    **dict.fromkeys((r"\xspace", r"\protect", r"\relax", r"\ignorespaces"), Macro("")),
    **dict.fromkeys((r"\ensuremath", r"\AtBeginDocument"), Macro("#1", 1)),
    r"\texorpdfstring": Macro("#1", 2),
}


class Macros:
    """The macros in force. One that is defined in a group ends with it.

    `is_conditional` is set within an \\if whose outcome is not known, and `is_in_package` within
    a .sty or .cls file.
    """

    def __init__(self) -> None:
        self._defined = dict(_PREDEFINED)
        self._shadowed: dict[int, dict[str, Macro | None]] = {}
        self._definitions = self._expansions = self._characters = 0
        self.depth = 0
        self.is_conditional = self.is_in_package = False

    def get(self, name: str) -> Macro | None:
        return self._defined.get(name)

    def open_group(self) -> None:
        self.depth += 1

    def close_group(self) -> None:
        for name, earlier in self._shadowed.pop(self.depth, {}).items():
            del self._defined[name]
            self._defined |= {name: earlier} if earlier else {}
        self.depth = max(0, self.depth - 1)

    def define(self, command: str, stream: Stream) -> None:
        """Read and record the definition that `command` starts. Raises Unread if it is broken."""
        self._definitions += 1
        if self._definitions > MAX_DEFINITIONS:
            raise InputError(f"the text is past the limit of {MAX_DEFINITIONS} macros; drop some")
        is_global = command in (r"\global", r"\gdef", r"\xdef")
        if command == r"\global":
            if not (following := stream.take(r"\s*(?:\\long\s*)?(\\(?:let|e?def))\b")):
                return
            command = following[1]
        stream.take(r"\s*\*")
        name = stream.argument().strip()
        if "environ" in command.lower():
            found = self._environment(command, name, stream)
        else:
            found = {name: self._command(command, stream)}
        for name, macro in found.items():
            earlier = self._defined.get(name)
            if earlier and "provide" in command.lower():
                continue
            is_changed = earlier.body != macro.body if earlier else "renew" in command
            uses = re.findall(USE, macro.body or "")
            sets_display = macro.sets_display or bool(
                re.search(rf"{DISPLAY_OPENER}|{INCLUSION}", macro.body or "")
                or any(self._defined[use].sets_display for use in uses if use in self._defined)
            )
            body = None if self.is_conditional and is_changed else macro.body
            macro = replace(
                macro, body=body, sets_display=sets_display, is_from_package=self.is_in_package
            )
            self.set(name, macro, is_global)

    def set(self, name: str, macro: Macro, is_global: bool = True) -> None:
        if is_global:
            for group in self._shadowed.values():
                group.pop(name, None)
        elif self.depth:
            self._shadowed.setdefault(self.depth, {}).setdefault(name, self._defined.get(name))
        self._defined[name] = macro

    def _command(self, command: str, stream: Stream) -> Macro:
        if command == r"\let":
            stream.take(r"\s*=")
            original = stream.argument()
            return self._defined.get(original, Macro(original + DONE))
        if "MathOperator" in command:
            return Macro(rf"\operatorname{{{_body(stream)}}}")
        if "PairedDelimiter" in command:
            body = rf"\left{_body(stream)} #1 \right{_body(stream)}"
            return Macro(body, 1, skips=r"\*|\[\\[Bb]igg?\]")
        count, default = _parameters(command, stream)
        body = _body(stream)
        if count is None:
            return Macro(None, sets_display=bool(re.search(rf"{DISPLAY_OPENER}|{INCLUSION}", body)))
        if command in (r"\edef", r"\xdef") and not self.is_in_package:
            body = self.expanded(body)
        return Macro(body, count, default)

    def _environment(self, command: str, name: str, stream: Stream) -> dict[str, Macro]:
        count, default = _parameters(command, stream)
        if command.endswith("Environ"):
            start, marker, end = _body(stream).partition(r"\BODY")
            count = count if marker else None
        else:
            start, end = _body(stream), _body(stream)
        # Within a definition, \equation and \endequation stand for the environment.
        bare = rf"\\(end)?({DISPLAY_ENVIRONMENTS})(?![A-Za-z])"
        start, end = (
            re.sub(bare, lambda met: rf"\{met[1] or 'begin'}{{{met[2]}}}", code)
            for code in (start, end)
        )
        sets_display = bool(re.search(DISPLAY_OPENER, start))
        return {
            rf"\begin{{{name}}}": Macro(
                None if count is None else start, count or 0, default, sets_display=sets_display
            ),
            rf"\end{{{name}}}": Macro(rf"{end}\end{{{name}{DONE}}}"),
        }

    def can_expand(self, name: str, is_prose: bool = False) -> bool:
        """Whether a macro is plain substitution, rather than a program in TeX."""
        macro = self._defined.get(name)
        if not macro or macro.body is None or _STRUCTURAL.fullmatch(name):
            return False
        if is_prose and "@" in macro.body and not macro.sets_display:
            return False
        return macro.sets_display or not any(
            _PROGRAMMING.fullmatch(use)
            or (
                "@" in use
                and use not in (r"\@", r"\@ifnextchar", r"\@ifstar")
                and use not in self._defined
                and rf"\def{use}" not in macro.body
            )
            for use in re.findall(COMMAND, macro.body)
        )

    def expand(self, name: str, stream: Stream) -> None:
        """Read the arguments of the macro that was just read, and put its body in their place."""
        macro, place, depth = self._defined[name], stream.top.place, stream.top.depth + 1
        if macro.skips:
            stream.take(macro.skips)
        arguments = []
        if macro.default is not None:
            given = stream.option()
            arguments.append(macro.default if given is None else given)
        arguments += [stream.argument() for _ in range(len(arguments), macro.count)]
        values = {"##": "#"} | {f"#{n}": value for n, value in enumerate(arguments, 1)}
        pieces = [values.get(piece, piece) for piece in re.split(r"(#[#\d])", macro.body or "")]
        self._expansions += 1
        self._characters += sum(map(len, pieces))
        if self._expansions > MAX_EXPANSIONS or self._characters > MAX_EXPANDED_MEGABYTES * 10**6:
            raise InputError(
                f"the macros are past the limit of {MAX_EXPANSIONS} uses or "
                f"{MAX_EXPANDED_MEGABYTES} MB of text; see whether {name} expands without end"
            )
        try:
            stream.insert(joined(pieces), place, depth)
        except Unread:
            raise Unread(f"the macro {name} expands without end") from None

    def formula(self, stream: Stream, end: str) -> tuple[str, re.Match[str] | None]:
        """Read mathematics up to the pattern `end` or the end of the file, expanding its macros.

        Returns the text and the match of `end`. A macro that cannot be expanded leaves the reason
        in the text, between two FAULT marks.
        """
        events = re.compile(rf"(?P<end>{end})|(?:{USE}){DONE}?")
        pieces: list[str] = []
        own_frames, first_expansion = len(stream.frames), self._expansions
        while True:
            frame = stream.top
            event = events.search(frame.text, frame.at)
            pieces.append(frame.text[frame.at : event.start() if event else None])
            frame.at = event.end() if event else len(frame.text)
            if event["end"] is not None if event else not frame.depth:
                return joined(pieces).replace(DONE, ""), event
            if not event:
                stream.frames.pop()
                continue
            try:
                is_spent = self._expansions - first_expansion > _MOST_IN_A_FORMULA
                if is_spent and len(stream.frames) > own_frames:
                    raise Unread(f"the macro {event[0]} expands without end")
                pieces.append(self._in_formula(event[0], stream))
            except Unread as fault:
                pieces.append(f"{FAULT}{fault}{FAULT}")
                del stream.frames[own_frames:]

    def _in_formula(self, written: str, stream: Stream) -> str:
        """Act on a command in a formula, and return what stays of it."""
        name = re.sub(r"\s+(?=\{)", "", written)
        if DEFINING.fullmatch(name):
            line = stream.top.place.line
            self.define(name, stream)
            return "\n" * (stream.top.place.line - line)
        if name in (r"\@ifnextchar", r"\@ifstar"):
            place, depth = stream.top.place, stream.top.depth + 1
            sought = r"\*" if name == r"\@ifstar" else f"(?={re.escape(stream.argument())})"
            present, absent = stream.argument(), stream.argument()
            stream.insert(present if stream.take(rf"\s*{sought}") else absent, place, depth)
            return ""
        if self.can_expand(name):
            self.expand(name, stream)
            return ""
        macro = self._defined.get(name)
        # A package's own version of a command, such as \vec, is taken to keep the usual meaning.
        is_restyled = macro and macro.is_from_package and macro.body is not None
        if macro and not is_restyled and not _STRUCTURAL.fullmatch(name):
            raise Unread(f"the macro {name} is defined under a condition, or is not simple")
        return "" if name.endswith(DONE + "}") else written

    def expanded(self, latex: str) -> str:
        """Expand the macros in a formula. If one cannot be expanded, return it as it is."""
        if "\\" not in latex:
            return latex
        text, _ = self.formula(Stream(Frame(latex, "")), end="(?!)")
        return latex if FAULT in text else text


def joined(pieces: list[str]) -> str:
    """Join texts, with a space only where a command's name would run on."""
    spaced: list[str] = []
    for piece in filter(None, pieces):
        if spaced and piece[0].isalpha() and re.search(rf"\\[A-Za-z]+{DONE}?$", spaced[-1][-60:]):
            spaced.append(" ")
        spaced.append(piece)
    return "".join(spaced)


def _parameters(command: str, stream: Stream) -> tuple[int | None, str | None]:
    """Read how many arguments a macro has, and the first one's default.

    The count is None if the arguments are not plain ones, as in \\def\\pair(#1,#2).
    """
    if command.endswith("def"):
        met = stream.take(r"[^{}]{0,200}")
        written = met[0].strip() if met else ""
        return len(written) // 2 if re.fullmatch(r"(?:#\d)*", written) else None, None
    if "Document" in command:
        plain = re.fullmatch(r"(?:O\{([^{}]*)\})?(m*)", re.sub(r"[\s+]", "", stream.argument()))
        return (len(plain[2]) + (plain[1] is not None), plain[1]) if plain else (None, None)
    count = stream.take(r"\s*\[\s*(\d)\s*\]")
    return (int(count[1]), stream.option()) if count else (0, None)


def _body(stream: Stream) -> str:
    """Read a macro's body as one line, so that its uses keep the lines of their arguments."""
    body = re.sub(r"\s+", " ", stream.argument())
    either_mode = r"\\ifmmode\b((?:(?!\\if).){0,200}?)\\else\b(?:(?!\\if).){0,200}?\\fi\b"
    return re.sub(either_mode, r"\\ensuremath{\1}", body)
