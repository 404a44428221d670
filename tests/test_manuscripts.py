"""Whole manuscripts: their layout, their definitions, and the prose around them."""

import pytest

from symbolic import InputError, check, verify
from tests.identities import t0, x
from tests.oracle import ROOT

MANUSCRIPT = ROOT / "tests/data/manuscript.tex"
EXPECTED = [
    ("eq:mean", 9, "proved"),
    ("2", 13, "proved"),
    ("eq:wait", 15, "definition"),
    ("planted sign", 20, "refuted"),
    ("5", 24, "proved"),
    ("planted limit", 27, "refuted"),
    ("<i>sum</i>", 35, "unread"),
    ("8", 36, "refuted"),
]


def summary(audit):
    return [(claim.id, claim.line, claim.verdict) for claim in audit]


def written(tmp_path, text, **options):
    (tmp_path / "paper.md").write_text(text)
    return verify(tmp_path / "paper.md", **options)


def test_a_manuscript_with_planted_slips(tmp_path):
    audit = verify(MANUSCRIPT)
    assert summary(audit) == EXPECTED
    assert (
        audit["planted limit"].as_json()["repair"]["change"]
        == "change the upper limit of t from t0 to t1"
    )
    assert audit["8"].slips == ("c_0 may be a slip for c_o.",)
    assert "nothing on one side" in audit["<i>sum</i>"].reason
    assert audit.exit_status == 1
    audit.save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;n" in page and "<b>" not in page and "<i>sum" not in page


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "latin-1"])
def test_encodings_and_line_endings(encoding, tmp_path):
    text = "Durée de vie\r\n$$ F(t) + \\bar F(t) = 1 $$\r\n(3)\r\n\r\n$$ m = m_x + m $$\r\n"
    (tmp_path / "a.md").write_bytes(text.encode(encoding))
    assert summary(verify(tmp_path / "a.md")) == [("3", 2, "proved"), ("5", 5, "refuted")]


def test_a_model_checks_definitions_and_bare_formulas(tmp_path):
    audit = written(
        tmp_path,
        r"""It costs $5 or $6.
$$U_1(t_0) = \int_0^\infty \int_{t_0}^{t_0+x} \overline{F}(t) g(x) dtdx$$

$$(1)$$

$$U(t_0, t_1) = U_1(t_0)$$

$$+ \int_0^{t_1-t_0} \int_{t_0+x}^{t_1} \overline{F}(t) g(x) dtdx$$
 (2)

$$c_d \int_0^\infty \int_{t_0}^{t+x} F(t) g(x) dtdx \tag{3}$$
```
$$ 1 = 2 $$
```
$$p_1(t_0) = 0$$
""",
        model="park-sun",
    )
    assert summary(audit) == [
        ("1", 2, "refuted"),
        ("2", 6, "proved"),
        ("3", 11, "malformed"),
        ("15", 15, "undecided"),
    ]
    assert "(1) corrected" in audit["2"].notes[0]
    assert audit["3"].repair.change.new == t0 + x


def test_a_file_past_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 2 MB"):
        written(tmp_path, "x" * 2_000_001)


def verdicts(tmp_path, text):
    (tmp_path / "paper.tex").write_text(text)
    return " ".join(claim.verdict for claim in verify(tmp_path / "paper.tex"))


def displays(*formulas):
    return "\nNext,\n".join(rf"\[ {formula} \]" for formula in formulas)


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        # What was not read must not pass for a constant, or be defined again.
        (
            [r"L = \int_0^T \bar F(t) dt + \text{some thing}", r"\frac{d}{dT}(LT) = L"],
            "definition undecided",
        ),
        ([r"k = \sum_i c_i", r"k + a = b"], "definition undecided"),
        (
            [r"M(t) = \sum_n F_n(t)", r"M(t) = F(t)", "M(a) = F(a)"],
            "definition undecided undecided",
        ),
        (
            [r"L + a = a + L", r"L = \int_0^T \bar F(t) dt", r"\frac{d}{dT}(LT) = L"],
            "proved undecided undecided",
        ),
        (["V(t) = F(t) + a", "V'(a) = f(a) + 1", "V'(a) = f(a)"], "definition refuted proved"),
        ([r"L = \int_0^T \bar F(t) dt", r"\frac{d}{dT} F(T) L = 0"], "definition undecided"),
        (
            [r"L = \int_0^T \bar F(t) dt", r"\frac{dL}{dT} = \bar F(T)", "L(a) = La"],
            "definition proved proved",
        ),
        # A definition holds only under its conditions.
        (
            [r"W(t) = 0, \quad t < a", "W(b) = 0", r"W(b) = 0, \quad b < a"],
            "definition undecided proved",
        ),
        (
            [r"W(t) = 0, \quad t < a", r"W(t) = t - a, \quad t > a", "W(t) = 0"],
            "definition definition undecided",
        ),
        ([r"W(t) = 0, \quad t < a", r"\int_0^b W(t) dt = 0"], "definition undecided"),
        ([r"W(t) = t, \quad t > 0", r"\int_0^b W(t) dt = b^2/2"], "definition proved"),
        (
            [r"W(a) = F(a - b), \quad a < b", r"Z(a) = 2 W(a)", "Z(a) = 0", "Z(c) = 0"],
            "definition definition proved undecided",
        ),
        # What cancels must have a value.
        ([r"K = \int_0^\infty F(t) dt", "K - K = 0", "K/K = 1"], "definition undecided undecided"),
        ([r"Z = 1 - F(a) - \bar F(a)", "Z/Z = 1", "Y = Z/Z", "Y = 1"], "definition undecided " * 2),
        ([r"K = \int_0^\infty \bar F(t) dt", "K/K = 1"], "definition proved"),
        # A name may be explained after it is used, or on the right.
        (["C(T) = N(T) / T", "N(T) = c F(T)", "T C(T) = c F(T)"], "definition definition proved"),
        ([r"k m = am + bm, \quad \text{where } k = a + b"], "proved"),
        ([r"k m = am - bm, \quad \text{where } k = a + b"], "refuted"),
        ([r"\int_0^a \bar F(t) dt \equiv K", r"K = a - \int_0^a F(t) dt"], "definition proved"),
        ([r"\int_0^T F(t) dt =: Q(T)", "Q'(T) = F(T)"], "definition proved"),
        # Not every equation is an identity.
        (
            [r"\int_0^\infty t f(t) dt = \mu", r"\mu = \int_0^\infty \bar F(t) dt + 0"],
            "undecided proved",
        ),
        (
            [r"h(t) = \lambda", r"\int_0^T \bar F(t) dt = (1 - e^{-\lambda T})/\lambda"],
            "undecided proved",
        ),
        ([r"h(T) \int_0^T \bar F(t) dt - F(T) = \frac{c_p}{c_f - c_p}"], "undecided"),
        (
            [r"Q(T) = F(T)^2", "Q(T) = k", r"\frac{dQ}{dT} = 2F(T)f(T) = 0"],
            "definition undecided undecided",
        ),
        ([r"Q(T) = F(T)^2", r"\frac{dQ}{dT} = 3F(T)f(T) = 0"], "definition refuted"),
        (
            [r"A(s) = \int_0^\infty s e^{-st} dt", "A(0) = 1", "A(2b) = 1"],
            "definition refuted proved",
        ),
        ([r"R(t) = 1 - F(t)", r"R(T) - R[T + a] = \int_T^{T+a} dF(t)"], "definition proved"),
        (
            [r"R(t) = 1 - F(t)", r"\int_0^T R(T - t) dt = T R(T) - \int_0^T t\,dR(t)"],
            "definition proved",
        ),
        (
            [r"A(x) = \max(x, 0)", r"A(x) \big|_{x = a - b} = a - b", "A'(-1) = 1"],
            "definition undecided undecided",
        ),
        ([r"A(t) = \frac{t}{t}", "A(0) = 1", "A(2) = 1"], "definition undecided proved"),
        ([r"J(t) = \min(1, 1/t)", "J(0) = 1"], "definition undecided"),
        (["A(t) = (t - a)^+", r"A(a) = 0"], "definition proved"),
        (
            [r"\sigma^2 = \int_0^\infty (t - m)^2 dF(t) = \int_0^\infty t^2 dF(t) - m^2"],
            "undecided",
        ),
        ([r"\sigma^2 = \int_0^\infty (t - m)^2 dF(t) = \int_0^\infty t^2 dF(t) + m^2"], "refuted"),
        ([r"TC = a F(T) + b \bar F(T)", "C^a(T) = F(T)"], "undecided definition"),
        ([r"G(T) \equiv F(T)^2 + T", "G'(T) = 2F(T)f(T) + 1"], "definition proved"),
        ([r"H(t) = \int_0^t h(u) du = \ln \bar F(t)", r"\bar F(t) = e^{-H(t)}"], "refuted proved"),
        (
            ["A(t) = F(t)", r"A(t) := \sum_k G(t)", "A'(t) = f(t)"],
            "definition definition undecided",
        ),
        (["k = 1", "k = 2", "k + 1 = 2"], "definition undecided undecided"),
        (["F(t) = 1 - e^{-t}", r"\bar F(t + x) = \bar F(t) \bar F(x)"], "undecided proved"),
        (
            ["R(t) = 1 - F(t)", r"\int_{a+b}^\infty \bar F(t) dt = \int_{a-b}^\infty R(t) dt"],
            "definition refuted",
        ),
        (["c + b = b + c", r"c = 100, \quad b = 20"], "proved undecided"),
        (["1/3 = 0.333", "1/3 = 0.335"], "undecided refuted"),
        ([r"\int_0^\infty f(t) dt = 2", r"\int_0^a f(t) dt = a^2 G(a)"], "refuted undecided"),
    ],
)
def test_definitions_and_their_uses(formulas, expected, tmp_path):
    assert verdicts(tmp_path, displays(*formulas)) == expected.strip()


ONE = r"F(t) + \bar F(t)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[ km = am + bm \] where \[ k = a + b \]", "proved definition"),
        (
            r"With $k = a + b$, \[ km = am + bm \] and \[ F(t) + \bar F(t) = 2 \]",
            "proved refuted",
        ),
        (r"\[ F(t - a) = 0 \] for $t < a$. \[ F(t - a) = 0 \] for $t > a$.", "proved undecided"),
        (r"Let $p = e^{-aT}$. \[ C(T) = cp + T \] Then \[ C'(T) = 1 \]", "definition undecided"),
        (r"\[ q = F(T) \] and $p = 1 - q$. \[ \frac{d}{dT}(pT) = p \]", "definition refuted"),
        (r"\[ A(t) = t \] for $t > 0$ and $t < 1$. Then \[ A(5) = 5 \]", "definition undecided"),
        (r"\[ A(t) = t \] if $F(t) < 1/2$. Then \[ A(5) = 5 \]", "definition undecided"),
        (
            r"For $t \le a$, we have \[ F(t - a) = 0 \] Also \[ G(t - b) = 0 \] where $t < b$.",
            "proved proved",
        ),
        (
            r"It has mean $\mu$. \[ \int_T^\infty \bar F(t) dt = \mu - \int_0^T \bar F(t) dt \]",
            "proved",
        ),
        (
            r"\[ \int_0^\infty t\,dF(t) = \int_0^T \bar F(t) dt \] Take $T = 5$.".replace(
                "] ", "]\n"
            ),
            "refuted",
        ),
        (
            r"It satisfies \[ a h(T) F(T) - b = a T \] or \[ a h(T) F(T) = b + a T \]".replace(
                "] ", "]\n"
            ),
            "undecided proved",
        ),
        (r"\def\L{L_{\mathrm{c}}} \[ \L(t) = t^2 \] so \[ 4 = \L(2) \]", "definition proved"),
        (r"\ifpdf \def\x{a} \else \def\x{b} \fi \[ \x + 1 = b + 1 \]", "unread"),
        (r"At a cost $c(t)$, \[ c(t + a) = c(t) + c(a) \]", "undecided"),
        (r"\[ F(t - a) = 0. \] for $t < a$ we also have", "undecided"),
        (r"\[ a + a = 2a \] To this we add \[ + b \]", "unread"),
        (r"Let $F(t) = 1 - e^{-t}$. Then \[ \int_0^\infty t \bar F(t) dt = m^2 \]", "proved"),
        (
            r"\section{One} Let $F(t) = 1 - e^{-t}$. \section{All laws}"
            r"\[ \int_0^\infty t \bar F(t) dt = m^2 \]",
            "undecided",
        ),
        (r"If $T = \infty$, it runs on. In general \[ \int_0^T \bar F(t) dt = m \]", "refuted"),
        (r"If $T = \infty$, then \[ \int_0^T \bar F(t) dt = m \]", "proved"),
        (r"Since $F(0) = 0$, we solve it by parts: \[ \int_0^T t dF(t) = T F(T) \]", "refuted"),
        (r"Let $a > T$. Then \[ \int_0^T F(t - a) dt = 0 \]", "proved"),
        (r"\[ F(t)^2 = 1 - a f(t) \] if $h(t) > 1$.", "undecided"),
        (r"The best $T$ satisfies \[ a h(T) F(T) - b = a T \]", "undecided"),
        (rf"\begin{{align}} {ONE} &= 1 & G(x) &= 1 - \bar G(x) \end{{align}}", "proved"),
        (rf"\begin{{align}} {ONE} &= 1 & -G(x) &= 1 - \bar G(x) \end{{align}}", "refuted"),
        (r"\begin{align} a + a &= 2a & b + b &= 2b \\ &= 3a - a & &= 3b - b \end{align}", "unread"),
        (
            rf"\begin{{align}} {ONE} &= 1 && \text{{(by definition)}} \\ &= 2 - 1 \end{{align}}",
            "proved",
        ),
        (
            r"\begin{eqnarray} a + a &=& 2a \\ && + b - b \\ -a &=& a - 2a \end{eqnarray}",
            "proved proved",
        ),
        (r"\begin{align} a + a &= 2a \\ \intertext{and so} &= 3a - a \end{align}", "proved"),
        (r"\begin{align} F(t - a) &= 0, \\ & t < a \end{align}", "proved"),
        (r"\begin{multline} a + b = 2b + a \\ - b = b + a \end{multline}", "proved"),
        (r"\begin{multline} 2a + 2c = 2c + 2a \\ - c = 2a + c \end{multline}", "refuted"),
        (r"\begin{multline} ab = a \\ b = ba \end{multline}", "unread"),
        (r"$$ a + b = 2b + a \\ - b = b + a $$", "unread"),
        (r"\url{a%20b} \[ a + a = 2a \] \verb+$+ \[ a + a = 3a \] \verb|%| $x$", "proved refuted"),
        (
            r"\let\S\overline \renewcommand{\overline}[1]{#1} \[ \S{F}(t) + \overline{F}(t) = 1 \]",
            "proved",
        ),
        (r"\def\R{F} {\def\R{G} \[ \R(t) = G(t) \]} \[ \R(t) = F(t) \]", "proved proved"),
        (r"\def\R{F} \begin{proof} \gdef\R{G} \end{proof} \[ \R(t) = G(t) \]", "proved"),
        (r"\newcommand{\I}[2][0]{\int_{#1}^{#2}} \[ \I{b} dt - \I[a]{b} dt = a \]", "proved"),
    ],
)
def test_layout_macros_and_prose(text, expected, tmp_path):
    assert verdicts(tmp_path, text) == expected


@pytest.mark.parametrize("gap", [" ", r"\;", "~", r"\hspace{2cm}", r"\qquad", ". ", r" \eqno "])
def test_a_bare_number_is_a_tag(gap, tmp_path):
    assert summary(written(tmp_path, f"$$ {ONE} = 1{gap}(3) $$")) == [("3", 1, "proved")]


@pytest.mark.parametrize("piece", ["$$+a$$ ", "$a=b$ ", r"\def\a{b} "])
def test_too_many_equations_or_macros_are_refused(piece, tmp_path):
    with pytest.raises(InputError, match="past the limit"):
        written(tmp_path, piece * 6000)


def test_a_condition_is_listed_even_through_another_symbol():
    assert {"t <= b", "b <= a"} <= {*check(r"F(t - a) = 0, \quad t < b < a").assumptions}
