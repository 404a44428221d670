"""`compare`: several policies for one unit, ranked where they share a criterion."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symbolic.errors import InputError, unknown
from symbolic.jobs.solution import Solution
from symbolic.jobs.solving import solve
from symbolic.model.model import Model
from symbolic.model.scenario import Scenario
from symbolic.read.numbers import key, number, require_digits
from symbolic.read.registry import find_model, installed
from symbolic.read.scenarios import cost_names, read_law, scenario
from symbolic.write.readable import Block, Readable, described, words
from symbolic.write.tables import number_text


@dataclass(frozen=True)
class Comparison(Readable):
    """The optima that `compare` found.

    Attributes:
        rankings: For each criterion, the solutions that have it, from the best. Those that agree
            to all the digits keep the order of their models.
        left_out: Why a model was not solved, by its name.
    """

    rankings: Mapping[str, Sequence[Solution]]
    left_out: Mapping[str, str]

    def as_json(self) -> dict[str, Any]:
        rankings = {
            criterion: [{"model": s.scenario.model.name, **s.as_json()} for s in solutions]
            for criterion, solutions in self.rankings.items()
        }
        return {"rankings": rankings, "left_out": dict(self.left_out)}

    def _blocks(self) -> Iterator[Block]:
        solutions = [solution for ranked in self.rankings.values() for solution in ranked]
        laws = {name: law for s in solutions for name, law in s.scenario.laws.items()}
        yield [(words(name), described(law)) for name, law in laws.items()]
        for criterion, ranked in self.rankings.items():
            header = ("model", words(criterion), "behind", "best choice", "certified")
            yield [header, *(_row(solution, ranked[0]) for solution in ranked)]
        if self.left_out:
            yield [("left out", "why"), *self.left_out.items()]


def _row(solution: Solution, best: Solution) -> tuple[str, ...]:
    has_a_gap = best.value.is_finite() and best.value and solution.value != best.value
    gap = f"{abs(solution.value / best.value - 1):.1%}" if has_a_gap else ""
    choice = ", ".join(f"{words(n)} {number_text(at)}" for n, at in solution.decisions.items())
    if solution.policy == solution.never.policy:
        choice = solution.scenario.model.never.description
    name, certified = solution.scenario.model.name, "yes" if solution.certified else "no"
    return name, f"{number_text(solution.value)}", gap, choice, certified


def compare(
    models: Sequence[Model | str | Path] | None = None,
    *,
    costs: Mapping[str, Any],
    discount_rate: Any = None,
    digits: int = 6,
    **laws: Any,
) -> Comparison:
    """Solve several policies for the same laws and costs, and rank those that share a criterion.

    Args:
        models: Models, installed models' names, or Python files. By default it is every installed
            model whose laws and costs are all given.
        costs: The value of each cost. Each model takes those that it has.
        discount_rate: The continuous discount rate. Models that do not discount are then left out.
        digits: The number of significant digits of each result.
        **laws: The law of each random time, as for `scenario`.

    Returns:
        A Comparison.

    >>> from symbolic import compare
    >>> found = compare(lifetime="weibull(shape=3, scale=9)", costs={"preventive": 1, "failure": 5})
    >>> [best.scenario.model.name for best in found.rankings["cost_rate"]]
    ['age-replacement', 'block-replacement']
    """
    require_digits(digits)
    chosen = [find_model(model) for model in models or installed("model")]
    given = {key(name): read_law(law, name) for name, law in laws.items() if law is not None}
    values = {name: number(value, f"the cost {name}") for name, value in costs.items()}
    _require_a_use_for(given, {name for model in chosen for name in model.times}, "law")
    _require_a_use_for(
        values, {name for model in chosen for name in _names_of_costs(model)}, "cost"
    )
    rankings: dict[str, list[Solution]] = {}
    left_out = {}
    for model in chosen:
        try:
            solution = solve(_scenario(model, given, values, discount_rate), digits)
            rankings.setdefault(_criterion_of(model), []).append(solution)
        except InputError as error:
            left_out[model.name] = str(error)
    if not rankings:
        name, why = min(left_out.items(), key=lambda pair: len(pair[1]))
        raise InputError(f"no model can be solved; for {name}, {why}")
    for ranked in rankings.values():
        ranked.sort(key=lambda s: s.value if s.scenario.model.criterion.inverted else -s.value)
    return Comparison(rankings, left_out)


def _names_of_costs(model: Model) -> dict[str, str]:
    """Symbols are left out, since one letter may mean different costs in two models."""
    names = {key(name) for name in (*model.costs, *model.aliases)}
    return {written: name for written, name in cost_names(model).items() if written in names}


def _require_a_use_for(given: Mapping[str, Any], known: set[str], kind: str) -> None:
    for name in given:
        if key(name) not in known:
            raise unknown(kind, name, sorted(known))


def _scenario(
    model: Model, laws: Mapping[str, Any], costs: Mapping[str, Any], discount_rate: Any
) -> Scenario:
    """A cost under its own name wins over one under an alias."""
    names = _names_of_costs(model)
    in_order = sorted(costs, key=lambda name: key(name) in model.costs)
    own = {names[key(name)]: costs[name] for name in in_order if key(name) in names}
    if lacking := [name for name in (*model.times, *model.costs) if name not in {*laws, *own}]:
        raise InputError(f"needs {', '.join(lacking)}")
    times = {name: laws[name] for name in model.times}
    return scenario(model=model, costs=own, discount_rate=discount_rate, **times)


def _criterion_of(model: Model) -> str:
    """The mean of one cycle's rate is not the long-run rate, though both are called cost_rate."""
    criterion = model.criterion
    is_of_one_cycle = criterion.key == "cost_rate" and criterion.gain.is_number
    return f"{criterion.key}_of_one_cycle" if is_of_one_cycle else criterion.key
