"""Putting given laws into a normal form, until only atoms of Erlang laws are left.

Mixtures split into their parts, and constant and uniform laws integrate away, case by case.
An atom with any other law stays as it is.
"""

from collections.abc import Callable, Mapping
from math import factorial

import sympy as sp

from symbolic.calculus.antiderivative import antiderivative
from symbolic.calculus.atoms import Overlap, RandomTime, Tail, time_and_rate
from symbolic.calculus.below_zero import below_zero
from symbolic.calculus.region import Region, sides_of
from symbolic.distributions import Constant, Distribution, Erlang, Uniform


class _Undetermined(Exception):
    """The region does not fix the sign of this form."""


class Components:
    """`erlangs` names each Erlang part that has been met by a time of its own.

    `share(a, b)` writes b / (a + b).
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        share: Callable[[sp.Expr, sp.Expr], sp.Expr] = lambda a, b: 1 / (1 + a / b),
    ) -> None:
        self._laws, self._share = dict(laws), share
        self.erlangs: dict[RandomTime, Erlang] = {}

    def by_cases(
        self, reduced: sp.Expr, region: Region, finish: Callable[[sp.Expr, Region], sp.Expr]
    ) -> sp.Expr:
        """The normal form in Erlang atoms, passed through `finish` in each case."""
        try:
            return finish(self._put(reduced, region), region)
        except _Undetermined as undetermined:
            (form,) = undetermined.args
        inside, outside = (self.by_cases(reduced, region.where(f), finish) for f in (form, -form))
        condition = sp.Le(*sides_of(form), evaluate=False)
        if inside == outside:
            return inside
        later = outside.args if isinstance(outside, sp.Piecewise) else [(outside, True)]
        return sp.Piecewise((inside, condition), *later, evaluate=False)

    def _put(self, expr: sp.Expr, region: Region) -> sp.Expr:
        atoms = sp.ordered(expr.atoms(Tail, Overlap, sp.Heaviside))
        return expr.xreplace({atom: self._atom(atom, region) for atom in atoms})

    def _atom(self, atom: sp.Expr, region: Region) -> sp.Expr:
        if isinstance(atom, sp.Heaviside):
            form, at_zero = atom.args
            return sp.Integer(_holds(form, region) if at_zero == 1 else not _holds(-form, region))
        parts = self._parts(atom.args[0])
        if isinstance(atom, Tail):
            if parts is None or (
                atom.args[1] < 0 and any(isinstance(p, Constant) for _, p in parts)
            ):
                return atom
            return sp.Add(
                *(w * self._tail(law, atom.args[1], atom.args[2], region) for w, law in parts)
            )
        others = self._parts(atom.args[4])
        if parts is None or others is None or atom.args[3] < 0 or atom.args[1] < -1:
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
        ramps = _ramps(law, int(order))
        return sp.Add(*(c * (end - age) ** k for c, end, k in ramps if _holds(end - age, region)))

    def _overlap(
        self, law: Distribution, other: Distribution, atom: Overlap, region: Region
    ) -> sp.Expr:
        _, order, shift, slope, _, power, start = atom.args
        x = sp.Dummy("x", real=True)
        start = start if _holds(start, region) else sp.S.Zero

        def integral(integrand: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
            if not _holds(high - low, region):
                return sp.S.Zero
            primitive = antiderivative(x**power * integrand, x)
            return self._put(primitive.xreplace({x: high}) - primitive.xreplace({x: low}), region)

        if isinstance(other, Constant):
            if not _holds(other.value - start, region):
                return sp.S.Zero
            return other.value**power * self._tail(law, order, shift + slope * other.value, region)
        if isinstance(other, Uniform):
            low = start if _holds(start - other.low, region) else other.low
            tail = Tail(self._time_for(law), order, shift + slope * x)
            return integral(tail, low, other.high) / (other.high - other.low)
        density = self._time_for(other).pdf(x)
        if not isinstance(law, Erlang):
            return sp.Add(
                *(
                    integral(
                        c * (end - shift - slope * x) ** k * density, start, (end - shift) / slope
                    )
                    for c, end, k in _ramps(law, int(order))
                )
            )
        assert isinstance(other, Erlang)
        early = sp.S.Zero
        if not _holds(shift + slope * start, region):
            young = below_zero(self._time_for(law), order, shift + slope * x)
            early, start = (
                integral(young * density, start, -shift / slope),
                sp.expand(-shift / slope),
            )
        # A power of x adds stages to an Erlang density.
        longer = self._time_for(Erlang(other.shape + power, other.rate))
        weight = sp.rf(other.shape, power) / other.rate**power
        return early + weight * Overlap(self._time_for(law), order, shift, slope, longer, 0, start)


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
