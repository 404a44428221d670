"""Reading and judging each display of a manuscript, with what the other displays define."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy as sp
from lark import Tree
from sympy.core.function import AppliedUndef

from symbolic.calculus.times import variables
from symbolic.errors import InputError, quoted
from symbolic.jobs.manuscripts.context import Context, Reading
from symbolic.jobs.manuscripts.definitions import Definitions
from symbolic.jobs.manuscripts.figures import as_a_rounded_figure
from symbolic.jobs.manuscripts.judge import Judge, Ranges
from symbolic.jobs.manuscripts.non_identities import Doubts
from symbolic.jobs.manuscripts.slips import slips_in
from symbolic.jobs.recorded_papers import prover_for
from symbolic.manuscript.sources import Display, Manuscript
from symbolic.model.model import Model
from symbolic.proof.corrections import with_corrections_noted
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.prover import Prover, malformation
from symbolic.proof.statements import Sides
from symbolic.proof.verdicts import Verdict, undecided
from symbolic.read.latex.declarations import whole_names
from symbolic.read.latex.grammar import parse
from symbolic.read.latex.meaning import Reader
from symbolic.read.latex.namings import Naming, namings_in
from symbolic.read.latex.notation import Notation, Unknown, plain_name
from symbolic.read.latex.ordering import display_order, statement_order
from symbolic.read.latex.sentences import sentences_in
from symbolic.read.latex.series import counting_names
from symbolic.read.latex.statements import (
    Chain,
    chain_of,
    coefficient_names,
    name_and_arguments,
    roles_in,
)
from symbolic.read.latex.tokens import RELATION, Unread

_GRAVEST_FIRST = [
    "malformed",
    "refuted",
    "suspect",
    "unread",
    "undecided",
    "tested",
    "proved",
    "definition",
]
_PREVIOUS = "PREVIOUS"


class Referee:
    """Reads a manuscript's displays, keeps their definitions, and gives each a verdict.

    The arguments are those of `verify`. An equation that `is_alone` was given to `check`, so it is
    taken for an identity and never for a definition or a condition.
    """

    def __init__(
        self,
        model: Model | None,
        notation: Mapping[str, str],
        assume: Sequence[str],
        seconds: float,
        is_alone: bool = False,
    ) -> None:
        self._prover = prover_for(model, seconds) if model else Prover(seconds=seconds)
        self._notation = Notation(model, notation)
        self._reader = Reader(self._notation, ())
        self._definitions = Definitions(self._notation, self._prover)
        self._doubts = Doubts(self._notation, ())
        self._fixed = {*self._notation.meanings} if model else {*map(plain_name, notation)}
        self._context = Context(self._reader, (), (), self._fixed)
        self._assumed = tuple(form for text in assume for form in self._assumption(text))
        self._known: list[sp.Expr] = [quantity() for quantity in model.quantities] if model else []
        self._used: Counter[str] = Counter()
        self._before: Display | None = None
        self._is_alone = is_alone

    def verdicts(self, manuscript: Manuscript) -> list[Verdict]:
        """Return a verdict for each display, in the order of their lines.

        The displays are judged in another order if that puts a definition before its uses.
        """
        displays = manuscript.displays
        symbols = {s.name for s in self._notation.meanings.values() if isinstance(s, sp.Symbol)}
        trees = [_parse_display(display) for display in displays]
        namings = [list(namings_in(display)) for display in displays]
        self._reader.coefficients = coefficient_names(t for t in trees if isinstance(t, Tree))
        self._reader.functions = manuscript.functions
        self._notation.whole = counting_names(t for t in trees if isinstance(t, Tree))
        if not self._is_alone:
            everywhere = [*namings, *map(namings_in, manuscript.inline)]
            sentences = list(sentences_in(manuscript.prose))
            self._doubts = Doubts(
                self._notation, [n for some in everywhere for n in some], sentences
            )
            displayed = (naming for some in namings for naming in some)
            self._context = Context(self._reader, sentences, displayed, self._fixed)
            self._notation.whole |= {name for s in sentences for name in whole_names(s)}
        found: dict[int, Verdict] = {}
        last_sides: dict[int, sp.Expr] = {}
        for index in display_order(displays, trees, namings, self._notation):
            display, previous = displays[index], last_sides.get(index - 1)
            self._before = displays[index - 1] if index else None
            self._context.enter(display)
            try:
                found[index], last_sides[index] = self._judge_display(
                    display, trees[index], previous
                )
            except (Unread, RecursionError) as fault:
                reason = str(fault) if isinstance(fault, Unread) else "it is nested too deeply"
                found[index] = Verdict("unread", scope="none", reason=reason)
                self._mark_as_unknown(namings[index])
        verdicts = [
            replace(found[i], id=d.id, line=None if self._is_alone else d.line, source=d.latex)
            for i, d in enumerate(displays)
        ]
        noted = with_corrections_noted(verdicts, self._prover.reducer.quantities, {})
        judged = [replace(v, slips=tuple(slips_in(v, self._used, symbols))) for v in noted]
        unread = [
            Verdict("unread", scope="none", reason=d.fault, id=d.id, line=d.line, source=d.latex)
            for d in manuscript.unread
        ]
        placed = sorted(
            zip(judged + unread, displays + manuscript.unread, strict=True),
            key=lambda pair: pair[1].position,
        )
        return [replace(v, file=d.file or None, number=d.number) for v, d in placed]

    def _assumption(self, text: str) -> list[sp.Expr]:
        """Read an assumption that the user gave, as linear forms that are not negative."""
        try:
            forms = list(self._conditions_in(re.sub(r"(?<=[a-z])(\d+)\b", r"_{\1}", text)))
        except Unread:
            forms = []
        if not forms or self._prover.reducer.region.where(*forms).is_empty:
            raise InputError(
                f"cannot assume {quoted(text)}; give a linear inequality such as a <= b"
            )
        return forms

    def _conditions_in(self, latex: str) -> Iterator[sp.Expr]:
        for _, statement in roles_in(parse(latex)):
            yield from self._condition(statement)

    def _condition(self, statement: Tree) -> list[sp.Expr]:
        if (forms := self._read(statement, None).conditions) is None:
            raise Unread("what follows the first statement may be a condition that cannot be used")
        return forms

    def _mark_as_unknown(self, namings: Sequence[Naming]) -> None:
        """Mark the names that an unread display may define, lest they pass for free symbols."""
        for naming in namings:
            is_new = naming.arguments or naming.name not in self._used
            is_new = is_new and naming.name not in self._notation.meanings
            is_redefined = naming.name in self._definitions and naming.display.says_it_defines
            if naming.may_define and (is_new or is_redefined):
                reason = f"{naming.name} is defined in {naming.display.place}, which was not read"
                self._notation.meanings[naming.name] = Unknown(reason)

    def _judge_display(
        self, display: Display, tree: Tree | Unread, previous: sp.Expr | None
    ) -> tuple[Verdict, sp.Expr]:
        """Judge a display. Return the gravest verdict on its statements, and its last side.

        `previous` is the last side of the display before, which a leading relation continues.
        Raises Unread if any part of the display cannot be used.
        """
        if isinstance(tree, Unread):
            raise tree
        roles = list(roles_in(tree))
        conditions = list(self._assumed)
        conditions += [f for role, s in roles if role == "condition" for f in self._condition(s)]
        with suppress(Unread):
            conditions += list(self._conditions_in(display.proviso or ""))
            display = replace(display, proviso=None)
        if self._prover.reducer.region.where(*conditions).is_empty:
            raise Unread("its conditions leave no room")
        first = name_and_arguments(roles[0][1].children[0])
        is_a_list = first is not None and not first[1]  # Of values, as in a = 1, b = 2.
        found = {}
        for index in statement_order(roles):
            role, statement = roles[index]
            may_define = role == "gloss" or not self._is_alone
            chain = self._read(statement, {*self._used, _PREVIOUS} if may_define else None)
            is_listed = is_a_list and role == "claim"
            if index and not (chain.head or is_listed) and chain.sides[0].is_Symbol:
                raise Unread(
                    f"the value given to {chain.sides[0]} may be a condition that cannot be used"
                )
            if chain.sides[0] == Notation.free(_PREVIOUS):
                if previous is None:
                    raise Unread("it starts with a relation, and what comes before it was not read")
                chain = replace(chain, sides=(previous, *chain.sides[1:]))
            if chain.head and display.proviso:
                raise Unread(f"it holds only for {display.proviso}, which cannot be used")
            found[index] = self._judge_statement(display, chain, tuple(conditions))
            self._refuse_a_redefinition(statement, display, found[index][0])
        if not found:
            raise Unread("it is a condition, but on no equation")
        verdicts = (found[index][0] for index in sorted(found))
        return min(verdicts, key=lambda v: _GRAVEST_FIRST.index(v.outcome)), found[max(found)][1]

    def _refuse_a_redefinition(self, statement: Tree, display: Display, verdict: Verdict) -> None:
        """Raise Unread if a statement that fails as a claim seems to define a name anew.

        The name is then marked as unknown, so that later displays do not use its old meaning.
        """
        head = name_and_arguments(statement.children[0])
        if self._is_alone or not head or len(verdict.sides) != 2:
            return
        name, arguments = head[0].name, head[1]
        is_own = name in self._definitions and not head[0].is_barred
        is_in_new_section = is_own and self._definitions.section_of(name) != display.section
        is_new_case = is_own and display.is_for_a_case
        if verdict.outcome in ("refuted", "suspect") and not verdict.repair:
            is_worded_so = display.says_it_defines if arguments else verdict.sides[-1].is_number
            is_anew = is_worded_so or is_in_new_section or is_new_case
        else:
            is_anew = (
                verdict.verdict in ("refuted", "undecided") and is_in_new_section and is_new_case
            )
        if is_anew:
            reason = f"{name} is defined anew in {display.place}; give --notation {name}=free"
            if is_own:
                reason = f"{name} may be defined anew in {display.place}; if so, rename it there"
            self._notation.meanings[name] = Unknown(reason)
            raise Unread(reason)

    def _read(self, statement: Tree, used: set[str] | None) -> Chain:
        """Turn a statement's parse tree into formulas, within the time limit."""
        seconds = self._prover.seconds
        try:
            return within(seconds, lambda: chain_of(statement, self._reader, used))
        except OutOfTime:
            raise Unread(f"reading it took more than the limit of {seconds:g} s") from None

    def _judge_statement(
        self, display: Display, chain: Chain, conditions: Sides
    ) -> tuple[Verdict, sp.Expr]:
        """Judge one statement and record what it defines. Return the verdict and its last side.

        If it fails but has a repair, later statements build on the repaired formula.
        """
        sides = chain.sides
        self._used.update(symbol.name for symbol in variables(sp.Tuple(*sides)))
        parts = (*sides, *chain.cancelled)
        conditions = self._definitions.conditions_for(parts, conditions)
        chain = replace(chain, cancelled=chain.cancelled + self._definitions.cancelled_in(parts))
        reading = self._reading(display, chain, conditions)

        def weigh(refuted: Verdict) -> Verdict:
            if self._is_alone:
                return as_a_rounded_figure(refuted, display.latex) or refuted
            return self._doubts.weigh(refuted, display, self._before, reading)

        ranges = partial(self._ranges, display, conditions)
        verdict = Judge(
            self._prover, chain, conditions, self._known, reading, ranges, weigh, self._is_alone
        ).verdict()
        defined = chain.head[0] if chain.head and verdict.verdict == "definition" else ""
        if said := self._context.description(defined, display):
            reason = f"{defined} is described in words in {said.place}, and that is not read"
            verdict = undecided(
                verdict.sides, f"{reason}; later displays take the formula as given"
            )
        sound = verdict.repair.sides if verdict.has_failed and verdict.repair else sides
        if not malformation(sound[-1]) and sound[-1].has(sp.Integral):
            self._known.append(sound[-1])
        if chain.head is None:
            return verdict, sound[-1]
        is_sound = verdict.verdict == "proved" or (verdict.has_failed and verdict.repair)
        body = sound[-1] if is_sound else sound[0]
        name = self._definitions.add(chain.head, body, conditions, chain.cancelled, display.section)
        repair = verdict.repair and replace(verdict.repair, sides=(name, *verdict.repair.sides))
        relations = ("=", *chain.relations)
        return replace(verdict, sides=(name, *sides), relations=relations, repair=repair), sound[-1]

    def _reading(self, display: Display, chain: Chain, conditions: Sides) -> Reading:
        """Find what the prose adds to a statement, and what leaves its reading in doubt."""
        if len(chain.sides) < 2 or malformation(sp.Tuple(*chain.sides)):
            return Reading()
        statement = self._prover.statement(chain.sides, conditions)
        names = {symbol.name for symbol in statement.symbols}
        reading = self._context.reading(display, self._before, statement.times, names)
        for name in sorted({call.name for call in sp.Tuple(*chain.sides).atoms(AppliedUndef)}):
            if name in self._definitions and self._definitions.section_of(name) > display.section:
                reading.doubts.append(f"the formula for {name} is taken from a later section")
        if self._reader.averaged and not reading.laws:
            parts = (self._prover.statement((side,), conditions) for side in chain.sides)
            if any(p.sides[0].has(sp.Sum) or (p.symbols and not p.times) for p in parts):
                reading.doubts.append("a side may be for a particular or a discrete law")
        return reading

    def _ranges(self, display: Display, conditions: Sides, symbols: set[sp.Symbol]) -> Ranges:
        """Find the ranges that the prose gives the symbols, as far as the conditions leave room."""
        region, found = self._prover.reducer.region.where(*conditions), []
        for sentence, latex in self._context.ranges(display, {s.name for s in symbols}):
            with suppress(Unread, RecursionError):
                for form in self._conditions_in(latex):
                    if variables(form) <= symbols and not region.where(form).is_empty:
                        found.append((form, sentence))
        return found


def _parse_display(display: Display) -> Tree | Unread:
    """Parse a display, or return why it cannot be parsed."""
    if display.fault:
        return Unread(display.fault)
    previous = rf"\mathit{{{_PREVIOUS}}}" if display.starts_with(RELATION) else ""
    try:
        return parse(previous + display.latex)
    except Unread as fault:
        return fault
