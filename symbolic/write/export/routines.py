"""The small language in which exported code is stated once, for every target.

Values are SymPy expressions. Inside a Sum, columns are read in rising order of its index.
"""

from dataclasses import dataclass, field

import sympy as sp

INDEX = sp.Symbol("i", integer=True)


@dataclass(frozen=True)
class Scalar:
    """The step name = value."""

    name: sp.Symbol
    value: sp.Expr


@dataclass(frozen=True)
class Column:
    """The step name[i] = value, for i from 0 to size - 1."""

    name: sp.IndexedBase
    size: sp.Expr
    value: sp.Expr


@dataclass(frozen=True)
class RunningSum:
    """The step that makes name[i] the sum of source up to i, or from i on if `backwards`."""

    name: sp.IndexedBase
    size: sp.Expr
    source: sp.IndexedBase
    backwards: bool


Step = Scalar | Column | RunningSum


@dataclass
class Routine:
    """A function of numbers, which runs its `steps` and returns its `result`.

    Parameters that are declared integer are shapes. It gives no number if any condition in `faults`
    holds. A routine that `is_public` is a model's quantity; the others are kernels. `scalar`,
    `column` and `running_sum` each add a step, and return its name for later formulas.
    """

    name: str
    description: str
    parameters: tuple[sp.Symbol, ...]
    steps: list[Step] = field(default_factory=list)
    result: sp.Expr = sp.nan
    is_public: bool = False
    faults: list[sp.Basic] = field(default_factory=list)

    def __call__(self, *arguments: sp.Expr) -> sp.Expr:
        return sp.Function(self.name)(*arguments)

    def scalar(self, name: str, value: sp.Expr) -> sp.Symbol:
        self.steps.append(step := Scalar(sp.Symbol(name), value))
        return step.name

    def column(self, name: str, size: sp.Expr, value: sp.Expr) -> sp.IndexedBase:
        self.steps.append(step := Column(sp.IndexedBase(name), size, value))
        return step.name

    def running_sum(
        self, name: str, size: sp.Expr, source: sp.IndexedBase, backwards: bool = False
    ) -> sp.IndexedBase:
        self.steps.append(step := RunningSum(sp.IndexedBase(name), size, source, backwards))
        return step.name

    @property
    def formulas(self) -> sp.Tuple:
        values = (step.value for step in self.steps if not isinstance(step, RunningSum))
        return sp.Tuple(*self.faults, *values, self.result)


@dataclass(frozen=True)
class Program:
    """Routines that each call only earlier ones, and `notes` on what they compute and assume."""

    notes: list[str]
    routines: list[Routine]


def choose(*cases: tuple[sp.Expr, sp.Basic | bool]) -> sp.Expr:
    """Build a Piecewise of (value, condition) pairs, which SymPy leaves just as it is written."""
    return sp.Piecewise(*cases, evaluate=False)
