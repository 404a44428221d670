"""The laws and numbers for which a statement is made, and the statement with them put in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.needs import DensityVanishes
from symbolic.calculus.nodes import Convolved
from symbolic.calculus.quantities import Quantity, names_called, with_their_definitions
from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Gamma, Trend
from symbolic.manuscript.declarations.meanings import Defined, Simpler, Support, Topic
from symbolic.manuscript.declarations.table import Entry, Table
from symbolic.manuscript.statements.conditions import Thing, things_in
from symbolic.manuscript.statements.reader import Context
from symbolic.proof.assumptions import RegularLaws, Vanishes
from symbolic.proof.given_laws import AGE, GivenLaw, with_laws
from symbolic.proof.verdicts import Verdict

_MOST_ROUNDS = 4
_DECAYS = (DensityVanishes, Vanishes)
_HALF, _THIRD = sp.S.Half, sp.Rational(1, 3)


def _discrete_laws(first: int) -> tuple[GivenLaw, ...]:
    """A negative binomial law and a mixture of two geometric ones, from that value on."""
    k, shown = AGE - first, "k" if first == 0 else f"k + {first}"
    formulas = {
        "(k + 1) / 2^(k + 2)": ((k + 1) * _HALF ** (k + 2), (k + 3) * _HALF ** (k + 2)),
        "(2/3)^k / 6 + (1/3)^(k + 1)": (
            (2 * _THIRD) ** k / 6 + _THIRD ** (k + 1),
            ((2 * _THIRD) ** (k + 1) + _THIRD ** (k + 1)) / 2,
        ),
    }
    return tuple(
        GivenLaw(f"P({shown}) = {text}", *pair, low=sp.Integer(first), is_discrete=True)
        for text, pair in formulas.items()
    )


_GAMMA_LAWS = (
    Gamma(sp.Integer(2), sp.Integer(3)),
    Gamma(sp.Integer(3), 5 * _HALF),
    Gamma(_HALF, _HALF),
)
_REAL_LAWS = {
    "logistic(location=1/2, scale=1)": 1 / (1 + sp.exp(AGE - _HALF)),
    "gumbel(location=-1/3, scale=1)": sp.exp(-sp.exp(AGE + _THIRD)),
}
TRIAL_LAWS = {
    Support.POSITIVE: tuple(map(GivenLaw.of, _GAMMA_LAWS)),
    Support.DISCRETE: _discrete_laws(0),
    Support.COUNTING: _discrete_laws(1),
    Support.REAL: tuple(GivenLaw(name, survival=s, low=-sp.oo) for name, s in _REAL_LAWS.items()),
}
"""The laws at which a statement about any discrete or real variable is tried, and one about
the convolutions of any positive one. Each but the last has a rising failure rate."""


@dataclass
class Instance:
    """What is put into a statement: the entries of `laws`, of the `values` of symbols, and of the
    formulas that unknown `functions` have since been given. `supports` has the times that are
    arbitrary, but not positive and continuous, and `means` those of which only the mean is used and
    has a value. `simpler` has the formulas that earlier displays have shown for it alone."""

    table: Table
    laws: dict[RandomTime, Entry] = field(default_factory=dict)
    values: dict[sp.Symbol, Entry] = field(default_factory=dict)
    functions: dict[str, Entry] = field(default_factory=dict)
    supports: dict[RandomTime, Support] = field(default_factory=dict)
    means: dict[RandomTime, Entry] = field(default_factory=dict)
    trial_laws: dict[RandomTime, GivenLaw] = field(default_factory=dict)
    simpler: dict[str, Simpler] = field(default_factory=dict)

    @classmethod
    def at(
        cls,
        context: Context,
        exprs: Sequence[sp.Expr],
        counted: Sequence[sp.Symbol] = (),
        is_loose: bool = False,
    ) -> "Instance":
        """What holds for these formulas at a place. If it `is_loose`, that includes what was said
        for another case or section. A law from there is taken if they have its parameters."""
        instance, seen = cls(context.table), set[Thing]()
        for _ in range(_MOST_ROUNDS):
            things = things_in(context.table, *exprs, *instance._formulas())
            for thing in sorted(
                things - seen, key=lambda t: (not isinstance(t, RandomTime), str(t))
            ):
                instance._look_up(context, thing, things, is_loose)
            if things <= seen:
                break
            seen |= things
        whole = with_their_definitions(sp.Tuple(*exprs), context.table.quantities)
        for name in names_called(whole):
            shown = context.table.fact(Topic.SIMPLER, name, context.place)
            if shown and shown.content.given <= {*instance.entries}:
                instance.simpler[name] = shown.content
        for time in (t for t in seen if isinstance(t, RandomTime) and t not in instance.laws):
            given = context.table.fact(Topic.GIVEN, time.mean, context.place)
            if given and given.content.is_number and not whole.xreplace({time.mean: 1}).has(time):
                instance.means[time] = given
            entry = context.table.fact(Topic.SUPPORT, time, context.place)
            support = entry.content if entry else None
            if (time in counted and support is not Support.COUNTING) or (
                support is None and _is_summed(time, exprs)
            ):
                support = Support.DISCRETE
            if any(c.has(time) for c in whole.atoms(Convolved)):
                support = Support.POSITIVE
                instance.supports[time] = support
            elif support in TRIAL_LAWS and support is not Support.POSITIVE:
                instance.supports[time] = support
        return instance

    def _look_up(self, context: Context, thing: Thing, things: set[Thing], is_loose: bool) -> None:
        table, place = self.table, context.place
        if isinstance(thing, str):
            entry = context.meaning(thing)
            if entry and isinstance(entry.content, Defined) and entry.is_sure_at(place):
                self.functions[thing] = entry
        elif isinstance(thing, RandomTime):
            entry = table.fact(Topic.LAW, thing, place)
            law = entry.content.formulas if entry else None
            if entry and law and (is_loose or entry.is_sure_at(place) or things & law.free_symbols):
                self.laws[thing] = entry
        elif entry := table.fact(Topic.VALUE, thing, place):
            is_in_force = is_loose or entry.is_sure_at(place) or entry.content.is_a_definition
            said_with = (law.place.position for law in self.laws.values() if law.place)
            is_a_tie = entry.content.value is not None and not entry.content.value.is_number
            goes_with_a_law = is_a_tie and entry.place and entry.place.position in said_with
            if (is_in_force or goes_with_a_law) and entry.content.value is not None:
                self.values[thing] = entry

    def _formulas(self) -> Iterator[sp.Expr]:
        for entry in self.laws.values():
            yield entry.content.formulas.formulas
        yield from (entry.content.value for entry in self.values.values())
        yield from (entry.content.quantity() for entry in self.functions.values())

    @property
    def entries(self) -> list[Entry]:
        parts = (self.laws, self.values, self.functions, self.means)
        return [entry for part in parts for entry in part.values()]

    @property
    def quantities(self) -> dict[str, Quantity]:
        """Each with its simplest formula."""
        return self.table.quantities | {name: s.quantity for name, s in self.simpler.items()}

    @property
    def is_special(self) -> bool:
        """Whether a proof for it is no more than a test."""
        return bool(self.trial_laws) or not all(s.is_proved for s in self.simpler.values())

    @property
    def is_empty(self) -> bool:
        return not (self.entries or self.supports or self.trial_laws)

    @property
    def allows_a_general_proof(self) -> bool:
        """Whether what holds for all positive laws and all values holds for this instance."""
        laws = [entry.content.formulas for entry in self.laws.values()]
        are_positive = all(law.low.is_nonnegative and not law.is_discrete for law in laws)
        moves = any(entry.content.is_a_definition for entry in self.values.values())
        return are_positive and {*self.supports.values()} <= {Support.POSITIVE} and not moves

    def meets(self, proof: Verdict) -> bool:
        """Whether its laws have the tails that a general proof assumes. Every named family has,
        but a law that is given by a formula may have a heavy one."""
        needs_a_light_tail = any(
            premise.moments if isinstance(premise, RegularLaws) else isinstance(premise, _DECAYS)
            for premise in proof.premises or ()
        )
        return not (needs_a_light_tail and any(law.content.role for law in self.laws.values()))

    def trials(
        self, trends: Mapping[sp.Symbol, Trend] = {}, is_thorough: bool = False
    ) -> list["Instance"]:
        """The instance itself, or one for each of the trial laws of its supports that may have the
        `trends`. A density that is infinite at 0 is slow, so it is tried only if `is_thorough`."""
        if not self.supports:
            return [self]
        times = sorted(self.supports, key=str)
        count = min(len(TRIAL_LAWS[support]) for support in self.supports.values())
        if not is_thorough:
            count = 2
        laws = {time: TRIAL_LAWS[self.supports[time]][:count] for time in times}
        for time in laws.keys() & trends.keys():
            every = TRIAL_LAWS[self.supports[time]]
            laws[time] = every[:-1] if trends[time] is Trend.INCREASING else every[-1:]
        choices = (
            {time: laws[time][n % len(laws[time])] for n, time in enumerate(times, turn)}
            for turn in range(max(map(len, laws.values())))
        )
        return [replace(self, supports={}, trial_laws=laws) for laws in choices]

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        """The formula with the laws, the values and the functions put in."""
        if self.is_empty:
            return expr
        laws = {time: entry.content.formulas for time, entry in self.laws.items()} | self.trial_laws
        values = {symbol: entry.content.value for symbol, entry in self.values.items()}
        defined = {s: e.content.value for s, e in self.values.items() if e.content.is_a_definition}
        for _ in range(_MOST_ROUNDS):
            before = expr
            expr = with_laws(unfolded(expr, self._quantities(expr, defined)), laws)
            if expr == before:
                break
        for _ in range(_MOST_ROUNDS):
            expr = with_laws(unfolded(put(expr, values), self.table.quantities), laws)
        return expr.xreplace({time.mean: entry.content for time, entry in self.means.items()})

    def _quantities(self, expr: sp.Expr, defined: dict[sp.Symbol, sp.Expr]) -> dict[str, Quantity]:
        """Those that a formula calls. A symbol in one that was defined later moves with its
        arguments."""
        found = {name: entry.content.quantity for name, entry in self.functions.items()}
        pending = {*names_called(sp.Tuple(expr, *defined.values()))}
        pending = pending.union(*(names_called(q.definition) for q in found.values()))
        while pending:
            name = pending.pop()
            if (quantity := self.quantities.get(name)) and name not in found:
                own = {
                    s: value
                    for s, value in defined.items()
                    if s not in quantity.arguments and name not in names_called(value)
                }
                found[name] = replace(quantity, definition=quantity.definition.xreplace(own))
                pending |= names_called(quantity.definition)
        return found


def _is_summed(time: RandomTime, exprs: Sequence[sp.Expr]) -> bool:
    """Whether its density is summed over the whole numbers, as a probability mass function is."""
    return any(
        (tail.law, tail.order) == (time, -1) and tail.age in series.variables
        for series in sp.Tuple(*exprs).atoms(sp.Sum)
        for tail in series.atoms(Tail)
    )
