"""The public names: their examples run, and editors and type checkers see them."""

import doctest
import inspect
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

import symbolic
from tests.oracle import ROOT

DOCUMENTED = [name for name in symbolic.__all__ if name not in ("T", "X")]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_has_an_example_that_runs(name):
    public, runner = getattr(symbolic, name), doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(
        public, globs=dict(vars(inspect.getmodule(public)))
    ):
        runner.run(example)
    assert runner.tries > 0 == runner.failures


def test_the_version_and_the_help_need_no_sympy():
    code = "import sys, symbolic; print(symbolic.__version__, 'sympy' in sys.modules)"
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert shown.split() == [version("sparesym"), "False"]


def test_mypy_sees_the_api_of_the_installed_wheel(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("symbolic", "derivations"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = ["pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target", site, source]
    subprocess.run([sys.executable, "-m", *pip], check=True, capture_output=True)
    (tmp_path / "user.py").write_text(
        "from symbolic import scenario, solve\n"
        "certified: bool = solve(scenario('park-sun'), digits=10).certified\n"
        "solve(scenario('park-sun'), digits='ten')\n"
    )
    # SymPy has no annotations, and reading it would take most of the time.
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-sympy.*]\nfollow_imports = skip\n")
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"],
        cwd=tmp_path, env={"PYTHONPATH": str(site)}, capture_output=True, text=True,
    )  # fmt: skip
    errors = [line for line in checked.stdout.splitlines() if ": error:" in line]
    assert len(errors) == 1 and errors[0].startswith('user.py:3: error: Argument "digits"')
