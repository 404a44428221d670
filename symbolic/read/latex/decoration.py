"""Fonts, accents, colours and braces: what changes how a formula looks, brought to plain forms."""

import re
from collections.abc import Callable

from symbolic.read.latex.tokens import GAP, IF_WORDS, Unread, as_text

_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*)\}"
_LETTER = r"(?:\{\s*(?P<braced>\\?[A-Za-z]+)\s*\}|(?P<bare>\\[A-Za-z]+|[A-Za-z]))"
_FONT = r"\\(?:math(?:bb|bbm|rm|sf|bf|it|cal|ds)|operatorname\*?|text(?:rm|sf|bf|it)?)"
_OPENS = r"(?:\\left|\\[bB]igg?l?)?\s*"
_CLOSES = r"(?:\\right|\\[bB]igg?r?)?\s*"
_OTHERWISE = (
    as_text("otherwise|else(?:where)?|o\\.w\\.?") + r"|\\text\{\s*(?:otherwise|else\w*)\W*\}"
)

_CAPTION = r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|\w)"
_REWRITES = [
    (r"\\(?:color|phantom|label)\s*\{[^{}]*\}|\\(?:textcolor|colorbox)\s*\{[^{}]*\}", " "),
    (r"\\(?:tiny|small|footnotesize|scriptsize|normalsize|[lL]arge|scriptstyle)\b", " "),
    (rf"\\underbrace\s*{_GROUP}\s*_\s*{_CAPTION}", r"\\brace{\1}"),
    (rf"\\overbrace\s*{_GROUP}\s*\^\s*{_CAPTION}", r"\\brace{\1}"),
    (r"\\brace(?=\{)", ""),
    (
        r"\\(?:stackrel|overset)\s*\{(?![^{}]*(?:def|triangle|Delta|\bd\b|mathcal))"
        r"\(?[\w. ]*\)?\}\s*\{=\}",
        "=",
    ),
    (rf"{_FONT}\s*\{{\s*(E|P)\s*\}}|\\(?:mathbb\s*)?(E|P)\b", r" \1\2 "),
    (r"\\(?:Var|var|V)\b|\\mathsf\s*\{V\}", "Var"),
    (
        rf"\\Pr\b|{_FONT}\s*\{{\s*(?:Pr|Prob)\s*\}}|(?<![\\A-Za-z])Pr(?={GAP}*{_OPENS}[(\[]|\\\{{)",
        r"\\name{Pr}",
    ),
    (
        rf"{_FONT}\s*\{{\s*[Vv]ar\s*\}}|\\mathbb\s*\{{V\}}|(?<![\\A-Za-z{{])Var(?={GAP}*{_OPENS}[(\[])",
        r"\\name{Var}",
    ),
    (r"\\math(?:bb|bbm|bf|ds)\s*(?:\{\s*[1I]\s*\}|1)", r"\\name{Ind}"),
    (r"(?<![\w.\\^_}])(?:1|I)(?=\s*(?:_\s*\{\s*)?(?:\\left)?\\\{)", r"\\name{Ind}"),
    (
        r"\\left\s*(?:\||\\lvert)((?:(?!\\left).)*?)\\right\s*(?:\||\\rvert)(?!\s*_)",
        r"\\operatorname{abs}(\1)",
    ),
    (r"\\lvert(.*?)\\rvert", r"\\operatorname{abs}(\1)"),
    (r"(\\(?:to|rightarrow)\s*0)\s*(?:\^\s*(?:\+|\{\s*\+\s*\})|\+(?=\s*\}))", r"\1"),
    (r"\\land\b", r"\\wedge"),
]
_OUT_OF_SCOPE = {
    r"\\begin\s*\{[pbvBV]matrix\}|\\(?:bm|boldsymbol|mathbf|vec|top)\b": "vectors and matrices",
    r"(?:^|[=~]|\{\})\s*_\s*(?:\w|\{[^{}]*\})\s*[pq]\s*_": "actuarial symbols",
    r"\\(?:propto|sim)\b": "statements of proportion or distribution",
    r"\\(?:sup|inf|arg|limsup|liminf)\b": "suprema and arguments of optima",
}


def undecorated(text: str) -> str:
    """The formula with one spelling for each operator, and each accented letter as one name."""
    text = re.sub(r"\\begin\s*\{(d?cases\*?)\}(.*?)\\end\s*\{\1\}", _cases, text, flags=re.DOTALL)
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text)
    for command, suffix in (
        ("hat|widehat", "hat"),
        ("tilde|widetilde", "tilde"),
        ("mathcal", "cal"),
    ):
        text = re.sub(rf"\\(?:{command})(?![A-Za-z])\s*{_LETTER}", _named(suffix), text)
    for pattern, subject in _OUT_OF_SCOPE.items():
        if re.search(pattern, text):
            raise Unread(f"{subject} are out of scope")
    return text


def _named(suffix: str) -> Callable[[re.Match[str]], str]:
    return lambda found: rf"\name{{{(found['braced'] or found['bare']).lstrip(chr(92))}{suffix}}}"


def _cases(environment: re.Match[str]) -> str:
    """A formula by cases as cases(value, condition, value, condition, ...)."""
    items = []
    for row in filter(str.strip, re.split(r"\\\\(?:\[[^\]]*\])?", environment[2])):
        value, bar, condition = (part.strip() for part in row.partition("&"))
        condition = re.sub(as_text(IF_WORDS), " ", condition)
        condition = re.sub(_OTHERWISE, "0 < 1", condition).strip(" \n.,;")
        if not bar or re.search(r"(?<!\\)[,&]", condition):
            raise Unread("each case needs a value, then &, then one chain of inequalities")
        items += [value.rstrip(" ,;"), condition]
    return rf"\operatorname{{cases}}({', '.join(items)})"
