"""Verdicts by two routes: mended rules, claims that can only be tested, and time-outs."""

import math
import threading
from collections import Counter

import mpmath
import pytest
from flint import ctx
from sympy import Integral, Piecewise, Rational, Symbol, oo

from derivations.park_sun.model import MODEL, H, U
from symbolic import Expected, Figures, Paper, T, Theorem, check, prove, solve, verify
from symbolic.jobs import recorded_papers
from symbolic.precision import working
from symbolic.proof import signs
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.verdicts import Obstacle, Verdict
from tests.identities import F, Fbar, t, x
from tests.random_claims import random_claim

SQUARE = (
    r"\int_0^\infty e^{-rx} f(x+a) \int_{x+a}^\infty e^{-ru} f(u)\,du\,dx"
    r" = \frac12 %s (\int_a^\infty e^{-ru} f(u) du)^2"
)
POWER = r"\int_0^\infty \bar F(t)^n f(t) dt = \frac{1}{%s}"
ONLY_TESTED = r"\int_0^\infty \frac{f(t)}{1 + F(t)^2} dt = \pi/4"


@pytest.mark.parametrize(
    ("latex", "outcome"),
    [
        (SQUARE % "e^{ra}", "proved"),
        (SQUARE % "", "refuted"),
        (r"\left.\frac{d}{dt}\min(t,a)\right|_{t=a} = \frac12", "undecided"),
        (r"\left.\frac{d}{dt}\max(t,a)\right|_{t=a} = 1", "undecided"),
        (r"\frac{d}{dt}\min(t,a) + \frac{d}{dt}\max(t,a) = 1", "proved"),
        (r"e^{\ln(a-t)} = \max(a-t,0)", "tested"),
        (r"\int_0^m \bar F(t)dt = m", "refuted"),
        (r"\int_0^a \bar F(t)dt = m - \int_a^\infty \bar F(t)dt + 10^{-30}", "refuted"),
        (
            r"\int_0^a \int_0^\infty F(t+x) g(x) dx dt"
            r" = \int_0^\infty \int_0^a F(t+x) g(x) dt dx",
            "proved",
        ),
        (
            r"\int_0^a \int_t^\infty F(x) g(x) dx dt = \int_0^\infty \min(x, a) F(x) g(x) dx",
            "proved",
        ),
        (r"\int_0^\infty t\bar F(t)f(t)dt = \frac12\int_0^\infty \bar F(t)^2dt", "proved"),
        (r"\int_0^\infty t^3 \bar F(t)f(t)dt = \frac32\int_0^\infty t^2 \bar F(t)^2dt", "proved"),
        (r"\int_0^\infty t\bar F(t)f(t)dt = \int_0^\infty \bar F(t)^2dt", "refuted"),
        (r"\min(a,b) + \max(a,b) = a + b", "proved"),
        (r"\min(a,b,c) = \min(a,b)", "refuted"),
        (r"\ln(a b^2 / \bar F(t)) = \ln a + 2 \ln(b) - \ln \bar F(t)", "proved"),
        (r"\ln(a + b) = \ln(a) + \ln(b)", "refuted"),
        (POWER % "n+1", "proved"),
        (POWER % "n", "refuted"),
        (r"\int_0^\infty \frac{b}{c} (t/c)^{b-1} e^{-(t/c)^b} dt = 1", "proved"),
        (
            r"\int_0^1 e^{-t^2} dt = \int_0^1 e^{-t^2} \sqrt{t^2+2t+1}/(t+1) dt + 10^{-40}",
            "refuted",
        ),
        # False only where one symbol is far beyond the other.
        (r"\int_0^a \sqrt{t} F(t - b - 500) dt = 0", "refuted"),
        (r"\int_0^\infty \frac{1}{1+t} dt = 5", "undecided"),
        (r"F(t - a) = 0, \quad 1000 < t < a < 1001", "proved"),
        (r"h(t) \bar F(t) = f(t), \quad t > 1000", "proved"),
        (r"0 \le \int_0^a \bar F(t) dt \le m", "proved"),
        (r"F(t) \le t", "refuted"),
        (r"\bar F(t) > 0", "undecided"),  # Not past a law's last age.
        # The mass lies far from the size of the stock's laws.
        (
            r"\int_0^\infty \frac{1}{t} e^{-\frac{(\ln t - 15)^2}{0.02}} dt = \sqrt{0.02 \pi}",
            "tested",
        ),
        (r"\int_0^\infty (e^{-t} + \frac{8}{10^4} (t/10^4)^7 e^{-(t/10^4)^8}) dt = 2", "proved"),
        (r"\int_0^\infty \max(0, (t - 100)(101 - t)) dt = 1/6", "undecided"),
        (r"\int_0^\infty 10^5 e^{-10^5 t} dt = 1", "proved"),
        (r"\int_0^{8760} h(t) dt = -\ln \bar F(8760)", "proved"),
        (r"\int_0^a h(t) dt = \ln \bar F(a), \quad a > 5000", "refuted"),
        (r"\left[-e^{-(t/10000)^8}\right]_0^\infty = 1", "proved"),
        (r"\left[F(t/10^6)\right]_0^\infty = 1", "proved"),
        (r"\left[t \ln(1 + 1/t)\right]_1^\infty = 1 - \ln 2", "undecided"),
        (r"\int_0^\infty e^{0.05 t} e^{-t^{0.75}} dt = 2", "undecided"),
        (r"\int_{30}^\infty t e^{-t^2} dt = e^{-900}", "undecided"),  # Both sides underflow.
        (r"\frac{d}{dt} e^{-10^{-9} t} = -10^{-9} e^{-10^{-9} t}", "proved"),
        (r"\frac{d^{12}}{dt^{12}} e^{-at} = a^{12} e^{-at}", "proved"),
        (r"t < 1000", "refuted"),
    ],
)
def test_outcomes(latex, outcome):
    assert check(latex).outcome == outcome


def test_a_definition_does_not_capture_its_callers_variable(tmp_path):
    (tmp_path / "a.md").write_text(
        r"""Let $$ u = \int_0^\infty \min(t,a) f(t)\,dt $$
Then $$ \int_0^a u\, g(t)\,dt = m\, G(a) $$
and $$ \int_0^a u\, g(t)\,dt = u\, G(a) $$"""
    )
    assert [claim.verdict for claim in verify(tmp_path / "a.md")][1:] == ["refuted", "proved"]


def test_a_counterexample_has_only_right_digits_and_says_how_it_was_found():
    exact = check(SQUARE % "").as_json()["counterexample"]
    assert (exact["method"], exact["left"]) == ("exact", "0.000907616536152980")
    enclosed = check(r"\int_0^m \bar F(t)dt = m").as_json()["counterexample"]
    assert (enclosed["method"], enclosed["lifetime"]) == ("enclosure", "erlang(shape=3, rate=1)")
    assert enclosed["left"] == f"{3 - 13.5 / math.e**3:.14f}"
    estimated = check(r"\int_0^\infty e^{-t^2} dt = 1").as_json()["counterexample"]
    assert estimated["method"] == "two methods"
    assert estimated["left"] == f"{math.sqrt(math.pi) / 2:.{len(estimated['left']) - 2}f}"


def test_tested_is_never_shown_as_proved(cli):
    run = cli("check", ONLY_TESTED, "--json")
    assert (run.status, run.json["verdict"], run.json["tested"]) == (3, "undecided", True)
    assert run.json["evidence"]["digits"] >= 6
    assert {"weibull", "uniform"} <= {law.split("(")[0] for law in run.json["evidence"]["laws"]}
    shown = cli("check", ONLY_TESTED, "--accept", "tested")
    assert (shown.status, shown.out.split("\n")[0]) == (0, "Verdict: tested")
    assert "roved" not in shown.out
    assert cli("check", r"\int_0^\infty F(t) dt = m", "--accept", "tested").status == 3


def test_a_side_that_diverges_somewhere_needs_a_condition():
    claim = check(r"\int_1^\infty t^{-a} dt = \frac{1}{a-1}")
    assert claim.outcome == "undecided" and "diverges at a = " in claim.reason
    assert check(r"\int_1^\infty t^{-a} dt = \frac{1}{a-1}, \quad a > 1").verdict == "proved"


def test_rounding_does_not_decide_a_condition():
    condition = Integral(T.pdf(t), (t, 0, x)) <= F(x)
    assert prove(Piecewise((x, condition), (0, True)), x).verdict == "undecided"


def test_a_display_is_tested_only_if_each_statement_is(tmp_path):
    true, unknown = ONLY_TESTED, r"\int_0^\infty F(t) dt = m"
    (tmp_path / "a.md").write_text(
        rf"$$ F(0) = 0, \quad {true} $$ and $$ {true}, \quad {unknown} $$ so $$ F(t) \le t $$"
    )
    assert [c.outcome for c in verify(tmp_path / "a.md")] == ["tested", "undecided", "undecided"]


def test_an_expectation_is_compared_with_its_integral():
    a = Symbol("a", nonnegative=True)
    mean = Expected(T**2)
    assert prove(mean, 2 * Integral(t * Fbar(t), (t, 0, oo))).verdict == "proved"
    assert prove(mean * a, a * T.mean**2).verdict == "refuted"


def test_what_a_symbol_was_declared_to_be_is_heeded_and_listed():
    n = Symbol("n", integer=True, positive=True)
    assert {"n > 0", "n is integer"} <= {*prove(F(n) + Fbar(n), 1).assumptions}
    assert prove(F(n - Rational(1, 2)), F(n)).counterexample.point[n].is_Integer


def test_a_verdict_has_no_trusting_default():
    with pytest.raises(TypeError, match="assumes"):
        Verdict("proved", scope="all")
    with pytest.raises(TypeError, match="cross-checked"):
        Verdict("refuted", scope="all")


def test_a_theorem_is_cross_checked(monkeypatch):
    monkeypatch.setattr(signs.Facts, "imply", lambda *_: True)
    paper = Paper("a test", MODEL, [Theorem("1", "", conclusion=H() > U())])
    assert verify(paper)["1"].obstacle is Obstacle.OWN_FAULT


def test_printed_figures_are_cross_checked(monkeypatch):
    def wrongly(model, digits):
        found = solve(model, digits)
        object.__setattr__(found, "value", 2 * found.value)
        return found

    monkeypatch.setattr(recorded_papers, "solve", wrongly)
    figures = Figures("1", "", "replace_on_arrival", {"effectiveness": "0.0828"})
    assert verify(Paper("a test", MODEL, [figures]))["1"].obstacle is Obstacle.OWN_FAULT


@pytest.mark.parametrize("part", range(2))
def test_the_routes_agree_on_random_claims(part):
    outcomes = Counter()
    for claim in map(random_claim, range(45 * part, 45 * part + 45)):
        verdict = claim.verdict()
        assert verdict.obstacle is not Obstacle.OWN_FAULT, claim
        outcomes[claim.is_true, verdict.outcome] += 1
    assert not outcomes[True, "refuted"]
    assert min(outcomes[True, "proved"], outcomes[False, "refuted"]) >= 12


def test_a_time_out_leaves_nothing_behind():
    def endless():
        while True:
            with working(200), mpmath.workprec(300), working(400):
                pass

    before = ctx.prec, mpmath.mp.prec
    for _ in range(100):
        with pytest.raises(OutOfTime):
            within(0.0005, endless)
        assert (ctx.prec, mpmath.mp.prec) == before
    for attempt in range(30):
        check(rf"\int_0^a t^3 \bar F(t + {attempt}) dt = m", seconds=0.001 * (1 + attempt))
    solved = []
    thread = threading.Thread(target=lambda: solved.append(solve("park-sun", 3)), daemon=True)
    thread.start()
    thread.join(60)
    assert [str(best.order_time) for best in solved] == ["541"]
