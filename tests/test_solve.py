from concurrent.futures import ThreadPoolExecutor
from decimal import Context, Decimal
from fractions import Fraction
from random import Random

import flint
import mpmath
import numpy as np
import pytest
from scipy import stats

from symbolic import InputError, derive, evaluate, lambdify, scenario, solve
from tests.oracle import COSTS, REFERENCES, agrees, park_sun


def of(reference):
    return scenario({key: reference[key] for key in ("lifetime", "lead_time", "costs")})


def random_case(seed, time_unit=1, money_unit=1):
    random = Random(seed)
    parts = [
        (random.randint(1, 9), Fraction(random.randint(200, 2000)) * time_unit) for _ in range(2)
    ]
    laws = [f"erlang(shape={shape}, mean={mean})" for shape, mean in parts]
    lead = Fraction(random.randint(5, 300)) * time_unit
    costs = {
        name: Fraction(random.randint(1, 2 * cost)) * money_unit for name, cost in COSTS.items()
    }
    costs["salvage"] /= 20
    costs["ordering"] += 1000 * money_unit
    return scenario(
        lifetime=random.choice([laws[0], f"mixture(1/4: {laws[0]}, 3/4: {laws[1]})"]),
        lead_time=random.choice(
            [f"erlang(shape=2, mean={lead})", f"constant({lead})", f"uniform(0, {lead})"]
        ),
        costs={
            name: cost if name == "ordering" else cost / time_unit for name, cost in costs.items()
        },
    )


@pytest.mark.parametrize("reference", REFERENCES, ids=lambda reference: reference["name"])
def test_reference_values(reference):
    digits, expected = reference["digits"], reference["solve"]
    found = solve(of(reference), digits).as_json()
    assert found["policy"] == expected["policy"]
    assert found["certified"] and found["stationary_points_complete"]
    pairs = [
        (found, expected),
        *((found["policies"][p], e) for p, e in expected["policies"].items()),
    ]
    for ours, theirs in pairs:
        assert agrees(ours["order_time"], theirs["order_time"], digits)
        assert agrees(ours["effectiveness"], theirs["effectiveness"], digits)
    point = {key: reference["evaluate"][key] for key in ("order_time", "replacement_time")}
    values = evaluate(of(reference), digits=digits, **point).as_json()
    for key, value in reference["evaluate"].items():
        assert agrees(values[key], value, digits), key


@pytest.mark.parametrize("seed", range(12))
def test_a_change_of_unit_rescales_the_answer(seed):
    plain, scaled = (
        solve(random_case(seed), 20),
        solve(random_case(seed, 10**25, Fraction(1, 10**11)), 20),
    )
    assert scaled.policy == plain.policy
    assert scaled.order_time == plain.order_time.scaleb(25)
    assert scaled.effectiveness == plain.effectiveness.scaleb(36)


@pytest.mark.parametrize("seed", range(12))
def test_fewer_digits_are_a_rounding_of_more(seed):
    digits = Random(seed).randint(4, 60)
    short, long = solve(random_case(seed), digits), solve(random_case(seed), 2 * digits)
    assert short.certified
    assert len(short.effectiveness.as_tuple().digits) == digits
    assert short.order_time == Context(prec=digits).plus(long.order_time)
    assert short.effectiveness == Context(prec=digits).plus(long.effectiveness)


@pytest.mark.parametrize("seed", range(6))
def test_no_point_of_a_dense_grid_beats_the_optimum(seed):
    case, exported = random_case(seed), {}
    exec(derive(case, "E").export("python"), exported)
    ages = np.array([0, *np.geomspace(1, 30_000, 36), np.inf])
    t0, t1 = (grid[np.triu_indices(len(ages))] for grid in np.meshgrid(ages, ages, indexing="ij"))
    best, highest = float(solve(case).effectiveness), exported["E"](t0, t1).max()
    assert best * 0.98 < highest <= best * (1 + 1e-11)


def test_threads_agree_with_serial_runs_and_leave_the_precision_alone():
    jobs = [(random_case(seed), digits) for seed in range(4) for digits in (5, 40, 300)]
    with mpmath.workdps(7):
        before = flint.ctx.prec
        serial = [solve(*job).as_json() for job in jobs]
        with ThreadPoolExecutor(4) as pool:
            assert [
                found.as_json() for found in pool.map(solve, *zip(*jobs, strict=True))
            ] == serial
        assert (mpmath.mp.dps, flint.ctx.prec) == (7, before)


def test_ten_thousand_digits_solve_the_equation_written_by_hand():
    """Policy 2 of the example: r(t0) = 1/5 is a quadratic in a = 0.003 t0."""
    with mpmath.workdps(10_020):
        p, q = mpmath.mpf(3) / 23, mpmath.mpf(20) / 23
        share = mpmath.mpf(4) / 5
        a, b, c = (
            (q**2 - share) / 2,
            q**2 * (1 + 2 * p) - share,
            q**2 * (1 + 2 * p + 3 * p**2) - share,
        )
        root = (-b - mpmath.sqrt(b * b - 4 * a * c)) / (2 * a) * 1000 / 3
        scaled = int(mpmath.nint(root * 10**9996))
    found = solve("park-sun", 10_000).policies["hold_until_failure"].order_time
    assert found.as_tuple().digits == Decimal(scaled).as_tuple().digits


def test_every_stationary_point_is_listed():
    two_peaks = next(r for r in REFERENCES if r["name"].startswith("two peaks"))
    turns = [p for p in solve(of(two_peaks)).stationary_points if p.policy == "replace_on_arrival"]
    assert [turn.is_optimum for turn in turns] == [True, False, True]
    slope = lambdify(of(two_peaks), "p1")
    assert all(
        slope(float(t.order_time) - 1e-6) * slope(float(t.order_time) + 1e-6) < 0 for t in turns
    )


def test_an_exact_tie_is_reported():
    alike = {"lifetime": "exponential(mean=1000)", "lead_time": "exponential(mean=1000)"}
    # By hand: r = 1/2 and U1(0) = D(0) = 500, so A(0) = 5000 - 35000 + 40000 - 10000 = 0.
    found = solve(
        scenario("park-sun", **alike, costs={"ordering": 5000, "salvage": 35, "uptime": 20})
    )
    assert agrees(found.effectiveness, Decimal(1) / 75, 15)
    assert any("tie exactly" in note for note in found.notes)


def test_a_rational_optimum_on_a_rounding_tie_goes_to_the_even_digit():
    """With these laws r = 1 - (3/2 + a) / (2 + 2a), which is 4/9 at a = 7/2, and 1/3 at a = 1/2."""
    laws = {"lifetime": "erlang(shape=2, rate=2)", "lead_time": "exponential(rate=2)"}
    for (holding, downtime), digits, expected in [((4, 5), 2, "1.8"), ((1, 2), 1, "0.2")]:
        case = scenario("park-sun", **laws, costs={"holding": holding, "downtime": downtime})
        assert solve(case, digits).policies["hold_until_failure"].order_time == Decimal(expected)


@pytest.mark.parametrize(
    ("changes", "remark"),
    [
        ({}, "Theorem 4, case (a)"),
        ({"costs": {"holding": 4, "salvage": 1}}, "Theorem 4, case (c)"),
        ({"costs": {"downtime": 5000, "holding": 1}}, "Theorem 3, case (i)"),
        ({"costs": {"holding": "25.8"}}, "Theorem 3, case (iii)"),
        ({"costs": {"downtime": 12}}, "Theorem 2 is silent"),
        ({"lifetime": "exponential(mean=1000)"}, "part (2)"),
    ],
)
def test_the_case_of_each_theorem_is_named(changes, remark):
    assert any(remark in note for note in solve(scenario("park-sun", **changes)).notes)


def test_the_gain_over_ordering_at_failure():
    # The best effectiveness is from reference-values.json. Ordering at failure has
    # 1000 / (8000 + 10 * 1000 + 80 * 100) = 1/26.
    assert agrees(solve("park-sun").improvement, Decimal("0.041395397062955466719") * 26 - 1, 15)


@pytest.mark.parametrize(
    "life",
    [
        "erlang(shape=3, rate={})",
        "mixture(0.4: erlang(shape=5, rate={}), 0.6: erlang(shape=4, rate=0.004))",
    ],
)
def test_sensitivities_match_finite_differences(life):
    def solved(rate="0.003", downtime="80", **options):
        return solve(
            scenario("park-sun", lifetime=life.format(rate), costs={"downtime": downtime}),
            28,
            **options,
        )

    base, step = solved(sensitivities=True), Decimal("1e-15")
    rate = next(name for name in base.sensitivities if name.startswith("lifetime"))
    for name, moved in (
        (rate, solved(rate=Decimal("0.003") + step)),
        ("downtime", solved(downtime=80 + step)),
    ):
        slopes = base.sensitivities[name]
        assert agrees(slopes.decision, (moved.order_time - base.order_time) / step, 7)
        assert agrees(slopes.value, (moved.effectiveness - base.effectiveness) / step, 7)


def test_an_optimum_by_quadrature_is_a_peak_of_the_double_integrals():
    life, lead = stats.gamma(2.5, scale=400), stats.uniform(50, 100)
    found = solve(scenario("park-sun", lifetime=life, lead_time=lead), 8)
    t0 = float(found.order_time)
    values = park_sun(life, lead, COSTS, t0, t0)
    assert (found.policy, found.certified) == ("replace_on_arrival", True)
    assert values["effectiveness"] == pytest.approx(float(found.effectiveness), rel=1e-7)
    assert abs(values["p1"]) < 1e-3


@pytest.mark.parametrize(
    "job", [solve, lambda case: evaluate(case, order_time=0, replacement_time=0)]
)
def test_a_cost_that_is_not_positive_is_refused(job):
    # C1(0) = 8000 + 10 U + 80 (100 - U) - 15 (1000 - U), with U = E min(T, X) by quadrature.
    with pytest.raises(InputError, match=r"must be positive, but it is -4471\.87"):
        job(scenario("park-sun", costs={"salvage": 15}))
