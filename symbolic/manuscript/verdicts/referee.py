"""Going through a manuscript sentence by sentence, and giving each display a verdict."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symbolic.calculus.times import variables
from symbolic.manuscript.declarations.descriptions import (
    described_in,
    descriptions_in,
    independent_names,
)
from symbolic.manuscript.declarations.meanings import Free
from symbolic.manuscript.declarations.notation_file import UserNotation
from symbolic.manuscript.declarations.phrases import law_phrases
from symbolic.manuscript.declarations.processes import processes_in
from symbolic.manuscript.declarations.sentences import Formula, Mood, Sentence, sentences_in
from symbolic.manuscript.declarations.table import Entry, Origin
from symbolic.manuscript.declarations.usage import Usage, long_names_in
from symbolic.manuscript.declarations.wording import Wording
from symbolic.manuscript.sources import Display, Manuscript
from symbolic.manuscript.statements.declaring import Declarer
from symbolic.manuscript.statements.describing import enter_a_description
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.statements.starting_table import starting_table
from symbolic.manuscript.statements.variables import family_key
from symbolic.manuscript.syntax.heads import head_of
from symbolic.manuscript.syntax.layout import Clause, Role
from symbolic.manuscript.unread import Unread
from symbolic.manuscript.verdicts import references
from symbolic.manuscript.verdicts.chains import gravest
from symbolic.manuscript.verdicts.examining import Examination
from symbolic.manuscript.verdicts.formulas import Formulas
from symbolic.manuscript.verdicts.shapes import suppose_shapes
from symbolic.manuscript.verdicts.sites import Site
from symbolic.manuscript.verdicts.slips import slips_in
from symbolic.manuscript.verdicts.supposing import take_as_supposed, take_as_unread
from symbolic.manuscript.verdicts.symbols import symbol_notes
from symbolic.manuscript.verdicts.targets import target_of
from symbolic.manuscript.verdicts.trying import Trier
from symbolic.model.model import Model
from symbolic.proof.corrections import with_corrections_noted
from symbolic.proof.prover import Prover
from symbolic.proof.verdicts import Obstacle, SymbolNote, Verdict, undecided

Progress = Callable[[int, int], None]
"""Called with the number of displays that are judged so far, and the number of all."""

_MOST_PULLED_AT_ONCE = 20
# SymPy raises these on odd formulas. One display should not cost the user all the others.
_OWN_FAULTS = (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)


class Referee:
    """Reads one manuscript. An equation that `is_alone` was given to `check`, so it is taken for an
    identity and never for a definition or a condition."""

    def __init__(
        self, manuscript: Manuscript, prover: Prover, model: Model | None, user: UserNotation,
        is_alone: bool = False,
    ) -> None:  # fmt: skip
        self._manuscript, self._is_alone, self._ignored = manuscript, is_alone, user.ignore_lines
        long_names = user.long_names | (set() if is_alone else long_names_in(manuscript))
        self._sentences = sentences_in(manuscript, long_names)
        self._usage = Usage.of(self._sentences)
        self._phrases = {sentence: law_phrases(sentence) for sentence in self._sentences}
        phrases = [phrase for some in self._phrases.values() for phrase in some]
        self._table = starting_table(prover.reducer.quantities, model, user, self._usage, phrases)
        self._declarer = Declarer(self._table, self._usage, phrases)
        self._trier = Trier(prover)
        self._formulas = Formulas([quantity() for quantity in model.quantities] if model else [])
        self._equations_for = _equations_by_head(self._sentences)
        displays = [formula for sentence in self._sentences for formula in sentence.displays]
        self._before = dict(zip(displays[1:], displays, strict=False))
        self._by_name: dict[str, Formula] = {}
        self._latest: Formula | None = None
        self._taken: set[Sentence | Formula] = set()
        self._verdicts: dict[int, Verdict] = {}
        self._depth = 0

    def verdicts(self, progress: Progress | None = None) -> list[Verdict]:
        """A verdict for each display, in the order of their lines."""
        manuscript = self._manuscript
        for sentence in self._sentences:
            self._take_its_words(sentence)
            for formula in sentence.formulas:
                self._take(sentence, formula)
                if progress and formula.display:
                    progress(len(self._verdicts), len(manuscript.displays))
        judged = [self._placed(self._verdicts[d.position], d) for d in manuscript.displays]
        judged = self._with_slips(with_corrections_noted(judged, self._table.quantities, {}))
        unread = [self._placed(_unread(Unread(d.fault)), d) for d in manuscript.unread]
        pairs = zip(manuscript.displays + manuscript.unread, judged + unread, strict=True)
        return [verdict for _, verdict in sorted(pairs, key=lambda pair: pair[0].position)]

    def symbols(self) -> list[SymbolNote]:
        """What each name was taken to mean."""
        return symbol_notes(self._table)

    def _placed(self, verdict: Verdict, display: Display) -> Verdict:
        line, file = None if self._is_alone else display.line, display.file or None
        return replace(
            verdict,
            id=display.id,
            line=line,
            file=file,
            number=display.number,
            source=display.latex,
        )

    def _with_slips(self, verdicts: list[Verdict]) -> list[Verdict]:
        used = Counter(s.name for verdict in verdicts for s in variables(sp.Tuple(*verdict.sides)))
        meanings = (e.content for _, e in self._table.entries if e.origin is Origin.MODEL)
        of_the_model = {meaning.symbol.name for meaning in meanings if isinstance(meaning, Free)}
        return [replace(v, slips=tuple(slips_in(v, used, of_the_model))) for v in verdicts]

    def _site(self, sentence: Sentence, formula: Formula) -> Site:
        place = sentence.place_of(formula)
        context = Context(self._table, self._usage, place)
        said = Entry(None, None, Origin.MANUSCRIPT, place)
        return Site(context, Wording(sentence, formula), self._trier, said, self._is_alone)

    def _take_its_words(self, sentence: Sentence) -> None:
        """Enter what a sentence declares. A variable that it gives a formula is defined first."""
        if sentence in self._taken or sentence.place.line in self._ignored:
            return
        self._taken.add(sentence)
        for head, process, doubt in processes_in(sentence, self._usage):
            key = head.name if head.arguments else family_key(head.atom)
            self._table.add(Entry(key, process, Origin.MANUSCRIPT, sentence.place, doubt))
        for phrase in self._phrases[sentence]:
            for formula in sentence.formulas:
                is_its_formula = formula.head and formula.head.atom == phrase.variable
                if is_its_formula and formula.is_an_equation and not formula.display:
                    self._take(sentence, formula)
            self._declarer.declare(phrase)
        context = Context(self._table, self._usage, sentence.place)
        for description in descriptions_in(sentence):
            enter_a_description(context, description)
        if (names := independent_names(sentence)) is not None:
            self._declarer.call_independent(sentence, names)
        suppose_shapes(context, sentence)

    def _take(self, sentence: Sentence, formula: Formula) -> None:
        """Judge a display, or enter what an inline formula supposes, unless that has been done."""
        self._take_its_words(sentence)
        if formula in self._taken:
            return
        self._taken.add(formula)
        if display := formula.display:
            self._take_what_it_needs(sentence, formula)
            self._verdicts[display.position] = self._judge(self._site(sentence, formula))
            names = filter(None, (display.tag, display.number, display.label))
            self._by_name |= {re.sub(r"[_*]", "", name): formula for name in names}
            self._latest = formula
        elif sentence.place.line not in self._ignored:
            try:
                self._note(sentence, formula)
            except _OWN_FAULTS:  # What it supposes is then a reason to doubt a refutation.
                take_as_unread(self._site(sentence, formula))

    def _take_what_it_needs(self, sentence: Sentence, formula: Formula) -> None:
        """Take first the formulas that qualify a display, and those that define its names later."""
        if self._depth >= _MOST_PULLED_AT_ONCE:
            return
        self._depth += 1
        heads = (head_of(c.sides[0]) for c in formula.clauses if c.is_an_equation)
        own = {head.atom.name for head in heads if head}
        for other in sentence.trailing(formula) if own or formula.display else ():
            if other.is_an_equation and (other.names & own or not formula.display):
                continue  # It builds on the display.
            if other.clauses and other.clauses[0].relations:
                self._take(sentence, other)
        for name in sorted(formula.names - own):
            later = (pair for pair in self._equations_for[name][:3] if pair[1] not in self._taken)
            if (found := next(later, None)) and self._explains(sentence, name, *found):
                self._take(*found)
        self._depth -= 1

    def _explains(self, sentence: Sentence, name: str, later: Sentence, formula: Formula) -> bool:
        """Whether a later formula is the definition of a name that has none yet. That of a function
        may come anywhere in the section; that of a letter only after "where"."""
        if later.place.scope != sentence.place.scope or re.match(r"[fFSM]_[A-Z]", name):
            return False
        context = Context(self._table, self._usage, sentence.place)
        own = (c for c in formula.clauses if c.is_an_equation and name in c.names and c.sides[0])
        targets = (target_of(context, clause.sides[0], clause.sides[1:]) for clause in own)
        if not any(t and t.is_new and t.head.atom.name == name for t in targets):
            return False
        wording = Wording(later, formula)
        if later.place.position - sentence.place.position <= 1 and wording.says(
            r"(?:where|here|with|in which)\b"
        ):
            return True
        is_a_case = wording.mood is Mood.IN_PASSING or wording.says(
            "suppos|assum|example|instance|take"
        )
        return name in self._usage.functions and not is_a_case

    def _note(self, sentence: Sentence, formula: Formula) -> None:
        """Enter what an inline formula supposes, for as far as its mood carries it."""
        self._trier.start()
        if not any(clause.relations for clause in formula.clauses):
            found = references.pointed_at(sentence, self._by_name, self._latest)
            found = found or references.derivative_named(sentence, self._latest)
            if found and found[0] is formula:
                references.define_by_reference(self._site(sentence, formula), *found)
            return
        self._take_what_it_needs(sentence, formula)
        site = self._site(sentence, formula)
        mood = site.wording.mood
        is_trailing = any(formula in sentence.trailing(display) for display in sentence.displays)
        if mood is Mood.IN_PASSING and (is_trailing or not sentence.place.is_in_a_theorem):
            displays = [other.display for other in sentence.qualified_by(formula)]
            is_a_standing_range = site.wording.says(r"costs?\W*$") and formula.clauses[0].is_a_range
            if displays or not is_a_standing_range or site.wording.says("if|when"):
                site = site.saying(only_for=frozenset(d.position for d in displays if d))
        is_a_reason = site.wording.says(r"(?:since|because|as|that|inequality|implies)\W*$")
        for clause in formula.clauses:
            is_a_remark = is_a_reason and mood is not Mood.SUPPOSED and not clause.is_an_equation
            take_as_supposed(site, clause, mood is not Mood.STATED and not is_a_remark)

    def _judge(self, site: Site) -> Verdict:
        """The gravest verdict on a display's claims, once its conditions have been entered."""
        formula = site.wording.formula
        if isinstance(formula.parsed, Unread):
            return _unread(formula.parsed)
        self._trier.start()
        claims: list[Clause] = []
        own = site.saying(only_for=frozenset([site.place.block]))
        if groups := _each_with_its_own_range(formula.clauses):
            return _of_them_all([self._examine_within(site, own, *group) for group in groups])
        for clause in formula.clauses:
            if clause.role in (Role.CLAIM, Role.GLOSS):
                claims.append(clause if claims else self._continued(formula, clause))
            else:
                take_as_supposed(own, clause, is_a_premise=True)
        if not claims:
            return _unread(Unread("it is a condition, but on no equation; join it to its display"))
        glosses_first = sorted(claims, key=lambda clause: clause.role is not Role.GLOSS)
        found = {clause: self._examine(site, clause) for clause in glosses_first}
        return _of_them_all([found[clause] for clause in claims])

    def _examine_within(self, site: Site, own: Site, claim: Clause, condition: Clause) -> Verdict:
        since = len(self._table.entries)
        take_as_supposed(own, condition, is_a_premise=True)
        verdict = self._examine(site, claim)
        self._table.withdraw_ranges(since)
        return verdict

    def _examine(self, site: Site, clause: Clause) -> Verdict:
        if description := described_in(clause):
            enter_a_description(site.context, description)
            return Verdict("definition", scope="all", reason="it describes a name in words")
        try:
            return Examination(site, clause, self._formulas).verdict()
        except Unread as fault:
            return _unread(fault)
        except _OWN_FAULTS as fault:
            reason = f"it met a fault of sparesym's own ({type(fault).__name__}); please report it"
            return undecided((), reason, Obstacle.OWN_FAULT)

    def _continued(self, formula: Formula, clause: Clause) -> Clause:
        """A clause that starts with a relation goes on from the last side of the display before."""
        earlier = self._before[formula].clauses if formula in self._before else []
        if clause.sides[0] or not earlier:
            return clause
        return replace(clause, sides=(earlier[0].sides[-1], *clause.sides[1:]))


def _equations_by_head(sentences: list[Sentence]) -> dict[str, list[tuple[Sentence, Formula]]]:
    found = defaultdict(list)
    for sentence in sentences:
        for formula in sentence.formulas:
            for clause in formula.clauses:
                if clause.is_an_equation and (head := head_of(clause.sides[0])):
                    found[head.atom.name].append((sentence, formula))
    return found


def _each_with_its_own_range(clauses: list[Clause]) -> list[tuple[Clause, Clause]]:
    """The pairs in a_n = ... (n >= 0), b_n = ... (n >= 1), where one name has several ranges."""
    pairs = list(zip(clauses[::2], clauses[1::2], strict=False))
    alternate = all(
        claim.role is Role.CLAIM and claim.sides[0] and own.role not in (Role.CLAIM, Role.GLOSS)
        for claim, own in pairs
    )
    is_shared = pairs[1:] and set.intersection(*({*own.names} for _, own in pairs))
    return pairs if alternate and is_shared and not len(clauses) % 2 else []


def _of_them_all(verdicts: list[Verdict]) -> Verdict:
    worst = gravest(verdicts)
    return replace(worst, others=tuple(verdict for verdict in verdicts if verdict is not worst))


def _unread(fault: Unread) -> Verdict:
    return Verdict("unread", scope="none", reason=str(fault), settle=fault.mend)
