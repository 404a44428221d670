"""Root isolation and rounding, on functions whose roots are known by construction."""

from decimal import Context, Decimal
from math import prod

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from symbolic.numeric.exact.exponential_polynomials import ExpPoly
from symbolic.numeric.exact.root_isolation import isolate
from symbolic.numeric.reals import Real, Rigour

t = fmpq_poly([0, 1])
POSITIVE = ExpPoly.exp(-t) + ExpPoly.exp(1 - 3 * t) * (t * t - t + 1)


def found(function, digits=30):
    signs = isolate(function, fmpq(0), None)
    return [
        Real(root.ball, Rigour.PROVED, root.equals).rounded(digits) for root in signs.roots
    ], signs.unsettled


@given(st.sets(st.integers(1, 10**6), min_size=1, max_size=5), st.integers(0, 3))
def test_all_simple_roots_are_found(thousandths, order_at_zero):
    function = POSITIVE * prod(t - fmpq(root, 1000) for root in thousandths) * t**order_at_zero
    assert found(function) == ([Decimal(root) / 1000 for root in sorted(thousandths)], [])


def test_roots_forty_digits_apart_are_told_apart():
    roots, unsettled = found(POSITIVE * (t - 2) * (t - 2 - fmpq(1, 10**40)), 45)
    assert (roots, unsettled) == ([2, Decimal("2." + "0" * 39 + "1")], [])


def test_a_double_root_is_reported_as_unsettled():
    roots, [(low, high)] = found(POSITIVE * (3 * t - 1) ** 2 * (t - 5))
    assert roots == [5]
    assert low <= fmpq(1, 3) <= high < low + fmpq(1, 10**50)


def test_a_root_where_the_exponentials_cross():
    roots, _ = found(ExpPoly.exp(-t) - ExpPoly.exp(-t * fmpq(1001, 1000)) * fmpq(2), 20)
    assert roots == [Decimal("693.14718055994530942")]


@given(st.integers(-(10**9), 10**9), st.sampled_from([1, 3, 8, 2000, 10**30]), st.integers(1, 12))
def test_rounding_is_half_even(top, bottom, digits):
    assert Real.exactly(fmpq(top, bottom)).rounded(digits) == Context(prec=digits).divide(
        top, bottom
    )


@pytest.mark.parametrize(
    ("value", "text"), [(fmpq(1000), "1.00E+3"), (fmpq(9996, 1000), "10.0"), (fmpq(1, 10), "0.100")]
)
def test_rounding_at_a_power_of_ten(value, text):
    assert str(Real.exactly(value).rounded(3)) == text
