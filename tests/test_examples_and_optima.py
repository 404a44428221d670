"""Conditions for an optimum, hypotheses in words, and numerical examples.

The conditions are those of the textbooks. The figures are from SciPy, as in the first test.
"""

import math

import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from symbolic import verify

AGE = r"""The life has density $f$, survival function $R$ and failure rate $h$. Let $a > b$.
The cost rate is $$ C(T) = \frac{a F(T) + b R(T)}{\int_0^T R(t) dt} . $$
"""
REPAIR = r"""Failures come with intensity $\lambda(t)$, and a repair at age $t$ costs $c(t)$.
The cost rate is $$ K(T) = \frac1T \left[ b + \int_0^T c(t) \lambda(t) dt \right] . $$
"""
COUNT = r"""For $N = 1, 2, \dots$ the cost rate is $$ C(N) = \frac{b + a N^2}{N} . $$
The inequality $C(N+1) \ge C(N)$ is equivalent to """
WEIBULL = "The life is Weibull with shape 2 and scale 100. "


def last(tmp_path, text):
    (tmp_path / "paper.md").write_text(text)
    return verify(tmp_path / "paper.md").claims[-1]


def test_a_wrong_optimum_gets_the_right_figure(tmp_path):
    def cost(age):
        return (6 - 5 * math.exp(-(age**2))) / quad(lambda t: math.exp(-t * t), 0, age)[0]

    best = minimize_scalar(cost, bounds=(0.1, 2), options={"xatol": 1e-9}).x
    example = AGE + r"Let $R(t) = e^{-t^2}$, $a = 6$ and $b = 1$. Then $$ T^* = %.3f $$"
    assert last(tmp_path, example % best).tested
    assert f"to {best:.3f}" in str(last(tmp_path, example % (best + 0.01)))


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (
            AGE + "Setting the derivative of $C(T)$ to zero gives",
            r"h(T) \int_0^T R(t) dt - F(T) = \frac{b}{a - b}",
            r"h(T) \int_0^T R(t) dt - F(T) = \frac{a}{a - b}",
        ),
        (AGE + "At the optimum,", "C(T^*) = (a - b) h(T^*)", "C(T^*) = a h(T^*)"),
        (
            REPAIR + "If $T^*$ minimises $K$, then",
            r"K(T^*) = c(T^*) \lambda(T^*)",
            r"K(T^*) = T^* c(T^*) \lambda(T^*)",
        ),
        (AGE + "The best age $T_0$ gives", "C(T_0) = (a - b) h(T_0)", "C(T_0) = a h(T_0)"),
        (
            r"A repair costs $m$. Let $h(t) = 2t$ and $m = 3$. Then",
            r"m \int_0^2 h(t) dt = 12",
            r"m \int_0^2 h(t) dt = 16",
        ),
        (
            REPAIR + r"Let $c(t) = 3t$, $\lambda(t) = t$ and $b = 1$. Then",
            "K(3) = 9.33",
            "K(3) = 9.53",
        ),
        (
            r"$$ A(T) = T + \int_T^\infty \bar F(t) dt $$ Then",
            r"\lim_{T \to 0} A(T) = m",
            r"\lim_{T \to 0} A(T) = 2m",
        ),
        (COUNT, r"N (N + 1) \ge b/a", r"N (N - 1) \ge b/a"),
        (
            r"Suppose that $F$ is IFR. Then",
            r"\bar F(s + t) \le \bar F(s) \bar F(t)",
            r"\bar F(s + t) \ge \bar F(s) \bar F(t)",
        ),
        (
            r"Its failure rate is $r(t)$. If $r$ is decreasing, then",
            r"t r(t) \le \int_0^t r(u) du",
            r"t r(t) \ge \int_0^t r(u) du",
        ),
        (WEIBULL + "Its mean is", "m = 88.62", "m = 86.82"),
        ("Take $(a, b) = (2, 5)$ and $1/c = 4$. Then", "a b c = 2.5", "a b c = 2.7"),
    ],
)
def test_a_true_claim_holds_and_its_slip_is_refuted(prose, true, false, tmp_path):
    assert last(tmp_path, f"{prose} $$ {true} $$").holds
    assert last(tmp_path, f"{prose} $$ {false} $$").outcome == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        AGE + "At the root $T_1$ of that equation, $$ F(T_1) + R(T_1) = 2 R(T_1) $$",
        WEIBULL + "When the shape is 3, $$ m = 89.30 $$",
        WEIBULL + "Doubling the scale gives $$ m = 177.2 $$",
        "The life is Weibull with shape 2, scale 100 and location 50. Then $$ m = 138.62 $$",
        r"The life is exponential with rate 2\% per year. Then $$ m = 50 $$",
        r"The life is exponential with mean 2 years. In months, $$ \bar F(12) = 0.6065 $$",
        r"If the density is non-decreasing on $[0, w]$, then $$ \int_0^w F(t) dt \le w F(w) / 2 $$",
        r"If the failure rate is constant, then $$ \bar F(s + t) = \bar F(s) \bar F(t) $$",
        r"The life is $X$. If $X$ is NBUE, then $$ \int_t^\infty \bar F(u) du \le m \bar F(t) $$",
    ],
)
def test_a_true_claim_that_rests_on_words_is_not_refuted(text, tmp_path):
    assert last(tmp_path, text).outcome != "refuted"


@pytest.mark.parametrize(
    "text",
    [
        "Let $b < 0$. Then $$ e^b > 1 $$",
        r"Let $a$ be a real number. Then $$ \sqrt{a^2} = a $$",
        r"Let $q > 1$. Then $$ \sum_{k=0}^\infty q^k = \frac{1}{1 - q} $$",
        r"Let $\bar F(t) = (1 + t)^{-2}$. Then $$ \lim_{t \to \infty} t^2 \bar F(t) = 0 $$",
        r"$$ \sum_{k=1}^n \frac1k \le 4 $$",
        r"The life is exponential with mean 1000. For all $t$, $$ \bar F(t) \ge 1/2 $$",
        r"$$ v_k = b (v_{k-1} + x) $$ By induction, $$ v_k = b x (1 + b^k) $$",
        r"Let $$ A(t) = F(t)^2 $$ One may also write $$ A(t) = 1 - \bar F(t)^2 $$",
        r"The cumulative hazard is $$ H(t) = \ln \bar F(t) $$",
    ],
)
def test_a_false_claim_never_passes(text, tmp_path):
    assert last(tmp_path, text).outcome not in ("proved", "tested", "definition")


BOTH = r"""The failure rate $h$ increases, and $H(t) = \int_0^t h(u) du$. Let $b > c$.
By the renewal reward theorem the cost rate of $N = 1, 2, \dots$ intervals of length $x$ is
$$ C(x, N) = \frac{a H(x) \sum_{k=1}^N k + (N - 1) c + b}{N x} . $$
"""
DISCRETE = r"""Let $X \in \{1, 2, \dots\}$ be the cycle of failure, and $p_n = P(X = n)$. Put
$$ S_n = \sum_{j=n+1}^\infty p_j \quad (n \ge 0), \qquad r_n = p_n / S_{n-1} \quad (n \ge 1) . $$
"""
GREEK = r"""A machine whose life $\xi$ has density $f$ and survival function $R$ costs money at the
rate $k(x)$ while it runs. """
SQUARE = r"""The cost rate is $$ C(T) = \frac{b + e^{a T} - 1 - a T}{T} . $$
The interval $T_0$ that minimises $C$ has the bound """


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (
            BOTH + "Setting the derivative in $x$ to zero gives",
            r"x h(x) - H(x) = \frac{2 (N - 1) c + 2 b}{a N (N + 1)}",
            r"x h(x) - H(x) = \frac{2 (N + 1) c + 2 b}{a N (N + 1)}",
        ),
        (
            BOTH + "For $a = c = 1$, $b = 33$, $x = 1$ and $H(t) = t^2$ the best number is",
            "N^* = 8",  # C = (N + 1) / 2 + 1 + 32 / N
            "N^* = 9",
        ),
        (
            COUNT + r"$$ a N (N + 1) \ge b . $$ So the optimum satisfies",
            r"a N^* (N^* - 1) \le b",
            r"a N^* (N^* + 1) \le b",
        ),
        (SQUARE, r"T_0 \le \sqrt{2 b} / a", r"T_0 \ge \sqrt{2 b} / a"),
        (
            DISCRETE + "Then",
            r"E[\min(X, N)] = \sum_{j=0}^{N-1} S_j",
            r"E[\min(X, N)] = \sum_{j=1}^{N} S_j",
        ),
        (
            DISCRETE + r"For $p = 1 - q$ and $0 < q < 1$ consider $$ p_n = p q^{n-1} . $$ Then",
            "r_n = p",
            "r_n = q",
        ),
        (
            GREEK + "The mean running cost is",
            r"E\left[\int_0^\xi k(x) dx\right] = \int_0^\infty k(x) R(x) dx",
            r"E\left[\int_0^\xi k(x) dx\right] = \int_0^\infty k(x) f(x) dx",
        ),
        (
            r"Let $$ w_k(t) = k t, \qquad 0 \le t < x . $$ Then",
            r"\int_0^x w_k(t) dt = k x^2 / 2",
            r"\int_0^x w_k(t) dt = k x^2",
        ),
    ],
)
def test_counts_bounds_and_discrete_lives(tmp_path, prose, true, false):
    assert last(tmp_path, f"{prose} $$ {true} $$").holds
    assert last(tmp_path, f"{prose} $$ {false} $$").verdict == "refuted"


def test_a_mean_that_was_taken_as_given_refutes_nothing(tmp_path):
    text = r"""The device fails at the first time $Y$ at which the damage is too great. Hence
    $$ E[Y] = 2 a . $$ So, with $a = 1$, $$ E[Y] = 3 . $$"""
    assert last(tmp_path, text).verdict == "undecided"
