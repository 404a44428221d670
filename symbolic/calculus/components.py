"""Putting given laws into a normal form, until only atoms of Erlang laws are left.

Mixtures split into their parts, and constant and uniform laws integrate away, case by case.
An atom with any other law stays as it is.
"""

from collections.abc import Callable, Mapping
from math import factorial

import sympy as sp

from symbolic.calculus import convolution
from symbolic.calculus.antiderivative import antiderivative
from symbolic.calculus.atoms import Overlap, RandomTime, Tail, time_and_rate
from symbolic.calculus.below_zero import below_zero
from symbolic.calculus.region import Region, sides_of
from symbolic.distributions import Constant, Distribution, Erlang, Uniform

_Finish = Callable[[sp.Expr, Region], sp.Expr]


class _Undetermined(Exception):
    """The region does not fix the sign of this form."""


class Components:
    """`erlangs` names each Erlang part that has been met by a time of its own.

    `share(a, b)` writes b / (a + b). Only if formulas `may_jump` does it matter to which case a
    boundary belongs.
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        may_jump: bool,
        share: Callable[[sp.Expr, sp.Expr], sp.Expr] = lambda a, b: 1 / (1 + a / b),
    ) -> None:
        self._laws, self._may_jump, self._share = dict(laws), may_jump, share
        self.erlangs: dict[RandomTime, Erlang] = {}

    def by_cases(self, reduced: sp.Expr, region: Region, finish: _Finish) -> sp.Expr:
        """The normal form in Erlang atoms, passed through `finish` in each case."""
        try:
            put = self._put(reduced, region)
            return (
                self._by_steps(put, region, finish)
                if put.has(sp.Heaviside)
                else finish(put, region)
            )
        except _Undetermined as undetermined:
            (form,) = undetermined.args
        inside, outside = (self.by_cases(reduced, region.where(f), finish) for f in (form, -form))
        return _either(inside, sp.Le(*sides_of(form), evaluate=False), outside)

    def _by_steps(self, reduced: sp.Expr, region: Region, finish: _Finish) -> sp.Expr:
        """A step has a value of its own on its boundary, so that is a case too."""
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

    def _put(self, expr: sp.Expr, region: Region) -> sp.Expr:
        atoms = sp.ordered(expr.atoms(Tail, Overlap))
        return expr.xreplace({atom: self._atom(atom, region) for atom in atoms})

    def _atom(self, atom: sp.Expr, region: Region) -> sp.Expr:
        parts = self._parts(atom.args[0])
        if isinstance(atom, Tail):
            if parts is None or (
                atom.args[1] < 0 and any(isinstance(p, Constant) for _, p in parts)
            ):
                return atom
            return sp.Add(
                *(w * self._tail(law, atom.args[1], atom.args[2], region) for w, law in parts)
            )
        law, order, shift, slope, other, power, start = atom.args
        others = self._parts(other)
        if others and all(isinstance(part, Constant) for _, part in others):
            tails = (
                w
                * self._reached(x - start, region)
                * x**power
                * Tail(law, order, shift + slope * x)
                for w, x in ((w, part.parameters[0]) for w, part in others)
            )
            return self._put(sp.Add(*tails), region)
        if parts is None or others is None or order < -1:
            return atom
        pairs = [
            (a, _weighted(b, power)[1])
            for _, a in parts
            for _, b in others
            if isinstance(a, Erlang) and isinstance(b, Erlang)
        ]
        if slope < 0 and not all(convolution.has_a_plain_form(a, slope, b) for a, b in pairs):
            return atom
        return sp.Add(
            *(
                w * v * self._overlap(law, other, atom, region)
                for w, law in parts
                for v, other in others
            )
        )

    def _parts(self, law: sp.Expr) -> list[tuple[sp.Expr, Distribution]] | None:
        """A law as weighted simple ones. Discounting keeps an Erlang law Erlang."""
        time, rate = time_and_rate(law)
        if time not in self._laws:
            return None
        parts: list[tuple[sp.Expr, Distribution]] = []
        for weight, part in self._laws[time].components:
            if isinstance(part, Erlang):
                kept = self._share(rate, part.rate) ** part.shape if rate != 0 else 1
                parts.append((weight * kept, Erlang(part.shape, part.rate + rate)))
            elif isinstance(part, Constant):
                parts.append((weight * sp.exp(-rate * part.value), part))
            elif isinstance(part, Uniform) and rate == 0:
                parts.append((weight, part))
            else:
                return None
        return parts

    def _time_for(self, law: Distribution) -> RandomTime:
        time = RandomTime(f"part {law}")
        self._laws[time] = law
        if isinstance(law, Erlang):
            self.erlangs[time] = law
        return time

    def _tail(self, law: Distribution, order: sp.Integer, age: sp.Expr, region: Region) -> sp.Expr:
        age = sp.expand(age)
        if isinstance(law, Erlang):
            tail = Tail if _holds(age, region) else below_zero
            return tail(self._time_for(law), order, age)
        return sp.Add(
            *(
                c
                * (end - age) ** k
                * (int(_holds(end - age, region)) if k else self._reached(end - age, region))
                for c, end, k in _ramps(law, int(order))
            )
        )

    def _reached(self, form: sp.Expr, region: Region) -> sp.Expr:
        """1 where form >= 0, else 0."""
        return (
            sp.Heaviside(sp.expand(form), 1) if self._may_jump else sp.Integer(_holds(form, region))
        )

    def _overlap(
        self, law: Distribution, other: Distribution, atom: Overlap, region: Region
    ) -> sp.Expr:
        _, order, shift, slope, _, power, start = atom.args
        x = sp.Dummy("x", real=True)
        start = start if _holds(start, region) else sp.S.Zero

        def integral(integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            if high is not sp.oo and not _holds(high - low, region):
                return sp.S.Zero
            primitive = antiderivative(x**power * integrand, x)
            last = 0 if high is sp.oo else primitive.xreplace({x: high})
            return self._put(last - primitive.xreplace({x: low}), region)

        def younger_than(age: sp.Expr, integrand: sp.Expr) -> sp.Expr:
            """The integral over those x at which the tail's argument is below an age."""
            turn = sp.expand((age - shift) / slope)
            if slope > 0:
                return integral(integrand, start, turn)
            return integral(integrand, turn if _holds(turn - start, region) else start, sp.oo)

        argument = shift + slope * x
        if isinstance(other, Constant):
            tail = self._tail(law, order, argument.xreplace({x: other.value}), region)
            return self._reached(other.value - start, region) * other.value**power * tail
        if isinstance(other, Uniform):
            low = start if _holds(start - other.low, region) else other.low
            tail = Tail(self._time_for(law), order, argument)
            return integral(tail, low, other.high) / (other.high - other.low)
        density = self._time_for(other).pdf(x)
        if not isinstance(law, Erlang):
            ramps = _ramps(law, int(order))
            return sp.Add(
                *(younger_than(e, c * (e - argument) ** k * density) for c, e, k in ramps)
            )
        assert isinstance(other, Erlang)
        time, turn = self._time_for(law), sp.expand(-shift / slope)
        weight, longer = _weighted(other, power)
        is_old_at_first = _holds(shift + slope * start, region)
        young = sp.S.Zero
        if slope < 0 or not is_old_at_first:
            young = younger_than(sp.S.Zero, below_zero(time, order, argument) * density)
        if slope > 0:
            low = start if is_old_at_first else turn
            return young + weight * Overlap(
                time, order, shift, slope, self._time_for(longer), 0, low
            )
        first, last = (
            convolution.primitive(
                law, int(order), sp.expand(shift + slope * at), slope, longer, at,
                lambda part, t: self._time_for(part).pdf(t),
            )
            for at in (start, turn)
        )  # fmt: skip
        return young + weight * (last - first) if is_old_at_first else young


def _weighted(law: Erlang, power: sp.Expr) -> tuple[sp.Expr, Erlang]:
    """A power of x times an Erlang density is a multiple of one with more stages."""
    return sp.rf(law.shape, power) / law.rate**power, Erlang(law.shape + power, law.rate)


def _either(value: sp.Expr, condition: sp.Basic, otherwise: sp.Expr) -> sp.Expr:
    if value == otherwise:
        return value
    later = otherwise.args if isinstance(otherwise, sp.Piecewise) else [(otherwise, True)]
    return sp.Piecewise((value, condition), *later, evaluate=False)


def _ramps(law: Distribution, order: int) -> list[tuple[sp.Expr, sp.Expr, int]]:
    """A tail as terms c (end - t)^k, each of which stops at its end."""
    if isinstance(law, Constant):
        return [(sp.Rational(1, factorial(order)), law.value, order)] if order >= 0 else []
    low, high = law.parameters
    if order < -1:
        return []
    scale = 1 / (factorial(order + 1) * (high - low))
    return [(scale, high, order + 1), (-scale, low, order + 1)]


def _holds(form: sp.Expr, region: Region) -> bool:
    """Whether form >= 0."""
    form = sp.expand(form)
    if form in region.forms or region.keeps_nonnegative(form):
        return True
    if -form in region.forms or region.keeps_nonnegative(-form):
        return False
    raise _Undetermined(form)
