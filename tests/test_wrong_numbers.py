"""Numbers at the ends of what the laws allow, and what a result says of its own rigour."""

import pytest
from flint import arb, fmpq

from symbolic import scenario, solve
from symbolic.jobs.solving import best_choice
from symbolic.numeric.reals import Real, Rigour, Rounding


def aged(life, **more):
    costs = {"preventive": 1, "failure": 5}
    return scenario(model="age-replacement", lifetime=life, costs=costs, **more)


def test_a_number_must_state_its_rigour_and_one_estimate_taints_a_result():
    with pytest.raises(TypeError):
        Real(lambda _: arb(1))
    rounded = Rounding(3)
    rounded(Real.exactly(fmpq(1, 3)))
    assert rounded.rigour is Rigour.PROVED
    rounded(Real(lambda _: arb(2), Rigour.ESTIMATED))
    rounded(Real.exactly(fmpq(1)))
    assert rounded.rigour is Rigour.ESTIMATED


@pytest.mark.parametrize(
    ("life", "certified", "said"),
    [
        ("erlang(shape=3, mean=5)", True, ""),
        ("weibull(shape=2, scale=5)", False, "quadrature"),
        ("constant(5)", True, ""),
    ],
)
def test_a_row_of_a_table_is_certified_as_its_solution_is(life, certified, said):
    row, whole = best_choice(aged(life), 10), solve(aged(life), 10)
    assert row.certified == whole.certified == certified
    assert said in row.note and row.note == (whole.reason or "")
    assert list(row.as_json()) == ["policy", "replacement_time", "cost_rate"]


def test_a_row_of_a_table_says_that_its_value_is_only_a_limit():
    problem = scenario(
        "expedited-orders",
        lifetime="mixture(0.5: constant(100), 0.5: constant(1000))",
        lead_time="constant(1000)",
        rush_lead_time="constant(200)",
        costs={"downtime": 500},
    )
    row = best_choice(problem, 6)
    assert not row.certified and "limit from above" in row.note
