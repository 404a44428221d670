"""Laws from sympy.stats variables and scipy.stats distributions, importing neither."""

import math
from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from itertools import islice
from typing import Any

import sympy as sp

from symbolic.distributions import Distribution, Mixture
from symbolic.distributions.shifted import shifted
from symbolic.errors import InputError, quoted
from symbolic.read.laws import build_law
from symbolic.read.numbers import float_text, number, shares

# Our family, and our names for its parameters in their order.
_SYMPY = {
    "ExponentialDistribution": ("exponential", "rate"),
    "GammaDistribution": ("gamma", "shape", "scale"),
    "UniformDistribution": ("uniform", "low", "high"),
    "WeibullDistribution": ("weibull", "scale", "shape"),
    "LogNormalDistribution": ("lognormal", "mu", "sigma"),
    "GompertzDistribution": ("gompertz", "rate", "shape"),
    "NormalDistribution": ("normal", "mean", "sd"),
    "LogLogisticDistribution": ("loglogistic", "scale", "shape"),
    "TriangularDistribution": ("triangular", "low", "high", "mode"),
}
# The families that have a scale, and perhaps a shape, in just our sense.
_SCIPY = {
    "expon": "exponential", "erlang": "erlang", "gamma": "gamma", "weibull_min": "weibull",
    "fisk": "loglogistic",
}  # fmt: skip
# How SciPy's new classes print, and the names of the same families among its frozen ones.
_NEW_CLASSES = {
    "Exponential": "expon", "Erlang": "erlang", "Gamma": "gamma", "Weibull": "weibull_min",
    "Fisk": "fisk", "LogNormal": "lognorm", "Gompertz": "gompertz", "Triangular": "triang",
    "Rayleigh": "rayleigh", "StandardNormal": "norm", "Normal": "norm", "Uniform": "uniform",
}  # fmt: skip


def from_sympy(variable: Any) -> Distribution:
    distribution = getattr(getattr(variable, "pspace", None), "distribution", None)
    if type(distribution).__name__ not in _SYMPY:
        raise InputError(f'{quoted(variable)} is no law that we know; write one as "erlang(...)"')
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


def from_scipy(law: Any) -> Distribution:
    """Convert a frozen distribution, or an object of the classes that SciPy 1.15 brought."""
    if hasattr(law, "fit"):
        raise InputError(f"scipy.stats.{law.name} is a family; call it with its parameters")
    if not hasattr(law, "kwds"):
        return _of_a_new_class(law, sp.S.Zero, sp.S.One)
    name = law.dist.name
    shapes = law.dist.shapes.split(", ") if law.dist.shapes else []
    given = {"loc": 0, "scale": 1, **law.kwds}
    given |= dict(zip([*shapes, "loc", "scale"], law.args, strict=False))
    loc = number(given["loc"], f"{name}: loc")
    return _of_a_family(name, [given[shape] for shape in shapes], loc, given["scale"])


def _of_a_family(name: str, shapes: list[Any], loc: sp.Expr, given_scale: Any) -> Distribution:
    """The law of loc + scale Z, where Z has the family's standard law with those shapes."""
    if (scale := number(given_scale, f"{name}: scale")) <= 0:
        raise InputError(f"scipy.stats.{name}: the scale must be positive")
    shape = {"shape": shapes[0]} if shapes else {}
    match name:
        case "uniform":
            return build_law(name, {"low": loc, "high": loc + scale})
        case "triang":
            mode = loc + scale * number(shapes[0], "triang: c")
            return build_law("triangular", {"low": loc, "mode": mode, "high": loc + scale})
        case "norm":
            return build_law("normal", {"mean": loc, "sd": scale})
        case "truncnorm" if shapes[1] == math.inf and math.isclose(-shapes[0] * scale, loc):
            return build_law("normal", {"mean": loc, "sd": scale})
        case "gompertz":
            law = build_law(name, {**shape, "rate": 1 / scale})
        case "rayleigh":
            law = build_law("weibull", {"shape": 2, "scale": float(scale * sp.sqrt(2))})
        case "lognorm":
            # scale=exp(4.5) means mu=4.5, not the double nearest to that exponential.
            logs = islice(_shorter_decimals(sp.Rational(math.log(scale)), than=float(scale)), 12)
            mu = next((text for text in logs if math.exp(float(text)) == given_scale), None)
            centre = {"median": scale} if mu is None else {"mu": mu}
            law = build_law("lognormal", {**centre, "sigma": shapes[0]})
        case _ if name in _SCIPY:
            law = build_law(_SCIPY[name], {**shape, "scale": scale})
        case _:
            known = ", ".join(sorted({*_NEW_CLASSES.values()}))
            raise InputError(f"scipy.stats.{name} is not supported; use one of {known}")
    return shifted(law, loc)


def _of_a_new_class(law: Any, loc: sp.Expr, scale: sp.Expr) -> Distribution:
    """The law of loc + scale Z, where Z is that object. SciPy keeps its parts private."""
    kind, inner = type(law).__name__, getattr(law, "_dist", None)
    if kind == "Mixture":
        parts = (_of_a_new_class(part, loc, scale) for part in law.components)
        return Mixture(tuple(zip(shares(law.weights), parts, strict=True)))
    given: Mapping[str, Any] = getattr(law, "_original_parameters", {})

    def moved(by: Any, times: Any) -> tuple[sp.Expr, sp.Expr]:
        return loc + scale * number(by, f"{kind}: loc"), scale * number(times, f"{kind}: scale")

    name = _NEW_CLASSES.get(repr(law).partition("(")[0]) if inner is None else None
    if kind == "ShiftedScaledDistribution":
        return _of_a_new_class(inner, *moved(given.get("loc", 0), given.get("scale", 1)))
    if kind == "TruncatedDistribution" and loc == 0 and (law.lb, law.ub) == (0, math.inf):
        return _of_a_new_class(inner, loc, scale)
    if repr(law).startswith("exp(") and "Normal" in type(inner).__name__ and scale == 1:
        values = {"mu": given.get("mu", 0), "sigma": given.get("sigma", 1), "location": loc}
        return build_law("lognormal", values)
    if name == "norm":
        return _of_a_family(name, [], *moved(given.get("mu", 0), given.get("sigma", 1)))
    if name == "uniform":
        low, high = (number(given.get(end, int(end == "b")), f"Uniform: {end}") for end in "ab")
        return _of_a_family(name, [], *moved(low, high - low))
    return _of_a_family(name or quoted(law), [*given.values()], loc, scale)
