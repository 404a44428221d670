"""Reports, tables, grades and pictures, as a colleague would get them."""

import csv
import json

import numpy as np
import openpyxl
import pytest
import sympy as sp

from symbolic import InputError, batch, derive, plot, scenario, solve, verify
from symbolic.errors import InputWarning
from symbolic.read.suites import FORMAT
from symbolic.write.text_math import as_text
from tests.runners import pdflatex

SLIP = r"""
$$ \int_0^a f(t)\,dt + \int_a^b f(t)\,dt + \int_a^\infty f(t)\,dt = 1 \tag{1} $$
"""


def test_a_report_leads_with_the_fault_and_marks_the_edit(tmp_path):
    (paper := tmp_path / "paper.md").write_text("Let $0 < a < b$.\n" + SLIP)
    audit = verify(paper)
    text = str(audit)
    assert text.startswith("1 claim: 1 refuted") and "paper.md:3: (1): refuted" in text
    assert text.count("[[") == 1 and text.index("[[") < text.index("verdict")
    for suffix, mark in ((".html", "<menclose"), (".tex", r"\boxed"), (".md", r"\boxed")):
        audit.save(report := tmp_path / f"report{suffix}")
        assert report.read_text().count(mark) == 1


def test_many_undecided_claims_are_grouped_by_cause(tmp_path):
    (paper := tmp_path / "paper.md").write_text(
        "\n\n".join(f"$$ a{n} + (b = 1 $$" for n in range(12))
    )
    (row,) = (line for line in verify(paper).summary().splitlines() if "bracket" in line)
    assert " 12 " in row


def test_the_star_of_an_optimum_is_no_power():
    star, alpha = sp.symbols("T* alpha")
    assert as_text(star * alpha + star**2) == "T* * alpha + T*^2"


def test_the_closed_forms_fit_a_page_and_keep_their_letters(tmp_path):
    laws = scenario(lifetime="erlang(shape=3, rate=lambda)", lead_time="erlang(shape=2, rate=mu)")
    for wanted in ("U", "D", None):
        meanings = {
            str(name): str(value) for name, value in derive(laws, wanted).abbreviations.items()
        }
        assert meanings.get("a", "lambda*t0") == "lambda*t0"
    assert "U(t0, t1) = m - S(t0, t1)  (1)" in str(derive(laws))
    pdflatex(derive(laws).export("latex"), tmp_path)
    assert "(1 page" in next(tmp_path.glob("*.log")).read_text()


@pytest.fixture
def parts(tmp_path):
    rows = ["part,holding,serial", "Müller ß,4,007", "=1+1,20,8", "bad,-1,9"]
    (path := tmp_path / "parts.csv").write_text("\n".join(rows), "utf-8")
    return path


def test_a_latex_table_fits_the_page(parts, tmp_path):
    table = batch(parts, "park-sun").export("latex")
    assert r"M\"{u}ller \ss{}" in table
    pdflatex(rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}", tmp_path)
    assert "Overfull" not in next(tmp_path.glob("*.log")).read_text()


def test_a_workbook_has_numbers_and_no_formulas(parts, tmp_path):
    batch(parts, "park-sun", digits=6).save(path := tmp_path / "solved.xlsx")
    _, first, second, _ = openpyxl.load_workbook(path).active.iter_rows()
    assert [cell.value for cell in first[:3]] == ["Müller ß", 4, "007"]
    assert (second[0].data_type, second[4].value) == ("s", 540.738)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_solving_our_own_output_repeats_no_column(suffix, parts, tmp_path):
    (once := batch(parts, "park-sun", digits=6)).save(path := tmp_path / f"solved{suffix}")
    again = batch(path, "park-sun", digits=6)
    assert again.header == once.header
    assert [row["order_time"] for row in again] == [row["order_time"] for row in once]


def test_a_code_page_is_owned_up_to(tmp_path):
    (path := tmp_path / "parts.csv").write_text("part,holding\nНасос,4\n", "cp1251")
    with pytest.warns(InputWarning, match="save it as UTF-8"):
        batch(path, "park-sun")


@pytest.mark.parametrize(
    ("answer", "status", "said"),
    [
        (["540.74", "replace_on_arrival"], 0, "1 accurate to 3 digits"),
        (["5000", "replace_on_arrival"], 1, "0 accurate to 3 digits, 1 inaccurate"),
        (["540.74", "replace_on_arival"], 2, "did you mean 'replace_on_arrival'"),
    ],
)
def test_grading_to_a_least_number_of_digits(answer, status, said, cli):
    best = {
        "policy": "replace_on_arrival",
        "order_time": "540.7381907",
        "effectiveness": "0.04139539706",
    }
    entry = {"name": "pump", "group": "pumps", **scenario("park-sun").as_text(), "solve": best}
    with open("suite.json", "w") as file:
        json.dump(
            {
                "format": FORMAT,
                "format_version": 1,
                "model": "park-sun",
                "digits": 10,
                "scenarios": [entry],
            },
            file,
        )
    with open("answers.csv", "w") as file:
        csv.writer(file).writerows([["name", "order_time", "policy"], ["pump", *answer]])
    run = cli("grade", "suite.json", "answers.csv", "--min-digits", "3")
    assert run.status == status and said in " ".join(run.out.split())


def test_a_map_draws_the_true_boundary():
    """For two stages, a planned replacement pays just if a failure costs over twice as much."""
    vary = {"preventive": "1:4:4", "failure": "1.5:3.5:3"}
    (axes,) = plot(
        scenario("age-replacement", lifetime="erlang(shape=2, mean=1)"), "map", vary=vary
    ).axes
    points = np.concatenate([path.vertices for path in axes.collections[-1].get_paths()])
    assert points[:, 1] == pytest.approx(2 * points[:, 0], abs=0.06)
    assert (axes.get_xlim(), axes.get_ylim()) == ((1, 4), (1.5, 3.5))


def test_python_gets_the_mend_for_python(cli):
    with pytest.raises(InputError, match=r'costs=\{"preventive": VALUE\}'):
        solve(scenario(model="age-replacement", lifetime=5))
    assert "--cost preventive=" in cli("solve", "--model", "age-replacement", "--lifetime", "5").err
