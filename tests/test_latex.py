"""One formula at a time: what is read, and what is refused."""

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symbolic import InputError, T, X, check, scenario
from symbolic.proof.verdicts import Obstacle
from symbolic.write.latex_math import as_latex
from tests.identities import t, t0, t1, x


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
        r"\ln \bar F(T) = -\int_{t=0}^{T} h(t) \mathrm{dt} \quad (T > 0)",
        r"\int_0^T \frac{f(t)\,dt}{\bar F(t)} = \int_0^T \frac{dF(t)}{1 - F(t)} = \int_0^T h(u) du",
        r"F(t - a) = 0, \quad t \in [0, a)",
        r"\int_0^T t f(t) dt = \left[ -t \bar F(t) \right]_0^T + \int_0^T \bar F(t) dt",
        r"\left. t \bar F(t) + a \right|_{t=0}^{\infty} = 0",
        r"\frac{d}{dT} F(T)^2 \Big|_{T=a} = 2 F(a) f(a)",
        r"c F(t) \big|_0^a = c \int_0^a f(t) dt",
        r"[F(t) G(t)]' = f(t) G(t) + F(t) g(t)",
        r"\int_0^\infty (t - a)^+ f(t) dt = m - \int_0^\infty \min(t, a) dF(t)",
        r"\int_0^1 \int_{-2}^{-1} \max(t, 0) x \, dt \, dx = 0",
        r"\min(a, b) + 2 \max(a, b, 0) = a + 2b, \quad a < b",
        r"\int_0^\infty [F(t + x)]_0^T dG(x) = \int_0^\infty [F(T + x) - F(x)] dG(x)",
        r"\frac{d}{dT} [(T - t) F(t)]_0^a = F(a)",
        r"\int_0^T d[-\bar F(t)] = -\int_0^T dF(T - t)",
        r"\int_{t_{k-1}}^{t_{k+1}} e^{-t/\theta} dt = \theta [-e^{-t/\theta}]_{t_{k-1}}^{t_{k+1}}",
        r"\int_0^1 \int_{-2}^0 \max(t + x, 0) dt dx = 1/6",
        r"\left. \int_0^\infty e^{-st} dF(t) \right|_{s=0} = 1",
        r"\int_0^t \frac{\bar F(u)}{\int_u^\infty \bar F(x) dx} du"
        r" = \ln m - \ln \int_t^\infty \bar F(x) dx",
        r"{a + b \over 2} = a/2 + b/2",
        r"\int_0^\infty e^{-st} dF(t) = 1 - s \int_0^\infty e^{-st} \bar F(t) dt",
        r"\int_0^\infty \lambda t e^{-\lambda t} dt = 1/\lambda",
        r"\ln e + e \cdot e^{a} = 1 + e^{a + 1}",
        r"k m = am + bm \text{ where } k = a + b",
        r"F(a) = 0 \text{ if } a = 0",
        r"\bar F(t) = P (T > t)",
        r"m = E[T] = \mathbb{E}\{T\} = \operatorname{E}(T)",
        r"\int_0^\infty dt f(t) = 1",
        r"\int f(t) dt = F(t) + C",
        r"1{,}000 + 1,000 = 2000",
    ],
)
def test_notation_as_people_type_it(latex):
    assert check(latex).verdict == "proved"


@pytest.mark.parametrize(
    ("latex", "reason"),
    [
        (r"\int_0^a c_x dx = a c_x", "c_x may depend on x"),
        (r"\frac{d}{dt} c_t = 0", "c_t may depend on t"),
        (r"\frac{dL}{dT} = 0", "not defined as a function of T"),
        (r"m + a = b \quad c", "may end the statement"),
        (r"F(a) = G(a) \text{ when } f(a) = g(a)", "cannot be used"),
        (r"\int_0^\infty g(x) dx \int_0^x f(t) dt = 1", "after its differential"),
        (r"\int_{x=0}^1 \int_{t=0}^2 t \, dx \, dt = 2", "belong to the differential"),
        (r"1e-3 = 0.001", "power of ten"),
        (r"[x F(t)]_0^a = 1", "no clear variable"),
        (r"F(t) + t \Big|_0^a = 1", "reach is unclear"),
        (r"[a F(t)]' = 1", "no clear variable"),
        (r"\ln a b = 1", "reach is unclear"),
        (r"a/bc = 1", "divisor is unclear"),
        (r"m = \int_0^\infty R(t) dt", "R is not defined"),
        (r"m = R(t_0 + x)", "R is not defined"),
        (r"t_01 = 1", "script that has no braces"),
        (r"2\frac{1}{2} = 1", "mixed number"),
        (r"a{b+c} = 1", "braces"),
        (r"\frac{d}{dt} F(t) G(t) = 1", "reach is unclear"),
        (r"(a + b = 1", "bracket is left open"),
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


@pytest.mark.parametrize(
    ("latex", "verdict"),
    [
        (r"\int_0^\infty F(t) dt - \int_0^\infty F(t) dt = 0", "undecided"),
        (r"0 \cdot \int_0^\infty F(t) dt = 0", "undecided"),
        (r"\frac{1 - F(a) - \bar F(a)}{1 - F(a) - \bar F(a)} = 1", "undecided"),
        (r"\sqrt{-1 - a}^2 = -1 - a", "undecided"),
        (r"\int_0^1 \int_{-2}^0 \max(t + x, 0) dt dx = -1", "refuted"),
        (r"\left. \int_0^\infty a e^{-at} dt \right|_{a=-1} = 1", "undecided"),
        (r"\left. \frac{F(t)}{F(t)} \right|_{t=0} = 1", "undecided"),
        (r"{a + b}^2 = (a + b)^2", "unread"),
        (r"\int_0^T 2 dF(t) = F(T) \text{ by Lemma } 2", "refuted"),
        (r"\int_{-1}^1 \sqrt{t^2}/t \, dt = 2", "refuted"),
        (r"\int_{-1}^0 e^{\ln t} dt = -1/2", "undecided"),
        (r"\int_0^1 t + 1 dt = 1", "refuted"),
        (r"\max(\ln(t - 2), 0) = 1", "refuted"),
        (r"\int_0^{kT} dF(t) = \bar F(kT)", "refuted"),
        (r"\pi = 22/7", "refuted"),
    ],
)
def test_what_sympy_would_simplify_is_not_proved(latex, verdict):
    assert check(latex).verdict == verdict


def test_a_law_and_an_age_of_one_name_are_told_apart():
    assert check(r"F(T) + \bar F(T) = 1").assumptions == ("F has a density", "T >= 0")
    assert check(r"F(T) = \bar F(T)").scope.startswith("F ~ ")


def test_a_divergent_side_is_repaired():
    claim = check(r"\int_0^\infty t\,dF(t) = \int_0^\infty F(t) dt")
    assert (claim.verdict, claim.repair.change.new) == ("undecided", T.survival(t))


def test_what_cancels_is_among_the_assumptions():
    assert "no divisor is zero" in check(r"h(t) \bar F(t) = f(t)").assumptions
    assert "T has a density and a finite mean" in check("m - m = 0").assumptions


def test_renaming_and_assuming():
    assert (
        check(r"\int_0^\infty R(t) dt = \mu", notation={"R": "Fbar", r"\mu": "m"}).verdict
        == "proved"
    )
    assert check(r"F(t_0 - t_1) = 0").verdict == "refuted"
    assert check(r"F(t_0 - t_1) = 0", assume=["t0 <= t1"]).verdict == "proved"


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


@settings(max_examples=100)
@given(expressions([t0, t1, t1 - t0], 3))
def test_printed_expressions_read_back(expr):
    claim = check(f"{as_latex(expr)} = 0", seconds=0.05)
    assume(claim.sides)
    read = claim.sides[0].xreplace({sp.Symbol(v.name, real=True): v for v in (t, x)})
    assert read == expr or sp.expand(read - expr) == 0


LATEX = (
    r"\int _ ^ { } ( ) [ ] \frac \bar F G f g h m t x d dt dx t_0 _0 ^\infty = + - / ' , . 0 1 2 "
    r"\partial \left \right \\ & e \exp \min \sqrt * \infty \le \tag{1} U(t_0,t_1) \int_0^\infty "
    r"F(t) \cdot % $ λ | ^+ \over \ln \quad \text{if} \text{where} _{t=0} \in \equiv \let "
    r"\sum_{k=0}^n \prod \lim_{t\to0} \binom k n ! \Pr E[ X \mid > \wedge \Gamma \dots"
    r" \hat ^* \approx"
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
        claim = check(" ".join([*left, "=", *right]), seconds=2)
        assert claim.as_json()["verdict"] and claim.obstacle is not Obstacle.OWN_FAULT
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
