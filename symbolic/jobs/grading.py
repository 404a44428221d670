"""`grade`: how near another solver's answers come to a suite's optima."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, InvalidOperation
from pathlib import Path
from statistics import median_low
from typing import Any

import sympy as sp
from flint import arb

from symbolic.errors import InputError, quoted, unknown
from symbolic.jobs.benchmarking import Suite
from symbolic.jobs.solving import prepare
from symbolic.model.edges import edges_of, excess_over_never
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import is_general
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Real, Rounding, Unresolved
from symbolic.numeric.scenario_values import value_at
from symbolic.optimize.optimum import find_optimum
from symbolic.read.numbers import key, number, time
from symbolic.read.scenarios import decisions_for, scenario
from symbolic.read.suites import read_answers, read_suite, suite_model
from symbolic.write.readable import Block, Readable, words
from symbolic.write.tables import number_text

USUAL_DIGITS = 4
_ROUGHLY = Context(prec=12, Emin=-(10**17), Emax=10**17)


@dataclass(frozen=True)
class Grade:
    """The grade of the answer to one scenario.

    Attributes:
        name, group: The scenario's name and group in the suite.
        status: "ok", "wrong policy", "missing" or "invalid".
        digits: The number of correct digits of the first decision, and of the criterion if the
            answer has it.
        lost: The share of the best value that the answer's decisions give away.
        reason: Why an answer is invalid, or counts as missing.
    """

    name: str
    group: str
    status: str
    digits: Mapping[str, int]
    lost: Decimal | None = None
    reason: str = ""

    def is_accurate(self, digits: int) -> bool:
        """Whether it has the right policy, and that many correct digits of all that it gives."""
        return self.status == "ok" and min(self.digits.values()) >= digits


@dataclass(frozen=True)
class Grades(Readable):
    """The grades that `grade` gave.

    Attributes:
        grades: One for each scenario, in the suite's order. Iterating gives them too.
        unknown: The names among the answers that the suite lacks.
        min_digits: The correct digits that an answer needs to count as accurate.
    """

    grades: Sequence[Grade]
    unknown: Sequence[str]
    min_digits: int = USUAL_DIGITS

    @property
    def accurate(self) -> int:
        """The number of accurate answers."""
        return sum(grade.is_accurate(self.min_digits) for grade in self)

    def _status(self, grade: Grade) -> str:
        is_off = grade.status == "ok" and not grade.is_accurate(self.min_digits)
        return "inaccurate" if is_off else grade.status

    def __iter__(self) -> Iterator[Grade]:
        return iter(self.grades)

    def as_json(self) -> dict[str, Any]:
        rows = [{**vars(grade), "lost": number_text(grade.lost)} for grade in self]
        return {
            "scenarios": rows,
            "summary": Counter(g.status for g in self),
            "min_digits": self.min_digits,
            "accurate": self.accurate,
            "unknown": [*self.unknown],
        }

    def _blocks(self) -> Iterator[Block]:
        names = list(dict.fromkeys(name for grade in self for name in grade.digits))
        yield [
            ["scenario", "status", *(f"digits of {words(name)}" for name in names), "share lost"]
        ] + [
            [
                g.name,
                self._status(g),
                *(str(g.digits.get(n, "")) for n in names),
                number_text(g.lost) or "",
            ]
            for g in self
        ]
        yield from (f"{grade.name}: {grade.reason}." for grade in self if grade.reason)
        yield self.by_group()
        counts = Counter(map(self._status, self))
        counts.pop("ok", None)
        others = "".join(f", {n} {status}" for status, n in counts.most_common())
        yield (
            f"{len(self.grades)} scenarios: {self.accurate} accurate to {self.min_digits} digits"
            f"{others}."
        )
        if self.unknown:
            yield f"Not in the suite: {', '.join(map(quoted, self.unknown[:10]))}."

    def by_group(self) -> list[list[str]]:
        """Return a summary of each group, under a header row. Digits are the first decision's."""
        rows = [
            [
                "group",
                "scenarios",
                "wrong policy",
                "no answer",
                "median digits",
                "fewest",
                "most lost",
            ]
        ]
        for group in dict.fromkeys(grade.group for grade in self):
            members = [grade for grade in self if grade.group == group]
            digits = [next(iter(grade.digits.values())) for grade in members if grade.digits]
            wrong = sum(grade.status == "wrong policy" for grade in members)
            lost = max((grade.lost for grade in members if grade.lost is not None), default=None)
            spread = [median_low(digits), min(digits)] if digits else ["", ""]
            counts = (len(members), wrong, len(members) - len(digits), *spread)
            rows.append([group, *map(str, counts), number_text(lost) or ""])
        return rows


def grade(
    suite: Suite | str | Path,
    answers: Iterable[Mapping[str, Any]] | str | Path,
    *,
    min_digits: int | None = None,
) -> Grades:
    """Grade another solver's answers against a suite's optima.

    Args:
        suite: A Suite from `benchmark`, or the JSON or CSV file that it was saved to.
        answers: A CSV, xlsx or JSON file, or mappings. Each answer has a scenario's `name` and its
            decisions, and may have its `policy` and the criterion's value.
        min_digits: The correct digits that an answer needs to count as accurate; by default 4.

    Returns:
        Grades, with one Grade for each scenario of the suite.

    >>> import pathlib, tempfile
    >>> from symbolic import benchmark, grade
    >>> plan = '''
    ... from derivations.age_replacement.model import MODEL
    ... pump = {"name": "pump", "at": [500], **MODEL.example, "lifetime": "uniform(0, 1000)"}
    ... SUITE = {"model": MODEL, "groups": {"pumps": [pump]}}
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.py")
    ...     _ = path.write_text(plan)
    ...     suite = benchmark(10, model=str(path))
    >>> (pump,) = grade(suite, [{"name": "pump", "replacement_time": 500.02}])  # The best is 500.
    >>> pump.status, pump.digits
    ('ok', {'replacement_time': 4})
    """
    data = suite.data if isinstance(suite, Suite) else read_suite(Path(suite))
    model, most = suite_model(data), data.get("digits")
    most = most if isinstance(most, int) else USUAL_DIGITS
    if min_digits is not None and not 0 <= min_digits <= most:
        raise InputError(f"the least number of digits must be from 0 to the suite's own {most}")
    given: dict[str, Mapping[str, Any]] = {}
    for row in read_answers(Path(answers), model) if isinstance(answers, str | Path) else answers:
        if (name := key(row.get("name", ""))) in given:
            raise InputError(
                f"{quoted(row.get('name', ''))} is answered twice; keep one row a name"
            )
        given[name] = row
    try:
        grades = [
            _grade(model, e, given.pop(key(e["name"]), None), data["digits"])
            for e in data["scenarios"]
        ]
    except (KeyError, TypeError, AttributeError, InvalidOperation):
        raise InputError("the suite is damaged; write it again with benchmark") from None
    strangers = [str(row.get("name", "")) for row in given.values()]
    return Grades(grades, strangers, min(USUAL_DIGITS, most) if min_digits is None else min_digits)


def _grade(
    model: Model, entry: Mapping[str, Any], answer: Mapping[str, Any] | None, most: int
) -> Grade:
    """Grade the answer to one scenario. At most `most` digits count, as the suite has no more."""
    label, best = (entry["name"], entry["group"]), entry["solve"]
    cells = {
        name: value
        for name, value in (answer or {}).items()
        if key(value) not in ("", "nan", "none")
    }
    first, criterion = next(iter(model.decisions)), model.criterion.key
    if key((answer or {}).get(first, "")) == "nan":
        return Grade(*label, "missing", {}, reason=f"its {first} is not a number")
    if first not in cells:
        return Grade(*label, "missing", {})
    try:
        point = _decisions(model, cells)
        answered = {first: point[0]} | {c: number(cells[c], c) for c in [criterion] if c in cells}
    except InputError as error:
        return Grade(*label, "invalid", {}, reason=str(error))
    digits = {name: _correct_digits(value, best[name], most) for name, value in answered.items()}
    lost = _share_lost(model, entry, point)
    is_right = _policy_of(model, point) == best["policy"] or lost == 0
    return Grade(*label, "ok" if is_right else "wrong policy", digits, lost)


def _decisions(model: Model, cells: Mapping[str, Any]) -> list[sp.Expr]:
    """Read an answer's decisions. A missing second decision follows from the policy."""
    first, *rest = model.decisions
    given = {name: cells[name] for name in model.decisions if name in cells}
    rules = {edge.policy.name: edge.policy.second_decision for edge in edges_of(model)}
    rule = sp.oo if time(given[first], first) is sp.oo else rules.get(key(cells.get("policy", "")))
    if rest and rest[0] not in given and rule is None and "policy" in cells:
        raise unknown("policy", str(cells["policy"]), [*rules, model.never.name])
    if rest and rest[0] not in given and rule is not None:
        given[rest[0]] = rule
    return decisions_for(model, given)


def _policy_of(model: Model, point: Sequence[sp.Expr]) -> str | None:
    """Name the policy that these decisions follow; None if they lie between the policies."""
    if point[0] is sp.oo:
        return model.never.name
    for edge in edges_of(model):
        moving = point[list(model.decisions.values()).index(edge.variable)]
        if [place.xreplace({edge.variable: moving}) for place in edge.decisions.values()] == point:
            return edge.policy.name
    return None


def _correct_digits(answer: sp.Expr, text: str, most: int) -> int:
    """Count correct digits as floor(-log10 |answer / true - 1|), kept from 0 to `most`.

    `text` is the true value. Zero and infinity are either wholly right or wholly wrong.
    """
    true = sp.oo if Decimal(text).is_infinite() else sp.Rational(*Decimal(text).as_integer_ratio())
    if answer == true or true in (0, sp.oo) or answer is sp.oo:
        return most if answer == true else 0
    error = abs(answer / true - 1)
    return max(0, min(most, _ROUGHLY.divide(Decimal(error.q), Decimal(error.p)).adjusted()))


def _share_lost(model: Model, entry: Mapping[str, Any], point: Sequence[sp.Expr]) -> Decimal | None:
    """Return (best - own) / |best| to three digits, for the ratio that is maximised.

    `own` is that ratio at the decisions in `point`, and `best` is its optimum.
    """
    laws = {name: entry[name] for name in model.times}
    problem, evaluator = prepare(scenario(model=model, costs=entry["costs"], **laws), 1)
    if is_general(cycle := problem.cycle):
        return _share_lost_in_general(problem, evaluator, entry, point)
    gain, outlay = (
        problem.reduced_at(f, point) for f in (cycle.criterion.gain, cycle.criterion.outlay)
    )
    own = evaluator.value(excess_over_never(cycle, gain, outlay), {})
    best = find_optimum(problem, evaluator).best
    top = best.value(cycle.criterion.ratio)

    def share(bits: int) -> arb:
        return (best.excess.ball(bits) - own.ball(bits)) / abs(top.ball(bits))

    # What cannot be told from zero at this precision is zero to over a hundred digits.
    rigour = best.excess.rigour & own.rigour & top.rigour
    lost = Real(share, rigour, spare_bits=4096 if evaluator.is_exact else 400)
    return Rounding(3).or_none(lost) or Decimal(0)


def _share_lost_in_general(
    problem: Scenario, evaluator: Evaluator, entry: Mapping[str, Any], point: Sequence[sp.Expr]
) -> Decimal | None:
    """The same from the suite's own best value, as a general criterion may be slow to solve."""
    criterion = problem.cycle.criterion
    best = Decimal(entry["solve"][criterion.key])
    try:
        own = value_at(problem, evaluator, criterion.value, point).rounded(
            len(best.as_tuple().digits)
        )
    except Unresolved:
        return None
    return Context(prec=3).divide(abs(own - best), abs(own if criterion.inverted else best) or 1)
