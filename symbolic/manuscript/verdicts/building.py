"""What later displays may build on: a mean that is taken as given, and a simpler formula."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import names_called, with_their_definitions
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Defined, Doubt, Topic
from symbolic.manuscript.declarations.sentences import Mood
from symbolic.manuscript.statements.reading import Side
from symbolic.manuscript.syntax.heads import Head
from symbolic.manuscript.syntax.tree import Atom
from symbolic.manuscript.verdicts import defining
from symbolic.manuscript.verdicts.chains import Chain
from symbolic.manuscript.verdicts.instances import Instance
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.targets import Target
from symbolic.model.rewards import Expected
from symbolic.proof.verdicts import Verdict
from symbolic.write.text_math import as_text


def give_a_mean(site: Site, mean: sp.Expr, formula: Side, is_borne_out: bool = False) -> bool:
    """Keep the formula of a mean that has no law to give it, and return whether it is one. It
    `is_borne_out` if it has been shown to equal another formula for the same."""
    if not (is_borne_out or site.wording.mood is Mood.SUPPOSED):
        reason = f"{as_text(mean)} is taken from {site.said.source}, which is not checked"
        site = site.saying(doubt=(doubt := Doubt(reason, "check that by hand")))
        site.table.unchecked[doubt] = True
    if isinstance(mean, AppliedUndef):
        is_of_a_process = mean.name.endswith("]") and all(x.is_Symbol for x in mean.args)
        if is_of_a_process:
            head = Head(Atom("name", mean.name), tuple(x.name for x in mean.args))
            defining.define_by(site, Target(head), formula)
        return is_of_a_process
    times = mean.atoms(RandomTime)
    is_a_mean = len(times) == 1 and mean.is_Function and site.is_lawless(*times)
    if is_given := is_a_mean and times.isdisjoint(site.things_in(formula.expr)):
        site.state(Topic.GIVEN, mean, formula.expr)
    return is_given


def build_on(site: Site, target: Target | None, chain: Chain, verdict: Verdict) -> None:
    """Learn from an identity that holds.

    It bears out a given formula that only its first side uses, unless it is a limit. And if it
    frees a quantity of its series or its means, later displays use the new formula.
    """
    first, last = chain.read[0], chain.read[-1]
    if not first.expr.has(sp.Limit, sp.Subs):
        own = {*first.reading.doubts} - {*last.reading.doubts}
        site.table.unchecked |= dict.fromkeys(own & site.table.unchecked.keys(), False)
    if not (target and target.entry and isinstance(known := target.meaning, Defined)):
        return
    quantity = known.quantity
    old, new = (
        with_their_definitions(sp.Tuple(side.expr), site.table.quantities) for side in (first, last)
    )
    is_simpler = _is_slow(old) and not _is_slow(new) and quantity.name not in names_called(new)
    instance = Instance.at(site.context, chain.exprs)
    derived = [e for e in instance.laws.values() if e.content.formulas.formulas.has(RandomTime)]
    is_general = instance.entries == derived and not site.own_ranges(site.things_in(*chain.exprs))
    if is_simpler and is_general and first.expr == quantity() and not target.is_fixed:
        defining.replace_the_formula(site, quantity, last.expr)
        if verdict.tested and known.rests_on:
            known.rests_on.only_tested.append(quantity.name)


def _is_slow(formula: sp.Basic) -> bool:
    return formula.has(Expected) or any(sp.oo in s.limits[0] for s in formula.atoms(sp.Sum))
