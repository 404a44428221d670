"""Reports, tables, grades and pictures, as a colleague would get them."""

import csv
import json

import numpy as np
import openpyxl
import pytest
import sympy as sp

from symbolic import InputError, batch, check, derive, plot, scenario, solve, verify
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


def test_each_statement_of_a_display_is_explained_with_its_figures_as_typed(tmp_path):
    (paper := tmp_path / "paper.md").write_text(
        "$$ \\sqrt{2} = 1.514, \\qquad \\sqrt{3} = 1.832 $$\n"
    )
    audit = verify(paper)
    claim = audit.as_json()["claims"][-1]
    assert [part["verdict"] for part in (claim, *claim["others"])] == ["refuted", "refuted"]
    assert "[[1.414]]" in str(audit) and "[[1.732]]" in str(audit)


def test_a_report_says_that_figures_in_sentences_are_not_checked(tmp_path):
    (paper := tmp_path / "paper.md").write_text("$$ (a + 1)^2 = a^2 + 2a + 1 $$\nSo $a = 19.72$.\n")
    assert "Figures in sentences are not checked (near line 2)" in str(verify(paper))


def test_a_divergent_side_with_a_proved_repair_is_among_the_faults(tmp_path):
    (paper := tmp_path / "paper.md").write_text("$$ m = \\int_0^\\infty F(t)\\,dt $$\n")
    assert "from F(t) to Fbar(t)" in verify(paper).summary()


def test_a_repair_leaves_the_subject_of_an_equation_alone():
    assert check("h(t) = f(t) / F(t)").as_json()["repair"]["change"].endswith("F(t) to Fbar(t)")


@pytest.mark.parametrize(
    ("model", "cost"),
    [
        ("age-replacement", "preventive"),
        ("minimal-repair", "replacement"),
        ("block-replacement", "preventive"),
        ("periodic-inspection", "inspection"),
    ],
)
def test_a_free_action_has_no_best_interval_and_the_cost_is_named(model, cost):
    with pytest.raises(InputError, match=f"raise the cost {cost} above 0"):
        solve(scenario(model, costs={cost: 0}), 6)


def test_a_free_replacement_at_the_first_failure_costs_nothing():
    best = solve(scenario("nth-failure", costs={"replacement": 0}), 6)
    assert (best.failures, best.value, best.improvement) == (1, 0, None)


def test_the_default_model_is_named_when_the_costs_are_of_another(tmp_path):
    (table := tmp_path / "fleet.csv").write_text("lifetime,preventive,failure\nconstant(9),1,5\n")
    for attempt in (lambda: batch(table), lambda: scenario(costs={"preventive": 1})):
        with pytest.raises(InputError, match="the model is park-sun; name another, such as age-"):
            attempt()


@pytest.mark.parametrize("remark", ["still in service", "Not failed", "survived the test"])
def test_a_unit_that_is_said_in_words_to_run_is_no_failure(tmp_path, remark):
    (lives := tmp_path / "lives.csv").write_text(f"hours,remark\n5,broke\n7,{remark}\n9,cracked\n")
    with pytest.raises(InputError, match="censored"):
        scenario("age-replacement", lifetime=f'empirical(file="{lives}", column="hours")')


@pytest.mark.parametrize("units", ["ABCDEFG", ["suspension", "Stillwater", *"UVWXZ"]])
def test_the_names_of_units_are_not_taken_for_censored(tmp_path, units):
    rows = "".join(f"{unit},{n}\n" for n, unit in enumerate(units, 1))
    (lives := tmp_path / "lives.csv").write_text("unit,hours\n" + rows)
    found = scenario("age-replacement", lifetime=f'empirical(file="{lives}", column="hours")')
    assert found.laws["lifetime"].mean == 4
