"""The names under which books and other tools print families and their parameters.

A name is accepted only where all its usual readings agree. Otherwise each reading is spelt out.
"""

from collections.abc import Mapping
from typing import Any

from symbolic.distributions.registry import FAMILIES, Family
from symbolic.errors import InputError, misspelt, quoted, unknown
from symbolic.read.numbers import greek_name

LOCATIONS = ("location", "loc", "shift", "offset", "threshold")
_FAMILIES = {
    "exp": "exponential", "expon": "exponential", "gaussian": "normal", "norm": "normal",
    "lognorm": "lognormal", "log_normal": "lognormal", "log_logistic": "loglogistic",
    "triangle": "triangular",
}  # fmt: skip
_EVERYWHERE = {
    **dict.fromkeys(LOCATIONS, "location"),
    **dict.fromkeys(("std", "stdev", "stddev"), "sd"),
    "mttf": "mean",
}
_SYNONYMS = {
    "weibull": {"beta": "shape", "k": "shape", "eta": "scale", "gamma": "location"},
    "gamma": {"k": "shape", "theta": "scale"},
    "erlang": {"k": "shape"},
    "normal": {"mu": "mean", "sigma": "sd"},
    "lognormal": {"meanlog": "mu", "sdlog": "sigma"},
    "uniform": {"min": "low", "max": "high"},
    "triangular": {"min": "low", "max": "high", "left": "low", "right": "high"},
}
# Each reading has its parameters in our names, and who means it so.
_SCALE_FIRST = "shape={beta}, scale={alpha}"
_SHAPE_FIRST = "shape={alpha}, scale={beta}"
_READINGS = {
    ("weibull", "alpha", "beta"): [
        (_SCALE_FIRST, "as in reliability and SurPyval"),
        (_SHAPE_FIRST, "as in Excel's WEIBULL.DIST"),
    ],
    ("loglogistic", "alpha", "beta"): [
        (_SCALE_FIRST, "as in reliability, SurPyval and lifelines"),
        (_SHAPE_FIRST, "if alpha is the exponent"),
    ],
    ("gamma", "alpha", "beta"): [
        ("shape={alpha}, rate={beta}", "as in SurPyval"),
        (_SHAPE_FIRST, "as in Excel's GAMMA.DIST"),
        (_SCALE_FIRST, "as in reliability"),
    ],
    ("exponential", "lambda"): [
        ("rate={lambda}", "as in most books"),
        ("mean={lambda}", "as in lifelines"),
    ],
    ("lognormal", "mean", "sigma"): [
        ("mu={mean}, sigma={sigma}", "if both are of the logarithm"),
        ("mean={mean}, sd={sigma}", "if both are of the time"),
    ],
    ("lognormal", "mu", "sd"): [
        ("mu={mu}, sigma={sd}", "if both are of the logarithm"),
        ("mean={mu}, sd={sd}", "if both are of the time"),
    ],
}
_WEIBULL_SHAPES = ("rho", "k", "beta", "shape", "alpha", "p")
# Words that are parameters somewhere, and so are no typing errors.
_WORDS = {"alpha", "beta", "zeta", "eta", "theta", "lambda", "sigma", "mean", "median", "mode"}


def family_named(word: str) -> Family:
    name = _FAMILIES.get(word.lower(), word.lower())
    if name not in FAMILIES:
        raise unknown("distribution", name, sorted(FAMILIES))
    return FAMILIES[name]


def in_our_names(family: Family, given: Mapping[str, Any]) -> Mapping[str, Any]:
    """The parameters under the family's own names, with any `location`.

    Raises InputError unless they are one of the sets that the family takes.
    """
    if family.takes(given):
        return given
    spelt = {_spelt(name): value for name, value in given.items()}
    _refuse_several_readings(family, spelt)
    synonyms = _EVERYWHERE | _SYNONYMS.get(family.name, {})
    if "eta" not in spelt:  # Beside other names, gamma may be the shape.
        synonyms.pop("gamma", None)
    ours = {synonyms.get(name, name): value for name, value in spelt.items()}
    if len(ours) < len(given):
        raise InputError(f"{family.name}: a parameter is given twice, under two names; keep one")
    names = ours.keys() - {"location"}
    if family.takes(names) or (family.by_moments and names == {"mean", "sd"}):
        return ours
    raise _wrong_names(family, names)


def _spelt(name: str) -> str:
    """A Greek letter by its name, and without the underscore that lifelines adds."""
    return (greek_name(name) if len(name) == 1 else None) or name.rstrip("_")


def _refuse_several_readings(family: Family, given: Mapping[str, Any]) -> None:
    names = sorted(given.keys() - {*LOCATIONS, "gamma"})
    readings = _READINGS.get((family.name, *names))
    if family.name == "weibull" and len(names) == 2 and "lambda" in names:
        (shape,) = {*names} - {"lambda"}
        readings = _weibull_with_lambda(shape, given) if shape in _WEIBULL_SHAPES else None
    if readings:
        lines = (f"\n  {family.name}({text.format_map(given)}), {who}" for text, who in readings)
        raise InputError(
            f"a {family.name} law with {' and '.join(names)} means different things in different "
            f"tools; write the one that you mean:{''.join(lines)}"
        )


def _weibull_with_lambda(shape: str, given: Mapping[str, Any]) -> list[tuple[str, str]]:
    try:
        rate, exponent = float(given["lambda"]), float(given[shape])
        scales = f"{1 / rate:.12g}", f"{abs(rate) ** (-1 / exponent):.12g}"
    except (ValueError, ArithmeticError):
        scales = "1/lambda", f"lambda^(-1/{shape})"
    start = f"shape={{{shape}}}, scale="
    return [
        (start + "{lambda}", f"if the survival is exp(-(t/lambda)^{shape}), as in lifelines"),
        (start + scales[0], f"if it is exp(-(lambda t)^{shape})"),
        (start + scales[1], f"if it is exp(-lambda t^{shape})"),
    ]


def _wrong_names(family: Family, names: set[str]) -> InputError:
    ways = " and ".join(
        f"exactly one of {', '.join(choice)}" if choice[1:] else choice[0]
        for choice in family.choices
    )
    ways += ", or else mean and sd" if family.by_moments else ""
    known = {*family.names, *(("mean", "sd") if family.by_moments else ())}
    for name in sorted(names - known):
        meant = None if name in _WORDS else misspelt(name, [*known, "location"])
        mend = f"did you mean {meant!r}?" if meant else f"give {ways}"
        return InputError(f"unknown {family.name} parameter {quoted(name)}; {mend}")
    return InputError(f"{family.name}: give {ways}")
