"""Sums and products, term by term: in closed form, or in terms of the first open sum that has the
same terms after a shift. So a sum that telescopes leaves only its ends."""

from typing import TYPE_CHECKING

import sympy as sp

from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.assumptions import Granted
from symbolic.proof.rules.algebra import cancelled, collected, expanded, powers_in
from symbolic.proof.rules.integrals import bound_variable
from symbolic.proof.rules.limits import limit, plain_place
from symbolic.proof.rules.series import closed_sum, terms_between

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_WRITTEN_OUT = 12
_SHIFTS = (0, 1, -1, 2, -2)


def total(scope: "Scope", node: sp.Expr) -> sp.Expr:
    *inner, (bound, *ends) = node.limits
    body = node.func(node.function, *inner) if inner else node.function
    low, high = (expanded(plain_place(scope, end)) for end in ends)
    count = sp.expand(high - low + 1)
    if not (low.is_integer and (high is sp.oo or high.is_integer)):
        raise NotReducible("the limits of a sum may not be whole")
    if high is not sp.oo and not scope.sign(count).is_nonnegative:
        raise NotReducible("the limits of a sum may be in the wrong order")
    if count.is_Integer and count <= _MOST_WRITTEN_OUT:
        values = [scope.at(body, bound, low + j) for j in range(count)]
        return sp.Add(*values) if isinstance(node, sp.Sum) else sp.Mul(*values)
    k, inside = scope.between(bound.name, low, high, is_whole=True)
    form = inside(body.xreplace({bound: k}))
    if isinstance(node, sp.Product):
        if not inside.sign(form).is_nonnegative:
            raise NotReducible("a factor of a product may be negative")
        return scope(sp.exp(sp.Sum(sp.log(form), (k, low, high))))
    if high is sp.oo:
        scope.notes.assume(Granted.CONVERGENCE)
    terms = collected(_in_partial_fractions(inside, form, k), k).items()
    return sp.Add(*(size * _of_a_term(scope, inside, term, (k, low, high)) for term, size in terms))


def _in_partial_fractions(scope: "Scope", form: sp.Expr, k: sp.Symbol) -> sp.Expr:
    terms = collected(form, k).items()
    return sp.Add(
        *(size * (scope(sp.apart(t, k)) if t.is_rational_function(k) else t) for t, size in terms)
    )


def _of_a_term(
    scope: "Scope", inside: "Scope", term: sp.Expr, limits: tuple[sp.Expr, ...]
) -> sp.Expr:
    k = limits[0]
    power = powers_in(term).get(k, sp.S.Zero)
    degree = int(power) if power.is_Integer and power > 0 else 0
    kernel = term / k**degree
    with scope.attempt() as attempt:
        if found := closed_sum(attempt, inside.with_notes_of(attempt), kernel, degree, limits):
            attempt.notes.step(found[0], sp.Sum(term, limits), found[1])
            return found[1]
    if scope.sums_inside and (value := _with_the_integral_outside(scope, term, limits)) is not None:
        return value
    return _by_a_shift(scope, inside, kernel, degree, limits)


def _with_the_integral_outside(
    scope: "Scope", term: sp.Expr, limits: tuple[sp.Expr, ...]
) -> sp.Expr | None:
    found = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.Integral)]
    if len(found) != 1 or limits[0] in sp.Tuple(*found[0].limits).free_symbols:
        return None
    if limits[-1] is sp.oo:
        scope.notes.assume(Granted.INTERCHANGE)
    own = found[0].xreplace({x: sp.Dummy(x.name, real=True) for x in found[0].variables})
    return scope(sp.Integral(sp.Sum(term / found[0] * own.function, limits), *own.limits))


def _by_a_shift(
    scope: "Scope", inside: "Scope", kernel: sp.Expr, degree: int, limits: tuple[sp.Expr, ...]
) -> sp.Expr:
    """If the kernel is c K(k + s) for a known one, sum (j - s)^degree c K(j) over j = k + s."""
    k, low, high = limits
    j = bound_variable(kernel, is_whole=True)
    for known in (known for known in scope.kernels if j in known.free_symbols):
        for shift in _SHIFTS:
            with scope.attempt() as attempt:
                size = cancelled(kernel / inside.with_notes_of(attempt).at(known, j, k + shift))
                if k in size.free_symbols:
                    raise NotReducible("the kernels differ")
                if shift and high is sp.oo:
                    _require_decay(attempt, inside, k**degree * kernel, k)
                powers = sp.Poly((j - shift) ** degree, j).terms()
                ends = (j, low + shift, high + shift)
                value = size * sp.Add(*(c * _open(attempt, known, n, ends) for (n,), c in powers))
                if shift:
                    original = sp.Sum(k**degree * kernel, limits)
                    attempt.notes.step("With its index shifted:", original, value)
                return value
    known = kernel.xreplace({k: j})
    offset = sp.S.Zero if high is sp.oo else high.as_coeff_Add()[0]
    scope.kernels.setdefault(known, (low if low.is_Integer else sp.S.One, offset))
    return _open(scope, known, degree, (j, low, high))


def _require_decay(scope: "Scope", inside: "Scope", term: sp.Expr, k: sp.Symbol) -> None:
    """A shift of an infinite sum leaves out its last terms, so those must tend to 0."""
    if limit(inside, term, k, sp.oo, 1, scope) != 0:
        raise NotReducible(f"{term} does not tend to 0")


def _open(scope: "Scope", kernel: sp.Expr, degree: int, limits: tuple[sp.Expr, ...]) -> sp.Expr:
    """A sum as the difference of two from the kernel's first index, with their ends in line."""
    j, low, high = limits
    (first, offset), term = scope.kernels[kernel], j**degree * kernel

    def up_to(last: sp.Expr) -> sp.Expr:
        if last is sp.oo:
            return sp.Sum(term, (j, first, last))
        if last.is_Integer:
            return terms_between(scope, term, j, first, last)
        usual = last.as_coeff_Add()[1] + offset
        return sp.Sum(term, (j, first, usual)) + terms_between(scope, term, j, usual + 1, last)

    return up_to(high) - up_to(low - 1)
