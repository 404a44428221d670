"""From tokens to a tree.

    row      = atom*
    atom     = nucleus (_ argument | ^ argument | ' | *)*
    nucleus  = name | number | sign | relation | ... | bracket | \\frac argument argument | cases
    argument = { row } | one token

Which atoms make a product, a call, an integral or a derivative depends on what the names mean, and
is settled later. What the grammar cannot read becomes a fault within the tree, so that the other
sides of a chain can still be read.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate

from symbolic.manuscript.syntax.tokens import Token, tokens_of
from symbolic.manuscript.syntax.tree import Atom, Row, has, split
from symbolic.manuscript.syntax.vocabulary import OUT_OF_SCOPE
from symbolic.manuscript.unread import Unread

MAX_FORMULA_LENGTH = 10_000
MAX_NESTING = 30
_LONGEST_NUMBER = 100
_END = Token("end of text", "")
_OPEN, _CLOSE = Token("brace", "open"), Token("brace", "close")
_UNSEEN_BRACES = "braces hold a sum, and do not show; put brackets there if they are meant"


def parse(latex: str, names: Collection[str] = ()) -> Row:
    """The tree of a formula. `names` are runs of letters that are one name, such as TC."""
    if len(latex) > MAX_FORMULA_LENGTH:
        raise Unread(f"it is past the limit of {MAX_FORMULA_LENGTH} characters; split it")
    depths = accumulate((char in "([{") - (char in ")]}") for char in latex)
    if max(depths, default=0) > MAX_NESTING or latex.count(r"\int") > 200:
        raise Unread(f"it is nested past the limit of {MAX_NESTING}; name a part of it")
    try:
        return _Parser(tokens_of(latex, names)).row(keeps_gaps=True)
    except RecursionError:
        raise Unread(f"it is nested past the limit of {MAX_NESTING}; name a part of it") from None


def _fault(reason: str) -> Atom:
    return Atom("fault", reason)


class _Parser:
    """Braces that are no argument do not show, and are passed over: `_unseen` has their ends."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at = tokens, 0
        self._closers: dict[int, int] = {}
        self._unseen: set[int] = set()
        opened = []
        for at, token in enumerate(tokens):
            if token == _OPEN:
                opened.append(at)
            elif token == _CLOSE and opened:
                self._closers[opened.pop()] = at

    def row(self, within: str = "", keeps_gaps: bool = False) -> Row:
        """Read atoms up to the end of what they are `within`: a bracket, bars, braces or cases."""
        atoms: list[Atom] = []
        while not self._ends(token := self._next(), within, atoms):
            if token == _OPEN and not self._has_an_infix():
                self._enter_braces(atoms)
            elif token.kind == "gap" and not keeps_gaps:
                self._at += 1
            elif token.kind == "script" and atoms and atoms[-1].kind != "gap":
                atoms[-1] = self._scripted(atoms[-1])
            elif token.kind == "prime" and atoms:
                self._at += 1
                atoms[-1] = replace(atoms[-1], primes=atoms[-1].primes + 1)
            elif token.kind == "star" and self._marks_an_optimum(atoms):
                self._at += 1
                atoms[-1] = replace(atoms[-1], is_starred=True)
            elif token.kind == "digit" or (token.kind == "stop" and self._is_a_point()):
                atoms.append(self._number(atoms, within))
            else:
                atoms += self._nucleus(atoms, within)
        return tuple(atoms)

    def _next(self, ahead: int = 0) -> Token:
        while self._at in self._unseen:
            self._at += 1
        at = self._at
        for _ in range(ahead):
            at += 1
            while at in self._unseen:
                at += 1
        return self._tokens[at] if at < len(self._tokens) else _END

    def _take(self) -> Token:
        token = self._next()
        self._at += 1
        return token

    def _ends(self, token: Token, within: str, atoms: list[Atom]) -> bool:
        if token is _END or not within:
            return token is _END
        if token == _CLOSE or token.kind == "end":
            return True
        if within in ("braces", "cases"):
            return False
        if within == "bars" and token.kind == "bar":
            return bool(atoms) and atoms[-1].ends_an_operand
        # A bracket that is left open does not swallow the next link of a chain.
        ahead = (self._next(n) for n in range(1, 5))
        after = next((t for t in ahead if t.kind != "gap"), _END) if token.text == "row" else _END
        return token.kind == "close" or after.kind == "relation"

    def _has_an_infix(self) -> bool:
        """Whether the group that starts here has its own \\over or \\choose."""
        at, end = self._at + 1, self._closers.get(self._at, self._at)
        while at < end and self._tokens[at].kind != "infix":
            at = self._closers.get(at, at) + 1
        return at < end

    def _enter_braces(self, atoms: list[Atom]) -> None:
        """Pass over braces, and mark a sum in them that may have been meant to have brackets."""
        start, end = self._at, self._closers.get(self._at)
        self._at += 1
        if end is None:
            atoms.append(_fault("a brace is left open; close it"))
            return
        self._unseen.add(end)
        after = self._tokens[end + 1] if end + 1 < len(self._tokens) else _END
        if end == start + 1 and after.kind == "script":
            atoms.append(Atom("gap", "thin"))
        follows = bool(atoms) and (atoms[-1].ends_an_operand or atoms[-1].text == "-")
        is_a_factor = after.kind in ("script", "open", "digit") or (
            after.kind == "name" and after.text != "d"
        )
        at, depth = start + 1, 0
        while at < end and (follows or is_a_factor):
            token = self._tokens[at]
            depth += (token.kind == "open") - (token.kind == "close")
            if token.kind == "sign" and not depth and at > start + 1:
                self._tokens[at] = token._replace(style=_UNSEEN_BRACES)
            at = self._closers.get(at, at) + 1

    def _marks_an_optimum(self, atoms: list[Atom]) -> bool:
        """Whether the star here follows a name and comes before no factor."""
        after = next((t for t in map(self._next, (1, 2, 3)) if t.kind != "gap"), _END)
        is_last = after.kind in (
            "end of text",
            "close",
            "relation",
            "comma",
            "sign",
            "stop",
            "over",
        )
        return bool(atoms) and atoms[-1].kind == "name" and (is_last or after == _CLOSE)

    def _scripted(self, atom: Atom) -> Atom:
        was_braced = self._at - 1 in self._unseen
        place = self._take().text
        script = self._argument()
        if place == "above" and script and all(a.kind in ("prime", "star") for a in script):
            primes = sum(a.primes + (a.kind == "prime") for a in script)
            is_starred = atom.is_starred or has(script, "star")
            return replace(atom, primes=atom.primes + primes, is_starred=is_starred)
        if getattr(atom, place) is not None:
            if not was_braced:
                return _fault(f"'{atom.text}' has two scripts {place} it; use brackets")
            atom = Atom("bracket", "()", ((atom,),))
        return replace(atom, below=script) if place == "below" else replace(atom, above=script)

    def _argument(self) -> Row:
        while self._next().kind == "gap":
            self._take()
        token = self._next()
        if token == _OPEN:
            self._take()
            row = self.row("braces")
            if self._take() != _CLOSE:
                return (_fault("a brace is left open; close it"),)
            return self._with_an_infix(row)
        if token.kind == "digit":
            return (Atom("number", self._take().text, style="lone digit"),)
        if token.kind in ("prime", "star", "sign"):
            return (Atom(*self._take()[:2]),)
        if token.kind in ("name", "infinity", "fraction", "binomial", "root", "accent", "words"):
            return self._nucleus([], "braces")
        if token.kind in ("function", "unknown"):
            return self._nucleus([], "braces")
        return (_fault("a script or an argument is missing; put it in braces"),)

    @staticmethod
    def _with_an_infix(row: Row) -> Row:
        parts, infixes = split(row, "infix")
        return (Atom(infixes[0].text, parts=tuple(parts)),) if len(infixes) == 1 else row

    def _nucleus(self, before: list[Atom], within: str) -> Row:
        token = self._next()
        if token == _OPEN:
            return self._argument()
        self._take()
        match token.kind:
            case "open":
                return (self._bracket(token.text),)
            case "bar" if token.text == "bar" and self._opens_bars(before, within):
                return (self._bracket("bars"),)
            case "fraction" | "binomial":
                return (Atom(token.kind, parts=(self._argument(), self._argument())),)
            case "root":
                has_a_degree = self._next()[:2] == ("open", "[")
                degree = self._nucleus([], "")[0].parts[:1] if has_a_degree else ()
                return (Atom("root", parts=(self._argument(), *degree)),)
            case "accent":
                return _accented(self._argument(), token.text)
            case "begin":
                return (self._environment(token.text),)
            case "script":
                self._argument()
                return (_fault("a script stands before its symbol; such symbols are not read"),)
            case "unknown" if token.text in OUT_OF_SCOPE:
                return (_fault(f"{OUT_OF_SCOPE[token.text]} are out of scope"),)
            case "unknown":
                return (_fault(f"'{token.text}' is outside the grammar; define it or drop it"),)
            case "close" | "brace" | "end":
                return (_fault("a bracket is closed that is not open; check the brackets"),)
            case "sign":
                return (Atom("sign", token.text, guess=token.style),)
        return (Atom(token.kind, token.text, style=token.style),)

    def _opens_bars(self, before: list[Atom], within: str) -> bool:
        """Whether the bar just taken starts an absolute value: it is no evaluation, and either no
        factor comes before it, or it has a partner within its bracket."""
        if self._next().kind == "script":
            return False
        seen = [atom for atom in before if atom.kind != "gap"]
        if not (seen and seen[-1].ends_an_operand):
            return True
        bars, depth = 0, 0
        for at in range(self._at, len(self._tokens)):
            token = self._tokens[at]
            depth += (token.kind == "open") - (token.kind == "close")
            if depth < 0 or (token.kind == "relation" and not (within or depth)):
                break
            bars += token[:2] == ("bar", "bar") and not depth
        return bars % 2 == 1

    def _bracket(self, opener: str) -> Atom:
        inside = self.row("bars" if opener == "bars" else "bracket")
        closer = self._next()
        if closer.kind != ("bar" if opener == "bars" else "close"):
            return _fault("a bracket is left open; close it")
        self._take()
        ends = (
            opener if opener == closer.text else "|" if opener == "bars" else opener + closer.text
        )
        return Atom("bracket", ends, (inside,))

    def _environment(self, name: str) -> Atom:
        """Cases, whose parts are its rows with their gaps. Any other environment is a fault."""
        body = self.row("cases", keeps_gaps=True)
        self._take()
        if "matrix" in name or name == "array":
            return _fault("vectors and matrices are out of scope")
        if not name.endswith("cases"):
            return _fault(f"the environment {name} is outside the grammar; write the formula bare")
        rows: list[list[Atom]] = [[]]
        for atom in body:
            rows.append([]) if atom == Atom("gap", "row") else rows[-1].append(atom)
        kept = (tuple(row) for row in rows if any(atom.kind != "gap" for atom in row))
        return Atom("cases", parts=tuple(kept))

    def _is_a_point(self) -> bool:
        return self._next(1).kind == "digit"

    def _number(self, before: list[Atom], within: str) -> Atom:
        """TeX sets digits one at a time; here they are joined, over marks for thousands too."""
        text = ""
        while True:
            token = self._next()
            if token.kind == "digit" or (token.kind == "stop" and self._is_a_point()):
                text += self._take().text
            elif skip := self._thousands_mark(text, is_in_a_list=within == "bracket"):
                self._at += skip
            else:
                break
        last = before[-1] if before else Atom("gap")
        scripts = (s[0] for s in (last.below, last.above) if s and last.kind in ("name", "bracket"))
        if any(script.style == "lone digit" for script in scripts):
            return _fault(f"'{text}' follows a script that has no braces; write the braces")
        if not re.fullmatch(r"\d*\.?\d+", text) or len(text) > _LONGEST_NUMBER:
            return _fault(f"'{text[:20]}' is not a number of at most {_LONGEST_NUMBER} digits")
        ahead = "".join(self._next(n).text for n in range(3))
        if re.match(r"[eE][-+]?\d", ahead) and self._next().kind == "name":
            return _fault(rf"'{text}{ahead}' may be a power of ten; write \times 10^{{...}}")
        return Atom("number", text)

    def _thousands_mark(self, digits: str, is_in_a_list: bool) -> int:
        """The number of tokens in the mark for thousands that stands here, or 0."""
        tokens = self._tokens[self._at : self._at + 8]
        size = 3 if tokens[:3] == [_OPEN, Token("comma", ","), _CLOSE] else 1
        is_a_comma = tokens[:1] == [Token("comma", ",")]
        if not (size == 3 or is_a_comma or tokens[:1] == [Token("gap", "thin")]):
            return 0
        group = "".join(t.text if t.kind == "digit" else " " for t in tokens[size : size + 4])
        if not (digits.isdigit() and digits[0] != "0" and re.fullmatch(r"\d{3} ?", group)):
            return 0
        return 0 if is_a_comma and is_in_a_list and group[0] != "0" else size


def _accented(row: Row, accent: str) -> Row:
    """An accent goes on the name, though it may be drawn over its script or its argument too."""
    if row and row[0].kind == "name" and (len(row) == 1 or (len(row) == 2 and row[1].is_round)):
        return (replace(row[0], accents=(*row[0].accents, accent)), *row[1:])
    if accent == "hat":
        return (_fault("estimators are out of scope"),)
    return (_fault("an accent stands over more than one name; give the whole a name"),)
