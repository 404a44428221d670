"""Each family of laws in ball arithmetic: density, distribution function, tails and landmarks."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cache, lru_cache

import sympy as sp
from flint import arb, ctx, fmpq

from symbolic.distributions import (
    Constant,
    Distribution,
    Erlang,
    Gamma,
    Gompertz,
    Lognormal,
    Uniform,
    Weibull,
)
from symbolic.errors import InputError
from symbolic.numeric.ball_tails import BallLaw, WithMoments, ball_where
from symbolic.numeric.folding import rational
from symbolic.numeric.precision import working
from symbolic.numeric.quadrature import Age

LEAST_SHAPE = sp.Rational(1, 10**6)


def _normal_tail(z: arb) -> arb:
    return (z / arb(2).sqrt()).erfc() / 2


@cache
def _cumulative_hazard(score: float) -> arb:
    """At the quantile of that normal score, roughly."""
    z = arb(score)
    if z > 8:
        return z * z / 2 + z.log() + 1
    return -_normal_tail(z).log() if z > 0 else -(-_normal_tail(-z)).log1p()


def _accurately(function: Callable[[], arb]) -> arb:
    """Arb's special functions lose accuracy between their series and their asymptotic range."""
    bits = ctx.prec
    value = function()
    for extra in (bits, 4 * bits, 16 * bits):
        if value.rel_accuracy_bits() > bits - 20:
            break
        with working(bits + extra):
            value = function()
    return value


@lru_cache(maxsize=256)
def _gamma_factors(top: int, bottom: int, bits: int) -> tuple[arb, arb, arb]:
    """For a shape of top / bottom: itself, one less, and the logarithm of its gamma function."""
    with working(bits):
        shape = fmpq(top, bottom)
        return arb(shape), arb(shape - 1), arb(shape).lgamma()


def _upper_gamma(shape: fmpq, x: arb) -> arb:
    """The regularised upper incomplete gamma function, which is monotone with a known slope."""
    middle = x.mid()
    key = int(shape.p), int(shape.q)
    value = _accurately(lambda: middle.gamma_upper(_gamma_factors(*key, ctx.prec)[0], 1))
    if x.is_exact():
        return value
    if not x > 0:
        return arb(0).union(arb(1))
    _, power, log_gamma = _gamma_factors(*key, ctx.prec)
    slope = (power * x.log() - x - log_gamma).exp()
    return value + slope * (x - middle)


class _Gamma(WithMoments):
    def moment_beyond(self, power: int, t: arb) -> arb:
        shape, rate = self.parameters
        return arb(shape).rising(power) / rate**power * _upper_gamma(shape + power, rate * t)

    def _find_factors(self) -> tuple[Age, ...]:
        shape, rate = self.parameters
        return shape - 1, rate, rate * arb(shape).rgamma()

    def density(self, t: arb) -> arb:
        power, rate, height = self._factors
        x = rate * t
        return height * x**power * (-x).exp()

    def tail(self, order: int, t: Age, discount: fmpq, bits: int) -> arb:
        """Discounting gives a gamma law of rate + discount, times (rate / that)^shape."""
        if not discount:
            return super().tail(order, t, discount, bits)
        shape, rate = self.parameters
        share = arb(rate / (rate + discount)) ** arb(shape)
        return share * _Gamma(shape, rate + discount).tail(order, t, fmpq(0), bits)

    def survival(self, t: arb) -> arb:
        shape, rate = self.parameters
        return _upper_gamma(shape, rate * t)

    def cdf(self, t: Age) -> arb:
        shape, rate = self.parameters
        return _accurately(lambda: arb(rate * t).gamma_lower(arb(shape), regularized=1))

    def life_left(self, t: arb) -> arb:
        shape, rate = self.parameters
        if t.is_zero():
            return arb(shape / rate)
        return (shape / rate - t) * self.survival(t) + t * self.density(t) / rate

    def _quantile(self, score: float) -> arb:
        """Wilson and Hilferty's cube, or the leading power near zero."""
        shape, rate = map(arb, self.parameters)
        cube = shape * (1 - 1 / (9 * shape) + score / (3 * shape.sqrt())) ** 3
        power = (_normal_tail(arb(-min(score, 9))) * (shape + 1).gamma()) ** (1 / shape)
        return cube.max(power) / rate


class _ByHazard(BallLaw):
    """A law that is given by its cumulative hazard."""

    @abstractmethod
    def _hazard_sum(self, t: arb) -> arb: ...

    def survival(self, t: arb) -> arb:
        return (-self._hazard_sum(t)).exp()

    def cdf(self, t: Age) -> arb:
        return -(-self._hazard_sum(arb(t))).expm1()


class _Weibull(_ByHazard, WithMoments):
    def moment_beyond(self, power: int, t: arb) -> arb:
        shape, scale = self.parameters
        order = 1 + power / shape
        return scale**power * arb(order).gamma() * _upper_gamma(order, self._hazard_sum(t))

    def _find_factors(self) -> tuple[Age, ...]:
        shape, scale = self.parameters
        return shape, scale, shape - 1, shape / scale, scale * arb(1 + 1 / shape).gamma()

    def _hazard_sum(self, t: arb) -> arb:
        shape, scale, *_ = self._factors
        return (t / scale) ** shape

    def density(self, t: arb) -> arb:
        _, scale, exponent, height, _ = self._factors
        x = t / scale
        power = x**exponent
        return height * power * (-power * x).exp()

    def life_left(self, t: arb) -> arb:
        mean = self._factors[-1]
        if t.is_zero():
            return mean
        return mean * _upper_gamma(1 / self.parameters[0], self._hazard_sum(t))

    def _quantile(self, score: float) -> arb:
        shape, scale = self.parameters
        return scale * _cumulative_hazard(score) ** arb(1 / shape)


class _Lognormal(WithMoments):
    """Its median is scale exp(mu)."""

    def moment_beyond(self, power: int, t: arb) -> arb:
        log_median, sigma, *_ = self._factors
        whole = (power * log_median + (power * sigma) ** 2 / 2).exp()
        return whole if t.is_zero() else whole * _normal_tail(self._score(t) - power * sigma)

    def _find_factors(self) -> tuple[Age, ...]:
        mu, sigma, scale = self.parameters
        mean = scale * arb(mu + sigma**2 / 2).exp()
        return mu + arb(scale).log(), sigma, sigma * (2 * arb.pi()).sqrt(), mean

    def _score(self, t: arb) -> arb:
        log_median, sigma, *_ = self._factors
        return (t.log() - log_median) / sigma

    def density(self, t: arb) -> arb:
        if t.is_zero():
            return t
        z = self._score(t)
        return (-z * z / 2).exp() / (t * self._factors[2])

    def survival(self, t: arb) -> arb:
        return _normal_tail(self._score(t))

    def cdf(self, t: Age) -> arb:
        return _normal_tail(-self._score(arb(t)))

    def life_left(self, t: arb) -> arb:
        _, sigma, _, mean = self._factors
        if t.is_zero():
            return mean
        z = self._score(t)
        return mean * _normal_tail(z - sigma) - t * _normal_tail(z)

    def _quantile(self, score: float) -> arb:
        mu, sigma, scale = self.parameters
        # Far out, the age is kept to a size that can be written as a fraction.
        return scale * (mu + sigma * arb(min(score, 9 + round(score).bit_length()))).exp()


class _Gompertz(_ByHazard):
    def _hazard_sum(self, t: arb) -> arb:
        shape, rate = self._factors
        # Past this, Arb bounds the survival by the same tiny number, or else gives up.
        return shape * (rate * t).min(arb(1 << 64)).expm1()

    def density(self, t: arb) -> arb:
        shape, rate = self.parameters
        return shape * rate * (rate * t - self._hazard_sum(t)).exp()

    def life_left(self, t: arb) -> arb:
        shape, rate = self.parameters
        x = shape * (rate * t).exp()
        if not x.rad() < 1:
            return arb(0).union(self.survival(t) / (rate * shape))
        middle = x.mid()
        integral = _accurately(lambda: middle.expint(1)) + (-x).exp() / x * (x - middle)
        return arb(shape).exp() * integral / rate

    def _quantile(self, score: float) -> arb:
        shape, rate = self.parameters
        return (_cumulative_hazard(score) / shape).log1p() / rate


class _Uniform(BallLaw):
    def __init__(self, low: fmpq, high: fmpq) -> None:
        super().__init__(low, high)
        self.knots = (low, high)
        self.cuts = [low, high]

    def density(self, t: arb) -> arb:
        """An integral over the law stays within its range."""
        low, high = self.parameters
        return arb(1 / (high - low))

    def _density_anywhere(self, t: Age) -> arb:
        low, high = self.parameters
        return ball_where(low <= t <= high, t < low or t > high, self.density(arb(t)))

    def _plain_tail(self, order: int, t: Age) -> arb:
        return self.life_left(t) if order else self.survival(t)

    def survival(self, t: Age) -> arb:
        low, high = self.parameters
        return arb(1 if t <= low else 0 if t >= high else (high - t) / (high - low))

    def life_left(self, t: Age) -> arb:
        low, high = self.parameters
        return arb((low + high) / 2 - t if t <= low else (high - t) * self.survival(t) / 2)

    def _quantile(self, score: float) -> arb:
        low, high = self.parameters
        return high - (high - low) * _normal_tail(arb(min(score, 5)))


class _Constant(BallLaw):
    """A time that ends exactly at an age counts as reaching it."""

    def __init__(self, value: fmpq) -> None:
        super().__init__(value)
        self.knots = (value,)

    def density(self, t: arb) -> arb:
        return arb(0)

    def survival(self, t: Age) -> arb:
        return ball_where(t <= self.knots[0], t > self.knots[0], arb(1))

    def life_left(self, t: Age) -> arb:
        return arb(0 if t >= self.knots[0] else self.knots[0] - t)

    def _plain_tail(self, order: int, t: Age) -> arb:
        return self.life_left(t) if order else self.survival(t)

    def _quantile(self, score: float) -> arb:
        return arb(self.knots[0])

    def landmark(self, score: float) -> fmpq:
        return self.knots[0]

    def expectation(
        self, f: Callable[[Age], Age], discount: fmpq,
        start: Age, end: Age | None, corners: list[Age], bits: int, beside: arb | None = None,
    ) -> arb:  # fmt: skip
        x = self.knots[0]
        if start > x or (end is not None and end <= x):
            return arb(0)
        is_inside = start <= x and (end is None or end > x)
        return ball_where(is_inside, False, f(x) * arb(-discount * x).exp())


_BALL_LAWS: dict[type, Callable[..., BallLaw]] = {
    Gamma: _Gamma, Erlang: _Gamma, Weibull: _Weibull, Gompertz: _Gompertz,
    Uniform: _Uniform, Constant: _Constant,
}  # fmt: skip


def ball_law(law: Distribution) -> BallLaw:
    # Below that shape a quantile has millions of digits.
    if isinstance(law, Gamma | Weibull) and law.shape < LEAST_SHAPE:
        raise InputError(f"{law}: the shape is below the limit of {float(LEAST_SHAPE)}; raise it")
    if isinstance(law, Lognormal):
        mu, scale = (law.mu, sp.S.One) if law.mu.is_Rational else (sp.S.Zero, sp.exp(law.mu))
        return _Lognormal(*map(rational, (mu, law.sigma, scale)))
    return _BALL_LAWS[type(law)](*map(rational, law.parameters))


def is_constant(law: BallLaw) -> bool:
    return isinstance(law, _Constant)
