"""Putting given laws into a normal form, until only atoms of exponential stages are left.

A law is split into its pieces. Point masses and linear pieces integrate away, case by case. An atom
of a law that has no pieces stays as it is.
"""

from collections.abc import Callable, Mapping

import sympy as sp

from symbolic.calculus.antiderivative import antiderivative
from symbolic.calculus.atoms import LawAtom, Overlap, Tail, below_zero, no_rule_for, time_and_rate
from symbolic.calculus.region import Region, sides_of
from symbolic.calculus.times import RandomTime
from symbolic.closed_forms import convolution
from symbolic.distributions import Distribution
from symbolic.distributions.pieces import Linear, Piece, Pieces, PointMass, Stages

_Finish = Callable[[sp.Expr, Region], sp.Expr]


class _Undetermined(Exception):
    """The region does not fix the sign of this form."""


class Substitution:
    """Puts the given laws into normal forms.

    Each Erlang piece that it meets gets a random time of its own, and `stages` maps those times to
    their pieces. `share(a, b)` writes b / (a + b). Only if formulas `may_jump` does it matter to
    which case a boundary belongs.
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        may_jump: bool,
        share: Callable[[sp.Expr, sp.Expr], sp.Expr] = lambda a, b: 1 / (1 + a / b),
    ) -> None:
        self._pieces = {time: law.pieces for time, law in laws.items()}
        self._may_jump, self._share = may_jump, share
        self.stages: dict[RandomTime, Stages] = {}

    def by_cases(self, reduced: sp.Expr, region: Region, finish: _Finish) -> sp.Expr:
        """Rewrite a normal form in atoms of Erlang pieces, and apply `finish` to the result.

        Where the result depends on a sign that the region does not fix, the region is split, and
        the cases are returned as a Piecewise.
        """
        try:
            substituted = self._substituted(reduced, region)
            if substituted.has(sp.Heaviside):
                return self._by_steps(substituted, region, finish)
            return finish(substituted, region)
        except _Undetermined as undetermined:
            (form,) = undetermined.args
        inside, outside = (self.by_cases(reduced, region.where(f), finish) for f in (form, -form))
        return _either(inside, sp.Le(*sides_of(form), evaluate=False), outside)

    def _by_steps(self, reduced: sp.Expr, region: Region, finish: _Finish) -> sp.Expr:
        """Split on the sign of one Heaviside step's argument.

        A step has a value of its own where its argument is zero, so that is a case too.
        """
        steps = reduced.atoms(sp.Heaviside)
        form = next(iter(sp.ordered(steps))).args[0]
        ratios = {step: r for step in steps if (r := sp.cancel(step.args[0] / form)).is_number}

        def at(sign: int) -> sp.Expr:
            values = {s: sp.Heaviside(sign * ratio, s.args[1]) for s, ratio in ratios.items()}
            return reduced.xreplace(values)

        on_boundary = at(0)
        result = self.by_cases(on_boundary, region, finish)
        for sign in (-1, 1):
            if (off := at(sign)) != on_boundary and not region.keeps_nonnegative(-sign * form):
                side = sp.expand(sign * form)
                beyond = self.by_cases(off, region.where(side), finish)
                result = _either(beyond, sp.Lt(*sides_of(side), evaluate=False), result)
        return result

    def _substituted(self, expr: sp.Expr, region: Region) -> sp.Expr:
        """Rewrite every atom of an expression. Raises _Undetermined if that needs a split."""
        atoms = sp.ordered(expr.atoms(LawAtom))
        return expr.xreplace({atom: self._atom(atom, region) for atom in atoms})

    def _atom(self, atom: LawAtom, region: Region) -> sp.Expr:
        if isinstance(atom, Tail):
            return self._tail(atom, region)
        if isinstance(atom, Overlap):
            return self._overlap(atom, region)
        raise no_rule_for(atom, "find a closed form")

    def _tail(self, tail: Tail, region: Region) -> sp.Expr:
        """Write a tail as the weighted sum of its pieces' tails, or leave it if there is none."""
        pieces = self._pieces_of(tail.law)
        if pieces is None or (tail.order < 0 and any(isinstance(p, PointMass) for _, p in pieces)):
            return tail
        return sp.Add(*(w * self._tail_of(p, tail.order, tail.age, region) for w, p in pieces))

    def _overlap(self, overlap: Overlap, region: Region) -> sp.Expr:
        """Write an overlap as a sum over pairs of pieces, or leave it if that is not possible."""
        pieces, others = self._pieces_of(overlap.law), self._pieces_of(overlap.other)
        masses = [(w, piece.at) for w, piece in others or () if isinstance(piece, PointMass)]
        if others and len(masses) == len(others):
            tails = (
                w
                * self._step(x - overlap.start, region)
                * x**overlap.power
                * Tail(overlap.law, overlap.order, overlap.shift + overlap.slope * x)
                for w, x in masses
            )
            return self._substituted(sp.Add(*tails), region)
        if pieces is None or others is None or overlap.order < -1:
            return overlap
        pairs = [
            (a, b.times_a_power(overlap.power)[1])
            for _, a in pieces
            for _, b in others
            if isinstance(a, Stages) and isinstance(b, Stages)
        ]
        slope = overlap.slope
        if slope < 0 and not all(convolution.has_a_plain_form(a, slope, b) for a, b in pairs):
            return overlap
        return sp.Add(
            *(
                w * v * self._overlap_of(piece, other, overlap, region)
                for w, piece in pieces
                for v, other in others
            )
        )

    def _pieces_of(self, law: sp.Expr) -> Pieces | None:
        """Return a law, which may be discounted, as weighted pieces.

        Returns None if it has no pieces, or if a linear piece would be discounted.
        """
        time, rate = time_and_rate(law)
        if (pieces := self._pieces.get(time)) is None or rate == 0:
            return pieces
        discounted: list[tuple[sp.Expr, Piece]] = []
        for weight, piece in pieces:
            if isinstance(piece, Stages):
                kept = self._share(rate, piece.rate) ** piece.count
                discounted.append((weight * kept, piece.discounted(rate)))
            elif isinstance(piece, PointMass):
                discounted.append((weight * sp.exp(-rate * piece.at), piece))
            else:
                return None
        return tuple(discounted)

    def _time_for(self, piece: Piece) -> RandomTime:
        """Return a random time whose law is just that piece."""
        time = RandomTime(f"piece {piece}")
        self._pieces[time] = ((sp.S.One, piece),)
        if isinstance(piece, Stages):
            self.stages[time] = piece
        return time

    def _tail_of(self, piece: Piece, order: sp.Integer, age: sp.Expr, region: Region) -> sp.Expr:
        """Return the tail of one piece: an atom for stages, and otherwise a polynomial."""
        age = sp.expand(age)
        if isinstance(piece, Stages):
            tail = Tail if _holds(age, region) else below_zero
            return tail(self._time_for(piece), order, age)
        return sp.Add(
            *(
                height
                * (end - age) ** power
                * (int(_holds(end - age, region)) if power else self._step(end - age, region))
                for height, end, power in piece.ramps(int(order))
            )
        )

    def _step(self, form: sp.Expr, region: Region) -> sp.Expr:
        """Return 1 where form >= 0, else 0; as a Heaviside step if formulas may jump."""
        if self._may_jump:
            return sp.Heaviside(sp.expand(form), 1)
        return sp.Integer(_holds(form, region))

    def _overlap_of(self, piece: Piece, other: Piece, overlap: Overlap, region: Region) -> sp.Expr:
        """Return the overlap with `piece` in place of its law, and `other` of its other law."""
        order, shift, slope, power = overlap.order, overlap.shift, overlap.slope, overlap.power
        x = sp.Dummy("x", real=True)
        start = overlap.start if _holds(overlap.start, region) else sp.S.Zero

        def integral(integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            """Integrate x^power integrand from low to high, or return 0 if high < low."""
            if high is not sp.oo and not _holds(high - low, region):
                return sp.S.Zero
            primitive = antiderivative(x**power * integrand, x)
            last = 0 if high is sp.oo else primitive.xreplace({x: high})
            return self._substituted(last - primitive.xreplace({x: low}), region)

        def younger_than(limit: sp.Expr, integrand: sp.Expr) -> sp.Expr:
            """Integrate over those x >= start at which the tail's age is below a limit."""
            crossing = sp.expand((limit - shift) / slope)
            if slope > 0:
                return integral(integrand, start, crossing)
            return integral(
                integrand, crossing if _holds(crossing - start, region) else start, sp.oo
            )

        age = shift + slope * x
        if isinstance(other, PointMass):
            tail = self._tail_of(piece, order, age.xreplace({x: other.at}), region)
            return self._step(other.at - start, region) * other.at**power * tail
        if isinstance(other, Linear):
            low = start if _holds(start - other.low, region) else other.low
            tail = Tail(self._time_for(piece), order, age)
            return integral(tail * other.density(x), low, other.high)
        density = self._time_for(other).pdf(x)
        if not isinstance(piece, Stages):
            ramps = piece.ramps(int(order))
            return sp.Add(
                *(younger_than(r.end, r.height * (r.end - age) ** r.power * density) for r in ramps)
            )
        time, x_at_age_zero = self._time_for(piece), sp.expand(-shift / slope)
        weight, longer = other.times_a_power(power)
        age_starts_nonnegative = _holds(shift + slope * start, region)
        negative_ages = sp.S.Zero
        if slope < 0 or not age_starts_nonnegative:
            negative_ages = younger_than(sp.S.Zero, below_zero(time, order, age) * density)
        if slope > 0:
            low = start if age_starts_nonnegative else x_at_age_zero
            return negative_ages + weight * Overlap(
                time, order, shift, slope, self._time_for(longer), 0, low
            )
        first, last = (
            convolution.antiderivative(
                piece, int(order), overlap.age_at(at), slope, longer, at,
                lambda stages, t: self._time_for(stages).pdf(t),
            )
            for at in (start, x_at_age_zero)
        )  # fmt: skip
        return negative_ages + weight * (last - first) if age_starts_nonnegative else negative_ages


def _either(value: sp.Expr, condition: sp.Basic, otherwise: sp.Expr) -> sp.Expr:
    """Return the value where the condition holds and else the other, as one flat Piecewise."""
    if value == otherwise:
        return value
    later = otherwise.args if isinstance(otherwise, sp.Piecewise) else [(otherwise, True)]
    return sp.Piecewise((value, condition), *later, evaluate=False)


def _holds(form: sp.Expr, region: Region) -> bool:
    """Whether form >= 0. Raises _Undetermined if that varies within the region."""
    form = sp.expand(form)
    if form in region.forms or region.keeps_nonnegative(form):
        return True
    if -form in region.forms or region.keeps_nonnegative(-form):
        return False
    raise _Undetermined(form)
