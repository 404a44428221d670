"""Numbers and names as users write them. A number means its decimal text exactly."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Context, Decimal
from functools import lru_cache
from math import gcd
from numbers import Rational, Real
from typing import Any

import mpmath
import sympy as sp

from symbolic.errors import InputError, quoted
from symbolic.model.floats import with_exact_floats

MAX_NUMBER_LENGTH = 1000
MAX_EXPONENT = 1000
MAX_DIGITS = 20_000

DECIMAL = r"[+-]?(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[^\W\d_]\w{0,39}"
_INFINITE = ("inf", "+inf", "infinity", "oo", "∞")
_CURRENCY = re.compile(r"^([+-]?)\s*[$€£¥]\s*|\s*[$€£¥]$")
_PLAIN = re.compile(r"([0-9]{1,30})(?:\.([0-9]{1,30}))?")
_GROUPING_MARK = {".": ",", ",": "."}


def tidy(text: str) -> str:
    """Replace the odd spaces, dashes and quotes that word processors put in, and strip the ends."""
    if text.isascii():
        return text.strip()
    plain = text.translate(str.maketrans("−–‘’“”", "--''\"\"", "\u200b\ufeff"))
    spaced = (" " if unicodedata.category(char) == "Zs" else char for char in plain)
    return "".join(spaced).strip()


def greek_name(char: str) -> str | None:
    """Spell out a Greek letter as LaTeX does; None for any other character."""
    words = unicodedata.name(unicodedata.normalize("NFKC", char)[0], "").split()
    if words[:1] != ["GREEK"] or not words[-1].isalpha():
        return None
    letter = words[-1].lower().replace("lamda", "lambda")
    return letter.title() if "CAPITAL" in words else letter


def key(text: object) -> str:
    """Normalise a key or a header to lower case with underscores: "Lead time" is lead_time."""
    return _key(str(text))


@lru_cache(maxsize=1024)
def _key(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", tidy(text).lower())


def number_or_name(value: Any, what: str, whole: bool = False) -> sp.Expr:
    """Read an exact finite number, or a name as a positive symbol, an integer one if `whole`."""
    if type(value) is str and (plain := _PLAIN.fullmatch(value)):  # Most cells of a table are.
        whole_part, decimals = plain.groups("")
        return _fraction(int(whole_part + decimals), 10 ** len(decimals))
    if isinstance(value, sp.Symbol):
        value = value.name
    is_word = isinstance(value, str) and re.fullmatch(NAME, tidy(value))
    if is_word and tidy(value).lower() not in (*_INFINITE, "nan"):
        return sp.Symbol(tidy(value), positive=True, **({"integer": True} if whole else {}))
    return number(value, what)


def _fraction(top: int, bottom: int) -> sp.Rational:
    common = gcd(top, bottom)
    top, bottom = top // common, bottom // common
    return sp.Integer(top) if bottom == 1 else sp.Rational.from_coprime_ints(top, bottom)


def exact_formula(side: sp.Expr) -> sp.Expr:
    """Return a SymPy expression or a number with its floats made exact. Text is refused."""
    try:
        expr = sp.sympify(side, strict=True)
    except sp.SympifyError:
        expr = None
    if not isinstance(expr, sp.Expr):
        raise InputError(f"{quoted(side)} is no SymPy expression; use check() for LaTeX")
    return with_exact_floats(expr)


def float_text(value: Any) -> str:
    """Write a value as text, and a float as the shortest decimal that stands for it.

    `str` will not do: SymPy and mpmath print a double to 15 digits, which need not tell it from its
    neighbours.
    """
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        value = sp.Float(value, precision=max(mpmath.mp.prec, value.bc))
    if not isinstance(value, sp.Float):
        return str(value)
    is_too_long = value._prec > 4 * MAX_NUMBER_LENGTH
    if is_too_long or (value and abs(mpmath.mag(value)) > 4 * MAX_EXPONENT):
        return str(value)  # `number` refuses it, so it is not worth making exact.
    exact = with_exact_floats(value)
    return str(Context(prec=value._prec + 1).divide(exact.p, exact.q))


def time(value: Any, what: str) -> sp.Expr:
    """Read an exact time, which is not negative and may be infinite."""
    if tidy(str(value)).lower() in _INFINITE:
        return sp.oo
    exact = number(value, what)
    if exact < 0:
        raise InputError(f"{what} must not be negative, as {value} is")
    return exact


def number(value: Any, what: str) -> sp.Rational:
    """Read a finite number exactly, from a Python number or from text such as 2.5 or 1/3.

    Here and below, `what` names the value in the message of an InputError.
    """
    if isinstance(value, Rational) and not isinstance(value, bool):
        top, bottom = int(value.numerator), int(value.denominator)
        if max(top.bit_length(), bottom.bit_length()) > 7 * MAX_NUMBER_LENGTH:
            raise InputError(f"{what} is past the limit of {MAX_NUMBER_LENGTH} digits")
        return sp.Rational(top, bottom)
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal | sp.Number):
        raise InputError(f"{what} must be a number, not {quoted(value)}")
    text = with_decimal_point(float_text(value), None, what)
    if len(text) > MAX_NUMBER_LENGTH:
        raise InputError(f"{what} is past the limit of {MAX_NUMBER_LENGTH} digits; round it")
    if not (match := re.fullmatch(rf"({DECIMAL})(?:\s*/\s*({DECIMAL}))?", text)):
        raise InputError(f"{what} must be a finite number such as 2.5 or 1/3, not {quoted(value)}")
    top, bottom = (_decimal(part, what) for part in match.groups("1"))
    if bottom == 0:
        raise InputError(f"{what} divides by zero in {quoted(value)}")
    return top / bottom


def shares(weights: Iterable[Any]) -> list[sp.Rational]:
    """Read the weights of a fitted mixture, which add up to 1 only to within rounding."""
    *others, last = (number(weight, "a weight") for weight in weights)
    return [*others, 1 - sum(others) if abs(last + sum(others) - 1) < 1e-9 else last]


def _decimal(text: str, what: str) -> sp.Rational:
    exponent = text.lower().partition("e")[2]
    if exponent and abs(int(exponent)) > MAX_EXPONENT:
        raise InputError(
            f"{what} has an exponent past the limit of ±{MAX_EXPONENT}; change the unit"
        )
    return sp.Rational(*Decimal(text).as_integer_ratio())


def readings(text: str) -> dict[str, str]:
    """Map each decimal mark with which the text is a number to that number in plain form.

    "1,234" gives {".": "1234", ",": "1.234"}, and "1,5" gives only {",": "1.5"}.
    """
    bare = _CURRENCY.sub(r"\1", tidy(text))
    found = {}
    for mark, other in _GROUPING_MARK.items():
        gap = f"[{other} ']"
        whole = rf"[1-9][0-9]{{0,2}}(?:{gap}[0-9]{{3}})+|[0-9]*"
        if bare and re.fullmatch(rf"[+-]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?", bare):
            found[mark] = re.sub(gap, "", bare).replace(mark, ".")
    return found


def with_decimal_point(text: str, mark: str | None, what: str, point_is_usual: bool = True) -> str:
    """Rewrite a number with a decimal point, and without its currency and grouping.

    `mark` is the decimal mark, if that is known. If it is not and the text has two readings, a
    point is taken as the mark when `point_is_usual` or the currency implies it; otherwise
    InputError is raised. Text that is no number is only tidied.
    """
    if (mark == "." or (mark is None and point_is_usual)) and _PLAIN.fullmatch(text):
        return text
    if len(text) > MAX_NUMBER_LENGTH or not (ways := readings(text)):
        return tidy(text)
    if len(set(ways.values())) == 1:
        return next(iter(ways.values()))
    if mark is None and ((point_is_usual and "," not in text) or re.search("[$£¥]", text)):
        mark = "."
    if mark is None:
        raise InputError(
            f"{what}: {quoted(text)} may mean {' or '.join(ways.values())}; "
            "write it without a thousands separator, and with other than three decimals"
        )
    return ways[mark]


def require_digits(digits: int) -> None:
    if isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MAX_DIGITS}, not {digits}")
