"""The logarithm of a product, as a sum."""

import sympy as sp

from symbolic.calculus.atoms import LawAtom


def logarithm(product: sp.Expr) -> sp.Expr:
    """log(a^p b) = p log(a) + log(b) for each a that is never negative, given that a^p b > 0."""
    split_off, rest = [], []
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        is_never_negative = (
            base.is_never_negative() if isinstance(base, LawAtom) else base.is_nonnegative
        )
        if is_never_negative and exponent.is_real:
            split_off.append(exponent * sp.log(base))
        else:
            rest.append(factor)
    return sp.Add(*split_off) + sp.log(sp.Mul(*rest))
