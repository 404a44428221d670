"""Refereeing a manuscript: each display in turn, with what the earlier ones defined."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

import sympy as sp
from lark import Tree
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction, variables
from symbolic.calculus.quantities import Quantity
from symbolic.errors import InputError, quoted
from symbolic.jobs.papers import prover_for
from symbolic.model.model import Model
from symbolic.proof.corrections import with_corrections_noted
from symbolic.proof.deadline import OutOfTime, within
from symbolic.proof.matching import match
from symbolic.proof.prover import Prover, malformation
from symbolic.proof.verdicts import Sides, Verdict, undecided
from symbolic.read.latex.displays import Display
from symbolic.read.latex.grammar import RELATION, Unread, parse
from symbolic.read.latex.meaning import Reader
from symbolic.read.latex.notation import Notation
from symbolic.read.latex.statements import Chain, chain_of, coefficient_names

_GRAVITY = ["malformed", "refuted", "unread", "undecided", "proved", "definition"]
_LOOKALIKES = str.maketrans("0O1I", "ooll", "_")
_PREVIOUS = r"\mathit{previous}"


class Referee:
    def __init__(
        self,
        model: Model | None,
        notation: Mapping[str, str],
        assume: Sequence[str],
        seconds: float,
    ) -> None:
        self.prover = prover_for(model, seconds) if model else Prover(seconds=seconds)
        self.reader = Reader(Notation(model, notation), ())
        self.assumed = tuple(form for text in assume for form in self._assumption(text))
        self.own_symbols = {
            s.name for s in self.reader.notation.meanings.values() if isinstance(s, sp.Symbol)
        }
        self.known: list[sp.Expr] = [quantity() for quantity in model.quantities] if model else []
        self.used: Counter[str] = Counter()
        self._last_side: sp.Expr | None = None
        self._is_alone = False

    def verdicts(self, displays: Sequence[Display], is_alone: bool = False) -> list[Verdict]:
        self._is_alone = is_alone
        trees = [self._tree(display) for display in displays]
        self.reader.coefficients = coefficient_names(
            tree for tree in trees if isinstance(tree, Tree)
        )
        verdicts = []
        for display, tree in zip(displays, trees, strict=True):
            try:
                verdict = self._display(tree)
            except (Unread, RecursionError) as fault:
                reason = str(fault) if isinstance(fault, Unread) else "it is nested too deeply"
                verdict, self._last_side = Verdict("unread", scope="none", reason=reason), None
            line = None if is_alone else display.line
            verdicts.append(replace(verdict, id=display.id, line=line, source=display.latex))
        noted = with_corrections_noted(verdicts, self.prover.reducer.quantities, {})
        return [replace(v, slips=tuple(self._slips(v))) for v in noted]

    def _assumption(self, text: str) -> Iterator[sp.Expr]:
        try:
            statements = parse(re.sub(r"(?<=[a-z])(\d+)\b", r"_{\1}", text)).children
            chains = [chain_of(statement, self.reader, None) for statement in statements]
        except Unread as fault:
            raise InputError(f"cannot read the assumption {quoted(text)}: {fault}") from None
        for chain in chains:
            if not chain.conditions or self.prover.reducer.region.where(*chain.conditions).is_empty:
                raise InputError(
                    f"cannot assume {quoted(text)}; give a linear inequality such as t_0 <= t_1"
                )
            yield from chain.conditions

    def _tree(self, display: Display) -> Tree | Unread:
        try:
            if display.fault:
                raise Unread(display.fault)
            return parse((_PREVIOUS if display.starts_with(RELATION) else "") + display.latex)
        except Unread as fault:
            return fault

    def _display(self, tree: Tree | Unread) -> Verdict:
        """The gravest of the verdicts on its statements. Inequalities after the first are
        conditions."""
        if isinstance(tree, Unread):
            raise tree
        conditions, chains = list(self.assumed), []
        for index, statement in enumerate(tree.children):
            chain = self._chain(statement)
            is_aside = chain.conditions is not None and (
                chain.relations or chain.sides[0].is_Symbol
            )
            if index and is_aside and not chain.head:
                conditions += chain.conditions or ()
            elif (
                index
                and not chain.head
                and ("=" not in chain.relations or chain.sides[0].is_Symbol)
            ):
                raise Unread(
                    "what follows the first statement may be a condition that cannot be used"
                )
            else:
                chains.append(chain)
        if self.prover.reducer.region.where(*conditions).is_empty:
            raise Unread("its conditions leave no room")
        verdicts = [self._statement(chain, tuple(conditions)) for chain in chains]
        return min(verdicts, key=lambda verdict: _GRAVITY.index(verdict.verdict))

    def _chain(self, statement: Tree) -> Chain:
        used = None if self._is_alone else {*self.used, "previous"}
        try:
            chain = within(self.prover.seconds, lambda: chain_of(statement, self.reader, used))
        except OutOfTime:
            raise Unread(
                f"reading it took more than the limit of {self.prover.seconds:g} s"
            ) from None
        if chain.sides[0] == self.reader.notation["previous"]:
            if self._last_side is None:
                raise Unread("it starts with a relation, and what comes before it was not read")
            chain = replace(chain, sides=(self._last_side, *chain.sides[1:]))
        self.used.update(symbol.name for symbol in variables(sp.Tuple(*chain.sides)))
        return chain

    def _statement(self, chain: Chain, conditions: Sides) -> Verdict:
        sides = chain.sides
        if any("*" in symbol.name for symbol in sp.Tuple(*sides).free_symbols):
            verdict = undecided(sides, "it speaks of a starred value, not of all values")
        elif {*chain.relations} - {"="}:
            verdict = self._inequality(chain, conditions)
        elif len(sides) > 1:
            verdict = self._equation(sides, conditions)
        else:
            verdict = self._expression(sides[0], conditions, is_named=chain.head is not None)
        verdict = replace(
            verdict,
            sides=verdict.sides if len(verdict.sides) > len(sides) else sides,
            relations=chain.relations,
        )
        sound = verdict.repair.sides if verdict.has_failed and verdict.repair else sides
        self._last_side = sound[-1]
        if not malformation(sound[-1]) and sound[-1].has(sp.Integral):
            self.known.append(sound[-1])
        if chain.head is None:
            return verdict
        name = self._define(
            *chain.head, sound[-1] if verdict.verdict != "refuted" or verdict.repair else sound[0]
        )
        repair = verdict.repair and replace(verdict.repair, sides=(name, *verdict.repair.sides))
        return replace(
            verdict, sides=(name, *sides), relations=("=", *chain.relations), repair=repair
        )

    def _define(self, name: str, arguments: tuple[sp.Symbol, ...], body: sp.Expr) -> sp.Expr:
        quantities = self.prover.reducer.quantities
        unused = next(n for i in count() if (n := name + "_own" * i) not in quantities)
        quantity = quantities[unused] = Quantity(unused, arguments, body)
        self.reader.notation.meanings[name] = quantity
        return quantity() if arguments else sp.Function(unused)()

    def _equation(self, sides: Sides, conditions: Sides) -> Verdict:
        verdict = self.prover.judge(sides, conditions)
        if verdict.verdict != "refuted":
            return verdict
        if not self._is_alone and not verdict.repair and (reason := _no_identity(sides)):
            return undecided(sides, reason)
        t0, t1 = map(Notation.free, ("t0", "t1"))
        if not {t0, t1} <= sp.Tuple(*sides).free_symbols:
            return verdict
        if self.prover.judge(sides, (*conditions, t1 - t0), repair=False).verdict == "proved":
            return replace(verdict, notes=("It holds where t0 <= t1; say so with --assume.",))
        return verdict

    def _inequality(self, chain: Chain, conditions: Sides) -> Verdict:
        for link, relation in enumerate(chain.relations):
            if (
                relation == "="
                and (verdict := self._equation(chain.sides[link : link + 2], conditions)).has_failed
            ):
                return replace(verdict, repair=None)
        return undecided(chain.sides, "only equalities are decided, and this is none")

    def _expression(self, expr: sp.Expr, conditions: Sides, is_named: bool) -> Verdict:
        """A formula that is equated to nothing is compared with the quantities already known."""
        fault = malformation(expr)
        found = None
        if expr.has(sp.Integral) and (fault or not is_named):
            with suppress(OutOfTime):
                found = within(
                    self.prover.seconds, lambda: match(self.prover, expr, self.known, conditions)
                )
        if fault:
            return Verdict(
                "malformed",
                (expr,),
                reason=fault,
                repair=found and replace(found, sides=found.sides[1:]) if is_named else found,
            )
        if found and found.change:
            reason = "it is equated to nothing, but is one edit away from a known quantity"
            return replace(undecided((expr,), reason), repair=found)
        return found or Verdict(
            "definition", (expr,), reason=None if is_named else "it is equated to nothing"
        )

    def _slips(self, verdict: Verdict) -> Iterator[str]:
        """A symbol that looks like a commoner one, or like one of the model's."""
        for name in sorted(
            {s.name for s in variables(sp.Tuple(*verdict.sides))} - self.own_symbols
        ):
            for other in sorted({*self.used, *self.own_symbols} - {name}):
                is_commoner = other in self.own_symbols or (self.used[other], other) > (
                    self.used[name],
                    name,
                )
                is_alike = (
                    len(name) > 1
                    and name.translate(_LOOKALIKES).lower() == other.translate(_LOOKALIKES).lower()
                )
                if is_commoner and is_alike:
                    yield f"{_subscripted(name)} may be a slip for {_subscripted(other)}."
                    break
            else:
                kin = sorted(s for s in self.own_symbols if s[:2] == name[:2] and "_" in name)
                if kin and verdict.has_failed:
                    yield (
                        f"{name} is not among the model's symbols; it may be a slip for "
                        f"{' or '.join(kin)}."
                    )


def _subscripted(name: str) -> str:
    return re.sub(r"(?<=[A-Za-z])(?=\d+$)", "_", name)


def _no_identity(sides: Sides) -> str | None:
    """Why an equation that fails in general was probably never meant to hold in general."""
    first, last = sides[0], sides[-1]
    if len(sides) > 2:
        return None
    if first.is_Symbol:
        return f"it gives {first} a value, so it is a condition and no identity"
    if isinstance(first, LawFunction) and not last.has(LawFunction, AppliedUndef, sp.Integral):
        return "it picks a particular law; the other claims are judged for all laws"
    if last == 0 and isinstance(first, AppliedUndef | sp.Derivative):
        return "it reads as an equation to be solved, and is no identity"
    return None
