"""Smooth positive functions that stand in for unknown ones in the cross-check of a proof."""

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.calculus.quantities import Quantity
from symbolic.proof.statements import Statement


def stand_ins(statement: Statement) -> dict[str, Quantity]:
    """A different function for each of the statement's unknown ones.

    The i-th is (i + 3 + u + u^2) / (2 + u^2), where u is a weighted sum of its arguments.
    """
    found = {}
    for i, call in enumerate(statement.unknown_calls):
        arguments = tuple(sp.Dummy("x", real=True) for _ in call.args)
        u = sp.Add(*(sp.Rational(j + 2, i + 3) * x for j, x in enumerate(arguments)))
        found[call.name] = Quantity(call.name, arguments, (i + 3 + u + u**2) / (2 + u**2))
    return found


def with_stand_ins(form: sp.Expr, functions: dict[str, Quantity]) -> sp.Expr:
    """A normal form with the stand-ins written out. Each prime on a name is a derivative."""

    def written_out(call: AppliedUndef) -> sp.Expr:
        function = functions[call.name.rstrip("'")]
        formula = function.definition
        for _ in range(len(call.name) - len(function.name)):
            formula = formula.diff(*function.arguments)
        return formula.xreplace(dict(zip(function.arguments, call.args, strict=False)))

    return form.replace(lambda part: isinstance(part, AppliedUndef), written_out)
