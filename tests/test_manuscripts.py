import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic import InputError, T, X, check, scenario, verify
from symbolic.read.latex.grammar import parse
from symbolic.read.latex.meaning import Reader
from symbolic.read.latex.notation import Notation
from symbolic.write.latex_math import as_latex
from tests.identities import t, t0, t1, x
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
    assert "\\sum" in audit["<i>sum</i>"].reason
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


@pytest.mark.parametrize(
    "latex",
    [
        r"\overline F(t) = 1 - {F}(t)",
        r"\overline{F(t)}^2 = \bar{F}^2(t);",
        r"\int\limits^{\infty}_{0} x \, \text{d}G(x) = m_{x}",
        r"\int_0^{t_0} d\bar F(t) = -F(t_0)",
        r"\frac{d}{dt} F(t) = F'(t) = dF(t)/dt = \partial_t F(t) = f(t)",
        r"\frac{\partial^2}{\partial t_0 \partial t_1} \Big[ F(t_0) G(t_1) \Big] = f(t_0) g(t_1)",
        r"h(t) \bar F(t) = f(t), \quad t \ge 0",
        r"G'(t_1 - t_0) = g(t_1 - t_0)",
        r"\left\lbrace a + b \right\rbrace^{2} / 2 = \tfrac12 a^2 + ab + 0.5 \cdot b^2",
        r"c_h (t_1 - t_0) = c_h t_1 - c_h t_0",
        r"e^{-\lambda t} \exp(\lambda t) = 1",
        r"∫_0^∞ F̄(t) dt = m",
        r"\int_0^{t_0 - t_1} g(x) dx = 0 \quad \text{for } t_0 \le t_1",
        r"$$\int_0^\infty \int_0^x dt \, dG(x) = m_x$$",
    ],
)
def test_notation_as_people_type_it(latex):
    assert check(latex).verdict == "proved"


@pytest.mark.parametrize(
    ("latex", "reason"),
    [
        (r"\int_0^\infty F(t) dt - \int_0^\infty F(t) dt = 0", "may diverge"),
        (r"a/bc = 1", "divisor is unclear"),
        (r"m = \int_0^\infty R(t) dt", "R stands before a bracket"),
        (r"m = R(t_0 + x)", "R stands before a bracket"),
        (r"m = E[T]", "E stands before a bracket"),
        (r"t_01 = 1", "script that has no braces"),
        (r"2\frac{1}{2} = 1", "mixed number"),
        (r"a{b+c} = 1", "braces"),
        (r"F^{-1}(t) = 1", "inverse"),
        (r"\int_0^\infty dt f(t) = 1", "after its differential"),
        (r"\int_0^1 t + 1 dt = 1", "no differential"),
        (r"\int f(t) dt = F(t)", "lacks a limit"),
        (r"\frac{d}{dt} F(t) G(t) = 1", "reach is unclear"),
        (r"m + a = 1,000", "one number or two"),
        (r"m + a = b, \quad a = 0", "may be a condition"),
        (r"(a + b = 1", "out of place"),
        (r"\input{secret} = 1", "outside the grammar"),
        (r"(a+b)^{1000} = 1", "limit of 20"),
        (r"((9^{20})^{20})^{20} = 1", "too large"),
        ("(" * 40 + "a" + ")" * 40 + " = a", "nested past"),
        (r"\def\a{\a\a} \a = 1", "without end"),
    ],
)
def test_what_is_ambiguous_or_too_large_is_unread(latex, reason):
    claim = check(latex)
    assert claim.verdict == "unread"
    assert reason in claim.reason


def test_renaming_and_assuming():
    assert (
        check(r"\int_0^\infty R(t) dt = \mu", notation={"R": "Fbar", r"\mu": "m"}).verdict
        == "proved"
    )
    assert check(r"F(t_0 - t_1) = 0").verdict == "refuted"
    assert check(r"F(t_0 - t_1) = 0", assume=["t0 <= t1"]).verdict == "proved"


def test_a_file_past_the_limit_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 2 MB"):
        written(tmp_path, "x" * 2_000_001)


def expressions(ages, depth):
    age = st.sampled_from(ages)
    leaf = st.one_of(
        age,
        st.sampled_from(
            [T.mean, X.mean, sp.Symbol("c_d", nonnegative=True), sp.Rational(3, 2), sp.Integer(12)]
        ),
        st.builds(
            lambda f, a: f(a),
            st.sampled_from([T.pdf, T.cdf, T.survival, X.pdf, X.cdf, X.survival]),
            age,
        ),
    )
    if not depth:
        return leaf
    inner = st.deferred(lambda: expressions(ages, depth - 1))
    v = x if x not in ages else t
    body = st.deferred(lambda: expressions([*ages, v, t0 + v], depth - 1))
    return st.one_of(
        leaf,
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a, b: a / (b**2 + 1), inner, inner),
        st.builds(
            lambda a, low, high: sp.Integral(a, (v, low, high)),
            body,
            age,
            st.one_of(age, st.just(sp.oo)),
        ),
    )


@settings(max_examples=150)
@given(expressions([t0, t1, t1 - t0], 3))
def test_printed_expressions_read_back(expr):
    (statement,) = parse(as_latex(expr)).children
    read = Reader(Notation(None, {}), {"t0", "t1", "t", "x", "c_d"}).expression(
        statement.children[0]
    )
    assert read == expr or sp.expand(read - expr) == 0


LATEX = (
    r"\int _ ^ { } ( ) [ ] \frac \bar F G f g h m t x d dt dx t_0 _0 ^\infty = + - / ' , . 0 1 2 "
    r"\partial \left \right \\ & e \exp \min \sqrt * \infty \le \tag{1} U(t_0,t_1) \int_0^\infty "
    r"F(t) \cdot % $ λ"
).split()
LAW = (
    "erlang mixture uniform constant lognormal hypoexponential ( ) , : = shape rate mean mu sigma "
    "0 1 -2 1/0 1e999 .5 n inf"
).split()


@settings(max_examples=600)
@given(
    st.lists(st.sampled_from(LATEX), max_size=9), st.lists(st.sampled_from(LATEX[8:]), max_size=4)
)
def test_fuzzed_latex_gets_a_verdict(left, right):
    try:
        assert check(" ".join([*left, "=", *right]), seconds=2).as_json()["verdict"]
    except InputError as error:
        assert "one equation" in str(error)


@settings(max_examples=600)
@given(
    st.sampled_from(LAW[:6]),
    st.one_of(st.lists(st.sampled_from(LAW), max_size=10).map("".join), st.text(max_size=20)),
)
def test_a_fuzzed_law_is_read_or_refused(family, inside):
    try:
        law = scenario(lifetime=f"{family}({inside})").laws["lifetime"]
    except InputError as error:
        assert str(error).startswith("lifetime: ")
    else:
        assert scenario(lifetime=str(law)).laws["lifetime"] == law
