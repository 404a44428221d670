"""Arguments and exponents that are linear in a variable."""

import sympy as sp

from symbolic.calculus.obstacles import NotReducible


def slope_and_offset(argument: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """a and b, where the argument is a x + b."""
    offset, moving = sp.expand(argument).as_independent(x, as_Add=True)
    slope = sp.expand(moving / x)
    if slope.has(x):
        raise NotReducible(f"{argument} is not linear in {x}")
    return slope, offset


def slope_in(argument: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return slope_and_offset(argument, x)[0]


def sign_of_rate(rate: sp.Expr) -> int | None:
    """The sign of a rate whose non-negative symbols are positive. None if that leaves it open."""
    positive = {s: sp.Symbol(s.name, positive=True) for s in rate.free_symbols if s.is_nonnegative}
    rate = rate.xreplace(positive)
    return 0 if rate == 0 else 1 if rate.is_positive else -1 if rate.is_negative else None


def factors_in(product: sp.Expr, x: sp.Symbol) -> tuple[int, sp.Expr, list[sp.Expr]]:
    """The power, the rate and the other factors of an expanded product x^power exp(-rate x) a b ...

    A factor that is raised to a whole power is listed that many times.
    """
    power, rate, others = 0, sp.S.Zero, []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            rate -= slope_in(exponent, x)
        elif base == x and exponent.is_Integer and exponent > 0:
            power += int(exponent)
        elif exponent.is_Integer and exponent > 0:
            others += [base] * int(exponent) if base != 1 else []
        else:
            others.append(factor)
    return power, rate, others
