"""Each export is run in its own tool, against certified values."""

import io
import math
from fractions import Fraction
from functools import cache

import numpy as np
import openpyxl
import pytest
from scipy import stats

from symbolic import InputError, derive, evaluate, scenario
from tests import runners
from tests.oracle import COSTS, cycle_means, park_sun

KEYS = {
    "U": "uptime",
    "C": "cost",
    "E": "effectiveness",
    "H": "holding_time",
    "p1": "p1",
    "p2": "p2",
}
LAWS = {
    "small": ("erlang(shape=6, mean=1000)", "erlang(shape=4, mean=100)"),
    "large": ("erlang(shape=100, mean=1000)", "erlang(shape=50, mean=100)"),
    "short lead": ("erlang(shape=20, mean=1000)", "erlang(shape=3, mean=0.001)"),
    "mixed": (
        "mixture(0.2: exponential(mean=50), 0.8: erlang(shape=9, mean=1200))",
        "constant(100)",
    ),
}
POINTS = [
    (0.0, 0.0),
    (0.0, 50.0),
    (400.0, 400.01),
    (900.0, 1010.0),
    (400.0, 3000.0),
    (1e6, 1e6 + 1),
    (700.0, math.inf),
    (math.inf, math.inf),
]


@cache
def certified(laws):
    case = scenario("park-sun", lifetime=LAWS[laws][0], lead_time=LAWS[laws][1])
    exact = [[t if t == math.inf else Fraction(t) for t in point] for point in POINTS]
    return case, [
        evaluate(case, digits=18, order_time=a, replacement_time=b).values for a, b in exact
    ]


def assert_close(name, value, expected):
    size = max(abs(float(expected[KEYS[name]])), 2e4 if name in ("p1", "p2") else 1e-280)
    assert abs(value - float(expected[KEYS[name]])) <= 1e-12 * size, name


@pytest.mark.parametrize("laws", LAWS)
@pytest.mark.parametrize("language", runners.LANGUAGES)
def test_code_is_right_in_doubles(language, laws, tmp_path):
    case, expected = certified(laws)
    calls = [(name, point[:1] if name[0] == "p" else point) for point in POINTS for name in KEYS]
    values = runners.LANGUAGES[language](derive(case, list(KEYS)).export(language), calls, tmp_path)
    for index, ((name, _), value) in enumerate(zip(calls, values, strict=True)):
        assert_close(name, value, expected[index // len(KEYS)])


def test_a_workbook_follows_its_input_cells(tmp_path):
    case, expected = certified("small")
    other = scenario(case, lifetime="erlang(shape=6, rate=1)", costs={"holding": 1})
    changed = {"lifetime_rate": 0.006, "c_h": 20}
    settings = [
        changed | {f"t{i}": "inf" if t == math.inf else t for i, t in enumerate(p)} for p in POINTS
    ]
    sheets = runners.spreadsheet(derive(other, list(KEYS)).export("excel"), settings, tmp_path)
    for sheet, values in zip(sheets, expected, strict=True):
        for name in KEYS:
            assert_close(name, float(sheet[name]), values)


@pytest.mark.parametrize("language", runners.LANGUAGES)
def test_symbols_are_arguments_in_alphabetical_order_whatever_their_names(language, tmp_path):
    laws = {"lifetime": "erlang(shape=if, rate=lambda)", "lead_time": "erlang(shape=exp, rate=μ)"}
    costs = {
        "ordering": "M_PI",
        "uptime": "result",
        "downtime": "erlang_lived",
        "holding": "np",
        "salvage": 5,
    }
    code = derive(scenario(**laws, costs=costs), "C").export(language)
    by_name = [80.0, 4.0, 6.0, 0.006, 8000.0, 20.0, 10.0, 0.04]
    calls = [("C", (900.0, 1010.0, *by_name)), ("C", (900.0, 800.0, *by_name))]
    value, out_of_order = runners.LANGUAGES[language](code, calls, tmp_path)
    assert_close("C", value, certified("small")[1][3])
    assert math.isnan(out_of_order)


def test_python_takes_arrays():
    case, expected = certified("small")
    exported = {}
    exec(derive(case, "U").export("python"), exported)
    t0, t1 = np.array(POINTS).T
    assert exported["U"](t0, t1) == pytest.approx([float(e["uptime"]) for e in expected], rel=1e-13)


UNIFORM_POINTS = [(20.0, 90.0), (80.0, 900.0), (400.0, 500.0), (1900.0, 1990.0), (1960.0, 2500.0)]


@pytest.mark.parametrize("language", runners.LANGUAGES)
def test_a_life_that_has_a_last_age(language, tmp_path):
    case = scenario("park-sun", lifetime="uniform(100, 2000)", lead_time="uniform(50, 150)")
    points = [*UNIFORM_POINTS, (2100.0, 2200.0)]
    calls = [(name, point[:1] if name[0] == "p" else point) for point in points for name in KEYS]
    values = runners.LANGUAGES[language](derive(case, list(KEYS)).export(language), calls, tmp_path)
    *inside, beyond = (dict(zip(KEYS, row, strict=True)) for row in np.reshape(values, (-1, 6)))
    for point, found in zip(UNIFORM_POINTS, inside, strict=True):
        expected = park_sun(stats.uniform(100, 1900), stats.uniform(50, 100), COSTS, *point)
        assert found == pytest.approx({n: expected[key] for n, key in KEYS.items()}, 1e-9, 1e-9)
    # No unit lives that long, so it has its mean life, and no chance given survival is defined.
    assert beyond["U"] == pytest.approx(1050)
    assert math.isnan(beyond["p1"]) and math.isnan(beyond["p2"])


def test_a_chance_given_survival_up_to_the_last_age():
    exported = {}
    laws = scenario("park-sun", lifetime="uniform(100, 2000)", lead_time="exponential(mean=100)")
    exec(derive(laws, "r").export("python"), exported)
    for age in (1000, 1999, 1999.9999):
        # The life left is uniform up to 2000 - age, and ends before the exponential lead time.
        left = (2000 - age) / 100
        assert exported["r"](age) == pytest.approx(-math.expm1(-left) / left, rel=1e-12)
    assert math.isnan(exported["r"](2000))


def test_long_formulas_are_split_over_cells(tmp_path):
    life = "mixture(0.3: uniform(100, 500), 0.7: uniform(800, 2000))"
    case = scenario("park-sun", lifetime=life, lead_time="uniform(50, 150)")
    data = derive(case, "U,C,E").export("excel")
    cells = (c for sheet in openpyxl.load_workbook(io.BytesIO(data)) for r in sheet for c in r)
    assert max(len(cell.value) for cell in cells if cell.data_type == "f") <= 8192
    settings = [{"t0": t0, "t1": t1} for t0, t1 in UNIFORM_POINTS]
    sheets = runners.spreadsheet(data, settings, tmp_path)
    for point, sheet in zip(UNIFORM_POINTS, sheets, strict=True):
        early, late = (
            cycle_means(part, stats.uniform(50, 100), *point)
            for part in (stats.uniform(100, 400), stats.uniform(800, 1200))
        )
        for name, key in {"U": "uptime", "H": "holding_time", "D": "downtime"}.items():
            expected = 0.3 * early[key] + 0.7 * late[key]
            assert float(sheet[name]) == pytest.approx(expected, 1e-9, 1e-9)


def test_laws_with_no_closed_form_are_refused():
    with pytest.raises(InputError, match="only closed forms"):
        derive(scenario(lifetime="weibull(shape=2, scale=1)", lead_time="uniform(0, 1)")).export(
            "c"
        )
