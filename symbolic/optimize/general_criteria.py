"""The optimum of one decision, where the criterion is more than a ratio of tails and overlaps.

The decision may be a whole number, and may have to meet a constraint. What is maximised is the
criterion itself, or minus it if it is a cost, so its limits may be zero or infinite.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from flint import arb, fmpq
from sympy.core.function import AppliedUndef

from symbolic.calculus.rational import as_fraction
from symbolic.errors import InputError
from symbolic.model.edges import edges_of
from symbolic.model.events import Event
from symbolic.model.model import Model
from symbolic.model.rewards import Expected
from symbolic.model.scenario import Scenario
from symbolic.numeric import caveats
from symbolic.numeric.enclosed.evaluator import EnclosingEvaluator
from symbolic.numeric.evaluator import Place, Stretch
from symbolic.numeric.reals import Infinite, Real, Unresolved
from symbolic.numeric.roots import Root
from symbolic.numeric.scenario_values import value_at
from symbolic.optimize.candidates import Candidate, local_maxima, near_knots, on_edge
from symbolic.optimize.on_edges import Optimum
from symbolic.precision import centre, sign_of, working

_BITS_TO_RANK = (24, 100, 300)


def search_general(scenario: Scenario, evaluator: EnclosingEvaluator) -> Optimum:
    return _Search(scenario, evaluator).run()


class _Search:
    def __init__(self, scenario: Scenario, evaluator: EnclosingEvaluator) -> None:
        self._scenario, self._evaluator, self._model = scenario, evaluator, scenario.cycle
        self._edge, criterion = edges_of(self._model)[0], self._model.criterion
        self._t, self._score = (
            self._edge.variable,
            criterion.value * (-1 if criterion.inverted else 1),
        )
        self._never = self._candidate(None)
        self._optimum = Optimum(self._never, self._never)

    def run(self) -> Optimum:
        edge, optimum, criterion = self._edge, self._optimum, self._model.criterion
        top, bottom = (-edge.outlay, edge.gain) if criterion.inverted else (edge.gain, edge.outlay)
        self._doubt_unless_positive(criterion.gain if criterion.inverted else criterion.outlay)
        places = self._whole(top, bottom) if self._t.is_integer else self._real(top, bottom)
        optimum.best = optimum.best_of[edge.policy.name] = self._best(places)
        optimum.doubts += filter(None, [optimum.best.caveat])
        if self._t.is_positive and optimum.best.at == 0:
            optimum.doubts.append(caveats.ZeroExcluded(self._t))
        return optimum

    def _candidate(self, at: Place | None) -> Candidate:
        found = on_edge(self._edge, self._evaluator, at)

        def in_the_limit(formula: sp.Expr) -> Real:
            return value_at(self._scenario, self._evaluator, formula, [sp.oo])

        def excess() -> Real:
            own, never = (c.value(self._model.criterion.ratio) for c in (found, self._never))
            return Real(lambda bits: own.ball(bits) - never.ball(bits), own.rigour, spare_bits=200)

        return replace(found, value=in_the_limit if at is None else found.value, find_excess=excess)

    def _doubt_unless_positive(self, divisor: sp.Expr) -> None:
        if _is_never_negative(self._model, divisor):
            return
        if not self._evaluator.stays_positive(self._edge.restrict(divisor), self._t):
            self._optimum.doubts.append(caveats.DivisorMayVanish())

    def _whole(self, top: sp.Expr, bottom: sp.Expr) -> list[Place | None]:
        if self._model.constraint is not None:
            raise InputError("a whole-number decision cannot have a constraint; use sweep")
        found = self._evaluator.whole_numbers(top, bottom, self._t)
        if found.open_from is not None:
            self._optimum.doubts.append(caveats.SearchEnded(self._t, fmpq(found.open_from)))
        return [*map(fmpq, found.finalists), *[None] * found.may_be_never]

    def _real(self, top: sp.Expr, bottom: sp.Expr) -> list[Place | None]:
        if 0 in self._scenario.costs.values():
            self._require_a_turn_before_zero()
        stretches, optimum = self._slopes(top, bottom), self._optimum
        roots = (root for stretch in stretches for root in stretch.roots)
        optimum.stationary_points += [(self._candidate(r), r.sign_before > 0) for r in roots]
        optimum.is_complete = all(stretch.is_complete for stretch in stretches)
        places = local_maxima(stretches, self._scenario.may_jump)
        if self._scenario.may_jump:
            if stretches[0].first > 0 and not self._has_a_value_at_zero():
                places = [at for at in places if at != 0]
            places += [near for near, _ in near_knots(stretches)]
        if self._model.constraint is None:
            return places
        if not optimum.is_complete or self._scenario.may_jump:
            optimum.doubts.append(caveats.ConstraintUnsettled())
        if not (feasible := [*filter(self._is_feasible, places), *self._bounds()]):
            raise InputError(f"no {self._t} could be shown to meet the constraint; relax it")
        return feasible

    def _has_a_value_at_zero(self) -> bool:
        with suppress(Unresolved):
            return bool(self._candidate(fmpq(0)).value(self._score).ball(24).is_finite())
        return False

    def _require_a_turn_before_zero(self) -> None:
        """Without a fixed cost the criterion may improve all the way to zero, and have no value
        there. The search would then halve its ages for ever."""
        if self._model.constraint is not None or self._has_a_value_at_zero():
            return
        median = self._scenario.distributions[self._model.life].enclosures().rough_quantile(0)
        with suppress(Unresolved):
            ages = [4 * median / 4**power for power in range(6, -1, -1)]
            earliest, *later = (self._candidate(age).value(self._score) for age in ages)
            if all(_order(earliest, score) == 1 for score in later):
                raise InputError(
                    f"the criterion keeps improving down to {self._t} = {float(ages[0]):.2g}, and "
                    f"has no value at 0; {self._scenario.mend_for_zero_costs('')}"
                )

    def _slopes(self, top: sp.Expr, bottom: sp.Expr) -> list[Stretch]:
        stretches = self._evaluator.slopes(top, bottom, self._t)
        self._optimum.doubts += [doubt for stretch in stretches for doubt in stretch.doubts]
        return stretches

    def _slack_sign(self, at: Place | None) -> int | None:
        try:
            return self._candidate(at).value(self._model.slack).sign()
        except Infinite as infinite:
            return infinite.sign
        except Unresolved:
            return None

    def _is_feasible(self, at: Place | None) -> bool:
        if (sign := self._slack_sign(at)) is None:
            self._optimum.doubts.append(caveats.ConstraintUnsettled())
        return sign in (0, 1)

    def _bounds(self) -> Iterator[Place]:
        """The places where the slack is zero. It is monotone between its knots and turns."""
        top, bottom = as_fraction(slack := self._edge.restrict(self._model.slack))
        if not self._evaluator.stays_positive(bottom, self._t):
            top, bottom = -top, -bottom
            if not self._evaluator.stays_positive(bottom, self._t):
                self._optimum.doubts.append(caveats.ConstraintUnsettled())
        stretches = self._slopes(top, bottom)
        marks: list[Place | None] = [at for s in stretches for at in (s.low, *s.roots)]
        signs = [(at, self._slack_sign(at)) for at in (*marks, None)]
        if not all(s.is_complete for s in stretches) or any(sign is None for _, sign in signs):
            self._optimum.doubts.append(caveats.ConstraintUnsettled())

        def function(t: fmpq, bits: int) -> arb:
            return self._evaluator.value(slack, {self._t: t}).ball(bits)

        for (start, before), (end, after) in pairwise(signs):
            if before == 0 and start is not None:
                yield start
            if before and after and before != after:
                low = _close_to(start)
                high = 2 * low + 1 if end is None else _close_to(end)
                while end is None and self._slack_sign(high) == before:
                    low, high = high, high * 4
                if (self._slack_sign(low), self._slack_sign(high)) != (before, after):
                    self._optimum.doubts.append(caveats.ConstraintUnsettled())
                    continue
                yield Root(function, low, high, before, most_spare_bits=400)

    def _best(self, places: Sequence[Place | None]) -> Candidate:
        """The first of the best. An end without a value is passed over, with a doubt."""
        scored: list[tuple[Candidate, Real]] = []
        why = "the criterion has no value at any place where it may be best"
        for candidate in map(self._candidate, places):
            try:
                score = candidate.value(self._score)
                if places[1:] and not score.ball(_BITS_TO_RANK[0]).is_finite():
                    raise Unresolved
                scored.append((candidate, score))
            except Infinite as infinite:
                if infinite.sign > 0:
                    return candidate
            except Unresolved as reason:
                why = str(reason) or why
                self._optimum.doubts.append(caveats.NoValueAt(candidate.roughly))
        if not scored:
            raise Unresolved(why)
        (best, level), close = scored[0], list[Candidate]()
        for rival, score in scored[1:]:
            if (order := _order(score, level)) == 1:
                best, level, close = rival, score, []
            elif order != -1 and not rival.is_at(best):
                close.append(rival)
        self._optimum.doubts += [caveats.TooCloseToRank(best.roughly, c.roughly) for c in close]
        return best


def _close_to(at: Place | None) -> fmpq:
    return centre(at.ball(60)) if isinstance(at, Root) else fmpq(at)


def _order(first: Real, second: Real) -> int | None:
    for bits in _BITS_TO_RANK:
        with suppress(Unresolved), working(bits):
            if sign := sign_of(first.ball(bits) - second.ball(bits)):
                return sign
    return None


@lru_cache(maxsize=64)
def _is_never_negative(model: Model, formula: sp.Expr) -> bool:
    """As it is written, where a mean of what is never negative is never negative."""
    quantities = {quantity.name: quantity for quantity in model.quantities}
    plain = {t: sp.Dummy(positive=True) for t in formula.free_symbols if t.is_nonnegative}
    means = {
        mean: sp.Dummy(nonnegative=True)
        for mean in formula.atoms(Expected)
        if isinstance(mean.args[0], Event) or mean.args[0].xreplace(plain).is_nonnegative
    }
    calls = {
        call: sp.Dummy(nonnegative=True)
        for call in formula.atoms(AppliedUndef)
        if _is_never_negative(model, quantities[call.name].definition)
    }
    return bool(formula.xreplace(means | calls).is_nonnegative)
