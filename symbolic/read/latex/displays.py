"""Finding a manuscript's displayed equations, joining continued lines, and reading their tags."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from symbolic.errors import InputError
from symbolic.read.latex.grammar import MAX_FORMULA_LENGTH, RELATION, Unread
from symbolic.read.latex.macros import DEFINITION, Macros, define, expand

MAX_MANUSCRIPT_MEGABYTES = 2
MAX_DISPLAYS = 2000

_ENVIRONMENTS = (
    "equation|displaymath|align|alignat|flalign|eqnarray|gather|multline|dmath|IEEEeqnarray"
)
_OPENING = (
    rf"(?P<open>\$\$|\\\[|\\begin\s*\{{(?P<environment>(?:{_ENVIRONMENTS})\*?)\}}|^ *```math\b)"
    rf"|{DEFINITION}|(?P<input>\\(?:input|include)\s*\{{[^{{}}\n]*\}})"
)
# What is passed over: each opener with its closer.
_VERBATIM = r"\{(?:verbatim|comment|lstlisting|minted)\*?\}"
_TEX_ASIDES = {
    rf"\\begin{_VERBATIM}": rf"\\end{_VERBATIM}",
    r"\\iffalse\b": r"\\(fi|else)\b",
    r"\\end\{document\}": r"\Z",
    r"\\verb\|": r"\|",
    r"\$": r"(?<!\\)\$|\n\s*\n",
}
_MARKDOWN_ASIDES = {"^ *```": "^ *```", "^ *~~~": "^ *~~~", "<!--": "-->", "`": r"`|\n"}
_NUMBER = r"\(\s*((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?)\s*\)"
_BEFORE_A_NUMBER = r"(?:\\l?eqno|^|\\q?quad|\\hfill)\s*|[,.;]\s+|  |\n *|[)\]}] |d[a-z] "
_GAP = r"(?:\s|\\[,;:! ]|\\q?quad|\\hfill|~|&)"
_LAYOUT = re.compile(
    r"\\begin\s*\{(?:alignedat|array)\}\s*\{[^{}]*\}|\\(?:begin|end)\s*\{(?:split|aligned(?:at)?|gathered|"
    r"multlined|array|align\*?|equation\*?)\}(?:\[[tbc]\])?|\\(?:nonumber|notag|displaybreak|qedhere)\b"
)
_OPERATOR = r"[-+*/−]|\\(?:times|cdot)\b"


@dataclass(frozen=True)
class Display:
    """One statement. A `fault` is why it cannot be read."""

    latex: str
    line: int
    tag: str | None = None
    label: str | None = None
    fault: str | None = None

    @property
    def id(self) -> str:
        return self.tag or self.label or str(self.line)

    def starts_with(self, pattern: str) -> bool:
        return bool(re.match(rf"(?:{_GAP}|\{{\}}|\\left\.)*+(?:{pattern})", self.latex))


def one_display(latex: str) -> Display:
    """An equation on its own, with or without its delimiters."""
    if len(latex) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"the equation is past the limit of {MAX_FORMULA_LENGTH} characters; split it"
        )
    found, _ = displays_in(latex, is_tex=True)
    found = found or displays_in(f"$${latex.strip().strip('$')}\n$$", is_tex=True)[0]
    if len(found) != 1:
        raise InputError("give one equation; put several in a file, and use verify")
    return replace(found[0], line=1)


def displays_in(text: str, is_tex: bool) -> tuple[list[Display], list[str]]:
    """The statements in order, and notes on what was not followed."""
    text = _with_environment_macros(_uncommented(text) if is_tex else text)
    asides = _TEX_ASIDES if is_tex else _MARKDOWN_ASIDES
    scanner = re.compile(
        "|".join([_OPENING, *(f"(?:{opener})" for opener in asides), r"\\."]), re.MULTILINE
    )
    found: list[Display] = []
    macros: Macros = {}
    notes, position, line, counted = [], 0, 1, 0
    while match := scanner.search(text, position):
        position = match.end()
        line, counted = line + text.count("\n", counted, position), position
        if match["macro"]:
            position = define(macros, match)
        elif match["input"]:
            notes.append(f"Line {line}: {match['input']} is not followed; verify that file too.")
        elif match["open"]:
            closing = re.compile(_closer(match)).search(text, position)
            if not closing:
                found.append(
                    Display(
                        text[position : position + 200], line, fault="the display is never closed"
                    )
                )
                break
            body, position = text[position : closing.start()], closing.end()
            for row in _rows(_uncommented(body), line, macros, match["environment"] or ""):
                _add(found, row)
            after = re.compile(rf"[ \t.,]*\n?[ \t]*{_NUMBER}[ \t.]*$", re.MULTILINE).match(
                text, position
            )
            if after and found and not found[-1].tag:
                found[-1] = replace(found[-1], tag=after[1])
        elif closer := next(
            (c for opener, c in asides.items() if re.fullmatch(opener, match[0])), None
        ):
            end = re.compile(closer, re.MULTILINE).search(text, position)
            position = end.end() if end else len(text)
        if len(found) > MAX_DISPLAYS:
            raise InputError(
                f"the manuscript is past the limit of {MAX_DISPLAYS} equations; split it"
            )
    return found, notes


def _uncommented(text: str) -> str:
    return re.sub(r"(\\.)|%[^\n]*", lambda match: match[1] or "", text)


def _with_environment_macros(text: str) -> str:
    """Shorthands such as \\be for \\begin{equation} are put in before displays are sought."""
    pattern = DEFINITION + r"\{\s*(?P<body>\\(?:begin|end)\{[A-Za-z*]{1,20}\}|\\\[|\\\])\s*\}"
    shorthands = {match["macro"]: match["body"] for match in re.finditer(pattern, text)}
    text = re.sub(pattern, lambda match: "\n" * match[0].count("\n"), text)
    return re.sub(r"\\[A-Za-z]+|\\.", lambda use: shorthands.get(use[0], use[0]), text)


def _closer(opening: re.Match[str]) -> str:
    if opening["environment"]:
        return rf"\\end\s*\{{{re.escape(opening['environment'])}\}}"
    return {"$$": r"\$\$", r"\[": r"\\\]"}.get(opening["open"], "```")


def _rows(body: str, line: int, macros: Macros, environment: str) -> Iterator[Display]:
    """A display's statements, each with its continued lines."""
    if len(body) > 10 * MAX_FORMULA_LENGTH:
        yield Display(
            body[:200], line, fault=f"it is past the limit of {MAX_FORMULA_LENGTH} characters"
        )
        return
    for definition in reversed(list(re.finditer(DEFINITION, body))):
        body = body[: definition.start()] + body[define(macros, definition) :]
    if re.match("alignat|IEEE", environment):
        body = re.sub(r"^\s*\{[^{}]*\}", "", body)
    is_one_statement = bool(
        re.match("multline|dmath", environment) or re.search(r"\{(multlined|cases)\}", body)
    )
    is_one_statement |= (
        not re.match("(fl)?align|eqnarray|gather|IEEE", environment) and "\\begin" not in body
    )
    rows: list[Display] = []
    for text in re.split(r"\\\\\*?(?:\[[-.\d ]+[a-z]{2}\])?", body):
        row = _row(text, line + text[: len(text) - len(text.lstrip())].count("\n"), macros)
        line += text.count("\n")
        if rows and _carries_on(rows[-1], row, is_one_statement):
            rows[-1] = _joined(rows[-1], row)
        elif rows and _is_blank(row) is False and not re.search(RELATION, row.latex):
            fault = (
                f"line {row.line} may carry on the line before it, or stand alone; start it with "
                "an operator"
            )
            rows.append(
                replace(_joined(rows.pop(), row), fault=fault) if row.starts_with("&") else row
            )
        else:
            rows.append(row)
    yield from rows


def _row(text: str, line: int, macros: Macros) -> Display:
    try:
        text = _LAYOUT.sub(" ", expand(text, macros))
    except Unread as fault:
        return Display(text, line, fault=str(fault))
    found: dict[str, str | None] = {"tag": None, "label": None}
    for kind, pattern in (
        ("label", r"\\label\s*\{([^{}]*)\}"),
        ("tag", r"\\tag\*?\s*\{((?:[^{}]|\{[^{}]*\})*)\}"),
        (
            "tag",
            rf"(?:{_BEFORE_A_NUMBER})(?P<cut>{_NUMBER}[\s.,]*$)",
        ),
    ):
        if not found[kind] and (match := re.search(pattern, text)):
            found[kind] = match[match.re.groups].strip("()$ ")
            start = match.start("cut") if "cut" in match.re.groupindex else match.start()
            text = re.sub(r"\\l?eqno\s*$", "", text[:start]) + " " + text[match.end() :]
    return Display(text.strip(), line, found["tag"], found["label"])


def _is_blank(row: Display) -> bool:
    return row.starts_with(r"[.,;]?\s*$") and not row.fault


def _carries_on(before: Display, row: Display, is_one_statement: bool) -> bool:
    has_relation = [bool(re.search(RELATION, display.latex)) for display in (before, row)]
    is_open = len(re.findall(r"[(\[{]", before.latex)) > len(re.findall(r"[)\]}]", before.latex))
    ends_in_operator = re.search(rf"(?:{_OPERATOR}|{RELATION}){_GAP}*$", before.latex[-60:])
    if (
        _is_blank(row)
        or is_open
        or ends_in_operator
        or (is_one_statement and not all(has_relation))
    ):
        return True
    if row.starts_with(RELATION):
        return not has_relation[0]
    return row.starts_with(_OPERATOR) and not (
        all(has_relation) and re.match(r"[-−][^&]*(&|$)", row.latex)
    )


def _joined(before: Display, row: Display) -> Display:
    # A line that ends in an operator often repeats it at the start of the next.
    ending = re.search(rf"(=|\+|\\times|\\cdot){_GAP}*$", before.latex[-60:])
    latex = before.latex
    if ending and row.starts_with(re.escape(ending[1])):
        latex = latex[: len(latex) - len(ending[0])]
    return Display(
        f"{latex}\n{row.latex}", before.line, before.tag or row.tag, before.label or row.label,
        before.fault or row.fault,
    )  # fmt: skip


def _add(found: list[Display], row: Display) -> None:
    """A display that starts with a relation or a plus goes on from the last, unless both
    are named."""
    if not found:
        found.extend([] if _is_blank(row) else [row])
        return
    last = found[-1]
    are_both_named = (last.tag or last.label) and (row.tag or row.label)
    is_unfinished = re.search(rf"(?:{_OPERATOR}|{RELATION})\s*$", last.latex[-60:].rstrip("*"))
    goes_on = row.starts_with(r"\+|\\times\b|\\cdot\b") or (
        is_unfinished and not last.latex.endswith("*")
    )
    may_go_on = (
        row.starts_with("[-−]")
        and not re.search(RELATION, row.latex)
        and row.line - last.line <= last.latex.count("\n") + 4
    )
    if _is_blank(row) or goes_on or may_go_on or (row.starts_with(RELATION) and not are_both_named):
        found[-1] = _joined(last, row)
    else:
        found.append(row)
