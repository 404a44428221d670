"""The formulas of the laws that a manuscript may name, from their parameters."""

from collections.abc import Mapping

import sympy as sp

from symbolic.distributions.registry import FAMILIES
from symbolic.errors import InputError
from symbolic.proof.given_laws import AGE, GivenLaw

_IN_ORDER = {
    "exponential": ("rate",), "uniform": ("low", "high"), "lognormal": ("mean", "sd"),
    "normal": ("mean", "sd"), "poisson": ("mean",), "binomial": ("trials", "chance"),
}  # fmt: skip
"""The usual order of each family's parameters. Authors differ on that of any other."""


def named_law(family: str, parameters: Mapping[str | int, sp.Expr]) -> GivenLaw | None:
    """The law, if its parameters, by name or by their place, settle it. Those of a lognormal law
    are its logarithm's."""
    values = {key: value for key, value in parameters.items() if isinstance(key, str)}
    if not values and len(parameters) == len(_IN_ORDER.get(family, ())):
        values = dict(zip(_IN_ORDER.get(family, ()), parameters.values(), strict=True))
        if "sd" in values and values["sd"].is_Pow and values["sd"].exp == 2:
            values["variance"] = values.pop("sd")
    if "variance" in values:
        values["sd"] = sp.sqrt(values.pop("variance"))
    if family == "exponential" and not parameters:
        values = {"rate": sp.Symbol("rate", nonnegative=True)}
    match family, sorted(values):
        case "normal", ["mean", "sd"]:
            score = (AGE - values["mean"]) / values["sd"]
            name = f"normal(mean={values['mean']}, sd={values['sd']})"
            return GivenLaw(name, survival=sp.erfc(score / sp.sqrt(2)) / 2, low=-sp.oo)
        case "poisson", ["mean"] | ["rate"]:
            (mean,) = values.values()
            mass = sp.exp(-mean) * mean**AGE / sp.factorial(AGE)
            return GivenLaw(f"poisson(mean={mean})", mass, is_discrete=True)
        case "binomial", ["chance", "trials"]:
            n, p = values["trials"], values["chance"]
            mass = sp.binomial(n, AGE) * p**AGE * (1 - p) ** (n - AGE)
            return GivenLaw(f"binomial({n}, {p})", mass, high=n, is_discrete=True)
        case "lognormal", ["mean", "sd"]:
            values = {"mu": values["mean"], "sigma": values["sd"]}
    return _of_a_life(family, values)


def _of_a_life(family: str, values: dict[str, sp.Expr]) -> GivenLaw | None:
    """A law of one of the registered families."""
    if family not in FAMILIES or not FAMILIES[family].takes(values):
        return None
    try:
        law = GivenLaw.of(FAMILIES[family].build(**values))
    except (InputError, TypeError):
        return None
    pairs = ", ".join(f"{key}={value}" for key, value in values.items())
    return GivenLaw(f"{family}({pairs})", survival=law.survival, low=law.low, high=law.high)
