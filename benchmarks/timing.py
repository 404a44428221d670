"""Timing and printing, shared by the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median


def seconds(work: Callable[[int], object], runs: int = 1) -> float:
    """The median time of work(run)."""
    times = []
    for run in range(runs):
        start = time.perf_counter()
        work(run)
        times.append(time.perf_counter() - start)
    return median(times)


def in_new_process(*arguments: str) -> tuple[str, float, float]:
    """A Python process's output, its seconds, and the peak megabytes of its largest process."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True)
    output = child.stdout.read() if child.stdout else ""
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return output, time.perf_counter() - start, usage.ru_maxrss / 1024


def cold(setup: str, statement: str) -> tuple[float, float]:
    """A statement's seconds with every cache empty, imports aside; and its process's megabytes."""
    code = (
        f"{setup}\nimport time\nt = time.perf_counter()\n{statement}\nprint(time.perf_counter() - "
        "t)"
    )
    # The usage that wait4 reports starts from the size of this process, which may be larger.
    output, *_ = in_new_process("-c", f"{code}\nprint(open('/proc/self/status').read())")
    return float(output.split()[0]), int(output.partition("VmHWM:")[2].split()[0]) / 1024


def compare(task: str, ours: float, peer: str, theirs: float) -> None:
    print(f"{task}: {ours:.3g} s; {peer}: {theirs:.3g} s; ratio {theirs / ours:.3g}", flush=True)
