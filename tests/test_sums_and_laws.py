"""Verdicts under declared laws, and on sums, limits, expectations and unknown functions.

The true claims are textbook closed forms, and each false one is a true one with a slip.
"""

import pytest
from sympy import Derivative, Integral, Rational, S, exp, gamma, oo, symbols

from symbolic import InputError, T, X, prove
from symbolic.distributions import Erlang, Uniform, Weibull
from symbolic.distributions.law import Trend
from symbolic.proof.prover import Prover

a, b, t, x, w, lam, beta = symbols("a b t x w lam beta", nonnegative=True)
f, F, R = T.pdf, T.cdf, T.survival
EXPONENTIAL, WEIBULL = {T: Erlang(S.One, lam)}, {T: Weibull(beta, 1 / lam)}


@pytest.mark.parametrize(
    ("laws", "left", "right", "slip"),
    [
        (EXPONENTIAL, R(t), exp(-lam * t), exp(-t / lam)),
        (EXPONENTIAL, R(a + b), R(a) * R(b), R(a) * F(b)),
        (EXPONENTIAL, Integral(t**2 * f(t), (t, 0, oo)), 2 / lam**2, 1 / lam**2),
        (EXPONENTIAL, Integral(R(a + x) * X.pdf(x), (x, 0, oo)),
         R(a) * Integral(f(x) * X.cdf(x), (x, 0, oo)), R(a)),
        (WEIBULL, f(t) / R(t), beta * lam**beta * t ** (beta - 1), beta * lam * t ** (beta - 1)),
        (WEIBULL, Integral(R(t), (t, 0, oo)), gamma(1 + 1 / beta) / lam, gamma(1 / beta) / lam),
        ({T: Uniform(S.Zero, w)}, T.mean, w / 2, w / 3),
        ({T: Uniform(a, b)}, Integral(t * f(t), (t, 0, oo)), (a + b) / 2, (b - a) / 2),
        ({T: Erlang(b, lam)}, Integral(R(t), (t, 0, oo)), b / lam, 1 / lam),
        ({T: Erlang(S(2), S(4))}, T.mean, Rational(1, 2), S(2)),
    ],
)  # fmt: skip
def test_a_claim_is_judged_at_its_declared_law(laws, left, right, slip):
    assert Prover().judge((left, right), laws=laws).outcome in ("tested", "proved")
    refuted = Prover().judge((left, slip), repair=False, laws=laws)
    assert refuted.verdict == "refuted"
    example = refuted.counterexample
    assert example.laws[T] == laws[T].with_values(example.point)


def test_prove_reads_laws_with_the_claims_own_symbols():
    laws = {T: "exponential(rate=lam)"}
    assert prove(T.mean, 1 / lam, laws=laws).tested
    assert prove(T.mean, 1 / lam).verdict == "refuted"
    assert prove(Integral(R(t), (t, 0, oo)), T.mean, laws=laws).verdict == "proved"
    assert prove(T.mean, lam, laws=laws).repair is None
    with pytest.raises(InputError, match="no random time"):
        prove(X.mean, lam, laws=laws)


@pytest.mark.parametrize("slope", [S.Zero, -t * exp(-lam * t)])
def test_a_derivative_in_a_laws_parameter_gets_no_verdict(slope):
    verdict = Prover().judge((Derivative(R(t), lam), slope), laws=EXPONENTIAL)
    assert verdict.outcome == "undecided"
    assert "parameter" in verdict.reason


@pytest.mark.parametrize(
    ("trend", "relation", "outcome"),
    [
        (Trend.INCREASING, "<=", "tested"),
        (Trend.INCREASING, ">=", "refuted"),
        (Trend.DECREASING, ">=", "tested"),
        (Trend.DECREASING, "<=", "refuted"),
        (Trend.UNKNOWN, "<=", "refuted"),
    ],
)
def test_new_is_better_than_used_if_the_failure_rate_rises(trend, relation, outcome):
    sides = (R(a + b), R(a) * R(b))
    verdict = Prover().judge_inequality(sides, (relation,), (), (), True, trends={T: trend})
    assert verdict.outcome == outcome


def test_an_equation_is_refuted_only_at_its_trend():
    sides = (R(a + b), R(a) * R(b))
    assert Prover().judge(sides, trends={T: Trend.CONSTANT}).tested
    refuted = Prover().judge(sides, repair=False, trends={T: Trend.DECREASING})
    assert refuted.counterexample.laws[T].trend is Trend.DECREASING
