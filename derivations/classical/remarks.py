"""Why planned replacement does not pay, for any of the classical policies."""

from symbolic import Findings, T


def why_never(findings: Findings, policy: str = "planned") -> list[str]:
    if findings.position(policy) != "infinite":
        return []
    if findings.trend(T) in ("constant", "decreasing"):
        return ["The failure rate never rises, so an old unit is as good as a new one."]
    if findings.trend(T) == "increasing":
        return [
            "At these costs, the failure rate does not rise enough to repay a planned replacement."
        ]
    return []
