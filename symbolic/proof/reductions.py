"""A statement's sides in normal form, case by case where the order of its symbols matters."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, pairwise

import sympy as sp

from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.obstacles import Diverges, NotReducible, SignUnknown
from symbolic.calculus.rational import is_zero
from symbolic.calculus.region import is_linear
from symbolic.proof.statements import Statement

_MOST_SPLITS = 5


@dataclass
class Reduction:
    """The statement within one case. `forms` has the normal form of each side that has one, by its
    number, and `obstacles` why the others have none. The `reducer` has the notes."""

    statement: Statement
    reducer: Reducer
    forms: dict[int, sp.Expr] = field(default_factory=dict)
    obstacles: list[NotReducible] = field(default_factory=list)

    @cached_property
    def is_a_proof(self) -> bool:
        return not self.obstacles and all(is_zero(a - b) for a, b in pairwise(self.forms.values()))


def reductions(
    statement: Statement, reducer: Reducer, splits: int = _MOST_SPLITS
) -> Iterator[Reduction]:
    """Cases that cover the statement's region. One is split only if it is no proof as it is."""
    whole = _reduced(statement, reducer.fresh(statement.region))
    form = None if whole.is_a_proof or not splits else _open_question(whole)
    if form is None:
        yield whole
        return
    for side in (form, -form):
        case = replace(statement, region=statement.region.where(side))
        yield from reductions(case, reducer, splits - 1)


def _reduced(statement: Statement, reducer: Reducer) -> Reduction:
    """Reduce each side within the reducer's region. No side counts unless all that cancelled has
    a value."""
    reduction = Reduction(statement, reducer)
    try:
        for part in statement.cancelled:
            _finite(reducer(part))
    except NotReducible as obstacle:
        reason = f"a part that cancels may have no value, as {obstacle}"
        form = obstacle.form if isinstance(obstacle, SignUnknown) else None
        reduction.obstacles.append(SignUnknown(reason, form))
        return reduction
    for number, side in enumerate(statement.sides):
        try:
            reduction.forms[number] = _finite(reducer(side))
        except NotReducible as obstacle:
            reduction.obstacles.append(obstacle)
    return reduction


def _finite(form: sp.Expr) -> sp.Expr:
    if form.has(sp.oo, -sp.oo):
        raise Diverges("a side is infinite")
    return form


def _open_question(reduction: Reduction) -> sp.Expr | None:
    """A linear form whose sign would place a minimum, a maximum or a corner."""
    region, forms = reduction.statement.region, sp.Tuple(*reduction.forms.values())
    questions = [o.form for o in reduction.obstacles if isinstance(o, SignUnknown)]
    for choice in sp.ordered(forms.atoms(sp.Min, sp.Max)):
        questions += [a - b for a, b in combinations(choice.args, 2)]
    questions += [step.args[0] for step in sp.ordered(forms.atoms(sp.Heaviside))]
    for form in (sp.expand(question) for question in questions if question is not None):
        is_usable = is_linear(form) and form.free_symbols <= {*reduction.statement.symbols}
        if is_usable and not (region.keeps_nonnegative(form) or region.keeps_nonnegative(-form)):
            return form
    return None
