"""The meanings that a name can have, and the facts that can be known of a law or a symbol."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

import sympy as sp

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.times import RandomTime
from symbolic.distributions import written
from symbolic.manuscript.syntax.heads import Head
from symbolic.manuscript.syntax.tree import Row
from symbolic.proof.given_laws import GivenLaw


class Weight(Enum):
    """What a doubt does to a verdict."""

    GUESS = auto()  # A claim that fails is suspect.
    GAP = auto()  # A failure says nothing, since too little is known.
    PROVISO = auto()  # Nor does it count that the claim holds.


class Doubt(NamedTuple):
    """Why a reading is not settled, and the one thing that would settle it."""

    reason: str
    mend: str
    weight: Weight = Weight.GUESS

    @classmethod
    def of_syntax(cls, text: str) -> "Doubt":
        reason, _, mend = text.rpartition("; ")
        return cls(reason, mend)

    def __str__(self) -> str:
        return f"{self.reason}; {self.mend}"


def to_declare(name: str, meaning: str) -> str:
    """The mend that consists of one line in a notation file."""
    key = name if name.replace("_", "").isalnum() else f'"{name}"'
    return f'say so in a notation file, as {key} = "{meaning}"'


class Role(StrEnum):
    """What a letter is to a law."""

    DENSITY = "density"
    DISTRIBUTION = "distribution function"
    SURVIVAL = "survival function"
    HAZARD = "failure rate"
    CUMULATIVE_HAZARD = "cumulative hazard"
    INTERVAL_HAZARD = "interval failure rate"
    RESIDUAL_LIFE = "mean residual life"
    GENERATING = "moment generating function"
    RENEWAL = "renewal function"
    RENEWAL_DENSITY = "renewal density"
    QUANTILE = "quantile function"
    MEAN = "mean"
    VARIANCE = "variance"
    DEVIATION = "standard deviation"

    @property
    def is_a_number(self) -> bool:
        return self in (Role.MEAN, Role.VARIANCE, Role.DEVIATION)


class Support(StrEnum):
    """Where a random variable lives."""

    POSITIVE = "random variable"
    DISCRETE = "discrete random variable"
    COUNTING = "discrete random variable from 1"
    REAL = "real random variable"

    @property
    def is_discrete(self) -> bool:
        return self in (Support.DISCRETE, Support.COUNTING)


class Members(Enum):
    """How the laws of X_1, X_2, ... are related."""

    IDENTICAL = auto()
    DISTINCT = auto()


@dataclass(frozen=True)
class Free:
    """A number that may have any value. One that `is_a_result` has been said in words to be some
    mean or chance, so that a formula for it is a claim."""

    symbol: sp.Symbol
    description: str = ""
    is_whole: bool = False
    is_a_result: bool = False


@dataclass(frozen=True)
class Unknown:
    """A function, or a number, of which no formula was read. If it `is_arbitrary`, a claim about it
    is made for any smooth function."""

    description: str = ""
    is_arbitrary: bool = False


@dataclass(frozen=True)
class Variable:
    """A random variable: a random time, or a formula in some. With `members` it stands for all
    that have its letter and a subscript."""

    value: sp.Expr
    members: Members | None = None

    @property
    def is_derived(self) -> bool:
        return not isinstance(self.value, RandomTime)


@dataclass(frozen=True)
class LawLetter:
    """A function or a constant of a variable's law."""

    variable: Variable
    role: Role


@dataclass(frozen=True)
class Special:
    """A special function, by the name that a notation file gives it."""

    name: str


@dataclass(frozen=True)
class Defined:
    """A name with a formula, which holds where its `conditions` are not negative.

    `cancelled` are the parts that SymPy took out of the formula, and `rests_on` is the Reading of
    the formula. `words` are those that lead in to it.
    """

    quantity: Quantity
    conditions: tuple[sp.Expr, ...] = ()
    cancelled: tuple[sp.Expr, ...] = ()
    rests_on: Any = field(default=None, compare=False)
    words: str = ""

    @property
    def doubts(self) -> list[Doubt]:
        return list(self.rests_on.doubts) if self.rests_on else []


@dataclass(frozen=True)
class Shorthand:
    """A formula that is read anew wherever its name is used, as one in a random variable is."""

    head: Head
    body: Row


class Process(StrEnum):
    """What a name stands for in the failures of the lifetime's law."""

    REPAIRS = "number of failures under minimal repair"
    RENEWALS = "number of renewals"
    FAILURE_TIME = "time of a failure under minimal repair"


Meaning = Free | Unknown | Variable | LawLetter | Special | Defined | Shorthand | Process


class Topic(Enum):
    """What a fact is about. Each is filed under a random time, a symbol or a formula."""

    LAW = auto()  # A Law.
    SUPPORT = auto()  # A Support.
    TREND = auto()  # The Trend of a failure rate.
    INDEPENDENCE = auto()  # The set of times that are independent.
    VALUE = auto()  # A Value.
    RANGE = auto()  # A linear form that is positive.
    WHOLE = auto()  # True, for a whole number.
    HYPOTHESIS = auto()  # A Hypothesis.
    TRANSFORM = auto()  # The Shorthand for what an accent does to a function.
    SIMPLER = auto()  # A Simpler formula for a quantity.
    GIVEN = auto()  # The formula for a mean of a variable that has no law.


@dataclass(frozen=True)
class Law:
    """A particular law. It has no `formulas` if it is only named, as a `family`. `role` is that of
    the formula by which it was given, and `conditions` are the ranges of its parameters."""

    formulas: GivenLaw | None
    family: str = ""
    role: Role | None = None
    conditions: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Value:
    """What a symbol stands for in an example or a special case. `figures` are the decimals in it,
    as they were printed. It `is_a_definition` if a symbol in use has been given a formula."""

    value: sp.Expr
    figures: tuple[str, ...] = ()
    is_a_definition: bool = False

    def __str__(self) -> str:
        return written(self.value)


@dataclass(frozen=True)
class Simpler:
    """A quantity with a formula that has been proved, or else tested, `given` some entries."""

    quantity: Quantity
    given: frozenset[Any]
    is_proved: bool


@dataclass(frozen=True)
class Hypothesis:
    """Something that is supposed: that a formula is `positive`, that one is `zero`, or neither if
    it could not be read. One that `is_a_shape`, as convexity is, bears only on inequalities."""

    text: str
    positive: sp.Expr | None = None
    zero: sp.Expr | None = None
    is_a_shape: bool = False
