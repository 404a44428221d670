"""`prove`, `check` and `verify`: verdicts on identities, manuscripts and papers."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region, is_linear
from symbolic.errors import InputError, quoted, unknown
from symbolic.jobs.audit import Audit, Claim
from symbolic.jobs.manuscripts.referee import Referee
from symbolic.jobs.papers import audit_paper, prover_for
from symbolic.model.model import Model
from symbolic.proof.prover import SECONDS_FOR_A_CLAIM, Prover
from symbolic.proof.records import Paper
from symbolic.read.files import is_a_mere_name
from symbolic.read.latex.displays import Manuscript, one_display
from symbolic.read.manuscripts import manuscript_in
from symbolic.read.numbers import exact_formula
from symbolic.read.registry import find, find_model, installed, is_python_file


def prove(
    *sides: sp.Expr,
    assume: Iterable[Relational] = (),
    definitions: Iterable[Quantity] | Model = (),
    repair: bool = True,
    seconds: float = SECONDS_FOR_A_CLAIM,
) -> Claim:
    """The verdict on a chain of equal sides, for all laws of its random times.

    `assume` lists linear inequalities, such as a <= b. `definitions` are the quantities that the
    sides name, or a model that has them.
    """
    if len(sides) == 1 and isinstance(sides[0], sp.Eq):
        sides = sides[0].args
    if len(sides) < 2:
        raise InputError("give at least two sides, as in prove(left, right)")
    if isinstance(definitions, Model):
        prover = prover_for(definitions, _seconds(seconds))
    else:
        prover = Prover(Region(), definitions, seconds=_seconds(seconds))
    chain = tuple(map(exact_formula, sides))
    conditions = tuple(_condition(relation) for relation in assume if relation is not sp.true)
    if prover.reducer.region.where(*conditions).is_empty:
        raise InputError("the assumptions leave no room; drop one, or substitute an equality")
    return Claim(**vars(prover.judge(chain, conditions, repair)))


def check(
    latex: str,
    *,
    model: Model | str | Path | None = None,
    notation: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    seconds: float = SECONDS_FOR_A_CLAIM,
) -> Claim:
    """The verdict on one equation in LaTeX. `notation` renames, as in {"R": "Fbar"}."""
    chosen = find_model(model) if model else None
    referee = Referee(chosen, notation or {}, assume, _seconds(seconds), is_alone=True)
    (verdict,) = referee.verdicts(Manuscript([one_display(latex)]))
    return Claim(**vars(verdict))


def verify(
    source: Paper | str | Path,
    *,
    model: Model | str | Path | None = None,
    notation: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    seconds: float = SECONDS_FOR_A_CLAIM,
) -> Audit:
    """The audit of a bundled paper, of the PAPER in a Python file, or of a manuscript."""
    if isinstance(source, Paper) or is_python_file(source) or source in installed("paper"):
        paper = source if isinstance(source, Paper) else find("paper", source, Paper)
        if notation or assume or (model and find_model(model) is not paper.model):
            raise InputError("a recorded paper has its own model and notation; drop those options")
        claims = [Claim(**vars(verdict)) for verdict in audit_paper(paper, _seconds(seconds))]
        return Audit(f"Audit of {paper.title}", claims, paper.notes)
    path = Path(source)
    if is_a_mere_name(source):
        raise unknown("paper", path.name, installed("paper"))
    manuscript = manuscript_in(path)
    if not (manuscript.displays or manuscript.unread):
        raise InputError(
            f"{path} has no displayed equation; set one in $$, \\[ or an equation environment"
        )
    referee = Referee(
        find_model(model) if model else None, notation or {}, assume, _seconds(seconds)
    )
    claims = [Claim(**vars(verdict)) for verdict in referee.verdicts(manuscript)]
    return Audit(f"Audit of {path.name}", claims, manuscript.notes)


def _seconds(seconds: float) -> float:
    if not 0 < seconds < 10**6:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    return seconds


def _condition(relation: Relational) -> sp.Expr:
    is_inequality = isinstance(relation, Relational) and hasattr(relation, "gts")
    form = sp.expand(exact_formula(relation.gts - relation.lts)) if is_inequality else None
    if form is not None and is_linear(form):
        return form
    raise InputError(f"cannot assume {quoted(relation)}; give a linear inequality such as a <= b")
