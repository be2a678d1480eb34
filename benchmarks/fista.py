"""`solve` against restarted FISTA with a line search, on single fits and along paths."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from time import process_time

import numpy as np

import wcadmm_lite as wc
from wcadmm_lite.solvers import State
from wcadmm_lite.solvers.baselines import backtracking_iterates

from .cases import REAL, SIZES, Case, all_cases, gaussian
from .measuring import LOOSE, TIGHT, best_times
from .results import Table

CAP = 10  # FISTA is stopped once it has taken this many times as long as `solve`
Path = list[Case]  # each fit starts from the one before, and a single fit is a path of one


def our_path(path: Path, tol: float) -> list[np.ndarray]:
    """Return the fits of `solve`."""
    f = path[0].f()
    fits = [np.zeros(f.dimension)]
    for case in path:
        fits.append(wc.solve(f, case.g(), fits[-1], tol=tol, record=False).x)
    return fits[1:]


def our_seconds(path: Path, tol: float) -> float:
    """Return the time of `solve`, at the loosest of its tolerances that the judge accepts."""
    for asked in (tol, tol / 4, tol / 16, tol / 100):
        start, fits = process_time(), our_path(path, asked)
        seconds = process_time() - start
        if all(case.judge((x, None))[1] <= tol for case, x in zip(path, fits, strict=True)):
            return _least(seconds, partial(our_path, path, asked))
    raise ArithmeticError(f"our fit is not accurate: {path[0].data}, {path[0].loss}")


def fista_path(path: Path, done: Callable[[int, int, np.ndarray], bool]) -> None:
    """Run FISTA on each case until done(index of the case, steps, x)."""
    f = path[0].f()
    x = np.zeros(f.dimension)
    for index, case in enumerate(path):
        iterates, steps = backtracking_iterates(f, case.g(), State.at(x)), 0
        while not done(index, steps, x):
            x, steps = next(iterates).x, steps + 1


def fista_seconds(path: Path, tol: float, limit: float) -> float:
    """Return FISTA's time, or inf if that is far over `limit`. Its stopping test is not timed."""
    needed, judging, start = [0] * len(path), 0.0, process_time()

    def accepted(index: int, steps: int, x: np.ndarray) -> bool:
        nonlocal judging
        now = process_time()
        if now - start - judging > 1.5 * limit:  # the judge's interruptions slow this first run
            raise TimeoutError
        needed[index], distance = steps, path[index].judge((x, None))[1]
        judging += process_time() - now
        return distance <= tol

    try:
        fista_path(path, accepted)
    except TimeoutError:
        return math.inf
    replay = partial(fista_path, path, lambda index, steps, _: steps == needed[index])
    return _least(process_time() - start - judging, replay)


def _least(seconds: float, again: Callable[[], object]) -> float:
    """Return a time as it is, unless it is too brief to judge by one run."""
    return seconds if seconds > 0.2 else best_times(again, budget=0.02, clock=process_time)[0]


def ratio(path: Path, tol: float) -> float:
    """Return FISTA's time over ours."""
    ours = our_seconds(path, tol)
    return fista_seconds(path, tol, CAP * ours) / ours


def tasks() -> Iterator[tuple[str, Path]]:
    """Yield the single fits that have a minimiser, and paths down to a share of 0.05."""
    for case in chain(all_cases(), gaussian(SIZES[:3], seed=1), gaussian(SIZES[:3], seed=2)):
        kind = "Gaussian" if case.data not in REAL else "sparse" if case.data == "pcmac" else "real"
        if case.has_no_minimiser(case.solve()):
            continue
        yield f"one fit, {kind}", [case]
        small = case.X.shape[1] < 9000
        if small and case.share == 0.05 and (case.loss, case.penalty) != ("logistic", "MCP"):
            kinks = case.kink * np.geomspace(1 / case.share, 1, 20)
            yield f"path, {kind}", [replace(case, kink=kink) for kink in kinks]


def measure() -> dict[str, Table]:
    """Return the median and the least ratio, and FISTA's wins, for each kind of task."""
    ratios: dict[str, list[list[float]]] = {}
    with warnings.catch_warnings(action="ignore"):  # a judge looks at the answers
        for name, path in tasks():
            ratios.setdefault(name, []).append([ratio(path, tol) for tol in (LOOSE, TIGHT)])
    rows = []
    for name, group in sorted(ratios.items()):
        figures = np.array([np.median(group, axis=0), np.min(group, axis=0)])
        figures[figures >= CAP] = np.inf
        rows.append([name, len(group), *figures, np.sum(np.array(group) < 1, axis=0)])
    columns = {"task and data": "", "cases": "d", "median": ".2g", "least": ".2g"}
    return {"summary": Table(columns | {"FISTA's wins": "d"}, rows, blank=f"over {CAP}")}
