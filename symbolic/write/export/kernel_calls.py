"""Normal forms under Erlang laws, rewritten as calls of kernels with few subtractions.

A difference of atoms, such as S_1(a) - S_1(b), loses digits in doubles, so it is replaced by a
kernel that sums positive terms. Each rewriting is an identity, so one that is missed costs accuracy
and nothing else. The notation is that of `kernels`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, no_rule_for
from symbolic.calculus.rational import as_fraction
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime, variables
from symbolic.distributions.pieces import Stages
from symbolic.errors import InputError
from symbolic.write.export import kernels

_Terms = dict[sp.Expr, sp.Expr]
_Decay = Callable[[Stages, sp.Expr], sp.Expr]


def in_kernels(expr: sp.Expr, region: Region, stages: Mapping[RandomTime, Stages]) -> sp.Expr:
    """Rewrite a normal form that holds on `region`, so that kernels replace all its atoms.

    `stages` has the Erlang law of each time. Raises InputError if an atom has no kernel.
    """
    for atom in expr.atoms(LawAtom):
        if atom.law not in stages or atom.order < -1:
            raise InputError(
                "a formula keeps an integral at these laws, and only closed forms are exported; "
                "use evaluate, or erlang laws with numbers for their shapes and rates"
            )
    if logarithms := [part for part in expr.atoms(sp.log) if part.has(LawAtom)]:
        names = {part: sp.Dummy() for part in logarithms}
        inside = {name: _logarithm(part.args[0], region, stages) for part, name in names.items()}
        return in_kernels(expr.xreplace(names), region, stages).xreplace(inside)
    top, bottom = as_fraction(expr) if _divides_by_atoms(expr) else (expr, sp.S.One)
    decay = _scaled_decay(top, bottom, stages) or (lambda law, age: law.rate * age)
    return (
        _Rewriting(top, region, stages, decay).result()
        / _Rewriting(bottom, region, stages, decay).result()
    )


def _logarithm(alive: sp.Expr, region: Region, stages: Mapping[RandomTime, Stages]) -> sp.Expr:
    """That of one survival function is taken after scaling it, so that it does not underflow."""
    if not (isinstance(alive, Tail) and alive.order == 0):
        return sp.log(in_kernels(alive, region, stages))
    law = stages[alive.law]
    level = kernels.peak()(law.count, law.rate, alive.age)
    return (
        sp.log(kernels.tail(0)(law.count, law.rate, alive.age, level))
        + level
        - law.rate * alive.age
    )


def _divides_by_atoms(expr: sp.Expr) -> bool:
    return any(p.exp.is_negative and p.base.has(LawAtom) for p in expr.atoms(sp.Pow))


def _terms(expr: sp.Expr) -> _Terms:
    """Map each product of atoms in a sum to its coefficient."""
    terms: _Terms = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand_mul(expr)):
        coefficient, atoms = term.as_independent(LawAtom, as_Add=False)
        terms[atoms] += coefficient
    return terms


def _scaled_decay(
    top: sp.Expr, bottom: sp.Expr, stages: Mapping[RandomTime, Stages]
) -> _Decay | None:
    """Return the `decay`, by law and age, that keeps top and bottom near 1 at any age.

    It is None unless the bottom is a sum of survival functions at one age, and each term of the top
    is an atom of one of the same laws.
    """
    below = list(_terms(bottom))
    if not all(isinstance(a, Tail) and (a.order, a.age) == (0, below[0].age) for a in below):
        return None
    laws, age = [stages[atom.law] for atom in below], below[0].age
    if not all(isinstance(a, LawAtom) and stages[a.law] in laws for a in _terms(top)):
        return None
    slowest = sp.Min(*(law.rate for law in laws))
    peaks = (kernels.peak()(law.count, law.rate, age) - (law.rate - slowest) * age for law in laws)
    level = sp.Max(*peaks, evaluate=False)
    return lambda law, at: law.rate * sp.expand(at - age) + (law.rate - slowest) * age + level


class _Rewriting:
    """A sum of atoms, out of which differences are taken one by one as calls of kernels.

    Each rule looks at one term, and yields a kernel's call with the sum of atoms that it equals.
    """

    def __init__(
        self, expr: sp.Expr, region: Region, stages: Mapping[RandomTime, Stages], decay: _Decay
    ) -> None:
        self.terms, self.region, self.stages, self.decay = _terms(expr), region, stages, decay
        self.is_scaled = any(decay(law, sp.S.One) != law.rate for law in stages.values())

    def result(self) -> sp.Expr:
        """Apply the rules, and give each atom that is left over a kernel of its own."""
        calls = []
        rules = (self._after_delay, self._in_delay, self._lived, self._failed)
        # Of these kernels, only that for a failure in the delay can be rescaled.
        for rule in (self._in_delay,) if self.is_scaled else rules:
            for atoms in list(sp.ordered(self.terms)):
                for call, meaning in rule(atoms) if self.terms[atoms] != 0 else ():
                    parts = _terms(meaning)
                    times = self._safe_share(atoms, parts) / parts[atoms]
                    for part, coefficient in parts.items():
                        self.terms[part] = sp.expand_mul(self.terms[part] - times * coefficient)
                    calls.append(times * call)
                    break
        rest = sp.Add(*calls, *(coefficient * atoms for atoms, coefficient in self.terms.items()))
        return rest.xreplace({atom: self._call_for_atom(atom) for atom in rest.atoms(LawAtom)})

    def _safe_share(self, atoms: sp.Expr, parts: _Terms) -> sp.Expr:
        """Return the part of a term's coefficient that may be rewritten.

        A multiple of a time that the other `parts` lack is left out. It would be added and taken
        off again, and swamp the result once that time is large.
        """
        times = variables(sp.Tuple(*self.terms))
        others = [self.terms[part].as_coefficients_dict() for part in parts]
        return sp.Add(
            *(
                number * monomial
                for monomial, number in self.terms[atoms].as_coefficients_dict().items()
                if not monomial.has(*times) or all(monomial in other for other in others)
            )
        )

    def _is_subtracted(self, atoms: sp.Expr) -> bool:
        return bool(self.terms.get(atoms, sp.S.Zero).could_extract_minus_sign())

    def _is_added(self, atoms: sp.Expr) -> bool:
        return self.terms.get(atoms, 0) != 0 and not self._is_subtracted(atoms)

    def _parameters(self, *times: RandomTime) -> list[sp.Expr]:
        return [
            value for law in map(self.stages.__getitem__, times) for value in (law.count, law.rate)
        ]

    def _after_delay(self, atom: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Match the mean time that T lives between age + X and age + gap."""
        if isinstance(atom, Overlap) and self._is_subtracted(atom):
            life, delay, age, gap = atom.law, atom.other, atom.shift, atom.start
            if (
                (atom.order, atom.slope) == (1, 1)
                and gap != 0
                and self.region.keeps_nonnegative(age)
            ):
                whole = Overlap(life, 1, age, 1, delay, 0, 0)
                late = Tail(life, 1, sp.expand(age + gap)) * (1 - delay.survival(gap))
                call = kernels.lived_after_delay()(*self._parameters(life, delay), age, gap)
                yield call, whole - atom - late

    def _in_delay(self, atom: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Match the chance of failure, the uptime or the downtime between age and age + X."""
        if not isinstance(atom, Overlap) or (atom.slope, atom.start) != (1, 0):
            return
        life, delay, order, age = atom.law, atom.other, atom.order, atom.shift
        arguments, now = (*self._parameters(life, delay), age), Tail(life, order, age)
        if order == 0 and self._is_subtracted(atom):
            yield (
                kernels.fails_in_delay()(*arguments, self.decay(self.stages[life], age)),
                now - atom,
            )
        elif order == 1 and not self.is_scaled and self._is_subtracted(atom):
            yield kernels.lived_in_delay()(*arguments), now - atom
        elif order == 1 and not self.is_scaled and self._is_subtracted(now):
            yield kernels.down_in_delay()(*arguments), delay.mean * life.survival(age) - now + atom

    def _lived(self, atom: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Match S_1(age) - S_1(age + gap), the mean time that T lives in between."""
        if not (isinstance(atom, Tail) and atom.order == 1):
            return
        life, end = atom.law, atom.age
        # Stages in series have parts of negative weight, so either sign may come first.
        is_opposite = self._is_added if self._is_subtracted(atom) else self._is_subtracted
        for other in filter(is_opposite, list(sp.ordered(self.terms))):
            if isinstance(other, Tail) and (other.law, other.order) == (life, 1):
                age, gap = other.age, sp.expand(end - other.age)
                if self.region.keeps_nonnegative(gap):
                    yield kernels.lived()(*self._parameters(life), age, gap), other - atom

    def _failed(self, atoms: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Match a multiple of 1 - S_0(age), the chance of a failure by that age."""
        for factor in sp.Mul.make_args(atoms) if self._is_subtracted(atoms) else ():
            if isinstance(factor, Tail) and factor.order == 0 and self._is_added(atoms / factor):
                call = kernels.failed()(*self._parameters(factor.law), factor.age)
                yield atoms / factor * call, atoms / factor - atoms

    def _call_for_atom(self, atom: sp.Expr) -> sp.Expr:
        """Return the call of the kernel that gives just this atom."""
        law, order = self.stages[atom.law], int(atom.order)
        if isinstance(atom, Tail):
            if atom.age == 0 and order >= 0 and not self.is_scaled:
                return law.tail_at_zero(order)
            return kernels.tail(order)(law.count, law.rate, atom.age, self.decay(law, atom.age))
        if not isinstance(atom, Overlap):
            raise no_rule_for(atom, "export code")
        age = atom.age_at(atom.start)
        laws = self._parameters(atom.law, atom.other)
        return kernels.overlap(order)(*laws, age, atom.start, atom.slope, self.decay(law, age))
