"""Expected values by plain quadrature, sharing no code with the engine."""

import json
import math
from decimal import Decimal, localcontext
from functools import cache
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.integrate import quad

from symbolic import T, X

ROOT = Path(__file__).parent.parent
REFERENCES = json.loads((ROOT / "tests/data/reference-values.json").read_text())
COSTS = {"ordering": 8000, "uptime": 10, "downtime": 80, "holding": 20, "salvage": 5}
legendre_rule = cache(np.polynomial.legendre.leggauss)


def agrees(value, expected, digits):
    """To within one unit of the last digit, since the expected value was itself rounded."""
    value, expected = Decimal(value), Decimal(expected)
    with localcontext(prec=digits + 20):
        return value == expected or abs(value - expected) <= Decimal(1).scaleb(
            expected.adjusted() + 1 - digits
        )


def gauss(low, high, cuts=(), nodes=48):
    """Nodes and weights from low to high, with a panel between each two cuts."""
    ends = np.array([low, *sorted(c for c in cuts if low < c < high), high])
    x, w = legendre_rule(nodes)
    # Cubing the distance to each end tames a density that has a fractional power there.
    u = (x + 1) / 2
    share, slope = u**3 * (10 - 15 * u + 6 * u**2), 30 * u**2 * (1 - u) ** 2
    widths = np.diff(ends)[:, None]
    return (ends[:-1, None] + widths * share).ravel(), (widths * slope * w / 2).ravel()


def landmarks(law):
    return [*law.ppf([0, 0.01, 0.5, 0.99]), law.isf(1e-7), law.isf(1e-16)]


def cycle_means(life, lead, t0, t1):
    """The double integrals over the timeline, for frozen SciPy laws or a constant lead time."""
    marks = landmarks(life)
    if isinstance(lead, int | float):
        leads = [(lead, 1.0)]
    else:
        ends = landmarks(lead)
        xs, ws = gauss(ends[0], ends[-1], [*ends, t1 - t0, *(mark - t0 for mark in marks)])
        leads = zip(xs, ws * lead.pdf(xs), strict=True)
    total = np.zeros(6)
    for x, weight in leads:
        t, w = gauss(marks[0], marks[-1], [*marks, t0, t0 + x, t1])
        arrival = np.minimum(t, t0) + x
        replaced = np.maximum(arrival, np.minimum(t, t1))
        up = np.minimum(t, replaced)
        rewards = [up, replaced - up, replaced - arrival, t - up, replaced, (t > t0) & (t < t0 + x)]
        total += weight * (np.array(rewards) @ (w * life.pdf(t)))
    names = ["uptime", "downtime", "holding_time", "salvaged_life", "cycle_length", "fails_in_lead"]
    return dict(zip(names, total, strict=True))


def park_sun(life, lead, costs, t0, t1):
    c_o, c_u, c_d, c_h, v_s = (float(costs[name]) for name in COSTS)

    def cost(means):
        running = c_u * means["uptime"] + c_d * means["downtime"] + c_h * means["holding_time"]
        return c_o + running - v_s * means["salvaged_life"]

    means, first = cycle_means(life, lead, t0, t1), cycle_means(life, lead, t0, t0)
    r, m = means.pop("fails_in_lead") / life.sf(t0), life.mean()
    return {
        **means,
        "cost": cost(means),
        "effectiveness": means["uptime"] / cost(means),
        "A": c_o - v_s * m + c_d * means["downtime"] - c_h * first["uptime"],
        "p1": (1 - r) * cost(first) - first["uptime"] * ((c_d - c_u - v_s) * r + c_u + v_s),
        "p2": -m * ((c_d + c_h) * r - c_h),
    }


def weibull(shape, scale):
    def survival(t):
        return math.exp(-((t / scale) ** shape)) if t > 0 else 1.0

    def density(t):
        return shape / scale * (t / scale) ** (shape - 1) * survival(t) if t > 0 else 0.0

    return density, survival, scale * math.gamma(1 + 1 / shape)


NOT_ERLANG = {T: weibull(2.3, 2.0), X: weibull(3.0, 1.1)}


def by_quadrature(expr, laws):
    """An expression in arbitrary laws as a function of its symbols' values."""
    if expr.is_Symbol:
        return lambda at: at[expr]
    if expr.is_Atom:
        number = float(expr)
        return lambda _: number
    if isinstance(expr, sp.Integral):
        *inner, (x, low, high) = expr.limits
        body = by_quadrature(sp.Integral(expr.function, *inner) if inner else expr.function, laws)
        ends = [by_quadrature(end, laws) for end in (low, high)]

        def integral(at):
            a, b = (min(end(at), 25.0) for end in ends)
            corners = [c for c in (0.0, 1.0, 3.0, 6.0) if min(a, b) < c < max(a, b)]
            return quad(lambda v: body({**at, x: v}), a, b, points=corners, epsabs=1e-9)[0]

        return integral
    for time, (density, survival, mean) in laws.items():
        if expr == time.mean:
            return lambda _, mean=mean: mean
        forms = {
            time.pdf: density,
            time.survival: survival,
            time.cdf: lambda t, s=survival: 1 - s(t),
        }
        for form, function in forms.items():
            if expr == form(expr.args[-1]):
                age = by_quadrature(expr.args[-1], laws)
                return lambda at, function=function, age=age: function(age(at))
    parts = [by_quadrature(part, laws) for part in expr.args]
    combine = {sp.Add: math.fsum, sp.Mul: math.prod, sp.Pow: lambda pair: pow(*pair)}[expr.func]
    return lambda at: combine([part(at) for part in parts])
