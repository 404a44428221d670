"""The functions and constants of a random variable's law."""

from collections.abc import Collection

import sympy as sp

from symbolic.calculus.atoms import Cdf, LawFunction
from symbolic.calculus.inversion import inverse
from symbolic.calculus.nodes import Cases, Convolved, Root
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Role
from symbolic.manuscript.unread import Unread
from symbolic.model.rewards import Expected
from symbolic.proof.direct.anatomy import random_in


def of_the_law(value: sp.Expr, role: Role, t: sp.Expr = sp.S.Zero) -> sp.Expr:
    """That function at t, or that constant, for a random time or a formula in some."""
    u = sp.Dummy("u", nonnegative=True)
    match role:
        case Role.DISTRIBUTION:
            return chance_of(sp.Le(value, t, evaluate=False))
        case Role.SURVIVAL:
            return chance_of(sp.Gt(value, t, evaluate=False))
        case Role.DENSITY if isinstance(value, RandomTime):
            return value.pdf(t)
        case Role.DENSITY:
            below = of_the_law(value, Role.DISTRIBUTION, u)
            if below.has(Expected):
                return sp.Subs(sp.Derivative(below, u), u, t)
            return below.diff(u).xreplace({u: t})
        case Role.HAZARD | Role.INTERVAL_HAZARD:
            return of_the_law(value, Role.DENSITY, t) / of_the_law(value, Role.SURVIVAL, t)
        case Role.CUMULATIVE_HAZARD:
            return -sp.log(of_the_law(value, Role.SURVIVAL, t))
        case Role.RESIDUAL_LIFE:
            left = sp.Integral(of_the_law(value, Role.SURVIVAL, u), (u, t, sp.oo))
            return left / of_the_law(value, Role.SURVIVAL, t)
        case Role.GENERATING:
            return mean_of(sp.exp(t * value))
        case Role.QUANTILE:
            return Root(of_the_law(value, Role.DISTRIBUTION, u) - t, u, sp.S.Zero)
        case Role.RENEWAL | Role.RENEWAL_DENSITY if isinstance(value, RandomTime):
            n = sp.Dummy("n", integer=True, positive=True)
            once = value.cdf(t) if role is Role.RENEWAL else value.pdf(t)
            return sp.Sum(Convolved(once, n), (n, 1, sp.oo))
        case Role.RENEWAL | Role.RENEWAL_DENSITY:
            raise Unread("renewals of a formula in variables are out of scope; name its law")
        case Role.MEAN:
            return mean_of(value)
    variance = mean_of(value**2) - mean_of(value) ** 2
    return variance if role is Role.VARIANCE else sp.sqrt(variance)


def role_in(expr: sp.Expr, t: sp.Expr) -> tuple[RandomTime, Role] | None:
    """The time and the role, if the expression is just one of a law's functions at t."""
    times = expr.atoms(RandomTime)
    if len(times) != 1:
        return None
    (time,) = times
    plain = _in_survival_functions(expr)
    if isinstance(expr, sp.Integral) and len(expr.limits) == 1 and expr.limits[0][1:] == (0, t):
        inner = role_in(expr.function, expr.limits[0][0])
        outer = {Role.HAZARD: Role.CUMULATIVE_HAZARD, Role.DENSITY: Role.DISTRIBUTION}
        return (time, outer[inner[1]]) if inner and inner[1] in outer else None
    for role in (
        Role.DENSITY,
        Role.DISTRIBUTION,
        Role.SURVIVAL,
        Role.HAZARD,
        Role.CUMULATIVE_HAZARD,
    ):
        if plain == _in_survival_functions(of_the_law(time, role, t)):
            return time, role
    return None


def _in_survival_functions(expr: sp.Expr) -> sp.Expr:
    slopes = {d: d.doit() for d in expr.atoms(sp.Derivative) if isinstance(d.expr, LawFunction)}
    return expr.xreplace(slopes).replace(Cdf, lambda time, age: 1 - time.survival(age))


def mean_of(reward: sp.Expr) -> sp.Expr:
    if isinstance(reward, RandomTime):
        return reward.mean
    return Expected(reward) if random_in(reward) else reward


def indicator(condition: sp.Basic) -> sp.Expr:
    return Cases.of((1, condition), (0, True))


def chance_of(event: sp.Basic, real: Collection[sp.Symbol] = ()) -> sp.Expr:
    """P(event), as a law's own function where it can be. The `real` times may be negative."""
    event = isolated(event, real)
    is_a_bound = isinstance(event, sp.Le | sp.Gt | sp.Eq) and not random_in(event.rhs)
    if is_a_bound and isinstance(time := event.lhs, RandomTime):
        if isinstance(event, sp.Gt) and event.rhs == 0:
            return 1 - time.cdf(0)  # A count may be 0, and a survival function is 1 there.
        return {sp.Le: time.cdf, sp.Gt: time.survival, sp.Eq: time.pdf}[type(event)](event.rhs)
    return mean_of(indicator(event))


def isolated(event: sp.Basic, real: Collection[sp.Symbol] = ()) -> sp.Basic:
    """The event with the random time alone on the left of each relation that can be solved for it,
    so that its corner is known."""
    if isinstance(event, sp.And):
        return sp.And(*(isolated(part, real) for part in event.args))
    if not event.is_Relational or len(times := random_in(event)) != 1:
        return event
    (time,) = times
    event = event if random_in(event.lhs) else event.reversed
    if random_in(event.rhs) or event.lhs.has(LawFunction, Expected):
        return event
    stand_in = sp.Dummy(real=True) if time in real else time
    found = inverse(event.lhs.xreplace({time: stand_in}), stand_in, event.rhs)
    if found is None or (event.lhs.has(sp.Pow, sp.exp) and not _is_within_range(event)):
        return event
    kind = type(event) if found.rises else type(event.reversed)
    return kind(time, found.place, evaluate=False)


def _is_within_range(event: sp.Basic) -> bool:
    """Whether the bound has a root or a logarithm, as for X^2 <= y but not for X^2 <= a - b."""
    return bool(event.rhs.is_nonnegative and not event.lhs.is_Add) or not any(
        random_in(part) for part in event.lhs.atoms(sp.Pow, sp.exp)
    )
