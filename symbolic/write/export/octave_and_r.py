"""Octave or MATLAB, and R: languages whose vectors count from one."""

from collections.abc import Iterator
from typing import ClassVar

import sympy as sp

from symbolic.write.export.language import Language
from symbolic.write.export.routines import INDEX, Column, Routine, RunningSum, Scalar


class _OneBased(Language):
    """What Octave and R share. Each gives its own templates.

    Attributes:
        assignment: For a name and its value.
        brackets: For an index.
        loop: The first line of a loop, for its variable and range, and the last line.
        reverse: For a vector in reverse order.
        zeros: For a vector of that many zeros.
        refusal: For returning NaN if a condition holds.
    """

    assignment: ClassVar[str]
    brackets: ClassVar[str]
    loop: ClassVar[tuple[str, str]]
    reverse: ClassVar[str]
    zeros: ClassVar[str]
    refusal: ClassVar[str]
    power = "({})^({})"

    def steps(self, routine: Routine) -> Iterator[str]:
        """Yield the lines of a routine's body, up to its result."""
        if routine.faults:
            yield "  " + self.refusal.format(self.listed(routine.faults, " || "))
        for step in routine.steps:
            match step:
                case Scalar(name, value):
                    yield self.assigned(self.show(name), self.show(value))
                case RunningSum(name, size, source, backwards):
                    flip = self.reverse if backwards else "{}"
                    part = str(source) + self.brackets.format(f"1:({self.show(size)})")
                    yield self.assigned(name, flip.format(f"cumsum({flip.format(part)})"))
                case Column(name, size, value) if value.has(sp.Sum):
                    yield self.assigned(name, self.zeros.format(self.show(size)))
                    yield "  " + self.loop[0].format(INDEX, f"0:({self.show(size - 1)})")
                    yield from ("  " + line for line in self.ranges(value))
                    yield "  " + self.assigned(self.lookup(name[INDEX]), self.show(value))
                    yield "  " + self.loop[1]
                case Column(name, size, value):
                    yield self.assigned(INDEX, f"0:({self.show(size - 1)})")
                    yield self.assigned(name, self.show(value))
        yield from self.ranges(routine.result)

    def ranges(self, value: sp.Expr) -> Iterator[str]:
        """Yield the line that sets the index of each Sum in `value` to the vector of its range."""
        for ((index, low, high),) in (total.limits for total in value.atoms(sp.Sum)):
            yield self.assigned(index, f"{self.show(low)}:({self.show(high)})")

    def assigned(self, name: object, value: str) -> str:
        return "  " + self.assignment.format(name, value)

    def lookup(self, entry: sp.Indexed) -> str:
        return str(entry.base) + self.brackets.format(self.show(entry.indices[0] + 1))

    def total(self, total: sp.Sum) -> str:
        return f"sum({self.show(total.function)})"


_OCTAVE_PRELUDE = """
% Load with source() in Octave; in MATLAB, put these functions at the end of a script.
1;

function result = either(condition, value, otherwise_value)
  if condition
    result = value;
  else
    result = otherwise_value;
  end
end"""
_OCTAVE_RESERVED = (
    "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect "
    "endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods "
    "endparfor endproperties endspmd endswitch endwhile for function global if otherwise parfor "
    "persistent return spmd switch try until unwind_protect unwind_protect_cleanup while "
    "varargin varargout result blank either exp log gammaln floor min max NaN sum cumsum fliplr "
    "zeros size isscalar arrayfun erfc gammainc sin cos"
)


class Octave(_OneBased):
    comment, unequal, prelude, continuation = "%", "~=", _OCTAVE_PRELUDE, " ..."
    assignment, brackets, reverse, zeros = "{} = {};", "({})", "fliplr({})", "zeros(1, {})"
    loop, refusal = ("for {} = {}", "end"), "if ({}), result = NaN; return; end"
    function_names = "exp log gammaln floor min max sin cos"
    special_functions = "erfc({})", "gammainc({1}, {0})", "gammainc({1}, {0}, 'upper')"
    reserved = frozenset(_OCTAVE_RESERVED.split())

    def routine(self, routine: Routine) -> Iterator[str]:
        name, parameters = self.name(routine.name), [self.show(p) for p in routine.parameters]
        yield f"function result = {name}({', '.join(parameters)})"
        if routine.is_public and parameters:
            yield f"  blank = zeros(size({' + '.join(parameters)}));"
            yield "  if ~isscalar(blank)"
            arrays = ", ".join(f"{parameter} + blank" for parameter in parameters)
            yield f"    result = arrayfun(@{name}, {arrays});"
            yield from ("    return;", "  end")
        yield from self.steps(routine)
        yield from (self.assigned("result", self.show(routine.result)), "end")

    def assigned(self, name: object, value: str) -> str:
        return super().assigned(name, value.replace(" * ", " .* ").replace(" / ", " ./ "))

    def either(self, condition: str, value: str, otherwise: str) -> str:
        return f"either({condition}, {value}, {otherwise})"


_R_RESERVED = (
    "if else repeat while function for next break in TRUE FALSE NULL Inf NaN NA NA_integer_ "
    "NA_real_ NA_character_ NA_complex_ exp log lgamma floor min max sum cumsum rev numeric "
    "Vectorize FUN SIMPLIFY MoreArgs return pnorm pgamma sqrt sin cos"
)


class R(_OneBased):
    comment = "#"
    assignment, brackets, reverse, zeros = "{} <- {}", "[{}]", "rev({})", "numeric({})"
    loop, refusal = ("for ({} in {}) {{", "}"), "if ({}) return(NaN)"
    function_names = "exp log lgamma floor min max sin cos"
    special_functions = (
        "(2 * pnorm(-sqrt(2) * ({})))",
        "pgamma({1}, {0})",
        "pgamma({1}, {0}, lower.tail = FALSE)",
    )
    reserved = frozenset(_R_RESERVED.split())

    def routine(self, routine: Routine) -> Iterator[str]:
        opening, closing = ("Vectorize(", ")") if routine.is_public else ("", "")
        yield (
            f"{self.name(routine.name)} <- {opening}function({self.listed(routine.parameters)}) {{"
        )
        yield from self.steps(routine)
        yield from (f"  {self.show(routine.result)}", "}" + closing)

    def either(self, condition: str, value: str, otherwise: str) -> str:
        return f"(if ({condition}) {value} else {otherwise})"
