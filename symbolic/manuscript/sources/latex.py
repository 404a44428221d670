"""Reads LaTeX: a document's structure, its conditionals, and the files that it brings in."""

import posixpath
import re

from symbolic.manuscript.sources.folders import Folder
from symbolic.manuscript.sources.macros import DEFINING, DISPLAY_OPENER, DONE, INCLUSION
from symbolic.manuscript.sources.numbering import COUNTER_COMMAND
from symbolic.manuscript.sources.reader import EMPTY_LINE, Reader
from symbolic.manuscript.sources.scopes import LEAD_INS
from symbolic.manuscript.sources.stream import COMMAND, uncommented
from symbolic.manuscript.unread import Unread

_LEVELS = ["part", "chapter", "section", "subsection", "subsubsection", "paragraph"]
_IF = r"\\if(?!f\b|thenelse)[A-Za-z@]*+(?!\{)"
_CODE = (
    r"(?:[BL]?[vV]erbatim|comment|lstlisting|minted|alltt|filecontents|Sinput|Soutput|luacode"
    r"|py(?:code|console|block|verbatim)|python|sage(?:block|silent)|asy|CCSXML)\*?"
)
_PICTURES = r"tikzpicture|pspicture|picture"
_TABLES = r"(?:tabular[xy]?|longtable|supertabular|tabu|tblr)\*?"
_CLASSES_WITH_CHAPTERS = r"book|report|scrreprt|memoir|thesis|svmono"
# Files of every TeX installation, which hold no text.
_STANDARD_FILES = (
    r"(?:glyphtounicode|epsf|xy|xypic|pictex|amssym|psfig|\w+\.(?:def|clo|cfg))(?:\.tex)?"
)
# Commands that put no words into the prose, by how many of their arguments go with them.
_WORDLESS = {
    **dict.fromkeys(
        "emph textbf textit textsl textsc textrm textsf texttt textup textnormal underline mbox "
        "text bf it em rm sl sc bfseries itshape noindent indent centering small footnotesize "
        "large Large maketitle hline toprule midrule bottomrule smallskip medskip bigskip newpage "
        "clearpage hfill quad qquad makeatletter makeatother caption".split(),
        0,
    ),
    **dict.fromkeys(
        "index vspace hspace includegraphics cline color textcolor bibliography bibliographystyle "
        "pagestyle thispagestyle".split(),
        1,
    ),
    **dict.fromkeys("setlength multicolumn multirow".split(), 2),
}


class LatexReader(Reader):
    EVENTS = re.compile(
        r"(?P<display>\$\$|\\\[)|(?P<inline>\$|\\\()"
        rf"|(?P<gap>{EMPTY_LINE}|\\par\b)"
        rf"|(?P<row>\\\\\*?(?:\[[-.\d ]+[a-z]{{2}}\])?|\\tabularnewline\b)"
        r"|(?P<begin>\\begin\s*\{[^{}\n]*\})|(?P<end>\\end\s*\{[^{}\n]*\})"
        r"|(?P<enter>\{|\\b(?:egin)?group\b)|(?P<leave>\}|\\e(?:nd)?group\b)"
        rf"|(?P<heading>\\(?:{'|'.join(_LEVELS)})\b\*?(?=\s*[\[{{]))|(?P<item>\\item\b)"
        rf"|(?P<lead_in>(?:\\text(?:bf|it|sc)|\\emph)(?=\{{(?P<word>(?i:{LEAD_INS}))\b))"
        rf"|(?P<include>{INCLUSION})"
        r"|(?P<package>\\(?:usepackage|RequirePackage|documentclass|LoadClass)(?:WithOptions)?\b)"
        r"|(?P<theorem>\\(?:(?:sp)?newtheorem|declaretheorem)\b\*?)"
        r"|(?P<new_flag>\\newif\s*\\if(?P<flag>[A-Za-z@]+))"
        rf"|(?P<branch>{_IF})|(?P<otherwise>\\else\b)|(?P<rejoin>\\fi\b)"
        rf"|(?P<counter_command>{COUNTER_COMMAND})|(?P<command>(?:{COMMAND}){DONE}?)|(?P<space>~)"
    )

    def __init__(self, folder: Folder | None, main: str = "") -> None:
        super().__init__(folder)
        self._bases = [posixpath.dirname(main)]
        self._packages: set[str] = set()
        self._flags: dict[str, bool | None] = {"true": True, "false": False}
        self._branches: list[bool] = []  # For each open \if, whether its outcome is known.
        self._braces: list[str] = []  # For each open group, what its end adds to the prose.
        self._is_hidden: dict[str, bool] = {}  # The environments of the comment package.
        self._generated: set[str] = set()  # Files into which LaTeX copies the solutions.
        self._own_frames: int | None = None  # How many frames lie below a borrowed preamble.
        self._documents = 0
        self._is_preamble = self._follows_command = False

    def text_of(self, folder: Folder, name: str) -> str:
        text = folder.text(name)
        chunk = r"(?m)^<<[^\n]*>>=[^\n]*\n(?:(?!@|<<)[^\n]*\n)*+@"  # Code, in Sweave and knitr.
        return uncommented(re.sub(chunk, lambda code: "\n" * code[0].count("\n"), text))

    def borrow_preamble(self, main: str) -> None:
        """Read the preamble of another file next, for the macros that a chapter relies on."""
        was_preamble = self._is_preamble

        def restore() -> None:
            self._is_preamble, self._own_frames = was_preamble, None

        self.open(main, restore)
        self._own_frames = len(self.stream.frames) - 1
        self.out.found.notes.append(
            f"Macros are taken from the preamble of {main}, but equations are numbered afresh."
        )

    def words(self, text: str) -> None:
        if text and not (self._is_preamble or self.macros.is_in_package):
            self._follows_command = False
            super().words(text)

    def report(self, source: str, reason: str) -> None:
        if not self.macros.is_in_package:
            super().report(source, reason)

    # Mathematics

    def _on_display(self, event: re.Match[str]) -> None:
        if not self.macros.is_in_package:
            super()._on_display(event)

    def _on_inline(self, event: re.Match[str]) -> None:
        if not self.macros.is_in_package:
            super()._on_inline(event)

    def display_body(self, closer: str, environment: str) -> str:
        self.macros.open_group()
        body = super().display_body(closer, environment)
        self.macros.close_group()
        return body

    def _on_counter_command(self, event: re.Match[str]) -> None:
        if not (self.macros.is_in_package and (self._braces or self.macros.is_conditional)):
            self.counters.obey(event)

    # Structure

    def _on_space(self, event: re.Match[str]) -> None:
        self.words(" ")

    def _on_gap(self, event: re.Match[str]) -> None:
        if self.out.kind != "row":
            self.out.end_paragraph(is_gap=True)

    def _on_row(self, event: re.Match[str]) -> None:
        if self.scopes.is_within(_TABLES):
            self.out.end_paragraph("row")
        elif self.scopes.is_within("center"):
            self.out.end_paragraph(is_gap=True)
        else:
            self.words(" ")

    def _on_enter(self, event: re.Match[str]) -> None:
        self.macros.open_group()
        is_argument = self._follows_command and event[0] == "{"
        self._braces.append("}" if is_argument else "")
        self.words("{" if is_argument else "")

    def _on_leave(self, event: re.Match[str]) -> None:
        if self._braces:
            self.macros.close_group()
            self.words(mark := self._braces.pop())
            self._follows_command = bool(mark)

    def _on_heading(self, event: re.Match[str]) -> None:
        if self.macros.is_in_package or self._is_preamble:
            return
        name = event[0].strip("\\*")
        self.stream.option()
        title = self.stream.argument()
        self.out.end_paragraph("heading", is_gap=True)
        self.scopes.heading(_LEVELS.index(name), title)
        if not event[0].endswith("*"):
            self.counters.step(name)
        self.stream.insert(rf"{title}\par", self.place, self.stream.top.depth + 1)

    def _on_lead_in(self, event: re.Match[str]) -> None:
        if self.out.is_at_start and self.out.kind == "paragraph" and not self._is_preamble:
            self.scopes.lead_in(event["word"])

    def _on_item(self, event: re.Match[str]) -> None:
        if self.macros.is_in_package or self._is_preamble:
            return
        self.out.end_paragraph("item", is_gap=True)
        self.scopes.item()
        if label := self.stream.option():
            self.stream.insert(f"{label} ", self.place, self.stream.top.depth + 1)

    def _on_theorem(self, event: re.Match[str]) -> None:
        options = self.stream.option()
        name = self.stream.argument()
        self.stream.option()
        title = (options or name) if "declare" in event[0] else self.stream.argument()
        self.scopes.name_theorem(name, title)

    def _on_begin(self, event: re.Match[str]) -> None:
        name = event[0].partition("{")[2][:-1].strip()
        if self.macros.is_in_package or self.begin_mathematics(name) or self._passed_over(name):
            return
        if name == "document" and self._own_frames is not None:
            for frame in self.stream.frames[self._own_frames :]:
                frame.at = len(frame.text)
            return
        if name == "document":
            self._is_preamble = False
            self._documents += 1
            return
        is_table = re.fullmatch(_TABLES, name)
        self.out.end_paragraph("row" if is_table else "paragraph", is_gap=name == "center")
        if name == "appendices":
            self.counters.start_appendix()
        named = self.stream.take(r"(?=\s*\[[^\]\n]*\\\w*ref\{([^{}]*)\})")
        self.scopes.begin(name, about=named[1] if named else None)
        self.macros.open_group()
        if not self.use_macro(rf"\begin{{{name}}}"):
            if is_table or re.fullmatch(r"(?:figure|table|enumerate|itemize|minipage)\*?", name):
                self.stream.option()
            while (is_table or name == "minipage") and self.stream.take(r"(?=[ \t]*\{)"):
                self.stream.argument()

    def _passed_over(self, name: str) -> bool:
        """Read past an environment of code, comments or drawing, and return whether it was one."""
        closer = rf"\\end\s*\{{{re.escape(name)}\}}"
        is_redefined = name == "comment" and self.macros.get(r"\begin{comment}")
        if self._is_hidden.get(name, re.fullmatch(_CODE, name) and not is_redefined):
            self.pass_over(rf"\begin{{{name}}}", closer)
            return True
        if re.fullmatch(_PICTURES, name) and not self.stream.top.depth:
            if re.search(DISPLAY_OPENER, self.pass_over(rf"\begin{{{name}}}", closer)):
                raise Unread("a display within a picture is not read")
            return True
        return False

    def _on_end(self, event: re.Match[str]) -> None:
        name = event[0].partition("{")[2][:-1].strip()
        if self.macros.is_in_package or self.use_macro(rf"\end{{{name}}}"):
            return
        if name == "subequations":
            self.counters.end_subequations()
        elif name == "document":
            self._documents -= 1
            self._end_file(is_last=self._documents <= 0)
        else:
            self.out.end_paragraph(is_gap=name == "center")
            self.scopes.end(name.rstrip(DONE))
            self.macros.close_group()

    def _on_command(self, event: re.Match[str]) -> None:
        name = event[0]
        setting = re.fullmatch(r"\\(\S+)(true|false)", name)
        is_sure = not (self.macros.is_conditional or self._braces)
        if setting and self._flags.get(setting[1]) is not None:
            self._flags[setting[1]] = setting[2] == "true" if is_sure else None
        elif name == r"\endinput" and is_sure:
            self._end_file(is_last=False)
        elif name in (r"\excludecomment", r"\includecomment"):
            self._is_hidden[self.stream.argument()] = "exclude" in name and is_sure
        elif name in (r"\Opensolutionfile", r"\Closesolutionfile"):
            self._generated.add(self.stream.argument())
        elif self.macros.is_in_package and name != r"\AtBeginDocument":
            if DEFINING.fullmatch(name):
                self.macros.define(name, self.stream)
        elif not self.use_macro(name):
            self._built_in(name[1:].rstrip(DONE))

    def _built_in(self, name: str) -> None:
        """Act on a command in the prose that the author has not defined."""
        if name == "appendix":
            self.counters.start_appendix()
        elif name == "label":
            self.scopes.label(self.stream.argument())
        elif name == "centerline":
            text = rf"\par {self.stream.argument()}\par"
            self.stream.insert(text, self.place, self.stream.top.depth + 1)
        elif name in _WORDLESS:
            self._follows_command = False
            for _ in range(_WORDLESS[name]):
                self.stream.take(r"\*")
                self.stream.option()
                self.stream.argument()
        elif name in " ,;:!/-@":
            self.words(" " if name in " ,;:" else "")
        elif name in ("displaylines", "startformula"):
            raise Unread(f"a display set by \\{name} is not read; set it in $$")
        elif not self._unknown_display(name):
            self.words(f"\\{name}")
            self._follows_command = name.isalpha()

    def _unknown_display(self, name: str) -> bool:
        """Read \\eq{...} as a display though its definition is missing, as with a lost header."""
        frame = self.stream.top
        if not re.fullmatch(r"eqn?|equ|eqa", name) or not frame.text.startswith("{", frame.at):
            return False
        text = rf"\begin{{align*}}{self.stream.argument()}\end{{align*}}"
        self.stream.insert(text, self.place, frame.depth + 1)
        return True

    # Conditionals

    def _on_new_flag(self, event: re.Match[str]) -> None:
        # A package sets its flags by options, which are not followed.
        self._flags[event["flag"]] = None if self.macros.is_in_package else False

    def _on_branch(self, event: re.Match[str]) -> None:
        outcome = self._flags.get(event[0].removeprefix(r"\if"))
        if outcome is None:
            self.stream.take(rf"\s*(?:{COMMAND})" if event[0] in (r"\ifx", r"\ifdefined") else "")
        if outcome is not False or self._skip_branch(event[0]) == r"\else":
            self._branches.append(outcome is not None)
        self.macros.is_conditional = not all(self._branches)

    def _on_otherwise(self, event: re.Match[str]) -> None:
        if self._branches and self._branches[-1]:
            self._branches.pop()
            self._skip_branch(event[0])

    def _on_rejoin(self, event: re.Match[str]) -> None:
        del self._branches[-1:]
        self.macros.is_conditional = not all(self._branches)

    def _skip_branch(self, opener: str) -> str:
        """Read past a branch that is not taken, and return the \\else or \\fi that ends it."""
        frame, depth = self.stream.top, 0
        while True:
            self.pass_over(opener, rf"(?={_IF}|\\(?:else|fi)\b)")
            mark = self.stream.take(COMMAND)
            assert mark and self.stream.top is frame
            if not depth and mark[0] in (r"\else", r"\fi"):
                return mark[0]
            depth += mark[0].startswith(r"\if") - (mark[0] == r"\fi")

    # Files

    def _on_include(self, event: re.Match[str]) -> None:
        command, base = event[0].strip("\\*"), None
        if re.search("import|from", command):
            outer = self._bases[-1] if command.startswith("sub") else self._bases[0]
            base = posixpath.join(outer, self.macros.expanded(self.stream.argument()))
        bare = self.stream.take(r"[ \t]+([^\s{}\\]+)")
        written = self.macros.expanded(bare[1] if bare else self.stream.argument()).strip()
        if written in self._generated:
            return
        bases = self._bases[::-1] if base is None else [""]
        try:
            name = self.find(posixpath.join(base or "", written), bases, ".tex")
        except Unread:
            if command == "InputIfFileExists" or re.fullmatch(_STANDARD_FILES, written):
                return
            raise
        if name.endswith((".sty", ".cls")):
            self._open_package(name)
            return
        if command.startswith("subfile"):
            base = posixpath.dirname(name)
        outer_bases = self._bases

        def restore() -> None:
            self._bases = outer_bases
            if command != "input":
                self.out.end_paragraph()

        self.open(name, restore)
        self._bases = outer_bases if base is None else [*outer_bases, base]

    def _on_package(self, event: re.Match[str]) -> None:
        options, names = self.stream.option(), self.stream.argument()
        is_class = "class" in event[0].lower()
        if event[0] == r"\documentclass":
            self._is_preamble = True
            if self._documents:  # A chapter or a figure that can be compiled on its own.
                return
            if names == "subfiles" and options:
                self.borrow_preamble(self.find(options, [], ".tex"))
        if is_class and re.search(_CLASSES_WITH_CHAPTERS, names):
            self.counters.use_chapters()
        suffix = ".cls" if is_class else ".sty"
        # The file that is opened last is read first.
        for written in reversed([name.strip() for name in names.split(",")]):
            try:
                name = self.find(written + suffix, self._bases)
            except Unread as fault:
                if "/" in written or "link" in str(fault).split():  # Else TeX has it.
                    self.report(written + suffix, str(fault))
                continue
            self._open_package(name)

    def _open_package(self, name: str) -> None:
        """Read a .sty or .cls file for its definitions alone, and only once."""
        if name in self._packages:
            return
        self._packages.add(name)
        was_in_package, self.macros.is_in_package = self.macros.is_in_package, True
        braces, branches = len(self._braces), list(self._branches)

        def restore() -> None:
            while len(self._braces) > braces:
                self._braces.pop()
                self.macros.close_group()
            self._branches, self.macros.is_in_package = branches, was_in_package
            self.macros.is_conditional = not all(branches)

        self.open(name, restore)

    def _end_file(self, is_last: bool) -> None:
        """Read no further in this file, nor if it `is_last` in any other."""
        for frame in reversed(self.stream.frames):
            frame.at = len(frame.text)
            if not (frame.depth or is_last):
                break
