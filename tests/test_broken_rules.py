"""Each reduction rule is broken on purpose, and no false verdict may come of it.

Beside each break stand a true claim and the false one that the broken rule would prove. Both were
worked out on paper.
"""

import inspect
import sys
import textwrap
from contextlib import contextmanager

import pytest
from sympy import Derivative, Integral, Min, Subs, exp, log, oo, symbols
from sympy.core.cache import clear_cache

from symbolic import Expected, Quantity, T, prove
from symbolic.calculus import antiderivative, atoms, limits, normal_form, rational
from symbolic.calculus.region import Region
from symbolic.model import cases
from symbolic.model.model import Model
from symbolic.model.rewards import Criterion
from symbolic.proof.prover import Prover
from symbolic.proof.reductions import reductions
from symbolic.proof.verdicts import Obstacle
from tests.identities import F, Fbar, f, g, t, x

a, b, r = symbols("a b r", nonnegative=True)
m, Reducer = T.mean, normal_form.Reducer
W = Quantity("W", (a,), a * F(a))
M = Quantity("M", (a,), Expected(T))


def whole(body, start=0):
    return Integral(body, (t, start, oo))


def up_to(body, end=a):
    return Integral(body, (t, 0, end))


def later(age):
    return Integral(Fbar(age + x) * g(x), (x, 0, oo))


DISCOUNTED = whole(exp(-r * t) * f(t), a)
FAILS_LATER = Integral(f(a + x) * g(x), (x, 0, oo))

# The function, its text before and after; an expression, its true value and its false one.
BREAKS = {
    "sign of a tail's integral": (
        atoms.tail.tail_antiderivative, "return -sp.Add", "return sp.Add",
        up_to(f(t)), F(a), -F(a),
    ),
    "dropped slope": (
        atoms.tail.tail_antiderivative, " / slope ** (j + 1)", "",
        whole(Fbar(2 * t)), m / 2, m,
    ),
    "dropped discount on a shift": (
        antiderivative._of_one_tail, "sp.exp(rate * offset / slope)", "1",
        whole(exp(-r * t) * f(t + a)), exp(r * a) * DISCOUNTED, DISCOUNTED,
    ),
    "dropped discount on a square": (
        antiderivative._of_two_tails, "return scale * ", "return ",
        Integral(exp(-r * x) * f(x + a) * whole(exp(-r * t) * f(t), x + a), (x, 0, oo)),
        exp(r * a) * DISCOUNTED**2 / 2, DISCOUNTED**2 / 2,
    ),
    "dropped half": (
        antiderivative._of_one_law, "ends / 2", "ends",
        whole(Fbar(t) * f(t), a), Fbar(a) ** 2 / 2, Fbar(a) ** 2,
    ),
    "power rule": (
        antiderivative._of_weight, " / (power + 1)", "",
        up_to(t), a**2 / 2, a**2,
    ),
    "sign of an exponential": (
        antiderivative._of_weight, "return -sp.exp", "return sp.exp",
        whole(exp(-2 * t), a), exp(-2 * a) / 2, -exp(-2 * a) / 2,
    ),
    "sign in integration by parts": (
        antiderivative._by_parts, "atom - anti", "atom + anti",
        whole(exp(-t) * Fbar(t)), 1 - whole(exp(-t) * f(t)), 1 + whole(exp(-t) * f(t)),
    ),
    "sign of the cumulative hazard": (
        antiderivative._of_a_power_of_a_tail, "return -primitive", "return primitive",
        up_to(f(t) / Fbar(t)), -log(Fbar(a)), log(Fbar(a)),
    ),
    "dropped shift of an overlap": (
        antiderivative._of_two_tails, "inner_offset - ratio * offset", "-ratio * offset",
        later(a), 1 - Integral(F(a + x) * g(x), (x, 0, oo)), later(0),
    ),
    "dropped speed of an overlap": (
        antiderivative._of_overlap, "* higher) / speed", "* higher)",
        up_to(later(2 * t)), up_to(later(t), 2 * a) / 2, up_to(later(t), 2 * a),
    ),
    "shifted limit": (
        Reducer._definite_integral, "(primitive, x, upper)", "(primitive, x, upper + 1)",
        up_to(f(t)), F(a), F(a + 1),
    ),
    "dropped lower limit": (
        Reducer._definite_integral, " - self._at_limit(primitive, x, lower)", "",
        up_to(f(t)), F(a), -Fbar(a),
    ),
    "branches of a minimum swapped": (
        Reducer._branches, "(slope > 0) ==", "(slope > 0) !=",
        whole(Min(t, a) * f(t)), up_to(Fbar(t)), a + whole(Fbar(t), a),
    ),
    "the wrong extreme": (
        Reducer._possible_extremes, "(other - value)", "(value - other)",
        up_to(Min(t, a)), a**2 / 2, a**2,
    ),
    "distribution function for survival": (
        Reducer._reduce, "return 1 - args[0]", "return args[0]",
        F(a), 1 - Fbar(a), Fbar(a),
    ),
    "arguments of a definition": (
        Reducer._substitute, "map(self._reduce, places)", "(2 * at for at in places)",
        W(a), a * F(a), 2 * a * F(2 * a),
    ),
    "sign of a tail's derivative": (
        atoms.Tail._eval_derivative, "return -Tail", "return Tail",
        Derivative(Fbar(a), a), -f(a), f(a),
    ),
    "sign of an overlap's derivative": (
        atoms.Overlap._eval_derivative, "return -inside", "return inside",
        Derivative(later(a), a), -FAILS_LATER, FAILS_LATER,
    ),
    "a tail below zero": (
        atoms.below_zero, "(-t) ** j", "t**j",
        whole(Fbar(t), -a), m + a, m - a,
    ),
    "what lasts at infinity": (
        limits._vanishes, "return bool(factors or rate != 0)", "return True",
        Subs(F(t) + a, t, oo), 1 + a, 0,
    ),
    "a region's side": (
        Region.keeps_nonnegative, "self.where(-form).is_empty", "True",
        F(a - b), 1 - Fbar(a - b), 0,
    ),
    "what is zero": (
        rational._as_polynomials, "top *= above", "top *= 1",
        2 * F(a) + 2 * F(b), 4 - 2 * Fbar(a) - 2 * Fbar(b), 4 - 4 * Fbar(a),
    ),
    "a case's limit": (
        cases.integrate_case, "lower.append(sp.S.Zero)", "lower.append(sp.S.One)",
        M(), m, m - up_to(t * f(t), 1),
    ),
}  # fmt: skip


def model():
    criterion = Criterion.cost_rate(1 + a, M())
    return Model("a test", {"lifetime": T}, {"age": a}, {}, [M, W], criterion)


def forget():
    clear_cache()
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("symbolic.calculus") else ():
            getattr(value, "cache_clear", lambda: None)()


@contextmanager
def broken(function, before, after):
    function = inspect.unwrap(function)
    source, scope = textwrap.dedent(inspect.getsource(function)), dict(function.__globals__)
    assert source.count(before) == 1
    exec(source.replace(before, after), scope)
    sound, function.__code__ = function.__code__, inspect.unwrap(scope[function.__name__]).__code__
    forget()
    try:
        yield
    finally:
        function.__code__ = sound
        forget()


def is_proved_by_reduction_alone(left, right):
    cycle = model()
    prover = Prover(cycle.domain, cycle.quantities, integrals=cycle.integrals)
    statement = prover.statement((left, right + 0 * a))
    return all(case.is_a_proof for case in reductions(statement, prover.reducer))


def verdict(left, right):
    return prove(left, right, definitions=model(), repair=False)


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_rule_gives_no_false_verdict(name):
    *change, expr, true, false = BREAKS[name]
    assert (verdict(expr, true).verdict, verdict(expr, false).verdict) == ("proved", "refuted")
    with broken(*change):
        assert is_proved_by_reduction_alone(expr, false)
        on_the_true, on_the_false = verdict(expr, true), verdict(expr, false)
    assert on_the_true.verdict != "refuted"
    assert (on_the_false.verdict, on_the_false.tested) == ("undecided", False)
    assert on_the_false.obstacle is Obstacle.OWN_FAULT
    assert "a fault of sparesym's own" in str(on_the_false)
