"""What the words around a numerical example may change, without a formula that says so."""

import re
from collections.abc import Iterator

from symbolic.manuscript.declarations.meanings import Doubt
from symbolic.manuscript.declarations.sentences import FORMULA, Sentence
from symbolic.manuscript.verdicts.links import Link

_MOST_SENTENCES_BACK = 30
_AMOUNT = r"shape|scale|rate|mean|parameter|cost|price|interval|age|period|probability|time"
_CHANGES = (
    r"doubl\w+|halv\w+|tripl\w+|instead"
    r"|(?:rais|reduc|increas|decreas|lower|chang)\w+ (?:\w+ ){,4}(?:to|by) \d"
    rf"|(?:{_AMOUNT})s? (?:\w+ ){{,3}}(?:is|are|of|to|equals?|be) \d"
)
_UNITS = r"(?i)\b(second|minute|hour|day|week|month|year|cycle|kilometre|mile)s?\b"


def unread_changes(link: Link) -> Iterator[Doubt]:
    """A doubt if a sentence since an example's law or values were given may change a number, or
    if those sentences have two units of time."""
    places = [entry.place for entry in link.instance.entries if entry.place]
    if not places:
        return
    sentences = [*_back_to(link.site.wording.sentence, min(place.position for place in places))]
    laws = {entry.place.position for entry in link.instance.laws.values() if entry.place}
    for sentence in (s for s in sentences if s.place.position not in laws):
        if found := re.search(rf"(?i)\b(?:{_CHANGES})", re.sub(FORMULA, "", sentence.words)):
            reason = f"'{found[0]}' in {sentence.place.label} may change a number, and is not read"
            yield Doubt(reason, "give the new value as a formula")
    units = sorted({unit.lower() for s in sentences for unit in re.findall(_UNITS, s.words)})
    if units[1:]:
        yield Doubt(f"its numbers may be in {units[0]}s and in {units[1]}s", "use one unit")


def _back_to(sentence: Sentence | None, position: int) -> Iterator[Sentence]:
    for _ in range(_MOST_SENTENCES_BACK):
        if sentence is None or sentence.place.position < position:
            return
        yield sentence
        sentence = sentence.previous
