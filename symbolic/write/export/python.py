"""Python that needs only NumPy, and SciPy for an incomplete gamma function."""

import keyword
from collections.abc import Iterator

import sympy as sp

from symbolic.write.export.language import Language
from symbolic.write.export.routines import INDEX, Column, Routine, RunningSum, Scalar

_RELIED_ON = "np math functools lgamma elementwise min max pow int float map range special"
_PRELUDE = '''

import functools
import math

import numpy as np
{}
lgamma = np.vectorize(math.lgamma, otypes=[float])


def elementwise(function):
    """Let a function of floats take arrays too."""

    @functools.wraps(function)
    def of_floats(*values, **named):
        with np.errstate(under="ignore"):
            return function(*map(float, values), **{key: float(named[key]) for key in named})

    @functools.wraps(function)
    def of_arrays(*values, **named):
        return np.vectorize(of_floats, otypes=[float])(*values, **named)[()]

    return of_arrays'''


class Python(Language):
    comment, power, between_routines = "#", "pow({}, {})", "\n\n\n"
    prelude, gamma_prelude = (
        _PRELUDE.replace("{}", s) for s in ("", "from scipy import special\n")
    )
    undefined = "math.nan"
    function_names = "np.exp np.log lgamma np.floor min max np.sin np.cos"
    special_functions = "math.erfc({})", "special.gammainc({}, {})", "special.gammaincc({}, {})"
    reserved = frozenset([*keyword.kwlist, *_RELIED_ON.split()])

    def routine(self, routine: Routine) -> Iterator[str]:
        if routine.is_public:
            yield "@elementwise"
        yield f"def {self.name(routine.name)}({self.listed(routine.parameters)}):"
        if not routine.is_public:
            yield from (f"    {p} = int({p})" for p in routine.parameters if p.is_integer)
        if routine.faults:
            yield f"    if {self.listed(routine.faults, ' or ')}:"
            yield f"        return {self.undefined}"
        for step in routine.steps:
            match step:
                case Scalar(name, value):
                    yield f"    {self.show(name)} = {self.show(value)}"
                case RunningSum(name, size, source, backwards):
                    flip = "[::-1]" if backwards else ""
                    yield f"    {name} = np.cumsum({source}[: {self.show(size)}]{flip}){flip}"
                case Column(name, size, value) if value.has(sp.Sum):
                    yield from self._ranges(value, only_fixed=True)
                    yield f"    {name} = np.zeros({self.show(size)})"
                    yield f"    for {INDEX} in range({self.show(size)}):"
                    yield from ("    " + line for line in self._ranges(value, only_fixed=False))
                    yield f"        {name}[{INDEX}] = {self.show(value)}"
                case Column(name, size, value):
                    yield f"    {INDEX} = np.arange({self.show(size)})"
                    yield f"    {name} = {self.show(value)}"
        yield from self._ranges(routine.result, only_fixed=True)
        yield f"    return {self.show(routine.result)}"

    def _ranges(self, value: sp.Expr, only_fixed: bool) -> Iterator[str]:
        """Yield the line that sets the index of each Sum in `value` to the array of its range.

        With `only_fixed`, these are the ranges that do not depend on a column's index; without it,
        those that do.
        """
        for ((index, low, high),) in (total.limits for total in value.atoms(sp.Sum)):
            if high.has(INDEX) != only_fixed:
                yield f"    {index} = np.arange({self.show(low)}, {self.show(high + 1)})"

    def either(self, condition: str, value: str, otherwise: str) -> str:
        return f"({value} if {condition} else {otherwise})"

    def lookup(self, entry: sp.Indexed) -> str:
        return f"{entry.base}[{self.show(entry.indices[0])}]"

    def total(self, total: sp.Sum) -> str:
        return f"np.sum({self.show(total.function)})"
