# ruff: noqa: I001

# Bad input
from .errors import InputError as InputError

# Arbitrary laws
from .calculus.quantities import Quantity as Quantity
from .calculus.times import RandomTime as RandomTime, T as T, X as X

# Models and scenarios
from .model.events import (
    major_failure as major_failure,
    minimal_repairs as minimal_repairs,
    nth_failure as nth_failure,
    renewals as renewals,
)
from .model.model import Findings as Findings, Model as Model, Policy as Policy
from .model.rewards import (
    Criterion as Criterion,
    Expected as Expected,
    paid_at as paid_at,
    paid_during as paid_during,
)
from .model.scenario import Scenario as Scenario
from .read.scenarios import scenario as scenario

# Numbers and formulas
from .jobs.comparing import compare as compare
from .jobs.deriving import derive as derive
from .jobs.evaluating import evaluate as evaluate, lambdify as lambdify
from .jobs.simulating import simulate as simulate
from .jobs.solving import solve as solve

# Proofs
from .jobs.verifying import check as check, prove as prove, verify as verify
from .proof.records import (
    Cited as Cited,
    Equation as Equation,
    Figures as Figures,
    Paper as Paper,
    Theorem as Theorem,
)

# Tables and pictures
from .jobs.benchmarking import benchmark as benchmark
from .jobs.grading import grade as grade
from .jobs.plotting import plot as plot
from .jobs.tabulating import batch as batch, sweep as sweep

__version__: str
