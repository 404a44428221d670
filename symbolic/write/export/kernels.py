"""Kernels: the helper routines of exported code, each of which gives one mean under Erlang laws.

They are sums of positive terms, so that doubles lose nothing by cancelling. T has n stages of rate
`rate`, and X has k stages of rate `other_rate`. S_m is T's tail of order m: the mean of (T - t)^m /
m! over T > t.

The Poisson probabilities of T's stages are computed as exp(-decay) (rate age)^i / i!. So `decay` is
rate * age, unless both sides of a ratio are rescaled to keep them from underflowing.
"""

from functools import cache

import sympy as sp

from symbolic.distributions.pieces import Stages
from symbolic.write.export.routines import INDEX, Routine, choose

n, k, j, r = sp.symbols("n k j r", integer=True)
rate, other_rate, age, gap, decay, slope = sp.symbols("rate other_rate age gap decay slope")
i = INDEX
_SMALLEST_MEAN = sp.Float(1e-300)
_LIFE, _BOTH = (n, rate, age), (n, rate, k, other_rate, age)


class _Kernel(Routine):
    """A routine with methods that add the steps which several kernels share."""

    def log_factorials(self, size: sp.Expr) -> None:
        """Add the column log(i!) for i < size, which `poisson` and `race` need."""
        self._log_factorials = self.column(
            "log_factorial", size, sp.loggamma(i + 1, evaluate=False)
        )

    def poisson(
        self, name: str, mean: sp.Expr, size: sp.Expr, exponent: sp.Expr | None = None
    ) -> sp.IndexedBase:
        """Add the column exp(-exponent) mean^i / i! for i < size. By default exponent = mean."""
        log_mean = self.scalar(f"log_{name}_mean", sp.log(sp.Max(mean, _SMALLEST_MEAN)))
        return self.column(
            name, size, sp.exp(i * log_mean - (exponent or mean) - self._log_factorials[i])
        )

    def more_than(self, name: str, mean: sp.Expr, size: sp.Expr) -> sp.IndexedBase:
        """Add the column P(N > i) for a Poisson count N, from whichever end does not cancel."""
        length = _long_enough(size)
        chance = self.poisson(f"{name}_exactly", mean, length)
        below = self.running_sum(f"{name}_at_most", size, chance)
        above = self.running_sum(f"{name}_at_least", length, chance, backwards=True)
        return self.column(name, size, choose((above[i + 1], mean < size), (1 - below[i], True)))

    def stages_left(self) -> sp.IndexedBase:
        """Add the column P(more than i stages of T are left at the age)."""
        done = self.running_sum("done_at_most", n, self.poisson("done", rate * age, n))
        return self.column("left", n, done[n - 1 - i])

    def race(self, own_rate: sp.Expr = rate) -> sp.Expr:
        """Return P(stage i + 1 of T ends when exactly r stages of X have ended).

        It is binomial(i + r, r) p^(i + 1) q^r, with p = own_rate / (own_rate + other_rate) = 1 - q.
        """
        log_p = self.scalar("log_p", sp.log(own_rate / (own_rate + other_rate)))
        log_q = self.scalar("log_q", sp.log(other_rate / (own_rate + other_rate)))
        lf = self._log_factorials
        return sp.exp(lf[i + r] - lf[i] - lf[r] + (i + 1) * log_p + r * log_q)

    def weighted_sum(self, weights: sp.IndexedBase, name: str, value: sp.Expr) -> sp.Expr:
        """Add `value` as a column, and return the sum over i < n of weights[i] value[i]."""
        return sp.Sum(weights[j] * self.column(name, n, value)[j], (j, 0, n - 1))


def _long_enough(mean: sp.Expr) -> sp.Expr:
    """Return a count past which a Poisson law of at most this mean has no mass worth a double."""
    return 2 * mean + 60


@cache
def tail(order: int) -> Routine:
    """The kernel for S_order(age). Order 0 is the survival function, and order -1 the density."""
    described = (
        "The density of T"
        if order < 0
        else f"The mean of (T - age)^{order} / {order}! over T > age"
    )
    f = _Kernel(f"erlang_tail{order}".replace("-1", "_density"), described, (*_LIFE, decay))
    f.log_factorials(n)
    done = f.poisson("done", rate * age, n, decay)
    total = (
        sp.Sum(done[j] * Stages.tail_weight(n - 1 - j, order), (j, 0, n - 1))
        if order >= 0
        else done[n - 1]
    )
    f.result = total / rate**order
    return f


@cache
def overlap(order: int) -> Routine:
    """The kernel for E[S_order(age + slope (X - gap)); X > gap]."""
    f = _Kernel(
        f"erlang_overlap{order}".replace("-1", "_density"),
        f"The mean of T's tail of order {order} at age + slope (X - gap), over X > gap",
        (*_BOTH, gap, slope, decay),
    )
    f.log_factorials(n + k)
    done, waited = f.poisson("done", rate * age, n, decay), f.poisson("waited", other_rate * gap, k)
    to_wait = f.column("to_wait", k, waited[k - 1 - i])
    passed = f.column("passed", n, sp.Sum(to_wait[r] * f.race(slope * rate), (r, 0, k - 1)))
    ways = Stages.tail_weight(n - 1 - i - j, order)
    later = sp.Sum(done[j] * ways, (j, 0, n - 1 - i)) if order >= 0 else done[n - 1 - i]
    # The race ends on a stage of X, not of T.
    f.result = f.weighted_sum(passed, "later", later) * other_rate / (slope * rate ** (order + 1))
    return f


@cache
def failed() -> Routine:
    f = _Kernel("erlang_failed", "P(T <= age)", _LIFE)
    f.log_factorials(_long_enough(n))
    f.result = choose((0, age <= 0), (f.more_than("stages", rate * age, n)[n - 1], True))
    return f


@cache
def lived() -> Routine:
    f = _Kernel(
        "erlang_lived", "The mean time that T lives between age and age + gap", (*_LIFE, gap)
    )
    f.log_factorials(_long_enough(n))
    left, stages = f.stages_left(), f.more_than("stages", rate * gap, n)
    f.result = choose((0, gap <= 0), (sp.Sum(left[j] * stages[j], (j, 0, n - 1)) / rate, True))
    return f


@cache
def lived_in_delay() -> Routine:
    f = _Kernel(
        "erlang_lived_in_delay", "The mean time that T lives between age and age + X", _BOTH
    )
    f.log_factorials(n + k)
    f.result = f.weighted_sum(f.stages_left(), "in_delay", sp.Sum(f.race(), (r, 0, k - 1))) / rate
    return f


def _over_failures_in_delay(f: _Kernel, reward: sp.Expr, exponent: sp.Expr | None) -> Routine:
    """Finish `f` as the mean of a reward over age < T <= age + X.

    The reward may depend on r, the number of stages of X that have ended at the failure.
    """
    f.log_factorials(n + k)
    left = f.column("left", n, f.poisson("done", rate * age, n, exponent)[n - 1 - i])
    f.result = f.weighted_sum(left, "in_delay", sp.Sum(reward * f.race(), (r, 0, k - 1)))
    return f


@cache
def fails_in_delay() -> Routine:
    f = _Kernel("erlang_fails_in_delay", "P(age < T <= age + X)", (*_BOTH, decay))
    return _over_failures_in_delay(f, sp.S.One, decay)


@cache
def down_in_delay() -> Routine:
    f = _Kernel("erlang_down_in_delay", "The mean of age + X - T over age < T <= age + X", _BOTH)
    return _over_failures_in_delay(f, (k - r) / other_rate, None)


_SHORT_GAP = n + 2 * k + 10  # In stages of T and X together.


@cache
def _lived_after_delay_by_series() -> Routine:
    f = _Kernel(
        "erlang_after_short_gap", "erlang_lived_after_delay, for a short gap", (*_BOTH, gap)
    )
    last = _long_enough(_SHORT_GAP)
    f.log_factorials(size := n + last + 60)
    events = f.poisson("events", (rate + other_rate) * gap, size)
    at_least = f.running_sum("events_at_least", size, events, backwards=True)
    in_time = sp.Sum(f.race() * at_least[i + r + 1], (r, k, last))
    f.result = f.weighted_sum(f.stages_left(), "after_delay", in_time) / rate
    return f


@cache
def _lived_in_delay_and_gap() -> Routine:
    described = "The mean time that T lives between age and age + min(X, gap)"
    f = _Kernel("erlang_lived_in_both", described, (*_BOTH, gap))
    f.log_factorials(_long_enough(n + k))
    events = f.more_than("events", (rate + other_rate) * gap, n + k)
    in_time = sp.Sum(f.race() * events[i + r], (r, 0, k - 1))
    f.result = f.weighted_sum(f.stages_left(), "in_delay", in_time) / rate
    return f


@cache
def lived_after_delay() -> Routine:
    """The kernel for E[max(0, min(T, age + gap) - (age + X))].

    For a short gap it sums a series. Otherwise it can be written as a difference in two ways, and
    takes the one that cancels less.
    """
    described = "The mean time that T lives between age + X and age + gap"
    f = _Kernel("erlang_lived_after_delay", described, (*_BOTH, gap))
    end = f.scalar("end_age", age + gap)
    in_gap = f.scalar("in_gap", lived()(*_LIFE, gap))
    after = f.scalar("after_delay", overlap(1)(*_BOTH, 0, 1, rate * age))
    after_both = overlap(1)(n, rate, k, other_rate, end, gap, 1, rate * end)
    after_both += tail(1)(n, rate, end, rate * end) * failed()(k, other_rate, gap)
    f.result = choose(
        (0, gap <= 0),
        (_lived_after_delay_by_series()(*_BOTH, gap), (rate + other_rate) * gap < _SHORT_GAP),
        (in_gap - _lived_in_delay_and_gap()(*_BOTH, gap), in_gap < after),
        (after - after_both, True),
    )
    return f


@cache
def peak() -> Routine:
    f = _Kernel("erlang_peak", "The logarithm of the largest (rate age)^i / i!, for i < n", _LIFE)
    stage = f.scalar("stage", sp.Min(n - 1, rate * age))
    f.result = stage * sp.log(sp.Max(rate * age, _SMALLEST_MEAN)) - sp.loggamma(
        stage + 1, evaluate=False
    )
    return f


def all_kernels(highest_order: int) -> list[Routine]:
    """List every kernel up to that order of tail, each after those that it calls."""
    orders = range(-1, max(highest_order, 1) + 1)
    parts = (failed, lived, lived_in_delay, fails_in_delay, down_in_delay, peak)
    after_delay = (_lived_after_delay_by_series, _lived_in_delay_and_gap, lived_after_delay)
    return [*map(tail, orders), *map(overlap, orders), *(make() for make in (*parts, *after_delay))]
