"""Lifetime and lead-time laws, as immutable values with exact or symbolic parameters."""

from symbolic.distributions.families import (
    MAX_COMPONENTS,
    MAX_STAGES,
    Constant,
    Distribution,
    Erlang,
    Gamma,
    Gompertz,
    Hypoexponential,
    Lognormal,
    Mixture,
    Trend,
    Uniform,
    Weibull,
    written,
)

__all__ = [
    "MAX_COMPONENTS",
    "MAX_STAGES",
    "Constant",
    "Distribution",
    "Erlang",
    "Gamma",
    "Gompertz",
    "Hypoexponential",
    "Lognormal",
    "Mixture",
    "Trend",
    "Uniform",
    "Weibull",
    "written",
]
