"""Formulas as LaTeX, broken into lines that fit a page. Any name stays a name."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symbolic.calculus.quantities import shown_name, subscripts_of
from symbolic.read.numbers import greek_name
from symbolic.write.text_math import reading_order, side_of

LINE_WIDTH = 76  # In average glyphs; the documents' lines hold about 90.

_RELATIONS = {
    "=": "=",
    "<": "<",
    ">": ">",
    "<=": r"\le",
    ">=": r"\ge",
    "!=": r"\ne",
    "~": r"\approx",
    "->": r"\to",
    "in": r"\in",
    "sim": r"\sim",
    "propto": r"\propto",
}
_CONNECTIVES = {sp.And: "and", sp.Or: "or", sp.Equivalent: "exactly if"}
_ACCENTS = {"hat": "hat", "tilde": "tilde", "bar": "overline", "dot": "dot", "bold": "mathbf"}
_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "pi rho sigma tau upsilon phi varphi chi psi omega ell Gamma Delta Theta Lambda Xi Pi Sigma "
    "Phi Psi Omega"
).split()


def ascii_name(name: str) -> str:
    """Spell out each Greek letter of a name, and write other non-ASCII characters by code."""
    return "".join(c if c.isascii() else greek_name(c) or f"u{ord(c):x}" for c in name)


def latex_name(name: str) -> str:
    """Typeset a name: a1 is a with the subscript 1, and a star marks an optimum."""
    primes = "'" * name.count("'")
    plain, star, _ = re.sub(r"[^\w*+^-]", "", ascii_name(name)).partition("*")
    plain, _, label = plain.partition("^")
    head, below = re.fullmatch(r"(.[A-Za-z]*)_?(.*)", plain or "?").groups()  # type: ignore[union-attr]
    accented = re.fullmatch(rf"({'|'.join(_GREEK)}|.)({'|'.join(_ACCENTS)})", head)
    text = _letters(accented[1] if accented else head, "mathit")
    text = rf"\{_ACCENTS[accented[2]]}{{{text}}}" if accented else text
    below = r"\infty" if below == "oo" else _letters(below, "mathrm")
    above = _letters(label.replace("^", ""), "mathrm") + "*" * bool(star)
    return (
        text
        + (f"_{{{below}}}" if below else "")
        + primes
        + (f"{{}}^{{{above}}}" if primes and above else f"^{{{above}}}" if above else "")
    )


def _letters(word: str, font: str) -> str:
    """Typeset part of a name as a Greek letter, a single letter, or a word in `font`."""
    if word in _GREEK:
        return "\\" + word
    escaped = word.replace("_", r"\_")
    return (
        escaped
        if len(word) <= 1 or not re.search("[A-Za-z_]{2}|_", word)
        else rf"\{font}{{{escaped}}}"
    )


class _Printer(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return latex_name(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(call, sp.core.function.AppliedUndef):
            return str(super()._print_Function(call, exp))
        below, shown = subscripts_of(call), [self._print(argument) for argument in call.args]
        subscript = f"_{{{', '.join(shown[:below])}}}" if below else ""
        arguments = f"({', '.join(shown[below:])})" if shown[below:] else ""
        name = f"{{{latex_name(shown_name(call.name))}}}"
        return name + subscript + arguments + (f"^{{{exp}}}" if exp else "")

    def _print_Integral(self, integral: sp.Integral) -> str:
        signs, differentials = _integral_ends(integral)
        body = self._print(integral.function)
        return (
            signs + (rf"\left[{body}\right]" if integral.function.is_Add else body) + differentials
        )

    def _print_Subs(self, value: sp.Subs) -> str:
        pairs = zip(value.variables, value.point, strict=True)
        places = ", ".join(f"{self._print(x)}={self._print(at)}" for x, at in pairs)
        return rf"\left[{self._print(value.expr)}\right]_{{{places}}}"

    def _print_Limit(self, limit: sp.Limit) -> str:
        body, x, place = map(self._print, limit.args[:3])
        side = f"^{{{side_of(limit)}}}" if side_of(limit) else ""
        place = rf"\left({place}\right)" if side and not limit.args[2].is_Atom else place
        return rf"\lim_{{{x} \to {place}{side}}} \left[{body}\right]"

    def _print_Sum(self, total: sp.Sum | sp.Product) -> str:
        body = self._print(total.function)
        return _sum_signs(total) + (rf"\left[{body}\right]" if total.function.is_Add else body)

    _print_Product = _print_Sum

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return reading_order(expr)


def as_latex(expr: sp.Basic) -> str:
    return str(_Printer().doprint(expr))


def latex_chain(sides: Sequence[sp.Expr], relations: Sequence[str] = ()) -> str:
    """Write a chain of sides on one line. Relations that are not given are equalities."""
    links = zip_longest(sides[1:], relations, fillvalue="=")
    return as_latex(sides[0]) + "".join(f" {_RELATIONS[r]} {as_latex(side)}" for side, r in links)


def latex_lines(sides: Sequence[sp.Expr], relations: Sequence[str] = ()) -> str:
    """Write a chain of sides as the rows of an aligned environment."""
    first, *rest = sides
    head = as_latex(first)
    rows: list[str] = []
    if _width(head) > LINE_WIDTH / 3 or not rest:
        rows, head = _rows("&", _chunks(first, LINE_WIDTH), LINE_WIDTH), ""
    room = LINE_WIDTH - _width(head)
    for side, relation in zip_longest(rest, relations, fillvalue="="):
        rows += _rows(f"{head} &{_RELATIONS[relation]} ", _chunks(side, room), room)
        head = ""
    return " \\\\\n".join(rows)


def _rows(start: str, chunks: list[str], room: float) -> list[str]:
    """Fill rows of width `room` with the chunks. The first row begins with `start`."""
    rows, used = [start], 0.0
    for chunk in chunks:
        width = _width(chunk)
        if used and used + width > room:
            rows.append(
                r"&\qquad {}"
                + ("" if re.match(r"[-+]|\\(times|[bB]ig/|text)", chunk) else r"\times ")
            )
            used = 4
        rows[-1] += chunk + " "
        used += width
    return [row.rstrip() for row in rows]


def _chunks(expr: sp.Expr, room: float) -> list[str]:
    """Split a formula's LaTeX into chunks between which a line may break, as large as will fit."""
    if isinstance(expr, sp.Implies):
        premise, conclusion = (_chunks(part, room) for part in expr.args)
        return [*_around(r"\text{if }", premise, ","), *_around(r"\text{ then }", conclusion, "")]
    if type(expr) in _CONNECTIVES:
        chunks: list[str] = []
        for part in expr.args:
            inner = (
                _chunks(part, room)
                if part.is_Relational
                else _around(r"\bigl(", _chunks(part, room), r"\bigr)")
            )
            chunks += _around(
                rf"\text{{ {_CONNECTIVES[type(expr)]} }}" if chunks else "", inner, ""
            )
        return chunks
    # A sum sign above a fraction's bar is set too small to read.
    is_tall = (expr.is_Add or expr.is_Mul) and expr.has(sp.Sum)
    if not (is_tall or _is_huge(expr)) and _width(whole := as_latex(expr)) <= room - 6:
        return [whole]
    if expr.is_Add:
        chunks = []
        for term in reading_order(expr):
            is_negative = term.as_coeff_Mul()[0].is_negative
            inner = _bracketed(-term, room) if is_negative else _chunks(term, room)
            plus = "+ " if chunks else ""
            chunks += _around("- " if is_negative else plus, inner, "")
        return chunks
    if expr.is_Relational:
        relation = _RELATIONS[expr.rel_op.replace("==", "=")] + " "
        return [
            *_chunks(expr.lhs, room),
            *_around(rf"\text{{}}{relation}", _chunks(expr.rhs, room), ""),
        ]
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_negative):
        return _product_chunks(expr, room)
    if expr.is_Pow:
        return _around(r"\Bigl[", _chunks(expr.base, room), rf"\Bigr]^{{{as_latex(expr.exp)}}}")
    if isinstance(expr, sp.Integral):
        signs, differentials = _integral_ends(expr)
        return _around(signs, _bracketed(expr.function, room - _width(signs)), differentials)
    if isinstance(expr, sp.Sum | sp.Product):
        return _around(
            signs := _sum_signs(expr), _bracketed(expr.function, room - _width(signs)), ""
        )
    if isinstance(expr, sp.Piecewise):
        chunks = []
        for value, when in expr.args:
            ending = (
                r"\text{ otherwise}" if when is sp.true else rf"\text{{ if }} {as_latex(when)};"
            )
            chunks += [*_around(r"\text{ }" if chunks else "", _chunks(value, room), ""), ending]
        return _around(r"\Bigl\{", chunks, r"\Bigr\}")
    return [as_latex(expr)]


def _product_chunks(product: sp.Expr, room: float) -> list[str]:
    """Split a product: its short factors first, then the long ones, then the long divisors."""
    factors = sp.Mul.make_args(product)
    long = [
        f
        for f in factors
        if not f.is_Atom and (f.has(sp.Sum) or _is_huge(f) or _width(as_latex(f)) > room / 4)
    ]
    short = sp.Mul(*(f for f in factors if f not in long))
    if not long:
        return [as_latex(f) for f in factors]
    above = [f for f in long if not (f.is_Pow and f.exp.is_negative)]
    chunks = []
    for factor in above:
        inner = _bracketed(factor, room - 12)
        # An open sum or integral would seem to take in the factors after it.
        is_open = isinstance(factor, sp.Sum | sp.Product | sp.Integral) and len(above) > 1
        chunks += _around(r"\Bigl(", inner, r"\Bigr)") if is_open else inner
    if not above:
        chunks = _bracketed(short, room)
    elif short != 1:
        prefix = "-" if short == -1 else " ".join(_bracketed(short, 10**6))
        chunks = _around(prefix + " ", chunks, "") if _width(prefix) < 12 else [prefix, *chunks]
    for factor in (f for f in long if f not in above):
        chunks += _around(r"\Big/ \Bigl[", _chunks(1 / factor, room - 6), r"\Bigr]")
    return chunks


def _bracketed(expr: sp.Expr, room: float) -> list[str]:
    """Split a factor into chunks, with brackets around it if it is a sum."""
    chunks = _chunks(expr, room)
    return _around(r"\Bigl[", chunks, r"\Bigr]") if expr.is_Add else chunks


def _around(before: str, chunks: list[str], after: str) -> list[str]:
    """Put `before` in front of the first chunk, and `after` behind the last."""
    joined = [before + chunks[0], *chunks[1:]]
    joined[-1] += after
    return joined


def _integral_ends(integral: sp.Integral) -> tuple[str, str]:
    """Return what stands before and after an integrand: the signs, and the differentials."""
    signs = (
        r"\int" + ("_{{{}}}^{{{}}} ".format(*map(as_latex, ends)) if len(ends) == 2 else " ")
        for _, *ends in reversed(integral.limits)
    )
    return "".join(signs), "".join(rf"\,d{as_latex(limit[0])}" for limit in integral.limits)


def _sum_signs(total: sp.Sum | sp.Product) -> str:
    sign = r"\sum" if isinstance(total, sp.Sum) else r"\prod"
    ranges = reversed(total.limits)
    return "".join(sign + "_{{{}={}}}^{{{}}} ".format(*map(as_latex, limit)) for limit in ranges)


def _is_huge(expr: sp.Expr) -> bool:
    """Whether a formula is surely too long for a line, and so not worth printing whole."""
    return any(count > 150 for count, _ in enumerate(sp.preorder_traversal(expr)))


def _width(latex: str) -> float:
    """Estimate a width in glyphs: a fraction is as wide as its wider part; scripts are small."""
    tokens = iter(re.findall(r"\\[A-Za-z]+|\\.|\S", latex))

    def item(token: str) -> float:
        if token == "{":
            return sum(item(inner) for inner in iter(lambda: next(tokens, "}"), "}"))
        if token in (r"\frac", r"\binom"):
            return max(item(next(tokens)), item(next(tokens))) + (0.5 if token == r"\frac" else 3)
        if token in (r"\sum", r"\prod"):
            limits = [item(next(tokens)) for _ in "_^"]
            return max(2.5, *limits)
        if token in "^_":
            return 0.65 * item(next(tokens))
        if re.fullmatch(r"\\(left|right|Big[lr]?|math..|text|overline|limits|,)", token):
            return 0.2
        return 2.2 if token in "+-=" or token == r"\int" else 1.05

    return sum(item(token) for token in tokens)
