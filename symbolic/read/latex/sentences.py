"""The sentences of a manuscript's prose, with their inline formulas set apart from the words."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from lark import Tree

from symbolic.manuscript.sources.blocks import Display, Prose
from symbolic.read.latex.factors import names_in
from symbolic.read.latex.grammar import parse
from symbolic.read.latex.statements import name_and_arguments
from symbolic.read.latex.tokens import Unread

FORMULA = r"<\d+>"  # What stands for an inline formula among the words.
_LONGEST_SENTENCE = 1000
_END = r"(?<!\b[a-z])(?<!\b[A-Z])[.!?]\s+(?=[A-Z<])"


@dataclass(frozen=True)
class Formula:
    """An inline formula. It is parsed only when something is asked of it."""

    latex: str

    @cached_property
    def tree(self) -> Tree | None:
        with suppress(Unread, RecursionError):
            return parse(self.latex)
        return None

    @property
    def sides(self) -> list[Tree]:
        """The sides of its first statement."""
        statements = self.tree.children if self.tree else []
        first = next((s for s in statements if isinstance(s, Tree)), None)
        return [side for side in first.children if isinstance(side, Tree)] if first else []

    @property
    def names(self) -> set[str]:
        return names_in(self.tree) if self.tree else set()

    @property
    def is_an_equation(self) -> bool:
        return bool(re.search(r"(?<![<>])=|\\equiv", self.latex))

    @property
    def is_an_inequality(self) -> bool:
        is_ordered = re.search(r"[<>]|\\[lg](?:eq?|t|eqslant)(?![a-z])", self.latex)
        return bool(is_ordered) and not self.is_an_equation

    @cached_property
    def head(self) -> tuple[str, list[str]] | None:
        """The name and arguments of a formula that starts as X, X > 0 or F(t) does."""
        with suppress(Unread):
            if self.sides and (found := name_and_arguments(self.sides[0])):
                return found[0].name + "bar" * found[0].is_barred, found[1]
        return None


@dataclass(frozen=True)
class Sentence:
    """In `words` the nth of the `formulas` stands as <n>."""

    words: str
    formulas: tuple[Formula, ...]
    block: Prose
    position: float

    @property
    def place(self) -> str:
        return f"line {self.block.line}"

    @property
    def ends_a_display(self) -> bool:
        """Whether it only gives the range of the display before it."""
        return bool(re.match(r"\W*(?:for|if|when\w*)\b", self.words))

    @property
    def is_hedged(self) -> bool:
        """Whether it may deny or lift what it names, as "unlike the exponential law" does."""
        hedge = r"(?i)\b(?:not|non(?!-?negative)|unlike|neither|no longer|any|general|arbitrary)\b"
        return bool(re.search(hedge, self.words))

    @property
    def is_for_a_case(self) -> bool:
        return bool(
            re.search(r"(?i)\b(?:for|if|when\w*|unless|cases?|otherwise|or|not)\b", self.words)
        )

    def formulas_in(self, words: str) -> list[Formula]:
        return [self.formulas[int(number)] for number in re.findall(r"<(\d+)>", words)]

    def precedes(self, display: Display) -> bool:
        return self.position < display.position

    def governs(self, display: Display) -> bool:
        """Whether the display comes later within the part of the manuscript that holds it.

        An item of a list, as of assumptions, holds for the part around the list.
        """
        scope = self.block.scope[:-1] if self.block.kind == "item" else self.block.scope
        return self.precedes(display) and display.scope[: len(scope)] == scope


def sentences_in(prose: Iterable[Prose]) -> Iterator[Sentence]:
    """A sentence that goes on after a display with "where" counts as standing before it."""
    for block in prose:
        pieces = re.split(r"(?<!\\)\$((?:[^$\\]|\\.)+)\$", block.text)
        formulas = tuple(map(Formula, pieces[1::2]))
        pieces[::2] = [re.sub(r"[<>*]|\\(?:emph|text..)\b|[{}]", "", p) for p in pieces[::2]]
        pieces[1::2] = [f"<{number}>" for number in range(len(formulas))]
        text = " ".join("".join(pieces).replace("~", " ").split())
        for number, words in enumerate(re.split(_END, text)):
            explains = number == 0 and re.match(r"\W*(?:where|with|in which)\b", words)
            position = block.position - 1.5 if explains else block.position
            yield Sentence(words[:_LONGEST_SENTENCE], formulas, block, position)
