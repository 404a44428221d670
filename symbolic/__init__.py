"""sparesym: proofs, closed forms and certified optima for spare-ordering policies.

The names listed here are the public API. Each loads on first use, so that the command's help
needs no SymPy.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "errors": ["InputError"],
    # Arbitrary laws
    "calculus.atoms": ["RandomTime", "T", "X"],
    "calculus.quantities": ["Quantity"],
    # Models and scenarios
    "model.model": ["Findings", "Model", "Policy"],
    "model.rewards": ["Criterion", "Expected", "paid_at", "paid_during"],
    "model.scenario": ["Scenario"],
    "read.scenarios": ["scenario"],
    # Numbers
    "jobs.solving": ["solve"],
    "jobs.evaluating": ["evaluate", "lambdify"],
    "jobs.simulating": ["simulate"],
    # Formulas
    "jobs.deriving": ["derive"],
    # Proofs
    "jobs.verifying": ["check", "prove", "verify"],
    "proof.records": ["Cited", "Equation", "Figures", "Paper", "Theorem"],
    # Tables and pictures
    "jobs.tabulating": ["batch", "sweep"],
    "jobs.benchmarking": ["benchmark"],
    "jobs.grading": ["grade"],
    "jobs.plotting": ["plot"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
