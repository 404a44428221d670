"""Each family of laws in ball arithmetic: density, distribution function, tails and landmarks."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from math import factorial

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
from symbolic.numeric.folding import rational
from symbolic.numeric.precision import centre, working
from symbolic.numeric.quadrature import integrate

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


def _upper_gamma(shape: fmpq, x: arb) -> arb:
    """The regularised upper incomplete gamma function, which is monotone with a known slope."""
    middle = x.mid()
    value = _accurately(lambda: middle.gamma_upper(arb(shape), regularized=1))
    if x.is_exact():
        return value
    if not x > 0:
        return arb(0).union(arb(1))
    slope = ((shape - 1) * x.log() - x - arb(shape).lgamma()).exp()
    return value + slope * (x - middle)


class BallLaw(ABC):
    """A law that is no mixture. The abstract methods take positive ages."""

    knots: tuple[fmpq, ...] = (fmpq(0),)

    def __init__(self, *parameters: fmpq) -> None:
        self.parameters = parameters

    @abstractmethod
    def density(self, t: arb) -> arb: ...

    @abstractmethod
    def survival(self, t: arb) -> arb: ...

    @abstractmethod
    def life_left(self, t: arb) -> arb:
        """The integral of the survival function from t on; t may be zero."""

    @abstractmethod
    def _quantile(self, score: float) -> arb: ...

    def cdf(self, t: arb) -> arb:
        return 1 - self.survival(t)

    def landmark(self, score: float) -> fmpq:
        """Roughly the quantile that has this normal score."""
        with working(64):
            return centre(self._quantile(score))

    @cached_property
    def cuts(self) -> list[fmpq]:
        """Where to split an integral, so that no panel hides a narrow peak."""
        low, median, high = (self.landmark(score) for score in (-4, 0, 4))
        return [*self.knots, median, *([low, high] if high < 2 * median else [])]

    def tail(self, order: int, t: arb, discount: fmpq, bits: int) -> arb:
        if order < -1:
            return self._falling_slope(order + 1, t, discount, bits)
        if order == -1:
            return arb(0) if t < 0 else self.density(t) * (-discount * t).exp()
        if not discount and order < 2:
            if t > 0:
                return self.life_left(t) if order else self.survival(t)
            if t <= 0:
                return self.life_left(arb(0)) - t if order else arb(1)
            return self.tail(order, t.lower(), discount, bits).union(
                self.tail(order, t.upper(), discount, bits)
            )
        excess = self.expectation(lambda x: (x - t) ** order, discount, t, None, [], bits)
        return excess / factorial(order)

    def expectation(
        self, f: Callable[[arb], arb], discount: fmpq,
        start: arb, end: arb | None, corners: list[arb], bits: int,
    ) -> arb:  # fmt: skip
        """The integral of f(x) exp(-discount x) over the law, for start <= x < end."""
        start = start.max(arb(self.knots[0]))
        if len(self.knots) > 1:
            end = arb(self.knots[-1]) if end is None else end.min(arb(self.knots[-1]))
        if end is not None and end <= start:
            return arb(0)
        inside = [
            cut
            for cut in sorted([*map(arb, self.cuts), *corners], key=arb.mid)
            if cut > start and (end is None or cut < end)
        ]
        cuts = [start, *inside, *([] if end is None else [end])]

        def integrand(x: arb) -> arb:
            weight = self.density(x) * (-discount * x).exp() if discount else self.density(x)
            return f(x) * weight if weight > 0 else arb(0)

        return integrate(
            integrand, cuts, self._decay_length(cuts[-1]) if end is None else None, bits
        )

    def _falling_slope(self, order: int, t: arb, discount: fmpq, bits: int) -> arb:
        """Minus the derivative of a tail, by a central difference at twice the precision."""
        accuracy, middle = min(ctx.prec, t.rel_accuracy_bits()), t.mid()
        with working(2 * ctx.prec):
            step = (middle / 2 ** (ctx.prec // 3)).mid()
            left, right = (self.tail(order, middle + h, discount, bits) for h in (-step, step))
            return (left - right) / (2 * step) * arb(1, arb(2) ** (8 - accuracy))

    def _decay_length(self, t: arb) -> arb:
        length = self.life_left(t.mid()) / self.survival(t.mid())
        return length.mid() if length > 0 else t.mid()


class _Gamma(BallLaw):
    def density(self, t: arb) -> arb:
        shape, rate = self.parameters
        return rate * (rate * t) ** arb(shape - 1) * (-rate * t).exp() * arb(shape).rgamma()

    def survival(self, t: arb) -> arb:
        shape, rate = self.parameters
        return _upper_gamma(shape, rate * t)

    def cdf(self, t: arb) -> arb:
        shape, rate = self.parameters
        return (rate * t).gamma_lower(arb(shape), regularized=1)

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

    def cdf(self, t: arb) -> arb:
        return -(-self._hazard_sum(t)).expm1()


class _Weibull(_ByHazard):
    def _hazard_sum(self, t: arb) -> arb:
        shape, scale = self.parameters
        return (t / scale) ** arb(shape)

    def density(self, t: arb) -> arb:
        shape, scale = self.parameters
        power = (t / scale) ** arb(shape - 1)
        return shape / scale * power * (-power * t / scale).exp()

    def life_left(self, t: arb) -> arb:
        shape, scale = self.parameters
        return scale * arb(1 + 1 / shape).gamma() * _upper_gamma(1 / shape, self._hazard_sum(t))

    def _quantile(self, score: float) -> arb:
        shape, scale = self.parameters
        return scale * _cumulative_hazard(score) ** arb(1 / shape)


class _Lognormal(BallLaw):
    """Its median is scale exp(mu)."""

    def _score(self, t: arb) -> arb:
        mu, sigma, scale = self.parameters
        return ((t / scale).log() - mu) / sigma

    def density(self, t: arb) -> arb:
        if t.is_zero():
            return t
        z = self._score(t)
        return (-z * z / 2).exp() / (t * self.parameters[1] * (2 * arb.pi()).sqrt())

    def survival(self, t: arb) -> arb:
        return _normal_tail(self._score(t))

    def cdf(self, t: arb) -> arb:
        return _normal_tail(-self._score(t))

    def life_left(self, t: arb) -> arb:
        mu, sigma, scale = self.parameters
        mean = scale * arb(mu + sigma**2 / 2).exp()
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
        shape, rate = self.parameters
        return shape * (rate * t).expm1()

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

    def density(self, t: arb) -> arb:
        low, high = self.parameters
        return arb(0) if t < low or t > high else 1 / arb(high - low)

    def survival(self, t: arb) -> arb:
        low, high = self.parameters
        return arb(1) if t <= low else arb(0) if t >= high else (high - t) / (high - low)

    def life_left(self, t: arb) -> arb:
        low, high = self.parameters
        return (low + high) / 2 - t if t <= low else (high - t) * self.survival(t) / 2

    def _quantile(self, score: float) -> arb:
        low, high = self.parameters
        return high - (high - low) * _normal_tail(arb(min(score, 5)))


class _Constant(BallLaw):
    """An age that cannot be told from the constant counts as equal to it."""

    def __init__(self, value: fmpq) -> None:
        super().__init__(value)
        self.knots = (value,)

    def density(self, t: arb) -> arb:
        return arb(0)

    def survival(self, t: arb) -> arb:
        return arb(0 if t > self.knots[0] else 1)

    def life_left(self, t: arb) -> arb:
        return arb(0) if t >= self.knots[0] else self.knots[0] - t

    def _quantile(self, score: float) -> arb:
        return arb(self.knots[0])

    def landmark(self, score: float) -> fmpq:
        return self.knots[0]

    def expectation(
        self, f: Callable[[arb], arb], discount: fmpq,
        start: arb, end: arb | None, corners: list[arb], bits: int,
    ) -> arb:  # fmt: skip
        x = arb(self.knots[0])
        is_inside = not start > x and (end is None or end > x)
        return f(x) * (-discount * x).exp() if is_inside else arb(0)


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
