"""Deciding chains of equalities between expressions in arbitrary laws."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import NotReducible, RandomTime, SignUnknown, Tail, variables
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.quantities import Quantity, hidden_symbols
from symbolic.calculus.rational import is_zero
from symbolic.calculus.region import Region, is_linear, sides_of
from symbolic.proof.counterexamples import Setting, find_counterexample, points_in
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.edits import edits
from symbolic.proof.screening import Screen
from symbolic.proof.verdicts import Edit, Sides, Step, Verdict, undecided

SECONDS_FOR_A_CLAIM = 10.0
_BOXES, _BOX = 8, sp.Rational(1, 1000)  # How many, and half their width.


class Prover:
    """Claims are judged within a region, with named quantities unfolded. Counterexamples are
    sought first at the `example`."""

    def __init__(
        self,
        region: Region | None = None,
        quantities: Iterable[Quantity] = (),
        example: Setting | None = None,
        seconds: float = SECONDS_FOR_A_CLAIM,
    ) -> None:
        self.reducer, self.example, self.seconds = Reducer(region, quantities), example, seconds

    def judge(
        self,
        sides: Sides,
        conditions: Sides = (),
        repair: bool = True,
        cancelled: Sides = (),
        keeps_first: bool = False,
    ) -> Verdict:
        """The verdict on a chain, where each of the conditions is positive.

        `cancelled` are parts that SymPy took out of the sides, which must have a value too. If
        it `keeps_first`, a repair of a later side is preferred.
        """
        found = [undecided(sides, f"it took more than the limit of {self.seconds:g} s")]

        def work() -> None:
            found[0] = self.decide(sides, conditions, cancelled=cancelled)
            diverges = "no finite limit" in (found[0].reason or "") and not cancelled
            if repair and (found[0].has_failed or diverges):
                found[0] = replace(found[0], repair=self.mend(sides, conditions, keeps_first))

        try:
            within(self.seconds, work)
        except OutOfTime:
            pass
        except ValueError:
            # SymPy raises this on rebuilding a Min or Max of what is not a real number.
            if not found[0].has_failed:
                return undecided(sides, "a minimum or maximum compares values that are not real")
        return found[0]

    def decide(
        self, sides: Sides, conditions: Sides = (), refute: bool = True, cancelled: Sides = ()
    ) -> Verdict:
        if fault := malformation(sp.Tuple(*sides, *cancelled)):
            return Verdict("malformed", sides, reason=fault)
        reducer = self.reducer.fresh(self._region(sides, conditions))
        try:
            for part in cancelled:
                _finite(reducer(part))
        except NotReducible as obstacle:
            return undecided(sides, f"a part that cancels may have no value, as {obstacle}")
        forms, obstacles = [], []
        for side in sides:
            try:
                forms.append(_finite(reducer(side)))
            except NotReducible as obstacle:
                obstacles.append(obstacle)
        if not obstacles and all(is_zero(a - b) for a, b in pairwise(forms)):
            steps = [Step(sides=step) for step in reducer.steps.items()]
            steps.append(
                Step("So every side is the same rational function of the atoms:", (forms[-1],))
            )
            return Verdict(
                "proved",
                sides,
                assumptions=tuple(_assumptions(reducer, (*sides, *cancelled), conditions, forms)),
                steps=tuple(steps),
            )
        if refute and (verdict := self._refutation(sides, forms, reducer)):
            return verdict
        if refute and obstacles and all(isinstance(o, SignUnknown) for o in obstacles):
            for box in self._boxes(sides, reducer.region):
                with suppress(NotReducible):
                    inside = self.reducer.fresh(box)
                    if verdict := self._refutation(sides, [*map(inside, sides)], inside):
                        return verdict
        unproved = "the sides' normal forms differ, yet no law that was tried tells them apart"
        return undecided(sides, str(obstacles[0]) if obstacles else unproved)

    def _refutation(self, sides: Sides, forms: list[sp.Expr], reducer: Reducer) -> Verdict | None:
        """`forms` are the normal forms of those sides that have one."""
        is_smooth = bool(reducer.needs.smoothness)
        for link, (a, b) in enumerate(pairwise(forms), 1):
            if is_zero(a - b) or sp.Tuple(a, b).has(sp.oo, -sp.oo):
                continue
            if example := find_counterexample(a, b, reducer.region, is_smooth, self.example):
                is_chain = len(forms) == len(sides) > 2
                where = f"sides {link} and {link + 1}" if is_chain else "the sides"
                scope = "; ".join(example.described_laws) or "all"
                return Verdict(
                    "refuted", sides, scope=scope, reason=f"{where} differ", counterexample=example
                )
        return None

    def _boxes(self, sides: Sides, region: Region) -> Iterator[Region]:
        """Small parts of a region, in each of which the symbols have one order."""
        claim = sp.Tuple(*sides, *region.forms)
        symbols = variables(sp.Tuple(claim, *hidden_symbols(claim, self.reducer.quantities)))
        for point in islice(points_in(region, sorted(symbols, key=str)), _BOXES):
            yield region.where(
                *(sign * (s - at) + _BOX for s, at in point.items() for sign in (1, -1))
            )

    def screen(self, sides: Sides, conditions: Sides) -> tuple[Screen, set[sp.Symbol]]:
        """A screen for edits of these sides, and the symbols that their quantities hide."""
        claim = sp.Tuple(*sides)
        hidden = variables(sp.Tuple(*hidden_symbols(claim, self.reducer.quantities)))
        region = self._region(sides, conditions)
        return Screen(self.reducer.quantities, region, variables(claim) | hidden), hidden

    def mend(self, sides: Sides, conditions: Sides, keeps_first: bool) -> Verdict | None:
        """The first single edit that makes a chain provable."""
        screen, hidden = self.screen(sides, conditions)
        tried: Iterable[Edit] = edits(sides, self.reducer.quantities, hidden)
        if keeps_first:
            tried = sorted(tried, key=lambda edit: edit.sides[0] != sides[0])
        return self.first_proved(((edit.sides, edit) for edit in tried), screen, conditions)

    def first_proved(
        self, candidates: Iterable[tuple[Sides, Edit | None]], screen: Screen, conditions: Sides
    ) -> Verdict | None:
        for sides, edit in candidates:
            if screen.may_hold(sides):
                verdict = self.decide(sides, conditions, refute=False)
                if verdict.verdict == "proved":
                    return replace(verdict, change=edit)
        return None

    def _region(self, sides: Sides, conditions: Sides) -> Region:
        """With the conditions, and with what the claim's quantities need of their arguments."""
        region = domain = self.reducer.region
        needed = list(conditions)
        for call in sp.ordered(sp.Tuple(*sides).atoms(AppliedUndef)):
            quantity = self.reducer.quantities.get(call.name)
            if (
                quantity
                and len(call.args) == len(quantity.arguments)
                and all(a.is_Symbol for a in call.args)
            ):
                values = dict(zip(quantity.arguments, call.args, strict=True))
                own = (form for form in domain.forms if form.free_symbols <= {*values})
                needed += [
                    f.xreplace(values) for f in own if {*call.args} <= variables(sp.Tuple(*sides))
                ]
        for form in needed:
            if (
                is_linear(sp.expand(form))
                and not region.keeps_nonnegative(form)
                and not region.where(form).is_empty
            ):
                region = region.where(form)
        return region


def malformation(expr: sp.Basic) -> str | None:
    for integral in sp.ordered(expr.atoms(sp.Integral)):
        for x, *ends in integral.limits:
            if x in sp.Tuple(*ends).free_symbols:
                return f"the variable of integration {x} stands in its own limit"
    return None


def _finite(form: sp.Expr) -> sp.Expr:
    if form.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise NotReducible("a side is infinite")
    return form


def _assumptions(
    reducer: Reducer, sides: Sides, conditions: Sides, forms: list[sp.Expr]
) -> Iterator[str]:
    claim = sp.Tuple(*sides)
    symbols = claim.free_symbols | hidden_symbols(claim, reducer.quantities)
    times = sorted((s for s in symbols if isinstance(s, RandomTime)), key=str)
    needs = reducer.needs
    laws: dict[str, list[str]] = {}
    for time in times:
        moments, smoothness = needs.moments.get(time, 0), needs.smoothness.get(time)
        is_pointwise = any(t.args[:2] == (time, -1) for t in sp.Tuple(*forms).atoms(Tail))
        density = "a density"
        if smoothness is not None or is_pointwise or claim.has(sp.Derivative):
            density = f"a C^{smoothness} density" if smoothness else "a continuous density"
        finite = {0: "", 1: " and a finite mean"}.get(moments, f" and {moments} finite moments")
        laws.setdefault(density + finite, []).append(time.name_beside(symbols))
    for need, names in laws.items():
        yield f"{' and '.join(names)} {'each have' if names[1:] else 'has'} {need}"
    # A condition may bear on the sides through a symbol that they do not have.
    linked = set(symbols)
    for form in conditions * len(conditions):
        linked |= form.free_symbols if form.free_symbols & linked else set()
    for form in reducer.region.forms:
        if form.free_symbols <= linked:
            yield "{} <= {}".format(*sides_of(form))
    positive = needs.positive & symbols
    for kind, relation in ((symbols - {*times} - positive, ">="), (positive, ">")):
        if names := sorted(symbol.name for symbol in kind if symbol.is_nonnegative):
            yield f"{', '.join(names)} {relation} 0"
    yield from sorted(needs.provisos)
