"""Deciding what follows from the signs of quantities: logic, linear order, and products.

Each quantity is an unknown real. Every assignment of signs to the compared forms is ruled out or
tried, so "follows" is sound; a consequence that needs more algebra than this is merely missed.
"""

from collections.abc import Callable, Mapping
from math import prod

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.feasibility import CONSTANT, Unknowns, is_feasible, row

_SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}

_Signs = Mapping[int, int]  # By the number of a form.
_Test = Callable[[_Signs], bool | None]


class Facts:
    """A growing list of statements about signs, and what follows from them."""

    def __init__(self) -> None:
        self._forms: dict[sp.Expr, int] = {}
        self._tests: list[_Test] = []
        self._unknowns = Unknowns()

    def assume(self, statement: sp.Basic) -> None:
        self._tests.append(self._test(statement))

    def assume_equal(self, left: sp.Expr, right: sp.Expr) -> None:
        """An identity, in which each term on the right has the sign of its factors."""
        self.assume(sp.Eq(left, right, evaluate=False))
        for term in sp.Add.make_args(right):
            self._tests.append(self._product_test(term))

    def imply(self, statement: sp.Basic) -> bool:
        """Whether the statement holds for every choice of signs that the facts allow."""
        return not self._can_hold([*self._tests, self._test(sp.Not(statement))])

    @property
    def are_consistent(self) -> bool:
        return self._can_hold(self._tests)

    def _number(self, form: sp.Expr) -> int:
        """The number by which a compared form is known."""
        return self._forms.setdefault(form, len(self._forms))

    def _test(self, statement: sp.Basic) -> _Test:
        return _compiled(sp.to_nnf(statement, simplify=False), self._number)

    def _product_test(self, term: sp.Expr) -> _Test:
        """The test that a product has the sign that its factors give it."""
        number, rest = term.as_coeff_Mul()
        powers = (
            f.args if f.is_Pow and f.exp.is_Integer else (f, 1) for f in sp.Mul.make_args(rest)
        )
        factors = [(self._number(base), abs(int(power))) for base, power in powers]
        whole, leading = self._number(term), int(sp.sign(number))

        def test(signs: _Signs) -> bool | None:
            if whole not in signs or any(factor not in signs for factor, _ in factors):
                return None
            return signs[whole] == leading * prod(
                signs[factor] ** power for factor, power in factors
            )

        return test

    def _can_hold(self, tests: list[_Test]) -> bool:
        """Whether some choice of a sign for each form passes the tests, and is possible for
        linear forms. It is a search with backtracking."""
        terms = (term for form in self._forms for term in form.as_coefficients_dict())
        declared = dict.fromkeys(term for term in terms if term.is_Symbol and term.is_nonnegative)
        tests = tests + [self._test(sp.Ge(symbol, 0, evaluate=False)) for symbol in declared]
        linear = [self._unknowns.coefficients(form) for form in self._forms]

        def is_allowed(signs: dict[int, int], form: int) -> bool:
            if any(test(signs) is False for test in tests):
                return False
            # Only forms that share an unknown with the new one, in turn, can contradict it.
            linked, unknowns = {form}, {*linear[form]} - {CONSTANT}
            while more := {f for f in signs if f not in linked and unknowns & {*linear[f]}}:
                linked |= more
                unknowns = unknowns.union(*(linear[f] for f in more)) - {CONSTANT}
            rows = (row(linear[f], signs[f] or 1, abs(signs[f])) for f in linked)
            return is_feasible(frozenset(rows))

        def extends(signs: dict[int, int]) -> bool:
            """Settle first the form that has the fewest signs left."""
            fewest: list[dict[int, int]] | None = None
            for form in (form for form in range(len(linear)) if form not in signs):
                tried = ({**signs, form: sign} for sign in (1, -1, 0))
                allowed = [extended for extended in tried if is_allowed(extended, form)]
                if len(allowed) == 1:
                    signs = allowed[0]
                    fewest = [signs]
                elif not allowed:
                    return False
                elif fewest is None or len(allowed) < len(fewest):
                    fewest = allowed
            return fewest is None or any(map(extends, fewest))

        return not any(test({}) is False for test in tests) and extends({})


def truth(statement: sp.Basic, signs: Mapping[sp.Expr, int]) -> bool | None:
    """Whether a statement holds, given the signs of some of the differences that it compares."""
    numbers: dict[sp.Expr, int] = {}
    test = _compiled(
        sp.to_nnf(statement, simplify=False), lambda f: numbers.setdefault(f, len(numbers))
    )
    known = {**{-form: -sign for form, sign in signs.items()}, **signs}
    return test({number: known[form] for form, number in numbers.items() if form in known})


def _compiled(statement: sp.Basic, number: Callable[[sp.Expr], int]) -> _Test:
    """A statement in negation normal form as a test of the signs chosen so far, which gives None
    while they leave it open."""
    if isinstance(statement, Relational):
        form, allowed = number(statement.lhs - statement.rhs), _SIGNS[statement.rel_op]
        return lambda signs: signs[form] in allowed if form in signs else None
    if not isinstance(statement, sp.And | sp.Or):
        constant = bool(statement)
        return lambda _: constant
    parts = [_compiled(part, number) for part in statement.args]
    decisive = isinstance(statement, sp.Or)

    def test(signs: _Signs) -> bool | None:
        values = {part(signs) for part in parts}
        return decisive if decisive in values else None if None in values else not decisive

    return test
