"""A limit on the time that one claim may take, on any thread."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


class OutOfTime(BaseException):
    """Not an Exception, so that no library mistakes it for a failure of its own."""


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of the work, or OutOfTime. SymPy has no points at which to ask it to stop."""
    worker = ctypes.c_ulong(threading.get_ident())
    interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
    finished, turn = threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with turn:
                if not finished.is_set():
                    interrupt(worker, ctypes.py_object(OutOfTime))
            wait = 1.0  # In case it was swallowed.

    threading.Thread(target=watch, daemon=True).start()
    try:
        return work()
    finally:
        try:
            with turn:
                finished.set()
        finally:
            finished.set()
