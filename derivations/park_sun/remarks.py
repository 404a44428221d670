"""Which case of Theorems 2 to 4 a solved scenario falls under."""

from symbolic import Findings


def which_case(findings: Findings) -> list[str]:
    return []
