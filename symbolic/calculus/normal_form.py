"""The normal form: any expression of the class as a rational function of atoms.

Two expressions with the same normal form are equal for every law that meets the recorded
assumptions. Different normal forms prove nothing.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.antiderivative import antiderivative
from symbolic.calculus.atoms import Cdf, Overlap, Tail
from symbolic.calculus.limits import at_infinity
from symbolic.calculus.linear import factors_in, sign_of_rate, slope_and_offset
from symbolic.calculus.logarithms import logarithm
from symbolic.calculus.needs import Defined, Needs
from symbolic.calculus.obstacles import NotReducible, SignUnknown
from symbolic.calculus.quantities import Quantity, hidden_symbols
from symbolic.calculus.rational import is_zero
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.settling import settle
from symbolic.calculus.times import variables

_Exprs = Sequence[sp.Expr]
_NEED_A_RANGE = (AppliedUndef, sp.Subs, sp.Min, sp.Max)


class Reducer:
    """Brings expressions to normal form within a region, and notes what that took.

    `prepare` writes the expectations in an expression out as integrals.

    `steps` holds each integral with its value, inner ones first, and `needs` what was assumed.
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
        self.needs = Needs()
        self._memory: dict[tuple[sp.Expr, Region], tuple[sp.Expr, Reducer]] = {}

    def fresh(self, region: Region | None = None) -> "Reducer":
        """A reducer with no notes yet, which need not redo what this one has done."""
        twin = Reducer(region or self.region, (), self._prepare)
        twin.quantities, twin._memory = self.quantities, self._memory
        return twin

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        return _defined(settle(self._definition(sp.sympify(expr, strict=True)), self.region))

    def at(self, reduced: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """A normal form with values put in. Infinite ones are limits, the last taken first."""
        for symbol in reversed([symbol for symbol, value in values.items() if value is sp.oo]):
            reduced = at_infinity(reduced, symbol, self.needs)
        finite = {
            symbol: sp.sympify(v, strict=True) for symbol, v in values.items() if v is not sp.oo
        }
        return _defined(settle(reduced.xreplace(finite), Region()))

    def _reduce(self, expr: sp.Expr) -> sp.Expr:
        if expr.is_Atom:
            return expr
        if isinstance(expr, sp.Integral):
            return self._adopted(*self._recalled(expr, Reducer._integral, self.region))
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr)
        if isinstance(expr, sp.Subs):
            return self._put_in(expr, expr.expr, expr.variables, expr.point)
        if isinstance(expr, AppliedUndef):
            return self._unfold(expr)
        if isinstance(expr, sp.Sum | sp.Product | sp.Limit | sp.Piecewise):
            raise NotReducible(f"there is no rule for a {type(expr).__name__}")
        args = [self._reduce(arg) for arg in expr.args]
        if isinstance(expr, Cdf):
            return 1 - args[0].survival(sp.expand(args[1]))
        if isinstance(expr, Tail):
            return self._tail(*args)
        if isinstance(expr, sp.Min | sp.Max):
            return expr.func(*self._contenders(args, 1 if isinstance(expr, sp.Max) else -1))
        if expr.is_Pow and args[1].is_negative:
            if is_zero(settle(args[0], self.region)):
                raise NotReducible(f"the divisor {expr.base} is zero")
            self.needs.provisos.add(Defined.DIVISION)
        if isinstance(expr, sp.log) or (expr.is_Pow and not args[1].is_integer):
            self._require_real(expr, args[0])
        return _defined(logarithm(*args) if isinstance(expr, sp.log) else expr.func(*args))

    def _contenders(self, values: list[sp.Expr], sign: int) -> list[sp.Expr]:
        """Without those that the region keeps below another, or above it for a negative sign."""
        kept = list(dict.fromkeys(values))
        for value in list(kept):
            others = [other for other in kept if other != value]
            if any(self.region.keeps_nonnegative(sign * (other - value)) for other in others):
                kept = others
        return kept

    def _tail(self, law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr:
        if t is sp.oo:
            self.needs.note_decay(law, order, 0)
            return sp.S.Zero
        return self._noted(Tail(law, order, sp.expand(t)))

    def _require_real(self, root_or_log: sp.Expr, inside: sp.Expr) -> None:
        """SymPy would go on in complex numbers, and take exp(log(t)) for t whatever its sign."""
        if inside.is_positive:
            return
        inside = settle(inside, self.region)
        if self.region.keeps_nonnegative(-inside) and (inside != 0 or not root_or_log.is_Pow):
            raise NotReducible(f"{root_or_log} is not real")
        self.needs.provisos.add(Defined.ROOT_OR_LOGARITHM)

    def _unfold(self, call: AppliedUndef) -> sp.Expr:
        quantity = self.quantities.get(call.name)
        if quantity is None or len(quantity.arguments) != len(call.args):
            raise NotReducible(f"{call} is not defined")
        value = self._put_in(call, quantity.definition, quantity.arguments, call.args)
        if not variables(call) - set(quantity.arguments):
            self.steps[call] = value
        return value

    def _definition(self, definition: sp.Expr) -> sp.Expr:
        return self._reduce(self._prepare(definition))

    def _put_in(self, call: sp.Expr, body: sp.Expr, symbols: _Exprs, places: _Exprs) -> sp.Expr:
        """Substitute `places` for `symbols` in `body`. Raises SignUnknown if a value may leave the
        domain on which the body was reduced."""
        values = dict(zip(symbols, map(self._reduce, places), strict=True))
        # The range of a caller's variable of integration says nothing of the body's own variables.
        visible = body.free_symbols
        forms = [form for form in self.region.forms if form.atoms(sp.Dummy) <= visible]
        own = [form for form in forms if form.free_symbols <= {*values}]
        for form in (*(symbol for symbol in symbols if symbol.is_nonnegative), *own):
            value = form.xreplace(values)
            if value is not sp.nan and not self.region.keeps_nonnegative(value):
                raise SignUnknown(f"{call} is defined only where {form} >= 0")
        domain = Region(tuple(f for f in forms if f in own or f.free_symbols.isdisjoint(values)))
        reduced, twin = self._recalled(body, Reducer._definition, domain)
        no_rate = {symbol: sp.S.Zero for symbol in twin.needs.positive if values.get(symbol) == 0}
        if no_rate and not body.has(sp.Derivative, sp.Subs, AppliedUndef):
            return self._put_in(call, body.subs(no_rate), symbols, places)
        self.needs.include(replace(twin.needs, positive=twin.needs.positive - {*values}))
        for symbol in twin.needs.positive & {*values}:
            if values[symbol] is not sp.oo and sign_of_rate(values[symbol]) != 1:
                raise NotReducible(f"{call} was worked out only for {symbol} > 0")
            self.needs.note_rate(values[symbol])
        return self.at(reduced, values)

    def _recalled(
        self, expr: sp.Expr, work: Callable[["Reducer", sp.Expr], sp.Expr], region: Region
    ) -> tuple[sp.Expr, "Reducer"]:
        """The result of some work, and the reducer that has its notes."""
        if (expr, region) not in self._memory:
            twin = self.fresh(region)
            self._memory[expr, region] = work(twin, expr), twin
        return self._memory[expr, region]

    def _adopted(self, value: sp.Expr, twin: "Reducer") -> sp.Expr:
        self.steps |= twin.steps
        self.needs.include(twin.needs)
        return value

    def _derivative(self, derivative: sp.Derivative) -> sp.Expr:
        result = self._reduce(derivative.expr)
        for variable in derivative.variables:
            if not variable.is_Symbol:
                raise NotReducible(f"a derivative in {variable}, which is not a symbol")
            result = self._slope(result, variable)
            if result.has(sp.Derivative, sp.DiracDelta, sp.sign):
                raise NotReducible(f"{derivative.expr} may not be differentiable in {variable}")
            for overlap in result.atoms(Overlap):
                x = sp.Dummy("x")
                self._require_smooth(overlap.integrand(x), x, overlap.start, sp.oo)
        return self._noted(result)

    def _slope(self, reduced: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """SymPy gives a minimum or maximum the mean of its two slopes at its corner."""
        slope = reduced.diff(variable)
        steps = slope.atoms(sp.Heaviside) - reduced.atoms(sp.Heaviside)
        if steps:
            self.needs.provisos.add(Defined.DERIVATIVE)
        return slope.xreplace({step: sp.Heaviside(step.args[0], sp.nan) for step in steps})

    def _integral(self, integral: sp.Integral) -> sp.Expr:
        if any(len(limit) != 3 for limit in integral.limits):
            raise NotReducible("an integral has no limits")
        *inner, (x, lower, upper) = integral.limits
        if x in lower.free_symbols | upper.free_symbols:
            raise NotReducible(f"the variable of integration {x} stands in its own limit")
        if x in hidden_symbols(integral, self.quantities):
            raise NotReducible(f"{x} is integrated over, and is also free in a definition")
        lower, upper = self._reduce(lower), self._reduce(upper)
        # A bound variable's declared sign says nothing: its limits decide.
        inside = all(self.region.keeps_nonnegative(end) for end in (lower, upper))
        bound = _bound_variable(x.name, inside, len(inner), _depth(integral))
        body = sp.Integral(integral.function, *inner) if inner else integral.function
        within = self.fresh(self._range(bound, lower, upper) if body.has(*_NEED_A_RANGE) else None)
        integrand = self._adopted(within._reduce(body.xreplace({x: bound})), within)
        value = sp.expand(self._between(integrand, bound, lower, upper))
        self.steps[sp.Integral(integrand, (bound, lower, upper))] = value
        return value

    def _range(self, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> Region:
        """The region, with what is known of a variable of integration."""
        if not self.region.keeps_nonnegative(upper - lower):
            return self.region
        forms = (form for form in map(sp.expand, (x - lower, upper - x)) if is_linear(form))
        region = self.region.where(*forms)
        return self.region if region.is_empty else region

    def _between(self, integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
        nodes = sp.postorder_traversal(integrand) if integrand.has(sp.Min, sp.Max) else ()
        if kink := next((n for n in nodes if isinstance(n, sp.Min | sp.Max) and n.has(x)), None):
            return sp.Add(
                *(
                    self._between(self._reduce(integrand.xreplace({kink: branch})), x, start, end)
                    for branch, start, end in self._branches(kink, x, lower, upper)
                )
            )
        self._require_smooth(integrand, x, lower, upper)
        for term in sp.Add.make_args(sp.expand(integrand)) if integrand.has(sp.exp) else ():
            self.needs.note_rate(factors_in(term, x)[1])
        primitive = self._noted(antiderivative(integrand, x))
        return self._end(primitive, x, upper) - self._end(primitive, x, lower)

    def _branches(
        self, kink: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
    ) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        """A Min or Max with one choice made, and the range over which that choice is right."""
        first, second, *rest = kink.args
        slope, offset = slope_and_offset(first - second, x)
        unknown = f"it is not known where in the range of {x} {kink} changes over"
        if not slope.is_Rational or slope == 0:
            raise SignUnknown(unknown, offset if slope == 0 else None)
        turn = sp.expand(-offset / slope)
        is_first_early = (slope > 0) == isinstance(kink, sp.Min)
        early, late = (first, second) if is_first_early else (second, first)
        pieces = []
        for end in (lower, upper):
            if self.region.keeps_nonnegative(turn - end):
                pieces.append(kink.func(early, *rest))
            elif self.region.keeps_nonnegative(end - turn):
                pieces.append(kink.func(late, *rest))
            else:
                raise SignUnknown(unknown, turn - end)
        return [(pieces[0], lower, turn), (pieces[1], turn, upper)]

    def _end(self, primitive: sp.Expr, x: sp.Symbol, end: sp.Expr) -> sp.Expr:
        if end is -sp.oo:
            return at_infinity(primitive.xreplace({x: -x}), x, self.needs)
        return self.at(primitive, {x: end})

    def _require_smooth(self, integrand: sp.Expr, x: sp.Symbol, *ends: sp.Expr) -> None:
        """A density may jump at zero, so its derivative cannot be integrated across zero."""
        for tail in integrand.atoms(Tail):
            if tail.order < -1 and tail.age.has(x):
                values = (tail.age.xreplace({x: end}) for end in ends)
                if not all(self.region.keeps_nonnegative(value) for value in values):
                    raise SignUnknown(f"{tail} is integrated where its argument may pass zero")

    def _noted(self, expr: sp.Expr) -> sp.Expr:
        self.needs.note_atoms(expr)
        return expr


@lru_cache(maxsize=256)
def _bound_variable(name: str, nonnegative: bool, *nesting: int) -> sp.Dummy:
    """One variable for each name and depth, so that equal integrals share their cached work."""
    return sp.Dummy(name, nonnegative=True) if nonnegative else sp.Dummy(name, real=True)


def _depth(expr: sp.Basic) -> int:
    below = max(map(_depth, expr.args), default=0)
    return below + (len(expr.limits) if isinstance(expr, sp.Integral) else 0)


def _defined(expr: sp.Expr) -> sp.Expr:
    steps = {step: sp.Dummy() for step in expr.atoms(sp.Heaviside) if step.args[0] is not sp.nan}
    if expr.xreplace(steps).has(sp.nan, sp.zoo):
        raise NotReducible("a value is undefined, as 0/0 is")
    return expr
