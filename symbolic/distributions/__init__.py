"""Lifetime and lead-time laws, as immutable values with exact or symbolic parameters.

Each family has one file, which registers it. `law.py` is the interface that all of them meet, and
nothing outside this folder asks which family a law has. docs/extending.md says how to add one.
"""

from symbolic.distributions.competing_risks import CompetingRisks
from symbolic.distributions.constant import Constant
from symbolic.distributions.empirical import Empirical
from symbolic.distributions.erlang import Erlang
from symbolic.distributions.gamma import Gamma
from symbolic.distributions.gompertz import Gompertz
from symbolic.distributions.hypoexponential import Hypoexponential
from symbolic.distributions.law import Distribution, Trend, written
from symbolic.distributions.loglogistic import Loglogistic
from symbolic.distributions.lognormal import Lognormal
from symbolic.distributions.mixture import Mixture
from symbolic.distributions.normal import Normal
from symbolic.distributions.piecewise_exponential import PiecewiseExponential
from symbolic.distributions.triangular import Triangular
from symbolic.distributions.uniform import Uniform
from symbolic.distributions.weibull import Weibull

__all__ = [
    "CompetingRisks",
    "Constant",
    "Distribution",
    "Empirical",
    "Erlang",
    "Gamma",
    "Gompertz",
    "Hypoexponential",
    "Loglogistic",
    "Lognormal",
    "Mixture",
    "Normal",
    "PiecewiseExponential",
    "Trend",
    "Triangular",
    "Uniform",
    "Weibull",
    "written",
]
