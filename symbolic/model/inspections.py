"""The mean of a reward that has ceiling(T / t), the number of the first inspection after T.

With the wait W = t ceiling(T / t) - T from the time T to that inspection, such a reward is a
formula in T, W and the other times. Those are integrated out first.
"""

import sympy as sp

from symbolic.calculus.atoms import Tail
from symbolic.calculus.cycle_means import Found, Survived
from symbolic.calculus.normal_form import Reducer
from symbolic.calculus.region import Region
from symbolic.calculus.times import RandomTime
from symbolic.errors import InputError
from symbolic.model.cases import find_cases, integrate_case


def counts_in(reward: sp.Expr) -> set[sp.Expr]:
    return {count for count in reward.atoms(sp.ceiling) if count.has(RandomTime)}


def mean_with_inspections(reward: sp.Expr) -> sp.Expr:
    """Raises InputError unless what is left is linear in T, W and the tails at W of a delay X.

    E[W] = t (1 + n(t)) - E[T]. If X is exponential with mean m, then S_k(W) = m^k S_0(W), whose
    mean is m^k q(t). `cycle_means` has the sums n and q.
    """
    count, *others = counts_in(reward)
    life, *more = count.atoms(RandomTime)
    period = life / count.args[0]
    if others or more or period.has(life):
        raise InputError(f"a reward may count inspections in one way, as ceiling({life} / period)")
    age, wait = sp.Dummy("age", positive=True), sp.Dummy("wait", positive=True)
    plain = reward.xreplace({count: (age + wait) / period}).xreplace({life: age})
    times, region = sorted(plain.atoms(RandomTime), key=str), Region()
    cases = find_cases([plain], region)
    means = (c.switched * integrate_case(c.values[0], c.conditions, times, region) for c in cases)
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(Reducer()(sp.Add(*means)))):
        size, part = term.as_independent(age, wait, as_Add=False)
        if isinstance(part, Tail) and part.age == wait and part.order >= 0 and part.law.is_Symbol:
            total += size * part.law.mean**part.order * Found(life, part.law, 0, period)
        elif part == wait:
            total += size * (period * (1 + Survived(life, 0, period)) - life.mean)
        elif part in (1, age):
            total += size * part.xreplace({age: life.mean})
        else:
            raise InputError(
                f"there is no rule for the mean of {reward}; it must be linear in {life} and "
                f"{count}, and compare only a delay with the time from {life} to the inspection"
            )
    return sp.expand(total)
