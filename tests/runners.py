"""Running exported formulas in their own tools. Each runner gives one value for each call."""

import csv
import ctypes
import shutil
import subprocess

import openpyxl
import pytest


def run(folder, tool, *arguments):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    done = subprocess.run(
        [tool, *arguments], cwd=folder, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
    return done.stdout


def python(code, calls, folder):
    names = {}
    exec(code, names)
    return [float(names[name](*arguments)) for name, arguments in calls]


def c(code, calls, folder):
    (folder / "formulas.c").write_text(code)
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    run(folder, "gcc", *flags, "formulas.c", "-o", "formulas.so", "-lm")
    library = ctypes.CDLL(str(folder / "formulas.so"))
    values = []
    for name, arguments in calls:
        function = getattr(library, name)
        function.restype = ctypes.c_double
        values.append(function(*map(ctypes.c_double, arguments)))
    return values


def _spelt(calls):
    return [f"{name}({', '.join(map(repr, xs)).replace('inf', 'Inf')})" for name, xs in calls]


def octave(code, calls, folder):
    (folder / "formulas.m").write_text(code)
    lines = (f"printf('%.17g\\n', {call});" for call in _spelt(calls))
    (folder / "calls.m").write_text("source('formulas.m');\n" + "\n".join(lines))
    return list(
        map(float, run(folder, "octave", "--norc", "--no-window-system", "-q", "calls.m").split())
    )


def r(code, calls, folder):
    lines = (f"cat(sprintf('%.17g\\n', {call}))" for call in _spelt(calls))
    (folder / "calls.R").write_text(code + "\n".join(lines))
    return list(map(float, run(folder, "Rscript", "calls.R").split()))


LANGUAGES = {"python": python, "c": c, "octave": octave, "r": r}


def spreadsheet(data, settings, folder):
    """The first sheet's values by name, for each setting of its input cells."""
    (folder / "book.xlsx").write_bytes(data)
    book = openpyxl.load_workbook(folder / "book.xlsx")
    for number, inputs in enumerate(settings):
        for name, cell, *_ in book["Model"].iter_rows():
            cell.value = inputs.get(name.value, cell.value)
            cell.number_format = "0.000000000000000E+00"
        book.save(folder / f"{number}.xlsx")
    files = [f"{number}.xlsx" for number in range(len(settings))]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    run(folder, "soffice", profile, "--headless", "--convert-to", "csv", *files)
    tables = ((folder / f"{n}.csv").read_text(errors="replace") for n in range(len(settings)))
    return [{row[0]: row[1] for row in csv.reader(text.splitlines())} for text in tables]


def pdflatex(source, folder):
    """Compile, and require that every line fits the page."""
    (folder / "page.tex").write_text(source)
    log = run(
        folder,
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "page.tex",
    )
    assert "Overfull \\hbox" not in log, [line for line in log.splitlines() if "Overfull" in line]
