"""Start-up time, memory, and growth with the size of the data."""

import subprocess
import sys
from functools import partial

import numpy as np

from wcadmm_lite.estimators import SparseLogisticRegression

from .cases import cases_on, synthetic
from .measuring import best_times, peak_bytes
from .results import Table

_DATA = "import numpy as np; X = np.random.default_rng(0).standard_normal((200, 50)); y = X[:, 0]\n"
_FIRST_FITS = (
    "from wcadmm_lite.estimators import SparseLinearRegression as M; M('mcp', 0.1).fit(X, y)",
    "from skglm import MCPRegression as M; M(0.1).fit(X, y)",
)


def first_fit() -> float:
    """Return skglm's time over ours to import an estimator and fit once, in a new process."""
    commands = ([sys.executable, "-c", _DATA + fit] for fit in _FIRST_FITS)
    ours, theirs = best_times(*(partial(subprocess.check_call, command) for command in commands))
    return theirs / ours


def extra_memory() -> float:
    """Return the largest peak allocation at 1000 × 20000, in copies of X."""
    X, targets = synthetic(1000, 20000)
    peaks = [peak_bytes(case.solve) for case in cases_on("", X, targets)]
    estimate = partial(SparseLogisticRegression(alpha=0.002).fit, X, targets["logistic"])
    return max(*peaks, peak_bytes(estimate)) / X.nbytes


def growth(rows: int, columns: int) -> list[float]:
    """Return each case's time with these multiples of 1000 × 1000, over its time at that size."""
    X, targets = synthetic(1000 * rows, 1000 * columns)
    corner = np.asfortranarray(X[:1000, :1000]), {loss: y[:1000] for loss, y in targets.items()}
    pairs = zip(cases_on("", *corner), cases_on("", X, targets), strict=True)
    times = (best_times(a.solve, b.solve, budget=0.3) for a, b in pairs)
    return [large / small for small, large in times]


def measure() -> dict[str, Table]:
    """Return the table of costs."""
    rows: list[tuple[str, object]] = [
        ("import and first fit, skglm's time over ours", first_fit()),
        ("extra peak memory, in copies of X", extra_memory()),
    ]
    for name, r in {"rows": growth(10, 1), "columns": growth(1, 10)}.items():
        rows.append((f"time with ten times the {name}, median / worst", [np.median(r), max(r)]))
    return {"summary": Table({"measure": "", "measured": ".2g"}, rows)}
