"""Verdicts under declared laws, and on sums, limits, expectations and unknown functions.

The true claims are textbook closed forms, and each false one is a true one with a slip.
"""

from dataclasses import replace

import pytest
from sympy import (
    Abs,
    Derivative,
    Function,
    Integral,
    Limit,
    Min,
    Piecewise,
    Product,
    Rational,
    S,
    Sum,
    binomial,
    exp,
    factorial,
    floor,
    gamma,
    log,
    lowergamma,
    oo,
    symbols,
    tanh,
)

from symbolic import Expected, InputError, RandomTime, T, X, prove
from symbolic.distributions import Erlang, Uniform, Weibull
from symbolic.distributions.law import Trend
from symbolic.proof.prover import Prover
from symbolic.write.latex_math import as_latex
from symbolic.write.text_math import as_text

a, b, t, x, w, lam, beta = symbols("a b t x w lam beta", nonnegative=True)
n, k = symbols("n k", integer=True, nonnegative=True)
Y, c = RandomTime("Y"), Function("c")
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
    assert prove(T.mean, 1 / lam, laws=laws).scope == "the laws given"
    assert prove(T.mean, 1 / lam).verdict == "refuted"
    assert prove(Integral(R(t), (t, 0, oo)), T.mean, laws=laws).verdict == "proved"
    assert prove(T.mean, lam, laws=laws).repair is None
    with pytest.raises(InputError, match="no random time"):
        prove(X.mean, lam, laws=laws)


def test_a_law_that_misleads_a_route_refutes_nothing():
    assert prove(F(a), 1, laws={T: "constant(a)"}).outcome == "undecided"
    narrow = "mixture(0.5: exponential(rate=1), 0.5: lognormal(median=5000, sigma=0.0001))"
    assert prove(Sum(F(k + 1) - F(k), (k, 0, oo)), 1, laws={T: narrow}).outcome == "undecided"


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
    assert used_against_new(relation, trend).outcome == outcome


def used_against_new(relation, trend):
    statement = (prover := Prover()).statement((R(a + b), R(a) * R(b)))
    return prover.decide(replace(statement, relations=(relation,), trends={T: trend}), ())


def test_an_equation_is_refuted_only_at_its_trend():
    assert used_against_new("=", Trend.CONSTANT).tested
    refuted = used_against_new("=", Trend.DECREASING)
    assert refuted.counterexample.laws[T].trend is Trend.DECREASING


def chance(event):
    return Expected(Piecewise((1, event), (0, True)))


def poisson(count, mean):
    return mean**count * exp(-mean) / factorial(count)


@pytest.mark.parametrize(
    ("left", "right", "outcome"),
    [
        (Sum(k, (k, 1, n - 1)), n * (n - 1) / 2, "tested"),
        (Sum(k, (k, 1, a)), a * (a + 1) / 2, "tested"),
        (Sum(k * binomial(n, k) * F(t) ** k * R(t) ** (n - k), (k, 0, n)), n * F(t), "tested"),
        (Product(1 + 1 / k, (k, 1, n)), n + 1, "tested"),
        (Sum(F(t) ** k, (k, 0, oo)), 1 / R(t), "tested"),
        (Sum(poisson(k, t), (k, n, oo)), lowergamma(n, t) / gamma(n), "tested"),
        (Limit((F(t + x) - F(t)) / x, x, 0), f(t), "tested"),
        (Limit(a / Integral(R(x), (x, 0, t)), t, oo), a / T.mean, "tested"),
        (Derivative(x**n, n), x**n * log(x), "proved"),
        (Expected(Min(T, a)), Integral(R(t), (t, 0, a)), "proved"),
        (Expected(F(T)), S.Half, "proved"),
        (Expected((T - Expected(T)) ** 2), Expected(T**2) - T.mean**2, "proved"),
        (chance((a < T) | (a < X)), 1 - F(a) * X.cdf(a), "proved"),
        (chance(a + b < T) / chance(a < T), R(a + b) / R(a), "proved"),
        (chance(a * X < T), Integral(R(a * x) * X.pdf(x), (x, 0, oo)), "tested"),
        (
            Expected(Min(T, X, Y)),
            Integral(R(t) * X.survival(t) * Y.survival(t), (t, 0, oo)),
            "tested",
        ),
    ],
)
def test_a_true_claim_passes_and_one_that_is_off_is_refuted(left, right, outcome):
    assert prove(left, right).outcome in (outcome, "proved")
    assert prove(left, right * Rational(51, 50), repair=False).verdict == "refuted"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Sum(2**-k + poisson(k, exp(20 + t)), (k, 0, oo)), 3),
        (Sum((1 - F(t)) * F(t) ** k, (k, 0, oo)), 1),
        (Sum(1 / k**2, (k, 1, oo)) * 6, S.Pi**2),
        (Limit(exp(-n * exp(-50 * a * b)), n, oo), 0),
        (Limit(tanh(log(log(t)) - 50), t, oo), 1),
        (Limit(n * Integral(x**n, (x, 0, 1)), n, oo), 1),
        (Sum(1, (k, 4, n)), (n - 3 + Abs(n - 3)) / 2),
    ],
)
def test_a_true_claim_that_deceives_doubles_is_not_refuted(left, right):
    assert not prove(left, right).has_failed


def test_counts_are_small_and_keep_to_the_conditions():
    evidence = prove(Sum(1, (x, k, n)), n - k + 1, assume=[k <= n]).cross_check
    assert all(1 <= s.point[k] <= s.point[n] <= 16 for s in evidence.settings)
    assert prove(2 * floor(n / 2), n - 1).counterexample.point[n].is_even


def test_an_index_in_its_own_limit_is_malformed():
    assert prove(Sum(k, (k, 1, k)), 1).verdict == "malformed"


def test_an_unknown_function_may_be_proved():
    assert prove(Integral(c(a) * R(t), (t, 0, oo)), c(a) * T.mean).verdict == "proved"
    by_the_product_rule = Derivative(c(t), t) * F(t) + c(t) * f(t)
    assert prove(Derivative(c(t) * F(t), t), by_the_product_rule).verdict == "proved"


@pytest.mark.parametrize(
    "sides", [(c(a), c(b)), (Abs(c(t)), c(t)), (Derivative(c(t), t), 0), (Expected(c(T)), c(a))]
)
def test_an_unknown_function_is_never_refuted_or_tested(sides):
    claim = prove(*sides)
    assert (claim.outcome, claim.reason) == ("undecided", "c is not defined")


def test_products_and_limits_are_printed():
    assert as_text(Product(k, (k, 1, n))) == "product(k, k=1..n)"
    assert as_text(Limit(1 / x, x, a, "-")) == "limit(1/x, x -> a-)"
    assert as_latex(Product(k, (k, 1, n))) == r"\prod_{k=1}^{n} k"
    assert as_latex(Limit(F(x), x, oo)) == r"\lim_{x \to \infty} \left[F(x)\right]"
