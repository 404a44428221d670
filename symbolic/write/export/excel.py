"""A workbook with input cells and live formulas. Each call of a kernel gets columns of its own."""

import io
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.errors import InputError, optional
from symbolic.write.export.language import Infix
from symbolic.write.export.routines import INDEX, Column, Program, Routine, RunningSum, Scalar
from symbolic.write.tables import printable

_FIRST_ROW = 3  # Of a column's values, below the kernel's name and its own.
_MOST_COLUMNS = 16_384
# Excel takes 8,192 characters and 64 levels of functions in a cell. A formula is put together from
# a few parts, so each part is kept well below that.
_LONGEST_PART, _DEEPEST_PART = 1000, 24
_JOINED = {sp.Add: "({} + {})", sp.Mul: "({}) * ({})", sp.Min: "MIN({},{})", sp.Max: "MAX({},{})"}


def workbook(program: Program, inputs: Mapping[sp.Symbol, tuple[float, str]]) -> bytes:
    """Return the program as the bytes of an xlsx file.

    `inputs` has a starting value and a description for every parameter.
    """
    openpyxl = optional("openpyxl", "excel")
    book = openpyxl.Workbook()
    front = book.active
    front.title = "Model"
    bold, fill = openpyxl.styles.Font(bold=True), openpyxl.styles.PatternFill("solid", "FFF2CC")
    work = _WorkSheet(program, book.create_sheet("Work"), openpyxl.utils.get_column_letter)

    def add(*values: object, is_heading: bool = False) -> int:
        row = front.max_row + (2 if is_heading else 1) if front["A1"].value else 1
        for column, value in enumerate(values, 1):
            cell = front.cell(row, column, printable(value) if isinstance(value, str) else value)
            cell.data_type = "s" if isinstance(value, str) else "n"
            if is_heading:
                cell.font = bold
        return int(row)

    for note in [*program.notes, "Change the yellow cells. Type inf for an infinite time."]:
        add(note, is_heading=note is program.notes[0])
    add("Input", "Value", "Meaning", is_heading=True)
    for symbol, (value, description) in inputs.items():
        cell = front.cell(add(symbol.name, value, description), 2)
        cell.fill = fill
        at = f"Model!$B${cell.row}"
        work.inputs[symbol] = work.scalar("input", symbol.name, f'IF({at}="inf",1E+100,1*{at})')
    add("Result", "Value", "Meaning", is_heading=True)
    public = [routine for routine in program.routines if routine.is_public]
    rows = {r.name: add(r.name, None, r.description) for r in public}
    work.results = {name: f"Model!$B${row}" for name, row in rows.items()}
    for routine in public:
        front.cell(rows[routine.name], 2, "=" + work.body(routine, dict(work.inputs), {}))
    for letter, width in zip("ABC", (14, 24, 70), strict=True):
        front.column_dimensions[letter].width = width
    book.save(data := io.BytesIO())
    return data.getvalue()


class _WorkSheet(Infix):
    """Prints formulas for Excel, and lays out their intermediate values on the sheet "Work".

    That sheet's first column counts from zero, and stands for the index of a Column or a Sum.
    """

    unequal, power, undefined = "<>", "POWER({},{})", "NA()"
    function_names = "EXP LN GAMMALN INT MIN MAX SIN COS"
    special_functions = "ERFC({})", "GAMMADIST({1},{0},1,1)", "(1-GAMMADIST({1},{0},1,1))"

    def __init__(self, program: Program, sheet: Any, letter_of: Any) -> None:
        self.routines = {routine.name: routine for routine in program.routines}
        self.sheet, self.letter_of = sheet, letter_of
        self.inputs: dict[sp.Symbol, str] = {}
        self.results: dict[str, str] = {}
        self._called: dict[tuple[str, ...], str] = {}
        self._parts: dict[str, str] = {}
        self._columns, self._rows = 1, 0
        self._cells: dict[Any, str] = {}
        self._integers: dict[sp.Symbol, int] = {}
        self._sum_range: tuple[sp.Symbol, int, int] | None = None

    def body(self, routine: Routine, cells: dict[Any, str], shapes: dict[sp.Symbol, int]) -> str:
        """Lay out a routine's steps, and return the formula of its result.

        `cells` has the address of each real parameter, and `shapes` the value of each whole one.
        """
        outer, self._cells, self._integers = (self._cells, self._integers), cells, shapes
        for step in routine.steps:
            if isinstance(step, Scalar):
                cells[step.name] = self.scalar(routine.name, step.name.name, self.show(step.value))
            else:
                cells[step.name] = self._new_column(routine.name, str(step.name))
                self._fill(step)
        result = self.show(routine.result)
        if routine.faults:
            faults = ",".join(map(self.show, routine.faults))
            result = self.either(f"OR({faults})", self.undefined, result)
        self._cells, self._integers = outer
        return result

    def scalar(self, owner: str, name: str, formula: str) -> str:
        """Put a formula in a new column, headed by `owner` and `name`, and return its address."""
        letter = self._new_column(owner, name)
        self.sheet[f"{letter}{_FIRST_ROW}"] = "=" + formula
        return f"Work!${letter}${_FIRST_ROW}"

    def show(self, expr: sp.Basic) -> str:
        formula = super().show(expr)
        if self._sum_range:
            return formula  # It stands for a whole column, which no one cell can hold.
        if len(formula) > 4 * _LONGEST_PART and isinstance(expr, sp.Add | sp.Mul | sp.Min | sp.Max):
            middle = len(expr.args) // 2
            a, b = (
                self.show(expr.func(*half, evaluate=False))
                for half in (expr.args[:middle], expr.args[middle:])
            )
            formula = _JOINED[expr.func].format(a, b)
        return self._part(formula)

    def _part(self, formula: str) -> str:
        """Return the formula, or move it to a cell of its own if it is long or deeply nested."""
        depths = accumulate((char == "(") - (char == ")") for char in formula)
        if len(formula) <= _LONGEST_PART and max(depths) <= _DEEPEST_PART:
            return formula
        if formula not in self._parts:
            self._parts[formula] = self.scalar("long formula", "part", formula)
        return self._parts[formula]

    def _new_column(self, owner: str, name: str) -> str:
        self._columns += 1
        if self._columns > _MOST_COLUMNS:
            raise InputError("these laws have too many parts for a workbook; export code instead")
        for row, text in enumerate((owner, name), 1):
            self.sheet.cell(row, self._columns, text).data_type = "s"
        return str(self.letter_of(self._columns))

    def _fill(self, step: Column | RunningSum) -> None:
        """Write the formulas of a step's column, one row for each value of the index."""
        letter, size = self._cells[step.name], self._integer_value(step.size)
        for i in range(self._rows, size):
            self.sheet.cell(_FIRST_ROW + i, 1, i)
        self._rows = max(self._rows, size)
        for i in range(size):
            self._integers[INDEX], row = i, _FIRST_ROW + i
            if isinstance(step, Column):
                formula = self.show(step.value)
            else:
                before = i + 1 if step.backwards else i - 1
                carried = f"+{letter}{_FIRST_ROW + before}" if 0 <= before < size else ""
                formula = f"{self._cells[step.source]}{row}{carried}"
            self.sheet[f"{letter}{row}"] = "=" + formula

    def _integer_value(self, index: sp.Expr, **more: int) -> int:
        """Evaluate a size or an index, which is linear in the shapes and indices now in force."""
        values = {symbol.name: value for symbol, value in self._integers.items()} | more
        terms = index.as_coefficients_dict().items()
        return sum(int(c) * (1 if part == 1 else values[part.name]) for part, c in terms)

    def _cells_of(self, letter: str, index: sp.Expr) -> str:
        """Return the address of a column's entry, or of the range that the present Sum runs
        over."""
        if self._sum_range is None or not index.has(self._sum_range[0]):
            return f"Work!{letter}{_FIRST_ROW + self._integer_value(index)}"
        variable, *ends = self._sum_range
        first, last = (
            _FIRST_ROW + self._integer_value(index, **{variable.name: end}) for end in ends
        )
        return f"Work!{letter}{first}:{letter}{last}"

    def either(self, condition: str, value: str, otherwise: str) -> str:
        return self._part(f"IF({condition},{value},{otherwise})")

    def symbol(self, symbol: sp.Symbol) -> str:
        if self._sum_range and symbol == self._sum_range[0]:
            return self._cells_of("A", symbol)
        return str(self._integers[symbol]) if symbol in self._integers else self._cells[symbol]

    def lookup(self, entry: sp.Indexed) -> str:
        return self._cells_of(self._cells[entry.base], entry.indices[0])

    def total(self, total: sp.Sum) -> str:
        ((variable, low, high),) = total.limits
        self._sum_range = variable, self._integer_value(low), self._integer_value(high)
        formula, self._sum_range = f"SUMPRODUCT({self.show(total.function)})", None
        return formula

    def call(self, call: AppliedUndef) -> str:
        """Return the address of a call's result, laying out the kernel for new arguments."""
        routine = self.routines[call.name]
        if routine.is_public:
            return self.results[call.name]
        if (key := (call.name, *map(self.show, call.args))) not in self._called:
            pairs = list(zip(routine.parameters, call.args, strict=True))
            shapes = {p: self._integer_value(value) for p, value in pairs if p.is_integer}
            cells = {
                p: self.scalar(call.name, p.name, self.show(v)) for p, v in pairs if p not in shapes
            }
            self._called[key] = self.scalar(call.name, "result", self.body(routine, cells, shapes))
        return self._called[key]
