"""Antiderivatives of single terms. Each is a guess, and counts only once its derivative is checked
to be the term and it is seen to have no pole within the range."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp
from sympy.integrals.rationaltools import ratint

from symbolic.calculus.atoms import Tail
from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.rules.algebra import cancelled, collected, is_zero, powers_in
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope


def primitive(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """A continuous function whose derivative is the term, if a rule finds one."""
    for rule in (_of_a_power, _of_a_gamma_density, _of_a_normal_density, _by_a_shift, _of_a_ratio):
        with scope.attempt() as attempt:
            for guess in map(attempt, rule(attempt, term, x)):
                if is_zero(slope(attempt, guess, x) - term) and _is_continuous(attempt, guess, x):
                    return guess
            raise NotReducible("the rule does not apply")
    return None


def inner_functions(term: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """What a term may be a function of: its bases, and c where it has c'."""
    bases = [base for base in powers_in(term) if x in base.free_symbols]
    primed = (b for b in bases if getattr(b, "name", "").endswith("'") and b.args)
    unprimed = [sp.Function(call.name[:-1])(*call.args) for call in primed]
    return [*dict.fromkeys([*bases, *unprimed])]


def _elasticity(scope: "Scope", form: sp.Expr, u: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The a for which form = c u^a u', with a and c free of x."""
    rise = slope(scope, u, x)
    if is_zero(rise):
        return None
    rest = cancelled(scope(form / rise))
    a = cancelled(scope(u * slope(scope, rest, x) / (rest * rise)))
    return None if x in a.free_symbols else a


def _of_a_power(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """u^a u' has the antiderivative u^(a + 1) / (a + 1), or ln u if a = -1."""
    exponent = _exponent(scope, term, x)
    for u in (x, *inner_functions(term, x), *([sp.exp(exponent)] if exponent != 0 else [])):
        if (a := _elasticity(scope, term, u := scope(u), x)) is not None:
            over_the_slope = cancelled(scope(term * u / slope(scope, u, x)))
            size = -u if scope.sign(u).is_nonpositive else u
            yield over_the_slope * sp.log(size) if a == -1 else over_the_slope / (a + 1)


def _exponent(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The sum of the exponents in which x stands, as that of one exponential."""
    moving = ((base, power) for base, power in powers_in(term).items() if x in power.free_symbols)
    whole = scope(sp.Add(*(power * sp.log(base) for base, power in moving)))
    return sp.Add(*(size * part for part, size in collected(whole, x).items() if part != 1))


def _of_a_gamma_density(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """u^a exp(-u) u' has the antiderivative -Gamma(a + 1, u). A power of a survival function R is
    an exponential too, of the cumulative hazard -ln R."""
    u, powers = -_exponent(scope, term, x), powers_in(term)
    for density in (b for b in powers if isinstance(b, Tail) and b.order == -1 and b.has(x)):
        survival = density.with_fields(order=0)
        u -= (powers.get(survival, 0) + 1) * sp.log(survival)
    if u == 0 or not scope.sign(u := scope(u)).is_nonnegative:
        return
    if (a := _elasticity(scope, term * sp.exp(u), u, x)) is not None:
        size = cancelled(scope(term * sp.exp(u) / (u**a * slope(scope, u, x))))
        yield -size * sp.uppergamma(a + 1, u, evaluate=False)


def _of_a_normal_density(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """y^n exp(-a y^2 + b y) has an antiderivative with erfc, for y = x and for y = ln x."""
    for y in (x, sp.log(x)) if x.is_positive else (x,):
        powers = powers_in(term)
        count = powers.get(y, sp.S.Zero)
        if not (count.is_Integer and 0 <= count <= 4 and x in powers.get(sp.E, y).free_symbols):
            continue
        bell, scale = scope(term / (y**count * y.diff(x))), 1 / y.diff(x)
        line = cancelled(scope(slope(scope, bell, x) * scale / bell))
        a = cancelled(scope(-slope(scope, line, x) * scale / 2))
        if x in a.free_symbols or scope.sign(a) is not Sign.POSITIVE:
            continue
        centre = cancelled(scope(y + line / (2 * a)))
        z = sp.sqrt(a) * (y - centre)
        size = cancelled(scope(bell * sp.exp(a * (y - centre) ** 2)))
        moments = [-size * sp.sqrt(sp.pi / a) / 2 * sp.erfc(z)]
        for n in range(count):  # By parts, with y^(n + 1) = y^n (y - centre) + centre y^n.
            lower = n * moments[n - 1] if n else 0
            moments.append(centre * moments[n] + (lower - y**n * bell) / (2 * a))
        yield moments[-1]


def _by_a_shift(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """A polynomial in x times a power of a line is a sum of powers of that line."""
    powers = powers_in(term)
    count, others = powers.pop(x, sp.S.Zero), [*powers.items()]
    if len(others) != 1 or not (count.is_Integer and count > 0):
        return
    (line, exponent), y = others[0], sp.Dummy()
    rise = line.diff(x)
    if line.is_polynomial(x) and rise != 0 and x not in sp.Tuple(rise, exponent).free_symbols:
        polynomial = sp.Poly(((y - line.subs(x, 0)) / rise) ** count, y)
        orders = ((n + exponent + 1, size / rise) for (n,), size in polynomial.terms())
        yield sp.Add(*(c * (line**n / n if n != 0 else sp.log(line)) for n, c in orders))


def _of_a_ratio(scope: "Scope", term: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Partial fractions, in x or in one exponential of it."""
    y = sp.Dummy(positive=True)
    exponentials = [e for e in term.atoms(sp.exp) if x in e.free_symbols]
    if term.is_rational_function(x):
        ratio, u = term.xreplace({x: y}), x
    elif (
        exponentials
        and x not in (rate := sp.gcd([e.exp.diff(x) for e in exponentials])).free_symbols
    ):
        u = sp.exp(rate * x)
        ratio = term.xreplace({e: y ** (e.exp / (rate * x)) for e in exponentials}) / (rate * y)
    else:
        return
    is_small = ratio.is_rational_function(y) and sp.degree(sp.denom(sp.together(ratio)), y) <= 4
    if is_small and x not in ratio.free_symbols:
        guess = ratint(ratio, y).xreplace({y: u})
        negative = (g for g in guess.atoms(sp.log) if scope.sign(scope(g.args[0])).is_nonpositive)
        yield guess.xreplace({g: sp.log(-g.args[0]) for g in negative})


def _is_continuous(scope: "Scope", form: sp.Expr, x: sp.Symbol) -> bool:
    """Whether each divisor, root and logarithm keeps its sign, and no density stands in it."""
    if any(tail.order < 0 and x in tail.free_symbols for tail in form.atoms(Tail)):
        return False
    powers = (p for p in form.atoms(sp.Pow) if not (p.exp.is_integer and p.exp.is_nonnegative))
    insides = [*(p.base for p in powers), *(g.args[0] for g in form.atoms(sp.log))]
    bound = {v for leaf in form.atoms(sp.Integral, sp.Sum) for v in leaf.variables}
    moving = (inside for inside in insides if x in inside.free_symbols and not inside.has(*bound))
    return all(scope.sign(inside) is not Sign.UNKNOWN for inside in moving)
