"""The examples in the README and the docs are run, and the generated pages must be current."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from symbolic import derive, scenario
from tests.oracle import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text()], ids=lambda p: p.name)
def test_examples(page, cli):
    """A block that starts with a file's name is saved. Shown output must appear in the real one."""
    names = {}
    for language, code in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if saved := re.match(r"[#%] (\w+\.\w+)\n", code):
            Path(saved[1]).write_text(code)
        elif language == "python":
            exec(code, names)
        elif language == "console":
            for command, *shown in map(str.splitlines, code.split("$ sparesym ")[1:]):
                run = cli(*shlex.split(command))
                assert run.status == any("refuted" in line for line in shown), run.err
                assert [line for line in shown if line != "..." and line not in run.out] == []


def test_the_formula_sheet_is_current():
    laws = scenario(lifetime="erlang(shape=n, rate=lambda)", lead_time="erlang(shape=k, rate=mu)")
    sheet = derive(laws, steps=True, optimum=True).export("markdown")
    assert sheet == (ROOT / "docs/formula-sheet.md").read_text(), "run: make docs"


@pytest.mark.long
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_run_and_are_stored_with_their_outputs(path):
    def shown(book):
        outputs = (output for cell in book.cells for output in cell.get("outputs", ()))
        return [
            (output.output_type, sorted(output.get("data", ())))
            for output in outputs
            if "data" in output
        ]

    stored = nbformat.read(path, as_version=4)
    fresh = NotebookClient(
        nbformat.read(path, as_version=4), resources={"metadata": {"path": path.parent}}
    ).execute()
    assert shown(stored) == shown(fresh) != []
