"""LaTeX's counters, as far as they give an equation its number."""

import re
from collections import Counter

from symbolic.manuscript.sources.macros import Macro, Macros

_SECTIONS = ["chapter", "section", "subsection", "subsubsection"]
_STYLED = r"\\@?(arabic|[aA]lph|[rR]oman)\s*(?:\{\s*(\w+)\s*\}|\\c@([a-z]+)\s*)|\\the([a-z]+)\s*"
_ROMAN_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
COUNTER_COMMAND = (
    r"\\(?P<action>(?:set|addto|(?:ref)?step)counter|numberwithin|counterwith(?:in|out)\*?"
    r"|@addtoreset)\s*\{(?P<counter>\w+)\}(?:\s*\{\s*(?P<value>-?\w{1,20})\s*\})?"
)


class Counters:
    """The counters of equations and sections. Their formats are the macros \\theequation etc."""

    def __init__(self, macros: Macros) -> None:
        self._macros = macros
        self._values: Counter[str] = Counter()
        self._within = dict(zip(_SECTIONS[1:], _SECTIONS, strict=False))
        self._outside_subequations: list[tuple[int, Macro]] = []
        self._has_chapters = False
        for name in _SECTIONS[2:]:
            self._number_within(name, self._within[name])

    def use_chapters(self) -> None:
        """Number sections and equations by chapter, as the classes for books do."""
        self._has_chapters = True
        self._number_within("section", "chapter")
        self._number_within("equation", "chapter")

    def start_appendix(self) -> None:
        name = "chapter" if self._has_chapters else "section"
        self._values[name] = 0
        self._set_format(name, rf"\Alph{{{name}}}")

    def start_subequations(self) -> None:
        parent = self.next_number()
        plain = self._macros.get(r"\theequation") or Macro(r"\arabic{equation}")
        self._outside_subequations.append((self._values["equation"], plain))
        self._values["equation"] = 0
        self._set_format("parentequation", parent)
        self._set_format("equation", rf"{parent}\alph{{equation}}")

    def end_subequations(self) -> None:
        if self._outside_subequations:
            self._values["equation"], plain = self._outside_subequations.pop()
            self._macros.set(r"\theequation", plain)

    def obey(self, command: re.Match[str]) -> None:
        """Carry out a match of COUNTER_COMMAND."""
        action, name, value = command["action"], command["counter"], command["value"] or ""
        if action.endswith("stepcounter"):
            self.step(name)
        elif action.endswith("counter"):
            if re.fullmatch(r"-?[0-9]+", value):
                self._values[name] = int(value) + (self._values[name] if "add" in action else 0)
        elif action.startswith("counterwithout"):
            self._within.pop(name, None)
            self._set_format(name, rf"\arabic{{{name}}}")
        elif action in ("@addtoreset", "counterwithin*"):
            self._within[name] = value
        else:
            self._number_within(name, value)

    def step(self, name: str) -> None:
        self._values[name] += 1
        restarted = [name]
        for outer in restarted:
            for inner in (*_SECTIONS, "equation"):
                if self._within.get(inner) == outer and inner not in restarted:
                    self._values[inner] = 0
                    restarted.append(inner)

    def next_number(self) -> str:
        self.step("equation")
        printed = self.printed(r"\theequation")
        return str(self._values["equation"]) if "\\" in printed else printed

    def printed(self, latex: str) -> str:
        """Put the counters' values into a text such as \\thesection.\\arabic{equation}."""
        text = latex
        for _ in range(2 * len(_SECTIONS)):
            text = re.sub(_STYLED, self._value, text[:200])
        if text == latex:
            return latex
        # A book's equations have no chapter's number before the first chapter.
        shown = r"\1" if self._values["chapter"] else ""
        text = re.sub(r"\\ifnum\s*\\c@chapter\s*>\s*\\z@(.*?)\\fi", shown, text)
        return re.sub(r"\\(?:text\w*|mbox|rm)\b|[{}\s]", "", text)

    def _value(self, met: re.Match[str]) -> str:
        if name := met[4]:
            macro = self._macros.get(rf"\the{name}")
            if macro and macro.body is not None:
                return f"{{{macro.body}}}"
            return str(self._values[name]) if name in (*_SECTIONS, "equation") else met[0]
        style, value = met[1], self._values[met[2] or met[3]]
        text = str(value)
        if style.lower() == "alph" and 0 < value <= 26:
            text = chr(ord("a") + value - 1)
        elif style.lower() == "roman" and 0 < value < 40:
            text = "x" * (value // 10) + _ROMAN_UNITS[value % 10]
        return f"{{{text.upper() if style[0].isupper() else text}}}"

    def _number_within(self, name: str, outer: str) -> None:
        self._within[name] = outer
        prefix = rf"\the{outer}."
        if outer == "chapter" and name == "equation":
            prefix = rf"\ifnum\c@chapter>\z@{prefix}\fi"
        self._set_format(name, rf"{prefix}\arabic{{{name}}}")

    def _set_format(self, name: str, body: str) -> None:
        self._macros.set(rf"\the{name}", Macro(body))
