"""The rows of a display: which carry on the one before, and what number each has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from symbolic.read.latex.macros import Macros
from symbolic.read.latex.tokens import (
    EQUALS,
    GAP,
    IF_WORDS,
    OPERATOR,
    RELATION,
    WHERE_WORDS,
    WIDE_GAP,
    Unread,
    as_text,
    has_relation,
)

NUMBER = r"\(\s*((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?)\s*\)"

_LAYOUT = re.compile(
    r"\\begin\s*\{(?:alignedat|array)\}\s*\{[^{}]*\}|\\(?:begin|end)\s*\{(?:split|aligned(?:at)?|gathered|"
    r"multlined|array|align\*?|equation\*?)\}(?:\[[tbc]\])?|\\(?:nonumber|notag|displaybreak|qedhere)\b"
)
_INTERTEXT = r"\\(?:short)?intertext\s*\{((?:[^{}]|\{[^{}]*\})*)\}"
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"


@dataclass(frozen=True)
class Display:
    """One statement. A `fault` is why it cannot be read.

    `lead_in` is the prose since the last statement, and `proviso` the formulas that the prose
    beside it brings in with "for" or "if".
    """

    latex: str
    line: int
    tag: str | None = None
    label: str | None = None
    fault: str | None = None
    lead_in: str = ""
    proviso: str | None = None
    section: int = 0

    @property
    def id(self) -> str:
        return self.tag or self.label or str(self.line)

    @property
    def place(self) -> str:
        return f"({self.tag})" if self.tag else self.label or f"line {self.line}"

    @property
    def is_blank(self) -> bool:
        return self.starts_with(r"[.,;]?\s*$") and not self.fault

    @property
    def says_where(self) -> bool:
        """Whether it is brought in to explain the names in an earlier statement."""
        in_prose = re.match(rf"(?i)\W*(?:{WHERE_WORDS}|in which|here)\b[^.]*$", self.lead_in)
        return bool(in_prose or self.starts_with(as_text(WHERE_WORDS)))

    @property
    def last_sentence(self) -> str:
        return re.split(r"[.!?]\s+(?=[A-Z])", self.lead_in)[-1]

    @property
    def says_it_defines(self) -> bool:
        in_prose = re.search(r"(?i)\b(?:define|let|put)\b[^.]{,30}$", self.last_sentence)
        first = re.search(EQUALS, self.latex)
        return bool(in_prose or (first and first[0] != "="))

    @property
    def is_for_a_case(self) -> bool:
        """Whether its sentence sets something first, as "For $Y = cX$," does."""
        setting = r"(?i)\b(?:for|if|when|with|let|take)\b[^.$]{,30}(?:\$|\\\()[^$]*="
        return bool(re.search(setting, self.last_sentence))

    def starts_with(self, pattern: str) -> bool:
        return bool(re.match(rf"(?:{GAP}|\{{\}}|\\left\.)*+(?:{pattern})", self.latex))

    def ends_with(self, pattern: str) -> bool:
        return bool(re.search(rf"(?:{pattern}){GAP}*$", self.latex[-60:]))

    def continued(self, row: "Display", fault: str | None = None) -> "Display":
        # A line that ends in an operator often repeats it at the start of the next.
        ending = re.search(rf"(=|\+|\\times|\\cdot){GAP}*$", self.latex[-60:])
        latex = self.latex
        if ending and row.starts_with(re.escape(ending[1])):
            latex = latex[: len(latex) - len(ending[0])]
        return replace(
            self,
            latex=" \\\\\n".join(filter(None, (latex, "" if row.is_blank else row.latex))),
            tag=self.tag or row.tag,
            label=self.label or row.label,
            fault=self.fault or row.fault or fault,
        )

    def maybe_continued(self, row: "Display") -> "Display":
        reason = f"line {row.line} may carry on the line before it, or stand alone"
        return self.continued(row, f"{reason}; end that line with an operator or a comma")


def statements_in(body: str, line: int, macros: Macros, environment: str) -> list[Display]:
    """A display's statements, each with its continued lines."""
    if re.match("alignat|IEEE", environment):
        body = re.sub(r"^\s*\{[^{}]*\}", "", body)
    is_one_formula = bool(
        re.match("multline|dmath", environment) or re.search(r"\{(multlined|cases)\}", body)
    )
    has_rows = bool(re.match("(fl)?align|eqnarray|gather|IEEE", environment)) or "\\begin" in body
    found: list[Display] = []
    for row in _rows(body, line, macros):
        goes_on = _carries_on(found[-1], row, is_one_formula, has_rows) if found else False
        if goes_on is False:
            found.append(row)
        else:
            found[-1] = found[-1].continued(row) if goes_on else found[-1].maybe_continued(row)
    return found


def _rows(body: str, line: int, macros: Macros) -> Iterator[Display]:
    for text in re.split(r"\\\\\*?(?:\[[-.\d ]+[a-z]{2}\])?", body):
        lead_in = " ".join(re.findall(_INTERTEXT, text))
        text = re.sub(_INTERTEXT, lambda words: "\n" * words[0].count("\n"), text)
        start = line + text[: len(text) - len(text.lstrip())].count("\n")
        line += text.count("\n")
        try:
            latex = _LAYOUT.sub(" ", macros.expand(text))
        except Unread as fault:
            yield Display(text, start, fault=str(fault))
            continue
        latex, label = _taken_out(rf"\\label\s*{_BRACED}", latex)
        latex, tag = _taken_out(rf"\\tag\*?\s*{_BRACED}", latex)
        latex, tag = (latex, tag) if tag else _without_bare_number(latex)
        yield Display(latex.strip(), start, tag, label, lead_in=lead_in)


def _taken_out(pattern: str, latex: str) -> tuple[str, str | None]:
    if not (found := re.search(pattern, latex)):
        return latex, None
    return f"{latex[: found.start()]} {latex[found.end() :]}", found[1].strip("()$ ")


def _without_bare_number(latex: str) -> tuple[str, str | None]:
    """A closing (12) is a number only where it cannot well be a factor or an argument."""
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
    is_condition = row.starts_with(as_text(IF_WORDS) + r"|\\forall") or (
        is_closed and has_relation(row.latex) and not re.search(rf"{EQUALS}|\(", row.latex)
    )
    if row.is_blank or is_open or is_condition or before.ends_with(f"{OPERATOR}|{RELATION}"):
        return True
    are_both_statements = has_relation(before.latex) and has_relation(row.latex)
    if not are_both_statements and (is_one_formula or not has_rows):
        return True
    if row.starts_with(RELATION):
        return not has_relation(before.latex)
    if is_closed or row.says_where:
        return False
    if row.starts_with(OPERATOR):
        may_stand_alone = are_both_statements and row.latex[0] in "-−" and not is_one_formula
        return (False if has_rows else None) if may_stand_alone else True
    is_a_factor = is_one_formula or (row.latex.startswith("&") and not has_relation(row.latex))
    return None if is_a_factor else False
