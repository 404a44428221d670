"""Lifetime and lead-time laws, as immutable values with exact or symbolic parameters.

Each family has one file, which registers it. `law.py` is the interface that all of them meet, and
nothing outside this folder asks which family a law has. docs/extending.md says how to add one.
"""

from symbolic.distributions.constant import Constant
from symbolic.distributions.erlang import Erlang
from symbolic.distributions.gamma import Gamma
from symbolic.distributions.gompertz import Gompertz
from symbolic.distributions.hypoexponential import Hypoexponential
from symbolic.distributions.law import Distribution, Trend, written
from symbolic.distributions.lognormal import Lognormal
from symbolic.distributions.mixture import Mixture
from symbolic.distributions.uniform import Uniform
from symbolic.distributions.weibull import Weibull

__all__ = [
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
