"""A limit on the time that one claim may take, on any thread."""

import ctypes
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from traceback import walk_stack
from typing import TypeVar

import mpmath
from sympy.core.parameters import global_parameters

from symbolic.precision import working

Result = TypeVar("Result")
_AGAIN_AFTER, _AFTER_AN_IMPORT = 1.0, 0.02
_current = threading.local()


class OutOfTime(BaseException):
    """Not an Exception, so that no library mistakes it for a failure of its own."""


def within(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of the work, or OutOfTime.

    SymPy has no points at which to ask it to stop, so the work is interrupted wherever it is,
    even within its own clean-up. Therefore Arb's precision is borrowed, and the settings of mpmath
    and SymPy are put back, out here, where no interruption comes.
    """
    with working(53):
        settings = mpmath.mp.prec, global_parameters.evaluate, global_parameters.distribute
        outer = getattr(_current, "alarm", None)
        alarm = _current.alarm = _Alarm(seconds, outer)
        try:
            try:
                alarm.start()
                return work()
            finally:
                alarm.cancel()
        except OutOfTime:
            alarm.cancel()  # The first call may be what was interrupted.
            mpmath.mp.prec, global_parameters.evaluate, global_parameters.distribute = settings
            raise
        finally:
            _current.alarm = outer


def uninterrupted() -> AbstractContextManager[object]:
    """A context that a time-out waits for: for short work in C that calls back into Python."""
    alarm = getattr(_current, "alarm", None)
    return nullcontext() if alarm is None else alarm.turn


class _Alarm:
    """Raises OutOfTime in the thread that made it, until it is cancelled.

    It uses only plain locks, which an interruption cannot leave half taken.
    """

    def __init__(self, seconds: float, outer: "_Alarm | None") -> None:
        self._worker, self._seconds = threading.get_ident(), seconds
        self._imports = self._imports_under_way()
        self._is_cancelled = False
        # Nested alarms share their turn. A thread that is starting has its parent's identity, so it
        # would take an outer alarm's interruption, and its parent would wait for it for ever.
        self.turn: threading.Lock = outer.turn if outer else threading.Lock()
        self._asleep = threading.Lock()
        self._asleep.acquire()

    def start(self) -> None:
        with self.turn:
            threading.Thread(target=self._watch, daemon=True).start()

    def cancel(self) -> None:
        """An interruption that is already on its way arrives before this returns."""
        with self.turn:
            self._is_cancelled = True
        with suppress(RuntimeError):
            self._asleep.release()

    def _watch(self) -> None:
        wait = self._seconds
        while not self._asleep.acquire(timeout=wait):
            with self.turn:
                if self._is_cancelled:
                    return
                # An import that is cut short leaves a broken module behind.
                if self._imports_under_way() > self._imports:
                    wait = _AFTER_AN_IMPORT
                else:
                    self._interrupt()
                    wait = _AGAIN_AFTER  # In case it is swallowed.

    def _interrupt(self) -> None:
        worker, exception = ctypes.c_ulong(self._worker), ctypes.py_object(OutOfTime)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, exception)

    def _imports_under_way(self) -> int:
        frames = walk_stack(sys._current_frames()[self._worker])
        return sum(frame.f_code.co_name == "_find_and_load" for frame, _ in frames)
