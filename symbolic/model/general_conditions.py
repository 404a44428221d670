"""The condition for an optimum of a general criterion, and its root where that is explicit."""

from collections.abc import Iterator

import sympy as sp

from symbolic.calculus.atoms import LawFunction, Tail
from symbolic.calculus.quantities import Quantity
from symbolic.calculus.settling import without_spikes
from symbolic.model.edges import edges_of
from symbolic.model.sheet import Formula, Sheet


def general_conditions(sheet: Sheet) -> Iterator[str | Formula]:
    model, edge = sheet.model, edges_of(sheet.model)[0]
    t, gain, outlay = edge.variable, edge.gain, edge.outlay
    if t.is_integer:
        later = {t: t + 1}
        slope = gain.xreplace(later) * outlay - gain * outlay.xreplace(later)
        text = f"a local optimum is a {t} with slope({t}) <= 0 < slope({t} - 1)"
    else:
        slope = sp.factor_terms(sp.expand(without_spikes(edge.slope)))
        text = f"an optimum inside the range is a root {t}* at which slope turns negative"
    sheet.quantities["slope"] = quantity = Quantity(
        "slope", (t,), slope, "is positive where waiting pays"
    )
    sheet.add(quantity())
    bound = (
        "" if model.constraint is None else " The constraint may put the optimum at its own bound."
    )
    yield f"The criterion improves with {t} where slope({t}) > 0, so {text}.{bound}"
    if not t.is_integer and (root := _explicit_root(sheet, slope, t)) is not None:
        yield "If what is under the power is positive, then the one root is"
        yield Formula(sp.Symbol(f"{t}*"), root)


def _explicit_root(sheet: Sheet, slope: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """At the given laws the slope may be a positive factor times a + b t^k, as it is for minimal
    repair of a Weibull life. The root is then (-a / b)^(1 / k)."""
    laws, x = sheet.scenario.distributions, sp.Dummy("x", positive=True)
    formulas = {
        tail: (-1) ** tail.order * laws[tail.law].survival(x).diff(x, -tail.order)
        for tail in slope.atoms(Tail)
        if tail.law in laws and tail.order <= 0 and tail.age == t
    }
    plain = slope.xreplace(formulas).xreplace({**sheet.scenario.values, t: x})
    if plain.has(LawFunction, sp.Piecewise):
        return None
    plain = sp.factor_terms(sp.expand(sp.expand_log(plain, force=True)))
    sums = [factor for factor in sp.Mul.make_args(plain) if factor.has(x) and factor.is_Add]
    powers: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sums[0]) if len(sums) == 1 else ():
        size, power = sp.powsimp(sp.expand_power_base(term), combine="exp").as_coeff_exponent(x)
        powers[power] = powers.get(power, 0) + size
    if len(powers) != 2 or sp.Tuple(*powers.values()).has(x):
        return None
    (low, a), (high, b) = sorted(
        powers.items(), key=lambda pair: float(pair[0].subs(dict.fromkeys(pair[0].free_symbols, 2)))
    )
    return sp.powdenest(sp.factor(-a / b) ** (1 / (high - low)))
