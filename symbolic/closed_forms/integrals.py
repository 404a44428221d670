"""Atoms that have no closed form, as SymPy integrals of the given laws' own functions."""

from collections.abc import Callable, Mapping

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, below_zero, no_rule_for, time_and_rate
from symbolic.calculus.cycle_means import CycleMean, Renewals
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution

_Laws = Mapping[RandomTime, Distribution]


def at_the_laws(expr: sp.Expr, laws: _Laws) -> sp.Expr:
    """Write each tail and overlap with the given laws' survival functions and integrals.

    An atom of a law that is not given stays, and so does the density of a law with a point mass.
    """
    for atom in expr.atoms(LawAtom) - expr.atoms(Tail, Overlap):
        raise no_rule_for(atom, "write an integral")
    expr = expr.xreplace({mean: _defined(mean) for mean in expr.atoms(CycleMean)})
    plain = expr.xreplace({atom: _overlap(atom, laws) for atom in expr.atoms(Overlap)})
    return plain.xreplace({atom: _tail(atom, laws) for atom in plain.atoms(Tail)})


def _defined(mean: CycleMean) -> sp.Expr:
    """The renewal function is defined only by an equation, so it stays."""
    return mean if isinstance(mean, Renewals) or mean.derivatives != 0 else mean.definition()


def _overlap(atom: Overlap, laws: _Laws) -> sp.Expr:
    """Write an overlap as integrals of x^power S(shift + slope x) over the other law."""
    law, order, shift, slope, other = atom.law, atom.order, atom.shift, atom.slope, atom.other
    if time_and_rate(other)[0] not in laws:
        return atom.definition()
    age = sp.Dummy("age", positive=True)
    at_positive_age, at_negative_age = (
        _tail(Tail(law, order, age), laws),
        below_zero(law, order, age),
    )
    start = sp.Max(atom.start, 0)
    # Split where the argument passes zero, so that quadrature meets no corner.
    crossing = sp.Max(start, -shift / slope)
    early, late = (
        (at_negative_age, at_positive_age) if slope > 0 else (at_positive_age, at_negative_age)
    )

    def reward(tail: sp.Expr) -> Callable[[sp.Expr], sp.Expr]:
        return lambda x: x**atom.power * tail.xreplace({age: shift + slope * x})

    before = _mean(reward(early), other, start, crossing, laws) if crossing != start else 0
    return before + _mean(reward(late), other, crossing, sp.oo, laws)


def _tail(atom: Tail, laws: _Laws) -> sp.Expr:
    """Write S_k(t) as E[(T - t)^k / k!; T >= t], or by the survival function if k <= 0."""
    law, order, age = atom.law, atom.order, atom.age
    time, rate = time_and_rate(law)
    if time not in laws:
        return atom
    if order == 1 and rate == 0 and (lived := laws[time].mean_up_to(age)) is not None:
        mean = laws[time].mean
        return sp.Piecewise((mean - lived, age > 0), (mean - age, True))
    if order > 0 or rate != 0:
        return _mean(lambda x: (x - age) ** order / sp.factorial(order), law, age, sp.oo, laws)
    if order < 0 and laws[time].masses:
        return atom
    x = sp.Dummy("x", positive=True)
    value = (laws[time].survival(x).diff(x, -order) * (-1) ** order).xreplace({x: age})
    return value if age.is_nonnegative else sp.Piecewise((value, age > 0), (int(order == 0), True))


def _mean(
    reward: Callable[[sp.Expr], sp.Expr], law: sp.Expr, start: sp.Expr, end: sp.Expr, laws: _Laws
) -> sp.Expr:
    """Write E[reward(T) exp(-rate T); start <= T < end], for the rate that discounts the law."""
    time, rate = time_and_rate(law)
    x, terms = sp.Dummy("x", positive=True), []
    for weight, part in laws[time].components:
        for at, chance in part.masses:
            worth = weight * chance * reward(at) * sp.exp(-rate * at)
            terms.append(sp.Piecewise((0, at < start), (worth, at < end), (0, True)))
        if part.point_mass is None:
            density = -part.survival(x).diff(x) * sp.exp(-rate * x)
            terms.append(weight * sp.Integral(reward(x) * density, (x, sp.Max(start, 0), end)))
    return sp.Add(*terms)
