"""Means, variances, probabilities and indicators, of random variables and of formulas in them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.atoms import LawFunction
from symbolic.calculus.nodes import Cases
from symbolic.calculus.substitution import put, unfolded
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import (
    Defined,
    Free,
    Support,
    Topic,
    Unknown,
    Variable,
    Weight,
)
from symbolic.manuscript.declarations.table import Origin
from symbolic.manuscript.declarations.usage import is_a_capital, is_an_operator
from symbolic.manuscript.statements import processes, variables
from symbolic.manuscript.statements.laws import chance_of, indicator, isolated, mean_of
from symbolic.manuscript.syntax.heads import Head, head_of, labelled_name
from symbolic.manuscript.syntax.tree import (
    Atom,
    Row,
    has,
    lone_name,
    rows_in,
    spelt,
    split,
    unbracketed,
)
from symbolic.manuscript.unread import Unread
from symbolic.proof.direct.anatomy import random_in

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Queue, Reader

_COMPARISONS = {"<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}
_KINDS = {"P": "Pr", "V": "Var"} | {name: name for name in ("Pr", "E", "Var", "SD", "Cov", "Corr")}


def operator(reader: "Reader", atom: Atom, queue: "Queue") -> sp.Expr | None:
    """E[...], P(...), Var(...) or an indicator, with any condition after a bar. None for any other
    name."""
    if (value := _indicator(reader, atom, queue)) is not None:
        return value
    if atom.text not in _KINDS or not _operates(reader, atom, queue):
        return None
    if atom.accents or any(
        "hat" in a.accents for row in rows_in((queue[0],)) for a in row if a.text.islower()
    ):
        raise Unread("estimators are out of scope; check it by hand")
    if atom.below is not None or atom.primes or atom.is_starred:
        reader.doubt(f"the subscript of {atom.text} is not read", "drop it", Weight.GAP)
    operand, after = _operand(reader, atom, queue)
    if (value := _of_an_unknown_process(reader, _KINDS[atom.text], operand)) is None:
        with _averaging(reader, operand), reader.unwatched():
            value = _operated(reader, _KINDS[atom.text], operand)
    return reader.scripted(reader.scripted(value, after), replace(atom, below=None))


def _of_an_unknown_process(reader: "Reader", kind: str, operand: Row) -> sp.Expr | None:
    """E[Z(t)] or E[Z_t] as an unknown function of t, to which a display may give a formula."""
    head = head_of(operand)
    age = lone_name(head.atom.below) if head and not head.arguments else None
    ages = reader.context.usage.ages - reader.context.usage.indices
    is_an_age = age and age.name in ages and age.text not in "ijkn"
    if head and age and is_an_age and not variables.is_declared(reader, head.atom):
        head = Head(replace(head.atom, below=None), (age.name,))
    if not (kind in ("E", "Var") and head and head.arguments and is_a_capital(head.atom.text)):
        return None
    entry = reader.meaning(head.name)
    arguments = [Atom("name", name) for name in head.arguments]
    is_known = entry and not isinstance(entry.content, Unknown | Variable)
    if is_known or any(variables.may_be_random(reader, name) for name in arguments):
        return None
    name, values = f"{kind}[{head.name}]", [reader.expression((one,)) for one in arguments]
    if (given := reader.meaning(name)) and isinstance(given.content, Defined):
        reader.use(given)
        reader.reading.include(given.content.rests_on)
        return given.content.quantity(*values)
    reader.doubt(f"the law of {head.name} is not known", "give this a formula", Weight.GAP)
    return sp.Function(name)(*values)


def _operates(reader: "Reader", atom: Atom, queue: "Queue") -> bool:
    """Whether E, P or V is the operator here, and not a name of the manuscript's own."""
    if not reader.goes_on(queue):
        return False
    after, entry = queue[0], reader.meaning(atom.name)
    if (
        len(atom.text) > 1
        or (atom.style and entry is None)
        or has(after.inside if after.parts else (), "relation")
    ):
        return True
    if atom.name in reader.bound or atom.below is not None or atom.text == "P":
        return False
    found = [a for row in rows_in((after,), in_names=False) for a in row if a.kind == "name"]
    is_of_a_variable = any(variables.is_declared(reader, name) for name in found)
    if atom.text == "E" and after.kind == "function":
        return any(is_a_capital(a.text) for row in rows_in((*queue,)[:2]) for a in row)
    if entry is not None:
        return (
            is_of_a_variable
            and not (after.is_round and atom.name in reader.context.usage.functions)
            and not isinstance(entry.content, Free)
        )
    is_evident = any(labelled_name(name) in reader.context.usage.random for name in found)
    is_of_an_age = after.is_round and {name.name for name in found} <= reader.context.usage.ages
    return (
        is_of_a_variable
        or (is_evident and not is_of_an_age)
        or (is_an_operator(atom, after) and not is_of_an_age)
    )


def _operand(reader: "Reader", atom: Atom, queue: "Queue") -> tuple[Row, Atom]:
    """Take what an operator acts on. Return it, and an atom with the scripts that act after."""
    first = queue.popleft()
    if first.is_a_bracket:
        scripts = replace(first, parts=())
        is_inside = (
            first.is_round and atom.text == "E" and not first.is_plain and len(first.inside) > 1
        )
        if is_inside and any(script and script[0].kind != "sign" for script in (first.above,)):
            reader.doubt(
                "a power follows E(...), and may be inside the mean or outside", "use E[...]"
            )
        return ((first,), Atom("bracket")) if is_inside else (first.inside, scripts)
    taken = [first]
    if queue and queue[0].is_a_bracket and (first.kind == "function" or queue[0].is_round):
        is_applied = first.kind == "function" or first.name in reader.context.usage.functions
        taken += [queue.popleft()] if is_applied or first.text in ("I", "1") else []
    while (
        reader.goes_on(queue)
        and queue[0].kind == "name"
        and variables.may_be_random(reader, queue[0])
    ):
        reader.doubt(f"the reach of {atom.text} is unclear", "put its argument in brackets")
        taken.append(queue.popleft())
    return (*taken,), Atom("bracket")


@contextmanager
def _averaging(reader: "Reader", operand: Row) -> Iterator[None]:
    """Within this, names stand for random variables where they can."""
    outer = reader.random
    reader.random = {*(outer or ()), *variables.taken_for_random(reader, operand, bool(outer))}
    try:
        yield
    finally:
        reader.random = outer


def random_value(reader: "Reader", row: Row) -> sp.Expr:
    """A formula in random variables, such as the one that defines another."""
    with _averaging(reader, row), reader.unwatched():
        return _written_out(reader, reader.expression(row))


def _operated(reader: "Reader", kind: str, operand: Row) -> sp.Expr:
    (subject, *conditions), _ = (
        split(operand, "bar") if _has_a_condition(operand) else ([operand], [])
    )
    items = [item for part in conditions for item in split(part, "comma")[0]]
    events = [unbracketed(item) for item in items if has(unbracketed(item), "relation")]
    known = [reader.expression(item) for item in items if not has(unbracketed(item), "relation")]
    condition = sp.And(*(event(reader, item) for item in events))
    if kind == "Pr":
        reward = indicator(event(reader, subject))
    elif kind in ("Cov", "Corr"):
        pair = [reader.expression(item) for item in split(subject, "comma")[0]]
        if len(pair) != 2 or conditions:
            raise Unread(f"{kind} takes two variables and no condition; write it with E")
        spreads = [_covariance(reader, value, value) for value in pair] if kind == "Corr" else [1]
        return _covariance(reader, *pair) / sp.sqrt(sp.Mul(*spreads))
    else:
        reward = reader.expression(subject)
    reward, condition = (_written_out(reader, part) for part in (reward, condition))
    fixed = [e for e in sp.And.make_args(condition) if isinstance(e, sp.Eq) and random_in(e)]
    if fixed or random_in(sp.Tuple(*known)):
        name = f"{kind}[{spelt(subject)}|.]"
        return _given_variables(reader, name, kind, reward, [*known, *(e.rhs for e in fixed)])

    if known:
        is_varied = any(symbol in reader.bound.values() for symbol in sp.Tuple(*known).free_symbols)
        reason = f"the law is not known as a function of {spelt(items[0])}"
        reader.doubt(
            reason,
            "drop the condition, or write an integral",
            Weight.PROVISO if is_varied else Weight.GAP,
        )
    if not (random_in(reward) or reward.has(RandomTime)):
        reason = f"nothing in {kind}[{spelt(subject)[:20]}] is known to be random"
        reader.doubt(
            reason,
            "declare its random variable",
            Weight.GAP if reward.is_number else Weight.PROVISO,
        )

    def mean(value: sp.Expr) -> sp.Expr:
        if not random_in(condition):
            return _mean(reader, value)
        chance = _mean(reader, indicator(condition))
        both = Cases.of((value, condition), (0, True))
        if kind == "Pr" and isinstance(value, Cases):
            both = indicator(sp.And(value.args[0].args[0].cond, condition))
        return _mean(reader, both) * reader.power(chance, -sp.S.One)

    if kind in ("Pr", "E"):
        return mean(reward)
    variance = mean(reward**2) - mean(reward) ** 2
    return variance if kind == "Var" else sp.sqrt(variance)


def _has_a_condition(operand: Row) -> bool:
    return any(atom.kind == "bar" and atom.is_plain for atom in operand)


def _given_variables(
    reader: "Reader", name: str, kind: str, reward: sp.Expr, known: list[sp.Expr]
) -> sp.Expr:
    """A mean given the values of variables. Their joint law is never declared, so it is an unknown
    function of those values, unless it is of these variables alone."""
    if random_in(reward) <= {*known} and kind in ("E", "Var"):
        value = reward if kind == "E" else sp.S.Zero
    else:
        reason = f"the conditional law in {name} is not declared"
        reader.doubt(reason, "write the mean as an integral", Weight.GAP)
        others = sorted(reward.free_symbols - reward.atoms(RandomTime), key=str)
        value = sp.Function(name)(*known, *others)
    return value


def _covariance(reader: "Reader", first: sp.Expr, second: sp.Expr) -> sp.Expr:
    first, second = _written_out(reader, first), _written_out(reader, second)
    return _mean(reader, first * second) - _mean(reader, first) * _mean(reader, second)


def _written_out(reader: "Reader", expr: sp.Basic) -> sp.Basic:
    """With the definition of each function that is applied to a random variable."""
    quantities = reader.context.table.quantities
    calls = (call for call in expr.atoms(AppliedUndef) if random_in(call))
    return expr.xreplace({call: unfolded(call, quantities) for call in calls})


def _mean(reader: "Reader", reward: sp.Expr) -> sp.Expr:
    """E[reward]. Times that are not said to be independent are kept apart where they can be."""
    reward = processes.with_whole_bounds(reader, reward)
    times = random_in(reward)
    sums = [part for part in reward.atoms(sp.Sum, sp.Product) if random_in(part)]
    if any(random_in(sp.Tuple(*part.limits)) for part in sums):
        raise Unread("a sum of a random number of terms is out of scope; condition on that number")
    are_apart = all(_are_independent(reader, *pair) for pair in combinations(times, 2))
    if sums or not are_apart:
        constant, rest = reward.as_independent(*times, as_Add=False)
        if reward.is_Add:
            return sp.Add(*(_mean(reader, term) for term in reward.args))
        if isinstance(rest, sp.Sum):
            return constant * sp.Sum(_mean(reader, rest.function), *rest.limits)
        if constant != 1:
            return constant * _mean(reader, rest)
        if any(variables.has_members(reader, part) for part in sums):
            raise Unread("a mean of any number of variables is out of scope; write out a case")
        if not are_apart:
            first, second = next(
                p
                for p in combinations(sorted(times, key=str), 2)
                if not _are_independent(reader, *p)
            )
            a, b = (reader.context.table.name_of(time) for time in (first, second))
            reader.doubt(
                f"{a} and {b} are not said to be independent",
                f'say so in a notation file, as independent = [["{a}", "{b}"]]',
                Weight.PROVISO,
            )
    reward = _with_one_of_each_law(reader, reward)
    cases = [*reward.args[0].args] if isinstance(reward, Cases) else []
    real = variables.with_support(reader, times, Support.REAL)
    if len(cases) == 2 and (cases[0].expr, cases[1].expr, cases[1].cond) == (1, 0, True):
        mean = chance_of(cases[0].cond, real)
    else:
        relations = (part for part in reward.atoms(sp.Rel) if random_in(part))
        mean = mean_of(reward.xreplace({part: isolated(part, real) for part in relations}))
    mean = processes.worked_out(reader, mean)
    if given := reader.context.table.fact(Topic.GIVEN, mean, reader.context.place):
        reader.use(given)
        guesses = {e.doubt for e in reader.reading.entries if e.content in map(Variable, times)}
        reader.reading.doubts[:] = [d for d in reader.reading.doubts if d not in guesses]
        return given.content
    reader.reading.fragile.append(mean)
    return mean


def _with_one_of_each_law(reader: "Reader", reward: sp.Expr) -> sp.Expr:
    """Integrate out all but one of the variables that share a law, and name it for that law."""
    for copy in sorted(random_in(reward) & {*reader.copies}, key=str):
        original = reader.copies[copy]
        if any(copy in part.args[:1] for part in reward.atoms(LawFunction)):
            raise Unread("a mean stands within a mean of the same variable; write an integral")
        if original in random_in(reward):
            x = sp.Dummy(copy.name.lower(), nonnegative=True)
            reward = sp.Integral(put(reward, {copy: x}) * original.pdf(x), (x, 0, sp.oo))
        else:
            reward = reward.xreplace({copy: original})
    return reward


def _are_independent(reader: "Reader", first: sp.Symbol, second: sp.Symbol) -> bool:
    first, second = (reader.copies.get(time, time) for time in (first, second))
    facts = reader.context.table.facts(Topic.INDEPENDENCE, first, reader.context.place)
    said = (fact for fact in facts if first != second or fact.origin is not Origin.MODEL)
    table, place = reader.context.table, reader.context.place

    def has_its_own_law(time: sp.Symbol) -> bool:
        law = entry.content.formulas if (entry := table.fact(Topic.LAW, time, place)) else None
        return not law.formulas.has(RandomTime) if law else time in table.declared

    have_laws = has_its_own_law(first) and has_its_own_law(second)
    is_implied = reader.context.usage.is_all_independent and have_laws
    return (is_implied and first != second) or any(second in fact.content for fact in said)


def _indicator(reader: "Reader", atom: Atom, queue: "Queue") -> sp.Expr | None:
    """1 where the event below it or after it holds, and 0 elsewhere."""
    if atom.text not in ("1", "I", "chi"):
        return None
    if atom.below is not None and has(unbracketed(atom.below), "relation"):
        return reader.scripted(indicator(event(reader, atom.below)), replace(atom, below=None))
    if atom.is_plain and queue and queue[0].is_a_bracket and has(queue[0].inside, "relation"):
        bracket = queue.popleft()
        return reader.scripted(indicator(event(reader, bracket.inside)), bracket)
    if atom.text == "1" and atom.kind == "name":
        raise Unread("an indicator lacks its event; write that as an inequality")
    return None


def event(reader: "Reader", row: Row) -> sp.Basic:
    """That each item of a list holds, where each is a chain of relations."""
    events = []
    for item in split(unbracketed(row), "comma", "words")[0] if not _has_other_words(row) else [()]:
        sides, marks = split(unbracketed(item), "relation")
        events.append(chain_event(reader, sides, [mark.text for mark in marks]))
    return sp.And(*events)


def _has_other_words(row: Row) -> bool:
    return any(atom.kind == "words" and atom.text != "and" for atom in row)


def chain_event(reader: "Reader", sides: Sequence[Row], relations: Sequence[str]) -> sp.Basic:
    if not relations or not {*relations} <= {*_COMPARISONS}:
        for fault in (atom for side in sides for atom in side if atom.kind == "fault"):
            raise Unread(fault.text)
        raise Unread("an event is not an inequality or an equation; write it as one, such as X > t")
    values = [reader.expression(side) for side in sides]
    links = []
    for left, relation, right in zip(values, relations, values[1:], strict=False):
        is_plain = (left.is_number and right.is_number) or sp.oo in (left, right)
        links.append(link := _COMPARISONS[relation](left, right, evaluate=is_plain))
        if relation in ("=", "!="):
            reader.reading.counted += [side for side in link.args if isinstance(side, RandomTime)]
    return sp.And(*links)
