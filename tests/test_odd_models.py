"""Models that a user may well write: each is solved, or refused with its construct named."""

import math

import pytest
import sympy as sp
from scipy import integrate, optimize, stats
from sympy import Abs, Heaviside, Max, Min, Piecewise, Symbol, exp, symbols

from symbolic import (
    Criterion,
    Expected,
    InputError,
    Model,
    Quantity,
    T,
    derive,
    evaluate,
    plot,
    scenario,
    simulate,
    solve,
    sweep,
)

tau, c = symbols("tau c", nonnegative=True)
DOWN = Expected(Max(tau - T, 0))
D = Quantity("D", (tau,), DOWN)
LAWS = {
    "erlang(shape=3, mean=900)": stats.erlang(3, scale=300),
    "weibull(shape=2.5, scale=1000)": stats.weibull_min(2.5, scale=1000),
}
ERLANG, WEIBULL = LAWS


def model_of(cost, length=tau, **changes):
    parts = {"times": {"lifetime": T}, "decisions": {"age": tau}, "costs": {"c": c}}
    parts |= {"quantities": [D], "criterion": Criterion.cost_rate(cost, length)}
    return Model("odd", **parts | changes)


def case_of(model, life=ERLANG, cost=2):
    return scenario(model, lifetime=life, costs={"c": cost})


def down(law, t):
    return integrate.quad(law.cdf, 0, t)[0]


def inspected(law, t):
    return (100 + down(law, t)) / t


K = Quantity("K", (tau,), (100 + D()) / tau)
SOLVED = {
    "quotient": (model_of((100 + DOWN) / tau, 1), inspected),
    "quotient in a mean": (model_of(Expected((100 + Max(tau - T, 0)) / tau), 1), inspected),
    "quotient by name": (model_of(K(), 1, quantities=[D, K]), inspected),
    "mean of a mean": (model_of(100 + Expected(DOWN)), inspected),
    "float": (model_of(0.5 + DOWN), lambda law, t: (0.5 + down(law, t)) / t),
    "plain one": (
        model_of(Expected(Max(tau - T, 0) + 4 * Max(T - tau, 0)), 1),
        lambda law, t: 5 * down(law, t) + 4 * (law.mean() - t),
    ),
    "Abs": (model_of(Expected(Abs(T - tau)), 1), lambda law, t: 2 * down(law, t) + law.mean() - t),
    "step": (
        model_of(1 + 4 * Expected(Heaviside(tau - T)), Expected(Min(T, tau))),
        lambda law, t: (1 + 4 * law.cdf(t)) / (t - down(law, t)),
    ),
    "variance": (
        model_of(Expected((T - Expected(T)) ** 2) / 1000 + DOWN),
        lambda law, t: (law.var() / 1000 + down(law, t)) / t,
    ),
    "Max outside a mean": (
        model_of(100 + Max(tau - 500, 0) ** 2 / 1000),
        lambda _, t: (100 + max(t - 500, 0) ** 2 / 1000) / t,
    ),
    "root": (
        model_of(100 + sp.sqrt(tau) * sp.pi + DOWN),
        lambda law, t: inspected(law, t) + math.pi / t**0.5,
    ),
    "growth": (model_of(exp(tau / 400)), lambda _, t: math.exp(t / 400) / t),
    "logarithm": (model_of(1 - sp.log(T.survival(tau))), lambda law, t: (1 - law.logsf(t)) / t),
    "cube": (
        model_of(10**6 + Expected(Max(tau - T, 0) ** 3)),
        lambda law, t: (1e6 + integrate.quad(lambda x: (t - x) ** 3 * law.pdf(x), 0, t)[0]) / t,
    ),
}


@pytest.mark.parametrize("life", LAWS)
@pytest.mark.parametrize("name", SOLVED)
def test_what_is_simple_to_solve_is_solved(name, life):
    model, rate = SOLVED[name]
    best = optimize.minimize_scalar(lambda t: rate(LAWS[life], t), bounds=(10, 3000))
    found = solve(case_of(model, life), 8)
    assert float(found.age) == pytest.approx(best.x, rel=1e-5)
    assert float(found.cost_rate) == pytest.approx(best.fun, rel=1e-7)


@pytest.mark.parametrize(
    "number", [0.1, 0.1234567890123456, 1e-320, sp.Float("0.1234567890123456789012", 30)]
)
def test_a_float_means_its_shortest_text(number):
    found = evaluate(case_of(model_of(number, 1)), age=1, digits=40)
    assert sp.Rational(str(found.cost_rate)) == sp.Rational(str(number))


COMMANDS = [
    solve,
    plot,
    derive,
    lambda case: evaluate(case, age=100),
    lambda case: simulate(case, age=100, cycles=100),
    lambda case: sweep(case, {"c": [1, 2]}),
]


@pytest.mark.parametrize(
    ("cost", "named"),
    [
        (2**tau, "2**tau"),
        (sp.floor(tau), "floor(tau)"),
        (D(tau**2), "tau**2"),
        (tau**100_000, "limit of 2,000"),
        (Max(DOWN, 5), "Max(5"),
        (Expected(Max(tau - Expected(T), 0)), "Max(0, tau - m)"),
        (Expected(sp.sqrt(T)), "sqrt(t)"),
        (Expected(tau / T**2), "f(t)/t**2"),
        (Expected(Min(c * T, tau)), "T*c - tau"),
    ],
    ids=str,
)
def test_every_command_names_what_it_cannot_solve(cost, named):
    case = case_of(model_of(1 + cost))
    for command in COMMANDS:
        with pytest.raises(InputError) as refusal:
            command(case)
        assert named in str(refusal.value)


R = sp.Function("R")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: model_of(DOWN, times={"lifetime": T, "again": T}), "T is listed twice"),
        (lambda: model_of(DOWN, costs={"c": tau}), "tau is listed twice"),
        (lambda: model_of(1, quantities=[], times={}), "at least one time"),
        (lambda: model_of(1, times={"lifetime": Symbol("T", integer=True)}), "RandomTime"),
        (lambda: model_of(1, costs={"c": Symbol("delta", positive=True)}), "discount rate"),
        (lambda: model_of(Symbol("tau")), "two different symbols are named tau"),
        (lambda: model_of(Min(T, tau)), "T is random"),
        (lambda: model_of(Expected(T.cdf(T))), "at a random time"),
        (lambda: model_of(Expected(Max(T - Expected(T), 0))), "within another mean"),
        (lambda: model_of(Expected(T**300)), "limit of 40"),
        (lambda: model_of(D(tau, tau)), "must have the arguments of D"),
        (lambda: model_of(R(tau), quantities=[Quantity("R", (tau,), 1 + R(tau))]), "R uses R"),
        (lambda: model_of(D), "call a quantity"),
        (lambda: model_of("1 + tau"), "formula or a number"),
        (lambda: Expected("T"), "formula or a number"),
        (lambda: Expected(tau > T), "Piecewise"),
        (lambda: Expected(T, tau), "one reward"),
    ],
)
def test_a_model_that_is_badly_stated_is_refused_at_once(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("kind", ["even", "odd", "prime", "rational", "irrational"])
def test_an_assumption_on_a_decision_is_not_dropped(kind):
    n = Symbol("N", positive=True, **{kind: True})
    with pytest.raises(InputError, match=f"N is declared {kind}"):
        model_of(1 + n**2, n, decisions={"years": n}, quantities=[])


def test_a_cost_must_be_what_it_is_declared_to_be():
    n = Symbol("n", integer=True, nonnegative=True)
    model = model_of(n + tau**2, costs={"c": n})
    assert solve(case_of(model, cost=9)).age == 3
    with pytest.raises(InputError, match="c is declared integer"):
        case_of(model, cost="2.5")


def test_a_symbol_that_is_declared_positive():
    p = Symbol("p", positive=True)

    def solved(cost, length):
        return solve(case_of(model_of(cost, length, decisions={"age": p}, quantities=[])))

    inside, at_zero = solved(9 + p**2, p), solved(1 + p, 1)
    assert inside.age == 3 and inside.certified
    assert (at_zero.age, at_zero.cost_rate, at_zero.certified) == (0, 1, False)
    assert "only its limit" in at_zero.reason
    # A unit that is dead on arrival is not outlived at an age of 0, but is at every allowed age.
    cost = p + Expected(Piecewise((5, p > T), (1, True)))
    model = model_of(cost, 1, decisions={"age": p}, quantities=[])
    assert solve(case_of(model, f"mixture(0.5: constant(0), 0.5: {ERLANG})")).cost_rate == 3
    free = solve(case_of(model_of(9 + p + tau**2, costs={"c": p}), cost=0))
    assert free.age == 3 and "declares it positive" in free.reason


def test_a_cost_that_is_the_rate_of_an_exponential():
    model = model_of(1 + 100 * exp(-c * tau) + tau, 1)
    assert float(solve(case_of(model)).age) == pytest.approx(math.log(200) / 2)
    with pytest.raises(InputError, match="rate of an exponential"):
        solve(case_of(model, cost=0))
    worth = case_of(model_of(100 + Expected(exp(-c * T)) + DOWN), WEIBULL)
    assert "c" not in solve(worth, 4, sensitivities=True).sensitivities


def test_a_model_without_a_mean_has_nothing_to_simulate():
    case = case_of(model_of(1 + 4 * T.cdf(tau), tau + 10 - T.survival(tau)))
    with pytest.raises(InputError, match="nothing to simulate"):
        simulate(case, age=100, cycles=100)


def test_formulas_are_still_derived_for_what_cannot_be_solved():
    assert "log" in str(derive(model_of(1 - sp.log(T.survival(tau))), optimum=True))


def test_a_part_of_a_mixture_that_ends_keeps_its_share_until_then():
    """The gamma part keeps this from the exact evaluator."""
    life = "mixture(0.5: uniform(100, 700), 0.5: gamma(shape=1.01, mean=300))"
    parts = stats.uniform(100, 600), stats.gamma(1.01, scale=300 / 1.01)

    def rate(age):
        failed = sum(law.cdf(age) for law in parts) / 2
        return (1 + 4 * failed) / (age - sum(down(law, age) for law in parts) / 2)

    best = solve(case_of(SOLVED["step"][0], life), 8)
    expected = optimize.minimize_scalar(rate, bounds=(110, 690))
    assert best.certified and float(best.age) == pytest.approx(expected.x, rel=1e-4)
