"""The parts that enclose a place in a manuscript: sections, examples, theorems and list items."""

import re
from dataclasses import dataclass

from symbolic.errors import InputError
from symbolic.manuscript.sources.blocks import PartKind, Scope

MAX_NESTING = 100

# A definition or an assumption is not among these: it is made for the text that follows it.
STATEMENTS = (
    r"examples?|exercises?|problems?|questions?|theorem|lemma|proposition|corollary|claim"
    r"|conjecture|remark|case|ex|exa|exm|exmp|exer|exr|prob|thm|lem|prop|prp|cor|rem"
)
SEQUELS = r"proof|solutions?|answers?|hints?|sol|soln|pf"
LEAD_INS = rf"{STATEMENTS}|{SEQUELS}|definition|assumption"
_EXAMPLE = r"\b(?:examples?|exercises?|questions?|numerical|illustrat\w+|cases?|exa?|exmp?|exe?r)\b"
_LASTING = r"(?i)def|assum|notation|hypothes|convention|axiom|condition"


@dataclass(frozen=True)
class _Part:
    """An open part. It adds `numbers` to the scope; `level` is a heading's, or an item's indent."""

    name: str
    numbers: Scope = ()
    level: int = 0
    is_statement: bool = False


class Scopes:
    """Keeps the open parts as a manuscript is read. `kinds` says what each number stands for."""

    def __init__(self) -> None:
        self._open: list[_Part] = []
        self._titles: dict[str, str] = {}
        self._labelled: dict[str, Scope] = {}
        self._last_statement: Scope = ()
        self.kinds: dict[int, PartKind] = {}

    @property
    def current(self) -> Scope:
        return tuple(number for part in self._open for number in part.numbers)

    def is_within(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, part.name) for part in self._open)

    def name_theorem(self, environment: str, title: str) -> None:
        self._titles[environment] = title

    def label(self, name: str) -> None:
        self._labelled[name] = self.current

    def heading(self, level: int, title: str) -> None:
        """Start a section. One that is headed "Solution" goes on with the section before it."""
        if re.fullmatch(rf"(?i)\W*(?:{SEQUELS})\W*", title):
            return
        while self._open and (self._open[-1].name != "#" or self._open[-1].level >= level):
            self._open.pop()
        self._last_statement = ()
        self._push(_Part("#", self._new("example" if _is_an_example(title) else "section"), level))

    def begin(self, name: str, kind: str | None = None, about: str | None = None) -> None:
        """Open an environment, whose `kind` is its name unless given.

        `about` is the label of the statement that a proof or solution says it belongs to.
        """
        title = self._titles.get(name)
        words = f"{kind or name} {title or ''}"
        if re.search(rf"(?i)\b(?:{SEQUELS})\b", words):
            self._push(_Part(name, self._numbers_of_sequel(about)))
        elif re.search(rf"(?i)\b(?:{STATEMENTS})\b", words) or (
            title is not None and not re.search(_LASTING, words)
        ):
            numbers = self._new("example" if _is_an_example(words) else "theorem")
            self._push(_Part(name, numbers, is_statement=True))
        else:
            self._push(_Part(name))

    def end(self, name: str) -> None:
        """Close the innermost part of that name, and all within it."""
        if any(part.name == name for part in self._open):
            while self._pop().name != name:
                pass

    def lead_in(self, word: str) -> None:
        """Start what a bold "Example 3" or "Solution" leads in. It lasts until the next one."""
        is_sequel = re.fullmatch(SEQUELS, word.lower())
        if is_sequel and self.is_within("lead-in"):
            self.end_items()
            return
        while self._open and self._open[-1].name in ("lead-in", "item"):
            self._pop()
        self.begin("lead-in", kind=word)

    def item(self, indent: int = 0) -> None:
        self.end_items(indent)
        self._push(_Part("item", self._new("item"), indent))

    def end_items(self, indent: int = 0) -> None:
        """Close the items of the present list that are indented at least so far."""
        while self._open and self._open[-1].name == "item" and self._open[-1].level >= indent:
            self._pop()

    def _numbers_of_sequel(self, about: str | None) -> Scope:
        if about is None and any(part.is_statement for part in self._open):
            return ()
        here = self.current
        shared = self._last_statement if about is None else self._labelled.get(about, ())
        is_within = shared[: len(here)] == here != shared
        return shared[len(here) :] if is_within else self._new("theorem")

    def _new(self, kind: PartKind) -> Scope:
        self.kinds[number := len(self.kinds) + 1] = kind
        return (number,)

    def _push(self, part: _Part) -> None:
        self._open.append(part)
        if len(self._open) > MAX_NESTING:
            raise InputError(
                f"environments and lists are nested past the limit of {MAX_NESTING}; close them"
            )

    def _pop(self) -> _Part:
        if self._open[-1].is_statement:
            self._last_statement = self.current
        return self._open.pop()


def _is_an_example(title: str) -> bool:
    return bool(re.search(_EXAMPLE, title, re.IGNORECASE))
