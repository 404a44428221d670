"""Reads Markdown, with the forms that Pandoc, Quarto, R Markdown, MyST and GitHub add.

A strict parser would not do: authors put displays wherever their own renderer allows them.
"""

import re

from symbolic.manuscript.sources.blocks import Place
from symbolic.manuscript.sources.conversions import as_markdown
from symbolic.manuscript.sources.folders import Folder
from symbolic.manuscript.sources.macros import DEFINING, DONE
from symbolic.manuscript.sources.reader import Reader
from symbolic.manuscript.sources.scopes import LEAD_INS
from symbolic.manuscript.sources.stream import COMMAND, uncommented
from symbolic.manuscript.unread import Unread

_MARGIN = r"^(?:[ \t>]|[-*+] |\d+\. )*+"
_CODE_DIRECTIVES = r"code|r\b|python|julia|ojs|bash|sql|mermaid|dot|tikz|raw|literal|eval|toctree"
_OTHER_DISPLAYS = r"<math\b|\{[{%][<% ]*(?:math|katex)\b|latex\.codecogs\.com|/render/math\?"


class MarkdownReader(Reader):
    EVENTS = re.compile(
        r"(?P<front_matter>\A---[ \t]*\n(?=[\w-]+:))"
        rf"|(?P<fence>{_MARGIN}(?P<marks>`{{3,}}+|~{{3,}}+|:{{3,}}+)(?P<info>[^`\n]*+)$)"
        r"|(?P<heading>^ {0,3}(?P<hashes>#{1,6})[ \t]+(?P<title>[^\n]*))"
        r"|(?P<underlined>(?:\A|(?<=\n\n))(?P<name>\w[^\n]*+)\n(?P<line>={3,}+|-{3,}+)[ \t]*$)"
        r"|(?P<rule>^ {0,3}(?:\*[ \t]*){3,}+$|^ {0,3}(?:[-_][ \t]*){3,}+$)"
        r"|(?P<table_rule>^(?=[^\n]*\|)[ \t|:]*+-[-|: \t]*+$)|(?P<row>^[ \t]*\|)"
        r"|(?P<item>^(?P<indent>[ \t]*+)(?:[-*+]|\d{1,3}[.)]|[a-z]\))[ \t]+)"
        r"|(?P<lead_in>^[ \t>]*+(?:\*\*|__|<b>|<strong>)[*_]?"
        rf"(?=(?P<word>(?i:{LEAD_INS}))\b))"
        r"|(?P<gap>\n(?:[ \t>]*+\n)++)|(?P<quote>^[ \t]*>+)|(?P<comment><!--)"
        r"|(?P<role>\{math\}`[^`\n]*`|\$`[^`\n]*`\$)|(?P<code>`++(?:[^`\n]*+`+)?)"
        r"|(?P<include>\{\{<\s*(?:include|embed)\s+(?P<path>[^>\n]{1,300})>\}\})"
        rf"|(?P<other>{_OTHER_DISPLAYS}|\{{%-?\s*include[^\n]*|^[ \t]*\.\. (?:math|include)::)"
        r"|(?P<doubled>\\\\\[(?![-.\d ]+[a-z]{2}\]))"
        r"|(?P<display>\$\$|\\\[)|(?P<inline>\$|\\\()"
        r"|(?P<begin>\\begin\s*\{[^{}\n]*\})|(?P<end>\\end\s*\{[^{}\n]*\})"
        rf"|(?P<command>(?:{COMMAND}){DONE}?)|(?P<cell>\|)"
        r"|(?P<style>\*\*+|\b__|__\b|"
        r"\*(?=\w)|(?<=\S)\*|</?(?:[bip]|em|strong|center|div|span|br)\b[^<>\n]*>)",
        re.MULTILINE,
    )

    def __init__(self, folder: Folder | None) -> None:
        super().__init__(folder)
        self._directives: list[str] = []  # The fences of the open blocks that hold text.

    def text_of(self, folder: Folder, name: str) -> str:
        text, note = as_markdown(folder, name)
        if note and note not in self.out.found.notes:
            self.out.found.notes.append(note)
        return text

    # Mathematics

    def _on_display(self, event: re.Match[str]) -> None:
        ahead = event.string[event.end() : event.end() + 80]
        if event[0] != "$$" and re.match(r"(?:[\d,– -]+|[A-Za-z][a-z]{2}[\w .,]*)\\\]", ahead):
            self.words("[")  # An escaped bracket, as converters write around a citation.
        else:
            super()._on_display(event)

    def display_body(self, closer: str, environment: str) -> str:
        frame = self.stream.top
        before = frame.text[max(0, frame.at - 200) : frame.at].rpartition("\n")[2]
        body = super().display_body(closer, environment)
        if before.lstrip().startswith(">"):
            body = re.sub(r"\n[ \t]*>", "\n", body)
        return body

    def add_display(self, body: str, place: Place, environment: str = "") -> None:
        """Add a display, with the label that bookdown puts within it or Quarto and MyST after."""
        body = re.sub(r"\(\\#(eq:[^()\s]*)\)", r"\\label{\1}", body)
        if after := self.stream.take(
            r"[ \t]*(?:\{#(eq[^\s{}]*)[^{}\n]*\}|\(([A-Za-z][\w:-]{3,})\)(?=\n))"
        ):
            body, environment = (
                body + rf" \label{{{after[1] or after[2]}}}",
                environment or "equation",
            )
        super().add_display(body, place, environment)

    def _on_doubled(self, event: re.Match[str]) -> None:
        self.pass_over(event[0], r"\\\\\]")
        raise Unread("a display with doubled backslashes is not read; set it in $$")

    def _on_other(self, event: re.Match[str]) -> None:
        raise Unread(f"what {event[0].strip()} sets is not read; write it out in $$")

    def _on_role(self, event: re.Match[str]) -> None:
        self.add_inline(event[0].split("`")[1])

    def is_money(self, between: str, following: str) -> bool:
        is_amount = between[:1].isdigit() and (
            following.isdigit() or following == "$" or re.search(r"[a-z,.]\s+$", between[-20:])
        )
        return bool(is_amount) or super().is_money(between, following)

    def _on_begin(self, event: re.Match[str]) -> None:
        name = event[0].partition("{")[2][:-1].strip()
        if self.begin_mathematics(name):
            return
        if re.fullmatch("aligned|split|gathered|cases|array", name):
            body = self.display_body(rf"\\end\s*\{{{name}\}}", name)
            self.add_display(rf"{event[0]}{body}\end{{{name}}}" if body else "", self.place)
            return
        self.out.end_paragraph()
        self.scopes.begin(name)
        self.use_macro(rf"\begin{{{name}}}")

    def _on_end(self, event: re.Match[str]) -> None:
        name = event[0].partition("{")[2][:-1].strip()
        if name == "subequations":
            self.counters.end_subequations()
        elif not self.use_macro(rf"\end{{{name}}}"):
            self.out.end_paragraph()
            self.scopes.end(name.rstrip(DONE))

    def _on_command(self, event: re.Match[str]) -> None:
        if event[0] in (r"\input", r"\include"):
            self.open(self.find(self.stream.argument(), [], ".tex"))
        elif not self.use_macro(event[0]):
            is_escape = not event[0][1].isalpha() and event[0][1] not in "$&@"
            self.words(event[0][1:] if is_escape else event[0].rstrip(DONE))

    # Blocks

    def _on_front_matter(self, event: re.Match[str]) -> None:
        """Take the macros from a YAML header, where header-includes has them."""
        header = self.pass_over("the header", r"^(?:---|\.\.\.)[ \t]*$")
        for line in header.splitlines():
            if definition := DEFINING.search(line):
                self.macros.expanded(line[definition.start() :])

    def _on_fence(self, event: re.Match[str]) -> None:
        marks, info = event["marks"], event["info"].strip()
        closer = rf"^[ \t>]*{marks}+[ \t]*$"
        self.out.end_paragraph(is_gap=True)
        if not info and self._directives and marks.startswith(self._directives[-1]):
            self._directives.pop()
            self.scopes.end("directive")
        elif re.match(r"(?i)\{?math\b", info):
            self._math_block(marks, closer, info.partition("}")[2])
        elif included := re.match(r"""\{include\}\s*(\S+)|\{r\b.*\bchild\s*=\s*(.*)""", info):
            self.pass_over(marks, closer)
            paths = [included[1]] if included[1] else re.findall(r"""['"](.+?)['"]""", included[2])
            if not paths:
                raise Unread("the file that this block includes is named by code; write its name")
            for path in reversed(paths):
                self.open(self.find(path, []))
        elif marks[0] == ":" or re.match(rf"\{{(?!{_CODE_DIRECTIVES})[a-z:-]+[}},]", info):
            self._directives.append(marks[:3] if marks[0] == ":" else marks)
            self.scopes.begin("directive", kind=info)
        else:
            self.pass_over(marks, closer)
            if re.match(r"(?i)\W*(?:(?:la|ka)?tex|amsmath|asciimath|mathjax|equation)\b", info):
                raise Unread("this block is not read; set its equations in $$")

    def _math_block(self, marks: str, closer: str, first_line: str) -> None:
        """Read a fenced block of mathematics, in which an empty line parts two displays."""
        file, line = self.place
        body = first_line + self.pass_over(marks, closer)
        option = r"(?m)^[ \t]*:([\w-]+):[ \t]*(.*)$"
        options = dict(re.findall(option, body))
        label = options.get("label") or options.get("name")
        body = re.sub(option, "", body)
        for part in re.split(r"(?<=\n)(?=[ \t]*\n)", body):
            latex = uncommented(self.macros.expanded(part))
            if label and latex.strip():
                super().add_display(rf"{latex}\label{{{label}}}", Place(file, line), "equation")
                label = None
            else:
                super().add_display(latex, Place(file, line))
            line += part.count("\n")

    def _on_include(self, event: re.Match[str]) -> None:
        self.open(self.find(event["path"], []))

    def _on_comment(self, event: re.Match[str]) -> None:
        comment = self.pass_over(event[0], "-->")
        if comment.startswith(" unread: "):  # A converter's word of what it had to leave out.
            raise Unread(comment.removeprefix(" unread: ").strip())

    def _on_heading(self, event: re.Match[str]) -> None:
        self._heading(len(event["hashes"]), event["title"])

    def _on_underlined(self, event: re.Match[str]) -> None:
        self._heading(1 if "=" in event["line"] else 2, event["name"])

    def _heading(self, level: int, title: str) -> None:
        title = re.sub(r"\{[#.-][^{}]*\}\s*$", "", title).rstrip("# ")
        self.out.end_paragraph("heading", is_gap=True)
        self.scopes.heading(level, title)
        self.stream.insert(f" {title}", self.place, self.stream.top.depth + 1)
        self.stream.top.when_read = lambda: self.out.end_paragraph(is_gap=True)

    def _on_rule(self, event: re.Match[str]) -> None:
        self.out.end_paragraph(is_gap=True)
        self.scopes.end("lead-in")

    def _on_lead_in(self, event: re.Match[str]) -> None:
        self.out.end_paragraph()
        self.scopes.lead_in(event["word"])

    def _on_item(self, event: re.Match[str]) -> None:
        if not self.stream.top.depth:
            self.out.end_paragraph("item", is_gap=True)
            self.scopes.item(len(event["indent"].expandtabs(4)))

    def _on_gap(self, event: re.Match[str]) -> None:
        self.out.end_paragraph(is_gap=True)
        following = event.string[event.end() : event.end() + 40].expandtabs(4)
        # A display often stands unindented within an item.
        if not re.match(r"\$\$|\\\[|\\begin", following):
            self.scopes.end_items(len(following) - len(following.lstrip(" ")))

    def _on_row(self, event: re.Match[str]) -> None:
        self.out.end_paragraph("row")

    def _on_table_rule(self, event: re.Match[str]) -> None:
        self.out.kind = "row"
        self.out.end_paragraph("row")

    def _on_cell(self, event: re.Match[str]) -> None:
        if self.out.kind != "row":
            self.words("|")
        elif not self.stream.take(r"(?m)(?=[ \t]*$)"):
            self.words(" & ")

    def words(self, text: str) -> None:
        end_of_row, newline, rest = text.partition("\n")
        if self.out.kind == "row" and newline:
            super().words(end_of_row)
            self.out.end_paragraph("row")
            self.out.add_words(newline + rest, self.place)
        else:
            super().words(text)

    def _on_code(self, event: re.Match[str]) -> None:
        """Leave code out, but for the term in R Markdown's `r Gloss("failure rate")`."""
        term = re.fullmatch(r"""`r \w+\(['"]([A-Za-z -]+)['"]\)`""", event[0])
        self.words(term[1] if term else " ")

    def _on_quote(self, event: re.Match[str]) -> None:
        self.words(" ")

    def _on_style(self, event: re.Match[str]) -> None:
        if "center" in event[0]:
            self.out.end_paragraph(is_gap=True)
