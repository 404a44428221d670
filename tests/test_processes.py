"""Counts and times of failures, laws that move with a decision, and formulas that are built on.

The true claims are textbook results for Poisson and renewal processes, or are worked by hand.
"""

import pytest

from symbolic import verify

POISSON = r"""Failures are repaired minimally, and form a Poisson process with intensity $r(t)$.
Put $R(t) = \int_0^t r(u) du$. Let $N(t)$ be the number of failures in $(0, t]$. Let $S_n$ be the
time of the $n$-th failure. """
RENEWAL = r"""Let $F^{(n)}$ be the $n$-fold convolution of $F$, and let $N(t)$ be the number of
renewals in $(0, t]$. Then"""
DELAY = r"""A defect stops the plant after a delay time $H$. Delay times have density $f$ and
distribution function $F$. The time $U$ at which a defect arises is uniform on $(0, T)$ and
independent of $H$. Define $$ b(T) = P(U + H \le T) . $$ Then"""
SERIES = r"""Let $0 < q < 1$, and define the cost
$$ V(T) = \sum_{n=0}^\infty e^{-n T} (a + q T) . $$
Summing, $$ V(T) = \frac{a + q T}{1 - e^{-T}} . $$ Setting $V'(T) = 0$ gives"""


def claims(tmp_path, text):
    (tmp_path / "paper.md").write_text(text)
    return verify(tmp_path / "paper.md").claims


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (POISSON + "Then", "E[N(t)] = R(t)", "E[N(t)] = t r(t)"),
        (POISSON + "Then", r"P(N(t) \ge 1) = 1 - e^{-R(t)}", r"P(N(t) \ge 2) = 1 - e^{-R(t)}"),
        (
            POISSON + "Then",
            r"P(S_n > t) = \sum_{j=0}^{n-1} \frac{R(t)^j}{j!} e^{-R(t)}",
            r"P(S_n > t) = \sum_{j=0}^{n} \frac{R(t)^j}{j!} e^{-R(t)}",
        ),
        (RENEWAL, r"P(N(t) \ge n) = F^{(n)}(t)", r"P(N(t) > n) = F^{(n)}(t)"),
        (
            DELAY,
            r"b'(T) = \frac{1}{T^2} \int_0^T h f(h) dh",
            r"b'(T) = \frac{1}{T} \int_0^T h f(h) dh",
        ),
        (SERIES, "e^T - 1 - T = a / q", "e^T - 1 + T = a / q"),
    ],
)
def test_the_true_claim_holds_and_its_slip_is_refuted(tmp_path, prose, true, false):
    assert claims(tmp_path, f"{prose} $$ {true} $$")[-1].holds
    assert claims(tmp_path, f"{prose} $$ {false} $$")[-1].verdict == "refuted"


def test_two_counts_of_one_process_are_not_taken_for_independent(tmp_path):
    claim = claims(tmp_path, POISSON + "Then $$ E[N(t) N(2 t)] = R(t) R(2 t) $$")[-1]
    assert claim.verdict == "unread"


def test_the_premise_of_an_equivalence_is_no_claim(tmp_path):
    text = r"""For $N = 1, 2, \dots$ the cost rate is $$ C(N) = \frac{b + a N^2}{N} . $$ Hence
    $$ C(N+1) \ge C(N) \iff a N (N %s 1) \ge b . $$"""
    assert claims(tmp_path, text % "+")[-1].holds
    assert not claims(tmp_path, text % "-")[-1].holds


def test_a_second_name_in_a_display_is_defined_there_and_not_later(tmp_path):
    text = r"""Define $$ u(a) = a + 1, \qquad w(a) = a^2 . $$ Then $$ w(a) = a (a + 1) . $$"""
    assert [claim.verdict for claim in claims(tmp_path, text)] == ["definition", "refuted"]


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (
            "- $f$, $F$, $R$: pdf, Cdf, Sf of the life\n\nThen",
            r"\int_0^t f(x) dx = 1 - R(t)",
            r"\int_0^t F(x) dx = 1 - R(t)",
        ),
        (
            "The life has density $f$, survival function $S$, finite mean and hazard rate $z$. So",
            "z(t) S(t) = f(t)",
            "z(t) f(t) = S(t)",
        ),
        (
            r"""The life has survival function $R$. Let $G$ be the distribution function of the time
            to a major failure. Conditioning, $$ 1 - G(t) = e^{p \ln R(t)} = R(t)^p . $$ Hence""",
            r"G'(t) = -p R(t)^{p-1} R'(t)",
            r"G'(t) = -p R(t)^p R'(t)",
        ),
    ],
)
def test_lists_of_letters_and_laws_that_follow_from_others(tmp_path, prose, true, false):
    assert claims(tmp_path, f"{prose} $$ {true} $$")[-1].holds
    assert not claims(tmp_path, f"{prose} $$ {false} $$")[-1].holds


def test_the_best_of_two_decisions_is_no_false_alarm(tmp_path):
    """By hand: T* = sqrt(a / x), and then C = 2 sqrt(a x) + b / x."""
    text = r"""The cost rate is $$ C(T, x) = a / T + x T + b / x . $$ It is least at
    $$ T^* = \sqrt{a / x} . $$ Minimising over $x$ too gives $$ x^* = (b^2 / a)^{1/3} . $$"""
    assert claims(tmp_path, text)[-1].verdict == "undecided"
