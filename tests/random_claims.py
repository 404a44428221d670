"""Seeded random claims with definitions, discounting, shifts, Min and Max.

Each starts from a random integral, and is made true by a rule of calculus. Every second one then
gets a slip, which nearly always makes it false.
"""

from dataclasses import dataclass
from random import Random

from sympy import (
    Derivative,
    Integral,
    Max,
    Min,
    Rational,
    S,
    Subs,
    exp,
    oo,
    preorder_traversal,
    symbols,
)

from symbolic import Quantity, T, X
from symbolic.proof.prover import Prover

a, b, r, t, u, x = symbols("a b r t u x", nonnegative=True)


@dataclass(frozen=True)
class RandomClaim:
    left: object
    right: object
    definitions: tuple
    assume: tuple
    is_true: bool

    def verdict(self):
        """By the normal form and the direct evaluator alone, which are the two routes compared."""
        prover = Prover(quantities=self.definitions)
        conditions = tuple(r.gts - r.lts for r in self.assume if r is not S.true)
        statement = prover.statement((S(self.left), S(self.right)), conditions)
        return prover.decide(statement, conditions)


def _age(random, v, *outer):
    shift = random.choice([0, 0, 0, a, b, -a, 1, *outer, *outer])
    return random.choice([v + shift] * 6 + [2 * v + shift, v / 2 + shift, b - v])


def _weight(random, v, *outer):
    corner = random.choice([a, b, 1, *outer])
    kinks = [Min(v, corner), Max(v, corner), Max(v - corner, 0), Max(corner - v, 0)]
    plain = random.choice(
        [S.One, S.One, v, v**2, v + a, random.choice(kinks), random.choice(kinks)]
    )
    return plain * random.choice([1, 1, exp(-r * v), exp(-2 * v), exp(-r * (v + a))])


def _integrand(random, v, *outer):
    """It dies out as v grows."""
    time = random.choice([T, X])
    shift = random.choice([0, 0, a, -b, *outer])
    decaying = random.choice([time.pdf, time.pdf, time.survival])(v + shift)
    other = random.choice([T, X])
    second = random.choice([other.cdf, other.survival, other.pdf])(_age(random, v, *outer))
    return _weight(random, v, *outer) * decaying * random.choice([1, 1, second])


def _ends(random, *outer):
    low = random.choice([S.Zero, S.Zero, a, *outer])
    return low, random.choice([oo, oo, b, a + b, low + 1, *(v + b for v in outer)])


def _by_splitting(random):
    body, (low, high), cut = _integrand(random, t), _ends(random), random.choice([a, b, a + 1])
    parts = Integral(body, (t, low, cut)) + Integral(body, (t, cut, high))
    return Integral(body, (t, low, high)), parts, ()


def _by_substitution(random):
    body, (low, high) = _integrand(random, t), _ends(random)
    speed = random.choice([S.One, S.One, S(2), Rational(1, 2)])
    moved = Integral(speed * body.xreplace({t: low + speed * u}), (u, 0, (high - low) / speed))
    return Integral(body, (t, low, high)), moved, ()


def _by_parts(random):
    weight = random.choice([t, t**2, t + a, S.One]) * random.choice([1, exp(-r * t)])
    weight *= random.choice([1, T.cdf(t + a), X.survival(t), T.survival(t), X.cdf(b - t)])
    time, age, (low, high) = random.choice([T, X]), t + random.choice([0, a, -a]), _ends(random)
    product = weight * time.survival(age)
    ends = product.xreplace({t: low}) - (0 if high is oo else product.xreplace({t: high}))
    rest = Integral(weight.diff(t) * time.survival(age), (t, low, high))
    return Integral(weight * time.pdf(age), (t, low, high)), ends + rest, ()


def _by_changing_the_order(random):
    own = random.choice([T.pdf, T.survival])(t + random.choice([0, 0, x, a]))
    body = _weight(random, t, x) * own * random.choice([1, x, exp(-r * x)]) * X.pdf(x)
    if random.random() < 0.5:
        first, second = (t, *_ends(random)), (x, *_ends(random))
        return Integral(body, first, second), Integral(body, second, first), ()
    late, early = ((t, a + x, oo), (x, 0, oo)), ((x, 0, t - a), (t, a, oo))
    return Integral(body, *late), Integral(body, *early), ()


def _by_symmetry(random):
    """The integral of h(x) h(t) over x < t is half the square of that of h."""
    time, shift = random.choice([T, X]), random.choice([0, a])
    h = random.choice([1, exp(-r * t)]) * random.choice([time.pdf, time.survival])(t)
    inner = Integral(h, (t, x + shift, oo))
    whole = Integral(h.xreplace({t: x + shift}) * inner, (x, 0, oo))
    return whole, Integral(h, (t, shift, oo)) ** 2 / 2, ()


def _by_a_definition(random):
    """The definition has the caller's own variable of integration."""
    body = Integral(_integrand(random, t, x), (t, *_ends(random, x)))
    named, place = Quantity("W", (x,), body), random.choice([t, t + a, a, 2 * t])
    written = body.xreplace({t: u}).xreplace({x: place})
    outer, limits = random.choice([1, exp(-r * t)]) * X.pdf(t), (t, *_ends(random))
    return Integral(named(place) * outer, limits), Integral(written * outer, limits), (named,)


def _by_differentiating(random):
    body = _weight(random, t) * random.choice([T.cdf, T.survival, X.survival])(_age(random, t))
    named = Quantity("W", (x,), Integral(body, (t, 0, x)))
    if random.random() < 0.5:
        return Subs(Derivative(named(x), x), x, 2 * b + 1), body.xreplace({t: 2 * b + 1}), (named,)
    mean = Integral(T.survival(x + t) * _weight(random, t) * X.pdf(t), (t, 0, oo))
    return Derivative(mean, x), -mean.xreplace({T.survival(x + t): T.pdf(x + t)}), ()


def _by_min_and_max(random):
    body, corner, limits = _integrand(random, t), random.choice([a, b, a + b]), (t, *_ends(random))
    both = Integral(Min(t, corner) * body, limits) + Integral(Max(t, corner) * body, limits)
    return both, Integral((t + corner) * body, limits), ()


_RULES = [
    _by_splitting, _by_substitution, _by_parts, _by_changing_the_order, _by_symmetry,
    _by_a_definition, _by_differentiating, _by_min_and_max, _by_a_definition,
]  # fmt: skip


def _slipped(side, random):
    nodes = list(preorder_traversal(side))
    changes = [{a: b}, {b: a}, {r: 2 * r}, {T: X}, {X: T}]
    changes += [{node: -node} for node in nodes if isinstance(node, Integral)]
    changes += [{node: Max(*node.args)} for node in nodes if isinstance(node, Min)]
    slips = [slip for change in changes if (slip := side.xreplace(change)) != side]
    return random.choice(slips or [side + 1])


def random_claim(number):
    random = Random(number)
    left, right, definitions = _RULES[number % len(_RULES)](random)
    is_true = number % 2 == 0
    assume = random.choice([(), (a <= b,)])
    return RandomClaim(
        left, right if is_true else _slipped(right, random), definitions, assume, is_true
    )
