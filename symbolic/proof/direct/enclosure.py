"""An expression as it is written, enclosed in ball arithmetic.

Where this gives a ball, the true value is proved to lie in it. It covers elementary and gamma
functions, laws whose formulas are made of those, their derivatives, short finite sums and products,
and single integrals over a finite range.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import add, mul

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.quantities import BINDERS, Quantity
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.distributions.pieces import Stages
from symbolic.proof.direct.corners import outermost

_Scope = Mapping[sp.Symbol, acb]
_AGE = sp.Symbol("age", positive=True)
_MOST_SAMPLES = 3000
_MOST_STAGES = 20
_MOST_TERMS = 2000
_WITHOUT_A_CUT: dict[type, Callable[..., acb]] = {
    sp.exp: acb.exp, sp.sin: acb.sin, sp.cos: acb.cos, sp.erf: acb.erf, sp.erfc: acb.erfc,
    sp.gamma: acb.gamma,
    sp.factorial: lambda n: (n + 1).gamma(),
    sp.binomial: lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    sp.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
}  # fmt: skip


class _OutOfReach(Exception):
    pass


def enclose(
    expr: sp.Expr,
    laws: Mapping[RandomTime, Distribution],
    point: Mapping[sp.Symbol, sp.Expr],
    quantities: Mapping[str, Quantity],
) -> arb | None:
    """A ball at Arb's working precision, or None if there is no rule or no real value."""
    balls = _Balls(laws, quantities, is_integrand=False, must_be_analytic=False)
    try:
        value = balls.of(expr, {symbol: balls.of(at, {}) for symbol, at in point.items()})
    except _OutOfReach:
        return None
    return value.real if value.is_finite() else None


class _Balls:
    """Evaluates an expression in complex balls, which Arb's quadrature needs.

    Arb bounds the error of a quadrature from the integrand's size off the real line. There the
    integrand `must_be_analytic`, and so has no value on a ball that holds a corner.
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        quantities: Mapping[str, Quantity],
        is_integrand: bool,
        must_be_analytic: bool,
    ) -> None:
        self._laws, self._quantities = laws, quantities
        self._is_integrand, self._analytic = is_integrand, must_be_analytic
        self._terms = 0

    def of(self, expr: sp.Expr, scope: _Scope) -> acb:
        if expr in scope:
            return scope[expr]
        if expr.is_Rational:
            return acb(fmpq(expr.p, expr.q))
        if expr in (sp.pi, sp.E):
            return acb.pi() if expr is sp.pi else acb(1).exp()
        if isinstance(expr, Tail | Cdf):
            return self._law_function(expr, scope)
        if isinstance(expr, sp.Integral):
            return self._integral(expr, scope)
        if isinstance(expr, sp.Sum | sp.Product):
            return self._series(expr, scope)
        if isinstance(expr, sp.Derivative):
            slope = self._explicit(expr.expr, scope).diff(*expr.variable_count)
            if slope.has(sp.Derivative):
                raise _OutOfReach
            return self.of(slope, scope)
        if isinstance(expr, sp.Subs):
            places = {
                x: self.of(at, scope) for x, at in zip(expr.variables, expr.point, strict=True)
            }
            return self.of(expr.expr, {**scope, **places})
        if isinstance(expr, AppliedUndef) and (quantity := self._quantities.get(expr.name)):
            values = zip(quantity.arguments, (self.of(a, scope) for a in expr.args), strict=True)
            return self.of(quantity.definition, {**scope, **dict(values)})
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
            raise _OutOfReach
        return self._function(expr, [self.of(argument, scope) for argument in expr.args])

    def _function(self, expr: sp.Expr, arguments: list[acb]) -> acb:
        first, *rest = arguments
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, arguments)
        if expr.is_Pow and expr.exp.is_Integer:
            return first ** int(expr.exp)
        if expr.is_Pow and rest[0].is_exact() and (whole := rest[0].unique_fmpz()) is not None:
            return first**whole
        if expr.is_Pow or isinstance(expr, sp.log):
            if not first.real > 0:
                return acb("nan")
            return first ** rest[0] if expr.is_Pow else first.log()
        if isinstance(expr, sp.Min | sp.Max):
            pick = acb.real_min if isinstance(expr, sp.Min) else acb.real_max
            return reduce(lambda a, b: pick(a, b, self._analytic), arguments)
        if expr.func in _WITHOUT_A_CUT:
            return _WITHOUT_A_CUT[expr.func](*arguments)
        if self._is_integrand:  # The rest are slow, or have corners without end.
            raise _OutOfReach
        if isinstance(expr, sp.floor | sp.ceiling):
            return acb(first.real.floor() if isinstance(expr, sp.floor) else first.real.ceil())
        if isinstance(expr, sp.erfinv):
            return acb(first.real.erfinv())
        if isinstance(expr, sp.lowergamma | sp.uppergamma) and rest[0].real > 0:
            is_lower = isinstance(expr, sp.lowergamma)
            return rest[0].gamma_lower(first) if is_lower else rest[0].gamma_upper(first)
        raise _OutOfReach

    def _series(self, node: sp.Sum | sp.Product, scope: _Scope) -> acb:
        body, (index, *ends) = outermost(node)
        low, high = (self.of(end, scope) for end in ends)
        if self._is_integrand or not all(end.real.is_integer() for end in (low, high)):
            raise _OutOfReach
        first, last = int(low.unique_fmpz()), int(high.unique_fmpz())
        self._terms += max(last - first + 1, 1)
        if last < first - 1 or self._terms > _MOST_TERMS:
            raise _OutOfReach
        terms = (self.of(body, {**scope, index: acb(k)}) for k in range(first, last + 1))
        return sum(terms, acb(0)) if isinstance(node, sp.Sum) else reduce(mul, terms, acb(1))

    def _law_function(self, function: Tail | Cdf, scope: _Scope) -> acb:
        law = self._laws[function.law]
        if isinstance(function, Tail) and function.is_a_mean:
            return self.of(law.mean, {})
        order = 0 if isinstance(function, Cdf) else -int(function.order)
        age = self.of(function.age, scope)
        before = acb(int(order == 0))
        after = before if age.real < 0 else self.of(_formula(law, order), {_AGE: age})
        if age.real > 0 or age.real < 0 or age.is_zero():
            tail = after
        else:
            tail = before + (after - before) * age.real_heaviside(self._analytic)
        return 1 - tail if isinstance(function, Cdf) else tail

    def _explicit(self, expr: sp.Expr, scope: _Scope) -> sp.Expr:
        """An expression as one formula that holds near the point, with each law's own put in."""
        if self._is_integrand or expr.has(*BINDERS, sp.Min, sp.Max, AppliedUndef):
            raise _OutOfReach
        formulas = {}
        for function in expr.atoms(Tail, Cdf):
            law, age = self._laws[function.law], function.age
            if isinstance(function, Tail) and function.is_a_mean:
                formulas[function] = law.mean
                continue
            if age.has(Tail, Cdf) or not self.of(age, scope).real > 0:
                raise _OutOfReach
            order = 0 if isinstance(function, Cdf) else -int(function.order)
            tail = _formula(law, order).xreplace({_AGE: age})
            formulas[function] = 1 - tail if isinstance(function, Cdf) else tail
        return expr.xreplace(formulas)

    def _integral(self, integral: sp.Integral, scope: _Scope) -> acb:
        if self._is_integrand or self._terms or [len(limit) for limit in integral.limits] != [3]:
            raise _OutOfReach
        ((x, *ends),) = integral.limits
        low, high = (self.of(end, scope) for end in ends)

        def integrand(at: acb, must_be_analytic: bool) -> acb:
            inside = _Balls(self._laws, self._quantities, True, must_be_analytic)
            return inside.of(integral.function, {**scope, x: at})

        # Arb cannot pass on an exception, so a missing rule must show before it starts.
        integrand((low + high) / 2, False)
        return acb.integral(
            integrand, low, high, eval_limit=_MOST_SAMPLES, abs_tol=arb(2) ** -ctx.prec
        )


@lru_cache(maxsize=256)
def _formula(law: Distribution, order: int) -> sp.Expr:
    """The survival function for order 0, the density for order 1, and so on, at ages >= 0."""
    # SymPy would write out a term for each stage.
    counts = (piece.count for _, piece in law.pieces or () if isinstance(piece, Stages))
    if order < 0 or max(counts, default=0) > _MOST_STAGES:
        raise _OutOfReach
    return sp.expand((-1) ** order * law.survival(_AGE).diff(_AGE, order), power_exp=False)
