"""Seeded true identities, made by the rules of calculus, and seeded slips in them."""

from random import Random

from sympy import Add, Integral, S, oo, preorder_traversal, symbols

from symbolic import T, X

t0, t1, t, x = symbols("t0 t1 t x", nonnegative=True)
f, F, Fbar, g, G, Gbar = T.pdf, T.cdf, T.survival, X.pdf, X.cdf, X.survival


def _weight(random, *variables):
    monomials = [S.One, t0, t1, *variables, *(a * b for a in variables for b in variables)]
    return Add(*(random.randint(1, 3) * random.choice(monomials) for _ in range(2)))


def by_changing_the_order(random):
    body = _weight(random, t, x) * random.choice([f, Fbar, F])(t) * random.choice([g, G, Gbar])(x)
    a = random.choice([S.Zero, t0])
    if body.has(F(t)) or body.has(G(x)) or random.random() < 0.4:
        return Integral(body, (t, a + x, t1), (x, 0, t1 - a)), Integral(
            body, (x, 0, t - a), (t, a, t1)
        )
    if random.random() < 0.5:
        return Integral(body, (t, a + x, oo), (x, 0, oo)), Integral(body, (x, 0, t - a), (t, a, oo))
    return Integral(body, (t, a, a + x), (x, 0, oo)), Integral(body, (x, t - a, oo), (t, a, oo))


def by_splitting_a_range(random):
    body = _weight(random, t, x) * random.choice([f, Fbar])(t) * g(x)
    low, middle, high = random.sample([S.Zero, t0, t1, t0 + x, t1 + x, x], 3)
    high = random.choice([high, oo])
    whole = Integral(body, (t, low, high), (x, 0, oo))
    if random.random() < 0.5:
        return whole, sum(
            Integral(body, (t, *ends), (x, 0, oo)) for ends in ((low, middle), (middle, high))
        )
    cut = random.choice([t0, t1, t1 - t0])
    return whole, sum(Integral(body, (t, low, high), (x, *ends)) for ends in ((0, cut), (cut, oo)))


def by_parts(random):
    weight, shift = _weight(random, x), random.choice([S.Zero, t0, t1])
    low, high = random.sample([S.Zero, t0, t1, t1 - t0], 2)
    own, own_slope = random.choice(
        [(F(shift + x), f(shift + x)), (Fbar(shift + x), -f(shift + x)), (S.One, 0)]
    )
    u, du = weight * own, weight.diff(x) * own + weight * own_slope
    v = random.choice([G(x), -Gbar(x)])
    ends = (u * v).subs(x, high) - (u * v).subs(x, low)
    return Integral(u * g(x), (x, low, high)), ends - Integral(du * v, (x, low, high))


def true_identities(count):
    random = Random(1)
    rules = [by_changing_the_order, by_splitting_a_range, by_parts]
    return [rules[i % 3](random) for i in range(count)]


def _slip(side, random):
    nodes = list(preorder_traversal(side))
    integral = random.choice([node for node in nodes if isinstance(node, Integral)])
    kind = random.choice(["limit", "limit", "function", "symbol", "sign"])
    if kind == "limit":
        limits = [list(limit) for limit in integral.limits]
        depth = random.randrange(len(limits))
        outer = [limit[0] for limit in limits[depth + 1 :]]
        ends = [S.Zero, t0, t1, t1 - t0, oo, *(a + v for v in outer for a in (0, t0, t1))]
        limits[depth][random.choice([1, 2])] = random.choice(ends)
        return side.xreplace({integral: Integral(integral.function, *limits)})
    if kind == "function":
        family = random.choice([[f, F, Fbar], [g, G, Gbar]])
        found = [
            n
            for n in nodes
            if n.args and any(n == form(n.args[-1]) for form in family if n.is_Function)
        ]
        old = random.choice(found) if found else None
        return side.xreplace({old: random.choice(family)(old.args[-1])}) if found else side
    if kind == "symbol":
        return side.xreplace({integral: integral.xreplace(random.choice([{t0: t1}, {t1: t0}]))})
    return side.xreplace({integral: -integral})


def mutations(count):
    """Most are false; a few stay true, or diverge."""
    random, found = Random(2), []
    for left, right in true_identities(3 * count):
        slipped = _slip(right, random) if right.has(Integral) else right
        found += [(left, slipped)] * (slipped != right)
    return found[:count]
