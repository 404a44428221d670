"""The contract that every atom meets: each of its rules, against SciPy's quadrature."""

import math

import pytest
import sympy as sp
from scipy.integrate import quad

from symbolic import Expected, T, X
from symbolic.calculus.atoms import ATOMS, LawAtom, Overlap, Tail
from symbolic.calculus.needs import Needs
from symbolic.calculus.region import Region
from symbolic.closed_forms.integrals import at_the_laws
from symbolic.closed_forms.poisson_sums import ClosedForms
from symbolic.numeric.enclosed.evaluator import EnclosingEvaluator
from symbolic.numeric.exact.evaluator import ExactEvaluator
from symbolic.proof.readings import Readings
from symbolic.proof.settings import Setting
from symbolic.read.laws import parse_law
from symbolic.write.latex_math import as_latex
from symbolic.write.text_math import as_text

a = sp.Symbol("a", nonnegative=True)
AT = sp.Rational(7, 10)
LAWS = {T: parse_law("erlang(shape=2, rate=1)"), X: parse_law("exponential(rate=3)")}
DENSITIES = {T: lambda t: t * math.exp(-t), X: lambda x: 3 * math.exp(-3 * x)}

# A new atom needs examples here, with `a` as the one free symbol, and a case in `by_quadrature`.
EXAMPLES = {
    Tail: [Tail(T, -1, 2 * a), Tail(T, 0, a + 1), Tail(X, 2, a), Tail(T, 2, -a), Tail(T, 1, a)],
    Overlap: [
        Overlap(T, 0, a, 1, X, 0, 0),
        Overlap(T, 1, 1, 2, X, 1, a),
        Overlap(T, 1, -a, 1, X, 2, 0),
        Overlap(T, 0, 3 * a, -1, X, 0, -a),
    ],
}


def by_quadrature(expr, at=AT):
    """From what each atom's docstring says that it is."""

    def tail(law, order, age):
        if order == -1:
            return DENSITIES[law](age) if age > 0 else 0
        weighted = lambda t: (t - age) ** order * DENSITIES[law](t)  # noqa: E731
        return quad(weighted, max(age, 0), math.inf)[0] / math.factorial(order)

    def value(atom):
        if isinstance(atom, Tail):
            return tail(atom.law, int(atom.order), float(atom.age))

        def integrand(x):
            age = float(atom.shift) + float(atom.slope) * x
            return (
                x ** int(atom.power)
                * tail(atom.law, int(atom.order), age)
                * DENSITIES[atom.other](x)
            )

        start = max(float(atom.start), 0)
        return quad(integrand, start, start + 15, points=[abs(float(atom.shift / atom.slope))])[0]

    number = sp.sympify(expr).xreplace({a: sp.sympify(at)})
    return float(number.xreplace({atom: value(atom) for atom in number.atoms(LawAtom)}))


def test_every_atom_is_listed_and_has_examples():
    assert {*LawAtom.__subclasses__()} >= {*ATOMS} == {*EXAMPLES}
    assert all(kind in ATOMS for kind in LawAtom.__subclasses__() if "symbolic." in kind.__module__)


def test_an_atom_that_lacks_a_rule_cannot_be_defined():
    with pytest.raises(TypeError, match=r"lacks a rule: .*decays"):

        class Incomplete(LawAtom):
            def _eval_derivative(self, variable):
                return 0


@pytest.mark.parametrize("atom", [atom for kind in ATOMS for atom in EXAMPLES[kind]], ids=str)
class TestEveryAtom:
    def test_its_fields(self, atom):
        assert tuple(getattr(atom, name) for name in atom.fields) == atom.args
        assert atom.with_fields(order=atom.order + 1).order == atom.order + 1
        assert "Tail" not in as_text(atom) + as_latex(atom)

    def test_its_derivative(self, atom):
        if atom.order >= 0:
            ahead, behind = (by_quadrature(atom, AT + h) for h in (1e-4, -1e-4))
            assert by_quadrature(atom.diff(a)) == pytest.approx((ahead - behind) / 2e-4, rel=1e-4)

    def test_its_definition(self, atom):
        reading = Readings({}, ()).first(atom.definition(), Setting(LAWS, {a: AT}))
        assert float(reading.mid()) == pytest.approx(by_quadrature(atom), rel=1e-7)

    def test_its_simplest_form_and_its_sign(self, atom):
        value = by_quadrature(atom)
        assert by_quadrature(atom.simplified(Region())) == pytest.approx(value, rel=1e-7)
        assert value >= 0 or not atom.is_never_negative()

    def test_it_at_infinity(self, atom):
        far = by_quadrature(atom, 30)
        assert by_quadrature(atom.eventually(a), 30) == pytest.approx(far, rel=1e-7, abs=1e-9)
        assert far < 1e-9 or not atom.eventually(a).has(atom) or not atom.decays(a)

    def test_what_it_needs(self, atom):
        atom.note_existence(needs := Needs())
        assert needs.moments[atom.law] >= atom.order

    def test_it_has_a_corner_where_an_age_passes_zero(self, atom):
        forms = [sp.expand(form) for form in atom.corner_forms(lambda form: form, lambda _: [0])]
        assert (atom.age if isinstance(atom, Tail) else atom.age_at(atom.start)) in forms

    def test_its_values_and_closed_form(self, atom):
        expected, number = pytest.approx(by_quadrature(atom), rel=1e-7), atom.xreplace({a: AT})
        for kind in (ExactEvaluator, EnclosingEvaluator):
            assert float(kind(LAWS, {}).value(number, {}).rounded(10)) == expected
        closed = ClosedForms(LAWS, (), expand=False, may_jump=False)
        formula = closed(number, Region())
        assert float(at_the_laws(formula.xreplace(closed.abbreviations), LAWS)) == expected


def test_ratios_in_old_age():
    for atom in (Tail(T, 1, a), Overlap(T, 0, a, 1, X, 0, 0)):
        limit = at_the_laws(atom.ratio_in_old_age(a, T, sp.S.One), LAWS)
        with_age = ExactEvaluator(LAWS, {}).value((atom / T.survival(a)).subs(a, 10**6), {})
        assert float(limit) == pytest.approx(float(with_age.rounded(8)), rel=1e-5)


def test_the_direct_evaluator_uses_no_rule_of_an_atom(monkeypatch):
    statement = sp.Derivative(sp.Integral(Expected(sp.Min(T, a)) * T.survival(a), (a, 0, a)), a)
    for kind in ATOMS:
        for rule in {*LawAtom.RULES} - {"_sympystr", "_latex", "definition"}:
            monkeypatch.setattr(kind, rule, None)
    reading = Readings({}, ()).first(statement, Setting(LAWS, {a: sp.S.One}))
    assert float(reading.mid()) == pytest.approx((2 - 3 / math.e) * 2 / math.e)
