import csv
import io
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from symbolic import batch, sweep
from tests import runners
from tests.oracle import REFERENCES

HEADER = ["lifetime", "lead_time", "ordering", "uptime", "downtime", "holding", "salvage"]
CASES = [REFERENCES[i] for i in (0, 1, 3, 4)]
ROWS = [[case["lifetime"], case["lead_time"], *case["costs"].values()] for case in CASES]
EXPECTED = [
    ("replace_on_arrival", "540.738"),
    ("hold_until_failure", "213.528"),
    ("order_at_failure", "inf"),
    ("replace_on_arrival", "540.738"),
]


def table(rows=ROWS, header=HEADER, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows([header, *rows])
    return text.getvalue()


def optima(rows):
    return [(row["policy"], row["order_time"]) for row in rows]


def with_commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


SAVED = {
    "bom": table().encode("utf-8-sig"),
    "utf-16 with tabs": table(delimiter="\t").encode("utf-16"),
    "windows": ("Coûts prévus\r\n\r\n" + table()).encode("cp1252"),
    "decimal commas": table(with_commas(ROWS), delimiter=";").encode(),
    "grouped by points": table(with_commas(ROWS), delimiter=";").replace("8000", "8.000").encode(),
    "money": table([[*row[:2], "$8,000", *row[3:]] for row in ROWS]).encode(),
    "headers": table(
        header=["Life Time", " LEAD-TIME ", "c_o", "Uptime", "Down time", "C_H", "v_s"]
    ).encode(),
    "empty rows": table([ROWS[0], [], [""] * 7, *ROWS[1:], []]).encode(),
    "extra columns": table([["a", *row, ""] for row in ROWS], ["note", *HEADER, "more"]).encode(),
}


@pytest.mark.parametrize("style", SAVED)
def test_tables_as_people_save_them(style, tmp_path):
    (tmp_path / "t.csv").write_bytes(SAVED[style])
    assert optima(batch(tmp_path / "t.csv", digits=6)) == EXPECTED


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Pumps"], [], HEADER, *([*row[:2], *map(float, row[2:])] for row in ROWS)]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert optima(batch(tmp_path / "t.xlsx", digits=6)) == EXPECTED


def test_an_ambiguous_number_is_named(tmp_path):
    (tmp_path / "t.csv").write_text(table([[*ROWS[0][:2], "8,000", *ROWS[0][3:]]], delimiter=";"))
    (row,) = batch(tmp_path / "t.csv")
    assert "'8,000' may mean 8000 or 8.000" in row["error"]


def test_a_bad_row_does_not_stop_the_others_and_text_stays_text(cli, tmp_path):
    rows = [
        [*ROWS[0], "=1+1"],
        [*ROWS[0][:-1], "15", "@x"],
        ["-cmd", *ROWS[1][1:], ""],
        [*ROWS[1], "-5"],
    ]
    (tmp_path / "t.csv").write_text(table(rows, [*HEADER, "note"]))
    run = cli("batch", "t.csv", "--digits", 6, "--jobs", 2)
    solved = list(csv.DictReader(io.StringIO(run.out)))
    assert list(solved[0]) == [
        *HEADER,
        "note",
        "policy",
        "order_time",
        "replacement_time",
        "effectiveness",
        "error",
        "certified",
        "solver_note",
    ]
    assert optima(solved) == [EXPECTED[0], ("", ""), ("", ""), EXPECTED[1]]
    assert "must be positive" in solved[1]["error"]
    assert [row["note"] for row in solved] == ["'=1+1", "'@x", "", "-5"]
    assert (solved[2]["lifetime"], run.status) == ("'-cmd", 2)


def test_any_executor_keeps_the_order(tmp_path):
    from distributed import Client

    (tmp_path / "t.csv").write_text(table(ROWS * 3))
    with ThreadPoolExecutor(3) as pool:
        assert optima(batch(tmp_path / "t.csv", digits=6, executor=pool)) == EXPECTED * 3
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False},
    }
    with Client(n_workers=1, threads_per_worker=2, **local) as cluster:
        assert (
            optima(batch(tmp_path / "t.csv", digits=6, executor=cluster.get_executor()))
            == EXPECTED * 3
        )


def test_an_interrupted_run_keeps_its_rows(tmp_path):
    (tmp_path / "t.csv").write_text(table(ROWS * 3000))
    command = [
        sys.executable,
        "-m",
        "symbolic",
        "batch",
        "t.csv",
        "--digits",
        "6",
        "--jobs",
        "2",
        "-o",
        "out.csv",
    ]
    run = subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run that a shell put in the background would hand on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    output = tmp_path / "out.csv"
    while run.poll() is None and not (output.exists() and output.stat().st_size > 2000):
        time.sleep(0.05)
    os.killpg(run.pid, signal.SIGINT)
    assert (run.communicate()[1], run.returncode) == ("sparesym: interrupted\n", 130)
    kept = optima(csv.DictReader(io.StringIO(output.read_text())))
    assert 4 < len(kept) < 12_000
    assert kept == (EXPECTED * 3000)[: len(kept)]


def test_a_sweep_over_two_costs():
    rows = list(sweep("park-sun", {"c_h": [4, 20], "salvage": "1:5:2"}, digits=6))
    assert [(row["holding"], row["salvage"]) for row in rows] == [
        ("4", "1"),
        ("4", "5"),
        ("20", "1"),
        ("20", "5"),
    ]
    assert optima([rows[3], rows[0]]) == EXPECTED[:2]


def test_a_sweep_over_a_name_in_a_law(cli, tmp_path):
    options = [
        "park-sun",
        "--lifetime",
        "erlang(shape=n, mean=1000)",
        "--vary",
        "n=3,1,2.5",
        "--digits",
        6,
    ]
    assert (
        "| 3 | replace_on_arrival | 540.738 |" in cli("sweep", *options, "--format", "markdown").out
    )
    assert cli("sweep", *options, "-o", "t.tex").status == 2
    body = (tmp_path / "t.tex").read_text()
    assert "whole number" in body and r"1 & order\_at\_failure & $\infty$" in body
    runners.pdflatex(
        rf"\documentclass{{article}}\textwidth=40cm\begin{{document}}{body}\end{{document}}",
        tmp_path,
    )
