"""Laws that are given by formulas, and their place in a statement that is made for them alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symbolic.calculus.atoms import Cdf, Tail
from symbolic.calculus.inversion import inverse
from symbolic.calculus.nodes import Cases, Convolved, Root
from symbolic.calculus.quantities import free_in
from symbolic.calculus.substitution import put
from symbolic.calculus.times import RandomTime
from symbolic.closed_forms.erlang_cycle_means import renewal_function
from symbolic.distributions import Distribution
from symbolic.distributions.special import lower_gamma_share
from symbolic.model.rewards import Expected
from symbolic.proof.direct.anatomy import random_in

AGE = sp.Dummy("t", real=True)
"""The variable of a given law's formulas."""


@dataclass(frozen=True)
class GivenLaw:
    """A law on the range from `low` to `high`, by one or more formulas in AGE that hold there.

    `name` is how it is shown. If it `is_discrete` it lives on the whole numbers of that range, its
    density is P(X = t), and its survival function is P(X > t).
    """

    name: str
    density: sp.Expr | None = None
    survival: sp.Expr | None = None
    cumulative_hazard: sp.Expr | None = None
    low: sp.Expr = sp.S.Zero
    high: sp.Expr = sp.oo
    is_discrete: bool = False

    @classmethod
    def of(cls, law: Distribution) -> "GivenLaw":
        """A family's law, which must have a density."""
        positive = sp.Dummy("t", positive=True)
        survival = law.survival(positive).xreplace({positive: AGE})
        low, high = law.knots[0], law.knots[-1] if law.final_hazard is None else sp.oo
        if isinstance(survival, sp.Piecewise) and len(survival.args) == len(law.knots) + 1 == 3:
            survival = survival.args[1].expr
        guarded = survival.replace(lambda part: isinstance(part, sp.Piecewise), Cases)
        return cls(str(law), survival=guarded, low=low, high=high)

    @cached_property
    def formulas(self) -> sp.Tuple:
        given = (self.density, self.survival, self.cumulative_hazard, self.low, self.high)
        return sp.Tuple(*(formula for formula in given if formula is not None))

    @property
    def free_symbols(self) -> frozenset[sp.Symbol]:
        return free_in(self.formulas) - {AGE}

    def with_a_failure_rate(self, rate: sp.Expr) -> "GivenLaw":
        """The law on this range whose survival function is exp(-integral of the rate)."""
        u = sp.Dummy("u", nonnegative=True)
        total = sp.Integral(put(rate, {AGE: u}), (u, self.low, AGE))
        return replace(self, density=rate * sp.exp(-total), cumulative_hazard=total)

    def convolved(self, count: sp.Expr, t: sp.Expr, is_a_density: bool) -> sp.Expr:
        """The distribution function or the density of a sum of that many independent times. It has
        no value unless the law is a gamma law, t^(a - 1) exp(-b t), whose sums are so too."""
        if self._as_a_gamma_law is None:
            return sp.nan
        shape, rate = self._as_a_gamma_law
        a = count * shape
        if is_a_density:
            value = rate * (rate * t) ** (a - 1) * sp.exp(-rate * t) / sp.gamma(a)
        else:
            value = lower_gamma_share(a, rate * t)
        is_early = sp.false if t.is_nonnegative else sp.Lt(t, 0)
        is_none = sp.false if count.is_positive else sp.Lt(count, sp.S.Half)
        return Cases.of((0, is_early), (int(not is_a_density), is_none), (value, True))

    def renewals(self, t: sp.Expr, is_a_density: bool) -> sp.Expr | None:
        """The renewal function or density of an Erlang law of up to four stages; else None."""
        stages, rate = self._as_a_gamma_law or (None, None)
        if stages not in (1, 2, 3, 4):
            return None
        u = sp.Dummy("t", positive=True)
        formula = renewal_function(int(stages), rate, u).diff(u, int(is_a_density))
        total = sp.expand_trig(formula).xreplace({u: t})
        return Cases.of((0, sp.false if t.is_nonnegative else sp.Lt(t, 0)), (total, True))

    @cached_property
    def _as_a_gamma_law(self) -> tuple[sp.Expr, sp.Expr] | None:
        """Its shape and rate, if it is a gamma law."""
        if self.is_discrete or self.formulas.has(Cases) or (self.low, self.high) != (0, sp.oo):
            return None
        u = sp.Dummy("t", positive=True)
        density = put(self._density, {AGE: u})
        line = sp.expand(sp.simplify(u * density.diff(u) / density))
        shape, rate = line.coeff(u, 0) + 1, -line.coeff(u, 1)
        is_one = line == sp.expand(shape - 1 - rate * u) and not sp.Tuple(shape, rate).has(u)
        return (shape, rate) if is_one else None

    def density_at(self, t: sp.Expr) -> sp.Expr:
        return self._on_its_range(self._density, t, 0, 0)

    def survival_at(self, t: sp.Expr) -> sp.Expr:
        t = sp.floor(t) if self.is_discrete and not t.is_integer else t
        return self._on_its_range(self._survival, t, 1, 0)

    def mean_of(
        self, reward: sp.Expr, time: RandomTime, others: Mapping[RandomTime, "GivenLaw"] = {}
    ) -> sp.Expr:
        """E[reward], as an integral or a sum over the values of the time. The mean over any other
        time stands within that, by its law among the `others` if it has one."""
        signs = {"nonnegative": True} if self.low.is_nonnegative else {"real": True}
        x = sp.Dummy(time.name.lower(), integer=self.is_discrete or None, **signs)
        term = _mean(_at_a_value(reward, time, x), others) * put(self._density, {AGE: x})
        return (sp.Sum if self.is_discrete else sp.Integral)(term, (x, self.low, self.high))

    @cached_property
    def _density(self) -> sp.Expr:
        if self.density is not None:
            return self.density
        if self.is_discrete:
            return self.survival_at(AGE - 1) - self._survival
        age = sp.Dummy("t", positive=self.low.is_nonnegative or None, real=True)
        return (-put(self._survival, {AGE: age}).diff(age)).xreplace({age: AGE})

    @cached_property
    def _survival(self) -> sp.Expr:
        if self.survival is not None:
            return self.survival
        if self.cumulative_hazard is not None:
            return sp.exp(-self.cumulative_hazard)
        u = sp.Dummy("u", real=True, integer=self.is_discrete or None)
        term = put(self.density, {AGE: u})
        if self.is_discrete:
            return 1 - sp.Sum(term, (u, self.low, AGE))
        return sp.Integral(term, (u, AGE, self.high))

    def _on_its_range(self, formula: sp.Expr, t: sp.Expr, before: int, after: int) -> sp.Expr:
        if t is sp.oo:
            return sp.Integer(after)
        early = sp.false if (t - self.low).is_extended_nonnegative else sp.Lt(t, self.low)
        late = sp.false if self.high is sp.oo else sp.Gt(t, self.high)
        return Cases.of((before, early), (after, late), (put(formula, {AGE: t}), True))


def with_laws(expr: sp.Basic, laws: Mapping[RandomTime, GivenLaw]) -> sp.Basic:
    """The expression with the formulas of those laws in place of their functions and means."""
    if free_in(expr).isdisjoint(laws) or expr.is_Symbol:
        return expr
    if isinstance(expr, Expected):
        return _mean(expr.args[0], laws)
    if isinstance(expr, sp.log) and isinstance(tail := expr.args[0], Tail) and tail.order == 0:
        law = laws.get(tail.law)
        is_inside = law and tail.age.is_nonnegative and (law.low, law.high) == (0, sp.oo)
        if law and is_inside and isinstance(law._survival, sp.exp):  # This outlasts an underflow.
            return put(law._survival.exp, {AGE: with_laws(tail.age, laws)})
    if (closed := _renewals(expr, laws)) is not None:
        return closed
    if isinstance(expr, Convolved) and getattr(once := expr.args[0], "law", None) in laws:
        return laws[once.law].convolved(expr.args[1], once.age, isinstance(once, Tail))
    if isinstance(expr, Tail | Cdf) and expr.law in laws:
        return _law_function(expr, laws)
    whole = expr.func(*(with_laws(part, laws) for part in expr.args))
    return _solved(whole, [laws[time] for time in free_in(expr) if time in laws])


def _renewals(expr: sp.Basic, laws: Mapping[RandomTime, GivenLaw]) -> sp.Expr | None:
    """The closed form of a sum of all the convolutions of a law, if it is one and has one."""
    if not (isinstance(expr, sp.Sum) and isinstance(expr.function, Convolved)):
        return None
    once, count = expr.function.args
    is_whole = expr.limits == ((count, 1, sp.oo),) and not once.has(count)
    if not (is_whole and isinstance(once, Tail | Cdf) and once.law in laws):
        return None
    return laws[once.law].renewals(with_laws(once.age, laws), isinstance(once, Tail))


def _law_function(function: Tail | Cdf, laws: Mapping[RandomTime, GivenLaw]) -> sp.Expr:
    law, age = laws[function.law], with_laws(function.age, laws)
    if isinstance(function, Cdf):
        return 1 - law.survival_at(age)
    if function.is_a_mean:
        return law.mean_of(function.law, function.law)
    if function.order > 0:
        return with_laws(function.definition(), laws)
    if function.order >= -1:
        return law.density_at(age) if function.order else law.survival_at(age)
    u, order = sp.Dummy("u", real=True), -1 - int(function.order)
    return (-1) ** order * sp.Subs(sp.Derivative(law.density_at(u), (u, order)), u, age)


def _mean(reward: sp.Expr, laws: Mapping[RandomTime, GivenLaw]) -> sp.Expr:
    if times := random_in(reward) & {*laws}:
        return laws[time := max(times, key=str)].mean_of(reward, time, laws)
    reward = with_laws(reward, laws)
    return Expected(reward) if random_in(reward) else reward


def _at_a_value(expr: sp.Basic, time: RandomTime, x: sp.Symbol) -> sp.Basic:
    """Put x wherever the time stands for its value, and not where it names its law."""
    if time not in random_in(expr):
        return expr
    if isinstance(expr, Tail | Cdf):
        return expr.with_fields(age=_at_a_value(expr.age, time, x))
    return x if expr == time else expr.func(*(_at_a_value(part, time, x) for part in expr.args))


def _solved(expr: sp.Basic, laws: list[GivenLaw]) -> sp.Basic:
    """A quantile in closed form, if it has one. That of a law on the whole line may be negative."""
    if not isinstance(expr, Root):
        return expr
    body, x, low = expr.args
    if any(not law.low.is_nonnegative for law in laws):
        real = sp.Dummy(x.name, real=True)
        body, x, low = body.xreplace({x: real}), real, -sp.oo
    found = inverse(body, x, sp.S.Zero)
    return found.place if found and found.rises else Root(body, x, low)
