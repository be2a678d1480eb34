"""The one loop that runs every algorithm: stopping, history, timing and callbacks."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from .._checks import Array, ConvergenceWarning, count, nonnegative, one_of, positive
from ..functions.guard import guarded
from ..functions.protocols import check_pair
from .messages import LOST, outcome, overflow, why_no_answer
from .recorder import Recorder
from .residual import Judge
from .results import PLAIN, Accepted, Progress, Run, State, Variant
from .stopping import Stop, small_residual
from .variants import advice

MAX_ITER = 100_000
Callback = Callable[[Progress], object]
_GAVE_UP = ("reached max_iter", "stalled")


def drive(
    iterates: Iterator[State | Accepted],
    f: Any,
    g: Any,
    start: State,
    *,
    method: str,
    rho: float | None = None,
    tol: float | None = None,
    max_iter: int = MAX_ITER,
    callback: Callback | None = None,
    record: bool | str = True,
    stop: Stop | None = None,
    memory_limit: float = 1e9,
    residual: Callable[[Array], float] | None = None,
    warn: bool = True,
    variant: Variant = PLAIN,
    clock: Callable[[], float] | None = None,
) -> Run:
    """Draw iterates from a generator until a reason to stop appears, and return the `Run`.

    A run that diverges or stalls, or reaches `max_iter` with `tol > 0`, gives a
    `ConvergenceWarning`.

    Parameters
    ----------
    iterates : iterator of State
        The algorithm, begun at `start`.
    f, g : functions
        The problem, used here only to measure the iterates.
    method : str
        The algorithm's name. `verify` knows the lemmas of "admm", "ladmm" and "ladmm-g".
    rho : float, optional
        The algorithm's penalty parameter. With it, the Lagrangian is recorded.
    tol : float, optional
        The run succeeds when its residual is at most `tol`; zero runs all `max_iter` steps. The
        default is 1e-6, or 1e-5 times the largest entry of ∇f (at the origin or at x) if that is
        less or the functions work in single precision. So a problem in small units is solved as
        well as any other, and a run in which only some entries are in small units says so. For a
        nearly flat f it is also small enough that the residual's step moves x by under
        (1 + max ∣xⱼ∣)/1000.
    callback : function, optional
        Called after each step with an object that has `nit`, `x`, `z` and `v`. It stops the run
        by returning True or raising StopIteration.
    record : True, False or "iterates"
        Keep the scalars of `History`, nothing, or the scalars and every iterate.
    stop : function, optional
        `stop(previous, state)` sees two successive states, and returns True to end the run, in
        place of the residual test. `small_change` makes one. `success` still means that the
        residual met `tol`.
    memory_limit : float
        The most bytes that `max_iter` recorded iterates may need.
    residual : function, optional
        `residual(x)` replaces the largest absolute entry of `proximal_gradient_mapping`.
    warn : bool
        False leaves out the warning. The run's `success` and `message` still say what happened.
    variant : Variant
        Set by `admm` and `ladmm`, so that `verify` can pick the lemmas.
    clock : function
        What `Run.seconds` and `History.time` are read from, such as `time.process_time`.
    """
    tol = None if tol is None else nonnegative("tol", tol)
    rho = None if rho is None else positive("rho", rho)
    max_iter = count("max_iter", max_iter)
    one_of("record", record, (True, False, "iterates"))
    for name, function in {"stop": stop, "callback": callback, "residual": residual}.items():
        if function is not None and not callable(function):
            raise TypeError(f"{name} must be a function or None, got {function!r}")
    if record == "iterates":
        _check_memory(start.x.size, max_iter, positive("memory_limit", memory_limit))
    check_pair(f, g)
    clock = clock or perf_counter
    judge = Judge(guarded(f, "f"), guarded(g, "g"), start.x, tol, residual)
    judge.follow(rho, variant.adaptive)
    if stop is None and tol != 0:
        stop = small_residual(judge.excess)
    recorder = Recorder(judge, record == "iterates") if record else None
    foreign = judge.f is not f or judge.g is not g  # a reader's function may reuse its arrays
    state, nit, rejected, seconds, reason = _copy(start), 0, 0, 0.0, ""

    def note() -> None:
        if recorder:
            measured = residual(state.x) if residual else None
            recorder.add(state, time=seconds, rho=rho, rejected=rejected, residual=measured)

    with np.errstate(all="ignore"), getattr(f, "warm_starts", nullcontext)():
        note()
        resumed = clock()
        for new in islice(iterates, max_iter):
            x, z, v = new[:3]
            if not math.isfinite(np.vdot(x, x) + np.vdot(z, z) + np.vdot(v, v)):
                reason, overflowed = "diverged", overflow(nit + 1, x, z, v)
                break
            previous, state, nit = state, _copy(new), nit + 1
            if isinstance(new, Accepted):
                rho, rejected = new.rho, new.rejected
                judge.follow(rho, variant.adaptive)
            if stop and stop(previous, state):
                reason = "met the stopping rule"
            if recorder or callback:
                seconds += clock() - resumed
                note()
                if callback and _asks_to_stop(callback, Progress(nit, *_copy(state))):
                    reason = "stopped by the callback"
                resumed = clock()
            if reason:
                break
            if foreign:
                _restore(new, state)
        seconds += clock() - resumed
        x, history = state.x, recorder.history() if recorder else None
        fun, final, tol = judge.objective(x), judge.residual(x), judge.tolerance(x)
        diverged = reason == "diverged"
        hint = None if diverged else why_no_answer(judge, x, fun, final <= tol)

    reason = reason or ("reached max_iter" if nit == max_iter else "stalled")
    success = final <= tol and not diverged and hint is None
    message = overflowed if diverged else outcome(reason, success, nit, final, tol)
    if diverged or (not (success or hint) and tol > 0 and reason in _GAVE_UP):
        lost = not diverged and judge.is_lost_in_rounding(x)
        hint = LOST if lost else advice(f, g, method, variant, rho)
    message += hint or ""
    if warn and hint is not None:
        warnings.warn(f"{method} {message}", ConvergenceWarning, stacklevel=3)
    ending = x, fun, success, message, nit, final, rho, history, seconds, diverged
    return Run(*ending, method, f, g, variant)


def _copy(state: State | Accepted) -> State:
    return State(state[0].copy(), state[1].copy(), state[2].copy())  # a plain tuple will do


def _restore(held: State | Accepted, state: State) -> None:
    """Undo what measuring did to the generator's iterate, if that is an array which g reuses."""
    for array, kept in zip(held[:2], state, strict=False):
        if not np.array_equal(array, kept):
            array[...] = kept


def _asks_to_stop(callback: Callback, progress: Progress) -> bool:
    try:
        answer = callback(progress)
    except StopIteration:
        return True
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _check_memory(n: int, max_iter: int, limit: float) -> None:
    needed = 3 * 8 * n * (max_iter + 1)  # x, z and v, at 8 bytes an entry
    if needed > limit:
        raise ValueError(
            f'record="iterates" would need up to {needed / 1e9:.3g} GB for max_iter = {max_iter} '
            f"and {n} variables, above memory_limit = {limit / 1e9:.3g} GB. "
            "Lower max_iter, use record=True, or raise memory_limit (in bytes)"
        )
