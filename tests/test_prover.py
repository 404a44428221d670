import math
from collections import Counter

import pytest
from sympy import (
    Derivative,
    Eq,
    Integral,
    Max,
    Min,
    Or,
    Rational,
    Subs,
    Symbol,
    exp,
    log,
    oo,
    sin,
    sqrt,
)

from derivations.park_sun.model import MODEL, C, H, U
from symbolic import (
    Cited,
    Equation,
    InputError,
    Paper,
    Quantity,
    RandomTime,
    T,
    Theorem,
    X,
    prove,
    verify,
)
from tests.identities import F, Fbar, G, f, g, mutations, t, t0, t1, true_identities, x
from tests.oracle import NOT_ERLANG, by_quadrature

m, m_x = T.mean, X.mean
Y = RandomTime("Y")
POINTS = [{t0: 0.7, t1: 1.9}, {t0: 1.3, t1: 1.5}]


def hold_by_quadrature(left, right):
    difference = by_quadrature(left - right, NOT_ERLANG)
    return all(abs(difference(point)) < 1e-5 for point in POINTS)


@pytest.mark.parametrize("part", range(4))
def test_no_slip_is_proved_unless_quadrature_agrees(part):
    verdicts = Counter()
    for left, right in mutations(240)[part::4]:
        verdicts[word := prove(left, right, assume=[t0 <= t1], repair=False).verdict] += 1
        assert word != "proved" or hold_by_quadrature(left, right), (left, right)
    assert verdicts["refuted"] >= 40


@pytest.mark.parametrize("part", range(2))
def test_no_true_identity_is_refuted(part):
    identities = true_identities(120)[part::2]
    verdicts = Counter(
        prove(*sides, assume=[t0 <= t1], repair=False).verdict for sides in identities
    )
    assert set(verdicts) <= {"proved", "undecided"}
    assert verdicts["proved"] >= 57
    assert all(hold_by_quadrature(*sides) for sides in identities[:6])


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Integral(t**2 * f(t), (t, 0, oo)), 2 * Integral(t * Fbar(t), (t, 0, oo))),
        (
            Derivative(Integral(Fbar(t0 + x) * g(x), (x, 0, oo)), t0),
            -Integral(f(t0 + x) * g(x), (x, 0, oo)),
        ),
        (Integral(F(t) * g(t) + G(t) * f(t), (t, 0, oo)), 1),
        (Integral(F(t) * f(t), (t, 0, t0)), F(t0) ** 2 / 2),
        (Integral(Min(t, t0), (t, 0, t1)), Min(t0, t1) * (t1 - Min(t0, t1) / 2)),
        (Integral(Y.survival(t), (t, -1, oo)), Y.mean + 1),
        (Integral(exp(-t) * f(t), (t, 0, oo)), 1 - Integral(exp(-t) * Fbar(t), (t, 0, oo))),
        (exp(-Integral(f(t) / Fbar(t), (t, 0, t0))), Fbar(t0)),
        (Integral(f(2 * t) * Fbar(2 * t) ** 3, (t, 0, oo)), Rational(1, 8)),
        (Integral(Min(t, t0) * f(t), (t, 0, oo)), Integral(Fbar(t), (t, 0, t0))),
        (Integral(Max(t0 - t, 0) * f(t), (t, 0, oo)), Integral(F(t), (t, 0, t0))),
        (Integral(Max(t, t0) * f(t), (t, t0 + t1, t0)), Integral(t * f(t), (t, t0 + t1, t0))),
        (
            Integral(Max(t - t0 - x, 0) * f(t) * g(x), (t, 0, oo), (x, 0, oo)),
            Integral(Fbar(t) * g(x), (t, t0 + x, oo), (x, 0, oo)),
        ),
    ],
)
def test_true_claims_are_proved(left, right):
    assert prove(left, right).verdict == "proved"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Fbar(t0 + t1), Fbar(t0) * Fbar(t1)),  # True of every exponential law.
        (f(0), 0),  # True of every Erlang law of shape 2 and up.
        (m, m + Rational(1, 10**400) * F(t0)),
        (log(Fbar(t0)), -F(t0)),
        (Integral(t * f(t) / Fbar(t), (t, 0, t0)), -log(Fbar(t0))),
        (Integral(sin(t) * f(t), (t, 0, oo)), 0),
        (Integral(f(t), (t, t0 - t1, oo)), 1),
        (Integral(Min(t, t0) * f(t), (t, 0, t1)), Integral(t * f(t), (t, 0, t1))),
        (Integral(f(t) / Fbar(t), (t, 0, t0)), log(Fbar(t0))),
        (Integral(Max(t, t0) * f(t), (t, 0, oo)), Integral(Fbar(t), (t, 0, t0))),
    ],
)
def test_false_claims_are_refuted(left, right):
    claim = prove(left, right)
    assert claim.verdict == "refuted"
    assert claim.counterexample.values["difference"] != 0


def test_a_counterexample_has_the_true_values():
    example = prove(Integral(Fbar(t), (t, 0, t0)), t0 * Fbar(t0)).counterexample
    assert (str(example.laws[T]), example.point[t0]) == ("erlang(shape=3, rate=1)", 1)
    assert float(example.values["left"]) == pytest.approx(3 - 5.5 / math.e)
    assert float(example.values["right"]) == pytest.approx(2.5 / math.e)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Integral(F(t), (t, 0, oo)), m),
        (Integral(f(t) / Fbar(t), (t, 0, oo)), 1),
        (exp(log(-t0, evaluate=False), evaluate=False), -t0),
        (Integral(Derivative(f(t), t), (t, -1, 1)), f(1)),  # A density may jump at zero.
        ((m - Integral(Fbar(t), (t, 0, oo))) / (1 - F(t0) - Fbar(t0)), 0),
    ],
)
def test_what_is_outside_the_class_is_undecided_with_a_reason(left, right):
    claim = prove(left, right)
    assert claim.outcome == "undecided"
    assert claim.reason
    with pytest.raises(TypeError):
        bool(claim)


def test_a_proof_states_its_assumptions_and_steps():
    claim = prove(Integral(t**3 * f(t), (t, 0, oo)), 3 * Integral(t**2 * Fbar(t), (t, 0, oo)))
    assert "T has a density and 3 finite moments" in claim.assumptions
    assert "integral(t^3*f(t), t=0..inf) = 6*Fbar3(0)" in claim.explain()


s = Symbol("s", nonnegative=True)


@pytest.mark.parametrize(
    ("left", "right", "assumption"),
    [
        (f(oo), 0, "f(t) tends to 0 as t grows"),
        (Subs(t * f(t), t, oo), 0, "t f(t) tends to 0 as t grows"),
        (Integral(Derivative(f(t), t), (t, 0, oo)), -f(0), "f(t) tends to 0 as t grows"),
        (Subs(t**3 * Fbar(t), t, oo), 0, "T has a density and 3 finite moments"),
        (Integral(s * exp(-s * t), (t, 0, oo)), 1, "s > 0"),
        (Integral(exp(-s * t), (t, 0, 1)), (1 - exp(-s)) / s, "s > 0"),
        (Integral(f(t) / Fbar(t), (t, 0, t0)), -log(Fbar(t0)), "no divisor is zero"),
        (sqrt(t0 - t1) * (1 - F(t0) - Fbar(t0)), 0, "every root and logarithm is real"),
    ],
)
def test_what_a_proof_takes_for_granted_is_listed(left, right, assumption):
    assert assumption in prove(left, right).assumptions


@pytest.mark.parametrize(
    ("slipped", "what"),
    [
        (Integral(Fbar(t), (t, 0, t1)) - t0 * Fbar(t0), "the upper limit of t"),
        (Integral(Fbar(t), (t, 0, t + t0)) - t0 * Fbar(t0), "the upper limit of t"),
        (Integral(Fbar(t), (t, 0, t0)) + t0 * Fbar(t0), "a sign"),
        (Integral(F(t), (t, 0, t0)) - t0 * Fbar(t0), "a function"),
        (Integral(Fbar(t), (t, 0, t0)) - t1 * Fbar(t0), "a symbol"),
    ],
)
def test_a_single_slip_is_repaired(slipped, what):
    claim = prove(Integral(t * f(t), (t, 0, t0)), slipped)
    assert claim.verdict == ("malformed" if slipped.has(t + t0) else "refuted")
    assert claim.repair.change.what == what
    assert claim.repair.sides[1] == Integral(Fbar(t), (t, 0, t0)) - t0 * Fbar(t0)


def test_definitions_are_unfolded_only_where_they_are_defined():
    used = Quantity("M", (t0,), Integral(Fbar(t), (t, 0, t0)))
    assert prove(Derivative(used(t1), t1), Fbar(t1), definitions=[used]).verdict == "proved"
    assert prove(H(t1, t0), 0, definitions=MODEL).verdict == "undecided"


def test_a_claim_past_the_time_limit_is_undecided():
    slow = Integral((t + x + t0 + t1 + 1) ** 40 * f(t) * g(x), (t, t0 + x, t1), (x, 0, t1))
    assert "limit of 0.2 s" in prove(slow, 0, seconds=0.2).reason


def test_text_is_never_evaluated():
    with pytest.raises(InputError, match="no SymPy expression"):
        prove("1 + 1", 2)
    with pytest.raises(InputError, match="no SymPy expression"):
        verify(Paper("a test", MODEL, [Equation("1", "", ("1 + 1", 2))]))


@pytest.mark.parametrize(
    ("theorem", "verdict"),
    [
        (
            {"conclusion": U() >= U(t0, t0), "argument": [H() >= 0, Eq(U() - U(t0, t0), H())]},
            "proved",
        ),
        (
            {"conclusion": U() > U(t0, t0), "argument": [H() >= 0, Eq(U() - U(t0, t0), H())]},
            "undecided",
        ),
        ({"conclusion": U() >= U(t0, t0), "argument": [Eq(U() - U(t0, t0), H())]}, "undecided"),
        ({"conclusion": U() >= 0, "argument": [H() >= 0, Eq(U(), H())]}, "undecided"),
        ({"conclusion": C() >= 0, "argument": [C() >= 0]}, "undecided"),
        ({"conclusion": C() > 0, "hypotheses": [U() > H(), H() > U()]}, "undecided"),
        (
            {
                "conclusion": C() > 0,
                "argument": [Cited("a book", "so", gives=C() > 0, needs=U() > 1)],
            },
            "undecided",
        ),
        ({"conclusion": Or(U() > 2, H() < 0), "hypotheses": [U() > 2 * H() + 2]}, "proved"),
        ({"conclusion": Or(U() > 3, H() < 0), "hypotheses": [U() > 2 * H() + 2]}, "undecided"),
        (
            {"conclusion": C() > 0, "unstated": [C() > 1], "witness": {t0: 400, t1: 700}},
            "undecided",
        ),
    ],
)
def test_a_theorem_is_proved_only_by_a_sound_argument(theorem, verdict):
    assert verify(Paper("a test", MODEL, [Theorem("1", "", **theorem)]))["1"].verdict == verdict
