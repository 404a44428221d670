"""Integrals, term by term: in closed form where a rule gives one, and else as differences of open
integrals from 0.

An open integral may diverge on its own. It then stands for the integral over a cut range, and an
identity that holds for every such cut holds for the convergent whole.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, LawFunction, Tail
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.normal_form import nesting
from symbolic.calculus.obstacles import NotReducible, SignUnknown
from symbolic.calculus.substitution import put
from symbolic.proof.assumptions import Granted
from symbolic.proof.rules.algebra import cancelled, collected, expanded, powers_in
from symbolic.proof.rules.limits import limit, plain_place
from symbolic.proof.rules.primitives import inner_functions, primitive
from symbolic.proof.rules.signs import Sign
from symbolic.proof.rules.slopes import slope

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_PARTS = 6  # Integrations by parts within one another.


def integral(scope: "Scope", node: sp.Integral) -> sp.Expr:
    if any(len(limits) != 3 for limits in node.limits):
        raise NotReducible("an integral has no limits")
    *inner, (x, *ends) = node.limits
    body = sp.Integral(node.function, *inner) if inner else node.function
    low, high = (plain_place(scope, end) for end in ends)
    scope.notes.assume(Granted.CONVERGENCE)
    return _over(scope, body, x, low, high, _MOST_PARTS)


def bound_variable(body: sp.Expr, is_whole: bool = False) -> sp.Dummy:
    """The one variable of all open integrals, or sums, that have so many others within them."""
    return _bound_variable(nesting(body), is_whole)


@lru_cache
def _bound_variable(depth: int, is_whole: bool) -> sp.Dummy:
    letters = "kjlm" if is_whole else "uvwz"
    return sp.Dummy(letters[depth % 4], **{"integer" if is_whole else "real": True})


def _over(
    scope: "Scope", body: sp.Expr, bound: sp.Symbol, low: sp.Expr, high: sp.Expr, parts: int
) -> sp.Expr:
    """The range is cut wherever a case of the integrand changes over."""
    if low == high:
        return sp.S.Zero
    x, inside = scope.between(bound.name, low, high)
    try:
        terms = collected(inside(body.xreplace({bound: x})), x)
    except SignUnknown as question:
        cut = _cut(scope, question, x, low, high)
        return sum(_over(scope, body, bound, *ends, parts) for ends in ((low, cut), (cut, high)))
    one = _OneRange(scope, inside, x, low, high, parts)
    return sp.Add(*(size * one.integral(term) for term, size in terms.items()))


def _cut(
    scope: "Scope", question: SignUnknown, x: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> sp.Expr:
    """Where the form in question is zero. Raises SignUnknown unless that is inside the range."""
    terms = {} if question.form is None else collected(question.form, x)
    if x not in terms:
        raise question
    if terms.keys() - {x, sp.S.One}:
        raise NotReducible(str(question))
    cut = expanded(scope(-terms.get(sp.S.One, 0) / terms[x]))
    for gap in (cut - low, high - cut):
        if gap is not sp.oo and not gap.has(sp.oo) and scope.sign(gap) is not Sign.POSITIVE:
            is_open = scope.sign(gap) is Sign.UNKNOWN
            raise SignUnknown(str(question), expanded(gap) if is_open else None)
    return cut


class _OneRange:
    """The rules for a single term in x, from low to high. x keeps to that range `inside`."""

    def __init__(
        self, scope: "Scope", inside: "Scope", x: sp.Symbol, low: sp.Expr, high: sp.Expr, parts: int
    ) -> None:
        self._scope, self._inside, self._x, self._parts = scope, inside, x, parts
        self._low, self._high = low, high

    def integral(self, term: sp.Expr) -> sp.Expr:
        rules = (
            ("By the normal form of arbitrary laws:", self._by_the_normal_form),
            ("By an antiderivative, whose derivative is checked:", self._by_a_primitive),
            ("By the definition of a convolution, or its transform:", self._by_a_convolution),
            ("By the beta integral:", self._by_the_beta_integral),
            ("With the sum taken first:", self._with_the_sum_outside),
            ("By parts:", self._by_parts),
            ("By a linear substitution:", self._by_a_substitution),
        )
        for name, rule in rules:
            with self._scope.attempt() as attempt:
                inside = self._inside.with_notes_of(attempt)
                if (value := rule(attempt, inside, term)) is None:
                    raise NotReducible("the rule does not apply")
                attempt.notes.step(name, sp.Integral(term, (self._x, self._low, self._high)), value)
                return value
        u = bound_variable(term)
        body = term.xreplace({self._x: u})
        start, end = (sp.Integral(body, (u, 0, at)) if at != 0 else 0 for at in self._ends)
        return end - start

    @property
    def _ends(self) -> tuple[sp.Expr, sp.Expr]:
        return expanded(self._low), expanded(self._high)

    def _between_the_ends(self, scope: "Scope", inside: "Scope", form: sp.Expr) -> sp.Expr:
        side = -1 if self._is_reversed(scope) else 1
        start = limit(inside, form, self._x, self._low, side, scope)
        return limit(inside, form, self._x, self._high, -side, scope) - start

    def _is_reversed(self, scope: "Scope") -> bool:
        is_finite = not (self._low.is_infinite or self._high.is_infinite)
        return is_finite and scope.sign(self._high - self._low).is_nonpositive

    def _again(self, scope: "Scope", body: sp.Expr) -> sp.Expr:
        return _over(scope, body, self._x, self._low, self._high, self._parts - 1)

    def _by_the_normal_form(self, scope: "Scope", _: "Scope", term: sp.Expr) -> sp.Expr | None:
        if not term.has(LawFunction) or term.has(sp.Integral, sp.Sum, Convolved):
            return None
        reducer = scope.reducer.fresh(scope.region)
        value = reducer(sp.Integral(term, (self._x, self._low, self._high)))
        scope.notes.needs.include(reducer.needs)
        return scope(value)

    def _by_a_primitive(self, scope: "Scope", inside: "Scope", term: sp.Expr) -> sp.Expr | None:
        found = primitive(inside, term, self._x)
        return None if found is None else self._between_the_ends(scope, inside, found)

    def _by_a_convolution(self, scope: "Scope", _: "Scope", term: sp.Expr) -> sp.Expr | None:
        """F^(n)(t - x) f(x) gives F^(n+1)(t), and exp(-s x) f^(n)(x) the n-th power for n = 1."""
        x, found = self._x, [f for f in sp.Mul.make_args(term) if isinstance(f, Convolved)]
        if len(found) != 1 or self._low != 0:
            return None
        (once, count), rest = found[0].args, term / found[0]
        density = once.law.pdf(x)
        if rest == density and expanded(once.age + x - self._high) == 0:
            return scope(Convolved(once.with_fields(age=self._high), count + 1))
        rate = cancelled(-rest.diff(x) / rest)
        is_a_transform = x not in rate.free_symbols and scope.sign(rate) is Sign.POSITIVE
        if not (is_a_transform and once.age == x and self._high is sp.oo):
            return None
        transform = sp.Integral(rest * density, (x, 0, sp.oo)) ** count
        return scope(transform / rate if isinstance(once, Cdf) else transform)

    def _by_the_beta_integral(
        self, scope: "Scope", inside: "Scope", term: sp.Expr
    ) -> sp.Expr | None:
        """u^(a - 1) (1 - u)^(b - 1) u', as u goes from 0 to 1, gives B(a, b)."""
        x, width = self._x, self._high - self._low
        bases = inner_functions(term, x)
        if not (bases[1:] and any(base.is_Add for base in bases)):
            return None
        powers = [x**power for base in bases for power in _exponents_of(x, base)]
        ratios = [part / base for base in bases for part in powers if base.is_Add]
        exponentials = [e for base in bases for e in base.atoms(sp.exp) if x in e.free_symbols]
        lines = [] if width.has(sp.oo) else [(x - self._low) / width]
        for u in (*bases, *lines, *ratios, *(1 / e for e in exponentials)):
            with scope.attempt() as attempt:
                return self._as_a_beta_integral(attempt, inside.with_notes_of(attempt), term, u)
        return None

    def _as_a_beta_integral(
        self, scope: "Scope", inside: "Scope", term: sp.Expr, u: sp.Expr
    ) -> sp.Expr:
        x, u = self._x, inside(u)
        rise = slope(inside, u, x)
        is_within = inside.sign(u).is_nonnegative and inside.sign(1 - u).is_nonnegative
        change = self._between_the_ends(scope, inside, u) if is_within else 0
        if change not in (1, -1) or inside.sign(rise) is Sign.UNKNOWN:
            raise NotReducible(f"{u} does not run from 0 to 1")
        rest = cancelled(inside(term * u * (1 - u) / rise))
        line = inside(slope(inside, rest, x) * u * (1 - u) / (rest * rise))  # a - (a + b) u
        both = cancelled(inside(-slope(inside, line, x) / rise))
        a = cancelled(inside(line + both * u))
        size = cancelled(inside(rest / (u**a * (1 - u) ** (both - a))))
        are_positive = scope.sign(a) is scope.sign(both - a) is Sign.POSITIVE
        if x in sp.Tuple(a, both, size).free_symbols or not are_positive:
            raise NotReducible("it is no beta integral")
        return scope(change * size * sp.gamma(a) * sp.gamma(both - a) / sp.gamma(both))

    def _with_the_sum_outside(self, scope: "Scope", _: "Scope", term: sp.Expr) -> sp.Expr | None:
        series = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.Sum)]
        if scope.sums_inside or len(series) != 1 or sp.Tuple(*series[0].limits).has(self._x):
            return None
        if sp.Tuple(*series[0].limits).has(sp.oo):
            scope.notes.assume(Granted.INTERCHANGE)
        fresh = {k: sp.Dummy(k.name, integer=True) for k in series[0].variables}
        own = series[0].xreplace(fresh)
        inner = sp.Integral(term / series[0] * own.function, (self._x, self._low, self._high))
        return scope(sp.Sum(inner, *own.limits))

    def _by_parts(self, scope: "Scope", inside: "Scope", term: sp.Expr) -> sp.Expr | None:
        """w v' gives w v, less the integral of w' v. That removes a density from the integrand, or
        else an inner integral, a logarithm or a special function."""
        x = self._x
        for weight in _weights(term, x) if self._parts else ():
            if (rest := primitive(inside, inside(term / weight), x)) is not None:
                with scope.attempt() as attempt:
                    within = inside.with_notes_of(attempt)
                    edge = self._between_the_ends(attempt, within, within(weight * rest))
                    return edge - self._again(attempt, slope(within, weight, x) * rest)
        return None

    def _by_a_substitution(self, scope: "Scope", _: "Scope", term: sp.Expr) -> sp.Expr | None:
        """Make the variable the argument of the first law or unknown function that has it."""
        x = self._x
        calls = (c for c in term.atoms(Tail, AppliedUndef) if x in c.free_symbols)
        places = {c: c.age if isinstance(c, Tail) else c.args[-1] for c in calls}
        anchor = min(places, key=lambda c: (_name_of(c), places[c] != x, str(c)), default=None)
        if anchor is None or places[anchor] == x or not self._parts:
            return None
        line = collected(places[anchor], x)
        rise, start = line.get(x, sp.S.Zero), line.get(sp.S.One, sp.S.Zero)
        sign = {Sign.POSITIVE: 1, Sign.NEGATIVE: -1}.get(scope.sign(rise))
        if line.keys() - {x, sp.S.One} or sign is None:
            return None
        v = sp.Dummy(x.name, real=True)
        ends = [sign * at if at.is_infinite else scope(rise * at + start) for at in self._ends]
        body = put(term, {x: (v - start) / rise}) * sign / rise
        low, high = ends[::sign]
        return _over(scope, body, v, low, high, self._parts - 1)


def _name_of(call: sp.Expr) -> str:
    """Laws come before unknown functions, and a law's higher tails first."""
    return f" {call.law} {9 - call.order}" if isinstance(call, Tail) else str(call.name)


def _exponents_of(x: sp.Symbol, base: sp.Expr) -> list[sp.Expr]:
    return [powers_in(term)[x] for term in collected(base, x) if x in powers_in(term)]


def _weights(term: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """The factors that integration by parts should differentiate."""
    powers = {base: power for base, power in powers_in(term).items() if (base**power).has(x)}
    densities = [b for b, p in powers.items() if isinstance(b, Tail) and (b.order, p) == (-1, 1)]
    if len(densities) == 1:
        own = {densities[0], densities[0].with_fields(order=0)}
        others = [b**p for b, p in powers.items() if not b.atoms(Tail) or b.atoms(Tail) - own]
        return [weight] if x in (weight := sp.Mul(*others)).free_symbols else []
    awkward = (sp.Integral, sp.log, sp.erfc, sp.uppergamma)
    simple = (b**p for b, p in powers.items() if isinstance(b, awkward) and p.is_Integer and p > 0)
    return [weight for weight in simple if not (isinstance(weight, sp.log) and weight.has(Tail))]
