"""A sheet of formulas as a program: one routine a quantity, and the kernels that they call."""

from collections import defaultdict
from collections.abc import Iterable

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawAtom, Overlap
from symbolic.calculus.region import Region
from symbolic.calculus.times import variables
from symbolic.closed_forms.substitution import Substitution
from symbolic.errors import InputError
from symbolic.model.sheet import Formula, Sheet
from symbolic.write.export.kernel_calls import in_kernels
from symbolic.write.export.kernels import all_kernels
from symbolic.write.export.routines import Program, Routine, choose
from symbolic.write.export.special_functions import in_special_functions
from symbolic.write.formula_sheet import assumptions
from symbolic.write.readable import scenario_rows
from symbolic.write.text_math import as_text

_HUGE_TIME = sp.Float(1e100)  # Stands in for an infinite time, which would give inf - inf.


def program_of(sheet: Sheet) -> Program:
    """Turn a sheet's formulas into routines, preceded by the kernels that they need."""
    if missing := [name for name in sheet.model.times if name not in sheet.scenario.laws]:
        raise InputError(f"{missing[0]} is missing; code needs every law, with numbers or names")
    builder = _Builder(sheet)
    for label in sheet.formulas:
        builder.routine(label)
    public = list(builder.routines.values())
    used, kernels = _calls(public), list[Routine]()
    reduced = sp.Tuple(*(f.reduced for f in sheet.formulas.values() if f.reduced is not None))
    orders = (int(atom.order + (atom.power if isinstance(atom, Overlap) else 0)) + 1
              for atom in reduced.atoms(LawAtom))  # fmt: skip
    for kernel in reversed(all_kernels(max(orders, default=1))):
        if kernel.name in used:
            kernels.insert(0, kernel)
            used |= _calls([kernel])
    notes = [
        f"Formulas of the {sheet.model.name} model, written by sparesym.",
        *(f"{name}: {value}" for name, value in scenario_rows(sheet.scenario)[1:]),
        assumptions(sheet),
        "A time may be infinite. Times out of order, or a shape that is not whole, give no number.",
    ]
    return Program(notes, kernels + public)


def _calls(routines: list[Routine]) -> set[str]:
    return {call.name for routine in routines for call in routine.formulas.atoms(AppliedUndef)}


class _Builder:
    """Makes the public routine of each formula once, after the routines that it calls."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.routines = sheet, dict[sp.Expr, Routine]()
        self.substitution = Substitution(sheet.scenario.distributions, bool(sheet.model.conditions))

    def routine(self, label: sp.Expr) -> Routine:
        """Return the routine of a formula. Its parameters are its decisions, then other symbols."""
        if label not in self.routines:
            formula = self.sheet.formulas[label]
            decisions = [symbol for symbol in self.sheet.point if label.has(symbol)]
            body = self._body(formula)
            others = sorted(variables(body) - {*decisions}, key=lambda s: (s.name.lower(), s.name))
            routine = Routine(
                self._name(label), f"{as_text(label)}: {formula.description}".rstrip(": "),
                (*decisions, *others), is_public=True,
            )  # fmt: skip
            if formula.reduced is not None:
                far = {
                    t: routine.scalar(f"{t}_finite", sp.Min(t, _HUGE_TIME))
                    for t in decisions
                    if body.has(t)
                }
                body, routine.faults = body.xreplace(far), _faults(decisions, others)
            routine.result = body
            self.routines[label] = routine
        return self.routines[label]

    def _body(self, formula: Formula) -> sp.Expr:
        """Write a formula in calls of kernels if it is a mean, and else of other routines."""
        if formula.reduced is not None:
            return self.substitution.by_cases(formula.reduced, self.sheet.region, self._one_case)
        used = {
            label: self.routine(label) for label in sp.ordered(formula.body.atoms(AppliedUndef))
        }
        calls = {label: routine(*routine.parameters) for label, routine in used.items()}
        return formula.body.xreplace(calls).xreplace(self.sheet.closed.abbreviations)

    def _one_case(self, reduced: sp.Expr, region: Region) -> sp.Expr:
        reduced, formulas = in_special_functions(reduced, self.sheet.scenario.distributions)
        value = in_kernels(reduced, region, self.substitution.stages)
        return _safe_near_a_last_age(value, self.sheet.point).xreplace(formulas)

    def _name(self, label: sp.Expr) -> str:
        """Name a routine by its quantity, and by its arguments if they are not the sheet's own."""
        usual = tuple(self.sheet.point[a] for a in self.sheet.quantities[label.name].arguments)
        special = () if label.args == usual else label.args
        return "_".join([label.name, *(as_text(value).replace("/", "over") for value in special)])


def _safe_near_a_last_age(value: sp.Expr, times: Iterable[sp.Symbol]) -> sp.Expr:
    """Guard a formula that divides by a uniform life's survival, which is 0 at its last age.

    Terms that grow and cancel near that age are cancelled here, and at it the value is NaN.
    """
    divisors = {power.base for power in value.atoms(sp.Pow) if power.exp.is_negative}
    ends = {
        (t, sp.cancel(-divisor.subs(t, 0) / divisor.diff(t)))
        for t in times
        for divisor in divisors
        if divisor.is_Add and divisor.is_polynomial(t) and sp.degree(divisor, t) == 1
    }
    if not ends:
        return value
    coefficients: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(value):
        coefficient, calls = term.as_independent(AppliedUndef, as_Add=False)
        coefficients[calls] += coefficient
    value = sp.Add(*(sp.factor(c) * calls for calls, c in coefficients.items()))
    for t, end in sp.ordered(ends):
        value = choose((value, sp.Ne(t, end, evaluate=False)), (sp.nan, True))
    return value


def _faults(decisions: list[sp.Symbol], others: list[sp.Symbol]) -> list[sp.Basic]:
    """List the conditions for bad arguments: times out of order, or a shape that is not whole."""
    faults = [sp.Lt(b, a, evaluate=False) for a, b in zip([0, *decisions], decisions, strict=False)]
    for shape in (symbol for symbol in others if symbol.is_integer):
        whole = sp.Max(sp.floor(shape, evaluate=False), 1, evaluate=False)
        faults.append(sp.Ne(shape, whole, evaluate=False))
    return faults
