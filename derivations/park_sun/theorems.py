"""Theorems 1 to 4, the Lemma, steps (22) to (26) and the Corollary, each with its argument."""

from sympy import And, Basic, Derivative, Eq, Equivalent, Expr, Implies, Or, oo, symbols

from derivations.park_sun.equations import Fbar, k, m, m_x, margin
from derivations.park_sun.model import (
    C1,
    C2,
    E1,
    E2,
    U1,
    A,
    C,
    E,
    H,
    S,
    c_d,
    c_h,
    c_o,
    c_u,
    p1,
    p2,
    r,
    t0,
    t1,
)  # fmt: skip
from symbolic import Cited, Quantity, Theorem

t01, t02, root = symbols("t01* t02* t*", nonnegative=True)
slope_of_r = Derivative(r(), t0)
POSITIVE_COST = "assume that the cost per cycle is positive"
HIGH_SALVAGE = {"costs": {"salvage": 15}}

THEOREM_1 = Theorem(
    "theorem-1",
    "t1 is best at t0 or at infinity",
    conclusion=Or(E() <= E1(), E() <= E2()),
    argument=[
        H() >= 0,
        S() >= 0,
        Eq(C() - C1(), k * H()),
        Eq(C2() - C(), k * S()),
        Eq(E() - E1(), A() * H() / (C() * C1())),
        Eq(E2() - E(), A() * S() / (C() * C2())),
    ],
    unstated=[C1() > 0],
    mend=POSITIVE_COST,
    witness={**HIGH_SALVAGE, t0: 0, t1: 250},
)


def best_order_time(effectiveness: Quantity, p: Quantity) -> Basic:
    """State parts (1) and (2) of Theorems 2 and 3; t0 is any order time, and t* any root of p."""

    def is_best(at: Expr) -> Basic:
        return effectiveness(at) >= effectiveness()

    rising = And(
        Implies(p(0) <= 0, is_best(0)),
        Implies(Eq(p(root), 0), is_best(root)),
        Implies(p(oo) >= 0, is_best(oo)),
    )
    return And(
        Implies(slope_of_r > 0, rising), Implies(slope_of_r <= 0, Or(is_best(0), is_best(oo)))
    )


def by_calculus(effectiveness: Quantity, p: Quantity) -> Cited:
    """Cite the step from the signs of p and of its slope to the best order time."""
    slope, slope_of_p = Derivative(effectiveness(), t0), Derivative(p(), t0)
    return Cited(
        "the mean value theorem",
        "a function whose slope has the sign of p peaks where a falling p passes zero, and at an "
        "end if p never falls",
        needs=And(
            Equivalent(slope > 0, p() > 0),
            Equivalent(slope < 0, p() < 0),
            Equivalent(slope_of_p < 0, slope_of_r > 0),
        ),
        gives=best_order_time(effectiveness, p),
    )


R_FOLLOWS_H = Cited(
    "Barlow and Proschan (as the paper cites them)",
    "r rises strictly if the failure rate h does, and never rises if h never does; so a sign of "
    "dr/dt0 that holds at every t0 stands here for the hypothesis on h",
)
MONOTONE = "laws with a monotone failure rate"

THEOREM_2 = Theorem(
    "theorem-2",
    "the best order time of Policy 1",
    hypotheses=[margin >= 0, Fbar(t0) > 0],
    conclusion=best_order_time(E1, p1),
    argument=[
        R_FOLLOWS_H,
        U1() >= 0,
        Eq(Derivative(E1(), t0), Fbar(t0) * p1() / C1() ** 2),
        Eq(Derivative(p1(), t0), -slope_of_r * C1() - slope_of_r * margin * U1()),
        by_calculus(E1, p1),
    ],
    unstated=[C1() > 0],
    mend=POSITIVE_COST,
    witness={**HIGH_SALVAGE, t0: 400, root: 0},
    scope=MONOTONE,
)

THEOREM_3 = Theorem(
    "theorem-3",
    "the best order time of Policy 2",
    hypotheses=[c_d + c_h > 0, m > 0, C2() > 0, Fbar(t0) > 0],
    conclusion=best_order_time(E2, p2),
    argument=[
        R_FOLLOWS_H,
        Eq(Derivative(E2(), t0), Fbar(t0) * p2() / C2() ** 2),
        Eq(Derivative(p2(), t0), -m * (c_d + c_h) * slope_of_r),
        by_calculus(E2, p2),
    ],
    scope=MONOTONE,
)


def three_cases(first: Expr, second: Expr) -> Basic:
    """State that first > second > 1/k, or all three are equal, or first < second < 1/k."""
    return Or(
        And(first > second, second > 1 / k),
        And(Eq(first, second), Eq(second, 1 / k)),
        And(first < second, second < 1 / k),
    )


def sign_of_A_decides(t: Expr) -> list[Basic]:
    """List the steps by which the sign of A(t) orders E1(t), E2(t) and 1/k."""
    return [
        S(t, t) >= 0,
        Eq(C2(t) - C1(t), k * S(t, t)),
        Eq(E1(t) - 1 / k, -A(t) / (k * C1(t))),
        Eq(E2(t) - 1 / k, -A(t) / (k * C2(t))),
        Eq(E1(t) - E2(t), -A(t) * S(t, t) / (C1(t) * C2(t))),
    ]


def is_nondegenerate(t: Expr) -> list[Basic]:
    """List what the Lemma leaves unstated at the order time t.

    The cost is positive, and life may be left when the spare arrives, which needs a finite t.
    """
    return [C1(t) > 0, S(t, t) > 0]


NONDEGENERATE = "assume a positive cost, and a finite order time that may be outlived"

LEMMA = Theorem(
    "lemma",
    "E1, E2 and 1/(c_u + c_h + v_s) are ordered",
    hypotheses=[k > 0],
    conclusion=three_cases(E1(), E2()),
    argument=sign_of_A_decides(t0),
    unstated=is_nondegenerate(t0),
    mend=NONDEGENERATE,
    witness={**HIGH_SALVAGE, t0: 0},
)


def proof_step(id: str, title: str, given: list[Basic], conclusion: Basic, *at: Expr) -> Theorem:
    """State a step of the proof of Theorem 4, which uses the Lemma at the order times `at`."""
    return Theorem(
        id,
        title,
        hypotheses=[*given, *(h for t in at for h in (k > 0, *is_nondegenerate(t)))],
        conclusion=conclusion,
        argument=[step for t in at for step in sign_of_A_decides(t)],
        uses=["lemma"] if at else [],
    )


# t01 and t02 are the best order times of Policies 1 and 2, and k is c_u + c_h + v_s.
first_is_best, second_is_best = E1(t01) >= E1(t02), E2(t02) >= E2(t01)
above, level = E2(t02) > 1 / k, Eq(E2(t02), 1 / k)

PROOF_OF_THEOREM_4 = [
    proof_step("22", "case (a), at t02*", [above], And(E1(t02) > E2(t02), above), t02),
    proof_step("23", "t01* is best for Policy 1, by definition", [first_is_best], first_is_best),
    proof_step("24", "case (b), at t02*", [level], Eq(E1(t02), E2(t02)), t02),
    proof_step(
        "25", "case (b), at any t0", [level, E2(t02) >= E2()], And(E1() <= E2(), E2() <= 1 / k), t0
    ),
    proof_step(
        "26",
        "case (b): t02* is best for Policy 1 too",
        [level, first_is_best, second_is_best],
        Eq(E1(t02), E1(t01)),
        t01,
        t02,
    ),
]

THEOREM_4 = Theorem(
    "theorem-4",
    "the two optima and 1/(c_u + c_h + v_s) are ordered",
    hypotheses=[k > 0, first_is_best, second_is_best],
    conclusion=three_cases(E1(t01), E2(t02)),
    argument=[*sign_of_A_decides(t01), *sign_of_A_decides(t02)],
    unstated=[*is_nondegenerate(t01), *is_nondegenerate(t02)],
    mend=NONDEGENERATE,
    witness={
        "lifetime": "exponential(mean=1000)",
        t01: "replace_on_arrival",
        t02: "hold_until_failure",
    },
)

at_failure = m / (c_o + c_u * m + c_d * m_x)

COROLLARY = Theorem(
    "corollary",
    "a sufficient condition for Policy 1",
    hypotheses=[at_failure > 1 / k, k > 0, C1(t02) > 0, first_is_best, E2(t02) >= E2(oo)],
    conclusion=E1(t01) >= E2(t02),
    argument=[Eq(E2(oo), at_failure), *sign_of_A_decides(t02)],
    uses=["theorem-4"],
)
