"""Laws from Python objects: numbers, observed times, and the fitted models of other libraries.

No library is imported. Each has its own conventions, and may change them, so a converted law is
held to the object's own survival function.
"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import sympy as sp

from symbolic.distributions import (
    CompetingRisks,
    Constant,
    Distribution,
    Hypoexponential,
    Mixture,
    PiecewiseExponential,
)
from symbolic.distributions.shifted import shifted
from symbolic.errors import InputError, quoted
from symbolic.precision import working
from symbolic.read.laws import build_law
from symbolic.read.numbers import number, shares
from symbolic.read.observations import CENSORED, from_values
from symbolic.read.scipy_and_sympy_laws import from_scipy, from_sympy

# For each library's family: ours, and its attribute for each of our parameters.
_RELIABILITY = {
    "Weibull": ("weibull", {"shape": "beta", "scale": "alpha"}),
    "Gamma": ("gamma", {"shape": "beta", "scale": "alpha"}),
    "Loglogistic": ("loglogistic", {"shape": "beta", "scale": "alpha"}),
    "Exponential": ("exponential", {"rate": "Lambda"}),
    "Lognormal": ("lognormal", {"mu": "mu", "sigma": "sigma"}),
    "Normal": ("normal", {"mean": "mu", "sd": "sigma"}),
}
_LIFELINES = {
    "WeibullFitter": ("weibull", {"shape": "rho_", "scale": "lambda_"}),
    "ExponentialFitter": ("exponential", {"mean": "lambda_"}),
    "LogNormalFitter": ("lognormal", {"mu": "mu_", "sigma": "sigma_"}),
    "LogLogisticFitter": ("loglogistic", {"shape": "beta_", "scale": "alpha_"}),
}
# Ours, and our names for its parameters in their order.
_SURPYVAL = {
    "Weibull": ("weibull", "scale", "shape"),
    "Gamma": ("gamma", "shape", "rate"),
    "LogLogistic": ("loglogistic", "scale", "shape"),
    "Exponential": ("exponential", "rate"),
    "LogNormal": ("lognormal", "mu", "sigma"),
    "Normal": ("normal", "mean", "sd"),
    "Uniform": ("uniform", "low", "high"),
}
_RELIFE = {
    "Weibull": ("weibull", "shape", "rate"),
    "Gamma": ("gamma", "shape", "rate"),
    "Gompertz": ("gompertz", "shape", "rate"),
    "Exponential": ("exponential", "rate"),
}


def law_of(given: Any) -> Distribution:
    """Convert an object to one of our laws. Raises InputError if it is none that we know."""
    if isinstance(given, Real | Decimal | sp.Number):
        return Constant(number(given, "a constant time"))
    kinds = type(given).__mro__
    if kinds[0].__name__ == "CensoredData":
        raise InputError(CENSORED)
    library = next((name for k in kinds if (name := k.__module__.split(".")[0]) in _READERS), None)
    if library is None:
        is_a_list = isinstance(given, Iterable) and not isinstance(given, Mapping | bytes)
        if hasattr(given, "columns") or (is_a_list and getattr(given, "ndim", 1) != 1):
            raise InputError(f"give one column of observed times; {CENSORED}")
        return from_values(given) if is_a_list else from_sympy(given)
    try:
        law, survival = _READERS[library](given)
    except (AttributeError, TypeError) as error:
        raise InputError(
            f"cannot read this {kinds[0].__name__} of {library} ({error}); fit it first, or write "
            'its law as text such as "weibull(shape=2.5, scale=1000)"'
        ) from None
    _require_the_same_survival(law, survival, f"this {kinds[0].__name__} of {library}")
    return law


_Read = tuple[Distribution, Callable[[float], Any]]


def _scipy(law: Any) -> _Read:
    return from_scipy(law), law.sf if hasattr(law, "sf") else law.ccdf


def _reliability(model: Any) -> _Read:
    """A fitter holds its `distribution`, and Fit_Everything its best one."""
    model = getattr(model, "best_distribution", None) or getattr(model, "distribution", model)

    def law(part: Any) -> Distribution:
        if part.name == "Mixture":
            parts = zip(shares(part.proportions), map(law, part.distributions), strict=True)
            return Mixture(tuple(parts))
        if part.name == "Competing risks":
            return CompetingRisks(tuple(map(law, part.distributions)))
        return _by_attributes(part, _known(_RELIABILITY, part.name), getattr(part, "gamma", 0))

    return law(model), lambda t: model.SF(xvals=[t, 2 * t], show_plot=False)[0]


def _surpyval(model: Any) -> _Read:
    def law(values: Any) -> Distribution:
        name = model.dist.name
        if name == "Hypoexponential":
            return Hypoexponential(tuple(number(rate, "a rate") for rate in values))
        if name == "Gompertz":  # Its failure rate is rate exp(shape t).
            growth, start = (number(value, "a parameter") for value in values)
            return build_law("gompertz", {"shape": start / growth, "rate": growth})
        family, *names = _known(_SURPYVAL, name)
        return build_law(family, dict(zip(names, values, strict=True)))

    if not hasattr(model, "dist"):
        raise _not_parametric(model)
    if hasattr(model, "w"):
        return Mixture(tuple(zip(shares(model.w), map(law, model.params), strict=True))), model.sf
    if getattr(model, "lfp", False):
        raise InputError(
            "in this model some units never fail, so its mean is infinite, and long-run rates need "
            "a finite one; fit it without lfp"
        )
    found = shifted(law(model.params), number(model.gamma, "the offset"))
    if at_once := number(model.f0, "f0"):
        found = Mixture(((at_once, Constant(sp.S.Zero)), (1 - at_once, found)))
    return found, model.sf


def _lifelines(fitter: Any) -> _Read:
    name = type(fitter).__name__
    if name in ("KaplanMeierFitter", "NelsonAalenFitter"):
        raise _not_parametric(fitter)
    if name == "PiecewiseExponentialFitter":
        ages = (number(age, "a breakpoint") for age in (0, *fitter.breakpoints))
        rates = (number(1 / mean, "a rate") for mean in fitter.params_)
        law: Distribution = PiecewiseExponential(tuple(zip(ages, rates, strict=True)))
    else:
        law = _by_attributes(fitter, _known(_LIFELINES, name), 0)
    return law, fitter.survival_function_at_times


def _relife(model: Any) -> _Read:
    name = type(model).__name__
    if name in ("KaplanMeier", "NelsonAalen", "ECDF", "Turnbull"):
        raise _not_parametric(model)
    if name == "MinimumDistribution":
        return CompetingRisks((_relife(model.baseline)[0],) * int(model.n)), model.sf
    if name == "LogLogistic":
        shape, rate = (number(value, "a parameter") for value in model.get_params())
        return build_law("loglogistic", {"shape": shape, "scale": 1 / rate}), model.sf
    family, *names = _known(_RELIFE, name)
    return build_law(family, dict(zip(names, model.get_params(), strict=True))), model.sf


_READERS: dict[str, Callable[[Any], _Read]] = {
    "scipy": _scipy,
    "reliability": _reliability,
    "surpyval": _surpyval,
    "lifelines": _lifelines,
    "relife": _relife,
}


def _known(families: Mapping[str, Any], name: str) -> Any:
    if name not in families:
        raise InputError(f"{quoted(name)} is not supported; fit one such as {', '.join(families)}")
    return families[name]


def _by_attributes(model: Any, entry: tuple[str, Mapping[str, str]], location: Any) -> Distribution:
    family, attributes = entry
    values = {ours: getattr(model, theirs) for ours, theirs in attributes.items()}
    return shifted(build_law(family, values), number(location, "the location"))


def _not_parametric(model: Any) -> InputError:
    return InputError(
        f"a {type(model).__name__} is no fitted law, and says nothing past its last time; give the "
        "times themselves if all are failures, or else fit a family"
    )


def _require_the_same_survival(
    law: Distribution, survival: Callable[[float], Any], source: str
) -> None:
    """Compare the two at three ages. A law with caveats differs on purpose, by a factor."""
    import numpy as np

    own = law.enclosures()
    ages = [own.rough_quantile(score) * 1025 / 1024 for score in (-1, 0, 1)]
    with working(64), np.errstate(all="ignore"):
        ours = np.array([float(own.segment_at(age).tail(0, age)) for age in ages if age])
        theirs = np.array([np.ravel(survival(float(age)))[0] for age in ages if age], float)
    if law.caveats and len(law.components) > 1:
        ours, theirs = ours[:0], theirs[:0]  # Its parts are cut off one by one.
    elif law.caveats:
        theirs *= ours[0] / theirs[0]
    if not np.allclose(ours, theirs, rtol=1e-5, atol=1e-9):
        raise InputError(
            f"{source} was read as {law}, but its own survival function differs; write its law as "
            "text"
        )
