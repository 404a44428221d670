import math

import pytest
import sympy as sp
from scipy import stats

from symbolic import InputError, derive, scenario, solve
from tests import runners
from tests.oracle import COSTS, REFERENCES, agrees, park_sun

KEYS = {
    "U": "uptime",
    "C": "cost",
    "L": "cycle_length",
    "D": "downtime",
    "H": "holding_time",
    "S": "salvaged_life",
    "E": "effectiveness",
    "A": "A",
    "p1": "p1",
    "p2": "p2",
}
SYMBOLS = {
    "c_o": 8000,
    "c_u": 10,
    "c_d": 80,
    "c_h": 20,
    "v_s": 5,
    "lambda": sp.Rational(3, 1000),
    "mu": sp.Rational(1, 50),
}


def erlangs(n, k):
    return scenario(
        lifetime=f"erlang(shape={n}, rate=lambda)", lead_time=f"erlang(shape={k}, rate=mu)"
    )


def at(formula, digits=30, **values):
    values = SYMBOLS | values
    numbers = {s: sp.sympify(values[s.name]) for s in formula.free_symbols if s.name in values}
    return written_out(formula.xreplace(numbers)).evalf(digits)


def written_out(expr):
    """Sum.doit starts from the inside, symbolically, and takes minutes."""

    def terms(total):
        *inner, (index, low, high) = total.limits
        body = sp.Sum(total.function, *inner) if inner else total.function
        return sp.Add(
            *(written_out(body.xreplace({index: sp.Integer(i)})) for i in range(low, high + 1))
        )

    return expr.xreplace({total: terms(total) for total in expr.atoms(sp.Sum)})


@pytest.mark.parametrize(
    "reference",
    REFERENCES[:1] + REFERENCES[3:4] + REFERENCES[6:7] + REFERENCES[8:10],
    ids=lambda r: r["name"],
)
def test_closed_forms_give_the_reference_values(reference):
    expected = reference["evaluate"]
    names = [name for name, key in KEYS.items() if key in expected]
    formulas = derive(
        {key: reference[key] for key in ("lifetime", "lead_time", "costs")}, names, expand=True
    )
    point = {
        "t0": sp.Rational(expected["order_time"]),
        "t1": sp.Rational(expected["replacement_time"]),
    }
    for name in names:
        assert agrees(str(at(formulas[name], 45, **point)), expected[KEYS[name]], 40), name


@pytest.mark.parametrize(("t0", "t1"), [(400, 400), (400, math.inf), (0, 300), (0, 0)])
@pytest.mark.parametrize(
    ("lead", "frozen"),
    [
        ("erlang(shape=2, rate=lambda)", stats.erlang(2, scale=1000 / 3)),
        ("uniform(50, 450)", stats.uniform(50, 400)),
    ],
)
def test_closed_forms_at_fixed_times_match_the_double_integrals(t0, t1, lead, frozen):
    case = scenario(lifetime="erlang(shape=3, rate=lambda)", lead_time=lead)
    formulas = derive(case, list(KEYS), order_time=t0, replacement_time=t1)
    expected = park_sun(stats.erlang(3, scale=1000 / 3), frozen, COSTS, t0, t1)
    for name, key in KEYS.items():
        assert float(at(formulas[name])) == pytest.approx(expected[key], rel=1e-7, abs=1e-6), name


@pytest.mark.parametrize(("t0", "t1"), [(100, 120), (100, 220), (100, 900), (450, 470)])
def test_each_piece_of_a_piecewise_form(t0, t1):
    case = scenario(lifetime="uniform(200, 600)", lead_time="uniform(50, 250)")
    expected = park_sun(stats.uniform(200, 400), stats.uniform(50, 200), COSTS, t0, t1)
    assert float(at(derive(case, "U")["U"], t0=t0, t1=t1)) == pytest.approx(
        expected["uptime"], rel=1e-8
    )


def test_laws_with_no_closed_form_leave_integrals():
    formula = derive(
        scenario(lifetime="erlang(shape=2, mean=900)", lead_time="weibull(shape=2, scale=90)"), "r"
    )["r"]
    expected = park_sun(stats.erlang(2, scale=450), stats.weibull_min(2, scale=90), COSTS, 400, 400)
    r = formula.xreplace({s: sp.Integer(400) for s in formula.free_symbols}).evalf(8)
    assert -900 * (100 * float(r) - 20) == pytest.approx(expected["p2"], rel=1e-6)


def test_the_form_of_policy_1_is_the_one_derived_by_hand():
    formula = derive(erlangs(3, 2), "U1")["U1"]
    rate, other, t0 = sorted(formula.free_symbols, key=str)
    p, q, a = rate / (rate + other), other / (rate + other), rate * t0
    left = q**2 * sp.exp(-a) * (a**2 / 2 + 2 * (1 + p) * a + 3 + 4 * p + 3 * p**2) / rate
    assert sp.simplify(formula - (3 / rate - left)) == 0


@pytest.mark.parametrize(("n", "k"), [(1, 1), (1, 3), (2, 1), (3, 2), (5, 4)])
def test_sums_in_symbolic_shapes_match_the_fixed_shapes(n, k):
    general, fixed = derive(erlangs("n", "k")), derive(erlangs(n, k))
    for name in ["U", "C", "A", "p1", "p2", "p1(inf)", "p2(inf)"]:
        difference = (
            at(general[name], n=n, k=k, t0=400, t1=700) / at(fixed[name], t0=400, t1=700) - 1
        )
        assert abs(difference) < 1e-25, name


def test_the_limits_are_those_of_the_formulas():
    formulas = derive(erlangs(3, 2))
    for name in ("p1", "p2"):
        assert abs(at(formulas[name], t0=10**14) / at(formulas[f"{name}(inf)"]) - 1) < 1e-9


def test_u_is_short():
    formulas = derive(erlangs(3, 2), "U")
    assert sum(map(sp.count_ops, [formulas.formula("U"), *formulas.abbreviations.values()])) <= 250


@pytest.mark.parametrize("shape", [2, 3])
def test_the_explicit_optimum_of_policy_2(shape):
    root = derive(erlangs(shape, 2), "p2", optimum=True)["t02*"]
    t0 = float(at(root, c_h=12))
    assert (
        abs(
            park_sun(
                stats.erlang(shape, scale=1000 / 3),
                stats.erlang(2, scale=50),
                COSTS | {"holding": 12},
                t0,
                t0,
            )["p2"]
        )
        < 1e-4
    )


def test_the_conditions_for_ordering_at_once():
    formulas = derive(erlangs(1, 2), "p1", optimum=True)
    expected = park_sun(stats.expon(scale=1000 / 3), stats.erlang(2, scale=50), COSTS, 0, 0)
    assert float(at(formulas["p1(0)"])) == pytest.approx(expected["p1"], rel=1e-7)
    assert "p1 is constant" in str(formulas)


def test_symbolic_sensitivities_match_finite_differences():
    formulas, base = derive(erlangs(3, 2), "p1", sensitivities=True), solve("park-sun", 28)
    moves = {
        "c_d": {"costs": {"downtime": "80.000000000001"}},
        "mu": {"lead_time": "erlang(shape=2, rate=0.020000000001)"},
    }
    for symbol, change in moves.items():
        moved = solve(scenario("park-sun", **change), 28)
        for name, key in ((f"dt01*/d{symbol}", "order_time"), (f"dE1*/d{symbol}", "effectiveness")):
            slope = float(getattr(moved, key) - getattr(base, key)) * 1e12
            assert float(at(formulas[name], t0=sp.Rational(str(base.order_time)))) == pytest.approx(
                slope, rel=1e-7
            )


def test_steps_lead_from_the_cases_to_the_closed_form():
    text = str(derive(erlangs(3, 2), "D", steps=True))
    marks = ["t0 < T, T < X + t0", "mean[", "f(t)*g(x)", "Fbar1(t0)", "*exp(-"]
    assert sorted(marks, key=text.index) == marks


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (erlangs("n", "k"), {"optimum": True}),
        (erlangs(9, 4), {"steps": True}),
        (erlangs(3, 2), {"optimum": True, "sensitivities": True}),
        (scenario(lifetime="erlang(shape=3, rate=λ)", lead_time="uniform(x_scr__1, é)"), {}),
    ],
)
def test_latex_compiles_and_fits_the_page(case, options, tmp_path):
    runners.pdflatex(derive(case, **options).export("latex"), tmp_path)


def test_a_name_for_two_things_is_refused():
    with pytest.raises(InputError, match="two things"):
        derive(scenario(lifetime="exponential(rate=t0)"))


def test_a_parameter_is_not_taken_for_a_variable_of_the_legend():
    sheet = str(derive(scenario("park-sun", lifetime="weibull(shape=s, scale=t)"), "U"))
    assert "exp(-(t_i/t)^s)" in sheet and "s_i=t_i..inf" in sheet
