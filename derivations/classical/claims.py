"""The textbook formulas of the classical policies, each as a paper that `verify` checks."""

from typing import Any

from sympy import Derivative, Integral, Symbol, oo

from symbolic import Equation, Expected, Model, Paper, T, X

t, x = Symbol("t", nonnegative=True), Symbol("x", nonnegative=True)
f, F, Fbar = T.pdf, T.cdf, T.survival
g, G, Gbar = X.pdf, X.cdf, X.survival


def paper(model: Model, *claims: tuple[Any, ...]) -> Paper:
    equations = [Equation(str(n), title, sides) for n, (title, *sides) in enumerate(claims, 1)]
    return Paper(model.description, model, equations)


def _minimal_repair() -> Paper:
    from derivations.classical.minimal_repair import MODEL, H, K, c_m, c_p, tau

    h = f(tau) / Fbar(tau)
    return paper(
        MODEL,
        ("cost rate", K(), (c_p + c_m * Integral(f(t) / Fbar(t), (t, 0, tau))) / tau),
        ("slope", Derivative(K(), tau), (c_m * (tau * h - H()) - c_p) / tau**2),
    )


def _block_replacement() -> Paper:
    from derivations.classical.block_replacement import MODEL, K, N, c_f, c_p, tau

    return paper(
        MODEL,
        ("cost rate", K(), (c_p + c_f * N()) / tau),
        ("slope", Derivative(K(), tau), (c_f * (tau * Derivative(N(), tau) - N()) - c_p) / tau**2),
    )


def _nth_failure() -> Paper:
    from derivations.classical.nth_failure import MODEL, K, L, N, c_m, c_p

    step = (c_m * L() - (c_p + (N - 1) * c_m) * (L(N + 1) - L())) / (L() * L(N + 1))
    return paper(
        MODEL,
        ("cost rate", K(), (c_p + (N - 1) * c_m) / L()),
        ("one failure more", K(N + 1) - K(), step),
    )


def _imperfect_repair() -> Paper:
    from derivations.classical.imperfect_repair import MODEL, C, L, Y, c_f, c_m, c_p, p, tau

    return paper(
        MODEL,
        ("cost", C(), c_p * Y.survival(tau) + (c_f + c_m * (1 - p) / p) * Y.cdf(tau)),
        ("cycle length", L(), Integral(Y.survival(t), (t, 0, tau))),
    )


def _one_cycle() -> Paper:
    from derivations.classical.one_cycle import MODEL, K, c_f, c_p, tau

    slope = ((c_f - c_p) * tau * f(tau) - c_p * Fbar(tau)) / tau**2
    return paper(MODEL, ("slope", Derivative(K(), tau), slope))


def _periodic_inspection() -> Paper:
    from derivations.classical.periodic_inspection import MODEL, C, N, c_d, c_i, tau

    return paper(MODEL, ("total cost", C(), (c_i + c_d * tau) * N() - c_d * T.mean))


def _delay_time() -> Paper:
    from derivations.classical.delay_time import MODEL, C, P, c_f, c_i, c_p, n

    return paper(MODEL, ("cost", C(), c_p + (c_f - c_p - c_i) * P() + c_i * Expected(n)))


def _replacement_first() -> Paper:
    from derivations.classical.replacement_first import MODEL, C, L, c_f, c_p, c_r, tau

    failures = Integral(Gbar(t) * f(t), (t, 0, tau))
    jobs = Integral(Fbar(x) * g(x), (x, 0, tau))
    return paper(
        MODEL,
        ("cost", C(), c_p * Fbar(tau) * Gbar(tau) + c_f * failures + c_r * jobs),
        ("cycle length", L(), Integral(Fbar(t) * Gbar(t), (t, 0, tau))),
    )


def _replacement_last() -> Paper:
    from derivations.classical.replacement_last import MODEL, C, L, c_f, c_p, c_r, tau

    jobs = Integral(Fbar(x) * g(x), (x, tau, oo))
    later = Integral(Fbar(t) * Gbar(t), (t, tau, oo))
    return paper(
        MODEL,
        ("cost", C(), c_f + (c_p - c_f) * Fbar(tau) * G(tau) + (c_r - c_f) * jobs),
        ("cycle length", L(), Integral(Fbar(t), (t, 0, tau)) + later),
    )


def _opportunistic() -> Paper:
    from derivations.classical.opportunistic import MODEL, C, L, c_f, c_p, tau

    return paper(
        MODEL,
        ("cost", C(), c_p + (c_f - c_p) * Integral(F(tau + x) * g(x), (x, 0, oo))),
        ("cycle length", L(), Integral(Fbar(t) * g(x), (t, 0, tau + x), (x, 0, oo))),
    )


MINIMAL_REPAIR = _minimal_repair()
BLOCK_REPLACEMENT = _block_replacement()
NTH_FAILURE = _nth_failure()
IMPERFECT_REPAIR = _imperfect_repair()
ONE_CYCLE = _one_cycle()
PERIODIC_INSPECTION = _periodic_inspection()
DELAY_TIME = _delay_time()
REPLACEMENT_FIRST = _replacement_first()
REPLACEMENT_LAST = _replacement_last()
OPPORTUNISTIC = _opportunistic()
