"""Deriving U with symbolic rates, beside sympy.integrate and Maxima on expanded integrands.

Ours starts from the timeline with cold caches, and writes out every term.
"""

import shutil
import subprocess

import sympy as sp

from benchmarks.timing import cold, compare, seconds


def ours(n: int, k: int, expand: bool = True) -> tuple[float, float]:
    laws = f"lifetime='erlang(shape={n}, rate=a)', lead_time='erlang(shape={k}, rate=b)'"
    setup = f"from symbolic import derive, scenario; case = scenario({laws})"
    return cold(setup, f"derive(case, 'U', expand={expand})")


def by_sympy(n: int, k: int) -> sp.Expr:
    a, b, t, x, t0, t1 = sp.symbols("a b t x t0 t1", positive=True)
    survival = sum((a * t) ** i / sp.factorial(i) for i in range(n)) * sp.exp(-a * t)
    density = b**k * x ** (k - 1) * sp.exp(-b * x) / sp.factorial(k - 1)
    ranges = [((t, 0, t0 + x), (x, 0, sp.oo)), ((t, t0 + x, t1), (x, 0, t1 - t0))]
    return sum(
        sp.integrate(sp.expand(sp.integrate(sp.expand(survival), inner) * density), outer)
        for inner, outer in ranges
    )


def by_maxima(n: int, k: int) -> float:
    script = f"""display2d: false$ assume(a > 0, b > 0, t0 > 0, t1 > t0, x > 0, t1 > t0 + x)$
        start: elapsed_real_time()$
        S: expand(sum((a*t)^i/i!, i, 0, {n - 1})*exp(-a*t))$ g: b^{k}*x^{k - 1}*exp(-b*x)/{k - 1}!$
        early: expand(integrate(S, t, 0, t0 + x)*g)$ late: expand(integrate(S, t, t0 + x, t1)*g)$
        forget(x > 0, t1 > t0 + x)$
        U: integrate(early, x, 0, inf) + integrate(late, x, 0, t1 - t0)$
        print("seconds", elapsed_real_time() - start, freeof(nounify(integrate), U))$"""
    command = ["maxima", "--very-quiet", "--batch-string", script]
    run = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True
    )
    *_, elapsed, is_closed = run.stdout.split()
    assert is_closed == "true", run.stdout[-500:]
    return float(elapsed)


if __name__ == "__main__":
    for shapes in ((3, 2), (6, 4)):
        sp.core.cache.clear_cache()
        theirs = seconds(lambda _, shapes=shapes: by_sympy(*shapes))
        compare(f"U at {shapes}", ours(*shapes)[0], "sympy.integrate", theirs)
    for shapes in ((3, 2), (10, 10), (20, 10)) if shutil.which("maxima") else ():
        compare(f"U at {shapes}", ours(*shapes)[0], "Maxima", by_maxima(*shapes))
    print("U at (100, 50), as sums: {:.3g} s, {:.0f} MB".format(*ours(100, 50, expand=False)))
    print("U at (100, 50), every term: {:.3g} s, {:.0f} MB".format(*ours(100, 50)))
