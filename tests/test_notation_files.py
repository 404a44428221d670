"""The user has the last word on what each symbol means."""

import json

import pytest

from symbolic import InputError, check, verify
from symbolic.cli.main import main
from tests.oracle import ROOT

PAPER = r"""# Notes

The seal's life follows a Pareto law.

$$ \int_0^t q(u) du = 1 - S(t) $$
$$ E[\min(U, t)] = L(t) $$
$$ P(U < V) = \int_0^\infty e^{-at} q(t) dt $$
$$ P(U > V) = \int_0^\infty e^{-at} q(t) dt $$
$$ \max(c_f, c_p) + c_p = c_f + c_p $$

Then
$$ E[V] = 1/2 $$
"""


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "paper.md").write_text(PAPER)
    return tmp_path / "paper.md"


def outcomes(audit):
    return ["holds" if claim.holds else claim.outcome for claim in audit]


def test_a_file_of_format_1_settles_what_the_prose_leaves_open(paper):
    unsettled = verify(paper)
    assert "refuted" not in outcomes(unsettled)
    assert all(claim.settle for claim in unsettled if claim.outcome in ("unread", "suspect"))
    settled = verify(paper, notation_file=ROOT / "tests/data/notation-1.toml")
    assert outcomes(settled) == ["holds", "holds", "holds", "refuted", "holds", "holds"]


DECLARING = r"""The life $Y$ has density $w$, survival function $R$ and mean $\mu$.
$$ E[Y \wedge a] = \int_0^a R(t) dt $$ $$ \mu = \int_0^\infty t R(t) dt $$
Let $Y$ be Weibull with shape $2$ and scale $s$, and $s = 10$. $$ \mu = 8.862 $$"""


@pytest.mark.parametrize("text", [PAPER, DECLARING], ids=["open", "declared"])
def test_what_is_written_reads_back_with_the_same_verdicts(text, tmp_path, capsys):
    source, file = str(tmp_path / "paper.md"), str(tmp_path / "notation.toml")
    (tmp_path / "paper.md").write_text(text)

    def verdicts(*flags):
        main(["verify", source, "--json", *flags])
        return [claim["verdict"] for claim in json.loads(capsys.readouterr().out)["claims"]]

    assert verdicts("--write-notation", file) == verdicts("--notation-file", file)


def test_the_report_says_what_each_symbol_meant_and_where_from(tmp_path):
    text = "Intro.\n\nThe life $Y$ has survival function $R$.\n$$ R(t) + h(t) = P(Y > t) + h(t) $$"
    (tmp_path / "a.md").write_text(text)
    symbols = {note.name: note for note in verify(tmp_path / "a.md").symbols}
    assert (symbols["R"].meaning, symbols["R"].source) == (
        "survival function of the lifetime",
        "line 3",
    )
    assert "default" in symbols["h"].source


def test_check_takes_a_file_too(tmp_path):
    (tmp_path / "n.toml").write_text('[symbols]\nT = "weibull(shape=2, scale=s)"')
    assert check("h(t) = 2t/s^2", notation_file=tmp_path / "n.toml").holds
    assert check("h(t) = t/s^2", notation_file=tmp_path / "n.toml").verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format_version = 2", "upgrade"),
        ("[symbols\n", "not TOML"),
        ('m = "free"', r"before \[symbols\]"),
        ('[symbols]\nm = "densty of X"', "density"),
        ('[symbols]\nm = "= \\frac{1}{2}"', "single quotes"),
        ('[symbols]\nm = "= (1"', "bracket"),
        ('[symbols]\nX = "weibul(shape=2, scale=1)"', "weibull"),
        ('[lines."9-2"]\nm = "free"', "40-75"),
        ('assume = "a > b"', "must be a list"),
        ('assume = ["a"]', "inequality"),
        ("x = " + "[" * 500, "limit"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(text, cause, paper, tmp_path):
    (tmp_path / "n.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        verify(paper, notation_file=tmp_path / "n.toml")


def test_progress_counts_every_display(paper):
    calls = []
    verify(paper, progress=lambda done, total: calls.append((done, total)))
    assert calls == [(done, 6) for done in range(1, 7)]
