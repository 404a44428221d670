"""A definition that its sentence calls a failure rate, a cumulative hazard or a mean residual life
must agree with what those words mean."""

from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Role
from symbolic.manuscript.declarations.phrases import law_phrases
from symbolic.manuscript.statements.laws import of_the_law
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import Target
from symbolic.manuscript.verdicts.trying import Question
from symbolic.proof.verdicts import Verdict, suspect

_CHECKED = (Role.HAZARD, Role.CUMULATIVE_HAZARD, Role.RESIDUAL_LIFE)


def against_its_role(site: Site, target: Target, formula: sp.Expr) -> Verdict | None:
    """Suspect, if the formula has one law and one age, and is not that law's function. It is not
    refuted, since it may be that of a system of such units."""
    letters = (pair for phrase in law_phrases(site.wording.sentence) for pair in phrase.letters)
    role = next((role for head, role in letters if head == target.head and role in _CHECKED), None)
    ages = [site.context.symbol(name) for name in target.arguments]
    others = [*site.things_in(formula) - {*ages}]
    if role is None or not (len(ages) == len(others) == 1 and isinstance(others[0], RandomTime)):
        return None
    sides = (of_the_law(others[0], role, *ages), formula)
    verdict = site.trier.decide(Question(sides, ("=",)), Instance.at(site.context, sides))
    if verdict.verdict != "refuted":
        return None
    reason = f"{target.head.name} is called a {role}, and differs from that of its law"
    return replace(suspect(verdict, reason), settle="if it is another law's, say whose")
