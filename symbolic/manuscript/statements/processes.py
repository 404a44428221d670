"""One count or one time of a process of failures, as a random variable with a known law.

Under minimal repair the number of failures by age t is Poisson with mean H(t), the cumulative
hazard, and the n-th failure comes after t if there are fewer than n by then. With renewals there
are n or more by t with probability F^(n)(t). Joint laws are out of scope.
"""

from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from symbolic.calculus.nodes import Convolved
from symbolic.calculus.times import RandomTime
from symbolic.manuscript.declarations.meanings import Process, Role
from symbolic.manuscript.statements.laws import of_the_law
from symbolic.manuscript.statements.variables import PROCESSES, time_named
from symbolic.manuscript.syntax.tree import Atom
from symbolic.manuscript.unread import Unread
from symbolic.proof.direct.anatomy import random_in
from symbolic.proof.given_laws import AGE, GivenLaw, with_laws

if TYPE_CHECKING:
    from symbolic.manuscript.statements.reader import Reader


class Known(NamedTuple):
    """A variable's law, and its mean if that has a plainer formula than its definition."""

    law: GivenLaw
    mean: sp.Expr | None = None


def variable(reader: "Reader", atom: Atom, process: Process, at: sp.Expr) -> RandomTime:
    """The random variable that N(at) or T_at stands for within a mean or a probability."""
    if reader.random is None or at.has(RandomTime):
        raise Unread(PROCESSES)
    time = time_named(f"{atom.letter}({at})")
    reader.known[time] = _known(process, reader.context.table.lifetime, at)
    return time


def worked_out(reader: "Reader", mean: sp.Expr) -> sp.Expr:
    """A mean or a probability with the laws of such variables put in."""
    means = {time.mean: known.mean for time, known in reader.known.items() if known.mean}
    return with_laws(mean.xreplace(means), {time: law for time, (law, _) in reader.known.items()})


def with_whole_bounds(reader: "Reader", reward: sp.Expr) -> sp.Expr:
    """Write N >= n as N > n - 1. Raises Unread if such a variable stands with any other."""
    times = random_in(reward)
    if len(times) > 1 and times & reader.known.keys():
        raise Unread(PROCESSES)
    counts = {time for time, known in reader.known.items() if known.law.is_discrete}
    bounds = (r for r in reward.atoms(sp.Ge, sp.Lt) if r.lhs in counts)
    turned = {sp.Ge: sp.Gt, sp.Lt: sp.Le}
    return reward.xreplace({r: turned[type(r)](r.lhs, r.rhs - 1, evaluate=False) for r in bounds})


def _known(process: Process, life: RandomTime, at: sp.Expr) -> Known:
    if process is Process.RENEWALS:
        reaches, passes = (Convolved(life.cdf(at), count) for count in (AGE, AGE + 1))
        law = GivenLaw(process, density=reaches - passes, survival=passes, is_discrete=True)
        return Known(law, of_the_law(life, Role.RENEWAL, at))
    if process is Process.REPAIRS:
        law = GivenLaw(process, density=_poisson(life, AGE, at), is_discrete=True)
        return Known(law, of_the_law(life, Role.CUMULATIVE_HAZARD, at))
    j = sp.Dummy("j", integer=True, nonnegative=True)
    density = _poisson(life, at - 1, AGE) * of_the_law(life, Role.HAZARD, AGE)
    return Known(GivenLaw(process, density, sp.Sum(_poisson(life, j, AGE), (j, 0, at - 1))))


def _poisson(life: RandomTime, count: sp.Expr, t: sp.Expr) -> sp.Expr:
    """H(t)^count exp(-H(t)) / count!"""
    mean = of_the_law(life, Role.CUMULATIVE_HAZARD, t)
    return mean**count * life.survival(t) / sp.factorial(count)
