"""Sums, products and powers: the arithmetic of a row of atoms."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Doubt, Free, Weight
from symbolic.manuscript.declarations.sentences import Place
from symbolic.manuscript.declarations.table import Entry, Table
from symbolic.manuscript.declarations.usage import Usage
from symbolic.manuscript.statements import chance, derivatives, functions, integrals, names, series
from symbolic.manuscript.statements.dots import without_dots
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.powers import limited_factorial, limited_power
from symbolic.manuscript.statements.processes import Known
from symbolic.manuscript.statements.reading import Reading, Side
from symbolic.manuscript.syntax.tree import Atom, Row, has, spelt, split
from symbolic.manuscript.unread import Unread

Kind = TypeVar("Kind")
Queue = deque[Atom]
"""The atoms of a row that are yet to be read."""

_OUT_OF_PLACE = {
    "relation": "a relation stands within a formula, outside any probability; move it out",
    "comma": "a list in brackets follows no function; declare the function, or drop the list",
    "bar": "a bar stands outside a probability, a mean or a function's bracket; check the bars",
    "dots": "its dots follow no pattern that is plain; write a sum or a product with its range",
    "star": "a star stands alone; put it above a name, or between two factors",
}


@dataclass(frozen=True)
class Context:
    """All that is known of names at a place. `statement` has the sides of the statement at hand."""

    table: Table
    usage: Usage
    place: Place
    statement: tuple[Row, ...] = ()

    def read(self, row: Row, bound: Mapping[str, sp.Expr] = {}, is_random: bool = False) -> Side:
        """Read one side, in which some names are `bound` to values. If it `is_random`, its random
        variables stay so; otherwise they are plain symbols outside any mean."""
        reader = Reader(self, bound)
        try:
            value = chance.random_value(reader, row) if is_random else reader.expression(row)
        except RecursionError:
            raise Unread("it is nested too deeply; name a part of it") from None
        except (ValueError, TypeError, ArithmeticError) as fault:
            reason = " ".join(str(fault).split())[:80]
            raise Unread(f"it has no meaning as a real formula ({reason}); check it") from None
        if value.has(sp.nan, sp.zoo, sp.I):
            raise Unread("a value is undefined, as 0/0 is; check it")
        return Side(value, reader.reading)

    def meaning(self, name: str, count: int | None = None) -> Entry | None:
        return self.table.meaning(name, self.place, count)

    def content(self, name: str, kind: type[Kind]) -> Kind | None:
        """What a name means, if that is a meaning of this kind."""
        entry = self.meaning(name)
        return entry.content if entry and isinstance(entry.content, kind) else None

    def symbol(self, name: str) -> sp.Symbol:
        """The symbol of a name that is a number, which may be a model's own."""
        free = self.content(name, Free)
        return free.symbol if free else symbol(name)


class Reader:
    """Reads one side. Each rule for an operator takes the reader, its atom, and the queue.

    `bound` gives the value of each name that an enclosing operator binds, and `random` is None
    outside any mean; within one it has the undeclared names that are taken to be random.
    """

    def __init__(self, context: Context, bound: Mapping[str, sp.Expr]) -> None:
        self.context, self.bound = context, dict(bound)
        self.reading = Reading()
        self.random: set[str] | None = None
        self.open_integrals = 0
        self.owners: dict[sp.Expr, str] = {}
        self.shorthands: list[str] = []
        self.copies: dict[sp.Symbol, sp.Symbol] = {}
        self.known: dict[RandomTime, Known] = {}

    def meaning(self, name: str, count: int | None = None) -> Entry | None:
        return None if name in self.bound else self.context.meaning(name, count)

    def use(self, entry: Entry) -> None:
        """Record that the reading rests on a declaration."""
        self.reading.include(Reading([entry], [entry.doubt] if entry.doubt else []))

    def doubt(self, reason: str, mend: str, weight: Weight = Weight.GUESS) -> None:
        self.reading.doubts.append(Doubt(reason, mend, weight))

    @contextmanager
    def binding(self, values: Mapping[str, sp.Expr]) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, **values}
        try:
            yield
        finally:
            self.bound = outer

    @contextmanager
    def running(self, name: str, x: sp.Symbol, first: sp.Expr, last: sp.Expr) -> Iterator[None]:
        """Bind a variable that runs between two ends. A linear form in it that a definition needs
        to be positive is then needed only at the end at which it is least."""
        start = len(ranges := self.reading.ranges)
        with self.binding({name: x}):
            yield
        for at, form in enumerate(ranges[start:], start):
            slope = form.coeff(x)
            if (
                slope.is_number
                and slope != 0
                and (end := first if slope > 0 else last) is not sp.oo
            ):
                ranges[at] = form.xreplace({x: end})

    def expression(self, row: Row) -> sp.Expr:
        """The value of a whole row. A wedge binds less tightly than anything else."""
        for atom in row:
            if atom.kind == "fault":
                raise Unread(atom.text)
        parts, wedges = split(row, "wedge")
        if wedges:
            if any(has(part[1:], "sign") for part in parts) or len({*wedges}) > 1:
                self.doubt("the reach of a wedge is unclear", "put brackets around its operands")
            pick = sp.Min if wedges[0].text == "min" else sp.Max
            return pick(*map(self.expression, parts), evaluate=False)
        outer, self.open_integrals = self.open_integrals, 0
        queue = Queue(without_dots(row))
        value = self.sum(queue)
        self.open_integrals = outer
        if queue:
            raise Unread(_out_of_place(queue[0]))
        return value

    def sum(self, queue: Queue) -> sp.Expr:
        """Terms up to the end, or up to the differential of an enclosing integral."""
        terms: list[sp.Expr] = []
        while not terms or (queue and queue[0].kind == "sign"):
            term = self.signed(queue)
            if queue and queue[0].kind == "bar" and not queue[0].is_plain:
                term = integrals.evaluated(self, term, queue.popleft(), terms)
                term *= self.product(queue) if self.goes_on(queue) else 1
            terms.append(term)
        return sp.Add(*terms)

    def signed(self, queue: Queue) -> sp.Expr:
        """A product with any signs before it."""
        sign = 1
        while queue and queue[0].kind == "sign":
            mark = queue.popleft()
            sign *= -1 if mark.text == "-" else 1
            self.reading.doubts += [Doubt.of_syntax(mark.guess)] if mark.guess else []
        return sign * self.product(queue)

    def product(self, queue: Queue) -> sp.Expr:
        """Factors up to a sign, or up to the differential of an enclosing integral."""
        values = [self.factor(queue)]
        while self.goes_on(queue) or (queue and queue[0].kind in ("times", "star", "over")):
            mark = queue.popleft() if not queue[0].starts_an_operand else None
            if mark and self.is_at_a_differential(queue):
                break
            if mark is None and values[-1].is_Integer and _is_a_plain_fraction(queue[0]):
                raise Unread(
                    f"{values[-1]} before a fraction may be a mixed number; write \\cdot or +"
                )
            if mark is None and queue[0].kind == "number" and values[-1].is_Rational:
                self.doubt("two numbers stand side by side", r"put \cdot between them")
            value = self.signed(queue) if queue and queue[0].kind == "sign" else self.factor(queue)
            if mark and mark.kind == "over":
                value = self.power(value * self._rest_of_a_divisor(queue), sp.S.NegativeOne)
            if mark and mark.kind == "star":
                value = functions.after_a_star(self, values, value)
            values.append(value)
        return sp.Mul(*values)

    def _rest_of_a_divisor(self, queue: Queue) -> sp.Expr:
        """The factors that follow the first after a slash: a/bc is taken as a/(bc)."""
        rest = sp.S.One
        while self.goes_on(queue) and queue[0].kind not in ("integral", "series", "limit"):
            self.doubt("a product follows '/', so the divisor is unclear", "use brackets or \\frac")
            rest *= self.factor(queue)
        return rest

    def goes_on(self, queue: Queue) -> bool:
        """Whether another factor follows, with no operator before it."""
        is_a_factor = bool(queue) and (queue[0].starts_an_operand or queue[0].kind == "words")
        return is_a_factor and not self.is_at_a_differential(queue)

    def is_at_a_differential(self, queue: Queue) -> bool:
        return self.open_integrals > 0 and integrals.starts_a_differential(queue)

    def factor(self, queue: Queue) -> sp.Expr:
        if not queue:
            raise Unread("an operator has nothing after it; complete it")
        value = derivatives.derivative(self, queue)
        if value is None:
            value = self._factor_from(queue.popleft(), queue)
        while queue and queue[0].kind in ("factorial", "percent"):
            mark = queue.popleft()
            if mark.kind == "factorial" and queue and queue[0].kind == "factorial":
                raise Unread("'!!' has two meanings; write a product, or use brackets")
            value = self.scripted(
                limited_factorial(value) if mark.kind == "factorial" else value / 100, mark
            )
        return value

    def _factor_from(self, atom: Atom, queue: Queue) -> sp.Expr:
        """Choose the rule for the factor that starts with this atom."""
        match atom.kind:
            case "integral":
                return integrals.integral(self, atom, queue)
            case "series":
                return series.series(self, atom, queue)
            case "limit":
                return series.limit(self, atom, queue)
            case "function":
                return functions.elementary(self, atom, queue)
            case "number" if (
                atom.text == "1" and (value := chance.operator(self, atom, queue)) is not None
            ):
                return value
            case "name" | "words":
                operated = chance.operator(self, atom, queue)
                return names.named(self, atom, queue) if operated is None else operated
            case "bracket" if atom.below is not None and not _is_a_sign(atom.below):
                return integrals.evaluated(self, self.expression(atom.inside), atom)
            case "bracket" if atom.primes:
                return derivatives.primed(self, atom)
        return self.scripted(self._bare(atom), atom)

    def _bare(self, atom: Atom) -> sp.Expr:
        """The value of an atom that needs nothing after it, without its scripts."""
        if atom.kind == "number":
            self.reading.figures.append(atom.text)
            return sp.Rational(atom.text)
        if atom.kind == "infinity":
            return sp.oo
        if atom.kind == "cases":
            return functions.by_cases(self, atom)
        if not atom.parts:
            raise Unread(_out_of_place(atom))
        first, *rest = map(self.expression, atom.parts)
        if atom.kind == "fraction":
            return first * self.power(rest[0], sp.S.NegativeOne)
        if atom.kind == "binomial":
            limited_factorial(first)
            return sp.binomial(first, *rest)
        if atom.kind == "root":
            return self.power(first, 1 / (rest[0] if rest else sp.Integer(2)))
        if atom.is_a_bracket or atom.text == "at":
            return first
        enclosing = {"|": sp.Abs, "floor": sp.floor, "ceiling": sp.ceiling}
        if atom.text not in enclosing:
            raise Unread(f"the brackets '{atom.text}' do not match; check them")
        return enclosing[atom.text](first, evaluate=False)

    def scripted(self, value: sp.Expr, atom: Atom) -> sp.Expr:
        """A value with the scripts of an atom: a power, or the mark of a positive part."""
        for place in ("below", "above"):
            if _is_a_sign(script := getattr(atom, place)) and atom.kind == "bracket":
                if script[0].text == "-":
                    self.doubt("authors differ on the sign of a negative part", "write it with max")
                value = sp.Max(value if script[0].text == "+" else -value, 0, evaluate=False)
                atom = replace(atom, **{place: None})  # type: ignore[arg-type]
        if atom.below is not None or atom.primes or atom.is_starred:
            raise Unread("a subscript, prime or star follows a bracket or a number; check it")
        return value if atom.above is None else self.power(value, self.expression(atom.above))

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if not (base.is_positive or (exponent.is_Integer and exponent > 0)):
            self.reading.fragile.append(sp.Pow(base, exponent, evaluate=False))
        return limited_power(base, exponent)

    @contextmanager
    def unwatched(self, *symbols: sp.Symbol) -> Iterator[None]:
        """Forget the fragile parts that are read here; with `symbols`, those that have one. They
        are values of a bound variable, or of a case, which matter only within their operator."""
        known = len(self.reading.fragile)
        yield
        own = self.reading.fragile[known:]
        self.reading.fragile[known:] = [p for p in own if symbols and not p.has(*symbols)]


def _is_a_sign(script: Row | None) -> bool:
    return script is not None and len(script) == 1 and script[0].kind == "sign"


def _is_a_plain_fraction(atom: Atom) -> bool:
    parts = atom.parts if atom.kind == "fraction" else [()]
    return all(len(part) == 1 and part[0].kind == "number" for part in parts)


def _out_of_place(atom: Atom) -> str:
    return _OUT_OF_PLACE.get(atom.kind, f"'{spelt((atom,))[:20]}' is out of place; check it")
