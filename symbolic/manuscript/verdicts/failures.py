"""What can be found out about a link that fails, for weighing it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.quantities import free_in, names_called
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Doubt, Unknown, Weight
from symbolic.manuscript.statements.conditions import Thing
from symbolic.manuscript.verdicts.links import Link
from symbolic.manuscript.verdicts.trying import Question, are_close
from symbolic.proof.direct.anatomy import random_in
from symbolic.proof.verdicts import Verdict

_SCALES = tuple(sp.Integer(10) ** power for power in (0, -2, -1, 1, 2, 3, 4))
_CORNERS = (sp.Min, sp.Max, sp.Piecewise, sp.Abs, sp.floor)


@dataclass(frozen=True)
class Failure:
    """If it `keeps_first`, a repair of the later side is preferred."""

    link: Link
    keeps_first: bool = False

    @cached_property
    def special(self) -> Question:
        """The question with its laws and values put in."""
        with suppress(ValueError, TypeError, ArithmeticError):
            return self.link.question.within(replace(self.link.instance, supports={}))
        return self.link.question

    @cached_property
    def things(self) -> tuple[set[Thing], set[Thing]]:
        """What each side then depends on."""
        left, right = map(self.link.site.things_in, self.special.sides)
        return left, right

    @cached_property
    def things_apart(self) -> tuple[set[Thing], set[Thing]]:
        """What each side depends on once the terms that both have are left out."""
        first, second = ({*sp.Add.make_args(side)} for side in self.special.sides)
        things_in = self.link.site.things_in
        return things_in(*first - second), things_in(*second - first)

    @cached_property
    def one_sided(self) -> set[Thing]:
        return self.things[0] ^ self.things[1]

    @cached_property
    def sides_with_a_law(self) -> int:
        return sum(any(isinstance(thing, RandomTime) for thing in side) for side in self.things)

    @property
    def has_a_law_on_one_side(self) -> bool:
        return self.sides_with_a_law == 1

    @property
    def is_a_limit_of_a_formula(self) -> bool:
        """Whether its first side is the limit of a sum or a defined quantity, from which a law may
        well drop out."""
        first, quantities = self.link.chain.exprs[0], self.link.site.table.quantities
        is_a_limit = isinstance(first, sp.Limit) or (
            isinstance(first, sp.Subs) and sp.oo in first.point
        )
        return is_a_limit and bool(first.args[0].is_Add or names_called(first) & quantities.keys())

    @cached_property
    def doubts(self) -> list[Doubt]:
        """Those of the reading and of the instance. What is not known of something that stands on
        both sides alike leaves a failure worth showing."""
        link = self.link
        unknown = (entry for entry in link.reading.entries if isinstance(entry.content, Unknown))
        resolved = {
            e.doubt for e in unknown if e.subject.partition("(")[0] in link.instance.functions
        }
        is_even = all(self.things) and not self.one_sided
        found = [
            doubt._replace(weight=Weight.GUESS) if is_even and doubt.weight is Weight.GAP else doubt
            for doubt in link.doubts
            if doubt not in resolved
        ]
        if not self.one_sided.isdisjoint(link.reading.specialised):
            reason = "only one side has the laws of a family"
            found.append(Doubt(reason, "give their common law", Weight.GAP))
        return found + [entry.doubt for entry in link.instance.entries if entry.doubt]

    @cached_property
    def repair(self) -> Verdict | None:
        """The proof of the link after one small edit. That is good evidence of a slip."""
        link = self.link
        has_gaps = any(doubt.weight is not Weight.GUESS for doubt in self.doubts)
        is_near = len(self.one_sided) <= 3 or link.site.is_alone or link.chain.exprs[-1] == 1
        is_general = link.instance.is_empty and not link.is_a_consequence
        if has_gaps or not (link.is_an_equation and is_near and is_general):
            return None
        return link.site.trier.repair(link.question, self.keeps_first)

    @cached_property
    def is_constant(self) -> bool:
        """Whether the side that has more things has the same value whatever they are."""
        richer = 0 if self.things[0] - self.things[1] else 1
        values = [sample[richer] for sample in self._samples(4)]
        return len(values) > 1 and all(are_close(values[0], value) for value in values)

    @cached_property
    def can_be_met(self) -> bool:
        """Whether some values make the sides equal. Plain algebra is given the benefit of doubt."""
        if not sp.Tuple(*self.special.sides).has(sp.Integral, sp.Sum, sp.Product, RandomTime):
            return True
        samples = self._samples(3, _SCALES)
        return len({left > right for left, right in samples if not are_close(left, right)}) != 1

    @cached_property
    def holds_in_part(self) -> bool:
        """Whether it holds at some points, as an equation with a corner or an inequality may."""
        whole = self.link.site.trier.statement(self.special).unfolded
        if not self.link.is_an_equation:
            is_less = self.link.question.relations[0][0] == "<"
            return sum((left < right) == is_less for left, right in self._samples(12)) > 1
        may_be_early = any(not function.age.is_nonnegative for function in whole.atoms(Tail, Cdf))
        corners = (c for c in whole.atoms(*_CORNERS) if not random_in(c))
        if not (may_be_early or any(free_in(c) <= free_in(whole) for c in corners)):
            return False
        # Two integrals that are both all but zero do not show that the sides agree.
        least = 1e-9 if whole.has(sp.Integral) else 0
        telling = (sample for sample in self._samples(12) if abs(sample[0]) >= least)
        return sum(are_close(*sample) for sample in telling) > 1

    def _samples(
        self, count: int, scales: tuple[sp.Expr, ...] = (sp.S.One,)
    ) -> list[tuple[float, ...]]:
        return self.link.site.trier.samples(self.link.question, self.link.instance, count, scales)
