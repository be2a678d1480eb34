"""What each method spends to reach one and the same stationarity residual."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .._arguments import positive
from ..functions.losses import Loss
from ..functions.penalties import Penalty
from .counts import ledger
from .logistic import run_logistic
from .trials import Row
from .validation import MAX_STEPS


def work_to_reach(
    method: str,
    f: Loss,
    g: Penalty,
    step: float,
    tols: Sequence[float] = (1e-3, 1e-6),
    max_iter: int = MAX_STEPS,
) -> list[Row]:
    """Run a method of `run_logistic` once, and report its cost at each of several residuals.

    Returns one dict for each of `tols`: `method`, `tol`, `converged`, `steps`, `gradients`,
    `hessians`, `work`, `fun` and `residual`. The `work` is the number of products with the m × n
    matrix A or with Aᵀ, and a Hessian counts as min(m, n)/2 of them. Inner loops and rejected tries
    are counted, and the test of the residual is not. A tolerance that the run never met has the
    cost of the whole run.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> f, g = wc.LeastSquares([[1]], [1]), wc.L1(0)
    >>> rows = wc.experiments.work_to_reach("PG", f, g, step=0.5)
    >>> [(row["tol"], row["steps"], row["work"]) for row in rows]
    [(0.001, 10, 20.0), (1e-06, 20, 40.0)]
    """
    if np.ndim(tols) != 1 or not len(tols):
        raise ValueError(f"tols must be a list of one or more tolerances, got {tols!r}")
    tols = [positive("each of tols", tol) for tol in tols]
    rows = ledger(partial(run_logistic, method), f, g, tols, step=step, max_iter=max_iter)
    ends = [next((row for row in rows if row["residual"] <= tol), rows[-1]) for tol in tols]
    return [
        {"method": method, "tol": tol, **row, "converged": row["residual"] <= tol}
        for tol, row in zip(tols, ends, strict=True)
    ]


def work_to_converge(
    method: str, f: Loss, g: Penalty, step: float, tol: float = 1e-6, max_iter: int = MAX_STEPS
) -> Row:
    """Run a method of `run_logistic` until its residual is at most `tol`, and report the cost.

    Returns `method`, `converged`, `steps`, `gradients`, `hessians`, `fun` and `residual` as
    `work_to_reach` does, and the `seconds` of a second run of those steps, which counts and tests
    nothing. Gradients leave out the tries of a line search: to compare a method that has one, use
    `work_to_reach`.
    """
    (row,) = work_to_reach(method, f, g, step, [positive("tol", tol)], max_iter)
    bare: Row = {"stop": None, "tol": 0, "record": False, "warn": False}
    run = run_logistic(method, f, g, step=step, max_iter=row["steps"], **bare)
    del row["tol"], row["work"]
    return row | {"seconds": run.seconds}
