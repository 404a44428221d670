import subprocess
import sys

import pytest

import symbolic
from tests.oracle import ROOT

SCENARIO = (ROOT / "tests/data/scenario-v1.toml").read_text()
COMMANDS = "derive evaluate solve verify check simulate plot sweep batch benchmark grade".split()


@pytest.mark.parametrize(
    "saved",
    [
        SCENARIO.encode(),
        SCENARIO.replace("\n", "\r\n").encode("utf-16"),
        SCENARIO.upper().encode("utf-8-sig"),
        ("# Coûts\n" + SCENARIO.replace("8000", "“$8,000”")).encode("cp1252"),
    ],
)
def test_scenario_files_as_people_save_them(cli, tmp_path, saved):
    (tmp_path / "s.toml").write_bytes(saved)
    found = cli("solve", "s.toml", "--digits", 6, "--json").json
    assert (found["order_time"], found["replacement_time"]) == ("540.738", "540.738")
    assert found["policies"]["hold_until_failure"]["effectiveness"] == "0.0384653"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve park-sun --lifetime erlang(shape=2.5,rate=1)", "whole number"),
        ("solve park-sun --lifetime erlang(shape=0,rate=1)", "shape must be positive"),
        ("solve park-sun --lifetime erlang(shape=2,rate=-1)", "rate must be positive"),
        ("solve park-sun --lifetime erlang(shape=2001,rate=1)", "limit of 2000"),
        ("solve park-sun --lifetime erlang(shape=2,rate=1e99999)", "limit of"),
        ("solve park-sun --lifetime erlang(shap=2,rate=1)", "did you mean 'shape'"),
        ("solve park-sun --lifetime erlang(shape=n,rate=1)", "holds the name n"),
        ("solve park-sun --lifetime __import__('os')", "cannot read"),
        ("solve park-sun --lifetime mixture(0.5:constant(1),0.6:constant(2))", "add up to 1"),
        ("solve park-sun --cost holding=-1", "must not be negative"),
        ("solve park-sun --cost holdng=1", "did you mean 'holding'"),
        ("solve park-sun --cost holding", "NAME=VALUE"),
        ("solve park-sun --cost salvage=15", "cost per cycle must be positive"),
        ("derive park-sun --cost salvage=15", "cost per cycle must be positive"),
        ("solve park-sun --digits 20001", "from 1 to 20000"),
        ("solve park-sun --lifetime weibull(shape=2,scale=9) --digits 201", "limit is 200"),
        ("solve park-sun --discount-rate 0.1", "does not discount"),
        (
            "solve --lifetime constant(1) --lead-time constant(1) --cost ordering=1",
            "missing cost: uptime",
        ),
        ("solve parksun", "did you mean 'park-sun'"),
        ("solve missing.toml", "cannot read"),
        ("solve", "give a scenario"),
        ("solve --digit 3", "unrecognized"),
        ("evaluate park-sun --order-time 5 --replacement-time 4", "must not be before"),
        ("evaluate park-sun --order-time 5", "replacement_time is missing"),
        ("derive park-sun --quantity p3", "unknown quantity"),
        ("derive park-sun -o nowhere/f.py", "cannot write"),
        ("verify park-sun --report r.doc", "cannot tell the format"),
        ("sweep park-sun --vary holding=1:2", "START:STOP:COUNT"),
        ("plot age-replacement --kind surface", "one decision"),
    ],
)
def test_bad_input(cli, tmp_path, arguments, message):
    run = cli(*arguments.split())
    assert (run.status, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in run.err
    assert run.err.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SCENARIO.replace("lifetime ", "lifetme "), "did you mean 'lifetime'"),
        (SCENARIO.replace("[costs]", ""), "put it under [costs]"),
        (SCENARIO + "downtime = 3\n", "given twice"),
        (SCENARIO.replace('"park-sun"', '"run-me.py"'), "give a file by --model"),
        ("format_version = 2\n" + SCENARIO, "upgrade"),
        ("My scenario\n" + SCENARIO, "not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=range(7),
)
def test_bad_scenario_files(cli, tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    run = cli("solve", "s.toml")
    assert run.status == 2
    assert message in run.err


def test_a_fault_in_a_model_file_names_its_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text("import symbolic\nMODEL = nothing\n")
    assert "mine.py, line 2: NameError" in cli("solve", "--model", "mine.py").err


@pytest.mark.parametrize(
    ("latex", "status"), [("m = m", 0), ("m = m_x", 1), (r"\ln 2 = 0.693", 3), ("m = ?", 3)]
)
def test_exit_statuses(cli, latex, status):
    assert cli("check", latex, "--json").status == status


def test_the_output_never_replaces_the_input(cli, tmp_path):
    (tmp_path / "a.md").write_text("$$ m = m $$")
    assert cli("verify", "a.md", "--report", "./a.md").status == 2
    assert (tmp_path / "a.md").read_text() == "$$ m = m $$"


def test_a_missing_extra_gives_a_hint(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert cli("plot", "park-sun").err.endswith("run: pip install matplotlib\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    assert f"example:\n  sparesym {command} " in cli(command, "--help").out


def test_help_needs_no_sympy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "symbolic", "--help"],
        capture_output=True,
        text=True,
    )
    assert "examples:" in run.stdout
    assert "sympy" not in run.stderr


def test_the_public_names_are_kept():
    kept = (
        "Cited Criterion Equation Expected Figures Findings InputError Model Paper Policy Quantity "
        "RandomTime Scenario T Theorem X batch benchmark check derive evaluate grade lambdify "
        "paid_at paid_during plot prove scenario simulate solve sweep verify"
    )
    added = "compare major_failure minimal_repairs nth_failure renewals"
    assert symbolic.__all__ == sorted([*kept.split(), *added.split()])
    assert all(getattr(symbolic, name) is not None for name in symbolic.__all__)
