"""C99 that needs only the maths library."""

from collections.abc import Iterator

import sympy as sp

from symbolic.write.export.language import Language
from symbolic.write.export.routines import INDEX, Column, Routine, RunningSum, Scalar

_RESERVED = (
    "auto break case char const continue default do double else enum extern float for goto if "
    "inline int long register restrict return short signed sizeof static struct switch typedef "
    "union unsigned void volatile while asm typeof bool true false nullptr alignas alignof "
    "constexpr static_assert thread_local typeof_unqual linux unix i386 errno main "
    "math_errhandling exp log lgamma floor fmin fmax pow sin cos erfc fabs gamma_share"
)
_GAMMA = """

// The regularised incomplete gamma function: P(a, x), or Q(a, x) if upper is 1.
static double gamma_share(double a, double x, int upper)
{
    if (x <= 0.0 || x > 1e30)
        return (x <= 0.0) == upper;
    const double height = exp(a * log(x) - x - lgamma(a));
    if (x < a + 1.0) {  // P is a series of positive terms.
        double total = 0.0, term = height / a;
        for (int k = 1; term > 1e-17 * total; k++) {
            total += term;
            term *= x / (a + k);
        }
        return upper ? 1.0 - total : total;
    }
    double rest = 0.0;  // Q is Legendre's continued fraction, taken from its far end.
    for (int k = 400; k > 0; k--)
        rest = k * (a - k) / (x - a + 2 * k + 1 + rest);
    const double beyond = height / (x - a + 1.0 + rest);
    return upper ? beyond : 1.0 - beyond;
}"""


class C99(Language):
    comment, power, prelude = "//", "pow({}, {})", "\n\n#include <math.h>"
    undefined = "NAN"
    function_names = "exp log lgamma floor fmin fmax sin cos"
    special_functions = "erfc({})", "gamma_share({}, {}, 0)", "gamma_share({}, {}, 1)"
    gamma_prelude = prelude + _GAMMA
    reserved = frozenset(_RESERVED.split())

    def is_reserved(self, name: str) -> bool:
        may_be_a_macro = name.startswith(
            ("M_", "FP_", "MATH_", "HUGE", "INFINITY", "NAN", "SNAN", "MAXF")
        )
        return name in self.reserved or (may_be_a_macro and not name.endswith("_"))

    def routine(self, routine: Routine) -> Iterator[str]:
        parameters = ", ".join(
            f"{'int' if p.is_integer and not routine.is_public else 'double'} {self.show(p)}"
            for p in routine.parameters
        )
        linkage = "" if routine.is_public else "static "
        yield f"{linkage}double {self.name(routine.name)}({parameters or 'void'})"
        yield "{"
        unused = (p for p in routine.parameters if not routine.formulas.has(p))
        yield from (f"    (void){self.show(p)};" for p in unused)
        if routine.faults:
            yield f"    if ({self.listed(routine.faults, ' || ')})"
            yield f"        return {self.undefined};"
        for step in routine.steps:
            if isinstance(step, Scalar):
                yield f"    const double {self.show(step.name)} = {self.show(step.value)};"
                continue
            size = step.size
            yield f"    double {step.name}[{size}];"
            match step:
                case RunningSum(name, _, source, False):
                    yield f"    for (int i = 0; i < {size}; i++)"
                    yield f"        {name}[i] = {source}[i] + (i > 0 ? {name}[i - 1] : 0.0);"
                case RunningSum(name, _, source, True):
                    yield f"    for (int i = {size} - 1; i >= 0; i--)"
                    yield (
                        f"        {name}[i] = {source}[i] + (i + 1 < {size} ? {name}[i + 1] : 0.0);"
                    )
                case Column(name, _, value):
                    yield f"    for (int {INDEX} = 0; {INDEX} < {size}; {INDEX}++) {{"
                    yield from ("    " + line for line in self._sum_loop(value))
                    yield f"        {name}[{INDEX}] = {self.show(value)};"
                    yield "    }"
        yield from self._sum_loop(routine.result)
        yield f"    return {self.show(routine.result)};"
        yield "}"

    def _sum_loop(self, value: sp.Expr) -> Iterator[str]:
        """Yield the loop that adds up the Sum in `value`, if it has one, into `total`."""
        for total in value.atoms(sp.Sum):
            ((j, low, high),) = total.limits
            yield "    double total = 0.0;"
            yield f"    for (int {j} = {low}; {j} <= {high}; {j}++)"
            yield f"        total += {self.show(total.function)};"

    def number(self, number: sp.Expr) -> str:
        return repr(float(super().number(number)))

    def either(self, condition: str, value: str, otherwise: str) -> str:
        return f"({condition} ? {value} : {otherwise})"

    def lookup(self, entry: sp.Indexed) -> str:
        return f"{entry.base}[{entry.indices[0]}]"

    def total(self, total: sp.Sum) -> str:
        return "total"
