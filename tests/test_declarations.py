"""Notation that a manuscript's prose declares. Each expected value is a textbook identity."""

import pytest

from symbolic import check, verify

LIFE = r"A bearing's life $Y$ has density $w$, survival function $R$ and mean $\mu$. "
PAIR = r"$U$ and $V$ are independent, with densities $f$, $g$ and distribution functions $F$, $G$. "
RATE = r"Let $Z$ be exponential with rate $a$, and let $F$ be its distribution function. "
WEIBULL = r"The life is Weibull with shape $b$ and scale $s$. "


def judged(tmp_path, text, **options):
    (tmp_path / "paper.md").write_text(text)
    return list(verify(tmp_path / "paper.md", **options))


def holds(claim):
    return claim.outcome in ("proved", "tested")


@pytest.mark.parametrize(
    ("prose", "true", "false"),
    [
        (LIFE, r"\int_0^\infty R(t) dt = \mu", r"\int_0^\infty R(t) dt = 2\mu"),
        (LIFE, r"E[Y \wedge c] = \int_0^c R(t) dt", r"E[Y \wedge c] = \int_c^\infty R(t) dt"),
        (LIFE, r"\Pr\{Y > c+t \mid Y > c\} = R(c+t)/R(c)", r"\Pr\{Y > c+t \mid Y > c\} = R(c+t)"),
        (r"Let $q$ be the root of $F(q) = 1/4$. Hence", r"3 F(q) = \bar F(q)", "F(q) = 1 + F(q)"),
        (
            "$X$ has density $f$, and $Y = 2X$ has density $w$. ",
            "w(t) = f(t/2) / 2",
            "w(t) = f(t/2)",
        ),
        (
            RATE + "Now let $Z$ be any life with density $f$. ",
            r"E[Z^2] = 2 \int_0^\infty t \bar F(t) dt",
            "E[Z^2] = 2 E[Z]^2",
        ),
        (
            "The cumulative hazard $H$ is smooth. ",
            r"H'(t) \bar F(t) = f(t)",
            r"H(t) \bar F(t) = f(t)",
        ),
        (
            r"$N$ takes the values $0, 1, 2, \dots$ and has distribution function $F$. ",
            r"E[N] = \sum_{k=0}^\infty \bar F(k)",
            r"E[N] = \sum_{k=1}^\infty \bar F(k)",
        ),
        (
            r"$Y$ is a real random variable with density $f$. ",
            r"E[Y] = \int_{-\infty}^\infty t f(t) dt",
            r"E[Y] = \int_0^\infty t f(t) dt",
        ),
        (
            r"Let the life have density $f(t) = 2t/c^2$ for $0 < t < c$. ",
            r"\int_0^c t f(t) dt = 2c/3",
            r"\int_0^c t f(t) dt = c/3",
        ),
        ("", r"\frac{2}{3} \approx 0.6667", r"\frac{2}{3} \approx 0.7123"),
        (LIFE, r"\int_0^\infty P(Y > t) dt = \mu", r"\int_0^\infty t P(Y > t) dt = \mu"),
        (
            LIFE,
            r"\mathrm{Var}(Y) = 2\int_0^\infty t R(t) dt - \mu^2",
            r"\mathrm{Var}(Y) = \int_0^\infty t R(t) dt - \mu^2",
        ),
        (PAIR, r"P(U < V) = \int_0^\infty F(t) dG(t)", r"P(U < V) = \int_0^\infty G(t) dF(t)"),
        (RATE, r"\int_0^t \bar F(u) du = F(t)/a", r"\int_0^t \bar F(u) du = a F(t)"),
        (WEIBULL, r"t h(t) + \ln \bar F(t) = (b-1)(t/s)^b", r"t h(t) + \ln \bar F(t) = b(t/s)^b"),
        (
            r"The seal's life $Y_1$ has distribution function $F_1$ and density $f_1$. ",
            r"\int_0^t f_1(u) du = F_1(t)",
            r"\int_0^t f_1(u) du = 1 - F_1(t)",
        ),
        ("", r"\sum_{i=1}^n i^2 = n(n+1)(2n+1)/6", r"\sum_{i=1}^n i^2 = n(n+1)(2n-1)/6"),
        (
            "",
            r"\sum_{k=0}^n \binom{n}{k} x^k = (1+x)^n",
            r"\sum_{k=1}^n \binom{n}{k} x^k = (1+x)^n",
        ),
        ("", r"\prod_{k=1}^n \frac{k+1}{k} = n + 1", r"\prod_{k=1}^n \frac{k+1}{k} = n + 2"),
        (
            "",
            r"\lim_{x \to 0^+} \frac{1 - e^{-ax}}{x} = a",
            r"\lim_{x \to 0} \frac{1-e^{-ax}}{x} = 2a",
        ),
        (
            "",
            r"\int_0^\infty x^a e^{-x} dx = \Gamma(a+1)",
            r"\int_0^\infty x^a e^{-x} dx = \Gamma(a)",
        ),
        (
            "",
            r"\min(a, b) + b = \begin{cases} a + b & a < b \\ 2b & \text{otherwise} \end{cases}",
            r"\max(a, b) + b = \begin{cases} a + b & a < b \\ 2b & \text{otherwise} \end{cases}",
        ),
        (
            "",
            r"\underbrace{F(t)}_{\text{down}} + \bar F(t) = 1",
            r"\color{red} F(t) + F(t) = 2f(t)",
        ),
        ("", r"e^{-1} = 0.368", r"e^{-1} = 0.386"),
        ("", "1000/3 = 333", "1000/3 = 343"),
        ("", r"e^{-1} = 0.367", r"e^{-1} = 0.37879"),
    ],
)
def test_a_true_claim_holds_and_its_slip_is_refuted(prose, true, false, tmp_path):
    assert holds(judged(tmp_path, f"{prose}$$ {true} $$")[0])
    assert judged(tmp_path, f"{prose}$$ {false} $$")[0].outcome == "refuted"


@pytest.mark.parametrize(
    ("prose", "claim"),
    [
        ("The life follows a Pareto law. ", r"t f(t) = a \bar F(t)"),
        (r"Let $T \sim \mathrm{Exp}(a)$. ", r"a f(t) + F(t) = a + F(t)^2"),
        (r"The life is uniform on $(0, c)$. ", r"c f(t) + F(t) = 1 + t/c"),
        ("If $a > b$, the seal is changed first. We go on. ", r"\max(a, b) + b = a + b"),
        ("", r"W_k + W_{k-1} = W_k - W_{k-1}"),
        (
            "Unlike the exponential law with rate $a$, ours is free. ",
            r"\int_0^t \bar F(u) du = m F(t)",
        ),
        ("$X$ has density $f$. Given that $X > a$, ", r"E[X] \bar F(a) = \int_a^\infty t f(t) dt"),
        ("", r"\begin{aligned} 3 & (1 + 1) = 2 \end{aligned}"),
        (r"$Y$ is normal, with density $f$. ", r"E[Y] = \int_0^\infty \bar F(t) dt"),
    ],
)
def test_a_reading_that_is_not_settled_is_never_refuted(prose, claim, tmp_path):
    (found,) = judged(tmp_path, f"{prose}$$ {claim} $$")
    assert found.outcome == "suspect"
    assert found.as_json()["suspect"] and found.as_json()["verdict"] == "undecided"
    assert found.counterexample and found.as_json()["settle"]


@pytest.mark.parametrize(
    "text",
    [
        r"$U$ has density $f$. $V$ has density $g$. A cost $c$ is independent of $U$ and $V$."
        r"$$ E[UV] = E[U] E[V] $$",
        r"$U$ has density $f$ and $V$ has density $g$. $$ E[UV] = m \cdot m_x $$",
    ],
)
def test_independence_is_never_taken_for_granted(text, tmp_path):
    (claim,) = judged(tmp_path, text)
    assert claim.outcome == "undecided" and "independent" in claim.reason


@pytest.mark.parametrize(
    "text",
    [
        r"$$ \ln y + 1 = a + b x $$",
        r"The shortage is $$ B = \int_0^r G(t) dt $$ where $$ G(t) = 1 - F(t) $$",
        r"$$ L(d) = h d + b $$ Then $$ (p - c) d - L(d) = b d - L(d) $$",
        r"$$ S_x(t) = \Pr[T_x > t] $$ and so $$ S_x(t) = S_0(x + t) / S_0(x) $$",
        r"It has the distribution $f_Y(y)$. $$ \int_0^1 f_Y(y) dy = \Pr(Y \le 1) $$",
        r"Let $\{A_n\}$ be iid. $$ \max(0, A_n) = \max(0, 2 A_{n-1} - A_{n-2}) $$",
    ],
)
def test_what_is_no_identity_or_rests_on_more_is_not_refuted(text, tmp_path):
    assert judged(tmp_path, text)[-1].outcome != "refuted"


def test_a_named_law_does_not_reach_another_section(tmp_path):
    slip = r"$$ \int_0^t \bar F(u) du = m F(t) $$"
    first, second = judged(tmp_path, f"# One\n\n{RATE}\n{slip}\n\n# Two\n\nIn general\n{slip}\n")
    assert (first.outcome, second.outcome) == ("proved", "refuted")
    assert "The law is read as exponential(rate=a), from line 3." in first.notes


def test_a_range_in_the_prose_is_listed_with_the_proof(tmp_path):
    (claim,) = judged(tmp_path, r"The costs are $a > b$. We go on. $$ \max(a, b) + b = a + b $$")
    assert claim.outcome == "proved" and "line 1" in claim.notes[0]


def test_a_formula_for_something_described_in_words_is_no_definition(tmp_path):
    text = r"Let $N(t)$ be the expected number of repairs. Then $$ N(t) = t^2 $$ $$ N(2) = 4 $$"
    assert [claim.outcome for claim in judged(tmp_path, text)] == ["undecided", "proved"]


def test_the_users_notation_outranks_the_prose(tmp_path):
    text = LIFE + r"$$ R(t) + G(t) = 1 $$"
    assert judged(tmp_path, text, notation={"R": "Gbar"})[0].outcome == "proved"


@pytest.mark.parametrize(("verb", "outcome"), [("is", "proved"), ("need not be", "refuted")])
def test_a_trend_limits_the_laws_that_are_tried(verb, outcome, tmp_path):
    text = rf"The failure rate $h$ {verb} increasing. $$ \bar F(s+t) \le \bar F(s) \bar F(t) $$"
    assert judged(tmp_path, text)[0].outcome == outcome


def test_a_rounded_figure_passes_alone_too():
    assert check(r"\ln 2 \approx 0.693").tested
    assert check(r"\ln 2 = 0.639").verdict == "refuted"
