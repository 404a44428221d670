"""How the time of `verify` grows with the number of displays."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import in_new_process

SECTION = r"""
## Unit {n}
The life has density $f$ and survival function $R$. A failure costs $a$ and a change costs $b$.
$$ T R(T) + \int_0^T t\,dF(t) + {n} = {n} + \int_0^T R(t)\,dt $$
The cost rate is
$$ C_{{{n}}}(T) = \frac{{a F(T) + {n} b R(T)}}{{\int_0^T R(t)\,dt}} $$
$$ \lim_{{T \to \infty}} C_{{{n}}}(T) = a / m $$
$$ \int_0^T e^{{-{n}st}} dF(t) = 1 - e^{{-{n}sT}} R(T) - {n}s \int_0^T e^{{-{n}st}} R(t) dt $$
$$ \int_0^T {n} t\,dF(t) = {n} \int_0^T R(t)\,dt + {n} T R(T) $$
$$ \int_0^T R(t)^p f(t)\,dt = {n} \frac{{1 - R(T)^{{p+1}}}}{{{n} p + {n}}} $$
$$ \sum_{{k=1}}^N (k + {n}) = N (N + 1) / 2 + {n} N $$
$$ \int_0^T R(t)\,dt \le T + {n} a $$
Let the life be Weibull with shape $2$ and scale ${n}$. Then
$$ R({n}) = 0.368 $$
$$ \mathbf{{A}} = \begin{{pmatrix}} {n} & 0 \end{{pmatrix}} $$
"""
COUNT = "import sys, symbolic; print(len(symbolic.verify(sys.argv[1]).claims))"


def main() -> None:
    print("| Displays | Time | Memory | Ratio of the time for each |\n|---|---|---|---|")
    first = None
    with TemporaryDirectory() as folder:
        for sections in (10, 100):
            path = Path(folder, "paper.md")
            path.write_text("".join(SECTION.format(n=n + 2) for n in range(sections)))
            count, seconds, megabytes = in_new_process("-c", COUNT, str(path))
            first = first or seconds / int(count)
            ratio = seconds / int(count) / first
            print(f"| {int(count)} | {seconds:.0f} s | {megabytes:.0f} MB | {ratio:.1f} |")


if __name__ == "__main__":
    main()
