"""The batch command on two cores: its time, and whether its memory stays flat."""

import tempfile
from pathlib import Path
from random import Random

from benchmarks.timing import in_new_process

if __name__ == "__main__":
    draw = Random(0).randint
    with tempfile.TemporaryDirectory() as folder:
        table, output = Path(folder, "table.csv"), Path(folder, "solved.csv")
        for size in (1000, 10_000):
            rows = (
                f'"erlang(shape={draw(1, 6)}, mean={draw(500, 1500)})",'
                f'"erlang(shape={draw(1, 4)}, mean={draw(20, 200)})",'
                f"{draw(7000, 9000)},{draw(5, 15)},{draw(40, 200)},{draw(1, 30)},{draw(0, 4)}\n"
                for _ in range(size)
            )
            table.write_text(
                "lifetime,lead_time,ordering,uptime,downtime,holding,salvage\n" + "".join(rows)
            )
            _, time, megabytes = in_new_process(
                "-m", "symbolic", "batch", str(table), "--jobs", "2", "-o", str(output)
            )
            print(
                f"{size} rows: {time:.3g} s, {megabytes:.0f} MB in the largest process", flush=True
            )
