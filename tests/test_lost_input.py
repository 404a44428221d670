"""No row, column, sheet or digit of the input is dropped in silence, and no hint misleads."""

import csv
import io
import math
import re
import sys
import zipfile
from pathlib import Path

import mpmath
import openpyxl
import pytest
import sympy as sp
import sympy.stats
from scipy import stats

from symbolic import InputError, batch, prove, scenario, sweep
from symbolic.cli import workers_and_progress

LIFE = "erlang(shape=3, mean=1000)"
AGE = ["--model", "age-replacement", "--digits", 5]
FLAGS = ["--lifetime", LIFE, "--cost", "preventive=1", "--cost", "failure=5"]
HEADER, ROW = ["lifetime", "preventive", "failure"], [LIFE, 1, 5]
# The best ages for that row, without discounting and at a rate of 0.001, by mpmath.
PLAIN, DISCOUNTED = "504.14", "558.44"


def table(*rows):
    with open("t.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)
    return "t.csv"


def workbook(edit=("", ""), **sheets):
    """`edit` is a substitution in the sheets' XML."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile("t.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(*edit, old.read(name).decode()))
    return "t.xlsx"


def solved(run, column="replacement_time"):
    return [row[column] for row in csv.DictReader(io.StringIO(run.out))]


def test_rows_are_kept_when_no_column_is_read(cli):
    rows = [["Parts"], ["part", "size"], ["seal", 1], ["part", "size"], ["bearing", 2]]
    run = cli("batch", table(*rows), *AGE, *FLAGS)
    assert (solved(run, "part"), solved(run)) == (["seal", "bearing"], [PLAIN] * 2)
    assert "every row has the same answer" in run.err
    assert "header row" in cli("batch", table(["seal", 1], ["bearing", 2]), *AGE, *FLAGS).err


def test_a_row_that_names_another_model(cli):
    names = ["age_replacement", "XJ-200", "park-sun", "mine.py"]
    run = cli("batch", table([*HEADER, "Model"], *([*ROW, name] for name in names)), *AGE)
    assert (solved(run), run.status) == ([PLAIN, PLAIN, "", ""], 2)
    assert "lead_time is missing" in solved(run, "error")[2]
    assert "give it by --model" in solved(run, "error")[3]


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("discount", "discount_rate"),
        ("Discount rate (1/h)", "discount_rate"),
        ("discont_rate", "discount_rate"),
        ("Failure cost [$]", "failure"),
        ("costOfFailure", "failure"),
        ("faliure", "failure"),
        ("preventative", "preventive"),
    ],
)
def test_a_column_that_nearly_matches_is_refused(header, meant, cli):
    run = cli("batch", table(["lifetime", header], [LIFE, 0.001]), *AGE, *FLAGS[2:])
    assert (run.status, run.out) == (2, "")
    assert f"may be meant as {meant}" in run.err


def test_other_columns_are_copied(cli):
    extra = {"part": "seal", "id": 7, "cost": 3, "failure mode": "wear", "rate": 2}
    run = cli("batch", table(["lifetime", *extra], [LIFE, *extra.values()]), *AGE, *FLAGS[2:])
    assert (solved(run), run.err) == ([PLAIN], "")
    run = cli("batch", table([*HEADER, "interest"], [*ROW, 0.001]), *AGE)
    assert solved(run) == [PLAIN]
    assert "'interest' is not read" in run.err


def test_a_column_wins_over_a_flag(cli):
    name = table([*HEADER, "discount_rate"], [*ROW, 0.001], [LIFE, "", 5, ""])
    flags = ["--lifetime", "constant(1)", "--cost", "preventive=1", "--discount-rate", 0]
    run = cli("batch", name, *AGE, *flags)
    assert (solved(run), run.status) == ([DISCOUNTED, PLAIN], 0)
    assert re.findall(r"column (\w+), which wins", run.err) == ["discount_rate", *HEADER[:2]]


def test_columns_named_as_results_are_kept(cli):
    own = ["note", "policy", "error", "certified", "input_error", "id", "id"]
    name = table([*HEADER, *own], [*ROW, *"abcdefg"])
    run = cli("batch", name, *AGE)
    (row,) = batch(name, {"model": "age-replacement"}, digits=5)
    assert (list(csv.DictReader(io.StringIO(run.out))), run.status) == ([row], 0)
    assert [*row.values()][3:10] == [*"abcdefg"]
    assert (row["note"], row["input_policy"], row["input_error"]) == ("a", "b", "e")
    assert (row["error"], row["certified"], row["solver_note"]) == ("", "true", "")


def test_a_table_says_when_its_optimum_is_only_a_limit():
    laws = {
        "lifetime": "mixture(0.5: constant(100), 0.5: constant(1000))",
        "lead_time": "constant(1000)",
        "rush_lead_time": "constant(200)",
    }
    (row,) = sweep(scenario("expedited-orders", **laws), {"downtime": [500]}, digits=6)
    assert list(row)[-3:] == ["error", "certified", "note"]
    assert row["certified"] == "false"
    assert re.search("limit|approach", row["note"])


@pytest.mark.parametrize("edit", [("", ""), (r"<v ?/>|<v></v>", "<v>0</v>")])
def test_a_formula_with_no_stored_value(edit, cli):
    rows = [[*HEADER, "discount_rate"], [*ROW, "=1/1000"], ROW]
    run = cli("batch", workbook(edit, parts=rows), *AGE)
    assert (solved(run), run.status) == (["", PLAIN], 2)
    assert "no stored value" in solved(run, "error")[0]


def test_a_formula_with_a_stored_value(cli):
    rows = [[*HEADER, "discount_rate"], [*ROW, "=1/1000"]]
    name = workbook((r"<v ?/>|<v></v>", "<v>0.001</v>"), parts=rows)
    assert solved(cli("batch", name, *AGE)) == [DISCOUNTED]


def test_a_sheet_that_understates_its_size(cli):
    rows = [[*HEADER, "discount_rate"], ROW, [], [*ROW, 0.001, None, "aside"]]
    name = workbook(('dimension ref="[^"]*"', 'dimension ref="A1:C2"'), parts=rows)
    run = cli("batch", name, *AGE)
    assert solved(run) == [PLAIN, DISCOUNTED]
    assert "aside" in run.out


def test_other_sheets_are_read_or_named(cli):
    sheets = {"a": [HEADER, ROW], "b": [["Site B"], HEADER, ROW], "c": [HEADER[::-1], ROW[::-1]]}
    run = cli("batch", workbook(**sheets, empty=[]), *AGE)
    assert solved(run) == [PLAIN] * 2
    assert "read 'a', 'b', but not 'c';" in run.err
    with pytest.warns(UserWarning, match="but not 'c'"):
        batch("t.xlsx", "age-replacement")


def test_values_above_the_header(cli):
    run = cli("batch", table(ROW, HEADER, ROW), *AGE)
    assert (run.status, "row 1 has values" in run.err) == (2, True)
    run = cli("batch", table(["Pumps 2024"], ["discount", 0.001], HEADER, ROW), *AGE)
    assert (solved(run), re.findall(r"row \d", run.err)) == ([PLAIN], ["row 2"])


@pytest.mark.parametrize(("last", "message"), [("pump", "never closed"), ('"pump', "stray quote")])
def test_a_stray_quote_swallows_no_rows_in_silence(last, message, cli):
    Path("t.csv").write_text(f'preventive,failure,part\n1,5,"seal\n1,5,valve\n1,5,{last}\n')
    assert message in cli("batch", "t.csv", *AGE, *FLAGS[:2]).err


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(workers_and_progress.os, "cpu_count", lambda: 128)
    monkeypatch.setattr(
        workers_and_progress, "ProcessPoolExecutor", lambda size, *_: io.StringIO(str(size))
    )
    monkeypatch.setattr(sys, "platform", "win32")
    with workers_and_progress.workers(0) as pool:
        assert pool.read() == "61"


@pytest.mark.parametrize("text", ["0.1234567890123456", "0.30000000000000004", "1e-320", "0.1"])
def test_a_double_means_its_shortest_decimal(text):
    t = sp.Symbol("t", nonnegative=True)
    assert prove(t * float(text), t * sp.Rational(text)).verdict == "proved"
    for value in (sp.Float(float(text)), mpmath.mpf(float(text))):
        assert scenario(costs={"holding": value}).costs["holding"] == sp.Rational(text)


def test_a_longer_float_means_all_its_digits():
    text = "0.123456789012345678901234567891"
    assert prove(sp.Float(text, 30), sp.Rational(text)).verdict == "proved"
    assert prove(sp.Float(0.1234567890123456), sp.Rational(text[:17])).verdict == "refuted"


LONG = 0.1234567890123456


@pytest.mark.parametrize(
    ("foreign", "text"),
    [
        (sympy.stats.Erlang("T", 3, 0.003), "erlang(shape=3, rate=0.003)"),
        (sympy.stats.Erlang("T", 3, 0.0123456789), "erlang(shape=3, rate=0.0123456789)"),
        (sympy.stats.Erlang("T", 3, sp.Float("0.007", 40)), "erlang(shape=3, rate=0.007)"),
        (sympy.stats.Gamma("T", 2.5, 300.0), "gamma(shape=2.5, scale=300)"),
        (sympy.stats.Gamma("T", LONG, 0.7), f"gamma(shape={LONG}, scale=0.7)"),
        (sympy.stats.Exponential("T", LONG), f"exponential(rate={LONG})"),
        (sympy.stats.Weibull("T", LONG, 2), f"weibull(shape=2, scale={LONG})"),
        (sympy.stats.Uniform("T", LONG, 2), f"uniform({LONG}, 2)"),
        (sympy.stats.LogNormal("T", LONG, 2), f"lognormal(mu={LONG}, sigma=2)"),
        (sympy.stats.Gompertz("T", LONG, 2), f"gompertz(shape=2, rate={LONG})"),
        (stats.gamma(2.5, scale=LONG), f"gamma(shape=2.5, scale={LONG})"),
        (stats.uniform(0.1, 0.2), "uniform(0.1, 0.3)"),
        (stats.lognorm(2, scale=math.exp(4.5)), "lognormal(mu=4.5, sigma=2)"),
        (stats.lognorm(2, scale=1.00001), "lognormal(median=1.00001, sigma=2)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_law_keeps_the_numbers_that_were_typed(foreign, text):
    assert scenario(lifetime=foreign).laws == scenario(lifetime=text).laws


@pytest.mark.parametrize(
    ("settings", "hint"),
    [
        ({"costs": {"breakdown": 5}}, "choose from preventive, failure"),
        ({"lifetime": "logistic(mu=900, sigma=300)"}, "choose from"),
        ({"lifetime": "hyperexponential(1, 2)"}, "choose from"),
        ({"lifetime": "lognormal(mode=900, sigma=1)"}, "give exactly one of mu, median"),
        ({"lifetime": "lognormal(mu=1, sigma2=1)"}, "give exactly one of mu, median"),
        ({"lifetime": "wiebull(shape=2, scale=1)"}, "did you mean 'weibull'"),
        ({"costs": {"failures": 5}}, "did you mean 'failure'"),
    ],
)
def test_only_a_misspelling_gets_a_hint(settings, hint):
    with pytest.raises(InputError, match=hint):
        scenario("age-replacement", **settings)
