"""`plot`: choosing the ages and computing the values for each kind of picture."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from math import isfinite, nan
from typing import Any

import sympy as sp
from flint import fmpq

from symbolic.calculus.settling import without_spikes
from symbolic.errors import InputError, optional, unknown
from symbolic.jobs.policy_map import policy_map
from symbolic.jobs.solving import prepare, solve
from symbolic.model.edges import Edge, break_even, edges_of
from symbolic.model.scenario import Scenario
from symbolic.model.solvable import is_general
from symbolic.numeric.evaluator import Evaluator
from symbolic.numeric.reals import Unresolved
from symbolic.precision import rising
from symbolic.read.scenarios import Source
from symbolic.read.scenarios import scenario as read_scenario
from symbolic.write.latex_math import as_latex, latex_name
from symbolic.write.pictures import Curve, draw_curves, draw_surface
from symbolic.write.readable import words

KINDS = ("effectiveness", "slopes", "surface", "map")
_MOST_KNOTS_DRAWN = 200
_BESIDE = (1 - 1e-6, 1 + 1e-6)  # A point on each side of a knot draws a jump upright.


def plot(
    scenario: Source,
    kind: str = "effectiveness",
    *,
    vary: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
) -> Any:
    """Draw a scenario's criterion, its slopes, or the policy that wins. This needs Matplotlib.

    Args:
        scenario: A Scenario, or any source that `scenario` reads.
        kind: "effectiveness" for the criterion along each policy, "slopes" for its rescaled slopes,
            "surface" for the criterion over both decisions, or "map" for the best policy over two
            parameters.
        vary: The two parameters of a map with their values, as for `sweep`. By default they are the
            model's last two costs, from zero to twice their values.
        executor: A concurrent.futures executor that solves the cells of a map in parallel.

    Returns:
        A Matplotlib Figure, which is neither shown nor saved.

    >>> from symbolic import plot
    >>> figure = plot("age-replacement")
    >>> figure.axes[0].get_ylabel()
    'cost rate'
    """
    if kind not in KINDS:
        raise unknown("kind of plot", kind, KINDS)
    optional("matplotlib", "plot")
    if kind == "map":
        return policy_map(read_scenario(scenario), vary, executor)
    if vary:
        raise InputError("only a map varies parameters; add --kind map")
    picture = _Picture(*prepare(scenario, 1))
    return picture.surface() if kind == "surface" else picture.curves(kind == "slopes")


class _Picture:
    """The curves and the surface of one solved scenario, over the ages from 0 to `last_age`."""

    def __init__(self, scenario: Scenario, evaluator: Evaluator) -> None:
        self.model, self.evaluator, self.solution = scenario.cycle, evaluator, solve(scenario, 8)
        self.is_exact = evaluator.is_exact
        life = scenario.distributions[self.model.life]
        old_age = float(life.enclosures().rough_quantile(2.2))
        bests = [float(at) for c in self.solution.policies.values() for at in c.decisions.values()]
        # An optimum far in the tail would squeeze everything else out of the picture.
        self.last_age = max([old_age, *(1.2 * at for at in bests if at < 2 * old_age)]) or 1.0
        self.is_whole = all(symbol.is_integer for symbol in self.model.decisions.values())
        self.is_general = is_general(self.model)
        if self.is_general:  # The decision need not be an age, and may lie far beyond the life.
            best = bests[0] if isfinite(bests[0]) and bests[0] else 10 if self.is_whole else old_age
            self.last_age = 3 * best
        knots = {float(knot) for law in scenario.distributions.values() for knot in law.knots}
        self.knots = [knot for knot in knots if 0 < knot < self.last_age]
        self.axes = [
            f"{words(name)} ${as_latex(symbol)}$" for name, symbol in self.model.decisions.items()
        ]

    def curves(self, of_slopes: bool) -> Any:
        if of_slopes and self.is_whole:
            raise InputError("a whole-number decision has no slope; plot the criterion")
        model, ages = self.model, self._ages(160 if self.is_exact else 50)
        if not self.is_whole and len(self.knots) <= _MOST_KNOTS_DRAWN:
            ages = sorted({*ages, *(knot * near for knot in self.knots for near in _BESIDE)})
        curves = [
            self._curve(edge, number, ages, of_slopes)
            for number, edge in enumerate(edges_of(model), 1)
        ]
        if not any(isfinite(y) for curve in curves for y in curve.y[len(ages) // 10 :]):
            raise InputError("the criterion has no finite values to draw; change the units")
        if of_slopes:
            return draw_curves(
                curves, (0.0, None), self.axes[0], "slope of the criterion, rescaled"
            )
        level = break_even(model)
        line = None if level is None else (self._float(level, {}), f"${_inline(level)}$")
        return draw_curves(
            curves, line, self.axes[0], words(model.criterion.key), model.criterion.inverted
        )

    def surface(self) -> Any:
        model = self.model
        if len(model.decisions) != 2:
            raise InputError(
                f"model {model.name} has one decision, so it has no surface; plot a curve"
            )
        (first, second), ages = (
            model.decisions.values(),
            self._ages(80 if self.is_exact else 20),
        )
        value = model.reduce(model.criterion.value)
        # The criterion changes fastest next to the diagonal, so the gaps start small.
        pairs = (
            (a, a + (self.last_age - a) * (b / self.last_age) ** 2)
            for a in ages[:-1]
            for b in ages[::2]
        )
        points = [(a, b, self._float(value, {first: a, second: b})) for a, b in pairs]
        best = [min(float(at), self.last_age) for at in self.solution.decisions.values()]
        return draw_surface(
            points, best, self.axes, words(model.criterion.key), model.criterion.inverted
        )

    def _curve(self, edge: Edge, number: int, ages: Sequence[float], of_slopes: bool) -> Curve:
        """Compute the criterion or its slope along one policy, and mark the policy's optimum."""
        model, t = self.model, edge.variable
        name = model.criterion_name + (str(number) if len(model.decisions) > 1 else "")
        formula = edge.restrict(model.criterion.value)
        letter = latex_name(name) if model.criterion_name != model.criterion.key else ""
        if of_slopes:
            # The edge's slope is that of gain / outlay, which rises where a cost rate falls.
            is_a_cost = model.criterion.inverted
            formula = without_spikes(edge.slope) / model.life.survival(t) * (-1 if is_a_cost else 1)
            name = edge.slope_quantity.name if edge.slope_quantity else f"slope{number}"
            if edge.slope_quantity or not is_a_cost:
                letter = ("-" if is_a_cost else "") + latex_name(name)
            elif letter:
                letter += "'"
        choice = self.solution.policies[edge.policy.name]
        at = float(dict(zip(model.decisions.values(), choice.decisions.values(), strict=True))[t])
        label = f"${letter}$: " if letter else ""
        label += f"{words(edge.policy.name)}, best at ${as_latex(t)}$ = " + (
            r"$\infty$" if at == float("inf") else f"{at:.4g}"
        )
        mark = (at, self._float(formula, {t: at})) if at <= self.last_age else None
        values = [self._float(formula, {t: age}) for age in ages]
        return Curve(label, ages, values, mark, self.is_whole)

    def _ages(self, steps: int) -> list[float]:
        ages = [self.last_age * step / steps for step in range(self.is_general, steps + 1)]
        return sorted({float(max(round(age), 1)) for age in ages}) if self.is_whole else ages

    def _float(self, reduced: sp.Expr, point: Mapping[sp.Symbol, float]) -> float:
        """Evaluate a reduced formula well enough to draw it; NaN if that cannot be done."""
        exact = {
            symbol: fmpq(*Fraction(f"{at:.9g}").as_integer_ratio()) for symbol, at in point.items()
        }
        with suppress(Unresolved):
            value = self.evaluator.value(reduced, exact)
            for bits in rising(24, 100):
                if (ball := value.ball(bits)).rel_accuracy_bits() > 12:
                    return float(ball.mid())
        return nan


def _inline(fraction: sp.Expr) -> str:
    """Write a fraction in LaTeX with a slash, to fit in a legend."""
    top, bottom = sp.fraction(fraction)
    return as_latex(top) if bottom == 1 else f"{as_latex(top)}/({as_latex(bottom)})"
