"""`derive`: a scenario's formulas, to read or to run."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import sympy as sp

from symbolic.closed_forms.integrals import at_the_laws
from symbolic.distributions import Erlang
from symbolic.errors import InputError, quoted, unknown
from symbolic.model import optimality_conditions
from symbolic.model.scenario import Scenario
from symbolic.model.sheet import Formula, Sheet
from symbolic.model.solvable import is_general, require_solvable
from symbolic.numeric.reals import Unresolved
from symbolic.numeric.scenario_values import evaluator_of
from symbolic.optimize.on_edges import require_positive_outlay
from symbolic.read.numbers import time
from symbolic.read.scenarios import Source, decisions_for
from symbolic.read.scenarios import scenario as read_scenario
from symbolic.write import document
from symbolic.write.export.c99 import C99
from symbolic.write.export.excel import workbook
from symbolic.write.export.octave_and_r import Octave, R
from symbolic.write.export.program import program_of
from symbolic.write.export.python import Python
from symbolic.write.export.routines import Program
from symbolic.write.formula_sheet import sheet_document
from symbolic.write.readable import words
from symbolic.write.text_math import as_text

_DOCUMENTS = {
    "text": document.as_plain_text,
    "markdown": document.as_markdown,
    "latex": document.as_latex_document,
}
_LANGUAGES: dict[str, Callable[[Program], object]] = {
    "python": Python,
    "c": C99,
    "octave": Octave,
    "r": R,
}


class Derivation:
    """The formulas that `derive` found.

    `derivation["U"]` is a plain SymPy expression with nothing abbreviated, and iterating gives the
    names of the formulas. Printing it shows them all.

    Attributes:
        abbreviations: What each short symbol in the printed formulas stands for.
    """

    def __init__(
        self, sheet: Sheet, wanted: dict[str, sp.Expr], extras: list[str | Formula], steps: bool
    ) -> None:
        self._sheet, self._wanted, self._extras, self._steps = sheet, wanted, extras, steps
        formulas = [*sheet.formulas.values(), *(e for e in extras if isinstance(e, Formula))]
        self._bodies = {formula.label: formula.body for formula in formulas}
        self._labels = {as_text(label): label for label in self._bodies} | wanted

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def __getitem__(self, name: str) -> sp.Expr:
        body = self.formula(name)
        body = body.xreplace({label: b for label, b in self._bodies.items() if not label.args})
        return at_the_laws(self._sheet.unfolded(body), self._sheet.scenario.distributions)

    def formula(self, name: str) -> sp.Expr:
        """Return a formula as it is printed, in terms of `abbreviations` and other quantities."""
        if name not in self._labels:
            raise unknown("formula", name, self._labels)
        return self._bodies[self._labels[name]]

    @property
    def abbreviations(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(self._sheet.closed.abbreviations)

    def export(self, format: str) -> str | bytes:
        """Return the formulas as text, markdown, latex, python, c, octave, r or excel.

        The excel format gives the bytes of a workbook; the others give a string.
        """
        if format in _DOCUMENTS:
            return _DOCUMENTS[format](sheet_document(self._sheet, self._extras, self._steps))
        if format not in (*_LANGUAGES, "excel"):
            raise unknown("format", format, [*_DOCUMENTS, *_LANGUAGES, "excel"])
        if self._extras:
            raise InputError("conditions and sensitivities are written as text, markdown or latex")
        return (
            self._workbook()
            if format == "excel"
            else str(_LANGUAGES[format](program_of(self._sheet)))
        )

    def __str__(self) -> str:
        return str(self.export("text"))

    def _repr_markdown_(self) -> str:
        return document.as_markdown(sheet_document(self._sheet, self._extras, self._steps)[1:])

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def _workbook(self) -> bytes:
        """Build a workbook, in which the given costs and Erlang rates are input cells too."""
        given, model = self._sheet.scenario, self._sheet.model
        symbols = given.symbols
        if shapes := sorted(symbol.name for symbol in symbols if symbol.is_integer):
            raise InputError(
                f"a workbook has one row a stage; give the shape {shapes[0]} as a number"
            )
        inputs = dict.fromkeys(symbols, (1.0, "set this"))
        taken = {symbol.name for symbol in symbols}
        laws, costs = dict(given.laws), dict(given.costs)
        for name, law in given.laws.items():
            if (stages := law.stages) and stages.rate.is_number and f"{name}_rate" not in taken:
                laws[name] = Erlang(stages.count, rate := sp.Symbol(f"{name}_rate", positive=True))
                inputs[rate] = (float(stages.rate), f"rate of each stage of the {words(name)}")
        for name, symbol in model.costs.items():
            if (value := given.costs.get(name, sp.S.One)).is_number and (
                name not in costs or symbol.name not in taken
            ):
                inputs[symbol] = (float(value), f"cost: {words(name)}")
                costs.pop(name, None)
        sheet = Sheet(
            replace(given, laws=laws, costs=costs), list(self._sheet.point.values()), False
        )
        for label in self._wanted.values():
            sheet.add(label)
        program = program_of(sheet)
        life = next(iter(given.laws.values())).mean.xreplace(dict.fromkeys(symbols, sp.S.One))
        times = {
            symbol: (float(life * share), words(name))
            for (name, symbol), share in zip(model.decisions.items(), (0.4, 0.7), strict=False)
        }
        used = {p for routine in program.routines if routine.is_public for p in routine.parameters}
        ordered = times | dict(sorted(inputs.items(), key=lambda item: item[0].name.lower()))
        return workbook(
            program, {symbol: entry for symbol, entry in ordered.items() if symbol in used}
        )


def derive(
    scenario: Source = None,
    quantities: Sequence[str] | str | None = None,
    *,
    steps: bool = False,
    expand: bool = False,
    optimum: bool = False,
    sensitivities: bool = False,
    **decisions: Any,
) -> Derivation:
    """Derive the formulas of a scenario's quantities.

    They are closed forms where the laws have them, and reduced integrals elsewhere. A law, cost or
    decision that is not given stays a symbol.

    Args:
        scenario: A Scenario, or any source that `scenario` reads. By default it is the "park-sun"
            model with arbitrary laws and costs.
        quantities: Names such as "U" or "p1(inf)", in a list or joined by commas. By default they
            are the model's headline quantities.
        steps: Also show the cases of a cycle, and the integrals that lead to each formula.
        expand: Write out sums of many terms.
        optimum: Add the conditions for each policy's optimum.
        sensitivities: Add the derivative of the optimum in each symbol.
        **decisions: A fixed time for a decision, under its name.

    Returns:
        A Derivation, which gives each formula by name and exports them as documents or code.

    >>> from symbolic import derive, scenario
    >>> pump = scenario("age-replacement", lifetime="exponential(mean=100)")
    >>> derive(pump, "L")["L"]
    100 - 100*exp(-tau/100)
    """
    problem = read_scenario(scenario)
    point = decisions_for(problem.model, decisions, symbolic=True)
    _require_positive_denominator(problem)
    sheet = Sheet(problem, point, expand)
    model = problem.model
    names = re.split(r",(?![^(]*\))", quantities) if isinstance(quantities, str) else quantities
    wanted = {}
    for name in map(str.strip, names or model.headline or [q.name for q in model.quantities]):
        label, before = _label(sheet, name), dict(sheet.formulas)
        try:
            sheet.add(label)
            wanted[name] = label
        except InputError:
            # A default limit that these laws do not have is left out.
            if names or "(" not in name:
                raise
            sheet.formulas = before
    if (optimum or sensitivities) and point != list(model.decisions.values()):
        raise InputError("the optimum is sought over all times; do not fix one")
    extras = [*(optimality_conditions.optimality(sheet) if optimum else ())]
    extras += optimality_conditions.sensitivities(sheet) if sensitivities else ()
    return Derivation(sheet, wanted, extras, steps)


def _label(sheet: Sheet, name: str) -> sp.Expr:
    """Read a name such as "U" or "p1(inf)" as a call of the model's quantity."""
    if not (match := re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", name)):
        raise InputError(f"cannot read the quantity {quoted(name)}; write it as U or p1(inf)")
    quantity = sheet.model.quantity(match[1])
    values = [sheet.point.get(argument, argument) for argument in quantity.arguments]
    if match[2] is not None:
        texts = [text.strip() for text in match[2].split(",")]
        if len(texts) != len(values):
            raise InputError(f"give the arguments of {quantity()}, or none")
        names = {symbol.name: at for symbol, at in sheet.point.items()}
        values = [names[text] if text in names else time(text, name) for text in texts]
        gaps = (later - earlier for earlier, later in pairwise(values) if later is not sp.oo)
        if not all(map(sheet.region.keeps_nonnegative, gaps)):
            raise InputError(f"{name}: the second time must not be before the first")
    return quantity(*values)


def _require_positive_denominator(scenario: Scenario) -> None:
    """Raise InputError if the criterion's denominator is known not to stay positive."""
    if scenario.is_numeric:
        require_solvable(scenario.cycle)
    if scenario.is_numeric and not is_general(scenario.cycle):
        with suppress(Unresolved):
            require_positive_outlay(scenario, evaluator_of(scenario))
