"""A manuscript as a run of sentences, in which displays and inline formulas stand among words."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from unicodedata import normalize

from symbolic.manuscript.sources import Display, Manuscript, Prose, Scope
from symbolic.manuscript.syntax.grammar import parse
from symbolic.manuscript.syntax.heads import Head, head_of
from symbolic.manuscript.syntax.layout import Clause, clauses_in
from symbolic.manuscript.unread import Unread

FORMULA = r"<\d+>"  # What stands for a formula among the words.
FORMULAS = rf"{FORMULA}(?:(?:,|,? and) {FORMULA})*"
INLINE = r"(?<!\\)\$((?:[^$\\]|\\.)+)\$"

_LONGEST_SENTENCE, _MOST_DISPLAYS = 1500, 12
_END = r"(?<!\b[a-z])(?<!\b[A-Z])(?<!\bEq)(?<!\bFig)[.!?]\s+(?=[A-Z<(\[]|[a-z]\))"
_BROKEN_WORD = (
    r"(?<=[a-z]{2})(?<!non)- (?!and\b|or\b|to\b)(?=[a-z])"  # As a PDF converter leaves it.
)
_SUPPOSES = (
    r"let(?:ting)?|suppos\w+|assum\w+|tak(?:e|ing)|put(?:ting)?|consider\w*|defin\w+|set|fix|where"
    r"|with|denot\w+|writ(?:e|ing)|choos\w+|such that|so that|satisf\w+|root|solution|here"
    r"|for (?:instance|example)|from now on|henceforth"
)
_IN_PASSING = (
    r"if|when(?:ever)?|for|at|as|case|given|unless|either|or|until|whether|since"
    r"|because|provided|substitut\w+|setting"
)
_GOES_ON = r"\W*(?:Then|In (?:this|that) case|Hence|Thus|So|Therefore|Consequently|It follows)\b"
_STATES = (
    r"then|w?hence|thus|therefore|we (?:get|obtain)"
    r"|(?:show|see|find|follows|implies|note|shown) that"
)


@dataclass(frozen=True)
class Place:
    """Where a sentence stands, or with a `block` one of its displays. `position` counts sentences,
    and `example` is the innermost example that encloses it."""

    position: int = 0
    scope: Scope = ()
    line: int = 0
    file: str = ""
    label: str = ""
    example: int | None = None
    is_in_a_theorem: bool = False
    block: int | None = None

    def encloses(self, other: "Place") -> bool:
        return other.scope[: len(self.scope)] == self.scope


class Mood(Enum):
    """How a sentence brings in a formula."""

    SUPPOSED = auto()  # After "let" or "where": it holds from there on.
    IN_PASSING = auto()  # After "if" or "for": it holds for what the sentence says.
    STATED = auto()


@dataclass(eq=False)
class Formula:
    """An inline formula, or a display. It is parsed only when something is asked of it."""

    latex: str
    long_names: Collection[str] = ()
    display: Display | None = None

    @cached_property
    def parsed(self) -> list[Clause] | Unread:
        if self.display and self.display.fault:
            return Unread(self.display.fault)
        try:
            return clauses_in(parse(self.latex, self.long_names))
        except Unread as fault:
            return fault

    @property
    def clauses(self) -> list[Clause]:
        return [] if isinstance(self.parsed, Unread) else self.parsed

    @cached_property
    def head(self) -> Head | None:
        """The name and arguments of a formula that starts as X, X > 0 or F(t) = ... does."""
        return head_of(self.clauses[0].sides[0]) if self.clauses else None

    @cached_property
    def names(self) -> set[str]:
        return set().union(*(clause.names for clause in self.clauses))

    @property
    def is_an_equation(self) -> bool:
        return bool(self.clauses) and self.clauses[0].is_an_equation


@dataclass(eq=False)
class Sentence:
    """In `words` the nth of the `formulas` stands as <n>. `kind` is that of its block of prose."""

    place: Place
    words: str = ""
    formulas: list[Formula] = field(default_factory=list)
    kind: str = "paragraph"
    previous: "Sentence | None" = None
    next: "Sentence | None" = None

    @property
    def displays(self) -> list[Formula]:
        return [formula for formula in self.formulas if formula.display]

    @property
    def is_hedged(self) -> bool:
        """Whether it may deny or lift what it names, as "unlike the exponential law" does."""
        denials = r"not|non(?!-?negative|-?decreasing|-?increasing)|unlike|neither|no longer"
        words = self.words_before(self.displays[-1]) if self.displays else self.words
        return bool(re.search(rf"(?i)\b(?:{denials})(?![A-Za-z])", words))

    def says(self, pattern: str) -> bool:
        return bool(re.search(rf"\b(?:{pattern})(?![A-Za-z])", self.words, re.IGNORECASE))

    def formulas_in(self, words: str) -> list[Formula]:
        return [self.formulas[int(number)] for number in re.findall(r"<(\d+)>", words)]

    def words_before(self, formula: Formula) -> str:
        return self.words.partition(f"<{self.formulas.index(formula)}>")[0]

    def words_after(self, formula: Formula) -> str:
        return self.words.partition(f"<{self.formulas.index(formula)}>")[2]

    def place_of(self, formula: Formula) -> Place:
        if (display := formula.display) is None:
            return self.place
        in_a_file = self.place.label.partition(" of ")[2]
        line = f"line {display.line}" + (f" of {display.file}" if in_a_file else "")
        label = f"({display.tag})" if display.tag else line
        return replace(self.place, line=display.line, label=label, block=display.position)

    def reach_of(self, start: int, end: int) -> frozenset[int] | None:
        """The displays for which the words from `start` to `end` are said, if they are said only in
        passing. None if they last."""
        if self.mood_after(self.words[:start]) is not Mood.IN_PASSING or self.place.is_in_a_theorem:
            return None
        formulas = self.displays_after(self.words[end:]) or self.displays
        return frozenset(formula.display.position for formula in formulas if formula.display)

    def mood_after(self, words: str) -> Mood:
        """The mood at the end of these first words of the sentence."""
        moods = rf"(?P<supposes>{_SUPPOSES})|(?P<states>{_STATES})|{_IN_PASSING}"
        pattern = rf"\b(?:{moods})\b(?<!given(?= by))"
        if self.kind in ("item", "row"):
            words = words.rpartition(";")[2]
        openers = list(re.finditer(pattern, words, re.IGNORECASE))
        if not openers:
            return Mood.STATED
        is_conditional = any(re.fullmatch(r"(?i)if|when(?:ever)?", opener[0]) for opener in openers)
        if openers[-1]["supposes"] and not is_conditional:
            return Mood.SUPPOSED
        if openers[-1]["states"] and not is_conditional:
            return Mood.STATED
        is_near = len(re.sub(FORMULAS, "", words[openers[-1].end() :])) < 30
        if is_conditional or is_near:
            return Mood.IN_PASSING
        return Mood.SUPPOSED if any(opener["supposes"] for opener in openers) else Mood.STATED

    def trailing(self, display: Formula) -> list[Formula]:
        """The inline formulas that follow a display to qualify or explain it."""
        run = re.sub(rf"^(?:[ ,]*(?:and )?{self._any_display})*", "", self.words_after(display))
        stretch, *more = re.split(self._any_display, run, maxsplit=1)
        opener = r"[ ,(]*(?:for|if|when(?:ever)?|where|with|provided|since|as|in which|given)\b"
        if not re.match(opener, stretch):
            return []
        if more:
            stretch = re.split(r"\b(?:and|while|but|whereas),? (?:if|when|for)\b", stretch)[0]
        return self.formulas_in(stretch)

    def qualified_by(self, formula: Formula) -> list[Formula]:
        """The displays for which an inline formula is said: those that it trails, or else those
        that follow it up to the next case, and those after a "Then"."""
        if trailed := [display for display in self.displays if formula in self.trailing(display)]:
            return trailed
        return self.displays_after(self.words_after(formula))

    def displays_after(self, rest: str) -> list[Formula]:
        """The displays in these last words of the sentence, up to its next case."""
        first = re.search(self._any_display, rest)
        start = first.end() if first else len(rest)
        case = re.search(r"\b(?:and|while|but|whereas),? (?:if|when|for)\b", rest[start:])
        found = [*self.formulas_in(rest[: start + case.start()] if case else rest)]
        after = self.next
        if after and not first and re.match(_GOES_ON, after.words):
            found += after.formulas
        return [formula for formula in found if formula.display]

    @cached_property
    def _any_display(self) -> str:
        numbers = [str(n) for n, formula in enumerate(self.formulas) if formula.display]
        return f"<(?:{'|'.join(numbers) or '!'})>"


def sentences_in(manuscript: Manuscript, long_names: Collection[str]) -> list[Sentence]:
    """The sentences in reading order. One runs on through its displays."""
    blocks: list[Prose | Display] = [*manuscript.prose, *manuscript.displays]
    has_files = len({block.file for block in blocks}) > 1
    found: list[Sentence] = []
    last: Prose | Display | None = None
    for block in sorted(blocks, key=lambda block: block.position):
        for number, (words, formulas) in enumerate(_stretches(block, long_names)):
            place = _place(block, len(found), manuscript, has_files)
            if number or not (last and _runs_on(found[-1], last, block, words, place)):
                kind = block.kind if isinstance(block, Prose) else "paragraph"
                found.append(Sentence(place, kind=kind, previous=found[-1] if found else None))
            sentence = found[-1]
            first = len(sentence.formulas)
            for at in reversed(range(len(formulas))):
                words = words.replace(f"<{at}>", f"<{first + at}>")
            sentence.words = f"{sentence.words} {words}".strip().replace(" ,", ",")
            sentence.formulas += formulas
        last = block
    for sentence in found[1:]:
        assert sentence.previous
        sentence.previous.next = sentence
    return found


def _stretches(
    block: Prose | Display, long_names: Collection[str]
) -> Iterator[tuple[str, list[Formula]]]:
    """Each sentence of a block, or part of one, with its formulas numbered from zero."""
    if isinstance(block, Display):
        yield "<0>", [Formula(block.latex, long_names, block)]
        return
    pieces = re.split(INLINE, block.text)
    texts = pieces[1::2]
    marks = r"[<>*_]|\\(?:emph|text..)\b|[{}]"
    pieces[::2] = [re.sub(marks, "", normalize("NFKC", piece)) for piece in pieces[::2]]
    pieces[1::2] = [
        f"<{number}>" + "." * bool(re.search(r"(?<!\\right)(?<!\.)\.\s*$", text))
        for number, text in enumerate(texts)
    ]
    text = " ".join("".join(pieces).replace("~", " ").split())
    for words in re.split(_END, re.sub(_BROKEN_WORD, "", text)):
        numbers = re.findall(r"<(\d+)>", words := words[:_LONGEST_SENTENCE])
        for at, number in enumerate(numbers):
            words = words.replace(f"<{number}>", f"<{at}>", 1)
        yield words, [Formula(texts[int(number)], long_names) for number in numbers]


def _runs_on(
    sentence: Sentence, last: Prose | Display, block: Prose | Display, words: str, place: Place
) -> bool:
    """Whether a block goes on with the sentence that the `last` one left open."""
    if sentence.place.scope != place.scope or len(sentence.displays) >= _MOST_DISPLAYS:
        return False
    if isinstance(last, Prose):
        is_open = last.kind != "heading" and not re.search(r"[.!?]\W*$", sentence.words[-3:])
        return isinstance(block, Display) and is_open
    if last.ends_with(r"(?<!\\right)\."):
        return isinstance(block, Prose) and words.startswith("where")
    return isinstance(block, Display) or bool(re.match(r"[,;( ]*[a-z]", words))


def _place(block: Prose | Display, position: int, manuscript: Manuscript, has_files: bool) -> Place:
    """An item of a list, as of assumptions, holds for the part around the list."""
    kinds = manuscript.parts
    scope = tuple(number for number in block.scope if kinds.get(number) != "item")
    examples = [number for number in scope if kinds.get(number) == "example"]
    label = f"line {block.line}" + (f" of {block.file}" if has_files else "")
    is_in_a_theorem = bool(scope) and kinds.get(scope[-1]) == "theorem"
    example = examples[-1] if examples else None
    return Place(position, scope, block.line, block.file, label, example, is_in_a_theorem)
