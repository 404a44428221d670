"""Ways in which authors name things and lead up to a claim. Each true claim is a textbook's, or
was worked out by hand, and each has a slip beside it."""

import mpmath
import pytest
import sympy as sp

from symbolic import verify
from symbolic.distributions import Gamma
from symbolic.proof.given_laws import GivenLaw

COST_CALLED_G = r"""The failure intensity is $\lambda(t)$, and $H(t) = \int_0^t \lambda(u) du$.
The cost per unit time is $$ g(T) = \frac{b + a H(T)}{T} . $$ """
MISSION = r"""The mission time has distribution function $G$. Failures occur with intensity $h(t)$.
Assume $G(t) = 1 - e^{-a t}$ and $h(t) = 2 b t$. Then """
DELAY = r"""A defect arises at a time $U$, and fails after a delay time $H$. The delay time is
independent of $U$ and has pdf $f$ and cdf $F$. The pdf of $U$ is $g$. Then """
ERLANG = r"""The life has density $f(t) = a^2 t e^{-a t}$. Let $M(t)$ be its renewal function. Then
"""
PRICE = r"""With $p$ the price, the profit is $$ A(W) = p + b W - c W^2 . $$
For $b = 5$ and $c = 3$ it is greatest at """
AVAILABLE = r"""The life has survival function $R$. Availability is defined as
$$ A(T) = \frac{\int_0^T R(t) dt}{\int_0^T R(t) dt + a - (a - b) R(T)} . $$
Let $R(t) = 1 - t/1000$ for $0 \le t \le 1000$, $a = 40$ and $b = 8$. Then """
RUNNING = r"""The life $X$ has survival function $R$ and failure rate $h$. It costs money at the
rate $k(x)$. The cost rate is
$$ C(T) = \frac{b + E[\int_0^{\min(X, T)} k(x) dx] + a F(T)}{\int_0^T R(t) dt} . $$
At the optimum, """
JOBS = r"""The life has density $f$ and failure rate $h$. The job times are exponential with rate
$c$. Let $L(T) = \int_0^T \bar F(t) dt$. The cost rate is
$$ C(T) = \frac{b + (a - b) F(T)}{L(T)} . $$ The optimum satisfies """
TWO_COSTS = r"""One cost rate is $$ C_1(T) = 2 / T + T , $$ and the other policy has
$$ C_2(T) = 5 / T + T . $$ We compute """
REBATE = r"""The rebate is $$ B(W) = \frac1W \int_0^W F(x) dx . $$ Let $F(x) = 1 - e^{-a x}$.
This gives the bound """


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (
            r"""Let $S$ be the survival function of the lifetime, $\mu$ its mean, $f$ its density.
            The length of a task is independent of the lifetime and exponential. So""",
            r"\int_0^a S(x) dx = \mu - \int_a^\infty S(x) dx",
            r"\int_0^a S(x) dx = \mu + \int_a^\infty S(x) dx",
        ),
        (
            r"""The lifetime has cdf $F$. Let the lifetime be uniform on $[0, a]$, so that
            $F(t) = t/a$ there. For $0 \le s \le a$,""",
            r"\int_0^s F(t) dt = s^2 / (2 a)",
            r"\int_0^s F(t) dt = s^2 / a",
        ),
        (COST_CALLED_G + "At the optimum,", r"g(T^*) = a \lambda(T^*)", r"g(T^*) = b \lambda(T^*)"),
        (
            r"The mean time in repair is $$ d(s) = \int_0^s y \, dG(y) + s \bar G(s) . $$ So",
            r"d(s) = \int_0^s \bar G(y) dy",
            r"d(s) = \int_0^s G(y) dy",
        ),
        (
            MISSION,
            r"\int_0^\infty \bar G(t) h(t) dt = 2 b / a^2",
            r"\int_0^\infty \bar G(t) h(t) dt = b / a^2",
        ),
        (
            DELAY,
            r"P(U + H \le t) = \int_0^t g(u) F(t - u) du",
            r"P(U + H \le t) = \int_0^t g(u) F(u) du",
        ),
        (
            ERLANG,
            r"\lim_{t \to \infty} [M(t) - a t / 2] = -\frac14",
            r"\lim_{t \to \infty} [M(t) - a t / 2] = -\frac12",
        ),
        (
            JOBS,
            r"h(T^*) L(T^*) - F(T^*) = \frac{b}{a - b}",
            r"h(T^*) L(T^*) - F(T^*) = \frac{b}{a}",
        ),
        (
            r"The cost rate is $$ C(T) = \frac{b + a T^2}{T} . $$ At the optimum,",
            "a(T^*)^2 = b",
            "2a(T^*)^2 = b",
        ),
        (
            r"Let $A(T) = \int_0^T e^{-n a t} (f(t) + n a \bar F(t)) dt$. One checks that",
            r"A(T) + e^{-n a T} \bar F(T) = 1",
            r"A(T) + e^{-n a T} F(T) = 1",
        ),
        (
            r"The life has cdf $F$. The number of claims has the geometric law."
            " Let $F(x) = 1 - e^{-x}$. Then",
            r"F(w) / \bar F(w) = e^w - 1",
            r"F(w) / \bar F(w) = e^w",
        ),
        (
            "A unit with density $f$ does a job whose length is exponential with rate $a$. Then",
            r"\int_0^\infty \bar F(t) dt = m",
            r"\bar F(s + t) \int_0^s f(u) du = \bar F(s) \bar F(t) F(s)",
        ),
        (
            r"Let $$ M(s) = \int_0^s \bar F(t) dt , $$ whence",
            r"M'(s) = \bar F(s)",
            "M'(s) = F(s)",
        ),
        (
            r"Let $x_n$ be the mean of the $n$-th operating time. With $a > 1$, the model is"
            r"$$ x_n = c / a^{n-1} . $$ So",
            r"\sum_{n=1}^\infty x_n = \frac{c a}{a - 1}",
            r"\sum_{n=1}^\infty x_n = \frac{c}{a - 1}",
        ),
        (
            r"Let $$ A(s) = \frac{c - b \int_0^\infty \bar F(s + y) e^{-y} dy}"
            r"{\int_0^s \bar F(t) dt} $$",
            r"\lim_{s \to \infty} A(s) = c / m",
            r"\lim_{s \to \infty} A(s) = b / m",
        ),
        (
            r"The cost is $$ C(T) = b / T + a T . $$ The minimiser of $C$, which we call $T_0$, is",
            r"T_0 = \sqrt{b / a}",
            r"T_0 = \sqrt{a / b}",
        ),
        (
            "A unit with distribution $F$ does a job whose duration has distribution $G$. Then",
            r"\int_0^t \bar F(u) dG(u) + \int_0^t \bar G(u) dF(u) = 1 - \bar F(t) \bar G(t)",
            r"2 \int_0^t \bar F(u) dG(u) = 1 - \bar F(t) \bar G(t)",
        ),
        (
            r"One cost is $$ A(w) = c w^2 , $$ and a second cost is $$ B(w) = c w . $$ Let"
            r"$$ \Pi(w) = b w - A(w) . $$ The maximiser $w^*$ of $\Pi$ is",
            r"w^* = \frac{b}{2 c}",
            r"w^* = \frac{b}{c}",
        ),
        (TWO_COSTS, "T_2^* = 2.24", "T_2^* = 1.41"),
        (
            r"A unit with density $f$ does a job whose length $Y$ is exponential with rate $a$.",
            r"\int_0^\infty \bar F(t) dt = m",
            r"\bar F(s + t) \int_0^s f(u) du = \bar F(s) \bar F(t) F(s)",
        ),
        (
            r"A failure at age $x < w$ costs $$ B(w) = \int_0^w (w - x) f(x) dx . $$ So",
            r"B(w) = \int_0^w F(x) dx",
            r"B(w) = \int_0^w \bar F(x) dx",
        ),
        (PRICE, "W^* = 0.833", "W^* = 0.843"),
        (AVAILABLE, "T^* = 500", "T^* = 400"),
        (RUNNING, "C(T^*) = k(T^*) + a h(T^*)", "C(T^*) = k(T^*) + b h(T^*)"),
        (REBATE, r"B(W) \le a W / 2", r"B(W) \le a W / 4"),
        (
            r"Let $$ C(T) = \frac{b + a \int_0^T F(t) dt}{T} . $$ Then",
            r"\lim_{T \to \infty} C(T) = a",
            r"\lim_{T \to \infty} C(T) = a + b",
        ),
    ],
)
def test_a_true_claim_holds_and_its_slip_is_refuted(prose, true, false, tmp_path):
    outcomes = []
    for claim in (true, false):
        (tmp_path / "paper.md").write_text(f"{prose} $$ {claim} $$")
        outcomes.append(verify(tmp_path / "paper.md").claims[-1].outcome)
    assert outcomes in (["proved", "refuted"], ["tested", "refuted"])


def test_nothing_is_proved_of_an_optimum_that_does_not_exist(tmp_path):
    """With a constant failure rate the slope is zero only where b = 0, and there both sides are."""
    text = JOBS.replace("The job times are", "The life is")
    (tmp_path / "paper.md").write_text(text + r"$$ h(T^*) L(T^*) - F(T^*) = b / c $$")
    assert not verify(tmp_path / "paper.md").claims[-1].holds


def test_a_closed_form_for_one_law_is_not_used_for_the_next(tmp_path):
    (tmp_path / "paper.md").write_text(
        r"""Let $$ A(T) = \int_0^T \bar F(t) dt . $$
        Let $\bar F(t) = e^{-t}$. Then $$ A(T) = 1 - e^{-T} . $$
        Now let $\bar F(t) = (1 + t)^{-2}$. Then $$ A(1) = 0.5 . $$"""
    )
    assert all(claim.holds for claim in verify(tmp_path / "paper.md").claims[1:])


@pytest.mark.parametrize("stages", [1, 2, 3, 4])
def test_erlang_renewals_are_the_sums_of_their_convolutions(stages):
    law, t = GivenLaw.of(Gamma(sp.Integer(stages), sp.Integer(3))), sp.Rational(7, 10)
    x, shapes = mpmath.mpf("2.1"), range(stages, 60, stages)
    function = sum(mpmath.gammainc(a, 0, x, regularized=True) for a in shapes)
    density = sum(3 * x ** (a - 1) * mpmath.exp(-x) / mpmath.gamma(a) for a in shapes)
    assert float(law.renewals(t, is_a_density=False)) == pytest.approx(function)
    assert float(law.renewals(t, is_a_density=True)) == pytest.approx(density)


def test_a_formula_on_an_earlier_range_is_not_refuted_outside_it(tmp_path):
    (tmp_path / "paper.md").write_text(
        r"""Let $s \ge 0$. For $s \le 1/8$, $$ \min(s, 1/8) = s . $$
        On the same range, $$ \max(s, 1/8) - s = 1/8 - s . $$"""
    )
    assert not any(claim.has_failed for claim in verify(tmp_path / "paper.md").claims)
