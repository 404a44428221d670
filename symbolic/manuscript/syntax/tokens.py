"""A formula's text as tokens, in which fonts, sizes, colours and spacing have one form each."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from symbolic.manuscript.syntax import vocabulary
from symbolic.manuscript.syntax.vocabulary import FONTS, FUNCTIONS, GREEK, OPERATORS, SYMBOLS
from symbolic.read.numbers import greek_name

_PIECE = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+\*?|\\.|\.\.\.|:=|=:|<=|>=|.", re.S)
_CONNECTIVE = "|".join(
    (vocabulary.CONDITION_WORDS, vocabulary.GLOSS_WORDS, vocabulary.JOINING_WORDS)
)
_STARRED = (r"\operatorname*", r"\hspace*", r"\vspace*")
_Pieces = deque[str]


class Token(NamedTuple):
    """`kind` is one of the vocabulary's, or name, digit, function, begin, end or unknown. The
    `style` of a name is its font, and that of a bracket says whether it is \\left or \\right."""

    kind: str
    text: str
    style: str = ""


def tokens_of(latex: str, names: Collection[str] = ()) -> list[Token]:
    """The tokens of a formula. `names` are runs of letters that are one name, such as TC."""
    text = re.sub("(.)[\u0304\u0305]", r"\\bar{\1}", latex.replace("Ḡ", "G\u0304"))
    text = "".join(char if char.isascii() else _from_unicode(char) for char in text)
    words = sorted((*vocabulary.TYPED_BARE, *names), key=len, reverse=True)
    return _with_sizes_paired(list(_tokens(_pieces(text), words)))


def _from_unicode(char: str) -> str:
    greek = greek_name(char)
    return f" {vocabulary.UNICODE.get(char) or (greek and chr(92) + greek) or char} "


def _pieces(text: str) -> _Pieces:
    """Commands and single characters. Few commands have a starred form."""
    found: _Pieces = deque()
    for piece in _PIECE.findall(text):
        if len(piece) > 2 and piece.endswith("*"):
            found += [piece[:-1]] if piece in _STARRED else [piece[:-1], "*"]
        else:
            found.append("\\ " if piece == "\\\n" else piece)
    return found


def _tokens(pieces: _Pieces, words: list[str]) -> Iterator[Token]:
    while pieces:
        piece = pieces.popleft()
        if piece.isspace() or piece == "\\" or piece in vocabulary.IDLE:
            continue
        if piece.isascii() and piece.isalpha():
            yield _word(
                word := _letters_from(piece, pieces, words),
                "upright" * (len(word) > 5 and word.islower()),
            )
        elif piece in vocabulary.TEXT_FONTS:
            yield from _text(_argument(pieces), words)
        elif piece in FONTS:
            yield from _in_a_font(_argument(pieces), FONTS[piece], pieces)
        elif piece in (r"\rm", r"\bf"):
            letters = ""
            while pieces and (pieces[0].isalpha() or pieces[0].isspace()):
                letters += pieces.popleft()
            yield from _in_a_font(letters, "upright" if piece == r"\rm" else "bold", pieces)
        elif not _is_rewritten(piece, pieces):
            yield _plain(piece)


def _plain(piece: str) -> Token:
    """The token of a piece that takes no argument."""
    word = piece[1:]
    if piece in SYMBOLS:
        return Token(*SYMBOLS[piece])
    if piece in (":=", "=:", "<=", ">="):
        return Token("relation", piece)
    if piece == "...":
        return Token("dots", "dots")
    if piece.isascii() and piece.isdigit():
        return Token("digit", piece)
    if word in GREEK or word in FUNCTIONS or word in OPERATORS:
        return _word(word, "")
    if piece in vocabulary.USUAL_MACROS:
        return Token("name", *vocabulary.USUAL_MACROS[piece])
    if size := re.fullmatch(r"m?(left|right)|(middle|[bB]igg?m)", word):
        return Token("size", size[1] or "middle")
    if environment := re.fullmatch(r"(begin|end)\s*\{(.*?)\*?\}", word):
        return Token(environment[1], environment[2])
    return Token("unknown", piece)


def _is_rewritten(command: str, pieces: _Pieces) -> bool:
    """Put a plainer form back among the pieces, if the command has one."""
    plain = ""
    if command in vocabulary.IDLE_WITH_AN_ARGUMENT:
        _argument(pieces)
    elif command == r"\hspace":
        plain = "" if _argument(pieces).strip().startswith("-") else r"\quad"
    elif command == r"\iint":
        plain = r"\int\int"
    elif command in (r"\underbrace", r"\overbrace"):
        plain = f"{{{_argument(pieces)}}}"
        if _next_is(pieces, "_", "^"):
            pieces.popleft()
            _argument(pieces)
    elif command in (r"\stackrel", r"\overset", r"\underset"):
        plain = _stacked(_argument(pieces), _argument(pieces).strip(), command)
    else:
        return False
    pieces.extendleft(reversed(_pieces(plain)))
    return True


def _stacked(caption: str, base: str, command: str) -> str:
    """A relation with a caption, or an operator with its script."""
    if base == "=":
        if re.fullmatch(r"\W*(?:\w+\W+)?[dD]\W*", caption):
            return r"\sim"
        return ":=" if re.search("def|triangle|Delta", caption) else "="
    if base in ("-", r"\_") or caption.strip() == "-":
        return rf"\bar{{{base}}}"
    return f"{base}{'_' if command == chr(92) + 'underset' else '^'}{{{caption}}}"


def _next_is(pieces: _Pieces, *choices: str) -> bool:
    while pieces and pieces[0].isspace():
        pieces.popleft()
    return bool(pieces) and pieces[0] in choices


def _argument(pieces: _Pieces) -> str:
    """Take the next group without its braces, or else the next piece."""
    if not _next_is(pieces, "{"):
        return pieces.popleft() if pieces else ""
    taken, depth = [], 0
    while pieces:
        taken.append(piece := pieces.popleft())
        depth += (piece == "{") - (piece == "}")
        if not depth:
            break
    return "".join(taken[1:-1])


def _letters_from(first: str, pieces: _Pieces, words: list[str]) -> str:
    """Take the rest of a word that starts with this letter, or else leave it a letter."""
    run = first + "".join(takewhile(str.islower, islice(pieces, 20)))
    if (
        re.fullmatch("[a-z]{6,}", run)
        and len(re.findall("[aeiou]", run)) > 1
        and not re.search("d[stuvxy]", run)
    ):
        words = [run]  # No product reads like "constant".
    for word in (word for word in words if word[0] == first):
        at, matched = 0, 1
        while at < len(pieces) and matched < len(word):
            if pieces[at] == word[matched]:
                matched += 1
            elif not pieces[at].isspace() or word in vocabulary.TYPED_BARE:
                break
            at += 1
        after = pieces[at] if at < len(pieces) else ""
        if matched == len(word) and not (after.isalpha() and after.islower()):
            for _ in range(at):
                pieces.popleft()
            return word
    return first


def _word(word: str, style: str) -> Token:
    if word in FUNCTIONS:
        return Token("function", word)
    if word == "lim":
        return Token("limit", "limit")
    return Token("name", OPERATORS.get(word, word), style)


def _in_a_font(content: str, style: str, pieces: _Pieces) -> Iterator[Token]:
    """A word or a letter in a font. Anything longer goes back among the pieces, without it."""
    # PDF converters put a space after each letter.
    word = re.sub(r"(?<=\b[A-Za-z])\s+(?=[A-Za-z]\b)", "", content.strip())
    phrase = " ".join(re.sub(r"~|\\[ ,;]", " ", word).split())
    if re.fullmatch(_CONNECTIVE, phrase) or re.fullmatch(r"[A-Za-z]{2,}(?: [A-Za-z]+)+", phrase):
        yield Token("words", phrase)
    elif re.fullmatch("d[a-z]", phrase):
        yield from (Token("name", "d", "upright"), Token("name", phrase[1]))
    elif re.fullmatch("[A-Za-z]+", phrase) or phrase[1:] in GREEK:
        yield _word(phrase.lstrip("\\"), style)
    elif phrase == "1" and style != "upright":
        yield Token("name", "1", "double")
    else:
        pieces.extendleft(reversed(_pieces(f"{{{content}}}")))


def _text(content: str, words: list[str]) -> Iterator[Token]:
    """Text within a formula, which may hold formulas again."""
    for number, part in enumerate(re.split(r"(?<!\\)\$", content)):
        phrase = " ".join(re.sub(r"~|\\[ ,;]|\\q?quad", " ", part).split()).strip(",:; ")
        if number % 2 or not re.search("[A-Za-z]", phrase):
            yield from _tokens(_pieces(part), words)
        elif re.fullmatch("[A-Za-z]+", phrase) and (part == phrase or len(phrase) == 1):
            yield from _in_a_font(phrase, "upright", deque())
        elif re.fullmatch(r"(?:log|ln|exp) [A-Za-z]", phrase):
            yield from (_word(word, "") for word in phrase.split())
        else:
            yield Token("words", phrase)


def _with_sizes_paired(tokens: list[Token]) -> list[Token]:
    """Drop \\left and \\right, but for what they say of bars: a pair is an absolute value, one
    after an invisible bracket and before a script is an evaluation, and any other means "given"."""
    found: list[Token | None] = []
    opened: list[int] = []
    for at, token in enumerate(tokens):
        size = tokens[at - 1].text if at and tokens[at - 1].kind == "size" else None
        if token.kind == "size":
            continue
        is_bar = token.kind == "bar" or token.text == "|"
        has_a_script = at + 1 < len(tokens) and tokens[at + 1].kind == "script"
        found.append(None if size and token.kind == "stop" else token)
        if size == "middle" and is_bar:
            found[-1] = Token("bar", "given")
        elif size == "left":
            opened.append(len(found) - 1)
        elif size == "right" and opened:
            left = found[start := opened.pop()]
            is_left_a_bar = left is not None and (left.kind == "bar" or left.text == "|")
            if is_bar and is_left_a_bar:
                found[start], found[-1] = Token("open", "|"), Token("close", "|")
            elif is_bar and left is None and has_a_script:
                found[start], found[-1] = Token("open", "at"), Token("close", "at")
            elif is_left_a_bar or (is_bar and not has_a_script):
                found[start if is_left_a_bar else -1] = Token("bar", "given")
    return [token for token in found if token]
