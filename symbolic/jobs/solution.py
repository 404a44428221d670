"""The result of `solve`, with its printed and JSON forms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

from symbolic.model.edges import INTERIOR, edges_of
from symbolic.model.scenario import Scenario
from symbolic.numeric.scenario_values import evaluator_of
from symbolic.optimize.near_best import Surroundings, near_best
from symbolic.write.readable import Block, Readable, scenario_rows, words
from symbolic.write.tables import number_text

_TOO_LITTLE = Decimal("0.00001")


@dataclass(frozen=True)
class Choice:
    """A policy with its decisions, and the criterion's value there.

    The decisions and the criterion are attributes too, under the model's names for them.

    Attributes:
        policy: The policy's name.
        decisions: The time of each decision, by name. It may be infinite.
        criterion: The criterion's name, such as "cost_rate".
        value: The criterion's value.
    """

    policy: str
    decisions: Mapping[str, Decimal]
    criterion: str
    value: Decimal

    def __getattr__(self, name: str) -> Decimal:
        if "value" in vars(self) and name in self._numbers:
            return self._numbers[name]
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    @property
    def _numbers(self) -> dict[str, Decimal]:
        return {**self.decisions, self.criterion: self.value}

    def as_json(self) -> dict[str, Any]:
        numbers = {name: number_text(number) for name, number in self._numbers.items()}
        return {"policy": self.policy, **numbers}


@dataclass(frozen=True)
class BestChoice(Choice):
    """The optimum for one row of a table.

    Attributes:
        certified: Whether the optimum is proved to be global, and every digit is proved.
        note: Why it is not certified, which choices tie with it, and any advice.
    """

    certified: bool
    note: str


@dataclass(frozen=True)
class StationaryPoint(Choice):
    """A choice at which the criterion's slope along a policy changes sign.

    Attributes:
        is_optimum: True for a local best, and False for a local worst.
    """

    is_optimum: bool

    def as_json(self) -> dict[str, Any]:
        return {**super().as_json(), "is_optimum": self.is_optimum}


@dataclass(frozen=True)
class Sensitivity:
    """The derivatives of the optimum in one parameter. Each is None if it could not be found.

    Attributes:
        decision: The derivative of the best first decision.
        value: The derivative of the criterion's best value.
    """

    decision: Decimal | None
    value: Decimal | None


@dataclass(frozen=True)
class Solution(Choice, Readable):
    """The best choice that `solve` found. It has the attributes of a Choice, and these.

    Attributes:
        scenario: The scenario that was solved.
        certified: Whether the optimum is proved to be global, and every digit is proved.
        reason: Why it is not certified; None if it is.
        policies: Each policy's own best choice, by name.
        stationary_points: The local bests and worsts along the policies.
        stationary_points_complete: Whether that list is proved to lack none.
        never: The choice of acting only at a failure.
        improvement: The share of the criterion that is won over `never`; None if there is no such
            number, as when the value of `never` is zero.
        notes: The model's remarks on the optimum, any ties, and whether its gain is negligible.
        sensitivities: The optimum's derivatives by parameter, if they were asked for.
        within_one_percent: The earliest and the latest time, under the best policy (or the first,
            if it is best never to act), between which
            the criterion stays within 1% of its best. None if the optimum lies between the
            policies, or its value is zero. It is worked out when it is first asked for.
    """

    scenario: Scenario
    certified: bool
    reason: str | None
    policies: Mapping[str, Choice]
    stationary_points: tuple[StationaryPoint, ...]
    never: Choice
    improvement: Decimal | None
    notes: tuple[str, ...]
    sensitivities: Mapping[str, Sensitivity]
    stationary_points_complete: bool = True
    _surroundings: Surroundings | None = field(default=None, repr=False, compare=False)

    @cached_property
    def within_one_percent(self) -> tuple[Decimal, Decimal] | None:
        if self._surroundings is None:
            return None
        evaluator = evaluator_of(self.scenario, prefers_speed=True)
        return near_best(self.scenario, evaluator, self._surroundings)

    def as_json(self) -> dict[str, Any]:
        first = next(iter(self.decisions))
        slopes = {
            name: {first: number_text(slope.decision), self.criterion: number_text(slope.value)}
            for name, slope in self.sensitivities.items()
        }
        return {
            **super().as_json(),
            "certified": self.certified,
            **({"reason": self.reason} if self.reason else {}),
            "policies": {name: choice.as_json() for name, choice in self.policies.items()},
            "stationary_points": [point.as_json() for point in self.stationary_points],
            "stationary_points_complete": self.stationary_points_complete,
            "improvement": number_text(self.improvement),
            "within_one_percent": (ends := self.within_one_percent) and [*map(_plain, ends)],
            "notes": list(self.notes),
            **({"sensitivities": slopes} if slopes else {}),
        }

    def _blocks(self) -> Iterator[Block]:
        model = self.scenario.cycle
        policies = [model.never, INTERIOR, *(edge.policy for edge in edges_of(model))]
        described = {policy.name: policy.description or words(policy.name) for policy in policies}
        symbols = {name: f"{symbol}*" for name, symbol in model.decisions.items()}
        symbols |= {quantity.key: quantity.name for quantity in model.quantities if quantity.key}
        yield scenario_rows(self.scenario)
        yield f"Best policy: {described[self.policy]}."
        yield [("optimum", "value")] + [
            (words(name), " = ".join(filter(None, [symbols.get(name), number_text(number)])))
            for name, number in self._numbers.items()
        ]
        yield f"{self._comparison(described[model.never.name])} {self._leeway()}".rstrip()
        yield from self._alternatives()
        yield from self.notes
        if self.sensitivities:
            first = words(next(iter(self.decisions)))
            yield [("per unit of", f"d({first})", f"d({words(self.criterion)})")] + [
                (name, number_text(s.decision) or "-", number_text(s.value) or "-")
                for name, s in self.sensitivities.items()
            ]
        if self.certified:
            yield "Certified: the optimum is global, and every digit is proved."
            if not self.stationary_points_complete:
                yield "There may be other stationary points, but none of them is better."
        else:
            yield f"Not certified: {self.reason}."

    def _comparison(self, never: str) -> str:
        """Say how much better the optimum is than never acting, which `never` describes."""
        if self.never.value.is_infinite() and self.policy != self.never.policy:
            return f"The {words(self.criterion)} is infinite if one is to {never}."
        if self.scenario.model.constraint is not None:
            return "That is the best of the choices that meet the constraint."
        if self.policy == self.never.policy:
            return f"No finite {words(next(iter(self.decisions)))} does better."
        baseline = f'"{never}", whose {words(self.criterion)} is {number_text(self.never.value)}'
        if self.improvement is not None and self.improvement < _TOO_LITTLE:
            return f"That is less than {_TOO_LITTLE:%} better than {baseline}."
        if self.improvement is None:
            margin = "better" if self.never.value == 0 else "too little better to write down"
            return f"That is {margin} than {baseline}."
        sign, digits, exponent = self.improvement.as_tuple()
        percent = Decimal((sign, digits, int(exponent) + 2))
        return f"That is {percent:.3g}% better than {baseline}."

    def _leeway(self) -> str:
        """Say how far the time may be from the optimum at next to no loss."""
        if self._surroundings is None or self.within_one_percent is None:
            return ""
        model, (low, high) = self.scenario.cycle, self.within_one_percent
        edge = edges_of(model)[self._surroundings.edge]
        is_unsaid = len(self.policies) > 1 and edge.policy.name != self.policy
        variable, condition = edge.variable, f", if one is to {edge.policy.description}" * is_unsaid
        name = next(words(name) for name, symbol in model.decisions.items() if symbol == variable)
        if low == 0 and high.is_infinite():
            return f"Any {name} comes within 1% of the best{condition}."
        end = "on" if high.is_infinite() else f"to {_plain(high)}"
        return f"Any {name} from {_plain(low)} {end} comes within 1% of the best{condition}."

    def _alternatives(self) -> Iterator[Block]:
        """Yield the tables of each policy's best and of the other stationary points."""

        def row(label: str, choice: Choice) -> list[str]:
            return [words(label), *(f"{number_text(n)}" for n in choice._numbers.values())]

        header = [words(name) for name in self._numbers]
        if len(self.policies) > 1:
            rows = [["best of each policy", *header]]
            rows += [row(name, choice) for name, choice in self.policies.items()]
            yield _without_repeats(rows, len(self.policies) == 2)
        bests = [(choice.policy, choice.decisions) for choice in (self, *self.policies.values())]
        if others := [p for p in self.stationary_points if (p.policy, p.decisions) not in bests]:
            rows = [["other stationary points", *header]]
            rows += [
                row(f"{p.policy}, local {'best' if p.is_optimum else 'worst'}", p) for p in others
            ]
            yield _without_repeats(rows, len(self.policies) == 2)


def _plain(time: Decimal) -> str | None:
    """A rough time, as 1200 and not as 1.20e+3."""
    is_short = time.is_finite() and -5 < time.adjusted() < 9
    return f"{time:f}" if is_short else number_text(time)


def _without_repeats(rows: list[list[str]], policy_fixes_second: bool) -> list[list[str]]:
    """Drop the second decision's column if the policy already says what it is."""
    return [row[:2] + row[3:] for row in rows] if policy_fixes_second else rows
