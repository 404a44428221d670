"""The value of a normal form at concrete laws and a point: exact, or enclosed with proof."""

from contextlib import suppress
from functools import reduce

import sympy as sp
from flint import arb

from symbolic.calculus.atoms import LawFunction
from symbolic.numeric.arithmetic import compute
from symbolic.numeric.reals import Real, Rigour, Unresolved
from symbolic.numeric.scenario_values import evaluator_for
from symbolic.proof.settings import Setting

_BALL_RULES = {
    sp.exp: arb.exp,
    sp.log: arb.log,
    sp.Pow: pow,
    sp.Abs: abs,
    sp.Min: lambda *balls: reduce(arb.min, balls),
    sp.Max: lambda *balls: reduce(arb.max, balls),
    type(sp.pi): arb.pi,
    type(sp.E): arb.const_e,
}


def value_of_form(form: sp.Expr, setting: Setting) -> Real | None:
    """None where the form has no value, or none that can be proved."""
    evaluator = evaluator_for(setting.laws, {})
    try:
        number = form.xreplace(setting.point)
    except ValueError:  # SymPy refuses a minimum or maximum of what is not real.
        return None
    with suppress(Unresolved):
        value = evaluator.value(number, {})
        return value if value.is_proved else None

    def enclose(bits: int) -> arb:
        """For logarithms or roots around the atoms."""

        def ball(expr: sp.Expr) -> arb:
            return arb(compute(expr, leaf, {}))

        def leaf(expr: sp.Expr) -> arb:
            if isinstance(expr, LawFunction):
                return evaluator.value(expr, {}).ball(bits)
            if expr.func not in _BALL_RULES:
                raise Unresolved(f"there is no rule for {expr}")
            return _BALL_RULES[expr.func](*map(ball, expr.args))

        if not (value := ball(number)).is_finite():
            raise Unresolved("it is not a real number")
        return value

    with suppress(Unresolved):
        value = Real(enclose, rigour=Rigour.PROVED, spare_bits=2000)
        value.ball(64)
        return value if value.is_proved else None
    return None
