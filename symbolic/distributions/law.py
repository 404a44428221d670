"""What every law can be asked, whatever its family."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from decimal import Context, Decimal
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from symbolic.distributions.enclosures import Enclosures
from symbolic.distributions.pieces import Pieces, Stages
from symbolic.errors import InputError

MAX_STAGES = 2000
MAX_COMPONENTS = 20
LEAST_SHAPE = sp.Rational(1, 10**6)

Array: TypeAlias = Any  # A NumPy array of doubles.


class Trend(StrEnum):
    """How the failure rate moves with age. An increase is strict."""

    INCREASING = "increasing"
    CONSTANT = "constant"
    DECREASING = "decreasing"
    UNKNOWN = "unknown"

    @classmethod
    def of_shape(cls, shape: sp.Expr) -> "Trend":
        """For a family whose failure rate rises if its shape is above 1, and falls if below."""
        if not shape.is_number:
            return cls.UNKNOWN
        return cls.INCREASING if shape > 1 else cls.DECREASING if shape < 1 else cls.CONSTANT


class RateDerivative(NamedTuple):
    """The derivative of a density in the rate of that `name`: `factor` times the density of `law`
    less that of `longer`, which has one stage more."""

    name: str
    factor: sp.Expr
    law: "Distribution"
    longer: "Distribution"


@dataclass(frozen=True)
class Distribution(ABC):
    """The law of a non-negative time with a finite mean. Its fields are its parameters.

    A family must give the abstract members. Each other member has a default that claims nothing,
    except that `knots` and `point_mass` describe a smooth density on (0, infinity).
    """

    @property
    @abstractmethod
    def mean(self) -> sp.Expr: ...

    @abstractmethod
    def survival(self, t: sp.Expr) -> sp.Expr:
        """P(time >= t), for t >= 0."""

    @property
    @abstractmethod
    def final_hazard(self) -> sp.Expr | None:
        """The limit of the failure rate at great ages. None if the time cannot be that long."""

    @abstractmethod
    def enclosures(self) -> Enclosures:
        """The law's functions in ball arithmetic. Its parameters are numbers by then."""

    @abstractmethod
    def sample(self, generator: Any, size: int) -> Array:
        """Independent draws, made with a `numpy.random.Generator`."""

    @property
    def trend(self) -> Trend:
        return Trend.UNKNOWN

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        """The ages, in order, at which the law starts, has a corner, or ends."""
        return (sp.S.Zero,)

    @property
    def tail_power(self) -> sp.Expr:
        """The least power of the time whose mean is infinite."""
        return sp.oo

    @property
    def counts(self) -> tuple[sp.Expr, ...]:
        """The parameters that must be whole numbers."""
        return ()

    @property
    def point_mass(self) -> sp.Expr | None:
        """The value that the time always has, if it is not random."""
        return None

    @property
    def components(self) -> tuple[tuple[sp.Expr, "Distribution"], ...]:
        """The law as weighted parts, none of which is made of others."""
        return ((sp.S.One, self),)

    @property
    def pieces(self) -> Pieces | None:
        """The law as weighted pieces, if it can be. It then has closed forms and exact values."""
        return None

    def mean_up_to(self, t: sp.Expr) -> sp.Expr | None:
        """E[min(time, t)] for t >= 0, the integral of the survival function, in closed form."""
        return None

    def with_hazard_times(self, factor: sp.Expr) -> "Distribution | None":
        """The law whose failure rate is that multiple of its own, if it is of the same family."""
        return None

    def shifted(self, location: sp.Expr) -> "Distribution | None":
        """The law of the time plus `location`, if that is of the same family."""
        return None

    @property
    def remark(self) -> str:
        """What a reader must know to understand its parameters, in words that can follow them."""
        return ""

    @property
    def caveats(self) -> tuple[str, ...]:
        """Sentences on how the law differs from what its name may suggest."""
        return ()

    @property
    def summary(self) -> str:
        """Its text, or a description if that would be too long to read."""
        return str(self)

    def rate_derivatives(self) -> Iterator[RateDerivative]:
        """One for each rate in which an optimum's sensitivity can be given."""
        return iter(())

    def in_doubles(self, order: int) -> Callable[[Array], Array] | None:
        """That derivative of the survival function, where `survival` would not do for NumPy."""
        return None

    # The rest follows from the above.

    @cached_property
    def masses(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        """Each value that the time takes with positive probability, with that probability."""
        return () if self.point_mass is None else ((self.point_mass, sp.S.One),)

    @property
    def is_discrete(self) -> bool:
        return bool(self.masses) and all(p.point_mass is not None for _, p in self.components)

    @property
    def stages(self) -> Stages | None:
        """The law as one run of equal exponential stages, if it is that."""
        ((_, piece), *others) = self.pieces or ((0, None),)
        return piece if isinstance(piece, Stages) and not others else None

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return {s for value in self.parameters if not value.is_Rational for s in value.free_symbols}

    @property
    def family(self) -> str:
        return type(self).__name__.lower()

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Distribution":
        """The law with values put in for the symbols in its parameters."""

        def put(item: Any) -> Any:
            if isinstance(item, tuple):
                return tuple(map(put, item))
            if isinstance(item, Distribution):
                return item.with_values(values)
            return item.xreplace(values)

        return type(self)(*(put(getattr(self, field.name)) for field in fields(self)))

    def __str__(self) -> str:
        """The text that a scenario would hold."""
        pairs = (f"{field.name}={written(getattr(self, field.name))}" for field in fields(self))
        return f"{self.family}({', '.join(pairs)})"


class Composite(Distribution):
    """A law that is a weighted sum of others, which `components` lists."""

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Add(*(weight * law.survival(t) for weight, law in self.components))

    def mean_up_to(self, t: sp.Expr) -> sp.Expr | None:
        means = [(weight, law.mean_up_to(t)) for weight, law in self.components]
        return None if any(m is None for _, m in means) else sp.Add(*(w * m for w, m in means))

    @cached_property
    def masses(self) -> tuple[tuple[sp.Expr, sp.Expr], ...]:
        parts = self.components
        return tuple((at, weight * chance) for weight, law in parts for at, chance in law.masses)

    @property
    def tail_power(self) -> sp.Expr:
        return sp.Min(*{law.tail_power for _, law in self.components})

    @property
    def caveats(self) -> tuple[str, ...]:
        return tuple(caveat for _, law in self.components for caveat in law.caveats)

    @property
    def final_hazard(self) -> sp.Expr | None:
        """The oldest units all come from the part that fails most slowly."""
        limits = (law.final_hazard for _, law in self.components)
        reached = [limit for limit in limits if limit is not None]
        return sp.Min(*reached) if reached else None

    @property
    def knots(self) -> tuple[sp.Expr, ...]:
        return in_order(knot for _, law in self.components for knot in law.knots)

    @property
    def pieces(self) -> Pieces | None:
        found = []
        for weight, law in self.components:
            if (own := law.pieces) is None:
                return None
            found += [(weight * share, piece) for share, piece in own]
        return tuple(found)


def require_positive(family: str, **values: sp.Expr) -> None:
    """Refuse a parameter that is known not to be positive. A symbol may yet be."""
    for name, value in values.items():
        if value.p <= 0 if value.is_Rational else value.is_positive is False or value is sp.nan:
            raise InputError(f"{family}: {name} must be positive, not {written(value)}")


def in_order(ages: Iterable[sp.Expr]) -> tuple[sp.Expr, ...]:
    """The different ages, from the least if all are numbers."""
    different = {*ages}
    return tuple(
        sorted(different) if all(a.is_number for a in different) else sp.ordered(different)
    )


def require_a_usable_shape(law: Distribution, shape: sp.Expr) -> None:
    """Below the limit, a quantile has millions of digits."""
    if shape.p * LEAST_SHAPE.q < shape.q if shape.is_Rational else shape < LEAST_SHAPE:
        raise InputError(f"{law}: the shape is below the limit of {float(LEAST_SHAPE)}; raise it")


def written(number: sp.Expr) -> str:
    """An exact number as a decimal where it has one, else as a fraction."""
    if number is sp.oo:
        return "inf"
    if number.is_Rational and 10 ** number.q.bit_length() % number.q == 0:
        exact = Context(prec=number.p.bit_length() + number.q.bit_length() + 1)
        decimal = exact.normalize(exact.divide(Decimal(number.p), Decimal(number.q)))
        return format(decimal, "f" if -7 < decimal.adjusted() < 16 else "e")
    return str(number)
