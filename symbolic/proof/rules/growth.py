"""Where a plain form tends as a variable grows, by comparing the logarithms of its terms."""

from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from symbolic.calculus.atoms import Cdf, Overlap, Tail
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.obstacles import NotReducible
from symbolic.proof.assumptions import Vanishes
from symbolic.proof.rules.algebra import cancelled, collected, is_zero, powers_in
from symbolic.proof.rules.signs import Sign

if TYPE_CHECKING:
    from symbolic.proof.rules.scope import Scope

_MOST_DEPTH = 24
_SMOOTH = (sp.erfc, sp.gamma, sp.uppergamma, sp.sin, sp.cos, sp.atan)


class _Order(NamedTuple):
    """A form's ratio to size exp(exponent) tends to 1. The size is constant, and is not zero."""

    size: sp.Expr
    exponent: sp.Expr = sp.S.Zero


class Growth:
    """Limits as x, which is positive, grows. Each method raises NotReducible if it cannot tell."""

    def __init__(self, scope: "Scope", x: sp.Symbol, depth: int = _MOST_DEPTH) -> None:
        self._scope, self._x, self._depth = scope, x, depth

    def limit(self, form: sp.Expr) -> sp.Expr:
        """A plain form, or plus or minus infinity."""
        x = self._x
        if x not in form.free_symbols:
            return form
        for survival in (t for t in form.atoms(Tail) if t.order == 0 and x in t.free_symbols):
            y = sp.Dummy("H", positive=True)  # The cumulative hazard grows too.
            in_y = form.xreplace({survival: sp.exp(-y)})
            if x not in in_y.free_symbols and self._inner.limit(survival.age) is sp.oo:
                return Growth(self._scope, y).limit(self._scope(in_y))
        terms = collected(form, x)
        constant = terms.pop(sp.S.One, sp.S.Zero)
        levels = {self._level(term): size for term, size in terms.items()}
        if levels and None not in levels:
            return self._signed_infinity(levels[min(level or 0 for level in levels)])
        with self._scope.attempt() as attempt:
            own = Growth(attempt, x, self._depth - 1)
            values = {term: own._of_a_term(term) for term in terms}
            if any(value in (sp.oo, -sp.oo) for value in values.values()):
                raise NotReducible("a term grows without bound")
            return attempt(constant + sp.Add(*(terms[t] * value for t, value in values.items())))
        return self._from(self._inner._order(cancelled(form)))

    @property
    def _inner(self) -> "Growth":
        if self._depth <= 0:
            raise NotReducible("a limit is nested too deep")
        return Growth(self._scope, self._x, self._depth - 1)

    def _level(self, term: sp.Expr) -> int | None:
        """0 for x, 1 for ln x, 2 for ln ln x, and so on; None for any other term."""
        if isinstance(term, sp.log) and (level := self._level(term.args[0])) is not None:
            return level + 1
        return 0 if term == self._x else None

    def _signed_infinity(self, size: sp.Expr) -> sp.Expr:
        if (sign := self._scope.sign(size)) not in (Sign.POSITIVE, Sign.NEGATIVE):
            raise NotReducible(f"the limit depends on the sign of {size}")
        return sp.oo if sign is Sign.POSITIVE else -sp.oo

    def _from(self, order: _Order) -> sp.Expr:
        exponent = self._inner.limit(self._scope(order.exponent))
        if exponent is sp.oo:
            return self._signed_infinity(self._scope(order.size))
        return self._scope(order.size * sp.exp(exponent))

    def _of_a_term(self, term: sp.Expr) -> sp.Expr:
        """A term tends to 0 if a law's tails outweigh the rest of it. Beside a factor that grows,
        that is an assumption about the law."""
        powers, scope = powers_in(term), self._scope
        tails = {base: power for base, power in powers.items() if self._is_a_tail(base)}
        hazards = {base: power for base, power in powers.items() if _is_a_hazard(base, self._x)}
        if not tails:
            return self._from(self._order(term))
        rest = scope(sp.Mul(*(b**p for b, p in powers.items() if b not in tails | hazards)))
        exponent = scope(self._order(rest).exponent)
        is_bounded = self._inner.limit(exponent) is not sp.oo
        is_a_power = collected(exponent, self._x).keys() <= {sp.log(self._x), sp.S.One}
        if scope.sign(sp.Add(*tails.values())) is not Sign.POSITIVE or not (
            is_bounded or is_a_power
        ):
            raise NotReducible(f"the limit of {term} is not known")
        are_small = all(
            scope.sign(power).is_nonnegative and getattr(base, "order", 0) >= 0
            for base, power in tails.items()
        )
        if hazards or not (is_bounded and are_small):
            scope.notes.assume(Vanishes(term, self._x))
        return sp.S.Zero

    def _is_a_tail(self, base: sp.Expr) -> bool:
        """Whether it is a function of a law that falls to zero."""
        if isinstance(base, Convolved):
            once, count = base.args
            is_at_one_age = isinstance(once, Cdf) and self._x not in once.free_symbols
            return is_at_one_age and self._inner.limit(count) is sp.oo
        if isinstance(base, Overlap):
            return bool(base.decays(self._x))
        if isinstance(base, sp.uppergamma) and base.has(Tail):
            return bool(self._inner.limit(base.args[1]) is sp.oo)
        return isinstance(base, Tail) and self._inner.limit(base.age) is sp.oo

    def _order(self, form: sp.Expr) -> _Order:
        x, inner = self._x, self._inner
        if x not in form.free_symbols:
            return _Order(form)
        if self._level(form) is not None:
            return _Order(sp.S.One, sp.log(form))
        if form.is_Mul:
            sizes, exponents = zip(*map(inner._order, form.args), strict=True)
            return _Order(sp.Mul(*sizes), sp.Add(*exponents))
        if isinstance(form, sp.Pow | sp.exp):
            base, power = form.as_base_exp()
            if x in power.free_symbols:
                return _Order(sp.S.One, power * sp.log(base))
            size, exponent = inner._order(base)
            return _Order(size**power, exponent * power)
        if form.is_Add:
            return self._of_a_sum(form)
        if isinstance(form, sp.log):
            return self._of_a_logarithm(form.args[0])
        if isinstance(form, sp.Integral | sp.Sum):
            return _Order(self._up_to_infinity(form))
        return self._of_a_function(form)

    def _of_a_sum(self, form: sp.Expr) -> _Order:
        """That of its greatest terms, unless they cancel."""
        terms = collected(form, self._x)
        for term in sorted(terms, key=lambda term: term != 1):
            with self._scope.attempt() as attempt:
                own = Growth(attempt, self._x, self._depth - 1)
                ratios = {other: own._of_a_term(attempt(other / term)) for other in terms}
                size = attempt(sp.Add(*(terms[other] * ratio for other, ratio in ratios.items())))
                if is_zero(size):
                    raise NotReducible("the greatest terms cancel")
                greatest = own._order(term)
                return _Order(size * greatest.size, greatest.exponent)
        raise NotReducible(f"no term of {form} is known to be the greatest")

    def _of_a_logarithm(self, inside: sp.Expr) -> _Order:
        """ln u is like the exponent of u if that is not bounded, and like u - 1 if u tends to 1."""
        inner, scope = self._inner, self._scope
        size, exponent = inner._order(inside)
        if (end := inner.limit(exponent := scope(exponent))) in (sp.oo, -sp.oo):
            return inner._order(exponent)
        value = scope(sp.log(size) + end)
        return inner._order(scope(inside - 1)) if is_zero(value) else _Order(value)

    def _of_a_function(self, leaf: sp.Expr) -> _Order:
        """Gamma(a, z) is like z^(a - 1) exp(-z), erfc z like exp(-z^2) / (z sqrt(pi)), and Gamma(z)
        is as Stirling's formula has it."""
        if not isinstance(leaf, _SMOOTH) or self._x in sp.Tuple(*leaf.args[:-1]).free_symbols:
            raise NotReducible(f"the limit of {leaf} is not known")
        inner, z = self._inner, leaf.args[-1]
        end = inner.limit(z)
        if end is sp.oo and isinstance(leaf, sp.gamma):
            return _Order(sp.sqrt(2 * sp.pi), (z - sp.S.Half) * sp.log(z) - z)
        if end is sp.oo and isinstance(leaf, sp.uppergamma):
            return inner._order(z ** (leaf.args[0] - 1) * sp.exp(-z))
        if end is sp.oo and isinstance(leaf, sp.erfc):
            return inner._order(sp.exp(-(z**2)) / (z * sp.sqrt(sp.pi)))
        value = leaf.func(*leaf.args[:-1], end)
        if isinstance(value, sp.AccumBounds) or is_zero(value := self._scope(value)):
            raise NotReducible(f"the order of {leaf} is not known")
        return _Order(value)

    def _up_to_infinity(self, leaf: sp.Expr) -> sp.Expr:
        """An integral or a sum up to x, whose terms tend to 0, is assumed to converge."""
        x, (*inner, (bound, low, high)) = self._x, leaf.limits
        is_only_above = not inner and x not in sp.Tuple(leaf.function, low).free_symbols
        if not (is_only_above and leaf.function.has(Tail) and self._inner.limit(high) is sp.oo):
            raise NotReducible(f"the limit of {leaf} is not known")
        if self._inner.limit(self._scope.at(leaf.function, bound, x)) != 0:
            raise NotReducible(f"{leaf} grows without bound")
        whole = leaf.func(leaf.function, (bound, low, sp.oo))
        self._scope.notes.assume(Vanishes(leaf.func(leaf.function, (bound, x, sp.oo)), x))
        return whole


def _is_a_hazard(base: sp.Expr, x: sp.Symbol) -> bool:
    """Whether it is a cumulative hazard, or minus one."""
    size = base.as_coeff_Mul()[1]
    return isinstance(size, sp.log) and isinstance(size.args[0], Tail) and x in size.free_symbols
