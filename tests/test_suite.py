import json
from decimal import Decimal

import pytest
from scipy import stats

from symbolic import InputError, benchmark, grade
from tests.oracle import COSTS, REFERENCES, ROOT, agrees, park_sun

pytestmark = pytest.mark.xdist_group("suite")


@pytest.fixture(scope="module")
def suite():
    return benchmark(20)


def test_the_suite_is_certified_and_covers_every_case(suite):
    assert len({entry["name"] for entry in suite}) == len(suite) >= 100
    assert all(entry["solve"]["certified"] for entry in suite)
    notes = " ".join(note for entry in suite for note in entry["solve"]["notes"])
    for theorem in (2, 3):
        assert all(
            f"Theorem {theorem}, {case}" in notes
            for case in ("case (i)", "case (ii)", "case (iii)", "part (2)")
        )
    assert all(f"Theorem 4, case ({case})" in notes for case in "abc")
    example = next(iter(suite))
    assert agrees(example["solve"]["order_time"], REFERENCES[0]["solve"]["order_time"], 20)
    assert agrees(example["evaluate"]["p1"], REFERENCES[0]["evaluate"]["p1"], 20)


@pytest.mark.parametrize("name", ["suite.json", "suite.csv"])
def test_grades(suite, name, cli, tmp_path):
    suite.save(tmp_path / name)
    (tmp_path / "answers.csv").write_text(
        "My solver\n\nName;Policy;Order time;Effectiveness\n"
        "example;replace_on_arrival;540,7;0,04139539706\n"
        "theorem-4-c;replace_on_arrival;1142,15;\n"
        "theorem-3-i;hold_until_failure;0;\n"
        "theorem-2-iii;order_at_failure;Inf;\n"
        "theorem-2-i;hold_until_failure;-1;\n"
        "elsewhere;hold_until_failure;1;\n",
        encoding="utf-16",
    )
    run = cli("grade", name, "answers.csv", "--json")
    grades = {row["name"]: row for row in run.json["scenarios"]}
    assert grades["example"]["digits"] == {"order_time": 4, "effectiveness": 10}
    # The effectivenesses are from reference-values.json: the example, and "holding the spare wins".
    near = park_sun(stats.erlang(3, scale=1000 / 3), stats.erlang(2, scale=50), COSTS, 540.7, 540.7)
    assert float(grades["example"]["lost"]) == pytest.approx(
        1 - near["effectiveness"] / 0.04139539706295547, rel=0.02
    )
    assert grades["theorem-4-c"]["status"] == "wrong policy"
    assert float(grades["theorem-4-c"]["lost"]) == pytest.approx(
        1 - 0.0388963 / 0.0470266, abs=1e-3
    )
    assert [grades[n]["digits"]["order_time"] for n in ("theorem-3-i", "theorem-2-iii")] == [20, 20]
    assert run.json["summary"] == {
        "ok": 3,
        "wrong policy": 1,
        "invalid": 1,
        "missing": len(suite) - 5,
    }
    assert (run.json["unknown"], run.status) == (["elsewhere"], 2)


@pytest.mark.parametrize("name", ["suite-v1.json", "suite-v1.csv"])
def test_a_stored_suite_of_format_1_opens(name):
    # The order time of the example in reference-values.json, cut to nine digits.
    answer = {"name": "example", "order_time": 540.738190, "replacement_time": 540.738190}
    (found,) = grade(ROOT / "tests/data" / name, [answer])
    assert (found.status, found.digits) == ("ok", {"order_time": 8})
    assert 0 < found.lost < Decimal("1e-17")


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"format": "sparesym-suite", "format_version": 2}))
    with pytest.raises(InputError, match="upgrade"):
        grade(tmp_path / "s.json", [])
