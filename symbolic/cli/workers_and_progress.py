"""Worker processes and a progress line, for the commands that take long."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from symbolic.errors import InputError
from symbolic.progress import STEPS

_SECONDS_BETWEEN_REPORTS = 2
_MOST_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more.


@contextmanager
def workers(jobs: int) -> Iterator[Executor | None]:
    """Give a pool of `jobs` processes: one a core if `jobs` is 0, and no pool if it is 1.

    The workers ignore Ctrl-C, and are stopped at once if the caller fails or is interrupted.
    """
    cores = os.cpu_count() or 1
    if jobs < 0:
        raise InputError("--jobs must be a positive number, or 0 for all cores")
    if jobs == 1:
        yield None
        return
    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    most = min(4 * cores, _MOST_ON_WINDOWS) if sys.platform == "win32" else 4 * cores
    with ProcessPoolExecutor(
        min(jobs or cores, most), None, signal.signal, ignore_interrupts
    ) as pool:
        try:
            yield pool
        except BaseException:
            # The pool's own thread would report the workers' end as a fault.
            threading.excepthook = lambda _: None
            for process in multiprocessing.active_children():
                process.terminate()
            raise


@dataclass
class Progress:
    """Counts a table's failed rows, and if `is_shown` keeps a progress line on standard error."""

    total: int
    error_column: int
    is_shown: bool
    failures: int = 0

    def over(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        """Yield the rows, counting those that hold an error."""
        with counted("rows solved", self.is_shown) as show:
            for done, row in enumerate(rows, 1):
                self.failures += bool(row[self.error_column])
                yield row
                show(done, self.total)


@contextmanager
def elapsed(is_shown: bool) -> Iterator[None]:
    """After a few seconds, keep a line on standard error with the time and the steps so far."""
    is_done, start = threading.Event(), time.monotonic()

    def report() -> None:
        while not is_done.wait(_SECONDS_BETWEEN_REPORTS):
            steps = [f"{count:,} {what}" for what, count in [*STEPS.items()]]
            _show(", ".join([f"working for {time.monotonic() - start:.0f} s", *steps]))

    reporter = threading.Thread(target=report, daemon=True)
    if is_shown:
        reporter.start()
    try:
        yield
    finally:
        is_done.set()
        if is_shown:
            reporter.join()
            _show("")


@contextmanager
def counted(what: str, is_shown: bool) -> Iterator[Callable[[int, int], None]]:
    """Give a function that keeps a line such as "3 of 10 rows solved" on standard error. The line
    is cleared at the end."""

    def show(text: str) -> None:
        if is_shown:
            _show(text)

    try:
        yield lambda done, total: show(f"{done:,} of {total:,} {what}")
    finally:
        show("")


def _show(text: str) -> None:
    print(f"\r{text}\x1b[K", end="", file=sys.stderr, flush=True)
