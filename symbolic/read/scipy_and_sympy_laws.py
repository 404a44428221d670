"""Laws from sympy.stats variables and frozen scipy.stats distributions, importing neither."""

import math
from collections.abc import Iterator
from decimal import Context, Decimal
from itertools import islice
from typing import Any

import sympy as sp

from symbolic.distributions import Distribution
from symbolic.errors import InputError, quoted
from symbolic.read.laws import build_law
from symbolic.read.numbers import float_text, number

# Our family, and our names for its parameters in their order.
_SYMPY = {
    "ExponentialDistribution": ("exponential", "rate"),
    "GammaDistribution": ("gamma", "shape", "scale"),
    "UniformDistribution": ("uniform", "low", "high"),
    "WeibullDistribution": ("weibull", "scale", "shape"),
    "LogNormalDistribution": ("lognormal", "mu", "sigma"),
    "GompertzDistribution": ("gompertz", "rate", "shape"),
}
_SCIPY = {"expon": "exponential", "erlang": "erlang", "gamma": "gamma", "weibull_min": "weibull"}


def foreign_law(law: Any) -> Distribution:
    """Convert a frozen scipy.stats distribution or a sympy.stats variable to one of our laws."""
    if hasattr(law, "dist") and hasattr(law, "kwds"):
        return _from_scipy(law)
    distribution = getattr(getattr(law, "pspace", None), "distribution", None)
    if type(distribution).__name__ not in _SYMPY:
        raise InputError(f'{quoted(law)} is no law that we know; write one as "erlang(...)"')
    family, *names = _SYMPY[type(distribution).__name__]
    values = dict(zip(names, distribution.args, strict=True))  # type: ignore[union-attr]
    if family == "gamma" and (rate := _rate_behind(values["scale"])) is not None:
        values = {"shape": values["shape"], "rate": rate}
    if family == "gamma" and values["shape"].is_integer:
        family = "erlang"
    return build_law(family, values)


def _rate_behind(scale: sp.Expr) -> sp.Expr | str | None:
    """Recover the rate that the user wrote from a gamma law's scale; None if there seems none.

    SymPy stores Erlang(k, rate) as Gamma(k, 1/rate), and rounds that quotient if it is a float.
    """
    if not isinstance(scale, sp.Float):
        return None if scale.is_Atom else 1 / scale
    if not scale.is_positive:
        return None
    rates = _shorter_decimals(1 / number(scale, "gamma: scale"), than=scale)
    return next((r for r in rates if 1 / sp.Float(r, precision=scale._prec) == scale), None)


def _shorter_decimals(value: sp.Rational, than: Any) -> Iterator[str]:
    """Yield `value` rounded to 1, 2, ... digits, while that is fewer than the float `than` has."""
    length = len("".join(map(str, Decimal(float_text(than)).as_tuple().digits)).rstrip("0"))
    for digits in range(1, length):
        yield str(Context(prec=digits).divide(value.p, value.q))


def _from_scipy(frozen: Any) -> Distribution:
    name = frozen.dist.name
    shapes = frozen.dist.shapes.split(", ") if frozen.dist.shapes else []
    given = {"loc": 0, "scale": 1, **frozen.kwds}
    given |= dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False))
    loc, scale = (number(given[key], f"{name}: {key}") for key in ("loc", "scale"))
    shape = {"shape": given[shapes[0]]} if shapes else {}
    if name == "uniform":
        return build_law(name, {"low": loc, "high": loc + scale})
    if loc != 0 or scale <= 0:
        raise InputError(f"scipy.stats.{name}: loc must be 0, and scale positive")
    if name in _SCIPY:
        return build_law(_SCIPY[name], {**shape, "scale": scale})
    if name == "gompertz":
        return build_law(name, {**shape, "rate": 1 / scale})
    if name == "lognorm":
        # scale=exp(4.5) means mu=4.5, not the double nearest to that exponential.
        logs = islice(_shorter_decimals(sp.Rational(math.log(scale)), than=given["scale"]), 12)
        mu = next((text for text in logs if math.exp(float(text)) == given["scale"]), None)
        centre = {"median": scale} if mu is None else {"mu": mu}
        return build_law("lognormal", {**centre, "sigma": shape["shape"]})
    known = ", ".join([*_SCIPY, "uniform", "gompertz", "lognorm"])
    raise InputError(f"scipy.stats.{name} is not supported; use one of {known}")
