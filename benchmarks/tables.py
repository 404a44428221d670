"""The batch command on two cores: its time, and whether its memory stays flat.

Given the folder of another version, such as a release, it times that too.
"""

import os
import sys
import tempfile
from pathlib import Path
from random import Random

from benchmarks.timing import in_new_process


def table_of(size: int) -> str:
    draw = Random(0).randint
    rows = (
        f'"erlang(shape={draw(1, 6)}, mean={draw(500, 1500)})",'
        f'"erlang(shape={draw(1, 4)}, mean={draw(20, 200)})",'
        f"{draw(7000, 9000)},{draw(5, 15)},{draw(40, 200)},{draw(1, 30)},{draw(0, 4)}\n"
        for _ in range(size)
    )
    return "lifetime,lead_time,ordering,uptime,downtime,holding,salvage\n" + "".join(rows)


def seconds_for(size: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "table.csv"), Path(folder, "solved.csv")
        table.write_text(table_of(size))
        _, time, megabytes = in_new_process(
            "-m", "symbolic", "batch", str(table), "--jobs", "2", "-o", str(output)
        )
    print(f"{size} rows: {time:.3g} s, {megabytes:.0f} MB in the largest process", flush=True)
    return time


if __name__ == "__main__":
    _, ours = map(seconds_for, (1000, 10_000))
    for other in sys.argv[1:2]:
        os.chdir(other)
        print(f"ratio of {other} to this version: {seconds_for(10_000) / ours:.3g}")
