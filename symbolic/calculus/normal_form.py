"""The normal form: any expression of the class as a rational function of atoms.

Two expressions with the same normal form are equal for every law that meets the recorded
assumptions. Different normal forms prove nothing.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.antiderivative import antiderivative, factors_in, slope_and_offset
from symbolic.calculus.atoms import (
    Cdf,
    NotReducible,
    Overlap,
    RandomTime,
    Tail,
    time_and_rate,
    variables,
)
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.rational import as_fraction, is_zero
from symbolic.calculus.region import Region, is_linear


class Reducer:
    """Brings expressions to normal form within a region, and notes what that took.

    `prepare` writes a quantity's definition out as integrals, when it is first needed.

    `steps` holds each integral with its value, inner ones first. `moments` says how many moments
    of each time must be finite, and `smoothness` how many continuous derivatives its density needs.
    """

    def __init__(
        self,
        region: Region | None = None,
        quantities: Iterable[Quantity] = (),
        prepare: Callable[[sp.Expr], sp.Expr] = lambda definition: definition,
    ) -> None:
        self._prepare = prepare
        self.region = region or Region()
        self.quantities = {quantity.name: quantity for quantity in quantities}
        self.steps: dict[sp.Expr, sp.Expr] = {}
        self.moments: dict[RandomTime, int] = {}
        self.smoothness: dict[RandomTime, int] = {}
        self._memory: dict[tuple[sp.Expr, Region], tuple[sp.Expr, Reducer]] = {}

    def fresh(self, region: Region | None = None) -> "Reducer":
        """A reducer with no notes yet, which need not redo what this one has done."""
        twin = Reducer(region or self.region, (), self._prepare)
        twin.quantities, twin._memory = self.quantities, self._memory
        return twin

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        return _settle(self._reduce(sp.sympify(expr, strict=True)), self.region)

    def at(self, reduced: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """A normal form with values put in. Infinite ones are limits, the last taken first."""
        for symbol in reversed([symbol for symbol, value in values.items() if value is sp.oo]):
            reduced = _at_infinity(reduced, symbol)
        finite = {
            symbol: sp.sympify(v, strict=True) for symbol, v in values.items() if v is not sp.oo
        }
        return _defined(_settle(reduced.xreplace(finite), Region()))

    def _reduce(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Atom:
            return expr
        if isinstance(expr, sp.Integral):
            return self._recalled(expr, Reducer._integral, with_steps=True)
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr)
        if isinstance(expr, sp.Subs):
            values = zip(expr.variables, map(self._reduce, expr.point), strict=True)
            return self.at(self._reduce(expr.expr), dict(values))
        if isinstance(expr, AppliedUndef):
            return self._unfold(expr)
        if isinstance(expr, sp.Sum | sp.Product | sp.Limit | sp.Piecewise):
            raise NotReducible(f"there is no rule for a {type(expr).__name__}")
        args = [self._reduce(arg) for arg in expr.args]
        if isinstance(expr, Cdf):
            return 1 - args[0].survival(sp.expand(args[1]))
        if isinstance(expr, Tail):
            return self._noted(Tail(args[0], args[1], sp.expand(args[2])))
        if expr.is_Pow and args[1].is_negative and is_zero(_settle(args[0], self.region)):
            raise NotReducible(f"the divisor {expr.base} is zero")
        return _defined(expr.func(*args))

    def _unfold(self, call: AppliedUndef) -> sp.Expr:
        quantity = self.quantities.get(call.name)
        if quantity is None or len(quantity.arguments) != len(call.args):
            raise NotReducible(f"{call} is not defined")
        values = dict(zip(quantity.arguments, map(self._reduce, call.args), strict=True))
        self._require_in_domain(call, values)
        value = self.at(self._recalled(quantity.definition, Reducer._definition, False), values)
        if not variables(call) - set(quantity.arguments):
            self.steps[call] = value
        return value

    def _definition(self, definition: sp.Expr) -> sp.Expr:
        return self._reduce(self._prepare(definition))

    def _recalled(
        self, expr: sp.Expr, work: Callable[["Reducer", sp.Expr], sp.Expr], with_steps: bool
    ) -> sp.Expr:
        if (expr, self.region) not in self._memory:
            twin = self.fresh()
            self._memory[expr, self.region] = work(twin, expr), twin
        value, twin = self._memory[expr, self.region]
        self.steps |= twin.steps if with_steps else {}
        for mine, theirs in ((self.moments, twin.moments), (self.smoothness, twin.smoothness)):
            mine |= {time: max(count, mine.get(time, 0)) for time, count in theirs.items()}
        return value

    def hidden_symbols(self, expr: sp.Basic) -> set[sp.Symbol]:
        """The symbols that an expression depends on only through the quantities that it names."""
        used = (self.quantities.get(call.name) for call in expr.atoms(AppliedUndef))
        return {
            symbol
            for quantity in filter(None, used)
            for symbol in (
                quantity.definition.free_symbols | self.hidden_symbols(quantity.definition)
            )
            - set(quantity.arguments)
        }

    def _require_in_domain(self, call: AppliedUndef, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        """A definition was reduced with what the region says of its arguments."""
        forms = [argument for argument in values if argument.is_nonnegative]
        forms += [form for form in self.region.forms if form.free_symbols <= set(values)]
        for form in forms:
            value = form.xreplace(values)
            if value is not sp.nan and not self.region.keeps_nonnegative(value):
                raise NotReducible(f"{call} is defined only where {form} >= 0")

    def _derivative(self, derivative: sp.Derivative) -> sp.Expr:
        result = self._reduce(derivative.expr)
        for variable in derivative.variables:
            if not variable.is_Symbol:
                raise NotReducible(f"a derivative in {variable}, which is not a symbol")
            result = result.diff(variable)
            if result.has(sp.Derivative, sp.DiracDelta, sp.sign):
                raise NotReducible(f"{derivative.expr} may not be differentiable in {variable}")
            for overlap in result.atoms(Overlap):
                x = sp.Dummy("x")
                self._require_smooth(overlap.integrand(x), x, overlap.args[6], sp.oo)
        return self._noted(result)

    def _integral(self, integral: sp.Integral) -> sp.Expr:
        if any(len(limit) != 3 for limit in integral.limits):
            raise NotReducible("an integral has no limits")
        *inner, (x, lower, upper) = integral.limits
        if x in lower.free_symbols | upper.free_symbols:
            raise NotReducible(f"the variable of integration {x} stands in its own limit")
        if x in self.hidden_symbols(integral):
            raise NotReducible(f"{x} is integrated over, and is also free in a definition")
        lower, upper = self._reduce(lower), self._reduce(upper)
        # A bound variable's declared sign says nothing: its limits decide.
        inside = all(self.region.keeps_nonnegative(end) for end in (lower, upper))
        bound = _bound_variable(x.name, inside, len(inner), _depth(integral))
        body = sp.Integral(integral.function, *inner) if inner else integral.function
        integrand = self._reduce(body.xreplace({x: bound}))
        self._require_smooth(integrand, bound, lower, upper)
        primitive = self._noted(antiderivative(integrand, bound))
        value = sp.expand(self._end(primitive, bound, upper) - self._end(primitive, bound, lower))
        self.steps[sp.Integral(integrand, (bound, lower, upper))] = value
        return value

    def _end(self, primitive: sp.Expr, x: sp.Symbol, end: sp.Expr) -> sp.Expr:
        if end is -sp.oo:
            return _at_infinity(primitive.xreplace({x: -x}), x)
        return self.at(primitive, {x: end})

    def _require_smooth(self, integrand: sp.Expr, x: sp.Symbol, *ends: sp.Expr) -> None:
        """A density may jump at zero, so its derivative cannot be integrated across zero."""
        for tail in integrand.atoms(Tail):
            _, order, argument = tail.args
            if order < -1 and argument.has(x):
                values = (argument.xreplace({x: end}) for end in ends)
                if not all(self.region.keeps_nonnegative(value) for value in values):
                    raise NotReducible(f"{tail} is integrated where its argument may pass zero")

    def _noted(self, expr: sp.Expr) -> sp.Expr:
        def need(table: dict[RandomTime, int], law: sp.Expr, count: sp.Integer) -> None:
            time = time_and_rate(law)[0]
            table[time] = max(table.get(time, 0), int(count))

        for law, order, _ in (tail.args for tail in expr.atoms(Tail)):
            need(self.moments, law, order)
            if order < -1:
                need(self.smoothness, law, -1 - order)
        for law, order, _, slope, other, power, _ in (atom.args for atom in expr.atoms(Overlap)):
            need(self.moments, law, order)
            need(self.moments, other, power + (max(order, 0) if slope < 0 else 0))
            if order < 0:
                need(self.smoothness, law, -1 - order)
        return expr


@lru_cache(maxsize=256)
def _bound_variable(name: str, nonnegative: bool, *nesting: int) -> sp.Dummy:
    """One variable for each name and depth, so that equal integrals share their cached work."""
    return sp.Dummy(name, nonnegative=True) if nonnegative else sp.Dummy(name, real=True)


def _depth(expr: sp.Basic) -> int:
    below = max(map(_depth, expr.args), default=0)
    return below + (len(expr.limits) if isinstance(expr, sp.Integral) else 0)


def _defined(expr: sp.Expr) -> sp.Expr:
    if expr.has(sp.nan, sp.zoo):
        raise NotReducible("a value is undefined, as 0/0 is")
    return expr


def below_zero(law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr:
    """A tail at t < 0, where it is a polynomial."""
    return sp.Add(
        *(Tail(law, order - j, 0) * (-t) ** j / sp.factorial(j) for j in range(order + 1))
    )


def _settle(expr: sp.Expr, region: Region) -> sp.Expr:
    """Use what the region says of the atoms' arguments."""
    atoms = expr.atoms(Tail, Overlap, sp.Heaviside)
    return expr.xreplace({atom: _settle_atom(atom, region) for atom in atoms})


@lru_cache(maxsize=4096)
def _settle_atom(atom: sp.Expr, region: Region) -> sp.Expr:
    def is_below_zero(t: sp.Expr) -> bool:
        return t != 0 and is_linear(t) and region.keeps_nonnegative(-t)

    atom = atom.func(*map(sp.expand, atom.args))
    if isinstance(atom, Tail):
        law, order, t = atom.args
        # At t = 0 a density need not vanish.
        if is_below_zero(t) and (order >= 0 or t.is_negative):
            return below_zero(law, order, t)
    if isinstance(atom, Overlap):
        law, order, shift, slope, other, power, start = atom.args
        if is_below_zero(start):
            return _settle_atom(Overlap(*atom.args[:6], 0), region)
        argument = sp.expand(shift + slope * start)
        if order >= -1 and (is_below_zero(argument) or (argument == 0 and slope < 0)):
            x = sp.Dummy("x", real=True)
            early = x**power * below_zero(law, order, shift + slope * x) * Tail(other, -1, x)
            primitive = antiderivative(early, x)
            if slope < 0:
                return _settle(-primitive.xreplace({x: start}), region)
            turn = sp.expand(-shift / slope)
            early_part = primitive.xreplace({x: turn}) - primitive.xreplace({x: start})
            return _settle(early_part + Overlap(*atom.args[:6], turn), region)
    return atom


def _at_infinity(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The limit as x grows. Finite moments make a tail vanish against any polynomial."""
    if not expr.has(x):
        return expr
    if any(power.exp.is_negative and power.base.has(x) for power in expr.atoms(sp.Pow)):
        top, bottom = (_at_infinity(part, x) for part in as_fraction(expr))
        if is_zero(bottom):
            raise NotReducible(f"the limit as {x} grows depends on the laws")
        return top / bottom
    atoms = (atom for atom in expr.atoms(Tail, Overlap, sp.Heaviside) if atom.has(x))
    eventual = sp.expand(expr.xreplace({atom: _eventually(atom, x) for atom in atoms}))
    limit = sp.Add(*(term for term in sp.Add.make_args(eventual) if not _vanishes(term, x)))
    if limit.has(x):
        raise NotReducible(f"{limit} has no finite limit as {x} grows")
    return limit


def _eventually(atom: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """What an atom equals for all large x."""
    if isinstance(atom, sp.Heaviside):
        return sp.Heaviside(slope_and_offset(atom.args[0], x)[0])
    if isinstance(atom, Tail) and slope_and_offset(atom.args[2], x)[0].is_negative:
        return below_zero(*atom.args)
    if isinstance(atom, Overlap) and slope_and_offset(atom.args[6], x)[0].is_negative:
        return Overlap(*atom.args[:6], 0)
    return atom


def _vanishes(term: sp.Expr, x: sp.Symbol) -> bool:
    _, rate, factors = factors_in(term.as_independent(x, as_Add=False)[1], x)
    if not rate.is_nonnegative or not all(_decays(factor, x) for factor in factors):
        return False
    return bool(factors or rate.is_positive)


def _decays(factor: sp.Expr, x: sp.Symbol) -> bool:
    if isinstance(factor, Tail):
        return bool(slope_and_offset(factor.args[2], x)[0].is_positive)
    if isinstance(factor, Overlap):
        shifting, starting = (slope_and_offset(factor.args[i], x)[0] for i in (2, 6))
        return bool(starting.is_positive or (starting == 0 and shifting.is_positive))
    return False
