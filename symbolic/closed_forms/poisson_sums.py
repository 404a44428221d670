"""Closed forms at given laws, with abbreviations.

An Erlang time is a count of Poisson stages. So a tail is a sum of Poisson probabilities, and an
overlap weighs those by the negative binomial chance that one law passes l stages while the other
passes all of its own.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count, product
from math import comb, factorial
from string import ascii_lowercase

import sympy as sp

from symbolic.calculus.atoms import LawAtom, Overlap, Tail, no_rule_for
from symbolic.calculus.cycle_means import CycleMean
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime
from symbolic.closed_forms.erlang_cycle_means import at_stages
from symbolic.closed_forms.substitution import Substitution
from symbolic.distributions import Distribution
from symbolic.distributions.pieces import Stages
from symbolic.errors import InputError

MOST_TERMS_TO_READ = 40
MOST_TERMS_TO_EXPAND = 1_000_000

_Polynomial = dict[sp.Expr, sp.Expr]
_ONE = sp.S.One
_MANY_STAGES = 15  # From here on, sorting each coefficient's terms takes most of the time.


@dataclass(frozen=True)
class _Part:
    """The product factor exp(-decay) polynomial. The polynomial maps monomials to coefficients."""

    factor: sp.Expr
    decay: sp.Expr
    polynomial: _Polynomial

    def __mul__(self, other: "_Part") -> "_Part":
        terms: _Polynomial = {}
        for (a, c), (b, d) in product(self.polynomial.items(), other.polynomial.items()):
            _add_term(terms, a * b, c * d)
        return _Part(self.factor * other.factor, self.decay + other.decay, terms)


class ClosedForms:
    """Writes normal forms in closed form at the given laws.

    Long polynomials are written as finite sums, unless `expand` asks for every term.
    `abbreviations` gathers the symbols that the forms use; none takes a name from `taken`.
    `may_jump` says whether the formulas can be discontinuous in a decision.
    """

    def __init__(
        self,
        laws: Mapping[RandomTime, Distribution],
        taken: Iterable[str],
        expand: bool,
        may_jump: bool,
    ) -> None:
        self.abbreviations: dict[sp.Symbol, sp.Expr] = {}
        self._laws = laws
        self._substitution = Substitution(
            laws, may_jump, lambda a, b: self._first_stage_chances(a, b)[1]
        )
        self._taken, self._expand = set(taken), expand
        self._indices = [self._fresh([name], integer=True) for name in "ijl"]
        self._symbols: dict[Hashable, sp.Symbol] = {}
        self._reserved: dict[sp.Expr, str] = {}

    def reserve(self, life: RandomTime, decisions: Sequence[sp.Symbol]) -> None:
        """Let a and b be the life's scaled decisions, whichever formulas are asked for."""
        if life in self._laws and (stages := self._laws[life].stages):
            self._reserved = {
                stages.rate * t: name for t, name in zip(decisions, "ab", strict=False)
            }

    def __call__(self, reduced: sp.Expr, region: Region) -> sp.Expr:
        """Return the closed form, as a Piecewise if it differs within the region."""
        names: dict[sp.Expr, sp.Symbol] = {}
        formulas = {}
        for part in sp.ordered(reduced.atoms(CycleMean, sp.log)):
            if (formula := self._of_a_part(part, region)) is not None:
                formulas[names.setdefault(part, sp.Dummy())] = formula
        plain = self.with_means(reduced.xreplace(names))
        return self._substitution.by_cases(plain, region, self._collected).xreplace(formulas)

    def _of_a_part(self, part: sp.Expr, region: Region) -> sp.Expr | None:
        """The closed form of a cumulative hazard or another mean that is no tail or overlap."""
        if isinstance(part, sp.log):
            inside = self(part.args[0], region) if part.has(LawAtom) else part.args[0]
            return sp.expand_log(sp.log(inside), force=True) if inside != part.args[0] else None
        stages = self._laws[part.law].stages if part.law in self._laws else None
        return at_stages(part, stages) if stages else None

    def with_means(self, expr: sp.Expr) -> sp.Expr:
        """Replace the mean of each given law by an abbreviation, or by its constant."""
        given = (time for time in self._laws if expr.has(time.mean))
        return expr.xreplace({time.mean: self._mean(time) for time in given})

    def _mean(self, time: RandomTime) -> sp.Expr:
        law = self._laws[time]
        if law.point_mass is not None:
            return law.point_mass
        return self._abbreviated(("mean", time), law.mean, [time.letters[2]])

    def _collected(self, expr: sp.Expr, _: Region) -> sp.Expr:
        """Replace the atoms of stages by their sums, and collect a ratio's terms by exponential."""
        atoms = (a for a in sp.ordered(expr.atoms(LawAtom)) if a.law in self._substitution.stages)
        parts = {atom: self._of_atom(atom) for atom in sorted(atoms, key=_plainest_first)}
        names = {atom: sp.Dummy(positive=True) for atom in parts}
        by_name = {names[atom]: part for atom, part in parts.items()}
        fractions: dict[sp.Expr, list[sp.Expr]] = defaultdict(list)
        for term in sp.Add.make_args(sp.expand_mul(expr.xreplace(names), deep=False)):
            below = (f for f in sp.Mul.make_args(term) if f.is_Pow and f.exp.is_negative)
            divisor = 1 / sp.Mul(*(f for f in below if f.has(*by_name)))
            fractions[divisor].append(term * divisor)
        total = []
        for divisor, terms in fractions.items():
            if divisor == 1:
                total.append(_kept_whole(sp.Add(*terms), names, by_name))
                continue
            top, bottom = (_multiplied_out(f, by_name) for f in (sp.Add(*terms), divisor))
            shared = bottom[0].decay if len({part.decay for part in bottom}) == 1 else 0
            total.append(_joined(top, shared) / _joined(bottom, shared))
        return sp.Add(*total)

    def _of_atom(self, atom: sp.Expr) -> _Part:
        """Return the closed form of a tail or an overlap of Erlang laws.

        Let the law have n stages, let w be `Stages.tail_weight` at the atom's order, and let a be
        the rate times the age. Then rate^order times the tail is

            exp(-a) sum over i < n of  w(n - 1 - i) a^i / i!.

        In an overlap the other law has k stages, a and b are the two scaled ages at the start, and
        p and q come from `_first_stage_chances`. Then rate^order times the overlap is

            exp(-a - b) sum over i + l < n, j < k of
                w(n - 1 - i - l) binomial(l + k - j - 1, l) p^l q^(k - j) a^i b^j / (i! j!).
        """
        law, order = self._substitution.stages[atom.law], int(atom.order)
        is_plain = order == 0 or law.rate.is_Symbol
        rate = law.rate if is_plain else self._abbreviated(("rate", law.rate), law.rate, ["lambda"])
        n, scale = law.count, rate**-order
        i, j, l = self._indices  # noqa: E741
        if isinstance(atom, Tail):
            a = self._scaled(law.rate, atom.age)
            if a == 0:
                return _Part(scale * Stages.tail_weight(n - 1, order), a, {_ONE: _ONE})
            if self._is_short(n):
                return _Part(
                    scale,
                    a,
                    {a**i: Stages.tail_weight(n - 1 - i, order) / factorial(i) for i in range(n)},
                )
            term = Stages.tail_weight(n - 1 - i, order) * Stages.poisson_term(i, a)
            return _Part(scale, a, {sp.Sum(term, (i, 0, n - 1)): _ONE})
        if not isinstance(atom, Overlap):
            raise no_rule_for(atom, "find a closed form")
        other = self._substitution.stages[atom.other]
        shift, slope, start = atom.shift, atom.slope, atom.start
        a, b = self._scaled(law.rate, shift + slope * start), self._scaled(other.rate, start)
        k = other.count
        p, q = self._first_stage_chances(slope * law.rate, other.rate)
        scale *= q**k if b == 0 else 1
        if self._is_short(n, _ONE if b == 0 else k):
            return _Part(scale, a + b, _overlap_terms(int(n), k, order, a, b, p, q))
        first, second = i if a != 0 else sp.S.Zero, j if b != 0 else sp.S.Zero
        term = (
            Stages.tail_weight(n - 1 - first - l, order) * sp.binomial(l + k - second - 1, l) * p**l
        )
        term *= Stages.poisson_term(i, a) if a != 0 else 1
        term *= q ** (k - j) * Stages.poisson_term(j, b) if b != 0 else 1
        ranges = [(l, 0, n - 1 - first)]
        if a != 0:
            ranges.append((i, 0, n - 1))
        if b != 0:
            ranges.append((j, 0, k - 1))
        return _Part(scale, a + b, {sp.Sum(term, *ranges): _ONE})

    def _is_short(self, *shapes: sp.Expr) -> bool:
        """Whether a sum over these numbers of stages is to be written out term by term."""
        terms = sp.Mul(*shapes)
        if self._expand and terms.is_number and terms * shapes[0] > MOST_TERMS_TO_EXPAND:
            raise InputError("these shapes are too large to expand; leave the sums as they are")
        return bool(terms.is_number and (self._expand or terms <= MOST_TERMS_TO_READ))

    def _scaled(self, rate: sp.Expr, age: sp.Expr) -> sp.Expr:
        """Return an abbreviation for rate * age, the age in units of a mean stage."""
        if (age := sp.expand(age)) == 0:
            return age
        names = chain(self._reserved.pop(rate * age, ()), "abuvwyz", (f"z{n}" for n in count(1)))
        free = (name for name in names if name not in self._reserved.values())
        return self._abbreviated(("age", rate * age), sp.factor_terms(rate * age), free)

    def _first_stage_chances(self, first: sp.Expr, second: sp.Expr) -> tuple[sp.Symbol, sp.Symbol]:
        """Abbreviate the chances p and q = 1 - p that a stage at either rate ends first.

        For the two rates, p = first / (first + second).
        """
        p = self._abbreviated(("p", first / second), sp.factor(first / (first + second)), ["p"])
        q = self._abbreviated(("q", first / second), sp.factor(second / (first + second)), ["q"])
        return p, q

    def _abbreviated(self, meaning: Hashable, value: sp.Expr, names: Iterable[str]) -> sp.Symbol:
        """Return the symbol for this meaning; a new one takes the first free name of `names`."""
        if meaning not in self._symbols:
            self._symbols[meaning] = self._fresh(names, real=True)
            self.abbreviations[self._symbols[meaning]] = value
        return self._symbols[meaning]

    def _fresh(self, names: Iterable[str], **assumptions: bool) -> sp.Symbol:
        """Return a symbol with the first of the names that is free, and mark it as taken."""
        for name in _with_fallbacks(names):
            if name not in self._taken:
                break
        self._taken.add(name)
        return sp.Symbol(name, **assumptions)


def _plainest_first(atom: sp.Expr) -> tuple[int, str]:
    return sp.count_ops(atom), str(atom.shift if isinstance(atom, Overlap) else atom.age)


def _with_fallbacks(names: Iterable[str]) -> Iterator[str]:
    """Yield the names, and then the last of them with endless suffixes: p, p_b, p_c and so on."""
    for name in names:
        yield name
    yield from (f"{name}_{a * size}" for size in count(1) for a in ascii_lowercase[1:])


def _overlap_terms(
    n: int, k: sp.Expr, order: int, a: sp.Expr, b: sp.Expr, p: sp.Expr, q: sp.Expr
) -> _Polynomial:
    """The overlap of a tail of n stages with a density of k stages, as {a^i b^j: coefficient}.

    Their sum, times exp(-a - b) / rate^order, is the overlap. a and b are each law's rate times
    its age at the start. p is the chance that the first law is the next to end a stage, and q =
    1 - p. If b is zero, the factor q^k is left to the caller.
    """
    tail_weights = [int(Stages.tail_weight(stages, order)) for stages in range(n)]
    powers = [p**l for l in range(n)]  # noqa: E741
    # The two scaled ages may be one symbol, so monomials can coincide.
    terms: _Polynomial = {}
    for j in range(1 if b == 0 else int(k)):
        binomials = [
            comb(passed + int(k) - j - 1, passed)
            if k.is_number
            else sp.rf(k, passed) / factorial(passed)
            for passed in range(n)
        ]
        for i in range(1 if a == 0 else n):
            scale = factorial(i) * factorial(j)
            weights = (
                _monomial(tail_weights[n - 1 - i - m] * binomials[m], scale, powers[m])
                for m in range(n - i)
            )
            total = sp.Add(*(w for w in weights if w != 0), evaluate=n < _MANY_STAGES)
            _add_term(terms, a**i * b**j, total if b == 0 else total * q ** (k - j))
    return terms


def _add_term(terms: _Polynomial, monomial: sp.Expr, coefficient: sp.Expr) -> None:
    """Add coefficient * monomial to a polynomial, in place."""
    terms[monomial] = terms[monomial] + coefficient if monomial in terms else coefficient


def _monomial(top: sp.Expr | int, bottom: int, power: sp.Expr) -> sp.Expr:
    """Return top / bottom * power, skipping SymPy's evaluation, as there may be 250,000."""
    if not isinstance(top, int):
        return top / bottom * power
    number = sp.Rational(top, bottom)
    return (
        number * power
        if top in (0, bottom) or power == 1
        else sp.Mul(number, power, evaluate=False)
    )


def _kept_whole(
    expr: sp.Expr, names: Mapping[sp.Expr, sp.Dummy], parts: Mapping[sp.Dummy, _Part]
) -> sp.Expr:
    """Write each atom as its own sum of positive terms, so that no sum cancels against another.

    A term less the same times a survival function is that term times a distribution function.
    """
    terms = dict(sp.expand(expr, power_base=False, power_exp=False).as_coefficients_dict())
    whole = {name: _joined([part], sp.S.Zero) for name, part in parts.items()}
    for atom, alive in names.items():
        failed = sp.Dummy()
        for term in list(terms) if isinstance(atom, Tail) and atom.order == 0 else ():
            if term.has(*parts) and term in terms and terms.get(term * alive) == -terms[term]:
                terms[term * failed] = terms.pop(term)
                del terms[term * alive]
                whole[failed] = 1 - whole[alive]
    together: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term, number in terms.items():
        size, atoms = term.as_independent(*whole, as_Add=False)
        together[atoms] += number * size
    pairs = together.items()
    return sp.Add(
        *(
            size if atoms == 1 else sp.factor_terms(size) * atoms.xreplace(whole)
            for atoms, size in pairs
        )
    )


def _multiplied_out(expr: sp.Expr, parts: Mapping[sp.Dummy, _Part]) -> list[_Part]:
    """Expand an expression into one part for each term. `parts` gives its symbols' values."""
    found = []
    for term in sp.Add.make_args(sp.expand(expr, power_base=False, power_exp=False)):
        constant, atoms = term.as_independent(*parts, sp.exp, as_Add=False)
        part = _Part(constant, sp.S.Zero, {_ONE: _ONE})
        for atom, times in (factor.as_base_exp() for factor in sp.Mul.make_args(atoms)):
            if atom is sp.E:
                part = _Part(part.factor, part.decay - times, part.polynomial)
            elif atom in parts:
                for _ in range(times):
                    part *= parts[atom]
            else:
                part = _Part(part.factor * atom**times, part.decay, part.polynomial)
        found.append(part)
    return found


def _joined(parts: Iterable[_Part], shared_decay: sp.Expr) -> sp.Expr:
    """Add the parts with one bracket for each exponential, and common factors in front.

    The sum is divided by exp(-shared_decay).
    """
    groups: dict[sp.Expr, dict[sp.Expr, list[tuple[sp.Expr, _Polynomial]]]] = defaultdict(dict)
    for part in parts:
        number, factor = part.factor.as_coeff_Mul()
        groups[part.decay - shared_decay].setdefault(factor, []).append((number, part.polynomial))
    total = []
    for decay, by_factor in groups.items():
        skeleton, brackets = [], dict[sp.Dummy, sp.Expr]()
        for factor, scaled in by_factor.items():
            lead = scaled[0][0]
            terms: _Polynomial = {}
            for number, polynomial in scaled:
                for monomial, coefficient in polynomial.items():
                    _add_term(
                        terms,
                        monomial,
                        coefficient if number == lead else number / lead * coefficient,
                    )
            bracket = sp.Add(*(coefficient * monomial for monomial, coefficient in terms.items()))
            name = bracket if bracket.is_number else sp.Dummy()
            skeleton.append(lead * factor * name)
            brackets |= {} if bracket.is_number else {name: bracket}
        body = sp.Add(*skeleton)
        body = sp.exp(-decay) * (sp.factor_terms(body) if decay != 0 else body)
        total.append(body.xreplace(brackets))
    return sp.Add(*total)
