"""Operators on what is not a declared random variable, which are not read.

They look like functions and products, and would be judged wrongly as such.
"""

import re
from collections.abc import Iterable

import sympy as sp
from lark import Tree

from symbolic.calculus.quantities import Quantity
from symbolic.read.latex.factors import Factor, Queue, names_in
from symbolic.read.latex.notation import LawName, Notation
from symbolic.read.latex.tokens import SCRIPT, Unread

_WORD = (
    r"(?<![\\A-Za-z])(?:Var|Cov|Corr|Prob)(?![a-z])"
    r"|(?:[Vv]ar|VAR|[Cc]ov|COV|[Cc]orr?|Pr|[Pp]rob|[Ss]td)"
    r"(?=(?:[\s}]|\\[,;! ]|\\left|\\[bB]igg?l?)*(?:[(\[]|\\\{|\\lbra))"
)


def refuse_operator_words(latex: str) -> None:
    """Var, Cov, Pr and the like, in any font. In italics they would pass for products."""
    if word := re.search(_WORD, re.sub(rf"{SCRIPT}|\\name\{{\w+\}}", "", latex)):
        raise _unread(word[0])


def refuse_operator_letter(notation: Notation, factor: Factor, queue: Queue) -> None:
    """E or P before what may be a random variable, as in E[X + Y] or EX."""
    meaning = notation.meanings.get(factor.name)
    if factor.text not in ("E", "P") or isinstance(meaning, sp.Symbol | LawName):
        return
    if not queue.goes_on:
        return
    operand = queue[0]
    if operand.kind == "OPERATOR" and factor.text == "E":
        raise _unread(factor.text)
    names = names_in(Tree("operand", [*operand.parts])) | {operand.name_if_any or ""}
    names -= {*notation.meanings}
    if isinstance(meaning, Quantity) and meaning.arguments and operand.kind == "round":
        # A function that was defined is called at ages such as T, which are capitals too.
        names -= {argument.name for argument in meaning.arguments}
        random = "[XYZ]"
    else:
        random = "[A-Z]|tau|xi|eta|zeta"
    if any(re.match(random, name) for name in names):
        raise _unread(factor.text)


def refuse_operator_definition(name: str, absent: Iterable[sp.Symbol]) -> None:
    """A function's formula shows its arguments; that for E(X) or V(X) leaves X `absent`."""
    is_operator = re.match(r"[EP](?![A-Za-z])", name)
    for argument in absent:
        is_a_time = re.match(r"t(?![a-z])", argument.name)
        if argument.name[0].isupper() or (is_operator and not is_a_time):
            raise Unread(
                f"the formula for {name} does not depend on {argument}, which may be a random "
                "variable or an event; declare its law, as in 'X has density f'"
            )


def _unread(operator: str) -> Unread:
    return Unread(
        f"{operator} may be an operator on a random variable or an event that has no declared "
        "law; declare it, as in 'X has density f', or write an integral"
    )
