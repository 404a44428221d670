"""The audit of Park and Sun, against findings made by direct quadrature."""

from dataclasses import replace

import pytest

from derivations.park_sun import equations
from derivations.park_sun.claims import PAPER
from derivations.park_sun.model import MODEL
from symbolic import Equation, Figures, Paper, verify
from tests import runners
from tests.oracle import ROOT

pytestmark = pytest.mark.xdist_group("audit")


@pytest.fixture(scope="module")
def audit():
    return verify("park-sun")


def test_the_verdicts(audit):
    faults = {"1": "refuted", "4": "malformed", "8": "refuted", "11": "refuted"}
    for claim in (audit[str(number)].as_json() for number in range(1, 27)):
        assert claim["verdict"] == faults.get(claim["id"], "proved")
        assert claim.get("repair", claim)["verdict"] == "proved"
        assert claim.get("repair", claim)["scope"] == "all"
    assert [audit[id].verdict for id in ("theorem-3", "corollary", "example")] == ["proved"] * 3
    assert audit.exit_status == 0
    assert all(claim.cross_check.digits >= 4 for claim in audit if claim.verdict != "malformed")


@pytest.mark.parametrize(
    ("id", "correct", "written"),
    [("1", 634.1122, 745.0665), ("8", 16614.520, 10296.139), ("11", -4969.939, 2741.337)],
)
def test_the_counterexamples(audit, id, correct, written):
    values = audit[id].counterexample.values
    assert [float(values["left"]), float(values["right"])] == pytest.approx(
        [correct, written], abs=1e-3
    )


def test_the_search_finds_the_corrections_on_record(audit):
    recorded = [claim for claim in PAPER.claims if getattr(claim, "corrected", ())]
    assert len(recorded) == 4
    for claim in recorded:
        assert audit[claim.id].repair.change.sides == tuple(claim.corrected)


def test_the_unstated_hypotheses(audit):
    for id in ("theorem-1", "theorem-2", "lemma", "theorem-4"):
        assert (audit[id].verdict, audit[id].repair.verdict) == ("refuted", "proved")
    assert float(audit["theorem-2"].as_json()["counterexample"]["E1(0)"]) == pytest.approx(
        99.48864 / -4471.875
    )
    tie = audit["theorem-4"].as_json()["counterexample"]
    assert [float(tie["E1(t01*)"]), float(tie["E2(t02*)"])] == pytest.approx([1 / 26, 1 / 26])
    assert "Barlow" in audit["theorem-3"].notes[0]
    assert "(11) corrected" in audit["21"].notes[0]


def test_the_audit_in_the_docs_is_current(audit, tmp_path):
    audit.save(tmp_path / "audit.md")
    assert (tmp_path / "audit.md").read_text() == (ROOT / "docs/park-sun-audit.md").read_text(), (
        "run: make docs"
    )


def test_the_reports(audit, tmp_path):
    audit.save(tmp_path / "audit.html")
    page = (tmp_path / "audit.html").read_text()
    assert page.count("<math") > 100
    assert "<script" not in page and "\\" not in page
    audit.save(tmp_path / "audit.tex", explain=True)
    runners.pdflatex((tmp_path / "audit.tex").read_text(), tmp_path)


def test_the_engine_finds_the_five_cases():
    assert {frozenset(map(str, case.inequalities)) for case in MODEL.cases} == {
        frozenset(case)
        for case in (
            ["T < t0"],
            ["t0 < T", "T < X + t0"],
            ["X + t0 < T", "T < t1"],
            ["X + t0 < t1", "t1 < T"],
            ["t1 < X + t0", "X + t0 < T"],
        )
    }


def test_a_record_cannot_make_a_false_claim_pass():
    slipped = equations.sign_of_slope(equations.t0)
    example = PAPER.claims[-1]
    assert isinstance(example, Figures)
    for claim in (
        Equation("11", "", slipped),
        Equation("11", "", slipped, corrected=equations.sign_of_slope(equations.t1)),
        replace(example, printed={"order_time": "540"}),
        replace(example, policy="hold_until_failure"),
    ):
        assert verify(Paper("a test", MODEL, [claim])).exit_status == 1
