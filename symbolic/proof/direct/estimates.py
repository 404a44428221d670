"""Arrays of doubles that carry an estimate of their error through every operation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any  # A NumPy array, or one double.
ROUNDING = 2.0**-52
UNDERFLOW = 1e-290


@dataclass(frozen=True, slots=True)
class Estimate:
    """value ± error. A value of NaN means that there is none, as for the logarithm of -1."""

    value: Array
    error: Array

    @classmethod
    def of(cls, value: Array) -> "Estimate":
        """A number that is right but for its rounding to a double."""
        value = np.float64(value)
        return cls(value, np.where(np.isinf(value), 0.0, abs(value) * ROUNDING)[()])

    def __add__(self, other: "Estimate") -> "Estimate":
        value = self.value + other.value
        return Estimate(value, self.error + other.error + ROUNDING * abs(value))

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, self.error)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + -other

    def __mul__(self, other: "Estimate") -> "Estimate":
        a, b = abs(self.value), abs(other.value)
        error = (a + self.error) * (other.error + ROUNDING * b) + b * self.error
        return Estimate(self.value * other.value, error)

    def __getitem__(self, index: Array) -> "Estimate":
        """Some of its elements. A single number stands for all of them."""
        if np.ndim(self.value) == 0:
            return self
        return Estimate(self.value[index], _shaped(self.error, self.value.shape)[index])

    def spread(self, count: int) -> "Estimate":
        """As arrays of that length."""
        return Estimate(_shaped(self.value, (count,)), _shaped(self.error, (count,)))

    @property
    def is_whole(self) -> Array:
        """Whether it is a whole number but for its rounding."""
        return (abs(self.value - np.round(self.value)) <= self.error) & (self.error < 1e-3)

    def rounded(self) -> "Estimate":
        """Exactly that whole number wherever it `is_whole`."""
        return choose(self.is_whole, Estimate(np.round(self.value), np.float64(0)), self)

    def log_of_size(self) -> "Estimate":
        """log |x|, for an x that is well away from zero."""
        size = abs(self.value)
        value = np.log(size)
        return Estimate(value, self.error / (size - self.error) + ROUNDING * abs(value))

    def reciprocal(self) -> "Estimate":
        """1/x, which has no value where x cannot be told from zero."""
        room = abs(self.value) - self.error
        value = np.where(room > 0, 1 / self.value, np.nan)[()]
        inverse = Estimate(value, abs(value) * (self.error / room + ROUNDING))
        return choose(np.isinf(self.value), Estimate(np.float64(0), UNDERFLOW), inverse)

    def whole_power(self, exponent: int) -> "Estimate":
        if exponent < 0:
            return self.reciprocal().whole_power(-exponent)
        if exponent == 1:
            return self
        value = self.value**exponent
        steepest = exponent * (abs(self.value) + self.error) ** (exponent - 1)
        error = steepest * self.error + 2 * ROUNDING * abs(value)
        return Estimate(value, error + UNDERFLOW * (self.error > 0))

    def exp(self) -> "Estimate":
        value = np.exp(self.value)
        error = np.where(value > 0, value * (np.expm1(self.error) + 2 * ROUNDING), 0.0)[()]
        if np.any(self.error > 1):  # It may have underflowed by its error alone.
            error = np.fmax(error, np.where(value == 0, np.exp(self.value + self.error), 0))[()]
        return Estimate(value, error + UNDERFLOW)


def apply(function: Callable[..., Array], *arguments: Estimate) -> Estimate:
    """Any function. Its error is how far it moves when each argument moves by its own error."""
    values = [argument.value for argument in arguments]
    value = function(*values)
    error = 8 * ROUNDING * abs(value)
    for i, argument in enumerate(arguments):
        below, above = (
            function(*values[:i], argument.value + shift, *values[i + 1 :])
            for shift in (-argument.error, argument.error)
        )
        # At the edge of the function's domain only one side has a value.
        error = error + np.fmax(abs(below - value), abs(above - value))
    return Estimate(np.where(np.isfinite(value), value, np.nan)[()], error)


def choose(condition: Array, chosen: Estimate, otherwise: Estimate) -> Estimate:
    value: Array = np.where(condition, chosen.value, otherwise.value)
    error: Array = np.where(condition, chosen.error, otherwise.error)
    return Estimate(value[()], error[()])


NO_VALUE, ZERO, ONE = Estimate.of(np.nan), Estimate.of(0), Estimate.of(1)

Sampler = Callable[[Array, Estimate], Estimate]
"""Many functions of one variable at once: sampler(which, x)[i] is function which[i] at x[i]."""


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """Broadcasting is slow beside the arithmetic, and is seldom needed."""
    return values if getattr(values, "shape", None) == shape else np.broadcast_to(values, shape)
