"""The families of laws. Each prints as the text that a scenario would hold."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Context, Decimal
from enum import StrEnum
from typing import Any

import sympy as sp

from symbolic.errors import InputError

MAX_STAGES = 2000
MAX_COMPONENTS = 20


class Trend(StrEnum):
    """How the failure rate moves with age. An increase is strict."""

    INCREASING = "increasing"
    CONSTANT = "constant"
    DECREASING = "decreasing"
    UNKNOWN = "unknown"


def written(number: sp.Expr) -> str:
    """An exact number as a decimal where it has one, else as a fraction."""
    if number is sp.oo:
        return "inf"
    if number.is_Rational and 10 ** number.q.bit_length() % number.q == 0:
        exact = Context(prec=number.p.bit_length() + number.q.bit_length() + 1)
        decimal = exact.normalize(exact.divide(Decimal(number.p), Decimal(number.q)))
        return format(decimal, "f" if -7 < decimal.adjusted() < 16 else "e")
    return str(number)


@dataclass(frozen=True)
class Distribution(ABC):
    """The law of a non-negative time with a finite mean."""

    @property
    @abstractmethod
    def mean(self) -> sp.Expr: ...

    @abstractmethod
    def survival(self, t: sp.Expr) -> sp.Expr:
        """P(time >= t), for t >= 0."""

    @property
    def has_mass(self) -> bool:
        """Whether it takes some one value with positive probability."""
        return any(isinstance(part, Constant) for _, part in self.components)

    @property
    def trend(self) -> Trend:
        return Trend.UNKNOWN

    @property
    def final_hazard(self) -> sp.Expr | None:
        """The limit of the failure rate at great ages, if the time can be that long."""
        limits = [law.final_hazard for _, law in self.components if law is not self]
        reached = [limit for limit in limits if limit is not None]
        return sp.Min(*reached) if reached else None

    @property
    def components(self) -> tuple[tuple[sp.Expr, "Distribution"], ...]:
        """The law as weighted parts, none of which is a mixture."""
        return ((sp.S.One, self),)

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set().union(*(value.free_symbols for value in self.parameters))

    @property
    def family(self) -> str:
        return type(self).__name__.lower()

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Distribution":
        def put(item: Any) -> Any:
            if isinstance(item, tuple):
                return tuple(map(put, item))
            return (
                item.with_values(values)
                if isinstance(item, Distribution)
                else item.xreplace(values)
            )

        return type(self)(*(put(getattr(self, field.name)) for field in fields(self)))

    def __str__(self) -> str:
        pairs = (f"{field.name}={written(getattr(self, field.name))}" for field in fields(self))
        return f"{self.family}({', '.join(pairs)})"

    def _require_positive(self, **values: sp.Expr) -> None:
        for name, value in values.items():
            if value.p <= 0 if value.is_Rational else value.is_positive is False or value is sp.nan:
                raise InputError(f"{self.family}: {name} must be positive, not {written(value)}")


def _trend_of_shape(shape: sp.Expr) -> Trend:
    if not shape.is_number:
        return Trend.UNKNOWN
    return Trend.INCREASING if shape > 1 else Trend.DECREASING if shape < 1 else Trend.CONSTANT


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: sp.Expr
    rate: sp.Expr

    def __post_init__(self) -> None:
        self._require_positive(shape=self.shape, rate=self.rate)
        if self.shape.is_number and self.shape > MAX_STAGES:
            raise InputError(
                f"{self.family}: shape {written(self.shape)} is past the limit of {MAX_STAGES}"
            )

    @property
    def mean(self) -> sp.Expr:
        return self.shape / self.rate

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.uppergamma(self.shape, self.rate * t) / sp.gamma(self.shape)

    @property
    def final_hazard(self) -> sp.Expr:
        return self.rate

    @property
    def trend(self) -> Trend:
        return _trend_of_shape(self.shape)


@dataclass(frozen=True)
class Erlang(Gamma):
    """A gamma law of whole shape; shape 1 is the exponential."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.shape.is_integer is False:
            raise InputError(
                f"erlang: shape must be a whole number, not {written(self.shape)}; "
                "use gamma(...) for a fractional shape"
            )

    def __str__(self) -> str:
        return f"exponential(rate={written(self.rate)})" if self.shape == 1 else super().__str__()


@dataclass(frozen=True)
class Hypoexponential(Distribution):
    """Exponential stages in series."""

    rates: tuple[sp.Expr, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.rates) <= MAX_STAGES or len(set(self.rates)) > MAX_COMPONENTS:
            raise InputError(
                f"hypoexponential: give 1 to {MAX_STAGES} stages, "
                f"with at most {MAX_COMPONENTS} different rates"
            )
        for rate in self.rates:
            self._require_positive(rate=rate)

    @property
    def mean(self) -> sp.Expr:
        return sp.Add(*(1 / rate for rate in self.rates))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Add(*(weight * law.survival(t) for weight, law in self.components))

    @property
    def trend(self) -> Trend:
        return _trend_of_shape(sp.Integer(len(self.rates)))

    @property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        """Erlang laws with signed weights: the partial fractions of the Laplace transform."""
        counts = {rate: self.rates.count(rate) for rate in dict.fromkeys(self.rates)}
        parts: list[tuple[sp.Expr, Distribution]] = []
        for rate, count in counts.items():
            # The other stages' transform, as a series in (s + rate) / rate.
            series = [sp.S.One] + [sp.S.Zero] * (count - 1)
            for other in (other for other in self.rates if other != rate):
                previous = sp.S.Zero
                for power, coefficient in enumerate(series):
                    previous = (other * coefficient - rate * previous) / (other - rate)
                    series[power] = previous
            parts += [
                (weight, Erlang(sp.Integer(count - power), rate))
                for power, weight in enumerate(series)
                if weight != 0
            ]
        return tuple(parts)

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return self.rates

    def __str__(self) -> str:
        return f"hypoexponential({', '.join(map(written, self.rates))})"


@dataclass(frozen=True)
class Mixture(Distribution):
    parts: tuple[tuple[sp.Expr, Distribution], ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.parts) <= MAX_COMPONENTS:
            raise InputError(f"mixture: give 1 to {MAX_COMPONENTS} parts")
        for weight, _ in self.parts:
            self._require_positive(weight=weight)
        total = sp.Add(*(weight for weight, _ in self.parts))
        if total.is_number and total != 1:
            raise InputError(f"mixture: the weights must add up to 1, not {written(total)}")

    @property
    def mean(self) -> sp.Expr:
        return sp.Add(*(weight * law.mean for weight, law in self.parts))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Add(*(weight * law.survival(t) for weight, law in self.parts))

    @property
    def trend(self) -> Trend:
        laws = {law for _, law in self.parts}
        if len(laws) == 1:
            return laws.pop().trend
        # Mixing never makes a failure rate rise.
        falling = all(law.trend in (Trend.CONSTANT, Trend.DECREASING) for law in laws)
        return Trend.DECREASING if falling else Trend.UNKNOWN

    @property
    def components(self) -> tuple[tuple[sp.Expr, Distribution], ...]:
        return tuple(
            (weight * share, part) for weight, law in self.parts for share, part in law.components
        )

    @property
    def parameters(self) -> tuple[sp.Expr, ...]:
        return tuple(value for weight, law in self.parts for value in (weight, *law.parameters))

    def __str__(self) -> str:
        return f"mixture({', '.join(f'{written(weight)}: {law}' for weight, law in self.parts)})"


@dataclass(frozen=True)
class Constant(Distribution):
    value: sp.Expr

    def __post_init__(self) -> None:
        if self.value.is_negative:
            raise InputError(f"constant: a time cannot be negative, as {written(self.value)} is")

    @property
    def mean(self) -> sp.Expr:
        return self.value

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Piecewise((1, t <= self.value), (0, True))

    def __str__(self) -> str:
        return f"constant({written(self.value)})"


@dataclass(frozen=True)
class Uniform(Distribution):
    low: sp.Expr
    high: sp.Expr

    def __post_init__(self) -> None:
        if self.low.is_negative or (self.high - self.low).is_positive is False:
            raise InputError(f"{self}: the ends must satisfy 0 <= low < high")

    @property
    def mean(self) -> sp.Expr:
        return (self.low + self.high) / 2

    def survival(self, t: sp.Expr) -> sp.Expr:
        falling = (self.high - t) / (self.high - self.low)
        return sp.Piecewise((1, t <= self.low), (falling, t <= self.high), (0, True))

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING if self.low == 0 else Trend.UNKNOWN


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: sp.Expr
    scale: sp.Expr

    def __post_init__(self) -> None:
        self._require_positive(shape=self.shape, scale=self.scale)

    @property
    def mean(self) -> sp.Expr:
        return self.scale * sp.gamma(1 + 1 / self.shape)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-((t / self.scale) ** self.shape))

    @property
    def final_hazard(self) -> sp.Expr:
        shape = self.shape
        return sp.Piecewise((sp.oo, shape > 1), (0, shape < 1), (1 / self.scale, True))

    @property
    def trend(self) -> Trend:
        return _trend_of_shape(self.shape)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: sp.Expr
    sigma: sp.Expr

    def __post_init__(self) -> None:
        self._require_positive(sigma=self.sigma)

    @property
    def mean(self) -> sp.Expr:
        return sp.exp(self.mu + self.sigma**2 / 2)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.erfc((sp.log(t) - self.mu) / (self.sigma * sp.sqrt(2))) / 2

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.S.Zero

    def __str__(self) -> str:
        if self.mu.has(sp.log):
            return f"lognormal(median={written(sp.exp(self.mu))}, sigma={written(self.sigma)})"
        return super().__str__()


@dataclass(frozen=True)
class Gompertz(Distribution):
    """The law with cumulative hazard shape (exp(rate t) - 1)."""

    shape: sp.Expr
    rate: sp.Expr

    def __post_init__(self) -> None:
        self._require_positive(shape=self.shape, rate=self.rate)

    @property
    def mean(self) -> sp.Expr:
        return sp.exp(self.shape) * sp.expint(1, self.shape) / self.rate

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-self.shape * (sp.exp(self.rate * t) - 1))

    @property
    def final_hazard(self) -> sp.Expr:
        return sp.oo

    @property
    def trend(self) -> Trend:
        return Trend.INCREASING
