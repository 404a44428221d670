"""The counts and the times of failures that a sentence names, as in "N(t) is the number of
failures by time t" and "T_n is the time of the n-th failure"."""

import re
from collections.abc import Iterator

from symbolic.manuscript.declarations.meanings import Doubt, Process
from symbolic.manuscript.declarations.sentences import FORMULA, Sentence
from symbolic.manuscript.declarations.usage import Usage, is_a_capital
from symbolic.manuscript.syntax.heads import Head, head_of

_IS = rf"(?P<name>{FORMULA}) (?:(?:is|are|be|denotes?|for) )?the "
_NUMBER = (
    rf"{_IS}(?:total )?number of (?:(?P<failures>failures|(?:minimal )?repairs|breakdowns)"
    rf"|(?:free )?(?:renewals|replacements))(?: (?:in|by|up to|during)\b|[,.]| and\b)"
)
_TIME = (
    rf"{_IS}(?:successive )?(?:(?:time|age|epoch)s? (?:of|at) "
    rf"(?:the (?:{FORMULA}|[a-z])-?th |successive )?failures?|failure (?:times|ages|epochs))"
    r"(?:[,.]|$| and\b)"
)


def processes_in(sentence: Sentence, usage: Usage) -> Iterator[tuple[Head, Process, Doubt | None]]:
    """Each such name, with a doubt unless its section calls the failures a Poisson process."""
    for found in (f for pattern in (_NUMBER, _TIME) for f in re.finditer(pattern, sentence.words)):
        (formula,) = sentence.formulas_in(found["name"])
        head = head_of(formula.clauses[0].sides[0]) if formula.clauses else None
        if head is None or formula.is_an_equation or not is_a_capital(head.atom.text):
            continue
        is_a_count = "failures" in found.groupdict()
        if len(head.arguments) != is_a_count or not (is_a_count or head.atom.below):
            continue
        if is_a_count and not (found["failures"] and usage.has_minimal_repair):
            if usage.has_convolutions and not usage.has_minimal_repair:
                yield head, Process.RENEWALS, None
        elif usage.has_minimal_repair:
            process = Process.REPAIRS if is_a_count else Process.FAILURE_TIME
            doubt = Doubt(f"{head.name} is taken for the {process}", "call that a Poisson process")
            yield head, process, None if _is_called_poisson(sentence) else doubt


def _is_called_poisson(sentence: Sentence) -> bool:
    """Whether the next sentence says so, or one of this section up to it."""
    other: Sentence | None = sentence.next or sentence
    while other and (other is sentence.next or other.place.scope == sentence.place.scope):
        if other.says("Poisson process|NHPP"):
            return True
        other = other.previous
    return False
