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
from symbolic.calculus.nodes import Convolved, Root
from symbolic.calculus.obstacles import NotReducible, SignUnknown
from symbolic.calculus.quantities import Quantity, hidden_symbols
from symbolic.calculus.rational import is_zero
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.settling import settle
from symbolic.calculus.times import variables

_Exprs = Sequence[sp.Expr]
_NEED_A_RANGE = (AppliedUndef, sp.Subs, sp.Min, sp.Max)


class Reducer:
    """Brings expressions to normal form within a region. Call it with an expression.

    `prepare` writes the expectations in an expression out as integrals. Its notes are `steps`,
    which holds each integral with its value, inner ones first, and `needs`, which is what the
    steps took for granted. If it `keeps_unknowns`, a function that has no definition is a leaf of
    the normal form, and so is its derivative, which has a prime on its name.
    """

    def __init__(
        self,
        region: Region | None = None,
        quantities: Iterable[Quantity] = (),
        prepare: Callable[[sp.Expr], sp.Expr] = lambda definition: definition,
        keeps_unknowns: bool = False,
    ) -> None:
        self._prepare, self._keeps_unknowns = prepare, keeps_unknowns
        self.region = region or Region()
        self.quantities = {quantity.name: quantity for quantity in quantities}
        self.steps: dict[sp.Expr, sp.Expr] = {}
        self.needs = Needs()
        self._memory: dict[tuple[sp.Expr, Region], tuple[sp.Expr, Reducer]] = {}

    def fresh(self, region: Region | None = None) -> "Reducer":
        """A reducer with no notes yet, which shares this one's quantities and cached results."""
        helper = Reducer(region or self.region, (), self._prepare, self._keeps_unknowns)
        helper.quantities, helper._memory = self.quantities, self._memory
        return helper

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        return _require_defined(
            settle(self._reduce_as_written(sp.sympify(expr, strict=True)), self.region)
        )

    def at(self, reduced: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """A normal form with values put in. Infinite ones are limits, the last taken first."""
        for symbol in reversed([symbol for symbol, value in values.items() if value is sp.oo]):
            reduced = at_infinity(reduced, symbol, self.needs)
        finite = {
            symbol: sp.sympify(v, strict=True) for symbol, v in values.items() if v is not sp.oo
        }
        return _require_defined(settle(reduced.xreplace(finite), Region()))

    def _reduce(self, expr: sp.Expr) -> sp.Expr:
        """Choose the rule for the outermost operation, after reducing its arguments."""
        if expr.is_Atom:
            return expr
        if isinstance(expr, sp.Integral):
            return self._with_notes_of(*self._cached(expr, Reducer._integral, self.region))
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr)
        if isinstance(expr, sp.Subs):
            return self._substitute(expr, expr.expr, expr.variables, expr.point)
        if isinstance(expr, AppliedUndef):
            return self._unfold(expr)
        if isinstance(expr, sp.Sum | sp.Product | sp.Limit | sp.Piecewise | Root | Convolved):
            raise NotReducible(f"there is no rule for a {type(expr).__name__}")
        args = [self._reduce(arg) for arg in expr.args]
        if isinstance(expr, Cdf):
            return 1 - args[0].survival(sp.expand(args[1]))
        if isinstance(expr, Tail):
            return self._tail(*args)
        if isinstance(expr, sp.Min | sp.Max):
            return expr.func(*self._possible_extremes(args, 1 if isinstance(expr, sp.Max) else -1))
        if expr.is_Pow and args[1].is_negative:
            if is_zero(settle(args[0], self.region)):
                raise NotReducible(f"the divisor {expr.base} is zero")
            self.needs.provisos.add(Defined.DIVISION)
        if isinstance(expr, sp.log) or (expr.is_Pow and not args[1].is_integer):
            self._require_real(expr, args[0])
        return _require_defined(logarithm(*args) if isinstance(expr, sp.log) else expr.func(*args))

    def _possible_extremes(self, values: list[sp.Expr], sign: int) -> list[sp.Expr]:
        """The values that may be the greatest (sign 1) or the least (sign -1) somewhere in the
        region."""
        kept = list(dict.fromkeys(values))
        for value in list(kept):
            others = [other for other in kept if other != value]
            if any(self.region.keeps_nonnegative(sign * (other - value)) for other in others):
                kept = others
        return kept

    def _tail(self, law: sp.Expr, order: sp.Integer, t: sp.Expr) -> sp.Expr:
        """A tail at a reduced age. At infinity it is zero, which is a need of its law."""
        if t is sp.oo:
            self.needs.note_decay(law, order, 0)
            return sp.S.Zero
        return self._with_needs_noted(Tail(law, order, sp.expand(t)))

    def _require_real(self, root_or_log: sp.Expr, inside: sp.Expr) -> None:
        """Refuse a root or logarithm whose argument is never positive, and note the need of any
        other that may not be. SymPy would go on in complex numbers."""
        if inside.is_positive:
            return
        inside = settle(inside, self.region)
        if self.region.keeps_nonnegative(-inside) and (inside != 0 or not root_or_log.is_Pow):
            raise NotReducible(f"{root_or_log} is not real")
        self.needs.provisos.add(Defined.ROOT_OR_LOGARITHM)

    def _unfold(self, call: AppliedUndef) -> sp.Expr:
        """The normal form of a named quantity at its arguments."""
        quantity = self.quantities.get(call.name)
        if quantity is None and self._keeps_unknowns and not call.name.endswith("'"):
            places = [sp.expand(settle(self._reduce(at), self.region)) for at in call.args]
            if not sp.Tuple(*places).has(sp.oo, -sp.oo):
                return call.func(*places)
        if quantity is None or len(quantity.arguments) != len(call.args):
            raise NotReducible(f"{call} is not defined")
        value = self._substitute(call, quantity.definition, quantity.arguments, call.args)
        if not variables(call) - set(quantity.arguments):
            self.steps[call] = value
        return value

    def _reduce_as_written(self, definition: sp.Expr) -> sp.Expr:
        return self._reduce(self._prepare(definition))

    def _substitute(self, call: sp.Expr, body: sp.Expr, symbols: _Exprs, places: _Exprs) -> sp.Expr:
        """Substitute `places` for `symbols` in `body`, which is reduced once for all places.

        Raises SignUnknown if a place may leave the domain on which the body was reduced. `call`
        names the whole in messages.
        """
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
        reduced, helper = self._cached(body, Reducer._reduce_as_written, domain)
        no_rate = {symbol: sp.S.Zero for symbol in helper.needs.positive if values.get(symbol) == 0}
        if no_rate and not body.has(sp.Derivative, sp.Subs, AppliedUndef):
            return self._substitute(call, body.subs(no_rate), symbols, places)
        self.needs.include(replace(helper.needs, positive=helper.needs.positive - {*values}))
        for symbol in helper.needs.positive & {*values}:
            if values[symbol] is not sp.oo and sign_of_rate(values[symbol]) != 1:
                raise NotReducible(f"{call} was worked out only for {symbol} > 0")
            self.needs.note_rate(values[symbol])
        return self.at(reduced, values)

    def _cached(
        self, expr: sp.Expr, work: Callable[["Reducer", sp.Expr], sp.Expr], region: Region
    ) -> tuple[sp.Expr, "Reducer"]:
        """work(reducer, expr) within a region, and the reducer that has the notes of that work."""
        if (expr, region) not in self._memory:
            helper = self.fresh(region)
            self._memory[expr, region] = work(helper, expr), helper
        return self._memory[expr, region]

    def _with_notes_of(self, value: sp.Expr, helper: "Reducer") -> sp.Expr:
        """Take over another reducer's notes, and pass its value on."""
        self.steps |= helper.steps
        self.needs.include(helper.needs)
        return value

    def _derivative(self, derivative: sp.Derivative) -> sp.Expr:
        """Differentiate the normal form, and refuse a result that may not exist."""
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
        return self._with_needs_noted(result)

    def _slope(self, reduced: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        """One derivative. A minimum or maximum gets no slope at its corner, where SymPy would
        give it the mean of its two slopes."""
        slope = reduced.diff(variable)
        if self._keeps_unknowns and slope.has(sp.Derivative):
            slope = _with_primes(slope)
            self.needs.provisos.add(Defined.DERIVATIVE)
        steps = slope.atoms(sp.Heaviside) - reduced.atoms(sp.Heaviside)
        if steps:
            self.needs.provisos.add(Defined.DERIVATIVE)
        return slope.xreplace({step: sp.Heaviside(step.args[0], sp.nan) for step in steps})

    def _integral(self, integral: sp.Integral) -> sp.Expr:
        """Reduce the integrand of the outermost integral, and then integrate it."""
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
        bound = _bound_variable(x.name, inside, len(inner), nesting(integral))
        body = sp.Integral(integral.function, *inner) if inner else integral.function
        within = self.fresh(
            self._region_inside(bound, lower, upper) if body.has(*_NEED_A_RANGE) else None
        )
        integrand = self._with_notes_of(within._reduce(body.xreplace({x: bound})), within)
        value = sp.expand(self._definite_integral(integrand, bound, lower, upper))
        self.steps[sp.Integral(integrand, (bound, lower, upper))] = value
        return value

    def _region_inside(self, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> Region:
        """The region with lower < x < upper added, where that is known to be the order."""
        if not self.region.keeps_nonnegative(upper - lower):
            return self.region
        forms = (form for form in map(sp.expand, (x - lower, upper - x)) if is_linear(form))
        region = self.region.where(*forms)
        return self.region if region.is_empty else region

    def _definite_integral(
        self, integrand: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
    ) -> sp.Expr:
        """P(upper) - P(lower), for an antiderivative P of a reduced integrand. The range is
        first split wherever a minimum or maximum changes over."""
        nodes = sp.postorder_traversal(integrand) if integrand.has(sp.Min, sp.Max) else ()
        if choice := next((n for n in nodes if isinstance(n, sp.Min | sp.Max) and n.has(x)), None):
            return sp.Add(
                *(
                    self._definite_integral(
                        self._reduce(integrand.xreplace({choice: branch})), x, start, end
                    )
                    for branch, start, end in self._branches(choice, x, lower, upper)
                )
            )
        self._require_smooth(integrand, x, lower, upper)
        for term in sp.Add.make_args(sp.expand(integrand)) if integrand.has(sp.exp) else ():
            self.needs.note_rate(factors_in(term, x)[1])
        primitive = self._with_needs_noted(antiderivative(integrand, x))
        return self._at_limit(primitive, x, upper) - self._at_limit(primitive, x, lower)

    def _branches(
        self, choice: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr
    ) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
        """A Min or Max with the choice between its first two arguments made, and the range over
        which that choice is right. Raises SignUnknown if the place of the change is not known."""
        first, second, *rest = choice.args
        slope, offset = slope_and_offset(first - second, x)
        unknown = f"it is not known where in the range of {x} {choice} changes over"
        if not slope.is_Rational or slope == 0:
            raise SignUnknown(unknown, offset if slope == 0 else None)
        crossing = sp.expand(-offset / slope)
        is_first_early = (slope > 0) == isinstance(choice, sp.Min)
        early, late = (first, second) if is_first_early else (second, first)
        pieces = []
        for end in (lower, upper):
            if self.region.keeps_nonnegative(crossing - end):
                pieces.append(choice.func(early, *rest))
            elif self.region.keeps_nonnegative(end - crossing):
                pieces.append(choice.func(late, *rest))
            else:
                raise SignUnknown(unknown, crossing - end)
        return [(pieces[0], lower, crossing), (pieces[1], crossing, upper)]

    def _at_limit(self, primitive: sp.Expr, x: sp.Symbol, end: sp.Expr) -> sp.Expr:
        """An antiderivative at one limit of its integral, which may be infinite."""
        if end is -sp.oo:
            return at_infinity(primitive.xreplace({x: -x}), x, self.needs)
        return self.at(primitive, {x: end})

    def _require_smooth(self, integrand: sp.Expr, x: sp.Symbol, *ends: sp.Expr) -> None:
        """Refuse to integrate a density's derivative across age zero, where the density may
        jump."""
        for tail in integrand.atoms(Tail):
            if tail.order < -1 and tail.age.has(x):
                values = (tail.age.xreplace({x: end}) for end in ends)
                if not all(self.region.keeps_nonnegative(value) for value in values):
                    raise SignUnknown(f"{tail} is integrated where its argument may pass zero")

    def _with_needs_noted(self, expr: sp.Expr) -> sp.Expr:
        self.needs.note_atoms(expr)
        return expr


@lru_cache(maxsize=256)
def _bound_variable(name: str, nonnegative: bool, *nesting: int) -> sp.Dummy:
    """One variable for each name and depth, so that equal integrals share their cached work."""
    return sp.Dummy(name, nonnegative=True) if nonnegative else sp.Dummy(name, real=True)


def _with_primes(slope: sp.Expr) -> sp.Expr:
    """Write the derivative of each unknown function c of one argument as the function c'."""
    primed = {}
    for node in slope.atoms(sp.Derivative, sp.Subs):
        derivative = node.expr if isinstance(node, sp.Subs) else node
        call = getattr(derivative, "expr", None)
        if isinstance(call, AppliedUndef) and call.args == derivative.variables:
            place = node.point if isinstance(node, sp.Subs) else call.args
            if len(place) == len(call.args) == 1:
                primed[node] = sp.Function(call.name + "'")(*place)
    return slope.xreplace(primed)


def nesting(expr: sp.Basic) -> int:
    """How deep the integrals and sums in an expression are nested."""
    below = max(map(nesting, expr.args), default=0)
    return below + (len(expr.limits) if isinstance(expr, sp.Integral | sp.Sum) else 0)


def _require_defined(expr: sp.Expr) -> sp.Expr:
    """Refuse an expression with an undefined value in it. A step whose value is undefined only
    at its jump is allowed."""
    steps = {step: sp.Dummy() for step in expr.atoms(sp.Heaviside) if step.args[0] is not sp.nan}
    if expr.xreplace(steps).has(sp.nan, sp.zoo):
        raise NotReducible("a value is undefined, as 0/0 is")
    return expr
