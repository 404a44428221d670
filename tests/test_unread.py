"""What the reader does not understand is called unread: it is never guessed at or passed over."""

import json

import pytest

from symbolic import InputError, check, verify

TRUE, FALSE = r"F(t) + \bar F(t) = 1", r"F(t) + \bar F(t) = 2"


@pytest.fixture
def audit(tmp_path):
    def of(text, name="paper.md"):
        (tmp_path / name).write_text(text)
        return verify(tmp_path / name)

    return of


def verdicts(audit):
    return " ".join(claim.verdict for claim in audit)


def displays(*formulas):
    return "\nNext,\n".join(f"$$ {formula} $$" for formula in formulas)


@pytest.mark.parametrize("model", [None, "park-sun"])
@pytest.mark.parametrize(
    "latex",
    [
        r"E(X) = \int_0^\infty F(t)\,dt",
        r"E(T) = \int_0^\infty F(t)\,dt",
        r"E(x) = \int_0^\infty x f(x)\,dx",
        r"\mathrm{E}(\tau) = m",
        r"\operatorname{E}[X] = m",
        r"\mathbb{E}\{X\} = m",
        r"E_\theta(X) = \theta",
        "E(XY) = EX EY / E",
        r"E\min(X, a) = \min(X, a) E",
        "P(B) = p",
        "V(X) = m^2",
        r"\mathrm{Var}(X) = 1",
        "Var[3X] = 3 Var[X]",
        r"{\rm Cov}(2X) = 2 X \cdot {\rm Cov}",
        r"Pr\{B + Z\} = Pr\{B\} + Pr\{Z\}",
    ],
)
def test_operators_on_random_variables(latex, model):
    assert check(latex, model=model).verdict == "unread"


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (
            [r"\mathrm{Var}(X) = 1/\lambda^2", r"\mathrm{Var}(3X) = \mathrm{Var}(X)"],
            "undecided undecided",
        ),
        (["E(t) = t^2", "E(2T) = 4E(T)", "E(2t) = 2E(t)"], "definition proved refuted"),
        (["E(t) = t^2", "E(X) = X^2", "E[T] = m"], "definition proved undecided"),
        ([r"P(T) = \int_0^T f(t) dt", "P(T) = F(T)"], "definition proved"),
        (["c_{var}(t) = 2t", "P F(t) = F(t) P"], "definition proved"),
        (["n_k = a_k - 1", "n_k^{(t)} = n_k^{(0)} + e_k^{(t)}"], "definition definition"),
        (["a^{(2)} = a a", "a^{(i+1)} = a^{(i-1)} + b"], "definition definition"),
        (["e^{(a)} = e^a", "t^{(1+1)} = t^2"], "proved proved"),
    ],
)
def test_functions_and_powers_are_told_from_operators_and_labels(formulas, expected, audit):
    assert verdicts(audit(displays(*formulas))) == expected


@pytest.mark.parametrize("condition", ["x>0", r"0 \le x", "x, b > 0"])
@pytest.mark.parametrize("gap", [r"\ \ \ ", r"\;\;", "~~~", r"\,\,\,"])
def test_a_condition_after_small_spaces(gap, condition, audit):
    sides = ["W(x) = 1 - e^{-x/b}", r"W'(x) = \frac1b e^{-x/b}", "W'(x) = 2 W(x)"]
    found = audit(displays(*(f"{side} {gap} {condition}" for side in sides)))
    assert verdicts(found) == "definition proved refuted"


@pytest.mark.parametrize("gap", [r"\ ", r"\;", " "])
def test_a_condition_that_may_be_a_factor_is_never_refuted(gap):
    assert check(rf"\bar F(x) = 1 - F(x) {gap} x > 0").verdict == "proved"
    assert check(rf"\bar F(x) = 1 + F(x) {gap} x > 0").verdict == "unread"


@pytest.mark.parametrize(
    ("between", "expected"),
    [
        ("## Powers\nFor $Y = X^2$,", "undecided proved undecided"),
        ("## Powers\nNow", "undecided undecided proved"),
        ("For $Y = X^2$,", "undecided proved undecided"),
        ("Hence", "undecided refuted proved"),
    ],
)
def test_a_name_that_is_used_again(between, expected, audit):
    first, second = r"f_Y(y) = \frac1c f(y/c)", r"f_Y(y) = \frac{f(\sqrt y)}{2\sqrt y}"
    text = f"$$ {first} $$\n{between}\n" + displays(second, "c f_Y(y) = f(y/c)")
    assert verdicts(audit(text)) == expected


def test_the_limit_on_powers_spares_plain_numbers():
    assert check(r"a + 10^{-30} = a").verdict == "refuted"
    assert check(r"2^{64} = 18446744073709551616").verdict == "proved"
    assert "too large" in check("10^{10^{10}} = 1").reason
    assert "limit" in check("a^{30} = a").reason


@pytest.mark.parametrize(
    ("preamble", "use"),
    [
        ("", r"\input{sections/model}"),
        ("", r"\input model"),
        ("", r"\include{model}"),
        ("", r"\subfile{model}"),
        ("", r"\import{sections/}{model}"),
        (r"\newcommand{\chapterfile}[1]{\input{#1}}", r"\chapterfile{model}"),
        (r"\def\eq#1.{\[#1\]}", r"\eq 1 = 2."),
        ("", r"\begin{dseries} 1 = 2 \end{dseries}"),
        ("", r"\begin{unknown} \frac12 = 2 \end{unknown}"),
        ("", r"\begin{numcases}{a =} 1 \end{numcases}"),
    ],
)
def test_what_latex_sets_and_is_not_read(preamble, use, audit):
    found = audit(f"{preamble}\n\\[ {TRUE} \\]\n{use}\n", "main.tex")
    assert verdicts(found) == "proved unread"
    assert (found.claims[1].line, found.exit_status) == (3 + preamble.count("\n"), 3)


def test_what_sets_no_display_is_not_reported(audit):
    text = r"""\usepackage{amsmath} \newcommand{\unused}[1]{\[#1\]} \def\gap{\\[2mm]} \gap
% \input{old}
\includegraphics{a} \begin{subequations} \[ a + a = 2a \] \end{subequations} where
$a = 1$
is one."""
    assert audit(text, "main.tex").exit_status == 0


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (f"``` math\n{FALSE}\n```", "refuted"),
        (f"~~~math\n{FALSE}\n~~~", "refuted"),
        (f"````{{math}}\n{FALSE}\n````", "refuted"),
        (f"A `quote' and $$ {FALSE} $$", "refuted"),
        (f"```x``` is code.\n$$ {FALSE} $$", "refuted"),
        (f"````\n```\n$$ {TRUE} $$\n````\n$$ {FALSE} $$", "refuted"),
        (f"```latex\n{FALSE}\n```", "unread"),
        (f"```\n$$ {FALSE} $$", "unread refuted"),
        (f".. math:: {FALSE}", "unread"),
        (rf"\\[ {FALSE} \\]", "unread"),
        ("{{< include model.qmd >}}", "unread"),
    ],
)
def test_no_markdown_display_is_passed_over(block, expected, audit):
    assert verdicts(audit(f"$$ {TRUE} $$\n\nAlso\n\n{block}\n")) == f"proved {expected}"


@pytest.mark.parametrize("name", ["note.ipynb", "note.txt"])
def test_a_notebook_is_read_by_its_text_cells(name, audit):
    cells = [
        {"cell_type": "markdown", "source": ["Text\n", f"$$ {TRUE} $$"]},
        {"cell_type": "code", "source": ["print('$$ 1 = 2 $$')"]},
        {"cell_type": "markdown", "source": f"$$ {FALSE} $$"},
    ]
    assert verdicts(audit(json.dumps({"cells": cells}), name)) == "proved refuted"


@pytest.mark.parametrize(
    ("name", "start", "cause"),
    [
        ("a.html", "<p>", "HTML"),
        ("a.md", "<!DOCTYPE html>", "HTML"),
        ("a.txt", "%PDF-1.5\n", "PDF"),
        ("a.docx", "PK\x03\x04", "not a whole Word file"),
        ("a.tex", r"{\rtf1 ", "word processor"),
        ("a.ipynb", '{"cells": [', "notebook"),
        ("a.json", "", "JSON"),
    ],
)
def test_other_formats_are_refused(name, start, cause, audit):
    with pytest.raises(InputError, match=cause):
        audit(f"{start}$$ {TRUE} $$", name)
