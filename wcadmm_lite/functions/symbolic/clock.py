"""A time limit for SymPy, which has none of its own.

A watcher thread raises an exception inside the working one, through ctypes, because each plainer
way fails. SymPy never calls back, so it cannot be asked to look at a clock. An alarm signal reaches
only the main thread, and Windows has none. A worker thread cannot be stopped. A worker process
cannot be started from a daemonic one, as in a pool, nor send back a compiled function. A hook set
by `sys.settrace` makes SymPy two to three times slower, and displaces a debugger's.
"""

import ctypes
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TypeVar

import sympy as sp

from ..._arguments import nonnegative

TIME_LIMIT = 20.0  # seconds, by default
_LEAST_LIMIT = 2.0  # so that a caller who allows no time for a proof still gets an estimate
T = TypeVar("T")


class _OutOfTime(BaseException):
    """Not an Exception, which SymPy's own handlers would swallow."""


class Clock:
    """The time that one call may take, from now on.

    Seconds spent waiting for a processor do not count, so a busy machine gives the same answers.
    """

    def __init__(self, time_limit: float) -> None:
        self.time_limit = nonnegative("time_limit", time_limit)
        _finish_imports()
        self._wall, self._processor = time.monotonic(), time.process_time()

    def finish(self, work: Callable[[], T], task: str) -> T:
        """Return work(), or raise an error that names the task when the time is up."""
        limit = max(self.time_limit, _LEAST_LIMIT)
        try:
            return self._run(work, limit)
        except _OutOfTime:
            raise TimeoutError(
                f"{task} took more than {limit:g} s. Pass a larger time_limit, or simplify expr"
            ) from None
        except RecursionError:
            raise ValueError(
                f"expr is nested too deeply for SymPy, which failed in {task}"
            ) from None

    def attempt(self, work: Callable[[], T]) -> T | None:
        """Return work(), or None when half of the time is up."""
        try:
            return self._run(work, self.time_limit / 2)
        except (_OutOfTime, RecursionError):
            return None

    def _elapsed(self) -> float:
        # Processor time alone would run fast while several threads work.
        return min(time.monotonic() - self._wall, time.process_time() - self._processor)

    def _run(self, work: Callable[[], T], limit: float) -> T:
        if self._elapsed() >= limit:
            raise _OutOfTime
        thread = ctypes.c_ulong(threading.get_ident())
        done, lock = threading.Event(), threading.Lock()

        def watch() -> None:
            while (left := limit - self._elapsed()) > 0:
                if done.wait(min(left + 0.01, threading.TIMEOUT_MAX)):
                    return
            with lock:
                if not done.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_OutOfTime))

        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                done.set()


@cache
def _finish_imports() -> None:
    """Let `lambdify` fill its namespaces, which an interruption would leave half full for good."""
    sp.lambdify([], 0, ["scipy", "numpy", "mpmath"])
