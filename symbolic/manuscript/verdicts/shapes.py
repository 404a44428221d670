"""What a sentence supposes of a function's shape, as in "if r is increasing" or "f is convex"."""

import re
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.distributions.law import Trend
from symbolic.manuscript.declarations.meanings import Hypothesis, LawLetter, Role, Topic
from symbolic.manuscript.declarations.sentences import FORMULA, Sentence
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.terms import ROLES
from symbolic.manuscript.statements.conditions import things_named
from symbolic.manuscript.statements.laws import of_the_law
from symbolic.manuscript.statements.names import IMPLICIT_AGE
from symbolic.manuscript.statements.reader import Context

# Each shape with the order and the sign of the derivative that it speaks of.
_SHAPES = {
    r"non-?decreasing|increas(?:ing|es)": (1, 1),
    r"non-?increasing|decreas(?:ing|es)": (1, -1),
    "constant": (1, 0),
    "convex": (2, 1),
    "concave": (2, -1),
}
_OTHER_SHAPES = (
    r"log-con\w+|unimodal|bathtub\S*|monoton\w+|bounded|symmetric|su(?:b|per)-?additive"
    r"|(?-i:N[BW]UE?|[ID]FRA|[ID]MRL|PF2)"
)
_ROLES = (Role.DENSITY, Role.RESIDUAL_LIFE, Role.HAZARD)
_SUBJECT = rf"(?P<name>{FORMULA})|(?P<role>{'|'.join(ROLES[role] for role in _ROLES)})"
_FILLER = r"is|be|being|are|assumed|taken|supposed|to|also|an?|strictly|continuous|and|\w+able"
_SAID = (
    rf"(?i)(?:{_SUBJECT})(?: be the [\w ]{{,25}})?,?(?: (?:{_FILLER}),?)* "
    rf"(?P<shape>{'|'.join(_SHAPES)}|{_OTHER_SHAPES})\b(?! of)"
)
_TRENDS = {1: Trend.INCREASING, 0: Trend.CONSTANT, -1: Trend.DECREASING}


def suppose_shapes(context: Context, sentence: Sentence) -> None:
    """A monotone failure rate is a trend. Any other shape is a hypothesis, which can be used only
    if it is the sign of a derivative of a law's function."""
    for found in re.finditer(_SAID, sentence.words) if not sentence.is_hedged else ():
        reach = sentence.reach_of(*found.span())
        said = Entry(None, None, Origin.MANUSCRIPT, sentence.place, only_for=reach)
        for topic, subject, fact in _facts(context, sentence, found):
            context.table.add(replace(said, subject=subject, content=fact), topic)


def _facts(
    context: Context, sentence: Sentence, found: re.Match[str]
) -> Iterator[tuple[Topic, object, object]]:
    heads = [formula.head for formula in sentence.formulas_in(found["name"] or "") if formula.head]
    letter = context.content(heads[0].name, LawLetter) if heads else None
    time, role = (letter.variable.value, letter.role) if letter else (None, None)
    if found["role"]:
        role = next(r for r in _ROLES if re.fullmatch(f"(?i){ROLES[r]}", found["role"]))
        time = context.table.lifetime
    shapes = (shape for words, shape in _SHAPES.items() if re.fullmatch(words, found["shape"]))
    order, sign = next(shapes, (0, 0))
    if role is Role.HAZARD and order == 1:
        if letter or len(context.table.declared) < 2:  # Else its phrase has told whose it is.
            yield Topic.TREND, time, _TRENDS[sign]
        return
    if not sign and order:
        return  # It says of a number that it is no variable.
    text = f"{heads[0].name if heads else found['role']} is {found['shape']}"
    if isinstance(time, RandomTime) and role and not role.is_a_number:
        slope = sp.Derivative(of_the_law(time, role, IMPLICIT_AGE), (IMPLICIT_AGE, order))
        if order != 1 or role in _ROLES:  # Any other of its functions is monotone anyway.
            yield (
                Topic.HYPOTHESIS,
                time,
                Hypothesis(text, positive=sign * slope if order else None, is_a_shape=True),
            )
    elif heads:
        is_of_ageing = found["shape"].isupper()  # It may be said of the life by any name.
        lives = {context.table.lifetime} if is_of_ageing else set()
        for thing in things_named(context, {heads[0].name}) | lives:
            yield Topic.HYPOTHESIS, thing, Hypothesis(text, is_a_shape=True)
