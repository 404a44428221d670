"""Solving beside mpmath and SciPy in one process; then growth with the shapes and the digits."""

from fractions import Fraction

import mpmath as mp

from benchmarks import scipy_solver
from benchmarks.timing import cold, compare, seconds
from symbolic import scenario, solve

COSTS = {"ordering": 8000, "uptime": 10, "downtime": 80, "holding": 20, "salvage": 5}


def ours(run: int) -> object:
    """New rates and costs on each call, so that no result is reused."""
    life = f"erlang(shape=3, rate={Fraction(3000 + run, 10**6)})"
    lead = f"erlang(shape=2, rate={Fraction(20000 + run, 10**6)})"
    return solve(
        scenario(lifetime=life, lead_time=lead, costs=COSTS | {"ordering": 8001 + run}), 50
    )


def by_mpmath(_: int) -> object:
    """Both policies' roots by quadrature only, with the order of integration changed."""
    with mp.workdps(60):
        a, b, cuts = mp.mpf("0.003"), mp.mpf("0.02"), [0, 100, 1000, mp.inf]

        def survival(t: mp.mpf) -> mp.mpf:
            return mp.exp(-a * t) * (1 + a * t + (a * t) ** 2 / 2)

        def r(t0: mp.mpf) -> mp.mpf:
            return 1 - mp.quad(
                lambda x: survival(t0 + x) * b * b * x * mp.exp(-b * x), cuts
            ) / survival(t0)

        def p1(t0: mp.mpf) -> mp.mpf:
            during = mp.quad(lambda x: survival(t0 + x) * (1 + b * x) * mp.exp(-b * x), cuts)
            up, chance = mp.quad(survival, [0, t0]) + during, r(t0)
            return (1 - chance) * (3000 + 15 * up + 80 * (100 - during)) - up * (65 * chance + 15)

        return [
            mp.findroot(f, (100, 5000), solver="anderson")
            for f in (p1, lambda t0: 20 - 100 * r(t0))
        ]


def by_scipy(_: int) -> object:
    return scipy_solver.solve((3, 0.003), (2, 0.02), COSTS, scipy_solver.by_double_integrals)


def growth(life: str, lead: str, digits: int) -> None:
    setup = "from symbolic import scenario, solve; solve('park-sun', 3)"
    case = f"scenario('park-sun', lifetime='{life}', lead_time='{lead}')"
    time, megabytes = cold(setup, f"solve({case}, {digits})")
    print(f"{life}, {lead}, {digits} digits: {time:.3g} s, {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    ours(-1)
    time = seconds(ours, 200)
    compare("50 digits", time, "mpmath, both policies", seconds(by_mpmath))
    compare("50 digits", time, "SciPy, double integrals", seconds(by_scipy))
    for digits in (100, 1000, 10_000):
        growth("erlang(shape=3, mean=1000)", "erlang(shape=2, mean=100)", digits)
    for n, k in ((10, 1), (100, 10), (1000, 100)):
        growth(f"erlang(shape={n}, mean=1000)", f"erlang(shape={k}, mean=100)", 30)
    growth("erlang(shape=1000, rate=1.003)", "erlang(shape=100, rate=0.97)", 30)
    growth("weibull(shape=2.5, scale=1000)", "lognormal(mu=4.5, sigma=0.4)", 15)
