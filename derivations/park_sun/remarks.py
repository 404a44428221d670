"""Which case of Theorems 2 to 4 a solved scenario falls under."""

from sympy import Expr

from symbolic import Findings, T

_POLICIES = {2: "replace_on_arrival", 3: "hold_until_failure"}
_CASES = {
    "zero": "case (i): {p}(0) <= 0, so it orders at once",
    "finite": "case (ii): {p}(0) > 0 > {p}(inf), so it orders at the one root of {p}",
    "infinite": "case (iii): {p}(inf) >= 0, so it orders at failure",
}
_WINNERS = {
    -1: "case (a): E1* > E2* > 1/(c_u + c_h + v_s), so Policy 1 wins",
    0: "case (b): E1* = E2* = 1/(c_u + c_h + v_s), so the policies tie",
    1: "case (c): E1* < E2* < 1/(c_u + c_h + v_s), so Policy 2 wins",
}


def which_case(findings: Findings, A: Expr, margin: Expr) -> list[str]:
    """Say which case of each of Theorems 2, 3 and 4 applies.

    `A` is the quantity of (11). `margin` is c_d - c_u - v_s, which Theorem 2 needs not to be
    negative.
    """
    second = _ordering(findings, 2)
    if findings.sign(margin) == -1:
        second = "Theorem 2 is silent, as c_d - c_u < v_s."
    return [second, _ordering(findings, 3), _winner(findings, A)]


def _ordering(findings: Findings, theorem: int) -> str:
    """Say which case of Theorem 2 or 3 gives its policy's best order time."""
    trend, position = findings.trend(T), findings.position(_POLICIES[theorem])
    subject = f"Policy {theorem - 1} falls under Theorem {theorem}"
    if trend == "increasing":
        return f"{subject}, {_CASES[position].format(p=f'p{theorem - 1}')}."
    if trend in ("constant", "decreasing"):
        when = "at once" if position == "zero" else "at failure"
        return f"{subject}, part (2): the failure rate never rises, and it orders {when}."
    return f"Theorem {theorem} is not applied, as the failure rate is not known to be monotone."


def _winner(findings: Findings, A: Expr) -> str:
    """Say which case of Theorem 4 holds, by the sign of A at the optimum of Policy 2."""
    if all(findings.position(policy) == "infinite" for policy in _POLICIES.values()):
        return "No case of Theorem 4 is needed: both policies order at failure, and are then one."
    sign = findings.sign(A, _POLICIES[3])
    return "Theorem 4 is undecided." if sign is None else f"Theorem 4, {_WINNERS[sign]}."
