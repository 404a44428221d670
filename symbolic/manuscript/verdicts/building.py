"""What later displays may build on: a mean that is taken as given, and a simpler formula."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import BINDERS, Quantity, names_called, with_their_definitions
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Defined, Doubt, Simpler, Topic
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
    frees a quantity of its series or its means, later displays use the new formula. So they do
    with a simpler one that holds for some laws, as long as those are in force.
    """
    first, last = chain.read[0], chain.read[-1]
    if not first.expr.has(sp.Limit, sp.Subs):
        own = {*first.reading.doubts} - {*last.reading.doubts}
        site.table.unchecked |= dict.fromkeys(own & site.table.unchecked.keys(), False)
    if not (target and target.entry and isinstance(known := target.meaning, Defined)):
        return
    quantity = known.quantity
    if target.is_fixed or first.expr != quantity() or site.own_ranges(site.things_in(*chain.exprs)):
        return
    instance = Instance.at(site.context, chain.exprs)
    derived = [e for e in instance.laws.values() if e.content.formulas.formulas.has(RandomTime)]
    if instance.entries != derived:
        keep_for_its_laws(site, quantity, chain, verdict)
    elif _is_simpler(site, quantity, last.expr, _is_slow):
        defining.replace_the_formula(site, quantity, last.expr)
        if verdict.tested and known.rests_on:
            known.rests_on.only_tested.append(quantity.name)


def keep_for_its_laws(site: Site, quantity: Quantity, chain: Chain, verdict: Verdict) -> None:
    """Keep the last side of a chain that holds for some laws, if it is the simpler."""
    instance, formula = Instance.at(site.context, chain.exprs), chain.exprs[-1]
    is_simpler = any(_is_simpler(site, quantity, formula, by) for by in (_is_slow, _is_open))
    has_a_range = site.own_ranges(site.things_in(*chain.exprs))
    if verdict.holds and instance.laws and is_simpler and not has_a_range:
        given, is_proved = frozenset(instance.entries), verdict.verdict == "proved"
        simpler = Simpler(replace(quantity, definition=formula), given, is_proved)
        site.state(Topic.SIMPLER, quantity.name, simpler)


def _is_simpler(
    site: Site, quantity: Quantity, formula: sp.Expr, is_hard: Callable[[sp.Basic], bool]
) -> bool:
    old, new = (
        with_their_definitions(sp.Tuple(x), site.table.quantities) for x in (quantity(), formula)
    )
    return is_hard(old) and not is_hard(new) and quantity.name not in names_called(new)


def _is_open(formula: sp.Basic) -> bool:
    """Whether it is no closed form."""
    return bool(formula.has(RandomTime, *BINDERS))


def _is_slow(formula: sp.Basic) -> bool:
    return formula.has(Expected) or any(sp.oo in s.limits[0] for s in formula.atoms(sp.Sum))
