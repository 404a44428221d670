"""`prove`, `check` and `verify`: verdicts on identities, manuscripts and papers."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import sympy as sp
from sympy.core.relational import Relational

from symbolic.calculus.quantities import Quantity
from symbolic.calculus.region import Region, is_linear
from symbolic.calculus.times import RandomTime
from symbolic.distributions import Distribution
from symbolic.errors import InputError, quoted, unknown
from symbolic.jobs.audit import Audit, Claim
from symbolic.jobs.recorded_papers import audit_paper, prover_for
from symbolic.manuscript.declarations.notation_file import UserNotation
from symbolic.manuscript.sources import Manuscript, manuscript_in, one_display
from symbolic.manuscript.verdicts.referee import Referee
from symbolic.model.model import Model
from symbolic.proof.prover import SECONDS_FOR_A_CLAIM, Prover
from symbolic.proof.records import Paper
from symbolic.proof.statements import Statement
from symbolic.read.files import is_a_mere_name
from symbolic.read.laws import parse_law
from symbolic.read.numbers import exact_formula
from symbolic.read.registry import find, find_model, installed, is_python_file

_INLINE_FIGURE = re.compile(r"(?:=|\\approx)\s{0,3}\$?\s{0,3}-?\d{1,12}\.\d")


def prove(
    *sides: sp.Expr,
    assume: Iterable[Relational] = (),
    definitions: Iterable[Quantity] | Model = (),
    repair: bool = True,
    seconds: float = SECONDS_FOR_A_CLAIM,
    laws: Mapping[RandomTime | str, str] | None = None,
) -> Claim:
    """Prove or refute that SymPy expressions are equal, for all laws of their random times.

    Args:
        *sides: Two or more expressions that are claimed to be equal, or one sympy.Eq.
        assume: Linear inequalities that may be assumed, such as a <= b.
        definitions: The quantities that the sides name, or a model that has them.
        repair: If the claim fails, look for one small edit that makes it true.
        seconds: The time limit, past which the claim is left undecided.
        laws: The only laws for which the claim is made, as in {T: "exponential(rate=a)"}. A name
            in a law is the claim's symbol of that name. The claim is tested or refuted at these
            laws alone, and is proved only if it holds for all.

    Returns:
        A Claim. Compare its `verdict` with "proved"; it has no truth value of its own.

    >>> from sympy import Integral, Symbol, oo
    >>> from symbolic import T, prove
    >>> t = Symbol("t", nonnegative=True)
    >>> prove(Integral(T.survival(t), (t, 0, oo)), T.mean).verdict
    'proved'
    """
    if len(sides) == 1 and isinstance(sides[0], sp.Eq):
        sides = sides[0].args
    if len(sides) < 2:
        raise InputError("give at least two sides, as in prove(left, right)")
    if isinstance(definitions, Model):
        prover = prover_for(definitions, _valid_time_limit(seconds))
    else:
        prover = Prover(Region(), definitions, seconds=_valid_time_limit(seconds))
    chain = tuple(map(exact_formula, sides))
    conditions = tuple(_condition(relation) for relation in assume if relation is not sp.true)
    if prover.reducer.region.where(*conditions).is_empty:
        raise InputError("the assumptions leave no room; drop one, or substitute an equality")
    declared = _declared_laws(laws or {}, prover.statement(chain, conditions))
    return Claim(**vars(prover.judge(chain, conditions, repair, laws=declared)))


def check(
    latex: str,
    *,
    model: Model | str | Path | None = None,
    notation: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    seconds: float = SECONDS_FOR_A_CLAIM,
    notation_file: str | Path | None = None,
) -> Claim:
    r"""Prove or refute one equation or inequality that is written in LaTeX.

    Args:
        latex: The statement. By default f, F and m are the lifetime's density, distribution
            function and mean, and g, G and m_x are the lead time's.
        model: A Model, its name or its file, whose quantities the statement may name.
        notation: Other meanings for names, as in {"R": "Fbar"} or {"m": "free"}.
        assume: Linear inequalities that may be assumed, as text such as "a <= b".
        seconds: The time limit, past which the claim is left undecided.
        notation_file: A TOML file of meanings and assumptions, which `notation` outranks.

    Returns:
        A Claim. Compare its `verdict` with "proved"; it has no truth value of its own.

    >>> from symbolic import check
    >>> check(r"\int_0^\infty \bar F(t)\,dt = m").verdict
    'proved'
    """
    user = UserNotation.of(notation_file, notation or {}, assume)
    manuscript = Manuscript([one_display(latex)])
    (verdict,) = Referee(manuscript, *_prover_and_model(model, seconds), user, True).verdicts()
    return Claim(**vars(verdict))


def verify(
    source: Paper | str | Path,
    *,
    model: Model | str | Path | None = None,
    notation: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    seconds: float = SECONDS_FOR_A_CLAIM,
    notation_file: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Give a verdict on each claim of a recorded paper, or each displayed equation of a manuscript.

    A recorded paper has its own model and notation, so it takes no option but `seconds`.

    Args:
        source: A Paper, a bundled paper's name, a Python file that defines PAPER, or a manuscript
            as a folder, an archive, .tex, .md, .qmd, .Rmd, .ipynb, .rst or .docx.
        model: A Model, its name or its file, whose quantities the manuscript may name.
        notation: Other meanings for names, as in {"R": "Fbar"} or {"m": "free"}.
        assume: Linear inequalities that may be assumed, as text such as "a <= b".
        seconds: The time limit for each claim.
        notation_file: A TOML file of meanings and assumptions, as `Audit.write_notation` writes
            one. It outranks the manuscript, and `notation` outranks it.
        progress: Called after each display with the number judged and the number of all.

    Returns:
        An Audit, which holds the claims in order and can be saved as a report.

    >>> from symbolic import verify
    >>> [claim.verdict for claim in verify("age-replacement")]
    ['proved', 'proved', 'proved']
    """
    if isinstance(source, Paper) or is_python_file(source) or source in installed("paper"):
        paper = source if isinstance(source, Paper) else find("paper", source, Paper)
        if notation or assume or notation_file or (model and find_model(model) is not paper.model):
            raise InputError("a recorded paper has its own model and notation; drop those options")
        claims = [
            Claim(**vars(verdict)) for verdict in audit_paper(paper, _valid_time_limit(seconds))
        ]
        return Audit(f"Audit of {paper.title}", claims, paper.notes)
    path = Path(source)
    if is_a_mere_name(source):
        raise unknown("paper", path.name, installed("paper"))
    manuscript = manuscript_in(path)
    if not (manuscript.displays or manuscript.unread):
        raise InputError(
            f"{path} has no displayed equation; set one in $$, \\[ or an equation environment"
        )
    user = UserNotation.of(notation_file, notation or {}, assume)
    referee = Referee(manuscript, *_prover_and_model(model, seconds), user)
    claims = [Claim(**vars(verdict)) for verdict in referee.verdicts(progress)]
    notes = [*manuscript.notes, *_inline_figures(manuscript)]
    return Audit(f"Audit of {path.name}", claims, notes, referee.symbols())


def _inline_figures(manuscript: Manuscript) -> list[str]:
    """A note on the results that stand in the prose, lest a clean report be taken to cover them."""
    lines = [prose.line for prose in manuscript.prose if _INLINE_FIGURE.search(prose.text)]
    where = ", ".join(map(str, lines[:8])) + ", ..." * bool(lines[8:])
    note = f"Figures in sentences are not checked (near line {where}); display them."
    return [note] if lines else []


def _prover_and_model(
    model: Model | str | Path | None, seconds: float
) -> tuple[Prover, Model | None]:
    chosen, limit = find_model(model) if model else None, _valid_time_limit(seconds)
    return prover_for(chosen, limit) if chosen else Prover(seconds=limit), chosen


def _valid_time_limit(seconds: float) -> float:
    if not 0 < seconds < 10**6:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
    return seconds


def _declared_laws(
    texts: Mapping[RandomTime | str, str], claim: Statement
) -> dict[RandomTime, Distribution]:
    """Read the law of each time, with the claim's own symbols for the names in it."""
    times = {time.name: time for time in claim.times}
    symbols = {s.name: s for s in (*claim.unfolded.atoms(sp.Symbol), *claim.symbols)}
    laws = {}
    for time, text in texts.items():
        if str(time) not in times:
            raise InputError(f"the claim has no random time {quoted(time)}; drop its law")
        law = parse_law(str(text))
        own = {s: symbols.get(s.name, s) for s in law.free_symbols}
        if any(isinstance(symbol, RandomTime) for symbol in own.values()):
            raise InputError(f"a parameter of {law} is a random time; give it another name")
        laws[times[str(time)]] = law.with_values(own)
    return laws


def _condition(relation: Relational) -> sp.Expr:
    """Turn a linear inequality a <= b into b - a, which is then assumed not to be negative."""
    is_inequality = isinstance(relation, Relational) and hasattr(relation, "gts")
    form = sp.expand(exact_formula(relation.gts - relation.lts)) if is_inequality else None
    if form is not None and is_linear(form):
        return form
    raise InputError(f"cannot assume {quoted(relation)}; give a linear inequality such as a <= b")
