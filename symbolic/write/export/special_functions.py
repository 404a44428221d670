"""Tails of laws that have no pieces, in the special functions that the targets have."""

from collections.abc import Mapping

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.atoms import Tail
from symbolic.calculus.cycle_means import CycleMean
from symbolic.calculus.times import RandomTime
from symbolic.closed_forms.erlang_cycle_means import at_stages
from symbolic.distributions import Distribution
from symbolic.errors import InputError
from symbolic.write.export.routines import choose

_GREATEST_EXPONENT, _LEAST_DOUBLE = 300, sp.Float(1e-300)


class GammaP(sp.Function):
    """P(shape, x), the regularised lower incomplete gamma function."""


class GammaQ(sp.Function):
    """Q(shape, x) = 1 - P(shape, x)"""


def in_special_functions(
    expr: sp.Expr, laws: Mapping[RandomTime, Distribution]
) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """Replace each undiscounted tail of order 0 or 1 that has a closed form at its law.

    Each is given a name, so that later algebra does not multiply it out. S_1(t) is the mean less
    E[min(T, t)], so that the mean cancels exactly in an uptime.
    """
    age, names, tails = sp.Dummy("age", real=True), dict[sp.Expr, sp.Symbol](), {}

    def named(formula: sp.Expr) -> sp.Symbol:
        return names.setdefault(formula, sp.Dummy(real=True))

    expr = expr.xreplace({m: named(_cycle_mean(m, laws[m.law])) for m in expr.atoms(CycleMean)})
    # A cumulative hazard outlasts its survival function in doubles.
    for part in expr.atoms(sp.log):
        if isinstance(tail := part.args[0], Tail) and tail.law in laws and tail.order == 0:
            formula = laws[tail.law].survival(age)
            if isinstance(formula, sp.exp):
                value = _within_doubles(formula.exp, age).xreplace({age: tail.age})
                expr = expr.xreplace({part: named(choose((value, tail.age > 0), (0, True)))})
    for tail in sp.ordered(expr.atoms(Tail)):
        law, order = laws.get(tail.law), int(tail.order)
        if law is None or (formula := _formula(law, order, age)) is None:
            continue
        at_zero = tail.age if order == 1 else sp.S.One
        value = _within_doubles(formula, age).xreplace({age: tail.age})
        value = named(choose((value, tail.age > 0), (at_zero, True))) if tail.age != 0 else at_zero
        tails[tail] = named(law.mean) - value if order == 1 else value
    plain = sp.expand_mul(expr.xreplace(tails), deep=False) if tails else expr
    return plain, {name: formula for formula, name in names.items()}


def _cycle_mean(mean: CycleMean, law: Distribution) -> sp.Expr:
    if not law.stages or (formula := at_stages(mean, law.stages)) is None:
        raise InputError(
            f"{mean} is a series or an integral at this law, and only closed forms are exported; "
            "use evaluate, or lambdify in Python"
        )
    return formula


def _formula(law: Distribution, order: int, age: sp.Symbol) -> sp.Expr | None:
    """E[min(T, age)] for order 1, or the survival function for order 0."""
    formula = law.mean_up_to(age) if order == 1 else law.survival(age) if order == 0 else None
    if formula is None:
        return None
    formula = formula.replace(sp.lowergamma, lambda a, x: sp.gamma(a) * GammaP(a, x))
    return formula.replace(sp.uppergamma, lambda a, x: sp.gamma(a) * GammaQ(a, x))


def _within_doubles(part: sp.Basic, age: sp.Symbol) -> sp.Basic:
    """Keep powers from overflowing, and arguments in their range. Octave works out both cases of a
    choice, even the one that does not hold."""
    if not part.has(age) or part == age or isinstance(part, Relational):
        return part
    if part.is_Mul or part.is_Pow:
        size, power = part.as_independent(age, as_Add=False)
        is_steep = power.is_Pow and not (power.exp.is_Integer and power.exp <= 2)
        if is_steep and not power.exp.has(age) and (size.is_positive or size.is_negative):
            exponent = sp.log(abs(size)) + power.exp * _logarithm(power.base)
            return sp.sign(size) * sp.exp(sp.Min(exponent, _GREATEST_EXPONENT, evaluate=False))
    if isinstance(part, sp.log):
        return _logarithm(part.args[0])
    inner = [_within_doubles(argument, age) for argument in part.args]
    if isinstance(part, GammaP | GammaQ) and not isinstance(inner[1], sp.exp):
        inner[1] = sp.Max(inner[1], 0, evaluate=False)
    return part.func(*inner)


def _logarithm(x: sp.Expr) -> sp.Expr:
    return sp.log(sp.Max(x, _LEAST_DOUBLE, evaluate=False))
