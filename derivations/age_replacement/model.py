"""A unit is replaced when it fails, or at age tau if it still works."""

from sympy import Min, Piecewise, oo, symbols

from symbolic import Criterion, Expected, Findings, Model, Policy, Quantity, T, paid_at, paid_during

tau, c_p, c_f = symbols("tau c_p c_f", nonnegative=True)

end = Min(T, tau)
fails = Piecewise((1, tau > T), (0, True))

P = Quantity("P", (tau,), Expected(fails * paid_at(end)), "present worth of 1 paid at a failure")
Q = Quantity("Q", (tau,), Expected((1 - fails) * paid_at(end)), "present worth of 1 paid at tau")
C = Quantity("C", (tau,), c_f * P() + c_p * Q(), "present cost of a cycle", "cost")
L = Quantity("L", (tau,), Expected(paid_during(0, end)), "discounted cycle length", "cycle_length")
K = Quantity("K", (tau,), C() / L(), "equivalent annual cost", "cost_rate")


def why_never(findings: Findings) -> list[str]:
    """Say why planned replacement does not pay, if the best age is infinite."""
    if findings.position("replace_at_age") != "infinite":
        return []
    if findings.sign(c_f - c_p) != 1:
        return ["A failure costs no more than a planned replacement, so planning cannot pay."]
    if findings.trend(T) in ("constant", "decreasing"):
        return ["The failure rate never rises, so an old unit is as good as a new one."]
    if findings.trend(T) != "increasing":
        return []
    return ["The failure rate never rises high enough to repay a planned replacement."]


MODEL = Model(
    name="age-replacement",
    description="Replace at a fixed age, or at an earlier failure.",
    times={"lifetime": T},
    decisions={"replacement_time": tau},
    costs={"preventive": c_p, "failure": c_f},
    quantities=[P, Q, C, L, K],
    criterion=Criterion.cost_rate(C(), L()),
    policies=[Policy("replace_at_age", tau, "replace at a fixed age, or at an earlier failure")],
    never=Policy("replace_at_failure", oo, "replace only at a failure"),
    example={"lifetime": "erlang(shape=3, mean=1000)", "costs": {"preventive": 1, "failure": 5}},
    headline=["K"],
    remarks=why_never,
    aliases={"corrective": "failure"},
)
