"""The renewal function M(t) and its first two derivatives, as series with bounded remainders.

Each gives a ball that is not finite where it would need too many terms.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import ceil

from flint import arb, arb_poly, ctx, fmpq

from symbolic.distributions.special import upper_gamma
from symbolic.precision import working

_MOST_TERMS = 4000
_MOST_POWERS = 700


def of_a_gamma_law(shape: fmpq, rate: fmpq, derivatives: int, t: arb) -> arb:
    """M(t) is the sum over j >= 1 of P(a, x), at a = j shape and x = rate t.

    With p = x^a exp(-x) / a!, a term is at most 2 p (rate + a / t)^derivatives once a > 2 x + 4,
    and from there on these bounds fall by exp(-0.19 shape) or faster.
    """
    if shape == 1:
        return (rate * t, arb(rate), arb(0))[derivatives]
    x, total = rate * t, arb(0)
    if not x < _MOST_TERMS * shape / 4:
        return arb.nan()
    log_x, share = x.log(), arb(2) ** -ctx.prec
    for j in range(1, _MOST_TERMS):
        a = arb(j * shape)
        poisson = (a * log_x - x - (a + 1).lgamma()).exp()
        if a > 2 * x + 4:
            rest = 2 * poisson * (rate + a / t) ** derivatives / -(-0.19 * arb(shape)).expm1()
            if rest.abs_upper() < total.abs_upper() * share:
                return total + arb(0, rest.abs_upper())
        if derivatives == 0:
            total += 1 - upper_gamma(a, x) if x > a else x.gamma_lower(a, regularized=1)
        else:
            total += poisson * a / t * ((a - 1) / t - rate) ** (derivatives - 1)
    return arb.nan()


def of_runs_of_stages(runs: Sequence[tuple[fmpq, int, fmpq]], derivatives: int, t: arb) -> arb:
    """For a weighted sum of Erlang laws, each given as its weight, count and rate.

    Let a clock tick at the greatest rate r, and each tick end a stage with the chance rate / r.
    With U_n the mean number of renewals in n ticks, M(t) is the mean of U_n over a Poisson n of
    mean r t. Here 0 <= U_n <= n, and its differences give the derivatives.
    """
    fastest = max(rate for _, _, rate in runs)
    if not (x := fastest * t) < _MOST_TERMS / 8:
        return arb.nan()
    size = ceil(6 * float(x.upper())) + ctx.prec + 4
    with working(ctx.prec + 32):
        life = arb_poly()
        for weight, stages, rate in runs:
            chance = arb(rate / fastest)
            stage = arb_poly(
                [0, *(chance * arb(1 - rate / fastest) ** k if k else chance for k in range(size))]
            )
            run = arb_poly([weight])
            for _ in range(stages):
                run = _cut(run * stage, size)
            life += run
        # The product of (1 + life^(2^k)) is 1 / (1 - life).
        steps, power = arb_poly([1]), life
        for _ in range(size.bit_length()):
            steps, power = _cut(steps * (1 + power), size), _cut(power * power, size)
    values = [arb(0)]
    for n in range(1, size):
        values.append(values[-1] + steps[n])
    for _ in range(derivatives):
        values = [(b - a) * fastest for a, b in pairwise(values)]
    total, poisson = arb(0), (-x).exp()
    for n, value in enumerate(values):
        total, poisson = total + value * poisson, poisson * x / (n + 1)
    return total + arb(0, (4 * size * poisson * arb(fastest) ** derivatives).abs_upper())


def _cut(series: arb_poly, size: int) -> arb_poly:
    return arb_poly(series.coeffs()[:size])


class WeibullSeries:
    """Smith and Leadbetter's power series in x = (t / scale)^k, for the shape k.

    Its n-th coefficient is A_n / Gamma(1 + n k), where A_n = g_n + the sum of g_j A_(n-j) over
    0 < j < n, and g_n = (-1)^(n-1) Gamma(1 + n k) / n!. With all signs made positive, the j-fold
    convolution at x = R is at most exp(R j^(1-k)) (R Gamma(1 + k))^j / Gamma(1 + j k), with 1 for
    j^(1-k) if k >= 1. The sum Q(R) of those bounds the n-th coefficient by Q(R) / R^n.

    `constants` gives the shape and the logarithm of the scale at the working precision.
    """

    def __init__(self, constants: Callable[[], tuple[arb, ...]]) -> None:
        self._constants = constants
        self._known: dict[int, tuple[list[arb], list[arb], list[arb]]] = {}

    def __call__(self, derivatives: int, t: arb) -> arb:
        bits = ctx.prec
        shape, log_scale = self._constants()
        most = (shape * (t.upper().log() - log_scale)).exp().upper()
        if not (t > 0 and most < _MOST_POWERS / 8):
            return arb.nan()
        radius = (4 * most).max(arb(1))
        bound, ratio = self._majorant(shape, radius), (most / radius).upper()
        needed = (bound.log() + 0.7 * bits + 16) / -ratio.log() + 2
        if not needed < _MOST_POWERS:
            return arb.nan()
        size = ceil(float(needed))
        with working(64 * ((bits + 3 * ceil(float(most))) // 64 + 1)):
            shape, log_scale = self._constants()
            coefficients = self._coefficients(shape, size)
            for lower in range(derivatives):
                coefficients = [c * (n * shape - lower) for n, c in enumerate(coefficients)]
            value = arb_poly(coefficients)((shape * (t.log() - log_scale)).exp())
        rest = 4 * bound * ratio**size * (size * shape + 1) ** derivatives
        return (value + arb(0, rest.abs_upper())) / t**derivatives

    @staticmethod
    def _majorant(shape: arb, radius: arb) -> arb:
        """Q(R), by w^a / a! <= exp(2 w) / 2^a. For k < 1, exp(R j^(1-k)) is at most exp(R)^j."""
        base, growth = radius * (1 + shape).gamma(), radius.exp()
        w = (base if shape >= 1 else base * growth) ** (1 / shape)
        return growth * (2 * w).exp() / (2**shape - 1)

    def _coefficients(self, shape: arb, size: int) -> list[arb]:
        zero = [arb(0)]
        own, sums, found = self._known.setdefault(ctx.prec, (zero[:], zero[:], zero[:]))
        for n in range(len(found), size):
            divisor = (1 + n * shape).gamma()
            own.append((-1) ** (n - 1) * divisor / arb.fac_ui(n))
            sums.append(sum((own[j] * sums[n - j] for j in range(1, n)), own[n]))
            found.append(sums[n] / divisor)
        return found[:size]
