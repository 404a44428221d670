"""Antiderivatives of a polynomial times an exponential times at most two tails, by parts."""

from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import (
    Discounted,
    NotReducible,
    Overlap,
    Tail,
    inner_first,
    sign_of_rate,
    time_and_rate,
)


def antiderivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """An antiderivative in x, made of atoms."""
    parts = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(expr)))
    return sp.Add(*(constant * _of_product(rest, x) for constant, rest in parts if constant != 0))


def slope_and_offset(argument: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The two coefficients of an expression that is linear in x."""
    offset, moving = sp.expand(argument).as_independent(x, as_Add=True)
    slope = sp.expand(moving / x)
    if slope.has(x):
        raise NotReducible(f"{argument} is not linear in {x}")
    return slope, offset


def factors_in(product: sp.Expr, x: sp.Symbol) -> tuple[int, sp.Expr, list[sp.Expr]]:
    """An expanded product as x^power exp(-rate x) times its other factors, each listed singly."""
    power, rate, others = 0, sp.S.Zero, []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            rate -= slope_and_offset(exponent, x)[0]
        elif base == x and exponent.is_Integer and exponent > 0:
            power += int(exponent)
        elif exponent.is_Integer and exponent > 0:
            others += [base] * int(exponent) if base != 1 else []
        else:
            others.append(factor)
    return power, rate, others


@lru_cache(maxsize=4096)
def _of_product(product: sp.Expr, x: sp.Symbol) -> sp.Expr:
    if (hazard := _of_hazard(product, x)) is not None:
        return hazard
    power, rate, tails = factors_in(product, x)
    if rate == 0 and len(tails) == 1 and isinstance(tails[0], Overlap):
        return _of_overlap(power, tails[0], x)
    if len(tails) > 2 or not all(_is_plain_tail(tail, x) for tail in tails):
        raise NotReducible(
            f"the integrand {product} is not a polynomial in {x} times at most two of the laws' "
            "functions, each with a linear argument"
        )
    if sign_of_rate(rate) is None:
        raise NotReducible(f"the sign of the rate {rate} is unknown")
    if not tails:
        return _of_weight(power, rate, x)
    if len(tails) == 1:
        return _of_one_tail(power, rate, tails[0], x)
    first, second = sorted(tails, key=_tail_order)
    return _of_two_tails(power, rate, first, second, x)


def _of_hazard(product: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """For a density times any whole power of its own survival function, and so for higher tails."""
    for tail in product.atoms(Tail):
        law, order, argument = tail.args
        base, power = (product / Tail(law, order - 1, argument)).as_base_exp()
        is_beyond_parts = power.is_Integer and power not in (0, 1)
        if order >= 0 and base == tail and is_beyond_parts and _is_plain_tail(tail, x):
            primitive = sp.log(tail) if power == -1 else tail ** (power + 1) / (power + 1)
            return -primitive / slope_and_offset(argument, x)[0]
    return None


def _is_plain_tail(factor: sp.Expr, x: sp.Symbol) -> bool:
    return (
        isinstance(factor, Tail)
        and not factor.args[0].has(x)
        and slope_and_offset(factor.args[2], x)[0].is_Rational
    )


def _tail_order(tail: Tail) -> tuple[object, ...]:
    """A fixed order, so that equal integrals meet in one atom. The lifetime goes inside."""
    law, order, argument = tail.args
    time = time_and_rate(law)[0]
    return *inner_first(time), -len(sp.Add.make_args(argument)), str(argument), -order


def _of_weight(power: int, rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    if rate == 0:
        return x ** (power + 1) / (power + 1)
    terms = (sp.ff(power, j) * x ** (power - j) / rate ** (j + 1) for j in range(power + 1))
    return -sp.exp(-rate * x) * sp.Add(*terms)


def _of_one_tail(power: int, rate: sp.Expr, tail: Tail, x: sp.Symbol) -> sp.Expr:
    law, order, argument = tail.args
    slope, offset = slope_and_offset(argument, x)
    scale = sp.S.One
    if rate != 0 and order >= 0:
        return _by_parts(_of_weight(power, rate, x), tail, x)
    if rate != 0:
        law = _discounted(tail, rate / slope)
        scale = sp.exp(rate * offset / slope)
    terms = (
        sp.ff(power, j) * x ** (power - j) * Tail(law, order + j + 1, argument) / slope ** (j + 1)
        for j in range(power + 1)
    )
    return -scale * sp.Add(*terms)


def _of_two_tails(power: int, rate: sp.Expr, inner: Tail, outer: Tail, x: sp.Symbol) -> sp.Expr:
    if outer.args[1] >= 0:
        return _by_parts(_of_one_tail(power, rate, inner, x), outer, x)
    law, order, argument = inner.args
    y = outer.args[2]
    slope, offset = slope_and_offset(y, x)
    other = _discounted(outer, rate / slope)
    scale = sp.exp(rate * offset / slope)
    if (law, argument) == (other, y) and order >= 0 and order % 2 == 0:
        return scale * _of_one_law(power, inner, -1, x)
    inner_slope, inner_offset = slope_and_offset(argument, x)
    ratio = inner_slope / slope
    shift = sp.expand(inner_offset - ratio * offset)
    # In terms of y, x^power is a polynomial.
    terms = (
        sp.binomial(power, j)
        * (-offset) ** (power - j)
        * Overlap(law, order, shift, ratio, other, j, y)
        for j in range(power + 1)
    )
    return -scale * sp.Add(*terms) / slope ** (power + 1)


def _of_one_law(power: int, high: Tail, j: int, x: sp.Symbol) -> sp.Expr:
    """For x^power S_i S_j, where S_i is `high`, S_j has its law and argument, and i - j is odd.

    Integration by parts brings the orders together, and S_i S_(i-1) is the slope of -S_i^2 / 2.
    """
    law, order, argument = high.args
    slope = slope_and_offset(argument, x)[0]
    raised = Tail(law, j + 1, argument)
    primitive = -high * raised / slope
    ends = x**power * primitive - antiderivative(power * x ** (power - 1) * primitive, x)
    if raised == high:
        return ends / 2
    return ends - _of_one_law(power, Tail(law, order - 1, argument), j + 1, x)


def _of_overlap(power: int, overlap: Overlap, x: sp.Symbol) -> sp.Expr:
    """For x^power times an overlap whose shift or start is linear in x, by parts.

    The slope of an overlap in its shift is minus the overlap of one order less.
    """
    law, order, shift, *rest, start = overlap.args
    speed, start_speed = (slope_and_offset(part, x)[0] for part in (shift, start))
    if sp.Tuple(law, *rest).has(x) or not (speed.is_Rational and start_speed.is_Rational):
        raise NotReducible(f"there is no rule for the integral of {overlap} over {x}")
    if speed == 0:
        return _by_parts(_of_weight(power, sp.S.Zero, x), overlap, x)
    higher = Overlap(law, order + 1, shift, *rest, start)
    others = power * x ** (power - 1) * higher - x**power * higher.integrand(start) * start_speed
    return (antiderivative(others, x) - x**power * higher) / speed


def _by_parts(integrated: sp.Expr, atom: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return integrated * atom - antiderivative(integrated * atom.diff(x), x)


def _discounted(density: Tail, rate: sp.Expr) -> sp.Expr:
    """The law of a density once an exponential weight is taken into it."""
    if density.args[1] != -1:
        raise NotReducible(f"{density} is a density's derivative, in a product with no rule")
    if sign_of_rate(rate) not in (0, 1):
        raise NotReducible(f"{density} has a growing exponential weight")
    return Discounted(density.args[0], rate)
