"""The letters that a clause gives to a law's density, failure rate, mean and other roles."""

import re
from collections.abc import Iterator

from symbolic.manuscript.declarations.meanings import Role
from symbolic.manuscript.declarations.sentences import FORMULA, FORMULAS, Formula, Sentence
from symbolic.manuscript.declarations.terms import FAMILY, LINK, NOUN, ROLE, ROLES, TRAITS
from symbolic.manuscript.syntax.heads import Head, head_of
from symbolic.manuscript.syntax.tree import spelt

_LEAD = rf"(?:(?:the|its|their|an?) )?(?:(?:{TRAITS}|{FAMILY})[ ,]+){{,3}}"
_RUN = rf"\b{_LEAD}{ROLE}(?:(?:,|,? and) {_LEAD}{ROLE}(?! {FORMULA},? (?:and )?{_LEAD}{ROLE}))*"
_OPENER = (
    r"(?i)(?:^|[>,;:&—-]"
    r"|\b(?:ha(?:s|ve|ving)|with|and|is|are|be|for|denotes?|of|let|whose)) ?$"
)
_OWNER = rf"(?: (?:of|for) (?:(?:the|an?|its) )?(?:[\w-]+ ){{,3}}?(?:{FORMULAS}|{NOUN}|\w+))?"
_AGE = rf"(?: (?:at|in|during)(?: age| time)? {FORMULA})?"
_NAMING = r"(?:,? (?:is |are )?(?:given|denoted|defined|written)(?: by| as)?| is| are| be| by)?"
_OF_A_SYSTEM = r"(?i) (?:of|for) (?:the|an?) (?:\w+ )?(?:system|sum|cost)"


def letters_in(sentence: Sentence, words: str) -> Iterator[tuple[list[Head], list[Role]]]:
    """Each run of roles, with the names that follow it, or that come before as in "f is the
    density". After any word but a plain one, as in "system reliability", it is no role."""
    for run in re.finditer(_RUN, words, re.IGNORECASE):
        before, after = words[: run.start()], words[run.end() :]
        is_plain = re.match(r"(?i)(?:the|its|their|an?) ", run[0]) or re.search(_OPENER, before)
        if not is_plain or re.match(_OF_A_SYSTEM, after):
            continue
        roles = [_role_of(text) for text in re.findall(ROLE, run[0], re.IGNORECASE)]
        following, preceding = _following(after), re.search(rf"({FORMULAS}){LINK} $", before)
        has_an_article = re.match(r"(?:its|their|the) ", run[0])
        if has_an_article and before.endswith("> ") and after.startswith(", <"):
            following = ""  # As in "m its mean, f its density".
        if following and not (preceding and not re.search(r"[>,] $", before)):
            is_plural = run[0].endswith("s") or sentence.says("respectively")
            formulas = sentence.formulas_in(following)[: None if is_plural else len(roles)]
            is_apart = after.startswith(",") and sentence.kind == "paragraph"
            if _head_in(formulas[0]) and not (is_apart and formulas[0].display):
                heads = [*filter(None, map(_head_in, formulas))]
                # In "finite mean and failure rate h", only the last role has a letter.
                yield heads, roles[-len(heads) :]
        elif preceding and not (before.endswith(", ") and sentence.kind == "paragraph"):
            heads = [*filter(None, map(_head_in, sentence.formulas_in(preceding[1])))]
            if len(heads) > len(roles) > 1 and after.startswith(","):
                continue  # The list goes on with a word that is not known.
            if following or re.match(r"\W*$|[,;.(]| (?:of|for|and|at|with|in|by)\b", after):
                yield heads[-len(roles) :] if roles[1:] else heads, roles


def _following(after: str) -> str:
    """The formulas that a role is said to be. In "the density of X", X is only its owner."""
    found = re.match(rf"(?i){_OWNER}{_AGE}{_NAMING}[:,]? ({FORMULAS})", after)
    if found is None:
        return ""
    has_a_verb = re.search(r"(?:is|are|be|by|as|[:,]) $", after[: found.start(1)])
    return found[1] if has_a_verb or not re.match(r" (?:of|for) ", after) else ""


def _role_of(text: str) -> Role:
    fitting = (role for role, names in ROLES.items() if re.fullmatch(f"(?i){names}", text))
    return next(fitting, Role.DENSITY if "mass" in text else Role.MEAN)


def _head_in(formula: Formula) -> Head | None:
    """The name in a formula that goes with a role, which may be a square or be written F(.)."""
    side = formula.clauses[0].sides[0] if formula.clauses else ()
    if len(side) == 1 and side[0].kind == "name" and spelt(side[0].above or ()) == "2":
        return Head(side[0])
    inside = side[1].inside if len(side) == 2 and side[1].is_round else ()
    return head_of(side[:1]) if inside and inside[0].kind in ("times", "stop") else formula.head


def fitting(head: Head, role: Role) -> tuple[Head, Role] | None:
    """The letter with its role, if it has the arguments for that. A variance may be a square."""
    if head.atom.above and head.atom.above[0].kind == "number":
        return (Head(head.atom.bare()), Role.DEVIATION) if role is Role.VARIANCE else None
    if role is Role.DISTRIBUTION and head.atom.text in ("f", "g", "p"):
        return None  # The word is then used loosely, for a density.
    is_an_operator = head.bracket and head.atom.text in ("E", "P", "Pr", "Var", "V")
    has_room = len(head.arguments) <= (0 if role.is_a_number else 1)
    return (head, role) if has_room and not (is_an_operator or head.atom.primes) else None
