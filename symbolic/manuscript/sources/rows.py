"""The rows of a display: where they part, what number each has, and which go on from the last."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symbolic.manuscript.sources.blocks import Display
from symbolic.manuscript.sources.macros import FAULT
from symbolic.manuscript.sources.numbering import COUNTER_COMMAND, Counters
from symbolic.manuscript.sources.patterns import (
    EQUALS,
    GAP,
    OPERATOR,
    RELATION,
    WIDE_GAP,
    as_text,
    has_relation,
)
from symbolic.manuscript.sources.stream import COMMENT, closing
from symbolic.manuscript.syntax.grammar import MAX_FORMULA_LENGTH
from symbolic.manuscript.syntax.vocabulary import CONDITION_WORDS, GLOSS_WORDS

NUMBER = r"\(\s*((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?)\s*\)"

_MOST_ROWS = 300
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*+)\}"
_NUMBERED_BY_ROW = r"(?:fl)?align|x?alignat|(?:sub|IEEE)?eqnarray|gather"
_NUMBERED_ONCE = r"equation|multline|dmath|(?:sub)?numcases"
# The environments that only align. Any other, such as cases or a matrix, stays whole.
_ALIGNING = r"(?:split|aligned(?:at)?|gathered|multlined|array|matrix|align|equation|eqnarray)\*?"
_STRUCTURE = re.compile(
    rf"\\begin\s*\{{(?P<columns>array|alignedat)\}}(?:\[[tbc]\])?\s*{_BRACED}"
    r"|\\begin\s*\{(?P<begin>[^{}]*)\}(?:\[[tbc]\])?|(?P<end>\\end\s*\{[^{}]*\})"
    r"|(?P<row>\\\\\*?(?:\[[-.\d ]+[a-z]{2}\])?|\\cr\b)|\\.|[{}]"
)
_BRACED_ROWS = (
    r"\\left\s*(?:\\\{|\\lbrace)\s*\{?\s*\\begin\s*\{(?:array\}\s*"
    rf"{_BRACED}|(?:matrix|aligned)\}})(?P<rows>(?:(?!\\begin).)*?)"
    rf"\\end\s*\{{\w+\}}(?:\s*\}})?{GAP}*+\\right\s*\."
)
_INTERTEXT = rf"\\(?:short)?intertext\s*{_BRACED}"
_UNNUMBERED = r"\\(?:nonumber|notag|IEEEnonumber)\b"
_LAYOUT = "\0"  # Stands where an aligning environment began or ended.
_SIZE = r"\\(?:small|footnotesize|scriptsize|normalsize|[lL]arge)\b"


def statements_in(body: str, line: int, environment: str, counters: Counters) -> list[Display]:
    """Split a display's body, whose macros are expanded, into statements with their numbers."""
    if len(body) > 10 * MAX_FORMULA_LENGTH:
        fault = f"it is past the limit of {MAX_FORMULA_LENGTH} characters"
        return [Display(body[:200], line, fault=fault)]
    body = _without_outer_group(body.replace(COMMENT, ""))
    body = re.sub(_BRACED_ROWS, _as_cases, body, flags=re.DOTALL)
    body = re.sub(r"(\\(?:begin|end)\s*)\{dcases\}", r"\1{cases}", body)
    is_one_formula = bool(re.match("multline|dmath", environment)) or "{multlined}" in body
    has_rows = bool(re.match(_NUMBERED_BY_ROW, environment)) or "\\begin" in body
    found: list[Display] = []
    for row in _numbered_rows(body, line, environment, counters):
        goes_on = _carries_on(found[-1], row, is_one_formula, has_rows) if found else False
        if goes_on is False:
            found.append(row)
        else:
            found[-1] = found[-1].continued(row) if goes_on else found[-1].maybe_continued(row)
    return found


def _without_outer_group(body: str) -> str:
    """Remove the braces of {\\small ...} around a whole display."""
    opening = re.match(rf"(\s*)(?:\{{\s*{_SIZE}|{_SIZE}\s*\{{)", body)
    if opening and (end := closing(body, opening.end())) and not body[end + 1 :].strip():
        return "\n" * opening[0].count("\n") + body[opening.end() : end]
    return body


def _as_cases(met: re.Match[str]) -> str:
    """Write rows behind a large brace as cases, unless they are a system of equations."""
    is_system = not met.string[max(0, met.start() - 200) : met.start()].strip()
    name = "aligned" if is_system else "cases"
    before = met.string.count("\n", met.start(), met.start("rows"))
    after = met.string.count("\n", met.end("rows"), met.end())
    return rf"\begin{{{name}}}" + "\n" * before + met["rows"] + rf"\end{{{name}}}" + "\n" * after


def _split(body: str) -> Iterator[tuple[str, bool]]:
    """Yield each row without the environments that align it, and whether it ends an outer row."""
    row, at, braces = "", 0, 0
    kept: list[bool] = []  # For each open environment, whether it stays whole.
    for met in _STRUCTURE.finditer(body):
        row, at = row + body[at : met.start()], met.end()
        stays = True
        if name := met["columns"] or met["begin"]:
            is_matrix = name in ("array", "matrix") and re.search(r"[(\[|]\s*$", row[-20:])
            kept.append(any(kept[-1:]) or bool(is_matrix) or not re.fullmatch(_ALIGNING, name))
            stays = kept[-1]
        elif met["end"] and kept:
            stays = kept.pop()
        elif met["row"] and braces <= 0 and not any(kept[-1:]):
            yield row, not kept
            row = ""
            continue
        braces += (met[0] == "{") - (met[0] == "}")
        row += met[0] if stays else _LAYOUT + "\n" * met[0].count("\n")
    yield row + body[at:], True


def _numbered_rows(body: str, line: int, environment: str, counters: Counters) -> Iterator[Display]:
    """Yield the rows. Those that LaTeX numbers together, as in a split, have the same number."""
    is_by_row = re.fullmatch(rf"(?:{_NUMBERED_BY_ROW})\*?", environment)
    is_numbered = re.fullmatch(f"{_NUMBERED_BY_ROW}|{_NUMBERED_ONCE}", environment)
    pieces = list(_split(body))
    if len(pieces) > _MOST_ROWS:
        yield Display(body[:200], line, fault=f"it is past the limit of {_MOST_ROWS} rows")
        return
    together: list[Display] = []
    is_exempt = False
    for index, (text, is_outer) in enumerate(pieces, 1):
        for command in re.finditer(COUNTER_COMMAND, text):
            counters.obey(command)
        together.append(_row(re.sub(COUNTER_COMMAND, "", text), line, counters))
        line += text.count("\n")
        is_exempt = is_exempt or bool(re.search(rf"{_UNNUMBERED}|\\tag\b", text))
        if index == len(pieces) or (is_by_row and is_outer):
            number = counters.next_number() if is_numbered and not is_exempt else None
            tags = [row.tag for row in together if row.tag]
            number = number or (tags[0] if len(tags) == 1 and environment else None)
            for row in together:
                yield replace(row, number=row.tag or (None if row.is_blank else number))
            together, is_exempt = [], False


def _row(text: str, line: int, counters: Counters) -> Display:
    lead_in = " ".join(" ".join(re.findall(_INTERTEXT, text)).split())
    text = re.sub(_INTERTEXT, lambda words: "\n" * words[0].count("\n"), text)
    # A slip at the end of the row before: a third backslash, or its full stop after the break.
    text = re.sub(r"^(?:\\|[.,;])[ \t]*(?=\n\s*\S)", "", text)
    line += text[: len(text) - len(text.lstrip())].count("\n")
    latex = re.sub(rf"{_UNNUMBERED}|\\(?:displaybreak|qedhere|hline)\b|{_LAYOUT}", " ", text)
    latex, fault = _taken_out(f"{FAULT}([^{FAULT}]*){FAULT}", latex)
    latex, label = _taken_out(rf"\\label\s*{_BRACED}", latex)
    latex, tag = _taken_out(rf"\\tag\*?\s*{_BRACED}", latex)
    latex, tag = (latex, counters.printed(tag)) if tag else _without_bare_number(latex)
    return Display(latex.strip(), line, tag, label, fault, lead_in)


def _taken_out(pattern: str, latex: str) -> tuple[str, str | None]:
    """Remove every match of a pattern, and return what the first one held too."""
    if not (found := re.search(pattern, latex)):
        return latex, None
    return re.sub(pattern, " ", latex), found[1].strip("()$ ")


def _without_bare_number(latex: str) -> tuple[str, str | None]:
    """A closing (12) is a number only where it cannot well be a factor or an argument."""
    latex = re.sub(rf"(?<=quad)\{{({NUMBER})\}}\s*$", r"\1", latex)  # As pandoc-crossref writes it.
    if not (number := re.compile(rf"{NUMBER}[\s.,]*$").search(latex, len(latex) - 100)):
        return latex, None
    rest = latex[: number.start()]
    last_side, ending = re.split(RELATION, rest)[-1], rest[-60:]
    is_set_apart = re.search(rf"(?:^|\\l?eqno|{WIDE_GAP}|(?<!\\)[,.;]{GAP}|  |\n)\s*$", ending)
    is_finished = (
        re.search(
            r"(?:(?:[)\]]|d[a-z]|(?<!_\{.)\}) +|(?<![A-Z])(?:\\[;: ]|~)\s*|[)\]]\\,\s*)$", ending
        )
        if re.search("[A-Za-z]", last_side)
        else re.fullmatch(rf"{GAP}*[01]{GAP}+", last_side)
    )
    is_operand = re.search(rf"(?:{OPERATOR}|{RELATION})[\s~]*$", ending)
    if is_operand or not (is_set_apart or (is_finished and not number[1].startswith("0"))):
        return latex, None
    return re.sub(r"\\l?eqno\s*$", "", rest), number[1]


def _carries_on(before: Display, row: Display, is_one_formula: bool, has_rows: bool) -> bool | None:
    """None if it may or may not."""
    is_open = len(re.findall(r"[(\[{]", before.latex)) > len(re.findall(r"[)\]}]", before.latex))
    is_closed = before.ends_with(r"(?<!\\)[,;]|(?<!\\right)\.")
    is_condition = row.starts_with(as_text(CONDITION_WORDS) + r"|\\forall") or (
        is_closed and has_relation(row.latex) and not re.search(rf"{EQUALS}|\(", row.latex)
    )
    if row.is_blank or is_open or is_condition or before.ends_with(f"{OPERATOR}|{RELATION}"):
        return True
    are_both_statements = has_relation(before.latex) and has_relation(row.latex)
    if not are_both_statements and (is_one_formula or not has_rows):
        return True
    if row.starts_with(RELATION):
        return not has_relation(before.latex)
    if is_closed or row.starts_with(as_text(GLOSS_WORDS)):
        return False
    if row.starts_with(OPERATOR):
        may_stand_alone = are_both_statements and row.latex[0] in "-−" and not is_one_formula
        return (False if has_rows else None) if may_stand_alone else True
    is_a_factor = is_one_formula or (row.latex.startswith("&") and not has_relation(row.latex))
    return None if is_a_factor else False
