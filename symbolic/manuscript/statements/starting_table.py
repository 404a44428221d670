"""What names mean before the manuscript says anything: by default, by a model, and by the user."""

import re
from collections.abc import Sequence
from dataclasses import replace

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime, T, X
from symbolic.distributions.registry import FAMILIES
from symbolic.errors import InputError, quoted, unknown
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    Law,
    LawLetter,
    Meaning,
    Process,
    Role,
    Shorthand,
    Special,
    Support,
    Topic,
    Unknown,
    Value,
    Variable,
)
from symbolic.manuscript.declarations.notation_file import UserMeaning, UserNotation
from symbolic.manuscript.declarations.phrases import LawPhrase
from symbolic.manuscript.declarations.sentences import Formula, Place
from symbolic.manuscript.declarations.table import Entry, Origin, Table
from symbolic.manuscript.declarations.usage import Usage
from symbolic.manuscript.statements.conditions import read_condition
from symbolic.manuscript.statements.functions import SPECIAL
from symbolic.manuscript.statements.lookup import symbol
from symbolic.manuscript.statements.reader import Context
from symbolic.manuscript.statements.variables import family_key, time_named
from symbolic.manuscript.syntax.heads import Head
from symbolic.manuscript.syntax.tree import Atom, plain_name
from symbolic.manuscript.unread import Unread
from symbolic.model.model import Model
from symbolic.model.rewards import DISCOUNT_RATE
from symbolic.proof.given_laws import GivenLaw
from symbolic.read.laws import parse_law

USUAL_TIMES = ("the lifetime", "the lead time")
_OF_A_LAW = rf"({'|'.join(Role)}) of (.+)"


def starting_table(
    quantities: dict[str, Quantity],
    model: Model | None,
    user: UserNotation,
    usage: Usage,
    phrases: Sequence[LawPhrase],
) -> Table:
    """Raises InputError if the user's notation cannot be read."""
    table = Table(quantities, *((T, X) if model else _usual_times(phrases)))
    usual = _usual_meanings(table, model)
    for name, meaning in usual.items():
        is_a_mean = isinstance(meaning, LawLetter) and meaning.role.is_a_number
        has_another_use = name in (usage.introduced if is_a_mean else usage.ages - usage.functions)
        if model or not has_another_use:  # As h has in F(h), and m in "each repair costs m".
            table.add(Entry(name, meaning, Origin.MODEL if model else Origin.DEFAULT))
    times = {*model.times.values()} if model else set()
    for time in times:
        table.add(Entry(time, times, Origin.MODEL), Topic.INDEPENDENCE)
    _UserEntries(Context(table, usage, Place()), usual, user).add_all()
    return table


def _usual_times(phrases: Sequence[LawPhrase]) -> tuple[RandomTime, RandomTime]:
    """The times of the letters f and g, under the names that the manuscript first gives them."""

    def name(letters: str, noun: str) -> str | None:
        named = [p for p in phrases if p.variable and p.variable.is_plain]
        owners = [
            p
            for p in named
            if any(head.atom.text in letters and head.atom.is_plain for head, _ in p.letters)
        ]
        return next(
            (p.variable.name for p in owners or named if p.variable and (owners or p.noun == noun)),
            None,
        )

    life, lead = name("fF", "life"), name("gG", "lead time")
    life = life or next(letter for letter in "TU" if letter != lead)
    lead = lead if lead and lead != life else next(letter for letter in "XY" if letter != life)
    return RandomTime(life, *T.letters), RandomTime(lead, *X.letters)


def _usual_meanings(table: Table, model: Model | None) -> dict[str, Meaning]:
    """f, F, m and h for the lifetime, g, G and m_x for the lead time, and a model's own names."""
    meanings: dict[str, Meaning] = {"h": LawLetter(Variable(table.lifetime), Role.HAZARD)}
    for time in (table.lifetime, table.lead_time, *(model.times.values() if model else ())):
        pdf, cdf, mean = time.letters
        roles = {pdf: Role.DENSITY, cdf: Role.DISTRIBUTION, mean: Role.MEAN}
        meanings |= {plain_name(n): LawLetter(Variable(time), role) for n, role in roles.items()}
    if model:
        symbols = (
            *model.decisions.values(),
            *model.costs.values(),
            *[DISCOUNT_RATE] * model.can_discount,
        )
        meanings |= {plain_name(s.name): Free(s) for s in symbols}
        meanings |= {plain_name(q.name): Defined(q) for q in model.quantities}
    return meanings


class _UserEntries:
    """Turns the user's words into entries."""

    def __init__(self, context: Context, usual: dict[str, Meaning], user: UserNotation) -> None:
        self._context, self._user = context, user
        self._usual = usual | {
            f"{name}bar": replace(meaning, role=Role.SURVIVAL)
            for name, meaning in usual.items()
            if isinstance(meaning, LawLetter) and meaning.role is Role.DISTRIBUTION
        }
        usual_times = (context.table.lifetime, context.table.lead_time)
        self._times = dict(zip(USUAL_TIMES, usual_times, strict=True))
        # A variable whose density or distribution has a usual letter has that letter's law.
        for line in user.meanings:
            found = re.fullmatch(_OF_A_LAW, line.meaning.strip())
            letter = self._usual.get(plain_name(line.name))
            if found and isinstance(letter, LawLetter) and found[1] == letter.role != Role.MEAN:
                self._times.setdefault(_variable_name(found[2]), letter.variable.value)
            if same := re.fullmatch(r"the (?:lifetime|lead time)", line.meaning.strip()):
                self._times[plain_name(line.name)] = self._times[same[0]]
        unclaimed = (time for time in usual_times if [*self._times.values()].count(time) == 1)
        self._times = {time.name: time for time in unclaimed} | self._times

    def add_all(self) -> None:
        table = self._context.table
        for line in self._user.meanings:
            try:
                self._add(line)
            except Unread as fault:
                raise InputError(
                    f"cannot read the meaning of {quoted(line.name)}: {fault}"
                ) from None
        for group in self._user.independent:
            times = {self._variable(name, UserMeaning(name, "")).value for name in group}
            for time in times:
                table.add(Entry(time, times, Origin.USER), Topic.INDEPENDENCE)
        for text in self._user.assume:
            self._assume(text)

    def _enter(
        self, line: UserMeaning, subject: object, content: object, topic: Topic | None = None
    ) -> None:
        entry = Entry(subject, content, Origin.USER, lines=line.lines, file=line.file)
        self._context.table.add(entry, topic)

    def _variable(self, written: str, line: UserMeaning) -> Variable:
        name = _variable_name(written)
        variable = Variable(self._times.get(name) or time_named(name))
        if name not in USUAL_TIMES:
            self._enter(line, name, variable)
        return variable

    def _add(self, line: UserMeaning) -> None:
        head, text = _head(line.name), " ".join(line.meaning.split())
        name = head.name
        if text.startswith("="):
            self._define(line, head, text[1:])
        elif text in ("free", "whole number"):
            self._enter(line, name, Free(symbol(name), is_whole=text != "free"))
        elif text == "function":
            self._enter(line, name, Unknown(is_arbitrary=True))
        elif text in (*Process,):
            self._enter(line, family_key(head.atom) if head.atom.below else name, Process(text))
        elif text in SPECIAL:
            self._enter(line, name, Special(text))
        elif text in (*Support, *USUAL_TIMES):
            time = self._variable(name, line).value
            if text not in (Support.POSITIVE, *USUAL_TIMES):
                self._enter(line, time, Support(text), Topic.SUPPORT)
        elif found := re.fullmatch(_OF_A_LAW, text):
            self._enter(line, name, LawLetter(self._variable(found[2], line), Role(found[1])))
        elif plain_name(text) in self._usual:
            self._enter(line, name, self._usual[plain_name(text)])
        elif "(" in text:
            law = parse_law(text)
            if law.masses:
                raise InputError(f"the law of {name} has no density; give its values as formulas")
            law = law.with_values({s: symbol(plain_name(s.name)) for s in law.free_symbols})
            self._enter(line, self._variable(name, line).value, Law(GivenLaw.of(law)), Topic.LAW)
        else:
            kinds = ["free", "whole number", "function", *Support, "density of X", "= FORMULA"]
            raise unknown(
                "meaning",
                text,
                [*self._usual, *kinds, f"a law such as {FAMILIES['weibull'].example}"],
            )

    def _define(self, line: UserMeaning, head: Head, latex: str) -> None:
        formula = Formula(latex)
        if isinstance(formula.parsed, Unread):
            raise formula.parsed
        if len(formula.clauses) != 1 or formula.clauses[0].relations:
            raise Unread("give one formula after the =")
        (body,) = formula.clauses[0].sides
        value = self._context.read(body)
        if value.expr.is_number and not head.arguments:
            self._enter(line, head.name, Free(symbol(head.name)))
            self._enter(line, symbol(head.name), Value(value.expr), Topic.VALUE)
        else:
            self._enter(line, head.name, Shorthand(head, body))

    def _assume(self, text: str) -> None:
        formula = Formula(re.sub(r"(?<=[a-z])(\d+)\b", r"_{\1}", text))
        conditions = [read_condition(self._context, clause) for clause in formula.clauses]
        forms = [form for condition in conditions for form in condition.ranges]
        is_usable = conditions and all(c.is_understood and c.is_an_inequality for c in conditions)
        if not is_usable or Region(tuple(forms)).is_empty:
            raise InputError(
                f"cannot assume {quoted(text)}; give a linear inequality such as a <= b"
            )
        for condition in conditions:
            condition.record(self._context.table, Entry(None, None, Origin.USER))


def _variable_name(written: str) -> str:
    return written if written in USUAL_TIMES else plain_name(written)


def _head(written: str) -> Head:
    """The name in R, c_0, lambda, TC or H(t)."""
    found = re.fullmatch(
        r"([A-Za-z][\w^'*(),+-]*?)(?:([(\[])((?:\w+,)*\w+)[)\]])?", plain_name(written), re.ASCII
    )
    if not found or len(written) > 100:
        raise InputError(f"cannot rename {quoted(written)}; give a name such as R or c_0")
    arguments = tuple(map(plain_name, found[3].split(","))) if found[3] else ()
    return Head(Atom("name", found[1]), arguments, {"(": "()", "[": "[]"}.get(found[2], ""))
