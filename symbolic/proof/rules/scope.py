"""The plain form of a formula, within what is known of its symbols.

A plain form is a rational function of leaves: symbols, a law's tails, powers of irreducible bases,
special functions, and the integrals and sums of single terms that have no closed form. Two formulas
whose plain forms differ by zero are equal. Other plain forms prove nothing.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import Cdf, LawAtom
from symbolic.calculus.needs import Defined
from symbolic.calculus.nodes import Cases, Convolved
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import NotReducible
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.settling import settle
from symbolic.calculus.substitution import put
from symbolic.proof.rules import choices, integrals, limits, powers, slopes, special, sums
from symbolic.proof.rules.algebra import expanded
from symbolic.proof.rules.notes import Notes
from symbolic.proof.rules.signs import Sign, sign_of

_SMOOTH = (sp.sin, sp.cos, sp.atan, sp.polygamma)
_BY_EXPONENTIALS = (sp.sinh, sp.cosh, sp.tanh)


@dataclass
class Scope:
    """Within the `region` the `hypotheses` are positive, and some laws have `trends`.

    Where a sum and an integral meet, the sum goes inside if `sums_inside`, and else outside.
    `kernels` has the sums that were left open, so that later ones are written in their terms.
    """

    region: Region
    reducer: Reducer
    trends: Mapping[sp.Symbol, str] = field(default_factory=dict)
    hypotheses: tuple[sp.Expr, ...] = ()
    sums_inside: bool = False
    notes: Notes = field(default_factory=Notes)
    kernels: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = field(default_factory=dict)
    _forms: dict[tuple[sp.Expr, Region], tuple[sp.Expr, Notes]] = field(default_factory=dict)
    _signs: dict[tuple[object, ...], Sign] = field(default_factory=dict)

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        """The plain form. Raises NotReducible."""
        if expr.is_Atom:
            return _if_defined(expr)
        if (key := (expr, self.region)) not in self._forms:
            own = replace(self, notes=Notes())
            self._forms[key] = _if_defined(own._by_its_rule(expr)), own.notes
        form, notes = self._forms[key]
        self.notes.include(notes)
        return form

    def at(self, form: sp.Expr, x: sp.Symbol, place: sp.Expr) -> sp.Expr:
        """The plain form with a finite value for a symbol."""
        return self(put(form, {x: place}))

    def sign(self, form: sp.Expr) -> Sign:
        if (key := (form, self.region, self.hypotheses)) not in self._signs:
            self._signs[key] = sign_of(self, form)
        return self._signs[key]

    def between(
        self, name: str, low: sp.Expr, high: sp.Expr, is_whole: bool = False
    ) -> tuple[sp.Dummy, "Scope"]:
        """A new variable for an integral or a sum, and the scope in which it keeps to its range."""
        is_ordered = low is -sp.oo or high is sp.oo or self.sign(high - low).is_nonnegative
        ends = [low] if is_ordered or is_whole else [low, high]
        signs = [Sign.NEGATIVE if end is -sp.oo else self.sign(end) for end in ends]
        kind = {"integer": True} if is_whole else {"real": True}
        if all(sign.is_nonnegative for sign in signs):
            is_positive = not is_whole or signs == [Sign.POSITIVE]
            kind["positive" if is_positive else "nonnegative"] = True
        x = sp.Dummy(name, **kind)
        bounds = map(sp.expand, (x - low, high - x)) if is_ordered or is_whole else ()
        region = self.region.where(*filter(is_linear, bounds))
        return x, self if region.is_empty else replace(self, region=region)

    def with_notes_of(self, other: "Scope") -> "Scope":
        return replace(self, notes=other.notes)

    @contextmanager
    def attempt(self) -> Iterator["Scope"]:
        """A scope whose notes are kept only if the block raises no NotReducible, which ends it."""
        own = replace(self, notes=Notes())
        try:
            yield own
        except NotReducible:
            return
        self.notes.include(own.notes)

    def _by_its_rule(self, expr: sp.Expr) -> sp.Expr:
        if isinstance(expr, sp.Integral):
            return integrals.integral(self, expr)
        if isinstance(expr, sp.Sum | sp.Product):
            return sums.total(self, expr)
        if isinstance(expr, sp.Derivative):
            return slopes.derivative(self, expr)
        if isinstance(expr, sp.Limit | sp.Subs):
            return limits.value(self, expr)
        if isinstance(expr, Cases | sp.Piecewise | sp.Min | sp.Max | sp.Abs | sp.Heaviside):
            return choices.chosen(self, expr)
        if isinstance(expr, Convolved):
            return self._convolved(*expr.args)
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, sp.Function)):
            raise NotReducible(f"there is no rule for {expr}")
        return self._of_its_parts(expr, [self(part) for part in expr.args])

    def _of_its_parts(self, expr: sp.Expr, parts: list[sp.Expr]) -> sp.Expr:
        if expr.is_Add or expr.is_Mul:
            return expr.func(*parts)
        if expr.is_Pow:
            if parts[1].could_extract_minus_sign() and not parts[0].is_number:
                self.notes.needs.provisos.add(Defined.DIVISION)
            return powers.power(self, *parts)
        if isinstance(expr, sp.exp):
            return powers.exponential(self, *parts)
        if isinstance(expr, sp.log):
            return powers.logarithm(self, *parts)
        if isinstance(expr, _BY_EXPONENTIALS):
            return self(expr.rewrite(sp.exp))
        if isinstance(expr, Cdf):
            return 1 - self(expr.law.survival(parts[1]))
        if isinstance(expr, LawAtom):
            atom = settle(expr.func(*parts), self.region)
            self.notes.needs.note_atoms(atom)
            return atom
        if isinstance(expr, (AppliedUndef, *_SMOOTH)):
            return expr.func(*map(expanded, parts))
        return special.function(self, expr.func, parts)

    def _convolved(self, once: sp.Expr, count: sp.Expr) -> sp.Expr:
        age, count = expanded(self(once.age)), expanded(self(count))
        if count == 0 and isinstance(once, Cdf) and self.sign(age).is_nonnegative:
            return sp.S.One
        if self.sign(count) is not Sign.POSITIVE:
            raise NotReducible(f"{once} may be convolved no times")
        if age == 0 and isinstance(once, Cdf):
            return sp.S.Zero
        once = once.with_fields(age=age)
        return self(once) if count == 1 else Convolved(once, count)


def _if_defined(form: sp.Expr) -> sp.Expr:
    """Infinity may stand only as the limit of an integral or a sum."""
    open_ones = {node: sp.Dummy() for node in form.atoms(sp.Integral, sp.Sum)}
    if form.has(sp.nan, sp.zoo, sp.I) or form.xreplace(open_ones).has(sp.oo, -sp.oo):
        raise NotReducible("a value is infinite or undefined")
    return form
