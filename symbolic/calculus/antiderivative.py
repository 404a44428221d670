"""Antiderivatives of x^p exp(-r x) times at most two atoms, by parts.

S_k is a tail of order k, so S_k' = -S_(k-1); and S_-1 is a density.
"""

from functools import lru_cache

import sympy as sp

from symbolic.calculus.atoms import Discounted, Overlap, Tail, time_and_rate
from symbolic.calculus.atoms.tail import tail_antiderivative
from symbolic.calculus.derived_times import Least
from symbolic.calculus.linear import factors_in, sign_of_rate, slope_and_offset, slope_in
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.times import RandomTime, integration_order


def antiderivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """An antiderivative in x, made of atoms. Raises NotReducible if a term has no rule."""
    parts = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(sp.expand(expr)))
    return sp.Add(*(constant * _of_product(rest, x) for constant, rest in parts if constant != 0))


@lru_cache(maxsize=4096)
def _of_product(product: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Choose the rule for one product, each of whose factors depends on x."""
    if (primitive := _of_a_power_of_a_tail(product, x)) is not None:
        return primitive
    power, rate, atoms = factors_in(product, x)
    if rate == 0 and len(atoms) == 1 and isinstance(atoms[0], Overlap):
        return _of_overlap(power, atoms[0], x)
    if rate == 0 and (primitive := _of_three_laws(power, atoms, x)) is not None:
        return primitive
    if len(atoms) > 2 or not all(_is_plain_tail(atom, x) for atom in atoms):
        raise NotReducible(
            f"the integrand {product} is not a polynomial in {x} times at most two of the laws' "
            "functions, each with a linear argument"
        )
    if sign_of_rate(rate) is None:
        raise NotReducible(f"the sign of the rate {rate} is unknown")
    if not atoms:
        return _of_weight(power, rate, x)
    if len(atoms) == 1:
        return _of_one_tail(power, rate, atoms[0], x)
    inner, outer = sorted(atoms, key=_inner_tail_first)
    return _of_two_tails(power, rate, inner, outer, x)


def _of_a_power_of_a_tail(product: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """For S_(k-1) S_k^n it is -S_k^(n+1) / (n + 1), or -log S_k if n = -1, as for a failure rate.

    None for any other product, and for n = 0 and 1, which integration by parts covers.
    """
    for tail in product.atoms(Tail):
        base, power = (product / tail.with_fields(order=tail.order - 1)).as_base_exp()
        is_beyond_parts = power.is_Integer and power not in (0, 1)
        if tail.order >= 0 and base == tail and is_beyond_parts and _is_plain_tail(tail, x):
            primitive = sp.log(tail) if power == -1 else tail ** (power + 1) / (power + 1)
            return -primitive / slope_in(tail.age, x)
    return None


def _of_three_laws(power: int, atoms: list[sp.Expr], x: sp.Symbol) -> sp.Expr | None:
    """For x^p times one law's density and the survival functions of two or more others, all at x.

    That is an overlap with the least of the others. These add up to the density of the least of
    all, which stands in for the one with the lifetime's density, so that equal integrals meet.
    """
    tails = [a for a in atoms if isinstance(a, Tail) and type(a.law) is RandomTime and a.age == x]
    times = sorted({tail.law for tail in tails}, key=integration_order)
    densities = [tail.law for tail in tails if tail.order != 0]
    if not 2 < len(times) == len(atoms) or sum(tail.order for tail in tails) != -1 or densities[1:]:
        return None

    def with_the_density_of(time: RandomTime) -> sp.Expr:
        others = Least(*(other for other in times if other != time))
        return -Overlap(others, 0, 0, 1, time, power, x)

    if densities[0] != times[0]:
        return with_the_density_of(densities[0])
    whole = tail_antiderivative(power, Least(*times), -1, x, x)
    return whole - sp.Add(*map(with_the_density_of, times[1:]))


def _is_plain_tail(factor: sp.Expr, x: sp.Symbol) -> bool:
    """Whether it is a tail whose age has a rational slope in x, and whose law is free of x."""
    return (
        isinstance(factor, Tail) and not factor.law.has(x) and slope_in(factor.age, x).is_Rational
    )


def _inner_tail_first(tail: Tail) -> tuple[object, ...]:
    """A sort key that fixes which of two tails goes inside, so that equal integrals meet in one
    overlap. The lifetime does."""
    time = time_and_rate(tail.law)[0]
    return *integration_order(time), -len(sp.Add.make_args(tail.age)), str(tail.age), -tail.order


def _of_weight(power: int, rate: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """For x^p exp(-r x) it is -exp(-r x) times the sum of p! / (p - j)! x^(p-j) / r^(j+1)."""
    if rate == 0:
        return x ** (power + 1) / (power + 1)
    terms = (sp.ff(power, j) * x ** (power - j) / rate ** (j + 1) for j in range(power + 1))
    return -sp.exp(-rate * x) * sp.Add(*terms)


def _of_one_tail(power: int, rate: sp.Expr, tail: Tail, x: sp.Symbol) -> sp.Expr:
    """For x^p exp(-r x) S_k(c x + b). Parts lower the order until the tail is a density, which
    takes the exponential into its law: exp(-r x) = exp(r b / c) exp(-(r / c) (c x + b))."""
    if rate == 0:
        return tail_antiderivative(power, tail.law, tail.order, tail.age, x)
    if tail.order >= 0:
        return _by_parts(_of_weight(power, rate, x), tail, x)
    slope, offset = slope_and_offset(tail.age, x)
    law = _discounted(tail, rate / slope)
    return sp.exp(rate * offset / slope) * tail_antiderivative(power, law, tail.order, tail.age, x)


def _of_two_tails(power: int, rate: sp.Expr, inner: Tail, outer: Tail, x: sp.Symbol) -> sp.Expr:
    """For x^p exp(-r x) times two tails. Parts lower the outer one to a density; with its age y as
    the variable, the integral is then a sum of overlaps."""
    if outer.order >= 0:
        return _by_parts(_of_one_tail(power, rate, inner, x), outer, x)
    y = outer.age
    slope, offset = slope_and_offset(y, x)
    other = _discounted(outer, rate / slope)
    scale = sp.exp(rate * offset / slope)
    if (inner.law, inner.age) == (other, y) and inner.order >= 0 and inner.order % 2 == 0:
        return scale * _of_one_law(power, inner, -1, x)
    inner_slope, inner_offset = slope_and_offset(inner.age, x)
    ratio = inner_slope / slope
    shift = sp.expand(inner_offset - ratio * offset)
    # In terms of y, x^power is a polynomial.
    terms = (
        sp.binomial(power, j)
        * (-offset) ** (power - j)
        * Overlap(inner.law, inner.order, shift, ratio, other, j, y)
        for j in range(power + 1)
    )
    return -scale * sp.Add(*terms) / slope ** (power + 1)


def _of_one_law(power: int, high: Tail, j: int, x: sp.Symbol) -> sp.Expr:
    """For x^p S_i S_j, where S_i is `high`, S_j has its law and age, and i - j is odd.

    Parts bring the orders together, and S_i S_(i-1) is the slope of -S_i^2 / 2.
    """
    raised = high.with_fields(order=j + 1)
    primitive = -high * raised / slope_in(high.age, x)
    ends = x**power * primitive - antiderivative(power * x ** (power - 1) * primitive, x)
    if raised == high:
        return ends / 2
    return ends - _of_one_law(power, high.with_fields(order=high.order - 1), j + 1, x)


def _of_overlap(power: int, overlap: Overlap, x: sp.Symbol) -> sp.Expr:
    """For x^p times an overlap whose shift or start is linear in x, by parts.

    The slope of an overlap in its shift is minus the overlap of one order less.
    """
    speed, start_speed = slope_in(overlap.shift, x), slope_in(overlap.start, x)
    is_linear = speed.is_Rational and start_speed.is_Rational
    if overlap.law.has(x) or overlap.other.has(x) or not is_linear:
        raise NotReducible(f"there is no rule for the integral of {overlap} over {x}")
    if speed == 0:
        return _by_parts(_of_weight(power, sp.S.Zero, x), overlap, x)
    higher = overlap.with_fields(order=overlap.order + 1)
    at_the_start = higher.integrand(overlap.start) * start_speed
    others = power * x ** (power - 1) * higher - x**power * at_the_start
    return (antiderivative(others, x) - x**power * higher) / speed


def _by_parts(integrated: sp.Expr, atom: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """For u' v it is u v less the antiderivative of u v', where u is `integrated`."""
    return integrated * atom - antiderivative(integrated * atom.diff(x), x)


def _discounted(density: Tail, rate: sp.Expr) -> sp.Expr:
    """The law of a density once the weight exp(-rate age) is taken into it."""
    if density.order != -1:
        raise NotReducible(f"{density} is a density's derivative, in a product with no rule")
    if sign_of_rate(rate) not in (0, 1):
        raise NotReducible(f"{density} has a growing exponential weight")
    return Discounted(density.law, rate)
