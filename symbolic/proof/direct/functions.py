"""Products, powers, and elementary and special functions, given the values of their arguments."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, reduce
from operator import add, mul
from statistics import NormalDist

import numpy as np
import sympy as sp

from symbolic.proof.direct import gamma_functions
from symbolic.proof.direct.estimates import NO_VALUE, ONE, UNDERFLOW, Array, Estimate, apply, choose
from symbolic.proof.direct.gamma_functions import Scaled

ValueOf = Callable[[sp.Expr], Estimate]
_normal_score = np.vectorize(
    lambda p: NormalDist().inv_cdf(p) if 0 < p < 1 else math.nan, otypes=[float]
)
_PLAIN: dict[type, Callable[..., Array]] = {
    sp.Pow: np.power, sp.log: np.log, sp.Abs: np.abs, sp.sign: np.sign, sp.Heaviside: np.heaviside,
    sp.sin: np.sin, sp.cos: np.cos, sp.tan: np.tan, sp.atan: np.arctan,
    sp.sinh: np.sinh, sp.cosh: np.cosh, sp.tanh: np.tanh, sp.floor: np.floor, sp.ceiling: np.ceil,
    sp.Mod: np.mod, sp.KroneckerDelta: lambda i, j: np.heaviside(-abs(i - j), 1),
    sp.erfinv: lambda y: _normal_score((1 + y) / 2) / math.sqrt(2),
    sp.erf: np.vectorize(math.erf, otypes=[float]),
    sp.erfc: np.vectorize(math.erfc, otypes=[float]),
}  # fmt: skip
GAMMA_KIN: dict[type, Callable[..., Scaled]] = {
    sp.gamma: gamma_functions.gamma,
    sp.factorial: gamma_functions.factorial,
    sp.binomial: gamma_functions.binomial,
    sp.beta: gamma_functions.beta,
    sp.lowergamma: gamma_functions.lower_gamma,
    sp.uppergamma: gamma_functions.upper_gamma,
}


def product(expr: sp.Mul, value_of: ValueOf) -> Estimate:
    """Exponentials, factorials and the like are taken together, as one may overflow where another
    underflows."""
    if _may_overflow(expr):
        return _scaled(expr, value_of).plain()
    values = [value_of(f) for f in expr.args if not isinstance(f, sp.exp)]
    if exponents := [value_of(f.exp) for f in expr.args if isinstance(f, sp.exp)]:
        values.append(reduce(add, exponents).exp())
    return reduce(mul, values)


def function(expr: sp.Expr, value_of: ValueOf) -> Estimate:
    """A power, or an elementary or special function."""
    if expr.func in GAMMA_KIN or (expr.is_Pow and _may_overflow(expr.base)):
        return _scaled(expr, value_of).plain()
    arguments = [value_of(argument) for argument in expr.args]
    first = arguments[0]
    if isinstance(expr, sp.exp):
        return first.exp()
    if isinstance(expr, sp.loggamma):
        return choose(
            first.value > first.error * 2, gamma_functions.gamma(first).exponent, NO_VALUE
        )
    if expr.is_Pow and expr.exp.is_Integer and expr.exp != 0:
        return first.whole_power(int(expr.exp))
    if isinstance(expr, sp.Min | sp.Max):
        pick = np.minimum if isinstance(expr, sp.Min) else np.maximum
        value = reduce(pick, (argument.value for argument in arguments))
        # An argument that is plainly not the one picked adds no error.
        errors = (np.where(abs(a.value - value) <= a.error, a.error, 0) for a in arguments)
        return Estimate(value, reduce(np.maximum, errors)[()])
    if expr.is_Pow and not expr.exp.is_number:
        # A negative base has no power beside a whole exponent.
        arguments[1] = choose(first.value < 0, arguments[1].rounded(), arguments[1])
    found = apply(_PLAIN.get(expr.func) or _by_sympy(expr.func), *arguments)
    return Estimate(found.value, found.error + UNDERFLOW * (expr.is_Pow or expr.func is sp.erfc))


@lru_cache(maxsize=4096)
def _may_overflow(expr: sp.Expr) -> bool:
    """Whether it has a factor such as n! or x^n."""
    if expr.is_Pow:
        return not expr.exp.is_number or _may_overflow(expr.base)
    return any(map(_may_overflow, expr.args)) if expr.is_Mul else expr.func in GAMMA_KIN


def _scaled(expr: sp.Expr, value_of: ValueOf) -> Scaled:
    if expr.is_Mul:
        return reduce(mul, (_scaled(factor, value_of) for factor in expr.args))
    if isinstance(expr, sp.exp):
        return Scaled(ONE, value_of(expr.exp))
    if expr.is_Pow:
        base = _scaled(expr.base, value_of)
        if expr.exp.is_Integer and expr.exp != 0:
            return base.whole_power(int(expr.exp))
        return base.power(value_of(expr.exp))
    if expr.func in GAMMA_KIN:
        return GAMMA_KIN[expr.func](*map(value_of, expr.args))
    return Scaled(value_of(expr))


@cache
def _by_sympy(function: type) -> Callable[..., Array]:
    """Any other function that SymPy can give a number for, one sample at a time."""

    def one(*arguments: float) -> float:
        with suppress(TypeError, ValueError, ArithmeticError):
            return float(function(*map(sp.Float, arguments)))
        return math.nan

    return np.vectorize(one, otypes=[float])
