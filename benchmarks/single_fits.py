"""One fit of ours against one of skglm's, on every case."""

import sys
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from . import peer
from .cases import REAL, TOLERANCES, Case, Fit, all_cases
from .measuring import AVERAGES, Setting, averages, best_times, fastest
from .results import Table

Ours = Callable[[Case, float], Fit]
Theirs = Callable[[Case, str, float], Fit]
LABELS = {"data": "", "loss": "", "penalty": "", "share": "g"}
COLUMNS = LABELS | {"ms": ".3g", "ratio": ".2f", "objective": ".5g", "support": "d", "skglm": ""}


def compare(case: Case, ours: Ours, theirs: Theirs) -> dict[str, object]:
    """Time both at their best settings. A list has our figure, then skglm's if it finished."""
    mine = fastest([Setting("", partial(ours, case), TOLERANCES)], case.accepts)
    if mine is None:
        raise ArithmeticError(f"our fit is not accurate: {case.data}, {case.loss}, {case.penalty}")
    calls, fits = [partial(ours, case, mine.tol)], [mine.answer]
    if rival := fastest(peer.settings(case, theirs), case.accepts, mine.patience):
        calls.append(partial(theirs, case, rival.name, rival.tol))
        fits.append(rival.answer)
    print(".", end="", file=sys.stderr, flush=True)
    ms = [1000 * seconds for seconds in best_times(*calls, budget=0.2)]
    objectives = [case.judge(fit)[0] for fit in fits]
    return {label: getattr(case, label) for label in LABELS} | {
        "ms": ms,
        "ratio": ms[1] / ms[0] if rival else np.nan,
        "objective": objectives,
        "support": [np.count_nonzero(w) for w, _ in fits],
        "skglm": rival.name if rival else "neither",
        "excess": objectives[0] / objectives[-1] - 1,
        "no_minimiser": any(map(case.has_no_minimiser, fits)),
    }


def measure(ours: Ours, theirs: Theirs) -> dict[str, Table]:
    """Return the averages for each loss, what they leave out, and every case."""
    with warnings.catch_warnings(action="ignore"):  # a judge looks at the answers
        cases = pd.DataFrame(compare(case, ours, theirs) for case in all_cases())
    apart, posed = cases[cases.no_minimiser], cases[~cases.no_minimiser]
    counted = posed.dropna()
    pooled = counted.assign(data="all")
    by_kind = counted.assign(data=np.where(counted.data.isin(REAL), "real", "Gaussian"))
    parts = pooled, by_kind, pooled.assign(loss="both")
    groups = (group for part in parts for group in part.groupby(["loss", "data"]))
    rows = [[*key, *averages(group.ratio), group.excess.mean()] for key, group in groups]
    gap = counted[counted.penalty == "L1"].excess.abs().max()
    notes = [gap, len(posed) - len(counted), len(apart)]
    return {
        "summary": Table({"loss": "", "data": ""} | AVERAGES | {"objective": "+.1%"}, rows),
        "notes": Table({"gap with L1": ".0e", "unfinished": "d", "no minimiser": "d"}, [notes]),
        "cases": Table(COLUMNS, posed[list(COLUMNS)].to_numpy().tolist()),
        "no-minimiser-summary": Table(AVERAGES, [averages(apart.ratio.dropna())]),
        "no-minimiser-cases": Table(COLUMNS, apart[list(COLUMNS)].to_numpy().tolist()),
    }


estimators = partial(measure, Case.estimate, peer.estimate)  # with an intercept
solve = partial(measure, Case.solve, peer.solve)  # the solvers called directly, with none
